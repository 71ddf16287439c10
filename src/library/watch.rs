//! Following an analysis from another thread.

use std::sync::Arc;

use crate::dea::Monitor;

/// Shows how far one run of an analysis is, and can cancel it. Its clones watch the same run.
#[derive(Clone, Debug, Default)]
pub struct Watch(Arc<Monitor>);

/// How far a run is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The name of the current step; empty before the first.
    pub step: String,
    /// How much of that step is done.
    pub done: u64,
    /// How much there is to do in that step.
    pub total: u64,
    /// The LPs solved in all steps so far.
    pub lps: u64,
}

impl Watch {
    /// A watch for a run that has not begun.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the run end within about a second, with an error whose code is `cancelled`.
    pub fn cancel(&self) {
        self.0.cancel();
    }

    /// The progress so far.
    pub fn progress(&self) -> Progress {
        let crate::dea::Progress { step, done, total, lps, .. } = self.0.progress();
        Progress { step, done, total, lps }
    }

    pub(crate) fn monitor(&self) -> &Monitor {
        &self.0
    }
}
