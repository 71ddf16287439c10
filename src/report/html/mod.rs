//! The report: one HTML file that needs nothing else, and is a few pages long at any size.
//!
//! The template escapes all text. Only the style sheet and the plots, which escape their own, go in as they are.

use std::collections::HashSet;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::findings::{Finding, findings};
use super::tables::{self, TableOptions};
use super::text::cut;
use super::{about, plot};
use crate::parts::evidence::{Entry, Excerpt, FinishedJob};
use crate::plot::DEFAULT_WIDTH;
use crate::problem::Problem;
use crate::wording::{counted, shortened};

/// What a browser may load for a report: nothing but its own styles.
pub const CONTENT_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

/// The most that a report's tables, figures and text take, beside the names in its spec.
pub const REPORT_BYTES: u64 = 2 << 20;

/// About one printed page.
const MAX_HTML_ROWS: usize = 40;
/// What fits across a page, in columns of numbers. A column of text counts as two.
const PAGE_COLUMNS: usize = 10;
/// A table that takes more blocks than this would bury the findings.
const MAX_BLOCKS: usize = 4;
/// A table no longer than this is not split between pages.
const SHORT_TABLE: usize = 14;
/// In letters. A list of excluded units can be as long as the dataset.
const LONGEST_CELL: usize = 300;
/// A panel can have a warning for each period.
const MAX_HTML_WARNINGS: usize = 20;

pub fn report(job: &FinishedJob) -> Result<String, Problem> {
    let (title, findings) = (about::title(job), findings(job)?.findings);
    let mut shown = HashSet::new();
    let sections: Vec<_> =
        findings.iter().map(|finding| support(job, finding, &mut shown)).collect::<Result<_, _>>()?;
    let (method, references) = about::method(job);
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(CONTENT_POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body {
                header {
                    h1 { (title) }
                    p { (about::subject(job)) }
                    p.job { (about::id_and_date(job)) }
                }
                section.findings {
                    h2 { "Findings" }
                    @for finding in &findings {
                        p { strong { (finding.title) ". " } (finding.text) }
                    }
                }
                (warnings(job))
                @for section in sections { (section) }
                section {
                    h2 { "Data" }
                    @for excerpt in about::data_tables(job)? { (table(&excerpt)) }
                    (table(&about::settings(job)))
                }
                section {
                    h2 { "Method" }
                    p { (method) }
                }
                section.references {
                    h2 { "References" }
                    @for reference in references { p { (reference) } }
                }
            }
        }
    };
    Ok(page.into_string() + "\n")
}

/// A finding's plot and tables, but for the tables that are `shown` already.
fn support(job: &FinishedJob, finding: &Finding, shown: &mut HashSet<&'static str>) -> Result<Markup, Problem> {
    let figure = finding.plot.map(|name| plot::of_results(job, name, None, DEFAULT_WIDTH)).transpose()?;
    let excerpt = |name: &&str| tables::make(job, name, &TableOptions::default())?.excerpt(MAX_HTML_ROWS);
    let excerpts: Vec<_> =
        finding.tables.iter().filter(|name| shown.insert(name)).map(excerpt).collect::<Result<_, _>>()?;
    Ok(html! {
        @if figure.is_some() || !excerpts.is_empty() {
            section {
                h2 { (finding.title) }
                @if let Some(figure) = figure {
                    figure role="img" aria-label=(finding.text) { (PreEscaped(figure.svg(true))) }
                }
                @for excerpt in &excerpts { (table(excerpt)) }
            }
        }
    })
}

fn warnings(job: &FinishedJob) -> Markup {
    let (shown, rest) = job.warnings.split_at(job.warnings.len().min(MAX_HTML_WARNINGS));
    html! {
        @if !shown.is_empty() {
            section.warnings {
                h2 { "Warnings" }
                @for warning in shown {
                    p {
                        // Messages put the names of options between backticks.
                        @for (index, piece) in warning.message.split('`').enumerate() {
                            @if index % 2 == 1 { code { (piece) } } @else { (piece) }
                        }
                    }
                }
                @if !rest.is_empty() { p { "The job has " (counted(rest.len(), "more warning")) "." } }
            }
        }
    }
}

/// One that is too wide for a page goes on in further blocks.
fn table(excerpt: &Excerpt) -> Markup {
    let blocks = excerpt.blocks(PAGE_COLUMNS, |column| if excerpt.columns[column].style.is_text() { 2 } else { 1 });
    html! {
        @if blocks.len() > MAX_BLOCKS {
            p.note { (excerpt.title) ": with " (counted(excerpt.columns.len(), "column")) ", this table is too wide to print. It can be saved from the job." }
        } @else {
            @for (index, columns) in blocks.iter().enumerate() { (block(excerpt, columns, index > 0)) }
            @if !excerpt.note.is_empty() { p.note { (excerpt.note) } }
        }
    }
}

fn block(excerpt: &Excerpt, columns: &[usize], is_continued: bool) -> Markup {
    let headers = || columns.iter().map(|&column| (column, &excerpt.columns[column]));
    let cells = |row: &[Entry]| {
        html! {
            @for (column, header) in headers() {
                td.number[!header.style.is_text()] { (cut(&row[column].shown(header.style), LONGEST_CELL)) }
            }
        }
    };
    html! {
        div.table.short[excerpt.rows.len() <= SHORT_TABLE] {
            table {
                caption { (excerpt.title) @if is_continued { " (continued)" } }
                thead {
                    tr { @for (_, header) in headers() { th.number[!header.style.is_text()] scope="col" { (shortened(&header.label)) } } }
                }
                tbody {
                    @for (index, row) in excerpt.rows.iter().enumerate() {
                        @if let Some(gap) = excerpt.gap_before(index) {
                            tr { td.gap colspan=(columns.len()) { (gap) } }
                        }
                        tr { (cells(row)) }
                    }
                    @if let Some(row) = &excerpt.overall { tr.overall { (cells(row)) } }
                }
            }
        }
    }
}
