//! Units that a job leaves out by name. They are not scored, and are nobody's peers unless a reference has them too.

use std::collections::{BTreeSet, HashMap, HashSet};

use serde::{Deserialize, Serialize};
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::Schema;
use utoipa::{PartialSchema, ToSchema};

use crate::parts::common::REFERENCE;
use crate::parts::declare::{Control, Key, OptionValue, Section, Sentence, Settings, When};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::source::Source;
use crate::problem::{Problem, Warning, nearest};
use crate::table::ColumnList;
use crate::wording::{agreeing, examples, quoted};

pub const EXCLUDE: Key<UnitNames> = Key::new(
    Section::Comparison,
    "exclude",
    "Leave out these units",
    "Units to leave out, by name, or by row if they have none. Their results are `skipped`.",
);

/// Written as a list of columns is.
#[derive(Serialize, Deserialize)]
pub struct UnitNames(ColumnList);

impl PartialSchema for UnitNames {
    fn schema() -> RefOr<Schema> {
        let name = serde_json::json!({"oneOf": [{"type": "string"}, {"type": "integer", "minimum": 0}]});
        let schema = serde_json::json!({
            "oneOf": [{"type": "array", "items": name}, {"type": "string"}],
            "description": "Names of units: an array, or comma-separated text.",
        });
        serde_json::from_value(schema).expect("it is a schema")
    }
}

impl ToSchema for UnitNames {}

impl UnitNames {
    pub fn given(key: Key<Self>, settings: &Settings) -> Vec<String> {
        settings.get(key).map_or_else(Vec::new, |Self(ColumnList(names))| names)
    }
}

impl OptionValue for UnitNames {
    const CONTROL: Control = Control::Units;
}

pub fn declare() -> Part {
    let method = vec![
        Sentence::new("The sample left out {exclude}", &[]).when(When::all([EXCLUDE.is_set(), !REFERENCE.is_set()])),
        Sentence::new(
            "The units that were scored left out {exclude}, but no unit was taken out of the reference dataset",
            &[],
        )
        .when(When::all([EXCLUDE.is_set(), REFERENCE.is_set()])),
    ];
    Part { offers: vec![EXCLUDE.optional()], method, ..Part::default() }
}

/// The units to leave out.
pub fn names(settings: &Settings) -> Vec<String> {
    UnitNames::given(EXCLUDE, settings)
}

/// The rows to leave out: in a panel, all those of each unit named.
pub fn rows(Setup { settings, source, .. }: &Setup) -> Result<Vec<u32>, Problem> {
    let rows = rows_named(EXCLUDE, settings, source)?;
    if rows.len() == source.rows() {
        return Err(EXCLUDE.invalid("`exclude` names every unit, so there is none left to score."));
    }
    Ok(rows)
}

/// The rows of the units that an option names, ascending.
pub fn rows_named(key: Key<UnitNames>, settings: &Settings, source: &Source) -> Result<Vec<u32>, Problem> {
    let names = UnitNames::given(key, settings);
    if names.is_empty() {
        return Ok(Vec::new());
    }
    let mut is_found: HashMap<&str, bool> = names.iter().map(|name| (name.trim(), false)).collect();
    let is_named = |&row: &u32| is_found.get_mut(&*source.name(row)).map(|is_found| *is_found = true).is_some();
    let rows: Vec<u32> = (0..source.rows() as u32).filter(is_named).collect();
    if let Some(unknown) = names.iter().find(|name| !is_found[name.trim()]) {
        return Err(key.invalid(format!(
            "`{}` names {}, which is no unit. {}",
            key.name(),
            quoted(unknown),
            advice(unknown, source)
        )));
    }
    Ok(rows)
}

/// A reference is used whole, so a unit that the job leaves out can still be in it. `rows` are the reference's usable ones.
pub fn still_in_reference(source: &Source, reference: &Source, rows: &[u32]) -> Option<Warning> {
    let excluded: HashMap<_, u32> = source.excluded.iter().map(|&row| (source.name(row), row)).collect();
    // Units with no names go by their rows, which says nothing unless their values are the same too.
    let is_same_unit = |own: u32, other: u32| {
        let is_copy = || source.values.iter().zip(&reference.values).all(|(a, b)| a[own as usize] == b[other as usize]);
        source.id.is_some() && reference.id.is_some() || is_copy()
    };
    let kept = rows.iter().filter(|_| !excluded.is_empty()).map(|&row| (row, reference.name(row)));
    let kept = kept.filter(|(row, name)| excluded.get(name).is_some_and(|&own| is_same_unit(own, *row)));
    let names: BTreeSet<String> = kept.map(|(_, name)| quoted(&name)).collect();
    let message = format!(
        "{} {} not scored, but still in the reference dataset, and so can still be the other units' {}. To change that, take {} out of \
         that dataset too.",
        examples(&names, names.len()),
        agreeing(names.len(), "is", "are"),
        agreeing(names.len(), "peer", "peers"),
        agreeing(names.len(), "it", "them"),
    );
    (!names.is_empty()).then(|| Warning::new("excluded_in_reference", message))
}

fn advice(unknown: &str, source: &Source) -> String {
    /// A suggestion is looked for among no more rows than this, so that a refusal is quick.
    const MAX_SEARCHED_ROWS: usize = 10_000;
    if source.id.is_none() {
        return format!("These units have no names, so give their rows, from 1 to {}.", source.rows());
    }
    let names: HashSet<_> = (0..source.rows().min(MAX_SEARCHED_ROWS) as u32).map(|row| source.name(row)).collect();
    let mut names: Vec<&str> = names.iter().map(|name| &**name).collect();
    names.sort_unstable();
    format!(
        "Did you mean {}? In text, put a name with a comma in double quotes.",
        quoted(nearest(unknown, names).unwrap_or_default())
    )
}
