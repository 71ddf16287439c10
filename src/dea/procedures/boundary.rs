//! The output-oriented envelopment LP, and the filter built on it: keep the units with φ ≤ 1.
//!
//! ```text
//! max φ   subject to   Σ λⱼxⱼ ≤ xₒ,   Σ λⱼyⱼ ≥ o + φ·(yₒ − o),   λ ≥ 0,   Σλ as the returns to scale allow
//! ```
//!
//! A unit (xₒ, yₒ) with φ > 1 is strictly inside the hull of the reference set. One with φ = 1 is on its boundary, and
//! one with φ < 1 or no solution is outside. The origin o is zero unless an output has negative values.

use super::{buildhull, without};
use crate::dea::unit_lp::UnitLp;
use crate::dea::{FrontierKind, Halt, Inner, Role, Run, Technology};
use crate::lp::{Lp, Outcome, Reference, Solution, tolerance};

pub struct Boundary<'a> {
    technology: &'a Technology<'a>,
    /// By column: the origin o that outputs are measured from. It is zero, or twice the lowest value if that is
    /// negative.
    origin: Vec<f64>,
}

impl<'a> Boundary<'a> {
    pub fn new(technology: &'a Technology<'a>) -> Self {
        Self { technology, origin: technology.space.lowest.iter().map(|&lowest| 2.0 * lowest.min(0.0)).collect() }
    }

    /// Those of `units` that are not strictly inside the hull of `reference`, in ascending order.
    pub fn not_inside(&self, run: &Run, reference: &Reference, units: &[u32]) -> Result<Vec<u32>, Halt> {
        let chunks = run.solve_each(self, reference, self.technology.data, units, |answers| {
            run.advance(answers.len());
            answers.into_iter().filter_map(|(unit, stays)| stays.then_some(unit)).collect::<Vec<u32>>()
        })?;
        let mut kept = chunks.concat();
        kept.sort_unstable();
        Ok(kept)
    }

    /// The frontier of `units`, in ascending order. `extreme` are among them and need no LP.
    pub fn frontier_of(&self, run: &Run, inner: Inner, units: &[u32], extreme: &[u32]) -> Result<Vec<u32>, Halt> {
        if inner == Inner::Buildhull {
            return buildhull::frame_of(run, self.technology, units);
        }
        run.advance(extreme.len());
        let mut kept = self.not_inside(run, &run.reference(self.technology, units), &without(units, extreme))?;
        kept.extend(extreme);
        kept.sort_unstable();
        Ok(kept)
    }
}

/// Which set [`Boundary::frontier_of`] returns.
pub fn kind_of(inner: Inner) -> FrontierKind {
    if inner == Inner::Buildhull { FrontierKind::Frame } else { FrontierKind::Boundary }
}

impl UnitLp for Boundary<'_> {
    /// Whether the unit stays.
    type Answer = bool;

    fn pose(&self, _: u32, lp: &mut Lp) -> Option<bool> {
        for (column, &origin) in self.origin.iter().enumerate() {
            if self.technology.data.roles[column] == Role::Output {
                lp.rhs[column] = origin;
                lp.direction[column] = lp.unit[column] - origin;
            }
        }
        // A technology with exact columns can have many points with no output, which would all stay. They are tested in
        // input orientation instead: Σ λⱼxⱼ ≤ (2 − β)·xₒ. The step β = 2 − θ is 1 on the boundary and greater inside,
        // as φ is.
        if self.technology.space.has_exact() && !lp.has_direction() {
            for (column, &role) in self.technology.data.roles.iter().enumerate() {
                if matches!(role, Role::Input | Role::Undesirable) {
                    lp.direction[column] = lp.unit[column].abs();
                    lp.rhs[column] -= lp.direction[column];
                }
            }
        }
        // Only the side of 1 that φ is on matters, so the solver may stop once it knows that.
        lp.enough = Some(1.0 + tolerance::CLEARLY_INSIDE);
        lp.give_up_below = Some(1.0);
        // A unit with no output has no φ, but may be extreme.
        (!lp.has_direction()).then_some(true)
    }

    fn read(&self, unit: u32, lp: &Lp, solution: &Solution) -> bool {
        match solution.outcome {
            Outcome::Enough | Outcome::Optimal if self.technology.data.own_peer(unit, &solution.peers).is_some() => {
                true
            }
            Outcome::Enough | Outcome::Unbounded => false,
            Outcome::Infeasible | Outcome::GaveUp => true,
            // The rounding error of φ grows with the dual weights, which are large on a steep facet.
            Outcome::Optimal => {
                let terms = self.technology.space.terms(&solution.weights, &lp.unit);
                solution.step <= 1.0 + tolerance::ZERO + tolerance::GAP_ROUNDING * terms
            }
        }
    }
}
