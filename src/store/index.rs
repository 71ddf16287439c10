//! The few fields of a job's records that sorting and filtering need, held in memory.

use std::cmp::Ordering;
use std::sync::OnceLock;

use serde::Deserialize;

use crate::dea::{Class, Status};
use crate::record::Record;
use crate::table::Search;

/// An order that the index keeps; a leading `-` descends. Units without the value come last, and ties in row order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Sort {
    #[default]
    Row,
    #[serde(rename = "-row")]
    RowDescending,
    Efficiency,
    #[serde(rename = "-efficiency")]
    EfficiencyDescending,
    Score,
    #[serde(rename = "-score")]
    ScoreDescending,
    Id,
    #[serde(rename = "-id")]
    IdDescending,
}

/// What a record must match; every part that is given.
#[derive(Debug, Default, PartialEq)]
pub struct Filter {
    pub row: Option<u32>,
    pub id: Option<String>,
    /// A part of the id, in any letter case and whatever its accents.
    pub search: Option<String>,
    pub status: Option<Status>,
    pub class: Option<Class>,
}

impl Filter {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

#[derive(Default)]
pub struct Index {
    entries: Vec<Entry>,
    /// Every id, end to end.
    ids: String,
    /// The positions in each order that has been asked for.
    orders: [OnceLock<Vec<u32>>; Sort::IdDescending as usize + 1],
}

struct Entry {
    row: u32,
    status: Status,
    class: Option<Class>,
    /// NaN if there is none.
    score: f64,
    efficiency: f64,
    id_end: usize,
}

impl Index {
    pub fn with_capacity(records: usize) -> Self {
        Self { entries: Vec::with_capacity(records), ..Self::default() }
    }

    pub fn push(&mut self, record: &Record) {
        self.ids.push_str(&record.id);
        self.entries.push(Entry {
            row: record.row,
            status: record.status,
            class: record.class,
            score: record.score.unwrap_or(f64::NAN),
            efficiency: record.efficiency.unwrap_or(f64::NAN),
            id_end: self.ids.len(),
        });
    }

    /// The positions of the records that match, in order.
    pub fn select(&self, filter: &Filter, sort: Sort) -> Vec<u32> {
        let search = filter.search.as_deref().map(Search::new);
        // In row order, which reads the entries straight through.
        let matches: Vec<bool> = (0..)
            .zip(&self.entries)
            .map(|(position, entry)| {
                filter.row.is_none_or(|row| row == entry.row)
                    && filter.status.is_none_or(|status| status == entry.status)
                    && filter.class.is_none_or(|class| Some(class) == entry.class)
                    && filter.id.as_deref().is_none_or(|id| id == self.id(position))
                    && search.as_ref().is_none_or(|search| search.finds(self.id(position)))
            })
            .collect();
        let order = self.orders[sort as usize].get_or_init(|| self.order(sort));
        order.iter().copied().filter(|&position| matches[position as usize]).collect()
    }

    fn order(&self, sort: Sort) -> Vec<u32> {
        match sort {
            Sort::Row => self.positions().collect(),
            Sort::RowDescending => self.positions().rev().collect(),
            Sort::Efficiency => self.order_by_number(|entry| entry.efficiency),
            Sort::EfficiencyDescending => self.order_by_number(|entry| -entry.efficiency),
            Sort::Score => self.order_by_number(|entry| entry.score),
            Sort::ScoreDescending => self.order_by_number(|entry| -entry.score),
            Sort::Id => self.order_by_id(natord::compare_ignore_case),
            Sort::IdDescending => self.order_by_id(|left, right| natord::compare_ignore_case(right, left)),
        }
    }

    fn order_by_number(&self, number: impl Fn(&Entry) -> f64) -> Vec<u32> {
        // Adding zero makes -0 and 0 tie.
        let keys = self.entries.iter().map(number).map(|key| if key.is_nan() { f64::INFINITY } else { key + 0.0 });
        let mut keyed: Vec<(f64, u32)> = keys.zip(self.positions()).collect();
        keyed.sort_unstable_by(|left, right| left.0.total_cmp(&right.0).then(left.1.cmp(&right.1)));
        keyed.iter().map(|&(_, position)| position).collect()
    }

    fn order_by_id(&self, compare: impl Fn(&str, &str) -> Ordering) -> Vec<u32> {
        let mut order: Vec<u32> = self.positions().collect();
        order.sort_by(|&left, &right| compare(self.id(left), self.id(right)));
        order
    }

    fn positions(&self) -> std::ops::Range<u32> {
        0..self.entries.len() as u32
    }

    fn id(&self, position: u32) -> &str {
        let start = position.checked_sub(1).map_or(0, |previous| self.entries[previous as usize].id_end);
        &self.ids[start..self.entries[position as usize].id_end]
    }
}
