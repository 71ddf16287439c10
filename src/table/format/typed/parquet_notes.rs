//! What Parquet has no types for, and pandas and Arrow note in a file's metadata: categories, periods, integers of 128 bits,
//! and an index that is only a range.

use std::collections::HashMap;

use base64::Engine;
use parquet::file::metadata::FileMetaData;
use polars_arrow_format::ipc::planus::ReadAsRoot;
use polars_arrow_format::ipc::{FieldRef, MessageHeaderRef, MessageRef, TypeRef};
use serde::Deserialize;
use serde_json::Value;

use super::cells::{SECONDS_PER_DAY, moment, period_of_year};

#[derive(Clone, Copy)]
pub enum Noted {
    Categories {
        are_ordered: bool,
    },
    Period(Frequency),
    /// Sixteen bytes, the least significant first.
    WideInteger {
        is_signed: bool,
    },
}

/// What a pandas period counts from 1970.
#[derive(Clone, Copy)]
pub enum Frequency {
    PartsOfYear(i64),
    /// Weeks that end so many days after Sunday.
    Weeks(i64),
    BusinessDays,
    Seconds(f64),
}

/// A pandas `RangeIndex`, of which the file has no column.
#[derive(Deserialize)]
pub struct RangeIndex {
    pub name: String,
    pub start: i64,
    pub step: i64,
}

#[derive(Default)]
pub struct Notes {
    pub of_column: HashMap<String, Noted>,
    /// One with no name is only pandas' own numbering.
    pub range: Option<RangeIndex>,
}

impl Notes {
    /// A note that cannot be read is passed over, as by any reader that does not know it.
    pub fn of(file: &FileMetaData) -> Self {
        let note = |key: &str| file.key_value_metadata()?.iter().find(|pair| pair.key == key)?.value.as_deref();
        let mut notes = Self::default();
        if let Some(pandas) = note("pandas").and_then(|text| serde_json::from_str(text).ok()) {
            notes.add_pandas(&pandas);
        }
        note("ARROW:schema").and_then(|text| notes.add_arrow(text));
        notes
    }

    fn add_pandas(&mut self, note: &Value) {
        for column in note["columns"].as_array().into_iter().flatten() {
            let period = || column["numpy_type"].as_str()?.strip_prefix("period[")?.strip_suffix(']');
            let noted = match column["pandas_type"].as_str() {
                Some("categorical") => Some(Noted::Categories { are_ordered: column["metadata"]["ordered"] == true }),
                _ => period().and_then(Frequency::named).map(Noted::Period),
            };
            self.of_column.extend(column["field_name"].as_str().map(String::from).zip(noted));
        }
        if let Some([index]) = note["index_columns"].as_array().map(Vec::as_slice) {
            self.range = RangeIndex::deserialize(index).ok();
        }
    }

    /// The note is an IPC message in base64, after its length and, since Arrow 0.15, a marker.
    fn add_arrow(&mut self, note: &str) -> Option<()> {
        let bytes = base64::engine::general_purpose::STANDARD.decode(note).ok()?;
        let message = MessageRef::read_as_root(bytes.strip_prefix(&[0xff; 4]).unwrap_or(&bytes).get(4..)?).ok()?;
        let MessageHeaderRef::Schema(schema) = message.header().ok()?? else { return None };
        for field in schema.fields().ok()??.iter().flatten() {
            self.of_column.extend(field.name().ok().flatten().map(String::from).zip(noted_of(field)));
        }
        Some(())
    }
}

fn noted_of(field: FieldRef) -> Option<Noted> {
    let metadata = |key: &str| {
        let mut pairs = field.custom_metadata().ok()??.iter().flatten();
        pairs.find(|pair| pair.key().ok().flatten() == Some(key))?.value().ok()?
    };
    if metadata("ARROW:extension:name") == Some("pandas.period") {
        let settings: Value = serde_json::from_str(metadata("ARROW:extension:metadata")?).ok()?;
        return Frequency::named(settings["freq"].as_str()?).map(Noted::Period);
    }
    match (field.dictionary().ok()?, field.type_().ok()??) {
        (Some(dictionary), _) => Some(Noted::Categories { are_ordered: dictionary.is_ordered().ok()? }),
        (None, TypeRef::Int(integer)) if integer.bit_width().ok()? == 128 => {
            Some(Noted::WideInteger { is_signed: integer.is_signed().ok()? })
        }
        _ => None,
    }
}

impl Frequency {
    /// From pandas' name for it, such as `Y-DEC`, `2M` or `W-SUN`.
    fn named(name: &str) -> Option<Self> {
        let name = name.trim_start_matches(|first: char| first.is_ascii_digit());
        let (unit, anchor) = name.split_once('-').unwrap_or((name, "SUN"));
        Some(match unit {
            "Y" | "A" => Self::PartsOfYear(1),
            "Q" => Self::PartsOfYear(4),
            "M" => Self::PartsOfYear(12),
            "W" => Self::Weeks(
                (0..).zip(["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"]).find(|(_, day)| *day == anchor)?.0,
            ),
            "B" => Self::BusinessDays,
            "D" => Self::Seconds(SECONDS_PER_DAY),
            "h" | "H" => Self::Seconds(3600.0),
            "min" | "T" => Self::Seconds(60.0),
            "s" | "S" => Self::Seconds(1.0),
            _ => return None,
        })
    }

    /// A period as text that sorts in time. A week goes by its last day. Empty for `NaT`.
    pub fn label(self, count: i64) -> String {
        // 1 January 1970 was a Thursday, three days after a Monday.
        let day = |days: f64| moment((days - 3.0) * SECONDS_PER_DAY);
        match self {
            _ if count == i64::MIN => String::new(),
            Self::PartsOfYear(parts) => period_of_year(1970, count, parts),
            Self::Weeks(end) => day(7.0 * count as f64 - 1.0 + end as f64),
            Self::BusinessDays => {
                day(7.0 * ((count as f64 + 3.0) / 5.0).floor() + (count as f64 + 3.0).rem_euclid(5.0))
            }
            Self::Seconds(seconds) => moment(count as f64 * seconds),
        }
    }
}
