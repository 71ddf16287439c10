//! What a back end sees of its session.
//!
//! A [`Backend`] pulls tasks from a [`Feed`] and returns checked answers to it. The feed's [`Meter`]
//! counts the work, and reports to the [`Watcher`] every few milliseconds' worth.

use super::form::refill;
use super::task::{Next, Task, Unsolved};
use super::{Lines, Lp, LpBatch, Outcome, Reference, Solution, Sum, VectorPath};

/// Why a batch was not finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Cancelled,
    /// No solver gave an answer that passed the check, for the LP with this index.
    Unsolved(usize),
}

impl Halt {
    /// The same, with the LP that was unsolved known by another number.
    pub fn renumbered(self, number: impl FnOnce(usize) -> usize) -> Self {
        match self {
            Self::Unsolved(index) => Self::Unsolved(number(index)),
            Self::Cancelled => self,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub lps: u64,
    /// An LP's size is the points it may use, plus one.
    pub size_sum: u64,
    pub size_max: u64,
    pub pivots: u64,
    pub scans: u64,
    /// Programs that went to the fallback.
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

    /// Announces that `count` LPs will be solved against `reference`, in any number of batches.
    fn prepare_for(&mut self, _reference: &Reference, _count: usize) {}

    /// Fills in the `steps` of `lines` from `first` on, for as long as it can do so without tasks. Returns how many
    /// it solved, and the pivots that they took.
    fn solve_lines(
        &mut self,
        _path: VectorPath,
        _reference: &Reference,
        _lines: &Lines,
        _first: usize,
        _steps: &mut [Option<f64>],
    ) -> (usize, u64) {
        (0, 0)
    }
}

pub(super) struct Meter<'a> {
    pub watcher: &'a dyn Watcher,
    pub tally: Tally,
    /// Roughly the nanoseconds of work since the last report.
    effort: u64,
    effort_per_lp: u64,
}

/// Nanoseconds of work between reports: often enough for progress and pauses to feel immediate, and seldom enough
/// that threads do not contend for the watcher's lock.
const EFFORT_PER_REPORT: u64 = 4_000_000;

impl<'a> Meter<'a> {
    pub fn new(watcher: &'a dyn Watcher, effort_per_lp: u64) -> Self {
        Self { watcher, tally: Tally::default(), effort: 0, effort_per_lp }
    }

    /// Counts `lps` LPs of this size.
    pub fn count(&mut self, lps: u64, size: u64) {
        self.tally.add(&Tally { lps, size_sum: lps * size, size_max: lps.min(1) * size, ..Tally::default() });
        self.effort += self.effort_per_lp + size;
        if self.effort >= EFFORT_PER_REPORT {
            self.flush();
        }
    }

    pub fn flush(&mut self) {
        self.watcher.report(&std::mem::take(&mut self.tally));
        self.effort = 0;
    }
}

pub(super) struct Feed<'a, 'w> {
    pub reference: &'a Reference,
    pub path: VectorPath,
    batch: &'a mut dyn LpBatch,
    next: usize,
    meter: &'a mut Meter<'w>,
}

impl<'a, 'w> Feed<'a, 'w> {
    pub fn new(
        reference: &'a Reference,
        path: VectorPath,
        batch: &'a mut dyn LpBatch,
        meter: &'a mut Meter<'w>,
    ) -> Self {
        Self { reference, path, batch, next: 0, meter }
    }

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
        self.next_unless(task, |_, _| false)
    }

    /// As [`Self::next`], but offers each LP to `shortcut` first. If that returns true, it has written a checked
    /// solution, and the LP needs no task.
    pub fn next_unless(
        &mut self,
        task: &mut Task,
        mut shortcut: impl FnMut(&Lp, &mut Solution) -> bool,
    ) -> Result<bool, Halt> {
        while self.remaining() > 0 {
            if self.meter.watcher.is_cancelled() {
                return Err(Halt::Cancelled);
            }
            task.index = self.next;
            self.next += 1;
            if !self.batch.pose(task.index, &mut task.lp) {
                continue;
            }
            if shortcut(&task.lp, &mut task.solution) {
                self.meter.count(1, self.reference.len() as u64 + 1);
                self.batch.accept(task.index, &task.lp, &task.solution);
                continue;
            }
            task.begin(self.reference.space());
            let needs_a_point = !matches!(self.reference.space.sum, Sum::Any | Sum::AtMostOne);
            if !needs_a_point || self.reference.ids.iter().any(|&id| Some(id) != task.lp.excluded) {
                return Ok(true);
            }
            // No point may be used, so Σλ cannot reach one. π = 0 with π₀ = 1 is a Farkas certificate.
            task.answer.outcome = Outcome::Infeasible;
            task.answer.intercept = 1.0;
            refill(&mut task.answer.weights, self.reference.dimension(), 0.0);
            self.answered(task)?;
        }
        Ok(false)
    }

    /// Counts the program of `task` as solved.
    pub fn count(&mut self, task: &Task) {
        let size = self.reference.len() as u64 + u64::from(task.lp.excluded.is_none());
        self.meter.count(u64::from(self.reference.space.sum != Sum::Single), size);
    }

    /// Takes the checked answer in `task`, and returns whether its LP needs another program.
    pub fn answered(&mut self, task: &mut Task) -> Result<Next, Halt> {
        self.count(task);
        let next = task.advance(self.reference).map_err(|Unsolved| Halt::Unsolved(task.index))?;
        if next == Next::Done {
            self.batch.accept(task.index, &task.lp, &task.solution);
        }
        Ok(next)
    }
}
