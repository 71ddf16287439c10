//! The option `tests`. Each test is an inference of its own, with a table and a finding.
//!
//! | File | Job |
//! |---|---|
//! | `options` | `tests` and `test_settings` |
//! | `mean`, `index_mean` | An interval for the mean efficiency, or for the mean index |
//! | `scale` | Whether returns to scale are constant, or non-increasing |
//! | `convexity`, `free_disposal` | Whether the technology is convex |
//! | `groups`, `li`, `ranks` | Whether groups differ |
//! | `jackknife` | The estimate of bias that several of them need |
//! | `verdicts` | What their tables and findings share |
//!
//! A test runs on each pool alone. Where it cannot be made, a warning says why, and the job keeps its scores.

mod convexity;
mod free_disposal;
mod groups;
mod index_mean;
mod jackknife;
mod li;
mod mean;
mod options;
mod ranks;
mod scale;
mod verdicts;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

pub use self::convexity::CONVEXITY;
pub use self::groups::GROUPS;
pub use self::mean::MEAN;
pub use self::options::declare as declare_options;
pub use self::scale::SCALE;
use super::{Earlier, Inference, Reads};
use crate::dea::Rts;
use crate::dea::procedures::Method;
use crate::parts::assessor::Assessor;
use crate::parts::comparisons::Pooling;
use crate::parts::measure::Effort;
use crate::parts::observations::{Observations, rows_of};
use crate::parts::period_warnings::PeriodWarnings;
use crate::parts::setup::Setup;
use crate::problem::{Code, Problem, Warning};

/// Half of fewer units than this is no frontier to learn from.
const MIN_UNITS: usize = 10;

/// The rows that span one technology.
struct Pool<'a> {
    /// Its place among the job's periods, unless all are pooled.
    period: Option<usize>,
    rows: &'a [u32],
    /// Of the whole job, and not of this pool alone.
    earlier: &'a Earlier<'a>,
}

trait Test: Sync {
    /// One line of its table.
    type Row: Serialize;

    /// The name of its conclusion, table, finding and step.
    const NAME: &'static str;
    /// What a message calls it.
    const NOUN: &'static str;
    const READS: Option<Reads> = None;
    const OTHER_RETURNS: &'static [Rts] = &[];
    const MOVES_UNITS: bool = false;

    fn prepare(&mut self, _: &Observations) -> Result<(), Problem> {
        Ok(())
    }

    fn effort(&self, units: usize) -> Effort;

    /// An error is the reason why the test cannot be made on this pool.
    fn run(&self, assessor: &Assessor, pool: &Pool, warnings: &mut Vec<Warning>) -> Result<Vec<Self::Row>, Problem>;
}

/// A line as it is stored. A conclusion is a list of them.
#[derive(Serialize, Deserialize)]
struct Line<Row> {
    period: Option<String>,
    #[serde(flatten)]
    row: Row,
}

struct OnEachPool<T> {
    test: T,
    is_pooled: bool,
}

fn on_each_pool(setup: &Setup, test: impl Test + 'static) -> Box<dyn Inference> {
    Box::new(OnEachPool {
        test,
        is_pooled: setup.source.period.is_none() || Pooling::of(&setup.settings) == Pooling::All,
    })
}

impl<T: Test> Inference for OnEachPool<T> {
    fn prepare(&mut self, observations: &Observations) -> Result<Vec<Warning>, Problem> {
        self.test.prepare(observations).map(|()| Vec::new())
    }

    fn effort(&self, units: usize) -> Effort {
        self.test.effort(units)
    }

    fn moves_units(&self) -> bool {
        T::MOVES_UNITS
    }

    fn reads(&self) -> Option<Reads> {
        T::READS
    }

    fn other_returns(&self) -> &'static [Rts] {
        T::OTHER_RETURNS
    }

    fn conclude(&self, assessor: &Assessor, earlier: &Earlier, warnings: &mut Vec<Warning>) -> Result<Value, Problem> {
        // The job's own procedure has done its work, and may be a slow one.
        let assessor = Assessor { run: &assessor.run.for_further_frontier(), method: &Method::default(), ..*assessor };
        let periods = &assessor.observations.periods;
        let all = rows_of(periods);
        let pools: Vec<(Option<usize>, &[u32])> = match self.is_pooled {
            true => vec![(None, &all)],
            false => periods.iter().enumerate().map(|(index, period)| (Some(index), &period.rows[..])).collect(),
        };
        let (mut lines, mut doubts) = (Vec::new(), PeriodWarnings::default());
        for (period, rows) in pools {
            let label = period.map(|index| &periods[index].label);
            let mut found = Vec::new();
            let attempt = self.test.run(&assessor, &Pool { period, rows, earlier }, &mut found);
            let explain = |reason: &str| {
                Warning::new(&format!("{}_not_made", T::NAME), format!("The {} cannot be made. {reason}", T::NOUN))
            };
            let rows = made_or_warned(attempt, &mut found, explain)?.unwrap_or_default();
            lines.extend(rows.into_iter().map(|row| Line { period: label.cloned(), row }));
            doubts.add(label.map_or("", String::as_str), found);
        }
        warnings.extend(doubts.merged());
        Ok(json!(lines))
    }
}

/// What was made, or else nothing and the warning that `explain` makes of the reason. A cancelled job ends all the same.
fn made_or_warned<T>(
    attempt: Result<T, Problem>,
    warnings: &mut Vec<Warning>,
    explain: impl FnOnce(&str) -> Warning,
) -> Result<Option<T>, Problem> {
    match attempt {
        Err(problem) if problem.code == Code::Cancelled => Err(problem),
        attempt => Ok(attempt.map_err(|problem| warnings.push(explain(&problem.detail))).ok()),
    }
}

fn not_made(reason: impl Into<String>) -> Problem {
    Problem::new(Code::UnusableData, reason)
}

/// Refuses distances δ = 1 / efficiency that are too few, or all 1.
fn require_inefficiency(distances: &[f64]) -> Result<(), Problem> {
    require_units(distances.len())?;
    match distances.iter().any(|&distance| distance > 1.0) {
        true => Ok(()),
        false => Err(not_made(
            "Every unit is efficient, so there is nothing to learn from. Use more units or fewer columns.",
        )),
    }
}

fn require_units(count: usize) -> Result<(), Problem> {
    if count < MIN_UNITS { Err(not_made(format!("It needs at least {MIN_UNITS} units with a score."))) } else { Ok(()) }
}
