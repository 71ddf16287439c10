//! Bytes to a typed table: encodings, dialects, numbers, workbooks.
//!
//! [`read`] works in five steps, each of which notes its guesses in the [`Description`]:
//!
//! 1. [`format`] tells what the bytes are and turns them into [`record::Records`], rows of raw fields.
//! 2. [`extent`] finds the header and the first unit among the first rows.
//! 3. [`layout`] rearranges a file that does not have a row for each unit, if the user asks for that.
//! 4. [`fill`] sorts the fields into [`Column`]s, with [`number`] reading each cell and [`decimal`]
//!    settling what a point or a comma means.
//! 5. [`assemble`] names the columns, gives them [`roles`], and has [`review`] look for signs of trouble.
//!
//! The resulting [`Table`] is immutable. It is stored as its description and its [`chunks`].

mod assemble;
mod band;
mod builder;
mod chunks;
mod column;
mod decimal;
mod description;
mod digest;
mod extent;
mod fill;
mod fold;
mod format;
mod from_numbers;
mod grid;
mod headers;
mod layout;
mod limits;
mod marks;
mod named_columns;
mod names;
mod number;
mod occurrences;
mod options;
mod periods;
mod reading;
mod record;
mod review;
mod roles;
mod sample;
mod select;
mod signature;
#[cfg(test)]
mod tests;
mod unit_names;
mod units;
mod wording;

use std::borrow::Cow;
use std::sync::OnceLock;

use self::column::Column;
pub use self::description::{ColumnKind, ColumnSummary, Description};
pub use self::limits::memory_estimate;
pub use self::named_columns::NamedColumn;
pub use self::names::{ColumnList, ColumnName};
pub use self::options::{ReadOptions, Roles};
pub use self::periods::YEARS;
use self::reading::Reading;
use self::signature::Signature;
use self::wording::{and_more, quoted};
use crate::problem::{Code, Place, Problem};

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
    /// Made when a request first names a column.
    name_index: OnceLock<select::NameIndex>,
}

/// Reads a file of any supported format, told by its content.
pub fn read(bytes: &[u8], options: &ReadOptions, roles: &Roles) -> Result<Table, Problem> {
    let mut reading = Reading::new(options, limits::unpacked_allowance(bytes.len()))?;
    let (table, digest) =
        digest::with_digest(bytes, || assemble::table(format::read(bytes, &mut reading)?, reading, roles));
    let mut table = table?;
    table.description.sha256 = Some(digest);
    Ok(table)
}

/// Makes a table of columns in memory, with the default roles, unit names and warnings that a file of them would get.
/// A row's line is its number, from 1.
pub fn from_columns(columns: &[NamedColumn], options: &ReadOptions, roles: &Roles) -> Result<Table, Problem> {
    options.forbid(&["sheet", "encoding", "separator", "header_row"], "a table in memory")?;
    let mut reading = Reading::new(options, limits::MAX_UNPACKED_BYTES)?;
    reading.read_as.format = description::FileFormat::Memory;
    let filled = named_columns::read(columns, &mut reading)?;
    assemble::table(filled, reading, roles)
}

/// Whether [`read`] should run under a hard limit on memory: true for all but plain text. Other files are unpacked,
/// or parsed by libraries that believe the sizes which a file declares, so their own size does not bound the memory.
pub fn needs_containment(bytes: &[u8]) -> bool {
    Signature::of(bytes) != Signature::Plain
}

impl Table {
    fn new(description: Description, lines: Vec<u32>, columns: Vec<Column>, id: Option<usize>) -> Self {
        Self { description, lines, columns, id, name_index: OnceLock::new() }
    }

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

    /// Whether a column's cells keep their spelling: among names, `NA` may be Namibia and `007` is not seven.
    fn holds_names(&self, column: usize) -> bool {
        self.id == Some(column) || self.description.columns[column].kind == ColumnKind::Text
    }
}
