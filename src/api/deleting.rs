//! Deleting jobs and datasets: one by its id, or all of the caller's own that pass some filters.

use axum::Json;
use axum::extract::{RawQuery, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::extract::{Id, NoOptions, Query};
use super::filters::{self, ByLabel, ByState};
use super::{App, auth};
use crate::problem::Problem;
use crate::store::{Caller, Dataset, Deletion, Job};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(delete_job))
        .routes(routes!(delete_jobs))
        .routes(routes!(delete_dataset))
        .routes(routes!(delete_datasets))
}

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
struct JobOptions {
    /// Only count them.
    dry_run: Option<bool>,
}

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
struct DatasetOptions {
    /// Also cancel and delete the jobs that refer to it.
    cascade: Option<bool>,
    /// Delete nothing, but count or refuse as the delete would.
    dry_run: Option<bool>,
}

#[derive(Serialize, ToSchema)]
struct Deleted {
    deleted: usize,
    /// For datasets: the jobs that went with them.
    #[serde(skip_serializing_if = "Option::is_none")]
    jobs: Option<usize>,
}

/// Delete a job
///
/// Stops it if it has not ended. Its dataset stays.
#[utoipa::path(
    delete, path = "/v1/jobs/{id}", tag = "Jobs", params(Id),
    responses((status = 204, description = "Deleted"), (status = 507)),
)]
async fn delete_job(
    State(app): State<App>,
    caller: Caller,
    job: Job,
    _: Query<NoOptions>,
) -> Result<StatusCode, Problem> {
    auth::require_owner(&caller, job.owner.as_deref())?;
    app.jobs.delete(&[job.id]).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Delete many jobs
///
/// Your own that pass the filters, of which there must be one. An admin too deletes only their own.
#[utoipa::path(
    delete, path = "/v1/jobs", tag = "Jobs", params(ByLabel, ByState, JobOptions),
    responses((status = 200, description = "How many", body = Deleted), (status = 507)),
)]
async fn delete_jobs(
    State(app): State<App>,
    caller: Caller,
    RawQuery(query): RawQuery,
) -> Result<Json<Deleted>, Problem> {
    let (filters, JobOptions { dry_run }) = filters::read_to_delete(query.as_deref(), &filters::of_jobs())?;
    let ids = app.store.own_jobs(&caller, &filters).await?;
    let deleted = if dry_run == Some(true) { ids.len() } else { app.jobs.delete(&ids).await? };
    Ok(Json(Deleted { deleted, jobs: None }))
}

/// Delete a dataset
///
/// Refused while jobs refer to it, unless `cascade` is given. Only an admin's `cascade` deletes other people's jobs.
#[utoipa::path(
    delete, path = "/v1/datasets/{id}", tag = "Datasets", params(Id, DatasetOptions),
    responses(
        (status = 204, description = "Deleted"), (status = 200, description = "What a dry run counted", body = Deleted),
        (status = 409), (status = 507),
    ),
)]
async fn delete_dataset(
    State(app): State<App>,
    caller: Caller,
    dataset: Dataset,
    Query(options): Query<DatasetOptions>,
) -> Result<Response, Problem> {
    auth::require_owner(&caller, dataset.owner.as_deref())?;
    let deleted = options.delete(&app, &caller, &[dataset.id]).await?;
    Ok(if options.dry_run == Some(true) {
        Json(deleted).into_response()
    } else {
        StatusCode::NO_CONTENT.into_response()
    })
}

/// Delete many datasets
///
/// Your own that pass the filters, of which there must be one. If jobs are in the way of any, none is deleted.
#[utoipa::path(
    delete, path = "/v1/datasets", tag = "Datasets", params(ByLabel, DatasetOptions),
    responses((status = 200, description = "How many", body = Deleted), (status = 409), (status = 507)),
)]
async fn delete_datasets(
    State(app): State<App>,
    caller: Caller,
    RawQuery(query): RawQuery,
) -> Result<Json<Deleted>, Problem> {
    let (filters, options): (_, DatasetOptions) = filters::read_to_delete(query.as_deref(), &filters::of_datasets())?;
    let ids = app.store.own_datasets(&caller, &filters).await?;
    options.delete(&app, &caller, &ids).await.map(Json)
}

impl DatasetOptions {
    async fn delete(&self, app: &App, caller: &Caller, ids: &[String]) -> Result<Deleted, Problem> {
        let how = Deletion { cascade: self.cascade == Some(true), is_dry_run: self.dry_run == Some(true) };
        let jobs = app.store.delete_datasets(caller, ids, how).await?;
        let deleted = Deleted { deleted: ids.len(), jobs: Some(jobs.len()) };
        if !how.is_dry_run {
            app.jobs.forget(jobs).await;
        }
        Ok(deleted)
    }
}
