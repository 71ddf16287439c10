//! A job's scores under their rows and names, and the pairing of two jobs' scores by either.

use crate::dea::{Class, Status};
use crate::parts::comparisons::not_peers::NOT_PEERS;
use crate::parts::declare::Ability;
use crate::parts::evidence::Attribute;
use crate::parts::evidence::FinishedJob;
use crate::problem::Problem;

/// In row order.
pub struct Scores {
    pub entries: Vec<Score>,
    /// Each one's id, period and window, end to end.
    names: String,
    has_windows: bool,
    pub label: String,
    /// 1 if a larger headline is better, and else -1.
    pub sign: f64,
}

pub struct Score {
    pub row: u32,
    pub status: Status,
    /// Whether the job has shown that the unit is on no frame.
    pub is_dominated: bool,
    /// NaN if there is none, and likewise the headline.
    pub score: f64,
    pub headline: f64,
    name_start: usize,
    name_lengths: [u32; 3],
}

impl Scores {
    pub fn of(job: &FinishedJob) -> Result<Self, Problem> {
        let (headline, times) = (Attribute::headline(job), Attribute::times(job));
        let is_plain = job.model.abilities.contains(&Ability::Radial)
            && !job.has_reference
            && !job.settings.asks_for(NOT_PEERS.name());
        let (mut entries, mut names) = (Vec::with_capacity(job.records.count()), String::new());
        job.each_record(|record| {
            let [period, window] =
                [0, 1].map(|at| times.get(at).and_then(|time| time.text(record)).unwrap_or_default());
            let parts = [&*record.id, period, window];
            entries.push(Score {
                row: record.row,
                status: record.status,
                is_dominated: is_plain && record.class.is_some_and(|class| class != Class::Efficient),
                score: record.score.unwrap_or(f64::NAN),
                headline: headline.number(record).unwrap_or(f64::NAN),
                name_start: names.len(),
                name_lengths: parts.map(|part| part.len() as u32),
            });
            names.extend(parts);
        })?;
        let has_windows = times.len() > 1;
        Ok(Self { entries, names, has_windows, sign: headline.merit(1.0), label: headline.label })
    }

    /// The id, the period and the window, empty where there is none.
    pub fn name(&self, score: &Score) -> [&str; 3] {
        let mut end = score.name_start;
        score.name_lengths.map(|length| {
            end += length as usize;
            &self.names[end - length as usize..end]
        })
    }

    pub fn at_row(&self, row: u32) -> Option<&Score> {
        self.entries.binary_search_by_key(&row, |score| score.row).ok().map(|at| &self.entries[at])
    }
}

pub type Pair<'a> = [&'a Score; 2];

pub fn pairs_by_row(both: [&Scores; 2]) -> Vec<Pair<'_>> {
    pairs(both, |_, score| score.row, |_, _| true)
}

/// A name that several rows share is matched in order, and only if both jobs have it equally often.
pub fn pairs_by_name(both: [&Scores; 2], has_periods: bool) -> Vec<Pair<'_>> {
    let is_used = [true, has_periods, both.iter().all(|scores| scores.has_windows)];
    let key = |side: usize, score: &Score| {
        let name = both[side].name(score);
        [0, 1, 2].map(|part| if is_used[part] { name[part] } else { "" })
    };
    pairs(both, key, |one, other| one == other)
}

/// Pairs off the runs of equal keys whose two lengths pass `can_pair`.
fn pairs<K: Ord>(
    both: [&Scores; 2],
    key: impl Fn(usize, &Score) -> K,
    can_pair: fn(usize, usize) -> bool,
) -> Vec<Pair<'_>> {
    let sorted = [0, 1].map(|side| {
        let mut scores: Vec<&Score> = both[side].entries.iter().collect();
        scores.sort_by_key(|score| key(side, score));
        scores
    });
    let key = &key;
    let runs = |side: usize| sorted[side].chunk_by(move |one, next| key(side, one) == key(side, next));
    let (mut pairs, mut others) = (Vec::new(), runs(1).peekable());
    for ours in runs(0) {
        while others.next_if(|theirs| key(1, theirs[0]) < key(0, ours[0])).is_some() {}
        let theirs = others.next_if(|theirs| key(1, theirs[0]) == key(0, ours[0])).unwrap_or_default();
        if can_pair(ours.len(), theirs.len()) {
            pairs.extend(ours.iter().zip(theirs).map(|(&one, &other)| [one, other]));
        }
    }
    pairs
}
