//! A comparison or an inference that adds fields to each score, or to each change of an index.

use super::assessor::Assessor;
use super::declare::{Field, Settings};
use super::decomposition::Transition;
use super::envelope::Cohort;
use super::measure::Effort;
use super::observations::Observations;
use super::part::Part;
use super::setup::Setup;
use crate::dea::{Rts, Score};
use crate::problem::{Problem, Warning};

/// A supplement's registration.
pub struct Declaration {
    pub declare: fn() -> Part,
    /// Gives `None` for a job that does not ask for it.
    pub build: for<'a> fn(&mut Setup<'a>) -> Built<'a>,
}

pub type Built<'a> = Result<Option<Box<dyn Supplement + 'a>>, Problem>;

/// Appends a supplement's fields to the extras of a score, and the scores that prove them to its distances.
pub type Extend<'a> = Box<dyn Fn(&mut Score) + Sync + 'a>;

pub trait Supplement: Sync {
    fn fields(&self) -> &'static [Field];

    /// What is doubtful about it with the job's columns, before any work is done.
    fn doubts(&self, _: &Observations) -> Option<Warning> {
        None
    }

    /// Does its work for a cohort, before that is scored. The envelope's sample has every row.
    fn prepare<'a>(
        &'a self,
        assessor: &Assessor<'a>,
        cohort: Cohort,
        warnings: &mut Vec<Warning>,
    ) -> Result<Extend<'a>, Problem>;

    /// Its way through a sequential pool, if it has one that does not need every earlier row.
    fn follower(&self) -> Option<Box<dyn Follower + '_>> {
        None
    }

    /// Whether it can work on a cohort that does not help to span the technology. If not, such units get nulls.
    fn serves_outsiders(&self) -> bool {
        false
    }

    /// Whether it makes samples of its own with [`Measure::movable`](super::measure::Measure::movable).
    fn moves_units(&self) -> bool {
        false
    }

    /// For this many units.
    fn effort(&self, units: usize) -> Effort;

    /// Returns to scale that it uses beside the job's own, and which the data must therefore suit.
    fn other_returns(&self) -> &'static [Rts] {
        &[]
    }
}

/// A supplement that is given the periods of a sequential pool in turn, and keeps what it needs of each.
pub trait Follower {
    /// As [`Supplement::prepare`]. The cohort's units are all the rows that are new.
    fn prepare_next<'a>(
        &'a mut self,
        assessor: &Assessor<'a>,
        cohort: Cohort,
        warnings: &mut Vec<Warning>,
    ) -> Result<Extend<'a>, Problem>;
}

/// The registration of a [`ChangeSupplement`].
pub struct ChangeDeclaration {
    pub declare: fn() -> Part,
    /// Gives `None` for a job that does not ask for it.
    pub build: fn(&Settings) -> Option<Box<dyn ChangeSupplement>>,
}

pub trait ChangeSupplement: Sync {
    fn fields(&self) -> &'static [Field];

    /// Appends its fields to the `changes` of one pair of periods.
    fn extend(
        &self,
        assessor: &Assessor,
        transition: &Transition,
        changes: &mut [Score],
        warnings: &mut Vec<Warning>,
    ) -> Result<(), Problem>;

    /// Whether it makes samples of its own with [`Measure::movable`](super::measure::Measure::movable).
    fn moves_units(&self) -> bool {
        false
    }

    /// For this many units.
    fn effort(&self, units: usize) -> Effort;
}
