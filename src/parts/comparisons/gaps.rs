//! Warnings about productivity indices that do not exist: how many, whose, and why.

use crate::dea::{Score, Status};
use crate::parts::assessor::Assessor;
use crate::parts::observations::Period;
use crate::problem::Warning;
use crate::wording::{EXAMPLES, examples, quoted, shortened};

pub const INFEASIBLE_INDEX: &str = "infeasible_index";
pub const UNDEFINED_INDEX: &str = "undefined_index";

/// What an index says of its results with each status.
pub struct Reasons {
    pub infeasible: Reason,
    pub unbounded: Reason,
}

pub struct Reason {
    /// That of the warning.
    pub code: &'static str,
    pub why: &'static str,
    /// Empty, or a sentence with a space before it.
    pub remedy: &'static str,
}

/// For an index that holds each row against the other period's technology.
pub const OUTSIDE_THE_OTHER_PERIOD: Reason = Reason {
    code: INFEASIBLE_INDEX,
    why: "The unit's row of one period is like nothing that the other period's units can be combined into, so its LP \
        there has no solution.",
    remedy: " `pool: global` has no such gaps.",
};

#[derive(Default)]
pub struct Gaps {
    total: usize,
    infeasible: Gap,
    undefined: Gap,
}

/// The indices that are missing for one reason.
#[derive(Default)]
struct Gap {
    count: usize,
    units: Vec<String>,
    /// A column that is all zero in a period where some are missing.
    cause: Option<String>,
}

impl Gaps {
    /// Takes the indices between two periods.
    pub fn count(&mut self, assessor: &Assessor, two: &[Period], scores: &[Score]) {
        self.total += scores.len();
        for (gap, status) in [(&mut self.infeasible, Status::Infeasible), (&mut self.undefined, Status::Unbounded)] {
            let before = gap.count;
            for score in scores.iter().filter(|score| score.status == status) {
                gap.count += 1;
                if gap.units.len() < EXAMPLES {
                    let name = quoted(&assessor.observations.source.name(score.unit));
                    gap.units.push(format!("{name} in {}", shortened(&two[1].label)));
                }
            }
            if gap.count > before && gap.cause.is_none() {
                gap.cause = empty_column(assessor, two);
            }
        }
    }

    pub fn into_warnings(self, reasons: Reasons) -> impl Iterator<Item = Warning> {
        let gaps = [(self.infeasible, reasons.infeasible), (self.undefined, reasons.unbounded)];
        gaps.into_iter().filter(|(gap, _)| gap.count > 0).map(move |(gap, Reason { code, why, remedy })| {
            let (count, units) = (gap.count, examples(gap.units, gap.count));
            let (verb, cause) = (if count == 1 { "does" } else { "do" }, gap.cause.unwrap_or_default());
            Warning::new(
                code,
                format!("{count} of the {} indices {verb} not exist: {units}. {why}{cause}{remedy}", self.total),
            )
        })
    }
}

fn empty_column(assessor: &Assessor, two: &[Period]) -> Option<String> {
    let source = &assessor.observations.source;
    let is_empty = |values: &[f64], period: &Period| period.rows.iter().all(|&row| values[row as usize] == 0.0);
    source.values.iter().zip(&source.columns).find_map(|(values, &column)| {
        let empty =
            two.iter().position(|period| is_empty(values, period)).filter(|&at| !is_empty(values, &two[1 - at]))?;
        let [empty, other] = [empty, 1 - empty].map(|at| shortened(&two[at].label));
        Some(format!(
            " Column {} is zero for every unit in {empty}, but not in {other}.",
            quoted(source.column_name(column))
        ))
    })
}
