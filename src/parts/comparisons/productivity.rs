//! What a productivity index finds: the rate of growth, what that comes to, and its causes.
//!
//! Each step from one period to the next has a geometric mean Mₜ of its units' indices. Over T steps the total is ΠMₜ, and
//! the rate is its T-th root, so the two always agree. The mean of all the indices is another number wherever the steps
//! have different numbers of units.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::gaps::INFEASIBLE_INDEX;
use super::pooling::{POOL, Pool};
use super::skipped_periods::PERIOD_SKIPPED;
use super::trend::Trend;
use crate::parts::decomposition::{DECOMPOSITION, Decomposition};
use crate::parts::evidence::means::worst_and_best;
use crate::parts::evidence::{Attribute, Breakdown, FinishedJob, Header};
use crate::parts::exhibit::{Exhibit, Exhibits, Finding, InWorkbook, Rank, Suggestion};
use crate::plot::Figure;
use crate::problem::Problem;
use crate::wording::numbers::{change, counted, percent, ratio};
use crate::wording::{listed, shortened};

pub fn exhibits() -> Exhibits {
    Exhibits {
        findings: vec![Exhibit::finding("productivity", "Productivity over time", Rank::Purpose, finding)],
        tables: vec![
            Exhibit::table("trend", "The trend over time", Rank::Context, |job, _| {
                Ok(Steps::of(job)?.chained().table("Cumulative indices"))
            })
            .in_workbook(InWorkbook::Chart),
        ],
        plots: vec![Exhibit::plot("trend", "The trend over time", Rank::Purpose, plot)],
        ..Exhibits::default()
    }
}

/// The steps between periods in which some unit has an index, in order of time.
struct Steps<'a> {
    /// The index, and then the parts whose product it is.
    fields: Vec<Attribute<'a>>,
    steps: Vec<Step>,
    /// The geometric mean of all the indices, whatever their step.
    pooled_mean: Option<f64>,
    /// Whether each of the parts exists just where the index does.
    has_whole_parts: bool,
}

struct Step {
    from: String,
    to: String,
    units: usize,
    /// By field.
    means: Vec<Option<f64>>,
}

impl<'a> Steps<'a> {
    fn of(job: &FinishedJob<'a>) -> Result<Self, Problem> {
        let names: &[&str] = match job.settings.get(DECOMPOSITION) {
            Some(Decomposition::RayDesli) => {
                &["score", "pure_efficiency_change", "technical_change", "scale_efficiency_change"]
            }
            _ => &["score", "efficiency_change", "technical_change"],
        };
        let fields: Vec<Attribute> = names.iter().filter_map(|name| Attribute::field(job, name)).collect();
        let by_period = Breakdown::new(job, Some("period"))?;
        let (tallied, starts) = (&by_period.tallied, starts(job)?);
        let mut steps = Vec::new();
        by_period.each_labelled(|label, tally| {
            if let Some(from) = starts.get(label).filter(|_| tally.scored > 0) {
                let means = fields.iter().map(|field| tallied.mean(tally, &field.name)).collect();
                steps.push(Step { from: from.clone(), to: label.into(), units: tally.scored, means });
            }
        })?;
        let has_whole_parts =
            fields.iter().all(|field| tallied.count(&by_period.all, &field.name) == by_period.all.scored);
        Ok(Self { fields, steps, pooled_mean: by_period.mean("score"), has_whole_parts })
    }

    /// The steps that follow on from the first. Two periods with no index between them break the chain.
    fn unbroken(&self) -> &[Step] {
        self.steps.chunk_by(|one, next| one.to == next.from).next().unwrap_or_default()
    }

    /// The logarithm of the product of a field's means.
    fn log_total(&self, field: usize) -> Option<f64> {
        self.steps.iter().map(|step| step.means[field].map(f64::ln)).sum()
    }

    /// A field's mean change a step, as a share.
    fn rate(&self, field: usize) -> Option<f64> {
        Some((self.log_total(field)? / self.steps.len() as f64).exp_m1())
    }

    /// The products of the means so far.
    fn chained(&self) -> Trend {
        let steps = self.unbroken();
        let periods = steps.first().map(|step| &step.from).into_iter().chain(steps.iter().map(|step| &step.to));
        let line = |(index, field)| {
            let mut level = Some(1.0);
            let levels = steps.iter().map(|step| {
                level = level.zip(step.means[index]).map(|(level, mean): (f64, f64)| level * mean);
                level
            });
            (Header::of(field), steps.first().map(|_| Some(1.0)).into_iter().chain(levels).collect())
        };
        Trend { periods: periods.cloned().collect(), lines: self.fields.iter().enumerate().map(line).collect() }
    }
}

/// For each period, the one that its changes start from.
fn starts(job: &FinishedJob) -> Result<HashMap<String, String>, Problem> {
    let fields = ["period", "period_from"].map(|name| Attribute::field(job, name));
    let mut starts = HashMap::new();
    job.each_record(|record| {
        if let [Some(period), Some(from)] = fields.each_ref().map(|field| field.as_ref()?.text(record))
            && !starts.contains_key(period)
        {
            starts.insert(period.to_owned(), from.to_owned());
        }
    })?;
    Ok(starts)
}

fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let has_warning = |code: &str| job.warnings.iter().any(|warning| warning.code == code);
    let against_all = has_warning(INFEASIBLE_INDEX).then(|| Suggestion {
        label: "Rerun against all periods".into(),
        changes: vec![(POOL.name(), json!(Pool::Global)), (DECOMPOSITION.name(), Value::Null)],
        warning: Some(INFEASIBLE_INDEX.into()),
    });
    let found = Steps::of(job)?;
    let Some(rate) = found.rate(0).filter(|_| !found.steps.is_empty()) else {
        return Ok(Some(Finding::saying([Some("No unit has a productivity index.".into())]).suggesting(against_all)));
    };
    let each = if found.steps.len() == 1 { "" } else { " a period" };
    let is_uneven = has_warning(PERIOD_SKIPPED);
    let uneven =
        is_uneven.then(|| "Some periods are absent, and a step across such a gap counts as one period.".into());
    let parts = (1..found.fields.len())
        .filter_map(|at| Some(format!("{} of {}", found.fields[at].noun(), change(found.rate(at)?))));
    let parts = Some(listed(parts, "and"))
        .filter(|parts| !parts.is_empty())
        .map(|parts| format!("The change in productivity is made up of {parts}{each}."));
    let loose = (!found.has_whole_parts).then(|| {
        "Those parts do not exist for just the same units as the index, so they need not multiply to it.".into()
    });
    let sentences =
        [Some(growth(&found, rate)), uneven, weighting(job, &found, rate), parts, loose, leaders(job, each)?];
    Ok(Some(Finding::saying(sentences).with_tables(&["periods", "units"]).with_plot("trend").suggesting(against_all)))
}

fn growth(found: &Steps, rate: f64) -> String {
    let steps = &found.steps;
    let span = format!("from {} to {}", shortened(&steps[0].from), shortened(&steps[steps.len() - 1].to));
    let total = found.log_total(0).map_or(0.0, f64::exp_m1);
    let moved = |share: f64| match percent(share) {
        size if size == "0.0%" => "changed by less than 0.1%".into(),
        size => format!("{} by {size}", if share < 0.0 { "fell" } else { "rose" }),
    };
    if found.unbroken().len() < steps.len() {
        let over = counted(steps.len(), "step");
        format!(
            "On average, productivity {} a period, over the {over} {span} that have an index. Another has none, so there is no total.",
            moved(rate)
        )
    } else if steps.len() == 1 || percent(rate) == "0.0%" {
        format!("On average, productivity {} {span}.", moved(total))
    } else {
        format!("On average, productivity {} a period, which comes to {} {span}.", moved(rate), percent(total))
    }
}

/// Why the rate is not the mean of all the indices, where it visibly is not.
fn weighting(job: &FinishedJob, found: &Steps, rate: f64) -> Option<String> {
    let is_unbalanced = found.steps.iter().any(|step| step.units != found.steps[0].units);
    let pooled = found.pooled_mean.map(ratio).filter(|pooled| is_unbalanced && *pooled != ratio(1.0 + rate))?;
    Some(format!(
        "Each period counts once in that. In the geometric mean of all {}, which is {pooled}, those with more units count for more.",
        counted(job.summary.scored, job.noun())
    ))
}

fn leaders(job: &FinishedJob, each: &str) -> Result<Option<String>, Problem> {
    let extremes = worst_and_best(&Breakdown::new(job, Some("id"))?, &Attribute::headline(job))?;
    Ok(extremes.filter(|[worst, best]| worst.ties + best.ties == 0 && worst.name != best.name).map(|ends| {
        let [(worst, loss), (best, gain)] = ends.map(|end| (shortened(&end.name), change(end.value - 1.0)));
        format!("Of the units, {best} did best, with {gain}{each}, and {worst} worst, with {loss}.")
    }))
}

fn plot(job: &FinishedJob, _: Option<&str>, width: u32) -> Result<Figure, Problem> {
    let found = Steps::of(job)?;
    let trend = found.chained();
    let label = format!("Cumulative index ({} = 1)", trend.periods.first().map_or("", String::as_str));
    let mut subtitle =
        String::from("The geometric means of each period's changes are chained. A line that rises shows growth.");
    if found.unbroken().len() < found.steps.len() {
        subtitle += " The lines end where a period has no index.";
    }
    Ok(trend.figure(job, ["Productivity over time", &subtitle, &label], width))
}
