//! `/v1/models`: what can be asked for, and what goes with what.

use axum::Json;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{NoOptions, Query};
use crate::analysis::{ExhibitRules, Rules};
use crate::report::plot::Plot;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(list_models))
}

/// List the models and their options
///
/// Every model, option and result field, with the rules by which a spec is completed or refused. A form
/// that follows them offers just what the service accepts.
#[utoipa::path(
    get, path = "/v1/models", tag = "Jobs",
    responses((status = 200, description = "The models, options and rules", body = Rules)),
)]
async fn list_models(_: Query<NoOptions>) -> Json<Rules> {
    let described = |plot: Plot| ExhibitRules { name: plot.name(), title: plot.title(), shows_data: plot.shows_data() };
    Json(Rules::new(Plot::all().map(described).collect()))
}
