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
use super::{Inference, Reads};
use crate::dea::Rts;
use crate::dea::procedures::Method;
use crate::parts::assessor::Assessor;
use crate::parts::comparisons::Pooling;
use crate::parts::measure::Effort;
use crate::parts::observations::{Observations, rows_of};
use crate::parts::setup::Setup;
use crate::problem::{Code, Problem, Warning};
use crate::wording::{EXAMPLES, agreeing, examples, shortened};

/// Half of fewer units than this is no frontier to learn from.
const MIN_UNITS: usize = 10;

/// The rows that span one technology.
struct Pool<'a> {
    /// Its place among the job's periods, unless all are pooled.
    period: Option<usize>,
    rows: &'a [u32],
    /// For a test that [reads](Test::READS) them: the job's efficiencies, by row in ascending order.
    efficiencies: &'a [(u32, f64)],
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

    fn reads(&self) -> Option<Reads> {
        T::READS
    }

    fn other_returns(&self) -> &'static [Rts] {
        T::OTHER_RETURNS
    }

    fn conclude(
        &self,
        assessor: &Assessor,
        efficiencies: &[(u32, f64)],
        warnings: &mut Vec<Warning>,
    ) -> Result<Value, Problem> {
        // The job's own procedure has done its work, and may be a slow one.
        let assessor = Assessor { run: &assessor.run.for_further_frontier(), method: &Method::default(), ..*assessor };
        let periods = &assessor.observations.periods;
        let all = rows_of(periods);
        let pools: Vec<(Option<usize>, &[u32])> = match self.is_pooled {
            true => vec![(None, &all)],
            false => periods.iter().enumerate().map(|(index, period)| (Some(index), &period.rows[..])).collect(),
        };
        let (mut lines, mut doubts) = (Vec::new(), Doubts::default());
        for (period, rows) in pools {
            let label = period.map(|index| &periods[index].label);
            let mut found = Vec::new();
            match self.test.run(&assessor, &Pool { period, rows, efficiencies }, &mut found) {
                Ok(rows) => lines.extend(rows.into_iter().map(|row| Line { period: label.cloned(), row })),
                Err(problem) if problem.code == Code::Cancelled => return Err(problem),
                Err(problem) => {
                    let message = format!("The {} cannot be made. {}", T::NOUN, problem.detail);
                    found.push(Warning::new(&format!("{}_not_made", T::NAME), message));
                }
            }
            found.into_iter().for_each(|warning| doubts.add(warning, label));
        }
        warnings.extend(doubts.into_warnings());
        Ok(json!(lines))
    }
}

/// Warnings, each with the periods that had it in just those words.
#[derive(Default)]
struct Doubts(Vec<(Warning, Vec<String>)>);

impl Doubts {
    fn add(&mut self, warning: Warning, period: Option<&String>) {
        let period = period.map(|label| shortened(label));
        match self.0.iter_mut().find(|(known, _)| (&known.code, &known.message) == (&warning.code, &warning.message)) {
            Some((_, periods)) => periods.extend(period),
            None => self.0.push((warning, Vec::from_iter(period))),
        }
    }

    /// One warning for each code, with its first few causes.
    fn into_warnings(mut self) -> Vec<Warning> {
        self.0.sort_by(|one, other| one.0.code.cmp(&other.0.code));
        let told = |(warning, periods): &(Warning, Vec<String>)| match periods.len() {
            0 => warning.message.clone(),
            count => {
                format!("In {} {}: {}", agreeing(count, "period", "periods"), examples(periods, count), warning.message)
            }
        };
        let joined = |alike: &[(Warning, Vec<String>)]| {
            let rest = (alike.len() > EXAMPLES).then(|| "There are more such cases.".into());
            let messages: Vec<String> = alike.iter().take(EXAMPLES).map(told).chain(rest).collect();
            Warning::new(&alike[0].0.code, messages.join(" "))
        };
        self.0.chunk_by(|one, next| one.0.code == next.0.code).map(joined).collect()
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
