//! What leaving units out finds: the one that the other scores hang on most.

use super::{FIELDS, SWITCH};
use crate::parts::comparisons::not_peers;
use crate::parts::evidence::ranking::{self, figure_of};
use crate::parts::evidence::{Attribute, FinishedJob, FullName, ResultTable};
use crate::parts::exhibit::{Exhibit, Exhibits, Finding, InWorkbook, Rank};
use crate::problem::Problem;
use crate::wording::numbers::{amount, counted};
use crate::wording::shortened;

const NAME: &str = "influence";
const TITLE: &str = "Influential units";

pub fn declare() -> Exhibits {
    let table = Exhibit::table(NAME, TITLE, Rank::Addition, |job, _| table(job)).in_workbook(InWorkbook::Nowhere);
    Exhibits {
        findings: vec![Exhibit::finding(NAME, TITLE, Rank::Addition, finding).when(SWITCH.is_set())],
        tables: vec![table.when(SWITCH.is_set()).or_else_say("The job has no leverages. That takes `influence`.")],
        ..Exhibits::default()
    }
}

fn field<'a>(job: &FinishedJob, index: usize) -> Attribute<'a> {
    Attribute::field(job, FIELDS[index].name).expect("the job has influence")
}

/// The result with the greatest leverage.
struct Leader {
    id: String,
    full_name: String,
    leverage: f64,
    units_moved: usize,
}

fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let (full_name, [leverage, moved]) = (FullName::new(job), [0, 1].map(|index| field(job, index)));
    let mut leader: Option<Leader> = None;
    job.each_record(|record| {
        if let Some((leverage, moved)) = leverage.number(record).zip(moved.number(record))
            && leader.as_ref().is_none_or(|leader| leverage > leader.leverage)
        {
            let (id, full_name) = (record.id.clone(), full_name.of(record));
            leader = Some(Leader { id, full_name, leverage, units_moved: moved as usize });
        }
    })?;
    let Some(Leader { id, full_name, leverage, units_moved }) = leader else { return Ok(None) };
    let noun = job.row_noun();
    if units_moved == 0 {
        return Ok(Some(Finding::saying([Some(format!("No {noun}'s absence changes the efficiency of another."))])));
    }
    let sentences = [
        format!(
            "No {noun} moves the others' efficiencies more than {}: leaving it out changes {}.",
            shortened(&full_name),
            counted(units_moved, &format!("other {noun}"))
        ),
        format!("Its leverage, the root mean square of the changes in all the others, is {}.", amount(leverage)),
        "A high leverage is no fault in itself, but a slip in that unit's data would mislead the most, so check it first."
            .into(),
    ];
    let rerun = not_peers::suggestion(job, std::slice::from_ref(&id), &shortened(&id))?;
    Ok(Some(Finding::saying(sentences.map(Some)).with_tables(&[NAME]).suggesting(rerun)))
}

fn table<'a>(job: &FinishedJob<'a>) -> Result<ResultTable<'a>, Problem> {
    let fields = [field(job, 0), field(job, 1), Attribute::headline(job), field(job, 2), field(job, 3)];
    let note = "The first two figures are what a unit's absence does to the others. The critical peer is the one whose \
        absence raises the unit's own efficiency most.";
    ranking::by_result(job, "Leverage and critical peers".into(), fields.map(figure_of).into())
        .with_note(note)
        .sorted(Some("-leverage"))
}
