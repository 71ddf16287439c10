//! Every tolerance of the engine, each with the inequalities that it stands in.
//!
//! The public ones judge an answer. Each is relative to the terms of the row or point that it tests, so neither
//! units of measure nor the size of other units affect it. The private ones steer the simplex, on rows that are
//! scaled to about one. A poor value there costs time, but cannot pass a wrong answer.
//!
//! # Notation
//!
//! The "terms" of a sum are the sum of the absolute values of its summands, which its rounding error is proportional
//! to. `|v|` of a vector is taken entry by entry.
//!
//! ```text
//! aⱼ, λⱼ   a reference point and its weight       b    the right-hand side
//! rₖ, μₖ   a ray and its multiplier               g    the direction, and β the step along it
//! π, π₀    the dual weights and the intercept     cᵢ   the objective's coefficient on slack i
//! uᵢ       the size of the unit's own value in row i, never zero (`own_size`)
//! ρᵢ       what the simplex divides row i by (`row_size`)
//!
//! sᵢ   = Σ λⱼ aⱼᵢ + Σ μₖ rₖᵢ − bᵢ − β·gᵢ          the slack of row i
//! Tᵢ   = Σ λⱼ |aⱼᵢ| + Σ μₖ |rₖᵢ| + |bᵢ + β·gᵢ|
//!        + STEP_CANCELLATION·|β·gᵢ| + TERM_FLOOR·uᵢ    the terms of row i
//! h(a) = π·a + π₀                                 the height of a point above the hyperplane
//! H(a) = π·|a| + |π₀|                             the terms of that height
//! D    = π·|b| + |π₀|                             the terms of the dual objective
//! Z    = |h(b)| + Σ cᵢ·(|bᵢ| + uᵢ)
//!        + ν·Σ πᵢ·(|bᵢ| + STEP_FLOOR·uᵢ)          the size of the objective
//! ```
//!
//! The last sum in Z is over the rows with gᵢ ≠ 0, and `ν = π·g / π·|g|`, which is one unless an exact column moves.
//! A height is a point's reduced cost. With a direction, π is scaled so that `π·g = 1`, and the dual objective is
//! `−h(b)`.

/// Primal feasibility of an optimum: `sᵢ ≥ −PRIMAL·Tᵢ` in every row that allows no deficit.
///
/// The facet walk, whose surpluses are explicit, asks for `|residual of row i| ≤ PRIMAL·Tᵢ`, with no `TERM_FLOOR` in
/// Tᵢ.
pub const PRIMAL: f64 = 2e-11;
/// Primal feasibility of an answer that stops at `β = enough`, which drops a unit from the frontier: `sᵢ ≥ −INSIDE·Tᵢ`.
///
/// It is no wider than `PRIMAL`, and `EXACT_LENIENCY` does not apply, so that a dropped unit is still feasible when
/// it is scored.
pub const INSIDE: f64 = PRIMAL;
/// The least primal tolerance: the relative rounding error of summing a row.
///
/// - At `β = enough`, a violation `−sᵢ ≤ ROW_ROUNDING·Tᵢ` always passes. `INSIDE` is tightened towards this where a
///   row's violation could be worth more than `OBJECTIVE` in another row.
/// - A slack maximisation that no solver could solve is retried with `bᵢ − ROW_ROUNDING·|bᵢ|` for bᵢ.
pub const ROW_ROUNDING: f64 = 1e-14;
/// The greatest dual tolerance. An optimum has `h(aⱼ) ≤ τ·H(aⱼ)` for every point and `π·rₖ ≤ τ·π·|rₖ|` for every
/// ray, where
///
/// ```text
/// τ = clamp(OBJECTIVE·Z / D, DUAL_ROUNDING, DUAL)
/// ```
///
/// - A Farkas certificate must also have `h(b) > DUAL·D`. Its rays need only `π·rₖ ≤ DUAL·π·|rₖ|`.
/// - An optimum that falls short of `enough` by `δ = enough + h(b)` is scanned with
///   `min(τ, max(δ / 8D, 2·REDUCED_COST))` for τ. It must have `δ > min(4ε + GAP_ROUNDING, DUAL)·D`, where ε is the
///   greatest `h(aⱼ) / H(aⱼ)`, or zero.
pub const DUAL: f64 = 2e-10;
/// The relative error in the objective that the primal and dual tolerances may cause. They are tightened, or the
/// answer is refused, where they could cause more.
///
/// - The dual tolerance τ has `τ·D ≤ OBJECTIVE·Z`, unless it is at its floor of `DUAL_ROUNDING`.
/// - At `β = enough`, a row violated by more than `ROW_ROUNDING` needs `(−sᵢ / Tᵢ)·leverageᵢ ≤ OBJECTIVE`. The
///   leverage is the most that a peer adds to any row for what it adds to row i, each relative to the row's terms.
/// - The facet walk needs `PRIMAL·Σ |πᵢ|·Tᵢ ≤ OBJECTIVE·ν·Σ |πᵢ|·max(|bᵢ + β·gᵢ|, |β·gᵢ|)`, with the second sum over
///   the rows with gᵢ ≠ 0.
pub const OBJECTIVE: f64 = 1e-8;
/// The least dual tolerance: the relative rounding error of computing π·a. The scan of an optimum allows
/// `h(aⱼ) ≤ DUAL_ROUNDING·H(aⱼ)` however steep the hyperplane is, and the facet walk never allows more.
pub const DUAL_ROUNDING: f64 = 1e-13;
/// The most cancellation that the dual objective of a floating-point optimum may have: `D ≤ MAX_CANCELLATION·Z`.
/// Beyond it, what the other tolerances allow could hide an error in the objective, and `STEEP_OBJECTIVE` applies.
///
/// With rays, which can cancel points in any amount, `π·(Σ λⱼ |aⱼ| + Σ μₖ |rₖ| + u)` has the same bound as D.
pub const MAX_CANCELLATION: f64 = 1e6;
/// An optimum with more cancellation passes only on its measured errors:
/// `duality gap + (4ε + DATA_ROUNDING)·D ≤ STEEP_OBJECTIVE·Z`, where ε is the greatest `h(aⱼ) / H(aⱼ)`, or zero.
pub const STEEP_OBJECTIVE: f64 = 1e-7;
/// The relative error of a row's sum from reading its decimals into binary and scaling them. Rows that tie as they were
/// written, as shares with one sum do, can miss each other by this much. So on a very steep facet, the
/// tableau and the exact simplex also try `bᵢ − DATA_ROUNDING·|bᵢ|` for bᵢ.
pub const DATA_ROUNDING: f64 = 2e-15;
/// The duality gap, relative to the objective's terms:
///
/// ```text
/// Σ |(πᵢ − cᵢ)·sᵢ| + Σ λⱼ |h(aⱼ)| + Σ μₖ |π·rₖ| + |π₀·(Σ λⱼ − 1)|
///     ≤ GAP·Σ wᵢ·Tᵢ + GAP_ROUNDING·(Σ max(πᵢ, cᵢ)·Tᵢ + |π₀|)
/// ```
///
/// Here wᵢ is `ν·πᵢ` in a row with gᵢ ≠ 0, and cᵢ in any other. The profit measure also takes a forgone profit of at
/// most `GAP·turnover` as zero.
pub const GAP: f64 = 1e-10;
/// The rounding error of the duality gap, relative to all its terms. They are far larger than the objective's on a
/// facet that is nearly parallel to the direction.
///
/// - The gap may exceed what `GAP` allows by `GAP_ROUNDING·(Σ max(πᵢ, cᵢ)·Tᵢ + |π₀|)`.
/// - An optimum that falls short of `enough` must do so by more than `GAP_ROUNDING·D`.
/// - A productivity index, or a part of one, is exactly one if it is within `GAP_ROUNDING` of that.
/// - A unit a is on the boundary if `φ ≤ 1 + ZERO + GAP_ROUNDING·|π|·|a|`.
pub const GAP_ROUNDING: f64 = 1e-12;
/// A floor under a row's terms, `Tᵢ ≥ TERM_FLOOR·uᵢ`, so that a row whose terms are all zero still has a tolerance.
pub const TERM_FLOOR: f64 = 1e-6;
/// The factor by which `PRIMAL`, `GAP`, `GAP_ROUNDING` and the rays' dual tolerance are widened for an optimum of
/// the exact simplex, as in `sᵢ ≥ −EXACT_LENIENCY·PRIMAL·Tᵢ`. That simplex writes off a phase-one infeasibility that
/// is too small to certify, which `DUAL` bounds.
pub const EXACT_LENIENCY: f64 = 1e3;
/// The share of the step's own term in a row's terms: `Tᵢ ≥ STEP_CANCELLATION·|β·gᵢ|`. In a shifted column `β·gᵢ`
/// cancels most of bᵢ, so `|bᵢ + β·gᵢ|` alone would understate the rounding.
pub const STEP_CANCELLATION: f64 = 1e-3;
/// A floor under a row's terms where the step is judged.
///
/// - β is reported as zero if `|β|·gᵢ ≤ ZERO·(Tᵢ + STEP_FLOOR·uᵢ)` in every row. So a θ or φ below about 1e-12 is zero.
/// - The objective's size Z counts `STEP_FLOOR·πᵢ·uᵢ` for each row that the step moves, so it is positive at β = 0.
pub const STEP_FLOOR: f64 = 1e-4;
/// The contribution below which a peer or a ray is rounding noise, and is dropped before the check.
///
/// - A peer: `λⱼ·|aⱼᵢ| ≤ PEER·|bᵢ + β·gᵢ|` in every row with `|bᵢ + β·gᵢ| > PEER·uᵢ`, `λⱼ·|aⱼᵢ| ≤ PEER·uᵢ` in every
///   other row of an exact column, and `λⱼ ≤ PEER` if Σλ is limited.
/// - A ray: `μₖ·|rₖᵢ| ≤ PEER·uᵢ` in every row.
/// - A corner of a facet: `|its amount| ≤ PEER·(the largest amount)`.
///
/// It also keeps the exact simplex's phase-one costs, `1 / (|bᵢ| + PEER·uᵢ)`, finite, and a slacks-based score with
/// `numerator ≤ PEER` is zero.
pub const PEER: f64 = 1e-12;
/// The contribution below which a peer is left out of the solution, after the check:
/// `λⱼ·|aⱼᵢ| ≤ REPORTED_PEER·|bᵢ + β·gᵢ|` in every row whose level is not zero, and `λⱼ ≤ REPORTED_PEER` if Σλ is
/// limited.
pub const REPORTED_PEER: f64 = 1e-9;
/// A reduced cost this near zero may belong to another optimum, so slack maximisation cannot be skipped.
///
/// - A point is tight if `h(a) ≥ −TIGHT·H(a)`.
/// - A nonbasic slack could enter at no cost if `|its reduced cost|·uᵢ ≤ TIGHT·max πᵢ·ρᵢ`.
/// - The facet walk links two facets both ways only if its ratio test gave `ratio < 1 / TIGHT`.
pub const TIGHT: f64 = 1e-9;
/// When two points are tied.
///
/// - In a hyperplane translation, a ties with the highest point if `h(a) + TIE·H(a) ≥ max h`.
/// - Two normalised coordinates x and y that were divided by a unit's size tie if `|x − y| ≤ TIE·|x|`.
/// - A cross-efficiency rating is one if `h(a) ≥ −TIE·(the weighted inputs)`.
pub const TIE: f64 = 1e-10;
/// A margin around `TIE`, within which a tie cannot be ruled out.
///
/// - A unit a that is outside a hull with `h(a) ≤ NEAR_TIE·|π|·|a|` may tie with units inside it.
/// - In dimension sorting, a value below `best − NEAR_TIE·|best|` cannot tie with the best.
pub const NEAR_TIE: f64 = 10.0 * TIE;
/// What is reported as exactly zero, or exactly one.
///
/// - A slack is zero if `|sᵢ| ≤ ZERO·Tᵢ`, and a step if `|β|·gᵢ ≤ ZERO·(Tᵢ + STEP_FLOOR·uᵢ)` in every row.
/// - A score or a ratio of scores x is one if `|x − 1| ≤ ZERO`. Measures compare other values of that size likewise.
/// - The peers' weights must have `|Σ λⱼ − the nearest allowed sum| ≤ ZERO` before they are rescaled.
/// - The scout tries the check at `β = enough` if `β ≥ enough − ZERO`.
/// - A ratio's denominator is positive if `denominator > ZERO`.
pub const ZERO: f64 = 1e-8;
/// A value above this is surely not a rounded zero.
///
/// - In the test for degeneracy, a variable is positive if it adds more than `CLEARLY_POSITIVE·Tᵢ` to some row i,
///   and the limit on the weights' sum binds if `|Σ λⱼ − 1| ≤ CLEARLY_POSITIVE`.
/// - The facet walk gives a brief solution only if `|β·gᵢ| > CLEARLY_POSITIVE·(|bᵢ| + |unitᵢ|)` in some row.
/// - The two-stage measure takes a stage with `share ≤ CLEARLY_POSITIVE` as having no weight.
pub const CLEARLY_POSITIVE: f64 = 1e-6;
/// The exact simplex first tries `rₖᵢ − RAY_ROUNDING·|rₖᵢ|` for rₖᵢ, outside exact columns, unless the rays are known to
/// be exact. Bounds such as π₁ ≥ 3·π₂ and π₂ ≥ π₁/3 are rounded, and taken exactly they could leave the dual no solution.
pub const RAY_ROUNDING: f64 = 5e-11;
/// A unit is its own only peer if it, or a copy of it, has a weight with `|λ − 1| ≤ OWN_WEIGHT`.
pub const OWN_WEIGHT: f64 = 1e-7;
/// A boundary test stops, with the unit inside, as soon as `φ ≥ 1 + CLEARLY_INSIDE`.
pub const CLEARLY_INSIDE: f64 = 1e-4;
/// The width of one band of slack weights in slack maximisation.
///
/// - A program settles the slacks with `cᵢ·ρᵢ > TIE_BREAK_BAND·max cᵢ·ρᵢ`. Lighter ones are left to the next.
/// - A row has no slack in any optimum if `(πᵢ − cᵢ)·uᵢ > TIE_BREAK_BAND·max πᵢ·ρᵢ`.
pub const TIE_BREAK_BAND: f64 = 1e-5;
/// Dinkelbach's method has converged when `|new ratio − ratio| ≤ RATIO·ratio`.
pub const RATIO: f64 = 1e-10;

/// A column of the tableau may enter if `reduced cost > REDUCED_COST·max(1, m)`, where m is the largest absolute
/// reduced cost of a logical column.
///
/// The scout asks for `reduced cost > REDUCED_COST·(the step that moves the unit by its own size)`.
/// The facet walk's ratio test subtracts it from each numerator, and no scan asks for less than
/// `h(a) ≤ min(τ, 2·REDUCED_COST)·H(a)`, with τ as under `DUAL`.
pub(super) const REDUCED_COST: f64 = 1e-12;
/// Harris's ratio test may take a basic value down to `x ≥ −HARRIS`, which gives it a choice of pivots.
pub(super) const HARRIS: f64 = 1e-12;
/// After each of the scout's pivots, basic values are raised to between one and two times this.
pub(super) const PERTURBATION: f64 = 1e-10;
/// The ratio test considers only rows with `entry > PIVOT` in the entering column.
pub(super) const PIVOT: f64 = 1e-10;
/// The tableau is refactorised before a pivot with `entry < DOUBTFUL_PIVOT`, unless it just was.
pub(super) const DOUBTFUL_PIVOT: f64 = 1e-8;
/// A basis is singular if, in inverting it, the best pivot of a column has `|pivot| < SINGULAR`.
pub(super) const SINGULAR: f64 = 1e-14;
/// Of the rows that tie in the ratio test, only those with `entry ≥ PIVOT_SHARE·(the largest tied entry)` may leave.
pub(super) const PIVOT_SHARE: f64 = 1e-2;
/// When no more pivots are possible, the basis is feasible if `artificial variable ≤ ARTIFICIAL`.
pub(super) const ARTIFICIAL: f64 = 1e-11;
/// When a scan finds no point to improve phase one, the LP is claimed infeasible if
/// `artificial variable > INFEASIBLE`. A smaller value is taken as zero.
pub(super) const INFEASIBLE: f64 = 1e-9;
/// The basic values are recomputed, with iterative refinement, if any has `0 < |x| < REFINE_BELOW`. It may be a
/// rounded zero.
pub(super) const REFINE_BELOW: f64 = 1e-6;
/// A dual value is set to zero if `πᵢ·ρᵢ ≤ DUAL_NOISE·max πᵢ·ρᵢ`, and the intercept if `|π₀|` is within the same
/// bound. In a facet's normal, whose entries are about one, the test is `|entry| ≤ DUAL_NOISE`.
pub(super) const DUAL_NOISE: f64 = 1e-13;
