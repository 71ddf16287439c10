//! What a part shows of a finished job: findings, tables and plots.
//!
//! A part declares each as an [`Exhibit`], with a function that makes it on request. The routes, the report, the workbook,
//! the terminal, Python and the page only carry what those functions give.

use serde_json::Value;

use super::declare::{Settings, When};
use super::evidence::{FinishedJob, InfeasibilityCause, ResultTable, not_shared};
use crate::plot::Figure;
use crate::problem::{Code, Problem};
use crate::record::Summary;
use crate::wording::capitalised;

#[derive(Default)]
pub struct Exhibits {
    pub findings: Vec<Exhibit<Find>>,
    pub tables: Vec<Exhibit<Tabulate>>,
    pub plots: Vec<Exhibit<Draw>>,
    /// Sentences for the plot of the frontier, in jobs whose scores are not against the line that it draws.
    pub frontier_caveats: Vec<(When, &'static str)>,
    pub infeasibility_causes: Vec<InfeasibilityCause>,
}

/// Gives `None` where there is nothing to say.
pub type Find = fn(&FinishedJob) -> Result<Option<Finding>, Problem>;
/// The second argument is `by`: what the reader asked to group by.
pub type Tabulate = for<'a> fn(&FinishedJob<'a>, Option<&str>) -> Result<ResultTable<'a>, Problem>;
/// The same, and the width in pixels.
pub type Draw = fn(&FinishedJob, Option<&str>, u32) -> Result<Figure, Problem>;

/// One finding, table or plot. Where several of one name fit a job, the first in rank counts.
pub struct Exhibit<Make> {
    pub name: &'static str,
    /// For a heading or a menu.
    pub title: &'static str,
    pub rank: Rank,
    pub make: Make,
    pub when: When,
    needs_targets: bool,
    /// Why a job that it does not fit has no such thing.
    pub lacking: &'static str,
    /// Whether it shows the dataset's own cells, or anything worked out from cells that the results do not show. Only those
    /// who may read the dataset get it then. Any other exhibit must make do without the dataset.
    pub shows_data: bool,
    pub by: By,
    pub in_workbook: InWorkbook,
}

/// The more particular the question that an exhibit answers, the earlier it stands: the job was run for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    /// What explains the scores.
    Explanation,
    /// How groups differ, or estimates from the plain scores.
    Contrast,
    /// What the model is for, where that is more than its scores.
    Purpose,
    /// What an option adds to the scores.
    Addition,
    Scores,
    /// What any job has beside its scores.
    Context,
    /// What few readers come for.
    Detail,
    /// The data that went in. The report shows each such table whole.
    Data,
}

/// Whether an exhibit takes `by`. One that needs it is not among a job's own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum By {
    Never,
    Optional,
    Needed,
}

/// Where the workbook has a table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InWorkbook {
    /// Among its summaries, if a finding rests on it.
    Summaries,
    OwnSheet(&'static str),
    /// As its line chart. The first column names the points, and each of the others is a line.
    Chart,
    /// Its sheet of results has the same.
    Nowhere,
}

impl<Make> Exhibit<Make> {
    fn new(name: &'static str, title: &'static str, rank: Rank, make: Make) -> Self {
        Self {
            name,
            title,
            rank,
            make,
            when: When::ALWAYS,
            needs_targets: false,
            lacking: "",
            shows_data: false,
            by: By::Never,
            in_workbook: InWorkbook::Summaries,
        }
    }

    pub fn when(self, when: When) -> Self {
        Self { when: When::all([self.when, when]), ..self }
    }

    /// For one that needs classes, peers or targets.
    pub fn needing_targets(self) -> Self {
        Self { needs_targets: true, ..self }
    }

    pub fn or_else_say(self, lacking: &'static str) -> Self {
        Self { lacking, ..self }
    }

    pub fn showing_data(self) -> Self {
        Self { shows_data: true, ..self }
    }

    pub fn taking_by(self, by: By) -> Self {
        Self { by, ..self }
    }

    pub fn fits(&self, settings: &Settings, summary: &Summary, has_by: bool) -> bool {
        let has_targets = summary.efficient.is_some();
        self.when.holds(settings) && (has_targets || !self.needs_targets) && (has_by || self.by != By::Needed)
    }

    pub fn may_be_read(&self, job: &FinishedJob) -> bool {
        !self.shows_data || job.table.is_some()
    }

    /// Refuses a reader who may not see it. `kind` is "table" or "plot".
    pub fn require_access(&self, job: &FinishedJob, kind: &str) -> Result<(), Problem> {
        if self.may_be_read(job) { Ok(()) } else { Err(not_shared(&format!("This {kind}"))) }
    }
}

impl Exhibit<Find> {
    pub fn finding(name: &'static str, title: &'static str, rank: Rank, find: Find) -> Self {
        Self::new(name, title, rank, find)
    }
}

impl Exhibit<Tabulate> {
    pub fn table(name: &'static str, title: &'static str, rank: Rank, tabulate: Tabulate) -> Self {
        Self::new(name, title, rank, tabulate)
    }

    pub fn in_workbook(self, in_workbook: InWorkbook) -> Self {
        Self { in_workbook, ..self }
    }
}

impl Exhibit<Draw> {
    pub fn plot(name: &'static str, title: &'static str, rank: Rank, draw: Draw) -> Self {
        Self::new(name, title, rank, draw)
    }
}

/// The first exhibit of each name.
pub fn one_of_each_name<'e, Make>(exhibits: impl IntoIterator<Item = &'e Exhibit<Make>>) -> Vec<&'e Exhibit<Make>> {
    let mut found: Vec<&Exhibit<Make>> = Vec::new();
    for exhibit in exhibits {
        if found.iter().all(|known| known.name != exhibit.name) {
            found.push(exhibit);
        }
    }
    found
}

/// Those of some exhibits, which are in order of rank, that a job has without `by`.
pub fn fitting<'e, Make>(
    exhibits: &'e [Exhibit<Make>],
    settings: &Settings,
    summary: &Summary,
) -> Vec<&'e Exhibit<Make>> {
    one_of_each_name(exhibits.iter().filter(|exhibit| exhibit.fits(settings, summary, false)))
}

/// The exhibit of a known name that fits a job, or the reason why none does. `kind` is "table" or "plot".
pub fn chosen<'e, Make>(
    exhibits: &'e [Exhibit<Make>],
    (kind, name): (&str, &str),
    (settings, summary): (&Settings, &Summary),
    has_by: bool,
) -> Result<&'e Exhibit<Make>, Problem> {
    let named = || exhibits.iter().filter(|exhibit| exhibit.name == name);
    if has_by && named().all(|exhibit| exhibit.by == By::Never) {
        let detail = format!("`by` does not apply to the {kind} `{name}`. Leave it out.");
        return Err(Problem::field(Code::InapplicableField, "by", detail));
    }
    named().find(|exhibit| exhibit.fits(settings, summary, has_by)).ok_or_else(|| {
        let reason = named().map(|exhibit| exhibit.lacking).find(|reason| !reason.is_empty());
        Problem::new(Code::NoResults, reason.map_or_else(|| format!("The job has no {kind} `{name}`."), String::from))
    })
}

/// What a job found on one question.
#[derive(Default)]
pub struct Finding {
    /// Whole sentences in plain words, which name no option, flag or control. The first is the answer.
    pub sentences: Vec<String>,
    /// The names of the tables and of the plot that support it. Any that the reader cannot have are left out.
    pub tables: Vec<&'static str>,
    pub plot: Option<&'static str>,
    /// Of several with one label and one warning, the first that the catalogue accepts is offered.
    pub suggestions: Vec<Suggestion>,
}

impl Finding {
    /// Sentences that are `None` are left out, and each of the others gets its capital letter.
    pub fn saying(sentences: impl IntoIterator<Item = Option<String>>) -> Self {
        Self { sentences: sentences.into_iter().flatten().map(|text| capitalised(&text)).collect(), ..Self::default() }
    }

    pub fn with_tables(self, tables: &[&'static str]) -> Self {
        Self { tables: tables.into(), ..self }
    }

    pub fn with_plot(self, plot: &'static str) -> Self {
        Self { plot: Some(plot), ..self }
    }

    pub fn suggesting(self, suggestions: impl IntoIterator<Item = Suggestion>) -> Self {
        Self { suggestions: suggestions.into_iter().collect(), ..self }
    }
}

/// A rerun that is worth making.
pub struct Suggestion {
    pub label: String,
    /// The options to set. A null takes one away.
    pub changes: Vec<(&'static str, Value)>,
    /// The code of the warning that it answers, if it does.
    pub warning: Option<String>,
}
