//! The scout's simplex tableau, in single precision, for programs with a direction.
//!
//! It only has to find a basis, whose solution is then refined and checked. So it is faster than the
//! double-precision [`Tableau`](super::tableau::Tableau): a vector holds twice the lanes, basic variables have no
//! column, and there is no second copy of the points. Each row reads `basic = value − Σ cell·nonbasic`.

mod columns;
mod start;
mod vertex;

use crate::lp::simd::{Isa, Singles};

pub const MAX_SCOUT_ROWS: usize = 32;
/// Columns come in blocks of sixteen.
const MAX_BLOCKS: usize = 8;
const MAX_COLUMNS: usize = 16 * MAX_BLOCKS;

/// A row's number for its surplus, or [`STEP`], [`ARTIFICIAL`] or [`NOTHING`], or a point from [`FIRST_POINT`] on.
type Variable = u32;
const STEP: Variable = MAX_SCOUT_ROWS as u32;
const ARTIFICIAL: Variable = STEP + 1;
/// Marks an unused row or column.
const NOTHING: Variable = STEP + 2;
/// A point is this plus its position.
const FIRST_POINT: Variable = STEP + 3;

/// A column may enter if its reduced cost is above this. Cells are about one in size, so a smaller one is rounding.
const MIN_REDUCED_COST: f32 = 1e-6;
/// The ratio test considers only entries above this.
const MIN_PIVOT: f32 = 2e-5;
/// The error in the scaled step that [`FLOORS`] and a few dozen pivots can cause.
const STEP_ROUNDING: f32 = 1e-5;
/// Before each ratio test, basic values are raised to at least these. They differ from row to row, which perturbs a
/// degenerate vertex so that the simplex does not cycle.
const FLOORS: [Singles; 2] = {
    let mut floors = [Singles([0.0; 16]); 2];
    let mut row = 0;
    while row < MAX_SCOUT_ROWS {
        floors[row / 16].0[row % 16] = 2e-7 * (1.0 + (row as f32 * 0.618_034) % 1.0);
        row += 1;
    }
    floors
};

const ZERO: Singles = Singles([0.0; 16]);
const ONE: Singles = Singles([1.0; 16]);
const LANES: Singles = Singles([0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.]);

type ByRow = [Singles; MAX_SCOUT_ROWS / 16];
type ByColumn = [Singles; MAX_BLOCKS];

/// Why [`RoughTableau::optimise`] stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    /// No column of the tableau can enter.
    Optimum,
    /// The basis is feasible, and the step has reached `enough`.
    Enough,
    /// No row blocked the entering column, or the limit on pivots was reached.
    Failed,
}

pub struct RoughTableau {
    rows: usize,
    blocks: usize,
    /// By row, then by block.
    cells: [[Singles; MAX_BLOCKS]; MAX_SCOUT_ROWS],
    /// By column: the reduced cost that it must exceed to enter. Infinite for a variable that may not enter.
    entry_thresholds: [Singles; MAX_BLOCKS],
    /// By column: its variable.
    nonbasic: [Variable; MAX_COLUMNS],
    /// What a point's column was divided by.
    sizes: [Singles; MAX_BLOCKS],
    /// By row: its basic variable.
    basis: [Variable; MAX_SCOUT_ROWS],
    /// By row: what the column of its basic point was divided by.
    basic_sizes: [f32; MAX_SCOUT_ROWS],
    values: [Singles; 2],
    /// By row: one if the basic variable must not be negative, and zero for the step and for unused rows.
    bounded: [Singles; 2],
    /// What the program's rows were multiplied by.
    factors: [f32; MAX_SCOUT_ROWS],
    sum_entry: f32,
    /// Bit v is set if variable v, which is not a point, is nonbasic. A row whose surplus is nonbasic is tight.
    tight: u64,
    /// By variable, for those in `tight`: its column.
    columns: [u8; FIRST_POINT as usize],
    /// A bit for each row whose basic variable is a point.
    point_rows: u32,
    step_row: usize,
    /// What the step was multiplied by.
    step_factor: f32,
    /// The row of the artificial variable, which covers the rows that the step does not move.
    artificial_row: usize,
    /// The big-M penalty on the artificial variable. Zero if that is not basic.
    penalty: f32,
    entering: Option<usize>,
    /// Scratch: a block of points that is being added, by row. Entries from `MAX_SCOUT_ROWS` on stay zero.
    staging: [Singles; FIRST_POINT as usize],
    pub pivots: usize,
}

impl Default for RoughTableau {
    fn default() -> Self {
        Self {
            rows: 0,
            blocks: 0,
            cells: [[ZERO; MAX_BLOCKS]; MAX_SCOUT_ROWS],
            entry_thresholds: [ZERO; MAX_BLOCKS],
            nonbasic: [NOTHING; MAX_COLUMNS],
            sizes: [ZERO; MAX_BLOCKS],
            basis: [NOTHING; MAX_SCOUT_ROWS],
            basic_sizes: [0.0; MAX_SCOUT_ROWS],
            values: [ZERO; 2],
            bounded: [ZERO; 2],
            factors: [0.0; MAX_SCOUT_ROWS],
            sum_entry: 0.0,
            tight: 0,
            columns: [0; FIRST_POINT as usize],
            point_rows: 0,
            step_row: 0,
            step_factor: 0.0,
            artificial_row: 0,
            penalty: 0.0,
            entering: None,
            staging: [ZERO; FIRST_POINT as usize],
            pivots: 0,
        }
    }
}

impl RoughTableau {
    /// Pivots until no column can enter, or the step reaches `enough`.
    #[inline(always)]
    pub fn optimise<I: Isa>(&mut self, isa: I, enough: f64, max_pivots: usize) -> Stop {
        let enough = enough as f32 * self.step_factor;
        loop {
            if self.is_feasible() && flat(&self.values)[self.step_row % MAX_SCOUT_ROWS] >= enough {
                return Stop::Enough;
            }
            let Some(column) = self.entering else { return Stop::Optimum };
            let entries = self.column(column);
            let mut fastest = ZERO;
            for half in 0..2 {
                // The ratio test maximises `entry / value`, so that the division does not have to wait for the column.
                let raised = isa.max32(self.values[half], FLOORS[half]);
                self.values[half] = isa.pick32(self.bounded[half], ZERO, raised, self.values[half]);
                let rates = isa.mul32(entries[half], isa.div32(self.bounded[half], raised));
                let rates = isa.pick32(entries[half], Singles([MIN_PIVOT; 16]), isa.index32(rates, 16 * half), ZERO);
                fastest = isa.max32(fastest, rates);
            }
            let reciprocals = [isa.div32(ONE, entries[0]), isa.div32(ONE, entries[1])];
            let fastest = isa.top32(fastest);
            if !fastest.is_normal() || self.pivots >= max_pivots {
                return Stop::Failed;
            }
            let row = Singles::index_of(fastest) % MAX_SCOUT_ROWS;
            if row == self.artificial_row {
                self.artificial_row = self.step_row;
                self.penalty = 0.0;
                flat_mut(&mut self.entry_thresholds)[column] = f32::INFINITY;
            }
            self.pivot(isa, row, column, [entries, reciprocals]);
            self.pivots += 1;
        }
    }

    #[inline(always)]
    fn column(&self, column: usize) -> [Singles; 2] {
        // Loops of fixed length let the entries be gathered in registers. Unused rows hold zeros.
        let entry = |row: usize| flat(&self.cells[row])[column % MAX_COLUMNS];
        let (mut low, mut high) = (ZERO, ZERO);
        match self.rows.div_ceil(4) {
            ..=2 => (0..8).for_each(|row| low.0[row] = entry(row)),
            3 => (0..12).for_each(|row| low.0[row] = entry(row)),
            _ => (0..16).for_each(|row| low.0[row] = entry(row)),
        }
        match self.rows.div_ceil(4) {
            ..=4 => {}
            5 | 6 => (0..8).for_each(|row| high.0[row] = entry(16 + row)),
            _ => (0..16).for_each(|row| high.0[row] = entry(16 + row)),
        }
        [low, high]
    }

    /// Exchanges the basic variable of `row` with that of `column`, and chooses the next column to enter. `entries`
    /// are those of `column`.
    #[inline(always)]
    fn pivot<I: Isa>(&mut self, isa: I, row: usize, column: usize, [mut entries, reciprocals]: [ByRow; 2]) {
        let row = row % MAX_SCOUT_ROWS;
        let column = column % MAX_COLUMNS;
        let reciprocal = flat(&reciprocals)[row];
        let growth = Singles([flat(&self.values)[row] * reciprocal; 16]);
        for (half, (values, entries)) in self.values.iter_mut().zip(entries).enumerate() {
            let moved = isa.sub32(*values, isa.mul32(entries, growth));
            *values = isa.pick32(unit_vector(isa, half, row), ZERO, growth, moved);
        }
        let (entering, leaving) = (self.nonbasic[column], self.basis[row]);
        (self.basis[row], self.nonbasic[column]) = (entering, leaving);
        std::mem::swap(&mut self.basic_sizes[row], &mut flat_mut(&mut self.sizes)[column]);
        self.tight = self.tight & !(1 << entering.min(NOTHING)) | 1 << leaving.min(NOTHING);
        self.point_rows = self.point_rows & !(1 << row) | u32::from(entering >= FIRST_POINT) << row;
        self.columns[leaving.min(NOTHING) as usize] = column as u8;

        // With the pivot row cleared and its multiplier −1, one update serves every row.
        flat_mut(&mut entries)[row] = -1.0;
        let mut best = ZERO;
        let mut first = 0;
        let multipliers = flat(&entries);
        macro_rules! eliminate {
            ($count:literal) => {{
                best = isa.max32(best, self.eliminate::<I, $count>(isa, first, (row, column), reciprocal, multipliers));
                first += $count;
            }};
        }
        // As many blocks at a time as there are registers for.
        while first < self.blocks {
            match (self.blocks - first).min(6 / I::REGISTERS) {
                1 => eliminate!(1),
                2 => eliminate!(2),
                3 => eliminate!(3),
                4 => eliminate!(4),
                5 => eliminate!(5),
                _ => eliminate!(6),
            }
        }
        self.choose(isa, best);
    }

    /// Updates `N` blocks from `first` on, and returns the greatest [`Self::steepness`] in each lane.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "constant ranges unroll into registers")]
    fn eliminate<I: Isa, const N: usize>(
        &mut self,
        isa: I,
        first: usize,
        (row, column): (usize, usize),
        reciprocal: f32,
        multipliers: &[f32],
    ) -> Singles {
        let first = first.min(MAX_BLOCKS - N);
        let factor = Singles([-reciprocal; 16]);
        let mut pivot_row = [ZERO; N];
        let mut norms = [ONE; N];
        for index in 0..N {
            // Adding one to the pivot's cell turns the entering column into the leaving variable's column.
            let own = unit_vector(isa, first + index, column);
            let cells = &mut self.cells[row][first + index];
            pivot_row[index] = isa.mul_add32(*cells, factor, isa.mul32(own, factor));
            *cells = isa.sub32(ZERO, own);
        }
        for (cells, &multiplier) in self.cells[..self.rows].iter_mut().zip(multipliers) {
            for index in 0..N {
                let cell = isa.mul_add32(Singles([multiplier; 16]), pivot_row[index], cells[first + index]);
                cells[first + index] = cell;
                norms[index] = isa.mul_add32(cell, cell, norms[index]);
            }
        }
        let mut best = ZERO;
        for index in 0..N {
            best = isa.max32(best, self.steepness(isa, first + index, norms[index]));
        }
        best
    }

    /// The reduced costs of a block, for the objective `step − penalty·artificial`.
    #[inline(always)]
    fn reduced_costs<I: Isa>(&self, isa: I, block: usize) -> Singles {
        let cells = |row: usize| self.cells[row % MAX_SCOUT_ROWS][block % MAX_BLOCKS];
        isa.sub32(isa.mul32(cells(self.artificial_row), Singles([self.penalty; 16])), cells(self.step_row))
    }

    /// The steepest-edge score `reduced cost² / (1 + ‖column‖²)` of each column in a block, tagged with the column's
    /// index. Zero for a column that may not enter. `norms` are the denominators.
    #[inline(always)]
    fn steepness<I: Isa>(&self, isa: I, block: usize, norms: Singles) -> Singles {
        let reduced_costs = self.reduced_costs(isa, block);
        let steepness = isa.index32(isa.div32(isa.mul32(reduced_costs, reduced_costs), norms), 16 * block);
        isa.pick32(reduced_costs, self.entry_thresholds[block % MAX_BLOCKS], steepness, ZERO)
    }

    #[inline(always)]
    fn choose<I: Isa>(&mut self, isa: I, steepest: Singles) {
        let steepest = isa.top32(steepest);
        self.entering = (steepest > 0.0).then(|| Singles::index_of(steepest));
    }

    /// Chooses the entering column among the blocks from `first` on, and returns whether there is one.
    #[inline(always)]
    fn price<I: Isa>(&mut self, isa: I, first: usize) -> bool {
        let mut best = ZERO;
        for block in first..self.blocks.min(MAX_BLOCKS) {
            let mut norms = ONE;
            for cells in &self.cells[..self.rows] {
                norms = isa.mul_add32(cells[block], cells[block], norms);
            }
            best = isa.max32(best, self.steepness(isa, block, norms));
        }
        self.choose(isa, best);
        self.entering.is_some()
    }

    /// Multiplies the big-M penalty by `factor`, and chooses the entering column again.
    #[inline(always)]
    pub fn raise_penalty<I: Isa>(&mut self, isa: I, factor: f32) {
        self.penalty *= factor;
        self.price(isa, 0);
    }

    /// Whether the artificial variable has left, or was never needed.
    #[inline(always)]
    pub fn is_feasible(&self) -> bool {
        self.penalty == 0.0
    }

    /// Whether the basis is feasible, and its step is short of `enough` by no more than rounding.
    pub fn is_near(&self, enough: f64) -> bool {
        self.is_feasible() && flat(&self.values)[self.step_row] + STEP_ROUNDING >= enough as f32 * self.step_factor
    }

    /// A bit for each row whose surplus is not basic.
    pub fn tight_rows(&self) -> u32 {
        self.tight as u32
    }
}

/// Entries `16·block..16·block + 16` of the vector that is one at `index` and zero elsewhere.
#[inline(always)]
fn unit_vector<I: Isa>(isa: I, block: usize, index: usize) -> Singles {
    let lane = (index as i32 - 16 * block as i32) as f32;
    isa.pick32(isa.abs32(isa.sub32(LANES, Singles([lane; 16]))), ZERO, ZERO, ONE)
}

#[inline(always)]
fn flat(vectors: &[Singles]) -> &[f32] {
    bytemuck::cast_slice(vectors)
}

#[inline(always)]
fn flat_mut(vectors: &mut [Singles]) -> &mut [f32] {
    bytemuck::cast_slice_mut(vectors)
}
