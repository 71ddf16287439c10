//! A dataset's rows as they were read. JSON has the shape of [`RowsPage`](super::RowsPage).

use std::io::Write;

use super::flat::Cells;
use super::sheet::{Book, Sheet, Style, Value};
use super::text::{put_number, put_separated};
use super::{Format, csv, json, parquet, write_ending};
use crate::parts::evidence::Kind;
use crate::problem::Problem;
use crate::table::{Cell, ColumnKind, Table};

/// Appends to `out`, which the caller may drain between calls. A workbook is written only by `finish`.
pub struct RowsWriter<'a> {
    table: &'a Table,
    /// By column: whether it is written as the numbers that a job takes from it, and not as its codes or labels.
    as_numbers: Vec<bool>,
    encoder: Encoder,
}

enum Encoder {
    Json(json::Envelope),
    /// Holds the header until it has been written.
    Csv(Vec<u8>),
    Xlsx(Box<(Book, Sheet)>),
    Parquet(Box<parquet::Writer>, Vec<Kind>),
}

impl<'a> RowsWriter<'a> {
    /// For `count` rows after the first `offset`. Refuses a workbook with more than a sheet holds.
    pub fn new(
        format: Format,
        table: &'a Table,
        (offset, count): (usize, usize),
        as_numbers: &[usize],
    ) -> Result<Self, Problem> {
        let description = table.description();
        let as_numbers: Vec<bool> = (0..description.columns.len()).map(|column| as_numbers.contains(&column)).collect();
        let names = description.columns.iter().map(|column| column.name.as_str());
        let encoder = match format {
            Format::Json => {
                let (total, columns) = (description.rows, serde_json::Value::from_iter(names));
                let opening = format!(r#"{{"total":{total},"offset":{offset},"columns":{columns},"rows":["#);
                Encoder::Json(json::Envelope::new(opening))
            }
            Format::Csv => Encoder::Csv(csv::header_line(names)),
            Format::Xlsx => {
                let mut book = Book::new(count)?;
                let sheet = book.sheet("Data", &names.map(|name| (name, Style::Word)).collect::<Vec<_>>())?;
                Encoder::Xlsx(Box::new((book, sheet)))
            }
            Format::Parquet => {
                let kinds: Vec<_> = (0..description.columns.len())
                    .map(|column| if as_numbers[column] { Kind::Number } else { kind_of(table, column) })
                    .collect();
                let names: Vec<_> = names.map(String::from).zip(kinds.iter().copied()).collect();
                Encoder::Parquet(Box::new(parquet::Writer::new(&names)?), kinds)
            }
        };
        Ok(Self { table, as_numbers, encoder })
    }

    /// Writes the table's row at this position, from 0.
    pub fn push(&mut self, row: usize, out: &mut Vec<u8>) -> Result<(), Problem> {
        let cells =
            self.as_numbers.iter().enumerate().map(|(column, &as_number)| match self.table.values(column)[row] {
                _ if !as_number => self.table.cell(column, row),
                number if number.is_nan() => Cell::Missing,
                number => Cell::Number(number),
            });
        match &mut self.encoder {
            Encoder::Json(envelope) => {
                envelope.start_item(out);
                out.push(b'[');
                put_cells(out, cells, json::NULL, json::put_string);
                out.push(b']');
            }
            Encoder::Csv(header) => {
                out.append(header);
                put_cells(out, cells, b"", csv::put_text);
                out.push(b'\n');
            }
            Encoder::Xlsx(workbook) => workbook.1.push(cells.map(|cell| match cell {
                Cell::Missing => Value::Empty,
                Cell::Number(number) => Value::Number(number),
                Cell::Text(text) => Value::Text(text),
            }))?,
            Encoder::Parquet(writer, kinds) => {
                for (column, (cell, kind)) in cells.zip(kinds).enumerate() {
                    match (cell, kind) {
                        (_, Kind::Text) => writer.text(&self.table.label(column, row)),
                        (Cell::Number(number), _) => writer.number(Some(number)),
                        _ => writer.number(None),
                    }
                }
                writer.end_row(out)?;
            }
        }
        Ok(())
    }

    pub fn finish(self, out: impl Write + Send) -> Result<(), Problem> {
        match self.encoder {
            Encoder::Json(envelope) => write_ending(out, |ending| envelope.finish(ending)),
            Encoder::Csv(header) => write_ending(out, |ending| *ending = header),
            Encoder::Xlsx(workbook) => {
                let (mut book, sheet) = *workbook;
                book.add_filtered(sheet)?;
                book.finish(out)
            }
            Encoder::Parquet(writer, _) => writer.finish(out),
        }
    }
}

/// A column with any text in it is all text, so that no cell is lost.
fn kind_of(table: &Table, column: usize) -> Kind {
    let description = table.description();
    let summary = &description.columns[column];
    // Among names, even a number such as `007` is text.
    let has_spelled_name = description.id_column.as_ref() == Some(&summary.name)
        && (0..description.rows).any(|row| matches!(table.cell(column, row), Cell::Text(_)));
    let has_text = summary.kind == ColumnKind::Text
        || summary.holds.is_some()
        || has_spelled_name
        || table.numbers(column).is_err();
    if has_text { Kind::Text } else { Kind::Number }
}

fn put_cells<'a>(
    out: &mut Vec<u8>,
    cells: impl Iterator<Item = Cell<'a>>,
    missing: &[u8],
    put_text: impl Fn(&mut Vec<u8>, &str),
) {
    put_separated(out, b',', cells, |out, cell| match cell {
        Cell::Missing => out.extend_from_slice(missing),
        Cell::Number(number) => put_number(out, Some(number), missing),
        Cell::Text(text) => put_text(out, text),
    });
}
