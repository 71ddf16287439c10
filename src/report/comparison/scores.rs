//! What a comparison keeps of a job's results.

use crate::dea::{Class, Status};
use crate::parts::comparisons::not_peers::NOT_PEERS;
use crate::parts::declare::Ability;
use crate::parts::evidence::{Attribute, FinishedJob};
use crate::parts::inference::bootstrap::CORRECTED;
use crate::problem::Problem;
use crate::wording::numbers::tied;

/// In row order.
pub struct Scores {
    pub entries: Vec<Score>,
    /// In step with the entries.
    pub names: Names,
    pub headline: Headline,
    pub has_windows: bool,
    /// Whether the job also has efficiencies that are corrected for bias.
    pub has_corrected: bool,
}

pub struct Score {
    pub row: u32,
    pub status: Status,
    /// Whether the job has shown that the unit is on no frame.
    pub is_dominated: bool,
    /// NaN if there is none, and likewise the headline.
    pub score: f64,
    pub headline: f64,
}

/// What a job ranks its units by: the efficiency, or the score of a model that has none.
#[derive(Clone)]
pub struct Headline {
    pub label: String,
    pub is_efficiency: bool,
    /// 1 if larger is better, and else -1.
    sign: f64,
}

/// The id, the period and the window of each of some results, end to end. A part is empty where there is none.
#[derive(Default)]
pub struct Names {
    text: String,
    /// Where each result's parts start, and their lengths.
    spans: Vec<(usize, [u32; 3])>,
}

impl Scores {
    pub fn of(job: &FinishedJob) -> Result<Self, Problem> {
        let (headline, times) = (Attribute::headline(job), Attribute::times(job));
        let is_plain = job.model.abilities.contains(&Ability::Radial)
            && !job.has_reference
            && !job.settings.asks_for(NOT_PEERS.name());
        let (mut entries, mut names) = (Vec::with_capacity(job.records.count()), Names::default());
        job.each_record(|record| {
            let [period, window] =
                [0, 1].map(|at| times.get(at).and_then(|time| time.text(record)).unwrap_or_default());
            names.push([&record.id, period, window]);
            entries.push(Score {
                row: record.row,
                status: record.status,
                is_dominated: is_plain && record.class.is_some_and(|class| class != Class::Efficient),
                score: record.score.unwrap_or(f64::NAN),
                headline: headline.number(record).unwrap_or(f64::NAN),
            });
        })?;
        let (sign, is_efficiency) = (headline.merit(1.0), headline.name == "efficiency");
        Ok(Self {
            entries,
            names,
            headline: Headline { label: headline.label, is_efficiency, sign },
            has_windows: times.len() > 1,
            has_corrected: Attribute::field(job, CORRECTED).is_some(),
        })
    }

    /// The place of one of a row's entries.
    pub fn place_of_row(&self, row: u32) -> Option<usize> {
        self.entries.binary_search_by_key(&row, |score| score.row).ok()
    }
}

impl Headline {
    /// A value on the scale where larger is better, and where equal scores tie.
    pub fn merit(&self, value: f64) -> f64 {
        self.sign * tied(value) + 0.0
    }

    /// Whether the values of the two can be set against each other.
    pub fn is_like(&self, other: &Self) -> bool {
        self.is_efficiency && other.is_efficiency || self.label == other.label
    }
}

impl Names {
    pub fn push(&mut self, parts: [&str; 3]) {
        self.spans.push((self.text.len(), parts.map(|part| part.len() as u32)));
        self.text.extend(parts);
    }

    pub fn get(&self, place: usize) -> [&str; 3] {
        let (mut end, lengths) = self.spans[place];
        lengths.map(|length| {
            end += length as usize;
            &self.text[end - length as usize..end]
        })
    }

    pub fn bytes(&self) -> usize {
        self.text.capacity() + self.spans.capacity() * size_of::<(usize, [u32; 3])>()
    }

    pub fn count(&self) -> usize {
        self.spans.len()
    }
}
