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
    TooManyRequests,
    Busy,
    DiskFull,
    OwnerStorageFull,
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
            Self::QueueFull | Self::TooManyRequests => 429,
            Self::Busy => 503,
            Self::Crashed => 500,
            Self::DiskFull | Self::OwnerStorageFull => 507,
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
    /// The file or sheet that `line` is in, for a table that was made of several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// A line of the uploaded file, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u64>,
    /// For a cell of a table that has been read: its row, from 1, as `set` takes it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub row: Option<usize>,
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

    /// A problem that one place, such as a cell of a file, says all about.
    pub fn at(code: Code, place: Place) -> Self {
        Self { code, detail: place.message.clone(), errors: vec![place] }
    }

    /// The same problem, with `subject` saying first what it is about.
    pub fn prefixed(self, subject: &str) -> Self {
        Self { detail: format!("{subject}{}", self.detail), ..self }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Warning {
    pub code: String,
    pub message: String,
    /// The names of the units that it doubts, if leaving them out with `exclude` would settle it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub units: Vec<String>,
}

impl Warning {
    pub fn new(code: &str, message: impl Into<String>) -> Self {
        Self { code: code.into(), message: message.into(), units: Vec::new() }
    }

    /// The same warning, with `place` saying first what it is about.
    pub fn prefixed(self, place: &str) -> Self {
        Self { message: format!("{place}{}", self.message), ..self }
    }
}

/// The candidate that `word` most resembles, for a "did you mean".
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// A comparison takes time by the product of the two lengths, so longer names are judged by their two ends.
    const CHARS_AT_EACH_END: usize = 48;
    let ends = |name: &str| {
        let mut chars = name.chars();
        let start: Vec<char> = chars.by_ref().take(CHARS_AT_EACH_END).collect();
        let end: Vec<char> = chars.rev().take(CHARS_AT_EACH_END).collect();
        start.iter().chain(end.iter().rev()).collect::<String>().to_lowercase()
    };
    let word = ends(word);
    let scored = candidates.into_iter().map(|candidate| (strsim::jaro_winkler(&word, &ends(candidate)), candidate));
    scored.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn long_names_are_compared_by_their_ends_alone() {
        let name = |start: &str, middle: &str, end: &str| format!("{start:-<50}{}{end:->50}", middle.repeat(30_000));
        let names = [name("staff", "b", "2023"), name("staff", "b", "2024"), name("staff", "a", "2024")];
        assert_eq!(nearest(&name("Staf", "a", "2024"), names.iter().map(String::as_str)), Some(&*names[1]));
        assert_eq!(nearest("lons", ["staff", "Loans", "rent"]), Some("Loans"));
    }
}
