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
//! [`prepare`] then makes one table of several, chooses its rows and computes columns, if the user asks for that.
//! The resulting [`Table`] is immutable. It is stored as its description and its [`chunks`].

mod assemble;
mod band;
mod builder;
mod chunks;
mod collation;
mod column;
mod condition;
mod dates;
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
mod keys;
mod layout;
mod levels;
mod limits;
mod marks;
mod named_columns;
mod names;
mod number;
mod occurrences;
mod options;
mod origin;
mod periods;
pub mod prepare;
mod reading;
mod record;
mod review;
mod roles;
mod rows_below;
mod sample;
mod select;
mod signature;
mod summary;
#[cfg(test)]
mod tests;
mod unit_names;
mod units;
mod wording;

use std::borrow::Cow;
use std::sync::OnceLock;

use self::assemble::Unassigned;
pub use self::collation::Collation;
use self::column::Column;
pub use self::condition::{Condition, ambiguous_dates, without_backticks};
pub use self::description::{ColumnKind, ColumnSummary, Description, Holds, PreparedStep};
pub use self::fold::{Search, compare_in_any_case, fold, search_key};
pub use self::limits::memory_estimate;
pub use self::named_columns::NamedColumn;
pub use self::names::{ColumnList, ColumnName};
pub use self::options::{ReadOptions, Roles};
pub use self::origin::Origin;
use self::origin::Trails;
pub use self::periods::{YEARS, month_in};
use self::signature::Signature;
use self::wording::{and_more, quoted};
use crate::problem::{Code, Problem};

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
    /// Empty if `lines` says where every cell came from.
    trails: Trails,
    /// The position of the description's `id_column`.
    id: Option<usize>,
    /// Made when a request first names a column.
    name_index: OnceLock<select::NameIndex>,
}

/// Reads a file of any supported format, told by its content.
pub fn read(bytes: &[u8], options: &ReadOptions, roles: &Roles) -> Result<Table, Problem> {
    Unassigned::of_file(bytes, options, &[])?.finish(roles)
}

/// Whether [`read`] should run under a hard limit on memory: true for all but plain text. Other files are unpacked,
/// or parsed by libraries that believe the sizes which a file declares, so their own size does not bound the memory.
pub fn needs_containment(bytes: &[u8]) -> bool {
    Signature::of(bytes) != Signature::Plain
}

impl Table {
    fn new(description: Description, lines: Vec<u32>, columns: Vec<Column>, id: Option<usize>) -> Self {
        Self { description, lines, columns, trails: Trails::default(), id, name_index: OnceLock::new() }
    }

    pub fn description(&self) -> &Description {
        &self.description
    }

    /// A column's values, NaN where missing. Fails with the line of each cell that is no number.
    pub fn numbers(&self, column: usize) -> Result<&[f64], Problem> {
        self.numbers_among(column, |_| true)
    }

    /// The same, but only the rows that `matters` need be numbers. Text in any other is NaN.
    pub fn numbers_among(&self, column: usize, matters: impl Fn(usize) -> bool) -> Result<&[f64], Problem> {
        let mut words = self.columns[column].words().filter(|&(row, _)| matters(row));
        let Some((row, word)) = words.next() else { return Ok(self.values(column)) };
        let place = |(row, word)| self.place(column, row, format!("{} is not a number.", quoted(word)));
        let errors: Vec<_> = [(row, word)].into_iter().chain(words.by_ref()).take(MAX_PLACES).map(place).collect();
        let detail = format!(
            "Column {} must hold numbers, but {} has {}{}. Correct the cell, in the file or with `set`; list the word in \
             `missing_words` if it means that the value is unknown; or choose another column.",
            quoted(&self.description.columns[column].name),
            self.cell_origin(column, row),
            quoted(word),
            and_more(errors.len() + words.count() - 1, "cell"),
        );
        Err(Problem { code: Code::NotANumber, detail, errors })
    }

    /// A column's numbers, and NaN for every other cell. Under value labels they are the numbers that the labels display.
    pub fn values(&self, column: usize) -> &[f64] {
        self.columns[column].values()
    }

    pub fn cell(&self, column: usize, row: usize) -> Cell<'_> {
        let value = self.columns[column].values()[row];
        match self.columns[column].text(row) {
            Some(text) if self.holds_names(column) => Cell::Text(text),
            Some(text) if self.columns[column].holds == Some(Holds::Codes) && !value.is_nan() => Cell::Text(text),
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
        self.columns[column].is_missing(row)
    }

    /// The number in a cell, even where it is shown as a code. A code too long for an `f64` is none.
    pub fn quantity(&self, column: usize, row: usize) -> Option<f64> {
        let is_code = self.columns[column].holds == Some(Holds::Codes);
        match self.cell(column, row) {
            Cell::Number(number) => Some(number),
            Cell::Text(text) if is_code && text.len() <= number::EXACT_DIGITS => {
                Some(self.values(column)[row]).filter(|value| !value.is_nan())
            }
            _ => None,
        }
    }

    /// Whether a column's cells keep their spelling: among names, `NA` may be Namibia and `007` is not seven.
    fn holds_names(&self, column: usize) -> bool {
        self.id == Some(column) || self.description.columns[column].kind == ColumnKind::Text
    }
}
