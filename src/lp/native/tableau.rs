//! A dense simplex tableau, with steepest-edge pricing and Harris's ratio test.
//!
//! Columns come in blocks of eight. The first blocks hold the logical columns: one surplus for each row, which
//! together hold the basis inverse, then any deficits, then any rays. The other blocks hold the working set. The
//! step and the artificial variable have no column, because they enter only in the crash basis or a refactorisation.

use crate::lp::form::refill;
use crate::lp::simd::{Doubles, Isa, flat, flat_mut, ones};
use crate::lp::tolerance;

/// A column's index, or [`STEP`], or [`ARTIFICIAL`].
pub type Variable = usize;
pub const STEP: Variable = usize::MAX;
pub const ARTIFICIAL: Variable = usize::MAX - 1;

/// The ratio test marks rows in a `u128`, and the reduced costs take one more row.
pub const MAX_TABLEAU_ROWS: usize = 127;
/// With this many rays, the deficits and a full working set, every column's index still fits in [`Isa::tag`].
pub const MAX_TABLEAU_RAYS: usize = 1024;

#[derive(Default)]
pub struct Tableau {
    pub rows: usize,
    pub logical_blocks: usize,
    pub first_ray: Variable,
    /// By block, then by row, with the reduced costs as one more row.
    cells: Vec<Doubles>,
    /// By column: added to the reduced cost that it takes to enter. Infinite for a forbidden column, else zero.
    barriers: Vec<Doubles>,
    /// By logical column. Points have no cost.
    pub costs: Vec<Doubles>,
    /// By row: its basic variable.
    pub basis: Vec<Variable>,
    /// By row: the value of its basic variable.
    pub values: Vec<Doubles>,
    pub basic_costs: Vec<f64>,
    /// By row: one if the basic variable must not be negative, and zero for the step, which is free.
    bounded: Vec<Doubles>,
    /// The entering column, with its reduced cost last.
    pub column: Vec<Doubles>,
    /// An infinitesimal addition to the values that breaks ties in the ratio test, against cycling.
    perturbation: Vec<f64>,
    is_perturbed: bool,
    /// The column with the steepest edge, or `None` at an optimum.
    pub entering: Option<Variable>,
    /// The reduced cost that a column must exceed to enter.
    entry_threshold: f64,
    /// Scratch for [`Self::load`].
    inverse: Vec<[f64; 4]>,
    tight_rows: Vec<usize>,
}

impl Tableau {
    /// Starts from the basis of surpluses, with zero costs and values.
    pub fn reset(&mut self, rows: usize, deficits: usize, rays: &[f64], places: usize) {
        let height = rows + 1;
        let vectors = (rows + 1).div_ceil(8);
        self.rows = rows;
        self.first_ray = rows + deficits;
        self.logical_blocks = (self.first_ray + rays.len() / rows).div_ceil(8);
        self.barriers.clear();
        self.widen(places);
        self.cells[..self.logical_blocks * height].fill(Doubles::ZERO);
        for column in 0..rows + deficits {
            let (row, entry) = if column < rows { (column, 1.0) } else { (column - rows, -1.0) };
            self.cells[column / 8 * height + row].0[column % 8] = entry;
        }
        for (column, ray) in (self.first_ray..).zip(rays.chunks_exact(rows)) {
            let cells = self.cells[column / 8 * height..].iter_mut();
            cells.zip(ray).for_each(|(cells, entry)| cells.0[column % 8] = -entry);
        }
        refill(&mut self.costs, self.logical_blocks, Doubles::ZERO);
        for by_row in [&mut self.values, &mut self.bounded, &mut self.column] {
            refill(by_row, vectors, Doubles::ZERO);
        }
        flat_mut(&mut self.bounded)[..rows].fill(1.0);
        refill(&mut self.basic_costs, rows, 0.0);
        self.basis.clear();
        self.basis.extend(0..rows);
        self.is_perturbed = false;
    }

    /// Makes room for a working set of this many places.
    pub fn widen(&mut self, places: usize) {
        self.barriers.resize(self.logical_blocks + places / 8, Doubles::ZERO);
        self.cells.resize(self.cells.len().max(self.blocks() * (self.rows + 1)), Doubles::ZERO);
    }

    /// The column of the working set's first place.
    pub fn first_point(&self) -> Variable {
        8 * self.logical_blocks
    }

    pub fn forbid_entering(&mut self, column: Variable) {
        flat_mut(&mut self.barriers)[column] = f64::INFINITY;
    }

    pub fn is_forbidden(&self, column: Variable) -> bool {
        flat(&self.barriers)[column] != 0.0
    }

    pub fn row_of(&self, variable: Variable) -> Option<usize> {
        self.basis.iter().position(|&basic| basic == variable)
    }

    #[inline(always)]
    pub fn entry(&self, row: usize, column: Variable) -> f64 {
        self.cells[column / 8 * (self.rows + 1) + row].0[column % 8]
    }

    #[inline(always)]
    pub fn reduced_cost(&self, column: Variable) -> f64 {
        self.entry(self.rows, column)
    }

    #[inline(always)]
    pub fn reduced_costs(&self, block: usize) -> Doubles {
        self.cells[block * (self.rows + 1) + self.rows]
    }

    /// A row's dual value: the cost of its surplus minus that surplus's reduced cost.
    #[inline(always)]
    pub fn dual(&self, row: usize) -> f64 {
        flat(&self.costs)[row] - self.reduced_cost(row)
    }

    /// Sets the entering column to the basis inverse times `raw`, which is padded to whole vectors.
    #[inline(always)]
    pub fn transform<I: Isa>(&mut self, isa: I, raw: &[Doubles]) {
        let height = self.rows + 1;
        let column = flat_mut(&mut self.column);
        for (row, entry) in column[..self.rows].iter_mut().enumerate() {
            let mut sum = Doubles::ZERO;
            for (block, &values) in raw.iter().enumerate() {
                sum = isa.mul_add(self.cells[block * height + row], values, sum);
            }
            *entry = isa.sum(sum);
        }
        column[self.rows] = 0.0;
    }

    /// Computes the working set's columns, from `first_place` on, with the basis inverse.
    #[inline(always)]
    pub fn load<I: Isa>(&mut self, isa: I, columns: &[Doubles], first_place: usize) {
        let rows = self.rows;
        let height = self.rows + 1;
        // The inverse has a unit column for each basic surplus, so only the other rows need products.
        let mut is_slack = [false; 128];
        self.basis.iter().filter(|&&basic| basic < rows).for_each(|&basic| is_slack[basic] = true);
        self.tight_rows.clear();
        self.tight_rows.extend((0..rows).filter(|&row| !is_slack[row]));
        let (logical, points) = self.cells[..self.barriers.len() * height].split_at_mut(self.logical_blocks * height);
        // Rows are processed four at a time. Results for the padding of the last four are never stored.
        self.inverse.resize(rows.div_ceil(4) * self.tight_rows.len(), [0.0; 4]);
        for (index, &tight) in self.tight_rows.iter().enumerate() {
            for (row, entries) in logical[tight / 8 * height..][..rows].iter().enumerate() {
                self.inverse[row / 4 * self.tight_rows.len() + index][row % 4] = entries.0[tight % 8];
            }
        }
        let product = Product { basis: &self.basis, tight_rows: &self.tight_rows, inverse: &self.inverse };
        let mut blocks = points.chunks_exact_mut(height).zip(columns.chunks_exact(rows)).skip(first_place / 8);
        while let Some(block) = blocks.next() {
            match (I::REGISTERS == 1).then(|| blocks.next()).flatten() {
                Some(second) => product.apply(isa, [block, second]),
                None => product.apply(isa, [block]),
            }
        }
    }

    /// Computes the reduced costs from the costs, and chooses the entering column.
    #[inline(always)]
    pub fn reprice<I: Isa>(&mut self, isa: I) {
        let mut best = Doubles::ZERO;
        let mut top_dual = Doubles::splat(1.0);
        for (index, block) in self.cells.chunks_exact_mut(self.rows + 1).take(self.barriers.len()).enumerate() {
            let mut reduced = self.costs.get(index).copied().unwrap_or(Doubles::ZERO);
            let mut norm = Doubles::splat(1.0);
            for (&cell, &cost) in block.iter().zip(&self.basic_costs) {
                reduced = isa.mul_add(cell, Doubles::splat(-cost), reduced);
                norm = isa.mul_add(cell, cell, norm);
            }
            block[self.rows] = reduced;
            if index < self.logical_blocks {
                top_dual = isa.max(top_dual, isa.abs(reduced));
                self.entry_threshold = tolerance::REDUCED_COST * isa.top(top_dual);
            }
            best = isa.max(best, steepness(isa, reduced, norm, self.barriers[index], self.entry_threshold, index));
        }
        self.choose(isa.top(best));
    }

    #[inline(always)]
    fn choose(&mut self, steepest: f64) {
        self.entering = (steepest > 0.0).then(|| Doubles::tag_of(steepest));
    }

    #[inline(always)]
    pub fn fetch_column(&mut self, variable: Variable) {
        let block = &self.cells[variable / 8 * (self.rows + 1)..][..self.rows + 1];
        for (entry, entries) in flat_mut(&mut self.column).iter_mut().zip(block) {
            *entry = entries.0[variable % 8];
        }
    }

    /// Harris's ratio test on the entering column: the row that leaves the basis, or `None` if no row blocks.
    #[inline(always)]
    pub fn ratio_test<I: Isa>(&mut self, isa: I) -> Option<usize> {
        let min_pivot = Doubles::splat(tolerance::PIVOT);
        // The first pass finds the least `(value + HARRIS) / entry`. It maximises the reciprocal, so that the
        // division does not have to wait for the entering column.
        let mut fastest = Doubles::ZERO;
        for ((&entries, &values), &bounded) in self.column.iter().zip(&self.values).zip(&self.bounded) {
            let room = isa.add(isa.max(values, Doubles::ZERO), Doubles::splat(tolerance::HARRIS));
            fastest =
                isa.max(fastest, isa.zero_unless_above(entries, min_pivot, isa.mul(entries, isa.div(bounded, room))));
        }
        let fastest = Doubles::splat(isa.top(fastest) * (1.0 - 4.0 * f64::EPSILON));
        // The second pass marks the rows whose `value / entry` is within that bound.
        let mut tied = 0u128;
        for (index, ((&entries, &values), &bounded)) in
            self.column.iter().zip(&self.values).zip(&self.bounded).enumerate()
        {
            let min_entry = isa.max(isa.mul(values, fastest), min_pivot);
            tied |= u128::from(isa.above(isa.mul(entries, bounded), min_entry)) << (8 * index);
        }
        if tied.count_ones() > 1 {
            return Some(self.break_tie(tied));
        }
        self.is_perturbed &= tied != 0 && flat(&self.values)[tied.trailing_zeros() as usize] <= tolerance::HARRIS;
        (tied != 0).then_some(tied.trailing_zeros() as usize)
    }

    /// Chooses among tied rows whose pivot is not too small: the artificial variable's row, or else the one with the
    /// least `perturbation / entry`.
    fn break_tie(&mut self, tied: u128) -> usize {
        let column = flat(&self.column);
        let rows = || (0..4).flat_map(|word| ones((tied >> (32 * word)) as u32).map(move |bit| 32 * word + bit));
        if !std::mem::replace(&mut self.is_perturbed, true) {
            refill(&mut self.perturbation, self.rows, 0.0);
        }
        let min_pivot = tolerance::PIVOT_SHARE * rows().map(|row| column[row]).fold(0.0, f64::max);
        let mut best = (f64::INFINITY, tied.trailing_zeros() as usize);
        for row in rows().filter(|&row| column[row] >= min_pivot) {
            if self.basis[row] == ARTIFICIAL {
                return row;
            }
            if self.perturbation[row] <= 0.0 {
                // Fractional parts of multiples of the golden ratio, so that the perturbations do not tie themselves.
                self.perturbation[row] = 1.0 + (row as f64 * 0.618_033_988_749_895).fract();
            }
            let ratio = self.perturbation[row] / column[row];
            if ratio < best.0 {
                best = (ratio, row);
            }
        }
        best.1
    }

    /// Makes `variable`, whose column was fetched or transformed, basic in `row`. Updates the first
    /// `blocks` blocks, and chooses the next entering column among them.
    #[inline(always)]
    pub fn pivot<I: Isa>(&mut self, isa: I, row: usize, variable: Variable, blocks: usize) {
        let height = self.rows + 1;
        let reciprocal = 1.0 / flat(&self.column)[row];
        let growth = flat(&self.values)[row] * reciprocal;
        for (values, &entries) in self.values.iter_mut().zip(&self.column) {
            *values = isa.mul_add(entries, Doubles::splat(-growth), *values);
        }
        flat_mut(&mut self.values)[row] = growth;
        let column = &mut flat_mut(&mut self.column)[..height];
        if self.is_perturbed {
            let growth = self.perturbation[row] * reciprocal;
            self.perturbation.iter_mut().zip(&*column).for_each(|(value, entry)| *value -= entry * growth);
            self.perturbation[row] = growth;
        }
        // With the pivot row zeroed and its multiplier −1, one update serves every row.
        column[row] = -1.0;
        let update = Update { column, row, factor: Doubles::splat(-reciprocal), threshold: self.entry_threshold };
        let mut best = Doubles::ZERO;
        let mut cells = &mut self.cells[..blocks * height];
        let mut barriers = &self.barriers[..blocks];
        let mut first = 0;
        // Several blocks at a time share the loop and the loads of the multipliers.
        while let Some((three, rest)) = barriers.split_first_chunk::<3>() {
            let now = cells.split_off_mut(..3 * height).expect("a barrier for each block");
            best = isa.max(best, update.apply(isa, now, three, first));
            barriers = rest;
            first += 3;
        }
        match *barriers {
            [a, b] => best = isa.max(best, update.apply(isa, cells, &[a, b], first)),
            [a] => best = isa.max(best, update.apply(isa, cells, &[a], first)),
            _ => {}
        }
        self.choose(isa.top(best));
        self.basis[row] = variable;
        flat_mut(&mut self.bounded)[row] = if variable == STEP { 0.0 } else { 1.0 };
    }

    pub fn blocks(&self) -> usize {
        self.barriers.len()
    }
}

/// One pivot's elimination.
struct Update<'a> {
    /// The entering column, with its reduced cost last.
    column: &'a [f64],
    row: usize,
    /// −1 / pivot.
    factor: Doubles,
    threshold: f64,
}

impl Update<'_> {
    /// Updates `N` blocks, from block number `first` on, and returns the greatest [`steepness`] in each lane.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "constant ranges unroll into registers")]
    fn apply<I: Isa, const N: usize>(
        &self,
        isa: I,
        mut cells: &mut [Doubles],
        barriers: &[Doubles; N],
        first: usize,
    ) -> Doubles {
        let rows = self.column.len() - 1;
        let mut blocks: [&mut [Doubles]; N] = std::array::from_fn(|_| Default::default());
        let mut pivot_rows = [Doubles::ZERO; N];
        let mut norms = [Doubles::splat(1.0); N];
        for index in 0..N {
            (blocks[index], cells) = cells.split_at_mut(rows + 1);
            pivot_rows[index] = isa.mul(std::mem::take(&mut blocks[index][self.row]), self.factor);
        }
        for row in 0..rows {
            let multiplier = Doubles::splat(self.column[row]);
            for index in 0..N {
                let cell = isa.mul_add(multiplier, pivot_rows[index], blocks[index][row]);
                blocks[index][row] = cell;
                norms[index] = isa.mul_add(cell, cell, norms[index]);
            }
        }
        let mut best = Doubles::ZERO;
        for index in 0..N {
            let reduced = isa.mul_add(Doubles::splat(self.column[rows]), pivot_rows[index], blocks[index][rows]);
            blocks[index][rows] = reduced;
            best = isa.max(best, steepness(isa, reduced, norms[index], barriers[index], self.threshold, first + index));
        }
        best
    }
}

/// The basis inverse, ready to multiply columns by.
struct Product<'a> {
    basis: &'a [Variable],
    /// The rows whose surplus is not basic.
    tight_rows: &'a [usize],
    /// The tight rows' columns of the inverse: by group of four rows, then by tight row.
    inverse: &'a [[f64; 4]],
}

impl Product<'_> {
    /// Fills `N` blocks of the tableau, each from its block of the working set.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "constant ranges unroll into registers")]
    fn apply<I: Isa, const N: usize>(&self, isa: I, blocks: [(&mut [Doubles], &[Doubles]); N]) {
        let count = self.tight_rows.len();
        for (group, basis) in self.basis.chunks(4).enumerate() {
            let mut sums = [[Doubles::ZERO; N]; 4];
            for (&tight, factors) in self.tight_rows.iter().zip(&self.inverse[group * count..]) {
                for offset in 0..4 {
                    for block in 0..N {
                        sums[offset][block] =
                            isa.mul_add(Doubles::splat(factors[offset]), blocks[block].1[tight], sums[offset][block]);
                    }
                }
            }
            for offset in 0..4 {
                let Some(&basic) = basis.get(offset) else { break };
                for block in 0..N {
                    let own = blocks[block].1.get(basic).unwrap_or(&Doubles::ZERO);
                    blocks[block].0[4 * group + offset] = isa.add(sums[offset][block], *own);
                }
            }
        }
    }
}

/// The steepest-edge score `reduced cost² / (1 + ‖column‖²)` of each column in a block, roughly, and tagged with the
/// column's index. Zero for a column that may not enter. `norm` is the denominator.
#[inline(always)]
fn steepness<I: Isa>(
    isa: I,
    reduced: Doubles,
    norm: Doubles,
    barrier: Doubles,
    threshold: f64,
    block: usize,
) -> Doubles {
    let steepness = isa.tag(isa.rough_div(isa.mul(reduced, reduced), norm), 8 * block);
    isa.zero_unless_above(reduced, isa.add(barrier, Doubles::splat(threshold)), steepness)
}
