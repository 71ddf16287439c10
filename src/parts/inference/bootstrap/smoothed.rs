//! The smoothed homogeneous bootstrap of Simar and Wilson (1998).

use std::ops::Range;

use super::draws::{BUDGET, Draws};
use super::{Bootstrap, FIELDS};
use crate::dea::Extra;
use crate::parts::assessor::Assessor;
use crate::parts::declare::Field;
use crate::parts::envelope::Cohort;
use crate::parts::inference::pseudo_sample::Estimates;
use crate::parts::inference::smoother::Smoother;
use crate::parts::measure::Effort;
use crate::parts::observations::Observations;
use crate::parts::supplement::{Extend, Supplement};
use crate::problem::{Problem, Warning};

pub const TOO_NARROW: &str = "bootstrap_too_narrow";
/// From this many inputs and outputs on, the intervals miss the truth so often that a warning says so.
const MANY_COLUMNS: usize = 4;

pub struct Smoothed(pub Bootstrap);

impl Supplement for Smoothed {
    fn fields(&self) -> &'static [Field] {
        &FIELDS[..4]
    }

    fn doubts(&self, observations: &Observations) -> Option<Warning> {
        let columns = observations.source.columns.len();
        let message = format!(
            "With {columns} inputs and outputs, the smoothed bootstrap's intervals are far too narrow: in simulations with \
             five columns, its 95% intervals held the true score about half the time. Use `bootstrap: subsampling`."
        );
        (columns >= MANY_COLUMNS).then(|| Warning::new(TOO_NARROW, message))
    }

    fn prepare<'a>(
        &'a self,
        assessor: &Assessor<'a>,
        cohort: Cohort,
        warnings: &mut Vec<Warning>,
    ) -> Result<Extend<'a>, Problem> {
        let results = self.0.run_within(BUDGET, assessor, cohort, warnings)?;
        Ok(Box::new(move |score| score.extras.extend(results[score.unit as usize].map(Extra::from))))
    }

    fn moves_units(&self) -> bool {
        true
    }

    fn effort(&self, units: usize) -> Effort {
        self.0.effort(units, 1.0)
    }
}

impl Bootstrap {
    /// The values of the fields by unit, with no more than `budget` replicated scores held at once.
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
        let block_size = self.block_size(budget);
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
    pub(super) fn replicate(
        &self,
        assessor: &Assessor,
        estimates: &Estimates,
        smoother: &Smoother,
        block: &[u32],
        numbers: Range<u64>,
    ) -> Result<Vec<Draws>, Problem> {
        let resampler = estimates.resampler(assessor, block);
        self.gather(assessor, block.len(), numbers, |within, random| {
            resampler.replicate(within, &smoother.draw(&estimates.distances, random))
        })
    }

    /// The values of the fields for a unit at this `distance`, once it has the draws of every replication.
    pub(super) fn fields_from(&self, distance: f64, draws: &mut Draws) -> [f64; 4] {
        let [low, high] = draws.ends(self.alpha / 2.0 * (self.replications - 1) as f64);
        // The replicated distance stands to the estimate as the estimate stands to the truth.
        let efficiency = |replicated: f64| 1.0 / (2.0 * distance - replicated.min(distance));
        let corrected = efficiency(draws.sum / self.replications as f64);
        [1.0 / distance - corrected, corrected, efficiency(low), efficiency(high)]
    }
}

pub fn nothing_to_resample() -> Warning {
    let message = "Every unit is efficient, so the bootstrap has no inefficiency to resample: it gives a bias of 0 and \
        intervals of no width, which say nothing of the true scores. Use more units or fewer columns.";
    Warning::new("bootstrap_degenerate", message)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dea::synthetic::{Family, Synthetic};
    use crate::dea::{Monitor, Run, Solver};
    use crate::parts::{Analysis, Settings};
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
