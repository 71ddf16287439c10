//! Results as CSV: a line per unit, with its peers as lists that run in step.

use std::collections::HashMap;

use super::Heading;
use super::columns::{Column, columns};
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
    columns: Vec<Column>,
    layout: Layout,
    peer_ids: HashMap<u32, String>,
}

impl Units {
    pub fn new(heading: Heading) -> Self {
        let (names, columns): (Vec<String>, _) = columns(heading.layout).into_iter().unzip();
        let peer_ids = heading.peer_ids.clone().into_iter().collect();
        Self { header: header_line(names), columns, layout: heading.layout.clone(), peer_ids }
    }

    pub fn push(&mut self, record: &Record, out: &mut Vec<u8>) {
        out.append(&mut self.header);
        put_separated(out, b',', &self.columns, |out, &column| self.put_cell(record, column, out));
        out.push(b'\n');
    }

    pub fn finish(mut self, out: &mut Vec<u8>) {
        out.append(&mut self.header);
    }

    fn put_cell(&self, record: &Record, column: Column, out: &mut Vec<u8>) {
        let (number, peers) = (|out: &mut Vec<u8>, number| put_number(out, number, b""), &record.peers);
        match column {
            Column::Row => put_integer(out, record.row),
            Column::Id => put_text(out, &record.id),
            Column::Status => out.extend_from_slice(status_name(record.status).as_bytes()),
            Column::Score => number(out, record.score),
            Column::Efficiency => number(out, record.efficiency),
            Column::Extra(index) => match record.extras.get(index) {
                Some(Extra::Number(value)) => number(out, Some(*value)),
                Some(Extra::Text(text)) => put_text(out, text),
                Some(Extra::Null) | None => {}
            },
            Column::Class => out.extend_from_slice(record.class.map_or("", class_name).as_bytes()),
            Column::PeerIds => put_texts(out, peers, |peer| self.peer_ids.get(&peer.row).map(String::as_str)),
            Column::PeerRows => put_separated(out, LIST_SEPARATOR, peers, |out, peer| put_integer(out, peer.row)),
            Column::PeerWeights => {
                put_separated(out, LIST_SEPARATOR, peers, |out, peer| number(out, Some(peer.weight)))
            }
            Column::PeerPeriods => put_texts(out, peers, |peer| self.layout.period_of(peer)),
            Column::PeerParts => put_texts(out, peers, |peer| self.layout.part_of(peer)),
            Column::Slack(index) => number(out, record.slacks.get(index).copied()),
            Column::Target(index) => number(out, record.targets.get(index).copied()),
            Column::Weight(index) => number(out, record.weights.get(index).copied()),
            Column::Intercept => number(out, record.intercept),
        }
    }
}

/// One cell with a text for each peer, or its row where it has none.
fn put_texts<'a>(out: &mut Vec<u8>, peers: &[Peer], text_of: impl Fn(&Peer) -> Option<&'a str>) {
    let mut list = String::with_capacity(16 * peers.len());
    for (index, peer) in peers.iter().enumerate() {
        list.extend((index > 0).then_some(char::from(LIST_SEPARATOR)));
        list.push_str(text_of(peer).unwrap_or(itoa::Buffer::new().format(peer.row)));
    }
    put_text(out, &list);
}
