//! The stored form of a table's cells. Each chunk holds a run of whole rows, column by column.
//!
//! Version 1, with every integer a little-endian `u32`:
//!
//! ```text
//! "HMTB", version, CRC-32 of all that follows
//! first row, rows, columns, then each row's line
//! for each column: decimal mark (0 point, 1 comma), each row's f64,
//!                  number of texts, each text's row and length, their total length, their UTF-8
//! ```
//!
//! Version 2 is for a table with [`Trails`](super::origin::Trails). It is version 1, and then:
//!
//! ```text
//! number of trails, then each column's trail
//! for each trail and row: its line, and its file plus 2¹⁶ if it is the first of a group
//! ```
//!
//! Every later release must read these layouts: a change takes a new version.

use std::ops::Range;

use super::column::Column;
use super::limits::MAX_CELLS;
use super::number::Mark;
use super::origin::Spot;
use super::{ColumnSummary, Description, Table};
use crate::problem::{Code, Problem};

const MAGIC: &[u8] = b"HMTB";
const PLAIN: usize = 1;
const WITH_TRAILS: usize = 2;
const FIRST_OF_GROUP: usize = 1 << 16;
const CHECKSUM: Range<usize> = 8..12;
const TARGET_BYTES: usize = 1 << 20;

impl Table {
    /// The cells in the stored format: versioned chunks of about a megabyte, made one at a time.
    pub fn chunks(&self) -> impl Iterator<Item = Vec<u8>> + Send + '_ {
        let mut next = 0;
        std::iter::from_fn(move || {
            let mut rows = (TARGET_BYTES / (8 * self.columns.len())).min(self.lines.len() - next);
            while rows > 1 && self.chunk_size(next..next + rows) > TARGET_BYTES * 3 / 2 {
                rows /= 2;
            }
            next += rows;
            (rows > 0).then(|| self.encode(next - rows..next))
        })
    }

    /// Rebuilds a table from its description and all its chunks, in order.
    pub fn from_chunks(description: Description, chunks: impl IntoIterator<Item = Vec<u8>>) -> Result<Self, Problem> {
        let (rows, width) = (description.rows, description.columns.len());
        if width == 0 || rows.saturating_mul(width) > MAX_CELLS {
            return Err(damaged());
        }
        let column =
            |summary: &ColumnSummary| Column { holds: summary.holds, ..Column::of_numbers(Vec::with_capacity(rows)) };
        let columns = description.columns.iter().map(column).collect();
        let id = description.columns.iter().position(|column| Some(&column.name) == description.id_column.as_ref());
        let mut table = Self::new(description, Vec::with_capacity(rows), columns, id);
        for chunk in chunks {
            let mut reader = Reader(&chunk);
            match (reader.take(MAGIC.len()), reader.integer(), reader.integer()) {
                (Some(MAGIC), Some(version @ (PLAIN | WITH_TRAILS)), Some(sum))
                    if sum == checksum(reader.0) as usize =>
                {
                    table.append(reader, version).ok_or_else(damaged)?;
                }
                (Some(MAGIC), Some(version), _) if version > WITH_TRAILS => {
                    let detail = format!("The dataset is stored in format {version}, which needs a newer Hullmark.");
                    return Err(Problem::new(Code::Internal, detail));
                }
                _ => return Err(damaged()),
            }
        }
        if table.lines.len() == rows && table.trails.all.iter().all(|trail| trail.len() == rows) {
            Ok(table)
        } else {
            Err(damaged())
        }
    }

    fn chunk_size(&self, rows: Range<usize>) -> usize {
        let column_size = |Column { texts, .. }: &Column| {
            12 + 8 * rows.len() + 8 * texts.within(rows.clone()).len() + texts.joined_within(rows.clone()).len()
        };
        let trails_size = 4 + 4 * self.trails.of_column.len() + 8 * rows.len() * self.trails.all.len();
        24 + 4 * rows.len() + trails_size + self.columns.iter().map(column_size).sum::<usize>()
    }

    fn encode(&self, rows: Range<usize>) -> Vec<u8> {
        fn put(chunk: &mut Vec<u8>, integers: &[usize]) {
            chunk.extend(integers.iter().flat_map(|&integer| (integer as u32).to_le_bytes()));
        }
        let mut chunk = Vec::with_capacity(self.chunk_size(rows.clone()));
        chunk.extend(MAGIC);
        let version = if self.trails.all.is_empty() { PLAIN } else { WITH_TRAILS };
        put(&mut chunk, &[version, 0, rows.start, rows.len(), self.columns.len()]);
        chunk.extend(self.lines[rows.clone()].iter().flat_map(|line| line.to_le_bytes()));
        for column in &self.columns {
            put(&mut chunk, &[usize::from(column.mark == Mark::Comma)]);
            chunk.extend(column.values[rows.clone()].iter().flat_map(|value| value.to_le_bytes()));
            let texts = column.texts.within(rows.clone());
            put(&mut chunk, &[texts.len()]);
            texts.for_each(|(row, text)| put(&mut chunk, &[row, text.len()]));
            let joined = column.texts.joined_within(rows.clone());
            put(&mut chunk, &[joined.len()]);
            chunk.extend(joined.as_bytes());
        }
        if version == WITH_TRAILS {
            put(&mut chunk, &[self.trails.all.len()]);
            put(&mut chunk, &self.trails.of_column);
            for spot in self.trails.all.iter().flat_map(|trail| &trail[rows.clone()]) {
                let group = if spot.is_first_of_group { FIRST_OF_GROUP } else { 0 };
                put(&mut chunk, &[spot.line as usize, usize::from(spot.file) + group]);
            }
        }
        let sum = checksum(&chunk[CHECKSUM.end..]);
        chunk[CHECKSUM].copy_from_slice(&sum.to_le_bytes());
        chunk
    }

    /// Adds a chunk's rows, unless it is malformed or out of place.
    fn append(&mut self, mut reader: Reader, version: usize) -> Option<()> {
        let (first, rows, width) = (reader.integer()?, reader.integer()?, reader.integer()?);
        if first != self.lines.len() || rows > self.description.rows - first || width != self.columns.len() {
            return None;
        }
        self.lines.extend(reader.items(rows)?.iter().map(|&line| u32::from_le_bytes(line)));
        for column in &mut self.columns {
            column.mark = *[Mark::Point, Mark::Comma].get(reader.integer()?)?;
            column.values.extend(reader.items(rows)?.iter().map(|&value| f64::from_le_bytes(value)));
            let count = reader.integer()?;
            let mut entries = Reader(reader.take(count.checked_mul(8)?)?);
            let length = reader.integer()?;
            let mut joined = str::from_utf8(reader.take(length)?).ok()?;
            let mut free_rows = first..first + rows;
            while let Some(row) = entries.integer() {
                let (text, rest) = joined.split_at_checked(entries.integer()?).filter(|_| free_rows.contains(&row))?;
                column.texts.push(row, text);
                (joined, free_rows.start) = (rest, row + 1);
            }
        }
        if version == WITH_TRAILS {
            self.append_trails(&mut reader, rows)?;
        }
        reader.0.is_empty().then_some(())
    }

    fn append_trails(&mut self, reader: &mut Reader, rows: usize) -> Option<()> {
        let count = reader.integer().filter(|&count| (1..=reader.0.len()).contains(&count))?;
        let trail_of = |_| reader.integer().filter(|&trail| trail < count);
        self.trails.of_column = (0..self.columns.len()).map(trail_of).collect::<Option<_>>()?;
        self.trails.all.resize(count, Vec::new());
        for trail in &mut self.trails.all {
            for _ in 0..rows {
                let (line, file) = (reader.integer()? as u32, reader.integer()?);
                trail.push(Spot { line, file: file as u16, is_first_of_group: file >= FIRST_OF_GROUP });
            }
        }
        Some(())
    }
}

/// The part of a chunk that is still to be read.
struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, bytes: usize) -> Option<&'a [u8]> {
        self.0.split_off(..bytes)
    }

    fn items<const SIZE: usize>(&mut self, count: usize) -> Option<&'a [[u8; SIZE]]> {
        Some(self.take(count.checked_mul(SIZE)?)?.as_chunks().0)
    }

    fn integer(&mut self) -> Option<usize> {
        Some(u32::from_le_bytes(self.items(1)?[0]) as usize)
    }
}

fn checksum(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}

fn damaged() -> Problem {
    Problem::new(Code::Internal, "The stored dataset is damaged. Upload the file again, or restore a backup.")
}
