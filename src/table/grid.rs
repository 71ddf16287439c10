//! The filled cells of a sheet, a JSON document or a rearranged table. A [`Grid`] is sparse, so a far-off cell costs
//! nothing until it is refused; [`GridRows`] reads it back as records.

use super::limits::{self, MAX_CELL_BYTES, MAX_COLUMNS};
use super::record::{Alignment, Field, Records, trim};
use crate::problem::Problem;

#[derive(Clone, Copy)]
enum Entry {
    Number { column: u16, value: f64 },
    Text { column: u16, start: u32, end: u32 },
}

pub struct Grid {
    /// For each row, its line and its first entry.
    rows: Vec<(u64, usize)>,
    entries: Vec<Entry>,
    texts: String,
    /// The line of a row that has begun and has no cell yet.
    pending: Option<u64>,
    width: usize,
    /// Bounds the memory, since a workbook can repeat one cell or text at almost no cost in bytes.
    allowance: usize,
}

impl Grid {
    pub fn new(allowance: usize) -> Self {
        Self { rows: Vec::new(), entries: Vec::new(), texts: String::new(), pending: None, width: 0, allowance }
    }

    pub fn begin_row(&mut self, line: u64) {
        self.pending = Some(line);
    }

    /// Adds a cell, at a column from 0, to the row that was begun last.
    pub fn push(&mut self, column: usize, field: &Field) -> Result<(), Problem> {
        let line = self.pending.or(self.rows.last().map(|row| row.0)).unwrap_or(1);
        let entry = match field {
            Field::Number(value) if value.is_finite() => Entry::Number { column: column as u16, value: value + 0.0 },
            field => {
                let text = field.text();
                let start = self.texts.len() as u32;
                if text.len() > MAX_CELL_BYTES {
                    return Err(limits::cell_too_long(line));
                }
                match trim(&text) {
                    "" => return Ok(()),
                    text => self.texts.push_str(text),
                }
                Entry::Text { column: column as u16, start, end: self.texts.len() as u32 }
            }
        };
        if column >= MAX_COLUMNS {
            return Err(limits::too_many_columns(line));
        }
        if self.pending.take().is_some() {
            self.rows.push((line, self.entries.len()));
        }
        self.entries.push(entry);
        self.width = self.width.max(column + 1);
        if self.memory() > self.allowance {
            return Err(limits::unpacks_too_far(self.allowance));
        }
        // One row may be the header.
        limits::check_size(line, self.rows.len().saturating_sub(1), self.width, self.entries.len())
    }

    /// Adds the first rows of another grid.
    pub fn copy_rows(&mut self, from: &Self, max_rows: usize) -> Result<(), Problem> {
        let (mut records, mut fields) = (from.records(), Vec::new());
        while let Some(line) = records.next_row(&mut fields)?.filter(|_| self.rows.len() <= max_rows) {
            self.begin_row(line);
            fields.iter().enumerate().try_for_each(|(column, field)| self.push(column, field))?;
        }
        Ok(())
    }

    pub fn memory(&self) -> usize {
        size_of_val(self.rows.as_slice()) + size_of_val(self.entries.as_slice()) + self.texts.len()
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub fn records(&self) -> GridRows<'_> {
        GridRows { grid: self, next: 0 }
    }
}

#[derive(Clone)]
pub struct GridRows<'a> {
    grid: &'a Grid,
    next: usize,
}

impl<'a> Records<'a> for GridRows<'a> {
    fn next_row(&mut self, fields: &mut Vec<Field<'a>>) -> Result<Option<u64>, Problem> {
        let Grid { rows, entries, texts, .. } = self.grid;
        let Some(&(line, first)) = rows.get(self.next) else { return Ok(None) };
        self.next += 1;
        fields.clear();
        for &entry in &entries[first..rows.get(self.next).map_or(entries.len(), |row| row.1)] {
            let (column, field) = match entry {
                Entry::Number { column, value } => (column, Field::Number(value)),
                Entry::Text { column, start, end } => (column, Field::Text(texts[start as usize..end as usize].into())),
            };
            let column = usize::from(column);
            fields.resize(fields.len().max(column + 1), Field::EMPTY);
            fields[column] = field;
        }
        Ok(Some(line))
    }

    fn alignment(&self) -> Alignment {
        Alignment::Addressed
    }
}
