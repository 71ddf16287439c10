//! What a job found, in sentences and small tables. The report, the workbook and the terminal all show these.
//!
//! Each [`Finding`] answers one question. Which of them a job has follows from its fields, not from its model.

mod breakdowns;
mod data;
mod grid;
mod regression;
mod savings;
mod scores;

pub use super::numbers::Style;
pub use data::{method, roles, settings, source, title, variables};
pub use grid::{Entry, Grid};
pub use regression::terms;
pub use scores::{ranking, shown_fields};

use super::attribute::Attribute;
use super::job::FinishedJob;
use super::plot::Plot;
use super::summary::Breakdown;
use crate::problem::Problem;

pub struct Finding {
    pub title: String,
    /// A few sentences.
    pub answer: String,
    pub plot: Option<Plot>,
    pub grids: Vec<Grid>,
}

/// First what the job was run for, then the rest. A table of units or groups has at most `max_rows`, an even number.
pub fn findings(job: &FinishedJob, max_rows: usize) -> Result<Vec<Finding>, Problem> {
    let whole = Breakdown::new(job, None)?;
    let (mut leading, mut rest) = (Vec::new(), Vec::new());
    leading.extend(job.regression.map(regression::finding));
    if job.summary.scored > 0 {
        leading.extend(breakdowns::groups(job, max_rows)?);
        let is_index = Attribute::headline(job).is_index();
        if is_index { &mut leading } else { &mut rest }.extend(breakdowns::periods(job, max_rows)?);
        if whole.tallied.has_money() { &mut leading } else { &mut rest }.extend(savings::finding(job, &whole));
        leading.extend(scores::intervals(job, &whole));
        leading.extend(breakdowns::categories(job, max_rows)?);
        rest.extend(scores::peers(job)?);
    }
    leading.push(scores::finding(job, &whole, max_rows)?);
    leading.append(&mut rest);
    Ok(leading)
}
