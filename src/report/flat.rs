//! A record as a row of the [`columns`], for CSV and Parquet. Its peers are lists that run in step.

use std::collections::HashMap;

use super::Heading;
use super::text::{put_integer, put_number, put_separated};
use crate::dea::Extra;
use crate::parts::declare::Field;
use crate::parts::evidence::Attribute;
use crate::parts::evidence::{Column, Kind, columns};
use crate::record::{Layout, Peer, Record};
use crate::record::{class_name, status_name};
use crate::table::Cell;

/// Not a semicolon, which many spreadsheets take for the end of a cell.
const LIST_SEPARATOR: u8 = b'|';

/// Takes a row's cells from left to right. `None` and empty text are empty cells.
pub trait Cells {
    fn integer(&mut self, integer: u32);
    fn number(&mut self, number: Option<f64>);
    fn text(&mut self, text: &str);
    /// Text that is only numbers and separators, and so needs no escaping.
    fn list(&mut self, list: &[u8]);
}

pub struct FlatRows<'a> {
    columns: Vec<(String, Column)>,
    /// The dataset's columns, which come last.
    data: Vec<(String, &'a Attribute<'a>)>,
    layout: &'a Layout,
    fields: &'a [&'a Field],
    peer_ids: HashMap<u32, &'a str>,
}

impl<'a> FlatRows<'a> {
    pub fn new(Heading { job, with, .. }: Heading<'a>) -> Self {
        let layout = job.layout();
        let peer_ids = job.records.peer_ids().iter().map(|(&row, id)| (row, id.as_str())).collect();
        let data = with.iter().map(|column| (column.header(layout), column)).collect();
        Self { columns: columns(layout), data, layout, fields: job.fields, peer_ids }
    }

    pub fn names(&self) -> impl Iterator<Item = String> {
        self.typed_names().into_iter().map(|(name, _)| name)
    }

    pub fn typed_names(&self) -> Vec<(String, Kind)> {
        let kind = |column: &Attribute| if column.holds_only_numbers() { Kind::Number } else { Kind::Text };
        let data = self.data.iter().map(|(name, column)| (name.clone(), kind(column)));
        self.columns
            .iter()
            .map(|(name, column)| (name.clone(), column.kind(self.layout, self.fields)))
            .chain(data)
            .collect()
    }

    pub fn put(&self, record: &Record, cells: &mut impl Cells) {
        let peers = &record.peers;
        for &(_, column) in &self.columns {
            match column {
                Column::Row => cells.integer(record.row),
                Column::Id => cells.text(&record.id),
                Column::Status => cells.text(status_name(record.status)),
                Column::Score => cells.number(record.score),
                Column::Efficiency => cells.number(record.efficiency),
                Column::Extra(index) => match record.extras.get(index) {
                    Some(Extra::Number(value)) => cells.number(Some(*value)),
                    Some(Extra::Text(text)) => cells.text(text),
                    Some(Extra::Null) | None => cells.number(None),
                },
                Column::Class => cells.text(record.class.map_or("", class_name)),
                Column::PeerIds => cells.text(&texts(peers, |peer| self.peer_ids.get(&peer.row).copied())),
                Column::PeerRows => cells.list(&numbers(peers, |out, peer| put_integer(out, peer.row))),
                Column::PeerWeights => cells.list(&numbers(peers, |out, peer| put_number(out, Some(peer.weight), b""))),
                Column::PeerPeriods => cells.text(&texts(peers, |peer| self.layout.period_of(peer))),
                Column::PeerParts => cells.text(&texts(peers, |peer| self.layout.part_of(peer))),
                Column::Slack(index) => cells.number(record.slacks.get(index).copied()),
                Column::Target(index) => cells.number(record.targets.get(index).copied()),
                Column::Weight(index) => cells.number(record.weights.get(index).copied()),
                Column::Intercept => cells.number(record.intercept),
                Column::TradeOff(index) => cells.number(record.trade_offs.get(index).copied()),
            }
        }
        for (_, column) in &self.data {
            match column.value(record) {
                Cell::Text(text) => cells.text(text),
                Cell::Number(number) if !column.holds_only_numbers() => cells.text(&number.to_string()),
                _ => cells.number(column.number(record)),
            }
        }
    }
}

/// Room for a peer's name or weight, so that a list is seldom allocated twice.
const BYTES_PER_PEER: usize = 24;

fn numbers(peers: &[Peer], put: impl FnMut(&mut Vec<u8>, &Peer)) -> Vec<u8> {
    let mut list = Vec::with_capacity(BYTES_PER_PEER * peers.len());
    put_separated(&mut list, LIST_SEPARATOR, peers, put);
    list
}

/// A text for each peer, or its row where it has none.
fn texts<'a>(peers: &[Peer], text_of: impl Fn(&Peer) -> Option<&'a str>) -> String {
    let mut list = String::with_capacity(BYTES_PER_PEER * peers.len());
    for (index, peer) in peers.iter().enumerate() {
        list.extend((index > 0).then_some(char::from(LIST_SEPARATOR)));
        list.push_str(text_of(peer).unwrap_or(itoa::Buffer::new().format(peer.row)));
    }
    list
}
