//! The step that every bootstrap of a radial measure repeats: move each unit to a drawn distance from
//! the frontier, and score the real units against the sample that results.

use std::sync::Arc;

use crate::dea::procedures::Method;
use crate::dea::{Frontier, FrontierKind, Halt, Orientation};
use crate::parts::assessor::Assessor;
use crate::parts::envelope::{Cohort, Envelope};
use crate::parts::technology::Sample;
use crate::problem::Problem;

/// Up to this many units, scoring against them all is quicker than finding their frame first.
const FEW_UNITS: usize = 500;

/// A sample, and its units' distances from its own frontier on the reciprocal scale, δ = 1 / efficiency.
pub struct Estimates {
    pub sample: Arc<Sample>,
    /// The units that have a distance, in ascending order.
    pub units: Vec<u32>,
    pub distances: Vec<f64>,
}

impl Estimates {
    pub fn new(assessor: &Assessor, envelope: &Envelope) -> Result<Self, Problem> {
        let all = envelope.sample.units();
        let scores = assessor.efficiencies(envelope.cohort(&all))?;
        let distance =
            |unit: u32| scores[unit as usize].efficiency.filter(|&score| score > 0.0).map(|score| (unit, 1.0 / score));
        let (units, distances) = all.into_iter().filter_map(distance).unzip();
        Ok(Self { sample: envelope.sample.clone(), units, distances })
    }

    /// The distances of the real units `scored` from the frontier of a pseudo-sample, in which each of
    /// `self.units` has been moved to the frontier and then back by its `drawn` distance.
    pub fn replicate(&self, assessor: &Assessor, drawn: &[f64], scored: &[u32]) -> Result<Vec<f64>, Problem> {
        let side = assessor.measure.scaled_side().expect("only a radial measure is resampled");
        let (mut pseudo, data) = (Sample::clone(&self.sample), &self.sample.data);
        for ((&unit, distance), drawn) in self.units.iter().zip(&self.distances).zip(drawn) {
            let factor = if side == Orientation::Input { drawn / distance } else { distance / drawn };
            let point = pseudo.data.points[unit as usize * data.dimension()..].iter_mut().zip(&data.roles);
            point.filter(|&(_, &role)| side.moves(role)).for_each(|(value, _)| *value *= factor);
        }
        let (sample, assumptions) = (Arc::new(pseudo), assessor.assumptions.clone());
        let envelope = match data.len() {
            ..=FEW_UNITS => {
                Envelope { assumptions, sample, frontier: Frontier::new(FrontierKind::Boundary, data.all()) }
            }
            _ => Assessor { method: &Method::default(), ..*assessor }.envelope_within(sample, &data.all())?,
        };
        let scores = assessor.efficiencies(Cohort { envelope: &envelope, scored: &self.sample, units: scored })?;
        let distance = |&unit: &u32| {
            let unsolved = || assessor.explain(Halt::Unsolved(unit as usize), &self.sample);
            scores[unit as usize].efficiency.map(f64::recip).ok_or_else(unsolved)
        };
        scored.iter().map(distance).collect()
    }
}
