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
const BLOCK: usize = 16 * TILE;
/// The most probes that one scan serves.
pub const MOST_PROBES: usize = 16;

/// The greatest depth. Depths are multiples of four, which leaves a sum's low bits for the tag.
const DEEPEST: i32 = 32_764;
/// The weights sum to at most this, so that no sum of products overflows.
const WEIGHT_SUM: f64 = 65_000.0;
/// The largest weight that 16 signed bits hold.
const HEAVIEST: f64 = 32_767.0;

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

/// Patches of two sizes.
#[derive(Clone, Debug, Default)]
struct Levels {
    is_cone: bool,
    tiles: Patches,
    /// Only the blocks that are full, so that adding a point does not refit one.
    blocks: Patches,
    full_blocks: usize,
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
    /// For each of them that was read, the least depth by lane, and then the value that it gives.
    least: [Words; 16],
    tiles: Vec<u32>,
    bests: Vec<Singles>,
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
        self.tiles.clear();
        self.bests.clear();
        self.visited = 0;
    }

    /// Turns the least depths of a block's `open` tiles into values, and keeps those that pass.
    #[inline(always)]
    fn keep_hits<I: Isa>(&mut self, isa: I, block: usize, open: u32, steps: &[f32]) {
        let (threshold, mut passing) = (Singles([self.threshold; 16]), 0);
        for lane in ones(open) {
            let (least, bound) = (self.least[lane % 16], Singles([self.bounds.0[lane % 16]; 16]));
            let values = isa.tag32(isa.mul_add32(isa.to_singles32(least), Singles([steps[lane]; 16]), bound), least);
            self.least[lane % 16] = bytemuck::cast(values);
            passing |= u32::from(isa.above32(values, threshold) != 0) << lane;
        }
        for lane in ones(passing) {
            self.tiles.push((block * 16 + lane) as u32);
            self.bests.push(bytemuck::cast(self.least[lane % 16]));
        }
    }

    /// The tiles with a point that may pass the threshold, and each one's best by lane.
    #[inline(always)]
    pub fn hits(&self) -> impl Iterator<Item = (usize, Singles)> {
        self.tiles.iter().zip(&self.bests).map(|(&tile, &bests)| (tile as usize, bests))
    }

    /// A threshold on the scan's scale, lowered for its own rounding and for products that underflow.
    pub fn lowered(&self, threshold: f64) -> f32 {
        let threshold = (threshold / self.unit).clamp(-1e35, 1e35);
        (threshold - threshold.abs() * 2.0 * f64::from(f32::EPSILON) - 1e-25) as f32
    }
}

impl QuantisedPoints {
    pub fn new(dimension: usize) -> Self {
        Self { dimension, depths: Vec::new(), steps: Vec::new(), corners: Vec::new(), levels: None }
    }

    /// Whether patches repay their fitting. Two blocks are read as quickly as they are bounded.
    pub fn suits_patches(dimension: usize, count: usize) -> bool {
        dimension <= patches::MOST_DIMENSION && count > 2 * BLOCK
    }

    /// For points that will come in spatial order. See [`Patch::fit`] for `is_cone`.
    pub fn with_patches(self, is_cone: bool) -> Self {
        Self { levels: Some(Levels { is_cone, ..Levels::default() }), ..self }
    }

    /// Writes the tiles from `first_tile` on, for `count` points in all. `point` appends one's coordinates.
    pub fn rebuild_from(&mut self, first_tile: usize, count: usize, point: impl Fn(usize, &mut Vec<f64>) + Sync) {
        let (dimension, pairs, tiles) = (self.dimension, self.dimension.div_ceil(2), count.div_ceil(TILE));
        self.depths.resize(tiles * pairs, [Words::default(); GROUP]);
        let gather = |index: usize, size: usize| {
            let mut points = Vec::with_capacity(size * dimension);
            (index * size..count.min((index + 1) * size)).for_each(|position| point(position, &mut points));
            points
        };
        let is_cone = self.levels.as_ref().map(|levels| levels.is_cone);
        let written = map_parts(&mut self.depths[first_tile * pairs..], pairs, |(index, depths)| {
            let points = gather(first_tile + index, TILE);
            (write_tile(depths, &points, dimension), is_cone.map(|is_cone| Patch::fit(&points, dimension, is_cone)))
        });
        if let Some(levels) = &mut self.levels {
            let mut blocks: Vec<usize> = (levels.full_blocks..count / BLOCK).collect();
            let fitted =
                map_parts(&mut blocks, 1, |(_, block)| Patch::fit(&gather(block[0], BLOCK), dimension, levels.is_cone));
            blocks.into_iter().zip(&fitted).for_each(|(block, patch)| levels.blocks.set(block, patch));
            levels.full_blocks = count / BLOCK;
        }
        // A single-precision sum of m products is off by at most (m + 2)·ε/2 of their sizes, and
        // the last subtraction and its tag by 4ε more. This margin is well above both.
        let margin = (dimension + 12) as f64 * f64::from(f32::EPSILON);
        self.corners.resize(tiles.div_ceil(16) * dimension, Singles::default());
        self.steps.truncate(first_tile);
        for (tile, ((corner, step), patch)) in (first_tile..).zip(written) {
            if let (Some(levels), Some(patch)) = (&mut self.levels, patch) {
                levels.tiles.set(tile, &patch);
            }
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
        let (mut open_tiles, mut open_blocks) = ([0; MOST_PROBES], [0; MOST_PROBES]);
        let open_tiles = &mut open_tiles[..probes.len()];
        for (block, corners) in self.corners.chunks_exact(self.dimension).enumerate() {
            let present = (1u32 << (self.steps.len() - block * 16).min(16)) - 1;
            if block % 16 == 0 {
                self.open_blocks(isa, block, probes, &mut open_blocks);
            }
            if open_blocks.iter().fold(0, |any, open| any | open) >> (block % 16) & 1 == 0 {
                continue;
            }
            for ((open, probe), blocks) in open_tiles.iter_mut().zip(probes.iter_mut()).zip(open_blocks) {
                if blocks >> (block % 16) & 1 == 0 {
                    *open = 0;
                    continue;
                }
                let mut bounds = Singles::default();
                for (&corner, &weight) in corners.iter().zip(&probe.weights) {
                    bounds = isa.mul_add32(corner, Singles([weight; 16]), bounds);
                }
                probe.bounds = bounds;
                *open = isa.above32(bounds, Singles([probe.threshold; 16])) & present;
                if let Some(levels) = self.levels.as_ref().filter(|_| *open != 0) {
                    *open &= levels.tiles.open(isa, block, &probe.weights, probe.threshold);
                }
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
            for (probe, &open) in probes.iter_mut().zip(&*open_tiles).filter(|&(_, &open)| open != 0) {
                probe.keep_hits(isa, block, open, &self.steps[block * 16..]);
            }
        }
    }

    /// Sets a bit, for each probe, for each of the sixteen blocks from `first` on that it must look into.
    #[inline(always)]
    fn open_blocks<I: Isa>(&self, isa: I, first: usize, probes: &[&mut Probe], open: &mut [u32]) {
        for (open, probe) in open.iter_mut().zip(probes) {
            *open = match &self.levels {
                Some(levels) if first < levels.full_blocks => {
                    let unbounded = u32::MAX << (levels.full_blocks - first).min(16);
                    levels.blocks.open(isa, first / 16, &probe.weights, probe.threshold) | unbounded
                }
                _ => u32::MAX,
            };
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
