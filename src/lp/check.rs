//! The check that an answer must pass, whichever back end gave it: primal feasibility and the duality gap for an
//! optimum, or a Farkas certificate for an infeasible program.
//!
//! It reads only the program, the points and the answer, and changes nothing. The answer must have been
//! [tidied](super::tidy) first. Dual feasibility, that no point lies above the answer's hyperplane, takes a scan,
//! which the caller runs: see [`Pricing`](super::pricing::Pricing). The notation is that of [`tolerance`].

use super::program::{Answer, Program};
use super::{Outcome, Reference, Sum, dot, largest, tolerance};

/// If points lie above a hyperplane by the share ε of their terms, its dual objective is off by at most this many
/// times ε·D. The peers' terms are about 2·D, and a further factor of two is a margin.
const OBJECTIVE_ERROR_PER_EXCESS: f64 = 4.0;

impl Answer {
    /// Whether tidying has made `π·g = 1`. It cannot if every row that the direction moves has zero weight.
    pub fn is_normalised(&self, program: &Program) -> bool {
        !program.has_direction || dot(&self.weights, &program.direction) > 0.5
    }

    /// `ν = π·g / π·|g|`, given that `π·g = 1`. It is below one only where the weights of exact columns cancel
    /// others. The terms that cancel are no part of the objective.
    fn net_share(&self, program: &Program) -> f64 {
        let falling = self.weights.iter().zip(&program.direction).filter(|&(_, &step)| step < 0.0);
        1.0 / falling.fold(1.0, |terms, (weight, step)| terms - 2.0 * weight * step)
    }

    /// D, the terms of the dual objective, and Z, the size of the objective that errors are measured against. D is
    /// far larger than Z on a steep facet, or after a pivot on rounding noise.
    fn dual_sizes(&self, program: &Program) -> (f64, f64) {
        let mut all = self.intercept.abs();
        let net_share = self.net_share(program);
        let mut objective = (dot(&self.weights, &program.rhs) + self.intercept).abs();
        objective += tolerance::STEP_FLOOR * program.ray_gain.iter().map(|gain| gain.abs()).sum::<f64>();
        for (row, (weight, rhs)) in self.weights.iter().zip(&program.rhs).enumerate() {
            all += weight * rhs.abs();
            let price = if program.loss[row].is_finite() { program.loss[row] } else { program.gain[row] };
            objective += price * (rhs.abs() + program.own_size[row]);
            if program.direction[row] != 0.0 {
                objective += net_share * weight * (rhs.abs() + tolerance::STEP_FLOOR * program.own_size[row]);
            }
        }
        (all, objective)
    }

    /// D / Z.
    pub fn cancellation(&self, program: &Program) -> f64 {
        let (all, objective) = self.dual_sizes(program);
        if all > 0.0 { all / objective } else { 0.0 }
    }

    /// The tolerance τ for the scan of this hyperplane: every point must have `h(a) ≤ τ·H(a)`.
    pub fn dual_tolerance(&self, program: &Program) -> f64 {
        let (all, objective) = self.dual_sizes(program);
        if all == 0.0 {
            return tolerance::DUAL;
        }
        let allowed = (tolerance::OBJECTIVE * objective / all).clamp(tolerance::DUAL_ROUNDING, tolerance::DUAL);
        // To show that an optimum is below `enough`, the error that τ allows must be less than the shortfall.
        let for_shortfall =
            |shortfall: f64| (shortfall / all / (2.0 * OBJECTIVE_ERROR_PER_EXCESS)).max(2.0 * tolerance::REDUCED_COST);
        self.shortfall(program).map_or(allowed, |shortfall| allowed.min(for_shortfall(shortfall)))
    }

    /// `enough` minus the dual objective, for an optimum of a program that has an `enough`.
    fn shortfall(&self, program: &Program) -> Option<f64> {
        let enough = program.enough.filter(|_| self.outcome == Outcome::Optimal)?;
        Some(enough + dot(&self.weights, &program.rhs) + self.intercept)
    }

    /// Whether rounding is small enough for the duality gap to prove optimality, and to prove that the optimum is
    /// below `enough` if there is one. True for any other outcome.
    ///
    /// `excess` bounds `h(a) / H(a)` over all points.
    pub fn is_decisive(&self, program: &Program, reference: &Reference, excess: f64) -> bool {
        let (all, objective) = self.dual_sizes(program);
        // Rays and points can cancel each other in any amount, even in a row whose right-hand side is zero.
        let cancelling = match program.rays.is_empty() {
            true => 0.0,
            false => dot(&self.weights, &self.reached_size) + dot(&self.weights, &program.own_size),
        };
        let error_share = (OBJECTIVE_ERROR_PER_EXCESS * excess + tolerance::GAP_ROUNDING).min(tolerance::DUAL);
        // Beyond `MAX_CANCELLATION`, the gap and the excess must be far smaller than their tolerances ask.
        let is_accurate = || {
            let share = OBJECTIVE_ERROR_PER_EXCESS * excess + tolerance::DATA_ROUNDING;
            self.duality_gap(program, reference).0 + share * all.max(cancelling)
                <= tolerance::STEEP_OBJECTIVE * objective
        };
        self.outcome != Outcome::Optimal
            || (all.max(cancelling) <= tolerance::MAX_CANCELLATION * objective || is_accurate())
                && self.shortfall(program).is_none_or(|shortfall| shortfall > error_share * all)
    }

    /// The outcome that this answer proves, given that no point lies above its hyperplane, or `None` if it fails the
    /// check. That is the outcome it claims, except that an optimum which reaches `enough` gives [`Outcome::Enough`].
    ///
    /// `sum_error` is what [`Self::tidy_primal`] returned. The tolerances of an optimum are multiplied by `leniency`.
    pub fn checked_outcome(
        &self,
        program: &Program,
        reference: &Reference,
        sum_error: f64,
        leniency: f64,
    ) -> Option<Outcome> {
        let is_sum_allowed = sum_error <= tolerance::ZERO;
        match self.outcome {
            Outcome::Infeasible => self.is_farkas_certificate(program).then_some(Outcome::Infeasible),
            // Only exact arithmetic can tell an unbounded program from one with a very distant optimum.
            Outcome::Unbounded => None,
            // The scan's upper bound has shown this already.
            Outcome::GaveUp => Some(Outcome::GaveUp),
            Outcome::Enough | Outcome::Optimal if !is_sum_allowed => None,
            Outcome::Enough | Outcome::Optimal if self.reaches_enough(program, reference) => Some(Outcome::Enough),
            Outcome::Enough => None,
            Outcome::Optimal => self.is_optimal(program, reference, leniency).then_some(Outcome::Optimal),
        }
    }

    /// Whether the right-hand side lies clearly above the hyperplane, `h(b) > DUAL·D`, and no ray rises above it.
    fn is_farkas_certificate(&self, program: &Program) -> bool {
        let terms: f64 = self.weights.iter().zip(&program.rhs).map(|(weight, rhs)| weight * rhs.abs()).sum();
        dot(&self.weights, &program.rhs) + self.intercept > tolerance::DUAL * (terms + self.intercept.abs())
            && self.respects_rays(program, tolerance::DUAL)
    }

    /// Primal feasibility, a closed duality gap, and dual feasibility for the rays.
    fn is_optimal(&self, program: &Program, reference: &Reference, leniency: f64) -> bool {
        self.is_feasible(program, self.step, leniency * tolerance::PRIMAL)
            && self.closes_gap(program, reference, leniency)
            && (program.rays.is_empty() || self.respects_rays(program, leniency * self.dual_tolerance(program)))
    }

    /// Whether `π·r + c ≤ tolerance·(π·|r| + |c|)` for every ray r with the gain c. A Farkas certificate knows no gains.
    fn respects_rays(&self, program: &Program, tolerance: f64) -> bool {
        program.rays().zip(&program.ray_gain).all(|(ray, &gain)| {
            let gain = if self.outcome == Outcome::Infeasible { 0.0 } else { gain };
            let terms: f64 = self.weights.iter().zip(ray).map(|(weight, entry)| weight * entry.abs()).sum();
            dot(&self.weights, ray) + gain <= tolerance * (terms + gain.abs())
        })
    }

    /// Whether this optimal vertex has as many clearly positive variables as it has equations. Complementary
    /// slackness then determines the dual solution uniquely.
    pub fn is_nondegenerate(&self, program: &Program, reference: &Reference) -> bool {
        let space = reference.space();
        let is_clear = |row: usize, amount: f64| {
            amount.abs() > tolerance::CLEARLY_POSITIVE * self.row_terms(program, row, self.step)
        };
        let counts = |weight: f64, column: &[f64]| (0..column.len()).any(|row| is_clear(row, weight * column[row]));
        let peers = self.peers.iter().filter(|&&(position, weight)| counts(weight, reference.point(position as usize)));
        let rays = self.ray_multipliers.iter().zip(program.rays()).filter(|&(&weight, ray)| counts(weight, ray));
        let slacks = (0..space.dimension()).filter(|&row| is_clear(row, self.slack(program, row, self.step)));
        let total: f64 = self.peers.iter().map(|(_, weight)| weight).sum();
        let sum_binds = space.sum != Sum::Any && (total - 1.0).abs() <= tolerance::CLEARLY_POSITIVE;
        let variables = peers.count() + rays.count() + slacks.count() + usize::from(program.has_direction);
        space.sum != Sum::Single && variables == space.dimension() + usize::from(sum_binds)
    }

    /// Tᵢ, the terms of one row, at `β = step`.
    #[inline]
    pub fn row_terms(&self, program: &Program, row: usize, step: f64) -> f64 {
        let floor = tolerance::TERM_FLOOR * program.own_size[row];
        let moved = step * program.direction[row];
        (program.rhs[row] + moved).abs() + tolerance::STEP_CANCELLATION * moved.abs() + self.reached_size[row] + floor
    }

    /// sᵢ, the slack of one row, at `β = step`. It is negative where the row falls short.
    #[inline]
    pub fn slack(&self, program: &Program, row: usize, step: f64) -> f64 {
        self.reached[row] - (program.rhs[row] + step * program.direction[row])
    }

    /// Whether the peers are feasible at `β = enough`, and no row's violation, though within tolerance, could be
    /// what makes another row feasible.
    fn reaches_enough(&self, program: &Program, reference: &Reference) -> bool {
        let Some(enough) = program.enough else { return false };
        let is_harmless = |row: usize| {
            let violation = -self.slack(program, row, enough) / self.row_terms(program, row, enough);
            violation <= tolerance::ROW_ROUNDING
                || program.loss[row].is_finite()
                || violation * self.leverage(program, reference, row, enough) <= tolerance::OBJECTIVE
        };
        self.is_feasible(program, enough, tolerance::INSIDE) && (0..program.rhs.len()).all(is_harmless)
    }

    /// The most that a peer adds to any row for what it adds to `row`, each relative to that row's terms.
    ///
    /// It is huge for a tiny weight on a very large point, which can lift one row a long way and violate the others
    /// by no more than rounding.
    fn leverage(&self, program: &Program, reference: &Reference, row: usize, step: f64) -> f64 {
        // Where the weights' sum is limited, a peer also takes its weight from the others.
        let displaced = f64::from(reference.space.sum != Sum::Any);
        largest(self.peers.iter().map(|&(position, _)| {
            let point = reference.point(position as usize);
            let share = |row: usize| point[row].abs() / self.row_terms(program, row, step) + displaced;
            if share(row) > 0.0 { largest((0..point.len()).map(share)) / share(row) } else { 0.0 }
        }))
    }

    /// Whether `sᵢ ≥ −tolerance·Tᵢ` at `β = step`, in every row that allows no deficit.
    fn is_feasible(&self, program: &Program, step: f64, tolerance: f64) -> bool {
        (0..program.rhs.len()).all(|row| {
            self.slack(program, row, step) >= -tolerance * self.row_terms(program, row, step)
                || program.loss[row].is_finite()
        })
    }

    /// Whether the duality gap is within [`tolerance::GAP`].
    fn closes_gap(&self, program: &Program, reference: &Reference, leniency: f64) -> bool {
        let (gap, allowed) = self.duality_gap(program, reference);
        self.is_normalised(program) && gap <= leniency * allowed
    }

    /// The duality gap, and its tolerance. The gap is summed as the absolute violations of complementary slackness, so
    /// that errors of opposite sign cannot cancel.
    fn duality_gap(&self, program: &Program, reference: &Reference) -> (f64, f64) {
        let mut gap = 0.0;
        let mut objective_terms = 0.0;
        let mut all_terms = self.intercept.abs();
        let net_share = self.net_share(program);
        for (row, &weight) in self.weights.iter().enumerate() {
            let slack = self.slack(program, row, self.step);
            let price =
                if slack < 0.0 && program.loss[row].is_finite() { program.loss[row] } else { program.gain[row] };
            let row_terms = self.row_terms(program, row, self.step);
            let terms = if weight > price { weight } else { price } * row_terms;
            gap += ((weight - price) * slack).abs();
            all_terms += terms;
            objective_terms += if program.direction[row] != 0.0 { net_share * terms } else { price * row_terms };
        }
        let mut total = 0.0;
        for &(position, weight) in &self.peers {
            gap += weight * (dot(&self.weights, reference.point(position as usize)) + self.intercept).abs();
            total += weight;
        }
        for ((multiplier, ray), gain) in self.ray_multipliers.iter().zip(program.rays()).zip(&program.ray_gain) {
            gap += multiplier * (dot(&self.weights, ray) + gain).abs();
            objective_terms += gain.abs() * (multiplier + tolerance::TERM_FLOOR);
        }
        gap += (self.intercept * (total - 1.0)).abs();
        (gap, tolerance::GAP * objective_terms + tolerance::GAP_ROUNDING * all_terms)
    }
}
