//! Every tolerance of the engine.
//!
//! Those that judge an answer are relative to the terms of the very row or column they test, so
//! neither units of measure nor the size of other units move them. Those inside the tableau apply
//! to rows scaled to the unit at hand; they steer pivots and can never pass a wrong answer.

/// A row of an optimal answer may miss its right-hand side by this share of its terms.
pub const PRIMAL: f64 = 1e-8;
/// The same, for an answer that drops a unit from the frontier. Tighter, so that doubt keeps the
/// unit, and a dropped one is still feasible when it is scored.
pub const INSIDE: f64 = 1e-10;
/// A point may lie above an optimal hyperplane by this share of its terms.
pub const DUAL: f64 = 2e-10;
/// The primal and dual objectives may differ by this share of the objective's terms.
pub const GAP: f64 = 1e-8;
/// Or by this share of all terms, which is larger on a facet nearly parallel to the direction.
pub const GAP_ROUNDING: f64 = 1e-11;
/// A row's terms count as at least this share of the unit's own value in it.
pub const TERM_FLOOR: f64 = 1e-6;
/// A peer that adds less than this to every scaled row is rounding noise.
pub const PEER: f64 = 1e-11;
/// A point this close to an optimal hyperplane may be part of another optimum.
pub const TIGHT: f64 = 1e-9;
/// Points this close in a hyperplane translation, or in a normalised coordinate, are tied.
pub const TIE: f64 = 1e-10;
/// A slack or a step below this share of its row's terms is zero, and a score this close to one is one.
pub const ZERO: f64 = 1e-8;
/// Slack weights further apart than this are maximised in separate stages, the heavier first.
pub const STAGE_SPREAD: f64 = 1e-5;
/// Dinkelbach's iteration has converged when the ratio moves by less than this share.
pub const RATIO: f64 = 1e-10;

/// A column enters if its reduced cost is above this share of the largest dual value.
pub(super) const ENTER: f64 = 1e-12;
/// The ratio test lets a basic value go this far below zero to find a larger pivot.
pub(super) const HARRIS: f64 = 1e-12;
/// Smaller entries are never pivots.
pub(super) const PIVOT: f64 = 1e-10;
/// Of tied rows, those with a pivot below this share of the largest are passed over.
pub(super) const PIVOT_SHARE: f64 = 1e-2;
/// An artificial variable below this is zero.
pub(super) const ARTIFICIAL: f64 = 1e-11;
/// One that cannot be brought below this proves the LP infeasible.
pub(super) const INFEASIBLE: f64 = 1e-9;
/// A dual value below this share of the largest is rounding noise.
pub(super) const DUAL_NOISE: f64 = 1e-13;
