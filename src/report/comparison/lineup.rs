//! The units of several jobs, lined up. A job is added and let go before the next is read, so only its numbers stay.

use super::correlation::Ranking;
use super::matching::{MatchedBy, Register};
use super::scores::{Headline, Names, Scores};
use crate::analysis::Spec;
use crate::wording::{agreeing, listed};

pub struct Lineup {
    pub(super) register: Register,
    /// By unit, as the first job that has it writes them. Empty unless `keeps_names`.
    pub(super) names: Names,
    keeps_names: bool,
    pub(super) jobs: Vec<LinedUp>,
}

#[derive(Default)]
pub(super) struct LinedUp {
    /// `None` for a job that has only a frontier.
    pub headline: Option<Headline>,
    /// By unit, as far as the units were known when the job was added. NaN is none.
    values: Vec<f64>,
    has_names: bool,
    has_corrected: bool,
    has_lost_windows: bool,
    /// Its results whose unit an earlier job has too.
    known: usize,
}

impl LinedUp {
    pub fn value(&self, unit: usize) -> Option<f64> {
        self.values.get(unit).copied().filter(|value| !value.is_nan())
    }

    /// The same, on the scale where larger is better.
    pub fn merit(&self, unit: usize) -> Option<f64> {
        Some(self.headline.as_ref()?.merit(self.value(unit)?))
    }
}

impl Lineup {
    /// For the jobs that will be added, in their order. A table of their units needs it to keep their names.
    pub fn new(specs: &[&Spec], keeps_names: bool) -> Self {
        Self { register: Register::new(specs), names: Names::default(), keeps_names, jobs: Vec::new() }
    }

    pub fn add(&mut self, spec: &Spec, scores: Option<&Scores>) {
        let Some(scores) = scores else { return self.jobs.push(LinedUp::default()) };
        let units_before = self.register.count();
        let entered = self.register.enter(spec, scores);
        let mut values = vec![f64::NAN; self.register.count()];
        for &(place, unit) in &entered {
            values[unit as usize] = scores.entries[place as usize].headline;
            if self.keeps_names && unit as usize == self.names.count() {
                self.names.push(scores.names.get(place as usize));
            }
        }
        self.jobs.push(LinedUp {
            headline: Some(scores.headline.clone()),
            values,
            has_names: spec.id.is_some(),
            has_corrected: scores.has_corrected,
            has_lost_windows: scores.has_windows && entered.len() < scores.entries.len(),
            known: entered.len() - (self.register.count() - units_before),
        });
    }

    /// The memory that it takes, with the ranks that are made of it.
    pub fn bytes(&self) -> u64 {
        const BYTES_PER_UNIT: usize = 96;
        const BYTES_PER_VALUE: usize = 24;
        let numbers = self.register.count() * (BYTES_PER_UNIT + BYTES_PER_VALUE * self.jobs.len());
        (numbers + self.names.bytes()) as u64
    }

    /// Spearman's, for each pair of jobs over the units that both scored.
    pub fn rank_correlations(&self) -> Vec<Vec<Option<f64>>> {
        let ranking = |job: &LinedUp| {
            Ranking::new((0..job.values.len()).map(|unit| job.merit(unit).unwrap_or(f64::NAN)).collect())
        };
        let rankings: Vec<Ranking> = self.jobs.iter().map(ranking).collect();
        let mut matrix = vec![vec![None; rankings.len()]; rankings.len()];
        for (one, other) in (0..rankings.len()).flat_map(|one| (0..=one).map(move |other| (one, other))) {
            let correlation = rankings[one].correlation(&rankings[other]);
            (matrix[one][other], matrix[other][one]) = (correlation, correlation);
        }
        matrix
    }

    /// Whether all the jobs' values are of one kind, so that a unit has a best and a mean.
    pub(super) fn is_of_one_kind(&self) -> bool {
        let headlines: Vec<&Headline> = self.jobs.iter().filter_map(|job| job.headline.as_ref()).collect();
        headlines.iter().all(|headline| headline.is_like(headlines[0]))
    }

    /// What a reader must know of how the jobs were compared, in sentences that name them by their places from 1.
    pub fn notes(&self) -> Vec<String> {
        let about = |is_meant: &dyn Fn(usize, &LinedUp) -> bool, sentence: &str| {
            let scored = self.jobs.iter().enumerate().filter(|(_, job)| job.headline.is_some());
            let places: Vec<usize> = scored.filter(|&(at, job)| is_meant(at, job)).map(|(at, _)| at + 1).collect();
            let jobs = format!("{} {}", agreeing(places.len(), "job", "jobs"), listed(&places, "and"));
            (!places.is_empty()).then(|| sentence.replace("{jobs}", &jobs))
        };
        let is_by_name = self.register.matched_by == MatchedBy::Name;
        let follows_names = |at: usize| self.jobs[..at].iter().any(|job| job.has_names);
        let notes = [
            about(
                &|_, job| job.has_corrected,
                "For {jobs}, the comparison uses the efficiencies as measured, and not those that the bootstrap corrected.",
            ),
            about(
                &|_, job| job.has_lost_windows,
                "For {jobs}, the comparison uses one window of each row: the earliest that holds it.",
            ),
            about(
                &|_, job| is_by_name && !job.has_names,
                "The units of {jobs} have no names, so they are not matched with named units of other data.",
            ),
            about(
                &|at, job| is_by_name && job.has_names && job.known == 0 && follows_names(at),
                "No unit of {jobs} matches one of an earlier job by name, and in a panel by period. Named units are never paired by row.",
            ),
            (!self.is_of_one_kind())
                .then(|| "The jobs' scores are of different kinds, so only their ranks can be compared.".into()),
        ];
        notes.into_iter().flatten().collect()
    }
}
