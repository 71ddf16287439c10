//! The options that say which periods span a technology together.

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
    pub fn of(settings: &Settings) -> Self {
        match settings.get(POOL).unwrap_or_default() {
            Pool::Global => Self::All,
            Pool::Sequential => Self::Sequential,
            Pool::Biennial => Self::Runs(2),
            Pool::Own => Self::Runs(settings.get(WINDOW).unwrap_or(1)),
        }
    }
}
