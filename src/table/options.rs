//! What a user may say about a file: [`ReadOptions`] override detection, [`Roles`] the headers.

use encoding_rs::Encoding;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::description::FileLayout;
use super::names::{ColumnList, ColumnName};
use super::number::Mark;
use super::wording::quoted;
use crate::problem::{Code, Problem};

/// Overrides of what is otherwise detected.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(feature = "service", derive(clap::Args))]
#[serde(deny_unknown_fields)]
pub struct ReadOptions {
    /// The sheet of a workbook or the table of an R file, by name or position from 1; by default the first that holds data.
    #[cfg_attr(feature = "service", arg(long))]
    pub sheet: Option<String>,
    /// The character encoding of a text file, such as `utf-8`, `windows-1252` or `shift_jis`.
    #[cfg_attr(feature = "service", arg(long))]
    pub encoding: Option<String>,
    /// What stands between cells: `comma`, `semicolon`, `tab`, `pipe`, `space`, or the character itself.
    #[cfg_attr(feature = "service", arg(long))]
    pub separator: Option<String>,
    /// The decimal mark: `point` or `comma`, or the character itself.
    #[cfg_attr(feature = "service", arg(long, value_name = "MARK"))]
    pub decimal: Option<String>,
    /// The line that holds the column names; 0 for none.
    #[cfg_attr(feature = "service", arg(long, value_name = "LINE"))]
    pub header_row: Option<u64>,
    /// The line of the first unit.
    #[cfg_attr(feature = "service", arg(long, value_name = "LINE"))]
    pub first_row: Option<u64>,
    /// The line of the last unit, to leave out totals and notes below it.
    #[cfg_attr(feature = "service", arg(long, value_name = "LINE"))]
    pub last_row: Option<u64>,
    /// How the file arranges its units and periods; by default a row for each unit.
    #[cfg_attr(feature = "service", arg(long))]
    // Options added after 0.1.0 are not written when absent, so that stored idempotency hashes still match.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layout: Option<FileLayout>,
    /// The number of periods in a `stacked` layout.
    #[cfg_attr(feature = "service", arg(long, value_name = "COUNT"))]
    #[schema(minimum = 1)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub periods: Option<u32>,
}

/// Default roles given at upload, in place of those read from the headers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Roles {
    /// The input columns of jobs that name none; by default those headed like `(I)staff` or `x1`.
    pub inputs: Option<ColumnList>,
    /// The output columns of jobs that name none; by default those headed like `(O)loans` or `y1`.
    pub outputs: Option<ColumnList>,
    /// The undesirable outputs of jobs that name none; by default those headed like `(OBad)waste` or `bad output`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub undesirable: Option<ColumnList>,
    /// The column of unit names; by default one headed like `dmu` or `name`, else a text column.
    pub id: Option<ColumnName>,
}

impl ReadOptions {
    /// The options that mean nothing once a file has been read.
    pub const OF_FILES_ALONE: [&str; 5] = ["sheet", "encoding", "separator", "decimal", "header_row"];

    pub(super) fn parsed_encoding(&self) -> Result<Option<&'static Encoding>, Problem> {
        parse("encoding", &self.encoding, "a name such as utf-8, utf-16, windows-1252 or shift_jis", |name| {
            // The names that Python and Windows use, where the web's differ.
            let label = match name {
                "utf-8-sig" => "utf-8",
                "utf16" | "utf-16-le" => "utf-16le",
                "utf-16-be" => "utf-16be",
                "latin-1" | "ansi" => "windows-1252",
                "cp932" => "shift_jis",
                "cp936" => "gbk",
                "cp949" => "euc-kr",
                "cp950" => "big5",
                "macroman" | "mac-roman" => "macintosh",
                other => other,
            };
            Encoding::for_label_no_replacement(label.as_bytes())
        })
    }

    pub(super) fn parsed_separator(&self) -> Result<Option<u8>, Problem> {
        parse("separator", &self.separator, "comma, semicolon, tab, pipe, space or a punctuation mark", |name| {
            match name.as_bytes() {
                b"comma" => Some(b','),
                b"semicolon" => Some(b';'),
                b"tab" | b"\\t" => Some(b'\t'),
                b"pipe" => Some(b'|'),
                b"space" | b"whitespace" => Some(b' '),
                &[byte] if can_separate(byte) => Some(byte),
                _ => None,
            }
        })
    }

    pub(super) fn parsed_decimal(&self) -> Result<Option<Mark>, Problem> {
        parse("decimal", &self.decimal, "point or comma", |name| match name {
            "." | "point" | "dot" | "period" => Some(Mark::Point),
            "," | "comma" => Some(Mark::Comma),
            _ => None,
        })
    }

    /// The header, the first row and the last must come in that order.
    pub(super) fn check_lines(&self) -> Result<(), Problem> {
        let header = self.header_row.unwrap_or(0);
        for (field, line) in [("first_row", self.first_row), ("last_row", self.last_row)] {
            if line.is_some_and(|line| line <= header) {
                let detail =
                    format!("`{field}` must be above {header}: lines count from 1, and units follow the header.");
                return Err(Problem::field(Code::InvalidValue, field, detail));
            }
        }
        if self.last_row.is_some() && self.last_row < self.first_row {
            return Err(Problem::field(Code::InvalidValue, "last_row", "`last_row` must not come before `first_row`."));
        }
        Ok(())
    }

    /// `periods` and the `stacked` layout need each other.
    pub(super) fn check_periods(&self) -> Result<(), Problem> {
        let (code, detail) = match (self.layout == Some(FileLayout::Stacked), self.periods) {
            (true, None) => {
                (Code::MissingField, "`layout: stacked` needs `periods`, the number of periods in the file.")
            }
            (true, Some(0)) => (Code::InvalidValue, "`periods` must be at least 1."),
            (false, Some(_)) => (Code::InapplicableField, "`periods` applies only with `layout: stacked`."),
            _ => return Ok(()),
        };
        Err(Problem::field(code, "periods", detail))
    }

    /// Refuses any of `fields` that was given, since it means nothing for this kind of `file`.
    pub(super) fn forbid(&self, fields: &[&str], file: &str) -> Result<(), Problem> {
        let given = [
            ("sheet", self.sheet.is_some()),
            ("encoding", self.encoding.is_some()),
            ("separator", self.separator.is_some()),
            ("header_row", self.header_row.is_some()),
            ("decimal", self.decimal.is_some()),
        ];
        match given.into_iter().find(|(field, given)| *given && fields.contains(field)) {
            Some((field, _)) => {
                let detail = format!("`{field}` does not apply, because this is {file}. Leave it out.");
                Err(Problem::field(Code::InapplicableField, field, detail))
            }
            None => Ok(()),
        }
    }
}

pub(super) fn can_separate(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t') || (byte.is_ascii_punctuation() && !b"\".-+".contains(&byte))
}

fn parse<T>(
    field: &str,
    value: &Option<String>,
    expected: &str,
    parser: impl Fn(&str) -> Option<T>,
) -> Result<Option<T>, Problem> {
    let Some(value) = value else { return Ok(None) };
    let refusal =
        || Problem::field(Code::InvalidValue, field, format!("`{field}` is {}. Give {expected}.", quoted(value)));
    parser(&value.to_lowercase()).map(Some).ok_or_else(refusal)
}
