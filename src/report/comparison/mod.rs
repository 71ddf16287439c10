//! One job's frontier and scores against another's.
//!
//! Two jobs on one dataset are matched by row. On two datasets they are matched by name, with the period and
//! the window where both have them, unless the units have no names or none in common.

mod correlation;
mod matching;

use std::collections::{HashMap, HashSet};

use serde::Serialize;
use utoipa::ToSchema;

use crate::analysis::{Frontier, Spec, rows_lacking};
use crate::dea::FrontierKind;
use crate::wording::numbers::tied;
use crate::wording::shortened;
use correlation::rank_correlation;
pub use matching::Scores;
use matching::{Pair, pairs_by_name, pairs_by_row};

/// Two scores agree if they differ by no more than this: absolutely up to 1, relatively above it.
const SCORE_TOLERANCE: f64 = 1e-6;
/// As many points as a scatter can show apart.
const MAX_SCATTER_POINTS: usize = 1000;
/// Those points, in memory and as JSON.
pub const SCATTER_BYTES: u64 = 400 * MAX_SCATTER_POINTS as u64;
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
    let shown = scored.iter().step_by(scored.len().div_ceil(MAX_SCATTER_POINTS).max(1)).filter(|_| wants_points);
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
