//! What the bootstrap finds: the scores without their bias, and how sure they are.

use serde_json::json;

use super::options::of_scores;
use super::smoothed::TOO_NARROW;
use super::{Bootstrap, BootstrapMethod, CORRECTED, FIELDS, SETTINGS, plot};
use crate::parts::evidence::ranking::{self, figure_of};
use crate::parts::evidence::{Attribute, Breakdown, FinishedJob, Header, ResultTable};
use crate::parts::exhibit::{Exhibit, Exhibits, Finding, InWorkbook, Rank, Suggestion};
use crate::problem::Problem;
use crate::record::Record;
use crate::wording::agreeing;
use crate::wording::numbers::{Style, coverage, ratio};

pub const NAME: &str = "intervals";
pub const TITLE: &str = "Confidence intervals";
const LACKING: &str = "The job has no intervals. That takes `bootstrap`.";

pub fn declare() -> Exhibits {
    let table = Exhibit::table(NAME, TITLE, Rank::Contrast, |job, _| Ok(table(job))).in_workbook(InWorkbook::Nowhere);
    let plot = Exhibit::plot(NAME, "Ranked scores with their intervals", Rank::Contrast, |job, _, width| {
        plot::draw(job, &level(job), measured(job), width)
    });
    Exhibits {
        findings: vec![Exhibit::finding(NAME, TITLE, Rank::Contrast, finding).when(of_scores())],
        tables: vec![table.when(of_scores()).or_else_say(LACKING)],
        plots: vec![plot.when(of_scores()).or_else_say("The job's scores have no intervals. That takes `bootstrap`.")],
        ..Exhibits::default()
    }
}

/// Such as "95%".
pub fn level(job: &FinishedJob) -> String {
    coverage(job.settings.get(SETTINGS).unwrap_or_default().alpha)
}

/// Reads the efficiency as measured. A step β has none among its fields, and is corrected as 1/(1 + β).
fn measured(job: &FinishedJob) -> impl Fn(&Record) -> Option<f64> + use<> {
    let has_steps = job.summary.mean_efficiency.is_none();
    move |record| if has_steps { record.score.map(|steps| 1.0 / (1.0 + steps)) } else { record.efficiency }
}

fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let settings = job.settings.get(SETTINGS).unwrap_or_default();
    let whole = Breakdown::new(job, None)?;
    let [Some(bias), Some(corrected), Some(low), Some(high)] = [0, 1, 2, 3].map(|at| whole.mean(FIELDS[at].name))
    else {
        return Ok(Some(Finding::saying([Some(format!("No {} has an interval.", job.noun()))])));
    };
    let lacking = job.summary.scored.saturating_sub(whole.tallied.count(&whole.all, CORRECTED));
    // Some units have no correction, so the plain mean is taken over the same units, by way of the bias.
    let sentences = [
        Some(format!(
            "Corrected for bias, the mean efficiency is {}, against {} as measured.",
            ratio(corrected),
            ratio(corrected + bias)
        )),
        job.summary.mean_efficiency.is_none().then(|| "The efficiency here is 1/(1 + β).".into()),
        (lacking > 0).then(|| {
            let who = job.part_of_scored(lacking, job.summary.scored, job.noun());
            format!("Both means leave out {who}, which {} no interval.", agreeing(lacking, "has", "have"))
        }),
        Some("A sample misses some of the best practice there is, so plain scores are too high.".into()),
        Some(format!("The units' {} intervals are {} wide on average.", level(job), ratio(high - low))),
        caveat(&settings).map(String::from),
        Some("Where two intervals overlap widely, the order of those units is in doubt.".into()),
    ];
    let subsampling = (settings.method == BootstrapMethod::Smoothed).then(|| Suggestion {
        label: "Rerun with subsampling intervals".into(),
        changes: vec![(SETTINGS.name(), json!(Bootstrap { method: BootstrapMethod::Subsampling, ..settings }))],
        warning: job.warnings.iter().find(|warning| warning.code == TOO_NARROW).map(|warning| warning.code.clone()),
    });
    Ok(Some(Finding::saying(sentences).with_tables(&[NAME]).with_plot(NAME).suggesting(subsampling)))
}

fn caveat(settings: &Bootstrap) -> Option<&'static str> {
    match settings.method {
        BootstrapMethod::Smoothed => Some(
            "They are too narrow: in simulations, this method's 95% intervals held the true score under 90% of the time \
             with two columns, and about half the time with five.",
        ),
        BootstrapMethod::Subsampling if settings.widen => None,
        BootstrapMethod::Subsampling => Some(
            "They were not widened, and in simulations such intervals can hold the true score less often than they claim.",
        ),
    }
}

fn table<'a>(job: &FinishedJob<'a>) -> ResultTable<'a> {
    let field = |name| Attribute::field(job, name).expect("the job has a bootstrap");
    let mut figures = Vec::from([CORRECTED, "efficiency_low", "efficiency_high"].map(field).map(figure_of));
    let measured = measured(job);
    let header = Header::new("efficiency", field("efficiency").label, Style::Ratio);
    figures.push((header, Box::new(move |record| measured(record).into())));
    let title = format!("Corrected efficiencies with their {} intervals, best first", level(job));
    ranking::by_result(job, title, figures).best_first(&field(CORRECTED))
}
