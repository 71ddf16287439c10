//! Units that a job leaves out by name. They are neither scored nor anyone's peers.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::Schema;
use utoipa::{PartialSchema, ToSchema};

use crate::parts::declare::{Control, Key, OptionValue, Part, Section, Sentence, Settings};
use crate::parts::setup::Setup;
use crate::parts::source::Source;
use crate::problem::{Problem, nearest};
use crate::table::ColumnList;
use crate::wording::quoted;

const EXCLUDE: Key<UnitNames> = Key::new(
    Section::Comparison,
    "exclude",
    "Leave out these units",
    "Units to leave out, by name, or by row if they have none. Their results are `skipped`.",
);

/// Written as a list of columns is.
#[derive(Serialize, Deserialize)]
struct UnitNames(ColumnList);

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

impl OptionValue for UnitNames {
    const CONTROL: Control = Control::Units;
}

pub fn declare() -> Part {
    let method = vec![Sentence::new("The sample left out {exclude}", &[]).when(EXCLUDE.is_set())];
    Part { offers: vec![EXCLUDE.optional()], method, ..Part::default() }
}

/// The units to leave out.
pub fn names(settings: &Settings) -> Vec<String> {
    settings.get(EXCLUDE).map_or_else(Vec::new, |UnitNames(ColumnList(names))| names)
}

/// The rows to leave out: in a panel, all those of each unit named.
pub fn rows(Setup { settings, source, .. }: &Setup) -> Result<Vec<u32>, Problem> {
    let names = names(settings);
    if names.is_empty() {
        return Ok(Vec::new());
    }
    let mut is_found: HashMap<&str, bool> = names.iter().map(|name| (name.trim(), false)).collect();
    let is_named = |&row: &u32| is_found.get_mut(&*source.name(row)).map(|is_found| *is_found = true).is_some();
    let rows: Vec<u32> = (0..source.rows() as u32).filter(is_named).collect();
    if let Some(unknown) = names.iter().find(|name| !is_found[name.trim()]) {
        return Err(EXCLUDE.invalid(format!(
            "`exclude` names {}, which is no unit. {}",
            quoted(unknown),
            advice(unknown, source)
        )));
    }
    if rows.len() == source.rows() {
        return Err(EXCLUDE.invalid("`exclude` names every unit, so there is none left to score."));
    }
    Ok(rows)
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
