//! Which column names the units, and what to say when none does.

use std::collections::HashSet;

use super::description::FileLayout;
use super::marks::{self, Role};
use super::periods::{SOURCE, YEARS, names_periods};
use super::wording::quoted;
use super::{ColumnKind, Table, keys};
use crate::problem::Warning;

/// Whether values repeat is judged on this many rows, so that a large table is not hashed once for each column.
const JUDGED_ROWS: usize = 10_000;

/// Picks among the columns that were `given` no role. A role that is only `suggested` yields to a column of names. The
/// file's `index` is the last resort.
pub fn choose(
    table: &Table,
    given: &[Option<Role>],
    suggested: &[Option<Role>],
    index: Option<usize>,
) -> Option<usize> {
    let (columns, rows) = (&table.description.columns, table.lines.len());
    let is_free = |&column: &usize| {
        given[column].is_none()
            && columns[column].missing < rows
            && (index != Some(column) || marks::names_units(&columns[column].name))
    };
    // One word all the way down is a currency or a unit of measure. In a panel, or under a header such as
    // `name`, it is the name of the only unit.
    let period = table.period_column();
    let may_be_one_unit = period.is_some() && table.description.read_as.layout != FileLayout::Columns;
    let is_remark = |&column: &usize| {
        let header = &columns[column].name;
        table.repeats_one_word(column)
            && (marks::names_a_measure(header) || !may_be_one_unit && !marks::names_units(header))
    };
    let (repeating, free): (Vec<_>, Vec<_>) = (0..columns.len()).filter(is_free).partition(is_remark);
    let free = || free.iter().copied();
    let unmarked = || free().filter(|&column| suggested[column].is_none());
    let is_text = |&column: &usize| columns[column].kind == ColumnKind::Text;
    if let Some(headed) = unmarked().find(|&column| marks::names_units(&columns[column].name)) {
        return Some(headed);
    }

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
        .or(index.filter(|&column| given[column].is_none()))
        .or_else(|| {
            // Beside such a word, the units are dates or codes.
            let is_distinct = |&column: &usize| !repeating.is_empty() && distinct_share(table, column, None) == 1.0;
            let are_codes = |&column: &usize| {
                column == 0 && look_like_codes(table.values(0)) || marks::names_codes(&columns[column].name)
            };
            unmarked().filter(is_distinct).find(|column| Some(*column) == period || are_codes(column))
        })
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
        let is_stacked = self.description.prepared.iter().any(|step| step.step == "combine");
        let by_header = |is_it: &dyn Fn(&str) -> bool| columns.iter().position(|column| is_it(&column.name));
        by_header(&names_periods)
            .or_else(|| (0..columns.len()).find(holds_years))
            .or_else(|| by_header(&|name| is_stacked && name == SOURCE))
    }

    /// Whether a column of several rows has the same text in each.
    fn repeats_one_word(&self, column: usize) -> bool {
        let first = self.label(column, 0);
        self.description.columns[column].kind == ColumnKind::Text
            && self.lines.len() > 1
            && (1..self.lines.len()).all(|row| self.label(column, row) == first)
    }

    /// For a panel whose `id` never repeats: a sentence that points to the column which follows the units over time.
    pub fn advice_on_names(&self, id: Option<usize>, period: usize, used: &[usize]) -> Option<String> {
        /// In a panel of two periods, each name has two rows.
        const MAX_SHARE_OF_NAMES: f64 = 0.75;
        let columns = &self.description.columns;
        // A large panel's first rows may all be of one period.
        let repeats = |column: usize| {
            keys::number_rows(&[(self, &[column])]).count as f64 <= MAX_SHARE_OF_NAMES * self.lines.len() as f64
        };
        let could_name = |&column: &usize| {
            let name = &columns[column].name;
            let is_label =
                columns[column].kind == ColumnKind::Text || columns[column].holds.is_some() || marks::names_codes(name);
            let is_whole = || self.values(column).iter().all(|value| value.fract() == 0.0);
            ![id, Some(period)].contains(&Some(column))
                && !used.contains(&column)
                && (is_label || !used.is_empty() && is_whole())
        };
        let mut candidates: Vec<usize> = (0..columns.len()).filter(could_name).collect();
        candidates.sort_by_key(|&column| columns[column].kind != ColumnKind::Text);
        let follows = |&column: &usize| distinct_share(self, column, Some(period)) == 1.0 && repeats(column);
        let column = candidates.into_iter().find(follows).filter(|_| !id.is_some_and(repeats))?;
        let name = quoted(&columns[column].name);
        Some(format!(
            "Column {name} has the same names in several periods, so set `id` to it to follow the units over time."
        ))
    }

    /// Warns of an `id` that only counts the rows of a panel.
    pub(super) fn counted_rows(&self, used: &[usize]) -> Option<Warning> {
        let id = self.id.filter(|&id| self.values(id).windows(2).all(|pair| pair[1] > pair[0]))?;
        let advice = self.advice_on_names(Some(id), self.period_column().filter(|&period| period != id)?, used)?;
        let name = quoted(&self.description.columns[id].name);
        Some(Warning::new(
            "counted_rows",
            format!("The units are named by column {name}, which only counts the rows. {advice}"),
        ))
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
