//! A job's proof bundle.

use std::sync::Arc;

use axum::extract::State;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::download;
use super::extract::{Id, NoOptions, Query, client_gone};
use super::finished::{Finished, label};
use super::openapi::Binary;
use crate::parts::evidence::not_shared;
use crate::problem::Problem;
use crate::quota::Allowance;
use crate::report::WriteError;
use crate::report::bundle::{self, ProofBundle, Upload};
use crate::store::{Caller, Dataset, Job};
use crate::table::Table;

/// What checking the job's spec against its table again takes for each row: lists of rows, and the labels of periods and groups.
const PLAN_BYTES_PER_ROW: u64 = 128;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(get_proof))
}

/// Download a job's proof
///
/// One zip file with the data, the spec, the results and a short checker, from which anyone can check every score with
/// no solver. `hullmark verify` checks it too. The caller must be able to read the dataset, and any reference. Refused
/// until the job has succeeded, and for a job with no `proof`.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/proof", tag = "Results", params(Id),
    responses((status = 200, description = "The bundle", body = Binary, content_type = "application/zip"), (status = 409)),
)]
async fn get_proof(
    State(app): State<App>,
    caller: Caller,
    allowance: Allowance,
    job: Job,
    _: Query<NoOptions>,
) -> Result<Response, Problem> {
    bundle::require_proof(&job.spec)?;
    let attachment = download::attachment(&label(&job), "proof.zip");
    let finished = Finished::load(&app, job, &allowance).await?;
    let mut tables = Vec::new();
    for id in finished.job.datasets() {
        let dataset = app.store.dataset(&caller, id, &allowance).await?.ok_or_else(|| not_shared("The proof"))?;
        let table = app.store.table(&dataset, &allowance).await?;
        allowance.hold(dataset.description.rows as u64 * PLAN_BYTES_PER_ROW + dataset.bytes).await?;
        tables.push((dataset, table));
    }
    allowance.hold(finished.results.head_bytes() + bundle::WORKING_BYTES).await?;
    let body = download::stream(allowance, move |sink| {
        let bundle = ProofBundle::new(finished.view(), upload(&tables[0]), tables.get(1).map(upload))?;
        bundle.write(sink).map_err(|error| match error {
            WriteError::Refused(problem) => problem,
            WriteError::Io(_) => client_gone(),
        })
    });
    let disposition = attachment.map(|value| [(header::CONTENT_DISPOSITION, value)]);
    Ok(([(header::CONTENT_TYPE, "application/zip")], disposition, body.await?).into_response())
}

fn upload((dataset, table): &(Dataset, Arc<Table>)) -> Upload<'_> {
    Upload { table, name: dataset.labels.name.as_deref(), received_at: Some(&dataset.created_at) }
}
