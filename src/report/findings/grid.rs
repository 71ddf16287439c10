//! Small tables, which a report, a workbook and a terminal each show in their own way.

use crate::report::attribute::Attribute;
use crate::report::numbers::{Style, count};
use crate::table::Cell;

#[derive(Clone, Debug, PartialEq)]
pub enum Entry {
    Empty,
    Number(f64),
    Text(String),
}

#[derive(Default)]
pub struct Grid {
    pub caption: String,
    pub columns: Vec<(String, Style)>,
    pub rows: Vec<Vec<Entry>>,
    /// How many rows are left out of the middle.
    pub omitted: usize,
}

impl Entry {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    pub fn count(count: usize) -> Self {
        Self::Number(count as f64)
    }

    pub fn shown(&self, style: Style) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Number(number) => style.show(*number),
            Self::Text(text) => text.clone(),
        }
    }
}

impl From<Option<f64>> for Entry {
    fn from(number: Option<f64>) -> Self {
        number.map_or(Self::Empty, Self::Number)
    }
}

impl From<Cell<'_>> for Entry {
    fn from(cell: Cell) -> Self {
        match cell {
            Cell::Missing => Self::Empty,
            Cell::Number(number) => Self::Number(number),
            Cell::Text(text) => Self::text(text),
        }
    }
}

impl Grid {
    pub fn new<L: Into<String>>(caption: impl Into<String>, columns: impl IntoIterator<Item = (L, Style)>) -> Self {
        let columns = columns.into_iter().map(|(label, style)| (label.into(), style)).collect();
        Self { caption: caption.into(), columns, ..Self::default() }
    }

    /// What stands before a row in place of those that are left out.
    pub fn gap_before(&self, row: usize) -> Option<String> {
        (self.omitted > 0 && row == self.rows.len() / 2).then(|| format!("… {} more …", count(self.omitted as u64)))
    }
}

pub fn column_of(attribute: &Attribute) -> (String, Style) {
    (attribute.label.clone(), attribute.style())
}

/// Keeps the first and the last rows in the order of a key, however many are offered. Ties stay as they came.
pub struct Ends {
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

    pub fn fill(mut self, grid: Grid) -> Grid {
        self.trim();
        let rows: Vec<_> = self.kept.into_iter().map(|(_, row)| row).collect();
        Grid { omitted: self.offered - rows.len(), rows, ..grid }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn the_ends_are_those_of_a_stable_sort(keys in prop::collection::vec(-4..5i32, 0..80), half in 1..6usize) {
            let mut ends = Ends::new(2 * half);
            keys.iter().enumerate().for_each(|(at, &key)| ends.offer(key.into(), || vec![Entry::count(at)]));
            let mut order: Vec<usize> = (0..keys.len()).collect();
            order.sort_by_key(|&at| keys[at]);
            let omitted = keys.len().saturating_sub(2 * half);
            order.drain(half.min(keys.len())..half.min(keys.len()) + omitted);
            let grid = ends.fill(Grid::default());
            prop_assert_eq!(grid.omitted, omitted);
            prop_assert_eq!(grid.rows, order.into_iter().map(|at| vec![Entry::count(at)]).collect::<Vec<_>>());
        }
    }
}
