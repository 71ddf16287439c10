//! A [`RoughTableau`]'s first columns and its crash basis.

use super::{
    ARTIFICIAL, ByRow, FIRST_POINT, LANES, MAX_BLOCKS, MAX_SCOUT_ROWS, MIN_REDUCED_COST, NOTHING, ONE, RoughTableau,
    STEP, Variable, ZERO, flat, flat_mut,
};
use crate::lp::native::recent::Recent;
use crate::lp::program::Program;
use crate::lp::scaled::sum_entry;
use crate::lp::simd::{Isa, Singles};
use crate::lp::{Reference, Sum};

/// The big-M penalty, as a multiple of the step's size. It is large enough to prefer a point that is nearly
/// feasible, and small enough that the step still steers the pivots.
const MISS_PENALTY: f32 = 3.0;

impl RoughTableau {
    /// Sets up `program` over the `recent` points, and starts from the best of them.
    #[inline(always)]
    pub fn start<I: Isa>(&mut self, isa: I, program: &Program, reference: &Reference, recent: &Recent) {
        let dimension = reference.dimension();
        let rows = reference.space().equations();
        if rows < self.rows {
            self.cells[rows..].fill([ZERO; MAX_BLOCKS]);
        }
        self.rows = rows;
        self.sum_entry = sum_entry(reference.space().sum) as f32;
        self.tight = 0;
        self.point_rows = 0;
        self.pivots = 0;
        self.penalty = 0.0;
        let mut directions = [ZERO; 2];
        let mut rhs = [ZERO; 2];
        for row in 0..dimension.min(MAX_SCOUT_ROWS) {
            let factor = 1.0 / program.row_size[row];
            self.factors[row] = factor as f32;
            flat_mut(&mut rhs)[row] = (program.rhs[row] * factor) as f32;
            flat_mut(&mut directions)[row] = (program.direction[row] * factor) as f32;
        }
        flat_mut(&mut rhs)[dimension..rows].fill(self.sum_entry);
        self.factors[dimension..rows].fill(1.0);
        self.step_factor = isa.top32(isa.max32(directions[0], directions[1]));
        for half in 0..2 {
            directions[half] = isa.div32(directions[half], Singles([self.step_factor; 16]));
            self.values[half] = isa.sub32(ZERO, rhs[half]);
            self.bounded[half] = isa.pick32(Singles([rows as f32 - 16.0 * half as f32; 16]), LANES, ONE, ZERO);
        }
        self.basis = std::array::from_fn(|row| if row < rows { row as u32 } else { NOTHING });

        // The last two places of the recent points are vacant, and take the step and the artificial variable.
        let held = recent.positions.len().div_ceil(16);
        for (block, coordinates) in recent.singles.chunks_exact(dimension).enumerate() {
            self.fill(isa, block, &recent.positions[16 * block..], Some(coordinates));
        }
        self.blocks = held;
        if let Some(id) = program.excluded {
            let is_excluded =
                |&variable: &Variable| position(variable).is_some_and(|at| reference.ids[at as usize] == id);
            if let Some(column) = self.nonbasic[..16 * self.blocks].iter().position(is_excluded) {
                self.vacate(column);
            }
        }
        let (start, penalty) = self.best_start(isa, flat(&rhs), flat(&directions));
        let (step, artificial) = (16 * held - 1, 16 * held - 2);
        (self.nonbasic[step], self.nonbasic[artificial]) = (STEP, ARTIFICIAL);
        for (row, &direction) in flat(&directions)[..dimension].iter().enumerate() {
            flat_mut(&mut self.cells[row])[step] = direction;
            flat_mut(&mut self.cells[row])[artificial] = if direction > 0.0 { 0.0 } else { -1.0 };
        }
        self.crash(isa, directions, [start, step, artificial], reference.space().sum, penalty);
    }

    /// Builds the crash basis from three `columns`: a point takes the whole weight if Σλ is limited, the step goes
    /// as far as it can from there, and the artificial variable covers the rows that still fall short.
    #[inline(always)]
    fn crash<I: Isa>(&mut self, isa: I, directions: ByRow, columns: [usize; 3], sum: Sum, penalty: f32) {
        // A loop, so that the pivot is inlined once.
        for column in columns {
            let row = match self.nonbasic[column] {
                STEP => {
                    let row = self.lowest(isa, |half| (directions[half], directions[half])).0;
                    self.step_row = row;
                    self.artificial_row = row;
                    flat_mut(&mut self.bounded)[row] = 0.0;
                    row
                }
                ARTIFICIAL => {
                    let is_hard = |half: usize| isa.pick32(directions[half], ZERO, ZERO, self.bounded[half]);
                    let (row, value) = self.lowest(isa, |half| (is_hard(half), ONE));
                    if value >= 0.0 {
                        return self.vacate(column);
                    }
                    self.artificial_row = row;
                    self.penalty = penalty;
                    row
                }
                FIRST_POINT.. if sum != Sum::Any => {
                    flat_mut(&mut self.entry_thresholds)[column] =
                        if sum == Sum::One { f32::INFINITY } else { MIN_REDUCED_COST };
                    self.rows - 1
                }
                _ => continue,
            };
            let entries = self.column(column);
            self.pivot(isa, row, column, [entries, [isa.div32(ONE, entries[0]), isa.div32(ONE, entries[1])]]);
        }
    }

    /// The row with the least `value / divisor` among those with a positive selector, and that quotient. `numbers`
    /// gives the selectors and the divisors of each sixteen rows.
    #[inline(always)]
    fn lowest<I: Isa>(&self, isa: I, numbers: impl Fn(usize) -> (Singles, Singles)) -> (usize, f32) {
        let mut best = Singles([f32::MIN; 16]);
        for half in 0..2 {
            let (is_wanted, divisor) = numbers(half);
            let negated = isa.div32(isa.sub32(ZERO, self.values[half]), divisor);
            best = isa.pick32(is_wanted, ZERO, isa.max32(best, isa.index32(negated, 16 * half)), best);
        }
        let top = isa.top32(best);
        (Singles::index_of(top) % MAX_SCOUT_ROWS, -top)
    }

    /// The column of the point with the greatest `step − MISS_PENALTY·miss` when it takes the whole weight, and the
    /// big-M penalty. A point's miss is its largest shortfall in a row that the step does not move.
    #[inline(always)]
    fn best_start<I: Isa>(&self, isa: I, rhs: &[f32], directions: &[f32]) -> (usize, f32) {
        let dimension = self.rows - usize::from(self.sum_entry != 0.0);
        let mut steps = [ZERO; MAX_BLOCKS];
        let mut best = Singles([f32::MIN; 16]);
        let mut per_step = [0.0; MAX_SCOUT_ROWS];
        per_step.iter_mut().zip(directions).for_each(|(per_step, direction)| *per_step = -1.0 / direction);
        for (block, &sizes) in self.sizes[..self.blocks].iter().enumerate() {
            let mut step = Singles([1e30; 16]);
            let mut miss = ZERO;
            for (row, cells) in self.cells[..dimension].iter().enumerate() {
                let shortfall = isa.mul_add32(cells[block], sizes, Singles([rhs[row]; 16]));
                if directions[row] > 0.0 {
                    step = isa.min32(step, isa.mul32(shortfall, Singles([per_step[row]; 16])));
                } else {
                    miss = isa.max32(miss, shortfall);
                }
            }
            let value = isa.index32(isa.mul_add32(miss, Singles([-MISS_PENALTY; 16]), step), 16 * block);
            steps[block] = step;
            best = isa.pick32(sizes, ZERO, isa.max32(best, value), best);
        }
        let column = Singles::index_of(isa.top32(best)).min(16 * self.blocks - 1);
        (column, MISS_PENALTY * flat(&steps)[column].abs().clamp(1.0, 1e6))
    }

    fn vacate(&mut self, column: usize) {
        self.cells[..self.rows].iter_mut().for_each(|row| flat_mut(row)[column] = 0.0);
        self.nonbasic[column] = NOTHING;
        flat_mut(&mut self.sizes)[column] = 0.0;
    }
}

fn position(variable: Variable) -> Option<u32> {
    variable.checked_sub(FIRST_POINT)
}
