//! Workbooks. A [`Workbook`] lists its sheets and loads one into a [`Grid`]; [`read`] chooses which.

use super::sheet_choice;
use crate::problem::Problem;
use crate::table::fill::Filled;
use crate::table::grid::{Grid, GridRows};
use crate::table::layout::{self, RawTable, sheets};
use crate::table::reading::Reading;
use crate::table::record::{Records, no_rows};
use crate::table::sample::{Content, SAMPLE_ROWS};
use crate::table::wording::{EXAMPLES, listed, quoted};

/// How many sheets are searched for data.
const MAX_SHEETS: usize = 50;

pub struct Sheet {
    pub name: String,
    pub hidden: bool,
}

pub trait Workbook {
    fn sheets(&self) -> Vec<Sheet>;

    /// Adds a sheet's cells to `grid`, until that has more than `max_rows`.
    fn load(&mut self, name: &str, grid: &mut Grid, max_rows: usize) -> Result<(), Problem>;
}

pub fn read(mut workbook: impl Workbook, reading: &mut Reading) -> Result<Filled, Problem> {
    let all = workbook.sheets();
    let names: Vec<String> = all.iter().map(|sheet| sheet.name.clone()).collect();
    let (chosen, remark) = match &reading.options.sheet {
        Some(wanted) => (sheet_choice::find(wanted, &names)?, None),
        None if all.len() == 1 => (0, None),
        None => choose_sheet(&mut workbook, &all, reading)?,
    };
    let mut grid = Grid::new(reading.allowance);
    workbook.load(&names[chosen], &mut grid, usize::MAX)?;
    let source = RawTable::of_rows(grid.records());
    reading.read_as.sheets = Some(names);
    if all.len() > 1 && sheets::are_wanted(&source, reading) {
        let grids = load_visible(&mut workbook, &all, reading.allowance)?;
        if let Some(filled) = sheets::read(&sources(&grids), reading)? {
            return Ok(filled);
        }
    }
    reading.read_as.sheet = Some(all[chosen].name.clone());
    if let Some(message) = remark {
        reading.warn("other_sheets", message);
    }
    layout::read(source, reading).map_err(|problem| sheet_choice::name_in(problem, &reading.read_as))
}

/// The visible sheets that have numbers. Together they may take the memory that one may.
fn load_visible<'s>(
    workbook: &mut impl Workbook,
    all: &'s [Sheet],
    mut allowance: usize,
) -> Result<Vec<(&'s str, Grid)>, Problem> {
    let mut grids = Vec::new();
    for sheet in all.iter().filter(|sheet| !sheet.hidden) {
        let mut grid = Grid::new(allowance);
        workbook.load(&sheet.name, &mut grid, usize::MAX)?;
        if likeness(&grid)? > Likeness::NoNumbers {
            allowance -= grid.memory();
            grids.push((sheet.name.as_str(), grid));
        }
    }
    Ok(grids)
}

fn sources<'g>(grids: &'g [(&str, Grid)]) -> Vec<(&'g str, RawTable<GridRows<'g>>)> {
    grids.iter().map(|(name, grid)| (*name, RawTable::of_rows(grid.records()))).collect()
}

/// How much a sheet looks like the data.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    NoNumbers,
    /// Perhaps a cover sheet with a date and a version.
    SomeNumbers,
    Table,
}

/// The first of the sheets that look most like the data, and what to tell the user of the others.
fn choose_sheet(
    workbook: &mut impl Workbook,
    all: &[Sheet],
    reading: &mut Reading,
) -> Result<(usize, Option<String>), Problem> {
    let (mut found, mut tables, mut room) = (Vec::new(), Vec::new(), reading.allowance);
    for sheet in all.iter().take(MAX_SHEETS) {
        let mut grid = Grid::new(reading.allowance);
        // A fault in a sheet matters only if that sheet is chosen, and then it comes up again.
        let is_sound = workbook.load(&sheet.name, &mut grid, SAMPLE_ROWS).is_ok();
        found.push(if is_sound { likeness(&grid)? } else { Likeness::Table });
        if is_sound && !sheet.hidden && found.last() == Some(&Likeness::Table) && grid.memory() <= room {
            room -= grid.memory();
            tables.push((sheet.name.as_str(), grid));
        }
    }
    sheets::suggest(&sources(&tables), reading);

    let rank = |&index: &usize| (found[index] > Likeness::NoNumbers, !all[index].hidden, found[index]);
    let chosen = (0..found.len()).rev().max_by_key(rank).ok_or_else(no_rows)?;
    let has_data = |&index: &usize| index != chosen && found.get(index) != Some(&Likeness::NoNumbers);
    let others: Vec<_> = (0..all.len()).filter(has_data).map(|index| &all[index].name).collect();
    let name = quoted(&all[chosen].name);
    let remark = if others.is_empty() {
        (chosen > 0).then(|| format!("Sheet {name} was read, as the only one with numbers."))
    } else {
        let others = listed(others, EXAMPLES, "sheet");
        Some(format!(
            "Sheet {name} was read, but there are numbers in {others} too. To read another sheet, set `sheet`."
        ))
    };
    Ok((chosen, remark))
}

fn likeness(grid: &Grid) -> Result<Likeness, Problem> {
    let (mut records, mut fields) = (grid.records(), Vec::new());
    let (mut any, mut full_rows) = (false, 0);
    while records.next_row(&mut fields)?.is_some() {
        let numbers = fields.iter().filter(|field| Content::of(field) == Content::Number).count();
        any |= numbers > 0;
        full_rows += usize::from(numbers > 1);
    }
    Ok(match (any, full_rows) {
        (false, _) => Likeness::NoNumbers,
        (true, 0 | 1) => Likeness::SomeNumbers,
        (true, _) => Likeness::Table,
    })
}
