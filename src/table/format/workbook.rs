//! Workbooks. A [`Workbook`] lists its sheets and loads one into a [`Grid`]; [`read`] chooses which.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::grid::Grid;
use super::{damaged, excel, ods};
use crate::problem::{Code, Problem};
use crate::table::description::FileFormat;
use crate::table::fill::{Filled, fill, no_rows};
use crate::table::layout::Layout;
use crate::table::reading::Reading;
use crate::table::record::Records;
use crate::table::sample::{Content, SAMPLE_ROWS};
use crate::table::select::fold;
use crate::table::{and_more, quoted};

/// How many sheets are searched for data, and named in a message.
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

pub(super) fn read(bytes: &[u8], format: FileFormat, reading: &mut Reading) -> Result<Filled, Problem> {
    reading.options.forbid(&["encoding", "separator"], "a workbook")?;
    reading.read_as.format = format;
    let grid = without_panic(|| match format {
        FileFormat::Xls => load_chosen(excel::open_xls(bytes, reading.allowance)?, reading),
        FileFormat::Ods => load_chosen(ods::Ods::open(bytes, reading.allowance)?, reading),
        _ => load_chosen(excel::open_xlsx(bytes)?, reading),
    })?;
    let filled = Layout::detect(grid.records(), reading).and_then(|layout| {
        layout.report(reading);
        fill(grid.records(), layout, reading)
    });
    filled.map_err(|problem| match (&reading.read_as.sheet, &reading.read_as.sheets) {
        (Some(sheet), Some(all)) if all.len() > 1 => {
            let context = format!("This is sheet {}; `sheet` chooses among {}.", quoted(sheet), list(all));
            Problem { detail: format!("{} {context}", problem.detail), ..problem }
        }
        _ => problem,
    })
}

/// calamine trusts lengths and indices that a damaged file gets wrong.
fn without_panic<T>(work: impl FnOnce() -> Result<T, Problem>) -> Result<T, Problem> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(damaged("workbook", "its parts contradict each other")))
}

fn load_chosen(mut workbook: impl Workbook, reading: &mut Reading) -> Result<Grid, Problem> {
    let sheets = workbook.sheets();
    let names: Vec<String> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
    let chosen = match &reading.options.sheet {
        Some(wanted) => find_sheet(wanted, &names)?,
        None if sheets.len() == 1 => 0,
        None => choose_sheet(&mut workbook, &sheets, reading)?,
    };
    let mut grid = Grid::new(reading.allowance);
    workbook.load(&names[chosen], &mut grid, usize::MAX)?;
    reading.read_as.sheet = Some(names[chosen].clone());
    reading.read_as.sheets = Some(names);
    Ok(grid)
}

fn find_sheet(wanted: &str, names: &[String]) -> Result<usize, Problem> {
    let by_position = || wanted.trim().parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < names.len());
    let by_name = names.iter().position(|name| name == wanted);
    by_name.or_else(|| names.iter().position(|name| fold(name) == fold(wanted))).or_else(by_position).ok_or_else(|| {
        let detail = format!("The workbook has no sheet {}. It has {}.", quoted(wanted), list(names));
        Problem::field(Code::InvalidValue, "sheet", detail)
    })
}

/// How much a sheet looks like the data.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Promise {
    NoNumbers,
    /// Perhaps a cover sheet with a date and a version.
    SomeNumbers,
    Table,
}

fn choose_sheet(workbook: &mut impl Workbook, sheets: &[Sheet], reading: &mut Reading) -> Result<usize, Problem> {
    let mut promises = Vec::new();
    for sheet in sheets.iter().take(MAX_SHEETS) {
        let mut grid = Grid::new(reading.allowance);
        // A fault in a sheet matters only if that sheet is chosen, and then it comes up again.
        let loaded = workbook.load(&sheet.name, &mut grid, SAMPLE_ROWS);
        promises.push(if loaded.is_err() { Promise::Table } else { promise(&grid)? });
    }
    let rank = |&index: &usize| (promises[index] > Promise::NoNumbers, !sheets[index].hidden, promises[index]);
    let chosen = (0..promises.len()).rev().max_by_key(rank).ok_or_else(no_rows)?;
    let has_data = |&index: &usize| index != chosen && promises.get(index) != Some(&Promise::NoNumbers);
    let others: Vec<String> = (0..sheets.len()).filter(has_data).map(|index| sheets[index].name.clone()).collect();
    if !others.is_empty() {
        let message = format!(
            "Sheet {} was read, but there are numbers in {} too. To read another sheet, set `sheet`.",
            quoted(&sheets[chosen].name),
            list(&others)
        );
        reading.warn("other_sheets", message);
    } else if chosen > 0 {
        let message = format!("Sheet {} was read, as the only one with numbers.", quoted(&sheets[chosen].name));
        reading.warn("other_sheets", message);
    }
    Ok(chosen)
}

fn promise(grid: &Grid) -> Result<Promise, Problem> {
    let (mut records, mut fields) = (grid.records(), Vec::new());
    let (mut any, mut full_rows) = (false, 0);
    while records.next_row(&mut fields)?.is_some() {
        let numbers = fields.iter().filter(|field| Content::of(field) == Content::Number).count();
        any |= numbers > 0;
        full_rows += usize::from(numbers > 1);
    }
    Ok(match (any, full_rows) {
        (false, _) => Promise::NoNumbers,
        (true, 0 | 1) => Promise::SomeNumbers,
        (true, _) => Promise::Table,
    })
}

fn list(names: &[String]) -> String {
    let shown: Vec<_> = names.iter().take(MAX_SHEETS).map(|name| quoted(name)).collect();
    format!("{}{}", shown.join(", "), and_more(names.len() - shown.len(), "sheet"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_in_a_workbook_reader_becomes_a_refusal() {
        let problem = without_panic::<()>(|| panic!("index out of bounds")).unwrap_err();
        assert_eq!(problem.code, Code::UnreadableFile);
    }
}
