//! Groups in a sequential pool: each group's frontier is carried from period to period, in place of all its rows.

use std::collections::BTreeMap;

use super::Groups;
use crate::parts::assessor::Assessor;
use crate::parts::envelope::{Cohort, Envelope};
use crate::parts::supplement::{Extend, Follower};
use crate::problem::{Problem, Warning};

pub struct GroupsSoFar<'a> {
    groups: &'a Groups,
    /// By group: its technology.
    envelopes: BTreeMap<usize, Envelope>,
    /// By group: how many rows it has had.
    sizes: BTreeMap<usize, usize>,
}

impl<'a> GroupsSoFar<'a> {
    pub fn new(groups: &'a Groups) -> Self {
        Self { groups, envelopes: BTreeMap::new(), sizes: BTreeMap::new() }
    }
}

impl Follower for GroupsSoFar<'_> {
    fn prepare_next<'a>(
        &'a mut self,
        assessor: &Assessor<'a>,
        cohort: Cohort,
        warnings: &mut Vec<Warning>,
    ) -> Result<Extend<'a>, Problem> {
        let within = Assessor { run: &assessor.run.for_further_frontier(), ..*assessor };
        let mut scores = Vec::new();
        for (_, rows) in self.groups.split(&cohort.scored.rows_of(cohort.units)) {
            let group = self.groups.of(rows[0]);
            let envelope = within.extended(self.envelopes.get(&group), &rows, &[])?;
            scores.push(Groups::score_within(&within, cohort, &envelope)?);
            self.envelopes.insert(group, envelope);
            *self.sizes.entry(group).or_default() += rows.len();
        }
        let sizes = self.sizes.iter().map(|(&group, &size)| (group, size));
        warnings.extend(self.groups.doubt_of_size(sizes, cohort.scored.data.dimension()));
        Ok(self.groups.extension(assessor, cohort, scores))
    }
}
