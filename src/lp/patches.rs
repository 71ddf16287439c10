//! Bounds on `weights·a` over patches of neighbouring points, each under a curved cap.
//!
//! A box's upper corner stands far above a slanting patch of a frontier, and a flat lid far above the rim of
//! a curved one. So each patch has a cap, with u = a − m measured from the middle m of its box:
//!
//! ```text
//! n·u + Σ kⱼ uⱼ² ≤ h,   k ≥ 0
//! ```
//!
//! For any α > 0, and with c = weights − α·n, that gives
//!
//! ```text
//! weights·a ≤ weights·m + α·h + Σ (cⱼ uⱼ − α kⱼ uⱼ²)
//! ```
//!
//! Each term of the sum is a parabola in one coordinate, whose top within the box has a closed form. With
//! α the weights' share along n, only the patches around the place where a hyperplane touches the frontier
//! pass, and those are about as many however fine the frontier is. A poor fit makes a bound loose, never wrong.

use super::dot;
use super::simd::{Isa, Singles};

/// With more coordinates, even a small patch faces too many ways for its bound to rule it out.
pub const MAX_PATCH_DIMENSION: usize = 8;
/// A cap is fitted to at most this many points of a patch.
const FIT_SAMPLE: usize = 64;
/// The most fits for one cap. Each after the first uses the highest two thirds of the last one's points, so that
/// deep points do not tilt the cap.
const MAX_FITS: usize = 3;
/// A cap needs no further fit if on average it is within this share of the box above the points.
const CLOSE_FIT: f64 = 0.01;
/// Added to a scatter matrix, as a share of its trace, so that points in a plane still give a fit.
const RIDGE: f64 = 1e-10;
/// A parabola whose slope at the side of its box is outside this range is left flat. It would tighten no bound, and
/// its terms might not fit single precision.
const SLOPES: std::ops::Range<f64> = 1e-6..1e3;
/// α weighs each coordinate by `1 / (slope + FLAT)`, because a mismatch costs most where the cap is flattest. This
/// term keeps the weight of a flat coordinate finite.
const FLAT: f64 = 0.01;

/// Patches of one size, in order.
#[derive(Clone, Debug, Default)]
pub struct Patches {
    /// By sixteen patches, then by coordinate.
    axes: Vec<Axis<Singles>>,
    /// By sixteen patches: h.
    lifts: Vec<Singles>,
    len: usize,
}

/// One coordinate of a patch's box and cap.
#[derive(Clone, Copy, Debug, Default)]
struct Axis<T> {
    /// nⱼ.
    normal: T,
    /// `α = Σ weightⱼ·gaugeⱼ`, or one if that is less.
    gauge: T,
    /// mⱼ.
    middle: T,
    half_width: T,
    /// The slope of k·u² at the side of the box.
    slope: T,
    /// 1 / 4k, or zero where both k and the slope are.
    focus: T,
}

/// One patch's bound, with every number rounded so that it is still an upper bound in single precision.
pub struct Patch {
    axes: Vec<Axis<f32>>,
    lift: f32,
}

impl Patch {
    pub fn fit(points: &[f64], dimension: usize) -> Self {
        let each = || points.chunks_exact(dimension);
        let single = |value: f64| f64::from(value as f32);
        let mut middles = [0.0; MAX_PATCH_DIMENSION];
        let mut half_widths = [0.0; MAX_PATCH_DIMENSION];
        for column in 0..dimension {
            let widen = |(low, high): (f64, f64), point: &[f64]| (low.min(point[column]), high.max(point[column]));
            let (low, high) = each().fold((f64::MAX, f64::MIN), widen);
            middles[column] = single((low + high) / 2.0);
            half_widths[column] = if high > low { (high - middles[column]).max(middles[column] - low) } else { 0.0 };
        }
        let terms = |point: &[f64], scales: &[f64]| {
            let mut terms = Terms::default();
            for (column, value) in point.iter().enumerate() {
                let offset = (value - middles[column]) * scales[column];
                (terms[2 * column], terms[2 * column + 1]) = (offset, offset * offset);
            }
            terms
        };
        // The fit is made in a box of half-width one, where all its terms are of similar size.
        let scales = half_widths.map(|width| if width > 0.0 { 1.0 / width } else { 0.0 });
        let sample = each().step_by(each().len().div_ceil(FIT_SAMPLE)).map(|point| terms(point, &scales));
        let fitted = fit_cap(sample.collect(), &scales[..dimension]);

        // Several times the rounding error of computing a bound, as a share of its terms.
        let margin = 2.0 * (dimension + 12) as f64 * f64::from(f32::EPSILON);
        let mut axes = Vec::with_capacity(dimension);
        let mut cap = Terms::default();
        let mut lift_terms = 0.0;
        for (column, &middle) in middles[..dimension].iter().enumerate() {
            let half_width = half_widths[column] + f64::from(f32::EPSILON) * middle.abs();
            let normal = single(fitted[2 * column]);
            let bend = fitted[2 * column + 1];
            let (slope, focus) = (2.0 * bend * half_widths[column], (0.25 / bend) as f32);
            let (slope, focus) = if SLOPES.contains(&slope) && focus.is_normal() { (slope, focus) } else { (0.0, 0.0) };
            cap[2 * column] = normal;
            cap[2 * column + 1] = if focus > 0.0 { 0.25 / f64::from(focus) } else { 0.0 };
            lift_terms += (normal.abs() + slope) * half_width;
            axes.push(Axis {
                normal: normal as f32,
                gauge: (normal * half_width / (slope + FLAT)) as f32,
                middle: (middle + margin * (middle.abs() + half_width)) as f32,
                half_width: (half_width * (1.0 + margin)) as f32,
                slope: slope as f32,
                focus,
            });
        }
        let along: f32 = axes.iter().map(|axis| axis.gauge * axis.normal).sum();
        axes.iter_mut().for_each(|axis| axis.gauge = if along.is_normal() { axis.gauge / along } else { axis.normal });
        let height = |point| dot(&terms(point, &[1.0; MAX_PATCH_DIMENSION]), &cap[..2 * dimension]);
        Self { axes, lift: (each().map(height).fold(f64::MIN, f64::max) + margin * lift_terms) as f32 }
    }
}

impl Patches {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn push(&mut self, patch: &Patch) {
        let group = self.len / 16;
        let lane = self.len % 16;
        let dimension = patch.axes.len();
        self.len += 1;
        self.lifts.resize(group + 1, Singles::default());
        self.axes.resize((group + 1) * dimension, Axis::default());
        self.lifts[group].0[lane] = patch.lift;
        for (axes, axis) in self.axes[group * dimension..].iter_mut().zip(&patch.axes) {
            axes.normal.0[lane] = axis.normal;
            axes.middle.0[lane] = axis.middle;
            axes.half_width.0[lane] = axis.half_width;
            axes.slope.0[lane] = axis.slope;
            axes.focus.0[lane] = axis.focus;
            axes.gauge.0[lane] = axis.gauge;
        }
    }

    /// A bit for each of the `group`th sixteen patches that may have a point above `threshold`, or is not fitted.
    /// The weights are on a probe's scale, where the largest is in the thousands.
    #[inline(always)]
    pub fn open<I: Isa>(&self, isa: I, group: usize, weights: &[f32], threshold: f32) -> u32 {
        let Some(&lifts) = self.lifts.get(group) else { return 0xFFFF };
        let axes = &self.axes[group * weights.len()..][..weights.len()];
        let zero = Singles::default();
        let mut along = zero;
        let mut bounds = zero;
        let mut bends = zero;
        for (axis, &weight) in axes.iter().zip(weights) {
            along = isa.mul_add32(axis.gauge, Singles([weight; 16]), along);
            bounds = isa.mul_add32(axis.middle, Singles([weight; 16]), bounds);
        }
        let along = isa.max32(along, Singles([1.0; 16]));
        for (axis, &weight) in axes.iter().zip(weights) {
            // Up to `|c| = α·slope` the parabola's top is inside the box, and is `c² / 4αk`. The rest of |c| adds
            // its product with the half-width.
            let across = isa.abs32(isa.mul_add32(along, axis.normal, Singles([-weight; 16])));
            let taken = isa.min32(across, isa.mul32(along, axis.slope));
            bounds = isa.mul_add32(isa.sub32(across, taken), axis.half_width, bounds);
            bends = isa.mul_add32(isa.mul32(taken, axis.focus), taken, bends);
        }
        bounds = isa.mul_add32(along, lifts, bounds);
        bounds = isa.mul_add32(bends, isa.div32(Singles([1.0; 16]), along), bounds);
        isa.above32(bounds, Singles([threshold; 16])) | 0xFFFF << (self.len - 16 * group).min(16) & 0xFFFF
    }
}

/// By coordinate: u and u², or their coefficients n and k.
type Terms = [f64; 2 * MAX_PATCH_DIMENSION];

/// A cap that lies close above `points`, whose offsets were multiplied by `scales`. The cap is for the unscaled
/// offsets, and its normal has length one. Zero if no cap could be fitted.
fn fit_cap(mut points: Vec<Terms>, scales: &[f64]) -> Terms {
    let all = points.clone();
    let count = 2 * scales.len();
    let mut best = (f64::INFINITY, Terms::default());
    for _ in 0..MAX_FITS {
        let cap = least_squares(&points, scales);
        let height = |point: &Terms| dot(point, &cap[..count]);
        let (top, sum) = all.iter().map(height).fold((f64::MIN, 0.0), |(top, sum), it| (it.max(top), sum + it));
        let gap = top - sum / all.len() as f64;
        if gap < best.0 {
            best = (gap, cap);
        }
        if gap < CLOSE_FIT {
            break;
        }
        let kept = points.len() * 2 / 3;
        let mut ranked: Vec<(f64, usize)> = points.iter().map(height).zip(0..).collect();
        ranked.select_nth_unstable_by(kept, |a, b| b.0.total_cmp(&a.0));
        points = ranked[..kept].iter().map(|&(_, index)| points[index]).collect();
    }
    let mut cap = best.1;
    for (pair, scale) in cap.chunks_exact_mut(2).zip(scales) {
        (pair[0], pair[1]) = (pair[0] * scale, pair[1] * scale * scale);
    }
    let length = cap.iter().step_by(2).map(|normal| normal * normal).sum::<f64>().sqrt();
    let cap = cap.map(|coefficient| coefficient / length);
    if cap.iter().all(|coefficient| coefficient.is_finite()) { cap } else { Terms::default() }
}

/// The cap whose height varies least over `points`, among those whose n sums to one.
fn least_squares(points: &[Terms], scales: &[f64]) -> Terms {
    let count = 2 * scales.len();
    let mut mean = Terms::default();
    for point in points {
        mean.iter_mut().zip(point).for_each(|(mean, term)| *mean += term);
    }
    let mean = mean.map(|sum| sum / points.len() as f64);
    let mut scatter = [Terms::default(); 2 * MAX_PATCH_DIMENSION];
    for point in points {
        let offset: Terms = std::array::from_fn(|term| point[term] - mean[term]);
        for (row, factor) in scatter[..count].iter_mut().zip(offset) {
            row.iter_mut().zip(offset).for_each(|(entry, value)| *entry += factor * value);
        }
    }
    let ridge = RIDGE * (0..count).map(|term| scatter[term][term]).sum::<f64>();
    (0..count).for_each(|term| scatter[term][term] += ridge);
    let is_linear = |term: usize| term < count && term.is_multiple_of(2) && scales[term / 2] > 0.0;
    let sum: Terms = std::array::from_fn(|term| f64::from(is_linear(term)));
    let mut terms: Vec<usize> = (0..count).collect();
    loop {
        let cap = solve(scatter, sum, &terms);
        let before = terms.len();
        // A coordinate that bends the wrong way is left flat, and the others are fitted again.
        terms.retain(|&term| term % 2 == 0 || cap[term] >= 0.0);
        if terms.len() == before {
            let shrink = 1.0 / dot(&cap, &sum);
            return cap.map(|coefficient| coefficient * shrink);
        }
    }
}

/// `matrix⁻¹·values` on some of the `terms`. The matrix is positive definite, so it needs no pivoting.
fn solve(mut matrix: [Terms; 2 * MAX_PATCH_DIMENSION], mut values: Terms, terms: &[usize]) -> Terms {
    for (done, &pivot) in terms.iter().enumerate() {
        let pivot_row = matrix[pivot];
        let pivot_value = values[pivot];
        for &row in &terms[done + 1..] {
            let multiplier = matrix[row][pivot] / pivot_row[pivot];
            matrix[row].iter_mut().zip(pivot_row).for_each(|(entry, value)| *entry -= multiplier * value);
            values[row] -= multiplier * pivot_value;
        }
    }
    let mut solution = Terms::default();
    for &row in terms.iter().rev() {
        solution[row] = (values[row] - dot(&matrix[row], &solution)) / matrix[row][row];
    }
    solution
}
