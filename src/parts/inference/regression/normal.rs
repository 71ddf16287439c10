//! A normal variable with a standard deviation of 1, given that it is positive.
//!
//! Its `mean` before truncation can be a thousand below zero, where Φ underflows and the usual formulas
//! for its moments cancel. Everything here holds there too.

use std::f64::consts::{SQRT_2, TAU};

use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};
use rand_pcg::Pcg64Mcg;
use statrs::consts::LN_SQRT_2PI;
use statrs::function::erf::erfc;

/// Below this mean the moments come from a continued fraction. Above it, cancellation costs them at most
/// four of the ten digits that `erfc` gives.
const FAR_TAIL: f64 = -3.0;
/// At `FAR_TAIL` this many levels of the fraction give twelve digits, and beyond it more.
const LEVELS: u32 = 50;

pub struct PositiveNormal {
    mean_before: f64,
    /// φ/Φ at the mean before truncation: the inverse Mills ratio.
    pub mills: f64,
    /// ln Φ there.
    pub ln_probability: f64,
    pub mean: f64,
    pub variance: f64,
    /// The third and fourth central moments.
    pub third: f64,
    pub fourth: f64,
}

impl PositiveNormal {
    pub fn new(mean_before: f64) -> Self {
        if mean_before < FAR_TAIL {
            return Self::in_far_tail(mean_before);
        }
        let probability = erfc(-mean_before / SQRT_2) / 2.0;
        let mills = (-mean_before * mean_before / 2.0).exp() / TAU.sqrt() / probability;
        // Each cumulant is the derivative of the one before.
        let mean = mean_before + mills;
        let variance = 1.0 - mills * mean;
        let third = mills * (mean * mean - variance);
        let fourth = 2.0 * mills * mean * variance - (mean + mills) * third + 3.0 * variance * variance;
        Self { mean_before, mills, ln_probability: probability.ln(), mean, variance, third, fourth }
    }

    /// The ratios of successive raw moments obey rₙ = n / (rₙ₊₁ − mean), which is stable from the top down.
    fn in_far_tail(mean_before: f64) -> Self {
        let mut ratios = [0.0; 4];
        for level in (1..=LEVELS).rev() {
            ratios = [f64::from(level) / (ratios[0] - mean_before), ratios[0], ratios[1], ratios[2]];
        }
        let [mean, r2, r3, r4] = ratios;
        let mills = mean - mean_before;
        Self {
            mean_before,
            mills,
            ln_probability: -mean_before * mean_before / 2.0 - LN_SQRT_2PI - mills.ln(),
            mean,
            variance: mean * (r2 - mean),
            third: mean * (r2 * r3 - mean * (3.0 * r2 - 2.0 * mean)),
            fourth: mean * (r2 * r3 * r4 - mean * (4.0 * r2 * r3 - mean * (6.0 * r2 - 3.0 * mean))),
        }
    }

    pub fn ln_density(&self, value: f64) -> f64 {
        if self.mean_before < FAR_TAIL {
            // The square of the mean, which would swamp the rest, cancels against that in ln Φ.
            value * (self.mean_before - value / 2.0) + self.mills.ln()
        } else {
            -(value - self.mean_before).powi(2) / 2.0 - LN_SQRT_2PI - self.ln_probability
        }
    }

    /// Draws by rejection, and keeps at least half of the tries whatever the mean.
    pub fn draw(mean_before: f64, random: &mut Pcg64Mcg) -> f64 {
        loop {
            if mean_before >= 0.0 {
                let value = mean_before + random.sample::<f64, _>(StandardNormal);
                if value > 0.0 {
                    return value;
                }
            } else {
                // Robert (1995): an exponential variable, with the scale at which most are kept.
                let scale = 2.0 / (mean_before.hypot(2.0) - mean_before);
                let value = scale * random.sample::<f64, _>(Exp1);
                // A mean that is no number must not loop for ever.
                if value.is_nan() || random.sample::<f64, _>(Exp1) >= (value - scale).powi(2) / 2.0 {
                    return value;
                }
            }
        }
    }
}
