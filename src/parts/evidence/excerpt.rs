//! The few rows of a table that a report, a workbook or a terminal shows.

use std::ops::Range;

use super::entry::{Entry, Header};
use crate::wording::numbers::count;

/// See [`ResultTable`](super::ResultTable).
#[derive(Default)]
pub struct Excerpt {
    pub title: String,
    pub note: String,
    pub columns: Vec<Header>,
    pub key_columns: usize,
    pub rows: Vec<Vec<Entry>>,
    /// How many rows are left out of the middle.
    pub omitted: usize,
    pub overall: Option<Vec<Entry>>,
}

impl Excerpt {
    /// What stands before a row in place of those that are left out.
    pub fn gap_before(&self, row: usize) -> Option<String> {
        (self.omitted > 0 && row == self.rows.len() / 2).then(|| format!("… {} more …", count(self.omitted as u64)))
    }

    /// The columns of each block in which a table is shown that may be too wide for its `room`. Each block begins with the
    /// key columns and has at least one more, so that no column is ever dropped.
    pub fn blocks(&self, room: usize, width_of: impl Fn(usize) -> usize) -> Vec<Vec<usize>> {
        let keys = 0..self.key_columns.min(self.columns.len());
        let width = |others: Range<usize>| keys.clone().chain(others).map(&width_of).sum::<usize>();
        let mut runs = vec![keys.end..keys.end; 1];
        for column in keys.end..self.columns.len() {
            let last = runs.last_mut().expect("there is always one");
            if last.start == last.end || width(last.start..column + 1) <= room {
                last.end = column + 1;
            } else {
                runs.push(column..column + 1);
            }
        }
        runs.into_iter().map(|run| keys.clone().chain(run).collect()).collect()
    }
}

/// Keeps the first and the last rows in the order of a key, however many are offered. Ties stay as they came.
pub(super) struct Ends {
    /// How many rows each end has.
    half: usize,
    kept: Vec<(f64, Vec<Entry>)>,
    /// A key from the first of these up to the second can no longer reach either end.
    middle: (f64, f64),
    offered: usize,
}

impl Ends {
    pub fn new(max_rows: usize) -> Self {
        Self { half: max_rows / 2, kept: Vec::new(), middle: (0.0, 0.0), offered: 0 }
    }

    pub fn offer(&mut self, key: f64, row: impl FnOnce() -> Vec<Entry>) {
        self.offered += 1;
        if !(self.middle.0..self.middle.1).contains(&key) {
            // Adding zero makes -0 and 0 tie.
            self.kept.push((key + 0.0, row()));
        }
        if self.kept.len() > 4 * self.half {
            self.trim();
        }
    }

    fn trim(&mut self) {
        self.kept.sort_by(|one, other| one.0.total_cmp(&other.0));
        if self.kept.len() > 2 * self.half {
            self.kept.drain(self.half..self.kept.len() - self.half);
            self.middle = (self.kept[self.half - 1].0, self.kept[self.half].0);
        }
    }

    /// The rows that are kept, and how many are not.
    pub fn finish(mut self) -> (Vec<Vec<Entry>>, usize) {
        self.trim();
        let omitted = self.offered - self.kept.len();
        (self.kept.into_iter().map(|(_, row)| row).collect(), omitted)
    }
}
