//! Units whose radial LPs are posed and ordered once, to be solved against one technology after another.
//!
//! Only their steps are asked for, which the solver finds on a few facets that it keeps.

use crate::dea::{Halt, Rts};
use crate::lp::{Lines, Lp, Reference, Space, spatial_order, tolerance};
use crate::parts::assessor::Assessor;
use crate::parts::measure::Movable;
use crate::parts::technology::Sample;
use crate::parts::unsolved::explain;
use crate::problem::Problem;

/// About what one unit's LP takes while it is kept.
pub const LINE_BYTES: usize = 320;

pub struct PosedUnits<'a> {
    sample: &'a Sample,
    units: &'a [u32],
    /// Their LPs, neighbours first, and the index in `units` of each.
    lines: Lines,
    order: Vec<u32>,
    measure: Box<dyn Movable + 'a>,
}

impl<'a> PosedUnits<'a> {
    /// Each of `units` must have something to scale. `space` says which LPs are neighbours.
    pub fn new(assessor: &Assessor<'a>, rts: Rts, space: &Space, sample: &'a Sample, units: &'a [u32]) -> Self {
        let data = &sample.data;
        let measure = assessor.measure.movable(rts).expect("only a radial measure is posed");
        let mut lp = Lp::default();
        let pose = |unit: u32, lp: &mut Lp| {
            lp.reset_for(data.point(unit));
            measure.pose(lp);
            assessor.assumptions.bounds.iter().for_each(|bound| bound.pose(lp));
        };
        let mut keys = vec![0.0; units.len() * data.dimension()];
        for (&unit, key) in units.iter().zip(keys.chunks_exact_mut(data.dimension())) {
            pose(unit, &mut lp);
            space.locate_lp(&lp, key);
        }
        let order = spatial_order(&keys, data.dimension(), 2);
        let mut lines = Lines::default();
        for &index in &order {
            pose(units[index as usize], &mut lp);
            lines.push(&lp, units[index as usize]);
        }
        Self { sample, units, lines, order, measure }
    }

    /// Each unit's δ = 1 / efficiency, or NaN if it has none. This takes one thread, so it belongs in a replication.
    pub fn distances(&self, assessor: &Assessor, reference: &Reference) -> Result<Vec<f64>, Problem> {
        let steps = assessor
            .run
            .session()
            .steps(reference, &self.lines)
            .map_err(|halt| self.explain(assessor, halt.renumbered(|line| self.order[line] as usize)))?;
        let mut distances = vec![f64::NAN; steps.len()];
        for (step, &index) in steps.into_iter().zip(&self.order) {
            let distance = step.map(|step| self.measure.distance(step));
            if let Some(distance) = distance.filter(|&distance| distance > 0.0 && distance.is_finite()) {
                distances[index as usize] = if (distance - 1.0).abs() <= tolerance::ZERO { 1.0 } else { distance };
            }
        }
        Ok(distances)
    }

    /// The same, against a technology in which every unit is known to have a distance.
    pub fn all_distances(&self, assessor: &Assessor, reference: &Reference) -> Result<Vec<f64>, Problem> {
        let distances = self.distances(assessor, reference)?;
        match distances.iter().position(|distance| distance.is_nan()) {
            Some(index) => Err(self.explain(assessor, Halt::Unsolved(index))),
            None => Ok(distances),
        }
    }

    /// `halt` knows a unit by its index in `units`.
    fn explain(&self, assessor: &Assessor, halt: Halt) -> Problem {
        explain(halt.renumbered(|index| self.units[index] as usize), &assessor.observations.source, self.sample)
    }
}
