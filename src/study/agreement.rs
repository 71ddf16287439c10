//! Each run's account of a set's frontier, held against the others'.

use anyhow::ensure;
use serde::{Deserialize, Serialize};

use super::Contender;
use crate::analysis::{Frontier, rows_lacking};
use crate::dea::FrontierKind;
use crate::table::Table;

const MAX_NAMED_UNITS: usize = 10;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Claim {
    pub set: String,
    pub kind: FrontierKind,
    /// Who says so.
    by: String,
    /// From 1, in ascending order.
    rows: Vec<u32>,
}

impl Claim {
    pub fn of_run(set: &str, contender: Contender, frontier: &Frontier) -> Self {
        let rows = frontier.units.iter().map(|unit| unit.row).collect();
        Self { set: set.into(), kind: frontier.kind, by: contender.to_string(), rows }
    }

    /// `frame` counts from 0.
    pub fn of_generator(set: &str, frame: &[u32]) -> Self {
        let rows = frame.iter().map(|unit| unit + 1).collect();
        Self { set: set.into(), kind: FrontierKind::Frame, by: "the generator".into(), rows }
    }

    pub fn check_against(&self, other: &Self, table: &Table) -> anyhow::Result<()> {
        let faults: String = [self.lacks(other, table), other.lacks(self, table)].into_iter().flatten().collect();
        ensure!(faults.is_empty(), "the frontiers of {} disagree.{faults}", self.set);
        Ok(())
    }

    /// A line that names the units of `other` that must be here too, and are not.
    fn lacks(&self, other: &Self, table: &Table) -> Option<String> {
        let missing = rows_lacking((self.kind, &self.rows), (other.kind, &other.rows));
        let mut named: Vec<String> = missing.iter().take(MAX_NAMED_UNITS).map(|&row| describe(table, row)).collect();
        if missing.len() > named.len() {
            named.push(format!("and {} more", missing.len() - named.len()));
        }
        (!missing.is_empty())
            .then(|| format!("\n  In {} but not in {}: {}.", other.title(), self.title(), named.join(", ")))
    }

    fn title(&self) -> String {
        let set = match self.kind {
            FrontierKind::Frame => "frame",
            FrontierKind::Efficient => "efficient set",
            FrontierKind::Boundary => "boundary set",
        };
        format!("the {set} of {}", self.by)
    }
}

fn describe(table: &Table, row: u32) -> String {
    let description = table.description();
    let id = description.columns.iter().position(|column| Some(&column.name) == description.id_column.as_ref());
    match id.filter(|_| (1..=description.rows).contains(&(row as usize))) {
        Some(column) => format!("row {row} ({:?})", table.label(column, row as usize - 1)),
        None => format!("row {row}"),
    }
}
