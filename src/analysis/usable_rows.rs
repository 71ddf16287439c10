//! The rows that have every value that a job needs.

use std::collections::HashSet;

use crate::parts::common::{MISSING, Missing};
use crate::parts::declare::Ability;
use crate::parts::{Model, Need, Settings, Source};
use crate::problem::{Code, Problem, Warning};
use crate::wording::{counted, quoted};

const MAX_REPORTED_HOLES: usize = 20;

/// From 0, ascending. A row that lacks a value is refused, or with `missing: skip`, left out with a warning. For
/// a model that scores whole paths, the unit's other rows are then left out too.
pub fn usable_rows(source: &Source, settings: &Settings, warnings: &mut Vec<Warning>) -> Result<Vec<u32>, Problem> {
    let missing = settings.get(MISSING).unwrap_or_default();
    let table = source.table;
    let (mut is_left_out, mut holes, mut count) = (vec![false; source.rows()], Vec::new(), 0);
    let mut is_excluded = vec![false; source.rows()];
    source.excluded.iter().for_each(|&row| is_excluded[row as usize] = true);
    let mut note = |row: usize, column: usize| {
        if is_excluded[row] {
            return;
        }
        count += usize::from(!std::mem::replace(&mut is_left_out[row], true));
        if holes.len() < MAX_REPORTED_HOLES {
            holes.push((row as u32, column));
        }
    };
    for (&column, values) in source.columns.iter().zip(&source.values) {
        // One pass with no branch settles the usual column.
        if values.iter().fold(false, |any, value| any | value.is_nan()) {
            (0..values.len()).filter(|&row| values[row].is_nan()).for_each(|row| note(row, column));
        }
    }
    for &(column, need) in &source.needs {
        let lacks = |&row: &usize| {
            if need == Need::Name { table.label(column, row).is_empty() } else { table.is_missing(column, row) }
        };
        (0..source.rows()).filter(lacks).for_each(|row| note(row, column));
    }
    let drops_paths = missing == Missing::Skip && count > 0 && Model::of(settings).has(Ability::Path);
    if drops_paths {
        let name = |row: usize| source.name(row as u32);
        let broken: HashSet<_> = (0..source.rows()).filter(|&row| is_left_out[row]).map(name).collect();
        (0..source.rows()).for_each(|row| is_left_out[row] = broken.contains(&name(row)));
        count = is_left_out.iter().filter(|&&is_left_out| is_left_out).count();
    }

    let rows: Vec<u32> =
        (0..source.rows()).filter(|&row| !is_left_out[row] && !is_excluded[row]).map(|row| row as u32).collect();
    let Some(&(row, column)) = holes.first() else { return Ok(rows) };
    let example =
        format!("Column {} has no value for {}", quoted(source.column_name(column)), source.describe_cell(column, row));
    let share = format!("{count} of {}", counted(source.rows(), if source.period.is_some() { "row" } else { "unit" }));
    if missing == Missing::Skip && !rows.is_empty() {
        let verb = if count == 1 { "is" } else { "are" };
        let others = if drops_paths { " A unit that lacks a value in one period is left out of all." } else { "" };
        let message = format!("{share} {verb} left out for missing values. {example}.{others}");
        warnings.push(Warning::new("units_skipped", message));
        return Ok(rows);
    }
    let detail = if rows.is_empty() {
        format!("{example}, and no unit has all its values. Fill them in, or choose other columns.")
    } else {
        let verb = if count == 1 { "lacks" } else { "lack" };
        format!("{example}; {share} {verb} a value. Fill them in, or set `missing: skip` to leave those units out.")
    };
    let place =
        |(row, column): (u32, usize)| table.place(column, row as usize, format!("Row {} has no value here.", row + 1));
    Err(Problem { code: Code::MissingValue, detail, errors: holes.into_iter().map(place).collect() })
}
