//! What a succeeded job leaves: its frontier and the head of its records as JSON, and the records.

use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::chunks::{Draft, Part};
use super::results::{INDEX_BYTES_PER_RECORD, StoredResults, add_records, deleted};
use super::{Job, Store, blocking, from_json, to_json};
use crate::analysis::{Frontier, Outcome, Summary};
use crate::dea::Metrics;
use crate::problem::{Code, Problem, Warning};

const JSON_CHUNK_BYTES: usize = 1 << 20;

/// An outcome that nobody can see yet, and that leaves no trace if dropped.
pub struct OutcomeDraft {
    pub(super) draft: Draft,
    pub(super) summary: Summary,
    pub(super) metrics: Metrics,
    pub(super) warnings: Vec<Warning>,
}

impl Store {
    /// Writes most of a large outcome ahead, giving up once `abandoned`, which must then stay true. Blocks.
    pub fn draft_outcome(
        self: &Arc<Self>,
        outcome: Outcome,
        abandoned: impl Fn() -> bool,
    ) -> Result<OutcomeDraft, Problem> {
        let mut draft = Draft::new(self);
        add_json(&mut draft, Part::Frontier, &outcome.frontier)?;
        if let Some(results) = outcome.results {
            let head = add_records(&mut draft, results, &abandoned)?;
            add_json(&mut draft, Part::Head, &head)?;
        }
        if abandoned() {
            return Err(Problem::new(Code::Cancelled, "The job was stopped while its results were being stored."));
        }
        Ok(OutcomeDraft { draft, summary: outcome.summary, metrics: outcome.metrics, warnings: outcome.warnings })
    }

    /// Phase 1's set. Fails unless the job has succeeded.
    pub async fn frontier(self: &Arc<Self>, job: &Job) -> Result<Frontier, Problem> {
        self.read_json(content_of(job)?, Part::Frontier).await
    }

    /// The records. Fails unless the job has succeeded and has some.
    pub async fn results(self: &Arc<Self>, job: &Job) -> Result<Arc<StoredResults>, Problem> {
        let content = content_of(job)?;
        if !job.has_records() {
            let detail =
                "A job with `detail: frontier` scores no units. Ask for its frontier, or run it with more detail.";
            return Err(Problem::new(Code::NoResults, detail));
        }
        let load =
            async { StoredResults::new(self.clone(), content.into(), self.read_json(content, Part::Head).await?) };
        let units = job.summary.as_ref().map_or(0, |summary| summary.units as u64);
        self.results.get_or_load(&job.id, units * INDEX_BYTES_PER_RECORD, load).await
    }

    async fn read_json<T>(self: &Arc<Self>, content: &str, part: Part) -> Result<T, Problem>
    where
        T: DeserializeOwned + Send + 'static,
    {
        let (store, content) = (self.clone(), content.to_owned());
        blocking(move || {
            let chunks = store.chunks(&content, part, 0, u32::MAX)?;
            if chunks.is_empty() { Err(deleted()) } else { from_json(chunks.concat()) }
        })
        .await
    }
}

fn add_json(draft: &mut Draft, part: Part, value: &impl Serialize) -> Result<(), Problem> {
    draft.add(part, to_json(value).as_bytes().chunks(JSON_CHUNK_BYTES).map(Vec::from))
}

fn content_of(job: &Job) -> Result<&str, Problem> {
    job.content.as_deref().ok_or_else(|| match job.status {
        status if status.has_ended() => {
            Problem::new(Code::NoResults, format!("The job has the status `{status}`, and so no results."))
        }
        status => Problem::new(
            Code::JobUnfinished,
            format!("The job is still {status}. Wait for it with `GET /v1/jobs/{}?wait=60`.", job.id),
        ),
    })
}
