//! The one link between running work and whoever watches it.

use super::Metrics;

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
pub struct Monitor {}

impl Monitor {
    /// Makes the work end with `Code::Cancelled` within moments, paused or not.
    pub fn cancel(&self) {}

    /// How many of the job's threads may compute from now on; none pauses it. Unlimited at first.
    pub fn allow_threads(&self, threads: usize) {}

    pub fn progress(&self) -> Progress {
        Progress::default()
    }

    /// The metrics so far.
    pub fn metrics(&self) -> Metrics {
        Metrics::default()
    }
}
