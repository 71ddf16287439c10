//! The options that prepare a table. They are fields of an upload, flags, and keywords in Python.

use std::str::FromStr;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use crate::options::object_from_text;
use crate::problem::{Code, Problem};
use crate::table::{ColumnList, ColumnName};

/// Each test and each formula reads every row.
const MAX_TESTS: usize = 1_000;
const MAX_FORMULAS: usize = 200;

/// They apply in this order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(feature = "service", derive(clap::Args))]
#[serde(deny_unknown_fields)]
pub struct Steps {
    /// Further words or numbers that mean a missing value, such as `closed,k.A.,-999`.
    #[cfg_attr(feature = "service", arg(long, value_name = "WORDS", allow_hyphen_values = true))]
    #[serde(default, deserialize_with = "texts")]
    #[schema(value_type = Option<Texts>)]
    pub missing_words: Vec<String>,
    /// How several files become one table.
    #[cfg_attr(feature = "service", arg(long))]
    pub combine: Option<Combine>,
    /// With `combine: columns`, the columns by which rows are matched; by default the units' names, or else the position.
    #[cfg_attr(feature = "service", arg(long, value_name = "COLUMNS"))]
    pub key: Option<ColumnList>,
    /// Cells to correct, each by `id` or `row`, as in `id=Birch,column=rent,value=420` or a JSON list of such objects.
    #[cfg_attr(feature = "service", arg(long, value_name = "CELL"))]
    #[serde(default, deserialize_with = "corrections")]
    #[schema(value_type = Option<OneOrSeveral>)]
    pub set: Vec<Corrections>,
    /// Keep the rows that pass every test, such as `year=2021` or `beds>=20`. Several `=` tests on one column are alternatives.
    #[cfg_attr(feature = "service", arg(long = "where", value_name = "TEST"))]
    #[serde(rename = "where", default, deserialize_with = "texts")]
    #[schema(value_type = Option<Texts>)]
    pub conditions: Vec<String>,
    /// Add or replace a column, as in `pay=staff*wage`. May be repeated.
    #[cfg_attr(feature = "service", arg(long, value_name = "NAME=FORMULA"))]
    #[serde(default, deserialize_with = "texts")]
    #[schema(value_type = Option<Texts>)]
    pub compute: Vec<String>,
    /// Make one row, of means, for each value of these columns.
    #[cfg_attr(feature = "service", arg(long, value_name = "COLUMNS"))]
    pub average_by: Option<ColumnList>,
    /// Make one row, of totals, for each value of these columns.
    #[cfg_attr(feature = "service", arg(long, value_name = "COLUMNS"))]
    pub total_by: Option<ColumnList>,
}

/// `rows` stacks files, matching columns by header, and adds the column `source`. `columns` sets them side by side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(feature = "service", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
pub enum Combine {
    /// Stack the files, matching columns by header.
    Rows,
    /// Set them side by side, matching rows by a key.
    Columns,
}

/// A new value for one cell.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Correction {
    /// The unit's name, if only one row has it.
    pub id: Option<ColumnName>,
    /// From 1, among the rows of all the files, before any is left out by `where`.
    #[schema(minimum = 1)]
    pub row: Option<usize>,
    pub column: ColumnName,
    /// A number, text that is read as a file's cell would be, or null for a missing value.
    #[serde(deserialize_with = "Value::deserialize")]
    pub value: Value,
}

/// What one flag or field gives: a cell, or a list of them.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Corrections(pub Vec<Correction>);

/// One text, or a list of them.
#[derive(ToSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "it only describes what `texts` reads")]
enum Texts {
    One(String),
    Several(Vec<String>),
}

/// One cell, or a list of them.
#[derive(ToSchema)]
#[schema(as = Corrections)]
#[serde(untagged)]
#[expect(dead_code, reason = "it only describes what `corrections` reads")]
enum OneOrSeveral {
    Several(Vec<Correction>),
    One(Correction),
    Pairs(String),
}

impl Steps {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Each of the `missing_words`. One with a comma in it stands in double quotes.
    pub(super) fn words(&self) -> Vec<String> {
        let split = |list: &String| {
            let Ok(ColumnList(words)) = list.parse();
            words
        };
        self.missing_words.iter().flat_map(split).collect()
    }

    /// Refuses what is wrong whatever this many `files` hold.
    pub fn check(&self, files: usize) -> Result<(), Problem> {
        let is_empty = |list: &Option<ColumnList>| list.as_ref().is_some_and(|list| list.0.is_empty());
        let too_many =
            |field, most| (Code::InvalidValue, field, format!("`{field}` may be given at most {most} times."));
        let (code, field, detail) = if files == 0 {
            (Code::MissingField, "file", "There is no table. Give at least one.".into())
        } else if files > 1 && self.combine.is_none() {
            let detail = format!(
                "There are {files} tables, so set `combine`: to `rows` to stack them, or to `columns` to set them side by side."
            );
            (Code::InvalidValue, "combine", detail)
        } else if self.key.is_some() && self.combine != Some(Combine::Columns) {
            (Code::InapplicableField, "key", "`key` applies only with `combine: columns`. Leave it out.".into())
        } else if self.average_by.is_some() && self.total_by.is_some() {
            let detail =
                "Give `average_by` or `total_by`, not both. For one after the other, derive again from the outcome.";
            (Code::UnsoundCombination, "total_by", detail.into())
        } else if self.conditions.len() > MAX_TESTS {
            too_many("where", MAX_TESTS)
        } else if self.compute.len() > MAX_FORMULAS {
            too_many("compute", MAX_FORMULAS)
        } else {
            let lists = [("key", &self.key), ("average_by", &self.average_by), ("total_by", &self.total_by)];
            let Some((field, _)) = lists.into_iter().find(|(_, list)| is_empty(list)) else { return Ok(()) };
            (Code::InvalidValue, field, format!("`{field}` needs at least one column."))
        };
        Err(Problem::field(code, field, detail))
    }
}

impl FromStr for Corrections {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let is_list = text.trim_start().starts_with('[');
        Self::of(if is_list {
            serde_json::from_str(text).map_err(|error| error.to_string())?
        } else {
            object_from_text(text)?
        })
    }
}

impl Corrections {
    fn of(value: Value) -> Result<Self, String> {
        match value {
            Value::String(text) => text.parse(),
            Value::Array(items) => {
                let lists = items.into_iter().map(Self::of).collect::<Result<Vec<_>, _>>()?;
                Ok(Self(lists.into_iter().flat_map(|list| list.0).collect()))
            }
            one => Ok(Self(vec![Correction::deserialize(one).map_err(|error| error.to_string())?])),
        }
    }
}

fn corrections<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Corrections>, D::Error> {
    let all = Corrections::of(Value::deserialize(deserializer)?).map_err(D::Error::custom)?;
    Ok(Vec::from_iter((!all.0.is_empty()).then_some(all)))
}

fn texts<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    let text = |value: Value| match value {
        Value::String(text) => Ok(text),
        Value::Number(number) => Ok(number.to_string()),
        _ => Err(D::Error::custom("each item must be text")),
    };
    match Value::deserialize(deserializer)? {
        Value::Array(items) => items.into_iter().map(text).collect(),
        one => Ok(vec![text(one)?]),
    }
}
