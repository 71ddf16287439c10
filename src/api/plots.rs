//! A job's plots.

use std::sync::Arc;

use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::{ObjectBuilder, Schema, Type};
use utoipa::{PartialSchema, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Id, Name, Query};
use super::finished::Finished;
use super::openapi::Binary;
use crate::parts::evidence::not_shared;
use crate::plot::{Figure, ImageFormat};
use crate::problem::Problem;
use crate::quota::Allowance;
use crate::report::plot::{self, FrontierPlot, Plot, PlotOptions};
use crate::store::{Caller, Job};
use crate::table::Table;

/// The most that the plot of the frontier holds for each unit while it is drawn.
const BYTES_PER_UNIT: u64 = 48;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(get_plot))
}

/// The schema of [`Plot::file_name`]. The router cannot match part of a segment, so the extension is part of the name.
struct FileName;

impl PartialSchema for FileName {
    fn schema() -> RefOr<Schema> {
        let names = ImageFormat::ALL.into_iter().flat_map(|format| Plot::all().map(move |plot| plot.file_name(format)));
        ObjectBuilder::new().schema_type(Type::String).enum_values(Some(names)).into()
    }
}

impl ToSchema for FileName {}

/// Draw a plot
///
/// A job's `plots` lists those that fit it, and any other is refused with the reason. `steps` and `growth` can be
/// drawn while the job runs. For a plot that shows the data, such as `frontier`, the caller must be able to read the dataset.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/plots/{name}", tag = "Results",
    params(Id, ("name" = inline(FileName), Path, description = "Which plot, and in which format"), PlotOptions),
    responses(
        (status = 200, description = "The plot", content((String = "image/svg+xml"), (Binary = "image/png"), (Binary = "application/pdf"))),
        (status = 409),
    ),
)]
async fn get_plot(
    State(app): State<App>,
    caller: Caller,
    allowance: Allowance,
    job: Job,
    Name(file_name): Name,
    Query(options): Query<PlotOptions>,
) -> Result<impl IntoResponse, Problem> {
    let (plot, format) = Plot::of_file(&file_name)?;
    let width = options.checked_width(plot)?;
    let has_title = options.has_title();
    let figure = match plot {
        Plot::Steps => plot::steps(&app.jobs.metrics(&job).await?, width),
        Plot::Growth => plot::growth(&app.jobs.metrics(&job).await?, width),
        Plot::Frontier => frontier(&app, &allowance, &caller, job, options, width).await?,
        Plot::OfResults(name) => of_results(&app, &allowance, &caller, job, name, options.by, width).await?,
    };
    allowance.hold(figure.working_bytes(format)).await?;
    let file = allowance.blocking(move || figure.written(format, has_title)).await?;
    Ok(([(header::CONTENT_TYPE, format.content_type()), (header::CONTENT_SECURITY_POLICY, "default-src 'none'")], file))
}

async fn of_results(
    app: &App,
    allowance: &Allowance,
    caller: &Caller,
    job: Job,
    name: &'static str,
    by: Option<String>,
    width: u32,
) -> Result<Figure, Problem> {
    let mut finished = Finished::load(app, job, allowance).await?;
    let declared = plot::declared(name, (&finished.job.spec.settings(), &finished.summary), by.as_deref())?;
    // Targets are drawn against the actual values, even in a plot that can do without them.
    if declared.shows_data || finished.results.layout().has_projection || finished.needs_table(by.as_deref()) {
        finished.load_data(app, caller, allowance).await?;
    }
    allowance.hold(finished.working_bytes()).await?;
    allowance.blocking(move || plot::of_results(&finished.view(), name, by.as_deref(), width)).await
}

async fn frontier(
    app: &App,
    allowance: &Allowance,
    caller: &Caller,
    job: Job,
    options: PlotOptions,
    width: u32,
) -> Result<Figure, Problem> {
    let frontier = app.store.frontier(&job, allowance).await?;
    plot::require_frontier(&job.spec.settings())?;
    let units = job.summary.as_ref().map_or(0, |summary| summary.units + summary.frontier_size);
    allowance.hold(units as u64 * BYTES_PER_UNIT).await?;
    let table = readable_table(app, allowance, caller, job.spec.dataset.as_deref().unwrap_or_default()).await?;
    let reference = match &job.spec.reference {
        Some(id) => Some(readable_table(app, allowance, caller, id).await?),
        None => None,
    };
    allowance
        .blocking(move || {
            let (input, output) = (options.input.as_ref(), options.output.as_ref());
            Ok(FrontierPlot::new(&job.spec, &table, reference.as_deref(), &frontier, input, output)?.figure(width))
        })
        .await
}

async fn readable_table(app: &App, allowance: &Allowance, caller: &Caller, id: &str) -> Result<Arc<Table>, Problem> {
    let private = || not_shared("This plot");
    app.store.table(&app.store.dataset(caller, id, allowance).await?.ok_or_else(private)?, allowance).await
}
