//! What a job found: its results, its frontier and its metrics.

use axum::Json;
use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::Response;
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::extract::{Id, NoOptions, Query};
use super::openapi::{Binary, example};
use super::{App, download};
use crate::analysis::Frontier;
use crate::dea::{Class, Metrics, Status};
use crate::fault::internal;
use crate::problem::Problem;
use crate::quota::Allowance;
use crate::report::{Format, Heading, ResultsPage, ResultsWriter, frontier_csv};
use crate::store::{Filter, Job, Sort};

/// How often a workbook has a name for each unit: on four sheets, and twice beside each of a few peers.
const NAMES_PER_UNIT: u64 = 10;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(get_results)).routes(routes!(get_frontier)).routes(routes!(get_metrics))
}

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
struct ResultsOptions {
    /// Leave out this many units first.
    offset: Option<usize>,
    /// At most this many units; by default all.
    limit: Option<usize>,
    /// By default what `Accept` asks for, or else `json`.
    #[param(inline)]
    format: Option<Format>,
    /// By default `row`. A leading `-` descends.
    #[param(inline)]
    sort: Option<Sort>,
    /// Only units of this class.
    #[param(inline)]
    class: Option<Class>,
    /// Only units with this status.
    #[param(inline)]
    status: Option<Status>,
    /// Only units with exactly this name.
    id: Option<String>,
    /// Only units whose name contains this, in any letter case.
    search: Option<String>,
    /// Only the unit in this row, from 1.
    #[schema(minimum = 1, maximum = 4_294_967_295_u32)]
    #[param(minimum = 1, maximum = 4_294_967_295_u32)]
    row: Option<u32>,
}

/// Read a job's results
///
/// Every unit in row order, streamed, unless a filter, an order or a page is given. `total` counts the
/// units that pass the filters. Refused until the job has succeeded, and for `detail: frontier`.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/results", tag = "Results", params(Id, ResultsOptions),
    responses((status = 200, description = "The units", content(
        (ResultsPage = "application/json", example = json!(example("results"))),
        (String = "text/csv"),
        (Binary = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
        (Binary = "application/vnd.apache.parquet"),
    )), (status = 409)),
)]
async fn get_results(
    State(app): State<App>,
    allowance: Allowance,
    job: Job,
    Query(options): Query<ResultsOptions>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let ResultsOptions { offset, limit, format, sort, class, status, id, search, row } = options;
    let (offset, limit, sort) = (offset.unwrap_or(0), limit.unwrap_or(usize::MAX), sort.unwrap_or_default());
    let filter = Filter { row, id, search, status, class };
    let format = download::choose_format(format, &headers, &download::ALL_FORMATS);
    let results = app.store.results(&job, &allowance).await?;

    // Slacks, targets and weights have a cell for each variable, and peers up to five; each sheet repeats the unit.
    let layout = results.layout();
    let projection = if layout.has_projection { 7 + 8 * layout.variables.len() } else { 0 };
    let count = results.all().len().min(limit);
    let cells = count * (6 + layout.extras.len() + projection);
    let names = results.id_bytes() / results.all().len().max(1) as u64 * count as u64 * NAMES_PER_UNIT;
    let writing = results.head_bytes() + download::working_bytes(format, cells, names);
    allowance.hold(results.selecting_bytes(&filter, sort, limit) + writing).await?;
    let label = label(&job);
    let body = download::stream(allowance, move |sink| {
        let matching = results.select(&filter, sort)?;
        let total = matching.len();
        let page = matching.page(offset, limit);
        let (spec, summary) = (&job.spec, &job.summary.unwrap_or_default());
        let (layout, peer_ids) = (results.layout(), results.peer_ids());
        let heading = Heading { spec, summary, layout, peer_ids, total, offset, count: page.len() };
        let mut writer = ResultsWriter::new(format, heading)?;
        results.visit(&page, |record| writer.push(record, &mut sink.buffer).and_then(|()| sink.drain()))?;
        writer.finish(sink)
    });
    Ok(download::reply(format, &label, "results", body.await?))
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum TextFormat {
    Json,
    Csv,
}

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
struct FrontierOptions {
    /// By default what `Accept` asks for, or else `json`.
    #[param(inline)]
    format: Option<TextFormat>,
}

/// Read a job's frontier
///
/// The set that Phase 1 found, in row order. Refused until the job has succeeded.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/frontier", tag = "Results", params(Id, FrontierOptions),
    responses((status = 200, description = "The frontier", content(
        (Frontier = "application/json", example = json!({"kind": "frame", "units": [{"row": 2, "id": "York"}]})),
        (String = "text/csv", example = "row,id\n2,York\n"),
    )), (status = 409)),
)]
async fn get_frontier(
    State(app): State<App>,
    allowance: Allowance,
    job: Job,
    Query(options): Query<FrontierOptions>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let named = options.format.map(|format| match format {
        TextFormat::Json => Format::Json,
        TextFormat::Csv => Format::Csv,
    });
    let format = download::choose_format(named, &headers, &[Format::Json, Format::Csv]);
    let frontier = app.store.frontier(&job, &allowance).await?;
    let bytes = allowance.blocking(move || match format {
        Format::Csv => Ok(frontier_csv(&frontier)),
        _ => serde_json::to_vec(&frontier).map_err(internal),
    });
    Ok(download::reply(format, &label(&job), "frontier", bytes.await?.into()))
}

/// Read a job's metrics
///
/// The number, size and time of its LPs, step by step. While it runs, those so far.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/metrics", tag = "Results", params(Id),
    responses((status = 200, description = "The metrics", body = Metrics, example = json!(example("metrics")))),
)]
async fn get_metrics(State(app): State<App>, job: Job, _: Query<NoOptions>) -> Result<Json<Metrics>, Problem> {
    app.jobs.metrics(&job).await.map(Json)
}

fn label(job: &Job) -> String {
    job.spec.name.clone().unwrap_or_else(|| job.id.clone())
}
