//! Subsampling (Simar and Wilson 2011). Scores against m of the n units are too high by more than those against all n,
//! and the known rate n^−κ says by how much more. So the step from n to m measures the step from the truth to n.

use rand::seq::index::sample;
use rand_pcg::Pcg64Mcg;

use super::draws::{BUDGET, Draws};
use super::{Bootstrap, FIELDS};
use crate::dea::Extra;
use crate::parts::assessor::Assessor;
use crate::parts::declare::Field;
use crate::parts::envelope::Cohort;
use crate::parts::inference::pseudo_sample::own_distances;
use crate::parts::inference::rate;
use crate::parts::inference::replications::{in_waves, stream};
use crate::parts::inference::subsets::Subsets;
use crate::parts::measure::Effort;
use crate::parts::supplement::{Extend, Supplement};
use crate::problem::{Problem, Warning};

/// The default m is n to this power.
const SIZE_EXPONENT: f64 = 0.6;
/// A unit needs a score against this share of the subsamples that do not hold it. One at the edge of the data would
/// otherwise meet only itself, and get the interval [1, 1].
const MIN_FEASIBLE_SHARE: f64 = 0.05;

pub struct Subsampling {
    pub settings: Bootstrap,
    /// Whether scores are steps β, which are compared by their differences and not by their ratios.
    pub takes_differences: bool,
}

/// The subsamples of one pool.
struct Scheme {
    /// n and m.
    units: usize,
    size: usize,
    /// f = (m/n)^κ, and what stands for it in the lower end of an interval.
    factor: f64,
    low_factor: f64,
}

impl Scheme {
    fn draw(&self, random: &mut Pcg64Mcg) -> Vec<u32> {
        let mut members: Vec<u32> = sample(random, self.units, self.size).into_iter().map(|unit| unit as u32).collect();
        members.sort_unstable();
        members
    }
}

impl Supplement for Subsampling {
    fn fields(&self) -> &'static [Field] {
        FIELDS
    }

    fn prepare<'a>(
        &'a self,
        assessor: &Assessor<'a>,
        cohort: Cohort,
        warnings: &mut Vec<Warning>,
    ) -> Result<Extend<'a>, Problem> {
        let mut results = vec![[None; 5]; cohort.scored.rows.len()];
        match self.scheme(assessor, results.len()) {
            Some(scheme) => self.fill(assessor, cohort, &scheme, &mut results)?,
            None => warnings.push(too_few_to_subsample()),
        }
        let lacks_interval = |&[_, _, low, _, infeasible]: &[Option<f64>; 5]| low.is_none() && infeasible.is_some();
        warnings.extend(results.iter().any(lacks_interval).then(at_the_edge));
        Ok(Box::new(move |score| score.extras.extend(results[score.unit as usize].map(Extra::from))))
    }

    fn effort(&self, units: usize) -> Effort {
        self.settings.effort(units, 1.0)
    }
}

impl Subsampling {
    /// `None` if a subsample would hold every unit.
    fn scheme(&self, assessor: &Assessor, units: usize) -> Option<Scheme> {
        let size = self.settings.size.unwrap_or_else(|| (units as f64).powf(SIZE_EXPONENT).round() as usize);
        let factor = (size as f64 / units as f64).powf(rate::exponent_of(assessor));
        // The error at m is that at n over f, so the step between them is the error at n times 1/f − 1.
        let low_factor = if self.settings.widen { 1.0 / (1.0 / factor - 1.0) } else { factor };
        (size < units).then_some(Scheme { units, size, factor, low_factor })
    }

    /// Sets the values of [`FIELDS`] for each unit of the cohort that has a distance.
    fn fill(
        &self,
        assessor: &Assessor,
        cohort: Cohort,
        scheme: &Scheme,
        results: &mut [[Option<f64>; 5]],
    ) -> Result<(), Problem> {
        let (units, distances) = own_distances(assessor, cohort.envelope)?;
        let in_cohort = units.into_iter().zip(distances).filter(|(unit, _)| cohort.units.binary_search(unit).is_ok());
        let (units, distances): (Vec<u32>, Vec<f64>) = in_cohort.unzip();
        let subsets = Subsets::new(assessor, cohort.scored);
        let numbers = || 0..self.settings.replications as u64;
        let block_size = self.settings.block_size(BUDGET);

        let passes = 1 + units.len().div_ceil(block_size);
        assessor.run.begin_phase2_step("bootstrap", passes * self.settings.replications);
        let mut times_held = vec![0; scheme.units];
        let draw = |_: &Assessor, number| Ok(scheme.draw(&mut stream(self.settings.seed, number)));
        in_waves(assessor, numbers(), draw, |wave| {
            wave.concat().iter().for_each(|&unit| times_held[unit as usize] += 1)
        })?;
        for (block, distances) in units.chunks(block_size).zip(distances.chunks(block_size)) {
            let scored = subsets.prepare(assessor, cohort.scored, block);
            let mut draws = self.settings.gather(assessor, block.len(), numbers(), |within, random| {
                let replicated = subsets.distances(within, &scored, &scheme.draw(random))?;
                Ok(distances.iter().zip(replicated).map(|(&own, replicated)| self.gain(own, replicated)).collect())
            })?;
            for ((&unit, &distance), draws) in block.iter().zip(distances).zip(&mut draws) {
                results[unit as usize] = self.fields_from(scheme, distance, draws, times_held[unit as usize]);
            }
        }
        Ok(())
    }

    /// r: how much better a unit looks against a subsample. That is E*/E − 1, or β − β*. NaN stays NaN.
    fn gain(&self, distance: f64, replicated: f64) -> f64 {
        let gain = if self.takes_differences { distance - replicated } else { distance / replicated - 1.0 };
        // Only rounding makes a unit look worse against fewer others.
        if gain < 0.0 { 0.0 } else { gain }
    }

    fn fields_from(&self, scheme: &Scheme, distance: f64, draws: &mut Draws, times_held: usize) -> [Option<f64>; 5] {
        let replications = self.settings.replications;
        let infeasible = Some(1.0 - draws.count as f64 / replications as f64);
        // A unit always has a score against a subsample that holds it.
        let feasible_without = draws.count.saturating_sub(times_held) as f64;
        let has_support =
            feasible_without > 0.0 && feasible_without >= MIN_FEASIBLE_SHARE * (replications - times_held) as f64;
        let Some([least, most]) = draws.interval(self.settings.alpha).filter(|_| has_support) else {
            return [None, None, None, None, infeasible];
        };
        let efficiency =
            |loss: f64| 1.0 / if self.takes_differences { distance + loss } else { distance * (1.0 + loss) };
        let corrected = efficiency(scheme.factor * draws.sum / draws.count as f64);
        let low = efficiency(scheme.low_factor * most);
        let high = efficiency(scheme.factor * least);
        [Some(1.0 / distance - corrected), Some(corrected), Some(low), Some(high), infeasible]
    }
}

fn too_few_to_subsample() -> Warning {
    let message = "There are no more units than a subsample holds, so none has an interval. Use more units, or a smaller \
        `size`.";
    Warning::new("subsample_too_large", message)
}

fn at_the_edge() -> Warning {
    let message = "Some units have no interval, because they lie at the edge of the data: under 5% of the subsamples \
        without them have anyone to compare them with. Fewer columns, or a larger `size`, leave fewer such units.";
    Warning::new("intervals_missing", message)
}
