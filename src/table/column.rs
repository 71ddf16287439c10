//! A [`Column`] in memory: one `f64` for each row, and [`Texts`] for the few cells that need more.

use std::borrow::Cow;
use std::ops::Range;

use super::description::Holds;
use super::limits::{self, MAX_UNPACKED_BYTES};
use super::number::Mark;
use crate::problem::Problem;

/// In a list of rows to pick, one that the column does not have.
pub const NO_ROW: u32 = u32::MAX;

#[derive(Debug, Default)]
pub struct Column {
    /// NaN where a cell is not a number.
    pub(super) values: Vec<f64>,
    /// The cells that are not numbers, and the numbers that printing would spell differently, such as `007`.
    pub(super) texts: Texts,
    /// The decimal mark with which the other numbers were written.
    pub(super) mark: Mark,
    pub(super) holds: Option<Holds>,
}

impl Column {
    /// NaN is a missing value.
    pub fn of_numbers(values: Vec<f64>) -> Self {
        Self { values, ..Self::default() }
    }

    /// A column with no rows, whose cells mean what this one's do.
    pub fn emptied(&self) -> Self {
        Self { mark: self.mark, holds: self.holds, ..Self::default() }
    }

    /// Adds a row: a number, a text, a number with its spelling or label, or nothing.
    pub fn push(&mut self, value: f64, text: Option<&str>) -> Result<(), Problem> {
        if let Some(text) = text {
            self.texts.push_within_limit(self.values.len(), text)?;
        }
        self.values.push(value);
        Ok(())
    }

    /// The cells of some rows, in the order given.
    pub fn pick(&self, rows: &[u32]) -> Result<Self, Problem> {
        let values = rows.iter().map(|&row| self.values.get(row as usize).copied().unwrap_or(f64::NAN)).collect();
        let mut picked = Self { values, ..self.emptied() };
        for (at, &row) in rows.iter().enumerate().take_while(|_| self.texts.bytes() > 0) {
            self.text(row as usize).map_or(Ok(()), |text| picked.texts.push_within_limit(at, text))?;
        }
        Ok(picked)
    }

    /// Gives every number its text, so that it can be shown as it was typed.
    pub fn spell_out(&mut self) {
        let mut texts = Texts::default();
        for row in (0..self.values.len()).filter(|&row| !self.values[row].is_nan() || self.text(row).is_some()) {
            texts.push(row, &self.spelling(row));
        }
        self.texts = texts;
    }

    pub fn is_missing(&self, row: usize) -> bool {
        self.values[row].is_nan() && self.text(row).is_none_or(|text| Holds::is_marker(self.holds, text))
    }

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
        self.non_numbers().filter(|(_, text)| !Holds::is_marker(self.holds, text))
    }

    /// The words and the markers such as `NA`, with their rows.
    pub fn non_numbers(&self) -> impl Iterator<Item = (usize, &str)> {
        self.texts.within(0..self.values.len()).filter(|&(row, _)| self.values[row].is_nan())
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

    /// For text that may be repeated, and so outgrow the file that it came from.
    pub fn push_within_limit(&mut self, row: usize, text: &str) -> Result<(), Problem> {
        if self.bytes() + text.len() > MAX_UNPACKED_BYTES {
            return Err(limits::unpacks_too_far(MAX_UNPACKED_BYTES));
        }
        self.push(row, text);
        Ok(())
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
