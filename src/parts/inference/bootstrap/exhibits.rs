//! What the bootstrap finds: the scores without their bias, and how sure they are.

use super::{FIELDS, SETTINGS, plot};
use crate::parts::evidence::ranking::{self, figure_of};
use crate::parts::evidence::{Attribute, Breakdown, FinishedJob, ResultTable};
use crate::parts::exhibit::{Exhibit, Exhibits, Finding, InWorkbook, Rank};
use crate::problem::Problem;
use crate::wording::numbers::{coverage, ratio};

const NAME: &str = "intervals";
const TITLE: &str = "Confidence intervals";
const LACKING: &str = "The job has no intervals. That takes `bootstrap`.";

pub fn declare() -> Exhibits {
    let table = Exhibit::table(NAME, TITLE, Rank::Contrast, |job, _| Ok(table(job))).in_workbook(InWorkbook::Nowhere);
    let plot = Exhibit::plot(NAME, "Ranked scores with their intervals", Rank::Contrast, |job, _, width| {
        plot::draw(job, &level(job), width)
    });
    Exhibits {
        findings: vec![Exhibit::finding(NAME, TITLE, Rank::Contrast, finding).when(SETTINGS.is_set())],
        tables: vec![table.when(SETTINGS.is_set()).or_else_say(LACKING)],
        plots: vec![plot.when(SETTINGS.is_set()).or_else_say(LACKING)],
        ..Exhibits::default()
    }
}

/// Such as "95%".
fn level(job: &FinishedJob) -> String {
    coverage(job.settings.get(SETTINGS).unwrap_or_default().alpha)
}

fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let whole = Breakdown::new(job, None)?;
    let [Some(bias), Some(corrected), Some(low), Some(high)] = [0, 1, 2, 3].map(|at| whole.mean(FIELDS[at].name))
    else {
        return Ok(None);
    };
    // A unit with an efficiency of zero has no correction, so the plain mean is taken over the same units, by way of the bias.
    let sentences = [
        format!(
            "Corrected for bias, the mean efficiency is {}, against {} as measured.",
            ratio(corrected),
            ratio(corrected + bias)
        ),
        "A sample misses some of the best practice there is, so plain scores are too high.".into(),
        format!("The units' {} intervals are {} wide on average.", level(job), ratio(high - low)),
        "Where two intervals overlap widely, the order of those units is in doubt.".into(),
    ];
    Ok(Some(Finding::saying(sentences.map(Some)).with_tables(&[NAME]).with_plot(NAME)))
}

fn table<'a>(job: &FinishedJob<'a>) -> ResultTable<'a> {
    let field = |name| Attribute::field(job, name).expect("the job has a bootstrap");
    let names = ["efficiency_corrected", "efficiency_low", "efficiency_high", "efficiency"];
    let title = format!("Corrected efficiencies with their {} intervals, best first", level(job));
    ranking::by_result(job, title, names.map(field).map(figure_of).into()).best_first(&field(names[0]))
}
