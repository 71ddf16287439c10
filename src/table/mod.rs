//! Bytes to a typed table: encodings, dialects, numbers, workbooks.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::problem::{Problem, Warning};

/// One column, by header or position from 1. JSON takes a string or an integer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ColumnName(pub String);

/// Columns by header, position or range. JSON takes an array or comma-separated text.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ColumnList(pub Vec<String>);

impl std::str::FromStr for ColumnName {
    type Err = std::convert::Infallible;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(Self(text.into()))
    }
}

impl std::str::FromStr for ColumnList {
    type Err = std::convert::Infallible;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(Self(text.split(',').map(Into::into).collect()))
    }
}

/// Overrides of what is otherwise detected.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema, clap::Args)]
#[serde(deny_unknown_fields)]
pub struct ReadOptions {
    #[arg(long)]
    pub sheet: Option<String>,
    #[arg(long)]
    pub encoding: Option<String>,
    #[arg(long)]
    pub separator: Option<String>,
    #[arg(long)]
    pub decimal: Option<String>,
    #[arg(long)]
    pub header_row: Option<u64>,
    #[arg(long)]
    pub first_row: Option<u64>,
}

/// Default roles given at upload, in place of those read from the headers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Roles {
    pub inputs: Option<ColumnList>,
    pub outputs: Option<ColumnList>,
    pub id: Option<ColumnName>,
}

/// Everything about a table but its cells (`read_as` is still to come).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Description {
    pub rows: usize,
    pub columns: Vec<ColumnSummary>,
    pub id_column: Option<String>,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub warnings: Vec<Warning>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ColumnSummary {
    /// Unique within the table.
    pub name: String,
}

/// A cell as it was read.
pub enum Cell<'a> {
    Missing,
    Number(f64),
    Text(&'a str),
}

pub struct Table;

pub fn read(bytes: &[u8], options: &ReadOptions, roles: &Roles) -> Result<Table, Problem> {
    todo!()
}

/// The most memory that reading a file of this size and beginning may take.
pub fn memory_estimate(size: u64, first_bytes: &[u8]) -> u64 {
    todo!()
}

impl Table {
    pub fn description(&self) -> &Description {
        todo!()
    }

    /// The positions, from 0, of the listed columns; an error names `field`.
    pub fn select(&self, field: &str, list: &ColumnList) -> Result<Vec<usize>, Problem> {
        todo!()
    }

    pub fn select_one(&self, field: &str, name: &ColumnName) -> Result<usize, Problem> {
        todo!()
    }

    /// A column's values, NaN where missing. Fails with the line of each cell that is no number.
    pub fn numbers(&self, column: usize) -> Result<&[f64], Problem> {
        todo!()
    }

    pub fn cell(&self, column: usize, row: usize) -> Cell<'_> {
        todo!()
    }

    /// A cell as the name of a unit or a period; empty if the cell is.
    pub fn label(&self, column: usize, row: usize) -> Cow<'_, str> {
        todo!()
    }

    /// The line of the file on which a row, from 0, stood.
    pub fn line(&self, row: usize) -> u64 {
        todo!()
    }

    /// The cells in the stored format: versioned chunks of about a megabyte, made one at a time.
    pub fn chunks(&self) -> impl Iterator<Item = Vec<u8>> + Send + '_ {
        std::iter::empty()
    }

    pub fn from_chunks(description: Description, chunks: impl IntoIterator<Item = Vec<u8>>) -> Result<Self, Problem> {
        todo!()
    }
}
