//! Workbooks made of plain tables. A [`Book`] hands out [`Sheet`]s, which spool their rows to
//! temporary files, and takes them back to be packed.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rust_xlsxwriter::{Color, DocProperties, ExcelDateTime, Format, FormatAlign, Workbook, Worksheet, XlsxError};

pub use super::numbers::Style;
use crate::problem::{Code, Problem};
use crate::table::Cell;

/// A sheet's rows, less the header.
const MAX_ROWS: usize = 1_048_575;
/// Excel's limit on a cell is 32,767 UTF-16 units, and a character may take two.
const MAX_CHARACTERS: usize = 16_383;
/// Past this many cells a sheet may need ZIP64, and time matters more than size.
const MANY_CELLS: usize = 5_000_000;

#[derive(Clone, Copy)]
pub enum Value<'a> {
    Empty,
    Number(f64),
    Text(&'a str),
}

impl From<Option<f64>> for Value<'_> {
    fn from(number: Option<f64>) -> Self {
        number.map_or(Self::Empty, Self::Number)
    }
}

impl<'a> From<Cell<'a>> for Value<'a> {
    fn from(cell: Cell<'a>) -> Self {
        match cell {
            Cell::Missing => Self::Empty,
            Cell::Number(number) => Self::Number(number),
            Cell::Text(text) => Self::Text(text),
        }
    }
}

pub struct Book {
    workbook: Workbook,
    cells: usize,
}

pub struct Sheet {
    worksheet: Worksheet,
    /// Below the header.
    rows: u32,
    columns: u16,
}

impl Book {
    /// A workbook whose longest table has this many rows.
    pub fn new(rows: usize) -> Result<Self, Problem> {
        if rows > MAX_ROWS {
            let detail = format!(
                "a sheet holds {MAX_ROWS} rows and there are {rows}: ask for the format `csv`, which has no limit"
            );
            return Err(Problem::field(Code::InvalidValue, "format", detail));
        }
        // A fixed date, so that the same results are the same bytes.
        let created = spooling(|| ExcelDateTime::from_ymd(2000, 1, 1))?;
        let mut workbook = Workbook::new();
        workbook.set_properties(&DocProperties::new().set_author("Hullmark").set_creation_datetime(&created));
        Ok(Self { workbook, cells: 0 })
    }

    pub fn sheet(&mut self, name: &str, columns: &[(&str, Style)]) -> Result<Sheet, Problem> {
        spooling(|| {
            let mut worksheet = self.workbook.new_worksheet_with_constant_memory()?;
            worksheet.set_name(name)?.set_freeze_panes(1, 0)?;
            for (column, &(title, style)) in (0..).zip(columns) {
                let min_width = match style {
                    Style::Name => 28,
                    Style::Word | Style::Amount => 16,
                    Style::Number | Style::Ratio | Style::Change => 11,
                };
                worksheet.set_column_width(column, (title.chars().count() + 5).clamp(min_width, 48) as f64)?;
                if let Some(format) = number_format(style) {
                    worksheet.set_column_format(column, &format)?;
                }
                // The indent leaves room for the filter's button.
                let header = header_format(style).set_indent(if style.is_text() { 0 } else { 2 });
                worksheet.write_string_with_format(0, column, fitted(title), &header)?;
            }
            Ok(Sheet { worksheet, rows: 0, columns: columns.len() as u16 })
        })
    }

    /// Makes `sheet` the workbook's next one.
    pub fn add(&mut self, sheet: Sheet) {
        self.cells += sheet.rows as usize * usize::from(sheet.columns);
        self.workbook.push_worksheet(sheet.worksheet);
    }

    /// Likewise, with buttons to sort and filter by each column.
    pub fn add_filtered(&mut self, mut sheet: Sheet) -> Result<(), Problem> {
        spooling(|| sheet.worksheet.autofilter(0, 0, sheet.rows, sheet.columns.saturating_sub(1)).map(drop))?;
        self.add(sheet);
        Ok(())
    }

    /// Adds a small sheet that was written in memory.
    pub fn add_page(&mut self, page: Worksheet) {
        self.workbook.push_worksheet(page);
    }

    pub fn finish(mut self, out: impl Write + Send) -> Result<(), Problem> {
        if self.cells > MANY_CELLS {
            self.workbook.use_zip_large_file(true).set_zip_compression_level(2);
        }
        spooling(|| self.workbook.save_to_writer(out))
    }
}

impl Sheet {
    pub fn is_full(&self) -> bool {
        self.rows as usize == MAX_ROWS
    }

    /// Text is stored as text, so it never becomes a formula.
    pub fn push<'a>(&mut self, values: impl IntoIterator<Item = Value<'a>>) -> Result<(), Problem> {
        self.rows += 1;
        spooling(|| {
            for (column, value) in (0..).zip(values) {
                match value {
                    Value::Number(number) if number.is_finite() => {
                        self.worksheet.write_number(self.rows, column, number + 0.0)?
                    }
                    Value::Text(text) => self.worksheet.write_string(self.rows, column, fitted(text))?,
                    Value::Number(_) | Value::Empty => continue,
                };
            }
            Ok(())
        })
    }
}

pub fn header_format(style: Style) -> Format {
    let header = Format::new().set_bold().set_font_color(Color::White).set_background_color(0x17324D);
    if style.is_text() { header } else { header.set_align(FormatAlign::Right) }
}

pub fn number_format(style: Style) -> Option<Format> {
    let pattern = match style {
        Style::Ratio => "0.0000",
        Style::Amount => "[>=1000]#,##0;[>=1]0.00;General",
        Style::Change => "+0.0%;-0.0%;0.0%",
        Style::Name | Style::Word | Style::Number => return None,
    };
    Some(Format::new().set_num_format(pattern))
}

pub fn fitted(text: &str) -> &str {
    text.char_indices().nth(MAX_CHARACTERS).map_or(text, |(end, _)| &text[..end])
}

/// Runs a step of rust_xlsxwriter, which panics when a temporary file cannot be written.
pub fn spooling<T>(step: impl FnOnce() -> Result<T, XlsxError>) -> Result<T, Problem> {
    let cause = match catch_unwind(AssertUnwindSafe(step)) {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(error)) => error.to_string(),
        Err(_) => "the folder for temporary files may be full".into(),
    };
    Err(Problem::new(Code::Internal, format!("the workbook could not be written ({cause}): try the format `csv`")))
}
