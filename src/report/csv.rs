//! CSV, written so that a spreadsheet takes none of a user's text for a formula.

use super::Heading;
use super::flat::{Cells, FlatRows};
use super::text::{put_integer, put_number, put_separated};
use crate::analysis::Frontier;
use crate::record::Record;

/// What a spreadsheet takes for the start of a formula, with the full-width forms.
const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// Writes a user's text as one cell. An apostrophe goes before what would otherwise be a formula.
pub fn put_text(out: &mut Vec<u8>, text: &str) {
    let quoted = text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r' | b';' | b'\t'));
    if quoted {
        out.push(b'"');
    }
    if text.trim_start().starts_with(FORMULA_STARTS) && !text.parse().is_ok_and(f64::is_finite) {
        out.push(b'\'');
    }
    for piece in text.split_inclusive('"') {
        out.extend_from_slice(piece.as_bytes());
        if piece.ends_with('"') {
            out.push(b'"');
        }
    }
    if quoted {
        out.push(b'"');
    }
}

pub fn header_line(names: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<u8> {
    let mut line = Vec::new();
    put_separated(&mut line, b',', names, |line, name| put_text(line, name.as_ref()));
    line.push(b'\n');
    line
}

/// Phase 1's set, with the columns `row` and `id`.
pub fn frontier_csv(frontier: &Frontier) -> Vec<u8> {
    let mut out = header_line(["row", "id"]);
    for unit in &frontier.units {
        put_integer(&mut out, unit.row);
        out.push(b',');
        put_text(&mut out, &unit.id);
        out.push(b'\n');
    }
    out
}

pub struct Units<'a> {
    /// Empty once it has been written.
    header: Vec<u8>,
    rows: FlatRows<'a>,
}

impl<'a> Units<'a> {
    pub fn new(heading: Heading<'a>) -> Self {
        let rows = FlatRows::new(heading);
        Self { header: header_line(rows.names()), rows }
    }

    pub fn push(&mut self, record: &Record, out: &mut Vec<u8>) {
        out.append(&mut self.header);
        self.rows.put(record, &mut Line(out));
        out.pop();
        out.push(b'\n');
    }

    pub fn finish(mut self, out: &mut Vec<u8>) {
        out.append(&mut self.header);
    }
}

/// Writes each cell with a comma after it.
struct Line<'a>(&'a mut Vec<u8>);

impl Cells for Line<'_> {
    fn integer(&mut self, integer: u32) {
        put_integer(self.0, integer);
        self.0.push(b',');
    }

    fn number(&mut self, number: Option<f64>) {
        put_number(self.0, number, b"");
        self.0.push(b',');
    }

    fn text(&mut self, text: &str) {
        put_text(self.0, text);
        self.0.push(b',');
    }

    fn list(&mut self, list: &[u8]) {
        self.0.extend_from_slice(list);
        self.0.push(b',');
    }
}
