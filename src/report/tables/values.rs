//! A table for programs, as JSON or CSV, with every digit of its numbers.

use serde::Deserialize;
use serde_json::{Map, Value, json};
use utoipa::ToSchema;

use super::Encoder;
use crate::parts::evidence::{Entry, Header, ResultTable};
use crate::report::csv::{header_line, put_text};
use crate::report::json::{NULL, key, put_string};
use crate::report::text::{put_number, put_separated};

/// A page of one of a job's tables.
#[derive(Deserialize, ToSchema)]
#[allow(dead_code, reason = "the writer makes this JSON directly; a test reads it back into this type")]
#[schema(as = Table, examples(json!({
    "name": "peers", "title": "Peers, and how many units use each", "note": "", "key_columns": 1, "overall": null,
    "columns": [{"name": "peer", "label": "Peer", "kind": "name"}, {"name": "uses", "label": "Benchmark for", "kind": "number"}],
    "offset": 0, "rows": [{"peer": "York", "uses": 12}], "total": 1
})))]
pub struct TablePage {
    pub name: String,
    pub title: String,
    /// Sentences that say how to read it. May be empty.
    pub note: String,
    pub columns: Vec<Header>,
    /// How many of the first columns say which row it is.
    pub key_columns: usize,
    /// A last row for all the others together, if the table has one.
    #[schema(value_type = Option<Object>)]
    pub overall: Option<Map<String, Value>>,
    pub offset: usize,
    /// Each has a number, a text or null under the name of each column.
    #[schema(value_type = Vec<Object>)]
    pub rows: Vec<Map<String, Value>>,
    /// Rows, on all pages.
    pub total: usize,
}

pub struct Json<'t> {
    table: &'t ResultTable<'t>,
    name: &'t str,
    offset: usize,
    keys: Vec<Vec<u8>>,
    has_rows: bool,
}

impl<'t> Json<'t> {
    pub fn new(table: &'t ResultTable<'t>, name: &'t str, offset: usize) -> Self {
        Self {
            table,
            name,
            offset,
            keys: table.columns.iter().map(|column| key(&column.name)).collect(),
            has_rows: false,
        }
    }

    fn put_object(&self, row: &[Entry], out: &mut Vec<u8>) {
        out.push(b'{');
        put_separated(out, b',', self.keys.iter().zip(row), |out, (key, entry)| {
            out.extend_from_slice(key);
            put_entry(out, entry, NULL, put_string);
        });
        out.push(b'}');
    }
}

impl Encoder for Json<'_> {
    fn begin(&mut self, out: &mut Vec<u8>) {
        let ResultTable { title, note, columns, key_columns, overall, .. } = self.table;
        let (name, offset) = (self.name, self.offset);
        let head = json!({"name": name, "title": title, "note": note, "columns": columns, "key_columns": key_columns, "offset": offset});
        let head = head.to_string();
        out.extend(format!(r#"{},"overall":"#, &head[..head.len() - 1]).bytes());
        match overall {
            Some(row) => self.put_object(row, out),
            None => out.extend_from_slice(NULL),
        }
        out.extend_from_slice(br#","rows":["#);
    }

    fn row(&mut self, row: &[Entry], out: &mut Vec<u8>) {
        out.extend_from_slice(if std::mem::replace(&mut self.has_rows, true) { b",\n" } else { b"\n" });
        self.put_object(row, out);
    }

    fn end(&mut self, total: usize, out: &mut Vec<u8>) {
        out.extend(format!("\n],\"total\":{total}}}\n").bytes());
    }
}

pub struct Csv<'t> {
    pub table: &'t ResultTable<'t>,
    pub has_labels: bool,
}

impl Encoder for Csv<'_> {
    fn begin(&mut self, out: &mut Vec<u8>) {
        out.extend(header_line(self.table.columns.iter().map(|it| if self.has_labels { &it.label } else { &it.name })));
    }

    fn row(&mut self, row: &[Entry], out: &mut Vec<u8>) {
        put_csv_row(row, out);
    }

    fn end(&mut self, _: usize, out: &mut Vec<u8>) {
        if let Some(overall) = self.table.overall.as_ref().filter(|_| self.has_labels) {
            self.row(overall, out);
        }
    }
}

pub fn put_csv_row(row: &[Entry], out: &mut Vec<u8>) {
    put_separated(out, b',', row, |out, entry| put_entry(out, entry, b"", put_text));
    out.push(b'\n');
}

fn put_entry(out: &mut Vec<u8>, entry: &Entry, empty: &[u8], put_text: fn(&mut Vec<u8>, &str)) {
    match entry {
        Entry::Empty => out.extend_from_slice(empty),
        Entry::Number(number) => put_number(out, Some(*number), empty),
        Entry::Text(text) => put_text(out, text),
    }
}
