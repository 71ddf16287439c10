//! Scores against the technologies that subsets of one sample span, as subsampling and the jackknife need them.

use super::posed::PosedUnits;
use super::pseudo_sample::FEW_UNITS;
use crate::dea::procedures::Method;
use crate::dea::{Rts, Technology};
use crate::lp::Reference;
use crate::parts::assessor::Assessor;
use crate::parts::envelope::Cohort;
use crate::parts::technology::Sample;
use crate::parts::unsolved::explain;
use crate::problem::Problem;

pub struct Subsets<'a> {
    sample: &'a Sample,
    technology: Technology<'a>,
}

/// Units that are ready to be scored against one subset after another.
pub struct Scored<'a> {
    sample: &'a Sample,
    units: &'a [u32],
    /// A short cut past the scoring loop, for plain radial LPs.
    posed: Option<PosedUnits<'a>>,
}

impl<'a> Subsets<'a> {
    pub fn new(assessor: &Assessor, sample: &'a Sample) -> Self {
        Self { sample, technology: assessor.assumptions.technology(sample) }
    }

    /// Each of `units`, which ascend, must have a distance from the frontier of its own `sample`.
    pub fn prepare<'b>(&self, assessor: &Assessor<'b>, sample: &'b Sample, units: &'b [u32]) -> Scored<'b> {
        let rts = self.technology.rts;
        // Trade-offs need the scoring loop, which stops an input at zero.
        let is_movable = assessor.measure.movable(rts).is_some_and(|it| !it.scales_losses());
        let is_plain = rts != Rts::Fdh && assessor.assumptions.bounds.is_empty() && is_movable;
        let posed = is_plain.then(|| PosedUnits::new(assessor, rts, &self.technology.space, sample, units));
        Scored { sample, units, posed }
    }

    /// Each scored unit's δ = 1 / efficiency against `members` alone, which ascend. NaN is none.
    pub fn distances(&self, assessor: &Assessor, scored: &Scored, members: &[u32]) -> Result<Vec<f64>, Problem> {
        if members.is_empty() || scored.units.is_empty() {
            return Ok(vec![f64::NAN; scored.units.len()]);
        }
        if let Some(posed) = &scored.posed {
            return posed.distances(assessor, &self.reference(assessor, members)?);
        }
        let assessor = Assessor {
            method: &Method::default(),
            direction_sample: Some(self.sample),
            keeps_proof: false,
            free_production: None,
            ..*assessor
        };
        let envelope = assessor.envelope(members.iter().map(|&unit| self.sample.row_of(unit)).collect())?;
        let scores =
            assessor.efficiencies(Cohort { envelope: &envelope, scored: scored.sample, units: scored.units })?;
        let distance = |&unit: &u32| {
            let found = &scores[unit as usize];
            // Only a step β has a score with no efficiency: far beyond the frontier, δ = 1 + β is not positive.
            let distance = found.efficiency.map(f64::recip).or(found.score.map(|steps| 1.0 + steps));
            distance.filter(|distance| distance.is_finite()).unwrap_or(f64::NAN)
        };
        Ok(scored.units.iter().map(distance).collect())
    }

    /// The efficiency of each of `members` against the technology that they span. It is NaN for those that are not
    /// `is_scored`, which must include any unit with no distance in the whole sample.
    pub fn own_efficiencies(
        &self,
        assessor: &Assessor,
        members: &[u32],
        is_scored: impl Fn(u32) -> bool,
    ) -> Result<Vec<f64>, Problem> {
        let units: Vec<u32> = members.iter().copied().filter(|&unit| is_scored(unit)).collect();
        let distances = self.distances(assessor, &self.prepare(assessor, self.sample, &units), members)?;
        let mut distances = distances.into_iter();
        let efficiency = |&unit: &u32| is_scored(unit).then(|| distances.next()).flatten().map_or(f64::NAN, f64::recip);
        Ok(members.iter().map(efficiency).collect())
    }

    fn reference(&self, assessor: &Assessor, members: &[u32]) -> Result<Reference, Problem> {
        if members.len() <= FEW_UNITS {
            return Ok(self.technology.reference(members));
        }
        let frontier = Method::default().find(assessor.run, &self.technology, members);
        let frontier = frontier.map_err(|halt| explain(halt, &assessor.observations.source, self.sample))?;
        Ok(self.technology.reference(&frontier.units))
    }
}
