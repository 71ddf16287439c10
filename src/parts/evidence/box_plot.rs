//! The spread of scores within each group, as box plots.

use std::cmp::Reverse;

use super::attribute::Attribute;
use super::grouping::Keys;
use super::job::FinishedJob;
use super::quantiles::{mean, quantile};
use crate::plot::Figure;
use crate::plot::canvas::{ACCENT, INK, Mark, notice, render};
use crate::plot::ranges::{self, Range};
use crate::plot::scatter::blend;
use crate::problem::Problem;
use crate::wording::numbers::{count, counted, ratio};

/// Of more groups than this, the largest are drawn.
const MAX_GROUPS: usize = 40;

/// `by` names a field or a column, and `called` is what the title calls it, if not by its label.
pub fn plot(job: &FinishedJob, by: &str, called: Option<&str>, width: u32) -> Result<Figure, Problem> {
    let (headline, by) = (Attribute::headline(job), Attribute::named(job, "by", by)?);
    let title = format!("{} by {}", headline.label, called.map_or_else(|| by.noun(), String::from));
    let (mut keys, mut values) = (Keys::new(by, job.records.count()), Vec::with_capacity(job.records.count()));
    job.each_record(|record| {
        keys.push(record);
        values.push(headline.number(record).unwrap_or(f64::NAN));
    })?;
    let grouping = keys.grouped();
    let scores = |group: u32| {
        grouping.members(group as usize).iter().map(|&position| values[position as usize]).filter(|it| !it.is_nan())
    };
    let mut groups: Vec<u32> = (0..grouping.len() as u32).filter(|&group| scores(group).next().is_some()).collect();
    if groups.is_empty() {
        return Ok(notice(width, &title, "No unit has a score."));
    }
    let mut subtitle = String::from("Each line runs from the least score to the greatest.");
    if groups.len() > MAX_GROUPS {
        subtitle += &format!(" These are the {MAX_GROUPS} largest of {}.", counted(groups.len(), "group"));
        groups.sort_by_key(|&group| Reverse(grouping.members(group as usize).len()));
        groups.truncate(MAX_GROUPS);
        groups.sort_unstable();
    }

    let range = |&group: &u32| {
        let mut sorted: Vec<f64> = scores(group).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let middle = mean(&sorted, headline.has_geometric_mean());
        Range {
            name: grouping.label(group as usize).map_or("(none)".into(), String::from),
            ends: (quantile(&sorted, 0.0), quantile(&sorted, 1.0)),
            middle,
            inner: Some((quantile(&sorted, 0.25), quantile(&sorted, 0.75))),
            beside: Some(quantile(&sorted, 0.5)),
            caption: format!("{} (n = {})", ratio(middle), count(sorted.len() as u64)),
            colour: ACCENT,
        }
    };
    let rows: Vec<_> = groups.iter().map(range).collect();
    Ok(render((width, ranges::height(width, &subtitle, rows.len())), &title, &subtitle, |canvas| {
        let mean = if headline.has_geometric_mean() { "Geometric mean" } else { "Mean" };
        let pale = blend(plotters::style::WHITE, ACCENT, 0.3);
        canvas.legend(&[(Mark::Dot, ACCENT, mean), (Mark::Dot, INK, "Median"), (Mark::Square, pale, "Middle half")])?;
        ranges::draw(canvas, &rows, &headline.label, headline.no_change())
    }))
}
