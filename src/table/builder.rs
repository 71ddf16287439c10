//! A column while it is being read. A [`ColumnBuilder`] takes one field at a time, and keeps the
//! [`Evidence`] from which the column's number format is decided afterwards.

use super::column::Column;
use super::description::Holds;
use super::fold::{as_typed, compare_in_any_case};
use super::levels::Levels;
use super::marks::Role;
use super::number::{self, Clue, Mark, Numeral, Spelling};
use super::occurrences::Example;
use super::record::Field;
use super::summary::{Counts, summarise};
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
    counts: Counts,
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
                self.counts.numbers += 1;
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
        self.counts.numbers += 1;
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
        self.counts.add_text(text);
        self.column.texts.push(row, &as_typed(text));
    }

    /// Counts the user's own words for a missing value as markers, so that they do not make a column of numbers text.
    pub fn discount(&mut self, missing_words: &[String]) {
        let is_listed = |word: &str| missing_words.iter().any(|listed| compare_in_any_case(listed, word).is_eq());
        let count =
            self.column.words().take_while(|_| !missing_words.is_empty()).filter(|(_, word)| is_listed(word)).count();
        self.counts.words -= count;
        self.counts.markers += count;
    }

    pub fn is_blank(&self) -> bool {
        self.column.values.is_empty()
    }

    pub fn has_numbers(&self) -> bool {
        self.counts.numbers > 0
    }

    pub fn kind(&self) -> ColumnKind {
        self.counts.kind()
    }

    /// `levels` is for a column that its file declares to hold categories.
    pub fn finish(self, name: String, rows: usize, levels: Option<&Levels>, is_typed: bool) -> (ColumnSummary, Column) {
        let Self { mut column, mut counts, .. } = self;
        column.mark = self.printed_with.unwrap_or_default();
        column.holds = levels.map(|_| Holds::Categories).or(is_typed.then_some(Holds::Strings));
        column.values.resize(rows, f64::NAN);
        column.values.shrink_to_fit();
        if levels.is_some_and(|levels| levels.number(&mut column)) {
            counts = Counts::of(&column);
        }
        let order = levels.map(|levels| levels.order_in(&column)).unwrap_or_default();
        (summarise(name, &mut column, counts, order), column)
    }
}
