//! The most used peers.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::bars::{self, Bar};
use super::canvas::{ACCENT, notice, render};
use super::numbers::{count, counted};
use crate::analysis::{Record, Spec};

const TITLE: &str = "Most used peers";
const MAX_BARS: usize = 12;

pub struct PeersPlot {
    /// How many other units have each row among their peers.
    uses: HashMap<u32, u64>,
    /// Otherwise the peers are another dataset's rows, and none is the unit itself.
    own_rows: bool,
}

impl PeersPlot {
    pub fn new(spec: &Spec) -> Self {
        Self { uses: HashMap::new(), own_rows: spec.reference.is_none() }
    }

    pub fn push(&mut self, record: &Record) {
        for peer in record.peers.iter().filter(|peer| !(self.own_rows && peer.row == record.row)) {
            *self.uses.entry(peer.row).or_default() += 1;
        }
    }

    pub fn svg(&self, peer_ids: &BTreeMap<u32, String>, width: u32) -> String {
        if self.uses.is_empty() {
            return notice(width, TITLE, "No unit has another as its peer in these results.");
        }
        let mut ranked: Vec<_> = self.uses.iter().collect();
        ranked.sort_unstable_by_key(|&(row, uses)| (Reverse(uses), row));
        let bar = |&(row, &uses): &(&u32, &u64)| Bar {
            name: peer_ids.get(row).cloned().unwrap_or_else(|| row.to_string()),
            value: uses as f64,
            caption: count(uses),
            colour: ACCENT,
        };
        let bars: Vec<_> = ranked.iter().take(MAX_BARS).map(bar).collect();
        let mut subtitle = String::from("How many other units each is a benchmark for.");
        if ranked.len() > MAX_BARS {
            subtitle += &format!(" The first {MAX_BARS} of {}.", counted(ranked.len(), "peer"));
        }
        render((width, bars::height(width, &subtitle, bars.len())), TITLE, &subtitle, |canvas| {
            bars::draw(canvas, &bars, bars::pitch(canvas, bars.len()))
        })
    }
}
