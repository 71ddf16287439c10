//! What explains a job's scores.

use axum::Json;
use axum::extract::State;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Id, NoOptions, Query};
use super::openapi::example;
use crate::parts::evidence::not_shared;
use crate::parts::inference::regression::Regression;
use crate::problem::Problem;
use crate::quota::Allowance;
use crate::store::{Caller, Job};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(get_regression))
}

/// Read a job's regression
///
/// The effect of each of the job's `covariates` on its scores. Under `simar_wilson` a positive term means less
/// efficient, and under `tobit` more efficient. The terms come from cells that the results do not show, so the
/// caller must be able to read the dataset. Refused until the job has succeeded, and for a job with no `covariates`.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/regression", tag = "Results", params(Id),
    responses(
        (status = 200, description = "The regression", body = Regression, example = json!(example("regression"))),
        (status = 409),
    ),
)]
async fn get_regression(
    State(app): State<App>,
    allowance: Allowance,
    caller: Caller,
    job: Job,
    _: Query<NoOptions>,
) -> Result<Json<Regression>, Problem> {
    let dataset = job.spec.dataset.as_deref().unwrap_or_default();
    if app.store.readable_datasets(&caller, &[dataset]).await?.is_empty() {
        return Err(not_shared("The regression"));
    }
    Regression::among(&app.store.conclusions(&job, &allowance).await?).map(Json)
}
