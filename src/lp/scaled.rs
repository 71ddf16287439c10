//! A program with its rows and objective scaled to about one, for the double-precision tableau and for HiGHS.
//!
//! The limit on Σλ becomes one more row after the others, the sum row. Σλ ≥ 1 is stored as it is, and Σλ ≤ 1 as −Σλ
//! ≥ −1. Σλ = 1 is stored as Σλ ≥ 1 with a surplus that must stay zero.

use super::program::{Answer, Program};
use super::{Sum, largest, tolerance};

#[derive(Debug, Default)]
pub struct Scaled {
    /// What each of the program's rows was multiplied by.
    pub factors: Vec<f64>,
    /// See [`sum_entry`].
    pub sum_entry: f64,
    /// By row, with the sum row, as are `direction`, `gain` and `loss`.
    pub rhs: Vec<f64>,
    pub direction: Vec<f64>,
    pub gain: Vec<f64>,
    pub loss: Vec<f64>,
    /// By ray, then by row, with the sum row. Each was divided by its entry in `ray_sizes`.
    pub rays: Vec<f64>,
    pub ray_sizes: Vec<f64>,
    pub ray_gain: Vec<f64>,
    /// What the objective was multiplied by.
    pub objective_factor: f64,
}

/// Every point's entry in the sum row, and that row's right-hand side. Zero if there is no such row.
pub fn sum_entry(sum: Sum) -> f64 {
    match sum {
        Sum::Any => 0.0,
        Sum::AtMostOne => -1.0,
        Sum::One | Sum::AtLeastOne | Sum::Single => 1.0,
    }
}

impl Scaled {
    pub fn set_rows(&mut self, row_sizes: &[f64], sum: Sum) {
        self.factors.clear();
        self.factors.extend(row_sizes.iter().map(|size| 1.0 / size));
        self.sum_entry = sum_entry(sum);
    }

    pub fn rows(&self) -> usize {
        self.factors.len() + usize::from(self.sum_entry != 0.0)
    }

    /// Scales `program` by the factors from [`Self::set_rows`].
    pub fn set_program(&mut self, program: &Program) {
        let rows = self.rows();
        let scale = |to: &mut Vec<f64>, from: &[f64], by: fn(f64, f64) -> f64, in_sum_row: f64| {
            to.clear();
            to.extend(from.iter().zip(&self.factors).map(|(&value, &factor)| by(value, factor)));
            to.resize(rows, in_sum_row);
        };
        scale(&mut self.rhs, &program.rhs, |value, factor| value * factor, self.sum_entry);
        scale(&mut self.direction, &program.direction, |value, factor| value * factor, 0.0);
        scale(&mut self.gain, &program.gain, |value, factor| value / factor, 0.0);
        scale(&mut self.loss, &program.loss, |value, factor| value / factor, f64::INFINITY);
        self.rays.clear();
        self.ray_sizes.clear();
        for ray in program.rays() {
            let entries = ray.iter().zip(&self.factors).map(|(entry, factor)| entry * factor);
            let size = largest(entries.clone().map(f64::abs)).max(1e-300);
            self.rays.extend(entries.map(|entry| entry / size).chain([0.0]).take(rows));
            self.ray_sizes.push(size);
        }
        self.ray_gain.clear();
        self.ray_gain.extend(program.ray_gain.iter().zip(&self.ray_sizes).map(|(gain, size)| gain / size));
        if program.has_direction {
            self.objective_factor = largest(self.direction.iter().copied());
            let shrink = 1.0 / self.objective_factor;
            self.direction.iter_mut().for_each(|step| *step *= shrink);
        } else {
            let top = largest(self.gain.iter().chain(&self.loss).copied().filter(|price| price.is_finite()));
            let top = top.max(largest(self.ray_gain.iter().map(|gain| gain.abs())));
            self.objective_factor = if top > 0.0 { 1.0 / top } else { 1.0 };
            self.gain
                .iter_mut()
                .chain(&mut self.loss)
                .chain(&mut self.ray_gain)
                .for_each(|price| *price *= self.objective_factor);
        }
    }

    /// Lowers the right-hand side of every row but the sum row by its [rounding](tolerance::DATA_ROUNDING).
    pub fn relax_rhs(&mut self) {
        self.rhs[..self.factors.len()].iter_mut().for_each(|level| *level -= tolerance::DATA_ROUNDING * level.abs());
    }

    /// Appends a point's column, divided by its largest entry, and returns that divisor.
    pub fn push_column(&self, point: &[f64], columns: &mut Vec<f64>) -> f64 {
        let entries = point.iter().zip(&self.factors).map(|(value, factor)| value * factor);
        let size = largest(entries.clone().map(f64::abs)).max(self.sum_entry.abs()).max(1e-300);
        let shrink = 1.0 / size;
        columns.extend(entries.chain([self.sum_entry]).take(self.rows()).map(|entry| entry * shrink));
        size
    }

    /// Turns the dual values of the scaled rows into the answer's weights and intercept.
    pub fn read_duals(&self, dual: impl Fn(usize) -> f64, answer: &mut Answer) {
        let unit = 1.0 / self.objective_factor;
        answer.weights.clear();
        answer.weights.extend(self.factors.iter().enumerate().map(|(row, factor)| dual(row) * factor * unit));
        answer.intercept = if self.sum_entry == 0.0 { 0.0 } else { dual(self.factors.len()) * self.sum_entry * unit };
    }
}
