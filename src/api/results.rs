//! A job's results, its frontier and its metrics.

use axum::Json;
use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::Response;
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::download::{self, TextFormat};
use super::extract::{Id, NoOptions, Query};
use super::finished::{Finished, label};
use super::openapi::{Binary, example};
use crate::analysis::Frontier;
use crate::dea::{Class, Metrics, Status};
use crate::fault::internal;
use crate::options::OneOrMore;
use crate::parts::evidence::{Attribute, FinishedJob, not_shared};
use crate::problem::{Code, Problem};
use crate::quota::Allowance;
use crate::report::{self, Criteria, Format, Heading, ResultsPage, ResultsWriter, frontier_csv};
use crate::store::{Caller, Filter, Job, Selection, Sort};
use crate::table::{ColumnList, Condition};

/// How often a workbook has a name for each unit: on five sheets, and twice beside each of a few peers.
const NAMES_PER_UNIT: u64 = 11;
/// Each is tried on every record.
const MAX_TESTS: usize = 100;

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
    /// A field, named as in CSV, or else a column of the dataset; by default `row`. A leading `-` descends.
    /// `data.NAME` is always a column.
    #[param(example = "-efficiency")]
    sort: Option<String>,
    /// Only units of this class.
    #[param(inline)]
    class: Option<Class>,
    /// Only units with this status.
    #[param(inline)]
    status: Option<Status>,
    /// Only units with exactly this name.
    id: Option<String>,
    /// Only units whose name contains this, whatever its case and accents.
    search: Option<String>,
    /// Only the unit in this row, from 1.
    #[schema(minimum = 1, maximum = 4_294_967_295_u32)]
    #[param(minimum = 1, maximum = 4_294_967_295_u32)]
    row: Option<u32>,
    /// Only results of this period.
    period: Option<String>,
    /// Only units of this group.
    group: Option<String>,
    /// Only units that have a peer with exactly this name.
    peer: Option<String>,
    /// Only units that pass a test such as `technical_change>1`: a name as for `sort`, one of `=`, `!=`, `<`, `<=`,
    /// `>` and `>=`, and a value. May be given up to 100 times.
    #[serde(rename = "where")]
    #[param(value_type = Option<Vec<String>>)]
    tests: Option<OneOrMore>,
    /// Columns of the dataset to show beside the results. The caller must be able to read it.
    #[param(value_type = Option<String>)]
    with: Option<ColumnList>,
    /// Begin CSV with a byte-order mark, which Excel needs to read it as UTF-8.
    bom: Option<bool>,
}

impl ResultsOptions {
    /// The order that the store's index knows, and what must be worked out from the records.
    fn criteria(&self) -> Result<(Sort, Criteria), Problem> {
        let tests = self.tests.as_ref().map_or(&[][..], OneOrMore::texts);
        if tests.len() > MAX_TESTS {
            let detail = format!("`where` takes at most {MAX_TESTS} tests, and has {}.", tests.len());
            return Err(Problem::field(Code::InvalidValue, "where", detail));
        }
        let named = [("period", &self.period), ("group", &self.group)].into_iter();
        let named = named.filter_map(|(option, value)| Some(Ok(Condition::equal(option, value.as_ref()?))));
        let conditions =
            named.chain(tests.iter().map(|test| Condition::parse("where", test))).collect::<Result<_, _>>()?;
        let indexed: Option<Sort> = serde_json::from_value(self.sort.as_deref().unwrap_or("row").into()).ok();
        Ok((
            indexed.unwrap_or_default(),
            Criteria { conditions, sort: self.sort.clone().filter(|_| indexed.is_none()), peer: self.peer.clone() },
        ))
    }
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
    caller: Caller,
    allowance: Allowance,
    job: Job,
    Query(options): Query<ResultsOptions>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let (sort, criteria) = options.criteria()?;
    let ResultsOptions { offset, limit, format, class, status, id, search, row, with, bom, .. } = options;
    let (offset, limit) = (offset.unwrap_or(0), limit.unwrap_or(usize::MAX));
    let filter = Filter { row, id, search, status, class };
    let (format, label) = (download::choose_format(format, &headers, &download::ALL_FORMATS), label(&job));
    let opening = format.opening(bom.unwrap_or(false))?;

    let mut finished = Finished::load(&app, job, &allowance).await?;
    let (results, is_workbook) = (finished.results.clone(), format == Format::Xlsx);
    if is_workbook || with.is_some() || criteria.names().any(|name| Attribute::needs_table(results.layout(), name)) {
        finished.load_data(&app, &caller, &allowance).await?;
    }
    let shown = shown_columns(&finished.view(), with.as_ref())?.len();
    let count = results.all().len().min(limit);
    let cells = count * report::cells_per_record(results.layout(), shown);
    let names = results.id_bytes() / results.all().len().max(1) as u64 * count as u64 * NAMES_PER_UNIT;
    let writing = results.head_bytes() + download::working_bytes(format, cells, names);
    let scans = !criteria.is_empty();
    let scanning = if scans || is_workbook { finished.working_bytes() } else { 0 };
    let gathering = if criteria.sort.is_some() { results.gathering_bytes(limit) } else { 0 };
    allowance.hold(results.selecting_bytes(&filter, sort, limit) + scanning + gathering + writing).await?;

    let body = download::stream(allowance, move |sink| {
        let (job, mut matching) = (&finished.view(), results.select(&filter, sort)?);
        if scans {
            matching = Selection::Listed(criteria.apply(job, matching.into_positions())?);
        }
        let total = matching.len();
        let (page, with) = (matching.page(offset, limit), &shown_columns(job, with.as_ref())?);
        let mut writer = ResultsWriter::new(format, Heading { job, with, total, offset, count: page.len() })?;
        sink.buffer.extend_from_slice(opening);
        results.visit(&page, |record| writer.push(record, &mut sink.buffer).and_then(|()| sink.drain()))?;
        writer.finish(sink)
    });
    Ok(download::reply(format, &label, "results", body.await?))
}

fn shown_columns<'a>(job: &FinishedJob<'a>, with: Option<&ColumnList>) -> Result<Vec<Attribute<'a>>, Problem> {
    match job.table {
        Some(table) => Attribute::columns(table, with),
        None if with.is_some() => Err(not_shared("`with`")),
        None => Ok(Vec::new()),
    }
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
    let format = TextFormat::choose(options.format, &headers);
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
