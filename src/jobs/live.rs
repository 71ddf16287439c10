//! A job that has not ended, as its run and its watchers share it.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use tokio::sync::watch;

use crate::dea::{Monitor, Progress};
use crate::store::{Job, JobProgress, Labels, now};

pub struct Live {
    pub monitor: Monitor,
    job: watch::Sender<Job>,
    /// The first reason given is the one that counts.
    stop: OnceLock<Stop>,
    paused: AtomicBool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Stop {
    Cancel,
    TimeLimit,
    Shutdown,
}

impl Live {
    pub fn new(job: Job) -> Self {
        Self { monitor: Monitor::default(), job: watch::Sender::new(job), stop: OnceLock::new(), paused: false.into() }
    }

    pub fn job(&self) -> Job {
        self.job.borrow().clone()
    }

    /// Looks at the job without copying it.
    pub fn inspect<T>(&self, look: impl FnOnce(&Job) -> T) -> T {
        look(&self.job.borrow())
    }

    /// The labels stay as they are, since its owner may have changed them after `job` was copied.
    pub fn publish(&self, mut job: Job) {
        self.job.send_modify(|published| {
            job.relabel(std::mem::take(&mut published.labels));
            *published = job;
        });
    }

    pub fn relabel(&self, labels: Labels) {
        self.job.send_modify(|job| job.relabel(labels));
    }

    pub fn watch(&self) -> watch::Receiver<Job> {
        self.job.subscribe()
    }

    /// Publishes the engine's progress if it has moved. Returns the LPs solved since the last call.
    pub fn refresh_progress(&self) -> u64 {
        let Progress { step, done, total, lps, frontier_size, .. } = self.monitor.progress();
        let mut solved = 0;
        self.job.send_if_modified(|Job { progress: old, .. }| {
            let moved = !step.is_empty() && (&step, done, total, lps) != (&old.step, old.done, old.total, old.lps);
            if moved {
                solved = lps.saturating_sub(old.lps);
                *old = JobProgress { step, done, total, lps, frontier_size, updated_at: now() };
            }
            moved
        });
        solved
    }

    pub fn stop(&self, reason: Stop) {
        self.stop.get_or_init(|| reason);
        self.monitor.cancel();
    }

    pub fn stop_reason(&self) -> Option<Stop> {
        self.stop.get().copied()
    }

    pub fn allow_threads(&self, threads: usize) {
        self.paused.store(threads == 0, Ordering::Relaxed);
        self.monitor.allow_threads(threads);
    }

    pub fn is_paused(&self) -> bool {
        self.paused.load(Ordering::Relaxed)
    }
}
