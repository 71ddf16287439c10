//! The course of the period scores. The overall score is the same in every period, so these take the place of a panel's
//! usual finding, table and plot, whose names they have.

use super::PERIOD_SCORE;
use crate::parts::comparisons::trend::Trend;
use crate::parts::evidence::{Attribute, FinishedJob};
use crate::parts::exhibit::{Exhibit, Exhibits, Finding, InWorkbook, Rank};
use crate::plot::Figure;
use crate::problem::Problem;
use crate::wording::numbers::{ratio, tied};
use crate::wording::shortened;

const TITLE: &str = "The trend over time";
const READING: &str =
    "Each period has its own frontier, so this shows how near the units keep to it, and not their progress.";

pub fn declare() -> Exhibits {
    let table = Exhibit::table("trend", TITLE, Rank::Context, |job, _| Ok(trend(job)?.table("Mean period score")));
    Exhibits {
        findings: vec![Exhibit::finding("periods", "Over time", Rank::Purpose, finding)],
        tables: vec![table.in_workbook(InWorkbook::Chart)],
        plots: vec![Exhibit::plot("trend", TITLE, Rank::Purpose, plot)],
        ..Exhibits::default()
    }
}

fn trend(job: &FinishedJob) -> Result<Trend, Problem> {
    Trend::of_field(job, &Attribute::field(job, PERIOD_SCORE.name).expect("every result has the field"))
}

fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let Trend { periods, lines } = trend(job)?;
    let means: Vec<(&String, f64)> =
        periods.iter().zip(&lines[0].1).filter_map(|(at, mean)| Some((at, (*mean)?))).collect();
    let by_mean = |one: &&(_, f64), other: &&(_, f64)| one.1.total_cmp(&other.1);
    let (Some(lowest), Some(highest)) = (means.iter().min_by(by_mean), means.iter().max_by(by_mean)) else {
        return Ok(None);
    };
    let mut rows_at_best = 0;
    job.each_record(|record| rows_at_best += usize::from(record.score.is_some_and(|score| tied(score) == 1.0)))?;
    let at_best = job.part_of_scored(rows_at_best / means.len(), job.summary.scored / means.len(), "unit");
    let (least, most) = (ratio(lowest.1), ratio(highest.1));
    let course = match least == most {
        true => format!("The mean period score is {least} in every period."),
        false => format!(
            "The mean period score runs from {least}, in {}, to {most}, in {}.",
            shortened(lowest.0),
            shortened(highest.0)
        ),
    };
    let sentences = [
        format!("Over all {} periods together, the score is 1 for {at_best}.", means.len()),
        "Each of a unit's observations has that overall score, and a period score of its own.".into(),
        course,
        READING.into(),
        "Only the overall score is unique: another best solution can split it otherwise among the periods.".into(),
    ];
    Ok(Some(Finding::saying(sentences.map(Some)).with_tables(&["periods", "units"]).with_plot("trend")))
}

fn plot(job: &FinishedJob, _: Option<&str>, width: u32) -> Result<Figure, Problem> {
    Ok(trend(job)?.figure(job, ["Mean period score over time", READING, PERIOD_SCORE.label], width))
}
