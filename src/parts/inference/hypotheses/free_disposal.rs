//! Radial efficiencies under free disposal alone, against very many subsets of one sample.
//!
//! A unit is then held against the one other unit that makes it look worst. So each unit's strongest rivals are ranked once,
//! and its efficiency in a subset is that against the first of them that the subset holds.

use crate::dea::Rts;
use crate::lp::Lp;
use crate::parts::assessor::Assessor;
use crate::parts::inference::replications;
use crate::parts::measure::Movable;
use crate::parts::technology::Sample;
use crate::problem::Problem;

/// A subset of a third of the units misses this many rivals once in 400,000 times. All its members are tried then.
pub const MAX_RIVALS: usize = 32;
/// The units whose rivals are ranked between two looks at the cancel flag.
const UNITS_AT_ONCE: usize = 16;

pub struct Rivals<'a> {
    sample: &'a Sample,
    measure: Box<dyn Movable + 'a>,
    /// By unit: others against which its efficiency is below 1, with that efficiency, the lowest first.
    ranked: Vec<Vec<(u32, f64)>>,
}

impl<'a> Rivals<'a> {
    /// Its work is reported under `step`.
    pub fn new(assessor: &Assessor<'a>, step: &str, sample: &'a Sample) -> Result<Self, Problem> {
        let measure = assessor.measure.movable(Rts::Fdh).expect("only a radial measure is tested");
        let mut rivals = Self { sample, measure, ranked: Vec::new() };
        let everyone = sample.units();
        let blocks: Vec<&[u32]> = everyone.chunks(UNITS_AT_ONCE).collect();
        let rank = |&unit: &u32| {
            let mut found: Vec<(u32, f64)> = rivals.beating(unit, &everyone).collect();
            found.sort_by(|one, other| one.1.total_cmp(&other.1));
            found[..found.len().min(MAX_RIVALS)].to_vec()
        };
        assessor.run.begin_phase2_step(step, blocks.len());
        let ranked = replications::all(assessor, blocks.len(), |_, block| {
            Ok(Vec::from_iter(blocks[block as usize].iter().map(rank)))
        })?;
        rivals.ranked = ranked.into_iter().flatten().collect();
        Ok(rivals)
    }

    /// Those of `others` against which the unit's efficiency is below 1, each with that efficiency.
    fn beating<'b>(&'b self, unit: u32, others: &'b [u32]) -> impl Iterator<Item = (u32, f64)> + 'b {
        let data = &self.sample.data;
        let mut lp = Lp::default();
        lp.reset_for(data.point(unit));
        self.measure.pose(&mut lp);
        let dominates =
            move |other: &&u32| data.point(**other).iter().zip(data.point(unit)).all(|(its, own)| its >= own);
        others.iter().filter(dominates).filter_map(move |&other| {
            // The greatest step with point ≥ rhs + step·direction.
            let columns = data.point(other).iter().zip(&lp.rhs).zip(&lp.direction).filter(|(_, along)| **along > 0.0);
            let step = columns.map(|((value, start), along)| (value - start) / along).reduce(f64::min)?;
            let efficiency = self.measure.distance(step).recip().max(0.0);
            (efficiency < 1.0).then_some((other, efficiency))
        })
    }

    /// The efficiency of each of `members` against them alone.
    pub fn own_efficiencies(&self, members: &[u32]) -> Vec<f64> {
        let mut is_member = vec![false; self.ranked.len()];
        members.iter().for_each(|&unit| is_member[unit as usize] = true);
        let efficiency = |&unit: &u32| {
            let ranked = &self.ranked[unit as usize];
            match ranked.iter().find(|(rival, _)| is_member[*rival as usize]) {
                Some(&(_, efficiency)) => efficiency,
                None if ranked.len() < MAX_RIVALS => 1.0,
                None => self.beating(unit, members).map(|(_, efficiency)| efficiency).fold(1.0, f64::min),
            }
        };
        members.iter().map(efficiency).collect()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::dea::synthetic::{Family, Synthetic};
    use crate::dea::{Monitor, Run, Solver};
    use crate::parts::{Analysis, Observations};
    use crate::table::Table;

    #[test]
    fn a_subset_has_the_efficiencies_that_the_engine_gives_it() {
        let [inputs, outputs] = Synthetic::new(Family::Uniform, "03by600".parse().unwrap(), 1).into_named();
        let table = Table::from_numbers(inputs, outputs).unwrap();
        for orientation in ["input", "output"] {
            let settings = serde_json::from_value(json!({"rts": "fdh", "orientation": orientation})).unwrap();
            let (analysis, setup) = Analysis::new(settings, &table).unwrap();
            let observations = Observations::new(setup.source, (0..600).collect(), false).unwrap();
            let monitor = Monitor::default();
            let run = Run::new(&monitor, Solver::Native, 1);
            let assessor = analysis.assessor(&run, &observations);
            let sample = assessor.sample((0..600).collect());
            let rivals = Rivals::new(&assessor, "test", &sample).unwrap();
            // The sparse subset misses all the ranked rivals of some units.
            for stride in [1, 2, 30] {
                let members: Vec<u32> = (0..600).step_by(stride).collect();
                let envelope = assessor.envelope(members.clone()).unwrap();
                let expected = assessor.efficiencies(envelope.cohort(&envelope.sample.units())).unwrap();
                for (found, expected) in rivals.own_efficiencies(&members).into_iter().zip(expected) {
                    assert!((found - expected.efficiency.unwrap()).abs() < 1e-8, "{orientation}, every {stride}");
                }
            }
        }
    }
}
