//! The primal and dual solutions of a [`RevisedBasis`].
//!
//! Each has one round of iterative refinement: residuals are computed from the points themselves, and the inverse turns
//! them into corrections. That removes the rounding of the pivots, and the perturbation.

use super::{RevisedBasis, Variable, add_multiple, by_width};
use crate::lp::program::{Answer, Program};
use crate::lp::simd::{Doubles, Isa, flat, flat_mut};
use crate::lp::{Reference, Sum, largest, tolerance};

impl RevisedBasis {
    /// Sets the answer's hyperplane.
    #[inline(always)]
    pub fn read_duals<I: Isa>(&self, isa: I, reference: &Reference, answer: &mut Answer) {
        by_width!(self.read_duals_with(isa, reference, answer))
    }

    #[inline(always)]
    fn read_duals_with<I: Isa, const WIDTH: usize>(&self, isa: I, reference: &Reference, answer: &mut Answer) {
        let columns = &self.inverse.as_chunks::<WIDTH>().0[..self.rows];
        let intercept = |duals: &[Doubles]| flat(duals)[self.rows - 1] * self.sum_entry;
        let mut duals = [Doubles::ZERO; WIDTH];
        for (dual, column) in flat_mut(&mut duals).iter_mut().zip(columns) {
            *dual = -column[0].0[0];
        }
        // The residuals are the basic variables' reduced costs, which should be zero.
        let mut residuals = [Doubles::ZERO; WIDTH];
        for (residual, &variable) in flat_mut(&mut residuals).iter_mut().zip(&self.variables[..self.rows]) {
            *residual = match variable {
                Variable::Point(position) => dot(isa, &duals, reference.vectors(position as usize)) + intercept(&duals),
                Variable::Surplus(row) => -flat(&duals)[row as usize] * self.row_sizes[row as usize],
                Variable::Step | Variable::Artificial => 0.0,
            };
        }
        for (dual, column) in flat_mut(&mut duals).iter_mut().zip(columns) {
            *dual -= dot(isa, &residuals, column);
        }
        answer.weights.clear();
        answer.weights.extend(&flat(&duals)[..reference.dimension()]);
        answer.intercept = intercept(&duals);
    }

    /// Sets the answer's step and peers.
    #[inline(always)]
    pub fn read_primal<I: Isa>(&mut self, isa: I, reference: &Reference, program: &Program, answer: &mut Answer) {
        by_width!(self.refine_values(isa, reference, program));
        answer.step = self.step();
        answer.peers.clear();
        answer.peers.extend(self.peers().filter(|&(_, weight)| weight > 0.0));
    }

    #[inline(always)]
    fn refine_values<I: Isa, const WIDTH: usize>(&mut self, isa: I, reference: &Reference, program: &Program) {
        let mut values = self.inverse.as_chunks::<WIDTH>().0[self.rows];
        // The residuals are `b + β·g + s − Σ λⱼ aⱼ`.
        let mut residuals = [Doubles::ZERO; WIDTH];
        let mut reached = [Doubles::ZERO; WIDTH];
        let mut total = 0.0;
        for ((residual, rhs), step) in flat_mut(&mut residuals).iter_mut().zip(&program.rhs).zip(&program.direction) {
            *residual = rhs + values[0].0[0] * step;
        }
        for (&variable, &value) in self.variables[..self.rows].iter().zip(flat(&values)) {
            match variable {
                Variable::Point(position) => {
                    add_multiple(isa, &mut reached, reference.vectors(position as usize), value);
                    total += value;
                }
                Variable::Surplus(row) => {
                    flat_mut(&mut residuals)[row as usize] += value * self.row_sizes[row as usize]
                }
                Variable::Step | Variable::Artificial => {}
            }
        }
        add_multiple(isa, &mut residuals, &reached, -1.0);
        let changes: [Doubles; WIDTH] = self.solve(isa, &flat(&residuals)[..self.rows], self.sum_entry * (1.0 - total));
        add_multiple(isa, &mut values, &changes, 1.0);
        self.inverse.as_chunks_mut::<WIDTH>().0[self.rows] = values;
    }

    /// Whether no other primal solution is optimal: only basic points are `tight`, and every nonbasic surplus has a cost.
    pub fn is_unique(&self, program: &Program, answer: &Answer, sum: Sum, tight: &[u32]) -> bool {
        let is_basic = |variable| self.variables[..self.rows].contains(&variable);
        let duals = answer.weights.iter().zip(&program.row_size).map(|(weight, size)| weight * size);
        let no_cost = tolerance::TIGHT * largest(duals).max(answer.intercept.abs());
        // A slack's reduced cost is taken per unit of the unit's own value, which may be far below the row's scale.
        let has_cost = |row: usize| match answer.weights.get(row) {
            Some(weight) => weight * program.own_size[row] > no_cost,
            None => sum == Sum::One || answer.intercept.abs() > no_cost,
        };
        self.is_feasible()
            && tight.iter().all(|&position| is_basic(Variable::Point(position)))
            && (0..self.rows).all(|row| has_cost(row) || is_basic(Variable::Surplus(row as u32)))
    }
}

#[inline(always)]
fn dot<I: Isa>(isa: I, left: &[Doubles], right: &[Doubles]) -> f64 {
    let mut sums = Doubles::ZERO;
    for (&left, &right) in left.iter().zip(right) {
        sums = isa.mul_add(left, right, sums);
    }
    isa.sum(sums)
}
