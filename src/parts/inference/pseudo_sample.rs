//! The step that every bootstrap of a radial measure repeats: move each unit to a drawn distance from
//! the frontier, and score the real units against the sample that results.

use std::borrow::Cow;
use std::sync::Arc;

use super::posed::PosedUnits;
use crate::dea::procedures::Method;
use crate::dea::{Data, Rts, Technology};
use crate::lp::{Dominators, Reference, Space, VectorPath, suits_facet_walk};
use crate::parts::assessor::Assessor;
use crate::parts::envelope::Envelope;
use crate::parts::technology::Sample;
use crate::parts::unsolved::explain;
use crate::problem::Problem;

/// Up to this many units, scoring against them all is quicker than finding their frame first.
pub const FEW_UNITS: usize = 500;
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
    rts: Rts,
    space: Space,
}

/// Some real units, ready to be scored against one pseudo-sample after another.
pub struct Resampler<'a> {
    estimates: &'a Estimates,
    posed: PosedUnits<'a>,
}

/// A sample whose units have been moved to drawn distances.
pub struct PseudoSample<'a> {
    estimates: &'a Estimates,
    data: Data,
    /// The points that may be on its frontier, in spatial order, where it is best used whole.
    whole: Option<Cow<'a, [u32]>>,
}

/// The units of an envelope that have a distance δ = 1 / efficiency from it, in ascending order, and those distances.
pub fn own_distances(assessor: &Assessor, envelope: &Envelope) -> Result<(Vec<u32>, Vec<f64>), Problem> {
    let all = envelope.sample.units();
    let scores = Assessor { keeps_proof: false, ..*assessor }.efficiencies(envelope.cohort(&all))?;
    let distance =
        |unit: u32| scores[unit as usize].efficiency.filter(|&score| score > 0.0).map(|score| (unit, 1.0 / score));
    Ok(all.into_iter().filter_map(distance).unzip())
}

impl Estimates {
    pub fn new(assessor: &Assessor, envelope: &Envelope) -> Result<Self, Problem> {
        let (units, distances) = own_distances(assessor, envelope)?;
        let technology = envelope.technology();
        let whole = is_best_whole(&technology, envelope.frontier.units.len())
            .then(|| technology.reference(&technology.data.all()).ids().to_vec());
        let sample = envelope.sample.clone();
        Ok(Self { sample, units, distances, whole, rts: technology.rts, space: technology.space })
    }

    pub fn distance_of(&self, unit: u32) -> Option<f64> {
        self.units.binary_search(&unit).ok().map(|index| self.distances[index])
    }

    /// The units that pass a test, and their distances.
    pub fn among(&self, is_wanted: impl Fn(u32) -> bool) -> (Vec<u32>, Vec<f64>) {
        self.units.iter().zip(&self.distances).filter(|&(&unit, _)| is_wanted(unit)).unzip()
    }

    /// Poses the LPs of `scored`, which are among `self.units`.
    pub fn pose<'a>(&'a self, assessor: &Assessor<'a>, scored: &'a [u32]) -> PosedUnits<'a> {
        PosedUnits::new(assessor, self.rts, &self.space, &self.sample, scored)
    }

    pub fn resampler<'a>(&'a self, assessor: &Assessor<'a>, scored: &'a [u32]) -> Resampler<'a> {
        Resampler { estimates: self, posed: self.pose(assessor, scored) }
    }

    /// The points with each of `self.units` moved to the frontier, and then back by its `drawn` distance.
    pub fn moved(&self, assessor: &Assessor, drawn: &[f64]) -> Data {
        let measure = assessor.measure.movable(self.rts).expect("only a radial measure is resampled");
        let mut data = self.sample.data.clone();
        let dimension = data.dimension();
        for ((&unit, &distance), &drawn) in self.units.iter().zip(&self.distances).zip(drawn) {
            measure.move_unit(&mut data.points[unit as usize * dimension..][..dimension], distance, drawn);
        }
        data
    }

    /// `drawn` has a distance for each of `self.units`.
    pub fn pseudo_sample(&self, assessor: &Assessor, drawn: &[f64]) -> PseudoSample<'_> {
        let data = self.moved(assessor, drawn);
        let whole = self.whole.as_ref().map(|points| match points.len() > FEW_UNITS && suits_facet_walk(&self.space) {
            true => Cow::Owned(self.drop_dominated(assessor.run.path, &data, points, drawn)),
            false => Cow::Borrowed(&points[..]),
        });
        PseudoSample { estimates: self, data, whole }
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

impl PseudoSample<'_> {
    /// Its technology under these returns to scale, as the solver takes it.
    pub fn reference(&self, assessor: &Assessor, rts: Rts) -> Result<Reference, Problem> {
        let technology = Technology::new(&self.data, rts);
        if let Some(points) = &self.whole {
            return Ok(Reference::in_order(&technology.space, &self.data.points, points));
        }
        let frontier = Method::default().find(assessor.run, &technology, &self.data.all());
        let frontier = frontier.map_err(|halt| explain(halt, &assessor.observations.source, &self.estimates.sample))?;
        Ok(technology.reference(&frontier.units))
    }
}

impl Resampler<'_> {
    /// The distances of the scored units, in their order, from the frontier of the pseudo-sample that `drawn` makes.
    pub fn replicate(&self, assessor: &Assessor, drawn: &[f64]) -> Result<Vec<f64>, Problem> {
        let reference = self.estimates.pseudo_sample(assessor, drawn).reference(assessor, self.estimates.rts)?;
        // A pseudo-sample has the zeros of the real one, so a distance is positive here as it is there.
        self.posed.all_distances(assessor, &reference)
    }
}

/// Whether a sample like this one is scored against sooner whole than after finding its frame.
fn is_best_whole(technology: &Technology, frontier_size: usize) -> bool {
    let (units, dimension) = (technology.data.len(), technology.data.dimension());
    // In real data the facets for each unit of the frame about double with each column.
    let has_few_facets = || frontier_size << (dimension - 1) <= FEW_FACETS;
    units <= FEW_UNITS || if suits_facet_walk(&technology.space) { has_few_facets() } else { units <= FEW_TO_SCAN }
}
