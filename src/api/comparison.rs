//! `/v1/comparison`: jobs side by side, each judged against the first, and unit by unit.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::download::{self, TextFormat};
use super::extract::Query;
use super::finished::Finished;
use crate::analysis::Spec;
use crate::dea::Metrics;
use crate::parts::evidence::no_scores;
use crate::problem::{Code, Problem};
use crate::quota::Allowance;
use crate::record::Summary;
use crate::report::Format;
use crate::report::comparison::{
    BYTES_PER_MATCH, BYTES_PER_SCORE, ColumnJob, Difference, Lineup, SCATTER_BYTES, Scores, Side, UnitsByJobs,
    UnitsHeading,
};
use crate::store::{Caller, Job};

const MAX_COMPARED_JOBS: usize = 16;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(compare_jobs)).routes(routes!(compare_units))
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
    /// Spearman's, for each pair of jobs in their order; null where the two have no units to rank.
    rank_correlations: Vec<Vec<Option<f64>>>,
    /// What to bear in mind, in plain sentences.
    notes: Vec<String>,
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
    let found = named_jobs(&app, &caller, &compared.jobs, &allowance).await?;
    allowance.hold(found.len() as u64 * SCATTER_BYTES).await?;
    let first = Arc::new(side(&app, &found[0], &allowance).await?);
    let (mut gathering, mut jobs) = (Gathering::new(&found, false, &allowance), Vec::new());
    for job in found {
        let (part, first) = (allowance.part(), first.clone());
        let own = if jobs.is_empty() { first.clone() } else { Arc::new(side(&app, &job, &part).await?) };
        gathering = gathering.add(own.clone(), &part).await?;
        let difference = part.blocking(move || Ok(own.against(&first))).await?;
        let metrics = app.jobs.metrics(&job).await?;
        let Job { id, spec, summary, .. } = job;
        jobs.push(ComparedJob { id, spec, summary: summary.unwrap_or_default(), metrics, difference });
    }
    let lineup = gathering.lineup;
    let (rank_correlations, notes) =
        allowance.blocking(move || Ok((lineup.rank_correlations(), lineup.notes()))).await?;
    let all_scores: Option<Vec<_>> = jobs.iter().map(|job| job.difference.scores.as_ref()).collect();
    Ok(Json(Comparison {
        frontiers_agree: jobs.iter().all(|job| job.difference.frontier.agrees),
        scores_agree: all_scores.as_ref().map(|all| all.iter().all(|scores| scores.differing == 0)),
        max_score_difference: all_scores.map(|all| all.iter().map(|scores| scores.max_difference).fold(0.0, f64::max)),
        jobs,
        rank_correlations,
        notes,
    }))
}

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
struct UnitsOptions {
    /// The ids of 2 to 16 jobs that have scores, separated by commas.
    #[param(example = "01a5c0de-7a3b-7c21-9f40-52b7d3e8a614,01a5c0de-9c10-7e55-8d02-6f1e4b7a90c3")]
    jobs: String,
    /// Leave out this many units first.
    offset: Option<usize>,
    /// At most this many units; by default all.
    limit: Option<usize>,
    /// A column; by default the first job's order. A leading `-` descends.
    #[param(example = "-rank_spread")]
    sort: Option<String>,
    /// Only units whose name contains this, whatever its case and accents.
    search: Option<String>,
    /// By default what `Accept` asks for, or else `json`.
    #[param(inline)]
    format: Option<TextFormat>,
    /// Begin CSV with a byte-order mark, which Excel needs to read it as UTF-8.
    bom: Option<bool>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = ComparedUnits)]
struct UnitsPage {
    #[serde(flatten)]
    #[schema(inline)]
    heading: UnitsHeading,
    /// Each has its `id`, any `period` and `window`, `efficiency_1`, `rank_1` and so on for each job, and across the jobs its
    /// `best`, `worst`, `mean`, `spread` and `rank_spread`.
    #[schema(value_type = Vec<Object>)]
    units: Vec<serde_json::Value>,
}

/// Compare jobs unit by unit
///
/// A row for each unit that any of the jobs has, with its efficiency and rank in each. Sort by `-rank_spread` to see who
/// moved most.
#[utoipa::path(
    get, path = "/v1/comparison/units", tag = "Results", params(UnitsOptions),
    responses((status = 200, description = "The units", content(
        (UnitsPage = "application/json"),
        (String = "text/csv", example = "id,efficiency_1,rank_1,efficiency_2,rank_2,best,worst,mean,spread,rank_spread\n"),
    )), (status = 404), (status = 409)),
)]
async fn compare_units(
    State(app): State<App>,
    caller: Caller,
    allowance: Allowance,
    Query(options): Query<UnitsOptions>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let UnitsOptions { jobs, offset, limit, sort, search, format, bom } = options;
    let (format, offset) = (TextFormat::choose(format, &headers), offset.unwrap_or(0));
    let opening = format.opening(bom.unwrap_or(false))?;
    let found = named_jobs(&app, &caller, &jobs, &allowance).await?;
    let mut gathering = Gathering::new(&found, true, &allowance);
    for job in &found {
        if !job.has_records() {
            return Err(no_scores().prefixed(&format!("Job {}: ", job.id)));
        }
        let part = allowance.part();
        gathering = gathering.add(Arc::new(side(&app, job, &part).await?), &part).await?;
    }
    let lineup = gathering.lineup;
    let body = download::stream(allowance, move |sink| {
        let table = UnitsByJobs::new(&lineup);
        let matching = table.select(search.as_deref(), sort.as_deref())?;
        let rest = matching.get(offset..).unwrap_or_default();
        let page = &rest[..limit.map_or(rest.len(), |limit| limit.min(rest.len()))];
        sink.buffer.extend_from_slice(opening);
        if format == Format::Csv {
            return table.write_csv(page, sink);
        }
        let column = |(job, label): (Job, _)| ColumnJob { id: job.id, name: job.labels.name, label };
        let jobs = found.into_iter().zip(table.labels()).map(column).collect();
        let heading = UnitsHeading { total: matching.len(), offset, count: page.len(), jobs, notes: lineup.notes() };
        table.write_json(&heading, page, sink)
    });
    Ok(download::reply(format, "comparison", "units", body.await?))
}

async fn named_jobs(app: &App, caller: &Caller, ids: &str, allowance: &Allowance) -> Result<Vec<Job>, Problem> {
    let ids: Vec<_> = ids.split(',').map(str::trim).collect();
    if !(2..=MAX_COMPARED_JOBS).contains(&ids.len()) {
        let detail = format!("`jobs` must hold 2 to {MAX_COMPARED_JOBS} job ids, separated by commas.");
        return Err(Problem::field(Code::InvalidValue, "jobs", detail));
    }
    let mut found = Vec::new();
    for id in ids {
        found.push(app.job(caller, id, allowance).await?);
    }
    Ok(found)
}

/// Holds the memory of the side, and of matching its units with those of other jobs.
async fn side(app: &App, job: &Job, allowance: &Allowance) -> Result<Side, Problem> {
    let (spec, frontier) = (job.spec.clone(), app.store.frontier(job, allowance).await?);
    if !job.has_records() {
        allowance.hold(frontier.units.len() as u64 * BYTES_PER_MATCH).await?;
        return Ok(Side { spec, frontier, scores: None });
    }
    let reading = allowance.part();
    let finished = Finished::load(app, job.clone(), &reading).await?;
    let count = finished.results.all().len() as u64;
    allowance.hold(count * (BYTES_PER_SCORE + BYTES_PER_MATCH) + finished.results.id_bytes()).await?;
    let scores = reading.blocking(move || Scores::of(&finished.view())).await?;
    Ok(Side { spec, frontier, scores: Some(scores) })
}

/// A lineup that is being made, and the allowance that holds its memory as it grows.
struct Gathering<'a> {
    lineup: Lineup,
    allowance: &'a Allowance,
    held: u64,
}

impl<'a> Gathering<'a> {
    fn new(jobs: &[Job], keeps_names: bool, allowance: &'a Allowance) -> Self {
        Self { lineup: Lineup::new(&Vec::from_iter(jobs.iter().map(|job| &job.spec)), keeps_names), allowance, held: 0 }
    }

    /// `part` holds the side, which covers the lineup's growth until that is known.
    async fn add(self, side: Arc<Side>, part: &Allowance) -> Result<Self, Problem> {
        let Self { mut lineup, allowance, held } = self;
        let add = move || {
            lineup.add(&side.spec, side.scores.as_ref());
            Ok(lineup)
        };
        let lineup = part.blocking(add).await?;
        allowance.hold(lineup.bytes() - held).await?;
        Ok(Self { held: lineup.bytes(), lineup, allowance })
    }
}
