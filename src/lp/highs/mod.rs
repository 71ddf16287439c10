//! The HiGHS back end: one warm [`Model`] that each LP changes a little.
//!
//! HiGHS's tolerances are absolute, so on the shared model a unit far smaller than the others can
//! get an answer that fails the check. That LP goes to the [`fallback`].

mod binding;

use binding::{Model, Status};

use super::pricing::Pricing;
use super::program::Program;
use super::scaled::Scaled;
use super::session::{Backend, Feed, Watcher};
use super::task::{Next, Task};
use super::{Halt, Outcome, Reference, Solver, Sum, dot, fallback, tolerance};

pub struct Highs<'a> {
    solver: Solver,
    watcher: &'a dyn Watcher,
    warm: Option<Formulation<'a>>,
    task: Task,
}

impl<'a> Highs<'a> {
    pub fn new(solver: Solver, watcher: &'a dyn Watcher) -> Self {
        Self { solver, watcher, warm: None, task: Task::default() }
    }
}

impl Backend for Highs<'_> {
    fn solve(&mut self, feed: &mut Feed) -> Result<(), Halt> {
        let (reference, task) = (feed.reference, &mut self.task);
        self.warm.take_if(|warm| warm.arrangement != reference.arrangement);
        while feed.next(task)? {
            let rays = task.program.rays().len();
            self.warm.take_if(|warm| warm.ray_slots < rays);
            let unscaled =
                || Formulation::new(self.solver, self.watcher, reference, &vec![1.0; reference.dimension()], rays);
            let warm = self.warm.get_or_insert_with(unscaled);
            loop {
                if !warm.solve(task, feed) {
                    fallback::solve(task, feed)?;
                }
                if feed.answered(task)? == Next::Done {
                    break;
                }
            }
        }
        Ok(())
    }
}

/// Solves one program on a new model whose rows are scaled to it.
pub fn solve_afresh(task: &mut Task, feed: &mut Feed) -> bool {
    let (watcher, rays) = (feed.watcher(), task.program.rays().len());
    !watcher.is_cancelled()
        && Formulation::new(Solver::HighsDual, watcher, feed.reference, &task.program.row_size, rays).solve(task, feed)
}

/// Equality rows over these columns: a surplus and a deficit for each row, the step, the rays, the points.
/// The objective is negated, as HiGHS minimises.
struct Formulation<'a> {
    model: Model<'a>,
    arrangement: u64,
    scaled: Scaled,
    /// What each point's column was divided by.
    column_sizes: Vec<f64>,
    /// How many columns there are for rays. Those that a program does not need are held at zero.
    ray_slots: usize,
    /// The columns of the step and the rays, as the model has them.
    moves: Vec<f64>,
    excluded: Option<usize>,
    pricing: Pricing,
}

impl<'a> Formulation<'a> {
    fn new(
        solver: Solver,
        watcher: &'a dyn Watcher,
        reference: &Reference,
        row_sizes: &[f64],
        ray_slots: usize,
    ) -> Self {
        let mut scaled = Scaled::default();
        scaled.set_rows(row_sizes, reference.space.sum);
        let rows = scaled.rows();
        let mut model = Model::new(rows, solver == Solver::HighsPrimal, watcher);
        let mut logical = vec![0.0; (2 * rows + 1 + ray_slots) * rows];
        for row in 0..rows {
            (logical[row * rows + row], logical[(rows + row) * rows + row]) = (-1.0, 1.0);
        }
        model.add_columns(&logical);
        let (arrangement, moves) = (reference.arrangement, vec![0.0; (1 + ray_slots) * rows]);
        Self {
            model,
            arrangement,
            scaled,
            column_sizes: Vec::new(),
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

    /// Whether `task` now has a checked answer.
    fn solve(&mut self, task: &mut Task, feed: &mut Feed) -> bool {
        let (reference, program, answer) = (feed.reference, &task.program, &mut task.answer);
        self.add_new_points(reference);
        self.pose(program, reference);
        let (status, pivots) = self.model.run();
        feed.tally().pivots += pivots;
        answer.is_unique = false;
        match status {
            Status::Optimal { values, duals } => {
                let (step, points) = (values[self.step_column()], &values[self.first_point()..]);
                let rays = values[self.step_column() + 1..].iter().zip(&self.scaled.ray_sizes);
                answer.ray_multipliers = rays.map(|(value, size)| value.max(0.0) / size).collect();
                answer.step = step / self.scaled.objective_factor;
                answer.peers.clear();
                let weights = points.iter().zip(&self.column_sizes).map(|(value, size)| value / size);
                answer.peers.extend((0..).zip(weights).filter(|&(_, weight)| weight > 0.0));
                answer.outcome = Outcome::Enough;
                if program.enough.is_some() && answer.holds(program, reference, 1.0) {
                    return true;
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
        self.pricing.aim_at(answer, program);
        self.pricing.scan(feed.path, reference);
        self.pricing.above.is_empty() && answer.holds(program, reference, 1.0) && answer.is_decisive(program)
    }

    fn add_new_points(&mut self, reference: &Reference) {
        let (rows, known) = (self.scaled.rows(), self.column_sizes.len());
        let mut entries = vec![0.0; (reference.len() - known) * rows];
        for (column, position) in entries.chunks_exact_mut(rows).zip(known..) {
            self.column_sizes.push(self.scaled.column(reference.point(position), |row, entry| column[row] = entry));
        }
        self.model.add_columns(&entries);
    }

    fn pose(&mut self, program: &Program, reference: &Reference) {
        self.scaled.set_program(program);
        let (scaled, rows, step) = (&self.scaled, self.scaled.rows(), self.step_column());
        self.model.set_rhs(&scaled.rhs);

        let first_point = self.first_point();
        let [mut costs, mut lower, mut upper] = [(); 3].map(|()| vec![0.0; first_point]);
        upper[step + 1..][..scaled.ray_sizes.len()].fill(f64::INFINITY);
        for row in 0..rows {
            let is_barred = row == reference.dimension() && reference.space.sum == Sum::One;
            (costs[row], upper[row]) = (-scaled.gain[row], if is_barred { 0.0 } else { f64::INFINITY });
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

        let excluded = program.excluded.and_then(|id| reference.ids.iter().position(|&other| other == id));
        for (position, upper) in [(std::mem::replace(&mut self.excluded, excluded), f64::INFINITY), (excluded, 0.0)] {
            if let Some(position) = position {
                self.model.set_bounds(first_point + position, &[0.0], &[upper]);
            }
        }
    }
}
