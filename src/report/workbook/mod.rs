//! Results as a workbook.
//!
//! First come the sheets for programs, under the API's own names: the summary and spec, scores, peers, slacks,
//! targets and weights. Scripts count on their places, so the sheets for people follow: an overview with a chart,
//! the results side by side, and the tables.

mod chart;
mod overview;
mod page;
mod side_by_side;

use std::io::Write;

use serde::Serialize;
use serde_json::Value as Json;

use super::Heading;
use super::about;
use super::sheet::{Book, Sheet, Style, Value};
use super::text::plain_text;
use crate::analysis::Spec;
use crate::parts::evidence::Attribute;
use crate::parts::evidence::FinishedJob;
use crate::problem::Problem;
use crate::record::{Layout, Record};
use side_by_side::SideBySide;

/// Fields that say where a job ran and not what it computed. Without them the service and the
/// command line write the same workbook.
const LOCAL_FIELDS: [&str; 3] = ["dataset", "shared", "threads"];

pub struct Units<'a> {
    job: &'a FinishedJob<'a>,
    book: Book,
    /// The scores, and where the job has them, slacks, targets and weights.
    tables: Vec<FieldSheet<'a>>,
    peers: Option<Peers<'a>>,
    side_by_side: SideBySide<'a>,
}

/// A row per record, and a column per attribute.
struct FieldSheet<'a> {
    sheet: Sheet,
    fields: Vec<Attribute<'a>>,
}

/// A row per record and peer, which may run over several sheets.
struct Peers<'a> {
    sheets: Vec<Sheet>,
    /// The record's period and window.
    times: Vec<Attribute<'a>>,
}

/// About how many cells a workbook has for each record, with `with` of the dataset's columns.
pub fn cells_per_record(layout: &Layout, with: usize) -> usize {
    // Six sheets have a cell for each variable, and there are about as many peers, of eight cells each.
    let projection = if layout.has_projection { 16 + 14 * layout.variables.len() } else { 0 };
    2 * (6 + layout.extras.len() + with) + projection
}

impl<'a> Units<'a> {
    pub fn new(heading: Heading<'a>) -> Result<Self, Problem> {
        let (job, layout) = (heading.job, heading.job.layout());
        let mut book = Book::new(heading.count)?;
        let summary = summary_sheet(&mut book, heading)?;
        book.add(summary);

        let fields = Attribute::fields(job);
        // Each attribute under its header.
        let column =
            |header: &str, name: &str| Some((header.to_owned(), fields.iter().find(|it| it.name == name)?.clone()));
        let named = |name: &str| column(name, name);
        let times = || Attribute::times(job).into_iter().map(|time| (time.name.clone(), time));
        let (last, extras): (Vec<_>, Vec<_>) = layout.extras.iter().partition(|name| layout.last_in_csv.contains(name));
        let scores = ["status", "score", "efficiency"].into_iter().chain(extras.into_iter().map(String::as_str));
        let scores = scores.chain(["class"]).chain(last.into_iter().map(String::as_str)).filter_map(named);
        let data = heading.with.iter().map(|column| (column.header(layout), column.clone()));
        let mut tables = vec![("Scores", scores.chain(data).collect::<Vec<_>>())];
        let by_variable = |prefix: &str, after: &str| -> Vec<_> {
            let variables = layout.variables.iter().filter_map(|name| column(name, &format!("{prefix}_{name}")));
            variables.chain(named(after)).chain(times()).collect()
        };
        if layout.has_projection {
            tables.extend([("Slacks", by_variable("slack", "")), ("Targets", by_variable("target", ""))]);
        }
        tables.extend(layout.has_weights.then(|| ("Weights", by_variable("weight", "intercept"))));

        let table = |(name, columns): (&str, Vec<(String, Attribute<'a>)>)| {
            let columns: Vec<_> = ["row", "id"].into_iter().filter_map(named).chain(columns).collect();
            let headers: Vec<_> = columns.iter().map(|(header, field)| (header.as_str(), field.style())).collect();
            Ok(FieldSheet { sheet: book.sheet(name, &headers)?, fields: columns.into_iter().map(|it| it.1).collect() })
        };
        let tables = tables.into_iter().map(table).collect::<Result<_, Problem>>()?;
        let mut peers =
            layout.has_projection.then(|| Peers { sheets: Vec::new(), times: times().map(|it| it.1).collect() });
        peers.iter_mut().try_for_each(|peers| peers.add_sheet(&mut book, layout))?;
        Ok(Self { job, side_by_side: SideBySide::new(&mut book, heading)?, book, tables, peers })
    }

    pub fn push(&mut self, record: &Record) -> Result<(), Problem> {
        for FieldSheet { sheet, fields } in &mut self.tables {
            sheet.push(fields.iter().map(|field| field.value(record).into()))?;
        }
        self.peers.iter_mut().try_for_each(|peers| peers.push(&mut self.book, self.job, record))?;
        self.side_by_side.push(record)
    }

    pub fn finish(mut self, out: impl Write + Send) -> Result<(), Problem> {
        let mut sheets: Vec<_> = self.tables.into_iter().map(|table| table.sheet).collect();
        sheets.splice(1..1, self.peers.into_iter().flat_map(|peers| peers.sheets));
        sheets.into_iter().try_for_each(|sheet| self.book.add_filtered(sheet))?;
        let mut pages = overview::pages(self.job)?.into_iter();
        pages.by_ref().take(1).for_each(|page| self.book.add_page(page));
        self.book.add_filtered(self.side_by_side.sheet)?;
        pages.for_each(|page| self.book.add_page(page));
        self.book.finish(out)
    }
}

impl Peers<'_> {
    fn add_sheet(&mut self, book: &mut Book, layout: &Layout) -> Result<(), Problem> {
        let part = layout.peer_parts.as_ref().map(|parts| format!("peer_{}", parts.field));
        let mut columns = vec![("row", Style::Number), ("id", Style::Name)];
        columns.extend([("peer_row", Style::Number), ("peer", Style::Name), ("weight", Style::Ratio)]);
        let words = self.times.iter().map(|field| &*field.name).chain(self.times.first().map(|_| "peer_period"));
        columns.extend(words.chain(part.as_deref()).map(|name| (name, Style::Word)));
        let name = if self.sheets.is_empty() { "Peers".into() } else { format!("Peers {}", self.sheets.len() + 1) };
        self.sheets.push(book.sheet(&name, &columns)?);
        Ok(())
    }

    fn push(&mut self, book: &mut Book, job: &FinishedJob, record: &Record) -> Result<(), Problem> {
        let layout = job.layout();
        for peer in &record.peers {
            if self.sheets.last().is_some_and(Sheet::is_full) {
                self.add_sheet(book, layout)?;
            }
            let row = Value::Number(peer.row.into());
            let id = job.records.peer_ids().get(&peer.row).map_or(row, |id| Value::Text(id));
            let cells =
                [Value::Number(record.row.into()), Value::Text(&record.id), row, id, Value::Number(peer.weight)];
            let times = self.times.iter().map(|field| Value::from(field.value(record)));
            // Release 0.1.0 stored no period with a peer, since it was always the unit's own.
            let period = times.clone().next().map(|own| layout.period_of(peer).map_or(own, Value::Text));
            let sheet = self.sheets.last_mut().expect("the first is made with the workbook");
            sheet.push(cells.into_iter().chain(times).chain(period).chain(layout.part_of(peer).map(Value::Text)))?;
        }
        Ok(())
    }
}

fn summary_sheet(book: &mut Book, Heading { job, count, .. }: Heading) -> Result<Sheet, Problem> {
    let mut sheet =
        book.sheet("Summary", &[("section", Style::Word), ("field", Style::Name), ("value", Style::Name)])?;
    let mut spec = Spec::of(&job.settings);
    // It is a dataset's id on the service and a path on the command line.
    spec.reference = spec.reference.map(|_| "another dataset".into());
    let source = about::source(job);
    let contents = serde_json::json!({"records": count, "hullmark": env!("CARGO_PKG_VERSION"), "source": source});
    for (section, fields) in
        [("summary", fields(job.summary)), ("spec", fields(&spec)), ("workbook", fields(&contents))]
    {
        for (field, value) in fields.iter().filter(|(field, _)| !LOCAL_FIELDS.contains(&field.as_str())) {
            let text = plain_text(value);
            let value = value.as_f64().map_or(Value::Text(&text), Value::Number);
            sheet.push([Value::Text(section), Value::Text(field), value])?;
        }
    }
    for warning in job.warnings {
        sheet.push(["warning", &warning.code, &warning.message].map(Value::Text))?;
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
