//! Poses programs to HiGHS, and checks its answers.
//!
//! A small reference set goes into the model whole. A large one is sifted: the model starts with a few
//! points, and a scan after each solve adds those that lie highest above its hyperplane.

mod binding;

use std::collections::HashSet;

use binding::{Model, Status};

use super::feed::Feed;
use super::pricing::Pricing;
use super::program::{Answer, Program};
use super::scaled::Scaled;
use super::task::Task;
use super::{Outcome, Reference, Solver, Sum, Watcher, dot, tolerance};

/// The most points that one scan adds. One more solve costs HiGHS far more than this many columns do.
const MAX_HIGHS_ADMITTED: usize = 64;
/// A sifted model with more points than this is rebuilt, because most of them were added for earlier LPs.
const MAX_SIFTED_POINTS: usize = 2048;

/// Equality rows over these columns: a surplus and a deficit for each row, the step, the rays, the points.
/// The objective is negated, as HiGHS minimises.
pub struct Formulation<'a> {
    model: Model<'a>,
    arrangement: u64,
    scaled: Scaled,
    /// A reference set of more points than this is sifted.
    max_unsifted: usize,
    /// By point's column: its position, and what it was divided by.
    points: Vec<(u32, f64)>,
    /// The positions of the points that have a column.
    held: HashSet<u32>,
    /// How many columns there are for rays. Those that a program does not need are held at zero.
    ray_slots: usize,
    /// The columns of the step and the rays, as the model has them.
    moves: Vec<f64>,
    /// The index in `points` of the point whose weight is fixed at zero.
    excluded: Option<usize>,
    pricing: Pricing,
}

impl<'a> Formulation<'a> {
    pub fn new(
        solver: Solver,
        watcher: &'a dyn Watcher,
        reference: &Reference,
        row_sizes: &[f64],
        ray_slots: usize,
        max_unsifted: usize,
    ) -> Self {
        let mut scaled = Scaled::default();
        scaled.set_rows(row_sizes, reference.space.sum);
        let rows = scaled.rows();
        let mut model = Model::new(rows, solver == Solver::HighsPrimal, watcher);
        let mut logical = vec![0.0; (2 * rows + 1 + ray_slots) * rows];
        for row in 0..rows {
            logical[row * rows + row] = -1.0;
            logical[(rows + row) * rows + row] = 1.0;
        }
        model.add_columns(&logical);
        let arrangement = reference.arrangement;
        let moves = vec![0.0; (1 + ray_slots) * rows];
        Self {
            model,
            arrangement,
            scaled,
            max_unsifted,
            points: Vec::new(),
            held: HashSet::new(),
            ray_slots,
            moves,
            excluded: None,
            pricing: Pricing::default(),
        }
    }

    fn step_column(&self) -> usize {
        2 * self.scaled.rows()
    }

    fn first_point(&self) -> usize {
        self.step_column() + 1 + self.ray_slots
    }

    /// Whether this model can go on to solve `program`.
    pub fn suits(&self, reference: &Reference, program: &Program) -> bool {
        self.arrangement == reference.arrangement
            && self.ray_slots >= program.rays().len()
            && (reference.len() <= self.max_unsifted || self.points.len() <= MAX_SIFTED_POINTS)
    }

    /// Solves the program of `task` by column generation, and returns whether it now has a checked answer.
    pub fn solve(&mut self, task: &mut Task, feed: &mut Feed) -> bool {
        let reference = feed.reference;
        let program = &task.program;
        let answer = &mut task.answer;
        let count = reference.len() as u32;
        if reference.len() <= self.max_unsifted {
            self.admit(reference, self.points.len() as u32..count);
        } else {
            let spread = (0..count).step_by(reference.len().div_ceil(MAX_HIGHS_ADMITTED));
            self.admit(reference, answer.peers.iter().map(|&(position, _)| position).chain(spread));
        }
        self.pose(program, reference);
        answer.is_unique = false;
        while !feed.watcher().is_cancelled() {
            let (status, pivots) = self.model.run();
            feed.tally().pivots += pivots;
            match status {
                Status::Optimal { values, duals } => {
                    self.read_primal(&values, answer);
                    answer.outcome = Outcome::Enough;
                    if program.enough.is_some() {
                        let sum_error = answer.tidy_primal(program, reference);
                        if answer.checked_outcome(program, reference, sum_error, 1.0).is_some() {
                            return true;
                        }
                    }
                    answer.outcome = Outcome::Optimal;
                    self.scaled.read_duals(|row| duals[row], answer);
                }
                Status::Infeasible { ray } => {
                    answer.outcome = Outcome::Infeasible;
                    let sign = dot(&ray, &self.scaled.rhs).signum();
                    self.scaled.read_duals(|row| sign * ray[row], answer);
                }
                Status::Failed => return false,
            }
            answer.tidy_duals(program, reference.space(), tolerance::DUAL_NOISE);
            self.pricing.set_hyperplane_of(answer, program);
            self.pricing.scan(feed.path, reference);
            if self.pricing.above.is_empty() {
                let sum_error = answer.tidy_primal(program, reference);
                let Some(outcome) = answer.checked_outcome(program, reference, sum_error, 1.0) else { return false };
                answer.outcome = outcome;
                return answer.is_decisive(program, reference, self.pricing.excess);
            }
            let above = self.pricing.above.iter().copied().filter(|position| !self.held.contains(position));
            let missing: Vec<u32> = above.take(MAX_HIGHS_ADMITTED).collect();
            // Points that the model already has lie above its hyperplane, so HiGHS's optimum is not accurate enough.
            if missing.is_empty() {
                return false;
            }
            self.admit(reference, missing.into_iter());
        }
        false
    }

    fn read_primal(&self, values: &[f64], answer: &mut Answer) {
        answer.step = values[self.step_column()] / self.scaled.objective_factor;
        let rays = values[self.step_column() + 1..].iter().zip(&self.scaled.ray_sizes);
        answer.ray_multipliers = rays.map(|(value, size)| value.max(0.0) / size).collect();
        let points = values[self.first_point()..].iter().zip(&self.points).filter(|&(&value, _)| value > 0.0);
        answer.peers = points.map(|(value, &(position, size))| (position, value / size)).collect();
    }

    /// Gives columns to those of `positions` that have none.
    fn admit(&mut self, reference: &Reference, positions: impl Iterator<Item = u32>) {
        let mut entries = Vec::new();
        for position in positions.filter(|&position| self.held.insert(position)) {
            let size = self.scaled.push_column(reference.point(position as usize), &mut entries);
            self.points.push((position, size));
        }
        self.model.add_columns(&entries);
    }

    /// Changes the model's right-hand side, costs, bounds, step and rays to those of `program`.
    fn pose(&mut self, program: &Program, reference: &Reference) {
        self.scaled.set_program(program);
        let scaled = &self.scaled;
        let rows = self.scaled.rows();
        let step = self.step_column();
        self.model.set_rhs(&scaled.rhs);

        let first_point = self.first_point();
        let [mut costs, mut lower, mut upper] = [(); 3].map(|()| vec![0.0; first_point]);
        upper[step + 1..][..scaled.ray_sizes.len()].fill(f64::INFINITY);
        costs[step + 1..].iter_mut().zip(&scaled.ray_gain).for_each(|(cost, gain)| *cost = -gain);
        for row in 0..rows {
            let is_forbidden = row == reference.dimension() && reference.space.sum == Sum::One;
            (costs[row], upper[row]) = (-scaled.gain[row], if is_forbidden { 0.0 } else { f64::INFINITY });
            if scaled.loss[row].is_finite() {
                (costs[rows + row], upper[rows + row]) = (scaled.loss[row], f64::INFINITY);
            }
        }
        if program.has_direction {
            let enough = program.enough.map_or(f64::INFINITY, |enough| enough * scaled.objective_factor);
            (costs[step], lower[step], upper[step]) = (-1.0, f64::NEG_INFINITY, enough);
        }
        let wanted = scaled.direction.iter().map(|step| -step).chain(scaled.rays.iter().copied());
        let unused = if program.has_direction { 0 } else { rows };
        for (index, (held, wanted)) in self.moves.iter_mut().zip(wanted).enumerate().skip(unused) {
            if std::mem::replace(held, wanted) != wanted {
                self.model.set_entry(index % rows, step + index / rows, wanted);
            }
        }
        self.model.set_costs(&costs);
        self.model.set_bounds(0, &lower, &upper);

        let excluded = program
            .excluded
            .and_then(|id| self.points.iter().position(|&(position, _)| reference.ids[position as usize] == id));
        for (column, upper) in [(std::mem::replace(&mut self.excluded, excluded), f64::INFINITY), (excluded, 0.0)] {
            if let Some(column) = column {
                self.model.set_bounds(first_point + column, &[0.0], &[upper]);
            }
        }
    }
}
