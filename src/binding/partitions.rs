//! The steps of a job on a cluster, each on the one table that its worker holds.

use std::collections::BTreeMap;
use std::ops::Range;

use serde_json::json;

use super::{Batch, Form, Request, read_form};
use crate::analysis::Results;
use crate::library::Watch;
use crate::parts::Catalogue;
use crate::parts::inference::bootstrap::{self, Bootstrap};
use crate::problem::Problem;
use crate::record::Records;
use crate::record::{Layout, Record};
use crate::report::{self, Array};

impl Request {
    /// Settles on one partition what all must agree on, and refuses a job that partitions cannot serve.
    ///
    /// Gives JSON with the complete `spec`, the `decimal` mark and the positions of the `columns` that are used, and
    /// then the columns of the results, with no rows.
    pub fn settle(self) -> Result<(String, Vec<Array>), Problem> {
        read_form(&self.form)?.0.check_for_partitions()?;
        let inputs = self.read()?;
        let (plan, decimal) = (inputs.plan()?, &inputs.table.description().read_as.decimal);
        plan.check_for_partitions()?;
        let settled = json!({"spec": plan.spec(), "decimal": decimal, "columns": plan.used_columns()});
        Ok((settled.to_string(), report::empty_arrays(&plan.layout())))
    }

    /// The rows of the table's frame, from 0, and the warnings about the table as JSON.
    pub fn frame(self, place: &str, watch: &Watch) -> Result<(Vec<u32>, String), Problem> {
        let inputs = self.read()?;
        let plan = inputs.plan()?;
        Ok((plan.frame(watch.monitor())?, json!(plan.warnings_of_partition(place)).to_string()))
    }

    /// Scores the first `rows` rows against the others, which are the frame. `numbers` has the number of each in the
    /// whole table.
    pub fn score_within(self, rows: u32, numbers: &[u32], watch: &Watch) -> Result<Vec<Array>, Problem> {
        let inputs = self.read()?;
        let plan = inputs.plan()?.within(rows);
        let outcome = plan.run(watch.monitor())?;
        let is_named = |row: u32| plan.is_named(row - 1);
        let records = &Renumbered::new(outcome.results.unwrap_or_default(), numbers, &is_named);
        report::arrays(&Catalogue::get().finished(plan.spec().settings(), &outcome.summary, records))
    }

    /// Some replications of the bootstrap for some rows, and their warnings as JSON.
    pub fn replicate(self, rows: Range<u32>, numbers: Range<u64>, watch: &Watch) -> Result<(Batch, String), Problem> {
        let (batch, warnings) = self.read()?.plan()?.replicate(watch.monitor(), rows, numbers)?;
        Ok((batch, json!(warnings).to_string()))
    }
}

/// One batch in place of several of the same rows.
pub fn merge_batches(form: &Form, batches: &[Batch]) -> Result<Batch, Problem> {
    Ok(bootstrap_of(form)?.merged(batches))
}

/// The bootstrap's fields, from batches of the same rows that together hold every replication.
pub fn bootstrap_columns(form: &Form, batches: &[Batch]) -> Result<Vec<(&'static str, Vec<f64>)>, Problem> {
    Ok(bootstrap_of(form)?.columns(batches))
}

fn bootstrap_of(form: &Form) -> Result<Bootstrap, Problem> {
    Ok(read_form(form)?.0.completed()?.others.get(bootstrap::SETTINGS).unwrap_or_default())
}

/// A partition's results, with its rows numbered as in the whole table. A unit with no name is known by that number.
struct Renumbered<'a> {
    results: Results,
    numbers: &'a [u32],
    is_named: &'a dyn Fn(u32) -> bool,
    peer_ids: BTreeMap<u32, String>,
}

impl<'a> Renumbered<'a> {
    fn new(results: Results, numbers: &'a [u32], is_named: &'a dyn Fn(u32) -> bool) -> Self {
        let renumber = |(&row, id): (&u32, &String)| {
            let number = numbers[row as usize - 1];
            (number, if is_named(row) { id.clone() } else { number.to_string() })
        };
        Self { peer_ids: results.peer_ids.iter().map(renumber).collect(), results, numbers, is_named }
    }

    fn renumber(&self, record: &mut Record) {
        let number = self.numbers[record.row as usize - 1];
        if !(self.is_named)(record.row) {
            itoa::Buffer::new().format(number).clone_into(&mut record.id);
        }
        record.row = number;
        record.peers.iter_mut().for_each(|peer| peer.row = self.numbers[peer.row as usize - 1]);
        record.peers.sort_by_key(|peer| (peer.part, peer.row));
    }
}

impl Records for Renumbered<'_> {
    fn layout(&self) -> &Layout {
        &self.results.layout
    }

    fn peer_ids(&self) -> &BTreeMap<u32, String> {
        &self.peer_ids
    }

    fn count(&self) -> usize {
        self.results.len()
    }

    fn read(&self, positions: Option<Vec<u32>>, visit: &mut dyn FnMut(&Record)) -> Result<(), Problem> {
        let mut record = Record::default();
        for position in positions.unwrap_or_else(|| (0..self.count() as u32).collect()) {
            self.results.unpack(position as usize, &mut record)?;
            self.renumber(&mut record);
            visit(&record);
        }
        Ok(())
    }
}
