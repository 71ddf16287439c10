//! The smoothed homogeneous bootstrap of Simar and Wilson (1998).
//!
//! Everything happens on the reciprocal scale, δ = 1 / efficiency ≥ 1. There a correction can only
//! move a unit away from the frontier and never past zero, so every result stays in (0, 1].

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Analysis;
use super::radial::Radial;
use crate::dea::procedures::Method;
use crate::dea::scoring::Scorer;
use crate::dea::{Data, Frontier, FrontierKind, Halt, Orientation, Run, Technology};
use crate::problem::Warning;

pub const FIELDS: [&str; 4] = ["bias", "efficiency_corrected", "efficiency_low", "efficiency_high"];

/// The most replicated scores held at once. Past it, units are taken a block at a time.
const BUDGET: usize = 16 << 20;
/// Replications between two trimmings of the units' tails.
const WAVE: usize = 128;
/// Up to this many units, scoring against them all is quicker than finding their frame first.
const FEW_UNITS: usize = 500;

/// The smoothed bootstrap of Simar and Wilson (1998).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Bootstrap {
    #[schema(minimum = 10, maximum = 100_000)]
    pub replications: usize,
    /// The intervals cover 1 − alpha.
    #[schema(exclusive_minimum = 0, exclusive_maximum = 1)]
    pub alpha: f64,
    pub seed: u64,
}

impl Default for Bootstrap {
    fn default() -> Self {
        Self { replications: 2000, alpha: 0.05, seed: 1 }
    }
}

impl Bootstrap {
    /// The values of [`FIELDS`] for each unit.
    pub(super) fn run(
        &self,
        analysis: &Analysis,
        scorer: Scorer,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<[Option<f64>; 4]>, Halt> {
        self.run_within(BUDGET, analysis, scorer, warnings)
    }

    pub(in crate::dea) fn run_within(
        &self,
        budget: usize,
        analysis: &Analysis,
        scorer: Scorer,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<[Option<f64>; 4]>, Halt> {
        let (run, data) = (scorer.run, scorer.data);
        let radial = Radial::new(analysis.orientation, data, &analysis.fixed);
        let scores = scorer.scores(&radial, &data.all())?;
        let distance =
            |unit: u32| scores[unit as usize].efficiency.filter(|&score| score > 0.0).map(|score| (unit, 1.0 / score));
        let (units, distances): (Vec<u32>, Vec<f64>) = data.all().into_iter().filter_map(distance).unzip();
        let mut results = vec![[None; 4]; data.len()];
        let Some(smoother) = Smoother::new(&distances) else {
            let message = "Every unit is efficient, so the bootstrap has no inefficiency to resample: it gives a bias of 0 \
                and intervals of no width, which say nothing of the true scores. Use more units or fewer columns.";
            warnings.push(Warning::new("bootstrap_degenerate", message));
            units.iter().for_each(|&unit| results[unit as usize] = [0.0, 1.0, 1.0, 1.0].map(Some));
            return Ok(results);
        };
        let resampler =
            Resampler { analysis, data, radial, units: &units, distances: &distances, smoother, seed: self.seed };

        let tail = (self.alpha / 2.0 * self.replications as f64) as usize + 2;
        let block_size = (budget / (2 * tail + 2 * WAVE)).max(1);
        let replications: Vec<u64> = (0..self.replications as u64).collect();
        run.begin_phase2_step("bootstrap", self.replications * units.len().div_ceil(block_size));
        for (block, distances) in units.chunks(block_size).zip(distances.chunks(block_size)) {
            let mut draws = vec![Draws::default(); block.len()];
            for wave in replications.chunks(WAVE) {
                let replicate = |within: &Run, number: &[u64]| {
                    resampler.replicate(within, number[0], block).inspect(|_| run.advance(1))
                };
                let replicated = run.chunks(wave, 1, replicate)?;
                draws
                    .iter_mut()
                    .enumerate()
                    .for_each(|(index, draws)| draws.add(replicated.iter().map(|all| all[index]), tail));
            }
            for ((&unit, &distance), draws) in block.iter().zip(distances).zip(&mut draws) {
                results[unit as usize] = draws.estimates(distance, self).map(Some);
            }
        }
        Ok(results)
    }
}

/// Draws distances from a kernel density estimate that is reflected about one.
struct Smoother {
    bandwidth: f64,
    /// Takes out the variance that the kernel adds.
    shrink: f64,
}

impl Smoother {
    /// Silverman's rule on the reflected distances of the inefficient units, rescaled to the whole
    /// sample, as Simar and Wilson (2008) advise. `None` if there are no such units.
    fn new(distances: &[f64]) -> Option<Self> {
        let mut reflected: Vec<f64> =
            distances.iter().filter(|&&distance| distance > 1.0).flat_map(|&d| [d, 2.0 - d]).collect();
        if reflected.is_empty() {
            return None;
        }
        reflected.sort_unstable_by(f64::total_cmp);
        let quartile = |share: f64| {
            interpolate(share * (reflected.len() - 1) as f64, |rank| reflected[rank.min(reflected.len() - 1)])
        };
        let (spread, count) = (variance(&reflected).sqrt(), distances.len() as f64);
        let robust_share = ((quartile(0.75) - quartile(0.25)) / 1.349 / spread).min(1.0);
        let bandwidth = 0.9 * robust_share * variance(distances).sqrt() * count.powf(-0.2);
        let reflected_variance = distances.iter().map(|distance| (distance - 1.0).powi(2)).sum::<f64>() / count;
        Some(Self { bandwidth, shrink: 1.0 / (1.0 + bandwidth.powi(2) / reflected_variance).sqrt() })
    }

    fn draw(&self, distances: &[f64], random: &mut Pcg64Mcg) -> Vec<f64> {
        let mut pick = |_| {
            let distance = distances[random.random_range(0..distances.len())];
            if random.random() { distance } else { 2.0 - distance }
        };
        let mut drawn: Vec<f64> = distances.iter().map(&mut pick).collect();
        let mean = drawn.iter().sum::<f64>() / drawn.len() as f64;
        for value in &mut drawn {
            let smoothed =
                mean + self.shrink * (*value + self.bandwidth * random.sample::<f64, _>(StandardNormal) - mean);
            *value = 1.0 + (smoothed - 1.0).abs();
        }
        drawn
    }
}

struct Resampler<'a> {
    analysis: &'a Analysis,
    data: &'a Data,
    radial: Radial,
    /// The units that have a distance, and those distances.
    units: &'a [u32],
    distances: &'a [f64],
    smoother: Smoother,
    seed: u64,
}

impl Resampler<'_> {
    /// The distances of `block` from the frontier of one pseudo-sample, in which every unit has
    /// been moved to the frontier and then back by a drawn distance.
    fn replicate(&self, run: &Run, number: u64, block: &[u32]) -> Result<Vec<f64>, Halt> {
        // A stream of its own, so that it does not matter which thread draws it, or when.
        let mut random = Pcg64Mcg::seed_from_u64(self.seed.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(number));
        let (orientation, mut pseudo) = (self.analysis.orientation, self.data.clone());
        for ((&unit, distance), drawn) in
            self.units.iter().zip(self.distances).zip(self.smoother.draw(self.distances, &mut random))
        {
            let factor = if orientation == Orientation::Input { drawn / distance } else { distance / drawn };
            let point = pseudo.points[unit as usize * self.data.dimension()..].iter_mut().zip(&self.data.roles);
            point.filter(|&(_, &role)| orientation.moves(role)).for_each(|(value, _)| *value *= factor);
        }
        let technology = Technology::new(&pseudo, self.analysis.rts);
        let frontier = match pseudo.len() {
            ..=FEW_UNITS => Frontier::new(FrontierKind::Boundary, pseudo.all()),
            _ => Method::default().find(run, &technology, &pseudo.all())?,
        };
        let scores = self.radial.against(run, &technology, &frontier, self.data, block)?;
        let distance = |(score, &unit): (crate::dea::scoring::ScoreSummary, &u32)| {
            score.efficiency.map(f64::recip).ok_or(Halt::Unsolved(unit as usize))
        };
        scores.into_iter().zip(block).map(distance).collect()
    }
}

/// One unit's replicated distances: their sum, and only as many extremes as its interval needs.
#[derive(Clone, Default)]
struct Draws {
    sum: f64,
    extremes: Vec<f64>,
}

impl Draws {
    fn add(&mut self, distances: impl Iterator<Item = f64>, tail: usize) {
        self.extremes.reserve_exact(distances.size_hint().0);
        self.extremes.extend(distances.inspect(|distance| self.sum += distance));
        let count = self.extremes.len();
        if count > 2 * tail {
            self.extremes.select_nth_unstable_by(tail, f64::total_cmp);
            self.extremes[tail..].select_nth_unstable_by(count - 2 * tail, f64::total_cmp);
            self.extremes.drain(tail..count - tail);
        }
    }

    fn estimates(&mut self, distance: f64, bootstrap: &Bootstrap) -> [f64; 4] {
        self.extremes.sort_unstable_by(f64::total_cmp);
        let (rank, last) = (bootstrap.alpha / 2.0 * (bootstrap.replications - 1) as f64, self.extremes.len() - 1);
        let (low, high) =
            (interpolate(rank, |rank| self.extremes[rank]), interpolate(rank, |rank| self.extremes[last - rank]));
        // The replicated distance stands to the estimate as the estimate stands to the truth.
        let efficiency = |replicated: f64| 1.0 / (2.0 * distance - replicated.min(distance));
        let corrected = efficiency(self.sum / bootstrap.replications as f64);
        [1.0 / distance - corrected, corrected, efficiency(low), efficiency(high)]
    }
}

fn interpolate(rank: f64, value_at: impl Fn(usize) -> f64) -> f64 {
    let below = value_at(rank as usize);
    below + rank.fract() * (value_at(rank as usize + 1) - below)
}

fn variance(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() as f64 - 1.0).max(1.0)
}
