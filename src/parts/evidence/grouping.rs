//! Records grouped by their value of one attribute.
//!
//! The records' positions are sorted by that value, and a group is a run of them. So a million groups take
//! hardly more memory than two.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::Range;

use super::attribute::Attribute;
use crate::parts::chronology;
use crate::record::Record;
use crate::table::{Cell, Collation, compare_in_any_case};

/// Each record's value, gathered in row order.
pub struct Keys<'a> {
    by: Attribute<'a>,
    keys: Vec<Key>,
    /// The texts, end to end.
    text: String,
}

#[derive(Clone, Copy)]
enum Key {
    Number(f64),
    Text { start: usize, length: u32 },
    Missing,
}

/// Periods come in order of time, units in row order, and all else ascending. Records without a value come last.
pub struct Grouping<'a> {
    keys: Keys<'a>,
    /// Group by group, and ascending within each.
    positions: Vec<u32>,
    runs: Vec<Range<u32>>,
    /// False for dates that could have the day or the month first, and would sort differently then.
    pub is_order_certain: bool,
}

impl<'a> Keys<'a> {
    pub fn new(by: Attribute<'a>, records: usize) -> Self {
        Self { by, keys: Vec::with_capacity(records), text: String::new() }
    }

    pub fn push(&mut self, record: &Record) {
        let key = match self.by.value(record) {
            // Adding zero makes -0 and 0 one key.
            Cell::Number(number) => Key::Number(number + 0.0),
            Cell::Text(text) => {
                if !self.text.ends_with(text) {
                    self.text.push_str(text);
                }
                Key::Text { start: self.text.len() - text.len(), length: text.len() as u32 }
            }
            Cell::Missing => Key::Missing,
        };
        self.keys.push(key);
    }

    pub fn grouped(self) -> Grouping<'a> {
        let mut positions: Vec<u32> = (0..self.keys.len() as u32).collect();
        positions.sort_by(|&one, &other| self.compare(one, other));
        let mut end = 0;
        let run = |members: &[u32]| {
            end += members.len() as u32;
            end - members.len() as u32..end
        };
        let mut runs: Vec<_> = positions.chunk_by(|&one, &next| self.compare(one, next).is_eq()).map(run).collect();
        let first = |run: &Range<u32>| positions[run.start as usize];
        let numbers = runs.partition_point(|run| matches!(self.cell(first(run)), Cell::Number(_)));
        let valued = runs.partition_point(|run| self.cell(first(run)) != Cell::Missing);
        let is_order_certain = self.order_texts(&mut runs[numbers..valued], first);
        Grouping { keys: self, positions, runs, is_order_certain }
    }

    fn order_texts(&self, runs: &mut [Range<u32>], first: impl Fn(&Range<u32>) -> u32) -> bool {
        let label = |run: &Range<u32>| if let Cell::Text(text) = self.cell(first(run)) { text } else { "" };
        let natural = (!self.by.is_id() && !self.by.is_time()).then_some(Collation::Natural);
        if let Some(collation) = self.by.collation().or(natural) {
            return collation.sort(runs, label);
        }
        runs.sort_unstable_by_key(&first);
        if self.by.is_time() && !runs.is_empty() {
            let labels: Vec<&str> = runs.iter().map(label).collect();
            let numbers: Option<Vec<f64>> = labels.iter().map(|label| label.replace(',', ".").parse().ok()).collect();
            if let Some(order) = chronology::order(&labels, numbers.as_deref()) {
                let ordered: Vec<_> = order.into_iter().map(|index| runs[index].clone()).collect();
                runs.clone_from_slice(&ordered);
            }
        }
        true
    }

    fn cell(&self, position: u32) -> Cell<'_> {
        match self.keys[position as usize] {
            Key::Number(number) => Cell::Number(number),
            Key::Text { start, length } => Cell::Text(&self.text[start..start + length as usize]),
            Key::Missing => Cell::Missing,
        }
    }

    /// A dataset's labels that differ only in letter case are one, as a job's periods and groups are.
    fn compare(&self, one: u32, other: u32) -> Ordering {
        match (self.cell(one), self.cell(other)) {
            (Cell::Number(one), Cell::Number(other)) => one.total_cmp(&other),
            (Cell::Text(one), Cell::Text(other)) if self.by.is_data() => compare_in_any_case(one, other),
            (Cell::Text(one), Cell::Text(other)) => one.cmp(other),
            (Cell::Missing, Cell::Missing) => Ordering::Equal,
            (Cell::Number(_), _) | (_, Cell::Missing) => Ordering::Less,
            (_, Cell::Number(_)) | (Cell::Missing, _) => Ordering::Greater,
        }
    }
}

impl<'a> Grouping<'a> {
    pub fn by(&self) -> &Attribute<'a> {
        &self.keys.by
    }

    pub fn len(&self) -> usize {
        self.runs.len()
    }

    /// The positions of a group's records, ascending.
    pub fn members(&self, group: usize) -> &[u32] {
        let Range { start, end } = self.runs[group];
        &self.positions[start as usize..end as usize]
    }

    /// As its first record spells it; `None` for the records without a value.
    pub fn label(&self, group: usize) -> Option<Cow<'_, str>> {
        match self.keys.cell(self.members(group)[0]) {
            Cell::Number(number) => Some(number.to_string().into()),
            Cell::Text(text) => Some(text.into()),
            Cell::Missing => None,
        }
    }

    /// How many groups have a label. They come first.
    pub fn labelled(&self) -> usize {
        self.len() - usize::from(self.len() > 0 && self.label(self.len() - 1).is_none())
    }
}
