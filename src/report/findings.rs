//! What a job found, gathered from its parts. The page, the report, the workbook and the terminal all show these.

use serde::Serialize;
use utoipa::ToSchema;

use super::tables;
use crate::analysis::{Plan, Spec};
use crate::parts::Catalogue;
use crate::parts::common::{NAME, SHARED};
use crate::parts::evidence::FinishedJob;
use crate::parts::exhibit::{self, Exhibit, Find, fitting};
use crate::problem::Problem;

/// A suggestion is tried on data of up to this many rows. On more that takes too long, and only its options are checked.
const MAX_ROWS_TO_TRY: usize = 100_000;

/// What a job found, the most telling first.
#[derive(Serialize, ToSchema)]
pub struct Findings {
    pub findings: Vec<Finding>,
}

/// The answer to one question.
#[derive(Serialize, ToSchema)]
pub struct Finding {
    pub name: &'static str,
    pub title: &'static str,
    /// Whole sentences in plain text.
    pub text: String,
    /// The same, one by one. The first is the answer.
    pub sentences: Vec<String>,
    /// The names of the tables that support it.
    pub tables: Vec<&'static str>,
    /// The name of the plot that supports it.
    pub plot: Option<&'static str>,
    /// Only for a caller who may read the data, and so could run them.
    pub suggestions: Vec<Suggestion>,
}

/// A rerun that is worth making.
#[derive(Serialize, ToSchema)]
pub struct Suggestion {
    pub label: String,
    /// Ready to submit.
    pub spec: Spec,
    /// The code of the job's warning that it answers, if it does.
    pub warning: Option<String>,
}

/// All that the job's reader may see.
pub fn findings(job: &FinishedJob) -> Result<Findings, Problem> {
    let declared = fitting(&Catalogue::get().exhibits.findings, &job.settings, job.summary);
    let readable = declared.into_iter().filter(|exhibit| exhibit.may_be_read(job));
    let findings = readable.filter_map(|exhibit| find(job, exhibit).transpose()).collect::<Result<_, _>>()?;
    Ok(Findings { findings })
}

fn find(job: &FinishedJob, exhibit: &Exhibit<Find>) -> Result<Option<Finding>, Problem> {
    let Some(exhibit::Finding { sentences, mut tables, plot, suggestions }) = (exhibit.make)(job)? else {
        return Ok(None);
    };
    let readable_tables = tables::readable(job);
    tables.retain(|&name| readable_tables.iter().any(|table| table.name == name));
    let plots = fitting(&Catalogue::get().exhibits.plots, &job.settings, job.summary);
    let plot = plot.filter(|&name| plots.iter().any(|plot| plot.name == name && plot.may_be_read(job)));

    let mut offered: Vec<Suggestion> = Vec::new();
    for suggestion in suggestions.into_iter().filter(|_| job.table.is_some()) {
        if offered.iter().all(|earlier| (&earlier.label, &earlier.warning) != (&suggestion.label, &suggestion.warning))
        {
            offered.extend(accepted(job, suggestion));
        }
    }
    let Exhibit { name, title, .. } = *exhibit;
    Ok(Some(Finding { name, title, text: sentences.join(" "), sentences, tables, plot, suggestions: offered }))
}

/// The job's spec with a suggestion's changes, unless that would be refused.
fn accepted(job: &FinishedJob, suggestion: exhibit::Suggestion) -> Option<Suggestion> {
    let mut settings = job.settings.clone();
    // The rerun is a new job, whose title and readers are for whoever runs it to choose.
    settings.remove(NAME.name());
    settings.remove(SHARED.name());
    settings.0.extend(suggestion.changes.into_iter().map(|(option, value)| (option.into(), value)));
    Catalogue::get().complete(&mut settings).ok()?;
    let spec = Spec::of(&settings);
    let table = job.table.filter(|table| !job.has_reference && table.description().rows <= MAX_ROWS_TO_TRY);
    let is_refused = table.is_some_and(|table| Plan::new(&spec, table, None, 1).is_err());
    (!is_refused).then_some(Suggestion { label: suggestion.label, spec, warning: suggestion.warning })
}
