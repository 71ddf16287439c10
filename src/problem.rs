//! What went wrong, said the same way for a refused request, a failed job and the command line.
//!
//! A [`Problem`] has a stable [`Code`], a detail that says how to fix it, and the [`Place`]s it
//! concerns. A [`Warning`] reports a guess or a doubt that did not stop the work.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The one table of stable error codes. Scripts match on them: add, never rename.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Code {
    // Requests
    UnreadableRequest,
    Unauthorized,
    Forbidden,
    ForeignOrigin,
    NotFound,
    MethodNotAllowed,
    Stalled,
    JobUnfinished,
    NoResults,
    DatasetInUse,
    UnknownDataset,
    IdempotencyKeyReused,

    // The service's limits
    UploadTooLarge,
    MemoryLimit,
    TimeLimit,
    QueueFull,
    DiskFull,
    Crashed,

    // Options
    UnknownField,
    InvalidValue,
    MissingField,
    InapplicableField,
    UnsoundCombination,

    // Files
    UnknownColumn,
    NotANumber,
    EmptyFile,
    UnreadableFile,
    UnsupportedFormat,
    FlattenedTable,
    NoRows,
    NoNumbers,
    RaggedRow,
    AmbiguousHeader,
    AmbiguousNumber,
    UnpackedTooLarge,
    TooManyRows,
    TooManyColumns,
    TooManyCells,
    CellTooLong,

    // Data that a model cannot use
    MissingValue,
    NegativeValue,
    UnusableData,

    // Running
    Cancelled,
    SolverFailure,
    Internal,
}

impl Code {
    /// The HTTP status that goes with the code.
    pub fn status(self) -> u16 {
        match self {
            Self::UnreadableRequest => 400,
            Self::Unauthorized => 401,
            Self::Forbidden | Self::ForeignOrigin => 403,
            Self::NotFound => 404,
            Self::MethodNotAllowed => 405,
            Self::Stalled => 408,
            Self::JobUnfinished | Self::NoResults | Self::DatasetInUse => 409,
            Self::UploadTooLarge | Self::MemoryLimit => 413,
            Self::QueueFull => 429,
            Self::Crashed => 500,
            Self::DiskFull => 507,
            Self::EmptyFile | Self::UnreadableFile | Self::UnsupportedFormat | Self::FlattenedTable => 400,
            Self::UnpackedTooLarge | Self::TooManyRows | Self::TooManyColumns => 413,
            Self::TooManyCells | Self::CellTooLong => 413,
            Self::Cancelled => 409,
            Self::SolverFailure | Self::Internal => 500,
            _ => 422,
        }
    }
}

/// One cause of a problem: a field of the request, or a cell of the file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Place {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub field: Option<String>,
    /// A line of the uploaded file, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<String>,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[error("{detail}")]
pub struct Problem {
    pub code: Code,
    pub detail: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub errors: Vec<Place>,
}

impl Problem {
    pub fn new(code: Code, detail: impl Into<String>) -> Self {
        Self { code, detail: detail.into(), errors: Vec::new() }
    }

    /// A problem with one field of a request.
    pub fn field(code: Code, field: &str, detail: impl Into<String>) -> Self {
        let detail = detail.into();
        let place = Place { field: Some(field.into()), message: detail.clone(), ..Place::default() };
        Self { code, detail, errors: vec![place] }
    }

    /// A problem with one cell of a file.
    pub fn cell(code: Code, line: u64, column: &str, detail: impl Into<String>) -> Self {
        let detail = detail.into();
        let place = Place { field: None, line: Some(line), column: Some(column.into()), message: detail.clone() };
        Self { code, detail, errors: vec![place] }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Warning {
    pub code: String,
    pub message: String,
}

impl Warning {
    pub fn new(code: &str, message: impl Into<String>) -> Self {
        Self { code: code.into(), message: message.into() }
    }

    /// The same warning, with `place` saying first what it is about.
    pub fn prefixed(self, place: &str) -> Self {
        Self { message: format!("{place}{}", self.message), ..self }
    }
}

/// The candidate that `word` most resembles, for a "did you mean".
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let likeness = |candidate: &str| strsim::jaro_winkler(&word, &candidate.to_lowercase());
    candidates.into_iter().reduce(|best, next| if likeness(next) > likeness(best) { next } else { best })
}
