//! One line of a job's results, and what says which fields it has.

mod packing;
mod summary;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use self::packing::RECORD_FORMAT;
pub use self::summary::Summary;
use crate::dea::{Class, Extra, Status};
use crate::problem::Problem;

/// A job's records, wherever they are kept. A position counts them in row order, from 0.
pub trait Records {
    fn layout(&self) -> &Layout;

    /// The name of every unit that is someone's peer, by its row.
    fn peer_ids(&self) -> &BTreeMap<u32, String>;

    fn count(&self) -> usize;

    /// Shows `visit` the records at `positions`, which ascend, or else all of them.
    fn read(&self, positions: Option<Vec<u32>>, visit: &mut dyn FnMut(&Record)) -> Result<(), Problem>;
}

/// Which fields a job's records have. Those it has are null for a unit whose status is not `ok`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    /// The names behind slacks, targets and weights: inputs, outputs, undesirable outputs, then links.
    pub variables: Vec<String>,
    pub inputs: usize,
    pub outputs: usize,
    /// How many of the last variables pass between the divisions of a network. Neither more nor less of one is better.
    #[serde(default)]
    pub links: usize,
    /// Class, peers, slacks and targets.
    pub has_projection: bool,
    /// Weights and intercept.
    pub has_weights: bool,
    /// The names of the model's further fields, such as `period` or `scale_efficiency`.
    pub extras: Vec<String>,
    /// Those of the extras whose columns stand last in a flat table.
    #[serde(default)]
    pub last_in_csv: Vec<String>,
    /// In a panel with peers, the labels that a peer's `period` picks from.
    #[serde(default)]
    pub peer_periods: Vec<String>,
    /// The labels of the periods in order, if the dataset gives them one that the labels do not show.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub period_order: Vec<String>,
    #[serde(default)]
    pub peer_parts: Option<PeerParts>,
    /// For a job with `proof`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub proof: Option<ProofContents>,
}

/// The several ways in which one unit can be a peer: in one division of a network, or active or idle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PeerParts {
    /// What results call them.
    pub field: String,
    /// The names that a peer's `part` picks from.
    pub names: Vec<String>,
}

/// What the results of a job with `proof` hold beyond those of the same job without. It is stored with them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ProofContents {
    /// The bound behind each of a result's trade-offs.
    pub trade_offs: Vec<TradeOff>,
    /// Whether the results have weights only for the proof's sake.
    pub adds_weights: bool,
}

/// The bound of a weight restriction that a trade-off stands for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TradeOff {
    /// Its place in `weight_restrictions`, from 1.
    pub restriction: usize,
    /// `min` or `max`.
    pub bound: String,
}

impl Layout {
    /// The bounds behind each record's trade-offs. There are none without a proof.
    pub fn trade_offs(&self) -> &[TradeOff] {
        self.proof.as_ref().map_or(&[], |proof| &proof.trade_offs)
    }

    pub fn period_of(&self, peer: &Peer) -> Option<&str> {
        self.peer_periods.get(peer.period as usize).map(String::as_str)
    }

    pub fn part_of(&self, peer: &Peer) -> Option<&str> {
        self.peer_parts.as_ref()?.names.get(usize::from(peer.part)).map(String::as_str)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Peer {
    /// From 1, in the reference dataset if the job has one.
    pub row: u32,
    pub weight: f64,
    /// See [`Layout::period_of`].
    pub period: u32,
    /// See [`Layout::part_of`].
    pub part: u8,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Record {
    /// From 1.
    pub row: u32,
    /// The unit's name, or its row where it has none.
    pub id: String,
    pub status: Status,
    pub score: Option<f64>,
    pub efficiency: Option<f64>,
    pub class: Option<Class>,
    pub peers: Vec<Peer>,
    /// One for each of the layout's variables, or none. Likewise targets and weights.
    pub slacks: Vec<f64>,
    pub targets: Vec<f64>,
    pub weights: Vec<f64>,
    pub intercept: Option<f64>,
    /// One for each of the layout's extras.
    pub extras: Vec<Extra>,
    /// One for each of the trade-offs of the layout's proof, or none.
    pub trade_offs: Vec<f64>,
    /// For a job with `proof`.
    pub distances: Vec<Distance>,
}

/// A further score that a record's own, or one of its extras, is made of, with its proof.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Distance {
    pub name: String,
    pub status: Status,
    pub score: Option<f64>,
    /// They have no period, and a part of 1 is an idle peer's.
    pub peers: Vec<Peer>,
    pub weights: Vec<f64>,
    pub intercept: Option<f64>,
    pub trade_offs: Vec<f64>,
}

pub fn status_name(status: Status) -> &'static str {
    match status {
        Status::Ok => "ok",
        Status::Infeasible => "infeasible",
        Status::Unbounded => "unbounded",
        Status::Skipped => "skipped",
    }
}

pub fn class_name(class: Class) -> &'static str {
    match class {
        Class::Efficient => "efficient",
        Class::WeaklyEfficient => "weakly_efficient",
        Class::Inefficient => "inefficient",
    }
}
