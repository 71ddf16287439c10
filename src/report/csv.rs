//! Results as CSV: a line per unit, with its peers as three lists that run in step.

use std::collections::HashMap;

use super::Heading;
use super::text::{class_name, put_integer, put_number, status_name};
use crate::analysis::{Extra, Frontier, Layout, Peer, Record};

/// Not a semicolon, which many spreadsheets take for the end of a cell.
const LIST_SEPARATOR: u8 = b'|';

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

pub fn put_separated<T>(
    out: &mut Vec<u8>,
    separator: u8,
    items: impl IntoIterator<Item = T>,
    mut put: impl FnMut(&mut Vec<u8>, T),
) {
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.push(separator);
        }
        put(out, item);
    }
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

pub struct Units {
    /// Empty once it has been written.
    header: Vec<u8>,
    layout: Layout,
    peer_ids: HashMap<u32, String>,
    /// Reused for each unit's list of peers.
    peer_names: String,
}

impl Units {
    pub fn new(heading: Heading) -> Self {
        Self {
            header: header_line(column_names(heading.layout)),
            layout: heading.layout.clone(),
            peer_ids: heading.peer_ids.clone().into_iter().collect(),
            peer_names: String::new(),
        }
    }

    pub fn push(&mut self, record: &Record, out: &mut Vec<u8>) {
        out.append(&mut self.header);
        put_integer(out, record.row);
        out.push(b',');
        put_text(out, &record.id);
        out.push(b',');
        out.extend_from_slice(status_name(record.status).as_bytes());
        put_next_number(out, record.score);
        put_next_number(out, record.efficiency);
        for index in 0..self.layout.extras.len() {
            out.push(b',');
            match record.extras.get(index) {
                Some(Extra::Number(number)) => put_number(out, Some(*number), b""),
                Some(Extra::Text(text)) => put_text(out, text),
                Some(Extra::Null) | None => {}
            }
        }
        if self.layout.has_projection {
            out.push(b',');
            out.extend_from_slice(record.class.map_or("", class_name).as_bytes());
            self.put_peers(&record.peers, out);
            self.put_by_variable(&record.slacks, out);
            self.put_by_variable(&record.targets, out);
        }
        if self.layout.has_weights {
            self.put_by_variable(&record.weights, out);
            put_next_number(out, record.intercept);
        }
        out.push(b'\n');
    }

    pub fn finish(mut self, out: &mut Vec<u8>) {
        out.append(&mut self.header);
    }

    fn put_peers(&mut self, peers: &[Peer], out: &mut Vec<u8>) {
        self.peer_names.clear();
        for (index, peer) in peers.iter().enumerate() {
            if index > 0 {
                self.peer_names.push(LIST_SEPARATOR.into());
            }
            match self.peer_ids.get(&peer.row) {
                Some(id) => self.peer_names.push_str(id),
                None => self.peer_names.push_str(itoa::Buffer::new().format(peer.row)),
            }
        }
        out.push(b',');
        put_text(out, &self.peer_names);
        out.push(b',');
        put_separated(out, LIST_SEPARATOR, peers, |out, peer| put_integer(out, peer.row));
        out.push(b',');
        put_separated(out, LIST_SEPARATOR, peers, |out, peer| put_number(out, Some(peer.weight), b""));
    }

    fn put_by_variable(&self, values: &[f64], out: &mut Vec<u8>) {
        for index in 0..self.layout.variables.len() {
            put_next_number(out, values.get(index).copied());
        }
    }
}

fn put_next_number(out: &mut Vec<u8>, number: Option<f64>) {
    out.push(b',');
    put_number(out, number, b"");
}

fn column_names(layout: &Layout) -> Vec<String> {
    let by_variable = |prefix: &'static str| layout.variables.iter().map(move |name| format!("{prefix}_{name}"));
    let mut names = ["row", "id", "status", "score", "efficiency"].map(String::from).to_vec();
    names.extend(layout.extras.iter().cloned());
    if layout.has_projection {
        names.extend(["class", "peers", "peer_rows", "peer_weights"].map(String::from));
        names.extend(by_variable("slack").chain(by_variable("target")));
    }
    if layout.has_weights {
        names.extend(by_variable("weight").chain(["intercept".into()]));
    }
    names
}
