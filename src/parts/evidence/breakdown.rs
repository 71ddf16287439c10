//! Counts, means and totals of all a job's records, and of each group of them.

use std::ops::Range;

use super::attribute::Attribute;
use super::grouping::{Grouping, Keys};
use super::job::FinishedJob;
use super::tallied::Tallied;
use super::tally::{Tally, tally_bytes};
use crate::problem::Problem;
use crate::record::{Layout, Records};

/// Groups are tallied a batch at a time, each in one reading of its records. This bounds a batch.
const BATCH_BYTES: usize = 64 << 20;
/// A record's key, its place in two orders with the room to sort them, its group, and a value or two.
const BYTES_PER_RECORD: usize = 64;

pub struct Breakdown<'a> {
    records: &'a dyn Records,
    pub tallied: Tallied<'a>,
    pub all: Tally,
    grouping: Option<Grouping<'a>>,
}

/// The most memory that a summary, a selection, a plot or a report takes, beside the text of the keys.
pub fn working_bytes(layout: &Layout, records: usize) -> u64 {
    let batch = (records * tally_bytes(2 + layout.extras.len(), layout.variables.len())).min(BATCH_BYTES);
    (records * BYTES_PER_RECORD + batch) as u64
}

impl<'a> Breakdown<'a> {
    /// `by` names a field of the results, or else a column of the dataset. Without it there are no groups.
    pub fn new(job: &FinishedJob<'a>, by: Option<&str>) -> Result<Self, Problem> {
        let by = by.map(|name| Attribute::named(job, "by", name)).transpose()?;
        let tallied = Tallied::new(job);
        let mut keys = by.map(|by| Keys::new(by, job.records.count()));
        let known = job.whole.get();
        let mut all = known.cloned().unwrap_or_else(|| tallied.empty());
        if known.is_none() || keys.is_some() {
            job.each_record(|record| {
                if known.is_none() {
                    tallied.add(&mut all, record);
                }
                keys.iter_mut().for_each(|keys| keys.push(record));
            })?;
        }
        job.whole.get_or_init(|| all.clone());
        Ok(Self { records: job.records, tallied, all, grouping: keys.map(Keys::grouped) })
    }

    /// The mean of a field over all the records.
    pub fn mean(&self, name: &str) -> Option<f64> {
        self.tallied.mean(&self.all, name)
    }

    pub fn by(&self) -> Option<&Attribute<'a>> {
        self.grouping.as_ref().map(Grouping::by)
    }

    pub fn groups(&self) -> usize {
        self.grouping.as_ref().map_or(0, Grouping::len)
    }

    /// Shows `visit` the label and the tally of each group that has a label.
    pub fn each_labelled(&self, mut visit: impl FnMut(&str, &Tally)) -> Result<(), Problem> {
        self.each_group(0..self.groups(), |label, tally| {
            label.into_iter().for_each(|label| visit(label, tally));
            Ok(())
        })
    }

    /// The records without a value are the last group, and have no label.
    pub fn each_group(
        &self,
        groups: Range<usize>,
        mut visit: impl FnMut(Option<&str>, &Tally) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let Some(grouping) = &self.grouping else { return Ok(()) };
        let per_batch = BATCH_BYTES / tally_bytes(self.tallied.fields.len(), self.tallied.variables.len());
        for first in groups.clone().step_by(per_batch) {
            let batch = first..groups.end.min(first + per_batch);
            for (group, tally) in batch.clone().zip(self.tallies(grouping, batch)?) {
                visit(grouping.label(group).as_deref(), &tally)?;
            }
        }
        Ok(())
    }

    fn tallies(&self, grouping: &Grouping, groups: Range<usize>) -> Result<Vec<Tally>, Problem> {
        let mut tallies = vec![self.tallied.empty(); groups.len()];
        let members = |(slot, group)| grouping.members(group).iter().map(move |&position| (position, slot));
        let mut slots: Vec<(u32, u32)> = (0..).zip(groups).flat_map(members).collect();
        slots.sort_unstable();
        let positions = slots.iter().map(|&(position, _)| position).collect();
        let mut slots = slots.into_iter();
        self.records.read(Some(positions), &mut |record| {
            let (_, slot) = slots.next().expect("a record is read for each position");
            self.tallied.add(&mut tallies[slot as usize], record);
        })?;
        Ok(tallies)
    }
}
