//! All that is written about a finished job: its results, summaries, tables, plots, report and workbook.
//!
//! Each is a function of a [`FinishedJob`], so the service and `hullmark run` share them and write the same bytes.
//!
//! - A [`ResultsWriter`] turns records into one [`Format`], a record at a time, so that a download streams.
//!   A [`RowsWriter`] does the same for a dataset. [`arrays`] holds the same columns in memory, for a data frame.
//! - [`Criteria`] filter and sort the records by any [`Attribute`], and [`summary`] writes their sums by one.
//! - [`findings`], [`tables`] and [`plot`] gather what the job's parts show of it, and know none of them by name. The
//!   [`report`], the workbook and the terminal's text are made of those, and of what [`about`] says went into the job.
//! - [`comparison`] sets jobs side by side, and a [`bundle`] holds all that proves a job's scores.

pub mod about;
mod arrays;
pub mod bundle;
pub mod comparison;
mod csv;
pub mod findings;
mod flat;
mod html;
mod json;
mod local;
mod parquet;
pub mod plot;
mod rows;
mod schema;
mod selection;
mod sheet;
pub mod summary;
pub mod tables;
mod text;
mod workbook;

use std::io::Write;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub use self::csv::{frontier_csv, header_line as csv_line};
pub use self::parquet::WORKING_BYTES as PARQUET_BYTES;
use crate::parts::evidence::{Attribute, FinishedJob};
use crate::problem::{Code, Problem};
use crate::record::Record;
pub use arrays::{Array, Values, arrays, empty_arrays};
pub use html::{CONTENT_POLICY, REPORT_BYTES, report};
pub use local::{LocalJob, WriteError};
pub use rows::RowsWriter;
pub use schema::{ResultsPage, RowsPage};
pub use selection::Criteria;
pub use workbook::cells_per_record;

/// How a table is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Format {
    /// One JSON object.
    #[default]
    Json,
    /// A header, then a line per unit.
    Csv,
    /// An Excel workbook.
    Xlsx,
    /// The columns of CSV, typed.
    Parquet,
}

impl Format {
    pub fn content_type(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::Csv => "text/csv; charset=utf-8",
            Self::Xlsx => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            Self::Parquet => "application/vnd.apache.parquet",
        }
    }

    /// What goes before a file's content: for CSV with `bom`, the mark by which Excel knows UTF-8.
    pub fn opening(self, has_bom: bool) -> Result<&'static [u8], Problem> {
        match (has_bom, self) {
            (false, _) => Ok(b""),
            (true, Self::Csv) => Ok("\u{feff}".as_bytes()),
            (true, _) => Err(Problem::field(Code::InapplicableField, "bom", "`bom` applies to the format `csv` only.")),
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Csv => "csv",
            Self::Xlsx => "xlsx",
            Self::Parquet => "parquet",
        }
    }
}

/// What a [`ResultsWriter`] must know before the first record.
#[derive(Clone, Copy)]
pub struct Heading<'a> {
    pub job: &'a FinishedJob<'a>,
    /// The dataset's columns to show beside the results.
    pub with: &'a [Attribute<'a>],
    /// Records that pass the filters.
    pub total: usize,
    /// How many of them come before the first one written.
    pub offset: usize,
    /// How many will be written.
    pub count: usize,
}

/// Appends to `out`, which the caller may drain between calls. A workbook is written only by `finish`.
pub struct ResultsWriter<'a>(Encoder<'a>);

enum Encoder<'a> {
    Json(json::Units<'a>),
    Csv(csv::Units<'a>),
    Xlsx(Box<workbook::Units<'a>>),
    Parquet(Box<(flat::FlatRows<'a>, parquet::Writer)>),
}

impl<'a> ResultsWriter<'a> {
    /// Refuses a workbook with more rows than a sheet holds.
    pub fn new(format: Format, heading: Heading<'a>) -> Result<Self, Problem> {
        Ok(Self(match format {
            Format::Json => Encoder::Json(json::Units::new(heading)),
            Format::Csv => Encoder::Csv(csv::Units::new(heading)),
            Format::Xlsx => Encoder::Xlsx(Box::new(workbook::Units::new(heading)?)),
            Format::Parquet => {
                let rows = flat::FlatRows::new(heading);
                let writer = parquet::Writer::new(&rows.typed_names())?;
                Encoder::Parquet(Box::new((rows, writer)))
            }
        }))
    }

    pub fn push(&mut self, record: &Record, out: &mut Vec<u8>) -> Result<(), Problem> {
        match &mut self.0 {
            Encoder::Json(units) => units.push(record, out),
            Encoder::Csv(units) => units.push(record, out),
            Encoder::Xlsx(units) => units.push(record)?,
            Encoder::Parquet(encoder) => {
                let (rows, writer) = &mut **encoder;
                rows.put(record, writer);
                writer.end_row(out)?;
            }
        }
        Ok(())
    }

    pub fn finish(self, out: impl Write + Send) -> Result<(), Problem> {
        match self.0 {
            Encoder::Json(units) => write_ending(out, |ending| units.finish(ending)),
            Encoder::Csv(units) => write_ending(out, |ending| units.finish(ending)),
            Encoder::Xlsx(units) => units.finish(out),
            Encoder::Parquet(encoder) => encoder.1.finish(out),
        }
    }
}

/// Writes the few bytes that close a text format.
fn write_ending(mut out: impl Write, put: impl FnOnce(&mut Vec<u8>)) -> Result<(), Problem> {
    let mut ending = Vec::new();
    put(&mut ending);
    out.write_all(&ending).map_err(|error| Problem::new(Code::Internal, format!("the end was not written: {error}")))
}

#[cfg(test)]
mod tests;
