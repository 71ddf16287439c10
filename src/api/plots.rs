//! A job's plots.

use std::sync::Arc;

use axum::extract::rejection::PathRejection;
use axum::extract::{Path, State};
use axum::http::header;
use axum::response::IntoResponse;
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Id, Query};
use crate::analysis::Record;
use crate::problem::{Code, Problem, nearest};
use crate::quota::Allowance;
use crate::report::plot::{self, DEFAULT_WIDTH, FrontierPlot, PeersPlot, ScoresPlot, WIDTHS};
use crate::store::{Caller, Job, StoredResults};
use crate::table::{ColumnName, Table};

/// The most that a plot holds for each unit while it is drawn.
const BYTES_PER_UNIT: u64 = 48;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(get_plot))
}

/// The router cannot match part of a segment, so the extension is part of the name.
#[derive(Clone, Copy, PartialEq, ToSchema, Deserialize)]
enum Plot {
    #[serde(rename = "scores.svg")]
    Scores,
    #[serde(rename = "frontier.svg")]
    Frontier,
    #[serde(rename = "peers.svg")]
    Peers,
    #[serde(rename = "steps.svg")]
    Steps,
    #[serde(rename = "growth.svg")]
    Growth,
}

#[derive(Deserialize)]
struct Named {
    name: String,
}

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
struct PlotOptions {
    /// The width in pixels for which the plot is laid out; by default 720.
    #[schema(minimum = 280, maximum = 2000)]
    #[param(minimum = 280, maximum = 2000)]
    width: Option<u32>,
    /// For `frontier`: the input across; by default the job's first.
    #[param(value_type = Option<String>)]
    input: Option<ColumnName>,
    /// For `frontier`: the output up; by default the job's first.
    #[param(value_type = Option<String>)]
    output: Option<ColumnName>,
}

/// Draw a plot
///
/// `scores` is their distribution, `frontier` the units by one input and one output, and `peers` the most
/// used ones. `steps` is time and LPs by step, and `growth` LP size as Phase 1 proceeds: these two can be
/// drawn while the job runs. `frontier` shows the data, so the caller must be able to read the dataset.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/plots/{name}", tag = "Results",
    params(Id, ("name" = inline(Plot), Path, description = "Which plot"), PlotOptions),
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
    let plot = Plot::named(&named.map(|Path(named)| named.name).unwrap_or_default())?;
    let width = options.checked_width(plot)?;
    let units = job.summary.as_ref().map_or(0, |summary| summary.units + summary.frontier_size);
    let svg = match plot {
        Plot::Steps => plot::steps(&app.jobs.metrics(&job).await?, width),
        Plot::Growth => plot::growth(&app.jobs.metrics(&job).await?, width),
        Plot::Scores | Plot::Peers | Plot::Frontier => {
            allowance.hold(units as u64 * BYTES_PER_UNIT).await?;
            match plot {
                Plot::Scores => scores(&app, &allowance, &job, width).await?,
                Plot::Peers => peers(&app, &allowance, &job, width).await?,
                _ => frontier(&app, &allowance, &caller, job, options, width).await?,
            }
        }
    };
    Ok(([(header::CONTENT_TYPE, "image/svg+xml"), (header::CONTENT_SECURITY_POLICY, "default-src 'none'")], svg))
}

impl Plot {
    fn named(name: &str) -> Result<Self, Problem> {
        const NAMES: [&str; 5] = ["scores.svg", "frontier.svg", "peers.svg", "steps.svg", "growth.svg"];
        serde_json::from_value(name.into()).map_err(|_| {
            let (likely, all) = (nearest(name, NAMES).unwrap_or_default(), NAMES.join(", "));
            Problem::new(
                Code::NotFound,
                format!("There is no such plot. Did you mean `{likely}`? The plots are {all}."),
            )
        })
    }
}

impl PlotOptions {
    /// The width, once every option has been found to suit `plot`.
    fn checked_width(&self, plot: Plot) -> Result<u32, Problem> {
        for (field, column) in [("input", &self.input), ("output", &self.output)] {
            if column.is_some() && plot != Plot::Frontier {
                let detail = format!("`{field}` applies to the plot `frontier` only. Leave it out.");
                return Err(Problem::field(Code::InapplicableField, field, detail));
            }
        }
        Some(self.width.unwrap_or(DEFAULT_WIDTH)).filter(|width| WIDTHS.contains(width)).ok_or_else(|| {
            let detail = format!("`width` must be from {} to {}.", WIDTHS.start(), WIDTHS.end());
            Problem::field(Code::InvalidValue, "width", detail)
        })
    }
}

async fn scores(app: &App, allowance: &Allowance, job: &Job, width: u32) -> Result<String, Problem> {
    let (results, mut plot) = (app.store.results(job, allowance).await?, ScoresPlot::new(&job.spec));
    allowance.blocking(move || each_record(&results, |record| plot.push(record)).map(|()| plot.svg(width))).await
}

async fn peers(app: &App, allowance: &Allowance, job: &Job, width: u32) -> Result<String, Problem> {
    let (results, mut plot) = (app.store.results(job, allowance).await?, PeersPlot::new(&job.spec));
    if !results.layout().has_projection {
        return Err(Problem::new(
            Code::NoResults,
            "The job found no peers. That takes `detail: full`, and a model that has them.",
        ));
    }
    allowance
        .blocking(move || {
            each_record(&results, |record| plot.push(record)).map(|()| plot.svg(results.peer_ids(), width))
        })
        .await
}

fn each_record(results: &StoredResults, mut visit: impl FnMut(&Record)) -> Result<(), Problem> {
    results.visit(&results.all(), |record| {
        visit(record);
        Ok(())
    })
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
    let private = || Problem::new(Code::NotFound, "This plot shows the job's data, which its owner has not shared.");
    app.store.table(&app.store.dataset(caller, id, allowance).await?.ok_or_else(private)?, allowance).await
}
