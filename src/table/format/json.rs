//! JSON and JSON Lines. Each unit is an object, whose keys name the columns, or an array, which is
//! read like a row of a sheet. A [`Collector`] gathers them into a [`Grid`].
//!
//! Values stay as slices of the file until they are cells, which gives each unit its line and keeps
//! the digits of long identifiers.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;

use serde::de::{Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::text::Text;
use crate::problem::{Code, Place, Problem};
use crate::table::description::FileFormat;
use crate::table::fill::Filled;
use crate::table::grid::Grid;
use crate::table::layout::{self, RawTable};
use crate::table::limits::{self, MAX_CELL_BYTES, MAX_COLUMNS, at_line};
use crate::table::reading::Reading;
use crate::table::record::{Field, trim};
use crate::table::wording::quoted;

/// The text from its first bracket on, if it is JSON and not a header such as `{I}staff` or `[id]`.
pub(super) fn recognise(text: Text) -> Option<Text> {
    let mut text = text.skip_whitespace();
    while text.content.starts_with("//") {
        text = text.skip_line().skip_whitespace();
    }
    let (bracket, inside) = text.content.split_at_checked(1)?;
    let is_json = match (bracket, inside.trim_start().bytes().next()?) {
        ("{", next) => b"\"'}".contains(&next),
        ("[", next) => b"{[]\"".contains(&next),
        _ => false,
    };
    is_json.then_some(text)
}

pub(super) fn read(text: Text, reading: &mut Reading) -> Result<Filled, Problem> {
    reading.options.forbid(&["separator"], "JSON")?;
    let mended = quote_non_finite(text.content);
    let text = Text { content: &mended, ..text };
    let mut collector = Collector::new(text, reading.allowance);
    let mut values = serde_json::Deserializer::from_str(text.content).into_iter::<&RawValue>().peekable();
    reading.read_as.format = FileFormat::Jsonl;
    let mut is_first = true;
    while let Some(value) = values.next() {
        let value = value.map_err(|error| malformed(&error, text.first_line))?;
        let is_whole_file = std::mem::take(&mut is_first) && values.peek().is_none();
        match if is_whole_file { list_of_units(value)? } else { None } {
            Some(list) => {
                reading.read_as.format = FileFormat::Json;
                each_member(list, |_, unit| collector.add(unit))?;
            }
            None => collector.add(value)?,
        }
    }

    let Collector { grid, keys, has_arrays, .. } = collector;
    if !has_arrays {
        reading.options.forbid(&["header_row"], "JSON, whose keys name the columns")?;
    }
    layout::read(RawTable { records: grid.records(), names: (!has_arrays).then_some(keys) }, reading)
}

/// Python writes bare `NaN` and `Infinity`, which JSON lacks. As strings they mean what they do in CSV.
fn quote_non_finite(json: &str) -> Cow<'_, str> {
    const WORDS: [&str; 3] = ["NaN", "Infinity", "-Infinity"];
    if !WORDS[..2].iter().any(|word| json.contains(word)) {
        return json.into();
    }
    let mut mended = String::with_capacity(json.len());
    let (mut copied, mut in_string, mut escaped) = (0, false, false);
    for (at, byte) in json.bytes().enumerate() {
        if in_string {
            (in_string, escaped) = (escaped || byte != b'"', !escaped && byte == b'\\');
        } else if byte == b'"' {
            in_string = true;
        } else if at >= copied
            && let Some(word) = WORDS.iter().find(|word| json.as_bytes()[at..].starts_with(word.as_bytes()))
        {
            mended.extend([&json[copied..at], "\"", word, "\""]);
            copied = at + word.len();
        }
    }
    (mended + &json[copied..]).into()
}

/// The array of units: the document itself, or its only list of objects, as in `{"data": […]}`.
fn list_of_units(document: &RawValue) -> Result<Option<&RawValue>, Problem> {
    if document.get().starts_with('[') {
        return Ok(Some(document));
    }
    let (mut list, mut lists, mut has_cells, mut has_arrays) = (None, 0, false, false);
    each_member(document, |_, value| {
        if value.get().strip_prefix('[').is_some_and(|inside| inside.trim_start().starts_with('{')) {
            (list, lists) = (Some(value), lists + 1);
        }
        has_arrays |= value.get().starts_with('[');
        has_cells |= !value.get().starts_with(['[', '{']);
        Ok(())
    })?;
    match lists {
        // Arrays beside a title or a count are a table of another shape, and not the cells of one unit.
        0 if has_cells && !has_arrays => Ok(None),
        1 => Ok(list),
        _ => Err(Problem::new(Code::UnsupportedFormat, format!("The JSON is not a list of units. {EXPECTED}"))),
    }
}

const EXPECTED: &str = r#"Send an object for each unit, as in [{"name": "A", "staff": 12}, …] or one on each line."#;

struct Collector<'a> {
    /// The file from the last unit on.
    rest: Text<'a>,
    grid: Grid,
    keys: Vec<String>,
    columns: HashMap<String, usize>,
    /// For each column, the last unit, from 1, that had its key.
    last_seen: Vec<usize>,
    units: usize,
    has_arrays: bool,
}

impl<'a> Collector<'a> {
    fn new(rest: Text<'a>, allowance: usize) -> Self {
        let grid = Grid::new(allowance);
        Self {
            rest,
            grid,
            keys: Vec::new(),
            columns: HashMap::new(),
            last_seen: Vec::new(),
            units: 0,
            has_arrays: false,
        }
    }

    fn add(&mut self, unit: &'a RawValue) -> Result<(), Problem> {
        self.rest = self.rest.skip(unit.get().as_ptr().addr() - self.rest.content.as_ptr().addr());
        self.units += 1;
        let is_array = unit.get().starts_with('[');
        self.has_arrays |= is_array && self.units == 1;
        // Arrays may share a line, so they are numbered like the rows of a sheet.
        let line = if self.has_arrays { self.units as u64 } else { self.rest.first_line };
        if is_array != self.has_arrays || !unit.get().starts_with(['[', '{']) {
            let detail =
                format!("Line {} has {} in place of a unit. {EXPECTED}", self.rest.first_line, quoted(unit.get()));
            return Err(at_line(Code::UnsupportedFormat, self.rest.first_line, detail));
        }
        self.grid.begin_row(line);
        let mut place = 0;
        each_member(unit, |key, value| {
            let column = key.map_or(Ok(place), |key| self.column_of(&string(key), place, line))?;
            place += 1;
            self.grid.push(column, &field(value))
        })
    }

    fn column_of(&mut self, key: &str, place: usize, line: u64) -> Result<usize, Problem> {
        let key = trim(key);
        let in_usual_place = self.keys.get(place).is_some_and(|usual| usual == key);
        let column = match in_usual_place.then_some(place).or_else(|| self.columns.get(key).copied()) {
            Some(column) => column,
            None if key.len() > MAX_CELL_BYTES => return Err(limits::cell_too_long(line)),
            None if self.keys.len() == MAX_COLUMNS => return Err(limits::too_many_columns(line)),
            None => {
                self.columns.insert(key.into(), self.keys.len());
                self.keys.push(key.into());
                self.last_seen.push(0);
                self.keys.len() - 1
            }
        };
        if std::mem::replace(&mut self.last_seen[column], self.units) == self.units {
            let detail = format!("The unit on line {line} has the key {} twice. Remove or rename one.", quoted(key));
            return Err(Problem::at(
                Code::UnreadableFile,
                Place { line: Some(line), column: Some(key.into()), message: detail, ..Place::default() },
            ));
        }
        Ok(column)
    }
}

fn field(value: &RawValue) -> Field<'_> {
    const LONGEST_EXACT_INTEGER: usize = 15;
    let text = value.get();
    let is_long_integer = text.len() > LONGEST_EXACT_INTEGER && text.bytes().all(|byte| byte.is_ascii_digit());
    match fast_float2::parse::<f64, _>(text) {
        Ok(number) if number.is_finite() && !is_long_integer => Field::Number(number),
        _ if text == "null" => Field::EMPTY,
        _ => Field::Text(string(value)),
    }
}

/// A string's content, or any other value as it was written.
fn string(value: &RawValue) -> Cow<'_, str> {
    let text = value.get();
    let borrowed = || serde_json::from_str::<&str>(text).map(Cow::from);
    let unescaped = || borrowed().or_else(|_| serde_json::from_str::<String>(text).map(Cow::from)).ok();
    text.starts_with('"').then(unescaped).flatten().unwrap_or(text.into())
}

/// Visits the items of an array, or the keys and values of an object, without collecting them.
fn each_member<'a>(
    container: &'a RawValue,
    visit: impl FnMut(Option<&'a RawValue>, &'a RawValue) -> Result<(), Problem>,
) -> Result<(), Problem> {
    let mut members = Members { visit, problem: None };
    let outcome = serde_json::Deserializer::from_str(container.get()).deserialize_any(&mut members);
    outcome.map_err(|error| members.problem.unwrap_or_else(|| malformed(&error, 1)))
}

struct Members<F> {
    visit: F,
    problem: Option<Problem>,
}

impl<F> Members<F> {
    fn stop<E: Error>(&mut self, problem: Problem) -> E {
        self.problem = Some(problem);
        E::custom("stopped")
    }
}

impl<'a, F: FnMut(Option<&'a RawValue>, &'a RawValue) -> Result<(), Problem>> Visitor<'a> for &mut Members<F> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an array or an object")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut items: A) -> Result<(), A::Error> {
        while let Some(item) = items.next_element()? {
            (self.visit)(None, item).map_err(|problem| self.stop(problem))?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'a>>(self, mut entries: A) -> Result<(), A::Error> {
        while let Some((key, value)) = entries.next_entry()? {
            (self.visit)(Some(key), value).map_err(|problem| self.stop(problem))?;
        }
        Ok(())
    }
}

fn malformed(error: &serde_json::Error, first_line: u64) -> Problem {
    let line = first_line + (error.line() as u64).saturating_sub(1);
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    let detail = format!(
        "The JSON is not valid on line {line}, at character {}: {cause}. JSON has no comments, single quotes or \
         comma after the last item.",
        error.column()
    );
    at_line(Code::UnreadableFile, line, detail)
}
