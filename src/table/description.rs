//! What the API shows of a table: its [`Description`], with a [`ColumnSummary`] for each column and
//! the choices that were made in reading it, [`ReadAs`].
//!
//! Descriptions are stored as JSON, so a field added later needs a default.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::number;
use crate::problem::Warning;

/// Everything about a table but its cells.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Description {
    /// The number of data rows.
    #[schema(example = 70)]
    pub rows: usize,
    pub columns: Vec<ColumnSummary>,
    /// The column of unit names, unless a job chooses another.
    #[schema(example = "branch")]
    pub id_column: Option<String>,
    /// The inputs of a job that names none.
    #[schema(example = json!(["staff", "rent"]))]
    pub inputs: Vec<String>,
    /// The outputs of a job that names none.
    #[schema(example = json!(["loans", "deposits"]))]
    pub outputs: Vec<String>,
    /// The undesirable outputs of a job that names none, if its model can use them.
    #[serde(default)]
    #[schema(example = json!([]))]
    pub undesirable: Vec<String>,
    pub read_as: ReadAs,
    /// The SHA-256 of the file, in hexadecimal. Absent for a table of several `files`, or from release 0.2.0 or earlier.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sha256: Option<String>,
    /// The files or sheets that the cells came from, if there are several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub files: Vec<SourceFile>,
    /// What was done to the table after it was read, in order.
    #[serde(default)]
    #[schema(example = json!([]))]
    pub prepared: Vec<PreparedStep>,
    /// Guesses made in reading the file, and signs of trouble in it.
    pub warnings: Vec<Warning>,
}

/// A file, or one sheet of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct SourceFile {
    /// Null for a sheet of the dataset's only file.
    pub name: Option<String>,
    pub sheet: Option<String>,
    pub sha256: Option<String>,
}

/// One step of preparing a table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct PreparedStep {
    /// The option that asked for it.
    #[schema(example = "where")]
    pub step: String,
    /// What it did, as the report's method says it.
    #[schema(example = "Only the rows with year = 2021 were kept, 70 of 350.")]
    pub description: String,
    /// How many rows the table had after it.
    #[schema(example = 70)]
    pub rows: usize,
}

/// One column of a table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ColumnSummary {
    /// Unique within the table.
    #[schema(example = "staff")]
    pub name: String,
    pub kind: ColumnKind,
    /// The least value of a number column, or of the numbers under value labels.
    #[schema(example = 3.0)]
    pub min: Option<f64>,
    /// The greatest such value.
    #[schema(example = 86.0)]
    pub max: Option<f64>,
    /// How many cells have no value.
    pub missing: usize,
    /// Present where the cells are more than their `kind` says.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub holds: Option<Holds>,
    /// The labels in the order that the file gives them, as for an ordered factor.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub order: Vec<String>,
}

/// `codes` are numbers that are shown as typed, such as `01037`. `categories` are labels, each of which is a value, even `NA`.
/// `strings` are the text of a format that marks missing values itself, so that only a sign such as `-` means missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Holds {
    Codes,
    Strings,
    Categories,
}

impl Holds {
    /// Whether a text stands for a missing value in a column that holds this.
    pub(super) fn is_marker(holds: Option<Self>, text: &str) -> bool {
        match holds {
            None | Some(Self::Codes) => number::means_missing(text),
            Some(Self::Strings) => number::means_missing(text) && !text.contains(char::is_alphabetic),
            Some(Self::Categories) => false,
        }
    }
}

/// What most of a column's cells hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ColumnKind {
    Number,
    Text,
    Empty,
}

/// How the file was read. A field that does not apply to its format is null.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ReadAs {
    pub format: FileFormat,
    /// `gzip`, `bzip2`, `xz`, `zstd` or `zip`, if the file was packed.
    pub compression: Option<String>,
    /// The character encoding of the text.
    #[schema(example = "utf-8")]
    pub encoding: Option<String>,
    /// The character between cells. A space stands for any run of spaces and tabs.
    #[schema(example = ",")]
    pub separator: Option<String>,
    /// The decimal mark of numbers written as text.
    #[schema(example = ".")]
    pub decimal: String,
    /// The line of the header; 0 for none.
    #[schema(example = 1)]
    pub header_row: Option<u64>,
    /// The line of the first unit.
    #[schema(example = 2)]
    pub first_row: u64,
    /// The sheet, or the table of an R file, that was read.
    pub sheet: Option<String>,
    /// All the sheets of a workbook, or tables of an R file.
    pub sheets: Option<Vec<String>>,
    /// The layout from which the table was brought into rows.
    #[serde(default)]
    pub layout: FileLayout,
    /// The number of periods of a `stacked` layout.
    pub periods: Option<u32>,
    /// The layout that the file seems to have, if none was given. Send the file again with these options to use it.
    pub suggested_layout: Option<SuggestedLayout>,
    /// The line on which the table seems to end, if rows below it do not look like units. It is a value for `last_row`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub suggested_last_row: Option<u64>,
}

/// How a file arranges its units and periods.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(feature = "service", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
pub enum FileLayout {
    /// A row for each unit.
    #[default]
    Rows,
    /// A column for each unit.
    Columns,
    /// A column for each variable and period, such as `staff2020`.
    Wide,
    /// A block of rows, or a sheet, for each period.
    Blocks,
    /// DEAP's panel: a run of rows for each of `periods` periods, with the units in the same order in each.
    Stacked,
    /// A row for each unit and variable, and perhaps period, as a ledger exports it.
    Long,
    /// A sheet for each variable, with periods down and units across, or the other way.
    Sheets,
}

/// The reading options that would give a file its likely layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct SuggestedLayout {
    pub layout: FileLayout,
    /// Given only with `stacked`.
    pub periods: Option<u32>,
}

/// A file's format. `csv` has any separator but tabs (`tsv`) and spaces (`text`). `dta` is Stata's, and
/// `memory` is for columns that a program handed to the library.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum FileFormat {
    #[default]
    Csv,
    Tsv,
    Text,
    Json,
    Jsonl,
    Xlsx,
    Xls,
    Ods,
    Dta,
    Sav,
    Rds,
    Rdata,
    Parquet,
    Memory,
}

impl FileFormat {
    /// Whether the format stores that a value is missing apart from any text.
    pub(super) fn is_typed(self) -> bool {
        matches!(self, Self::Dta | Self::Sav | Self::Rds | Self::Rdata | Self::Parquet | Self::Memory)
    }
}
