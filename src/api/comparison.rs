//! `/v1/comparison`: jobs side by side, each judged against the first.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::Query;
use super::finished::Finished;
use crate::analysis::Spec;
use crate::dea::Metrics;
use crate::problem::{Code, Problem};
use crate::quota::Allowance;
use crate::record::Summary;
use crate::report::comparison::{BYTES_PER_SCORE, Difference, SCATTER_BYTES, Scores, Side};
use crate::store::{Caller, Job};

const MAX_COMPARED_JOBS: usize = 16;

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

/// Units are matched by row within one dataset, and across two by name and period.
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
    #[serde(flatten)]
    #[schema(inline)]
    difference: Difference,
}

/// Compare jobs
///
/// Their metrics side by side, whether their frontiers and scores agree with those of the first, and how alike
/// their rankings are.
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
    if !(2..=MAX_COMPARED_JOBS).contains(&ids.len()) {
        let detail = format!("`jobs` must hold 2 to {MAX_COMPARED_JOBS} job ids, separated by commas.");
        return Err(Problem::field(Code::InvalidValue, "jobs", detail));
    }
    let mut found = Vec::new();
    for id in ids {
        found.push(app.job(&caller, id, &allowance).await?);
    }
    allowance.hold(found.len() as u64 * SCATTER_BYTES).await?;
    let first = Arc::new(side(&app, &found[0], &allowance).await?);
    let mut jobs = Vec::new();
    for job in found {
        let (part, first) = (allowance.part(), first.clone());
        let own = if jobs.is_empty() { first.clone() } else { Arc::new(side(&app, &job, &part).await?) };
        let difference = part.blocking(move || Ok(own.against(&first))).await?;
        let metrics = app.jobs.metrics(&job).await?;
        let Job { id, spec, summary, .. } = job;
        jobs.push(ComparedJob { id, spec, summary: summary.unwrap_or_default(), metrics, difference });
    }
    let all_scores: Option<Vec<_>> = jobs.iter().map(|job| job.difference.scores.as_ref()).collect();
    Ok(Json(Comparison {
        frontiers_agree: jobs.iter().all(|job| job.difference.frontier.agrees),
        scores_agree: all_scores.as_ref().map(|all| all.iter().all(|scores| scores.differing == 0)),
        max_score_difference: all_scores.map(|all| all.iter().map(|scores| scores.max_difference).fold(0.0, f64::max)),
        jobs,
    }))
}

async fn side(app: &App, job: &Job, allowance: &Allowance) -> Result<Side, Problem> {
    let (spec, frontier) = (job.spec.clone(), app.store.frontier(job, allowance).await?);
    if !job.has_records() {
        return Ok(Side { spec, frontier, scores: None });
    }
    let reading = allowance.part();
    let finished = Finished::load(app, job.clone(), &reading).await?;
    allowance.hold(finished.results.all().len() as u64 * BYTES_PER_SCORE + finished.results.id_bytes()).await?;
    let scores = reading.blocking(move || Scores::of(&finished.view())).await?;
    Ok(Side { spec, frontier, scores: Some(scores) })
}
