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

/// A search for neighbours reads the nearest this many tiles. More find hardly any more peers.
const NEAR_TILES: usize = 6;
/// A search for neighbours takes its tiles from the nearest this many blocks.
const NEAR_BLOCKS: usize = 4;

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
    /// The point whose neighbours [`QuantisedPoints::scan_near`] looks for.
    pub place: Vec<f32>,
    weights: Vec<f32>,
    /// The weights rounded down, two to a word.
    pairs: Vec<i32>,
    /// Scratch: blocks, each with a bit for the tiles that patches do not rule out.
    open: Vec<(usize, u32)>,
    /// How many of the `tiles` and `bests` are hits. The rest is spare capacity.
    hits: usize,
    tiles: Vec<u32>,
    bests: Vec<Singles>,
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
        self.hits = 0;
        self.visited = 0;
    }

    /// The tiles with a point that may pass the threshold, and each one's best by lane.
    #[inline(always)]
    pub fn hits(&self) -> impl Iterator<Item = (usize, Singles)> {
        self.tiles[..self.hits].iter().zip(&self.bests).map(|(&tile, &bests)| (tile as usize, bests))
    }

    /// Calls `visit` with the first position and the value of each group that is above `threshold`.
    #[inline(always)]
    pub fn each_group<I: Isa>(&self, isa: I, threshold: f32, mut visit: impl FnMut(usize, f32)) {
        // Most hits have one or two such groups. Four share a loop, since the end of each is mispredicted.
        for (tiles, bests) in self.tiles[..self.hits].chunks(4).zip(self.bests.chunks(4)) {
            let values: &[f32] = bytemuck::cast_slice(bests);
            let mut bits: u64 = 0;
            for (index, &bests) in bests[..tiles.len()].iter().enumerate() {
                bits |= u64::from(isa.above32(bests, Singles([threshold; 16]))) << (16 * index);
            }
            while bits != 0 {
                let bit = bits.trailing_zeros() as usize;
                visit(tiles[bit / 16] as usize * TILE + bit % 16 * GROUP, values[bit]);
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

    pub fn has_patches(&self) -> bool {
        self.levels.is_some()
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
            Some(levels) => vectorised!(path, isa => for probe in probes {
                self.descend(isa, levels, probe);
            }),
            None => vectorised!(path, isa => self.sweep(isa, probes)),
        }
    }

    /// Scans only the few tiles that are nearest each probe's `place`, if `layout` has patches to tell which, and
    /// otherwise all. `layout` must have the same points in the same order.
    pub fn scan_near(&self, path: VectorPath, layout: &Self, probes: &mut [&mut Probe]) {
        let Some(Levels { tiles, blocks }) = &layout.levels else { return self.scan(path, probes) };
        let count = self.steps.len().div_ceil(16);
        let mut keys = Vec::new();
        vectorised!(path, isa => for probe in probes {
            keys.clear();
            for group in 0..count.div_ceil(16) {
                keys.extend(blocks.distances(isa, group, &probe.place));
            }
            keys[count..].fill(u32::MAX);
            let mut near = [0; NEAR_BLOCKS];
            let near = least(isa, &mut keys, &mut near[..NEAR_BLOCKS.min(count)]);
            keys.clear();
            for &block in near {
                let mut distances = tiles.distances(isa, block, &probe.place);
                distances[(tiles.len().saturating_sub(16 * block)).min(16)..].fill(u32::MAX);
                keys.extend(distances);
            }
            let mut wanted = [0; NEAR_BLOCKS];
            for &index in least(isa, &mut keys, &mut [0; NEAR_TILES]) {
                wanted[index / 16] |= 1 << (index % 16);
            }
            for (&block, wanted) in near.iter().zip(wanted).filter(|&(_, wanted)| wanted != 0) {
                self.scan_block::<_, 1, GROUP>(isa, block, wanted, std::array::from_mut(probe));
            }
        });
    }

    /// Reads only the tiles that their patches do not rule out. They are few, and not the same for two probes.
    #[inline(always)]
    fn descend<I: Isa>(&self, isa: I, levels: &Levels, probe: &mut &mut Probe) {
        let blocks = self.steps.len().div_ceil(16);
        let mut open = std::mem::take(&mut probe.open);
        // All blocks are bounded before any tile, so that no bound waits for a branch on the one before.
        open.clear();
        for first in (0..blocks.div_ceil(16)).step_by(4) {
            let mut bits = 0;
            for group in first..blocks.div_ceil(16).min(first + 4) {
                let passing = levels.blocks.open(isa, group, &probe.weights, probe.threshold) & present(blocks, group);
                bits |= u64::from(passing) << (16 * (group - first));
            }
            while bits != 0 {
                open.push((16 * first + bits.trailing_zeros() as usize, 0));
                bits &= bits - 1;
            }
        }
        let mut count = 0;
        for index in 0..open.len() {
            let block = open[index].0;
            let tiles = levels.tiles.open(isa, block, &probe.weights, probe.threshold);
            open[count] = (block, tiles);
            count += usize::from(tiles != 0);
        }
        for &(block, tiles) in &open[..count] {
            self.scan_block::<I, 1, GROUP>(isa, block, tiles, std::array::from_mut(probe));
        }
        probe.open = open;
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
        let mut rooms: [&mut [Singles]; PROBES] = std::array::from_fn(|_| Default::default());
        for (index, probe) in probes.iter_mut().enumerate() {
            if probe.bests.len() < probe.hits + 16 {
                probe.tiles.resize(probe.hits + 16, 0);
                probe.bests.resize(probe.hits + 16, Singles::default());
            }
            weights[index] = &probe.pairs[..pairs];
            rooms[index] = &mut probe.bests[probe.hits..][..16];
        }
        // Every tile's result is written, and the next overwrites it if it did not pass. A branch here would be
        // unpredictable.
        let mut counts = [0; PROBES];
        let mut tiles = [[0; 16]; PROBES];
        for lane in ones(open) {
            let tile = 16 * block + lane;
            let lane = lane % 16;
            let least = self.least_depths::<I, PROBES, VECTORS>(isa, tile, weights);
            let step = Singles([self.steps[tile]; 16]);
            for index in 0..PROBES {
                let value = isa.mul_add32(isa.to_singles32(least[index]), step, Singles([bounds[index].0[lane]; 16]));
                let value = isa.tag32(value, least[index]);
                let count = counts[index] % 16;
                rooms[index][count] = value;
                tiles[index][count] = tile as u32;
                counts[index] = count + usize::from(isa.above32(value, thresholds[index]) != 0);
            }
        }
        for (index, probe) in probes.iter_mut().enumerate() {
            probe.tiles[probe.hits..][..16].copy_from_slice(&tiles[index]);
            probe.hits += counts[index];
        }
    }

    /// The least `weights·depth` in each lane of a tile, with as many vectors at a time as there are registers for.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "constant ranges unroll into registers")]
    fn least_depths<I: Isa, const PROBES: usize, const VECTORS: usize>(
        &self,
        isa: I,
        tile: usize,
        weights: [&[i32]; PROBES],
    ) -> [Words; PROBES] {
        let pairs = self.dimension.div_ceil(2);
        let depths = &self.depths[tile * pairs..][..pairs];
        let mut least = [Words::default(); PROBES];
        for first in (0..GROUP).step_by(VECTORS) {
            // Each sum starts at its tag minus four, which is negative, so that the tag never makes a point deeper.
            let mut sums = [[Words::default(); VECTORS]; PROBES];
            for vector in 0..VECTORS {
                for probe in 0..PROBES {
                    sums[probe][vector] = Words([(first + vector) as i32 - 4; 16]);
                }
            }
            for pair in 0..pairs {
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
                    least[probe] = if first + vector == 0 { sum } else { isa.least32(least[probe], sum) };
                }
            }
        }
        least
    }
}

/// Fills `indices` with the indices of the least `keys`, whose length is a multiple of 16. It overwrites the keys'
/// low bits.
#[inline(always)]
fn least<'a, I: Isa>(isa: I, keys: &mut [u32], indices: &'a mut [usize]) -> &'a [usize] {
    let mask = keys.len().next_power_of_two() as u32 - 1;
    let mut floor = 0u32;
    (0..).zip(keys.iter_mut()).for_each(|(index, key)| *key = *key & !mask | index);
    for index in indices.iter_mut() {
        // After the shift, keys that were already taken wrap round to the largest signed numbers.
        let shift = floor ^ 1 << 31;
        let mut least = Words([i32::MAX; 16]);
        for keys in keys.as_chunks::<16>().0 {
            least = isa.least32(least, Words(keys.map(|key| key.wrapping_sub(shift) as i32)));
        }
        let key = (least.0.into_iter().fold(i32::MAX, i32::min) as u32).wrapping_add(shift);
        *index = (key & mask) as usize;
        floor = key.wrapping_add(1);
    }
    indices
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
