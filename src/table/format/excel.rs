//! Excel's two formats, xlsx and xls, as [`Workbook`]s. calamine parses them.

use std::io::Cursor;

use calamine::{Data, ExcelDateTime, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions, Xlsx};

use super::refusals::{damaged, unsupported};
use super::workbook::{Sheet, Workbook};
use super::xls_strings;
use crate::problem::{Code, Problem};
use crate::table::grid::Grid;
use crate::table::limits;
use crate::table::record::Field;

pub fn open_xlsx(bytes: &[u8]) -> Result<Xlsx<Cursor<&[u8]>>, Problem> {
    Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged("xlsx", error))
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

pub fn open_xls(bytes: &[u8], allowance: usize) -> Result<Xls<Cursor<&[u8]>>, Problem> {
    if xls_strings::bytes_when_copied(bytes) > allowance {
        return Err(limits::unpacks_too_far(allowance));
    }
    // calamine lays out every sheet in full, empty cells included, as it opens the file.
    let mut options = XlsOptions::default();
    options.max_cells = allowance / size_of::<Data>();
    let has_stream = |name: &str| {
        let name: Vec<u8> = name.encode_utf16().flat_map(u16::to_le_bytes).collect();
        memchr::memmem::find(bytes, &name).is_some()
    };
    Xls::new_with_options(Cursor::new(bytes), options).map_err(|error| match error {
        XlsError::CellLimitExceeded { .. } => limits::unpacks_too_far(allowance),
        _ if matches!(error, XlsError::Password) || has_stream("EncryptedPackage") => {
            Problem::new(Code::UnreadableFile, "The workbook is protected by a password. Save a copy without one.")
        }
        _ if has_stream("WordDocument") => unsupported("a Word document"),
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
