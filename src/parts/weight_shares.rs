//! The table of each column's share of a unit's weighted inputs or outputs, for the parts that give a job weights.

use super::common::{DETAIL, RTS};
use super::declare::When;
use super::evidence::ranking::{self, Figure};
use super::evidence::{FinishedJob, Header, ResultTable, VariableRole, not_shared};
use super::exhibit::{Exhibit, Exhibits, Rank};
use crate::dea::{Detail, Rts};
use crate::problem::Problem;
use crate::record::Record;
use crate::wording::numbers::Style;

/// `when` says which of a part's jobs have weights, if they are at full detail on a convex technology.
pub fn exhibits(when: When) -> Exhibits {
    let table = Exhibit::table("weight_shares", "Shares of the weights", Rank::Detail, |job, _| table(job))
        .when(When::all([when, DETAIL.is(Detail::Full), !RTS.is(Rts::Fdh)]))
        .showing_data()
        .or_else_say("The job has no weights. That takes `detail: full`, and a model that has them.");
    Exhibits { tables: vec![table], ..Exhibits::default() }
}

/// vᵢxᵢ / v·x for an input, and uᵣyᵣ / u·y for an output. A bad output counts with the inputs, as it does in the LP.
fn table<'a>(job: &FinishedJob<'a>) -> Result<ResultTable<'a>, Problem> {
    let values = job.actual_values().ok_or_else(|| not_shared("This table"))?;
    let is_output = |variable: usize| job.role_of(variable) == VariableRole::Output;
    let figure = |(variable, name): (usize, &String)| -> Figure<'a> {
        let is_beside = |&(other, _): &(usize, _)| is_output(other) == is_output(variable);
        let side: Vec<(usize, &[f64])> = values.iter().copied().enumerate().filter(is_beside).collect();
        let own = (variable, values[variable]);
        let share = move |record: &Record| {
            let worth = |&(variable, column): &(usize, &[f64])| {
                Some(record.weights.get(variable)? * column[record.row as usize - 1])
            };
            let total = side.iter().map(worth).sum::<Option<f64>>().filter(|&total| total > 0.0);
            worth(&own).zip(total).map(|(own, total)| own / total + 0.0).into()
        };
        (Header::new(name, name, Style::Share), Box::new(share))
    };
    let figures = job.layout().variables.iter().enumerate().map(figure).collect();
    let has_bad_outputs = (0..values.len()).any(|variable| job.role_of(variable) == VariableRole::BadOutput);
    let note = format!(
        "{}A side with no positive weighted total has no shares. A unit on the frontier has many valid sets of weights, and \
         this is one.",
        if has_bad_outputs { "Bad outputs count with the inputs. " } else { "" }
    );
    Ok(ranking::by_result(job, "Each column's share of the weighted inputs or outputs".into(), figures).with_note(note))
}
