//! The primal and dual solutions of a [`RoughTableau`] tableau's basis, in double precision.
//!
//! Both come by iterative refinement: residuals are computed in double precision from the points themselves, and the
//! single-precision basis inverse turns them into corrections. Each round gains about five digits.

use super::{ByColumn, ByRow, FIRST_POINT, MAX_BLOCKS, MAX_COLUMNS, MAX_SCOUT_ROWS, RoughTableau, ZERO, flat};
use crate::lp::program::{Answer, Program};
use crate::lp::simd::{self, Doubles, Isa, Singles, ones};
use crate::lp::{Reference, Sum, largest, tolerance};

/// By row, with the sum row last.
type Rows = [Doubles; MAX_SCOUT_ROWS / 8];

/// A basis that needs more rounds of refinement is too near singular for single precision, and its answer fails the
/// check.
const MAX_REFINEMENTS: usize = 5;
/// The duals are final after a round whose residuals were below this, since the next would be rounding.
const DUALS_SETTLED: f32 = 1e-10;
/// The basic values are final after a correction below this. It is tight so that the zeros of a degenerate vertex
/// hold no visible error.
const VALUES_SETTLED: f32 = 1e-12;

impl RoughTableau {
    /// The positions of the basic points, and their weights in single precision.
    #[inline(always)]
    pub fn peers(&self) -> impl Iterator<Item = (u32, f64)> {
        ones(self.point_rows).map(|row| self.basis[row % MAX_SCOUT_ROWS] - FIRST_POINT).zip(self.weights(&self.values))
    }

    /// The weights of the basic points, at these `values`.
    #[inline(always)]
    fn weights(&self, values: &ByRow) -> impl Iterator<Item = f64> {
        ones(self.point_rows)
            .map(|row| f64::from(flat(values)[row % MAX_SCOUT_ROWS] / self.basic_sizes[row % MAX_SCOUT_ROWS]))
    }

    /// Sets the answer's hyperplane, up to a factor. It has only single precision unless `refines` is set.
    #[inline(always)]
    pub fn read_duals<I: Isa>(&self, isa: I, reference: &Reference, refines: bool, answer: &mut Answer) {
        let mut weights = Rows::default();
        let mut changes = [ZERO; MAX_BLOCKS];
        let mut error = f32::INFINITY;
        for (block, changes) in changes.iter_mut().enumerate() {
            *changes = isa.sub32(ZERO, self.reduced_costs(isa, block));
        }
        for round in 0.. {
            for row in ones(self.tight_rows()).map(|row| row % MAX_SCOUT_ROWS) {
                let change = flat(&changes)[usize::from(self.columns[row]) % MAX_COLUMNS];
                simd::flat_mut(&mut weights)[row] += f64::from(change * self.factors[row]);
            }
            let in_sum_row = simd::flat(&weights).get(reference.dimension());
            answer.intercept = in_sum_row.map_or(0.0, |weight| weight * f64::from(self.sum_entry));
            if !refines || round == MAX_REFINEMENTS || error < DUALS_SETTLED {
                break;
            }
            (changes, error) = self.dual_changes(isa, reference, &weights, answer.intercept);
        }
        answer.weights.clear();
        answer.weights.extend(&simd::flat(&weights)[..reference.dimension()]);
    }

    /// One round of refinement: the corrections to the duals that put the basic points on the hyperplane, and the
    /// largest residual. A tight row's correction is in the column of its surplus.
    #[inline(always)]
    fn dual_changes<I: Isa>(&self, isa: I, reference: &Reference, weights: &Rows, intercept: f64) -> (ByColumn, f32) {
        let mut changes = [ZERO; MAX_BLOCKS];
        let mut error = 0.0;
        for row in ones(self.point_rows).map(|row| row % MAX_SCOUT_ROWS) {
            let mut height = Doubles::ZERO;
            for (&values, &weights) in reference.vectors((self.basis[row] - FIRST_POINT) as usize).iter().zip(weights) {
                height = isa.mul_add(values, weights, height);
            }
            let residual = (isa.sum(height) + intercept) as f32 / self.basic_sizes[row];
            for (changes, &cells) in changes.iter_mut().zip(&self.cells[row]) {
                *changes = isa.mul_add32(cells, Singles([residual; 16]), *changes);
            }
            error = if residual.abs() > error { residual.abs() } else { error };
        }
        (changes, error)
    }

    /// Sets the answer's step and peers, refined to double precision.
    #[inline(always)]
    pub fn read_primal<I: Isa>(&self, isa: I, reference: &Reference, program: &Program, answer: &mut Answer) {
        answer.step = f64::from(flat(&self.values)[self.step_row] / self.step_factor);
        answer.peers.clear();
        answer.peers.extend(self.peers());
        for _ in 0..MAX_REFINEMENTS {
            let changes = self.primal_changes(isa, reference, program, answer);
            answer.step += f64::from(flat(&changes)[self.step_row] / self.step_factor);
            answer.peers.iter_mut().zip(self.weights(&changes)).for_each(|((_, weight), change)| *weight += change);
            if isa.top32(isa.max32(isa.abs32(changes[0]), isa.abs32(changes[1]))) < VALUES_SETTLED {
                break;
            }
        }
        answer.peers.retain(|&(_, weight)| weight > 0.0);
    }

    /// One round of refinement: the corrections to the basic values that leave the tight rows of `answer` with no
    /// surplus.
    #[inline(always)]
    fn primal_changes<I: Isa>(&self, isa: I, reference: &Reference, program: &Program, answer: &Answer) -> ByRow {
        let mut reached = Rows::default();
        let mut total = 0.0;
        let mut changes = [ZERO; 2];
        for &(position, weight) in &answer.peers {
            for (reached, &values) in reached.iter_mut().zip(reference.vectors(position as usize)) {
                *reached = isa.mul_add(values, Doubles::splat(weight), *reached);
            }
            total += weight;
        }
        for row in ones(self.tight_rows()).map(|row| row % MAX_SCOUT_ROWS) {
            let surplus = match program.rhs.get(row) {
                Some(rhs) => simd::flat(&reached)[row] - (rhs + answer.step * program.direction[row]),
                None => f64::from(self.sum_entry) * (total - 1.0),
            };
            let residual = Singles([surplus as f32 * self.factors[row]; 16]);
            for (changes, entries) in changes.iter_mut().zip(self.column(self.columns[row].into())) {
                *changes = isa.mul_add32(entries, residual, *changes);
            }
        }
        changes
    }

    /// Whether the optimum is unique: every nonbasic variable has a clearly negative reduced cost. `tight` holds the
    /// positions of the points on the hyperplane, which must all be basic.
    pub fn is_unique(&self, program: &Program, answer: &Answer, sum: Sum, tight: &[u32]) -> bool {
        let duals = answer.weights.iter().zip(&program.row_size).map(|(weight, size)| weight * size);
        let no_cost = tolerance::TIGHT * largest(duals).max(answer.intercept.abs());
        // A slack's reduced cost is taken per unit of the unit's own value, which may be far below the row's scale.
        let has_cost = |row: usize| match answer.weights.get(row) {
            Some(weight) => weight * program.own_size[row] > no_cost,
            None => sum == Sum::One || answer.intercept.abs() > no_cost,
        };
        tight.iter().all(|position| self.basis.contains(&(FIRST_POINT + position)))
            && ones(self.tight_rows()).all(has_cost)
    }
}
