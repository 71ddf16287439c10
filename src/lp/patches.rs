//! Bounds on `weights·a` over patches of neighbouring points, measured along each patch's normal.
//!
//! A box's upper corner stands far above a slanting patch of a curved frontier, so by corners alone a
//! scan reads a share of all tiles. For any vector n, any α ≥ 0 and the middle m of the patch's box,
//!
//! ```text
//! weights·a = weights·m + α·n·(a − m) + (weights − α·n)·(a − m)
//! ```
//!
//! The second term is at most α times the patch's lift along n, and the box bounds the third. With n
//! the patch's normal and α = weights·n, only patches that nearly face the weights pass, and those are
//! about as many however fine the frontier is. A poor normal makes a bound loose, never wrong.

use super::dot;
use super::simd::{Isa, Singles};

/// With more coordinates, even a small patch faces too many ways for its bound to rule it out.
pub const MOST_DIMENSION: usize = 8;
/// A normal is fitted to at most this many points of a patch.
const SAMPLE: usize = 64;
/// After the first fit, each is to the upper points of the last, so that deep points do not tilt it.
const FITS: usize = 3;
/// Added to a scatter matrix, as a share of its trace, so that points in a plane still give a normal.
const RIDGE: f64 = 1e-10;

#[derive(Clone, Debug, Default)]
pub struct Patches {
    /// By sixteen patches, then by coordinate.
    axes: Vec<Axis>,
    /// By sixteen patches.
    lifts: Vec<Singles>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Axis {
    normal: Singles,
    middle: Singles,
    half_width: Singles,
}

/// One patch's bound, with every number rounded so that it stays one in single precision.
pub struct Patch {
    /// By coordinate: the normal, the middle and half the width.
    axes: Vec<[f32; 3]>,
    lift: f32,
}

impl Patch {
    /// With `is_cone`, the frontier passes through the origin and the points' sizes mean nothing.
    pub fn fit(points: &[f64], dimension: usize, is_cone: bool) -> Self {
        let each = || points.chunks_exact(dimension);
        let single = |value: f64| f64::from(value as f32);
        let normal = fit_normal(each().step_by(each().len().div_ceil(SAMPLE)).collect(), is_cone).map(single);
        let top = each().map(|point| dot(point, &normal)).fold(f64::MIN, f64::max);
        // Several times what the products and sums of a bound can lose, as a share of their terms.
        let margin = 2.0 * (dimension + 12) as f64 * f64::from(f32::EPSILON);
        let (mut axes, mut lift, mut lift_terms) = (Vec::with_capacity(dimension), top, 0.0);
        for (column, &normal) in normal[..dimension].iter().enumerate() {
            let widen = |(low, high): (f64, f64), point: &[f64]| (low.min(point[column]), high.max(point[column]));
            let (low, high) = each().fold((f64::MAX, f64::MIN), widen);
            let middle = single((low + high) / 2.0);
            let half_width = (high - middle).max(middle - low);
            lift -= normal * middle;
            lift_terms += normal.abs() * (half_width + f64::from(f32::EPSILON) * middle.abs());
            let raised = middle + margin * (middle.abs() + half_width);
            axes.push([normal, raised, half_width * (1.0 + margin)].map(|value| value as f32));
        }
        Self { axes, lift: (lift + margin * lift_terms) as f32 }
    }
}

impl Patches {
    pub fn set(&mut self, index: usize, patch: &Patch) {
        let (block, lane, dimension) = (index / 16, index % 16, patch.axes.len());
        self.lifts.resize(self.lifts.len().max(block + 1), Singles::default());
        self.axes.resize(self.lifts.len() * dimension, Axis::default());
        self.lifts[block].0[lane] = patch.lift;
        for (axis, values) in self.axes[block * dimension..].iter_mut().zip(&patch.axes) {
            [axis.normal.0[lane], axis.middle.0[lane], axis.half_width.0[lane]] = *values;
        }
    }

    /// A bit for each of a block's sixteen patches that may have a point above `threshold`.
    #[inline(always)]
    pub fn open<I: Isa>(&self, isa: I, block: usize, weights: &[f32], threshold: f32) -> u32 {
        let (axes, zero) = (&self.axes[block * weights.len()..][..weights.len()], Singles::default());
        let (mut along, mut bounds) = (zero, zero);
        for (axis, &weight) in axes.iter().zip(weights) {
            along = isa.mul_add32(axis.normal, Singles([weight; 16]), along);
            bounds = isa.mul_add32(axis.middle, Singles([weight; 16]), bounds);
        }
        let along = isa.max32(along, zero);
        bounds = isa.mul_add32(along, self.lifts[block], bounds);
        for (axis, &weight) in axes.iter().zip(weights) {
            let across = isa.abs32(isa.mul_add32(along, axis.normal, Singles([-weight; 16])));
            bounds = isa.mul_add32(across, axis.half_width, bounds);
        }
        isa.above32(bounds, Singles([threshold; 16]))
    }
}

type Vector = [f64; MOST_DIMENSION];

/// The upward direction in which the upper `points` spread least, of length one. Zero if there is none.
fn fit_normal(mut points: Vec<&[f64]>, is_cone: bool) -> Vector {
    let (dimension, mut normal) = (points[0].len(), [1.0; MOST_DIMENSION]);
    for fit in 0..FITS {
        if fit > 0 {
            let kept = points.len() * 2 / 3;
            if kept < 3 * dimension {
                break;
            }
            let mut ranked: Vec<(f64, &[f64])> = points.iter().map(|&point| (dot(point, &normal), point)).collect();
            ranked.select_nth_unstable_by(kept, |a, b| b.0.total_cmp(&a.0));
            points = ranked[..kept].iter().map(|&(_, point)| point).collect();
        }
        let scatter = scatter(&points, is_cone);
        // Two rounds of inverse iteration.
        normal = solve(scatter, solve(scatter, normal, dimension), dimension);
    }
    let upward = normal.iter().sum::<f64>().signum();
    if normal.iter().all(|entry| entry.is_finite()) { normal.map(|entry| upward * entry) } else { Vector::default() }
}

fn scatter(points: &[&[f64]], is_cone: bool) -> [Vector; MOST_DIMENSION] {
    let (dimension, mut centre) = (points[0].len(), Vector::default());
    let share = if is_cone { 0.0 } else { 1.0 / points.len() as f64 };
    for point in points {
        centre.iter_mut().zip(*point).for_each(|(centre, value)| *centre += share * value);
    }
    let mut scatter = [Vector::default(); MOST_DIMENSION];
    for point in points {
        let offset: Vector =
            std::array::from_fn(|column| point.get(column).map_or(0.0, |value| value - centre[column]));
        for (row, factor) in scatter[..dimension].iter_mut().zip(offset) {
            row.iter_mut().zip(offset).for_each(|(entry, value)| *entry += factor * value);
        }
    }
    let ridge = RIDGE * (0..dimension).map(|row| scatter[row][row]).sum::<f64>();
    (0..dimension).for_each(|row| scatter[row][row] += ridge);
    scatter
}

/// The direction of `matrix⁻¹·values`. The matrix is positive definite, so it needs no pivoting.
fn solve(mut matrix: [Vector; MOST_DIMENSION], mut values: Vector, dimension: usize) -> Vector {
    for pivot in 0..dimension {
        let (pivot_row, pivot_value) = (matrix[pivot], values[pivot]);
        for row in (0..dimension).filter(|&row| row != pivot) {
            let multiplier = matrix[row][pivot] / pivot_row[pivot];
            matrix[row].iter_mut().zip(pivot_row).for_each(|(entry, value)| *entry -= multiplier * value);
            values[row] -= multiplier * pivot_value;
        }
    }
    let solution: Vector =
        std::array::from_fn(|row| if row < dimension { values[row] / matrix[row][row] } else { 0.0 });
    let length = dot(&solution, &solution).sqrt();
    solution.map(|entry| entry / length)
}
