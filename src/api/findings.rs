//! What a job found: its findings, and the tables that support them.

use axum::Json;
use axum::extract::State;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::{ObjectBuilder, Schema, Type};
use utoipa::{PartialSchema, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::extract::{Id, Name, NoOptions, Query};
use super::finished::{Finished, label};
use super::openapi::example;
use super::{App, download};
use crate::parts::evidence::sorting_bytes;
use crate::problem::Problem;
use crate::quota::Allowance;
use crate::report::findings::{Findings, findings};
use crate::report::tables::{self, TableFormat, TableOptions, TablePage};
use crate::store::{Caller, Job};

/// A job's findings hold its spec about this many times: once to read it, and in each suggestion as values and as text.
const COPIES_OF_SPEC: u64 = 16;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(get_findings)).routes(routes!(get_table))
}

/// Read what a job found
///
/// Each finding answers one question in plain sentences, which the report has too. It names the tables and the plot
/// that support it, and the reruns that are worth making. For a caller who may not read the dataset, all that comes from
/// there is left out. Refused until the job has succeeded, and for `detail: frontier`.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/findings", tag = "Results", params(Id),
    responses((status = 200, description = "The findings", body = Findings, example = json!(example("findings"))), (status = 409)),
)]
async fn get_findings(
    State(app): State<App>,
    caller: Caller,
    allowance: Allowance,
    job: Job,
    _: Query<NoOptions>,
) -> Result<Json<Findings>, Problem> {
    let mut finished = Finished::load(&app, job, &allowance).await?;
    finished.load_data(&app, &caller, &allowance).await?;
    let datasets: Vec<&str> = finished.job.datasets().collect();
    let readable = app.store.readable_datasets(&caller, &datasets).await?;
    let may_rerun = datasets.iter().all(|id| readable.contains_key(*id));
    allowance.hold(finished.working_bytes() + COPIES_OF_SPEC * finished.job.row_bytes).await?;
    let mut found = allowance.blocking(move || findings(&finished.view())).await?;
    if !may_rerun {
        found.findings.iter_mut().for_each(|finding| finding.suggestions.clear());
    }
    Ok(Json(found))
}

/// The schema of a table's name.
struct TableName;

impl PartialSchema for TableName {
    fn schema() -> RefOr<Schema> {
        ObjectBuilder::new().schema_type(Type::String).enum_values(Some(tables::all_names())).into()
    }
}

impl ToSchema for TableName {}

/// Read one of a job's tables
///
/// A job's `tables` lists those that it has, and any other is refused with the reason. `means` and `totals` also take
/// `by`. For a table that shows the data, such as `variables`, the caller must be able to read the dataset.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/tables/{name}", tag = "Results",
    params(Id, ("name" = inline(TableName), Path, description = "Which table"), TableOptions),
    responses((status = 200, description = "The table", content(
        (TablePage = "application/json"),
        (String = "text/csv", example = "peer,uses\nYork,12\n"),
        (String = "application/x-tex"),
        (String = "text/markdown"),
    )), (status = 409)),
)]
async fn get_table(
    State(app): State<App>,
    caller: Caller,
    allowance: Allowance,
    job: Job,
    Name(name): Name,
    Query(options): Query<TableOptions>,
) -> Result<Response, Problem> {
    let format = options.format.unwrap_or_default();
    let mut finished = Finished::load(&app, job, &allowance).await?;
    let declared = tables::declared(&name, (&finished.job.spec.settings(), &finished.summary), &options)?;
    // A table that does not need the dataset can still have more to show with it.
    finished.load_data(&app, &caller, &allowance).await?;
    let rows = finished.results.all().len();
    let sorting = sorting_bytes(finished.results.layout(), rows.min(options.limit.unwrap_or(rows)));
    allowance.hold(finished.working_bytes() + sorting).await?;

    let ending = format!("{}.{}", declared.name, format.extension());
    let attachment = download::attachment(&label(&finished.job), &ending).filter(|_| format != TableFormat::Json);
    let body = download::stream(allowance, move |sink| {
        tables::write(&tables::make(&finished.view(), &name, &options)?, &name, &options, sink)
    });
    let disposition = attachment.map(|value| [(header::CONTENT_DISPOSITION, value)]);
    Ok(([(header::CONTENT_TYPE, format.content_type())], disposition, body.await?).into_response())
}
