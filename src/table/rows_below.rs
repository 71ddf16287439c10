//! Rows below the table that are no units: a statistic, a source, or the cells of a spreadsheet's own model.

use std::ops::Range;

use super::Table;
use crate::problem::{Place, Problem, Warning};

/// The line of the last unit, if the rows after it do not look like units.
pub fn last_unit_line(table: &Table) -> Option<u64> {
    /// The first rows show which columns hold numbers.
    const TELLING_ROWS: usize = 3;
    let (lines, rows) = (&table.lines, table.lines.len());
    let is_measure = |&column: &usize| {
        table.id != Some(column)
            && table.values(column).iter().take(TELLING_ROWS).filter(|value| !value.is_nan()).count() > 1
    };
    let measures: Vec<usize> = (0..table.columns.len()).filter(is_measure).collect();
    let numbers = |row: usize| measures.iter().filter(|&&column| !table.values(column)[row].is_nan()).count();
    let has_word = |row: usize| {
        measures.iter().any(|&column| table.values(column)[row].is_nan() && !table.is_missing(column, row))
    };
    let is_unit = |row: usize| 2 * numbers(row) > measures.len() && !has_word(row);
    let holds_units = |run: &Range<usize>| 2 * run.clone().filter(|&row| is_unit(row)).count() > run.len();

    // Blank lines and notes cut the rows into runs. One row on its own, such as a row of weights, does not extend the table.
    let starts = (0..rows).filter(|&row| row == 0 || lines[row] > lines[row - 1] + 1);
    let bounds: Vec<usize> = starts.chain([rows]).collect();
    let runs: Vec<Range<usize>> = bounds.windows(2).map(|pair| pair[0]..pair[1]).collect();
    let after_a_gap = (1..runs.len()).find(|&run| !holds_units(&runs[run])).and_then(|odd| {
        let end = runs[..odd].iter().rfind(|run| run.len() > 1)?.end;
        let later_units: usize =
            runs[odd..].iter().filter(|run| run.len() > 1 && holds_units(run)).map(Range::len).sum();
        (holds_units(&runs[0]) && 2 * later_units < rows - end + 1).then_some(end)
    });
    // With no gap, a last row with a name and some numbers is a unit that lacks the others.
    let is_named = |row: usize| table.id.is_some_and(|id| !table.is_missing(id, row));
    let is_remark = |row: usize| {
        let is_statistic = 2 * numbers(row) <= measures.len() && !is_named(row) && table.id.is_some();
        is_statistic || numbers(row) == 0 && has_word(row)
    };
    let end = after_a_gap.unwrap_or(rows);
    let end = end - (0..end).rev().take_while(|&row| is_remark(row)).count();
    (!measures.is_empty() && (2..rows).contains(&end)).then(|| lines[end - 1].into())
}

/// The line on which the table seems to end, if it still has rows below that.
fn suggested(table: &Table) -> Option<u64> {
    table.description.read_as.suggested_last_row.filter(|&last| table.lines.iter().any(|&line| u64::from(line) > last))
}

/// Programs take the value from these words, so `last_row: LINE` in backticks must stay in them.
fn advice(last: u64) -> String {
    format!(
        "The rows below line {last} do not look like units. If the table ends there, read it again with `last_row: {last}`."
    )
}

pub fn warning(table: &Table) -> Option<Warning> {
    suggested(table).map(|last| Warning::new("rows_below", advice(last)))
}

/// Adds that advice to a refusal of a cell that it would leave out.
pub fn add_advice(table: &Table, mut problem: Problem) -> Problem {
    let is_advised = problem.errors.iter().any(|place| place.field.as_deref() == Some("last_row"));
    let is_below = |&last: &u64| problem.errors.iter().any(|place| place.line > Some(last));
    if let Some(message) = suggested(table).filter(is_below).filter(|_| !is_advised).map(advice) {
        problem.detail = format!("{} {message}", problem.detail);
        problem.errors.push(Place { field: Some("last_row".into()), message, ..Place::default() });
    }
    problem
}
