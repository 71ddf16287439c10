//! A [`Column`] in memory: one `f64` for each row, and [`Texts`] for the few cells that need more.

use std::borrow::Cow;
use std::ops::Range;

use super::number::{Mark, means_missing};

#[derive(Debug, Default)]
pub struct Column {
    /// NaN where a cell is not a number.
    pub(super) values: Vec<f64>,
    /// The cells that are not numbers, and the numbers that printing would spell differently, such as `007`.
    pub(super) texts: Texts,
    /// The decimal mark with which the other numbers were written.
    pub(super) mark: Mark,
}

impl Column {
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn text(&self, row: usize) -> Option<&str> {
        self.texts.get(row)
    }

    /// The text of a cell that holds a number.
    pub fn spelling(&self, row: usize) -> Cow<'_, str> {
        match (self.text(row), self.mark) {
            (Some(text), _) => text.into(),
            (None, Mark::Point) => self.values[row].to_string().into(),
            (None, Mark::Comma) => self.values[row].to_string().replace('.', ",").into(),
        }
    }

    /// The cells that are neither numbers nor missing, with their rows.
    pub fn words(&self) -> impl Iterator<Item = (usize, &str)> {
        self.texts.within(0..self.values.len()).filter(|&(row, text)| self.values[row].is_nan() && !means_missing(text))
    }
}

/// The text of some rows, end to end in one string.
#[derive(Debug, Default)]
pub struct Texts {
    /// Ascending.
    rows: Vec<u32>,
    ends: Vec<u32>,
    joined: String,
}

impl Texts {
    /// Rows must be pushed in order. The limits on a table keep both casts in range.
    pub fn push(&mut self, row: usize, text: &str) {
        self.joined.push_str(text);
        self.rows.push(row as u32);
        self.ends.push(self.joined.len() as u32);
    }

    pub fn get(&self, row: usize) -> Option<&str> {
        let every_row_so_far = self.rows.get(row) == Some(&(row as u32));
        let index = if every_row_so_far { row } else { self.rows.binary_search(&(row as u32)).ok()? };
        Some(&self.joined[self.start(index)..self.start(index + 1)])
    }

    /// The length of all the texts together.
    pub fn bytes(&self) -> usize {
        self.joined.len()
    }

    pub fn within(&self, rows: Range<usize>) -> impl ExactSizeIterator<Item = (usize, &str)> {
        let entry = |index| (self.rows[index] as usize, &self.joined[self.start(index)..self.start(index + 1)]);
        self.indices(rows).map(entry)
    }

    /// The texts of these rows, end to end.
    pub fn joined_within(&self, rows: Range<usize>) -> &str {
        let indices = self.indices(rows);
        &self.joined[self.start(indices.start)..self.start(indices.end)]
    }

    fn indices(&self, rows: Range<usize>) -> Range<usize> {
        let first_from = |limit| self.rows.partition_point(|&row| (row as usize) < limit);
        first_from(rows.start)..first_from(rows.end)
    }

    fn start(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |previous| self.ends[previous] as usize)
    }
}
