//! Results as JSON, in the shape of [`ResultsPage`](super::ResultsPage).
//!
//! Keys and peers' names recur in every record, so they are escaped once and copied.

use std::collections::HashMap;

use super::Heading;
use super::text::{put_integer, put_number, put_separated};
use crate::dea::Extra;
use crate::dea::Status;
use crate::parts::evidence::Attribute;
use crate::record::{Distance, Layout, Peer, Record};
use crate::record::{class_name, status_name};
use crate::table::Cell;

pub const NULL: &[u8] = b"null";

/// An object whose last member is an array with an item per line.
pub struct Envelope {
    /// Everything up to the array's first item, until it has been written.
    opening: Option<String>,
}

impl Envelope {
    pub fn new(opening: String) -> Self {
        Self { opening: Some(opening) }
    }

    pub fn start_item(&mut self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.opening.take().as_deref().unwrap_or(",").as_bytes());
        out.push(b'\n');
    }

    pub fn finish(self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.opening.as_deref().unwrap_or("\n").as_bytes());
        out.extend_from_slice(b"]}\n");
    }
}

pub fn put_string(out: &mut Vec<u8>, text: &str) {
    serde_json::to_writer(out, text).expect("a string can be written to memory");
}

pub struct Units<'a> {
    envelope: Envelope,
    /// `"name":` for each of the layout's variables.
    variable_keys: Vec<Vec<u8>>,
    extra_keys: Vec<Vec<u8>>,
    /// Each peer's object up to its weight, by row.
    peer_openings: HashMap<u32, Vec<u8>>,
    layout: &'a Layout,
    /// The dataset's columns, each after its key.
    data: Vec<(Vec<u8>, &'a Attribute<'a>)>,
}

impl<'a> Units<'a> {
    pub fn new(heading: Heading<'a>) -> Self {
        let Heading { job, with, total, offset, .. } = heading;
        let (layout, peer_ids) = (job.layout(), job.records.peer_ids());
        Self {
            envelope: Envelope::new(format!(r#"{{"total":{total},"offset":{offset},"units":["#)),
            variable_keys: layout.variables.iter().map(|name| key(name)).collect(),
            extra_keys: layout.extras.iter().map(|name| key(name)).collect(),
            peer_openings: peer_ids.iter().map(|(&row, id)| (row, peer_opening(row, id))).collect(),
            layout,
            data: with.iter().map(|column| (key(&column.name), column)).collect(),
        }
    }

    pub fn push(&mut self, record: &Record, out: &mut Vec<u8>) {
        self.envelope.start_item(out);
        out.extend_from_slice(br#"{"row":"#);
        put_integer(out, record.row);
        out.extend_from_slice(br#","id":"#);
        put_string(out, &record.id);
        out.extend_from_slice(br#","status":"#);
        put_string(out, status_name(record.status));
        out.extend_from_slice(br#","score":"#);
        put_number(out, record.score, NULL);
        out.extend_from_slice(br#","efficiency":"#);
        put_number(out, record.efficiency, NULL);
        for (key, extra) in self.extra_keys.iter().zip(&record.extras) {
            out.push(b',');
            out.extend_from_slice(key);
            match extra {
                Extra::Null => out.extend_from_slice(NULL),
                Extra::Number(number) => put_number(out, Some(*number), NULL),
                Extra::Text(text) => put_string(out, text),
            }
        }
        if self.layout.has_projection {
            self.put_projection(record, out);
        }
        if self.layout.has_weights {
            self.put_hyperplane(&record.weights, record.intercept, out);
            self.put_trade_offs(&record.trade_offs, out);
        }
        if !record.distances.is_empty() {
            out.extend_from_slice(br#","distances":{"#);
            put_separated(out, b',', &record.distances, |out, distance| self.put_distance(distance, out));
            out.push(b'}');
        }
        if !self.data.is_empty() {
            out.extend_from_slice(br#","data":{"#);
            put_separated(out, b',', &self.data, |out, (key, column)| {
                out.extend_from_slice(key);
                match column.value(record) {
                    Cell::Text(text) => put_string(out, text),
                    _ => put_number(out, column.number(record), NULL),
                }
            });
            out.push(b'}');
        }
        out.push(b'}');
    }

    pub fn finish(self, out: &mut Vec<u8>) {
        self.envelope.finish(out);
    }

    fn put_projection(&self, record: &Record, out: &mut Vec<u8>) {
        out.extend_from_slice(br#","class":"#);
        match record.class {
            Some(class) => put_string(out, class_name(class)),
            None => out.extend_from_slice(NULL),
        }
        out.extend_from_slice(br#","peers":"#);
        match record.status {
            Status::Ok => self.put_peers(&record.peers, out),
            _ => out.extend_from_slice(NULL),
        }
        out.extend_from_slice(br#","slacks":"#);
        self.put_by_variable(&record.slacks, out);
        out.extend_from_slice(br#","targets":"#);
        self.put_by_variable(&record.targets, out);
    }

    fn put_hyperplane(&self, weights: &[f64], intercept: Option<f64>, out: &mut Vec<u8>) {
        out.extend_from_slice(br#","weights":"#);
        self.put_by_variable(weights, out);
        out.extend_from_slice(br#","intercept":"#);
        put_number(out, intercept, NULL);
    }

    /// Those that are used, in a job that has a proof and weight restrictions.
    fn put_trade_offs(&self, amounts: &[f64], out: &mut Vec<u8>) {
        if self.layout.trade_offs().is_empty() {
            return;
        }
        out.extend_from_slice(br#","trade_offs":["#);
        let used = self.layout.trade_offs().iter().zip(amounts).filter(|&(_, &amount)| amount > 0.0);
        put_separated(out, b',', used, |out, (trade_off, &amount)| {
            out.extend_from_slice(br#"{"restriction":"#);
            put_integer(out, trade_off.restriction as u32);
            out.extend_from_slice(br#","bound":"#);
            put_string(out, &trade_off.bound);
            out.extend_from_slice(br#","amount":"#);
            put_number(out, Some(amount), NULL);
            out.push(b'}');
        });
        out.push(b']');
    }

    fn put_distance(&self, distance: &Distance, out: &mut Vec<u8>) {
        put_string(out, &distance.name);
        out.extend_from_slice(br#":{"status":"#);
        put_string(out, status_name(distance.status));
        out.extend_from_slice(br#","score":"#);
        put_number(out, distance.score, NULL);
        out.extend_from_slice(br#","peers":["#);
        put_separated(out, b',', &distance.peers, |out, peer| {
            out.extend_from_slice(br#"{"row":"#);
            put_integer(out, peer.row);
            out.extend_from_slice(br#","weight":"#);
            put_number(out, Some(peer.weight), NULL);
            out.extend_from_slice(if peer.part == 1 { br#","state":"idle"}"# } else { b"}" });
        });
        out.push(b']');
        self.put_hyperplane(&distance.weights, distance.intercept, out);
        self.put_trade_offs(&distance.trade_offs, out);
        out.push(b'}');
    }

    fn put_peers(&self, peers: &[Peer], out: &mut Vec<u8>) {
        out.push(b'[');
        for (index, peer) in peers.iter().enumerate() {
            if index > 0 {
                out.push(b',');
            }
            match self.peer_openings.get(&peer.row) {
                Some(opening) => out.extend_from_slice(opening),
                None => out.extend(peer_opening(peer.row, &peer.row.to_string())),
            }
            put_number(out, Some(peer.weight), NULL);
            let part_field = self.layout.peer_parts.as_ref().map_or("", |parts| &parts.field);
            for (field, text) in [("period", self.layout.period_of(peer)), (part_field, self.layout.part_of(peer))] {
                if let Some(text) = text {
                    out.push(b',');
                    put_string(out, field);
                    out.push(b':');
                    put_string(out, text);
                }
            }
            out.push(b'}');
        }
        out.push(b']');
    }

    fn put_by_variable(&self, values: &[f64], out: &mut Vec<u8>) {
        if values.is_empty() {
            return out.extend_from_slice(NULL);
        }
        for (index, (key, &value)) in self.variable_keys.iter().zip(values).enumerate() {
            out.push(if index == 0 { b'{' } else { b',' });
            out.extend_from_slice(key);
            put_number(out, Some(value), NULL);
        }
        out.push(b'}');
    }
}

pub fn key(name: &str) -> Vec<u8> {
    let mut key = Vec::new();
    put_string(&mut key, name);
    key.push(b':');
    key
}

fn peer_opening(row: u32, id: &str) -> Vec<u8> {
    let mut opening = format!(r#"{{"row":{row},"id":"#).into_bytes();
    put_string(&mut opening, id);
    opening.extend_from_slice(br#","weight":"#);
    opening
}
