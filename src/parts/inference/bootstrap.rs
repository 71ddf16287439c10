//! The smoothed homogeneous bootstrap of Simar and Wilson (1998).
//!
//! Everything happens on the reciprocal scale, δ = 1 / efficiency ≥ 1. There a correction can only
//! move a unit away from the frontier and never past zero, so every result stays in (0, 1].

use std::ops::RangeInclusive;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use super::pseudo_sample::Estimates;
use crate::dea::{Detail, Extra, Rts, Run};
use crate::lp::map_parts;
use crate::parts::assessor::{Assessor, cancelled};
use crate::parts::common::{DETAIL, FIXED, REFERENCE, RTS, SCORES_NO_UNIT, SUPER_EFFICIENCY};
use crate::parts::declare::{
    Ability, Control, Field, FieldKind, Key, OptionValue, Part, Section, Sentence, When, settings_from_shorthand,
};
use crate::parts::envelope::Cohort;
use crate::parts::measure::Effort;
use crate::parts::supplement::{Declaration, Extend, Supplement};
use crate::problem::{Problem, Warning};

pub const BOOTSTRAP: Declaration =
    Declaration { declare, build: |setup| Ok(setup.settings.get(SETTINGS).map(|it| Box::new(it) as _)) };

const SETTINGS: Key<Bootstrap> = Key::new(
    Section::Inference,
    "bootstrap",
    "Bootstrap: correct for bias, with intervals",
    "Bias-corrected scores and intervals: `true`, or settings such as `replications=2000,alpha=0.05,seed=1`.",
);

const FIELDS: &[Field] = &[
    Field::new("bias", "Bias", FieldKind::Ratio, "The estimated bias of the efficiency."),
    Field::new("efficiency_corrected", "Corrected efficiency", FieldKind::Ratio, "The efficiency, corrected for bias."),
    Field::new("efficiency_low", "Lower bound", FieldKind::Ratio, "The lower end of the confidence interval."),
    Field::new("efficiency_high", "Upper bound", FieldKind::Ratio, "The upper end of the confidence interval."),
];

fn declare() -> Part {
    let reasons = [
        (RTS.is(Rts::Fdh), "The smoothed bootstrap assumes a convex technology, and `fdh` is not one."),
        (
            SUPER_EFFICIENCY.is_set(),
            "The bootstrap resamples scores of at most 1, and `super_efficiency` gives larger ones.",
        ),
        (REFERENCE.is_set(), "The bootstrap resamples the units that it scores, so it cannot use a `reference`."),
        (
            FIXED.is_set(),
            "The bootstrap of Simar and Wilson assumes that a whole side can be scaled, so it cannot hold `fixed` columns.",
        ),
        (DETAIL.is(Detail::Frontier), SCORES_NO_UNIT),
    ];
    Part {
        offers: vec![SETTINGS.optional().when(When::ModelHas(Ability::Radial))],
        conflicts: reasons.map(|(other, reason)| SETTINGS.conflict_with(other, reason)).into(),
        fields: FIELDS,
        method: method(),
    }
}

fn method() -> Vec<Sentence> {
    const SIMAR: &str = "Simar, L., & Wilson, P. W. (1998). Sensitivity analysis of efficiency scores: How to bootstrap in \
         nonparametric frontier models. Management Science, 44(1), 49–61.";
    vec![
        Sentence::new(
            "Bias-corrected efficiencies, and confidence intervals at α = {bootstrap.alpha}, came from \
             {bootstrap.replications} replications of the smoothed homogeneous bootstrap, with seed \
             {bootstrap.seed}",
            &[SIMAR],
        )
        .when(SETTINGS.is_set()),
    ]
}

/// The most replicated scores held at once. Past it, units are taken a block at a time.
const BUDGET: usize = 16 << 20;
/// Replications that run side by side before their scores are taken in: two for each of 64 threads.
const WAVE: usize = 128;
/// A wave is taken in for this many units at a time, whose tails then stay in the cache.
const UNITS_AT_ONCE: usize = 32;

/// About what one unit's LP takes while it is kept for all replications.
const LINE_BYTES: usize = 320;

/// The smoothed bootstrap of Simar and Wilson (1998).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Bootstrap {
    /// How many samples are drawn.
    #[schema(minimum = 10, maximum = 100_000)]
    pub replications: usize,
    /// The intervals cover 1 − alpha.
    #[schema(exclusive_minimum = 0, exclusive_maximum = 1)]
    pub alpha: f64,
    /// It alone decides the draws.
    pub seed: u64,
}

impl Default for Bootstrap {
    fn default() -> Self {
        Self { replications: 2000, alpha: 0.05, seed: 1 }
    }
}

impl OptionValue for Bootstrap {
    const CONTROL: Control = Control::Settings;

    fn expand(value: Value) -> Result<Value, String> {
        settings_from_shorthand(value, "replications=500,seed=7")
    }
}

impl Supplement for Bootstrap {
    fn fields(&self) -> &'static [Field] {
        FIELDS
    }

    fn prepare<'a>(
        &'a self,
        assessor: &Assessor<'a>,
        cohort: Cohort,
        warnings: &mut Vec<Warning>,
    ) -> Result<Extend<'a>, Problem> {
        let results = self.run_within(BUDGET, assessor, cohort, warnings)?;
        Ok(Box::new(move |score, extras| extras.extend(results[score.unit as usize].map(Extra::from))))
    }

    fn effort(&self, units: usize) -> Effort {
        let held = (units * (self.replications + 2 * WAVE)).min(BUDGET);
        let bytes = held * size_of::<f64>() + units * (size_of::<[Option<f64>; 4]>() + LINE_BYTES);
        Effort {
            passes: self.replications as f64,
            bytes: bytes as f64,
            technologies: 0.0,
            technologies_per_thread: 1.0,
        }
    }
}

impl Bootstrap {
    /// The values of [`FIELDS`] by unit, with no more than `budget` replicated scores held at once.
    fn run_within(
        &self,
        budget: usize,
        assessor: &Assessor,
        cohort: Cohort,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<[Option<f64>; 4]>, Problem> {
        let (run, estimates) = (assessor.run, Estimates::new(assessor, cohort.envelope)?);
        let is_wanted = |&(unit, _): &(&u32, &f64)| cohort.units.binary_search(unit).is_ok();
        let (units, distances): (Vec<u32>, Vec<f64>) =
            estimates.units.iter().zip(&estimates.distances).filter(is_wanted).unzip();
        let mut results = vec![[None; 4]; cohort.scored.rows.len()];
        let Some(smoother) = Smoother::new(&estimates.distances) else {
            let message = "Every unit is efficient, so the bootstrap has no inefficiency to resample: it gives a bias of 0 \
                and intervals of no width, which say nothing of the true scores. Use more units or fewer columns.";
            warnings.push(Warning::new("bootstrap_degenerate", message));
            units.iter().for_each(|&unit| results[unit as usize] = [0.0, 1.0, 1.0, 1.0].map(Some));
            return Ok(results);
        };
        let tail = (self.alpha / 2.0 * self.replications as f64) as usize + 2;
        let block_size = (budget / (2 * tail + 2 * WAVE)).max(1);
        let replications: Vec<u64> = (0..self.replications as u64).collect();
        run.begin_phase2_step("bootstrap", self.replications * units.len().div_ceil(block_size));
        for (block, distances) in units.chunks(block_size).zip(distances.chunks(block_size)) {
            let resampler = estimates.resampler(assessor, block);
            let replicate = |within: &Run, number: &[u64]| {
                // A stream of its own, so that it does not matter which thread draws it, or when.
                let seed = self.seed.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(number[0]);
                let drawn = smoother.draw(&estimates.distances, &mut Pcg64Mcg::seed_from_u64(seed));
                Ok(resampler.replicate(&Assessor { run: within, ..*assessor }, &drawn).inspect(|_| run.advance(1)))
            };
            let mut draws = vec![Draws::new(tail); block.len()];
            for wave in replications.chunks(WAVE) {
                let replicated = run.chunks(wave, 1, replicate).map_err(|_| cancelled())?;
                let replicated = replicated.into_iter().collect::<Result<Vec<_>, _>>()?;
                run.with_threads(block.len() * wave.len() / UNITS_AT_ONCE, || {
                    map_parts(&mut draws, UNITS_AT_ONCE, |(part, draws)| {
                        for distances in &replicated {
                            let distances = &distances[part * UNITS_AT_ONCE..];
                            draws.iter_mut().zip(distances).for_each(|(draws, &distance)| draws.add(distance));
                        }
                    })
                });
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

/// One unit's replicated distances: their sum, and only as many extremes as its interval needs.
#[derive(Clone)]
struct Draws {
    sum: f64,
    extremes: Vec<f64>,
    /// How many are needed at each end.
    tail: usize,
    /// That many lie at or beyond each end of this range already, so no distance within it is needed.
    middle: RangeInclusive<f64>,
}

impl Draws {
    fn new(tail: usize) -> Self {
        Self { sum: 0.0, extremes: Vec::new(), tail, middle: f64::INFINITY..=f64::NEG_INFINITY }
    }

    fn add(&mut self, distance: f64) {
        self.sum += distance;
        if self.middle.contains(&distance) {
            return;
        }
        let (tail, most) = (self.tail, 2 * self.tail + WAVE);
        self.extremes.reserve_exact(most - self.extremes.len());
        self.extremes.push(distance);
        if self.extremes.len() == most {
            let low = *self.extremes.select_nth_unstable_by(tail - 1, f64::total_cmp).1;
            let high = *self.extremes[tail..].select_nth_unstable_by(WAVE, f64::total_cmp).1;
            self.extremes.drain(tail..tail + WAVE);
            self.middle = low..=high;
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dea::synthetic::{Family, Synthetic};
    use crate::dea::{Monitor, Solver};
    use crate::parts::{Analysis, Observations, Settings};
    use crate::table::Table;

    #[test]
    fn a_small_memory_budget_and_another_solver_give_the_same_estimates() {
        let [inputs, outputs] = Synthetic::new(Family::Cobb, "03by20".parse().unwrap(), 1).into_named();
        let table = Table::from_numbers(inputs, outputs).unwrap();
        let (analysis, setup) = Analysis::new(Settings::default(), &table).unwrap();
        let observations = Observations::new(setup.source, (0..20).collect(), false).unwrap();
        let estimates = |budget, solver, blocks: u64| {
            let monitor = Monitor::default();
            let run = Run::new(&monitor, solver, 1);
            let assessor = analysis.assessor(&run, &observations);
            let (envelope, units) = (assessor.envelope((0..20).collect()).unwrap(), Vec::from_iter(0..20));
            let bootstrap = Bootstrap { replications: 150, ..Bootstrap::default() };
            let found = bootstrap.run_within(budget, &assessor, envelope.cohort(&units), &mut Vec::new()).unwrap();
            assert_eq!(monitor.progress().total, blocks * 150);
            found.concat()
        };
        for (found, expected) in
            estimates(2000, Solver::HighsDual, 3).into_iter().zip(estimates(BUDGET, Solver::Native, 1))
        {
            assert!((found.unwrap() - expected.unwrap()).abs() < 1e-9, "{found:?} {expected:?}");
        }
    }
}
