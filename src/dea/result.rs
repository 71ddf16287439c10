//! What a model says of one unit.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Whether a unit has a score.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = UnitStatus)]
#[non_exhaustive]
pub enum Status {
    /// It has.
    #[default]
    Ok,
    /// Under the job's assumptions, it cannot be compared with the reference units.
    Infeasible,
    /// It has nothing to scale, or can be improved without end.
    Unbounded,
    /// It was left out for a missing value.
    Skipped,
}

/// Where a unit stands to the frontier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Class {
    /// The best score and no slack.
    Efficient,
    /// The best score, but some slack.
    WeaklyEfficient,
    /// Short of the best score.
    Inefficient,
}

/// Which set Phase 1 found. Each kind holds the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum FrontierKind {
    /// The extreme units.
    Frame,
    /// Every unit that no combination of units dominates.
    Efficient,
    /// Every unit with a radial score of one.
    Boundary,
}

/// Phase 1's set.
#[derive(Clone, Debug, PartialEq)]
pub struct Frontier {
    pub kind: FrontierKind,
    /// In ascending order.
    pub units: Vec<u32>,
    /// `units` as a bit set, which ends at the word that holds the greatest id.
    members: Vec<u64>,
}

impl Frontier {
    pub fn new(kind: FrontierKind, mut units: Vec<u32>) -> Self {
        units.sort_unstable();
        let mut members = vec![0; units.last().map_or(0, |&last| last as usize / 64 + 1)];
        units.iter().for_each(|&unit| members[unit as usize / 64] |= 1 << (unit % 64));
        Self { kind, units, members }
    }

    pub fn contains(&self, unit: u32) -> bool {
        self.members.get(unit as usize / 64).is_some_and(|word| word >> (unit % 64) & 1 == 1)
    }
}

/// The value of a result field that a part adds, such as `allocative_efficiency`.
#[derive(Clone, Debug, PartialEq)]
pub enum Extra {
    Null,
    Number(f64),
    Text(String),
}

impl From<Option<f64>> for Extra {
    fn from(number: Option<f64>) -> Self {
        number.filter(|number| number.is_finite()).map_or(Self::Null, Self::Number)
    }
}

/// One unit's result. Unless the status is `ok`, only `unit` and `extras` are set, and whatever proves that status.
#[derive(Clone, Debug, Default)]
pub struct Score {
    pub unit: u32,
    pub status: Status,
    pub score: Option<f64>,
    pub efficiency: Option<f64>,
    /// Σ λⱼ, the sum of the peers' weights.
    pub peer_total: f64,
    /// Whether trade-offs let the unit do without every input that moves.
    pub has_free_production: bool,
    /// The class, peers, slacks, targets and weights are set only at full detail.
    pub class: Option<Class>,
    /// Units of the technology, in ascending order, with their weights λ.
    pub peers: Vec<(u32, f64)>,
    /// In a network: for each peer, the index of the division that it is a peer for.
    pub peer_parts: Vec<u8>,
    pub slacks: Vec<f64>,
    pub targets: Vec<f64>,
    /// The dual solution: weights·a + intercept ≤ 0 for every point a of the technology.
    pub weights: Vec<f64>,
    pub intercept: Option<f64>,
    /// True only if no other weights are optimal.
    pub has_unique_weights: bool,
    pub extras: Vec<Extra>,
    /// For a job with `proof`: by ray, the multiple μ of it that is added to the peers.
    pub trade_offs: Vec<f64>,
    /// For a job with `proof`: the further scores that this one or its extras are made of, by name.
    pub distances: Vec<(&'static str, Score)>,
}

impl Score {
    pub fn without_value(unit: u32, status: Status) -> Self {
        Self { unit, status, ..Self::default() }
    }
}
