//! What a finished column holds, as its [`ColumnSummary`] says it.

use super::column::Column;
use super::description::{ColumnKind, ColumnSummary, Holds};
use super::number;

/// How many of a column's cells are of each sort.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub numbers: usize,
    pub words: usize,
    /// `NA` and the like.
    pub markers: usize,
}

impl Counts {
    pub fn of(column: &Column) -> Self {
        let mut counts =
            Self { numbers: column.values.iter().filter(|value| !value.is_nan()).count(), ..Self::default() };
        column.non_numbers().for_each(|(_, text)| counts.add_text(text));
        counts
    }

    pub fn add_text(&mut self, text: &str) {
        if number::means_missing(text) {
            self.markers += 1;
        } else {
            self.words += 1;
        }
    }

    pub fn kind(self) -> ColumnKind {
        match (self.numbers, self.words) {
            (0, 0) => ColumnKind::Empty,
            (numbers, words) if numbers >= words => ColumnKind::Number,
            _ => ColumnKind::Text,
        }
    }
}

/// Also spells out the numbers of a column whose cells are shown as text.
pub fn summarise(name: String, column: &mut Column, counts: Counts, order: Vec<String>) -> ColumnSummary {
    let filled = counts.numbers + counts.words + counts.markers;
    let kind = if column.holds == Some(Holds::Categories) && filled > 0 { ColumnKind::Text } else { counts.kind() };
    column.holds =
        column.holds.filter(|&holds| kind == if holds == Holds::Codes { ColumnKind::Number } else { ColumnKind::Text });
    let is_spelled = column.texts.within(0..column.values.len()).len() == filled;
    if matches!(column.holds, Some(Holds::Codes | Holds::Categories)) && !is_spelled {
        column.spell_out();
    }
    let has_range = kind == ColumnKind::Number || (kind == ColumnKind::Text && counts.numbers == filled);
    // Comparisons with NaN are false, which passes over the cells that are not numbers.
    let widen = |(min, max), &value| (if value < min { value } else { min }, if value > max { value } else { max });
    let (min, max) = has_range.then(|| column.values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen)).unzip();
    let present = filled - if kind == ColumnKind::Text { 0 } else { counts.markers };
    ColumnSummary { name, kind, min, max, missing: column.values.len() - present, holds: column.holds, order }
}

/// Whether some number would not come back as it was typed: it has leading zeros, or more digits than an `f64` holds.
pub fn has_codes(column: &Column) -> bool {
    const LARGEST_EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    column.texts.within(0..column.values.len()).any(|(row, text)| {
        text.bytes().all(|byte| byte.is_ascii_digit())
            && (column.values[row] >= LARGEST_EXACT || (text.len() > 1 && text.starts_with('0')))
    })
}
