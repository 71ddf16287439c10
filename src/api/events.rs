//! A job as server-sent events.

use std::convert::Infallible;
use std::time::Duration;

use axum::extract::State;
use axum::response::IntoResponse;
use axum::response::sse::{Event, KeepAlive, Sse};
use futures_util::stream;
use tokio::sync::watch;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Id, NoOptions, Query};
use super::jobs::JobDocument;
use crate::problem::Problem;
use crate::quota::Allowance;
use crate::store::{COPIES_OF_A_ROW, Caller, Job};

/// A job's place in the queue changes with other jobs, so it is looked at this often.
const QUEUE_CHECK: Duration = Duration::from_millis(500);

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(follow_job))
}

/// One server-sent event.
#[derive(ToSchema)]
struct JobEvent {
    /// A job, as JSON.
    #[schema(content_media_type = "application/json")]
    data: String,
}

/// Follow a job
///
/// Server-sent events whose data is the job: at once, and then as it changes, until it ends.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/events", tag = "Jobs", params(Id),
    responses((
        status = 200, description = "The events", body = JobEvent, content_type = "text/event-stream",
        example = "data: {\"id\":\"01a5c0de-7a3b-7c21-9f40-52b7d3e8a614\",\"status\":\"running\"}\n\n",
    )),
)]
async fn follow_job(
    State(app): State<App>,
    caller: Caller,
    allowance: Allowance,
    job: Job,
    _: Query<NoOptions>,
) -> Result<impl IntoResponse, Problem> {
    // The event that was sent last, the next one, and its copy on the way out.
    allowance.hold(COPIES_OF_A_ROW * job.row_bytes).await?;
    let follower =
        Follower { changes: app.jobs.watch(&job.id), app, caller, allowance, id: job.id, sent: None, has_ended: false };
    let events = stream::unfold(follower, |mut follower| async {
        let event = follower.next().await?;
        Some((Ok::<_, Infallible>(Event::default().data(event.data)), follower))
    });
    // The header keeps nginx from holding events back.
    Ok(([("x-accel-buffering", "no")], Sse::new(events).keep_alive(KeepAlive::default())))
}

struct Follower {
    app: App,
    caller: Caller,
    allowance: Allowance,
    id: String,
    changes: Option<watch::Receiver<Job>>,
    sent: Option<String>,
    has_ended: bool,
}

impl Follower {
    /// The job once it differs from what was last sent. None after its end, or if it is gone or the service stops.
    async fn next(&mut self) -> Option<JobEvent> {
        while !self.has_ended {
            if self.sent.is_some() {
                self.app
                    .shutdown
                    .clone()
                    .run_until_cancelled(tokio::time::timeout(QUEUE_CHECK, self.change()))
                    .await?
                    .ok();
            }
            let reading = self.allowance.part();
            let job = self.app.job(&self.caller, &self.id, &reading).await.ok()?;
            self.has_ended = job.status.has_ended();
            let json = serde_json::to_string(&JobDocument::from(job)).ok()?;
            if self.sent.as_ref() != Some(&json) {
                return Some(JobEvent { data: self.sent.insert(json).clone() });
            }
        }
        None
    }

    async fn change(&mut self) {
        let Some(changes) = &mut self.changes else { return std::future::pending().await };
        if changes.changed().await.is_err() {
            self.changes = None;
        }
    }
}
