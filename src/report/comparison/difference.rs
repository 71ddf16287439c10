//! One job's frontier and scores against another's.

use serde::Serialize;
use utoipa::ToSchema;

use super::correlation::Ranking;
use super::matching::{MatchedBy, Register};
use super::scores::{Score, Scores};
use crate::analysis::{Frontier, Spec, rows_lacking};
use crate::dea::FrontierKind;
use crate::wording::shortened;

/// Two scores agree if they differ by no more than this: absolutely up to 1, relatively above it.
const SCORE_TOLERANCE: f64 = 1e-6;
/// As many points as a scatter can show apart.
const MAX_SCATTER_POINTS: usize = 1000;
/// Those points, in memory and as JSON.
pub const SCATTER_BYTES: u64 = 400 * MAX_SCATTER_POINTS as u64;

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
    /// What the next three fields compare.
    compared: Compared,
    /// Units whose value differs by more than 1e-6, whose status differs, or that only one job has.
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

/// Two models or orientations put their scores on different scales, such as θ and φ = 1/θ. If both have an efficiency,
/// that is compared.
#[derive(Clone, Copy, Default, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = ComparedValue)]
enum Compared {
    #[default]
    Score,
    Efficiency,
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

/// The places of two matching results, in the first job and in the other.
type Pair = [usize; 2];

impl Side {
    /// How this job differs from `first`, which may be itself.
    pub fn against(&self, first: &Self) -> Difference {
        let (sides, both) = ([first, self], first.scores.as_ref().zip(self.scores.as_ref()).map(<[_; 2]>::from));
        let register = || Register::new(&sides.map(|side| &side.spec));
        let scores = both.map(|both| {
            let is_one_scale = (first.spec.model, first.spec.orientation) == (self.spec.model, self.spec.orientation);
            let by_efficiency = !is_one_scale && both.iter().all(|scores| scores.headline.is_efficiency);
            let compared = if by_efficiency { Compared::Efficiency } else { Compared::Score };
            let (pairs, unpaired) = pairs(register(), sides, both);
            let difference = ScoreDifference { differing: unpaired, compared, ..ScoreDifference::default() };
            difference.with_gaps(both, &pairs).with_ranks(both, pairs, !std::ptr::eq(first, self))
        });
        Difference { frontier: compare_frontiers(register(), sides), scores, matched_by: register().matched_by }
    }
}

/// In the first job's order, with the number of results that only one job has.
fn pairs(mut register: Register, sides: [&Side; 2], both: [&Scores; 2]) -> (Vec<Pair>, usize) {
    let [ours, theirs] = [0, 1].map(|side| register.enter(&sides[side].spec, both[side]));
    // The first job's units are numbered in its own order.
    let pair = |&(place, unit): &(u32, u32)| Some([ours.get(unit as usize)?.0 as usize, place as usize]);
    let mut pairs: Vec<Pair> = theirs.iter().filter_map(pair).collect();
    pairs.sort_unstable();
    let unpaired = both[0].entries.len() + both[1].entries.len() - 2 * pairs.len();
    (pairs, unpaired)
}

impl ScoreDifference {
    fn with_gaps(mut self, both: [&Scores; 2], pairs: &[Pair]) -> Self {
        let value = |score: &Score| match self.compared {
            Compared::Score => score.score,
            Compared::Efficiency => score.headline,
        };
        for pair in pairs {
            let [ours, theirs] = [0, 1].map(|side| &both[side].entries[pair[side]]);
            let gap = (value(ours) - value(theirs)).abs();
            if gap > self.max_difference {
                (self.max_difference, self.max_difference_row) = (gap, Some(ours.row));
            }
            let is_near = gap <= SCORE_TOLERANCE * value(ours).abs().max(1.0);
            self.differing += usize::from(!if gap.is_nan() { ours.status == theirs.status } else { is_near });
        }
        self
    }

    fn with_ranks(self, both: [&Scores; 2], mut pairs: Vec<Pair>, wants_points: bool) -> Self {
        let headline = |pair: &Pair, side: usize| both[side].entries[pair[side]].headline;
        pairs.retain(|pair| !(headline(pair, 0).is_nan() || headline(pair, 1).is_nan()));
        let [ours, theirs] = [0, 1].map(|side| {
            Ranking::new(pairs.iter().map(|pair| both[side].headline.merit(headline(pair, side))).collect())
        });
        pairs.sort_by(|one, other| headline(one, 0).total_cmp(&headline(other, 0)));
        let point = |pair: &Pair| {
            let [id, period, _] = both[0].names.get(pair[0]);
            let period = (!period.is_empty()).then(|| period.into());
            ScatterPoint { id: shortened(id), period, x: headline(pair, 0), y: headline(pair, 1) }
        };
        let shown = pairs.iter().step_by(pairs.len().div_ceil(MAX_SCATTER_POINTS).max(1)).filter(|_| wants_points);
        let [x_label, y_label] = both.map(|scores| scores.headline.label.clone());
        let scatter = Scatter { x_label, y_label, points: shown.map(point).collect() };
        Self { matched: pairs.len(), rank_correlation: ours.correlation(&theirs), scatter, ..self }
    }
}

fn compare_frontiers(mut register: Register, sides: [&Side; 2]) -> FrontierDifference {
    // A frontier knows its units' periods only through their scores.
    let has_periods = register.has_periods && sides.iter().all(|side| side.scores.is_some());
    let marked = sides.map(|side| {
        let result = |row| side.scores.as_ref().and_then(|scores| Some((scores, scores.place_of_row(row)?)));
        let period = |row| result(row).filter(|_| has_periods).map_or("", |(scores, at)| scores.names.get(at)[1]);
        let is_dominated = |row| result(row).is_some_and(|(scores, at)| scores.entries[at].is_dominated);
        let units: Vec<_> = side.frontier.units.iter().map(|unit| (unit.row, &*unit.id, period(unit.row))).collect();
        let numbers = register.enter_frontier(&side.spec, &units);
        let mut marked: Vec<(u32, bool)> =
            numbers.into_iter().zip(units.iter().map(|unit| is_dominated(unit.0))).collect();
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
