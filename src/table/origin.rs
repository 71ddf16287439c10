//! Where each cell came from, so that a message can name its file and its line.
//!
//! In most tables a row is one line of one file. A table that was combined, aggregated or pivoted has [`Trails`] too.

use std::fmt;

use super::Table;
use super::column::NO_ROW;
use super::description::SourceFile;
use super::wording::quoted;
use crate::problem::Place;
use crate::wording::capitalised;

/// The place in a file of some of one row's cells. Line 0 means that they came from none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spot {
    pub line: u32,
    /// A position among the description's `files`, if it has any.
    pub file: u16,
    /// Whether the row is an average or a total of several, of which this is the first.
    pub is_first_of_group: bool,
}

/// A trail has a spot for each row. Columns that came from the same lines share one.
#[derive(Debug, Default, PartialEq)]
pub struct Trails {
    pub all: Vec<Vec<Spot>>,
    /// By column, the position of its trail.
    pub of_column: Vec<usize>,
}

impl Trails {
    pub fn pick(trail: &[Spot], rows: &[u32]) -> Vec<Spot> {
        rows.iter().map(|&row| if row == NO_ROW { Spot::default() } else { trail[row as usize] }).collect()
    }

    /// A row's first spot that is in a file.
    pub fn of_row(&self, row: usize) -> Option<Spot> {
        self.all.iter().map(|trail| trail[row]).find(|spot| spot.line > 0)
    }
}

/// It reads `line 5`, or `line 5 of "2021.csv"`.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    spot: Spot,
    file: Option<&'a SourceFile>,
}

impl Origin<'_> {
    /// For the start of a sentence.
    pub fn capitalised(&self) -> String {
        capitalised(&self.to_string())
    }

    pub fn file_position(&self) -> usize {
        self.spot.file.into()
    }
}

impl fmt::Display for Origin<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "line {}", self.spot.line)?;
        if let Some(SourceFile { name, sheet, .. }) = self.file {
            sheet.iter().try_for_each(|sheet| write!(out, " of sheet {}", quoted(sheet)))?;
            name.iter().try_for_each(|name| write!(out, " of {}", quoted(name)))?;
        }
        if self.spot.is_first_of_group { out.write_str(" with the rest of its group") } else { Ok(()) }
    }
}

impl Table {
    /// Where a row, from 0, stood. One that was joined from several files stood in the first that has it.
    pub fn row_origin(&self, row: usize) -> Origin<'_> {
        self.origin_of(self.trails.of_row(row).unwrap_or(Spot { line: self.lines[row], ..Spot::default() }))
    }

    /// Where a cell stood; or its row, if no file had it.
    pub fn cell_origin(&self, column: usize, row: usize) -> Origin<'_> {
        let spot = self.trails.of_column.get(column).map(|&trail| self.trails.all[trail][row]);
        spot.filter(|spot| spot.line > 0).map_or_else(|| self.row_origin(row), |spot| self.origin_of(spot))
    }

    /// A cell as an entry of a problem's `errors`.
    pub fn place(&self, column: usize, row: usize, message: String) -> Place {
        let Origin { spot, file } = self.cell_origin(column, row);
        let file = file.and_then(|file| file.name.clone().or(file.sheet.clone()));
        let column = Some(self.description.columns[column].name.clone());
        Place { field: None, file, line: Some(spot.line.into()), row: Some(row + 1), column, message }
    }

    fn origin_of(&self, spot: Spot) -> Origin<'_> {
        Origin { spot, file: self.description.files.get(usize::from(spot.file)) }
    }

    /// Takes the trails out of the table. One that has none gives the trail of its lines.
    pub(super) fn take_trails(&mut self) -> Trails {
        if !self.trails.all.is_empty() {
            return std::mem::take(&mut self.trails);
        }
        let trail = self.lines.iter().map(|&line| Spot { line, ..Spot::default() }).collect();
        Trails { all: vec![trail], of_column: vec![0; self.columns.len()] }
    }
}
