//! Workbooks. A [`Workbook`] lists its sheets and loads one into a [`Grid`]; [`read`] chooses which.

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, ExcelDateTime, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions, Xlsx};

use super::grid::Grid;
use super::{damaged, ods};
use crate::problem::{Code, Problem};
use crate::table::description::FileFormat;
use crate::table::fill::{Filled, fill};
use crate::table::layout::Layout;
use crate::table::reading::Reading;
use crate::table::record::{Field, Records};
use crate::table::sample::{Content, SAMPLE_ROWS};
use crate::table::select::fold;
use crate::table::{and_more, limits, quoted};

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
        FileFormat::Xls => load_chosen(open_xls(bytes, reading.allowance)?, reading),
        FileFormat::Ods => load_chosen(ods::Ods::open(bytes, reading.allowance)?, reading),
        _ => load_chosen(Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged("xlsx", error))?, reading),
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
pub(super) fn without_panic<T>(work: impl FnOnce() -> Result<T, Problem>) -> Result<T, Problem> {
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
    let chosen = (0..promises.len()).rev().max_by_key(rank).ok_or_else(crate::table::fill::no_rows)?;
    let has_data = |&index: &usize| index != chosen && promises.get(index) != Some(&Promise::NoNumbers);
    let others: Vec<String> = (0..sheets.len()).filter(has_data).map(|index| sheets[index].name.clone()).collect();
    if !others.is_empty() {
        let message = format!(
            "Sheet {} was read, but there are numbers in {} too. To read another sheet, set `sheet`.",
            quoted(&sheets[chosen].name),
            list(&others)
        );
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

impl Workbook for Xlsx<Cursor<&[u8]>> {
    fn sheets(&self) -> Vec<Sheet> {
        worksheets(self.sheets_metadata())
    }

    fn load(&mut self, name: &str, grid: &mut Grid, max_rows: usize) -> Result<(), Problem> {
        let mut cells = self.worksheet_cells_reader(name).map_err(|error| damaged("xlsx", error))?;
        let mut current = None;
        while let Some(cell) = cells.next_cell().map_err(|error| damaged("xlsx", error))? {
            let (row, column) = cell.get_position();
            if current > Some(row) {
                return Err(damaged("xlsx", "its rows are out of order"));
            }
            if current.replace(row) != Some(row) {
                if grid.row_count() > max_rows {
                    break;
                }
                grid.begin_row(u64::from(row) + 1);
            }
            grid.push(column as usize, &field(&cell.get_value().clone().into()))?;
        }
        Ok(())
    }
}

fn open_xls(bytes: &[u8], allowance: usize) -> Result<Xls<Cursor<&[u8]>>, Problem> {
    // calamine lays out every sheet in full, empty cells included, as it opens the file.
    let mut options = XlsOptions::default();
    options.max_cells = allowance / size_of::<Data>();
    let encrypted: Vec<u8> = "EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes).collect();
    Xls::new_with_options(Cursor::new(bytes), options).map_err(|error| match error {
        XlsError::CellLimitExceeded { .. } => limits::unpacks_too_far(allowance),
        _ if matches!(error, XlsError::Password) || memchr::memmem::find(bytes, &encrypted).is_some() => {
            Problem::new(Code::UnreadableFile, "The workbook is protected by a password. Save a copy without one.")
        }
        _ => damaged("xls", error),
    })
}

impl Workbook for Xls<Cursor<&[u8]>> {
    fn sheets(&self) -> Vec<Sheet> {
        worksheets(self.sheets_metadata())
    }

    fn load(&mut self, name: &str, grid: &mut Grid, max_rows: usize) -> Result<(), Problem> {
        let range = self.worksheet_range(name).map_err(|error| damaged("xls", error))?;
        let (top, left) = range.start().unwrap_or_default();
        for (line, row) in (u64::from(top) + 1..).zip(range.rows()) {
            if grid.row_count() > max_rows {
                break;
            }
            grid.begin_row(line);
            (left as usize..).zip(row).try_for_each(|(column, cell)| grid.push(column, &field(cell)))?;
        }
        Ok(())
    }
}

fn worksheets(all: &[calamine::Sheet]) -> Vec<Sheet> {
    let with_cells = all.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    with_cells.map(|sheet| Sheet { name: sheet.name.clone(), hidden: sheet.visible != SheetVisible::Visible }).collect()
}

fn field(cell: &Data) -> Field<'_> {
    match cell {
        Data::Empty => Field::EMPTY,
        Data::Float(value) => Field::Number(*value),
        Data::Int(value) => Field::Number(*value as f64),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => Field::Text(text.into()),
        Data::Bool(value) => Field::Text(if *value { "TRUE" } else { "FALSE" }.into()),
        Data::DateTime(moment) if moment.is_duration() => Field::Number(moment.as_f64()),
        Data::DateTime(moment) => Field::Text(iso_date(moment).into()),
        Data::Error(error) => Field::Text(error.to_string().into()),
    }
}

/// As text, a date can name a period and cannot be taken for a quantity.
fn iso_date(moment: &ExcelDateTime) -> String {
    match moment.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
        }
    }
}
