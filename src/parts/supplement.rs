//! A comparison or an inference that adds fields to each score.

use super::assessor::Assessor;
use super::declare::Field;
use super::envelope::Cohort;
use super::measure::Effort;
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

    /// Does its work for a cohort, before that is scored. The envelope's sample has every row.
    fn prepare<'a>(
        &'a self,
        assessor: &Assessor<'a>,
        cohort: Cohort,
        warnings: &mut Vec<Warning>,
    ) -> Result<Extend<'a>, Problem>;

    /// For this many units.
    fn effort(&self, units: usize) -> Effort;

    /// Returns to scale that it uses beside the job's own, and which the data must therefore suit.
    fn other_returns(&self) -> &'static [Rts] {
        &[]
    }
}
