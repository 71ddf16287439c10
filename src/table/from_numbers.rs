//! A table made of columns in memory that are taken as they are, for the library and for generated data.

use super::column::Column;
use super::limits::{self, MAX_UNPACKED_BYTES};
use super::wording::{counted, quoted};
use super::{ColumnKind, ColumnSummary, Description, Table};
use crate::problem::{Code, Problem};

impl Table {
    /// Named columns with those roles. NaN is a missing value, and a row's line is its number.
    pub fn from_numbers(inputs: Vec<(String, Vec<f64>)>, outputs: Vec<(String, Vec<f64>)>) -> Result<Self, Problem> {
        let names = |columns: &[(String, Vec<f64>)]| columns.iter().map(|(name, _)| name.clone()).collect();
        let rows = inputs.iter().chain(&outputs).next().map_or(0, |(_, values)| values.len());
        if rows == 0 {
            return Err(Problem::new(Code::NoRows, "There are no units. Give each column a value for each unit."));
        }
        let description =
            Description { rows, inputs: names(&inputs), outputs: names(&outputs), ..Description::default() };
        let mut table = Self::new(description, (1..).take(rows).collect(), Vec::new(), None);
        inputs.into_iter().chain(outputs).try_for_each(|(name, values)| table.add_numbers(name, values))?;
        Ok(table)
    }

    /// Adds a column of numbers with no role.
    pub fn add_numbers(&mut self, name: String, values: Vec<f64>) -> Result<(), Problem> {
        let (min, max) = (values.iter().copied().reduce(f64::min), values.iter().copied().reduce(f64::max));
        let missing = values.iter().filter(|value| value.is_nan()).count();
        self.add(
            ColumnSummary { name, kind: ColumnKind::Number, min, max, missing, holds: None, order: Vec::new() },
            Column::of_numbers(values),
        )
    }

    /// Adds a column of text. Empty text is a missing value.
    pub fn add_labels(&mut self, name: String, labels: &[String], names_units: bool) -> Result<(), Problem> {
        if labels.iter().map(String::len).sum::<usize>() > MAX_UNPACKED_BYTES {
            return Err(limits::unpacks_too_far(MAX_UNPACKED_BYTES));
        }
        let mut column = Column::of_numbers(vec![f64::NAN; labels.len()]);
        labels
            .iter()
            .enumerate()
            .filter(|(_, label)| !label.is_empty())
            .for_each(|(row, label)| column.texts.push(row, label));
        if names_units {
            (self.id, self.description.id_column) = (Some(self.columns.len()), Some(name.clone()));
        }
        let missing = labels.iter().filter(|label| label.is_empty()).count();
        self.add(
            ColumnSummary {
                name,
                kind: ColumnKind::Text,
                min: None,
                max: None,
                missing,
                holds: None,
                order: Vec::new(),
            },
            column,
        )
    }

    fn add(&mut self, summary: ColumnSummary, column: Column) -> Result<(), Problem> {
        let (name, count, rows) = (quoted(&summary.name), column.values.len(), self.description.rows);
        if count != rows {
            return Err(Problem::new(
                Code::RaggedRow,
                format!("Column {name} has {} where the first has {rows}.", counted(count, "value")),
            ));
        }
        if self.description.columns.iter().any(|known| known.name == summary.name) {
            return Err(Problem::new(Code::InvalidValue, format!("Two columns are named {name}.")));
        }
        self.description.columns.push(summary);
        self.columns.push(column);
        self.name_index.take();
        Ok(())
    }
}
