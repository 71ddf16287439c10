//! The course of a panel's scores over its periods.

use super::category::CATEGORY;
use super::pooling::Pooling;
use crate::parts::common::PERIOD;
use crate::parts::declare::{Ability, When};
use crate::parts::evidence::{Attribute, Breakdown, Entry, FinishedJob, Header, ResultTable, means};
use crate::parts::exhibit::{Exhibit, Exhibits, Finding, InWorkbook, Rank};
use crate::plot::canvas::{notice, text_width};
use crate::plot::{Axis, Figure, LineChart, Series};
use crate::problem::Problem;
use crate::wording::numbers::{Style, count, ratio};
use crate::wording::shortened;

const NO_PERIODS: &str = "The job has no periods. That takes `period`.";
/// More periods than this are thinned, since a line has no more pixels to show them.
const MAX_POINTS: usize = 500;

/// An index has a finding, a table `trend` and a plot of its own.
pub fn exhibits() -> Exhibits {
    let has_scores = || When::all([PERIOD.is_set(), !When::ModelHas(Ability::Change)]);
    Exhibits {
        findings: vec![Exhibit::finding("periods", "Over time", Rank::Context, finding).when(has_scores())],
        tables: vec![
            Exhibit::table("periods", "Means by period", Rank::Purpose, |job, _| means::table(job, "period"))
                .when(PERIOD.is_set())
                .or_else_say(NO_PERIODS),
            Exhibit::table("units", "Means by unit", Rank::Purpose, |job, _| by_unit(job))
                .when(When::all([PERIOD.is_set(), When::Set("id")]))
                .or_else_say("The job does not follow units over time. That takes `period`, and names in `id`."),
            Exhibit::table("trend", "The trend over time", Rank::Context, |job, _| {
                Ok(Trend::of_means(job)?.table("Mean by period"))
            })
            .when(has_scores())
            .in_workbook(InWorkbook::Chart)
            .or_else_say(NO_PERIODS),
        ],
        plots: vec![
            Exhibit::plot("trend", "The trend over time", Rank::Purpose, plot)
                .when(has_scores())
                .or_else_say(NO_PERIODS),
        ],
        ..Exhibits::default()
    }
}

fn by_unit<'a>(job: &FinishedJob<'a>) -> Result<ResultTable<'a>, Problem> {
    let mut table = means::table(job, "id")?.best_first(&Attribute::headline(job));
    table.title += ", best first";
    Ok(table)
}

/// Some fields, each with a value for each period.
pub struct Trend {
    /// In order of time.
    pub periods: Vec<String>,
    /// The first is the headline's.
    pub lines: Vec<(Header, Vec<Option<f64>>)>,
}

impl Trend {
    fn of_means(job: &FinishedJob) -> Result<Self, Problem> {
        Self::of_field(job, &Attribute::headline(job))
    }

    /// The mean of one field.
    pub fn of_field(job: &FinishedJob, field: &Attribute) -> Result<Self, Problem> {
        let by_period = Breakdown::new(job, Some("period"))?;
        let (mut periods, mut means) = (Vec::new(), Vec::new());
        by_period.each_labelled(|label, tally| {
            periods.push(label.to_owned());
            means.push(by_period.tallied.mean(tally, &field.name));
        })?;
        Ok(Self { periods, lines: vec![(Header::of(field), means)] })
    }

    pub fn table(self, title: &str) -> ResultTable<'static> {
        let (headers, lines): (Vec<_>, Vec<_>) = self.lines.into_iter().unzip();
        let row = |(at, period)| {
            [Entry::Text(period)]
                .into_iter()
                .chain(lines.iter().map(|line: &Vec<_>| Entry::from(line[at as usize])))
                .collect()
        };
        let columns = [Header::new("period", "Period", Style::Name)].into_iter().chain(headers).collect();
        ResultTable::of_rows(title, columns, (0u32..).zip(self.periods).map(row).collect())
    }

    /// `label` is that of the vertical axis.
    pub fn figure(self, job: &FinishedJob, [title, subtitle, label]: [&str; 3], width: u32) -> Figure {
        let stride = self.periods.len().div_ceil(MAX_POINTS).max(1);
        let series = |(header, values): (Header, Vec<Option<f64>>)| {
            let points = values.into_iter().enumerate().step_by(stride).filter_map(|(at, it)| Some((at as f64, it?)));
            Series { name: header.label, points: points.collect() }
        };
        let series: Vec<_> = self.lines.into_iter().map(series).collect();
        if series.iter().all(|series| series.points.is_empty()) {
            return notice(width, title, "No unit has a score.");
        }
        let room = self.periods.iter().map(|label| text_width(label)).max().unwrap_or(0) as usize + 16;
        let every = (self.periods.len() * room).div_ceil(width as usize - 100);
        let ticks = self.periods.into_iter().enumerate().step_by(every).map(|(at, label)| (at as f64, label));
        let x = Axis::linear(job.period.as_deref().unwrap_or("Period")).with_ticks(ticks);
        LineChart { title: title.into(), subtitle: subtitle.into(), x, y: Axis::linear(label), series }.figure(width)
    }
}

fn reading(job: &FinishedJob) -> &'static str {
    match Pooling::of(&job.settings) {
        Pooling::All if job.settings.asks_for(CATEGORY.name()) => {
            "Each category has one frontier for all periods, so a better mean is progress unless units change category."
        }
        Pooling::All => "All periods share one frontier, so a better mean is progress.",
        _ => "The frontier moves too, so this shows how near the units keep to it, and not their progress.",
    }
}

fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let (headline, by_period) = (Attribute::headline(job), Breakdown::new(job, Some("period"))?);
    let (mut first, mut last) = (None, None);
    by_period.each_labelled(|label, tally| {
        if let Some(mean) = by_period.tallied.mean(tally, &headline.name) {
            *if first.is_none() { &mut first } else { &mut last } = Some((shortened(label), ratio(mean), tally.rows));
        }
    })?;
    let (Some((first, start, before)), Some((last, end, after))) = (first, last) else { return Ok(None) };
    let answer = format!("The mean {} was {start} in {first} and {end} in {last}.", headline.noun());
    let unbalanced = (before != after).then(|| {
        format!(
            "Those means are not over the same units: {first} has {} and {last} has {}.",
            count(before as u64),
            count(after as u64)
        )
    });
    let finding = Finding::saying([Some(answer), unbalanced, Some(reading(job).into())]);
    Ok(Some(finding.with_tables(&["periods", "units"]).with_plot("trend")))
}

fn plot(job: &FinishedJob, _: Option<&str>, width: u32) -> Result<Figure, Problem> {
    let headline = Attribute::headline(job);
    let title = format!("Mean {} over time", headline.noun());
    Ok(Trend::of_means(job)?.figure(job, [&title, reading(job), &headline.label], width))
}
