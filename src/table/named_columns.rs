//! A table that is already in named columns: a data frame in memory, or a file of a typed format.

use super::column::Texts;
use super::fill::Filled;
use super::layout::{self, RawTable};
use super::levels::Levels;
use super::limits::{self, MAX_CELL_BYTES, MAX_COLUMNS};
use super::reading::Reading;
use super::record::{Alignment, Field, Records, trim};
use super::wording::{counted, quoted};
use crate::problem::{Code, Problem};

/// A name, and a number, a text or nothing for each row.
#[derive(Debug, Default)]
pub struct NamedColumn {
    name: String,
    /// NaN where a cell is text or missing.
    numbers: Vec<f64>,
    texts: Texts,
    levels: Option<Levels>,
    is_index: bool,
}

impl NamedColumn {
    /// NaN is a missing value.
    pub fn numbers(name: &str, numbers: Vec<f64>) -> Self {
        Self { name: trim(name).into(), numbers, ..Self::default() }
    }

    /// Each text is read as a file's cell would be, so `"12.5"` is a number and `"NA"` is missing.
    pub fn text(name: &str, cells: impl IntoIterator<Item = Option<impl AsRef<str>>>) -> Result<Self, Problem> {
        let mut column = Self::numbers(name, Vec::new());
        for cell in cells {
            column.push_text(cell.as_ref().map_or("", AsRef::as_ref))?;
        }
        Ok(column)
    }

    /// Marks the column as one of categories, such as a factor, which are text even where they are written in digits.
    pub fn categorical(self) -> Self {
        self.with_levels(Levels::default())
    }

    /// The same for categories that have an order.
    pub fn ordered(self, labels: &[String]) -> Self {
        self.with_levels(Levels::ordered(labels))
    }

    pub(super) fn with_levels(self, levels: Levels) -> Self {
        Self { levels: Some(levels), ..self }
    }

    /// Marks the column as the table's index, which names the units if no other column does.
    pub(super) fn index(self) -> Self {
        Self { is_index: true, ..self }
    }

    #[inline]
    pub(super) fn push_number(&mut self, number: f64) {
        self.numbers.push(number);
    }

    /// Empty text is a missing value.
    pub(super) fn push_text(&mut self, text: &str) -> Result<(), Problem> {
        let (row, text) = (self.numbers.len(), trim(text));
        if text.len() > MAX_CELL_BYTES {
            return Err(limits::cell_too_long(row as u64 + 1));
        }
        self.texts.push_within_limit(row, text)?;
        self.numbers.push(f64::NAN);
        Ok(())
    }

    pub(super) fn rows(&self) -> usize {
        self.numbers.len()
    }

    #[inline]
    fn field(&self, row: usize) -> Field<'_> {
        match self.numbers[row] {
            // Adding zero turns −0 into 0.
            number if number.is_finite() => Field::Number(number + 0.0),
            number if number.is_nan() => Field::Text(self.texts.get(row).unwrap_or_default().into()),
            infinite => Field::Text(infinite.to_string().into()),
        }
    }
}

/// The columns as records. A row's line is its number from 1, and a row with no values is kept.
#[derive(Clone)]
pub struct ColumnRows<'a> {
    columns: &'a [NamedColumn],
    next: usize,
}

impl<'a> Records<'a> for ColumnRows<'a> {
    fn next_row(&mut self, fields: &mut Vec<Field<'a>>) -> Result<Option<u64>, Problem> {
        if self.columns.first().is_none_or(|first| self.next == first.rows()) {
            return Ok(None);
        }
        fields.clear();
        fields.extend(self.columns.iter().map(|column| column.field(self.next)));
        self.next += 1;
        Ok(Some(self.next as u64))
    }

    fn alignment(&self) -> Alignment {
        Alignment::Addressed
    }
}

pub fn source<'a>(columns: &'a [NamedColumn], reading: &mut Reading) -> Result<RawTable<ColumnRows<'a>>, Problem> {
    if columns.len() > MAX_COLUMNS {
        return Err(limits::too_many_variables());
    }
    if columns.iter().any(|column| column.name.len() > MAX_CELL_BYTES) {
        return Err(limits::cell_too_long(1));
    }
    if let Some(odd) = columns.iter().find(|column| column.rows() != columns[0].rows()) {
        let (name, values) = (quoted(&odd.name), counted(odd.rows(), "value"));
        let detail = format!("Column {name} has {values} where the first has {}.", columns[0].rows());
        return Err(Problem::new(Code::RaggedRow, detail));
    }
    for column in columns {
        column.levels.iter().for_each(|levels| reading.declare_categories(&column.name, levels));
    }
    reading.index = columns.iter().find(|column| column.is_index).map(|column| column.name.clone());
    let names = columns.iter().map(|column| column.name.clone()).collect();
    Ok(RawTable { records: ColumnRows { columns, next: 0 }, names: Some(names) })
}

pub fn read(columns: &[NamedColumn], reading: &mut Reading) -> Result<Filled, Problem> {
    layout::read(source(columns, reading)?, reading)
}
