//! Rows numbered by their cells in some columns, which is how they are grouped, joined and pivoted.

use std::collections::HashMap;
use std::hash::Hash;

use super::number::EXACT_DIGITS;
use super::{Cell, Table};

/// Rows with the same key have the same number. The numbers count from 0 in order of first appearance.
pub struct Numbering {
    pub of_row: Vec<u32>,
    pub count: usize,
}

/// Texts match exactly, as names do. A whole number matches its digits, so that 7 in a workbook is `7` among names.
#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Missing,
    Number(u64),
    Text(&'a str),
}

impl<'a> Key<'a> {
    fn of(table: &'a Table, column: usize, row: usize) -> Self {
        let is_plain = |text: &str| {
            text.len() <= EXACT_DIGITS && (text == "0" || text.starts_with(|first| matches!(first, '1'..='9')))
        };
        match (table.cell(column, row), table.columns[column].text(row)) {
            (Cell::Missing, _) => Self::Missing,
            // 2020.1 is January and 2020.10 October.
            (Cell::Number(_), Some(text)) if text.ends_with(".10") => Self::Text(text),
            (Cell::Number(number), _) => Self::Number(number.to_bits()),
            (Cell::Text(text), _) => {
                match Some(text).filter(|text| is_plain(text)).and_then(|text| text.parse::<u64>().ok()) {
                    Some(whole) => Self::Number((whole as f64).to_bits()),
                    None => Self::Text(text),
                }
            }
        }
    }
}

/// Numbers the rows of some tables, taken end to end. Each has as many key columns as the first.
pub fn number_rows(tables: &[(&Table, &[usize])]) -> Numbering {
    let rows = tables.iter().map(|(table, _)| table.lines.len()).sum();
    let by_column = (0..tables[0].1.len()).map(|part| {
        let keys = tables
            .iter()
            .flat_map(|&(table, key)| (0..table.lines.len()).map(move |row| Key::of(table, key[part], row)));
        Numbering::of(keys, rows)
    });
    by_column.reduce(|one, other| one.with(&other)).unwrap_or(Numbering { of_row: vec![0; rows], count: 1 })
}

impl Numbering {
    fn of<K: Eq + Hash>(keys: impl Iterator<Item = K>, rows: usize) -> Self {
        let (mut known, mut of_row) = (HashMap::new(), Vec::with_capacity(rows));
        for key in keys {
            let next = known.len() as u32;
            of_row.push(*known.entry(key).or_insert(next));
        }
        Self { of_row, count: known.len() }
    }

    /// By both keys together.
    pub fn with(&self, other: &Self) -> Self {
        let pairs = self.of_row.iter().zip(&other.of_row).map(|(&own, &other)| u64::from(own) << 32 | u64::from(other));
        Self::of(pairs, self.of_row.len())
    }

    /// By number, the first row that has it.
    pub fn first_rows(&self) -> Vec<u32> {
        let mut first = Vec::with_capacity(self.count);
        for (row, &number) in (0..).zip(&self.of_row) {
            if number as usize == first.len() {
                first.push(row);
            }
        }
        first
    }

    /// By number, a row that has the cell which all those rows have in a column, passing over empty ones; else `None`.
    pub fn shared_cells(&self, table: &Table, column: usize) -> Vec<Option<u32>> {
        let (mut shared, mut is_seen) =
            (self.first_rows().into_iter().map(Some).collect::<Vec<_>>(), vec![false; self.count]);
        for (row, &number) in self.of_row.iter().enumerate() {
            let (key, group) = (Key::of(table, column, row), number as usize);
            if key == Key::Missing {
                continue;
            }
            if !std::mem::replace(&mut is_seen[group], true) {
                shared[group] = Some(row as u32);
            }
            shared[group] = shared[group].filter(|&first| Key::of(table, column, first as usize) == key);
        }
        shared
    }
}

/// Whether two cells would match as keys.
pub fn are_same(one: (&Table, usize, usize), other: (&Table, usize, usize)) -> bool {
    Key::of(one.0, one.1, one.2) == Key::of(other.0, other.1, other.2)
}
