//! Results as JSON, CSV, xlsx, Parquet and SVG.
//!
//! A [`ResultsWriter`] turns a job's records into one [`Format`], a record at a time, so that a
//! download streams; a [`RowsWriter`] does the same for a dataset. The service and `hullmark run`
//! share them, and the same records always give the same bytes.

mod columns;
mod csv;
mod flat;
mod json;
mod parquet;
pub mod plot;
mod rows;
mod schema;
mod sheet;
mod text;
mod workbook;

use std::collections::BTreeMap;
use std::io::Write;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub use self::csv::{frontier_csv, header_line as csv_line};
pub use self::parquet::WORKING_BYTES as PARQUET_BYTES;
use crate::analysis::{Layout, Record, Spec, Summary};
use crate::problem::{Code, Problem};
pub use rows::RowsWriter;
pub use schema::{ResultsPage, RowsPage};

/// How a table is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(feature = "service", derive(clap::ValueEnum))]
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
    pub spec: &'a Spec,
    pub summary: &'a Summary,
    pub layout: &'a Layout,
    /// The name of every unit that is someone's peer, by its row.
    pub peer_ids: &'a BTreeMap<u32, String>,
    /// Records that pass the filters.
    pub total: usize,
    /// How many of them come before the first one written.
    pub offset: usize,
    /// How many will be written.
    pub count: usize,
}

/// Appends to `out`, which the caller may drain between calls. A workbook is written only by `finish`.
pub struct ResultsWriter(Encoder);

enum Encoder {
    Json(json::Units),
    Csv(csv::Units),
    Xlsx(Box<workbook::Units>),
    Parquet(Box<(flat::FlatRows, parquet::Writer)>),
}

impl ResultsWriter {
    /// Refuses a workbook with more rows than a sheet holds.
    pub fn new(format: Format, heading: Heading) -> Result<Self, Problem> {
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
