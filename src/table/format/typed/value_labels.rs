//! Value labels, with which Stata and SPSS store categories as numbers.

use std::collections::HashMap;

use super::budget::Budget;
use super::cells::{Frame, push_text};
use crate::problem::Problem;
use crate::table::levels::Levels;
use crate::table::named_columns::NamedColumn;
use crate::table::wording::quoted;

#[derive(Default)]
pub struct ValueLabels(HashMap<u64, String>);

impl FromIterator<(f64, String)> for ValueLabels {
    fn from_iter<I: IntoIterator<Item = (f64, String)>>(labels: I) -> Self {
        let with_text = labels.into_iter().filter(|(_, label)| !label.trim().is_empty());
        Self(with_text.map(|(value, label)| ((value + 0.0).to_bits(), label)).collect())
    }
}

impl ValueLabels {
    fn get(&self, value: f64) -> Option<&str> {
        self.0.get(&(value + 0.0).to_bits()).map(String::as_str).filter(|_| !value.is_nan())
    }

    /// Adds a column of `values` to `frame`: as categories with their numbers if most have labels, and else as quantities, in which a
    /// label only remarks on a value such as 0 or 999.
    pub fn add_column(
        &self,
        name: &str,
        values: Vec<f64>,
        frame: &mut Frame,
        budget: &mut Budget,
    ) -> Result<(), Problem> {
        let present = || values.iter().copied().filter(|value| !value.is_nan());
        let mut labelled = present().take_while(|_| !self.0.is_empty()).filter_map(|it| Some((it, self.get(it)?)));
        let Some((value, label)) = labelled.next() else {
            frame.columns.push(NamedColumn::numbers(name, values));
            return Ok(());
        };
        if (labelled.count() + 1) * 2 <= present().count() {
            frame.labelled_numbers.push(format!("column {} has {value} for {}", quoted(name), quoted(label)));
            frame.columns.push(NamedColumn::numbers(name, values));
            return Ok(());
        }
        let mut codes: Vec<f64> = present().map(|value| value + 0.0).collect();
        codes.sort_unstable_by(f64::total_cmp);
        codes.dedup();
        let shown = |code: f64| (code, self.get(code).map_or_else(|| code.to_string(), String::from));
        let levels = Levels::numbered(&codes.into_iter().map(shown).collect::<Vec<_>>());
        let mut column = NamedColumn::numbers(name, Vec::new()).with_levels(levels);
        for value in values {
            match self.get(value) {
                Some(label) => push_text(&mut column, label, budget)?,
                // As text, an unlabelled code cannot be mistaken for a quantity beside the labels.
                None if !value.is_nan() => push_text(&mut column, &value.to_string(), budget)?,
                None => column.push_number(f64::NAN),
            }
        }
        frame.columns.push(column);
        Ok(())
    }
}
