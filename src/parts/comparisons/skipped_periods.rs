//! Periods that are taken to follow each other though others lie between them: those whose rows are all left out, and
//! those that the file lacks.

use std::collections::HashSet;

use crate::parts::categories::Categories;
use crate::parts::chronology::Calendar;
use crate::parts::observations::Observations;
use crate::problem::Warning;
use crate::wording::{EXAMPLES, examples, shortened};

pub const PERIOD_SKIPPED: &str = "period_skipped";

/// What lies between two periods.
#[derive(Default)]
struct Between {
    /// The first few labels.
    absent: Vec<String>,
    count: usize,
    /// Whether two of them are further apart than the nearest two periods, though not by whole periods.
    is_uneven: bool,
}

pub fn warning(observations: &Observations) -> Option<Warning> {
    let used: Vec<&str> = observations.periods.iter().map(|period| &period.label[..]).collect();
    let known =
        with_those_left_out(observations).unwrap_or_else(|| used.iter().map(|&label| (label.into(), true)).collect());
    let calendar = Calendar::of(&known.iter().map(|(label, _)| &label[..]).collect::<Vec<_>>());

    let mut gaps = Vec::new();
    let mut earlier: Option<(&str, Between)> = None;
    for (place, (label, is_used)) in known.iter().enumerate() {
        if let Some((_, between)) = &mut earlier {
            match calendar.as_ref().map(|calendar| calendar.absent_before(place)) {
                Some(Some((count, labels))) => between.add(count, labels),
                Some(None) => between.is_uneven = true,
                None => {}
            }
            if !is_used {
                between.add(1, [shortened(label)].into_iter());
            }
        }
        if *is_used && let Some((from, between)) = earlier.replace((label, Between::default())) {
            gaps.extend(
                between.in_words().map(|why| format!("{} follows {}, {why}", shortened(label), shortened(from))),
            );
        }
    }
    let rest = (gaps.len() > EXAMPLES).then(|| format!("there are {} more such gaps", gaps.len() - EXAMPLES));
    let named: Vec<String> = gaps.into_iter().take(EXAMPLES).chain(rest).collect();
    let message =
        format!("The periods are not evenly spaced: {}. Each such step counts as one period.", named.join("; "));
    (!named.is_empty()).then(|| Warning::new(PERIOD_SKIPPED, message))
}

impl Between {
    fn add(&mut self, count: usize, labels: impl Iterator<Item = String>) {
        self.count += count;
        self.absent.extend(labels.take(EXAMPLES - self.absent.len()));
    }

    fn in_words(&self) -> Option<String> {
        match self.count {
            0 => self.is_uneven.then(|| "after a longer time than lies between other periods".into()),
            count => Some(format!("with no usable row for {}", examples(&self.absent, count))),
        }
    }
}

/// Every period of the file in order of time, with whether the job uses it. `None` if it uses all, or the order is a guess.
fn with_those_left_out(
    observations @ Observations { source, periods, .. }: &Observations,
) -> Option<Vec<(String, bool)>> {
    let (table, column) = (source.table, source.period?);
    let left_out = (0..source.rows() as u32)
        .filter(|&row| observations.period_of(row).is_none() && !table.is_missing(column, row as usize));
    // One row stands for each period that is used, and comes first, so that the period keeps its spelling.
    let standing: HashSet<u32> = periods.iter().map(|period| period.rows[0]).collect();
    let all = Categories::of(table, column, periods.iter().map(|period| period.rows[0]).chain(left_out));
    let order = all.order_in_time().filter(|order| order.len() > periods.len())?;
    Some(order.into_iter().map(|index| (all.labels[index].clone(), standing.contains(&all.rows[index][0]))).collect())
}
