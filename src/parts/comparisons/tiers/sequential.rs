//! Tiers in a sequential pool: each period's rows sink through the tiers of the periods before it.

use super::extension;
use super::peeling::{THIN_TIER, tiers_of};
use crate::parts::assessor::Assessor;
use crate::parts::envelope::Cohort;
use crate::parts::observations::union;
use crate::parts::supplement::{Extend, Follower};
use crate::problem::{Problem, Warning};

#[derive(Default)]
pub struct TiersSoFar {
    rows: Vec<u32>,
    tiers: Vec<Vec<u32>>,
}

impl TiersSoFar {
    /// A row with no tier still spans the technology for some rounds, and no tier records for which.
    fn has_every_row(&self) -> bool {
        self.tiers.iter().map(Vec::len).sum::<usize>() == self.rows.len()
    }
}

impl Follower for TiersSoFar {
    fn prepare_next<'a>(
        &'a mut self,
        assessor: &Assessor<'a>,
        cohort: Cohort,
        _: &mut Vec<Warning>,
    ) -> Result<Extend<'a>, Problem> {
        let added = cohort.scored.rows_of(cohort.units);
        // Under bounds on weights, more rivals can take a row's score away, and a row can matter to others without a
        // score of 1. Where tiers are thin, many new rows would each be scored against too many of them.
        let can_sink = self.has_every_row()
            && assessor.assumptions.bounds.is_empty()
            && THIN_TIER * (added.len() * self.tiers.len()) as f64 <= self.rows.len() as f64;
        self.rows = union([&self.rows[..], &added]);
        if can_sink {
            self.tiers = tiers_of(assessor, std::mem::take(&mut self.tiers), added)?;
        }
        if !self.has_every_row() {
            self.tiers = tiers_of(assessor, Vec::new(), self.rows.clone())?;
        }
        Ok(extension(cohort, &self.tiers))
    }
}
