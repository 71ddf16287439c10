//! What a job did, step by step. Every figure is counted as the work is done.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Procedure, Solver};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Metrics {
    pub procedure: Procedure,
    pub solver: Solver,
    pub threads: usize,
    pub units: usize,
    /// Inputs plus outputs.
    pub dimension: usize,
    /// Units that dimension sorting put on the frontier without an LP.
    pub preprocessed: usize,
    pub frontier_size: usize,
    /// The frontier's share of the units.
    pub density: f64,
    /// Units dropped before the last step of `ehd` or `hd`; null for other procedures.
    pub productivity: Option<usize>,
    pub phase1: Phase,
    pub phase2: Phase,
    pub hyperplanes: Hyperplanes,
    /// Time in which only one thread could work.
    pub serial_seconds: f64,
    pub steps: Vec<Step>,
    /// LP size as Phase 1 proceeds, thinned to a few hundred points.
    pub growth: Vec<GrowthPoint>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Phase {
    pub lps: u64,
    pub lp_size_avg: f64,
    pub seconds: f64,
}

/// BuildHull's searches for the unit farthest beyond a separating hyperplane.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Hyperplanes {
    pub translations: u64,
    pub inner_products: u64,
    /// Summed over threads.
    pub seconds: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Step {
    pub name: String,
    pub lps: u64,
    /// An LP's size is the units in its reference set, plus one for the objective variable.
    pub lp_size_avg: f64,
    pub lp_size_max: u64,
    pub pivots: u64,
    /// Passes of the native solver over a whole reference set.
    pub scans: u64,
    /// LPs that the chosen solver could not settle, and that HiGHS or exact arithmetic solved afresh.
    pub fallbacks: u64,
    pub seconds: f64,
}

impl Step {
    /// Whether it is one of a procedure's. A part can name a step of Phase 2 as it likes.
    pub fn finds_frontier(&self) -> bool {
        const PHASE_1: [&str; 9] = [
            "preprocess",
            "dominance",
            "buildhull",
            "step",
            "level",
            "rbe",
            "standard",
            "reference_search",
            "lexicographic",
        ];
        PHASE_1.contains(&self.name.trim_end_matches(|letter: char| letter.is_ascii_digit()))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct GrowthPoint {
    /// LPs solved so far.
    pub lps: u64,
    pub lp_size: u64,
}
