//! A job's course over its periods.

use super::attribute::{Attribute, text_of};
use super::job::FinishedJob;
use super::summary::Breakdown;
use crate::problem::Problem;

/// An index and its two main causes. The finer parts would crowd a chart.
const MOST_LINES: usize = 3;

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
        let fields: Vec<_> = tallied.fields.iter().filter(is_shown).take(MOST_LINES).collect();
        let (mut periods, mut lines) = (Vec::new(), vec![Vec::new(); fields.len()]);
        by_period.each_labelled(|label, tally| {
            periods.push(label.to_owned());
            lines.iter_mut().zip(&fields).for_each(|(line, field)| line.push(tallied.mean(tally, &field.name)));
        })?;
        if headline.is_index() {
            periods.insert(0, first_period(job, periods.first())?);
            for line in &mut lines {
                line.insert(0, Some(1.0));
                (1..line.len()).for_each(|at| line[at] = line[at - 1].zip(line[at]).map(|(level, step)| level * step));
            }
        }
        Ok(Self { periods, lines: fields.iter().map(|field| field.label.clone()).zip(lines).collect() })
    }
}

/// The period from which the first changes lead to `second`.
fn first_period(job: &FinishedJob, second: Option<&String>) -> Result<String, Problem> {
    let (mut first, layout) = (None, job.layout());
    job.each_record(|record| {
        if first.is_none() && text_of(layout, record, "period") == second.map(String::as_str) {
            first = text_of(layout, record, "period_from").map(String::from);
        }
    })?;
    Ok(first.unwrap_or_default())
}
