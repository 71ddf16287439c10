//! The scout's basis, for the revised simplex: an explicit inverse B⁻¹, and no column for any nonbasic variable.
//!
//! The equations are `Σ λⱼ aⱼ − s − β·g = b`, with a last one for Σλ if that is limited. A basic variable's place is its
//! row of B⁻¹. The step β is always basic, in place 0. So the duals π are minus that row, and a column v has the
//! reduced cost `π·v`.

mod start;
mod vertex;

use super::basis::Basic;
use crate::lp::simd::{Doubles, Isa, Singles, flat, ones};
use crate::lp::{Reference, tolerance};

pub const MAX_SCOUT_ROWS: usize = 32;

/// By row or by place.
type Column = [Doubles; MAX_SCOUT_ROWS / 8];

/// After each pivot, basic values are raised to at least these. They differ from place to place, which perturbs a
/// degenerate vertex so that the simplex does not stall. The step has no floor.
const FLOORS: Column = {
    let mut floors = [Doubles::ZERO; MAX_SCOUT_ROWS / 8];
    floors[0].0[0] = f64::MIN;
    let mut place = 1;
    while place < MAX_SCOUT_ROWS {
        floors[place / 8].0[place % 8] = tolerance::PERTURBATION * (1.0 + (place as f64 * 0.618_034) % 1.0);
        place += 1;
    }
    floors
};

/// Calls a method with the number of vectors in a column as a constant, so that a column stays in registers.
macro_rules! by_width {
    ($self:ident.$method:ident($($argument:expr),*)) => {
        match $self.width {
            1 => $self.$method::<_, 1>($($argument),*),
            2 => $self.$method::<_, 2>($($argument),*),
            3 => $self.$method::<_, 3>($($argument),*),
            _ => $self.$method::<_, 4>($($argument),*),
        }
    };
}
use by_width;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Variable {
    #[default]
    Step,
    /// The weight of a point that was made up to start from. It can only be in place 1.
    Artificial,
    /// By its row.
    Surplus(u32),
    /// By its position.
    Point(u32),
}

impl Variable {
    /// The bit of its row, if it is a surplus.
    #[inline(always)]
    fn row_bit(self) -> u32 {
        if let Self::Surplus(row) = self { 1 << row } else { 0 }
    }
}

#[derive(Default)]
pub struct RevisedBasis {
    rows: usize,
    /// The vectors in a column.
    width: usize,
    /// B⁻¹ by row, then by place. One more column follows, which holds the basic values B⁻¹·b.
    inverse: Vec<Doubles>,
    /// By place.
    variables: [Variable; MAX_SCOUT_ROWS],
    /// By row: the size of a surplus of one, so that values in all places are of like size.
    row_sizes: [f64; MAX_SCOUT_ROWS],
    /// The step that moves the unit by about its own size.
    pub step_size: f64,
    sum_entry: f64,
    /// π in single precision, for pricing.
    pub duals: [Singles; MAX_SCOUT_ROWS / 16],
    /// A bit for each row whose surplus is not basic. Any other row has a dual value of zero, and a unit vector for its
    /// column of B⁻¹. In wide data that is about half of them.
    pub tight_rows: u32,
    /// B⁻¹ times the entering column.
    entries: Column,
    /// The place that the last ratio test chose.
    leaving: usize,
}

impl RevisedBasis {
    #[inline(always)]
    pub fn step(&self) -> f64 {
        self.inverse[self.rows * self.width].0[0]
    }

    /// Whether the artificial point has left, or was never needed.
    #[inline(always)]
    pub fn is_feasible(&self) -> bool {
        self.variables[1] != Variable::Artificial
    }

    /// The positions of the basic points, and their weights.
    #[inline(always)]
    pub fn peers(&self) -> impl Iterator<Item = (u32, f64)> {
        let values = flat(&self.inverse[self.rows * self.width..]);
        self.variables[..self.rows].iter().zip(values).filter_map(|(&variable, &value)| match variable {
            Variable::Point(position) => Some((position, value)),
            _ => None,
        })
    }

    /// The basic variables that stand for columns of the program.
    pub fn columns(&self) -> impl Iterator<Item = Basic> {
        self.variables[..self.rows].iter().filter_map(|&variable| match variable {
            Variable::Point(position) => Some(Basic::Point(position)),
            Variable::Surplus(row) => Some(Basic::Surplus(row as usize)),
            Variable::Step | Variable::Artificial => None,
        })
    }

    /// Finds the place that `entering` would take. False if it should not enter: in double precision it does not
    /// raise the step, or no basic variable blocks it.
    #[inline(always)]
    pub fn ratio_test<I: Isa>(&mut self, isa: I, reference: &Reference, entering: Variable) -> bool {
        by_width!(self.ratio_test_with(isa, reference, entering))
    }

    #[inline(always)]
    fn ratio_test_with<I: Isa, const WIDTH: usize>(
        &mut self,
        isa: I,
        reference: &Reference,
        entering: Variable,
    ) -> bool {
        let columns = self.inverse.as_chunks::<WIDTH>().0;
        let mut entries = [Doubles::ZERO; WIDTH];
        match entering {
            Variable::Point(position) => entries = self.solve(isa, reference.point(position as usize), self.sum_entry),
            Variable::Surplus(row) if (row as usize) < self.rows => {
                add_multiple(isa, &mut entries, &columns[row as usize], -self.row_sizes[row as usize % MAX_SCOUT_ROWS]);
            }
            _ => {}
        }
        // The test maximises `entry / value`, so that the division does not have to wait for the entries.
        let mut fastest = Doubles::ZERO;
        for part in 0..WIDTH {
            let is_bounded = isa.zero_unless_above(FLOORS[part], Doubles::ZERO, Doubles::splat(1.0));
            let values = isa.max(columns[self.rows][part], Doubles::splat(tolerance::PERTURBATION));
            let rates = isa.mul(isa.sub(entries[part], Doubles::splat(tolerance::PIVOT)), isa.div(is_bounded, values));
            fastest = isa.max(fastest, isa.tag(rates, 8 * part));
            self.entries[part] = entries[part];
        }
        let fastest = isa.top(fastest);
        self.leaving = Doubles::tag_of(fastest);
        (-entries[0].0[0] > tolerance::REDUCED_COST * self.step_size) & (fastest >= f64::MIN_POSITIVE)
    }

    /// `B⁻¹·v`, where v has `values` in the rows of the data and `in_sum_row` in the sum row, if there is one.
    #[inline(always)]
    fn solve<I: Isa, const WIDTH: usize>(&self, isa: I, values: &[f64], in_sum_row: f64) -> [Doubles; WIDTH] {
        let columns = self.inverse.as_chunks::<WIDTH>().0;
        let mut sums = [Doubles::ZERO; WIDTH];
        add_multiple(isa, &mut sums, &columns[self.rows - 1], in_sum_row);
        for (column, &value) in columns.iter().zip(values) {
            add_multiple(isa, &mut sums, column, value);
        }
        sums
    }

    /// Puts `entering` in the place that its ratio test chose.
    #[inline(always)]
    pub fn pivot<I: Isa>(&mut self, isa: I, entering: Variable) {
        by_width!(self.pivot_with(isa, entering))
    }

    #[inline(always)]
    fn pivot_with<I: Isa, const WIDTH: usize>(&mut self, isa: I, entering: Variable) {
        let place = self.leaving.min(8 * WIDTH - 1);
        let changing = self.tight_rows | std::mem::replace(&mut self.variables[place], entering).row_bit();
        self.tight_rows = changing & !entering.row_bit();
        // With e the unit vector of that place, each column gains its entry there times `η = (e − entries) / pivot`.
        let shrink = Doubles::splat(1.0 / flat(&self.entries)[place]);
        let mut eta = [Doubles::ZERO; WIDTH];
        for (part, eta) in eta.iter_mut().enumerate() {
            *eta = isa.mul(isa.sub(unit_vector(place, part), self.entries[part]), shrink);
        }
        let (columns, values) = self.inverse.as_chunks_mut::<WIDTH>().0.split_at_mut(self.rows);
        let duals: &mut [f32; MAX_SCOUT_ROWS] = bytemuck::cast_mut(&mut self.duals);
        each_of(
            changing,
            columns.len().min(8 * WIDTH),
            #[inline(always)]
            |row| {
                let column = &mut columns[row];
                add_multiple(isa, column, &eta, flat(column)[place]);
                duals[row] = -column[0].0[0] as f32;
            },
        );
        let values = &mut values[0];
        add_multiple(isa, values, &eta, flat(values)[place]);
        for (values, floors) in values.iter_mut().zip(FLOORS) {
            *values = isa.max(*values, floors);
        }
    }
}

/// For [`each_of`]: every row, however many there are.
pub const ALL_ROWS: u32 = u32::MAX;

/// Calls `visit` with each row below `count` that has a bit in `wanted`, and in a narrow LP with the others too. There a
/// loop whose length is known in advance saves more than skipping them would.
#[inline(always)]
pub fn each_of(wanted: u32, count: usize, mut visit: impl FnMut(usize)) {
    const MAX_NARROW_ROWS: usize = 16;
    if count <= MAX_NARROW_ROWS || wanted == ALL_ROWS {
        for row in 0..count {
            visit(row);
        }
    } else {
        for row in ones(wanted) {
            visit(row);
        }
    }
}

/// `sums += factor·vectors`.
#[inline(always)]
fn add_multiple<I: Isa, const WIDTH: usize>(isa: I, sums: &mut [Doubles; WIDTH], vectors: &[Doubles], factor: f64) {
    for (sum, &vector) in sums.iter_mut().zip(vectors) {
        *sum = isa.mul_add(vector, Doubles::splat(factor), *sum);
    }
}

/// Entries `8·part..8·part + 8` of the vector that is one at `place` and zero elsewhere.
#[inline(always)]
fn unit_vector(place: usize, part: usize) -> Doubles {
    static ONE_IN_THE_MIDDLE: [f64; 2 * MAX_SCOUT_ROWS] = {
        let mut entries = [0.0; 2 * MAX_SCOUT_ROWS];
        entries[MAX_SCOUT_ROWS] = 1.0;
        entries
    };
    Doubles(std::array::from_fn(|lane| ONE_IN_THE_MIDDLE[MAX_SCOUT_ROWS - place + 8 * part + lane]))
}
