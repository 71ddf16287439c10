//! The one link between running work and whoever watches it: progress and metrics flow out,
//! cancellation and a share of the cores flow in.
//!
//! Threads come here once for each chunk of work and every few milliseconds, never for each LP.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::{GrowthPoint, Metrics, Phase, Step};
use crate::lp::{Tally, Watcher};

/// The growth curve is thinned by half whenever it reaches this many points.
const MAX_GROWTH_POINTS: usize = 400;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Progress {
    /// The name of the current step, as in the metrics.
    pub step: String,
    /// Of the current step.
    pub done: u64,
    pub total: u64,
    /// Of the whole job.
    pub lps: u64,
    pub frontier_size: u64,
}

/// Shared by reference between the thread that runs a job and those that watch it.
#[derive(Debug, Default)]
pub struct Monitor {
    cancelled: AtomicBool,
    state: Mutex<State>,
    turn_freed: Condvar,
}

#[derive(Debug, Default)]
struct State {
    /// How many threads may compute at once. `None` is no limit.
    allowed: Option<usize>,
    /// How many threads hold a [`Turn`] and are not paused.
    working: usize,
    progress: Progress,
    /// The metrics that are recorded directly. [`Monitor::metrics`] adds those that follow from the steps.
    metrics: Metrics,
    steps: Vec<StepLog>,
    /// The index in `steps` of the running step, and when it began.
    current: Option<(usize, Instant)>,
    /// The time spent on work that was cut into several chunks, which threads can share.
    parallel: Duration,
    /// LPs between two points of the growth curve.
    growth_stride: u64,
}

#[derive(Debug, Default)]
struct StepLog {
    name: String,
    is_phase1: bool,
    tally: Tally,
    time: Duration,
}

/// Permission for one thread to compute, until it is dropped.
pub(super) struct Turn<'a>(&'a Monitor);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.0.lock().working -= 1;
        self.0.turn_freed.notify_one();
    }
}

impl Monitor {
    /// Makes the work end with `Code::Cancelled` within moments, paused or not.
    pub fn cancel(&self) {
        let _state = self.lock();
        self.cancelled.store(true, Ordering::Relaxed);
        self.turn_freed.notify_all();
    }

    /// How many of the job's threads may compute from now on; none pauses it. Unlimited at first.
    pub fn allow_threads(&self, threads: usize) {
        self.lock().allowed = Some(threads);
        self.turn_freed.notify_all();
    }

    pub fn progress(&self) -> Progress {
        self.lock().progress.clone()
    }

    /// The metrics so far.
    pub fn metrics(&self) -> Metrics {
        let state = self.lock();
        let seconds = |index: usize| {
            let running = state.current.filter(|current| current.0 == index).map(|current| current.1.elapsed());
            (state.steps[index].time + running.unwrap_or_default()).as_secs_f64()
        };
        let average = |sum: u64, lps: u64| if lps == 0 { 0.0 } else { sum as f64 / lps as f64 };
        let phase = |is_phase1: bool| {
            let steps = || state.steps.iter().enumerate().filter(|(_, step)| step.is_phase1 == is_phase1);
            let lps = steps().map(|(_, step)| step.tally.lps).sum();
            let lp_size_avg = average(steps().map(|(_, step)| step.tally.size_sum).sum(), lps);
            Phase { lps, lp_size_avg, seconds: steps().fold(0.0, |sum, (index, _)| sum + seconds(index)) }
        };
        let steps = state.steps.iter().enumerate().map(|(index, StepLog { name, tally, .. })| Step {
            name: name.clone(),
            lps: tally.lps,
            lp_size_avg: average(tally.size_sum, tally.lps),
            lp_size_max: tally.size_max,
            pivots: tally.pivots,
            scans: tally.scans,
            fallbacks: tally.fallbacks,
            seconds: seconds(index),
        });
        let phase1 = phase(true);
        let phase2 = phase(false);
        let frontier_size = state.progress.frontier_size;
        Metrics {
            frontier_size: frontier_size as usize,
            density: average(frontier_size, state.metrics.units as u64),
            serial_seconds: (phase1.seconds + phase2.seconds - state.parallel.as_secs_f64()).max(0.0),
            phase1,
            phase2,
            steps: steps.collect(),
            ..state.metrics.clone()
        }
    }

    pub(crate) fn edit_metrics(&self, edit: impl FnOnce(&mut Metrics)) {
        edit(&mut self.lock().metrics);
    }

    pub(crate) fn edit_progress(&self, edit: impl FnOnce(&mut Progress)) {
        edit(&mut self.lock().progress);
    }

    /// Ends the current step and begins the named one. A name that comes again, as for each
    /// period of a panel, adds to its earlier figures.
    pub(super) fn begin_step(&self, name: &str, is_phase1: bool, total: usize) {
        self.end_step();
        let mut state = self.lock();
        let index = state.steps.iter().position(|step| step.name == name).unwrap_or_else(|| {
            state.steps.push(StepLog { name: name.into(), is_phase1, ..StepLog::default() });
            state.steps.len() - 1
        });
        state.current = Some((index, Instant::now()));
        state.progress.step = name.into();
        state.progress.done = 0;
        state.progress.total = total as u64;
    }

    pub(crate) fn end_step(&self) {
        let mut state = self.lock();
        if let Some((index, began)) = state.current.take() {
            state.steps[index].time += began.elapsed();
        }
    }

    pub(super) fn add_parallel_time(&self, time: Duration) {
        self.lock().parallel += time;
    }

    /// Blocks until fewer threads are computing than are allowed, or the job is cancelled.
    pub(super) fn take_turn(&self) -> Turn<'_> {
        self.wait_for_turn(self.lock());
        Turn(self)
    }

    fn wait_for_turn(&self, state: MutexGuard<State>) {
        let is_full =
            |state: &mut State| state.allowed.is_some_and(|allowed| state.working >= allowed) && !self.is_cancelled();
        self.turn_freed.wait_while(state, is_full).unwrap_or_else(PoisonError::into_inner).working += 1;
    }

    /// Ignores poisoning: the state holds only counts, which stay usable after a panic.
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Watcher for Monitor {
    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// Counts the work, and pauses this thread if more threads are computing than are now allowed.
    fn report(&self, tally: &Tally) {
        let mut state = self.lock();
        state.count(tally);
        if state.allowed.is_some_and(|allowed| state.working > allowed) {
            state.working -= 1;
            self.wait_for_turn(state);
        }
    }
}

impl State {
    fn count(&mut self, tally: &Tally) {
        let Some((index, _)) = self.current.filter(|_| tally.lps > 0) else { return };
        let step = &mut self.steps[index];
        step.tally.add(tally);
        self.progress.lps += tally.lps;
        let growth = &mut self.metrics.growth;
        let lps = self.progress.lps;
        if !step.is_phase1 {
            return;
        }
        // The curve always ends at the latest count. Its last point is replaced until that is `growth_stride` LPs past
        // the point before it.
        if matches!(growth[..], [.., before, last] if last.lps < before.lps + self.growth_stride) {
            growth.pop();
        }
        growth.push(GrowthPoint { lps, lp_size: tally.size_max });
        if growth.len() >= MAX_GROWTH_POINTS {
            self.growth_stride = 2 * lps / MAX_GROWTH_POINTS as u64;
            *growth = growth.iter().copied().skip(1).step_by(2).collect();
        }
    }
}
