//! What a productivity index finds: the rate of growth, what that comes to, and its causes.
//!
//! Each step from one period to the next has a geometric mean Mₜ of its units' indices. Over T steps the total is ΠMₜ, and
//! the rate is its T-th root, so the two always agree. The mean of all the indices is another number wherever the steps
//! have different numbers of units. For an indicator that is a difference, read sums for products and arithmetic means.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::gaps::INFEASIBLE_INDEX;
use super::pooling::{POOL, Pool};
use super::skipped_periods::PERIOD_SKIPPED;
use super::trend::Trend;
use crate::parts::declare::Settings;
use crate::parts::decomposition::DECOMPOSITION;
use crate::parts::evidence::means::worst_and_best;
use crate::parts::evidence::{Attribute, Breakdown, FinishedJob, Header};
use crate::parts::exhibit::{Exhibit, Exhibits, Finding, InWorkbook, Rank, Suggestion};
use crate::plot::Figure;
use crate::problem::Problem;
use crate::wording::numbers::{change, counted, percent, ratio};
use crate::wording::{listed, shortened};

/// The fields that explain an index.
pub trait Parts {
    /// Completes "The change in productivity … these parts".
    const RELATION: &'static str = "is made up of";
    /// Completes "The parts … the index".
    const MAKE: &'static str;

    fn names(settings: &Settings) -> &'static [&'static str];
}

/// How changes combine over time. Both have a growth that adds up: the logarithm of a ratio, or a difference itself.
#[derive(Clone, Copy, PartialEq)]
enum Scale {
    Ratio,
    Difference,
}

impl Scale {
    fn growth(self, value: f64) -> f64 {
        if self == Self::Ratio { value.ln() } else { value }
    }

    fn value(self, growth: f64) -> f64 {
        if self == Self::Ratio { growth.exp() } else { growth }
    }

    /// The change of two steps together.
    fn chained(self, first: f64, second: f64) -> f64 {
        if self == Self::Ratio { first * second } else { first + second }
    }

    /// "12.5%" or "0.125".
    fn size(self, growth: f64) -> String {
        if self == Self::Ratio { percent(growth.exp_m1()) } else { ratio(growth.abs()) }
    }

    /// "+12.5%" or "−0.125".
    fn signed(self, growth: f64) -> String {
        match self {
            Self::Ratio => change(growth.exp_m1()),
            Self::Difference if growth > 0.0 && self.shows(growth) => format!("+{}", ratio(growth)),
            Self::Difference => ratio(growth),
        }
    }

    /// Whether it is large enough not to be shown as zero.
    fn shows(self, growth: f64) -> bool {
        self.size(growth) != self.size(0.0)
    }

    fn moved(self, growth: f64) -> String {
        match self {
            _ if self.shows(growth) => {
                format!("{} by {}", if growth < 0.0 { "fell" } else { "rose" }, self.size(growth))
            }
            Self::Ratio => "changed by less than 0.1%".into(),
            Self::Difference => "changed by less than 0.001".into(),
        }
    }

    fn mean(self) -> &'static str {
        if self == Self::Ratio { "geometric mean" } else { "mean" }
    }
}

pub fn exhibits<P: Parts>() -> Exhibits {
    Exhibits {
        findings: vec![Exhibit::finding("productivity", "Productivity over time", Rank::Purpose, finding::<P>)],
        tables: vec![
            Exhibit::table("trend", "The trend over time", Rank::Context, |job, _| {
                let found = Steps::of::<P>(job)?;
                let title = if found.scale == Scale::Ratio { "Cumulative indices" } else { "Cumulative changes" };
                Ok(found.chained().table(title))
            })
            .in_workbook(InWorkbook::Chart),
        ],
        plots: vec![Exhibit::plot("trend", "The trend over time", Rank::Purpose, plot::<P>)],
        ..Exhibits::default()
    }
}

/// The steps between periods in which some unit has an index, in order of time.
struct Steps<'a> {
    scale: Scale,
    /// The index, and then its parts.
    fields: Vec<Attribute<'a>>,
    steps: Vec<Step>,
    /// The mean of all the indices, whatever their step.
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
    fn of<P: Parts>(job: &FinishedJob<'a>) -> Result<Self, Problem> {
        let scale = if Attribute::headline(job).has_geometric_mean() { Scale::Ratio } else { Scale::Difference };
        let names = ["score"].iter().chain(P::names(&job.settings));
        let fields: Vec<Attribute> = names.filter_map(|name| Attribute::field(job, name)).collect();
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
        Ok(Self { scale, fields, steps, pooled_mean: by_period.mean("score"), has_whole_parts })
    }

    /// The steps that follow on from the first. Two periods with no index between them break the chain.
    fn unbroken(&self) -> &[Step] {
        self.steps.chunk_by(|one, next| one.to == next.from).next().unwrap_or_default()
    }

    /// A field's growth over all the steps.
    fn total(&self, field: usize) -> Option<f64> {
        self.steps.iter().map(|step| step.means[field].map(|mean| self.scale.growth(mean))).sum()
    }

    /// A field's mean growth a step.
    fn rate(&self, field: usize) -> Option<f64> {
        Some(self.total(field)? / self.steps.len() as f64)
    }

    /// The means so far, chained.
    fn chained(&self) -> Trend {
        let steps = self.unbroken();
        let periods = steps.first().map(|step| &step.from).into_iter().chain(steps.iter().map(|step| &step.to));
        let line = |(index, field)| {
            let start = Some(self.scale.value(0.0));
            let mut level = start;
            let levels = steps.iter().map(|step| {
                level = level.zip(step.means[index]).map(|(level, mean)| self.scale.chained(level, mean));
                level
            });
            (Header::of(field), steps.first().map(|_| start).into_iter().chain(levels).collect())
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

fn finding<P: Parts>(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let has_warning = |code: &str| job.warnings.iter().any(|warning| warning.code == code);
    let against_all = has_warning(INFEASIBLE_INDEX).then(|| Suggestion {
        label: "Rerun against all periods".into(),
        changes: vec![(POOL.name(), json!(Pool::Global)), (DECOMPOSITION.name(), Value::Null)],
        warning: Some(INFEASIBLE_INDEX.into()),
    });
    let found = Steps::of::<P>(job)?;
    let Some(rate) = found.rate(0).filter(|_| !found.steps.is_empty()) else {
        return Ok(Some(Finding::saying([Some("No unit has a productivity index.".into())]).suggesting(against_all)));
    };
    let each = if found.steps.len() == 1 { "" } else { " a period" };
    let is_uneven = has_warning(PERIOD_SKIPPED);
    let uneven =
        is_uneven.then(|| "Some periods are absent, and a step across such a gap counts as one period.".into());
    let parts = (1..found.fields.len())
        .filter_map(|at| Some(format!("{} of {}", found.fields[at].noun(), found.scale.signed(found.rate(at)?))));
    let parts = Some(listed(parts, "and"))
        .filter(|parts| !parts.is_empty())
        .map(|parts| format!("The change in productivity {} {parts}{each}.", P::RELATION));
    let loose = (!found.has_whole_parts).then(|| {
        format!("Those parts do not exist for just the same units as the index, so they need not {} it.", P::MAKE)
    });
    let units = (found.scale == Scale::Difference)
        .then(|| "These figures count steps in the chosen direction, and are not percentages.".into());
    let (weighting, leaders) = (weighting(job, &found, rate), leaders(job, found.scale, each)?);
    let sentences = [Some(growth(&found, rate)), units, uneven, weighting, parts, loose, leaders];
    Ok(Some(Finding::saying(sentences).with_tables(&["periods", "units"]).with_plot("trend").suggesting(against_all)))
}

fn growth(found: &Steps, rate: f64) -> String {
    let steps = &found.steps;
    let span = format!("from {} to {}", shortened(&steps[0].from), shortened(&steps[steps.len() - 1].to));
    let (scale, total) = (found.scale, found.total(0).unwrap_or(0.0));
    let moved = |growth| scale.moved(growth);
    if found.unbroken().len() < steps.len() {
        let over = counted(steps.len(), "step");
        format!(
            "On average, productivity {} a period, over the {over} {span} that have an index. Another has none, so there is no total.",
            moved(rate)
        )
    } else if steps.len() == 1 || !scale.shows(rate) {
        format!("On average, productivity {} {span}.", moved(total))
    } else {
        format!("On average, productivity {} a period, which comes to {} {span}.", moved(rate), scale.size(total))
    }
}

/// Why the rate is not the mean of all the indices, where it visibly is not.
fn weighting(job: &FinishedJob, found: &Steps, rate: f64) -> Option<String> {
    let is_unbalanced = found.steps.iter().any(|step| step.units != found.steps[0].units);
    let pooled =
        found.pooled_mean.map(ratio).filter(|pooled| is_unbalanced && *pooled != ratio(found.scale.value(rate)))?;
    Some(format!(
        "Each period counts once in that. In the {} of all {}, which is {pooled}, those with more units count for more.",
        found.scale.mean(),
        counted(job.summary.scored, job.noun())
    ))
}

fn leaders(job: &FinishedJob, scale: Scale, each: &str) -> Result<Option<String>, Problem> {
    let extremes = worst_and_best(&Breakdown::new(job, Some("id"))?, &Attribute::headline(job))?;
    Ok(extremes.filter(|[worst, best]| worst.ties + best.ties == 0 && worst.name != best.name).map(|ends| {
        let [(worst, loss), (best, gain)] =
            ends.map(|end| (shortened(&end.name), scale.signed(scale.growth(end.value))));
        format!("Of the units, {best} did best, with {gain}{each}, and {worst} worst, with {loss}.")
    }))
}

fn plot<P: Parts>(job: &FinishedJob, _: Option<&str>, width: u32) -> Result<Figure, Problem> {
    let found = Steps::of::<P>(job)?;
    let trend = found.chained();
    let first = trend.periods.first().map_or("", String::as_str);
    let (label, means) = match found.scale {
        Scale::Ratio => {
            (format!("Cumulative index ({first} = 1)"), "geometric means of each period's changes are chained")
        }
        Scale::Difference => {
            (format!("Cumulative change ({first} = 0)"), "means of each period's changes are added up")
        }
    };
    let mut subtitle = format!("The {means}. A line that rises shows growth.");
    if found.unbroken().len() < found.steps.len() {
        subtitle += " The lines end where a period has no index.";
    }
    Ok(trend.figure(job, ["Productivity over time", &subtitle, &label], width))
}
