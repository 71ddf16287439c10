//! What every format is reduced to: [`Records`], a restartable stream of rows of [`Field`]s.

use std::borrow::Cow;

use crate::problem::{Code, Problem};

/// A cell before its meaning is known.
#[derive(Clone, Debug, PartialEq)]
pub enum Field<'a> {
    /// Trimmed, and empty for an empty cell.
    Text(Cow<'a, str>),
    /// A finite value from a format that has numbers of its own.
    Number(f64),
}

impl Field<'_> {
    pub const EMPTY: Self = Self::Text(Cow::Borrowed(""));

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Text(text) if text.is_empty())
    }

    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Text(text) => Cow::Borrowed(text),
            Self::Number(value) => Cow::Owned(value.to_string()),
        }
    }
}

/// How a format puts cells in columns, which decides what a row with too few or too many of them means.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Alignment {
    /// Each cell says which column it is in, as in a workbook, so a row may have any length.
    Addressed,
    /// Each separator moves on one column. A long row has shifted, but a short one may just lack its last cells.
    Counted,
    /// Runs of separators count as one, so an empty cell leaves no trace, and every row must have the same length.
    Exact,
}

/// The rows of a file that are not blank. A clone goes on from the same place.
pub trait Records<'a>: Clone {
    /// Replaces `fields` by the next row, and gives the line on which it begins.
    fn next_row(&mut self, fields: &mut Vec<Field<'a>>) -> Result<Option<u64>, Problem>;

    fn alignment(&self) -> Alignment;
}

pub fn no_rows() -> Problem {
    Problem::new(Code::NoRows, "The file has no rows of data. It needs a line for each unit, below the header.")
}

/// Removes padding, along with the invisible characters that exports and copying leave around text.
#[inline]
pub fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => text,
        _ => text.trim_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\0' | '\x1a' | '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}')
        }),
    }
}

/// Splits text that opens with a double quote into what is quoted and what follows the closing quote.
pub fn unquote(text: &str) -> Option<(Cow<'_, str>, &str)> {
    let inner = text.strip_prefix('"')?;
    let mut from = 0;
    loop {
        let quote = from + memchr::memchr(b'"', &inner.as_bytes()[from..])?;
        let (content, after) = (&inner[..quote], &inner[quote + 1..]);
        if !after.starts_with('"') {
            return Some((if from == 0 { content.into() } else { content.replace("\"\"", "\"").into() }, after));
        }
        from = quote + 2;
    }
}

/// The number of line ends, of any kind.
pub fn count_line_ends(text: &[u8]) -> u64 {
    let ends_line = |&at: &usize| text[at] == b'\n' || text.get(at + 1) != Some(&b'\n');
    memchr::memchr2_iter(b'\n', b'\r', text).filter(ends_line).count() as u64
}
