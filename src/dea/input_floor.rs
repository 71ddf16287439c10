//! Keeps inputs from going below zero in a technology with trade-offs (Podinovski 2004).
//!
//! A trade-off exchanges one input for another without limit, and the LP has no constraint x ≥ 0 on the target. So its
//! optimum is revised in the two cases where that constraint would bind:
//!
//! - The step takes all the inputs that it moves below zero, which trade-offs can pay for with an input that it does
//!   not move. The step is cut to where the last of them reaches zero. For a radial score that is θ = 0.
//! - Slack maximisation gives an input a negative target. That target is raised to zero, and the other slacks are
//!   maximised again.

use super::scoring::Scorer;
use super::unit_lp::{UnitLp, solve_units};
use super::{Halt, Role};
use crate::lp::{Lp, Outcome, Solution};

impl Scorer<'_> {
    /// Whether a column must be kept from going negative: it is an input, there are trade-offs, and no unit of the
    /// technology has a negative value in it.
    fn has_floor(&self, column: usize) -> bool {
        let space = self.reference.space();
        // A point holds −x, so its highest value is the least input.
        !self.bounds.is_empty()
            && self.data.roles[column] == Role::Input
            && space.lowest[column] + space.range[column] <= 0.0
    }

    /// The inputs that the LP's direction reduces.
    fn moving_inputs(&self, lp: &Lp) -> impl Iterator<Item = usize> {
        (0..lp.direction.len()).filter(|&column| self.data.roles[column] == Role::Input && lp.direction[column] > 0.0)
    }

    /// The least step β at which all moving inputs are used up: the greatest −rhsᵢ / directionᵢ among them. It is
    /// infinite if no input moves, or if one that moves has no floor.
    fn step_at_no_input(&self, lp: &Lp) -> f64 {
        if self.bounds.is_empty() {
            return f64::INFINITY;
        }
        let zero_at = |column| match self.has_floor(column) {
            true => -lp.rhs[column] / lp.direction[column] + 0.0,
            false => f64::INFINITY,
        };
        self.moving_inputs(lp).map(zero_at).reduce(f64::max).unwrap_or(f64::INFINITY)
    }

    /// Whether the optimum uses up all moving inputs although its peers use some of them, so that only the trade-offs
    /// make it possible.
    pub(super) fn has_free_production(&self, lp: &Lp, solution: &Solution) -> bool {
        let is_used = |column| solution.peers.iter().any(|&(peer, _)| self.spanning.point(peer)[column] != 0.0);
        solution.outcome == Outcome::Optimal
            && solution.step >= self.step_at_no_input(lp)
            && self.moving_inputs(lp).any(is_used)
    }

    /// The optimum, revised so that its step is at most `max_step` and no input is below zero. `None` if it needs no
    /// revision.
    pub(super) fn within_limits(
        &self,
        unit: u32,
        lp: &Lp,
        solution: &Solution,
        max_step: f64,
    ) -> Result<Option<Solution>, Halt> {
        let max_step = max_step.min(self.step_at_no_input(lp));
        let is_too_far = solution.step > max_step;
        let has_negative_target =
            || self.is_full && (0..lp.rhs.len()).any(|column| self.is_below_floor(solution, column));
        if solution.outcome != Outcome::Optimal || !is_too_far && (self.bounds.is_empty() || !has_negative_target()) {
            return Ok(None);
        }
        let mut revised = Solution { step: solution.step.min(max_step), ..solution.clone() };
        // The point that the step reaches, rhs + β·direction, which slacks are measured from.
        let base: Vec<f64> = lp.rhs.iter().zip(&lp.direction).map(|(rhs, step)| rhs + revised.step * step).collect();
        let mut gain: Vec<f64> = self.fixed.iter().map(|&is_fixed| f64::from(!is_fixed)).collect();
        if is_too_far {
            // An exact column must equal rhs + β·direction, so a shorter step needs new peers.
            let shorter = self.maximise_slacks(unit, lp, &base, &gain)?;
            if shorter.outcome != Outcome::Optimal {
                return Ok(Some(shorter));
            }
            revised =
                Solution { step: revised.step, weights: revised.weights, intercept: revised.intercept, ..shorter };
        }
        while self.is_full && self.stop_targets_at_zero(&mut revised, &base, &mut gain) {
            // Start no lower than `base` in any column, so that the score still holds, even in an input that the step
            // itself takes below zero.
            let from: Vec<f64> = revised.reached.iter().zip(&base).map(|(reached, base)| reached.max(*base)).collect();
            let further = self.maximise_slacks(unit, lp, &from, &gain)?;
            // Where rounding puts the point just outside the technology, there is nothing more to gain.
            if further.outcome == Outcome::Optimal {
                revised.slacks.iter_mut().zip(&further.slacks).for_each(|(slack, more)| *slack += more);
                revised.peers = further.peers;
                revised.ray_multipliers = further.ray_multipliers;
                revised.reached = further.reached;
            }
        }
        // An input that the step has used up gets a target of exactly zero, without the trade-offs' rounding error.
        for column in (0..base.len()).filter(|&column| self.has_floor(column) && base[column] >= 0.0) {
            revised.reached[column] = 0.0;
        }
        Ok(Some(revised))
    }

    fn is_below_floor(&self, solution: &Solution, column: usize) -> bool {
        self.has_floor(column) && solution.reached[column] > 0.0
    }

    /// Raises each negative input target to zero, which free disposal allows, and sets that column's `gain` to zero.
    /// Returns true if that changed `gain`. The slacks must then be maximised again, since the slack that was given up
    /// may be traded for slack in other columns.
    fn stop_targets_at_zero(&self, solution: &mut Solution, base: &[f64], gain: &mut [f64]) -> bool {
        let mut has_changed_gain = false;
        for column in 0..base.len() {
            if self.is_below_floor(solution, column) {
                solution.reached[column] = 0.0;
                solution.slacks[column] = solution.slacks[column].min(-base[column]).max(0.0);
                has_changed_gain |= std::mem::take(&mut gain[column]) > 0.0;
            }
        }
        has_changed_gain
    }

    /// max gain·s subject to Σ λⱼaⱼ + Σ μₖrayₖ = from + s, with the rays and the reference set of the unit's `first` LP.
    pub(super) fn maximise_slacks(&self, unit: u32, first: &Lp, from: &[f64], gain: &[f64]) -> Result<Solution, Halt> {
        let slacks = SlacksFrom { first, from, gain };
        Ok(solve_units(&mut self.run.session(), &slacks, self.reference, self.data, &[unit])?.remove(0).1)
    }
}

/// The LP of [`Scorer::maximise_slacks`].
struct SlacksFrom<'a> {
    first: &'a Lp,
    from: &'a [f64],
    gain: &'a [f64],
}

impl UnitLp for SlacksFrom<'_> {
    type Answer = Solution;

    fn pose(&self, _: u32, lp: &mut Lp) -> Option<Solution> {
        lp.rhs.copy_from_slice(self.from);
        lp.gain.copy_from_slice(self.gain);
        lp.tie_break.copy_from_slice(self.gain);
        lp.rays.clone_from(&self.first.rays);
        lp.excluded = self.first.excluded;
        None
    }

    fn read(&self, _: u32, _: &Lp, solution: &Solution) -> Solution {
        solution.clone()
    }
}
