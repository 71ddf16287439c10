//! The second half of a proof: the whole technology lies under a hyperplane π·a + w ≤ 0, and no point under that scores
//! better.
//!
//! Rounding lets rows lie above the hyperplane by some tiny share ε of their terms. On a steep hyperplane even that could
//! hide a better point, so ε times the terms at the unit is added to the error of every bound.

use super::claim::Claim;
use super::primal::{Combination, MIN_SCORE};
use super::program::{Objective, Program, Slack};
use super::{Checked, TOLERANCE, dot, relative, require, terms, within_tolerance};

/// An error in θ or φ is measured against the score itself, down to this.
const MIN_RADIAL_SCORE: f64 = 1e-3;
/// Weights that must be proportional to prices, or must cancel along a direction, may miss by this share.
const ROUNDING: f64 = 1e-12;
/// The weight of a free stride's direction comes from a solver, and so may miss by this share.
const STRIDE_ROUNDING: f64 = TOLERANCE / 10.0;
/// A ratio that is proved to be above this has a denominator that is zero but for rounding.
const ENDLESS_RATIO: f64 = 1.0 / TOLERANCE;

/// A hyperplane that the technology is known to lie under.
struct Hyperplane {
    weights: Vec<f64>,
    intercept: f64,
    /// ε: the largest share of its terms by which a row or a trade-off rises above it, and at least the rounding of a sum.
    excess: f64,
}

impl Hyperplane {
    /// G = −(π·a + w), which is positive under it.
    fn gap(&self, point: &[f64]) -> f64 {
        -dot(&self.weights, point) - self.intercept
    }

    /// How far the true gap could be from the computed one, near a point with coordinates of these sizes.
    fn doubt(&self, sizes: &[f64]) -> f64 {
        self.excess * (terms(&self.weights, sizes) + self.intercept.abs())
    }

    /// The t ≥ 0 for which gain·s ≤ t·π·s holds for every allowed s, with t·G as low as it can be. Since π·s ≤ G under the
    /// hyperplane, t·G then bounds gain·s.
    fn multiplier(&self, gain: &[f64], slacks: &[Slack]) -> Option<f64> {
        let (mut least, mut most) = (0.0_f64, f64::INFINITY);
        for ((&gain, &weight), slack) in gain.iter().zip(&self.weights).zip(slacks) {
            // A slack that can rise needs t·π ≥ gain, and one that can fall needs t·π ≤ gain.
            if matches!(slack, Slack::NotNegative | Slack::Free) && gain > 0.0 {
                least = least.max(gain / weight);
            }
            if matches!(slack, Slack::ShortfallCounts | Slack::Free) && weight > 0.0 {
                most = most.min(gain / weight);
            }
        }
        let multiplier = if slacks.contains(&Slack::ShortfallCounts) { most } else { least };
        (multiplier.is_finite() && least <= most * (1.0 + ROUNDING)).then_some(multiplier)
    }

    /// The same for the gain of a ratio at the value `ratio`, where t·π must also cover what each stride is worth. A stride
    /// that can go backwards must be covered exactly.
    fn ratio_multiplier(&self, program: &Program, ratio: f64, numerator: &[f64], denominator: &[f64]) -> Option<f64> {
        let gain: Vec<f64> = numerator.iter().zip(denominator).map(|(top, bottom)| top + ratio * bottom).collect();
        let mut multiplier = self.multiplier(&gain, &program.slacks)?;
        for stride in &program.strides {
            let needed = (stride.numerator + ratio * stride.denominator) / dot(&self.weights, &stride.direction);
            if stride.is_free {
                return (needed.is_finite() && multiplier <= needed * (1.0 + STRIDE_ROUNDING)).then_some(needed);
            }
            multiplier = multiplier.max(needed);
        }
        multiplier.is_finite().then_some(multiplier)
    }
}

impl Claim<'_> {
    fn hyperplane(&self) -> Result<Hyperplane, String> {
        let variables = &self.spec.variables;
        let weights = self.entry.weights.as_ref().ok_or("it has no weights")?.in_order(variables)?;
        let intercept = self.entry.intercept.ok_or("it has no intercept")?;
        for (variable, &weight) in variables.iter().zip(&weights) {
            require(weight >= 0.0 || variable.is_exact, || format!("its weight on {:?} is negative", variable.name))?;
        }
        // Summing π·aⱼ + w ≤ 0 over the peers gives π·P + w·Σλ ≤ 0. That implies π·P + w ≤ 0 only if w·(1 − Σλ) ≤ 0.
        let (least, most) = self.rts.weight_sums();
        require((intercept <= 0.0 || least >= 1.0) && (intercept >= 0.0 || most <= 1.0), || {
            "its intercept has a sign that its returns to scale do not allow".into()
        })?;
        let mut excess = f64::EPSILON;
        for trade_off in &self.trade_offs() {
            let rise = relative(dot(&weights, &trade_off.ray).max(0.0), terms(&weights, &trade_off.ray));
            excess = excess.max(within_tolerance(rise, || {
                format!("its weights break the `{}` of restriction {}", trade_off.bound, trade_off.restriction)
            })?);
        }
        if let Some((row, height)) = self.pool.highest_above(&weights, intercept, self.without) {
            let row = self.pool.rows.numbers[row];
            excess = excess.max(within_tolerance(height, || format!("row {row} lies above its hyperplane"))?);
        }
        Ok(Hyperplane { weights, intercept, excess })
    }

    /// No point under the hyperplane has a better score.
    pub fn check_bound(&self, program: &Program, score: f64, reached: &Combination) -> Checked {
        let plane = self.hyperplane()?;
        let (gap, doubt) = (plane.gap(&program.origin), plane.doubt(&reached.terms));
        let no_bound = || "its weights put no bound on its score".to_owned();
        // The best score that the hyperplane allows, how far that is in doubt, and what both are measured against.
        let (bound, doubt, size) = match &program.objective {
            Objective::Step { sign, limit, .. }
                if sign * score >= limit - ROUNDING * limit.abs() && limit.is_finite() =>
            {
                return Ok(0.0);
            }
            // π·(origin + β·g) + w ≤ 0 gives β ≤ G / π·g.
            Objective::Step { direction, sign, .. } => {
                let rate = dot(&plane.weights, direction);
                let reason = || format!("its weights give the direction a weight of {rate}, not 1");
                within_tolerance(relative(rate - 1.0, 1.0), reason)?;
                let moving = |values: &[f64]| -> Vec<f64> {
                    values.iter().zip(direction).map(|(&it, &step)| if step == 0.0 { 0.0 } else { it }).collect()
                };
                let own_steps = terms(&plane.weights, &moving(&self.own_sizes())) / terms(&plane.weights, direction);
                let is_radial = ["radial", "hyperbolic"].contains(&self.measure);
                let least_size = if is_radial { MIN_RADIAL_SCORE } else { MIN_SCORE * own_steps };
                (sign * gap / rate, doubt / rate, score.abs().max(least_size))
            }
            Objective::Sum { gain } => {
                let multiplier = plane.multiplier(gain, &program.slacks).ok_or_else(no_bound)?;
                (multiplier * gap, multiplier * doubt, self.size_of_sum(gain, score))
            }
            // The ratio is at least ρ exactly where (numerator + ρ·denominator)·s ≤ 1 − ρ.
            Objective::Ratio { numerator, denominator } => {
                let multiplier = plane.ratio_multiplier(program, score, numerator, denominator).ok_or_else(no_bound)?;
                let divisor = program.ratio_terms(numerator, denominator, &reached.point).1.min(1.0);
                let bound = score + (1.0 - score - multiplier * gap) / divisor;
                (bound, multiplier * doubt / divisor, score.abs().max(MIN_SCORE))
            }
        };
        let better = relative((program.sense() * (bound - score)).max(0.0), size);
        require(bound.is_finite(), no_bound)?;
        within_tolerance(better, || format!("its score is {score}, but its hyperplane allows {bound}"))?;
        within_tolerance(better + relative(doubt, size), || {
            "its hyperplane is too steep for the digits of its weights to prove the score".into()
        })
    }

    /// No point under the hyperplane gives the unit a score.
    pub fn check_separation(&self, program: &Program) -> Checked {
        let plane = self.hyperplane()?;
        let (gap, doubt) = (plane.gap(&program.origin), plane.doubt(&program.origin));
        let unproved = || "its status is `infeasible`, but its hyperplane does not show that".to_owned();
        // Farkas: the origin lies above the hyperplane, and no move that the program allows can bring it down.
        let can_fall =
            |(&weight, slack): (&f64, &Slack)| weight != 0.0 && matches!(slack, Slack::Free | Slack::ShortfallCounts);
        let is_held = !plane.weights.iter().zip(&program.slacks).any(can_fall);
        let stays_above = gap + doubt < 0.0 && is_held;
        match &program.objective {
            Objective::Step { direction, floor, limit, .. } => {
                let rate = dot(&plane.weights, direction);
                if rate.abs() <= ROUNDING * terms(&plane.weights, direction) {
                    return require(stays_above, unproved).map(|()| 0.0);
                }
                require(is_held, unproved)?;
                // Or else there are steps, but each is past the limit, or none is above the floor.
                if rate < 0.0 {
                    return require((gap + doubt) / rate > *limit, unproved).map(|()| 0.0);
                }
                require(gap.is_finite(), unproved)?;
                within_tolerance(relative(((gap + doubt) / rate - floor).max(0.0), MIN_RADIAL_SCORE), unproved)
            }
            Objective::Ratio { numerator, denominator } if !stays_above => {
                let multiplier = plane.ratio_multiplier(program, ENDLESS_RATIO, numerator, denominator);
                let is_endless = multiplier.is_some_and(|multiplier| multiplier * (gap + doubt) <= 1.0 - ENDLESS_RATIO);
                require(is_endless, unproved).map(|()| 0.0)
            }
            _ => require(stays_above, unproved).map(|()| 0.0),
        }
    }
}
