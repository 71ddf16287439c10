//! Signs of trouble in a table that has been read: stray words, totals and repeated names.

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

use super::marks::Role;
use super::wording::{and_more, in_columns, quoted};
use super::{ColumnKind, Table, rows_below};
use crate::problem::Warning;

/// The codes of the warnings that [`add_warnings`] gives. They describe the rows, so preparing a table outdates them.
pub const CODES: [&str; 7] =
    ["not_a_number", "total_row", "unnamed_row", "repeated_names", "unnamed_units", "counted_rows", "rows_below"];

/// `roles` has each column's default role.
pub fn add_warnings(table: &mut Table, roles: &[Option<Role>]) {
    let used: Vec<usize> = (0..roles.len()).filter(|&column| roles[column].is_some()).collect();
    let names = match table.id {
        Some(id) => table.repeated_names(id, None).or_else(|| table.counted_rows(&used)),
        None => table.unnamed_units(&used),
    };
    let files = rows_by_file(table);
    let edge = totals(table, &files).or_else(|| files.iter().find_map(|rows| unnamed_edge(table, rows)));
    let found = [stray_words(table, roles), rows_below::warning(table), edge, names];
    table.description.warnings.extend(found.into_iter().flatten());
}

/// The runs of rows that came from one file each. Each may have a total of its own.
fn rows_by_file(table: &Table) -> Vec<Range<usize>> {
    let rows = table.lines.len();
    let file = |row: usize| table.row_origin(row).file_position();
    let later = (1..rows).take_while(|_| !table.description.files.is_empty()).filter(|&row| file(row) != file(row - 1));
    let bounds: Vec<usize> = [0].into_iter().chain(later).chain([rows]).collect();
    bounds.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// The number columns, other than the unit names.
fn measures(table: &Table) -> impl Iterator<Item = usize> {
    let is_measure = |&column: &usize| table.description.columns[column].kind == ColumnKind::Number;
    (0..table.columns.len()).filter(is_measure).filter(|&column| table.id != Some(column))
}

fn stray_words(table: &Table, roles: &[Option<Role>]) -> Option<Warning> {
    let columns = &table.description.columns;
    let should_hold_numbers = |&column: &usize| {
        table.id != Some(column) && (columns[column].kind == ColumnKind::Number || roles[column].is_some())
    };
    let found = in_columns((0..columns.len()).filter(should_hold_numbers).filter_map(|column| {
        let mut words = table.columns[column].words();
        let (row, word) = words.next()?;
        let (name, more) = (quoted(&columns[column].name), and_more(words.count(), "cell"));
        Some(format!("column {name} has {} on {}{more}", quoted(word), table.cell_origin(column, row)))
    }))?;
    let message = format!("There is text among numbers: {found}. A job cannot use such a cell until it is corrected.");
    Some(Warning::new("not_a_number", message))
}

fn totals(table: &Table, files: &[Range<usize>]) -> Option<Warning> {
    // A label may stand in the first column even when the names are elsewhere.
    let labelled =
        |column: usize| table.columns[column].words().filter(|(_, name)| names_a_total(name)).map(|(row, _)| row);
    let mut rows: Vec<usize> =
        labelled(0).chain(table.id.filter(|&id| id > 0).into_iter().flat_map(labelled)).collect();
    for file in files {
        rows.extend([file.start, file.end - 1].into_iter().filter(|&row| sums_the_others(table, row, file)));
    }
    rows.sort_unstable();
    rows.dedup();
    let (&row, others) = rows.split_first()?;
    let message = format!(
        "{}{} looks like a total or an average, and will be scored as a unit and shape the frontier. If it is \
         not a unit, delete it, or leave it out with `first_row` or `last_row`.",
        table.row_origin(row).capitalised(),
        and_more(others.len(), "line"),
    );
    Some(Warning::new("total_row", message))
}

/// Warns of a first or last row that alone has no name. It may number the columns, or hold their averages.
fn unnamed_edge(table: &Table, rows: &Range<usize>) -> Option<Warning> {
    let (id, first, last) = (table.id?, rows.start, rows.end - 1);
    let is_named = |row: usize| !table.label(id, row).is_empty();
    let row = [first, last]
        .into_iter()
        .find(|&row| !is_named(row))
        .filter(|_| rows.len() > 2 && (first + 1..last).all(is_named))?;
    let message = format!(
        "{} has no name, unlike the lines beside it, and will be scored as a unit. If it is not one, delete it, \
         or leave it out with `first_row` or `last_row`.",
        table.row_origin(row).capitalised(),
    );
    Some(Warning::new("unnamed_row", message))
}

fn names_a_total(name: &str) -> bool {
    const WORDS: [&str; 22] = [
        "total",
        "totals",
        "totale",
        "totaal",
        "totalt",
        "subtotal",
        "sum",
        "summe",
        "suma",
        "gesamt",
        "insgesamt",
        "average",
        "avg",
        "mean",
        "median",
        "promedio",
        "moyenne",
        "Итого",
        "Всего",
        "合计",
        "总计",
        "合計",
    ];
    let is_total = |word: &str| WORDS.iter().any(|total| total.eq_ignore_ascii_case(word));
    let mut words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.next().is_some_and(is_total) || words.next_back().is_some_and(is_total)
}

/// Whether most of a row's measures are the sums of the other rows. One such column could be chance, so two must be.
fn sums_the_others(table: &Table, row: usize, among: &Range<usize>) -> bool {
    const MIN_ROWS: usize = 4;
    const ROUNDING: f64 = 1e-3;
    let is_sum = |&column: &usize| {
        let values = table.columns[column].values();
        let all: f64 = values[among.clone()].iter().filter(|value| !value.is_nan()).sum();
        values[row] != 0.0 && (all - 2.0 * values[row]).abs() <= ROUNDING * values[row].abs()
    };
    among.len() >= MIN_ROWS && measures(table).filter(is_sum).count() * 2 > measures(table).count().max(2)
}

impl Table {
    /// In a panel a name is expected once in each `period`, by default the column that looks like one.
    pub fn repeated_names(&self, id: usize, period: Option<usize>) -> Option<Warning> {
        let period = period.or_else(|| self.period_column());
        let key = |row| (self.label(id, row), period.map(|period| self.label(period, row)));

        // Hashes take a fraction of the memory of the names, and a collision is caught below.
        let hasher = RandomState::new();
        let mut seen = HashSet::with_capacity(self.lines.len());
        let mut repeats = (0..self.lines.len()).filter(|&row| {
            let key = key(row);
            !key.0.is_empty() && !seen.insert(hasher.hash_one(key))
        });
        let repeat = repeats.next()?;
        let original = (0..repeat).find(|&row| key(row) == key(repeat))?;
        let message = format!(
            "The name {} on {} is repeated on {}{}. Each row is scored as a unit of its own; tell them apart \
             by `row`, or set `id` to another column.",
            quoted(&self.label(id, repeat)),
            self.row_origin(original),
            self.row_origin(repeat),
            and_more(repeats.count(), "repeat"),
        );
        Some(Warning::new("repeated_names", message))
    }
}
