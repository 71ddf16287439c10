//! `/v1/datasets`.

use axum::extract::{RawQuery, Request, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::{Extension, Json};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::extract::{Departure, Id, NoOptions, Query, not_found};
use super::filters::{self, ByLabel};
use super::labels::{self, Patch};
use super::list::{self, List, Paging};
use super::openapi::{Binary, DatasetForm, DerivationBody, UploadParameters, example};
use super::upload::{Derivation, Intake};
use super::{App, auth, download, upload};
use crate::containment::Sources;
use crate::options::{Fields, Shape};
use crate::problem::{Code, Problem};
use crate::quota::Allowance;
use crate::report::{Format, RowsPage, RowsWriter};
use crate::store::{Caller, Dataset, NewDataset};
use crate::table::ColumnList;
use crate::table::prepare::MAX_FILES;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(create_dataset, list_datasets))
        .routes(routes!(derive_dataset))
        .routes(routes!(get_dataset, relabel_dataset))
        .routes(routes!(get_rows))
}

/// Upload a file
///
/// The body is the file itself under any content type, or a form with a `file` part, or with several and `combine`.
/// The format is told from the content. The options are query parameters or form fields.
#[utoipa::path(
    post, path = "/v1/datasets", tag = "Datasets", params(UploadParameters),
    request_body(content(
        (DatasetForm = "multipart/form-data"),
        (String = "text/csv", example = json!(example("file"))),
        (Binary = "application/octet-stream"),
    )),
    responses(
        (
            status = 201, description = "Stored", body = Dataset, headers(("Location" = String)),
            example = json!(example("dataset"))
        ),
        (status = 408), (status = 507),
    ),
)]
async fn create_dataset(
    State(app): State<App>,
    caller: Caller,
    allowance: Allowance,
    departure: Departure,
    request: Request,
) -> Result<Response, Problem> {
    let intake = Intake { app: &app, allowance: &allowance };
    let mut fields = Fields::from_query(request.uri().query());
    fields.refuse_all_but(&upload::shapes())?;
    let spool = if upload::is_form(&request) {
        let spool = intake.receive_form(request, &mut fields, false).await?;
        fields.refuse_all_but(&upload::shapes())?;
        let detail = "The form has no `file` part. With curl, add `-F file=@data.csv`.";
        spool.ok_or_else(|| Problem::field(Code::MissingField, "file", detail))?
    } else {
        intake.receive_file(request).await?
    };
    created(&app, departure.stops(intake.read(Sources::Files(spool.into_files()), &caller, &fields)).await?).await
}

/// Derive a dataset from others
///
/// It takes the options that prepare a table, and those of an upload that still apply once a file has been read.
/// The new dataset is your own, and outlives its sources.
#[utoipa::path(
    post, path = "/v1/datasets/derive", tag = "Datasets",
    request_body(content = DerivationBody, example = json!({"from": [example("dataset")["id"]], "where": ["staff>=3"]})),
    responses(
        (status = 201, description = "Stored", body = Dataset, headers(("Location" = String))),
        (status = 404), (status = 408), (status = 507),
    ),
)]
async fn derive_dataset(
    State(app): State<App>,
    caller: Caller,
    allowance: Allowance,
    departure: Departure,
    _: Query<NoOptions>,
    request: Request,
) -> Result<Response, Problem> {
    let intake = Intake { app: &app, allowance: &allowance };
    let fields = intake.receive_json(request).await?;
    fields.refuse_all_but(&[&[Shape::of::<Derivation>()][..], &upload::shapes()].concat())?;
    let Derivation { from } = fields.pick()?;
    if !(1..=MAX_FILES).contains(&from.len()) {
        return Err(Problem::field(
            Code::InvalidValue,
            "from",
            format!("`from` must have the ids of 1 to {MAX_FILES} datasets."),
        ));
    }
    let mut sources = Vec::new();
    for id in &from {
        sources.push(app.store.named_dataset(&caller, "from", id, &allowance).await?);
    }
    created(&app, departure.stops(intake.read(Sources::Datasets(sources), &caller, &fields)).await?).await
}

async fn created(app: &App, (dataset, reading): (NewDataset, Allowance)) -> Result<Response, Problem> {
    let dataset = app.store.add_dataset(dataset).await?;
    let location = format!("/v1/datasets/{}", dataset.id);
    // Long headers make a long reply, which the memory of the reading goes on covering.
    Ok((StatusCode::CREATED, [(header::LOCATION, location)], Extension(reading), Json(dataset)).into_response())
}

/// List datasets
///
/// Your own and the shared ones, newest first. An admin sees all.
#[utoipa::path(
    get, path = "/v1/datasets", tag = "Datasets", params(ByLabel, Paging),
    responses((status = 200, description = "A stretch of the list", body = List<Dataset>)),
)]
async fn list_datasets(
    State(app): State<App>,
    caller: Caller,
    allowance: Allowance,
    RawQuery(query): RawQuery,
) -> Result<Json<List<Dataset>>, Problem> {
    let (filters, page) = list::read(query.as_deref(), &filters::of_datasets())?;
    Ok(Json(app.store.datasets(&caller, &filters, &page, &allowance).await?.into()))
}

/// Show a dataset
#[utoipa::path(
    get, path = "/v1/datasets/{id}", tag = "Datasets", params(Id),
    responses((status = 200, description = "The dataset", body = Dataset, example = json!(example("dataset")))),
)]
async fn get_dataset(dataset: Dataset, _: Query<NoOptions>) -> Json<Dataset> {
    Json(dataset)
}

/// Rename, tag, share or unshare a dataset
///
/// For its owner or an admin. Once it is unshared, colleagues keep the jobs that they ran on it, and can run no more.
#[utoipa::path(
    patch, path = "/v1/datasets/{id}", tag = "Datasets", params(Id), request_body = Patch,
    responses((status = 200, description = "The dataset", body = Dataset), (status = 408), (status = 507)),
)]
async fn relabel_dataset(
    State(app): State<App>,
    caller: Caller,
    allowance: Allowance,
    mut dataset: Dataset,
    _: Query<NoOptions>,
    request: Request,
) -> Result<Json<Dataset>, Problem> {
    auth::require_owner(&caller, dataset.owner.as_deref())?;
    let change = labels::change(&Intake { app: &app, allowance: &allowance }.receive_json(request).await?)?;
    let changed = app.store.relabel_dataset(&dataset.id, change).await?;
    dataset.labels = changed.ok_or_else(|| not_found("dataset", &dataset.id))?;
    Ok(Json(dataset))
}

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
struct RowsOptions {
    /// Leave out this many rows first.
    offset: Option<usize>,
    /// At most this many rows; by default all.
    limit: Option<usize>,
    /// Columns to give as the numbers that a job takes from them, in place of their codes or value labels.
    #[param(value_type = Option<String>)]
    as_numbers: Option<ColumnList>,
    /// By default what `Accept` asks for, or else `json`.
    #[param(inline)]
    format: Option<Format>,
}

/// Read a dataset's rows
///
/// The table as it was read.
#[utoipa::path(
    get, path = "/v1/datasets/{id}/rows", tag = "Datasets", params(Id, RowsOptions),
    responses((status = 200, description = "The rows", content(
        (RowsPage = "application/json"),
        (String = "text/csv"),
        (Binary = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
        (Binary = "application/vnd.apache.parquet"),
    ))),
)]
async fn get_rows(
    State(app): State<App>,
    allowance: Allowance,
    dataset: Dataset,
    Query(options): Query<RowsOptions>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let format = download::choose_format(options.format, &headers, &download::ALL_FORMATS);
    let offset = options.offset.unwrap_or(0);
    let count = dataset.description.rows.saturating_sub(offset).min(options.limit.unwrap_or(usize::MAX));
    let (rows, columns) = (dataset.description.rows, dataset.description.columns.len());
    let text_bytes = dataset.bytes.saturating_sub((size_of::<f64>() * rows * columns) as u64);
    allowance
        .hold(download::working_bytes(format, count * columns, text_bytes / rows.max(1) as u64 * count as u64))
        .await?;
    let table = app.store.table(&dataset, &allowance).await?;
    let as_numbers = table.select("as_numbers", &options.as_numbers.unwrap_or_default())?;
    let body = download::stream(allowance, move |sink| {
        let mut writer = RowsWriter::new(format, &table, (offset, count), &as_numbers)?;
        for row in offset..offset + count {
            writer.push(row, &mut sink.buffer)?;
            sink.drain()?;
        }
        writer.finish(sink)
    });
    Ok(download::reply(format, dataset.labels.name.as_deref().unwrap_or(&dataset.id), "rows", body.await?))
}
