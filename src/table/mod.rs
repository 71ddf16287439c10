//! Bytes to a typed table: encodings, dialects, numbers, workbooks.
//!
//! [`read`] works in four steps, each of which notes its guesses in the [`Description`]:
//!
//! 1. [`format`] tells what the bytes are and turns them into [`record::Records`], rows of raw fields.
//! 2. [`layout`] finds the header and the first unit among the first rows.
//! 3. [`fill`] sorts the fields into [`Column`]s, with [`number`] reading each cell and [`decimal`]
//!    settling what a point or a comma means.
//! 4. [`headers`] names the columns and reads their roles, and [`review`] looks for signs of trouble.
//!
//! The resulting [`Table`] is immutable. It is stored as its description and its [`chunks`].

mod builder;
mod chunks;
mod column;
mod decimal;
mod description;
mod fill;
mod format;
mod from_numbers;
mod headers;
mod layout;
mod limits;
mod names;
mod number;
mod options;
mod reading;
mod record;
mod review;
mod sample;
mod select;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::ops::RangeInclusive;

use self::column::Column;
pub use self::description::{ColumnKind, ColumnSummary, Description};
pub use self::limits::memory_estimate;
pub use self::names::{ColumnList, ColumnName};
pub use self::options::{ReadOptions, Roles};
use crate::problem::{Code, Place, Problem};

/// The numbers that are taken for years.
pub const YEARS: RangeInclusive<u32> = 1900..=2100;

/// How many faulty cells an error lists.
const MAX_PLACES: usize = 20;

/// A cell as it was read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell<'a> {
    Missing,
    /// Always finite.
    Number(f64),
    Text(&'a str),
}

#[derive(Debug)]
pub struct Table {
    description: Description,
    /// For each row, the line of the file on which it began.
    lines: Vec<u32>,
    columns: Vec<Column>,
    /// The position of the description's `id_column`.
    id: Option<usize>,
}

/// Reads a file of any supported format, told by its content.
pub fn read(bytes: &[u8], options: &ReadOptions, roles: &Roles) -> Result<Table, Problem> {
    let mut reading = reading::Reading::new(options, bytes.len())?;
    let cells = format::read(bytes, &mut reading)?;
    let mut table = reading.into_table(cells);
    headers::assign_roles(&mut table, roles)?;
    let doubts: Vec<_> = headers::unread_marks(&table).into_iter().chain(review::warnings(&table)).collect();
    table.description.warnings.extend(doubts);
    Ok(table)
}

/// Whether [`read`] should run under a hard limit on memory: true for all but plain text. Other files are unpacked,
/// or parsed by libraries that believe the sizes which a file declares, so their own size does not bound the memory.
pub fn needs_containment(bytes: &[u8]) -> bool {
    format::Container::of(bytes) != format::Container::Plain
}

impl Table {
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// A column's values, NaN where missing. Fails with the line of each cell that is no number.
    pub fn numbers(&self, column: usize) -> Result<&[f64], Problem> {
        let mut words = self.columns[column].words();
        let Some((row, word)) = words.next() else {
            return Ok(self.columns[column].values());
        };
        let name = &self.description.columns[column].name;
        let place = |(row, word)| Place {
            field: None,
            line: Some(self.line(row)),
            column: Some(name.clone()),
            message: format!("{} is not a number.", quoted(word)),
        };
        let errors: Vec<_> = [(row, word)].into_iter().chain(words.by_ref()).take(MAX_PLACES).map(place).collect();
        let detail = format!(
            "Column {} must hold numbers, but line {} has {}{}. Correct the file, leaving a cell empty where \
             the value is unknown, or choose another column.",
            quoted(name),
            self.line(row),
            quoted(word),
            and_more(errors.len() + words.count() - 1, "cell"),
        );
        Err(Problem { code: Code::NotANumber, detail, errors })
    }

    pub fn cell(&self, column: usize, row: usize) -> Cell<'_> {
        let value = self.columns[column].values()[row];
        match self.columns[column].text(row) {
            Some(text) if self.holds_names(column) => Cell::Text(text),
            _ if !value.is_nan() => Cell::Number(value),
            Some(text) if !number::means_missing(text) => Cell::Text(text),
            _ => Cell::Missing,
        }
    }

    /// A cell as the name of a unit or a period; empty if the cell is.
    pub fn label(&self, column: usize, row: usize) -> Cow<'_, str> {
        match self.cell(column, row) {
            Cell::Missing => Cow::Borrowed(""),
            Cell::Text(text) => Cow::Borrowed(text),
            Cell::Number(_) => self.columns[column].spelling(row),
        }
    }

    /// Whether a cell is empty or a marker such as `NA`, even in a column of names.
    pub fn is_missing(&self, column: usize, row: usize) -> bool {
        match self.cell(column, row) {
            Cell::Text(text) => number::means_missing(text),
            cell => cell == Cell::Missing,
        }
    }

    /// The line of the file on which a row, from 0, stood.
    pub fn line(&self, row: usize) -> u64 {
        self.lines[row].into()
    }

    /// Among names, `NA` is Namibia and `007` is not seven.
    fn holds_names(&self, column: usize) -> bool {
        self.id == Some(column) || self.description.columns[column].kind == ColumnKind::Text
    }
}

/// A user's text as it stands in a message: in quotes, on one line, and short.
fn quoted(text: &str) -> String {
    const MAX_CHARS: usize = 60;
    let shown: String = text.chars().take(MAX_CHARS).map(|c| if c.is_control() { ' ' } else { c }).collect();
    let cut = if text.chars().nth(MAX_CHARS).is_some() { "…" } else { "" };
    format!("\"{shown}{cut}\"")
}

/// The tail of a message that shows one example of several.
fn and_more(others: usize, noun: &str) -> String {
    match others {
        0 => String::new(),
        1 => format!(" (and 1 more {noun})"),
        _ => format!(" (and {others} more {noun}s)"),
    }
}
