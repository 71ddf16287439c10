//! The tables that a job's parts declare: which of them it has, and how one is written.

mod latex;
mod markdown;
mod values;

use std::io::Write;

use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

pub use self::values::{TablePage, put_csv_row};
use super::Format;
use super::text::send;
use crate::parts::evidence::{Entry, FinishedJob, Paging, ResultTable};
use crate::parts::exhibit::{Exhibit, Tabulate, chosen, fitting, one_of_each_name};
use crate::parts::{Catalogue, Settings};
use crate::problem::{Code, Problem, nearest};
use crate::record::Summary;
use crate::wording::shortened;

pub type Declared = &'static Exhibit<Tabulate>;

/// How a table is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum TableFormat {
    #[default]
    Json,
    Csv,
    /// LaTeX, for the package booktabs.
    Tex,
    /// Markdown.
    Md,
}

impl TableFormat {
    pub fn content_type(self) -> &'static str {
        match self {
            Self::Json => Format::Json.content_type(),
            Self::Csv => Format::Csv.content_type(),
            Self::Tex => "application/x-tex; charset=utf-8",
            Self::Md => "text/markdown; charset=utf-8",
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Csv => "csv",
            Self::Tex => "tex",
            Self::Md => "md",
        }
    }
}

#[derive(Default, Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct TableOptions {
    /// By default `json`. `tex` and `md` have labels and rounded numbers, as a paper does.
    #[param(inline)]
    pub format: Option<TableFormat>,
    /// For `means` and `totals`: a field of the results to group by, or else a column of the dataset.
    pub by: Option<String>,
    /// One of the table's columns of numbers; by default the table has its own order. A leading `-` descends.
    pub sort: Option<String>,
    /// Leave out this many rows first.
    pub offset: Option<usize>,
    /// At most this many rows; by default all.
    pub limit: Option<usize>,
    /// Head CSV with the columns' labels in place of their names, and end it with the row for all, if there is one.
    pub labels: Option<bool>,
    /// Begin CSV with a byte-order mark, which Excel needs to read it as UTF-8.
    pub bom: Option<bool>,
}

impl TableOptions {
    fn check(&self) -> Result<(), Problem> {
        let is_csv = self.format == Some(TableFormat::Csv);
        let misplaced =
            [("labels", self.labels), ("bom", self.bom)].into_iter().find(|it| it.1 == Some(true) && !is_csv);
        misplaced.map_or(Ok(()), |(option, _)| {
            Err(Problem::field(
                Code::InapplicableField,
                option,
                format!("`{option}` applies to the format `csv` only."),
            ))
        })
    }
}

/// Those of any job.
pub fn all_names() -> impl Iterator<Item = &'static str> {
    one_of_each_name(&Catalogue::get().exhibits.tables).into_iter().map(|table| table.name)
}

/// Those that a job has without `by`, the most telling first.
pub fn of_job(settings: &Settings, summary: &Summary) -> Vec<Declared> {
    fitting(&Catalogue::get().exhibits.tables, settings, summary)
}

/// Those of them that its reader may see.
pub fn readable(job: &FinishedJob) -> Vec<Declared> {
    of_job(&job.settings, job.summary).into_iter().filter(|table| table.may_be_read(job)).collect()
}

/// The table that was asked for, or the reason why a job has no such table.
pub fn declared(name: &str, job: (&Settings, &Summary), options: &TableOptions) -> Result<Declared, Problem> {
    if all_names().all(|known| known != name) {
        let likely = nearest(&shortened(name), all_names()).unwrap_or_default();
        let all = all_names().collect::<Vec<_>>().join(", ");
        let detail = format!("There is no such table. Did you mean `{likely}`? The tables are {all}.");
        return Err(Problem::new(Code::NotFound, detail));
    }
    options.check()?;
    chosen(&Catalogue::get().exhibits.tables, ("table", name), job, options.by.is_some())
}

pub fn make<'a>(job: &FinishedJob<'a>, name: &str, options: &TableOptions) -> Result<ResultTable<'a>, Problem> {
    let declared = declared(name, (&job.settings, job.summary), options)?;
    declared.require_access(job, "table")?;
    (declared.make)(job, options.by.as_deref())?.sorted(options.sort.as_deref())
}

/// Writes a row at a time, so that a download streams.
pub fn write(table: &ResultTable, name: &str, options: &TableOptions, out: &mut dyn Write) -> Result<(), Problem> {
    let paging = Paging { offset: options.offset.unwrap_or(0), limit: options.limit.unwrap_or(usize::MAX) };
    let mut encoder: Box<dyn Encoder> = match options.format.unwrap_or_default() {
        TableFormat::Json => Box::new(values::Json::new(table, name, paging.offset)),
        TableFormat::Csv => Box::new(values::Csv { table, has_labels: options.labels == Some(true) }),
        TableFormat::Tex => Box::new(latex::Latex::new(table, name, paging)?),
        TableFormat::Md => Box::new(markdown::Markdown(table)),
    };
    let mut bytes = Format::Csv.opening(options.bom == Some(true))?.to_vec();
    encoder.begin(&mut bytes);
    let total = table.read(paging, |row| {
        encoder.row(row, &mut bytes);
        send(&mut bytes, out)
    })?;
    encoder.end(total, &mut bytes);
    send(&mut bytes, out)
}

/// One format of a table.
trait Encoder {
    fn begin(&mut self, out: &mut Vec<u8>);
    fn row(&mut self, row: &[Entry], out: &mut Vec<u8>);
    /// `total` counts the rows on all pages.
    fn end(&mut self, total: usize, out: &mut Vec<u8>);
}

/// A row's cells as people read them.
fn shown<'r>(table: &'r ResultTable, row: &'r [Entry]) -> impl Iterator<Item = String> + 'r {
    row.iter().zip(&table.columns).map(|(entry, column)| entry.shown(column.style))
}

#[cfg(test)]
mod tests;
