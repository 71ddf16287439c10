//! Small dense LPs over a long list of points. Nothing here knows of DEA procedures.
//!
//! A [`Reference`] holds the points, in the [`Space`] that scales their columns. An [`Lp`] asks how far a
//! combination of them can get beyond a right-hand side. A [`Session`] takes an [`LpBatch`] to one [`Solver`],
//! checks each answer, and hands back [`Solution`]s.
//!
//! "Column" has two senses. A column of the data is one coordinate of the points, and so a row of the LP. A column
//! of the LP, or of a tableau, is a variable, such as a point's weight.
//!
//! `docs/solver.md` follows one LP through these files, and `docs/glossary.md` defines the terms.

mod box_tree;
mod check;
mod dominance;
mod exact;
mod fallback;
mod feed;
mod form;
mod generators;
mod highs;
mod highs_backend;
mod lines;
mod native;
mod patches;
mod pricing;
mod program;
mod quantised;
mod reference;
mod scaled;
mod session;
mod sharing;
mod simd;
mod single;
mod space;
mod spatial;
mod task;
#[cfg(test)]
mod tests;
mod tidy;
pub mod tolerance;

pub use dominance::Dominators;
pub use feed::{Halt, Tally, Watcher};
pub use form::{Lp, LpBatch, Outcome, Row, Solution, Stride, Sum};
pub use lines::Lines;
pub use native::suits_facet_walk;
pub use pricing::Farthest;
pub use reference::{Reference, near_neighbours_in_turn};
pub use session::Session;
pub use sharing::{map_parts, sharing};
pub use simd::VectorPath;
pub use space::Space;
pub use spatial::spatial_order;

/// Which LP solver does the work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
#[cfg_attr(feature = "service", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Solver {
    /// The dense column-generation simplex, with HiGHS as its fallback.
    #[default]
    Native,
    /// HiGHS, dual simplex.
    #[serde(alias = "highs")]
    #[cfg_attr(feature = "service", value(alias = "highs"))]
    HighsDual,
    /// HiGHS, primal simplex.
    HighsPrimal,
}

impl std::fmt::Display for Solver {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        serde::Serialize::serialize(self, formatter)
    }
}

/// The inner product of two slices.
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// Reads the first and last value of each point with these ids, so that their cache misses overlap instead of queueing.
pub fn preload(points: &[f64], dimension: usize, ids: &[u32]) {
    let ends = ids.iter().map(|&id| id as usize * dimension).map(|at| [points[at], points[at + dimension - 1]]);
    std::hint::black_box(ends.fold(0, |bits, [first, last]| bits ^ first.to_bits() ^ last.to_bits()));
}

/// The largest of some values, or zero if none is above it.
fn largest(values: impl Iterator<Item = f64>) -> f64 {
    // `f64::max` is avoided because its handling of NaN triples the latency.
    values.fold(0.0, |largest, value| if value > largest { value } else { largest })
}
