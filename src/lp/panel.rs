//! The low-precision copy of a reference set, and the scan that filters it.
//!
//! A [`Probe`] asks which points may have `weights·a` above a threshold. Points lie in tiles, and
//! each is stored as its depth below its tile's upper corner, in 16-bit steps:
//!
//! ```text
//! weights·a = weights·corner − weights·depth
//! ```
//!
//! Neither weights nor depths are ever negative. So with the corner rounded up and both of them
//! rounded down, every computed value is an upper bound: a scan can list too many points but never
//! too few. The first term alone bounds a whole tile, which is then often not read at all.

use super::largest;
use super::parts::map_parts;
use super::simd::{Isa, Singles, VectorPath, Words, ones, vectorised};

/// The points of one lane of a tile. They are neighbours, and the scan reports only their best,
/// with which of them it is in the value's two lowest bits.
pub const GROUP: usize = 4;
pub const TILE: usize = 16 * GROUP;
/// The most probes that one scan serves.
pub const MOST_PROBES: usize = 16;

/// The greatest depth. Depths are multiples of four, which leaves a sum's low bits for the tag.
const DEEPEST: i32 = 32_764;
/// The weights sum to at most this, so that no sum of products overflows.
const WEIGHT_SUM: f64 = 65_000.0;
const HEAVIEST: f64 = 32_767.0;

#[derive(Clone, Debug)]
pub struct Panel {
    dimension: usize,
    /// By tile, then by pair of coordinates.
    depths: Vec<[Words; GROUP]>,
    /// By tile: minus the size of one step of depth.
    steps: Vec<f32>,
    /// The upper corners of sixteen tiles at a time, by coordinate.
    corners: Vec<Singles>,
}

#[derive(Debug, Default)]
pub struct Probe {
    /// What the weights were divided by.
    pub unit: f64,
    pub threshold: f32,
    /// Tiles that were read and not ruled out by their corner.
    pub visited: u64,
    weights: Vec<f32>,
    /// The weights rounded down, two to a word.
    pairs: Vec<i32>,
    /// At the corners of the sixteen tiles being scanned.
    bounds: Singles,
    /// For each of them that was read, the least depth by lane.
    least: [Words; 16],
    tiles: Vec<u32>,
    bests: Vec<Singles>,
    hit_count: usize,
}

impl Probe {
    pub fn aim(&mut self, weights: &[f64], threshold: f64) {
        let (heaviest, sum) = (largest(weights.iter().copied()), weights.iter().sum::<f64>());
        self.unit = (heaviest / HEAVIEST).max(sum / WEIGHT_SUM).max(f64::MIN_POSITIVE);
        let shrink = 1.0 / self.unit;
        self.weights.clear();
        self.weights.extend(weights.iter().map(|weight| (weight * shrink) as f32));
        self.pairs.clear();
        self.pairs.extend(
            weights.chunks(2).map(|pair| pair.iter().rfold(0, |word, weight| word << 16 | (weight * shrink) as i32)),
        );
        self.threshold = self.lowered(threshold);
        (self.hit_count, self.visited) = (0, 0);
    }

    /// Turns the least depths of a block's `open` tiles into values, and keeps those that pass.
    #[inline(always)]
    fn keep_hits<I: Isa>(&mut self, isa: I, block: usize, open: u32, steps: &[f32]) {
        if self.bests.len() < self.hit_count + 16 {
            self.bests.resize(2 * self.hit_count + 16, Singles::default());
            self.tiles.resize(self.bests.len(), 0);
        }
        let (tiles, bests) = (&mut self.tiles[self.hit_count..][..16], &mut self.bests[self.hit_count..][..16]);
        let (threshold, mut count) = (Singles([self.threshold; 16]), 0);
        for lane in ones(open) {
            let (least, bound) = (self.least[lane % 16], Singles([self.bounds.0[lane % 16]; 16]));
            let values = isa.tag32(isa.mul_add32(isa.to_singles32(least), Singles([steps[lane]; 16]), bound), least);
            // Every tile is written to the place after the last hit, which spares a branch.
            (tiles[count % 16], bests[count % 16]) = ((block * 16 + lane) as u32, values);
            count += usize::from(isa.above32(values, threshold) != 0);
        }
        self.hit_count += count;
    }

    /// The tiles with a point that may pass the threshold, and each one's best by lane.
    #[inline(always)]
    pub fn hits(&self) -> impl Iterator<Item = (usize, Singles)> {
        self.tiles.iter().zip(&self.bests[..self.hit_count]).map(|(&tile, &bests)| (tile as usize, bests))
    }

    /// A threshold on the scan's scale, lowered for its own rounding and for products that underflow.
    pub fn lowered(&self, threshold: f64) -> f32 {
        let threshold = (threshold / self.unit).clamp(-1e35, 1e35);
        (threshold - threshold.abs() * 2.0 * f64::from(f32::EPSILON) - 1e-25) as f32
    }
}

impl Panel {
    pub fn new(dimension: usize) -> Self {
        Self { dimension, depths: Vec::new(), steps: Vec::new(), corners: Vec::new() }
    }

    /// Writes the tiles from `first_tile` on, for `count` points in all. `point` appends one's coordinates.
    pub fn rebuild_from(&mut self, first_tile: usize, count: usize, point: impl Fn(usize, &mut Vec<f64>) + Sync) {
        let (dimension, pairs, tiles) = (self.dimension, self.dimension.div_ceil(2), count.div_ceil(TILE));
        self.depths.resize(tiles * pairs, [Words::default(); GROUP]);
        let written = map_parts(&mut self.depths[first_tile * pairs..], pairs, |(index, depths)| {
            let (first, mut points) = ((first_tile + index) * TILE, Vec::with_capacity(TILE * dimension));
            (first..count.min(first + TILE)).for_each(|position| point(position, &mut points));
            write_tile(depths, &points, dimension)
        });
        // A single-precision sum of m products is off by at most (m + 2)·ε/2 of their sizes, and
        // the last subtraction and its tag by 4ε more. This margin is well above both.
        let margin = (dimension + 12) as f64 * f64::from(f32::EPSILON);
        self.corners.resize(tiles.div_ceil(16) * dimension, Singles::default());
        self.steps.truncate(first_tile);
        for (tile, (corner, step)) in (first_tile..).zip(written) {
            for (corners, high) in self.corners[tile / 16 * dimension..].iter_mut().zip(corner) {
                corners.0[tile % 16] = (high + high.abs() * margin) as f32;
            }
            self.steps.push((-step * (1.0 - margin)) as f32);
        }
    }

    /// Runs all the probes in one pass, so that each tile is fetched from memory once.
    pub fn scan(&self, path: VectorPath, probes: &mut [&mut Probe]) {
        vectorised!(path, isa => self.scan_with(isa, probes));
    }

    #[inline(always)]
    fn scan_with<I: Isa>(&self, isa: I, probes: &mut [&mut Probe]) {
        let mut open_tiles = [0; MOST_PROBES];
        let open_tiles = &mut open_tiles[..probes.len()];
        for (block, corners) in self.corners.chunks_exact(self.dimension).enumerate() {
            let present = (1u32 << (self.steps.len() - block * 16).min(16)) - 1;
            for (open, probe) in open_tiles.iter_mut().zip(probes.iter_mut()) {
                let mut bounds = Singles::default();
                for (&corner, &weight) in corners.iter().zip(&probe.weights) {
                    bounds = isa.mul_add32(corner, Singles([weight; 16]), bounds);
                }
                probe.bounds = bounds;
                *open = isa.above32(bounds, Singles([probe.threshold; 16])) & present;
                probe.visited += u64::from(open.count_ones());
            }
            // Four probes read a tile if any of them must. Sorting out which costs more than it saves.
            let (fours, rest) = probes.as_chunks_mut::<4>();
            let (open_fours, open_rest) = open_tiles.as_chunks::<4>();
            let mut open_by_four = [0; MOST_PROBES / 4];
            open_by_four
                .iter_mut()
                .zip(open_fours)
                .for_each(|(any, open)| *any = open[0] | open[1] | open[2] | open[3]);
            for lane in ones(open_tiles.iter().fold(0, |any, open| any | open)) {
                let tile = block * 16 + lane;
                for (four, open) in fours.iter_mut().zip(open_by_four) {
                    match I::REGISTERS {
                        _ if open >> lane & 1 == 0 => {}
                        1 => self.read::<I, 4, 4>(isa, tile, four),
                        _ => self.read::<I, 4, 1>(isa, tile, four),
                    }
                }
                for (one, open) in rest.iter_mut().zip(open_rest) {
                    if open >> lane & 1 == 1 {
                        self.read::<I, 1, 4>(isa, tile, std::array::from_mut(one));
                    }
                }
            }
            for (probe, &open) in probes.iter_mut().zip(&*open_tiles) {
                probe.keep_hits(isa, block, open, &self.steps[block * 16..]);
            }
        }
    }

    /// Reads a tile, with as many vectors at a time as there are registers for.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "constant ranges unroll into registers")]
    fn read<I: Isa, const PROBES: usize, const VECTORS: usize>(
        &self,
        isa: I,
        tile: usize,
        probes: &mut [&mut Probe; PROBES],
    ) {
        let pairs = self.dimension.div_ceil(2);
        let depths = &self.depths[tile * pairs..][..pairs];
        let ahead = &self.depths[(tile + 2).min(self.steps.len() - 1) * pairs..][..pairs];
        let mut weights: [&[i32]; PROBES] = [&[]; PROBES];
        for probe in 0..PROBES {
            weights[probe] = &probes[probe].pairs[..pairs];
        }
        let mut least = [Words::default(); PROBES];
        for first in (0..GROUP).step_by(VECTORS) {
            // Each sum starts at its tag less four, so that the tag never deepens a point.
            let mut sums = [[Words::default(); VECTORS]; PROBES];
            for vector in 0..VECTORS {
                for probe in 0..PROBES {
                    sums[probe][vector] = Words([(first + vector) as i32 - 4; 16]);
                }
            }
            for pair in 0..pairs {
                for vector in 0..VECTORS {
                    isa.prefetch(&ahead[pair][first + vector]);
                }
                for probe in 0..PROBES {
                    let weight = Words([weights[probe][pair]; 16]);
                    for vector in 0..VECTORS {
                        sums[probe][vector] =
                            isa.add_pair_products32(depths[pair][first + vector], weight, sums[probe][vector]);
                    }
                }
            }
            for probe in 0..PROBES {
                for vector in 0..VECTORS {
                    let sum = sums[probe][vector];
                    least[probe] = if first + vector == 0 { sum } else { isa.min32(least[probe], sum) };
                }
            }
        }
        for index in 0..PROBES {
            probes[index].least[tile % 16] = least[index];
        }
    }
}

/// Writes the depths of one tile's points, and returns its upper corner and the size of a step.
fn write_tile(depths: &mut [[Words; GROUP]], points: &[f64], dimension: usize) -> (Vec<f64>, f64) {
    let (mut high, mut low) = (points[..dimension].to_vec(), points[..dimension].to_vec());
    for point in points.chunks_exact(dimension) {
        for ((high, low), &value) in high.iter_mut().zip(&mut low).zip(point) {
            (*high, *low) = (if value > *high { value } else { *high }, if value < *low { value } else { *low });
        }
    }
    let step = (largest(high.iter().zip(&low).map(|(high, low)| high - low)) / f64::from(DEEPEST)).max(1e-34);
    // Places with no point are as deep as any, so they never hide one.
    depths.fill([Words([DEEPEST << 16 | DEEPEST; 16]); GROUP]);
    let per_step = 1.0 / step;
    for (place, point) in points.chunks_exact(dimension).enumerate() {
        for (pair, words) in depths.iter_mut().enumerate() {
            let depth =
                |column: usize| point.get(column).map_or(0, |value| ((high[column] - value) * per_step) as i32 & !3);
            words[place % GROUP].0[place / GROUP % 16] = depth(2 * pair + 1) << 16 | depth(2 * pair);
        }
    }
    (high, step)
}
