//! A plan's `time_limit`, where there is no scheduler to enforce it.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::{Outcome, Plan};
use crate::dea::Monitor;
use crate::problem::{Code, Problem};

/// Often enough for a progress bar to look smooth.
const TICK: Duration = Duration::from_millis(50);

impl Plan<'_> {
    /// As [`Self::run`], until the time is up. Meanwhile another thread calls `tick` every few moments.
    pub fn run_within_limit(&self, monitor: &Monitor, tick: impl Fn() + Send) -> Result<Outcome, Problem> {
        let (started, limit) = (Instant::now(), self.spec.time_limit);
        let passed_limit = move || limit.filter(|&limit| started.elapsed().as_secs_f64() > limit);
        let outcome = std::thread::scope(|scope| {
            // Dropped when the work ends, by a panic too.
            let (_working, ended) = mpsc::channel::<()>();
            scope.spawn(move || {
                while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    if passed_limit().is_some() {
                        monitor.cancel();
                    }
                    tick();
                }
            });
            self.run(monitor)
        });
        outcome.map_err(|problem| match (problem.code, passed_limit()) {
            (Code::Cancelled, Some(limit)) => {
                Problem::new(Code::TimeLimit, format!("The job ran past its time limit of {limit} s."))
            }
            _ => problem,
        })
    }
}
