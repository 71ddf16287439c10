//! The report: one HTML file that needs nothing else, and is a few pages long at any size.
//!
//! The template escapes all text. Only the style sheet and the plots, which escape their own, go in as they are.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::findings::{self, Finding, Grid};
use super::job::FinishedJob;
use super::plot::DEFAULT_WIDTH;
use super::text::cut;
use crate::problem::Problem;
use crate::wording::{counted, shortened};

/// What a browser may load for a report: nothing but its own styles.
pub const CONTENT_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

/// The most that a report's tables, figures and text take, beside the names in its spec.
pub const REPORT_BYTES: u64 = 2 << 20;

/// About one printed page.
const MAX_HTML_ROWS: usize = 40;
/// More would not fit across a page.
const MAX_HTML_COLUMNS: usize = 10;
/// A table no longer than this is not split between pages.
const SHORT_TABLE: usize = 14;
/// In letters. A list of excluded units can be as long as the dataset.
const LONGEST_CELL: usize = 300;
/// A panel can have a warning for each period.
const MAX_HTML_WARNINGS: usize = 20;

pub fn report(job: &FinishedJob) -> Result<String, Problem> {
    let (title, findings) = (findings::title(job), findings::findings(job, MAX_HTML_ROWS)?);
    let draw = |finding: &Finding| finding.plot.map(|plot| plot.of_results(job, None, DEFAULT_WIDTH)).transpose();
    let figures: Vec<_> = findings.iter().map(draw).collect::<Result<_, _>>()?;
    let (method, references) = findings::method(job);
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
                    p { "Data envelopment analysis of " (findings::source(job)) ", with " (cut(&findings::roles(job), LONGEST_CELL)) "." }
                }
                section.findings {
                    h2 { "Findings" }
                    @for finding in &findings {
                        p { strong { (finding.title) ". " } (finding.answer) }
                    }
                }
                (warnings(job))
                @for (finding, figure) in findings.iter().zip(figures) {
                    @if figure.is_some() || !finding.grids.is_empty() {
                        section {
                            h2 { (finding.title) }
                            @if let Some(svg) = figure {
                                figure role="img" aria-label=(finding.answer) { (PreEscaped(svg)) }
                            }
                            @for grid in &finding.grids { (table(grid)) }
                        }
                    }
                }
                section {
                    h2 { "Data" }
                    (table(&findings::variables(job)?))
                    (table(&findings::settings(job)))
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

fn table(grid: &Grid) -> Markup {
    let (columns, beyond) = grid.columns.split_at(grid.columns.len().min(MAX_HTML_COLUMNS));
    html! {
        div.table.short[grid.rows.len() <= SHORT_TABLE] {
            table {
                caption {
                    (grid.caption)
                    @if !beyond.is_empty() { " (the workbook has " (counted(beyond.len(), "more column")) ")" }
                }
                thead {
                    tr { @for (label, style) in columns { th.number[!style.is_text()] scope="col" { (shortened(label)) } } }
                }
                tbody {
                    @for (index, row) in grid.rows.iter().enumerate() {
                        @if let Some(gap) = grid.gap_before(index) {
                            tr { td.gap colspan=(columns.len()) { (gap) } }
                        }
                        tr {
                            @for (entry, (_, style)) in row.iter().zip(columns) {
                                td.number[!style.is_text()] { (cut(&entry.shown(*style), LONGEST_CELL)) }
                            }
                        }
                    }
                }
            }
        }
    }
}
