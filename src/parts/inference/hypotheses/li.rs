//! Li's test of two densities, as Simar and Zelenyuk (2006) adapt it to efficiency scores.
//!
//! For the samples a and b, with K the normal density of a difference over the bandwidth, and i ≠ j within a sample:
//!
//! ```text
//! I = ΣKaa/(nₐ(nₐ−1)) + ΣKbb/(n_b(n_b−1)) − 2ΣKab/(nₐn_b)
//! T = I / √( 2·[ ΣKaa²/(nₐ(nₐ−1))² + ΣKbb²/(n_b(n_b−1))² + 2ΣKab²/(nₐn_b)² ] )
//! ```
//!
//! Summed pair by pair, that takes n² steps in every replication. So the values are spread linearly over a fine grid first.

use std::array;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::options::TestSettings;
use super::ranks::Outcome;
use crate::dea::Rts;
use crate::parts::assessor::Assessor;
use crate::parts::evidence::quantiles::{quantile, variance};
use crate::parts::inference::rate;
use crate::parts::inference::replications::{self, stream};
use crate::problem::Problem;

/// Grid points to a bandwidth. Binning then widens the kernel's variance by about a thousandth.
const POINTS_PER_BANDWIDTH: usize = 16;
/// Six bandwidths away, the kernel is 10⁻⁸ of its peak.
const REACH: usize = 6 * POINTS_PER_BANDWIDTH;

/// Spreads the distances δ = 1 over a short stretch, since a density can have no such heap. `false` if all are 1.
pub fn spread_the_efficient(distances: &mut [f64], dimension: usize, seed: u64) -> bool {
    let mut inefficient: Vec<f64> = distances.iter().copied().filter(|&distance| distance > 1.0).collect();
    if inefficient.is_empty() {
        return false;
    }
    inefficient.sort_unstable_by(f64::total_cmp);
    let error = (distances.len() as f64).powf(-rate::exponent(Rts::Vrs, dimension));
    let width = error.min(quantile(&inefficient, 0.05) - 1.0);
    // The replications take the streams from zero up.
    let mut random = stream(seed, u64::MAX);
    distances.iter_mut().filter(|distance| **distance <= 1.0).for_each(|it| *it += width * random.random::<f64>());
    true
}

/// T, and the share of replications with as large a T. `None` if a sample has no spread.
pub fn test(assessor: &Assessor, settings: &TestSettings, samples: [&[f64]; 2]) -> Result<Option<Outcome>, Problem> {
    let Some(observed) = statistic(samples.map(<[f64]>::to_vec)) else { return Ok(None) };
    let larger = if samples[1].len() > samples[0].len() { samples[1] } else { samples[0] };
    let replicated = replications::all(assessor, settings.replications, |_, number| {
        let mut random = stream(settings.seed, number);
        Ok(statistic(samples.map(|sample| sample.iter().filter_map(|_| larger.choose(&mut random).copied()).collect())))
    })?;
    let replicated: Vec<f64> = replicated.into_iter().flatten().collect();
    let as_large = replicated.iter().filter(|&&drawn| drawn >= observed).count();
    Ok(Some((observed, (1 + as_large) as f64 / (1 + replicated.len()) as f64)))
}

/// The normal reference rule, for sorted values. Where most of them are equal, the quartiles say nothing.
fn bandwidth(sorted: &[f64]) -> f64 {
    let sd = variance(sorted).sqrt();
    let robust = (quantile(sorted, 0.75) - quantile(sorted, 0.25)) / 1.349;
    1.06 * if robust > 0.0 { sd.min(robust) } else { sd } * (sorted.len() as f64).powf(-0.2)
}

/// A sample on the grid.
struct Binned {
    /// The points that have weight, ascending.
    weights: Vec<(i64, f64)>,
    /// Σt(1 − t), where a value gives t to one point and 1 − t to the one before.
    straddling: f64,
    count: f64,
}

impl Binned {
    fn new(sorted: &[f64], spacing: f64) -> Self {
        let mut binned = Self { weights: Vec::new(), straddling: 0.0, count: sorted.len() as f64 };
        for value in sorted {
            let place = value / spacing;
            let (point, share) = (place.floor() as i64, place - place.floor());
            binned.straddling += share * (1.0 - share);
            for (point, weight) in [(point, 1.0 - share), (point.saturating_add(1), share)] {
                match binned.weights.iter_mut().rev().take(2).find(|known| known.0 == point) {
                    Some(known) => known.1 += weight,
                    None => binned.weights.push((point, weight)),
                }
            }
        }
        binned
    }

    /// ΣK and ΣK² over all pairs of one of its values and one of `other`'s. `kernel` is K by distance on the grid.
    fn sums(&self, other: &Self, kernel: &[f64]) -> [f64; 2] {
        let (mut sums, mut start) = ([0.0; 2], 0);
        for &(point, weight) in &self.weights {
            let is_near = |&&(near, _): &&(i64, f64)| near.abs_diff(point) <= REACH as u64;
            start += other.weights[start..].iter().take_while(|it| it.0 < point && !is_near(it)).count();
            let mut near_sums = [0.0; 2];
            for &(near, near_weight) in other.weights[start..].iter().take_while(is_near) {
                let density = kernel[near.abs_diff(point) as usize];
                near_sums[0] += near_weight * density;
                near_sums[1] += near_weight * density * density;
            }
            sums = array::from_fn(|power| sums[power] + weight * near_sums[power]);
        }
        sums
    }

    /// The same within itself, without each value's pair with itself.
    fn own_sums(&self, kernel: &[f64]) -> [f64; 2] {
        let with_itself = |power| self.count - 2.0 * self.straddling * (1.0 - kernel[1].powi(power));
        let [plain, squared] = self.sums(self, kernel);
        [plain - with_itself(1), squared - with_itself(2)]
    }
}

fn statistic(mut samples: [Vec<f64>; 2]) -> Option<f64> {
    samples.iter_mut().for_each(|sample| sample.sort_unstable_by(f64::total_cmp));
    let width = bandwidth(&samples[0]).min(bandwidth(&samples[1]));
    if width <= 0.0 {
        return None;
    }
    // T is the same for any multiple of K, so its peak is 1.
    let kernel: [f64; REACH + 1] =
        array::from_fn(|at| (-(at as f64 / POINTS_PER_BANDWIDTH as f64).powi(2) / 2.0).exp());
    let [a, b] = samples.each_ref().map(|sample| Binned::new(sample, width / POINTS_PER_BANDWIDTH as f64));
    let terms = [
        (a.own_sums(&kernel), a.count * (a.count - 1.0), 1.0),
        (b.own_sums(&kernel), b.count * (b.count - 1.0), 1.0),
        (a.sums(&b, &kernel), a.count * b.count, -2.0),
    ];
    let gap: f64 = terms.iter().map(|(sums, pairs, factor)| factor * sums[0] / pairs).sum();
    let spread: f64 = terms.iter().map(|(sums, pairs, factor)| f64::abs(*factor) * sums[1] / (pairs * pairs)).sum();
    Some(gap / (2.0 * spread).sqrt()).filter(|statistic| statistic.is_finite())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// The formula at the head of this file, pair by pair.
    fn exact([a, b]: &[Vec<f64>; 2]) -> f64 {
        let width = bandwidth(a).min(bandwidth(b));
        let mean_of = |one: &[f64], other: &[f64], power: i32| {
            let is_within = std::ptr::eq(one, other);
            let pairs = (0..one.len()).flat_map(|i| (0..other.len()).map(move |j| (i, j)));
            let kernel = |(i, j): (usize, usize)| (-((one[i] - other[j]) / width).powi(2) / 2.0).exp().powi(power);
            let terms: Vec<f64> = pairs.filter(|(i, j)| !is_within || i != j).map(kernel).collect();
            terms.iter().sum::<f64>() / (terms.len() as f64).powi(power)
        };
        let gap = mean_of(a, a, 1) + mean_of(b, b, 1) - 2.0 * mean_of(a, b, 1);
        gap / (2.0 * (mean_of(a, a, 2) + mean_of(b, b, 2) + 2.0 * mean_of(a, b, 2))).sqrt()
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(32))]

        #[test]
        fn the_grid_hardly_changes_the_statistic(
            first in prop::collection::vec(0.05..1.0, 5..60), second in prop::collection::vec(0.3..1.0, 5..60),
        ) {
            let samples = [first, second].map(|efficiencies: Vec<f64>| {
                let mut distances: Vec<f64> = efficiencies.into_iter().map(f64::recip).collect();
                distances.sort_by(f64::total_cmp);
                distances
            });
            let expected = exact(&samples);
            prop_assert!((statistic(samples).unwrap() - expected).abs() < 0.005 * expected.abs().max(1.0));
        }
    }
}
