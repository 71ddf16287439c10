//! Parquet. The `parquet` crate decodes the pages, without Arrow, and each column's [`Meaning`] makes them cells.

use bytes::Bytes;
use num_bigint::BigInt;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::page::Page;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use super::budget::Budget;
use super::cells::{Frame, SECONDS_PER_DAY, moment, push_integer, push_text, truth, widen};
use super::cursor::Cursor;
use super::parquet_notes::{Frequency, Noted, Notes, RangeIndex};
use crate::problem::Problem;
use crate::table::format::refusals::damaged;
use crate::table::named_columns::NamedColumn;

/// How many rows are decoded at a time. A batch of this size stays in the processor's cache.
const BATCH_ROWS: usize = 4096;

/// What a column's stored values stand for.
#[derive(Clone, Copy)]
enum Meaning {
    /// Numbers as they are stored, and bytes as text.
    Plain,
    Unsigned,
    /// An integer with this many decimals.
    Decimal(i32),
    Days,
    /// A moment, counted in this many ticks to the second.
    Moment(i64),
    /// A time of day, counted in the same way.
    Time(i64),
    Uuid,
    Half,
    Period(Frequency),
    WideInteger {
        is_signed: bool,
    },
}

impl Meaning {
    /// `None` for lists, maps, shapes and other columns whose cells are not single values.
    fn of(column: &ColumnDescriptor) -> Option<Self> {
        let ticks = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000,
            TimeUnit::MICROS => 1_000_000,
            TimeUnit::NANOS => 1_000_000_000,
        };
        // Older files have only the converted type, which the crate also derives from the logical type where it can.
        Some(match (column.logical_type_ref(), column.converted_type()) {
            _ if column.max_rep_level() > 0 => return None,
            (Some(LogicalType::Geometry(_) | LogicalType::Geography(_)), _) => return None,
            (_, ConvertedType::BSON | ConvertedType::INTERVAL) => return None,
            (Some(LogicalType::Timestamp(kind)), _) => Self::Moment(ticks(&kind.unit)),
            (Some(LogicalType::Time(kind)), _) => Self::Time(ticks(&kind.unit)),
            (Some(LogicalType::Uuid), _) => Self::Uuid,
            (Some(LogicalType::Float16), _) => Self::Half,
            (_, ConvertedType::TIMESTAMP_MILLIS) => Self::Moment(ticks(&TimeUnit::MILLIS)),
            (_, ConvertedType::TIMESTAMP_MICROS) => Self::Moment(ticks(&TimeUnit::MICROS)),
            (_, ConvertedType::TIME_MILLIS) => Self::Time(ticks(&TimeUnit::MILLIS)),
            (_, ConvertedType::TIME_MICROS) => Self::Time(ticks(&TimeUnit::MICROS)),
            (_, ConvertedType::DATE) => Self::Days,
            (_, ConvertedType::DECIMAL) => Self::Decimal(column.type_scale()),
            (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => Self::Unsigned,
            _ => Self::Plain,
        })
    }
}

pub fn read(bytes: &[u8], budget: &mut Budget) -> Result<Frame, Problem> {
    let file = SerializedFileReader::new(Bytes::copy_from_slice(bytes)).map_err(unreadable)?;
    let (schema, groups) = (file.metadata().file_metadata().schema_descr(), file.metadata().row_groups());
    let rows_in = |index: usize| usize::try_from(groups[index].num_rows()).map_err(unreadable);
    let rows =
        (0..groups.len()).try_fold(0usize, |rows, index| rows_in(index).map(|more| rows.saturating_add(more)))?;
    budget.spend_on_table(rows, schema.num_columns())?;

    let (mut frame, notes) = (Frame::default(), Notes::of(file.metadata().file_metadata()));
    for (position, descriptor) in schema.columns().iter().enumerate() {
        let Some(meaning) = Meaning::of(descriptor) else {
            let name = schema.get_column_root(position).name().to_owned();
            frame.left_out.extend((frame.left_out.last() != Some(&name)).then_some(name));
            continue;
        };
        let name = descriptor.path().string();
        let column = NamedColumn::numbers(&name, Vec::with_capacity(rows));
        let (column, meaning) = match notes.of_column.get(&name) {
            Some(Noted::Categories { are_ordered: true }) if descriptor.physical_type() == Type::BYTE_ARRAY => {
                (column.ordered(&dictionary(&file, position, budget)?), meaning)
            }
            Some(Noted::Categories { .. }) => (column.categorical(), meaning),
            Some(&Noted::Period(frequency)) => (column, Meaning::Period(frequency)),
            Some(&Noted::WideInteger { is_signed }) => (column, Meaning::WideInteger { is_signed }),
            None => (column, meaning),
        };
        let mut sink = Sink { column, meaning, budget, present: descriptor.max_def_level(), is_binary: false };
        for index in 0..groups.len() {
            let reader = file.get_row_group(index).and_then(|it| it.get_column_reader(position)).map_err(unreadable)?;
            sink.add_chunk(reader, rows_in(index)?)?;
        }
        if sink.is_binary { frame.left_out.push(name) } else { frame.columns.push(sink.column) }
    }
    if let Some(RangeIndex { name, start, step }) = notes.range {
        budget.spend_on_column(rows, schema.num_columns() + 1)?;
        let mut column = NamedColumn::numbers(&name, Vec::with_capacity(rows)).index();
        (0..rows as i128)
            .try_for_each(|row| push_integer(&mut column, i128::from(start) + row * i128::from(step), budget))?;
        frame.columns.push(column);
    }
    Ok(frame)
}

/// Ordered categories are written in their order as the dictionary of each chunk. Empty if no chunk has one of text.
fn dictionary(file: &impl FileReader, position: usize, budget: &mut Budget) -> Result<Vec<String>, Problem> {
    let mut longest = Vec::new();
    for index in 0..file.num_row_groups() {
        let mut pages =
            file.get_row_group(index).and_then(|it| it.get_column_page_reader(position)).map_err(unreadable)?;
        if let Some(Page::DictionaryPage { buf, num_values, .. }) = pages.get_next_page().map_err(unreadable)?
            && num_values as usize > longest.len()
        {
            budget.spend(buf.len() + num_values as usize * size_of::<String>())?;
            let mut page = Cursor { rest: &buf, is_big_endian: false, kind: "Parquet" };
            longest = (0..num_values)
                .map(|_| Ok(String::from_utf8_lossy(page.counted_bytes()?).into()))
                .collect::<Result<_, Problem>>()?;
        }
    }
    Ok(longest)
}

/// One column, while its values are decoded.
struct Sink<'b> {
    column: NamedColumn,
    meaning: Meaning,
    budget: &'b mut Budget,
    /// The "definition level" of a value that is not null.
    present: i16,
    /// Whether a cell had bytes that are not text. Some programs do not mark their text as such, so it is tried.
    is_binary: bool,
}

impl Sink<'_> {
    fn add_chunk(&mut self, reader: ColumnReader, rows: usize) -> Result<(), Problem> {
        let is_unsigned = matches!(self.meaning, Meaning::Unsigned);
        match reader {
            ColumnReader::DoubleColumnReader(reader) => self.each(reader, rows, |sink, &it| sink.add_number(it)),
            ColumnReader::FloatColumnReader(reader) => self.each(reader, rows, |sink, &it| sink.add_number(widen(it))),
            ColumnReader::Int32ColumnReader(reader) => self.each(reader, rows, |sink, &it| {
                sink.add_integer(if is_unsigned { it.cast_unsigned().into() } else { it.into() })
            }),
            ColumnReader::Int64ColumnReader(reader) => self.each(reader, rows, |sink, &it| {
                sink.add_integer(if is_unsigned { it.cast_unsigned().into() } else { it.into() })
            }),
            ColumnReader::Int96ColumnReader(reader) => {
                self.each(reader, rows, |sink, it| sink.add_text(&moment(it.to_seconds() as f64)))
            }
            ColumnReader::BoolColumnReader(reader) => self.each(reader, rows, |sink, &it| sink.add_text(truth(it))),
            ColumnReader::ByteArrayColumnReader(reader) => {
                self.each(reader, rows, |sink, it| sink.add_bytes(it.data()))
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                self.each(reader, rows, |sink, it| sink.add_bytes(it.data()))
            }
        }
    }

    /// Adds exactly `rows` cells, with `add` for each that is not null.
    fn each<T: DataType>(
        &mut self,
        mut reader: ColumnReaderImpl<T>,
        mut rows: usize,
        add: impl Fn(&mut Self, &T::T) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        while rows > 0 {
            levels.clear();
            values.clear();
            let batch = reader.read_records(rows.min(BATCH_ROWS), Some(&mut levels), None, &mut values);
            let (count, ..) = batch.map_err(unreadable)?;
            if count == 0 {
                return Err(unreadable("a column ends before its last row"));
            }
            rows -= count;
            // A column that cannot have nulls stores no levels.
            levels.resize(count, self.present);
            let mut values = values.iter();
            for &level in &levels {
                match (level == self.present).then(|| values.next()).flatten() {
                    Some(value) => add(self, value)?,
                    None => self.column.push_number(f64::NAN),
                }
            }
        }
        Ok(())
    }

    fn add_number(&mut self, number: f64) -> Result<(), Problem> {
        self.column.push_number(number);
        Ok(())
    }

    fn add_text(&mut self, text: &str) -> Result<(), Problem> {
        push_text(&mut self.column, text, self.budget)
    }

    #[inline]
    fn add_integer(&mut self, integer: i128) -> Result<(), Problem> {
        let seconds = |ticks: i64| (integer as i64).div_euclid(ticks);
        match self.meaning {
            Meaning::Decimal(decimals) if decimals != 0 => self.add_number(decimal(integer, decimals)),
            Meaning::Period(frequency) => self.add_text(&frequency.label(integer as i64)),
            Meaning::Days => self.add_text(&moment(integer as f64 * SECONDS_PER_DAY)),
            Meaning::Moment(ticks) => self.add_text(&moment(seconds(ticks) as f64)),
            Meaning::Time(ticks) => {
                let seconds = seconds(ticks);
                self.add_text(&format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60))
            }
            _ => push_integer(&mut self.column, integer, self.budget),
        }
    }

    fn add_bytes(&mut self, bytes: &[u8]) -> Result<(), Problem> {
        /// The widest decimal that programs write has 76 digits.
        const MAX_DECIMAL_BYTES: usize = 32;
        match (self.meaning, bytes) {
            (Meaning::Decimal(_), [first, ..]) if bytes.len() <= size_of::<i128>() => {
                let sign = i128::from(first.cast_signed() >> 7);
                self.add_integer(bytes.iter().fold(sign, |integer, &byte| integer << 8 | i128::from(byte)))
            }
            (Meaning::Decimal(decimals), _) if bytes.len() <= MAX_DECIMAL_BYTES => {
                self.add_number(shifted(BigInt::from_signed_bytes_be(bytes), decimals))
            }
            (Meaning::Decimal(_), _) => Err(unreadable("a decimal has too many digits")),
            (Meaning::Half, &[low, high]) => self.add_number(half::f16::from_le_bytes([low, high]).into()),
            (Meaning::WideInteger { is_signed }, _) if bytes.len() == size_of::<i128>() => {
                match bytes.iter().rev().fold(0, |integer: u128, &byte| integer << 8 | u128::from(byte)) {
                    huge if !is_signed && huge.cast_signed() < 0 => self.add_text(&huge.to_string()),
                    integer => self.add_integer(integer.cast_signed()),
                }
            }
            (Meaning::Uuid, _) if bytes.len() == 16 => {
                self.add_text(&[0..4, 4..6, 6..8, 8..10, 10..16].map(|part| hex::encode(&bytes[part])).join("-"))
            }
            _ => {
                let text = str::from_utf8(bytes).ok().filter(|_| !self.is_binary);
                self.is_binary |= text.is_none();
                self.add_text(text.unwrap_or_default())
            }
        }
    }
}

/// Correctly rounded, as the same digits in a text file would be.
fn decimal(integer: i128, decimals: i32) -> f64 {
    /// Powers of ten up to this one are exact in an `f64`, and fit an `i64`.
    const MAX_EXACT_POWER: i32 = 18;
    if integer.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS && (0..=MAX_EXACT_POWER).contains(&decimals) {
        integer as i64 as f64 / 10i64.pow(decimals.cast_unsigned()) as f64
    } else {
        shifted(integer, decimals)
    }
}

fn shifted(integer: impl std::fmt::Display, decimals: i32) -> f64 {
    format!("{integer}e{}", -i64::from(decimals)).parse().unwrap_or(f64::NAN)
}

fn unreadable(cause: impl std::fmt::Display) -> Problem {
    damaged("Parquet", cause)
}
