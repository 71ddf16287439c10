//! One table's cells, as a job uses them.

use std::borrow::Cow;

use crate::problem::{Code, Problem};
use crate::table::{Origin, Table};
use crate::wording::quoted;

pub struct Source<'a> {
    pub table: &'a Table,
    /// By variable: its position in the table.
    pub columns: Vec<usize>,
    /// By variable, then by row.
    pub values: Vec<&'a [f64]>,
    /// The column of unit names.
    pub id: Option<usize>,
    pub period: Option<usize>,
    /// Rows that the job leaves out by name, ascending.
    pub excluded: Vec<u32>,
    /// Rows that are scored but span no frontier, ascending.
    pub outsiders: Vec<u32>,
    /// Further columns in which each row needs a value.
    pub needs: Vec<(usize, Need)>,
}

/// What a part needs of a column that is no input or output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// A number that is not negative.
    Price,
    /// Any number or text but a marker such as `NA`.
    Value,
    /// Any text at all. Among names, `NA` is Namibia.
    Name,
}

pub fn name_of(table: &Table, column: usize) -> String {
    table.description().columns[column].name.clone()
}

impl<'a> Source<'a> {
    pub fn rows(&self) -> usize {
        self.table.description().rows
    }

    pub fn column_name(&self, column: usize) -> &'a str {
        &self.table.description().columns[column].name
    }

    /// A unit's name, or its row where it has none.
    pub fn name(&self, row: u32) -> Cow<'a, str> {
        let label = self.id.map(|id| self.table.label(id, row as usize)).filter(|label| !label.is_empty());
        label.unwrap_or_else(|| itoa::Buffer::new().format(row + 1).to_owned().into())
    }

    /// A column's values. Text is refused, unless it is in a row that the job leaves out by name.
    pub fn numbers(&self, column: usize) -> Result<&'a [f64], Problem> {
        self.table.numbers_among(column, |row| self.excluded.binary_search(&(row as u32)).is_err())
    }

    pub fn is_outsider(&self, row: u32) -> bool {
        self.outsiders.binary_search(&row).is_ok()
    }

    pub fn origin(&self, row: u32) -> Origin<'a> {
        self.table.row_origin(row as usize)
    }

    /// A refusal that blames one cell.
    pub fn refuse_cell(&self, code: Code, column: usize, row: u32, detail: String) -> Problem {
        Problem::at(code, self.table.place(column, row as usize, detail))
    }

    /// A unit as a message points to it.
    pub fn describe(&self, row: u32) -> String {
        self.describe_at(row, self.origin(row))
    }

    /// The same, with the line that one of its cells came from.
    pub fn describe_cell(&self, column: usize, row: u32) -> String {
        self.describe_at(row, self.table.cell_origin(column, row as usize))
    }

    fn describe_at(&self, row: u32, origin: Origin) -> String {
        let place = format!("row {}, {origin}", row + 1);
        if self.id.is_some() {
            format!("{} ({place})", quoted(&self.name(row)))
        } else {
            format!("the unit in {place}")
        }
    }
}
