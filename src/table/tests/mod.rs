//! Tests of reading, from bytes to cells. This file holds the helpers, and [`files`] writes workbooks.

mod codes_and_labels;
mod columns;
mod corners;
mod extents;
mod files;
mod formats;
mod fuzz;
mod layouts;
mod limits;
mod numbers;
mod pivots;
mod preparing;
mod properties;
mod roles;
mod storage;
mod typed;
mod workbooks;

use serde_json::{Value, json};

use super::{Cell, Roles, Table, read};
use crate::problem::{Code, Problem};

const CLEAN: &str = "name,staff,loans\nZürich,12,1234.5\nLeeds,7,980.25\nYork,31,15020\n";

fn try_with(file: impl AsRef<[u8]>, options: Value) -> Result<Table, Problem> {
    read(file.as_ref(), &serde_json::from_value(options).unwrap(), &Roles::default())
}

fn from_columns(columns: &[super::NamedColumn]) -> Result<Table, Problem> {
    super::Unassigned::of_columns(columns, &Default::default(), &[])?.finish(&Roles::default())
}

#[track_caller]
fn table_with(file: impl AsRef<[u8]>, options: Value) -> Table {
    try_with(file, options).unwrap()
}

#[track_caller]
fn table(file: impl AsRef<[u8]>) -> Table {
    table_with(file, json!({}))
}

#[track_caller]
fn refusal(file: impl AsRef<[u8]>, code: Code) -> Problem {
    let problem = try_with(file, json!({})).map(|table| table.description).unwrap_err();
    assert_eq!(problem.code, code, "{problem}");
    problem
}

fn names(table: &Table) -> Vec<&str> {
    table.description.columns.iter().map(|column| column.name.as_str()).collect()
}

fn cells(table: &Table) -> Vec<Vec<Cell<'_>>> {
    (0..table.description.rows).map(|row| (0..table.columns.len()).map(|at| table.cell(at, row)).collect()).collect()
}

fn labels(table: &Table, column: usize) -> Vec<String> {
    (0..table.description.rows).map(|row| table.label(column, row).into()).collect()
}

fn lines(table: &Table) -> Vec<u64> {
    (0..table.description.rows).map(|row| table.lines[row].into()).collect()
}

fn warnings(table: &Table) -> Vec<&str> {
    table.description.warnings.iter().map(|warning| warning.code.as_str()).collect()
}

#[track_caller]
fn message<'t>(table: &'t Table, code: &str) -> &'t str {
    let found = table.description.warnings.iter().find(|warning| warning.code == code);
    &found.unwrap_or_else(|| panic!("no {code} among {:?}", table.description.warnings)).message
}

/// The header and the cells as they are spelled, with no quoting.
fn as_csv(table: &Table) -> String {
    let line =
        |row| (0..table.columns.len()).map(|column| table.label(column, row)).collect::<Vec<_>>().join(",") + "\n";
    names(table).join(",") + "\n" + &(0..table.description.rows).map(line).collect::<String>()
}

/// Asserts that a file holds the same table as [`CLEAN`], with exactly these warnings.
#[track_caller]
fn assert_clean(file: impl AsRef<[u8]>, expected_warnings: &[&str]) -> Table {
    let shown = String::from_utf8_lossy(file.as_ref()).into_owned();
    let found = try_with(file, json!({})).unwrap_or_else(|problem| panic!("{shown}\n{problem}"));
    let row = |name, staff, loans| vec![Cell::Text(name), Cell::Number(staff), Cell::Number(loans)];
    assert_eq!(names(&found), ["name", "staff", "loans"], "{shown}");
    assert_eq!(
        cells(&found),
        [row("Zürich", 12., 1234.5), row("Leeds", 7., 980.25), row("York", 31., 15020.)],
        "{shown}"
    );
    assert_eq!(warnings(&found), expected_warnings, "{shown}");
    found
}
