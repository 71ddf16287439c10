//! The sheets that sum a job up. They cover all its records, whichever the other sheets hold.

use rust_xlsxwriter::Worksheet;

use super::chart::Charted;
use super::page::Page;
use crate::problem::Problem;
use crate::report::findings::{self, Finding};
use crate::report::job::FinishedJob;
use crate::report::plot::Plot;
use crate::report::sheet::spooling;

/// These sheets are held in memory, and the Results sheet has every unit.
const MAX_OVERVIEW_ROWS: usize = 2000;
const SUMMARIES: &str = "Summaries";

/// The overview, the summaries, and the regression if there is one.
pub fn pages(job: &FinishedJob) -> Result<Vec<Worksheet>, Problem> {
    let (found, charted) = (findings::findings(job, MAX_OVERVIEW_ROWS)?, Charted::of(job)?);
    let (variables, (method, references)) = (findings::variables(job)?, findings::method(job));
    spooling(|| {
        let (mut overview, mut summaries) = (Page::new("Overview")?, Page::new(SUMMARIES)?);
        overview.heading(&findings::title(job))?;
        overview.paragraph(&format!("Data envelopment analysis of {}", findings::source(job)))?;
        overview.heading("Findings")?;
        summaries.heading(SUMMARIES)?;
        for Finding { title, answer, plot, grids } in &found {
            overview.paragraph(&format!("{title}. {answer}"))?;
            // The ranking and the terms have sheets of their own.
            for grid in grids.iter().filter(|_| !matches!(plot, Some(Plot::Scores | Plot::Regression))) {
                summaries.grid(grid)?;
            }
        }
        if !job.warnings.is_empty() {
            overview.heading("Warnings")?;
            job.warnings.iter().try_for_each(|warning| overview.paragraph(&warning.message))?;
        }
        if let Some(charted) = &charted {
            overview.chart(&mut charted.chart(SUMMARIES, summaries.grid(&charted.grid)?))?;
        }
        overview.heading("Data")?;
        overview.grid(&variables)?;
        overview.heading("Method")?;
        overview.paragraph(&method)?;
        overview.heading("References")?;
        references.iter().try_for_each(|reference| overview.paragraph(reference))?;

        let mut pages = vec![overview.worksheet, summaries.worksheet];
        if let Some(regression) = job.regression {
            let mut page = Page::new("Regression")?;
            page.heading("What explains the scores")?;
            page.grid(&findings::terms(regression))?;
            pages.push(page.worksheet);
        }
        Ok(pages)
    })
}
