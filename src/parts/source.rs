//! One table's cells, as a job uses them.

use std::borrow::Cow;

use crate::table::Table;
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
    /// Rows that the job leaves out by name.
    pub excluded: Vec<u32>,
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

    pub fn line(&self, row: u32) -> u64 {
        self.table.line(row as usize)
    }

    /// A unit as a message points to it.
    pub fn describe(&self, row: u32) -> String {
        let place = format!("row {}, line {}", row + 1, self.line(row));
        if self.id.is_some() {
            format!("{} ({place})", quoted(&self.name(row)))
        } else {
            format!("the unit in {place}")
        }
    }
}
