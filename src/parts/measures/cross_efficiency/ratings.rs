//! Each unit's mean rating, with no table of all the ratings.
//!
//! A rating depends only on the rater's hyperplane, which all units that project onto one facet share. So each distinct
//! hyperplane rates a unit once, and that rating is weighted by the share of the units that chose the hyperplane.

use std::collections::HashMap;

use pulp::{Arch, Simd, WithSimd};

use crate::dea::{Data, Halt, Orientation, Run};
use crate::lp::{dot, tolerance};

/// How many units are rated together. Their sums fit in the widest vector registers.
const BLOCK: usize = 32;
/// Ratings between two looks at the cancel flag: a few milliseconds' worth.
const RATINGS_PER_CHUNK: usize = 1 << 22;
/// Hyperplanes are the same if their weights differ only in this many last bits, which is about 10⁻¹¹ of each.
const ROUNDED_BITS: u32 = 16;

/// The distinct hyperplanes that the units have chosen.
pub struct Raters {
    /// By hyperplane, in the order of their first raters: the weights, the intercept, and the share of the raters.
    hyperplanes: Vec<f64>,
    dimension: usize,
    inputs: usize,
    side: Orientation,
}

/// The sum of all the units' points.
pub fn total(data: &Data) -> Vec<f64> {
    (0..data.dimension()).map(|column| data.column(column).sum()).collect()
}

impl Raters {
    /// `weights` holds each unit's weights and then its intercept. The first `inputs` variables are inputs.
    pub fn new(run: &Run, data: &Data, weights: &[f64], inputs: usize, side: Orientation) -> Result<Self, Halt> {
        let dimension = data.dimension();
        let total = total(data);
        let weights_of = |unit: u32| &weights[unit as usize * (dimension + 1)..][..=dimension];
        // Each unit's key is its hyperplane, scaled to a common size and rounded, so that equal hyperplanes get equal
        // keys.
        let keys = run.chunks(&data.all(), 16_384, |_, units| {
            let mut keys = Vec::with_capacity(units.len() * (dimension + 1));
            for weights in units.iter().map(|&unit| weights_of(unit)) {
                let size: f64 = weights.iter().zip(&total).map(|(weight, total)| weight * total.abs()).sum();
                let rounded = |weight: &f64| ((weight / size).to_bits() + (1 << (ROUNDED_BITS - 1))) >> ROUNDED_BITS;
                keys.extend(weights.iter().map(rounded));
            }
            Ok(keys)
        })?;

        let mut hyperplanes = Vec::new();
        // By key: where its entry in `hyperplanes` ends. An entry's last number counts its raters.
        let mut ends = HashMap::new();
        for (unit, key) in (0..).zip(keys.iter().flat_map(|keys| keys.chunks_exact(dimension + 1))) {
            let end = *ends.entry(key).or_insert_with(|| {
                hyperplanes.extend(weights_of(unit).iter().chain(&[0.0]));
                hyperplanes.len()
            });
            hyperplanes[end - 1] += 1.0;
        }
        hyperplanes.chunks_exact_mut(dimension + 2).for_each(|plane| plane[dimension + 1] /= data.len() as f64);
        Ok(Self { hyperplanes, dimension, inputs, side })
    }

    pub fn units_per_chunk(&self) -> usize {
        let hyperplanes = self.hyperplanes.len() / (self.dimension + 2);
        BLOCK * (RATINGS_PER_CHUNK / BLOCK / hyperplanes).clamp(1, 32)
    }

    /// The term that `mean_ratings` gives a unit under its own weights and intercept, before dividing by the number of
    /// units.
    pub fn own_rating(&self, point: &[f64], weights: &[f64]) -> f64 {
        let (inputs, outputs) = point.split_at(self.inputs);
        rating(self.side, -dot(weights, inputs), dot(&weights[self.inputs..], outputs), weights[self.dimension])
    }

    /// The mean rating of each of `units`. Every sum runs over the hyperplanes in one order and with no fused
    /// arithmetic, so that no result depends on the threads or on the processor.
    pub fn mean_ratings(&self, data: &Data, units: &[u32]) -> Vec<f64> {
        let mut means = Vec::with_capacity(units.len());
        for units in units.chunks(BLOCK) {
            // A short block is filled up with its last unit.
            let value = |column: usize, lane: usize| data.point(units[lane.min(units.len() - 1)])[column].abs();
            let columns: Vec<[f64; BLOCK]> =
                (0..self.dimension).map(|column| std::array::from_fn(|lane| value(column, lane))).collect();
            means.extend(&Arch::new().dispatch(Block { raters: self, columns: &columns })[..units.len()]);
        }
        means
    }
}

struct Block<'a> {
    raters: &'a Raters,
    /// By variable, then by unit, as measured.
    columns: &'a [[f64; BLOCK]],
}

impl WithSimd for Block<'_> {
    type Output = [f64; BLOCK];

    /// Plain loops, which the compiler turns into the instructions that `dispatch` has chosen.
    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Self::Output {
        let Raters { hyperplanes, dimension, inputs, side } = self.raters;
        let (input_columns, output_columns) = self.columns.split_at(*inputs);
        let mut means = [0.0; BLOCK];
        for plane in hyperplanes.chunks_exact(dimension + 2) {
            let used = weighted_sums(input_columns, plane);
            let made = weighted_sums(output_columns, &plane[*inputs..]);
            let intercept = plane[*dimension];
            let share = plane[dimension + 1];
            for lane in 0..BLOCK {
                means[lane] += share * rating(*side, used[lane], made[lane], intercept);
            }
        }
        means
    }
}

/// The rating of a unit with `used` = v·x and `made` = u·y, under the intercept w: u·y / (v·x − w), or in output
/// orientation its reciprocal. The intercept goes with the inputs, so that no rating is negative (Lim and Zhu 2015).
#[inline(always)]
fn rating(side: Orientation, used: f64, made: f64, intercept: f64) -> f64 {
    let max_made = used - intercept;
    let ratio = if side == Orientation::Input { made / max_made } else { max_made / made };
    // A unit on the hyperplane is efficient by these weights, even if they give it 0/0.
    if max_made - made <= tolerance::TIE * used { 1.0 } else { ratio }
}

/// For each unit of a block, the weighted sum of its values in `columns`.
#[inline(always)]
fn weighted_sums(columns: &[[f64; BLOCK]], weights: &[f64]) -> [f64; BLOCK] {
    let mut sums = [0.0; BLOCK];
    for (column, weight) in columns.iter().zip(weights) {
        for lane in 0..BLOCK {
            sums[lane] += weight * column[lane];
        }
    }
    sums
}
