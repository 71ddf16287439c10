//! What the bootstrap of an index finds: which changes stand out from the noise of sampling.

use std::ops::Range;

use super::exhibits::{NAME, TITLE, level};
use super::index::FIELDS;
use super::options::of_an_index;
use crate::parts::evidence::ranking::{self, Figure, figure_of};
use crate::parts::evidence::{Attribute, Entry, FinishedJob, Header, ResultTable};
use crate::parts::exhibit::{Exhibit, Exhibits, Finding, InWorkbook, Rank};
use crate::problem::Problem;
use crate::record::Record;
use crate::wording::numbers::{Style, count, part_of, tied};

const SCALE_PARTS: &str = "scale_change_intervals";
const GROWTH: &str = "growth";
const DECLINE: &str = "decline";

pub fn declare() -> Exhibits {
    // One table of all five values would be too wide to print.
    let tables = [
        Exhibit::table(NAME, TITLE, Rank::Addition, |job, _| Ok(table(job, "Indices and their main parts", 0..3))),
        Exhibit::table(SCALE_PARTS, "Intervals of pure and scale change", Rank::Addition, |job, _| {
            Ok(table(job, "Pure and scale efficiency change", 3..5))
        }),
    ];
    Exhibits {
        findings: vec![Exhibit::finding(NAME, TITLE, Rank::Addition, finding).when(of_an_index())],
        tables: tables.map(|table| table.in_workbook(InWorkbook::Nowhere).when(of_an_index())).into(),
        ..Exhibits::default()
    }
}

fn field<'a>(job: &FinishedJob, name: &str) -> Attribute<'a> {
    Attribute::field(job, name).expect("the job has a bootstrap")
}

/// Reads whether the interval of a value lies above 1, below it, or around it, which is empty text. `None` if there is no
/// interval. Value 0 is the index, and the others are its parts.
fn direction(job: &FinishedJob, value: usize) -> impl Fn(&Record) -> Option<&'static str> + use<> {
    let [low, high] = [0, 1].map(|end| field(job, FIELDS[2 * value + end].name));
    move |record| match (tied(low.number(record)?), tied(high.number(record)?)) {
        (low, _) if low > 1.0 => Some(GROWTH),
        (_, high) if high < 1.0 => Some(DECLINE),
        _ => Some(""),
    }
}

fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let direction = direction(job, 0);
    let (mut all, mut grew, mut fell) = (0, 0, 0);
    job.each_record(|record| {
        let found = direction(record);
        all += usize::from(found.is_some());
        grew += usize::from(found == Some(GROWTH));
        fell += usize::from(found == Some(DECLINE));
    })?;
    if all == 0 {
        return Ok(Some(Finding::saying([Some("No index has an interval.".into())])));
    }
    let whose = if all < job.summary.scored { " that have an interval" } else { "" };
    let caveat = match job.layout().variables.len() {
        2 => {
            "With one input and one output the index rests on no estimate of the frontier, so only its parts are in doubt."
        }
        _ => {
            "In simulations such intervals held the true index less often than they claim, so they overstate how many \
            changes are clear."
        }
    };
    let sentences = [
        format!(
            "Productivity clearly grew in {}{whose}, and clearly fell in {}.",
            part_of(grew, all, "change"),
            if fell == 0 { "none".into() } else { count(fell as u64) }
        ),
        format!("A change is clear where its {} interval leaves out 1.", level(job)),
        caveat.into(),
    ];
    Ok(Some(Finding::saying(sentences.map(Some)).with_tables(&[NAME, SCALE_PARTS])))
}

fn table<'a>(job: &FinishedJob<'a>, subject: &str, values: Range<usize>) -> ResultTable<'a> {
    let columns_of = |value: usize| -> [Figure<'a>; 4] {
        let [low, high] = [0, 1].map(|end| FIELDS[2 * value + end].name);
        let name = low.trim_end_matches("_low");
        let direction = direction(job, value);
        let mark =
            move |record: &Record| direction(record).filter(|it| !it.is_empty()).map_or(Entry::Empty, Entry::text);
        let end = |name, label| (Header::new(name, label, Style::Ratio), figure_of(field(job, name)).1);
        let marked = Header::new(format!("{name}_clear"), "Clear", Style::Word);
        [figure_of(field(job, name)), end(low, "Low"), end(high, "High"), (marked, Box::new(mark))]
    };
    let title = format!("{subject}, with their {} intervals", level(job));
    ranking::by_result(job, title, values.flat_map(columns_of).collect())
        .with_note("Each value is followed by its interval. It is marked as growth or decline if that leaves out 1.")
}
