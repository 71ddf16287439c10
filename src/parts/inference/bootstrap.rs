//! The smoothed homogeneous bootstrap of Simar and Wilson (1998).
//!
//! Everything happens on the reciprocal scale, δ = 1 / efficiency ≥ 1. There a correction can only
//! move a unit away from the frontier and never past zero, so every result stays in (0, 1].

mod batch;
mod draws;
mod exhibits;
mod plot;
mod smoother;

use std::ops::Range;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

pub use self::batch::Batch;
use self::draws::Draws;
use self::smoother::Smoother;
use super::pseudo_sample::Estimates;
use crate::dea::{Detail, Extra, Rts, Run};
use crate::lp::map_parts;
use crate::parts::assessor::Assessor;
use crate::parts::common::{DETAIL, FIXED, REFERENCE, RTS, SCORES_NO_UNIT, SUPER_EFFICIENCY};
use crate::parts::declare::{
    Ability, Control, Field, FieldKind, Key, OptionValue, Section, Sentence, When, settings_from_shorthand,
};
use crate::parts::envelope::Cohort;
use crate::parts::measure::Effort;
use crate::parts::part::Part;
use crate::parts::supplement::{Declaration, Extend, Supplement};
use crate::parts::unsolved::cancelled;
use crate::problem::{Problem, Warning};

pub const BOOTSTRAP: Declaration =
    Declaration { declare, build: |setup| Ok(setup.settings.get(SETTINGS).map(|it| Box::new(it) as _)) };

pub const SETTINGS: Key<Bootstrap> = Key::new(
    Section::Inference,
    "bootstrap",
    "Bootstrap: correct for bias, with intervals",
    "Bias-corrected scores and intervals: `true`, or settings such as `replications=2000,alpha=0.05,seed=1`.",
);

const FIELDS: &[Field] = &[
    Field::new("bias", "Bias", FieldKind::Ratio, "The estimated bias of the efficiency.").better(None),
    Field::new("efficiency_corrected", "Corrected efficiency", FieldKind::Ratio, "The efficiency, corrected for bias."),
    Field::new("efficiency_low", "Lower bound", FieldKind::Ratio, "The lower end of the confidence interval.")
        .never_averaged(),
    Field::new("efficiency_high", "Upper bound", FieldKind::Ratio, "The upper end of the confidence interval.")
        .never_averaged(),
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
        exhibits: exhibits::declare(),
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
        Ok(Box::new(move |score| score.extras.extend(results[score.unit as usize].map(Extra::from))))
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
        let estimates = Estimates::new(assessor, cohort.envelope)?;
        let (units, distances) = estimates.among(|unit| cohort.units.binary_search(&unit).is_ok());
        let mut results = vec![[None; 4]; cohort.scored.rows.len()];
        let Some(smoother) = Smoother::new(&estimates.distances) else {
            warnings.push(nothing_to_resample());
            units.iter().for_each(|&unit| results[unit as usize] = [0.0, 1.0, 1.0, 1.0].map(Some));
            return Ok(results);
        };
        let block_size = (budget / (2 * self.tail() + 2 * WAVE)).max(1);
        assessor.run.begin_phase2_step("bootstrap", self.replications * units.len().div_ceil(block_size));
        for (block, distances) in units.chunks(block_size).zip(distances.chunks(block_size)) {
            let mut draws = self.replicate(assessor, &estimates, &smoother, block, 0..self.replications as u64)?;
            for ((&unit, &distance), draws) in block.iter().zip(distances).zip(&mut draws) {
                results[unit as usize] = self.fields_from(distance, draws).map(Some);
            }
        }
        Ok(results)
    }

    /// What the replications with these `numbers` make of each unit of `block`.
    fn replicate(
        &self,
        assessor: &Assessor,
        estimates: &Estimates,
        smoother: &Smoother,
        block: &[u32],
        numbers: Range<u64>,
    ) -> Result<Vec<Draws>, Problem> {
        let (run, resampler) = (assessor.run, estimates.resampler(assessor, block));
        let replicate = |within: &Run, number: &[u64]| {
            // A stream of its own, so that it does not matter which thread or machine draws it, or when.
            let seed = self.seed.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(number[0]);
            let drawn = smoother.draw(&estimates.distances, &mut Pcg64Mcg::seed_from_u64(seed));
            Ok(resampler.replicate(&Assessor { run: within, ..*assessor }, &drawn).inspect(|_| run.advance(1)))
        };
        let mut draws = vec![Draws::new(self.tail()); block.len()];
        for wave in Vec::from_iter(numbers).chunks(WAVE) {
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
        Ok(draws)
    }

    /// How many of a unit's replicated distances its interval needs at each end.
    fn tail(&self) -> usize {
        (self.alpha / 2.0 * self.replications as f64) as usize + 2
    }

    /// The values of [`FIELDS`] for a unit at this `distance`, once it has the draws of every replication.
    fn fields_from(&self, distance: f64, draws: &mut Draws) -> [f64; 4] {
        let [low, high] = draws.ends(self.alpha / 2.0 * (self.replications - 1) as f64);
        // The replicated distance stands to the estimate as the estimate stands to the truth.
        let efficiency = |replicated: f64| 1.0 / (2.0 * distance - replicated.min(distance));
        let corrected = efficiency(draws.sum / self.replications as f64);
        [1.0 / distance - corrected, corrected, efficiency(low), efficiency(high)]
    }
}

fn nothing_to_resample() -> Warning {
    let message = "Every unit is efficient, so the bootstrap has no inefficiency to resample: it gives a bias of 0 and \
        intervals of no width, which say nothing of the true scores. Use more units or fewer columns.";
    Warning::new("bootstrap_degenerate", message)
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
