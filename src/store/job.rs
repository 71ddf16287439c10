//! A job as it is stored and shown.

use serde::de::value::StrDeserializer;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Labels, internal, new_id, now, to_json};
use crate::analysis::Spec;
use crate::dea::Detail;
use crate::problem::{Problem, Warning};
use crate::record::Summary;

#[derive(Clone, Debug, Serialize, ToSchema)]
#[schema(as = JobState)]
pub struct Job {
    #[schema(format = Uuid)]
    pub id: String,
    /// The name of the token that made it; null if the service was open.
    pub owner: Option<String>,
    #[serde(flatten)]
    #[schema(inline)]
    pub labels: Labels,
    pub status: JobStatus,
    /// Every field that applies, with defaults filled in.
    pub spec: Spec,
    /// How often it has been started, leaving out runs that an orderly stop cut short.
    pub attempts: u32,
    /// From 1, while it is queued.
    pub queue_position: Option<usize>,
    #[schema(format = DateTime)]
    pub created_at: String,
    #[schema(format = DateTime)]
    pub started_at: Option<String>,
    #[schema(format = DateTime)]
    pub finished_at: Option<String>,
    pub progress: JobProgress,
    /// Once it has succeeded.
    pub summary: Option<Summary>,
    pub warnings: Vec<Warning>,
    #[serde(skip)]
    pub error: Option<Problem>,
    #[serde(skip)]
    pub demand: Demand,
    /// The size of its spec, warnings and note as JSON, which long column names can make large.
    #[serde(skip)]
    pub row_bytes: u64,
    /// Names its chunks, once it has succeeded.
    #[serde(skip)]
    pub(super) content: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum JobStatus {
    Queued,
    Running,
    Succeeded,
    Failed,
    Cancelled,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = Progress)]
pub struct JobProgress {
    /// `queued`, `starting`, then the steps of the metrics.
    pub step: String,
    /// Of the current step.
    pub done: u64,
    pub total: u64,
    /// Of the whole job.
    pub lps: u64,
    pub frontier_size: u64,
    #[schema(format = DateTime)]
    pub updated_at: String,
}

/// What running a job is expected to take.
#[derive(Clone, Copy, Debug, Default)]
pub struct Demand {
    /// Of one core.
    pub seconds: f64,
    pub bytes: u64,
}

impl Job {
    /// A queued job. `spec` names its dataset, and agrees with `labels`.
    pub fn new(owner: Option<String>, labels: Labels, spec: Spec, warnings: Vec<Warning>, demand: Demand) -> Self {
        Self {
            id: new_id(),
            row_bytes: (to_json(&spec).len() + to_json(&warnings).len() + to_json(&labels.note).len()) as u64,
            owner,
            labels,
            status: JobStatus::Queued,
            spec,
            attempts: 0,
            queue_position: None,
            created_at: now(),
            started_at: None,
            finished_at: None,
            progress: JobProgress::at("queued"),
            summary: None,
            warnings,
            error: None,
            demand,
            content: None,
        }
    }

    pub fn relabel(&mut self, labels: Labels) {
        labels.copy_into(&mut self.spec);
        self.labels = labels;
    }

    /// The ids of its dataset and of its reference, if it has one.
    pub fn datasets(&self) -> impl Iterator<Item = &str> {
        [&self.spec.dataset, &self.spec.reference].into_iter().flatten().map(String::as_str)
    }

    /// Whether it scores units, rather than stopping after Phase 1.
    pub fn has_records(&self) -> bool {
        self.spec.detail != Some(Detail::Frontier)
    }

    pub fn start(&mut self) {
        self.status = JobStatus::Running;
        self.attempts += 1;
        self.started_at = Some(now());
        self.progress = JobProgress::at("starting");
    }

    pub fn requeue(&mut self) {
        self.status = JobStatus::Queued;
        self.started_at = None;
        self.progress = JobProgress::at("queued");
    }

    pub fn end(&mut self, status: JobStatus, error: Option<Problem>) {
        self.status = status;
        self.error = error;
        self.finished_at = Some(now());
    }
}

impl JobStatus {
    pub fn has_ended(self) -> bool {
        !matches!(self, Self::Queued | Self::Running)
    }

    /// Reads the name that [`Display`](std::fmt::Display) writes, which is what the store keeps.
    pub(super) fn from_name(name: &str) -> Result<Self, Problem> {
        Self::deserialize(StrDeserializer::<serde::de::value::Error>::new(name))
            .map_err(|error| internal(format_args!("damaged status in the store: {error}")))
    }
}

impl std::fmt::Display for JobStatus {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.serialize(formatter)
    }
}

impl JobProgress {
    fn at(step: &str) -> Self {
        Self { step: step.into(), updated_at: now(), ..Self::default() }
    }
}
