//! What a comparison finds beside its results: the frontier, and doubts that came up on the way.

use crate::dea::FrontierKind;
use crate::parts::envelope::Envelope;
use crate::problem::Warning;
use crate::wording::{EXAMPLES, counted, examples, shortened};

pub struct Compared {
    pub kind: FrontierKind,
    /// From 0, in no order, and more than once if on several frontiers.
    rows: Vec<u32>,
    doubts: Vec<Doubt>,
}

/// Like warnings, as one.
struct Doubt {
    first: Warning,
    /// The labels of the first few periods that had it.
    periods: Vec<String>,
    count: usize,
}

impl Default for Compared {
    fn default() -> Self {
        Self { kind: FrontierKind::Frame, rows: Vec::new(), doubts: Vec::new() }
    }
}

impl Compared {
    pub fn keep_frontier(&mut self, envelope: &Envelope) {
        self.kind = envelope.frontier.kind;
        self.rows.extend(envelope.frontier_rows());
    }

    /// `period` is empty for warnings about the whole job.
    pub fn warn(&mut self, period: &str, warnings: impl IntoIterator<Item = Warning>) {
        for warning in warnings {
            let index = self.doubts.iter().position(|doubt| doubt.first.code == warning.code).unwrap_or_else(|| {
                self.doubts.push(Doubt { first: warning, periods: Vec::new(), count: 0 });
                self.doubts.len() - 1
            });
            let doubt = &mut self.doubts[index];
            doubt.count += 1;
            if !period.is_empty() && doubt.periods.len() < EXAMPLES {
                doubt.periods.push(shortened(period));
            }
        }
    }

    /// The rows that are on any frontier, in ascending order, and the warnings.
    pub fn finish(mut self) -> (Vec<u32>, Vec<Warning>) {
        self.rows.sort_unstable();
        self.rows.dedup();
        let merged = |Doubt { first, periods, count }| match &periods[..] {
            [] => first,
            [only] => first.prefixed(&format!("In period {only}: ")),
            _ => first.prefixed(&format!("In {} ({}): ", counted(count, "period"), examples(periods, count))),
        };
        (self.rows, self.doubts.into_iter().map(merged).collect())
    }
}
