//! The options that say which periods span a technology together.

use std::ops::Range;

use crate::options::choice;
use crate::parts::declare::{Key, Section, Settings};

choice! {
    /// Which periods span the technology that a row is scored against.
    Pool {
        /// Its own period.
        Own = "Its own period",
        /// All periods.
        Global = "All periods (global)",
        /// Its own period and all earlier ones.
        Sequential = "Its own and earlier periods (sequential)",
        /// For a productivity index: the two periods that it compares.
        Biennial = "The two periods compared (biennial)",
    }
}

pub const POOL: Key<Pool> =
    Key::new(Section::Comparison, "pool", "Compare each row with", "Which periods span the technology for a row.");

pub const WINDOW: Key<usize> = Key::new(
    Section::Comparison,
    "window",
    "Window of periods",
    "Score each row within each run of this many consecutive periods that holds it.",
)
.bounded(&[("minimum", 1.0)]);

/// Which periods span each of a job's technologies.
#[derive(Clone, Copy, PartialEq)]
pub enum Pooling {
    /// Each run of this many.
    Runs(usize),
    /// Each period and all before it.
    Sequential,
    All,
}

impl Pooling {
    /// For each technology of this many periods: those that span it, and those that are scored against it. Where the two
    /// differ, the pool is the one before it and the scored periods.
    pub fn pools(self, periods: usize) -> Vec<(Range<usize>, Range<usize>)> {
        match self {
            Self::Runs(width) => (width..=periods).map(|end| (end - width..end, end - width..end)).collect(),
            Self::Sequential => (0..periods).map(|last| (0..last + 1, last..last + 1)).collect(),
            Self::All => vec![(0..periods, 0..periods)],
        }
    }

    pub fn of(settings: &Settings) -> Self {
        match settings.get(POOL).unwrap_or_default() {
            Pool::Global => Self::All,
            Pool::Sequential => Self::Sequential,
            Pool::Biennial => Self::Runs(2),
            Pool::Own => Self::Runs(settings.get(WINDOW).unwrap_or(1)),
        }
    }
}
