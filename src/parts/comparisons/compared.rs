//! What a comparison finds beside its results: the frontier, and doubts that came up on the way.

use crate::dea::FrontierKind;
use crate::parts::envelope::Envelope;
use crate::parts::period_warnings::PeriodWarnings;
use crate::problem::Warning;

pub struct Compared {
    pub kind: FrontierKind,
    /// From 0, in no order, and more than once if on several frontiers.
    rows: Vec<u32>,
    warnings: PeriodWarnings,
}

impl Default for Compared {
    fn default() -> Self {
        Self { kind: FrontierKind::Frame, rows: Vec::new(), warnings: PeriodWarnings::default() }
    }
}

impl Compared {
    pub fn keep_frontier(&mut self, envelope: &Envelope) {
        self.kind = envelope.frontier.kind;
        self.rows.extend(envelope.frontier_rows());
    }

    /// `period` is empty for warnings about the whole job.
    pub fn warn(&mut self, period: &str, warnings: impl IntoIterator<Item = Warning>) {
        self.warnings.add(period, warnings);
    }

    /// The rows that are on any frontier, in ascending order, and the warnings.
    pub fn finish(mut self) -> (Vec<u32>, Vec<Warning>) {
        self.rows.sort_unstable();
        self.rows.dedup();
        (self.rows, self.warnings.merged().collect())
    }
}
