//! A column while it is being read. A [`ColumnBuilder`] takes one field at a time, and keeps the
//! [`Evidence`] from which the column's number format is decided afterwards.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::column::{Column, Texts};
use super::marks::Role;
use super::number::{self, Clue, Mark, Numeral, Spelling};
use super::occurrences::Example;
use super::record::Field;
use super::{ColumnKind, ColumnSummary};

/// What a column's cells show about how its numbers are written.
#[derive(Debug, Default)]
pub struct Evidence {
    /// For each [`Mark`], how many cells are numbers with that decimal mark only.
    pub proofs: [usize; 2],
    /// For each [`Mark`], the first cell where it could as well separate thousands.
    pub doubts: [Option<Example>; 2],
    /// Whether some number is the same with either mark.
    pub has_whole_numbers: bool,
    /// Whether one of those has three digits, as `950` does.
    pub has_plain_hundreds: bool,
    /// Whether one of those has four digits or more and no separator, as `1200` does.
    pub has_plain_thousands: bool,
    /// Whether a doubtful cell ends in a zero, as `1.780` does.
    pub has_trailing_zero: bool,
    /// The first number, with its percent or currency sign. Zero is the same in any unit and does not count.
    pub first_unit: Option<(Option<&'static str>, Example)>,
    /// The first number with another sign than that.
    pub other_unit: Option<Example>,
}

#[derive(Debug, Default)]
pub struct ColumnBuilder {
    /// Ends at the last cell that was not empty.
    column: Column,
    /// The decimal mark, once it is settled. Numbers that need the other one are then words.
    settled: Option<Mark>,
    /// The decimal mark of the first number that has one.
    printed_with: Option<Mark>,
    numbers: usize,
    words: usize,
    /// How many cells are `NA` or the like.
    markers: usize,
    pub evidence: Evidence,
    /// The role that a heading beside the header gives to the column.
    pub role_in_band: Option<Role>,
}

impl ColumnBuilder {
    pub fn new(settled: Option<Mark>) -> Self {
        Self { settled, ..Self::default() }
    }

    /// Adds a field that is not empty.
    #[inline]
    pub fn push(&mut self, row: usize, line: u64, field: &Field) {
        let value = match field {
            Field::Number(value) => {
                self.note_unit(None, *value, line, field);
                self.numbers += 1;
                *value
            }
            Field::Text(text) => match number::parse(text, self.settled.unwrap_or_default()) {
                Some(numeral) if self.settled.is_none_or(|mark| numeral.clue != Clue::Proves(mark.other())) => {
                    self.note_unit(numeral.unit, numeral.value, line, field);
                    self.note_number(row, line, text, numeral);
                    numeral.value
                }
                _ => {
                    self.note_text(row, text);
                    f64::NAN
                }
            },
        };
        if self.column.values.len() < row {
            self.column.values.resize(row, f64::NAN);
        }
        self.column.values.push(value);
    }

    #[inline]
    fn note_number(&mut self, row: usize, line: u64, text: &str, numeral: Numeral) {
        self.numbers += 1;
        match numeral.clue {
            Clue::Neutral => {
                self.evidence.has_whole_numbers = true;
                self.evidence.has_plain_hundreds |= (100.0..1000.0).contains(&numeral.value.abs());
                self.evidence.has_plain_thousands |= numeral.value.abs() >= 1000.0;
            }
            Clue::Proves(mark) => self.evidence.proofs[mark as usize] += 1,
            Clue::Doubtful(mark) => {
                self.evidence.has_trailing_zero |= text.trim_end_matches(|c: char| !c.is_ascii_digit()).ends_with('0');
                self.evidence.doubts[mark as usize].get_or_insert_with(|| Example { line, text: text.into() });
            }
        }
        match numeral.spelling {
            Spelling::Printed(None) | Spelling::Measurement => {}
            Spelling::Printed(Some(mark)) if *self.printed_with.get_or_insert(mark) == mark => {}
            _ => self.column.texts.push(row, text),
        }
    }

    #[inline]
    fn note_unit(&mut self, unit: Option<&'static str>, value: f64, line: u64, field: &Field) {
        let example = || Example { line, text: field.text().into() };
        if value != 0.0 && self.evidence.first_unit.get_or_insert_with(|| (unit, example())).0 != unit {
            self.evidence.other_unit.get_or_insert_with(example);
        }
    }

    fn note_text(&mut self, row: usize, text: &str) {
        if number::means_missing(text) {
            self.markers += 1;
        } else {
            self.words += 1;
        }
        self.column.texts.push(row, &as_typed(text));
    }

    pub fn is_blank(&self) -> bool {
        self.column.values.is_empty()
    }

    pub fn has_numbers(&self) -> bool {
        self.numbers > 0
    }

    pub fn kind(&self) -> ColumnKind {
        match (self.numbers, self.words) {
            (0, 0) => ColumnKind::Empty,
            (numbers, words) if numbers >= words => ColumnKind::Number,
            _ => ColumnKind::Text,
        }
    }

    pub fn finish(mut self, name: String, rows: usize, is_categorical: bool) -> (ColumnSummary, Column) {
        let kind = if is_categorical && self.kind() == ColumnKind::Number { ColumnKind::Text } else { self.kind() };
        self.column.mark = self.printed_with.unwrap_or_default();
        self.column.values.resize(rows, f64::NAN);
        self.column.values.shrink_to_fit();
        if is_categorical && self.numbers > 0 {
            self.column.texts = spelled_out(&self.column);
        }
        // Comparisons with NaN are false, which passes over the cells that are not numbers.
        let widen = |(min, max), &value| (if value < min { value } else { min }, if value > max { value } else { max });
        let extent = || self.column.values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        let (min, max) = (kind == ColumnKind::Number).then(extent).unzip();
        let present = self.numbers + self.words + if kind == ColumnKind::Text { self.markers } else { 0 };
        (ColumnSummary { name, kind, min, max, missing: rows - present }, self.column)
    }
}

/// The text of every cell that is not empty, numbers included.
fn spelled_out(column: &Column) -> Texts {
    let mut texts = Texts::default();
    for row in (0..column.values.len()).filter(|&row| !column.values[row].is_nan() || column.text(row).is_some()) {
        texts.push(row, &column.spelling(row));
    }
    texts
}

/// A name as a keyboard would type it, so that it equals the same name in a request. macOS stores an accent apart from
/// its letter, and web pages use no-break spaces. The text never grows, so the limits on it still hold.
fn as_typed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let typed: String = text.nfc().map(|c| if matches!(c, '\u{a0}' | '\u{202f}') { ' ' } else { c }).collect();
    if typed.len() < text.len() { typed.into() } else { text.into() }
}
