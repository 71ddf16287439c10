//! The crash basis of a [`RevisedBasis`]: the step, one point p with a weight of one, and surpluses.
//!
//! Two rows have no surplus, and their equations give the step and the weight. So the inverse has a closed form.

use super::{MAX_SCOUT_ROWS, RevisedBasis, Variable};
use crate::lp::form::refill;
use crate::lp::program::Program;
use crate::lp::scaled::sum_entry;
use crate::lp::simd::{Doubles, flat_mut};
use crate::lp::{Reference, dot};

/// The artificial point lies this many times the unit's size back along the line. It is the M of the big-M method.
const ARTIFICIAL_DEPTH: f64 = 64.0;
/// It lies this share of the unit's size beside the line, so that the first vertex is not degenerate.
const ARTIFICIAL_SURPLUS: f64 = 0.01;

impl RevisedBasis {
    /// Starts from the point at `position`, which must be feasible with the whole weight, or else from an artificial point.
    /// False if that gives no basis, as where Σλ is free and the line passes through the origin.
    pub fn start(&mut self, program: &Program, reference: &Reference, position: Option<u32>) -> bool {
        let space = reference.space();
        let dimension = space.dimension();
        self.rows = space.equations();
        self.width = self.rows.div_ceil(8);
        self.sum_entry = sum_entry(space.sum);
        let (rhs, direction, sizes) = (&program.rhs[..dimension], &program.direction[..dimension], &program.row_size);
        self.row_sizes = [1.0; MAX_SCOUT_ROWS];
        self.row_sizes[..dimension].copy_from_slice(sizes);
        self.step_size = dot(sizes, direction) / dot(direction, direction);
        self.variables[1] = position.map_or(Variable::Artificial, Variable::Point);
        if let Some(position) = position {
            let point = reference.point(position as usize);
            let step = |row: usize| (point[row] - rhs[row]) / direction[row];
            let blocking = greatest(dimension, |row| if direction[row] > 0.0 { -step(row) } else { f64::MIN });
            return self.invert(program, point, step(blocking), [blocking, dimension]);
        }
        let first = greatest(dimension, |row| direction[row] / sizes[row]);
        let determinant = |row: usize| (direction[row] * rhs[first] - direction[first] * rhs[row]).abs() / sizes[row];
        let second = if self.rows > dimension { dimension } else { greatest(dimension, determinant) };
        let step = -ARTIFICIAL_DEPTH * self.step_size;
        let mut point = [0.0; MAX_SCOUT_ROWS];
        for (row, own_size) in program.own_size.iter().enumerate() {
            let surplus = if row == first || row == second { 0.0 } else { ARTIFICIAL_SURPLUS * own_size };
            point[row] = rhs[row] + step * direction[row] + surplus;
        }
        self.invert(program, &point[..dimension], step, [first, second])
    }

    /// Writes the inverse and the values of the basis in which `point` reaches `step`. The two `tight` rows have no
    /// surplus, and the sum row must be one of them.
    fn invert(&mut self, program: &Program, point: &[f64], step: f64, tight: [usize; 2]) -> bool {
        let [first, second] = tight;
        let [p1, p2] = tight.map(|row| point.get(row).copied().unwrap_or(self.sum_entry));
        let [g1, g2] = tight.map(|row| program.direction.get(row).copied().unwrap_or(0.0));
        let shrink = 1.0 / (g2 * p1 - g1 * p2);
        // The tight rows' columns of the inverse, and the values: each with its entries for the step and the weight.
        let dense = [(first, p2 * shrink, g2 * shrink), (second, -p1 * shrink, -g1 * shrink), (self.rows, step, 1.0)];
        let height = 8 * self.width;
        refill(&mut self.inverse, (self.rows + 1) * self.width, Doubles::ZERO);
        if !shrink.is_finite() {
            // No point of an earlier basis may pass for one of this.
            self.variables = Default::default();
            return false;
        }
        let inverse = flat_mut(&mut self.inverse);
        for (column, step, weight) in dense {
            inverse[column * height] = step;
            inverse[column * height + 1] = weight;
        }
        // Every other row gives its surplus: `s = weight·p − step·g − b`.
        for (place, row) in (2..).zip((0..point.len()).filter(|&row| row != first && row != second)) {
            let factor = 1.0 / program.row_size[row];
            self.variables[place] = Variable::Surplus(row as u32);
            for (column, step, weight) in dense {
                inverse[column * height + place] = (weight * point[row] - step * program.direction[row]) * factor;
            }
            inverse[row * height + place] = -factor;
            inverse[self.rows * height + place] -= program.rhs[row] * factor;
        }
        self.tight_rows = 1 << first | 1 << second;
        self.duals = Default::default();
        for &(row, step, _) in &dense[..2] {
            self.duals[row / 16].0[row % 16] = -step as f32;
        }
        true
    }
}

/// The row below `count` with the greatest `value`.
fn greatest(count: usize, value: impl Fn(usize) -> f64) -> usize {
    let better = |best: (usize, f64), next: (usize, f64)| if next.1 > best.1 { next } else { best };
    (0..count).map(|row| (row, value(row))).fold((0, f64::MIN), better).0
}
