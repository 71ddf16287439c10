//! The changes that the steps make to a table. Each leaves its description true of its cells.

use crate::problem::{Problem, Warning};
use crate::table::column::Column;
use crate::table::description::PreparedStep;
use crate::table::limits::{self, MAX_COLUMNS};
use crate::table::origin::Trails;
use crate::table::summary::{Counts, summarise};
use crate::table::wording::{EXAMPLES, quoted};
use crate::table::{Table, fold};
use crate::wording::examples;

impl Table {
    /// Gives a column new cells.
    pub(super) fn replace_column(&mut self, at: usize, mut column: Column) {
        let (summary, counts) = (&mut self.description.columns[at], Counts::of(&column));
        *summary =
            summarise(std::mem::take(&mut summary.name), &mut column, counts, std::mem::take(&mut summary.order));
        self.columns[at] = column;
    }

    /// Adds a last column. In a table with trails, its cells came along the one at position `trail`.
    pub(super) fn push_column(
        &mut self,
        name: String,
        mut column: Column,
        order: Vec<String>,
        trail: usize,
    ) -> Result<(), Problem> {
        check_size(column.values.len(), self.columns.len() + 1)?;
        let counts = Counts::of(&column);
        self.description.columns.push(summarise(name, &mut column, counts, order));
        self.columns.push(column);
        self.trails.of_column.extend((!self.trails.all.is_empty()).then_some(trail));
        self.name_index.take();
        Ok(())
    }

    pub(super) fn remove_column(&mut self, at: usize) -> String {
        self.columns.remove(at);
        if !self.trails.all.is_empty() {
            self.trails.of_column.remove(at);
        }
        self.id = self.id.filter(|&id| id != at).map(|id| id - usize::from(id > at));
        self.name_index.take();
        self.description.columns.remove(at).name
    }

    /// Keeps these rows, in this order. One may come twice, or be [`NO_ROW`](crate::table::column::NO_ROW) for an empty row.
    pub(super) fn pick_rows(&mut self, rows: &[u32]) -> Result<(), Problem> {
        if rows.len() == self.lines.len() && rows.iter().zip(0..).all(|(&row, at)| row == at) {
            return Ok(());
        }
        for at in 0..self.columns.len() {
            self.replace_column(at, self.columns[at].pick(rows)?);
        }
        self.pick_origins(rows);
        Ok(())
    }

    /// The same for the rows' lines and trails alone.
    pub(super) fn pick_origins(&mut self, rows: &[u32]) {
        self.lines = rows.iter().map(|&row| self.lines.get(row as usize).copied().unwrap_or(0)).collect();
        self.trails.all.iter_mut().for_each(|trail| *trail = Trails::pick(trail, rows));
        self.description.rows = rows.len();
    }

    /// Notes a step that has just been taken.
    pub(super) fn record(&mut self, step: &str, description: String) {
        self.description.prepared.push(PreparedStep { step: step.into(), description, rows: self.lines.len() });
    }

    pub(super) fn warn(&mut self, code: &str, message: String) {
        self.description.warnings.push(Warning::new(code, message));
    }

    /// The column with this header, in any letter case unless that would leave a choice. A number is no position here.
    pub(super) fn column_headed(&self, name: &str) -> Option<usize> {
        let (columns, folded) = (&self.description.columns, fold::fold(name));
        columns.iter().position(|column| column.name == name).or_else(|| {
            let mut alike = (0..columns.len()).filter(|&column| fold::fold(&columns[column].name) == folded);
            alike.next().filter(|_| alike.next().is_none())
        })
    }

    pub(super) fn column_name(&self, column: usize) -> &str {
        &self.description.columns[column].name
    }

    /// The first few of some rows, as a message names them: `"Birch" (line 3) and "Elm" (line 6)`.
    pub(super) fn some_rows(&self, rows: &[u32]) -> String {
        let named = |&row: &u32| match self.id.map(|id| self.label(id, row as usize)).filter(|name| !name.is_empty()) {
            Some(name) => format!("{} ({})", quoted(&name), self.row_origin(row as usize)),
            None => self.row_origin(row as usize).to_string(),
        };
        examples(rows.iter().take(EXAMPLES).map(named), rows.len())
    }
}

/// Refuses a table past the limits of a file, before it is made.
pub fn check_size(rows: usize, columns: usize) -> Result<(), Problem> {
    if columns > MAX_COLUMNS {
        return Err(limits::too_many_variables());
    }
    // No line of any file is at fault.
    let refusal = |problem: Problem| Problem::new(problem.code, problem.detail);
    limits::check_size(0, rows, columns, rows.saturating_mul(columns)).map_err(refusal)
}
