//! Telling the user that a file looks like a layout which they did not ask for.

use super::{long, wide};
use crate::problem::{Place, Problem, Warning};
use crate::table::description::{ColumnKind, FileLayout, SuggestedLayout};
use crate::table::marks::{self, Role};
use crate::table::{Table, fold, rows_below};

/// Files that need a layout are made by hand. Tables with more rows than this are not examined cell by cell.
const MAX_EXAMINED_ROWS: usize = 20_000;

/// Looks for the layouts that show once the file is a table, and warns of whichever is likely.
pub fn suggest(table: &mut Table) {
    let plain = |layout| SuggestedLayout { layout, periods: None };
    let headers: Vec<_> = table.description.columns.iter().map(|column| column.name.clone()).collect();
    let suggested = (table.description.read_as.suggested_layout)
        .or_else(|| wide::is_likely(&headers).then_some(plain(FileLayout::Wide)))
        .or_else(|| {
            (table.lines.len() <= MAX_EXAMINED_ROWS && long::is_likely(table)).then_some(plain(FileLayout::Long))
        })
        .or_else(|| has_units_in_columns(table).then_some(plain(FileLayout::Columns)))
        .or_else(|| Some(SuggestedLayout { layout: FileLayout::Stacked, periods: Some(stacked_periods(table)?) }));
    table.description.read_as.suggested_layout = suggested;
    table.description.warnings.extend(suggested.map(|layout| Warning::new("likely_layout", advice(layout))));
}

impl Table {
    /// Adds to a refusal that the file seems to need a `layout` or a `last_row`, if it does.
    pub fn with_reading_advice(&self, problem: Problem) -> Problem {
        match self.description.read_as.suggested_layout {
            None => rows_below::add_advice(self, problem),
            suggested => add_advice(problem, suggested),
        }
    }
}

pub fn add_advice(mut problem: Problem, suggested: Option<SuggestedLayout>) -> Problem {
    let is_advised = problem.errors.iter().any(|place| place.field.as_deref() == Some("layout"));
    if let Some(message) = suggested.filter(|_| !is_advised).map(advice) {
        problem.detail = format!("{} {message}", problem.detail);
        problem.errors.push(Place { field: Some("layout".into()), message, ..Place::default() });
    }
    problem
}

/// Programs take the value from these words, so `layout: VALUE` in backticks must stay in them.
fn advice(SuggestedLayout { layout, periods }: SuggestedLayout) -> String {
    let (seems, value) = match layout {
        FileLayout::Rows => ("a row for each unit", "rows"),
        FileLayout::Columns => ("a column for each unit, but each row is taken for one", "columns"),
        FileLayout::Wide => ("a column for each variable and period", "wide"),
        FileLayout::Blocks => ("a block of rows or a sheet for each period", "blocks"),
        FileLayout::Stacked => ("the same units again for each period, as DEAP's panels do", "stacked"),
        FileLayout::Long => ("a row for each unit and variable", "long"),
        FileLayout::Sheets => ("a sheet for each variable", "sheets"),
    };
    let periods = periods.map(|periods| format!(" and `periods: {periods}`")).unwrap_or_default();
    format!("The file seems to have {seems}. If so, read it again with `layout: {value}`{periods}.")
}

fn measures(table: &Table) -> Vec<usize> {
    let is_measure = |&column: &usize| table.description.columns[column].kind == ColumnKind::Number;
    (0..table.columns.len()).filter(is_measure).filter(|&column| table.id != Some(column)).collect()
}

/// A study has more units than variables, so a table that is wider than it is long may be lying on its side.
fn has_units_in_columns(table: &Table) -> bool {
    /// With fewer columns than this, a wide table is just a small example.
    const MIN_UNITS: usize = 5;
    /// How many times less the values must vary in one direction for that to be the direction of the variables.
    const CLEARLY: f64 = 2.0;

    let (description, rows, measures) = (&table.description, table.lines.len(), measures(table));
    if !(2..=MAX_EXAMINED_ROWS).contains(&rows) || !(description.inputs.is_empty() || description.outputs.is_empty()) {
        return false;
    }
    let role = |name: &str| marks::stated(name).or(marks::numbered(name)).or(marks::worded(name));
    let roles: Vec<_> = (0..rows.min(measures.len() * 2)).filter_map(|row| role(&table.label(0, row))).collect();
    if roles.contains(&Role::Input) && roles.contains(&Role::Output) {
        return true;
    }
    let first_word = |&column: &usize| fold::words(&description.columns[column].name).into_iter().next();
    let are_headed_as_units =
        measures.iter().all(|column| first_word(column).is_some_and(|it| marks::names_units(&it)));
    if are_headed_as_units && measures.len() > 2 {
        return true;
    }
    if measures.len() <= rows || measures.len() < MIN_UNITS {
        return false;
    }
    // One variable's values are alike in size, while one unit's range from a few staff to millions in cost.
    let along_rows =
        mean(measures.windows(2).flat_map(|pair| (0..rows).map(|row| step(table, (pair[0], row), (pair[1], row)))));
    let along_columns = mean_step_down(table, &measures, 1);
    let is_far_wider = measures.len() >= 2 * rows;
    along_rows * CLEARLY < along_columns || (is_far_wider && along_rows < along_columns * CLEARLY)
}

/// In a panel without names, a row resembles the same unit's row a period later far more than it does its neighbour.
fn stacked_periods(table: &Table) -> Option<u32> {
    /// With fewer units in a period, rows resemble each other by chance too often.
    const MIN_UNITS: usize = 5;
    const MAX_PERIODS: usize = 60;
    /// How many times smaller the step to the next period must be than the step to the next row.
    const CLEARLY: f64 = 2.5;

    let (rows, measures) = (table.lines.len(), measures(table));
    if !table.is_bare() || rows > MAX_EXAMINED_ROWS || table.period_column().is_some() {
        return None;
    }
    let counts = (2..=MAX_PERIODS.min(rows / MIN_UNITS)).filter(|periods| rows % periods == 0);
    let steps = counts.map(|periods| (periods, mean_step_down(table, &measures, rows / periods)));
    let (periods, least) = steps.rev().min_by(|a, b| a.1.total_cmp(&b.1))?;
    (least * CLEARLY < mean_step_down(table, &measures, 1)).then_some(periods as u32)
}

impl Table {
    /// Whether the table is numbers and nothing else, with no header, as DEAP's files are.
    fn is_bare(&self) -> bool {
        self.description.read_as.header_row == Some(0) && self.id.is_none()
    }
}

/// The mean step between cells that are `distance` rows apart, over the first few of `columns`.
fn mean_step_down(table: &Table, columns: &[usize], distance: usize) -> f64 {
    const ENOUGH_COLUMNS: usize = 20;
    let steps =
        |column| (distance..table.lines.len()).map(move |row| step(table, (column, row - distance), (column, row)));
    mean(columns.iter().copied().take(ENOUGH_COLUMNS).flat_map(steps))
}

/// How far two cells, each `(column, row)`, differ in order of magnitude. Not finite if either is zero or missing.
fn step(table: &Table, from: (usize, usize), to: (usize, usize)) -> f64 {
    let value = |(column, row): (usize, usize)| table.columns[column].values()[row];
    (value(to) / value(from)).abs().ln().abs()
}

/// The mean of the finite values; NaN, for which every comparison is false, if there are none.
fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.filter(|it| it.is_finite()).fold((0.0, 0.0), |(sum, count), it| (sum + it, count + 1.0));
    sum / count
}
