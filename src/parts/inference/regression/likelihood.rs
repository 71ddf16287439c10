//! The two likelihoods of an inefficiency that is normal but for its limit at zero.
//!
//! Each is written in the parameters in which it is concave: a `precision`, and an `index`, which is the
//! mean times that precision. So a maximum is the only one, and Newton's method finds it from anywhere.

use super::normal::PositiveNormal;

/// One unit's inefficiency, and the limit of zero, both measured from its least-squares fit in units of the
/// residuals' spread.
#[derive(Clone, Copy)]
pub struct Observation {
    /// Its place in the basis.
    pub position: usize,
    pub value: f64,
    pub limit: f64,
}

/// What one observation adds to the log-likelihood, up to a constant.
pub struct Contribution {
    pub value: f64,
    /// By index, and by precision.
    pub gradient: [f64; 2],
    /// The second derivatives, negated: by index twice, by both, and by precision twice.
    pub information: [f64; 3],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Likelihood {
    /// No value is at or below the limit. The precision is 1/σ², as in an exponential family.
    Truncated,
    /// A value below the limit is seen as the limit. The precision is 1/σ (Olsen 1978).
    Censored,
}

impl Likelihood {
    pub fn sigma(self, precision: f64) -> f64 {
        match self {
            Self::Truncated => precision.sqrt().recip(),
            Self::Censored => precision.recip(),
        }
    }

    pub fn contribution(self, observation: Observation, index: f64, precision: f64) -> Contribution {
        match self {
            Self::Truncated => truncated(observation, index / precision, self.sigma(precision)),
            Self::Censored => censored(observation, index, precision),
        }
    }
}

/// The sufficient statistics are the value and minus half its square. The gradient is their excess over
/// what is expected, and the information is their covariance.
fn truncated(Observation { value, limit, .. }: Observation, mean: f64, sigma: f64) -> Contribution {
    let excess = PositiveNormal::new((mean - limit) / sigma);
    let (expected, variance) = (limit + sigma * excess.mean, sigma.powi(2) * excess.variance);
    let (third, fourth) = (sigma.powi(3) * excess.third, sigma.powi(4) * excess.fourth);
    Contribution {
        value: excess.ln_density((value - limit) / sigma) - sigma.ln(),
        gradient: [value - expected, (variance + expected * expected - value * value) / 2.0],
        information: [
            variance,
            -(expected * variance + third / 2.0),
            expected * (expected * variance + third) + (fourth - variance * variance) / 4.0,
        ],
    }
}

fn censored(Observation { value, limit, .. }: Observation, index: f64, precision: f64) -> Contribution {
    let residual = precision * value - index;
    if value > limit {
        return Contribution {
            value: precision.ln() - residual * residual / 2.0,
            gradient: [residual, precision.recip() - residual * value],
            information: [1.0, -value, precision.powi(-2) + value * value],
        };
    }
    let PositiveNormal { ln_probability, mills, mean, .. } = PositiveNormal::new(residual);
    let weight = mills * mean;
    Contribution {
        value: ln_probability,
        gradient: [-mills, mills * limit],
        information: [weight, -weight * limit, weight * limit * limit],
    }
}
