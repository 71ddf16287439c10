//! A job's plots.

use std::sync::Arc;

use axum::extract::rejection::PathRejection;
use axum::extract::{Path, State};
use axum::http::header;
use axum::response::IntoResponse;
use serde::Deserialize;
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::{ObjectBuilder, Schema, Type};
use utoipa::{PartialSchema, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Id, Query};
use super::finished::Finished;
use crate::problem::Problem;
use crate::quota::Allowance;
use crate::report::plot::{self, FrontierPlot, Plot, PlotOptions};
use crate::report::{Attribute, not_shared};
use crate::store::{Caller, Job};
use crate::table::Table;

/// The most that a plot holds for each unit while it is drawn.
const BYTES_PER_UNIT: u64 = 48;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(get_plot))
}

/// The schema of [`Plot::file_name`]. The router cannot match part of a segment, so the extension is part of the name.
struct FileName;

impl PartialSchema for FileName {
    fn schema() -> RefOr<Schema> {
        ObjectBuilder::new().schema_type(Type::String).enum_values(Some(Plot::ALL.map(Plot::file_name))).into()
    }
}

impl ToSchema for FileName {}

#[derive(Deserialize)]
struct Named {
    name: String,
}

/// Draw a plot
///
/// A job's `plots` lists those that fit it, and any other is refused with the reason. `steps` and `growth` can be
/// drawn while the job runs. `frontier`, `savings` and `regression` show the data, so the caller must be able to read
/// the dataset.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/plots/{name}", tag = "Results",
    params(Id, ("name" = inline(FileName), Path, description = "Which plot"), PlotOptions),
    responses((status = 200, description = "The plot", body = String, content_type = "image/svg+xml"), (status = 409)),
)]
async fn get_plot(
    State(app): State<App>,
    caller: Caller,
    allowance: Allowance,
    job: Job,
    named: Result<Path<Named>, PathRejection>,
    Query(options): Query<PlotOptions>,
) -> Result<impl IntoResponse, Problem> {
    let plot = Plot::of_file(&named.map(|Path(named)| named.name).unwrap_or_default())?;
    let width = options.checked_width(plot)?;
    let svg = match plot {
        Plot::Steps => plot::steps(&app.jobs.metrics(&job).await?, width),
        Plot::Growth => plot::growth(&app.jobs.metrics(&job).await?, width),
        _ => {
            if let Some(summary) = &job.summary {
                plot.check(&job.spec, summary, options.by.as_deref())?;
                allowance.hold((summary.units + summary.frontier_size) as u64 * BYTES_PER_UNIT).await?;
            }
            match plot {
                Plot::Frontier => frontier(&app, &allowance, &caller, job, options, width).await?,
                _ => of_results(&app, &allowance, &caller, job, plot, options.by, width).await?,
            }
        }
    };
    Ok(([(header::CONTENT_TYPE, "image/svg+xml"), (header::CONTENT_SECURITY_POLICY, "default-src 'none'")], svg))
}

async fn of_results(
    app: &App,
    allowance: &Allowance,
    caller: &Caller,
    job: Job,
    plot: Plot,
    by: Option<String>,
    width: u32,
) -> Result<String, Problem> {
    let mut finished = Finished::load(app, job, allowance).await?;
    let is_by_column = by.as_deref().is_some_and(|name| Attribute::needs_table(finished.results.layout(), name));
    if is_by_column || matches!(plot, Plot::Savings | Plot::Regression) {
        finished.load_data(app, caller, allowance).await?;
    }
    allowance.hold(if matches!(plot, Plot::Groups | Plot::Trend) { finished.working_bytes() } else { 0 }).await?;
    allowance.blocking(move || plot.of_results(&finished.view(), by.as_deref(), width)).await
}

async fn frontier(
    app: &App,
    allowance: &Allowance,
    caller: &Caller,
    job: Job,
    options: PlotOptions,
    width: u32,
) -> Result<String, Problem> {
    let frontier = app.store.frontier(&job, allowance).await?;
    let table = readable_table(app, allowance, caller, job.spec.dataset.as_deref().unwrap_or_default()).await?;
    let reference = match &job.spec.reference {
        Some(id) => Some(readable_table(app, allowance, caller, id).await?),
        None => None,
    };
    allowance
        .blocking(move || {
            let (input, output) = (options.input.as_ref(), options.output.as_ref());
            Ok(FrontierPlot::new(&job.spec, &table, reference.as_deref(), &frontier, input, output)?.svg(width))
        })
        .await
}

async fn readable_table(app: &App, allowance: &Allowance, caller: &Caller, id: &str) -> Result<Arc<Table>, Problem> {
    let private = || not_shared("This plot");
    app.store.table(&app.store.dataset(caller, id, allowance).await?.ok_or_else(private)?, allowance).await
}
