//! A job in brief: its summaries and its report.

use axum::extract::State;
use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::download::{self, TextFormat};
use super::extract::{Id, Query};
use super::finished::{Finished, label};
use crate::parts::evidence::Breakdown;
use crate::problem::Problem;
use crate::quota::Allowance;
use crate::report::summary::{self, SummaryPage};
use crate::report::{self, Format};
use crate::store::{Caller, Job};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(get_summary)).routes(routes!(get_report))
}

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
struct SummaryOptions {
    /// What to group by: a field of the results, such as `period` or `id`, or else a column of the dataset.
    by: Option<String>,
    /// Leave out this many groups first.
    offset: Option<usize>,
    /// At most this many groups; by default all.
    limit: Option<usize>,
    /// By default what `Accept` asks for, or else `json`.
    #[param(inline)]
    format: Option<TextFormat>,
    /// Begin CSV with a byte-order mark, which Excel needs to read it as UTF-8.
    bom: Option<bool>,
}

/// Summarise a job's results
///
/// Counts, the mean of every numeric field, and totals of actual values, targets and money: for all results, and
/// for each group. Periods come in order of time, units in row order, and other groups ascending. The dataset's
/// columns and the `actual` totals need the right to read the dataset.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/summary", tag = "Results", params(Id, SummaryOptions),
    responses((status = 200, description = "The summary", content(
        (SummaryPage = "application/json"),
        (String = "text/csv", example = "period,count,scored,mean_score\n2007,31,31,1.14\n"),
    )), (status = 409)),
)]
async fn get_summary(
    State(app): State<App>,
    caller: Caller,
    allowance: Allowance,
    job: Job,
    Query(options): Query<SummaryOptions>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let SummaryOptions { by, offset, limit, format, bom } = options;
    let (offset, limit) = (offset.unwrap_or(0), limit.unwrap_or(usize::MAX));
    let (format, label) = (TextFormat::choose(format, &headers), label(&job));
    let opening = format.opening(bom.unwrap_or(false))?;
    let mut finished = Finished::load(&app, job, &allowance).await?;
    if finished.results.layout().has_projection || finished.needs_table(by.as_deref()) {
        finished.load_data(&app, &caller, &allowance).await?;
    }
    allowance.hold(if by.is_some() { finished.working_bytes() } else { 0 }).await?;
    let body = download::stream(allowance, move |sink| {
        let breakdown = Breakdown::new(&finished.view(), by.as_deref())?;
        sink.buffer.extend_from_slice(opening);
        match format {
            Format::Csv => summary::write_csv(&breakdown, offset, limit, sink),
            _ => summary::write_json(&breakdown, offset, limit, sink),
        }
    });
    Ok(download::reply(format, &label, "summary", body.await?))
}

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
struct ReportOptions {
    /// Have a browser save it, and not show it.
    download: Option<bool>,
}

/// Write a job's report
///
/// One HTML file with no script and nothing to load, fit to print: the findings, warnings, figures, tables, data,
/// method and references. For a caller who may not read the dataset, it leaves out all that comes from there.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/report", tag = "Results", params(Id, ReportOptions),
    responses((status = 200, description = "The report", body = String, content_type = "text/html"), (status = 409)),
)]
async fn get_report(
    State(app): State<App>,
    caller: Caller,
    allowance: Allowance,
    job: Job,
    Query(options): Query<ReportOptions>,
) -> Result<Response, Problem> {
    let attachment =
        options.download.filter(|&wanted| wanted).and_then(|_| download::attachment(&label(&job), "report.html"));
    let mut finished = Finished::load(&app, job, &allowance).await?;
    finished.load_data(&app, &caller, &allowance).await?;
    allowance.hold(finished.working_bytes() + report::REPORT_BYTES + 8 * finished.job.row_bytes).await?;
    let page = allowance.blocking(move || report::report(&finished.view())).await?;
    let headers =
        [(header::CONTENT_TYPE, "text/html; charset=utf-8"), (header::CONTENT_SECURITY_POLICY, report::CONTENT_POLICY)];
    Ok((headers, attachment.map(|value| [(header::CONTENT_DISPOSITION, value)]), page).into_response())
}
