//! A spec checked against its data.

use super::{Outcome, Spec};
use crate::dea::Monitor;
use crate::problem::{Problem, Warning};
use crate::table::Table;

pub struct Plan<'a> {
    table: &'a Table,
}

impl<'a> Plan<'a> {
    /// Checks `spec`, in time proportional to the cells used. `reference` is the table it names, if any.
    pub fn new(
        spec: &Spec,
        table: &'a Table,
        reference: Option<&'a Table>,
        max_threads: usize,
    ) -> Result<Self, Problem> {
        todo!()
    }

    /// Every field that applies, with defaults filled in and columns by their full names.
    pub fn spec(&self) -> &Spec {
        todo!()
    }

    pub fn warnings(&self) -> &[Warning] {
        todo!()
    }

    /// The most memory that running will take, in bytes, beside the tables.
    pub fn memory_estimate(&self) -> u64 {
        todo!()
    }

    /// A rough guess at the seconds of one core that running will take.
    pub fn work_estimate(&self) -> f64 {
        todo!()
    }

    /// Blocks until done. The caller enforces `time_limit`, by cancelling.
    pub fn run(&self, monitor: &Monitor) -> Result<Outcome, Problem> {
        todo!()
    }
}
