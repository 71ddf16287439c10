//! The order of a column's texts, for sorting it and for tests such as `opened>=2009-07-01`.

use std::collections::HashMap;

use super::dates::{self, DayOrder};
use super::description::{ColumnKind, Holds};
use super::{Cell, Table};

#[derive(Clone, Debug, Default)]
pub enum Collation {
    /// Alphabetical, with runs of digits as numbers.
    #[default]
    Natural,
    /// A column of numbers. A word in it has no place in their order.
    Numbers,
    /// Each label, in lower case, with its place in an ordered factor.
    Places(HashMap<String, f64>),
    /// Each label, in lower case, with the number that it displays.
    ValueLabels(HashMap<String, f64>),
    /// Each way in which all the dates can be read. There are two if no day is above 12.
    Dates(Vec<DayOrder>),
}

impl Collation {
    pub fn in_order(labels: &[String]) -> Self {
        Self::Places(labels.iter().zip(0..).map(|(label, place)| (label.to_lowercase(), f64::from(place))).collect())
    }

    /// `None` unless there are labels, and all are dates.
    pub fn of_dates<'a>(labels: impl Iterator<Item = &'a str>) -> Option<Self> {
        let (mut orders, mut previous) = (vec![DayOrder::DayFirst, DayOrder::MonthFirst], None);
        let mut differ = false;
        for label in labels.filter(|&label| previous.replace(label) != Some(label)) {
            let points: Vec<_> = orders
                .extract_if(.., |_| true)
                .filter_map(|order| Some((order, dates::point(label, order)?)))
                .collect();
            differ |= points.first()?.1 != points.last()?.1;
            orders.extend(points.into_iter().map(|(order, _)| order));
        }
        orders.truncate(if differ { 2 } else { 1 });
        previous.map(|_| Self::Dates(orders))
    }

    /// Sorts by text. It says whether the order is certain, which it is not if two ways to read dates give different ones.
    pub fn sort<'a, T>(&self, items: &mut [T], text: impl Fn(&T) -> &'a str) -> bool {
        items.sort_by(|one, other| natord::compare_ignore_case(text(one), text(other)));
        if matches!(self, Self::Natural) {
            return true;
        }
        // The bits of a float, rearranged so that they sort as it does. Texts with no rank come last.
        let key = |rank: Option<f64>| {
            rank.map_or(u64::MAX, |rank| if rank < 0.0 { !rank.to_bits() } else { rank.to_bits() | 1 << 63 })
        };
        items.sort_by_cached_key(|item| key(self.rank(text(item))));
        match self {
            Self::Dates(orders) if orders.len() > 1 => {
                items.is_sorted_by_key(|item| key(dates::point(text(item), orders[1])))
            }
            _ => true,
        }
    }

    pub(super) fn rank(&self, text: &str) -> Option<f64> {
        match self {
            Self::Natural => None,
            Self::Numbers => text.parse().ok().filter(|number: &f64| number.is_finite()),
            Self::Places(ranks) | Self::ValueLabels(ranks) => ranks.get(&text.to_lowercase()).copied(),
            Self::Dates(orders) => dates::point(text, orders[0]),
        }
    }
}

impl Table {
    pub fn collation(&self, column: usize) -> Collation {
        let summary = &self.description.columns[column];
        if summary.kind == ColumnKind::Number {
            return if self.id == Some(column) { Collation::Natural } else { Collation::Numbers };
        }
        let rows = (0..self.lines.len()).filter(|&row| !self.is_missing(column, row));
        let label = |row: usize| if let Cell::Text(text) = self.cell(column, row) { text } else { "" };
        if let Some(dates) = Collation::of_dates(rows.clone().map(label)) {
            dates
        } else if summary.holds == Some(Holds::Categories) && summary.min.is_some() && !summary.order.is_empty() {
            let numbers: HashMap<&str, f64> = rows.map(|row| (label(row), self.values(column)[row])).collect();
            let is_ascending = summary.order.iter().filter_map(|label| numbers.get(&label[..])).is_sorted();
            let in_any_case = numbers.into_iter().map(|(label, number)| (label.to_lowercase(), number));
            if is_ascending {
                Collation::ValueLabels(in_any_case.collect())
            } else {
                Collation::in_order(&summary.order)
            }
        } else if summary.order.is_empty() {
            Collation::Natural
        } else {
            Collation::in_order(&summary.order)
        }
    }
}
