//! Tidying an answer before it is judged: rounding noise is removed, and each value is put within its bounds.
//!
//! [`Answer::tidy_duals`] comes before the scan, and [`Answer::tidy_primal`] before the [check](super::check), so both
//! test the numbers that will be used. Nothing here accepts or rejects an answer. The notation is that of
//! [`tolerance`].

use super::form::refill;
use super::program::{Answer, Program};
use super::{Outcome, Reference, Space, Sum, dot, largest, tolerance};

impl Answer {
    /// Puts the dual values within their bounds, and scales them so that `π·g = 1` if there is a direction. A Farkas
    /// certificate gets `π·g = 0` instead. Values of at most the share `noise` of the largest become zero.
    pub fn tidy_duals(&mut self, program: &Program, space: &Space, noise: f64) {
        // An exact column's two rows are a and −a, so only the difference of their weights matters.
        for (mirror, &column) in (space.dimension()..).zip(&space.exact) {
            let net = self.weights[column] - self.weights[mirror];
            (self.weights[column], self.weights[mirror]) = (net.max(0.0), (-net).max(0.0));
        }
        let scaled = self.weights.iter().zip(&program.row_size).map(|(weight, size)| weight * size);
        let noise = noise * largest(scaled);
        for (weight, size) in self.weights.iter_mut().zip(&program.row_size) {
            *weight = if *weight * size > noise { *weight } else { 0.0 };
        }
        // Dual feasibility for the slacks is `gain ≤ π ≤ loss`. A certificate has π = 0 wherever a deficit is allowed.
        let is_infeasible = self.outcome == Outcome::Infeasible;
        let prices = program.gain.iter().zip(&program.loss);
        if is_infeasible || !program.has_direction {
            for (weight, (&gain, &loss)) in self.weights.iter_mut().zip(prices) {
                *weight = match is_infeasible {
                    true if loss.is_finite() => 0.0,
                    true => *weight,
                    false => weight.clamp(gain, loss),
                };
            }
        }
        // The sign of π₀ follows from the sense of the limit on Σλ.
        self.intercept = match space.sum {
            _ if self.intercept.abs() <= noise => 0.0,
            Sum::Any => 0.0,
            Sum::AtMostOne => self.intercept.min(0.0),
            Sum::AtLeastOne => self.intercept.max(0.0),
            Sum::One | Sum::Single => self.intercept,
        };
        if is_infeasible {
            return self.make_orthogonal_to_direction(program);
        }
        let length = dot(&self.weights, &program.direction);
        if length > 0.0 {
            let shrink = 1.0 / length;
            self.weights.iter_mut().for_each(|weight| *weight *= shrink);
            self.intercept *= shrink;
        }
    }

    /// Makes `π·g = 0`, so that a Farkas certificate holds at every step β. Of the positive and the negative terms
    /// of `π·g`, the side with the larger sum is scaled down to match the other.
    fn make_orthogonal_to_direction(&mut self, program: &Program) {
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

    /// Drops the peers and rays that are rounding noise, and computes what the rest reach. Returns how far Σλ was
    /// from an allowed sum, for the check. An outcome with no primal solution is left as it is, with an error of zero.
    pub fn tidy_primal(&mut self, program: &Program, reference: &Reference) -> f64 {
        if !matches!(self.outcome, Outcome::Optimal | Outcome::Enough) {
            return 0.0;
        }
        self.drop_small_peers(program, reference, tolerance::PEER);
        for (multiplier, ray) in self.ray_multipliers.iter_mut().zip(program.rays()) {
            let is_noise = |(entry, size): (&f64, &f64)| *multiplier * entry.abs() <= tolerance::PEER * size;
            if ray.iter().zip(&program.own_size).all(is_noise) {
                *multiplier = 0.0;
            }
        }
        self.compute_reached(program, reference)
    }

    /// Drops each peer that adds at most `share` of the level `|bᵢ + β·gᵢ|` to every row, and at most `share` to Σλ
    /// if that is limited. Returns whether any was dropped.
    ///
    /// A row whose level is zero is ignored, because a trace of a peer would look like slack there. The exception is a
    /// row in which terms of both signs balance each other, as peers can in an exact column, or a peer and a ray.
    pub fn drop_small_peers(&mut self, program: &Program, reference: &Reference, share: f64) -> bool {
        let before = self.peers.len();
        let has_sum = reference.space.sum != Sum::Any;
        let mut index = 0;
        while let Some(&(position, weight)) = self.peers.get(index) {
            let matters = |(row, value): (usize, &f64)| {
                let level = (program.rhs[row] + self.step * program.direction[row]).abs();
                if level > tolerance::PEER * program.own_size[row] {
                    return weight * value.abs() > share * level;
                }
                let least = share * program.own_size[row];
                weight * value.abs() > least && self.is_opposed(program, reference, row, *value, least)
            };
            if has_sum && weight > share || reference.point(position as usize).iter().enumerate().any(matters) {
                index += 1;
            } else {
                self.peers.remove(index);
            }
        }
        self.peers.len() < before
    }

    /// Whether some peer or ray adds more than `least` to a row, with the opposite sign to `value`.
    fn is_opposed(&self, program: &Program, reference: &Reference, row: usize, value: f64, least: f64) -> bool {
        let peers = self.peers.iter().map(|&(position, weight)| weight * reference.point(position as usize)[row]);
        let rays = self.ray_multipliers.iter().zip(program.rays()).map(|(multiplier, ray)| multiplier * ray[row]);
        peers.chain(rays).any(|term| -value.signum() * term > least)
    }

    /// Rescales the peers' weights to sum to one if Σλ breaks its limit, and sets `reached` and `reached_size`.
    /// Returns how far Σλ was from an allowed sum.
    pub fn compute_reached(&mut self, program: &Program, reference: &Reference) -> f64 {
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
        (total - wanted).abs()
    }
}
