//! A job's course over its periods.

use std::collections::HashMap;

use super::attribute::{Attribute, text_of};
use super::job::FinishedJob;
use super::summary::Breakdown;
use crate::problem::Problem;

/// An index and its two main causes. The finer parts would crowd a chart.
const MAX_TREND_LINES: usize = 3;

pub struct Trend {
    /// In order of time.
    pub periods: Vec<String>,
    /// A label, and a value for each period. The first line is the headline's.
    pub lines: Vec<(String, Vec<Option<f64>>)>,
}

impl Trend {
    /// The headline's means; or for indices, the products of their means so far, which a period without one ends.
    pub fn of(job: &FinishedJob, by_period: &Breakdown) -> Result<Self, Problem> {
        let (headline, tallied) = (Attribute::headline(job), &by_period.tallied);
        let is_shown = |it: &&Attribute| if headline.is_index() { it.is_index() } else { it.name == headline.name };
        let fields: Vec<_> = tallied.fields.iter().filter(is_shown).take(MAX_TREND_LINES).collect();
        let (mut periods, mut lines) = (Vec::new(), vec![Vec::new(); fields.len()]);
        by_period.each_labelled(|label, tally| {
            periods.push(label.to_owned());
            lines.iter_mut().zip(&fields).for_each(|(line, field)| line.push(tallied.mean(tally, &field.name)));
        })?;
        if headline.is_index() {
            let starts = earlier_periods(job)?;
            periods.insert(0, periods.first().and_then(|second| starts.get(second)).cloned().unwrap_or_default());
            for line in &mut lines {
                line.insert(0, Some(1.0));
                for at in 1..line.len() {
                    let is_chained = starts.get(&periods[at]) == Some(&periods[at - 1]);
                    line[at] = line[at - 1].zip(line[at]).filter(|_| is_chained).map(|(level, step)| level * step);
                }
            }
        }
        Ok(Self { periods, lines: fields.iter().map(|field| field.label.clone()).zip(lines).collect() })
    }
}

/// For each period, the one that its changes start from. Two periods with no unit in common leave a gap.
fn earlier_periods(job: &FinishedJob) -> Result<HashMap<String, String>, Problem> {
    let mut starts = HashMap::new();
    job.each_record(|record| {
        if let [Some(period), Some(from)] = ["period", "period_from"].map(|it| text_of(job.layout(), record, it))
            && !starts.contains_key(period)
        {
            starts.insert(period.to_owned(), from.to_owned());
        }
    })?;
    Ok(starts)
}
