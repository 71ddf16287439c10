//! The coordinates that solvers work in: `(value − shift) × scale`, column by column.
//!
//! A solver has one row for each column of the data, which asks for at least the right-hand side. An exact column
//! must not exceed it either, so it has a second row with the sign reversed, its mirror row. Mirror rows come after
//! the others, and are never seen outside `lp`.

use super::{Lp, Sum, dot, largest};

#[derive(Clone, Debug)]
pub struct Space {
    pub sum: Sum,
    /// Powers of two, so that scaling is exact and ties stay ties.
    pub scale: Vec<f64>,
    pub shift: Vec<f64>,
    /// By column: the smallest value, before scaling.
    pub lowest: Vec<f64>,
    /// By column: the largest value minus the smallest, before scaling.
    pub range: Vec<f64>,
    /// By column: the smallest nonzero absolute value, after scaling. It stands in for a unit's value of zero in
    /// tolerances. A shifted or all-zero column has `MIN_UNSHIFTED_RANGE` here.
    pub(super) min_size: Vec<f64>,
    /// The exact columns, in the order of their mirror rows.
    pub(super) exact: Vec<usize>,
}

/// Under Σλ = 1, a column whose range is below this share of its size is shifted by its value nearest zero.
/// Otherwise its row would be nearly parallel to the sum row.
const MIN_UNSHIFTED_RANGE: f64 = 1e-3;
/// No scaled value is larger than about this, so that none overflows an `f32` sum.
const MAX_SCALED_VALUE: f64 = 1e15;
/// A column is scaled by its median, rounded to a power of two. A sample of this many values is precise enough.
const MEDIAN_SAMPLE: usize = 255;

impl Space {
    /// Chooses a scale and a shift for each column of `points`, which have `dimension` values each.
    pub fn fit(points: &[f64], dimension: usize, sum: Sum) -> Self {
        let (mut low, mut high) = (vec![f64::INFINITY; dimension], vec![f64::NEG_INFINITY; dimension]);
        let mut min_size = vec![f64::INFINITY; dimension];
        for point in points.chunks_exact(dimension) {
            for (((low, high), min_size), &value) in low.iter_mut().zip(&mut high).zip(&mut min_size).zip(point) {
                *low = if value < *low { value } else { *low };
                *high = if value > *high { value } else { *high };
                *min_size = if value != 0.0 && value.abs() < *min_size { value.abs() } else { *min_size };
            }
        }
        let mut space = Self {
            sum,
            scale: Vec::new(),
            shift: Vec::new(),
            lowest: low.clone(),
            range: Vec::new(),
            min_size,
            exact: Vec::new(),
        };
        let stride = dimension * (points.len() / dimension).div_ceil(MEDIAN_SAMPLE).max(1);
        for column in 0..dimension {
            let (low, high) = (low[column], high[column]);
            let range = (high - low).max(0.0);
            let nearest = if low > 0.0 { low } else { high };
            // A shift cancels from both sides of a row only if Σλ = 1.
            let is_shifted = sum == Sum::One && range > 0.0 && range < MIN_UNSHIFTED_RANGE * nearest.abs();
            let shift = if is_shifted { nearest } else { 0.0 };
            let sample = points.iter().skip(column).step_by(stride).map(|value| (value - shift).abs());
            let widest = (high - shift).abs().max((low - shift).abs());
            let typical = median_size(sample).unwrap_or(widest).max(widest / MAX_SCALED_VALUE);
            let scale = if typical.is_normal() { (-typical.log2().round()).exp2() } else { 1.0 };
            let min_size = space.min_size[column];
            space.min_size[column] =
                if is_shifted || min_size.is_infinite() { MIN_UNSHIFTED_RANGE } else { min_size * scale };
            space.scale.push(scale);
            space.shift.push(shift);
            space.range.push(range);
        }
        space
    }

    /// Makes the marked columns exact: they lose free disposal, so a combination must match them with no slack.
    pub fn with_exact(mut self, is_exact: &[bool]) -> Self {
        self.exact = (0..is_exact.len()).filter(|&column| is_exact[column]).collect();
        assert!(self.exact.is_empty() || self.sum != Sum::Single, "the search for one point needs free disposal");
        self
    }

    pub fn has_exact(&self) -> bool {
        !self.exact.is_empty()
    }

    /// Whether a row is an exact column's, or its mirror.
    pub(super) fn is_exact(&self, row: usize) -> bool {
        row >= self.dimension() || self.exact.contains(&row)
    }

    /// The number of rows, with the mirror rows and without the sum row.
    pub(super) fn rows(&self) -> usize {
        self.dimension() + self.exact.len()
    }

    /// The number of rows, without the mirror rows and with the sum row.
    pub(super) fn equations(&self) -> usize {
        self.dimension() + usize::from(self.sum != Sum::Any)
    }

    /// Appends the mirror rows of the vector that `values` ends in, multiplied by `sign`.
    pub(super) fn mirror(&self, values: &mut Vec<f64>, sign: f64) {
        let first = values.len() - self.dimension();
        for &column in &self.exact {
            values.push(sign * values[first + column]);
        }
    }

    /// Appends the rows of a direction or a ray, which is scaled but, unlike a point, not shifted.
    pub(super) fn push_move(&self, rows: &mut Vec<f64>, steps: &[f64]) {
        rows.extend(steps.iter().zip(&self.scale).map(|(step, scale)| step * scale));
        self.mirror(rows, -1.0);
    }

    /// Turns weights on the columns into weights on the rows: a negative one moves to its mirror.
    pub(super) fn split_weights(&self, weights: &mut Vec<f64>) {
        if self.has_exact() {
            self.mirror(weights, -1.0);
            weights.iter_mut().for_each(|weight| *weight = weight.max(0.0));
        }
    }

    /// The number of columns.
    pub fn dimension(&self) -> usize {
        self.scale.len()
    }

    /// Writes a point in the space's coordinates, with its mirror rows.
    pub(super) fn place_rows(&self, point: &[f64], rows: &mut [f64]) {
        rows.iter_mut().zip(self.place(point)).for_each(|(row, value)| *row = value);
        for (mirror, &column) in (self.dimension()..).zip(&self.exact) {
            rows[mirror] = -rows[column];
        }
    }

    /// A point in the space's coordinates, without mirror rows.
    pub fn place<'a>(&'a self, point: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        self.place_each(point.iter().copied())
    }

    /// As [`Self::place`], for a point that is computed as it is read.
    pub(super) fn place_each(&self, point: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
        point.zip(&self.shift).zip(&self.scale).map(|((value, shift), scale)| (value - shift) * scale)
    }

    /// `Σ |weightᵢ·(pointᵢ − shiftᵢ)|`, which the rounding error of `weights·point` in a solver is proportional to.
    pub fn terms(&self, weights: &[f64], point: &[f64]) -> f64 {
        weights
            .iter()
            .zip(point)
            .zip(&self.shift)
            .map(|((weight, value), shift)| (weight * (value - shift)).abs())
            .sum()
    }

    /// The factor on a placed point's height when points are ranked. If Σλ is free, a point can be scaled at will,
    /// so its height is taken per unit of size. Otherwise the factor is one.
    pub(super) fn rank_factor(&self, placed: &[f64]) -> f64 {
        if self.sum == Sum::Any { 1.0 / largest(placed.iter().map(|value| value.abs())).max(1e-300) } else { 1.0 }
    }

    /// Coordinates in which points that are near each other tend to share facets.
    pub fn locate_point(&self, point: &[f64], key: &mut [f32]) {
        // Under constant returns only a point's direction matters.
        let size = if self.sum == Sum::Any { largest(self.place(point).map(f64::abs)).max(1e-300) } else { 1.0 };
        for (key, value) in key.iter_mut().zip(self.place(point)) {
            // The square root keeps a few very large points from deciding every split.
            *key = ((value / size).abs() as f32).sqrt().copysign(value as f32);
        }
    }

    /// Coordinates in which LPs that are near each other tend to share peers.
    pub fn locate_lp(&self, lp: &Lp, key: &mut [f32]) {
        self.locate_point(&lp.rhs, key);
        let length = dot(&lp.direction, &self.scale) / key.len() as f64;
        if length > 0.0 {
            for ((key, step), scale) in key.iter_mut().zip(&lp.direction).zip(&self.scale) {
                *key += ((0.5 * step * scale / length).abs() as f32).sqrt();
            }
        }
    }
}

fn median_size(sizes: impl Iterator<Item = f64>) -> Option<f64> {
    let mut sizes: Vec<f64> = sizes.filter(|&size| size > 0.0).collect();
    let middle = sizes.len().checked_sub(1)? / 2;
    Some(*sizes.select_nth_unstable_by(middle, f64::total_cmp).1)
}
