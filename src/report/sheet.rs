//! Workbooks made of plain tables. A [`Book`] hands out [`Sheet`]s, which spool their rows to
//! temporary files, and takes them back to be packed.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rust_xlsxwriter::{Color, DocProperties, ExcelDateTime, Format, FormatAlign, Workbook, Worksheet, XlsxError};

use crate::problem::{Code, Problem};
use crate::table::Cell;
pub use crate::wording::numbers::Style;

/// A sheet's rows, less the header.
const MAX_ROWS: usize = 1_048_575;
/// Excel's limit on a cell is 32,767 UTF-16 units, and a character may take two.
const MAX_CHARACTERS: usize = 16_383;
/// Past this many cells, time matters more than size.
const MANY_CELLS: usize = 5_000_000;
/// The most XML that a row takes for itself, and a cell beside its text.
const MARKUP_BYTES: u64 = 80;
/// Escaping can make one byte of text into this many, as in `_x0001_`.
const MAX_ESCAPED_BYTES: u64 = 7;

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
    /// Whether some sheet may pass the 4 GB of a plain zip file. LibreOffice opens no workbook in ZIP64, so none has it without need.
    needs_zip64: bool,
}

pub struct Sheet {
    worksheet: Worksheet,
    /// Below the header.
    rows: u32,
    columns: u16,
    /// At least the size of its XML.
    max_bytes: u64,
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
        Ok(Self { workbook, cells: 0, needs_zip64: false })
    }

    pub fn sheet(&mut self, name: &str, columns: &[(&str, Style)]) -> Result<Sheet, Problem> {
        spooling(|| {
            let mut worksheet = self.workbook.new_worksheet_with_constant_memory()?;
            worksheet.set_name(name)?.set_freeze_panes(1, 0)?;
            for (column, &(title, style)) in (0..).zip(columns) {
                let min_width = match style {
                    Style::Name => 28,
                    Style::Word | Style::Amount => 16,
                    Style::Number | Style::Ratio | Style::Change | Style::Share | Style::Probability => 11,
                };
                worksheet.set_column_width(column, (title.chars().count() + 5).clamp(min_width, 48) as f64)?;
                if let Some(format) = number_format(style) {
                    worksheet.set_column_format(column, &format)?;
                }
                // The indent leaves room for the filter's button.
                let header = header_format(style).set_indent(if style.is_text() { 0 } else { 2 });
                worksheet.write_string_with_format(0, column, fitted(title), &header)?;
            }
            Ok(Sheet { worksheet, rows: 0, columns: columns.len() as u16, max_bytes: 0 })
        })
    }

    /// Makes `sheet` the workbook's next one.
    pub fn add(&mut self, sheet: Sheet) {
        self.cells += sheet.rows as usize * usize::from(sheet.columns);
        self.needs_zip64 |= sheet.max_bytes > u64::from(u32::MAX);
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
            self.workbook.set_zip_compression_level(2);
        }
        self.workbook.use_zip_large_file(self.needs_zip64);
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
        self.max_bytes += MARKUP_BYTES * (1 + u64::from(self.columns));
        spooling(|| {
            for (column, value) in (0..).zip(values) {
                match value {
                    Value::Number(number) if number.is_finite() => {
                        self.worksheet.write_number(self.rows, column, number + 0.0)?
                    }
                    Value::Text(text) => {
                        self.max_bytes += MAX_ESCAPED_BYTES * fitted(text).len() as u64;
                        self.worksheet.write_string(self.rows, column, fitted(text))?
                    }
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
        Style::Ratio | Style::Probability => "0.0000",
        Style::Amount => "[>=1000]#,##0;[>=1]0.00;General",
        Style::Change => "+0.0%;-0.0%;0.0%",
        Style::Share => "0.0%",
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
