//! Pricing for column generation: a scan's candidates, rechecked in double precision.
//!
//! A point's height above an LP's hyperplane, `weights·a + intercept`, is its reduced cost. [`Pricing`] finds the
//! points with a positive height. If there are none, the hyperplane is dual feasible for the whole reference set.
//! [`Farthest`] finds the highest points, which is BuildHull's hyperplane translation.

use super::form::refill;
use super::program::{Answer, Program};
use super::quantised::{GROUP, MAX_PROBES, Probe, TILE};
use super::simd::{Doubles, Isa, Singles, VectorPath, flat, flat_mut, ones, retain, vectorised};
use super::{Reference, dot, largest, tolerance};

/// If at most this many groups pass a scan, the best point of each is a candidate. That is about what a working set
/// takes in at once. If more pass, only the [`Leaders`] are candidates.
const FEW_GROUPS: u32 = 40;

#[derive(Debug, Default)]
pub(super) struct Pricing {
    pub probe: Probe,
    weights: Vec<Doubles>,
    intercept: f64,
    /// The share of its terms by which a point may lie above the hyperplane.
    pub tolerance: f64,
    excluded: Option<u32>,
    /// Positions of points above the hyperplane: see [`Self::list_candidates`] and [`Self::recheck`].
    pub above: Vec<u32>,
    /// After `recheck`: the positions of the points on the hyperplane, if none is above it.
    pub tight: Vec<u32>,
    /// After `recheck`: the largest share of its terms by which one of those lies above it, or zero.
    pub excess: f64,
    /// After `recheck`: the same share for the excluded point.
    pub excluded_excess: f64,
    /// After `list_candidates`: an upper bound on `weights·a` over all points. It is not valid if Σλ is free,
    /// because the scan then sees the points divided by their size.
    pub ceiling: f64,
    close: Vec<u32>,
    heights: Vec<(f64, u32)>,
}

impl Pricing {
    /// Sets the hyperplane, the excluded point and the tolerance for the next scan.
    pub fn set_hyperplane_of(&mut self, answer: &Answer, program: &Program) {
        self.set_hyperplane(&answer.weights, answer.intercept, program.excluded);
        self.tolerance = answer.dual_tolerance(program);
    }

    /// After `recheck`: the positions of all points that may be on or above the hyperplane.
    pub fn close(&self) -> &[u32] {
        &self.close
    }

    fn set_hyperplane(&mut self, weights: &[f64], intercept: f64, excluded: Option<u32>) {
        refill(&mut self.weights, weights.len().div_ceil(8), Doubles::ZERO);
        flat_mut(&mut self.weights)[..weights.len()].copy_from_slice(weights);
        self.intercept = intercept;
        self.excluded = excluded;
        self.probe.set_query(weights, -intercept);
    }

    /// Runs a scan for this hyperplane alone, and rechecks what it finds.
    pub fn scan(&mut self, path: VectorPath, reference: &Reference) {
        reference.quantised.scan(path, &mut [&mut self.probe]);
        self.recheck(path, reference);
    }

    /// Lists in `above` some of the highest points that the scan found, without rechecking them in double precision.
    pub fn list_candidates(&mut self, path: VectorPath, reference: &Reference) {
        let top =
            vectorised!(path, isa => list_candidates(isa, &self.probe, reference, self.excluded, &mut self.above));
        self.ceiling = f64::from(top) * self.probe.weight_scale;
    }

    /// After `list_candidates`: the position of one of the highest points above the hyperplane. If there is none, all
    /// has been [rechecked](Self::recheck).
    pub fn highest_above(&mut self, path: VectorPath, reference: &Reference) -> Option<u32> {
        // The points that define the hyperplane are candidates too. Only where there are more is the full recheck long.
        if self.above.len() > reference.dimension() {
            let mut highest = (0.0, None);
            vectorised!(path, isa => for &position in &self.above {
                let (height, terms) = self.height(isa, reference, position as usize);
                let ranked = height * reference.rank_factor(position as usize);
                if height > self.tolerance * terms && ranked > highest.0 {
                    highest = (ranked, Some(position));
                }
            });
            if highest.1.is_some() {
                return highest.1;
            }
        }
        self.recheck(path, reference);
        self.above.first().copied()
    }

    /// Rechecks in double precision all that the scan found, and lists in `above` every point that lies above the
    /// hyperplane by more than the tolerance, highest first.
    pub fn recheck(&mut self, path: VectorPath, reference: &Reference) {
        vectorised!(path, isa => self.recheck_with(isa, reference));
        self.heights.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        self.above.clear();
        self.above.extend(self.heights.iter().map(|&(_, position)| position));
    }

    #[inline(always)]
    fn recheck_with<I: Isa>(&mut self, isa: I, reference: &Reference) {
        self.close.clear();
        self.probe.each_group(
            isa,
            self.probe.threshold,
            #[inline(always)]
            |first, _| {
                self.close.extend_from_slice(&std::array::from_fn::<_, GROUP, _>(|place| (first + place) as u32))
            },
        );
        while self.close.pop_if(|position| *position as usize >= reference.len()).is_some() {}
        // Most points of a group are far below the hyperplane, and a test on the height alone drops them first.
        let far_below = -tolerance::TIGHT
            * (largest(flat(&self.weights).iter().copied()) * reference.max_norm + self.intercept.abs());
        let mut close = std::mem::take(&mut self.close);
        retain(
            &mut close,
            #[inline(always)]
            |position| self.height(isa, reference, position as usize).0 >= far_below,
        );
        self.close = close;
        self.heights.clear();
        self.tight.clear();
        self.excess = 0.0;
        self.excluded_excess = 0.0;
        for &position in &self.close {
            let (height, terms) = self.height(isa, reference, position as usize);
            if self.excluded.is_some_and(|id| id == reference.ids[position as usize]) {
                self.excluded_excess = if height > 0.0 { height / terms } else { 0.0 };
            } else if height >= -tolerance::TIGHT * terms {
                self.tight.push(position);
                if height > self.excess * terms {
                    self.excess = height / terms;
                }
                if height > self.tolerance * terms {
                    self.heights.push((height * reference.rank_factor(position as usize), position));
                }
            }
        }
    }

    /// A point's height `weights·a + intercept`, and its terms `weights·|a| + |intercept|`.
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
        for (values, tiles) in leaders.values.into_iter().zip(leaders.tiles) {
            for lane in ones(isa.above32(values, Singles([self.probe.lowered(level - self.intercept); 16]))) {
                for position in group(reference, tiles.0[lane] as usize, lane) {
                    let height = self.height(isa, reference, position).0;
                    if height > level && wanted[reference.ids[position] as usize] {
                        level = height;
                    }
                }
            }
        }
        let mut near = Vec::new();
        self.probe.each_group(
            isa,
            self.probe.lowered(level - self.intercept),
            #[inline(always)]
            |first, _| {
                for position in first..reference.len().min(first + GROUP) {
                    let (height, terms) = self.height(isa, reference, position);
                    let reach = height + tolerance::TIE * terms;
                    if reach >= level && wanted[reference.ids[position] as usize] {
                        level = level.max(height);
                        near.push((reach, reference.ids[position]));
                    }
                }
            },
        );
        ties.clear();
        ties.extend(near.iter().filter(|(reach, _)| *reach >= level).map(|&(_, id)| id));
    }
}

/// Lists the positions of some of the highest points that `probe` found. Returns an upper bound on all points'
/// values, on the scan's scale.
#[inline(always)]
fn list_candidates<I: Isa>(
    isa: I,
    probe: &Probe,
    reference: &Reference,
    excluded: Option<u32>,
    positions: &mut Vec<u32>,
) -> f32 {
    positions.clear();
    let leaders = Leaders::of(isa, probe);
    let threshold = Singles([probe.threshold; 16]);
    let position =
        |tile: usize, lane: usize, value: f32| (tile * TILE + lane * GROUP) as u32 + value.to_bits() % GROUP as u32;
    if leaders.groups > FEW_GROUPS {
        // The better of each lane's two leaders comes first, because the caller may not take them all.
        let ([a, b], [from_a, from_b]) = (leaders.values, leaders.tiles);
        let better = (isa.max32(a, b), isa.pick32(a, b, from_a, from_b));
        for (values, tiles) in [better, (isa.min32(a, b), isa.pick32(a, b, from_b, from_a))] {
            for lane in ones(isa.above32(values, threshold)) {
                positions.push(position(tiles.0[lane] as usize, lane, values.0[lane]));
            }
        }
    } else {
        probe.each_group(
            isa,
            probe.threshold,
            #[inline(always)]
            |first, value| positions.push(first as u32 + value.to_bits() % GROUP as u32),
        );
    }
    positions
        .retain(|&at| (at as usize) < reference.len() && excluded.is_none_or(|id| id != reference.ids[at as usize]));
    reference.prefetch(isa, positions);
    isa.top32(isa.max32(leaders.values[0], leaders.values[1]))
}

#[inline(always)]
fn group(reference: &Reference, tile: usize, lane: usize) -> std::ops::Range<usize> {
    let first = tile * TILE + lane * GROUP;
    first..(first + GROUP).min(reference.len())
}

/// Two high groups for each of the 16 lanes: the best among a probe's odd-numbered hits, and the best among its
/// even-numbered ones.
struct Leaders {
    values: [Singles; 2],
    tiles: [Singles; 2],
    /// How many groups passed the threshold.
    groups: u32,
}

impl Leaders {
    #[inline(always)]
    fn of<I: Isa>(isa: I, probe: &Probe) -> Self {
        let threshold = Singles([probe.threshold; 16]);
        let mut values = [threshold; 2];
        let mut tiles = [Singles::default(); 2];
        let mut groups = 0;
        for (tile, bests) in probe.hits() {
            tiles = [tiles[1], isa.pick32(bests, values[0], Singles([tile as f32; 16]), tiles[0])];
            values = [values[1], isa.max32(bests, values[0])];
            groups += isa.above32(bests, threshold).count_ones();
        }
        Self { values, tiles, groups }
    }
}

/// Scratch space for translating hyperplanes over a reference set whose sum is bounded above.
#[derive(Debug, Default)]
pub struct Farthest {
    pricings: Vec<Pricing>,
    ties: Vec<u32>,
    /// How many were computed. Points in tiles that were ruled out unread do not count.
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
        self.pricings.resize_with(self.pricings.len().max(hyperplanes.len().min(MAX_PROBES)), Pricing::default);
        for (batch, hyperplanes) in hyperplanes.chunks(MAX_PROBES).enumerate() {
            let pricings = &mut self.pricings[..hyperplanes.len()];
            for (pricing, (weights, point)) in pricings.iter_mut().zip(hyperplanes) {
                let mut weights: Vec<f64> =
                    weights.iter().zip(&space.scale).map(|(weight, scale)| weight / scale).collect();
                space.split_weights(&mut weights);
                let mut placed = vec![0.0; space.rows()];
                space.place_rows(point, &mut placed);
                pricing.set_hyperplane(&weights, -dot(&weights, &placed), None);
            }
            reference
                .quantised
                .scan(path, &mut pricings.iter_mut().map(|pricing| &mut pricing.probe).collect::<Vec<_>>());
            for (index, pricing) in pricings.iter_mut().enumerate() {
                self.inner_products += (pricing.probe.visited * TILE as u64).min(reference.len() as u64);
                vectorised!(path, isa => pricing.highest(isa, reference, wanted, &mut self.ties));
                found(batch * MAX_PROBES + index, &self.ties);
            }
        }
    }
}
