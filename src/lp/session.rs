//! The solver interface. A [`Session`] belongs to one thread, and keeps its back end warm from batch to batch.

use super::feed::{Backend, Feed, Meter};
use super::highs_backend::Highs;
use super::lines::{OwnPoints, Stretch};
use super::native::{self, Native};
use super::{Halt, Lines, Lp, LpBatch, Reference, Solution, Solver, Sum, VectorPath, Watcher, single};

/// Roughly the nanoseconds that an LP takes on each back end. They set how often work is reported.
const NATIVE_EFFORT: u64 = 4_000;
const HIGHS_EFFORT: u64 = 1_000_000;
/// The most lines that are solved between two looks at the cancel flag: a few milliseconds of work.
const MAX_STRETCH_LINES: usize = 4096;
/// Shorter stretches are the few lines that the facet walk leaves, and looking up their peers' own lines would not pay.
const MIN_STRETCH_FOR_OWN_POINTS: usize = 64;

pub struct Session<'a> {
    pub(super) backend: Box<dyn Backend + 'a>,
    is_native: bool,
    meter: Meter<'a>,
    path: VectorPath,
}

impl<'a> Session<'a> {
    pub fn new(solver: Solver, path: VectorPath, watcher: &'a dyn Watcher) -> Self {
        let (backend, effort): (Box<dyn Backend>, u64) = match solver {
            Solver::Native => (Box::new(Native::new()), NATIVE_EFFORT),
            Solver::HighsDual | Solver::HighsPrimal => (Box::new(Highs::new(solver, watcher)), HIGHS_EFFORT),
        };
        Self { backend, is_native: solver == Solver::Native, meter: Meter::new(watcher, effort), path }
    }

    /// Reports the work so far without waiting for more to add up.
    pub fn report(&mut self) {
        self.meter.flush();
    }

    /// Announces that `count` LPs will be solved against `reference`, in any number of batches. The native back end
    /// decides from this whether the facet walk can pay. It gives way to HiGHS if the LPs have too many rows.
    pub fn prepare_for(&mut self, reference: &Reference, count: usize) {
        if self.is_native && !native::fits(reference.space()) {
            *self = Self::new(Solver::HighsDual, self.path, self.meter.watcher);
        }
        self.backend.prepare_for(reference, count);
    }

    pub fn solve(&mut self, reference: &Reference, batch: &mut dyn LpBatch) -> Result<(), Halt> {
        self.prepare_for(reference, batch.count());
        let mut feed = Feed::new(reference, self.path, batch, &mut self.meter);
        if reference.space.sum == Sum::Single { single::solve(&mut feed) } else { self.backend.solve(&mut feed) }
    }

    pub fn solve_one(&mut self, reference: &Reference, lp: &Lp) -> Result<Solution, Halt> {
        let mut one = OneLp { lp, solution: Solution::default() };
        self.solve(reference, &mut one).map(|()| one.solution)
    }

    /// The optimal step of each of `lines`, or `None` where there is no optimum. Each is checked as usual, but the
    /// rest of the solution is not computed, and a step within rounding of zero need not be exactly zero.
    pub fn steps(mut self, reference: &Reference, lines: &Lines) -> Result<Vec<Option<f64>>, Halt> {
        self.prepare_for(reference, lines.len());
        let mut steps = vec![None; lines.len()];
        let mut own_points = None;
        let mut next = 0;
        let mut length = 1;
        while next < steps.len() {
            // Lines that the back end cannot solve directly are posed as full LPs: one at first, and eight times as many
            // each time that it then solves none directly.
            let range = next..steps.len().min(next + length);
            if length >= MIN_STRETCH_FOR_OWN_POINTS {
                own_points.get_or_insert_with(|| OwnPoints::new(lines, reference));
            }
            let own_points = own_points.as_ref();
            let mut stretch = Stretch { lines, reference, own_points, range: range.clone(), steps: &mut steps };
            self.solve(reference, &mut stretch).map_err(|halt| halt.renumbered(|index| next + index))?;
            next = range.end;
            let end = steps.len().min(next + MAX_STRETCH_LINES);
            let (done, pivots) = self.backend.solve_lines(self.path, reference, lines, next, &mut steps[next..end]);
            self.meter.tally.pivots += pivots;
            self.meter.count(done as u64, reference.len() as u64 + 1);
            next += done;
            length = if done > 0 { 1 } else { MAX_STRETCH_LINES.min(8 * length) };
        }
        Ok(steps)
    }
}

struct OneLp<'a> {
    lp: &'a Lp,
    solution: Solution,
}

impl LpBatch for OneLp<'_> {
    fn count(&self) -> usize {
        1
    }

    fn pose(&mut self, _: usize, lp: &mut Lp) -> bool {
        lp.clone_from(self.lp);
        true
    }

    fn accept(&mut self, _: usize, _: &Lp, solution: &Solution) {
        self.solution.clone_from(solution);
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        self.report();
    }
}
