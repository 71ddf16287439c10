//! Outsiders: units that are scored, but help to span no frontier. That is how a regulator treats an outlier.

use std::collections::{HashMap, HashSet};

use serde_json::json;

use super::category;
use super::exclusion::{UnitNames, rows_named};
use crate::dea::Status;
use crate::parts::common::REFERENCE;
use crate::parts::declare::{Ability, Key, Section, Sentence, When};
use crate::parts::evidence::{Attribute, FinishedJob};
use crate::parts::exhibit::{Exhibits, Suggestion};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::problem::Problem;

pub const NOT_PEERS: Key<UnitNames> = Key::new(
    Section::Comparison,
    "not_peers",
    "Score these units, but as no one's peer",
    "Units that are scored but span no frontier, by name, or by row if they have none. They can lie beyond it.",
);

pub fn declare() -> Part {
    let reasons = [
        (REFERENCE.is_set(), "With a `reference`, no scored unit spans the frontier anyway. Leave `not_peers` out."),
        (
            When::ModelHas(Ability::Change),
            "An index holds each unit against frontiers that it helps to span. Use `exclude` in place of `not_peers`.",
        ),
    ];
    let method = Sentence::new("Every unit was scored, against a frontier that was spanned without {not_peers}", &[]);
    Part {
        offers: vec![NOT_PEERS.optional()],
        conflicts: reasons.map(|(other, reason)| NOT_PEERS.conflict_with(other, reason)).into(),
        method: vec![method.when(NOT_PEERS.is_set())],
        exhibits: Exhibits {
            frontier_caveats: vec![(NOT_PEERS.is_set(), "Units that are no one's peer can lie beyond it.")],
            ..Exhibits::default()
        },
        ..Part::default()
    }
}

/// The rows of the outsiders, ascending: in a panel, all those of each unit named.
pub fn rows(Setup { settings, source, .. }: &Setup) -> Result<Vec<u32>, Problem> {
    rows_named(NOT_PEERS, settings, source)
}

/// The rerun in which some more units are outsiders, unless that would leave a row with no frontier. `which` is how its
/// label calls them.
pub fn suggestion(job: &FinishedJob, units: &[String], which: &str) -> Result<Option<Suggestion>, Problem> {
    let names = [UnitNames::given(NOT_PEERS, &job.settings), units.to_vec()].concat();
    Ok(is_spanned_without(job, units)?.then(|| Suggestion {
        label: format!("Rerun with {which} as no one's peer"),
        changes: vec![(NOT_PEERS.name(), json!(names))],
        warning: None,
    }))
}

/// Whether each period's lowest category has a row that is neither an outsider nor of one of these units.
fn is_spanned_without(job: &FinishedJob, units: &[String]) -> Result<bool, Problem> {
    let given = UnitNames::given(NOT_PEERS, &job.settings);
    let outsiders: HashSet<&str> = given.iter().chain(units).map(|name| name.trim()).collect();
    let [period, category] = ["period", category::FIELD.name].map(|name| Attribute::field(job, name));
    // By period: the lowest category of the rows that would span a frontier, and that of the others.
    let mut lowest = HashMap::<String, [f64; 2]>::new();
    job.each_record(|record| {
        if record.status == Status::Skipped {
            return;
        }
        let [period, category] = [&period, &category].map(|field| field.as_ref()?.text(record));
        let ends = lowest.entry(period.unwrap_or_default().into()).or_insert([f64::INFINITY; 2]);
        let end = &mut ends[usize::from(outsiders.contains(&*record.id))];
        *end = end.min(category.and_then(|label| label.parse().ok()).unwrap_or(0.0));
    })?;
    Ok(lowest.values().all(|[spanning, outside]| spanning <= outside))
}
