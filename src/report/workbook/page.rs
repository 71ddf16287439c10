//! A sheet that is filled from the top with headings, paragraphs, small tables and charts.

use rust_xlsxwriter::{Chart, Format, FormatAlign, Worksheet, XlsxError};

use crate::parts::evidence::{Entry, Excerpt, Header};
use crate::report::sheet::{fitted, header_format, number_format};

/// In characters: the first column, which holds names, and the others.
const WIDTHS: (f64, f64) = (30.0, 15.0);
/// A paragraph runs across this many columns, which hold about this many letters.
const PARAGRAPH_COLUMNS: u16 = 6;
const PARAGRAPH_LETTERS: usize = 105;
/// In points. Excel allows a row no more than 409.
const LINE_HEIGHT: f64 = 15.0;
const MAX_PARAGRAPH_LINES: usize = 27;
const CHART_ROWS: u32 = 17;

pub type Written<T = ()> = Result<T, XlsxError>;

pub struct Page {
    pub worksheet: Worksheet,
    /// The first that is still free.
    row: u32,
}

impl Page {
    pub fn new(name: &str) -> Written<Self> {
        let mut worksheet = Worksheet::new();
        worksheet.set_name(name)?.set_screen_gridlines(false).set_print_fit_to_pages(1, 0);
        worksheet.set_column_range_width(1, 24, WIDTHS.1)?.set_column_width(0, WIDTHS.0)?;
        Ok(Self { worksheet, row: 0 })
    }

    pub fn heading(&mut self, text: &str) -> Written {
        let format = Format::new().set_bold().set_font_size(if self.row == 0 { 16 } else { 13 });
        self.row += u32::from(self.row > 0);
        self.worksheet.write_string_with_format(self.row, 0, fitted(text), &format)?;
        self.row += 1;
        Ok(())
    }

    /// A merged cell does not grow with its text, so its height is guessed.
    pub fn paragraph(&mut self, text: &str) -> Written {
        let format = Format::new().set_text_wrap().set_align(FormatAlign::Top);
        let lines = text.chars().count().div_ceil(PARAGRAPH_LETTERS).clamp(1, MAX_PARAGRAPH_LINES);
        self.worksheet.merge_range(self.row, 0, self.row, PARAGRAPH_COLUMNS - 1, fitted(text), &format)?;
        self.worksheet.set_row_height(self.row, LINE_HEIGHT * lines as f64 + 3.0)?;
        self.row += 1;
        Ok(())
    }

    /// Returns the row of its header.
    pub fn table(&mut self, table: &Excerpt) -> Written<u32> {
        self.paragraph(&table.title)?;
        let header = self.row;
        for (column, Header { label, style, .. }) in (0..).zip(&table.columns) {
            self.worksheet.write_string_with_format(
                header,
                column,
                fitted(label),
                &header_format(*style).set_text_wrap(),
            )?;
        }
        let formats: Vec<_> =
            table.columns.iter().map(|column| number_format(column.style).unwrap_or_default()).collect();
        for (index, entries) in table.rows.iter().chain(&table.overall).enumerate() {
            if let Some(gap) = table.gap_before(index) {
                self.row += 1;
                self.worksheet.write_string(self.row, 0, gap)?;
            }
            self.row += 1;
            for (column, (entry, format)) in (0..).zip(entries.iter().zip(&formats)) {
                match entry {
                    Entry::Number(number) if number.is_finite() => {
                        self.worksheet.write_number_with_format(self.row, column, number + 0.0, format)?
                    }
                    Entry::Text(text) => self.worksheet.write_string(self.row, column, fitted(text))?,
                    Entry::Number(_) | Entry::Empty => continue,
                };
            }
        }
        self.row += 1;
        if !table.note.is_empty() {
            self.paragraph(&table.note)?;
        }
        self.row += 1;
        Ok(header)
    }

    pub fn chart(&mut self, chart: &mut Chart) -> Written {
        self.worksheet.insert_chart(self.row + 1, 0, chart.set_width(740).set_height(20 * (CHART_ROWS - 1)))?;
        self.row += CHART_ROWS;
        Ok(())
    }
}
