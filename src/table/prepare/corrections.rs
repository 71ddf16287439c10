//! `set`: new values for single cells.

use std::collections::{BTreeMap, HashMap};

use serde_json::Value;

use super::steps::{Correction, Corrections};
use crate::problem::{Code, Problem, nearest};
use crate::table::column::Column;
use crate::table::description::Holds;
use crate::table::fold::as_typed;
use crate::table::limits::MAX_CELL_BYTES;
use crate::table::number::{self, Mark, Spelling};
use crate::table::record::trim;
use crate::table::wording::{counted, quoted};
use crate::table::{Cell, Table};
use crate::wording::{agreeing, examples, shortened};

/// The method names this many corrections, and counts the rest.
const MAX_NAMED: usize = 20;
/// A suggestion is looked for among no more rows than this, so that a refusal is quick.
const MAX_SEARCHED_ROWS: usize = 10_000;

/// A cell as a column holds it: its number or NaN, and its text.
type Content = (f64, Option<String>);

pub fn apply(table: &mut Table, lists: &[Corrections]) -> Result<(), Problem> {
    let corrections: Vec<&Correction> = lists.iter().flat_map(|list| &list.0).collect();
    if corrections.is_empty() {
        return Ok(());
    }
    let named = rows_by_name(table, &corrections);
    let mut by_column = BTreeMap::<usize, BTreeMap<usize, Content>>::new();
    let mut changes = Vec::new();
    for correction in corrections {
        let (column, row) = (table.select_one("set", &correction.column)?, row_of(table, correction, &named)?);
        let content = content_of(table, column, &correction.value)?;
        let (name, unit) = (shortened(table.column_name(column)), table.some_rows(&[row as u32]));
        changes.extend((changes.len() < MAX_NAMED).then(|| {
            format!("{name} of {unit} from {} to {}", shown(table.cell(column, row)), shown(cell_of(&content)))
        }));
        if by_column.entry(column).or_default().insert(row, content).is_some() {
            return Err(refusal(format!("`set` gives {} of {unit} twice. Keep one.", quoted(&name))));
        }
    }
    let count = by_column.values().map(BTreeMap::len).sum();
    for (at, cells) in by_column {
        table.replace_column(at, corrected(&table.columns[at], &cells)?);
    }
    changes.extend((count > MAX_NAMED).then(|| format!("and {} more", count - MAX_NAMED)));
    table.record(
        "set",
        format!("{} {} changed: {}.", counted(count, "cell"), agreeing(count, "was", "were"), changes.join("; ")),
    );
    Ok(())
}

fn refusal(detail: String) -> Problem {
    Problem::field(Code::InvalidValue, "set", detail)
}

/// The rows of each unit that a correction names.
fn rows_by_name<'c>(table: &Table, corrections: &[&'c Correction]) -> HashMap<&'c str, Vec<usize>> {
    let mut named: HashMap<_, Vec<usize>> =
        corrections.iter().filter_map(|it| Some((it.id.as_ref()?.0.trim(), Vec::new()))).collect();
    if let Some(id) = table.id.filter(|_| !named.is_empty()) {
        (0..table.lines.len())
            .for_each(|row| named.get_mut(&*table.label(id, row)).into_iter().for_each(|rows| rows.push(row)));
    }
    named
}

/// From 0.
fn row_of(table: &Table, correction: &Correction, named: &HashMap<&str, Vec<usize>>) -> Result<usize, Problem> {
    let rows = table.lines.len();
    let detail = match (correction.id.as_ref().map(|name| name.0.trim()), correction.row, table.id) {
        (None, Some(row), _) if (1..=rows).contains(&row) => return Ok(row - 1),
        (None, Some(row), _) => format!("`set` names row {row}, but the rows run from 1 to {rows}."),
        (Some(_), Some(_), _) | (None, None, _) => {
            "Each cell in `set` needs either the unit's `id` or its `row`.".into()
        }
        (Some(_), None, None) => {
            format!("These units have no names, so give each cell in `set` its `row`, from 1 to {rows}.")
        }
        (Some(name), None, Some(id)) => match &named[name][..] {
            &[row] => return Ok(row),
            [] => {
                let names: Vec<_> = (0..rows.min(MAX_SEARCHED_ROWS)).map(|row| table.label(id, row)).collect();
                let meant = nearest(name, names.iter().map(|name| &**name)).unwrap_or_default();
                format!("`set` names {}, which is no unit. Did you mean {}?", quoted(name), quoted(meant))
            }
            several => {
                let rows = examples(several.iter().map(|row| row + 1), several.len());
                format!(
                    "`set` names {}, which is in rows {rows}. Give the `row` to change in place of the `id`.",
                    quoted(name)
                )
            }
        },
    };
    Err(refusal(detail))
}

fn content_of(table: &Table, at: usize, value: &Value) -> Result<Content, Problem> {
    let content = match value {
        Value::Null => (f64::NAN, None),
        Value::Number(number) => (number.as_f64().unwrap_or(f64::NAN) + 0.0, None),
        Value::String(text) if text.len() <= MAX_CELL_BYTES => {
            let text = as_typed(trim(text)).into_owned();
            match number::parse(&text, Mark::of_symbol(&table.description.read_as.decimal)) {
                Some(numeral) => (numeral.value, (numeral.spelling == Spelling::Distinct).then_some(text)),
                None => (f64::NAN, (!text.is_empty()).then_some(text)),
            }
        }
        _ => {
            return Err(refusal(format!(
                "A `value` in `set` must be a number, null, or text of at most {MAX_CELL_BYTES} bytes."
            )));
        }
    };
    // Under value labels, a label brings its number along, and a number its label.
    let column = &table.columns[at];
    let is_alike = |&(row, label): &(usize, &str)| {
        content.1.as_deref().map_or(column.values[row] == content.0, |text| text == label)
    };
    let alike = column
        .texts
        .within(0..column.values.len())
        .take_while(|_| column.holds == Some(Holds::Categories))
        .find(is_alike);
    Ok(alike.map(|(row, label)| (column.values[row], Some(label.into()))).unwrap_or(content))
}

fn cell_of((value, text): &Content) -> Cell<'_> {
    match text {
        Some(text) => Cell::Text(text),
        None if value.is_nan() => Cell::Missing,
        None => Cell::Number(*value),
    }
}

fn shown(cell: Cell) -> String {
    match cell {
        Cell::Missing => "no value".into(),
        Cell::Number(number) => number.to_string(),
        Cell::Text(text) => quoted(text),
    }
}

fn corrected(column: &Column, cells: &BTreeMap<usize, Content>) -> Result<Column, Problem> {
    let mut new = column.emptied();
    for row in 0..column.values.len() {
        match cells.get(&row) {
            Some((value, text)) => new.push(*value, text.as_deref())?,
            None => new.push(column.values[row], column.text(row))?,
        }
    }
    Ok(new)
}
