//! The ε and the weights that a job used, whether it gave them or they were found.

use super::{EPSILON, OUTPUT_EPSILON, WEIGHTS};
use crate::parts::evidence::{Entry, FinishedJob, Header, ResultTable, VariableRole};
use crate::parts::exhibit::{Exhibit, Exhibits, Finding, Rank};
use crate::parts::measures::by_variable::ByVariable;
use crate::problem::Problem;
use crate::wording::listed;
use crate::wording::numbers::{Style, ratio};

const NAME: &str = "ebm_parameters";
const TITLE: &str = "Epsilon and the weights";

pub fn declare() -> Exhibits {
    Exhibits {
        findings: vec![Exhibit::finding(NAME, TITLE, Rank::Context, finding)],
        tables: vec![Exhibit::table(NAME, TITLE, Rank::Context, |job, _| Ok(table(job)))],
        ..Exhibits::default()
    }
}

/// One column of a side that is measured.
struct Parameters<'a> {
    column: &'a str,
    side: VariableRole,
    epsilon: f64,
    weight: f64,
}

fn parameters<'a>(job: &FinishedJob<'a>) -> Vec<Parameters<'a>> {
    let settings = job.calibrated_settings();
    let Some(ByVariable::ByName(weights)) = settings.get(WEIGHTS) else { return Vec::new() };
    let of_variable = |(variable, column): (usize, &'a String)| {
        let side = job.role_of(variable);
        let epsilon = settings.get(OUTPUT_EPSILON).filter(|_| side == VariableRole::Output).or(settings.get(EPSILON))?;
        Some(Parameters { column, side, epsilon, weight: *weights.get(column)? })
    };
    job.layout().variables.iter().enumerate().filter_map(of_variable).collect()
}

fn table<'a>(job: &FinishedJob<'a>) -> ResultTable<'a> {
    let columns = vec![
        Header::new("column", "Column", Style::Name),
        Header::new("side", "Side", Style::Word),
        Header::new("epsilon", "Epsilon", Style::Ratio),
        Header::new("weight", "Weight", Style::Ratio),
    ];
    let row = |Parameters { column, side, epsilon, weight }| {
        vec![Entry::text(column), Entry::text(side.noun()), Entry::Number(epsilon), Entry::Number(weight)]
    };
    ResultTable::of_rows(TITLE, columns, parameters(job).into_iter().map(row).collect())
        .with_note("A side's columns share one epsilon, and their weights sum to 1.")
}

fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let mut sides = parameters(job);
    sides.dedup_by_key(|it| it.side);
    let values = sides.iter().map(|it| format!("{} for the {}s", ratio(it.epsilon), it.side.noun()));
    let reading = "At 0 a side counts only by how far all its columns can change in proportion, and at 1 by each column's own \
        change.";
    let free = (sides.len() == 1 && sides[0].epsilon > 0.0).then(|| {
        "A target may be worse than the unit's own value in one column if that gains more in another, so a unit that no \
         other beats in every column can still score below 1."
            .into()
    });
    let answer = format!("Epsilon is {}.", listed(values, "and"));
    Ok(Some(Finding::saying([Some(answer), Some(reading.into()), free]).with_tables(&[NAME])))
}
