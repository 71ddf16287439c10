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
//! In few dimensions, tiles and whole blocks of them are also bounded as [`Patches`].

use super::largest;
use super::patches::{self, Patch, Patches};
use super::sharing::map_parts;
use super::simd::{Isa, Singles, VectorPath, Words, ones, vectorised};

/// The points of one lane of a tile. They are neighbours, and the scan reports only their best,
/// with which of them it is in the value's two lowest bits.
pub const GROUP: usize = 4;
pub const TILE: usize = 16 * GROUP;
/// The points of the sixteen tiles whose bounds are computed together.
pub const BLOCK: usize = 16 * TILE;
/// The most probes that one scan serves.
pub const MAX_PROBES: usize = 16;

/// The greatest depth. Depths are multiples of four, which leaves a sum's low bits for the tag.
const MAX_DEPTH: i32 = 32_764;
/// The weights sum to at most this, so that no sum of products overflows.
const MAX_WEIGHT_SUM: f64 = 65_000.0;
/// The largest weight that 16 signed bits hold.
const MAX_WEIGHT: f64 = 32_767.0;

#[derive(Clone, Debug)]
pub struct QuantisedPoints {
    dimension: usize,
    /// By tile, then by pair of coordinates.
    depths: Vec<[Words; GROUP]>,
    /// By tile: minus the size of one step of depth.
    steps: Vec<f32>,
    /// The upper corners of sixteen tiles at a time, by coordinate.
    corners: Vec<Singles>,
    levels: Option<Levels>,
}

/// Patches of two sizes. Only those that are full are fitted, so that adding a point does not refit one.
#[derive(Clone, Debug, Default)]
struct Levels {
    tiles: Patches,
    blocks: Patches,
}

/// One query of a scan, which asks for the points with `weights·a > threshold`, and its hits.
#[derive(Debug, Default)]
pub struct Probe {
    /// What the weights were divided by.
    pub weight_scale: f64,
    /// On the scan's scale, and lowered for rounding.
    pub threshold: f32,
    /// Tiles that were not ruled out unread.
    pub visited: u64,
    weights: Vec<f32>,
    /// The weights rounded down, two to a word.
    pairs: Vec<i32>,
    hits: Vec<Hit>,
}

/// A tile with a point that may pass a probe's threshold.
#[derive(Debug)]
struct Hit {
    tile: u32,
    /// By lane: the value of the best point of its group.
    bests: [f32; 16],
}

impl Probe {
    pub fn set_query(&mut self, weights: &[f64], threshold: f64) {
        let heaviest = largest(weights.iter().copied());
        let sum = weights.iter().sum::<f64>();
        self.weight_scale = (heaviest / MAX_WEIGHT).max(sum / MAX_WEIGHT_SUM).max(f64::MIN_POSITIVE);
        let shrink = 1.0 / self.weight_scale;
        self.weights.clear();
        self.weights.extend(weights.iter().map(|weight| (weight * shrink) as f32));
        self.pairs.clear();
        let whole = |weight: f64| (weight * shrink) as i32;
        let (pairs, odd) = weights.as_chunks();
        self.pairs.extend(pairs.iter().map(|&[low, high]| whole(high) << 16 | whole(low)));
        self.pairs.extend(odd.first().map(|&last| whole(last)));
        self.threshold = self.lowered(threshold);
        self.hits.clear();
        self.visited = 0;
    }

    /// The tiles with a point that may pass the threshold, and each one's best by lane.
    #[inline(always)]
    pub fn hits(&self) -> impl Iterator<Item = (usize, Singles)> {
        self.hits.iter().map(|hit| (hit.tile as usize, Singles(hit.bests)))
    }

    /// Calls `visit` with the first position and the value of each group that is above `threshold`.
    #[inline(always)]
    pub fn each_group<I: Isa>(&self, isa: I, threshold: f32, mut visit: impl FnMut(usize, f32)) {
        // Most hits have one or two such groups. Four share a loop, since the end of each is mispredicted.
        for hits in self.hits.chunks(4) {
            let mut bits: u64 = 0;
            for (index, hit) in hits.iter().enumerate() {
                bits |= u64::from(isa.above32(Singles(hit.bests), Singles([threshold; 16]))) << (16 * index);
            }
            while bits != 0 {
                let bit = bits.trailing_zeros() as usize;
                let Hit { tile, bests } = &hits[bit / 16];
                visit(*tile as usize * TILE + bit % 16 * GROUP, bests[bit % 16]);
                bits &= bits - 1;
            }
        }
    }

    /// A threshold on the scan's scale, lowered for its own rounding and for products that underflow.
    pub fn lowered(&self, threshold: f64) -> f32 {
        let threshold = (threshold / self.weight_scale).clamp(-1e35, 1e35);
        (threshold - threshold.abs() * 2.0 * f64::from(f32::EPSILON) - 1e-25) as f32
    }
}

impl QuantisedPoints {
    pub fn new(dimension: usize) -> Self {
        Self { dimension, depths: Vec::new(), steps: Vec::new(), corners: Vec::new(), levels: None }
    }

    /// Whether patches save more time than fitting them takes. Two blocks are read as quickly as they are bounded.
    pub fn suits_patches(dimension: usize, count: usize) -> bool {
        dimension <= patches::MAX_PATCH_DIMENSION && count > 2 * BLOCK
    }

    /// Turns patches on. The points must then come in spatial order.
    pub fn with_patches(self) -> Self {
        Self { levels: Some(Levels::default()), ..self }
    }

    /// Writes the tiles from `first_tile` on, for `count` points in all. `point` appends one's coordinates.
    pub fn rebuild_from(&mut self, first_tile: usize, count: usize, point: impl Fn(usize, &mut Vec<f64>) + Sync) {
        let dimension = self.dimension;
        let pairs = self.dimension.div_ceil(2);
        let tiles = count.div_ceil(TILE);
        self.depths.resize(tiles * pairs, [Words::default(); GROUP]);
        let gather = |index: usize, size: usize| {
            let mut points = Vec::with_capacity(size * dimension);
            (index * size..count.min((index + 1) * size)).for_each(|position| point(position, &mut points));
            points
        };
        let written = map_parts(&mut self.depths[first_tile * pairs..], pairs, |(index, depths)| {
            write_tile(depths, &gather(first_tile + index, TILE), dimension)
        });
        if let Some(Levels { tiles, blocks }) = &mut self.levels {
            for (patches, size) in [(tiles, TILE), (blocks, BLOCK)] {
                let mut full: Vec<usize> = (patches.len()..count / size).collect();
                let fitted = map_parts(&mut full, 1, |(_, index)| Patch::fit(&gather(index[0], size), dimension));
                fitted.iter().for_each(|patch| patches.push(patch));
            }
        }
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

    /// Finds the hits of all the probes.
    pub fn scan(&self, path: VectorPath, probes: &mut [&mut Probe]) {
        match &self.levels {
            Some(levels) => vectorised!(path, isa => self.descend(isa, levels, probes)),
            None => vectorised!(path, isa => self.sweep(isa, probes)),
        }
    }

    /// Reads only the tiles that their patches do not rule out. Probes of one scan are neighbours and read many of the
    /// same, so they take each block in turn, while it is in the nearest cache.
    #[inline(always)]
    fn descend<I: Isa>(&self, isa: I, levels: &Levels, probes: &mut [&mut Probe]) {
        let blocks = self.steps.len().div_ceil(16);
        for group in 0..blocks.div_ceil(16) {
            // By block of this group: a bit for each probe that its patch does not rule out.
            let mut readers = [0; 16];
            let mut open = 0;
            for (index, probe) in probes.iter().enumerate() {
                let passing = levels.blocks.open(isa, group, &probe.weights, probe.threshold) & present(blocks, group);
                readers.iter_mut().enumerate().for_each(|(lane, readers)| *readers |= (passing >> lane & 1) << index);
                open |= passing;
            }
            for lane in ones(open) {
                let block = 16 * group + lane;
                // All bounds come before any reading, so that none waits for a branch on the one before.
                let mut tiles = [0; MAX_PROBES];
                let mut reading = 0;
                for index in ones(readers[lane]) {
                    tiles[index] = levels.tiles.open(isa, block, &probes[index].weights, probes[index].threshold);
                    reading |= u32::from(tiles[index] != 0) << index;
                }
                for index in ones(reading) {
                    self.scan_block::<I, 1, GROUP>(isa, block, tiles[index], std::array::from_mut(&mut probes[index]));
                }
            }
        }
    }

    /// Runs all the probes in one pass, so that each tile is fetched from memory once.
    #[inline(always)]
    fn sweep<I: Isa>(&self, isa: I, probes: &mut [&mut Probe]) {
        let (fours, rest) = probes.as_chunks_mut::<4>();
        for block in 0..self.steps.len().div_ceil(16) {
            for four in fours.iter_mut() {
                match I::REGISTERS {
                    1 => self.scan_block::<I, 4, GROUP>(isa, block, u32::MAX, four),
                    _ => self.scan_block::<I, 4, 1>(isa, block, u32::MAX, four),
                }
            }
            for one in rest.iter_mut() {
                self.scan_block::<I, 1, GROUP>(isa, block, u32::MAX, std::array::from_mut(one));
            }
        }
    }

    /// Reads those of a block's `wanted` tiles that their corners do not rule out. All the probes read a
    /// tile if any of them must, since sorting out which costs more than it saves.
    #[inline(always)]
    fn scan_block<I: Isa, const PROBES: usize, const VECTORS: usize>(
        &self,
        isa: I,
        block: usize,
        wanted: u32,
        probes: &mut [&mut Probe; PROBES],
    ) {
        let dimension = self.dimension;
        let pairs = self.dimension.div_ceil(2);
        let wanted = wanted & present(self.steps.len(), block);
        let mut open = 0;
        let mut weights: [&[f32]; PROBES] = [&[]; PROBES];
        let mut bounds = [Singles::default(); PROBES];
        let mut thresholds = [Singles::default(); PROBES];
        for index in 0..PROBES {
            weights[index] = &probes[index].weights[..dimension];
            thresholds[index] = Singles([probes[index].threshold; 16]);
        }
        let corners = &self.corners[block * dimension..][..dimension];
        for column in 0..dimension {
            for index in 0..PROBES {
                bounds[index] = isa.mul_add32(corners[column], Singles([weights[index][column]; 16]), bounds[index]);
            }
        }
        for index in 0..PROBES {
            let passing = isa.above32(bounds[index], thresholds[index]) & wanted;
            probes[index].visited += u64::from(passing.count_ones());
            open |= passing;
        }
        if open == 0 {
            return;
        }
        let mut weights: [&[i32]; PROBES] = [&[]; PROBES];
        let mut hits: [Option<&mut Vec<Hit>>; PROBES] = [const { None }; PROBES];
        for (index, probe) in probes.iter_mut().enumerate() {
            weights[index] = &probe.pairs[..pairs];
            hits[index] = Some(&mut probe.hits);
        }
        let mut sums = [[Words::default(); PROBES]; GROUP];
        for lane in ones(open) {
            let tile = 16 * block + lane;
            let lane = lane % 16;
            let least = self.least_depths::<I, PROBES, VECTORS>(isa, tile, weights, &mut sums);
            let step = Singles([self.steps[tile]; 16]);
            for index in 0..PROBES {
                let value = isa.mul_add32(isa.to_singles32(least[index]), step, Singles([bounds[index].0[lane]; 16]));
                if isa.above32(value, thresholds[index]) != 0
                    && let Some(hits) = &mut hits[index]
                {
                    hits.push(Hit { tile: tile as u32, bests: isa.tag32(value, least[index]).0 });
                }
            }
        }
    }

    /// The least `weights·depth` in each lane of a tile, with as many vectors at a time as there are registers for.
    /// `sums` is scratch space.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "constant ranges unroll into registers")]
    fn least_depths<I: Isa, const PROBES: usize, const VECTORS: usize>(
        &self,
        isa: I,
        tile: usize,
        weights: [&[i32]; PROBES],
        sums: &mut [[Words; PROBES]; GROUP],
    ) -> [Words; PROBES] {
        let pairs = weights[0].len();
        let depths = &self.depths[tile * pairs..][..pairs];
        for first in (0..GROUP).step_by(VECTORS) {
            // Each sum starts at its tag minus four, which is negative, so that the tag never makes a point deeper.
            let mut pass = [[Words::default(); PROBES]; VECTORS];
            for vector in 0..VECTORS {
                pass[vector] = [Words([(first + vector) as i32 - 4; 16]); PROBES];
            }
            for pair in 0..pairs {
                for probe in 0..PROBES {
                    let weight = Words([weights[probe][pair]; 16]);
                    for vector in 0..VECTORS {
                        pass[vector][probe] =
                            isa.add_pair_products32(depths[pair][first + vector], weight, pass[vector][probe]);
                    }
                }
            }
            sums[first..first + VECTORS].copy_from_slice(&pass);
            if VECTORS < GROUP {
                // Finished sums go to memory. Otherwise the compiler keeps them in registers, and spills the running ones.
                std::hint::black_box(&mut *sums);
            }
        }
        let mut least = sums[0];
        for vector in 1..GROUP {
            for probe in 0..PROBES {
                least[probe] = isa.least32(least[probe], sums[vector][probe]);
            }
        }
        least
    }
}

/// A bit for each index in `16·group..16·group + 16` that is below `count`.
#[inline(always)]
fn present(count: usize, group: usize) -> u32 {
    (1 << (count - 16 * group).min(16)) - 1
}

/// Writes the depths of one tile's points, and returns its upper corner and the size of a step.
fn write_tile(depths: &mut [[Words; GROUP]], points: &[f64], dimension: usize) -> (Vec<f64>, f64) {
    let (mut high, mut low) = (points[..dimension].to_vec(), points[..dimension].to_vec());
    for point in points.chunks_exact(dimension) {
        for ((high, low), &value) in high.iter_mut().zip(&mut low).zip(point) {
            (*high, *low) = (if value > *high { value } else { *high }, if value < *low { value } else { *low });
        }
    }
    let step = (largest(high.iter().zip(&low).map(|(high, low)| high - low)) / f64::from(MAX_DEPTH)).max(1e-34);
    // Unused places get the greatest depth, so that they never outrank a point of their group.
    depths.fill([Words([MAX_DEPTH << 16 | MAX_DEPTH; 16]); GROUP]);
    let per_step = 1.0 / step;
    for (pair, words) in depths.iter_mut().enumerate() {
        // With an odd dimension the last pair's second weight is zero, so any depth will do for it.
        let (first, second) = (2 * pair, (2 * pair + 1).min(dimension - 1));
        for (place, point) in points.chunks_exact(dimension).enumerate() {
            let depth = |column: usize| ((high[column] - point[column]) * per_step) as i32 & !3;
            words[place % GROUP].0[place / GROUP % 16] = depth(second) << 16 | depth(first);
        }
    }
    (high, step)
}
