//! A flat table as Parquet, written a group of rows at a time so that a download streams.

use std::io::Write;
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, LogicalType, Repetition, Type as PhysicalType};
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::{ColumnPath, Type};

use super::flat::Cells;
use crate::parts::evidence::Kind;
use crate::problem::{Code, Problem};

/// How many bytes of cells make a group of rows. Readers prefer large groups, but each download holds one.
const GROUP_BYTES: usize = 4 << 20;

/// The memory that a [`Writer`] takes: a group's cells with room to grow, their pages, and the file's bytes.
pub const WORKING_BYTES: u64 = 5 * GROUP_BYTES as u64;

pub struct Writer {
    file: SerializedFileWriter<Vec<u8>>,
    columns: Vec<Column>,
    /// The position of the next cell in its row.
    next: usize,
    buffered_bytes: usize,
    /// A column that was given a cell of another kind than its own, which is a fault of the program.
    mismatch: Option<usize>,
}

/// One column's cells in the current group. Only the vector of its kind is used.
struct Column {
    kind: Kind,
    /// 1 for each row with a value and 0 for each null: Parquet's "definition levels".
    levels: Vec<i16>,
    integers: Vec<i64>,
    numbers: Vec<f64>,
    text: Vec<u8>,
    text_ends: Vec<usize>,
}

impl Writer {
    pub fn new(names: &[(String, Kind)]) -> Result<Self, Problem> {
        let field = |(name, kind): &(String, Kind)| {
            let (physical, logical) = match kind {
                Kind::Integer => (PhysicalType::INT64, None),
                Kind::Number => (PhysicalType::DOUBLE, None),
                Kind::Text => (PhysicalType::BYTE_ARRAY, Some(LogicalType::String)),
            };
            let field = Type::primitive_type_builder(name, physical).with_logical_type(logical);
            field.with_repetition(Repetition::OPTIONAL).build().map(Arc::new)
        };
        let fields = names.iter().map(field).collect::<Result<_, _>>().map_err(failed)?;
        let schema = Type::group_type_builder("schema").with_fields(fields).build().map_err(failed)?;
        // A dictionary pays for text, which repeats, and only slows numbers down.
        let mut properties =
            WriterProperties::builder().set_compression(Compression::SNAPPY).set_dictionary_enabled(false);
        for (name, _) in names.iter().filter(|(_, kind)| *kind == Kind::Text) {
            properties = properties.set_column_dictionary_enabled(ColumnPath::from(name.as_str()), true);
        }
        let file = SerializedFileWriter::new(Vec::new(), schema.into(), properties.build().into()).map_err(failed)?;
        let columns = names.iter().map(|&(_, kind)| Column::new(kind)).collect();
        Ok(Self { file, columns, next: 0, buffered_bytes: 0, mismatch: None })
    }

    /// Call after each row's [`Cells`]. Appends to `out` whenever a group is full.
    pub fn end_row(&mut self, out: &mut Vec<u8>) -> Result<(), Problem> {
        if let Some(position) = self.mismatch {
            return Err(failed(format!("column {} was given a cell of the wrong type", position + 1)));
        }
        self.next = 0;
        if self.buffered_bytes >= GROUP_BYTES {
            self.write_group().map_err(failed)?;
            out.append(self.file.inner_mut());
        }
        Ok(())
    }

    pub fn finish(mut self, mut out: impl Write) -> Result<(), Problem> {
        if self.buffered_bytes > 0 {
            self.write_group().map_err(failed)?;
        }
        out.write_all(&self.file.into_inner().map_err(failed)?).map_err(failed)
    }

    fn write_group(&mut self) -> Result<(), ParquetError> {
        let mut group = self.file.next_row_group()?;
        for column in &mut self.columns {
            let mut writer = group.next_column()?.ok_or_else(|| ParquetError::General("a column is missing".into()))?;
            std::mem::replace(column, Column::new(column.kind)).write(&mut writer)?;
            writer.close()?;
        }
        self.buffered_bytes = 0;
        group.close().map(drop)
    }

    /// Moves past a cell, and gives its column unless the cell is null.
    fn cell(&mut self, kind: Kind, bytes: Option<usize>) -> Option<&mut Column> {
        let column = &mut self.columns[self.next];
        if bytes.is_some() && column.kind != kind {
            self.mismatch = Some(self.next);
        }
        self.next += 1;
        self.buffered_bytes += size_of::<i16>() + bytes.unwrap_or(0);
        column.levels.push(bytes.is_some().into());
        bytes.map(|_| column)
    }
}

impl Cells for Writer {
    fn integer(&mut self, integer: u32) {
        if let Some(column) = self.cell(Kind::Integer, Some(size_of::<i64>())) {
            column.integers.push(integer.into());
        }
    }

    fn number(&mut self, number: Option<f64>) {
        let number = number.filter(|number| number.is_finite());
        if let Some(column) = self.cell(Kind::Number, number.map(|_| size_of::<f64>())) {
            // Adding zero turns −0 into 0, as the other formats write it.
            column.numbers.extend(number.map(|number| number + 0.0));
        }
    }

    fn text(&mut self, text: &str) {
        self.list(text.as_bytes());
    }

    fn list(&mut self, list: &[u8]) {
        if let Some(column) = self.cell(Kind::Text, (!list.is_empty()).then(|| list.len() + size_of::<usize>())) {
            column.text.extend_from_slice(list);
            column.text_ends.push(column.text.len());
        }
    }
}

impl Column {
    fn new(kind: Kind) -> Self {
        Self { kind, levels: vec![], integers: vec![], numbers: vec![], text: vec![], text_ends: vec![] }
    }

    fn write(self, writer: &mut SerializedColumnWriter) -> Result<usize, ParquetError> {
        let levels = Some(self.levels.as_slice());
        match self.kind {
            Kind::Integer => writer.typed::<Int64Type>().write_batch(&self.integers, levels, None),
            Kind::Number => writer.typed::<DoubleType>().write_batch(&self.numbers, levels, None),
            Kind::Text => {
                let (text, starts) = (Bytes::from(self.text), [0].into_iter().chain(self.text_ends.iter().copied()));
                let texts: Vec<ByteArray> =
                    starts.zip(&self.text_ends).map(|(start, &end)| text.slice(start..end).into()).collect();
                writer.typed::<ByteArrayType>().write_batch(&texts, levels, None)
            }
        }
    }
}

fn failed(cause: impl std::fmt::Display) -> Problem {
    Problem::new(Code::Internal, format!("The Parquet file was not written: {cause}"))
}
