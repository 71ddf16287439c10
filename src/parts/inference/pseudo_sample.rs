//! The step that every bootstrap of a radial measure repeats: move each unit to a drawn distance from
//! the frontier, and score the real units against the sample that results.
//!
//! The real units' LPs are the same in every replication, so they are posed and ordered once. Only
//! their steps are asked for, which the solver finds on a few facets that it keeps.

use std::sync::Arc;

use crate::dea::procedures::Method;
use crate::dea::{Data, Halt, Technology};
use crate::lp::{Dominators, Lines, Lp, Reference, Space, VectorPath, spatial_order, suits_facet_walk, tolerance};
use crate::parts::assessor::Assessor;
use crate::parts::envelope::Envelope;
use crate::parts::measure::Movable;
use crate::parts::technology::Sample;
use crate::parts::unsolved;
use crate::problem::Problem;

/// Up to this many units, scoring against them all is quicker than finding their frame first.
const FEW_UNITS: usize = 500;
/// It still is up to this many if the solver keeps no facets, since a scan then costs less than an LP.
const FEW_TO_SCAN: usize = 8000;
/// If it does keep them, each costs a pass over the units, and Phase 1 costs about this many passes.
const FEW_FACETS: usize = 1200;

/// A sample, and its units' distances from its own frontier on the reciprocal scale, δ = 1 / efficiency.
pub struct Estimates {
    pub sample: Arc<Sample>,
    /// The units that have a distance, in ascending order.
    pub units: Vec<u32>,
    pub distances: Vec<f64>,
    /// All points in spatial order, where a pseudo-sample is best used whole and not by its frame.
    whole: Option<Vec<u32>>,
    space: Space,
}

/// Some real units, ready to be scored against one pseudo-sample after another.
pub struct Resampler<'a> {
    estimates: &'a Estimates,
    scored: &'a [u32],
    /// Their LPs, neighbours first, and the index in `scored` of each.
    lines: Lines,
    order: Vec<u32>,
    measure: Box<dyn Movable + 'a>,
}

impl Estimates {
    pub fn new(assessor: &Assessor, envelope: &Envelope) -> Result<Self, Problem> {
        let all = envelope.sample.units();
        let scores = Assessor { keeps_proof: false, ..*assessor }.efficiencies(envelope.cohort(&all))?;
        let distance =
            |unit: u32| scores[unit as usize].efficiency.filter(|&score| score > 0.0).map(|score| (unit, 1.0 / score));
        let (units, distances) = all.into_iter().filter_map(distance).unzip();
        let technology = envelope.technology();
        let whole = is_best_whole(&technology, envelope.frontier.units.len())
            .then(|| technology.reference(&technology.data.all()).ids().to_vec());
        Ok(Self { sample: envelope.sample.clone(), units, distances, whole, space: technology.space })
    }

    /// The units that pass a test, and their distances.
    pub fn among(&self, is_wanted: impl Fn(u32) -> bool) -> (Vec<u32>, Vec<f64>) {
        self.units.iter().zip(&self.distances).filter(|&(&unit, _)| is_wanted(unit)).unzip()
    }

    /// Poses the LPs of `scored`, which are among `self.units`.
    pub fn resampler<'a>(&'a self, assessor: &Assessor<'a>, scored: &'a [u32]) -> Resampler<'a> {
        let (data, assumptions) = (&self.sample.data, assessor.assumptions);
        let measure = assessor.measure.movable(assumptions.rts).expect("only a radial measure is resampled");
        let mut lp = Lp::default();
        let pose = |unit: u32, lp: &mut Lp| {
            lp.reset_for(data.point(unit));
            lp.rays.extend(&assumptions.rays);
            measure.pose(lp);
        };
        let mut keys = vec![0.0; scored.len() * data.dimension()];
        for (&unit, key) in scored.iter().zip(keys.chunks_exact_mut(data.dimension())) {
            pose(unit, &mut lp);
            self.space.locate_lp(&lp, key);
        }
        let (order, mut lines) = (spatial_order(&keys, data.dimension(), 2), Lines::default());
        for &index in &order {
            pose(scored[index as usize], &mut lp);
            lines.push(&lp);
        }
        Resampler { estimates: self, scored, lines, order, measure }
    }

    /// The sample with each of `self.units` moved to the frontier, and then back by its `drawn` distance.
    fn pseudo_sample(&self, measure: &dyn Movable, drawn: &[f64]) -> Data {
        let mut pseudo = self.sample.data.clone();
        let dimension = pseudo.dimension();
        for ((&unit, &distance), &drawn) in self.units.iter().zip(&self.distances).zip(drawn) {
            measure.move_unit(&mut pseudo.points[unit as usize * dimension..][..dimension], distance, drawn);
        }
        pseudo
    }

    /// `points`, which are in spatial order, without those that a few others dominate. The few are the
    /// point that was drawn nearest the frontier in each stretch of that order.
    fn drop_dominated(&self, path: VectorPath, pseudo: &Data, points: &[u32], drawn: &[f64]) -> Vec<u32> {
        let mut distances = vec![f64::INFINITY; pseudo.len()];
        self.units.iter().zip(drawn).for_each(|(&unit, &drawn)| distances[unit as usize] = drawn);
        // The bits of positive numbers sort as they do.
        let nearest = |stretch: &[u32]| stretch.iter().copied().min_by_key(|&it| distances[it as usize].to_bits());
        let chosen = points.chunks(points.len().div_ceil(Dominators::MAX_POINTS)).filter_map(nearest);
        Dominators::new(pseudo.dimension(), chosen.map(|point| pseudo.point(point))).undominated(
            path,
            &pseudo.points,
            points,
        )
    }
}

impl Resampler<'_> {
    /// The distances of the scored units, in their order, from the frontier of the pseudo-sample that
    /// `drawn` makes: it has a distance for each unit of the estimates. This takes one thread, so it
    /// belongs in a chunk of [`Run::chunks`](crate::dea::Run::chunks).
    pub fn replicate(&self, assessor: &Assessor, drawn: &[f64]) -> Result<Vec<f64>, Problem> {
        let (run, estimates) = (assessor.run, self.estimates);
        let explain = |halt| unsolved::explain(halt, &assessor.observations.source, &estimates.sample);
        let unsolved = |line: usize| explain(Halt::Unsolved(self.scored[self.order[line] as usize] as usize));
        let pseudo = estimates.pseudo_sample(&*self.measure, drawn);
        let technology = Technology::new(&pseudo, assessor.assumptions.rts);
        let reference = match &estimates.whole {
            Some(points) if points.len() > FEW_UNITS && suits_facet_walk(&technology.space) => {
                let undominated = estimates.drop_dominated(run.path, &pseudo, points, drawn);
                Reference::in_order(&technology.space, &pseudo.points, &undominated)
            }
            Some(points) => Reference::in_order(&technology.space, &pseudo.points, points),
            None => {
                technology.reference(&Method::default().find(run, &technology, &pseudo.all()).map_err(explain)?.units)
            }
        };
        let steps = run.session().steps(&reference, &self.lines).map_err(|halt| match halt {
            Halt::Unsolved(line) => unsolved(line),
            Halt::Cancelled => explain(halt),
        })?;
        let mut distances = vec![0.0; steps.len()];
        for (line, (step, &index)) in steps.into_iter().zip(&self.order).enumerate() {
            // A pseudo-sample has the zeros of the real one, so a distance is positive here as it is there.
            let distance = step.map(|step| self.measure.distance(step));
            let distance = distance.filter(|&distance| distance > 0.0).ok_or_else(|| unsolved(line))?;
            distances[index as usize] = if (distance - 1.0).abs() <= tolerance::ZERO { 1.0 } else { distance };
        }
        Ok(distances)
    }
}

/// Whether a sample like this one is scored against sooner whole than after finding its frame.
fn is_best_whole(technology: &Technology, frontier_size: usize) -> bool {
    let (units, dimension) = (technology.data.len(), technology.data.dimension());
    // In real data the facets for each unit of the frame about double with each column.
    let has_few_facets = || frontier_size << (dimension - 1) <= FEW_FACETS;
    units <= FEW_UNITS || if suits_facet_walk(&technology.space) { has_few_facets() } else { units <= FEW_TO_SCAN }
}
