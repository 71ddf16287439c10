//! The service itself: its health, its metrics, and who it takes the caller for.

use axum::Json;
use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{NoOptions, Query};
use crate::problem::Problem;
use crate::store::Caller;

pub fn public_routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(get_health))
}

pub fn protected_routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(get_caller)).routes(routes!(get_telemetry))
}

#[derive(Serialize, ToSchema)]
struct Health {
    #[schema(example = "ok")]
    status: &'static str,
    #[schema(example = "0.3.0")]
    version: &'static str,
}

/// Check health
///
/// Succeeds if the service can read its database. Needs no token.
#[utoipa::path(
    get, path = "/healthz", tag = "Service", security(()),
    responses((status = 200, description = "Healthy", body = Health)),
)]
async fn get_health(State(app): State<App>) -> Result<Json<Health>, Problem> {
    app.store.ping().await?;
    Ok(Json(Health { status: "ok", version: env!("CARGO_PKG_VERSION") }))
}

#[derive(Serialize, ToSchema)]
struct Me {
    #[serde(flatten)]
    #[schema(inline)]
    caller: Caller,
    /// The size of your datasets and results.
    stored_bytes: u64,
    /// The most that you may store; null if there is no limit for one owner.
    max_stored_bytes: Option<u64>,
}

/// Show who you are
#[utoipa::path(get, path = "/v1/me", tag = "Service", responses((status = 200, description = "You", body = Me)))]
async fn get_caller(State(app): State<App>, caller: Caller, _: Query<NoOptions>) -> Result<Json<Me>, Problem> {
    let stored_bytes = app.store.bytes_of(caller.name.as_deref()).await?;
    Ok(Json(Me { caller, stored_bytes, max_stored_bytes: app.store.max_owner_bytes() }))
}

/// Read Prometheus metrics
#[utoipa::path(
    get, path = "/metrics", tag = "Service",
    responses((
        status = 200, description = "OpenMetrics text", body = String, content_type = "application/openmetrics-text",
        example = "# TYPE hullmark_jobs_queued gauge\nhullmark_jobs_queued 0\n# EOF\n",
    )),
)]
async fn get_telemetry(State(app): State<App>) -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], app.jobs.telemetry_text())
}
