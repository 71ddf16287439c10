//! A technology whose frontier has been found, and the units to be scored against it.

use std::sync::Arc;

use super::technology::{Assumptions, Sample};
use crate::dea::{Frontier, Technology};

pub struct Envelope {
    pub assumptions: Assumptions,
    /// The rows that span the technology. Where frames were pooled, rows that are on none of them and
    /// are not to be scored are left out, unless a part says that it sees every row.
    pub sample: Arc<Sample>,
    pub frontier: Frontier,
}

impl Envelope {
    pub fn technology(&self) -> Technology<'_> {
        self.assumptions.technology(&self.sample)
    }

    pub fn frontier_rows(&self) -> Vec<u32> {
        self.sample.rows_of(&self.frontier.units)
    }

    /// Some of its own units, to be scored against it.
    pub fn cohort<'a>(&'a self, units: &'a [u32]) -> Cohort<'a> {
        Cohort { envelope: self, scored: &self.sample, units }
    }
}

/// Units that are scored against one technology.
#[derive(Clone, Copy)]
pub struct Cohort<'a> {
    pub envelope: &'a Envelope,
    /// The envelope's own sample if the units help to span it, and else another.
    pub scored: &'a Sample,
    /// Of `scored`, ascending.
    pub units: &'a [u32],
}

impl Cohort<'_> {
    /// Whether its units help to span the technology.
    pub fn is_own(&self) -> bool {
        std::ptr::eq(self.scored, &*self.envelope.sample)
    }
}
