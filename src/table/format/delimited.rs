//! Splitting text into rows and cells: [`Delimited`] yields the records of one [`Dialect`].
//!
//! The `csv` crate is not used here because it cannot split at runs of spaces, takes a quote after
//! padding for text, counts no lines in old Mac files and accepts a quote that is never closed.

use std::borrow::Cow;

use super::text::Text;
use crate::problem::{Code, Problem};
use crate::table::limits::{self, MAX_CELL_BYTES, MAX_COLUMNS, at_line};
use crate::table::record::{Alignment, Field, Records, count_line_ends, trim, unquote};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    /// Each of these bytes ends a cell.
    Separator(u8),
    /// Tabs line the cells up, so several count as one.
    TabRuns,
    /// Any run of spaces and tabs ends a cell.
    Whitespace,
}

impl Dialect {
    pub fn of(separator: u8) -> Self {
        if separator == b' ' { Self::Whitespace } else { Self::Separator(separator) }
    }

    /// The two bytes, often the same, that end a cell.
    pub fn separators(self) -> [u8; 2] {
        match self {
            Self::Separator(byte) => [byte; 2],
            Self::TabRuns => [b'\t'; 2],
            Self::Whitespace => [b' ', b'\t'],
        }
    }
}

#[derive(Clone)]
pub struct Delimited<'a> {
    rest: &'a str,
    line: u64,
    dialect: Dialect,
}

impl<'a> Delimited<'a> {
    pub(super) fn new(text: Text<'a>, dialect: Dialect) -> Self {
        Self { rest: text.content, line: text.first_line, dialect }
    }

    /// The fast path, for a line without quotes in a dialect with a single separator.
    fn split_plain_line(&mut self, length: usize, separator: u8, fields: &mut Vec<Field<'a>>) -> Result<(), Problem> {
        let (line, rest) = self.rest.split_at(length);
        let mut start = 0;
        for end in memchr::memchr_iter(separator, line.as_bytes()).chain([length]) {
            self.push(trim(&line[start..end]).into(), fields)?;
            start = end + 1;
        }
        self.rest = rest;
        Ok(())
    }

    fn split_any_row(&mut self, fields: &mut Vec<Field<'a>>) -> Result<(), Problem> {
        let collapses = self.alignment() == Alignment::Exact;
        loop {
            let cell = match self.take_quoted()? {
                Some(cell) => Some(cell),
                None => {
                    let length = self.rest.bytes().position(|byte| self.ends_cell(byte)).unwrap_or(self.rest.len());
                    let (cell, rest) = self.rest.split_at(length);
                    self.rest = rest;
                    // A leading tab stands for the empty header above the names.
                    let counts = !collapses || (self.dialect == Dialect::TabRuns && fields.is_empty());
                    Some(trim(cell)).filter(|cell| counts || !cell.is_empty()).map(Cow::from)
                }
            };
            if let Some(cell) = cell {
                self.push(cell, fields)?;
            }
            match self.rest.bytes().next() {
                None | Some(b'\r' | b'\n') => return Ok(()),
                Some(_) => self.rest = &self.rest[1..],
            }
        }
    }

    /// Takes the next cell if it is all in quotes. Other quotes, as in `"Big" Bank`, are part of the text.
    fn take_quoted(&mut self) -> Result<Option<Cow<'a, str>>, Problem> {
        let start = self.skip_padding(self.rest);
        // `="007"` is how exports stop Excel from dropping the zeros.
        let start = start.strip_prefix('=').unwrap_or(start);
        if !start.starts_with('"') {
            return Ok(None);
        }
        let (content, after) = unquote(start).ok_or_else(|| self.open_quote())?;
        let after = self.skip_padding(after);
        let line_ends = count_line_ends(content.as_bytes());
        if after.bytes().next().is_some_and(|byte| !self.ends_cell(byte)) {
            return if line_ends == 0 { Ok(None) } else { Err(self.open_quote()) };
        }
        if content.len() > MAX_CELL_BYTES {
            return Err(limits::cell_too_long(self.line));
        }
        self.rest = after;
        self.line += line_ends;
        Ok(Some(match content {
            Cow::Borrowed(content) if line_ends == 0 => trim(content).into(),
            content => trim(&content).replace("\r\n", "\n").replace('\r', "\n").into(),
        }))
    }

    fn skip_padding(&self, text: &'a str) -> &'a str {
        let is_padding = |&byte: &u8| matches!(byte, b' ' | b'\t') && !self.ends_cell(byte);
        &text[text.bytes().take_while(is_padding).count()..]
    }

    #[inline]
    fn ends_cell(&self, byte: u8) -> bool {
        let [one, another] = self.dialect.separators();
        byte == one || byte == another || byte == b'\n' || byte == b'\r'
    }

    #[inline(always)]
    fn push(&self, cell: Cow<'a, str>, fields: &mut Vec<Field<'a>>) -> Result<(), Problem> {
        if cell.len() > MAX_CELL_BYTES {
            return Err(limits::cell_too_long(self.line));
        }
        if fields.len() < MAX_COLUMNS {
            fields.push(Field::Text(cell));
        } else if !cell.is_empty() {
            return Err(limits::too_many_columns(self.line));
        }
        Ok(())
    }

    fn open_quote(&self) -> Problem {
        let detail = format!("A quote opens on line {} and is not closed. Close it or remove it.", self.line);
        at_line(Code::UnreadableFile, self.line, detail)
    }
}

impl<'a> Records<'a> for Delimited<'a> {
    fn next_row(&mut self, fields: &mut Vec<Field<'a>>) -> Result<Option<u64>, Problem> {
        while !self.rest.is_empty() {
            let blank = self.rest.bytes().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
            if blank > 0 {
                self.line += count_line_ends(&self.rest.as_bytes()[..blank]);
                self.rest = &self.rest[blank..];
            }
            let line = self.line;
            fields.clear();
            let stop = memchr::memchr3(b'\n', b'\r', b'"', self.rest.as_bytes()).unwrap_or(self.rest.len());
            match self.dialect {
                Dialect::Separator(separator) if !self.rest[stop..].starts_with('"') => {
                    self.split_plain_line(stop, separator, fields)?;
                }
                _ => self.split_any_row(fields)?,
            }
            if self.dialect == Dialect::Whitespace {
                remove_model_syntax(fields);
            }
            self.rest = self.rest.strip_prefix("\r\n").or_else(|| self.rest.get(1..)).unwrap_or_default();
            self.line += 1;
            if !fields.iter().all(Field::is_empty) {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    fn alignment(&self) -> Alignment {
        match self.dialect {
            Dialect::Separator(_) => Alignment::Counted,
            Dialect::TabRuns | Dialect::Whitespace => Alignment::Exact,
        }
    }
}

/// Removes what a modelling language puts around a row: the `;` that ends a statement, and all of AMPL's
/// `param data: staff rent :=` but the headers. GAMS's `Table data(i,j) 'shops'` becomes a title of one word.
fn remove_model_syntax(fields: &mut Vec<Field>) {
    if let [keyword, name, ..] = &fields[..]
        && keyword.text().eq_ignore_ascii_case("table")
        && name.text().split_once('(').is_some_and(|(_, sets)| sets.contains(','))
    {
        fields.truncate(1);
    }
    let Some(Field::Text(Cow::Borrowed(last))) = fields.last() else { return };
    let is_header = last.ends_with(":=");
    let Some(rest) = last.strip_suffix(":=").or(last.strip_suffix(';')) else { return };
    fields.pop();
    fields.extend((!rest.is_empty()).then(|| Field::Text(rest.into())));
    if let Some(colon) = fields.iter().rposition(|field| is_header && field.text().ends_with(':')) {
        fields.drain(..=colon);
    }
}
