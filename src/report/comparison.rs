//! One job's frontier and scores against another's.
//!
//! Two jobs on one dataset are matched by row. On two datasets they are matched by name, with the period and
//! the window where both have them, unless the units have no names or none in common.

use std::collections::{HashMap, HashSet};

use serde::Serialize;
use utoipa::ToSchema;

use super::attribute::{Attribute, text_of};
use super::correlation::rank_correlation;
use super::job::FinishedJob;
use super::numbers::tied;
use crate::analysis::{Frontier, Spec, rows_lacking};
use crate::dea::{Class, FrontierKind, Status};
use crate::parts::declare::Ability;
use crate::problem::Problem;
use crate::wording::shortened;

/// Two scores agree if they differ by no more than this: absolutely up to 1, relatively above it.
const SCORE_TOLERANCE: f64 = 1e-6;
/// As many points as a scatter can show apart.
const MOST_POINTS: usize = 1000;
/// Those points, in memory and as JSON.
pub const SCATTER_BYTES: u64 = 400 * MOST_POINTS as u64;
/// A score with the label of its period, its place among the pairs, and its ranks.
pub const BYTES_PER_SCORE: u64 = 96;

/// How a job's units were paired with the first job's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum MatchedBy {
    Row,
    Name,
}

/// A job against the first job.
#[derive(Serialize, ToSchema)]
pub struct Difference {
    pub frontier: FrontierDifference,
    /// Null unless this job and the first have scores.
    pub scores: Option<ScoreDifference>,
    pub matched_by: MatchedBy,
}

/// A job's frontier against the first job's.
#[derive(Serialize, ToSchema)]
pub struct FrontierDifference {
    kind: FrontierKind,
    /// The two sets are equal; or a frame lies within a boundary; or two boundaries differ only in
    /// units that are not efficient, as those of the two orientations do.
    pub agrees: bool,
    /// Units in this frontier and not in the first job's.
    extra: usize,
    /// Units in the first job's frontier and not in this one.
    missing: usize,
}

/// A job's scores against the first job's.
#[derive(Default, Serialize, ToSchema)]
pub struct ScoreDifference {
    /// Units whose score differs by more than 1e-6, whose status differs, or that only one job has.
    pub differing: usize,
    /// The largest absolute difference, over the units that both scored.
    pub max_difference: f64,
    /// The first job's row where that is; null if there is no difference.
    max_difference_row: Option<u32>,
    /// Units that both scored.
    matched: usize,
    /// Spearman's, over those units, each job's ranked from best to worst. Null if all of one job's tie.
    rank_correlation: Option<f64>,
    scatter: Scatter,
}

/// The first job's efficiency across and this job's up, or the score of a model that has no efficiency.
#[derive(Default, Serialize, ToSchema)]
struct Scatter {
    x_label: String,
    y_label: String,
    /// At most 1,000, evenly spread over the first job's ranking. None for the first job itself.
    points: Vec<ScatterPoint>,
}

#[derive(Serialize, ToSchema)]
struct ScatterPoint {
    id: String,
    period: Option<String>,
    x: f64,
    y: f64,
}

/// What a comparison needs of one job.
pub struct Side {
    pub spec: Spec,
    pub frontier: Frontier,
    pub scores: Option<Scores>,
}

/// In row order.
pub struct Scores {
    entries: Vec<Score>,
    /// Each one's id, period and window, end to end.
    names: String,
    has_windows: bool,
    label: String,
    /// 1 if a larger headline is better, and else -1.
    sign: f64,
}

struct Score {
    row: u32,
    status: Status,
    /// Whether the job has shown that the unit is on no frame.
    is_dominated: bool,
    /// NaN if there is none, and likewise the headline.
    score: f64,
    headline: f64,
    name_start: usize,
    name_lengths: [u32; 3],
}

impl Scores {
    pub fn of(job: &FinishedJob) -> Result<Self, Problem> {
        let (headline, layout) = (Attribute::headline(job), job.layout());
        let is_plain = job.spec.model.unwrap_or_default().has(Ability::Radial) && job.spec.reference.is_none();
        let (mut entries, mut names) = (Vec::with_capacity(job.records.count()), String::new());
        job.each_record(|record| {
            let [period, window] = ["period", "window"].map(|field| text_of(layout, record, field).unwrap_or_default());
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
        let has_windows = Attribute::field(job, "window").is_some();
        Ok(Self { entries, names, has_windows, sign: headline.merit(1.0), label: headline.label })
    }

    /// The id, the period and the window, empty where there is none.
    fn name(&self, score: &Score) -> [&str; 3] {
        let mut end = score.name_start;
        score.name_lengths.map(|length| {
            end += length as usize;
            &self.names[end - length as usize..end]
        })
    }

    fn at_row(&self, row: u32) -> Option<&Score> {
        self.entries.binary_search_by_key(&row, |score| score.row).ok().map(|at| &self.entries[at])
    }
}

impl Side {
    /// How this job differs from `first`, which may be itself.
    pub fn against(&self, first: &Self) -> Difference {
        let (sides, both) = ([first, self], first.scores.as_ref().zip(self.scores.as_ref()).map(<[_; 2]>::from));
        let has_periods = sides.iter().all(|side| side.spec.period.is_some());
        let may_use_names = first.spec.dataset != self.spec.dataset && sides.iter().all(|side| side.spec.id.is_some());
        let named = both.filter(|_| may_use_names).map(|both| pairs_by_name(both, has_periods));
        let matched_by = match &named {
            Some(pairs) if !pairs.is_empty() => MatchedBy::Name,
            None if may_use_names && frontiers_share_a_name(sides) => MatchedBy::Name,
            _ => MatchedBy::Row,
        };
        let scores = both.map(|both| {
            let pairs = named.filter(|pairs| !pairs.is_empty()).unwrap_or_else(|| pairs_by_row(both));
            compare_scores(both, &pairs, !std::ptr::eq(first, self))
        });
        Difference { frontier: compare_frontiers(sides, matched_by, has_periods && both.is_some()), scores, matched_by }
    }
}

fn frontiers_share_a_name([first, other]: [&Side; 2]) -> bool {
    let names: HashSet<&str> = first.frontier.units.iter().map(|unit| &*unit.id).collect();
    other.frontier.units.iter().any(|unit| names.contains(&*unit.id))
}

type Pair<'a> = [&'a Score; 2];

fn pairs_by_row(both: [&Scores; 2]) -> Vec<Pair<'_>> {
    pairs(both, |_, score| score.row, |_, _| true)
}

/// A name that several rows share is matched in order, and only if both jobs have it equally often.
fn pairs_by_name(both: [&Scores; 2], has_periods: bool) -> Vec<Pair<'_>> {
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

fn compare_scores(both: [&Scores; 2], pairs: &[Pair], wants_points: bool) -> ScoreDifference {
    let unpaired = both[0].entries.len() + both[1].entries.len() - 2 * pairs.len();
    let mut difference = ScoreDifference { differing: unpaired, ..ScoreDifference::default() };
    for [ours, theirs] in pairs {
        let gap = (ours.score - theirs.score).abs();
        if gap > difference.max_difference {
            (difference.max_difference, difference.max_difference_row) = (gap, Some(ours.row));
        }
        let is_near = gap <= SCORE_TOLERANCE * ours.score.abs().max(1.0);
        difference.differing += usize::from(!if gap.is_nan() { ours.status == theirs.status } else { is_near });
    }

    let mut scored: Vec<&Pair> = pairs.iter().filter(|pair| pair.iter().all(|it| !it.headline.is_nan())).collect();
    let merits = |side: usize| scored.iter().map(|pair| both[side].sign * tied(pair[side].headline)).collect();
    let rank_correlation = rank_correlation(merits(0), merits(1));
    scored.sort_by(|one, other| one[0].headline.total_cmp(&other[0].headline));
    let point = |[ours, theirs]: &&Pair| {
        let [id, period, _] = both[0].name(ours);
        let period = (!period.is_empty()).then(|| period.into());
        ScatterPoint { id: shortened(id), period, x: ours.headline, y: theirs.headline }
    };
    let shown = scored.iter().step_by(scored.len().div_ceil(MOST_POINTS).max(1)).filter(|_| wants_points);
    let [x_label, y_label] = both.map(|scores| scores.label.clone());
    let scatter = Scatter { x_label, y_label, points: shown.map(point).collect() };
    ScoreDifference { matched: scored.len(), rank_correlation, scatter, ..difference }
}

fn compare_frontiers(sides: [&Side; 2], matched_by: MatchedBy, has_periods: bool) -> FrontierDifference {
    // Matched units get the same number on both sides.
    let mut numbers = HashMap::new();
    let marked = sides.map(|side| {
        let mut repeats = HashMap::<_, u32>::new();
        let mut marked = Vec::with_capacity(side.frontier.units.len());
        for unit in &side.frontier.units {
            let score = side.scores.as_ref().and_then(|scores| Some((scores, scores.at_row(unit.row)?)));
            let number = if matched_by == MatchedBy::Name {
                let name = (&*unit.id, score.filter(|_| has_periods).map(|(scores, score)| scores.name(score)[1]));
                let (repeat, next) = (repeats.entry(name).or_default(), numbers.len() as u32);
                *repeat += 1;
                *numbers.entry((name, *repeat)).or_insert(next)
            } else {
                unit.row
            };
            marked.push((number, score.is_some_and(|(_, score)| score.is_dominated)));
        }
        marked.sort_unstable();
        marked
    });
    let units = marked.each_ref().map(|marked| marked.iter().map(|&(number, _)| number).collect::<Vec<u32>>());
    let shared = units[0].iter().filter(|unit| units[1].binary_search(unit).is_ok()).count();
    let kinds = sides.map(|side| side.frontier.kind);
    // The boundaries of the two orientations differ in their weakly efficient units.
    let are_boundaries = kinds == [FrontierKind::Boundary; 2];
    let agrees = (0..2).all(|side| {
        let lacking = rows_lacking((kinds[1 - side], &units[1 - side]), (kinds[side], &units[side]));
        lacking.into_iter().all(|unit| are_boundaries && marked[side].binary_search(&(unit, true)).is_ok())
    });
    FrontierDifference { kind: kinds[1], agrees, extra: units[1].len() - shared, missing: units[0].len() - shared }
}
