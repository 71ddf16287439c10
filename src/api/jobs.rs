//! `/v1/jobs`: submitting, following, labelling and cancelling.

use std::time::Duration;

use axum::Json;
use axum::extract::{RawQuery, Request, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use sha2::Digest;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::error::ProblemDocument;
use super::extract::{Departure, Id, NoOptions, Query, not_found};
use super::filters::{self, ByLabel, ByState};
use super::labels::{self, Patch, Tagging};
use super::list::{self, List, Paging};
use super::openapi::{JobBody, JobForm, example};
use super::upload::{self, Intake};
use super::{App, auth};
use crate::analysis::Spec;
use crate::containment::Sources;
use crate::jobs::Submission;
use crate::options::{Fields, Shape};
use crate::parts::inference::{conclusion_names, regression};
use crate::plot::ImageFormat;
use crate::problem::{Code, Problem};
use crate::quota::Allowance;
use crate::report::plot::Plot;
use crate::report::tables;
use crate::store::{Caller, Idempotency, Job};
use crate::table::ReadOptions;
use crate::table::prepare::Steps;

const LONGEST_WAIT_SECONDS: f64 = 3600.0;
const LONGEST_KEY: usize = 255;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(create_job, list_jobs))
        .routes(routes!(get_job, relabel_job))
        .routes(routes!(cancel_job))
}

/// A spec that was accepted, and how far it has come.
#[derive(Serialize, ToSchema)]
#[schema(as = Job)]
pub struct JobDocument {
    #[serde(flatten)]
    #[schema(inline)]
    job: Job,
    /// In a list: the name of its dataset, if that has one and you may read it.
    #[serde(skip_serializing_if = "Option::is_none")]
    dataset_name: Option<String>,
    /// Why it failed.
    error: Option<ProblemDocument>,
    links: Links,
    // Not among the links, since clients may take each of those for one path.
    /// By name, the paths of the plots that fit the job, the most telling first. Until it has succeeded, those of its metrics.
    #[schema(value_type = HashMap<String, String>)]
    plots: serde_json::Map<String, serde_json::Value>,
    /// By name, the paths of the job's tables, the most telling first. It has none until it has succeeded.
    #[schema(value_type = HashMap<String, String>)]
    tables: serde_json::Map<String, serde_json::Value>,
}

/// The paths of a job's parts. Its results and frontier answer once it has succeeded.
#[derive(Serialize, ToSchema)]
struct Links {
    #[serde(rename = "self")]
    own: String,
    dataset: String,
    events: String,
    metrics: String,
    frontier: String,
    /// Null for `detail: frontier`.
    results: Option<String>,
    /// Only for a job with `covariates`.
    #[serde(skip_serializing_if = "Option::is_none")]
    regression: Option<String>,
    /// Only for a job with `proof`.
    #[serde(skip_serializing_if = "Option::is_none")]
    proof: Option<String>,
    /// Null for `detail: frontier`.
    summary: Option<String>,
    /// Null for `detail: frontier`.
    report: Option<String>,
    /// Null for `detail: frontier`.
    findings: Option<String>,
}

impl From<Job> for JobDocument {
    fn from(mut job: Job) -> Self {
        let path = |part: &str| format!("/v1/jobs/{}{part}", job.id);
        let settings = job.spec.settings();
        let links = Links {
            own: path(""),
            dataset: format!("/v1/datasets/{}", job.spec.dataset.as_deref().unwrap_or_default()),
            events: path("/events"),
            metrics: path("/metrics"),
            frontier: path("/frontier"),
            results: job.has_records().then(|| path("/results")),
            regression: conclusion_names(&settings).contains(&regression::NAME).then(|| path("/regression")),
            proof: job.spec.has_proof().then(|| path("/proof")),
            summary: job.has_records().then(|| path("/summary")),
            report: job.has_records().then(|| path("/report")),
            findings: job.has_records().then(|| path("/findings")),
        };
        let linked = |name: &str, part: String| (name.to_owned(), path(&part).into());
        let plots = Plot::fitting(&settings, job.summary.as_ref()).into_iter();
        let plots =
            plots.map(|plot| linked(plot.name(), format!("/plots/{}", plot.file_name(ImageFormat::Svg)))).collect();
        let tables = job.summary.iter().flat_map(|summary| tables::of_job(&settings, summary));
        let tables = tables.map(|table| linked(table.name, format!("/tables/{}", table.name))).collect();
        Self { error: job.error.take().map(Into::into), job, dataset_name: None, links, plots, tables }
    }
}

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
struct Wait {
    /// Answer as soon as the job ends, or with the unfinished job after this many seconds (an hour at most).
    #[schema(minimum = 0)]
    #[param(minimum = 0)]
    wait: Option<f64>,
}

impl Wait {
    async fn then_show(
        self,
        app: &App,
        caller: &Caller,
        id: &str,
        allowance: &Allowance,
    ) -> Result<Json<JobDocument>, Problem> {
        let wait = async {
            if let Some(seconds) = self.wait {
                let patience = Duration::from_secs_f64(seconds.min(LONGEST_WAIT_SECONDS));
                app.shutdown.run_until_cancelled(tokio::time::timeout(patience, app.jobs.ended(id))).await;
            }
        };
        let job = app.jobs.get_after(wait, caller, id, allowance).await?;
        Ok(Json(job.ok_or_else(|| not_found("job", id))?.into()))
    }
}

/// Submit a job
///
/// The body is a JSON spec that names a dataset, or a form with a `file` part and the options of the
/// spec and of an upload as fields. The spec is checked against the data first. A 202 means that the
/// job is on disk.
#[utoipa::path(
    post, path = "/v1/jobs", tag = "Jobs",
    params(Wait, (
        "Idempotency-Key" = Option<String>, Header, nullable = false, min_length = 1, max_length = 255,
        description = "A repeat of the request with the same key returns the first job.",
    )),
    request_body(content((JobBody = "application/json", example = json!(example("spec"))), (JobForm = "multipart/form-data"))),
    responses(
        (
            status = 202, description = "Accepted", body = JobDocument, headers(("Location" = String)),
            example = json!(example("job"))
        ),
        (status = 408), (status = 507),
    ),
)]
async fn create_job(
    State(app): State<App>,
    caller: Caller,
    allowance: Allowance,
    departure: Departure,
    request: Request,
) -> Result<Response, Problem> {
    let query = Fields::from_query(request.uri().query());
    query.refuse_misplaced::<Spec>(
        "The spec goes in the body: as JSON, or with curl as `-F NAME=VALUE` beside the file.",
    )?;
    let wait: Wait = query.parse()?;
    let id = submit(&app, &caller, &allowance.part(), &departure, request).await?;
    let job = departure.stops(wait.then_show(&app, &caller, &id, &allowance)).await?;
    Ok((StatusCode::ACCEPTED, [(header::LOCATION, format!("/v1/jobs/{id}"))], job).into_response())
}

async fn submit(
    app: &App,
    caller: &Caller,
    allowance: &Allowance,
    departure: &Departure,
    request: Request,
) -> Result<String, Problem> {
    let intake = Intake { app, allowance };
    let key = idempotency_key(request.headers())?;
    if key.is_none() {
        // This cannot be a repeat, so a full queue refuses it before its body is sent.
        app.jobs.precheck(caller, None).await?;
    }
    let mut fields = Fields::from_query(None);
    let spool = if upload::is_form(&request) {
        intake.receive_form(request, &mut fields, key.is_some()).await?
    } else {
        fields = intake.receive_json(request).await?;
        None
    };
    let (spec, read_options) = read_spec(&fields, spool.is_some())?;
    let labels = labels::given(&fields)?;

    let identify = |key| {
        let digest = spool.as_ref().and_then(|spool| spool.digest.clone()).unwrap_or_default();
        let mut options = serde_json::json!([spec.fingerprint()?, read_options]).to_string();
        // A request with no steps, tags or note has the hash that it has always had. With steps, the files' names can end up
        // in the table.
        let steps: Steps = fields.pick()?;
        if !steps.is_empty() {
            options += &serde_json::json!([steps, spool.as_ref().map(|spool| &spool.parts)]).to_string();
        }
        if !labels.tags.is_empty() || labels.note.is_some() {
            options += &serde_json::json!([labels.tags, labels.note]).to_string();
        }
        Ok::<_, Problem>(Idempotency { key, request_hash: digest.chain_update(options).finalize().to_vec() })
    };
    let idempotency = key.map(identify).transpose()?;
    if let Some(id) = app.jobs.precheck(caller, idempotency.as_ref()).await? {
        return Ok(id);
    }
    let (upload, _reading) = match spool {
        Some(spool) => {
            Some(departure.stops(intake.read(Sources::Files(spool.into_files()), caller, &fields)).await?).unzip()
        }
        None => (None, None),
    };
    app.jobs.submit(caller, Submission { spec, labels, upload, idempotency }, allowance).await
}

fn read_spec(fields: &Fields, has_file: bool) -> Result<(Spec, Option<ReadOptions>), Problem> {
    fields.refuse_misplaced::<Wait>("It goes in the address, as in `/v1/jobs?wait=60`.")?;
    if !has_file {
        fields.refuse_misplaced::<ReadOptions>("It says how to read a file, so give it when uploading one.")?;
        fields.refuse_misplaced::<Steps>(
            "It prepares a table, so give it when uploading one, or to `POST /v1/datasets/derive`.",
        )?;
        fields.refuse_all_but(&[Shape::of::<Spec>(), Shape::of::<Tagging>()])?;
        return Ok((fields.pick()?, None));
    }
    fields.refuse_all_but(&[
        Shape::of::<Spec>(),
        Shape::of::<Tagging>(),
        Shape::of::<ReadOptions>(),
        Shape::of::<Steps>(),
    ])?;
    let spec: Spec = fields.pick()?;
    if spec.dataset.is_some() {
        return Err(Problem::field(
            Code::InapplicableField,
            "dataset",
            "Give either a `file` or a `dataset`, not both.",
        ));
    }
    Ok((spec, Some(fields.pick()?)))
}

fn idempotency_key(headers: &HeaderMap) -> Result<Option<String>, Problem> {
    let Some(value) = headers.get("idempotency-key") else { return Ok(None) };
    let key =
        value.to_str().ok().map(unquoted).filter(|key| (1..=LONGEST_KEY).contains(&key.len())).ok_or_else(|| {
            let detail = format!("`Idempotency-Key` must be 1 to {LONGEST_KEY} ASCII characters, such as a UUID.");
            Problem::field(Code::InvalidValue, "Idempotency-Key", detail)
        })?;
    Ok(Some(key))
}

/// The header's draft standard has the key in quotes, with JSON's two escapes. Most clients send it bare.
fn unquoted(key: &str) -> String {
    serde_json::from_str(key).ok().filter(|inner: &String| !inner.is_empty()).unwrap_or_else(|| key.into())
}

/// List jobs
///
/// Your own and the shared ones, newest first. An admin sees all.
#[utoipa::path(
    get, path = "/v1/jobs", tag = "Jobs", params(ByLabel, ByState, Paging),
    responses((status = 200, description = "A stretch of the list", body = List<JobDocument>)),
)]
async fn list_jobs(
    State(app): State<App>,
    caller: Caller,
    allowance: Allowance,
    RawQuery(query): RawQuery,
) -> Result<Json<List<JobDocument>>, Problem> {
    let (filters, page) = list::read(query.as_deref(), &filters::of_jobs())?;
    let stretch = app.jobs.list(&caller, &filters, &page, &allowance).await?;
    let datasets: Vec<&str> = stretch.items.iter().filter_map(|job| job.spec.dataset.as_deref()).collect();
    let names = app.store.readable_datasets(&caller, &datasets).await?;
    let mut list = List::<JobDocument>::from(stretch);
    for document in &mut list.items {
        document.dataset_name = document.job.spec.dataset.as_ref().and_then(|id| names.get(id)?.clone());
    }
    Ok(Json(list))
}

/// Show a job
#[utoipa::path(
    get, path = "/v1/jobs/{id}", tag = "Jobs", params(Id, Wait),
    responses((status = 200, description = "The job", body = JobDocument, example = json!(example("job")))),
)]
async fn get_job(
    State(app): State<App>,
    caller: Caller,
    allowance: Allowance,
    job: Job,
    Query(wait): Query<Wait>,
) -> Result<Json<JobDocument>, Problem> {
    if wait.wait.is_none() || job.status.has_ended() {
        return Ok(Json(job.into()));
    }
    wait.then_show(&app, &caller, &job.id, &allowance).await
}

/// Cancel a job
///
/// Answers once the job has stopped. Harmless when repeated, or when the job has ended.
#[utoipa::path(
    post, path = "/v1/jobs/{id}/cancel", tag = "Jobs", params(Id),
    responses((status = 200, description = "The job", body = JobDocument)),
)]
async fn cancel_job(
    State(app): State<App>,
    caller: Caller,
    allowance: Allowance,
    job: Job,
    _: Query<NoOptions>,
) -> Result<Json<JobDocument>, Problem> {
    auth::require_owner(&caller, job.owner.as_deref())?;
    app.jobs.cancel(&job.id).await;
    Ok(Json(app.job(&caller, &job.id, &allowance).await?.into()))
}

/// Rename, tag, share or unshare a job
///
/// For its owner or an admin, whatever the job's status.
#[utoipa::path(
    patch, path = "/v1/jobs/{id}", tag = "Jobs", params(Id), request_body = Patch,
    responses((status = 200, description = "The job", body = JobDocument), (status = 408), (status = 507)),
)]
async fn relabel_job(
    State(app): State<App>,
    caller: Caller,
    allowance: Allowance,
    job: Job,
    _: Query<NoOptions>,
    request: Request,
) -> Result<Json<JobDocument>, Problem> {
    auth::require_owner(&caller, job.owner.as_deref())?;
    let change = labels::change(&Intake { app: &app, allowance: &allowance }.receive_json(request).await?)?;
    app.jobs.relabel(&job.id, change).await?;
    Ok(Json(app.job(&caller, &job.id, &allowance).await?.into()))
}
