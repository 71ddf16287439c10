//! Comparisons: which rows span the technology for which, and how scores combine.
//!
//! A job has one [`Comparison`]. That is [`pools`], which gives each row its score, unless its `model` names one of the
//! [`INDICES`], which give each change from one period to the next. The [`SUPPLEMENTS`] compare a unit with a further technology.

pub mod category;
mod compared;
pub mod exclusion;
mod gaps;
mod groups;
mod hicks_moorsteen;
mod index;
mod luenberger;
mod malmquist;
pub mod not_peers;
pub(super) mod panel;
pub(super) mod pooling;
pub(super) mod pools;
mod productivity;
mod scale;
mod skipped_periods;
mod tiers;
pub(super) mod trend;

pub use compared::Compared;
pub use groups::GROUP;
pub(super) use groups::Groups;
pub use pooling::Pooling;

use super::assessor::Assessor;
use super::declare::{Profile, Settings};
use super::measure::{self, Contents, Effort};
use super::observations::Observations;
use super::part::Part;
use super::setup::Setup;
use super::supplement::{self, ChangeSupplement, Supplement};
use crate::dea::{Rts, Score};
use crate::problem::{Problem, Warning};

pub(super) const INDICES: &[Declaration] =
    &[malmquist::MALMQUIST, luenberger::LUENBERGER, hicks_moorsteen::HICKS_MOORSTEEN];
pub(super) const SUPPLEMENTS: &[supplement::Declaration] = &[scale::SCALE, groups::GROUPS, tiers::TIERS];

/// The registration of a comparison that is a `model` of its own, on one of its `measures`.
pub struct Declaration {
    pub profile: Profile,
    pub measures: Measures,
    /// The options that it cannot do without. The catalogue has them before any other part can merely offer them.
    pub demands: fn() -> Part,
    /// Its offers, conflicts and exhibits hold only for jobs that use it.
    pub declare: fn() -> Part,
    /// It is given the job's measure too.
    pub build: for<'a> fn(&mut Setup<'a>, &measure::Declaration) -> Built<'a>,
    /// The returns to scale of a job's frontiers, if they are not those of its `rts`.
    pub own_returns: fn(&Settings) -> Option<Rts>,
}

pub type Built<'a> = Result<Box<dyn Comparison + 'a>, Problem>;

/// Which of the measures with `Ability::Index` an index can be built on. The first of them is its default.
#[derive(Clone, Copy)]
pub enum Measures {
    All,
    /// `or_else` is the refusal of any other.
    Those {
        suit: fn(&Profile) -> bool,
        or_else: &'static str,
    },
    /// The measure of this name, with none of its options. The index takes no `measure`.
    Fixed(&'static str),
}

impl Measures {
    /// Whether a job can name this one as its `measure`.
    pub fn offer(self, measure: &Profile) -> bool {
        match self {
            Self::All => true,
            Self::Those { suit, .. } => suit(measure),
            Self::Fixed(_) => false,
        }
    }
}

/// Takes results on any thread. Their units and peers are rows. A row can have several, which the
/// number puts in order.
pub type Sink<'a> = &'a (dyn Fn(Vec<Score>, u32) + Sync);

/// What a job wants of its comparison.
pub struct Report<'a> {
    /// False where the frontier is all.
    pub has_scores: bool,
    pub is_full: bool,
    pub supplements: &'a [Box<dyn Supplement + 'a>],
    pub change_supplements: &'a [Box<dyn ChangeSupplement>],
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

    fn run(&self, assessor: &Assessor, report: &Report) -> Result<Compared, Problem>;
}
