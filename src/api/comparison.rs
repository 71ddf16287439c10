//! `/v1/comparison`: jobs side by side, each judged against the first.

use axum::Json;
use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::Query;
use crate::analysis::{Frontier, Spec, Summary, rows_lacking};
use crate::dea::{Class, FrontierKind, Metrics, Status};
use crate::parts::declare::Ability;
use crate::problem::{Code, Problem};
use crate::quota::Allowance;
use crate::store::{Caller, Job, StoredResults};

const MOST_JOBS: usize = 16;
/// Two scores agree if they differ by no more than this: absolutely up to 1, relatively above it.
const SCORE_TOLERANCE: f64 = 1e-6;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(compare_jobs))
}

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
struct Compared {
    /// The ids of 2 to 16 jobs that have succeeded, separated by commas.
    #[param(example = "01a5c0de-7a3b-7c21-9f40-52b7d3e8a614,01a5c0de-9c10-7e55-8d02-6f1e4b7a90c3")]
    jobs: String,
}

/// Units are matched by row.
#[derive(Serialize, ToSchema)]
struct Comparison {
    /// Whether every job's frontier agrees with the first's.
    frontiers_agree: bool,
    /// Whether every job's scores agree with the first's; null unless all have scores.
    scores_agree: Option<bool>,
    /// The largest of the jobs' own.
    max_score_difference: Option<f64>,
    jobs: Vec<ComparedJob>,
}

#[derive(Serialize, ToSchema)]
struct ComparedJob {
    #[schema(format = Uuid)]
    id: String,
    spec: Spec,
    summary: Summary,
    metrics: Metrics,
    frontier: FrontierDifference,
    /// Null unless this job and the first have scores.
    scores: Option<ScoreDifference>,
}

/// A job's frontier against the first job's.
#[derive(Serialize, ToSchema)]
struct FrontierDifference {
    kind: FrontierKind,
    /// The two sets are equal; or a frame lies within a boundary; or two boundaries differ only in
    /// units that are not efficient, as those of the two orientations do.
    agrees: bool,
    /// Units in this frontier and not in the first job's.
    extra: usize,
    /// Units in the first job's frontier and not in this one.
    missing: usize,
}

/// A job's scores against the first job's.
#[derive(Default, Serialize, ToSchema)]
struct ScoreDifference {
    /// Units whose score differs by more than 1e-6, whose status differs, or that only one job has.
    differing: usize,
    /// The largest absolute difference, over the units that both scored.
    max_difference: f64,
    /// Where that is; null if there is no difference.
    max_difference_row: Option<u32>,
}

struct Score {
    row: u32,
    status: Status,
    value: Option<f64>,
    /// Whether the job has shown that the unit is on no frame.
    is_dominated: bool,
}

/// Compare jobs
///
/// Their metrics side by side, and whether their frontiers and scores agree with those of the first.
#[utoipa::path(
    get, path = "/v1/comparison", tag = "Results", params(Compared),
    responses((status = 200, description = "The comparison", body = Comparison), (status = 404), (status = 409)),
)]
async fn compare_jobs(
    State(app): State<App>,
    caller: Caller,
    allowance: Allowance,
    Query(compared): Query<Compared>,
) -> Result<Json<Comparison>, Problem> {
    let ids: Vec<_> = compared.jobs.split(',').map(str::trim).collect();
    if !(2..=MOST_JOBS).contains(&ids.len()) {
        let detail = format!("`jobs` must hold 2 to {MOST_JOBS} job ids, separated by commas.");
        return Err(Problem::field(Code::InvalidValue, "jobs", detail));
    }
    let mut found = Vec::new();
    for id in ids {
        found.push(app.job(&caller, id, &allowance).await?);
    }
    let first_frontier = app.store.frontier(&found[0], &allowance).await?;
    let first_scores = scores(&app, &found[0], &allowance).await?;
    let mut jobs = Vec::new();
    for job in found {
        let (frontier, scores) = if jobs.is_empty() {
            let frontier = FrontierDifference { kind: first_frontier.kind, agrees: true, extra: 0, missing: 0 };
            (frontier, first_scores.is_some().then(ScoreDifference::default))
        } else {
            let part = allowance.part();
            let (own_frontier, own_scores) = (app.store.frontier(&job, &part).await?, scores(&app, &job, &part).await?);
            let both = [first_scores.as_deref(), own_scores.as_deref()];
            let frontier = compare_frontiers([&first_frontier, &own_frontier], both.map(Option::unwrap_or_default));
            (frontier, both[0].zip(both[1]).map(|(first, own)| compare_scores(first, own)))
        };
        let metrics = app.jobs.metrics(&job).await?;
        let Job { id, spec, summary, .. } = job;
        jobs.push(ComparedJob { id, spec, summary: summary.unwrap_or_default(), metrics, frontier, scores });
    }
    let all_scores: Option<Vec<_>> = jobs.iter().map(|job| job.scores.as_ref()).collect();
    Ok(Json(Comparison {
        frontiers_agree: jobs.iter().all(|job| job.frontier.agrees),
        scores_agree: all_scores.as_ref().map(|all| all.iter().all(|scores| scores.differing == 0)),
        max_score_difference: all_scores.map(|all| all.iter().map(|scores| scores.max_difference).fold(0.0, f64::max)),
        jobs,
    }))
}

async fn scores(app: &App, job: &Job, allowance: &Allowance) -> Result<Option<Vec<Score>>, Problem> {
    fn collect(results: &StoredResults, is_plain: bool) -> Result<Vec<Score>, Problem> {
        let mut scores = Vec::with_capacity(results.all().len());
        results.visit(&results.all(), |record| {
            let is_dominated = is_plain && record.class.is_some_and(|class| class != Class::Efficient);
            scores.push(Score { row: record.row, status: record.status, value: record.score, is_dominated });
            Ok(())
        })?;
        Ok(scores)
    }
    if !job.has_records() {
        return Ok(None);
    }
    let units = job.summary.as_ref().map_or(0, |summary| summary.units);
    allowance.hold((units * size_of::<Score>()) as u64).await?;
    let reading = allowance.part();
    let results = app.store.results(job, &reading).await?;
    let is_plain = job.spec.model.unwrap_or_default().has(Ability::Radial) && job.spec.reference.is_none();
    reading.blocking(move || collect(&results, is_plain)).await.map(Some)
}

/// Of the first job and another. Scores are in row order, and empty for a job that has none.
fn compare_frontiers(frontiers: [&Frontier; 2], scores: [&[Score]; 2]) -> FrontierDifference {
    let rows = frontiers.map(|frontier| frontier.units.iter().map(|unit| unit.row).collect::<Vec<u32>>());
    let shared = rows[0].iter().filter(|row| rows[1].binary_search(row).is_ok()).count();
    let (missing, extra) = (rows[0].len() - shared, rows[1].len() - shared);
    let is_dominated = |side: usize, row: u32| {
        scores[side].binary_search_by_key(&row, |score| score.row).is_ok_and(|at| scores[side][at].is_dominated)
    };
    // The boundaries of the two orientations differ in their weakly efficient units.
    let are_boundaries = frontiers.iter().all(|frontier| frontier.kind == FrontierKind::Boundary);
    let agrees = (0..2).all(|side| {
        let lacking = rows_lacking((frontiers[1 - side].kind, &rows[1 - side]), (frontiers[side].kind, &rows[side]));
        lacking.into_iter().all(|row| are_boundaries && is_dominated(side, row))
    });
    FrontierDifference { kind: frontiers[1].kind, agrees, extra, missing }
}

/// Both are in row order.
fn compare_scores(first: &[Score], other: &[Score]) -> ScoreDifference {
    let mut difference = ScoreDifference::default();
    let mut others = other.iter().peekable();
    for ours in first {
        while others.next_if(|theirs| theirs.row < ours.row).is_some() {
            difference.differing += 1;
        }
        let agrees = others.next_if(|theirs| theirs.row == ours.row).is_some_and(|theirs| {
            let (Some(left), Some(right)) = (ours.value, theirs.value) else { return ours.status == theirs.status };
            let gap = (left - right).abs();
            if gap > difference.max_difference {
                (difference.max_difference, difference.max_difference_row) = (gap, Some(ours.row));
            }
            gap <= SCORE_TOLERANCE * left.abs().max(1.0)
        });
        difference.differing += usize::from(!agrees);
    }
    difference.differing += others.count();
    difference
}
