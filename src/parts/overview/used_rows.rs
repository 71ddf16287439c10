//! The rows of a dataset that a job works on.

use std::borrow::Cow;
use std::collections::HashSet;

use crate::parts::common::ID;
use crate::parts::comparisons::exclusion;
use crate::parts::declare::Settings;
use crate::problem::Problem;
use crate::table::Table;

/// The name of the unit in a row, from 0.
pub fn namer<'a>(settings: &Settings, table: &'a Table) -> Result<impl Fn(usize) -> Cow<'a, str> + use<'a>, Problem> {
    let id = settings.get(ID).map(|name| table.select_one("id", &name)).transpose()?;
    let name = move |row| id.map(|id| table.label(id, row)).filter(|name| !name.is_empty());
    Ok(move |row: usize| name(row).unwrap_or_else(|| (row + 1).to_string().into()))
}

/// The rows, from 0, that have a value in each of `columns` and are not excluded.
pub fn used_rows(settings: &Settings, table: &Table, columns: &[&[f64]]) -> Result<Vec<usize>, Problem> {
    let name = namer(settings, table)?;
    let excluded = exclusion::names(settings);
    let excluded: HashSet<&str> = excluded.iter().map(|name| name.trim()).collect();
    let complete = (0..table.description().rows).filter(|&row| columns.iter().all(|column| !column[row].is_nan()));
    Ok(complete.filter(|&row| excluded.is_empty() || !excluded.contains(&*name(row))).collect())
}
