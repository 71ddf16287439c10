//! A table made of numbers in memory, for the library and for generated data.

use super::column::Column;
use super::description::ReadAs;
use super::wording::quoted;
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
        let description = Description {
            rows,
            columns: Vec::new(),
            id_column: None,
            inputs: names(&inputs),
            outputs: names(&outputs),
            undesirable: Vec::new(),
            read_as: ReadAs::default(),
            warnings: Vec::new(),
        };
        let mut table = Self::new(description, (1..).take(rows).collect(), Vec::new(), None);
        for (name, values) in inputs.into_iter().chain(outputs) {
            if values.len() != rows {
                let detail =
                    format!("Column {} has {} values where the first has {rows}.", quoted(&name), values.len());
                return Err(Problem::new(Code::RaggedRow, detail));
            }
            if table.description.columns.iter().any(|column| column.name == name) {
                return Err(Problem::new(Code::InvalidValue, format!("Two columns are named {}.", quoted(&name))));
            }
            let (min, max) = (values.iter().copied().reduce(f64::min), values.iter().copied().reduce(f64::max));
            let missing = values.iter().filter(|value| value.is_nan()).count();
            table.description.columns.push(ColumnSummary { name, kind: ColumnKind::Number, min, max, missing });
            table.columns.push(Column { values, ..Column::default() });
        }
        Ok(table)
    }
}
