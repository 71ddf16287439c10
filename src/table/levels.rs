//! What a typed format says of a column of categories: their order, and the numbers that their labels display.

use std::collections::{HashMap, HashSet};

use super::column::Column;
use super::fold::as_typed;
use super::record::trim;

/// The order goes into a table's description, so a longer one is dropped. No panel has so many periods.
const MAX_ORDERED_LABELS: usize = 1_000;

#[derive(Clone, Debug, Default)]
pub struct Levels {
    /// Empty if they have none.
    order: Vec<String>,
    /// By label. Empty unless the labels are value labels.
    numbers: HashMap<String, f64>,
}

impl Levels {
    pub fn ordered(labels: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self { order: labels.into_iter().map(|label| as_cell(label.as_ref())).collect(), ..Self::default() }
    }

    /// From each number and its label, in ascending order. A label that several numbers share stands for none of them.
    pub fn numbered(labels: &[(f64, String)]) -> Self {
        let mut levels = Self::ordered(labels.iter().map(|(_, label)| label));
        levels.numbers = levels.order.iter().cloned().zip(labels.iter().map(|&(number, _)| number)).collect();
        if levels.numbers.len() < labels.len() { Self::default() } else { levels }
    }

    /// For a column that is made of two. It keeps what the two agree on.
    pub fn merge(&mut self, other: &Self) {
        let agree = |(label, number): (&String, &f64)| self.numbers.get(label).is_none_or(|own| own == number);
        if self.numbers.is_empty() || other.numbers.is_empty() || !other.numbers.iter().all(agree) {
            *self = Self::ordered(common_order([&self.order[..], &other.order]));
            return;
        }
        self.numbers.extend(other.numbers.clone());
        self.order = self.numbers.keys().cloned().collect();
        self.order.sort_by(|one, other| self.numbers[one].total_cmp(&self.numbers[other]).then(one.cmp(other)));
    }

    /// Puts the numbers under a column's labels, unless those are all numbers themselves. Says whether it did.
    pub fn number(&self, column: &mut Column) -> bool {
        let has_numbers = !self.numbers.is_empty() && column.non_numbers().next().is_some();
        if has_numbers {
            column.spell_out();
            for (row, label) in column.texts.within(0..column.values.len()) {
                column.values[row] = self.numbers.get(label).copied().unwrap_or(column.values[row]);
            }
        }
        has_numbers
    }

    /// The labels that a column has, in order.
    pub fn order_in(&self, column: &Column) -> Vec<String> {
        let rows = (0..column.values.len()).take_while(|_| !self.order.is_empty());
        let present: HashSet<_> = rows.map(|row| column.spelling(row)).collect();
        let order: Vec<_> = self.order.iter().filter(|label| present.contains(label.as_str())).cloned().collect();
        if order.len() <= MAX_ORDERED_LABELS { order } else { Vec::new() }
    }
}

/// The longest of some orders, if it has the labels of each of the others in their own order.
pub fn common_order<'a>(orders: impl IntoIterator<Item = &'a [String]> + Clone) -> Vec<String> {
    let longest = orders.clone().into_iter().max_by_key(|order| order.len()).unwrap_or_default();
    let fits = |order: &[String]| {
        let mut rest = longest.iter();
        order.iter().all(|label| rest.any(|known| known == label))
    };
    if orders.into_iter().all(fits) { longest.to_vec() } else { Vec::new() }
}

fn as_cell(label: &str) -> String {
    as_typed(trim(label)).into()
}
