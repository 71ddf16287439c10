//! Which result of one job is which of another.
//!
//! Jobs on one dataset are matched by row. Across datasets, units that have names are matched by name alone, since
//! two files seldom keep one order. Only units with no names are still matched by row there.

use std::collections::HashMap;

use serde::Serialize;
use sha2::{Digest, Sha256};
use utoipa::ToSchema;

use super::scores::Scores;
use crate::analysis::Spec;
use crate::parts::comparisons::Pooling;
use crate::table::fold;

/// How a job's units were paired with the first job's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum MatchedBy {
    Row,
    Name,
}

/// Numbers the units of some jobs from 0, so that results which match get the same number.
pub struct Register {
    pub matched_by: MatchedBy,
    /// A period or a window tells results apart only if every job has one.
    pub has_periods: bool,
    pub has_windows: bool,
    numbers: HashMap<Key, u32>,
}

/// A digest of what tells a unit from the others, so that long names are not held a second time.
type Key = [u8; 16];

impl Register {
    pub fn new(specs: &[&Spec]) -> Self {
        let is_one_dataset = specs.iter().all(|spec| spec.dataset == specs[0].dataset);
        let has_names = specs.iter().any(|spec| spec.id.is_some());
        let has_windows = |spec: &&Spec| matches!(Pooling::of(&spec.settings()), Pooling::Runs(width) if width > 1);
        Self {
            matched_by: if is_one_dataset || !has_names { MatchedBy::Row } else { MatchedBy::Name },
            has_periods: specs.iter().all(|spec| spec.period.is_some()),
            has_windows: specs.iter().all(has_windows),
            numbers: HashMap::new(),
        }
    }

    /// The units that it has met.
    pub fn count(&self) -> usize {
        self.numbers.len()
    }

    /// The place and the number of each of a job's entries. Unless all the jobs have windows, a row keeps only its first.
    pub fn enter(&mut self, spec: &Spec, scores: &Scores) -> Vec<(u32, u32)> {
        let entries = &scores.entries;
        let is_used = |&place: &usize| self.has_windows || place == 0 || entries[place].row != entries[place - 1].row;
        let places: Vec<usize> = (0..entries.len()).filter(is_used).collect();
        let name = |place: usize| {
            let [id, period, window] = scores.names.get(place);
            [id, if self.has_periods { period } else { "" }, if self.has_windows { window } else { "" }]
        };
        let keys = self.keys(spec, places.len(), |at| (entries[places[at]].row, name(places[at])));
        places.into_iter().zip(keys).map(|(place, key)| (place as u32, self.number(key))).collect()
    }

    /// The number of each unit of a job's frontier, given the row, the name and the period of each.
    pub fn enter_frontier(&mut self, spec: &Spec, units: &[(u32, &str, &str)]) -> Vec<u32> {
        let keys = self.keys(spec, units.len(), |at| (units[at].0, [units[at].1, units[at].2, ""]));
        keys.into_iter().map(|key| self.number(key)).collect()
    }

    /// `result` gives the row of each of a job's results, and its id, period and window.
    fn keys<'a>(&self, spec: &Spec, count: usize, result: impl Fn(usize) -> (u32, [&'a str; 3])) -> Vec<Key> {
        let by_row = |(row, [_, _, window]): (u32, [&str; 3])| digest([&row.to_le_bytes()[..], window.as_bytes()]);
        match self.matched_by == MatchedBy::Name && spec.id.is_some() {
            true => keys_by_name(count, |at| result(at).1),
            false => (0..count).map(result).map(by_row).collect(),
        }
    }

    fn number(&mut self, key: Key) -> u32 {
        let next = self.numbers.len() as u32;
        *self.numbers.entry(key).or_insert(next)
    }
}

/// Letter case and outer spaces do not count, unless they are all that tells two of the job's own units apart. A name that
/// several rows share is matched in order, and only in jobs that have it equally often.
fn keys_by_name<'a>(count: usize, name: impl Fn(usize) -> [&'a str; 3]) -> Vec<Key> {
    let mut names: Vec<Key> = (0..count).map(|at| digest(name(at).map(fold))).collect();
    for namesakes in by_key(&names).chunk_by(|one, next| one.0 == next.0) {
        if namesakes.iter().any(|&(_, at)| name(at) != name(namesakes[0].1)) {
            namesakes.iter().for_each(|&(_, at)| names[at] = digest(name(at)));
        }
    }
    for repeats in by_key(&names).chunk_by(|one, next| one.0 == next.0) {
        for (place, &(key, at)) in repeats.iter().enumerate() {
            names[at] = digest([&key[..], &place.to_le_bytes(), &repeats.len().to_le_bytes()]);
        }
    }
    names
}

/// Each key with its place, in ascending order of both.
fn by_key(keys: &[Key]) -> Vec<(Key, usize)> {
    let mut sorted: Vec<(Key, usize)> = keys.iter().copied().zip(0..).collect();
    sorted.sort_unstable();
    sorted
}

fn digest(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Key {
    // No text holds the byte 255, so it shows where each part ends.
    let hash = parts.into_iter().fold(Sha256::new(), |hash, part| hash.chain_update(part).chain_update([255]));
    *hash.finalize().first_chunk().expect("a SHA-256 has 32 bytes")
}
