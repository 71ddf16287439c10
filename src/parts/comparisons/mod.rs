//! Comparisons: which rows span the technology for which, and how scores combine.
//!
//! A job has one [`Comparison`]: [`pools`] gives each row its score, and [`malmquist`] each change from
//! one period to the next. The [`SUPPLEMENTS`] compare a unit with a further technology.

pub(super) mod exclusion;
mod findings;
mod gaps;
mod groups;
pub(super) mod malmquist;
mod panel;
pub(super) mod pools;
mod scale;
mod tiers;

pub use findings::Findings;
pub use groups::GROUP;

use super::assessor::Assessor;
use super::measure::{Contents, Effort};
use super::observations::Observations;
use super::supplement::{Declaration, Supplement};
use crate::dea::{Rts, Score};
use crate::problem::{Problem, Warning};

pub(super) const SUPPLEMENTS: &[Declaration] = &[scale::SCALE, groups::GROUPS, tiers::TIERS];

/// Takes results on any thread. Their units and peers are rows. A row can have several, which the
/// number puts in order.
pub type Sink<'a> = &'a (dyn Fn(Vec<Score>, u32) + Sync);

/// What a job wants of its comparison.
pub struct Report<'a> {
    /// False where the frontier is all.
    pub has_scores: bool,
    pub is_full: bool,
    pub supplements: &'a [Box<dyn Supplement + 'a>],
    pub sink: Sink<'a>,
}

pub trait Comparison: Sync {
    /// Whether it needs the periods in their order in time.
    fn needs_order(&self) -> bool;

    /// Looks at the rows before any work is done, and says what is doubtful about them.
    fn prepare(&mut self, observations: &Observations) -> Result<Vec<Warning>, Problem>;

    /// How many rows span each of its technologies, with the label of the period if one alone does.
    fn spanning<'a>(&self, observations: &'a Observations) -> Vec<(usize, &'a str)> {
        observations.periods.iter().map(|period| (period.rows.len(), &period.label[..])).collect()
    }

    /// What a result holds, given what a score does.
    fn contents(&self, scores: Contents) -> Contents;

    /// Whether a row of this period, by its label, would have had a result had it not been left out.
    fn reports_period(&self, _label: &str, _: &Observations) -> bool {
        true
    }

    /// Returns to scale that it uses beside the job's own, and which the data must therefore suit.
    fn other_returns(&self) -> &'static [Rts] {
        &[]
    }

    /// Its `passes` are how often each row is scored.
    fn effort(&self) -> Effort;

    /// The most results that a row has.
    fn results_per_row(&self) -> usize {
        1
    }

    fn run(&self, assessor: &Assessor, report: &Report) -> Result<Findings, Problem>;
}
