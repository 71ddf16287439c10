//! The rows that a job uses, by period.

use super::categories::{Categories, declared_order};
use super::source::Source;
use crate::problem::{Code, Problem};
use crate::table::ColumnKind;
use crate::wording::{examples, quoted, shortened};

pub struct Observations<'a> {
    pub source: Source<'a>,
    /// One with no label, if the job has no `period`.
    pub periods: Vec<Period>,
    /// The dataset that spans the technology in their place, with its usable rows.
    pub reference: Option<(Source<'a>, Vec<u32>)>,
    /// Set where the table is one partition of a larger one, followed from this row on by the frame of the whole.
    pub frame_start: Option<u32>,
    /// By row: the index of its period, or `u32::MAX` if it is left out.
    period_of_row: Vec<u32>,
}

pub struct Period {
    pub label: String,
    /// Those that help to span technologies: from 0, ascending.
    pub rows: Vec<u32>,
    /// Those that are only scored.
    pub outsiders: Vec<u32>,
}

impl<'a> Observations<'a> {
    /// With `needs_order`, periods whose order in time would be a guess are refused.
    pub fn new(source: Source<'a>, rows: Vec<u32>, needs_order: bool) -> Result<Self, Problem> {
        let mut periods = match source.period {
            Some(column) => split(&source, column, rows, needs_order)?,
            None => vec![Period { label: String::new(), rows, outsiders: Vec::new() }],
        };
        let mut period_of_row = vec![u32::MAX; source.rows()];
        for (index, period) in (0..).zip(&periods) {
            period.rows.iter().for_each(|&row| period_of_row[row as usize] = index);
        }
        for period in periods.iter_mut().filter(|_| !source.outsiders.is_empty()) {
            (period.outsiders, period.rows) = period.rows.iter().partition(|&&row| source.is_outsider(row));
            if period.rows.is_empty() {
                let place =
                    source.period.map(|_| format!(" of period {}", shortened(&period.label))).unwrap_or_default();
                let detail =
                    format!("`not_peers` names every unit{place}, so there is none left to span the frontier.");
                return Err(Problem::field(Code::InvalidValue, "not_peers", detail));
            }
        }
        Ok(Self { source, periods, reference: None, frame_start: None, period_of_row })
    }

    /// The index of a row's period; `None` if the row is left out.
    pub fn period_of(&self, row: u32) -> Option<u32> {
        Some(self.period_of_row[row as usize]).filter(|&index| index != u32::MAX)
    }

    /// The labels of the periods in the order that their file gives them. Empty if the labels themselves must tell.
    pub fn declared_order(&self) -> &'a [String] {
        self.source.period.map_or(&[], |column| declared_order(self.source.table, column))
    }

    /// How many rows help to span a technology.
    pub fn count(&self) -> usize {
        self.periods.iter().map(|period| period.rows.len()).sum()
    }

    /// Where peers and frontier units come from.
    pub fn technology_source(&self) -> &Source<'a> {
        self.reference.as_ref().map_or(&self.source, |(source, _)| source)
    }
}

/// The rows of some periods, in ascending order.
pub fn rows_of(periods: &[Period]) -> Vec<u32> {
    union(periods.iter().map(|period| &period.rows[..]))
}

/// The rows in any of some ascending lists, in ascending order.
pub fn union<'a>(lists: impl IntoIterator<Item = &'a [u32]>) -> Vec<u32> {
    let mut rows: Vec<u32> = lists.into_iter().flatten().copied().collect();
    // A stable sort merges the runs that are there already.
    rows.sort();
    rows.dedup();
    rows
}

fn split(source: &Source, column: usize, rows: Vec<u32>, needs_order: bool) -> Result<Vec<Period>, Problem> {
    if source.table.description().columns[column].kind == ColumnKind::Number {
        // A mistyped year would be a period of its own, and its unit the best there.
        source.numbers(column)?;
    }
    let categories = Categories::of(source.table, column, rows);
    if needs_order && categories.order_in_time().is_none() {
        let detail = format!(
            "The order in time of the periods in {} ({}) cannot be told for certain. Number them, or write them \
             with a four-digit year first, as in 2020Q4, 2020-12 or 2020-12-31.",
            quoted(source.column_name(column)),
            examples(categories.labels.iter().map(|label| shortened(label)), categories.labels.len())
        );
        return Err(Problem::field(Code::UnusableData, "period", detail));
    }
    Ok(categories.into_periods().map(|(label, rows)| Period { label, rows, outsiders: Vec::new() }).collect())
}
