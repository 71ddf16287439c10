//! Which plots there are, and which of them fit a job.

use serde::{Deserialize, Serialize};

use super::{groups, intervals, peers, savings, scores, terms, trend};
use crate::analysis::{Spec, Summary};
use crate::dea::Detail;
use crate::problem::{Code, Problem, nearest};
use crate::report::job::FinishedJob;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "service", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
pub enum Plot {
    /// The regression's terms.
    Regression,
    /// Scores by group.
    Groups,
    /// Ranked scores with their bootstrap intervals.
    Intervals,
    /// Means or cumulative indices over time.
    Trend,
    /// The distribution of scores.
    Scores,
    /// Target against actual, by column.
    Savings,
    /// The units by one input and one output.
    Frontier,
    /// The most used peers.
    Peers,
    /// Time and LPs by step.
    Steps,
    /// LP size as Phase 1 proceeds.
    Growth,
}

impl Plot {
    /// The more particular the question that one answers, the earlier it stands.
    pub const ALL: [Self; 10] = [
        Self::Regression,
        Self::Groups,
        Self::Intervals,
        Self::Trend,
        Self::Scores,
        Self::Savings,
        Self::Frontier,
        Self::Peers,
        Self::Steps,
        Self::Growth,
    ];

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn file_name(self) -> String {
        self.name() + ".svg"
    }

    pub fn of_file(name: &str) -> Result<Self, Problem> {
        Self::ALL.into_iter().find(|plot| plot.file_name() == name).ok_or_else(|| {
            let names = Self::ALL.map(Self::file_name);
            let (likely, all) = (nearest(name, names.iter().map(String::as_str)).unwrap_or_default(), names.join(", "));
            Problem::new(
                Code::NotFound,
                format!("There is no such plot. Did you mean `{likely}`? The plots are {all}."),
            )
        })
    }

    /// Those that a job has, the most telling first. `summary` is absent until it has succeeded.
    pub fn fitting(spec: &Spec, summary: Option<&Summary>) -> Vec<Self> {
        let fits = |plot: &Self| match summary {
            Some(summary) => plot.check(spec, summary, None).is_ok(),
            None => matches!(plot, Self::Steps | Self::Growth),
        };
        let mut plots: Vec<_> = Self::ALL.into_iter().filter(fits).collect();
        if let [Some(scores), Some(savings)] =
            [Self::Scores, Self::Savings].map(|it| plots.iter().position(|&plot| plot == it))
            && has_prices(spec)
        {
            plots.swap(scores, savings);
        }
        plots
    }

    /// Refuses a plot that does not fit the job, with the reason. `by` is what to group by, if that was given.
    pub fn check(self, spec: &Spec, summary: &Summary, by: Option<&str>) -> Result<(), Problem> {
        let (has_targets, lacks) = (summary.efficient.is_some(), |option| !spec.others.asks_for(option));
        let reason = match self {
            Self::Steps | Self::Growth => return Ok(()),
            Self::Frontier if spec.model.unwrap_or_default().has_stages() => {
                "Each stage of this model has a frontier of its own, so none leads from the inputs to the outputs."
            }
            Self::Frontier => return Ok(()),
            _ if spec.detail == Some(Detail::Frontier) => {
                "A job with `detail: frontier` scores no units. Ask for its frontier, or run it with more detail."
            }
            Self::Regression if lacks("covariates") => "The job has no regression. That takes `covariates`.",
            Self::Groups if lacks("group") && by.is_none() => {
                "The job has no `group`. Name a field or a column to group by, with `by`."
            }
            Self::Intervals if lacks("bootstrap") => "The job has no intervals. That takes `bootstrap`.",
            Self::Trend if spec.period.is_none() => "The job has no periods. That takes `period`.",
            Self::Savings if !has_targets && !has_prices(spec) => {
                "The job found no targets. That takes `detail: full`, and a model that has them."
            }
            Self::Peers if !has_targets => {
                "The job found no peers. That takes `detail: full`, and a model that has them."
            }
            _ => return Ok(()),
        };
        Err(Problem::new(Code::NoResults, reason))
    }

    /// Draws a plot of the results. Those of the frontier and of the metrics have functions of their own.
    pub fn of_results(self, job: &FinishedJob, by: Option<&str>, width: u32) -> Result<String, Problem> {
        self.check(job.spec, job.summary, by)?;
        match self {
            Self::Regression => Ok(terms::svg(job.fitted_regression()?, width)),
            Self::Groups => groups::svg(job, by.unwrap_or("group"), width),
            Self::Intervals => intervals::svg(job, width),
            Self::Trend => trend::svg(job, width),
            Self::Scores => scores::svg(job, width),
            Self::Savings => savings::svg(job, width),
            Self::Peers => peers::svg(job, width),
            Self::Frontier | Self::Steps | Self::Growth => unreachable!("{self:?} is not a plot of the results"),
        }
    }
}

fn has_prices(spec: &Spec) -> bool {
    ["input_prices", "output_prices"].into_iter().any(|option| spec.others.asks_for(option))
}
