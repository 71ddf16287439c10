//! The last step of reading: filled columns become a [`Table`], with names, roles and warnings.

use super::fill::Filled;
use super::options::Roles;
use super::reading::Reading;
use super::{Description, Table, decimal, headers, layout, review, roles};
use crate::problem::Problem;

pub fn table(Filled { header, lines, columns }: Filled, mut reading: Reading, given: &Roles) -> Result<Table, Problem> {
    let named = headers::name_columns(header.as_deref(), columns, &mut reading);
    decimal::warn_of_units(&named, &mut reading);
    let band: Vec<_> = named.iter().map(|(_, column)| column.role_in_band).collect();
    let finished = named.into_iter().map(|(name, column)| {
        let is_categorical = reading.categorical.contains(&name);
        column.finish(name, lines.len(), is_categorical)
    });
    let (summaries, columns) = finished.unzip();
    let description = Description {
        sha256: None,
        rows: lines.len(),
        columns: summaries,
        id_column: None,
        inputs: Vec::new(),
        outputs: Vec::new(),
        undesirable: Vec::new(),
        read_as: reading.read_as,
        warnings: reading.warnings,
    };
    let mut table = Table::new(description, lines, columns, None);
    let roles = roles::assign(&mut table, given, &band)?;
    if reading.options.layout.is_none() {
        layout::suggest(&mut table);
    }
    let doubts = review::warnings(&table, &roles);
    table.description.warnings.extend(doubts);
    Ok(table)
}
