//! How a job's scores are spread, and which results have none.

use super::attribute::{Attribute, FullName};
use super::job::FinishedJob;
use super::means::Extreme;
use crate::problem::Problem;
use crate::wording::numbers::{count, counted, ratio, tied};
use crate::wording::{agreeing, listed, shortened};

/// Of the field that units are ranked by.
pub struct Spread {
    pub least: Extreme,
    pub greatest: Extreme,
    /// How many results are worse than a mark, level with it, and better. The mark is the frontier, or else no change.
    pub worse: usize,
    pub level: usize,
    pub better: usize,
}

impl Spread {
    /// `None` if no result has a score.
    pub fn of(job: &FinishedJob) -> Result<Option<Self>, Problem> {
        let headline = Attribute::headline(job);
        let full_name = FullName::new(job);
        let mark = headline.best().or(headline.no_change()).unwrap_or(1.0);
        let mut extremes = [None, None];
        let mut counts = [0; 3];
        job.each_record(|record| {
            let Some(value) = headline.number(record) else { return };
            for (extreme, sign) in extremes.iter_mut().zip([-1.0, 1.0]) {
                Extreme::offer(extreme, value, sign, || full_name.of(record));
            }
            let lead = headline.merit(tied(value) - mark);
            counts[usize::from(lead >= 0.0) + usize::from(lead > 0.0)] += 1;
        })?;
        let [worse, level, better] = counts;
        let [least, greatest] = extremes;
        Ok(least.zip(greatest).map(|(least, greatest)| Self { least, greatest, worse, level, better }))
    }

    /// "The efficiency runs from 0.412, for Leeds, to 1.000." `None` if all are the same.
    pub fn range(&self, noun: &str) -> Option<String> {
        let whose = |end: &Extreme| (end.ties == 0).then(|| format!(", for {}", shortened(&end.name)));
        let [least, greatest] = [&self.least, &self.greatest].map(|end| ratio(end.value));
        let from = whose(&self.least).map(|whose| whose + ",").unwrap_or_default();
        let to = whose(&self.greatest).unwrap_or_default();
        (least != greatest).then(|| format!("The {noun} runs from {least}{from} to {greatest}{to}."))
    }
}

/// The sentence on the results that have no score, if there are any.
pub fn unscored(job: &FinishedJob) -> Option<String> {
    let summary = job.summary;
    let infeasible = match job.infeasibility_causes.iter().find_map(|cause| cause(&job.settings)) {
        Some(lacking) => ["has", "have"]
            .map(|verb| format!("{verb} no {lacking}, or no combination of units to be compared with (infeasible)")),
        None => ["its", "their"].map(|whose| {
            format!("cannot be compared with any combination of the units that span {whose} frontier (infeasible)")
        }),
    };
    let reasons = [
        (summary.infeasible, &infeasible[0][..], &infeasible[1][..]),
        (
            summary.unbounded,
            "has nothing to scale, or no limit to its improvement (unbounded)",
            "have nothing to scale, or no limit to their improvement (unbounded)",
        ),
        (summary.skipped, "was left out", "were left out"),
    ];
    let total: usize = reasons.iter().map(|reason| reason.0).sum();
    let given: Vec<_> = reasons.into_iter().filter(|reason| reason.0 > 0).collect();
    let clauses = given.iter().map(|&(many, singular, plural)| {
        let subject = if given.len() == 1 { agreeing(many, "it", "they").into() } else { count(many as u64) };
        format!("{subject} {}", agreeing(many, singular, plural))
    });
    (total > 0).then(|| format!("There is no score for {}: {}.", counted(total, job.noun()), listed(clauses, "and")))
}
