//! Which column names the units, and what to say when none does.

use std::collections::HashSet;

use super::marks::{self, Role};
use super::periods::{YEARS, names_periods};
use super::wording::quoted;
use super::{ColumnKind, Table};
use crate::problem::Warning;

/// Whether values repeat is judged on this many rows, so that a large table is not hashed once for each column.
const JUDGED_ROWS: usize = 10_000;

/// Picks among the columns that were `given` no role. A role that is only `suggested` yields to a column of names.
pub fn choose(table: &Table, given: &[Option<Role>], suggested: &[Option<Role>]) -> Option<usize> {
    let (columns, rows) = (&table.description.columns, table.lines.len());
    let free = || (0..columns.len()).filter(|&column| given[column].is_none() && columns[column].missing < rows);
    let unmarked = || free().filter(|&column| suggested[column].is_none());
    let is_text = |&column: &usize| columns[column].kind == ColumnKind::Text;
    if let Some(headed) = unmarked().find(|&column| marks::names_units(&columns[column].name)) {
        return Some(headed);
    }

    let period = table.period_column();
    let share = |column: usize| distinct_share(table, column, period);
    // Under "Inputs", `Alder` is a name, but `12 km` is a faulty input and `high` a grade.
    let holds_names = |column: usize| {
        table.columns[column].values().iter().all(|value| value.is_nan())
            && !table.columns[column].words().all(|(_, word)| word.starts_with(|c: char| !c.is_alphabetic()))
            && (column == 0 || share(column) == 1.0)
    };
    let marked = free().filter(is_text).filter(|&column| suggested[column].is_some() && holds_names(column));
    let mut texts: Vec<usize> = unmarked().filter(is_text).chain(marked).collect();
    texts.sort_by_key(|&column| column > 0);
    let by_text = match texts.as_slice() {
        [] | [_] => None,
        // A few namesakes leave a column of names mostly distinct, which a column of regions is not.
        _ => [1.0, 0.6].into_iter().find_map(|least| texts.iter().find(|&&column| share(column) >= least)),
    };

    let has_header = table.description.read_as.header_row != Some(0);
    (by_text.or(texts.first()).copied())
        // R and pandas write the names first, under an empty header.
        .or_else(|| unmarked().find(|&column| has_header && column == 0 && columns[0].name == "c1"))
        .or_else(|| unmarked().find(|&column| marks::ends_in_id(&columns[column].name)))
}

/// The share of rows that a column tells apart from the earlier rows of their period.
fn distinct_share(table: &Table, column: usize, period: Option<usize>) -> f64 {
    let rows = table.lines.len().min(JUDGED_ROWS);
    let named = (0..rows).filter(|&row| !table.label(column, row).is_empty());
    let keys = named.map(|row| (table.label(column, row), period.map(|period| table.label(period, row))));
    if period == Some(column) { 0.0 } else { keys.collect::<HashSet<_>>().len() as f64 / rows as f64 }
}

impl Table {
    /// The column that seems to hold periods: by its header, or else by holding a few years again and again.
    pub(super) fn period_column(&self) -> Option<usize> {
        let columns = &self.description.columns;
        let holds_years = |&column: &usize| {
            let values = &self.columns[column].values()[..self.lines.len().min(JUDGED_ROWS)];
            let is_year = |&value: &f64| value.fract() == 0.0 && YEARS.contains(&(value as u32));
            let distinct = || values.iter().map(|&year| year as u32).collect::<HashSet<_>>().len();
            values.iter().all(is_year) && distinct() * 2 <= values.len()
        };
        columns.iter().position(|column| names_periods(&column.name)).or_else(|| (0..columns.len()).find(holds_years))
    }

    /// For units that have no names: a warning if a column outside `used` holds a distinct whole number for each.
    /// With nothing `used`, any column may yet be a quantity, so its header or its values must look like codes.
    pub fn unnamed_units(&self, used: &[usize]) -> Option<Warning> {
        /// Fewer rows have distinct quantities too often.
        const MIN_ROWS: usize = 3;
        let (columns, period) = (&self.description.columns, self.period_column());
        let holds_codes = |&column: &usize| {
            let values = &self.columns[column].values()[..self.lines.len().min(JUDGED_ROWS)];
            let is_first_and_unused = column == 0 && (!used.is_empty() || look_like_codes(values));
            !used.contains(&column)
                && (is_first_and_unused || marks::names_codes(&columns[column].name))
                && values.iter().all(|value| value.fract() == 0.0 && *value >= 0.0)
                && distinct_share(self, column, period) == 1.0
        };
        let column = (0..columns.len()).find(holds_codes).filter(|_| self.lines.len() >= MIN_ROWS)?;
        let message = format!(
            "The units are known by their row numbers, but column {} has a distinct code for each. To name them by \
             it, set `id` to that column.",
            quoted(&columns[column].name)
        );
        Some(Warning::new("unnamed_units", message))
    }
}

/// Codes count up by one, or are long and share their first digits.
fn look_like_codes(values: &[f64]) -> bool {
    let (least, most) = values.iter().fold((f64::MAX, f64::MIN), |(least, most), &it| (least.min(it), most.max(it)));
    values.windows(2).all(|pair| pair[1] == pair[0] + 1.0) || (least >= 1000.0 && most < least * 1.05)
}
