//! Warnings about productivity indices that do not exist: how many, whose, and why.

use crate::dea::{Score, Status};
use crate::parts::assessor::Assessor;
use crate::parts::observations::Period;
use crate::problem::Warning;
use crate::wording::{EXAMPLES, examples, quoted, shortened};

pub const INFEASIBLE_INDEX: &str = "infeasible_index";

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

    pub fn into_warnings(self) -> impl Iterator<Item = Warning> {
        let reasons = [
            (
                INFEASIBLE_INDEX,
                self.infeasible,
                "The unit's row of one period is like nothing that the other period's units can be combined into, so its \
                 LP there has no solution.",
                " `pool: global` has no such gaps.",
            ),
            (
                "undefined_index",
                self.undefined,
                "The unit has nothing to scale in one of the two periods, or no efficiency above zero.",
                "",
            ),
        ];
        reasons.into_iter().filter(|reason| reason.1.count > 0).map(move |(code, gap, reason, remedy)| {
            let (count, units) = (gap.count, examples(gap.units, gap.count));
            let (verb, cause) = (if count == 1 { "does" } else { "do" }, gap.cause.unwrap_or_default());
            Warning::new(
                code,
                format!("{count} of the {} indices {verb} not exist: {units}. {reason}{cause}{remedy}", self.total),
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
