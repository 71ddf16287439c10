//! Means over time, or for a productivity index, the index chained from the first period.

use super::canvas::{notice, text_width};
use super::{Axis, LineChart, Series};
use crate::problem::Problem;
use crate::report::attribute::Attribute;
use crate::report::job::FinishedJob;
use crate::report::summary::Breakdown;
use crate::report::trend::Trend;

/// More periods than this are thinned, since a line has no more pixels to show them.
const MAX_POINTS: usize = 500;

pub fn svg(job: &FinishedJob, width: u32) -> Result<String, Problem> {
    let (headline, trend) = (Attribute::headline(job), Trend::of(job, &Breakdown::new(job, Some("period"))?)?);
    let (title, label, subtitle) = if headline.is_index() {
        let first = trend.periods.first().map_or("", String::as_str);
        let subtitle = "The geometric mean of each period's changes, chained. A line that rises shows growth.";
        ("Productivity over time".into(), format!("Cumulative index ({first} = 1)"), subtitle)
    } else {
        let subtitle = match job.spec.others.value("pool").and_then(|pool| pool.as_str()) {
            Some("global") => "All periods share one frontier, so a rise is progress.",
            _ => "The frontier moves too, so this shows how near the units keep to it, and not their progress.",
        };
        (format!("Mean {} over time", headline.noun()), headline.label, subtitle)
    };
    let stride = trend.periods.len().div_ceil(MAX_POINTS).max(1);
    let series = |(name, values): (String, Vec<Option<f64>>)| {
        let points = values.into_iter().enumerate().step_by(stride).filter_map(|(at, it)| Some((at as f64, it?)));
        Series { name, points: points.collect() }
    };
    let series: Vec<_> = trend.lines.into_iter().map(series).collect();
    if series.iter().all(|series| series.points.is_empty()) {
        return Ok(notice(width, &title, "No unit has a score."));
    }
    let room = trend.periods.iter().map(|label| text_width(label)).max().unwrap_or(0) as usize + 16;
    let every = (trend.periods.len() * room).div_ceil(width as usize - 100);
    let ticks = trend.periods.into_iter().enumerate().step_by(every).map(|(at, label)| (at as f64, label));
    let x = Axis::linear(job.spec.period.as_ref().map_or("Period", |name| &name.0)).with_ticks(ticks);
    Ok(LineChart { title, subtitle: subtitle.into(), x, y: Axis::linear(label), series }.svg(width))
}
