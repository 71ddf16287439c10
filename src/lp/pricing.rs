//! What a scan found, decided in double precision.
//!
//! [`Pricing`] finds the points above an LP's hyperplane; none is the proof that it is optimal.
//! [`Farthest`] finds the points highest above one: BuildHull's hyperplane translation.

use super::panel::{GROUP, MOST_PROBES, Probe, TILE};
use super::question::refill;
use super::simd::{Doubles, Isa, Singles, VectorPath, flat_mut, ones, vectorised};
use super::{Reference, dot, tolerance};

/// Up to this many groups are all rechecked. Of more, the best of each lane are tried first.
const FEW_GROUPS: u32 = 24;

#[derive(Debug, Default)]
pub(super) struct Pricing {
    pub probe: Probe,
    weights: Vec<Doubles>,
    intercept: f64,
    excluded: Option<u32>,
    /// Heights and positions of points above the hyperplane. Not all of them, if there are many.
    pub above: Vec<(f64, u32)>,
    /// How many points lie on the hyperplane, if none is above it.
    pub tight: usize,
    /// No point has a larger `weights·a`. Only for sums that are bounded above.
    pub ceiling: f64,
}

impl Pricing {
    pub fn aim(&mut self, weights: &[f64], intercept: f64, excluded: Option<u32>) {
        refill(&mut self.weights, weights.len().div_ceil(8), Doubles::ZERO);
        flat_mut(&mut self.weights)[..weights.len()].copy_from_slice(weights);
        (self.intercept, self.excluded) = (intercept, excluded);
        self.probe.aim(weights, -intercept);
    }

    /// Scans for this hyperplane alone, and decides.
    pub fn scan(&mut self, path: VectorPath, reference: &Reference) {
        reference.panel.scan(path, &mut [&mut self.probe]);
        self.decide(path, reference);
    }

    /// Rechecks what the probe found.
    pub fn decide(&mut self, path: VectorPath, reference: &Reference) {
        vectorised!(path, isa => self.decide_with(isa, reference));
    }

    #[inline(always)]
    fn decide_with<I: Isa>(&mut self, isa: I, reference: &Reference) {
        self.above.clear();
        let leaders = Leaders::of(isa, &self.probe);
        self.ceiling = f64::from(leaders.values.0.into_iter().fold(f32::MIN, f32::max)) * self.probe.unit;
        if leaders.groups > FEW_GROUPS {
            for lane in ones(isa.above32(leaders.values, Singles([self.probe.threshold; 16]))) {
                self.recheck(isa, reference, leaders.tiles.0[lane] as usize, lane);
            }
            if !self.above.is_empty() {
                return;
            }
        }
        self.tight = 0;
        for hit in 0..self.probe.tiles.len() {
            for lane in ones(isa.above32(self.probe.bests[hit], Singles([self.probe.threshold; 16]))) {
                self.recheck(isa, reference, self.probe.tiles[hit] as usize, lane);
            }
        }
    }

    #[inline(always)]
    fn recheck<I: Isa>(&mut self, isa: I, reference: &Reference, tile: usize, lane: usize) {
        for position in group(reference, tile, lane) {
            let (height, terms) = self.height(isa, reference, position);
            if height >= -tolerance::TIGHT * terms && self.excluded.is_none_or(|id| id != reference.ids[position]) {
                self.tight += 1;
                if height > tolerance::DUAL * terms {
                    self.above.push((height * reference.rank_factor(position), position as u32));
                }
            }
        }
    }

    /// How far a point is above the hyperplane, and the sizes of the terms that make that up.
    #[inline(always)]
    fn height<I: Isa>(&self, isa: I, reference: &Reference, position: usize) -> (f64, f64) {
        let (mut height, mut terms) = (Doubles::ZERO, Doubles::ZERO);
        for (&values, &weights) in reference.vectors(position).iter().zip(&self.weights) {
            height = isa.mul_add(values, weights, height);
            terms = isa.mul_add(isa.abs(values), weights, terms);
        }
        (isa.sum(height) + self.intercept, isa.sum(terms) + self.intercept.abs())
    }

    /// The ids of the wanted points that tie for the greatest height, if that is not below zero.
    #[inline(always)]
    fn highest<I: Isa>(&mut self, isa: I, reference: &Reference, wanted: &[bool], ties: &mut Vec<u32>) {
        let leaders = Leaders::of(isa, &self.probe);
        let mut level = 0.0;
        for lane in ones(isa.above32(leaders.values, Singles([self.probe.threshold; 16]))) {
            for position in group(reference, leaders.tiles.0[lane] as usize, lane) {
                if wanted[reference.ids[position] as usize] {
                    level = f64::max(level, self.height(isa, reference, position).0);
                }
            }
        }
        let threshold = Singles([self.probe.lowered(level - self.intercept); 16]);
        let mut near = Vec::new();
        for (&tile, &bests) in self.probe.tiles.iter().zip(&self.probe.bests) {
            for lane in ones(isa.above32(bests, threshold)) {
                for position in group(reference, tile as usize, lane) {
                    let id = reference.ids[position];
                    if wanted[id as usize] {
                        let (height, terms) = self.height(isa, reference, position);
                        level = level.max(height);
                        near.push((height + tolerance::TIE * terms, id));
                    }
                }
            }
        }
        ties.clear();
        ties.extend(near.iter().filter(|(reach, _)| *reach >= level).map(|&(_, id)| id));
    }
}

#[inline(always)]
fn group(reference: &Reference, tile: usize, lane: usize) -> std::ops::Range<usize> {
    let first = tile * TILE + lane * GROUP;
    first..(first + GROUP).min(reference.len())
}

/// The best group of each lane, over all the tiles that a probe hit.
struct Leaders {
    values: Singles,
    tiles: Singles,
    /// How many groups passed the threshold.
    groups: u32,
}

impl Leaders {
    #[inline(always)]
    fn of<I: Isa>(isa: I, probe: &Probe) -> Self {
        let threshold = Singles([probe.threshold; 16]);
        let mut leaders = Self { values: threshold, tiles: Singles::default(), groups: 0 };
        for (&tile, &bests) in probe.tiles.iter().zip(&probe.bests) {
            leaders.tiles = isa.pick32(bests, leaders.values, Singles([tile as f32; 16]), leaders.tiles);
            leaders.values = isa.max32(bests, leaders.values);
            leaders.groups += isa.above32(bests, threshold).count_ones();
        }
        leaders
    }
}

/// Scratch space for translating hyperplanes over a reference set whose sum is bounded above.
#[derive(Debug, Default)]
pub struct Farthest {
    pricings: Vec<Pricing>,
    ties: Vec<u32>,
    /// Those that were computed: points in tiles that were ruled out do not count.
    pub inner_products: u64,
}

impl Farthest {
    /// For each hyperplane, given as weights and a point on it, passes `found` its index and the ids
    /// that tie for the largest `weights·a`, among those that are `wanted` and not below it.
    pub fn find(
        &mut self,
        path: VectorPath,
        reference: &Reference,
        hyperplanes: &[(&[f64], &[f64])],
        wanted: &[bool],
        mut found: impl FnMut(usize, &[u32]),
    ) {
        let space = reference.space();
        self.pricings.resize_with(self.pricings.len().max(hyperplanes.len().min(MOST_PROBES)), Pricing::default);
        for (batch, hyperplanes) in hyperplanes.chunks(MOST_PROBES).enumerate() {
            let pricings = &mut self.pricings[..hyperplanes.len()];
            for (pricing, (weights, point)) in pricings.iter_mut().zip(hyperplanes) {
                let weights: Vec<f64> =
                    weights.iter().zip(&space.scale).map(|(weight, scale)| weight / scale).collect();
                pricing.aim(&weights, -dot(&weights, &space.place(point).collect::<Vec<_>>()), None);
            }
            reference.panel.scan(path, &mut pricings.iter_mut().map(|pricing| &mut pricing.probe).collect::<Vec<_>>());
            for (index, pricing) in pricings.iter_mut().enumerate() {
                self.inner_products += (pricing.probe.visited * TILE as u64).min(reference.len() as u64);
                vectorised!(path, isa => pricing.highest(isa, reference, wanted, &mut self.ties));
                found(batch * MOST_PROBES + index, &self.ties);
            }
        }
    }
}
