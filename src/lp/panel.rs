//! The single-precision copy of a reference set, and the scan that filters it.
//!
//! A [`Probe`] asks which points may have `weights·a` above a threshold. Weights are never
//! negative, so storing each coordinate a little too high makes every computed product an upper
//! bound on the true one: the scan can list too many points but never too few. The same fact lets
//! a tile's upper corner rule out all its points at once.

use super::largest;
use super::simd::{Isa, Singles, VectorPath, vectorised};

/// The points of one lane of a tile. They are neighbours, and the scan reports only their best.
pub const GROUP: usize = 4;
pub const TILE: usize = 16 * GROUP;
/// The most probes that one scan serves.
pub const MOST_PROBES: usize = 16;
/// Fills the unused places of the last tile.
const NOWHERE: f32 = -1e30;

#[derive(Clone, Debug)]
pub struct Panel {
    dimension: usize,
    len: usize,
    /// By tile, then by coordinate.
    tiles: Vec<[Singles; GROUP]>,
    /// The upper corners of sixteen tiles at a time, by coordinate.
    corners: Vec<Singles>,
}

#[derive(Debug, Default)]
pub struct Probe {
    weights: Vec<f32>,
    /// What the weights were divided by.
    pub unit: f64,
    pub threshold: f32,
    /// The tiles with a point that may pass the threshold, and each one's best by lane.
    pub tiles: Vec<u32>,
    pub bests: Vec<Singles>,
    /// Tiles that were read and not ruled out by their corner.
    pub visited: u64,
}

impl Probe {
    pub fn aim(&mut self, weights: &[f64], threshold: f64) {
        self.unit = largest(weights.iter().copied()).max(f64::MIN_POSITIVE);
        let shrink = 1.0 / self.unit;
        self.weights.clear();
        self.weights.extend(weights.iter().map(|weight| (weight * shrink) as f32));
        self.threshold = self.lowered(threshold);
        self.tiles.clear();
        self.bests.clear();
        self.visited = 0;
    }

    /// A threshold on the scan's scale, lowered for its own rounding and for products that underflow.
    pub fn lowered(&self, threshold: f64) -> f32 {
        let threshold = (threshold / self.unit).clamp(-1e29, 1e29);
        (threshold - threshold.abs() * 2.0 * f64::from(f32::EPSILON) - 1e-25) as f32
    }
}

impl Panel {
    pub fn new(dimension: usize) -> Self {
        Self { dimension, len: 0, tiles: Vec::new(), corners: Vec::new() }
    }

    /// Appends `point × factor`.
    pub fn push(&mut self, point: &[f64], factor: f64) {
        let (tile, place, dimension) = (self.len / TILE, self.len % TILE, self.dimension);
        if place == 0 {
            self.tiles.resize((tile + 1) * dimension, [Singles([NOWHERE; 16]); GROUP]);
            self.corners.resize((tile / 16 + 1) * dimension, Singles([NOWHERE; 16]));
        }
        // An inner product of m terms is off by at most (m + 2)·ε/2 of their sizes, counting the
        // rounding of both factors. This is twice that.
        let margin = (dimension + 4) as f64 * f64::from(f32::EPSILON);
        let columns = self.tiles[tile * dimension..].iter_mut().zip(&mut self.corners[tile / 16 * dimension..]);
        for ((column, corner), value) in columns.zip(point) {
            let raised = ((value + value.abs() * margin) * factor) as f32;
            column[place % GROUP].0[place / GROUP] = raised;
            corner.0[tile % 16] = corner.0[tile % 16].max(raised);
        }
        self.len += 1;
    }

    /// Runs all the probes in one pass, so that each tile is fetched from memory once.
    pub fn scan(&self, path: VectorPath, probes: &mut [&mut Probe]) {
        vectorised!(path, isa => self.scan_with(isa, probes));
    }

    #[inline(always)]
    fn scan_with<I: Isa>(&self, isa: I, probes: &mut [&mut Probe]) {
        let dimension = self.dimension;
        let mut open_tiles = [0; MOST_PROBES];
        let open_tiles = &mut open_tiles[..probes.len()];
        for (block, corners) in self.corners.chunks_exact(dimension).enumerate() {
            let present = (1u32 << (self.len.div_ceil(TILE) - block * 16).min(16)) - 1;
            let mut any_open = 0;
            for (open, probe) in open_tiles.iter_mut().zip(probes.iter_mut()) {
                let mut bound = Singles::default();
                for (&corner, &weight) in corners.iter().zip(&probe.weights) {
                    bound = isa.mul_add32(corner, Singles([weight; 16]), bound);
                }
                *open = isa.above32(bound, Singles([probe.threshold; 16])) & present;
                probe.visited += u64::from(open.count_ones());
                any_open |= *open;
            }
            for lane in super::simd::ones(any_open) {
                let (mut chosen, mut count) = ([0; MOST_PROBES + 1], 0);
                for (index, open) in open_tiles.iter().enumerate() {
                    chosen[count] = index;
                    count += (open >> lane & 1) as usize;
                }
                self.scan_tile(isa, block * 16 + lane, &chosen[..count], probes);
            }
        }
    }

    /// Takes as many probes and vectors at a time as there are registers for.
    #[inline(always)]
    fn scan_tile<I: Isa>(&self, isa: I, tile: usize, chosen: &[usize], probes: &mut [&mut Probe]) {
        let (fours, rest) = chosen.as_chunks::<4>();
        let (twos, rest) = rest.as_chunks::<2>();
        for four in fours {
            match I::REGISTERS {
                1 => self.multiply::<I, 4, 4>(isa, tile, four, probes),
                _ => self.multiply::<I, 4, 1>(isa, tile, four, probes),
            }
        }
        for two in twos {
            match I::REGISTERS {
                1 => self.multiply::<I, 2, 4>(isa, tile, two, probes),
                _ => self.multiply::<I, 2, 2>(isa, tile, two, probes),
            }
        }
        if let [one] = *rest {
            self.multiply::<I, 1, 4>(isa, tile, &[one], probes);
        }
    }

    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "constant ranges unroll into registers")]
    fn multiply<I: Isa, const PROBES: usize, const VECTORS: usize>(
        &self,
        isa: I,
        tile: usize,
        chosen: &[usize; PROBES],
        probes: &mut [&mut Probe],
    ) {
        let dimension = self.dimension;
        let columns = &self.tiles[tile * dimension..][..dimension];
        let mut weights: [&[f32]; PROBES] = [&[]; PROBES];
        for probe in 0..PROBES {
            weights[probe] = &probes[chosen[probe]].weights[..dimension];
        }
        let mut bests = [Singles([f32::NEG_INFINITY; 16]); PROBES];
        for part in 0..GROUP / VECTORS {
            let mut sums = [[Singles::default(); VECTORS]; PROBES];
            for coordinate in 0..dimension {
                for probe in 0..PROBES {
                    let weight = Singles([weights[probe][coordinate]; 16]);
                    for vector in 0..VECTORS {
                        let values = columns[coordinate][part * VECTORS + vector];
                        sums[probe][vector] = isa.mul_add32(values, weight, sums[probe][vector]);
                    }
                }
            }
            for probe in 0..PROBES {
                for vector in 0..VECTORS {
                    let sum = sums[probe][vector];
                    bests[probe] = if part + vector == 0 { sum } else { isa.max32(bests[probe], sum) };
                }
            }
        }
        for index in 0..PROBES {
            let probe = &mut *probes[chosen[index]];
            if isa.above32(bests[index], Singles([probe.threshold; 16])) != 0 {
                probe.tiles.push(tile as u32);
                probe.bests.push(bests[index]);
            }
        }
    }
}
