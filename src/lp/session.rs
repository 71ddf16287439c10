//! The solver interface.
//!
//! A [`Session`] belongs to one thread and keeps its back end warm from batch to batch. A back end
//! pulls tasks from a [`Feed`] and returns checked answers to it. The feed counts the work, and
//! reports to the [`Watcher`] every few milliseconds' worth.

use super::highs::Highs;
use super::native::Native;
use super::question::refill;
use super::task::{Next, Task};
use super::{Batch, Outcome, Reference, Solver, Sum, VectorPath, single};

/// Why a batch was not finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Cancelled,
    /// No solver gave an answer that passed the check, for the LP with this index.
    Unsolved(usize),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub lps: u64,
    /// An LP's size is the points it may use, plus one.
    pub size_sum: u64,
    pub size_max: u64,
    pub pivots: u64,
    pub scans: u64,
    pub fallbacks: u64,
}

impl Tally {
    pub fn add(&mut self, other: &Self) {
        self.lps += other.lps;
        self.size_sum += other.size_sum;
        self.size_max = self.size_max.max(other.size_max);
        self.pivots += other.pivots;
        self.scans += other.scans;
        self.fallbacks += other.fallbacks;
    }
}

pub trait Watcher: Sync {
    /// Asked before every LP, so it must be cheap.
    fn is_cancelled(&self) -> bool;
    /// Takes the work done since the last report. It may block to pause the thread.
    fn report(&self, tally: &Tally);
}

/// Solves programs, and returns no answer that has not passed the check.
pub(super) trait Backend {
    fn solve(&mut self, feed: &mut Feed) -> Result<(), Halt>;
}

pub struct Session<'a> {
    pub(super) backend: Box<dyn Backend + 'a>,
    meter: Meter<'a>,
    path: VectorPath,
}

struct Meter<'a> {
    watcher: &'a dyn Watcher,
    tally: Tally,
    /// Roughly the nanoseconds of work since the last report.
    effort: u64,
    effort_per_lp: u64,
}

const EFFORT_PER_REPORT: u64 = 4_000_000;

impl Meter<'_> {
    fn flush(&mut self) {
        self.watcher.report(&std::mem::take(&mut self.tally));
        self.effort = 0;
    }
}

impl<'a> Session<'a> {
    pub fn new(solver: Solver, path: VectorPath, watcher: &'a dyn Watcher) -> Self {
        let (backend, effort_per_lp): (Box<dyn Backend>, u64) = match solver {
            Solver::Native => (Box::new(Native::new()), 4_000),
            Solver::HighsDual | Solver::HighsPrimal => (Box::new(Highs::new(solver, watcher)), 1_000_000),
        };
        Self { backend, meter: Meter { watcher, tally: Tally::default(), effort: 0, effort_per_lp }, path }
    }

    /// Reports the work so far without waiting for more to add up.
    pub fn report(&mut self) {
        self.meter.flush();
    }

    pub fn solve(&mut self, reference: &Reference, batch: &mut dyn Batch) -> Result<(), Halt> {
        let mut feed = Feed { reference, path: self.path, batch, next: 0, meter: &mut self.meter };
        if reference.space.sum == Sum::Single { single::solve(&mut feed) } else { self.backend.solve(&mut feed) }
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        self.report();
    }
}

pub(super) struct Feed<'a, 'w> {
    pub reference: &'a Reference,
    pub path: VectorPath,
    batch: &'a mut dyn Batch,
    next: usize,
    meter: &'a mut Meter<'w>,
}

impl<'w> Feed<'_, 'w> {
    pub fn remaining(&self) -> usize {
        self.batch.count() - self.next
    }

    pub fn tally(&mut self) -> &mut Tally {
        &mut self.meter.tally
    }

    pub fn watcher(&self) -> &'w dyn Watcher {
        self.meter.watcher
    }

    /// Puts the next LP in `task`, or returns false when there is none left.
    pub fn next(&mut self, task: &mut Task) -> Result<bool, Halt> {
        while self.remaining() > 0 {
            if self.meter.watcher.is_cancelled() {
                return Err(Halt::Cancelled);
            }
            task.index = self.next;
            self.next += 1;
            if !self.batch.pose(task.index, &mut task.lp) {
                continue;
            }
            task.begin(self.reference.space());
            let needs_a_point = !matches!(self.reference.space.sum, Sum::Any | Sum::AtMostOne);
            if !needs_a_point || self.reference.ids.iter().any(|&id| Some(id) != task.lp.excluded) {
                return Ok(true);
            }
            // With no point to take the weight, the intercept alone is the proof.
            (task.answer.outcome, task.answer.intercept) = (Outcome::Infeasible, 1.0);
            refill(&mut task.answer.weights, self.reference.dimension(), 0.0);
            self.answered(task)?;
        }
        Ok(false)
    }

    /// Takes the checked answer in `task`, and says whether its LP needs more.
    pub fn answered(&mut self, task: &mut Task) -> Result<Next, Halt> {
        let size = self.reference.len() as u64 + u64::from(task.lp.excluded.is_none());
        let meter = &mut *self.meter;
        if self.reference.space.sum != Sum::Single {
            meter.tally.add(&Tally { lps: 1, size_sum: size, size_max: size, ..Tally::default() });
        }
        meter.effort += meter.effort_per_lp + size;
        if meter.effort >= EFFORT_PER_REPORT {
            meter.flush();
        }
        let next = task.advance(self.reference)?;
        if next == Next::Done {
            self.batch.accept(task.index, &task.lp, &task.solution);
        }
        Ok(next)
    }
}
