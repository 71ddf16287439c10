//! The generalised jackknife of Kneip, Simar and Wilson (2015). A score's bias shrinks as n^−κ, so against half the units
//! it is 2^κ times as large, and the difference between the two scores shows its size.

use rand::seq::SliceRandom;
use statrs::distribution::{ContinuousCDF, Normal};

use crate::parts::assessor::Assessor;
use crate::parts::evidence::quantiles::{mean, variance};
use crate::parts::inference::rate::effective_size;
use crate::parts::inference::replications::{WAVE, in_waves, stream};
use crate::parts::measure::Effort;
use crate::problem::Problem;

#[derive(Clone, Copy)]
pub struct Jackknife {
    pub halvings: usize,
    pub seed: u64,
    /// κ.
    pub exponent: f64,
}

impl Jackknife {
    /// What it takes to score each of this many units in each halving.
    pub fn effort(halvings: usize, units: usize) -> Effort {
        let bytes = units * (8 * halvings.min(WAVE) + 128);
        Effort { passes: halvings as f64, bytes: bytes as f64, technologies: 1.0, technologies_per_thread: 2.0 }
    }

    /// The bias of each of `values`: b = (its mean in the halves − itself) / (2^κ − 1). NaN is no value, and has no bias.
    ///
    /// `in_half` gets the positions of one half, ascending, and gives their values against that half alone.
    pub fn biases(
        &self,
        assessor: &Assessor,
        values: &[f64],
        in_half: impl Fn(&Assessor, &[u32]) -> Result<Vec<f64>, Problem> + Sync,
    ) -> Result<Vec<f64>, Problem> {
        let halve = |within: &Assessor, number: u64| {
            let mut is_first: Vec<bool> = (0..values.len()).map(|position| position < values.len() / 2).collect();
            is_first.shuffle(&mut stream(self.seed, number));
            let halves: (Vec<u32>, Vec<u32>) = (0..values.len() as u32).partition(|&at| is_first[at as usize]);
            let mut found = vec![f64::NAN; values.len()];
            for half in [halves.0, halves.1] {
                half.iter().zip(in_half(within, &half)?).for_each(|(&at, value)| found[at as usize] = value);
            }
            Ok(found)
        };
        let mut totals = vec![(0.0, 0.0); values.len()];
        in_waves(assessor, 0..self.halvings as u64, halve, |wave| {
            for found in wave {
                for ((sum, count), value) in totals.iter_mut().zip(found).filter(|(_, value)| !value.is_nan()) {
                    *sum += value;
                    *count += 1.0;
                }
            }
        })?;
        let bias = |((sum, count), value): ((f64, f64), &f64)| (sum / count - value) / (self.exponent.exp2() - 1.0);
        Ok(totals.into_iter().zip(values).map(bias).collect())
    }
}

/// A mean with its bias, and what its error is made of.
#[derive(Clone, Copy)]
pub struct CorrectedMean {
    pub units: usize,
    pub mean: f64,
    pub bias: f64,
    /// The standard deviation of the values as they are, and of each less its bias.
    pub plain_sd: f64,
    pub corrected_sd: f64,
    /// k, which stands for n in the standard error.
    pub effective_size: usize,
}

impl CorrectedMean {
    /// Over the values that have a bias.
    pub fn new(values: &[f64], biases: &[f64], exponent: f64) -> Self {
        let (values, biases): (Vec<f64>, Vec<f64>) =
            values.iter().zip(biases).filter(|(_, bias)| !bias.is_nan()).unzip();
        let corrected: Vec<f64> = values.iter().zip(&biases).map(|(value, bias)| value - bias).collect();
        Self {
            units: values.len(),
            mean: mean(&values, false),
            bias: mean(&biases, false),
            plain_sd: variance(&values).sqrt(),
            corrected_sd: variance(&corrected).sqrt(),
            effective_size: effective_size(values.len(), exponent),
        }
    }

    pub fn corrected(&self) -> f64 {
        self.mean - self.bias
    }

    /// The corrected mean ± z·sd/√k.
    pub fn interval(&self, sd: f64, alpha: f64) -> [f64; 2] {
        let reach = -Normal::standard().inverse_cdf(alpha / 2.0) * sd / (self.effective_size as f64).sqrt();
        [self.corrected() - reach, self.corrected() + reach]
    }
}
