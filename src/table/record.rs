//! What every format is reduced to: [`Records`], a restartable stream of rows of [`Field`]s.

use std::borrow::Cow;

use crate::problem::Problem;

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

/// What it means when rows differ in their number of fields.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Alignment {
    /// Nothing: each cell has an address, as in a workbook.
    Addressed,
    /// Cells are counted off by separators. A long row has shifted; a short one may lack only its end.
    Counted,
    /// An empty cell leaves no trace, so any other width makes a row unreadable.
    Exact,
}

/// The rows of a file that are not blank. A clone goes on from the same place.
pub trait Records<'a>: Clone {
    /// Replaces `fields` by the next row, and gives the line on which it begins.
    fn next_row(&mut self, fields: &mut Vec<Field<'a>>) -> Result<Option<u64>, Problem>;

    fn alignment(&self) -> Alignment;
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
