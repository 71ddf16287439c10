//! One facet of the cone of [`Generators`](crate::lp::generators::Generators), with the basis inverse that gives its
//! intersection with any line.
//!
//! A facet's corners are the generators that span it: the basic variables other than the step. A ridge is the face
//! spanned by all corners but one. Crossing it to the next facet is one dual simplex pivot.

use crate::lp::generators::MAX_WALK_ROWS;
use crate::lp::simd::{Doubles, Isa};
use crate::lp::tolerance;

/// The lane of the inverse that holds the normal. The lanes before it belong to the facet's corners.
const NORMAL: usize = MAX_WALK_ROWS - 1;
/// Marks a place with no generator, or a neighbour that is not known yet.
pub const NONE: u32 = u32::MAX;

/// The indices of the generators that span a facet, one fewer than there are rows, in ascending order.
pub type Corners = [u32; NORMAL];

/// The points `origin + step·direction`.
pub struct Line {
    pub origin: Doubles,
    pub direction: Doubles,
}

/// Where a line meets a facet's hyperplane.
pub struct Intersection {
    pub step: f64,
    /// `normal·direction`.
    pub rate: f64,
    /// By corner: its coefficient in the point of intersection. These are the basic values.
    pub amounts: Doubles,
}

/// Whether a facet's hyperplane supports the cone, which is dual feasibility.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Support {
    Untested,
    /// Some generator lies above the hyperplane, through rounding in the ratio test or the inverse.
    Violated,
    /// No generator lies above the hyperplane. With `is_simplex`, only the corners lie on it.
    Supporting {
        is_simplex: bool,
    },
}

pub struct Facet {
    /// By row, then by corner.
    inverse: [Doubles; MAX_WALK_ROWS],
    /// By corner, then by row.
    generators: [Doubles; NORMAL],
    /// The outward normal: the dual solution, up to a positive factor.
    pub normal: Doubles,
    /// By corner: the factor that turns its amount into a distance from the opposite ridge.
    distance_factors: Doubles,
    pub corners: Corners,
    /// By corner: the index of the facet across the opposite ridge, or [`NONE`].
    pub neighbours: [u32; NORMAL],
    pub support: Support,
    rows: usize,
}

impl Facet {
    /// Inverts the basis of `generators` by Gauss-Jordan elimination. `rough_normal` only has to point outwards.
    /// `None` if the generators span no hyperplane.
    #[inline(always)]
    pub fn new<I: Isa>(
        isa: I,
        rows: usize,
        corners: Corners,
        generators: [Doubles; NORMAL],
        rough_normal: Doubles,
    ) -> Option<Self> {
        let mut left = [Doubles::ZERO; MAX_WALK_ROWS];
        let mut inverse = [Doubles::ZERO; MAX_WALK_ROWS];
        for corner in 0..rows - 1 {
            left[corner] = generators[corner];
            inverse[corner].0[corner] = 1.0;
        }
        // The axis nearest the normal completes the basis, and its row of the inverse is the normal.
        let axis = Doubles::tag_of(isa.top(isa.tag(isa.abs(rough_normal), 0)));
        left[rows - 1].0[axis] = rough_normal.0[axis].signum();
        inverse[rows - 1].0[NORMAL] = 1.0;
        for row in 0..rows {
            let mut chosen = row;
            for other in row + 1..rows {
                chosen = if left[other].0[row].abs() > left[chosen].0[row].abs() { other } else { chosen };
            }
            let pivot = left[chosen].0[row];
            if pivot.abs() < tolerance::SINGULAR {
                return None;
            }
            let shrink = Doubles::splat(1.0 / pivot);
            let (pivot_left, pivot_right) = (isa.mul(left[chosen], shrink), isa.mul(inverse[chosen], shrink));
            (left[chosen], inverse[chosen]) = (left[row], inverse[row]);
            for other in 0..rows {
                let multiplier = Doubles::splat(-left[other].0[row]);
                left[other] = isa.mul_add(multiplier, pivot_left, left[other]);
                inverse[other] = isa.mul_add(multiplier, pivot_right, inverse[other]);
            }
            (left[row], inverse[row]) = (pivot_left, pivot_right);
        }
        let mut norms = Doubles::splat(f64::MIN_POSITIVE);
        for &entries in &inverse[..rows] {
            norms = isa.add(norms, isa.abs(entries));
        }
        let mut facet = Self {
            inverse,
            generators,
            normal: Doubles::ZERO,
            distance_factors: isa.div(Doubles::splat(1.0), norms),
            corners,
            neighbours: [NONE; NORMAL],
            support: Support::Untested,
            rows,
        };
        facet.refine_normal(isa);
        Some(facet)
    }

    /// One round of iterative refinement of the normal. Entries that are rounding noise become zero.
    #[inline(always)]
    fn refine_normal<I: Isa>(&mut self, isa: I) {
        let rough = Doubles(self.inverse.map(|entries| entries.0[NORMAL]));
        let mut heights = Doubles::ZERO;
        for corner in 0..self.rows - 1 {
            heights.0[corner] = isa.sum(isa.mul(rough, self.generators[corner]));
        }
        for row in 0..self.rows {
            let weight = rough.0[row] - isa.sum(isa.mul(heights, self.inverse[row]));
            self.normal.0[row] = if weight.abs() > tolerance::DUAL_NOISE { weight } else { 0.0 };
            self.inverse[row].0[NORMAL] = self.normal.0[row];
        }
    }

    /// A normal of the ridge opposite `corner` that points out of this facet, at most one in size.
    pub fn outward(&self, corner: usize) -> Doubles {
        Doubles(self.inverse.map(|entries| -entries.0[corner] * self.distance_factors.0[corner]))
    }

    /// Where `line` meets this facet's hyperplane. `None` unless it crosses outwards, with `normal·direction > 0`.
    #[inline(always)]
    pub fn intersect<I: Isa>(&self, isa: I, line: &Line) -> Option<Intersection> {
        let (mut from, mut along) = (Doubles::ZERO, Doubles::ZERO);
        for ((&entries, &origin), &direction) in
            self.inverse[..self.rows].iter().zip(&line.origin.0).zip(&line.direction.0)
        {
            from = isa.mul_add(entries, Doubles::splat(origin), from);
            along = isa.mul_add(entries, Doubles::splat(direction), along);
        }
        let rate = along.0[NORMAL];
        let step = -from.0[NORMAL] / along.0[NORMAL];
        let corners_only = Doubles([1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.0]);
        let amounts = isa.mul(isa.mul_add(along, Doubles::splat(step), from), corners_only);
        let noise = Doubles::splat(tolerance::PEER * isa.top(amounts));
        let amounts = isa.zero_unless_above(isa.abs(amounts), noise, amounts);
        (rate > 0.0 && step.is_finite()).then_some(Intersection { step, rate, amounts })
    }

    /// The corner that leaves the basis: of those with a negative amount, the one whose opposite ridge
    /// `intersection` lies farthest beyond. `None` if no amount is negative, so that the point is on the facet.
    #[inline(always)]
    pub fn leaving_corner<I: Isa>(&self, isa: I, intersection: &Intersection) -> Option<usize> {
        if isa.above(Doubles::ZERO, intersection.amounts) == 0 {
            return None;
        }
        let distances = isa.mul(isa.sub(Doubles::ZERO, intersection.amounts), self.distance_factors);
        Some(Doubles::tag_of(isa.top(isa.tag(distances, 0))).min(self.rows - 2))
    }

    /// The primal half of the check, which does not rely on the inverse: the corners, in these amounts, reproduce
    /// the line's point in every row, and the facet is not so steep that the residual could move the step.
    ///
    /// The dual half is [`Self::support`]. The step is computed as the dual objective, so there is no duality gap.
    #[inline(always)]
    pub fn is_primal_feasible<I: Isa>(&self, isa: I, line: &Line, intersection: &Intersection) -> bool {
        let moved = isa.mul(line.direction, Doubles::splat(intersection.step));
        let target = isa.add(line.origin, moved);
        let mut miss = isa.sub(Doubles::ZERO, target);
        let mut terms = isa.mul_add(isa.abs(moved), Doubles::splat(tolerance::STEP_CANCELLATION), isa.abs(target));
        for (&generator, &amount) in self.generators[..self.rows - 1].iter().zip(&intersection.amounts.0) {
            miss = isa.mul_add(generator, Doubles::splat(amount), miss);
            terms = isa.mul_add(isa.abs(generator), Doubles::splat(amount), terms);
        }
        let weights = isa.abs(self.normal);
        let steps = isa.abs(line.direction);
        let moving_terms = isa.zero_unless_above(steps, Doubles::ZERO, isa.max(isa.abs(target), isa.abs(moved)));
        let objective = isa.sum(isa.mul(weights, moving_terms)) * intersection.rate;
        let all = isa.sum(isa.mul(weights, terms)) * isa.sum(isa.mul(weights, steps));
        isa.above(isa.abs(miss), isa.mul(terms, Doubles::splat(tolerance::PRIMAL))) == 0
            && tolerance::PRIMAL * all <= tolerance::OBJECTIVE * objective
    }
}
