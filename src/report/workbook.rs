//! Results as a workbook: a summary with the spec, then scores, peers, slacks, targets and weights.

use std::collections::BTreeMap;
use std::io::Write;

use serde::Serialize;
use serde_json::Value as Json;

use super::Heading;
use super::sheet::{Book, Sheet, Style, Value};
use super::text::{class_name, status_name};
use crate::analysis::{Extra, Record};
use crate::problem::Problem;

const UNIT_COLUMNS: [(&str, Style); 2] = [("row", Style::Number), ("id", Style::Name)];

/// Fields that say where a job ran and not what it computed. Without them the service and the
/// command line write the same workbook.
const LOCAL_FIELDS: [&str; 3] = ["dataset", "shared", "threads"];

pub struct Units {
    book: Book,
    scores: Sheet,
    projection: Option<Projection>,
    weights: Option<Sheet>,
}

struct Projection {
    peer_ids: BTreeMap<u32, String>,
    /// A row per unit and peer, which may run over several sheets.
    peers: Vec<Sheet>,
    slacks: Sheet,
    targets: Sheet,
}

impl Units {
    pub fn new(heading: Heading) -> Result<Self, Problem> {
        let layout = heading.layout;
        let mut book = Book::new(heading.count)?;
        let summary = summary_sheet(&mut book, heading)?;
        book.add(summary);

        let mut columns = UNIT_COLUMNS.to_vec();
        columns.extend([("status", Style::Word), ("score", Style::Ratio), ("efficiency", Style::Ratio)]);
        columns.extend(layout.extras.iter().map(|name| (name.as_str(), extra_style(name))));
        columns.extend(layout.has_projection.then_some(("class", Style::Word)));
        let scores = book.sheet("Scores", &columns)?;

        let mut columns = UNIT_COLUMNS.to_vec();
        columns.extend(layout.variables.iter().map(|name| (name.as_str(), Style::Number)));
        let projection = match layout.has_projection {
            true => Some(Projection {
                peer_ids: heading.peer_ids.clone(),
                peers: vec![peers_sheet(&mut book, "Peers")?],
                slacks: book.sheet("Slacks", &columns)?,
                targets: book.sheet("Targets", &columns)?,
            }),
            false => None,
        };
        columns.push(("intercept", Style::Number));
        let weights = layout.has_weights.then(|| book.sheet("Weights", &columns)).transpose()?;
        Ok(Self { book, scores, projection, weights })
    }

    pub fn push(&mut self, record: &Record) -> Result<(), Problem> {
        let unit = || [Value::Number(record.row.into()), Value::Text(&record.id)].into_iter();
        let score = [Value::Text(status_name(record.status)), record.score.into(), record.efficiency.into()];
        let extras = record.extras.iter().map(|extra| match extra {
            Extra::Null => Value::Empty,
            Extra::Number(number) => Value::Number(*number),
            Extra::Text(text) => Value::Text(text),
        });
        let class = record.class.filter(|_| self.projection.is_some()).map(|class| Value::Text(class_name(class)));
        self.scores.push(unit().chain(score).chain(extras).chain(class))?;

        if let Some(Projection { peer_ids, peers, slacks, targets }) = &mut self.projection {
            for peer in &record.peers {
                if peers.last().is_some_and(Sheet::is_full) {
                    peers.push(peers_sheet(&mut self.book, &format!("Peers {}", peers.len() + 1))?);
                }
                let row = Value::Number(peer.row.into());
                let id = peer_ids.get(&peer.row).map_or(row, |id| Value::Text(id));
                let sheet = peers.last_mut().expect("the first is made with the workbook");
                sheet.push(unit().chain([row, id, Value::Number(peer.weight)]))?;
            }
            slacks.push(unit().chain(numbers(&record.slacks)))?;
            targets.push(unit().chain(numbers(&record.targets)))?;
        }
        if let Some(weights) = &mut self.weights {
            weights.push(unit().chain(numbers(&record.weights)).chain([record.intercept.into()]))?;
        }
        Ok(())
    }

    pub fn finish(mut self, out: impl Write + Send) -> Result<(), Problem> {
        let mut sheets = vec![self.scores];
        if let Some(Projection { peers, slacks, targets, .. }) = self.projection {
            sheets.extend(peers.into_iter().chain([slacks, targets]));
        }
        for sheet in sheets.into_iter().chain(self.weights) {
            self.book.add_filtered(sheet)?;
        }
        self.book.finish(out)
    }
}

fn numbers<'a>(values: &[f64]) -> impl Iterator<Item = Value<'a>> {
    values.iter().map(|&value| Value::Number(value))
}

fn extra_style(name: &str) -> Style {
    if name.starts_with("period") || name == "returns_to_scale" { Style::Word } else { Style::Ratio }
}

fn peers_sheet(book: &mut Book, name: &str) -> Result<Sheet, Problem> {
    let peer = [("peer_row", Style::Number), ("peer", Style::Name), ("weight", Style::Ratio)];
    book.sheet(name, &[&UNIT_COLUMNS[..], &peer].concat())
}

fn summary_sheet(book: &mut Book, heading: Heading) -> Result<Sheet, Problem> {
    let mut sheet =
        book.sheet("Summary", &[("section", Style::Word), ("field", Style::Name), ("value", Style::Name)])?;
    let mut spec = heading.spec.clone();
    // It is a dataset's id on the service and a path on the command line.
    spec.reference = spec.reference.map(|_| "another dataset".into());
    let contents = serde_json::json!({"records": heading.count, "hullmark": env!("CARGO_PKG_VERSION")});
    for (section, fields) in
        [("summary", fields(heading.summary)), ("spec", fields(&spec)), ("workbook", fields(&contents))]
    {
        for (field, value) in fields.iter().filter(|(field, _)| !LOCAL_FIELDS.contains(&field.as_str())) {
            let text = plain_text(value);
            let value = value.as_f64().map_or(Value::Text(&text), Value::Number);
            sheet.push([Value::Text(section), Value::Text(field), value])?;
        }
    }
    Ok(sheet)
}

/// The members of a struct that have a value.
fn fields(object: &impl Serialize) -> Vec<(String, Json)> {
    match serde_json::to_value(object) {
        Ok(Json::Object(members)) => members.into_iter().filter(|(_, value)| !value.is_null()).collect(),
        _ => Vec::new(),
    }
}

fn plain_text(value: &Json) -> String {
    match value {
        Json::String(text) => text.clone(),
        Json::Array(items) => items.iter().map(plain_text).collect::<Vec<_>>().join(", "),
        Json::Object(members) => {
            members.iter().map(|(name, value)| format!("{name}={}", plain_text(value))).collect::<Vec<_>>().join(", ")
        }
        other => other.to_string(),
    }
}
