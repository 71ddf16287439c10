//! The sheets that sum a job up. They cover all its records, whichever the other sheets hold.

use rust_xlsxwriter::Worksheet;

use super::chart::Charted;
use super::page::Page;
use crate::parts::evidence::FinishedJob;
use crate::parts::exhibit::InWorkbook;
use crate::problem::Problem;
use crate::report::findings::findings;
use crate::report::sheet::spooling;
use crate::report::{about, tables};

/// These sheets are held in memory, and the Results sheet has every unit.
const MAX_OVERVIEW_ROWS: usize = 2000;
const SUMMARIES: &str = "Summaries";

/// The overview, the summaries, and a sheet for each table that asks for its own.
pub fn pages(job: &FinishedJob) -> Result<Vec<Worksheet>, Problem> {
    let (found, charted) = (findings(job)?.findings, Charted::of(job)?);
    let (data, (method, references)) = (about::data_tables(job)?, about::method(job));
    let mut summaries = Vec::new();
    let mut own_sheets = Vec::new();
    for declared in tables::readable(job) {
        let excerpt = || (declared.make)(job, None)?.excerpt(MAX_OVERVIEW_ROWS);
        let supports_a_finding = found.iter().any(|finding| finding.tables.contains(&declared.name));
        match declared.in_workbook {
            InWorkbook::Summaries if supports_a_finding => summaries.push(excerpt()?),
            InWorkbook::OwnSheet(name) => own_sheets.push((name, declared.title, excerpt()?)),
            InWorkbook::Summaries | InWorkbook::Chart | InWorkbook::Nowhere => {}
        }
    }
    spooling(|| {
        let (mut overview, mut summary_page) = (Page::new("Overview")?, Page::new(SUMMARIES)?);
        overview.heading(&about::title(job))?;
        overview.paragraph(&about::subject(job))?;
        overview.heading("Findings")?;
        found.iter().try_for_each(|finding| overview.paragraph(&format!("{}. {}", finding.title, finding.text)))?;
        summary_page.heading(SUMMARIES)?;
        summaries.iter().try_for_each(|table| summary_page.table(table).map(drop))?;
        if !job.warnings.is_empty() {
            overview.heading("Warnings")?;
            job.warnings.iter().try_for_each(|warning| overview.paragraph(&warning.message))?;
        }
        if let Some(charted) = &charted {
            overview.chart(&mut charted.chart(SUMMARIES, summary_page.table(&charted.table)?))?;
        }
        if !data.is_empty() {
            overview.heading("Data")?;
            data.iter().try_for_each(|table| overview.table(table).map(drop))?;
        }
        overview.heading("Method")?;
        overview.paragraph(&method)?;
        overview.heading("References")?;
        references.iter().try_for_each(|reference| overview.paragraph(reference))?;

        let mut pages = vec![overview.worksheet, summary_page.worksheet];
        for (name, title, table) in &own_sheets {
            let mut page = Page::new(name)?;
            page.heading(title)?;
            page.table(table)?;
            pages.push(page.worksheet);
        }
        Ok(pages)
    })
}
