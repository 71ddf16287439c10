//! Rows grouped by their label in one column, as periods and groups are.

use std::collections::{BTreeMap, HashMap};

use super::chronology;
use crate::table::Table;

/// Labels that differ only in letter case are one category, and so are `1` and `1.0`.
pub struct Categories {
    /// Each as its first row spells it, in the order of those rows.
    pub labels: Vec<String>,
    /// Each category's rows, in the order given.
    pub rows: Vec<Vec<u32>>,
    /// The labels' values, if all are numbers.
    numbers: Option<Vec<f64>>,
    /// The labels of an ordered factor, in its order.
    declared: Vec<String>,
}

/// The order that a file gives the labels of a column. An alphabetical one says nothing, since programs choose it unasked.
pub fn declared_order(table: &Table, column: usize) -> &[String] {
    let order = &table.description().columns[column].order;
    let labels: Vec<&str> = order.iter().map(String::as_str).collect();
    let numbers: Option<Vec<f64>> = labels.iter().map(|label| label.parse().ok()).collect();
    let is_alphabetical = labels.is_sorted() || labels.is_sorted_by_key(|label| label.to_lowercase());
    if labels.is_empty() || is_alphabetical && chronology::order(&labels, numbers.as_deref()).is_some() {
        &[]
    } else {
        order
    }
}

impl Categories {
    pub fn of(table: &Table, column: usize, rows: impl IntoIterator<Item = u32>) -> Self {
        let declared = declared_order(table, column).to_vec();
        let mut found = Self { labels: Vec::new(), rows: Vec::new(), numbers: Some(Vec::new()), declared };
        // Most rows repeat a spelling, which spares them the folding.
        let (mut by_spelling, mut by_key) = (HashMap::new(), HashMap::new());
        for row in rows {
            let index = *by_spelling.entry(table.label(column, row as usize)).or_insert_with_key(|label| {
                let number = table.quantity(column, row as usize);
                // 2020.1 is January and 2020.10 October.
                let key = number
                    .filter(|_| !label.ends_with(".10"))
                    .map_or_else(|| label.to_lowercase(), |it| it.to_string());
                *by_key.entry(key).or_insert_with(|| found.add(label, number))
            });
            found.rows[index].push(row);
        }
        found
    }

    fn add(&mut self, label: &str, number: Option<f64>) -> usize {
        self.labels.push(label.into());
        self.rows.push(Vec::new());
        match (&mut self.numbers, number) {
            (Some(numbers), Some(number)) => numbers.push(number),
            _ => self.numbers = None,
        }
        self.labels.len() - 1
    }

    /// By row of a table of this many: the index of its category, or zero for a row that was not given.
    pub fn by_row(&self, count: usize) -> Vec<u32> {
        let mut of_row = vec![0; count];
        (0..).zip(&self.rows).for_each(|(index, rows)| rows.iter().for_each(|&row| of_row[row as usize] = index));
        of_row
    }

    /// The categories' indices as periods, earliest first; `None` if that would be a guess.
    pub fn order_in_time(&self) -> Option<Vec<usize>> {
        let place = |(index, label)| Some((self.declared.iter().position(|known| known == label)?, index));
        let places: Option<BTreeMap<usize, usize>> = self.labels.iter().enumerate().map(place).collect();
        let by_labels =
            || chronology::order(&self.labels.iter().map(String::as_str).collect::<Vec<_>>(), self.numbers.as_deref());
        places.map(|places| places.into_values().collect()).or_else(by_labels)
    }

    /// Each label with its rows: in order of time where that is certain, and else as they came.
    pub fn into_periods(mut self) -> impl Iterator<Item = (String, Vec<u32>)> {
        let order = self.order_in_time().unwrap_or_else(|| (0..self.labels.len()).collect());
        order
            .into_iter()
            .map(move |index| (std::mem::take(&mut self.labels[index]), std::mem::take(&mut self.rows[index])))
    }
}
