//! Every tolerance of the engine.
//!
//! Those that judge an answer are relative to the terms of the very row or column they test, so
//! neither units of measure nor the size of other units move them. Those inside the tableau apply
//! to rows scaled to the unit at hand; they steer pivots and can never pass a wrong answer.

/// A row of an optimal answer may miss its right-hand side by this share of its terms.
pub const PRIMAL: f64 = 2e-11;
/// The same, for an answer that drops a unit from the frontier. It is no wider, so that a dropped
/// unit is still feasible when it is scored, and the exact solver's `LAST_RESORT` does not widen it.
pub const INSIDE: f64 = PRIMAL;
/// That share is cut until no peer could turn it into a gain of `OBJECTIVE` in another row, but never below
/// this, which is the rounding of the row's sum.
pub const ROW_ROUNDING: f64 = 1e-14;
/// A point may lie above an optimal hyperplane by this share of its terms.
pub const DUAL: f64 = 2e-10;
/// On a steep facet that share is cut, until it could move the objective by no more than this share.
pub const OBJECTIVE: f64 = 1e-8;
/// But never below this, which is the rounding of the weights themselves.
pub const DUAL_ROUNDING: f64 = 1e-13;
/// So duals whose terms are this many times the objective prove nothing, unless they are exact.
pub const STEEPEST: f64 = 1e6;
/// The primal and dual objectives may differ by this share of the objective's terms.
pub const GAP: f64 = 1e-10;
/// Or by this share of all terms, which is larger on a facet nearly parallel to the direction.
pub const GAP_ROUNDING: f64 = 1e-12;
/// A row's terms count as at least this share of the unit's own value in it.
pub const TERM_FLOOR: f64 = 1e-6;
/// The exact solver may miss `PRIMAL` and the gap by this factor. It errs only by the infeasibility
/// that it writes off, which `DUAL` bounds.
pub const LAST_RESORT: f64 = 1e3;
/// A row's terms also count this share of the step, which in a shifted column cancels most of the right-hand side.
pub const CANCELLED: f64 = 1e-3;
/// As `TERM_FLOOR`, in judging whether a step is zero: a θ or φ below 1e-12 is.
pub const STEP_FLOOR: f64 = 1e-4;
/// A peer that adds less than this share to every row is rounding noise.
pub const PEER: f64 = 1e-12;
/// One that adds less than this is not worth reporting.
pub const REPORTED_PEER: f64 = 1e-9;
/// A point this close to an optimal hyperplane may be part of another optimum.
pub const TIGHT: f64 = 1e-9;
/// Points this close in a hyperplane translation, or in a normalised coordinate, are tied.
pub const TIE: f64 = 1e-10;
/// A unit that is outside a hull by less than this share may tie with units inside it.
pub const NARROW: f64 = 10.0 * TIE;
/// A slack or a step below this share of its row's terms is zero, and a score this close to one is one.
pub const ZERO: f64 = 1e-8;
/// A variable that adds more than this share to a row's terms is surely not a rounded zero.
pub const CLEAR: f64 = 1e-6;
/// The exact solver lowers each entry of a ray by this share. A ray that holds the dual to an
/// optimal face is rounded, and may miss that face by less.
pub const RAY_ROUNDING: f64 = 5e-11;
/// A unit whose weight among its own peers is this close to one is its only peer.
pub const ITSELF: f64 = 1e-7;
/// A φ this far above one shows that a unit is inside, with no need to find the optimum.
pub const CLEARLY_INSIDE: f64 = 1e-4;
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
/// A basis whose best pivot is smaller than this is singular.
pub(super) const SINGULAR: f64 = 1e-14;
/// Of tied rows, those with a pivot below this share of the largest are passed over.
pub(super) const PIVOT_SHARE: f64 = 1e-2;
/// An artificial variable below this is zero.
pub(super) const ARTIFICIAL: f64 = 1e-11;
/// One that cannot be brought below this proves the LP infeasible.
pub(super) const INFEASIBLE: f64 = 1e-9;
/// A basic value below this, and not zero, may be rounding: the values are then refined.
pub(super) const SUSPECT: f64 = 1e-6;
/// A dual value below this share of the largest is rounding noise.
pub(super) const DUAL_NOISE: f64 = 1e-13;
