//! The test that every answer passes before it is believed, whichever back end gave it.
//!
//! It uses only the program, the points and the answer. Its one other part, that no point lies
//! above the answer's hyperplane, is a scan: see [`Pricing`](super::pricing::Pricing).

use super::form::refill;
use super::program::{Answer, Program};
use super::{Outcome, Reference, Space, Sum, dot, largest, tolerance};

/// Points that lie above a hyperplane by some share of their terms move its objective by at most this
/// many times that share of its own: the peers' terms are about twice those, and twice that leaves room.
const DOUBT_PER_EXCESS: f64 = 4.0;

impl Answer {
    /// Puts the dual values within their bounds, so that the scan tests what will be reported.
    /// Those below the share `noise` of the largest become zero.
    pub fn tidy_duals(&mut self, program: &Program, space: &Space, noise: f64) {
        // What an exact column's two rows have in common cancels out.
        for (mirror, &column) in (space.dimension()..).zip(&space.exact) {
            let net = self.weights[column] - self.weights[mirror];
            (self.weights[column], self.weights[mirror]) = (net.max(0.0), (-net).max(0.0));
        }
        let scaled = self.weights.iter().zip(&program.row_size).map(|(weight, size)| weight * size);
        let noise = noise * largest(scaled);
        for (weight, size) in self.weights.iter_mut().zip(&program.row_size) {
            *weight = if *weight * size > noise { *weight } else { 0.0 };
        }
        let (is_infeasible, prices) = (self.outcome == Outcome::Infeasible, program.gain.iter().zip(&program.loss));
        if is_infeasible || !program.has_direction {
            for (weight, (&gain, &loss)) in self.weights.iter_mut().zip(prices) {
                *weight = match is_infeasible {
                    true if loss.is_finite() => 0.0,
                    true => *weight,
                    false => weight.clamp(gain, loss),
                };
            }
        }
        self.intercept = match space.sum {
            _ if self.intercept.abs() <= noise => 0.0,
            Sum::Any => 0.0,
            Sum::AtMostOne => self.intercept.min(0.0),
            Sum::AtLeastOne => self.intercept.max(0.0),
            Sum::One | Sum::Single => self.intercept,
        };
        if is_infeasible {
            return self.cancel_direction(program);
        }
        let length = dot(&self.weights, &program.direction);
        if length > 0.0 {
            let shrink = 1.0 / length;
            self.weights.iter_mut().for_each(|weight| *weight *= shrink);
            self.intercept *= shrink;
        }
    }

    /// Whether tidying has made `weights·direction` one, as it does unless no weight meets the direction.
    pub fn is_normalised(&self, program: &Program) -> bool {
        !program.has_direction || dot(&self.weights, &program.direction) > 0.5
    }

    /// Makes `weights·direction` zero, so that a proof of infeasibility holds at every step.
    fn cancel_direction(&mut self, program: &Program) {
        let products = || self.weights.iter().zip(&program.direction).map(|(weight, step)| weight * step);
        let rising: f64 = products().filter(|&product| product > 0.0).sum();
        let falling: f64 = products().filter(|&product| product < 0.0).map(f64::abs).sum();
        for (weight, &step) in self.weights.iter_mut().zip(&program.direction) {
            let side = if step > 0.0 { rising } else { falling };
            if step != 0.0 && side > 0.0 {
                *weight *= rising.min(falling) / side;
            }
        }
    }

    /// `weights·direction`, which is one, as a share of its terms. It is less than one only where
    /// the weights of exact columns cancel others, and those terms are then no part of the objective.
    fn net_share(&self, program: &Program) -> f64 {
        let falling = self.weights.iter().zip(&program.direction).filter(|&(_, &step)| step < 0.0);
        1.0 / falling.fold(1.0, |terms, (weight, step)| terms - 2.0 * weight * step)
    }

    /// The sizes of the terms of the dual objective, and the size that errors in it are judged by.
    /// The first is far the larger on a steep facet, or where noise was taken for a pivot.
    fn dual_sizes(&self, program: &Program) -> (f64, f64) {
        let (mut all, net_share) = (self.intercept.abs(), self.net_share(program));
        let mut objective = (dot(&self.weights, &program.rhs) + self.intercept).abs();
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

    /// The share of its terms by which a point may lie above this hyperplane.
    pub fn dual_tolerance(&self, program: &Program) -> f64 {
        let (all, objective) = self.dual_sizes(program);
        if all == 0.0 {
            return tolerance::DUAL;
        }
        let allowed = (tolerance::OBJECTIVE * objective / all).clamp(tolerance::DUAL_ROUNDING, tolerance::DUAL);
        // An optimum that is only just short of `enough` is decisive only if the points are closer still.
        let close_call = |shortfall: f64| (shortfall / all / (2.0 * DOUBT_PER_EXCESS)).max(2.0 * tolerance::ENTER);
        self.shortfall(program).map_or(allowed, |shortfall| allowed.min(close_call(shortfall)))
    }

    /// How far the dual objective of an optimum is below `enough`.
    fn shortfall(&self, program: &Program) -> Option<f64> {
        let enough = program.enough.filter(|_| self.outcome == Outcome::Optimal)?;
        Some(enough + dot(&self.weights, &program.rhs) + self.intercept)
    }

    /// Whether floating point is enough to tell that an optimum that holds is one, and is short of `enough`.
    /// No point lies above its hyperplane by more than the share `excess` of its terms.
    pub fn is_decisive(&self, program: &Program, excess: f64) -> bool {
        let (all, objective) = self.dual_sizes(program);
        // Rays and points can cancel each other in any amount, even in a row whose right-hand side is zero.
        let cancelling = match program.rays.is_empty() {
            true => 0.0,
            false => dot(&self.weights, &self.reached_size) + dot(&self.weights, &program.own_size),
        };
        let doubt = (DOUBT_PER_EXCESS * excess + tolerance::GAP_ROUNDING).min(tolerance::DUAL);
        self.outcome != Outcome::Optimal
            || all.max(cancelling) <= tolerance::STEEPEST * objective
                && self.shortfall(program).is_none_or(|shortfall| shortfall > doubt * all)
    }

    /// Whether the answer is what its outcome says, given that no point lies above its hyperplane.
    /// An optimum that turns out to be enough becomes [`Outcome::Enough`].
    /// The tolerances of an optimum are multiplied by `leniency`.
    pub fn holds(&mut self, program: &Program, reference: &Reference, leniency: f64) -> bool {
        match self.outcome {
            Outcome::Infeasible => {
                let terms: f64 = self.weights.iter().zip(&program.rhs).map(|(weight, rhs)| weight * rhs.abs()).sum();
                dot(&self.weights, &program.rhs) + self.intercept > tolerance::DUAL * (terms + self.intercept.abs())
                    && self.respects_rays(program, tolerance::DUAL)
            }
            // Only exact arithmetic can tell this from a very long way to an optimum.
            Outcome::Unbounded => false,
            Outcome::GaveUp => true,
            Outcome::Enough => self.combine_peers(program, reference) && self.is_enough(program, reference),
            Outcome::Optimal => {
                if !self.combine_peers(program, reference) {
                    return false;
                }
                if self.is_enough(program, reference) {
                    self.outcome = Outcome::Enough;
                    return true;
                }
                self.is_optimal(program, reference, leniency)
            }
        }
    }

    fn is_optimal(&self, program: &Program, reference: &Reference, leniency: f64) -> bool {
        self.is_feasible(program, self.step, leniency * tolerance::PRIMAL)
            && self.closes_gap(program, reference, leniency)
            && (program.rays.is_empty() || self.respects_rays(program, leniency * self.dual_tolerance(program)))
    }

    /// Whether no ray rises above the hyperplane by more than the share `tolerance` of its terms.
    fn respects_rays(&self, program: &Program, tolerance: f64) -> bool {
        program.rays().all(|ray| {
            let terms: f64 = self.weights.iter().zip(ray).map(|(weight, entry)| weight * entry.abs()).sum();
            dot(&self.weights, ray) <= tolerance * terms
        })
    }

    /// Whether this optimum, which is a vertex, has a variable clearly above zero for each of its
    /// equations. Those variables then leave the dual no freedom.
    pub fn is_nondegenerate(&self, program: &Program, reference: &Reference) -> bool {
        let space = reference.space();
        let is_clear = |row: usize, amount: f64| amount.abs() > tolerance::CLEAR * self.terms(program, row, self.step);
        let counts = |weight: f64, column: &[f64]| (0..column.len()).any(|row| is_clear(row, weight * column[row]));
        let peers = self.peers.iter().filter(|&&(position, weight)| counts(weight, reference.point(position as usize)));
        let rays = self.ray_multipliers.iter().zip(program.rays()).filter(|&(&weight, ray)| counts(weight, ray));
        let slacks = (0..space.dimension()).filter(|&row| is_clear(row, self.slack(program, row, self.step)));
        let total: f64 = self.peers.iter().map(|(_, weight)| weight).sum();
        let sum_binds = space.sum != Sum::Any && (total - 1.0).abs() <= tolerance::CLEAR;
        let variables = peers.count() + rays.count() + slacks.count() + usize::from(program.has_direction);
        space.sum != Sum::Single && variables == space.dimension() + usize::from(sum_binds)
    }

    /// The sizes of the terms of one row, at a step of `step`.
    pub fn terms(&self, program: &Program, row: usize, step: f64) -> f64 {
        let floor = tolerance::TERM_FLOOR * program.own_size[row];
        let moved = step * program.direction[row];
        (program.rhs[row] + moved).abs() + tolerance::CANCELLED * moved.abs() + self.reached_size[row] + floor
    }

    pub fn slack(&self, program: &Program, row: usize, step: f64) -> f64 {
        self.reached[row] - (program.rhs[row] + step * program.direction[row])
    }

    /// Drops peers that are rounding noise, and works out what the rest reach.
    pub fn combine_peers(&mut self, program: &Program, reference: &Reference) -> bool {
        self.drop_peers(program, reference, tolerance::PEER);
        for (multiplier, ray) in self.ray_multipliers.iter_mut().zip(program.rays()) {
            let is_noise = |(entry, size): (&f64, &f64)| *multiplier * entry.abs() <= tolerance::PEER * size;
            if ray.iter().zip(&program.own_size).all(is_noise) {
                *multiplier = 0.0;
            }
        }
        self.add_up(program, reference)
    }

    /// Drops the peers that add at most `share` to every row's level, and says whether there were
    /// any. Rows whose level is zero are left out: there a trace of a peer would look like slack.
    /// But an exact row has no slack, and peers may balance each other in it at a level of zero.
    pub fn drop_peers(&mut self, program: &Program, reference: &Reference, share: f64) -> bool {
        let (before, has_sum) = (self.peers.len(), reference.space.sum != Sum::Any);
        self.peers.retain(|&(position, weight)| {
            let matters = |(row, value): (usize, &f64)| {
                let level = (program.rhs[row] + self.step * program.direction[row]).abs();
                if level > tolerance::PEER * program.own_size[row] {
                    weight * value.abs() > share * level
                } else {
                    row >= reference.space.dimension() && weight * value.abs() > share * program.own_size[row]
                }
            };
            has_sum && weight > share || reference.point(position as usize).iter().enumerate().any(matters)
        });
        self.peers.len() < before
    }

    /// Works out what the peers and rays reach. False if their weights' sum is not what it must be.
    pub fn add_up(&mut self, program: &Program, reference: &Reference) -> bool {
        let total: f64 = self.peers.iter().map(|(_, weight)| weight).sum();
        let wanted = reference.space.sum.nearest(total);
        refill(&mut self.reached, reference.dimension(), 0.0);
        refill(&mut self.reached_size, reference.dimension(), 0.0);
        for (position, weight) in &mut self.peers {
            if total != wanted {
                *weight /= total;
            }
            let rows = self.reached.iter_mut().zip(&mut self.reached_size);
            for ((reached, size), value) in rows.zip(reference.point(*position as usize)) {
                *reached += *weight * value;
                *size += *weight * value.abs();
            }
        }
        for (multiplier, ray) in self.ray_multipliers.iter().zip(program.rays()) {
            for ((reached, size), entry) in self.reached.iter_mut().zip(&mut self.reached_size).zip(ray) {
                *reached += multiplier * entry;
                *size += multiplier * entry.abs();
            }
        }
        (total - wanted).abs() <= tolerance::ZERO
    }

    /// Whether the peers reach `enough`, and not by what the tolerance lets them break.
    fn is_enough(&self, program: &Program, reference: &Reference) -> bool {
        let Some(enough) = program.enough else { return false };
        let is_honest = |row: usize| {
            let miss = -self.slack(program, row, enough) / self.terms(program, row, enough);
            miss <= tolerance::ROW_ROUNDING
                || program.loss[row].is_finite()
                || miss * self.leverage(program, reference, row, enough) <= tolerance::OBJECTIVE
        };
        self.is_feasible(program, enough, tolerance::INSIDE) && (0..program.rhs.len()).all(is_honest)
    }

    /// The most that one peer adds to any row for what it adds to `row`, each as a share of that row's terms.
    /// It is huge for a trace of a giant, which lifts one row and breaks the others by what passes for rounding.
    fn leverage(&self, program: &Program, reference: &Reference, row: usize, step: f64) -> f64 {
        // Where the weights' sum is limited, a peer also takes its weight from the others.
        let displaced = f64::from(reference.space.sum != Sum::Any);
        largest(self.peers.iter().map(|&(position, _)| {
            let point = reference.point(position as usize);
            let share = |row: usize| point[row].abs() / self.terms(program, row, step) + displaced;
            if share(row) > 0.0 { largest((0..point.len()).map(share)) / share(row) } else { 0.0 }
        }))
    }

    fn is_feasible(&self, program: &Program, step: f64, tolerance: f64) -> bool {
        (0..program.rhs.len()).all(|row| {
            self.slack(program, row, step) >= -tolerance * self.terms(program, row, step)
                || program.loss[row].is_finite()
        })
    }

    /// Complementary slackness, summed without letting errors of opposite sign cancel.
    fn closes_gap(&self, program: &Program, reference: &Reference, leniency: f64) -> bool {
        let (mut gap, mut objective_terms, mut all_terms) = (0.0, 0.0, self.intercept.abs());
        let net_share = self.net_share(program);
        for (row, &weight) in self.weights.iter().enumerate() {
            let slack = self.slack(program, row, self.step);
            let price =
                if slack < 0.0 && program.loss[row].is_finite() { program.loss[row] } else { program.gain[row] };
            let terms = weight.max(price) * self.terms(program, row, self.step);
            gap += ((weight - price) * slack).abs();
            all_terms += terms;
            objective_terms += if program.direction[row] != 0.0 {
                net_share * terms
            } else {
                price * self.terms(program, row, self.step)
            };
        }
        let mut total = 0.0;
        for &(position, weight) in &self.peers {
            gap += weight * (dot(&self.weights, reference.point(position as usize)) + self.intercept).abs();
            total += weight;
        }
        for (multiplier, ray) in self.ray_multipliers.iter().zip(program.rays()) {
            gap += multiplier * dot(&self.weights, ray).abs();
        }
        gap += (self.intercept * (total - 1.0)).abs();
        self.is_normalised(program)
            && gap <= leniency * (tolerance::GAP * objective_terms + tolerance::GAP_ROUNDING * all_terms)
    }
}
