//! What a succeeded job leaves: its frontier, its conclusions and the head of its records as JSON, and the records.

use std::io::{self, BufWriter, Write};
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::chunks::{ContentPart, Draft};
use super::results::{StoredResults, add_records, deleted};
use super::{Job, Store, from_json};
use crate::analysis::{Frontier, Outcome};
use crate::dea::Metrics;
use crate::fault::internal;
use crate::parts::evidence::{Conclusions, no_scores};
use crate::parts::inference::conclusion_names;
use crate::problem::{Code, Problem, Warning};
use crate::quota::Allowance;
use crate::record::Summary;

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
        add_json(&mut draft, ContentPart::Frontier, &outcome.frontier)?;
        for (name, conclusion) in &outcome.conclusions {
            add_json(&mut draft, ContentPart::Conclusion(name), conclusion)?;
        }
        if let Some(results) = outcome.results {
            let head = add_records(&mut draft, results, &abandoned)?;
            add_json(&mut draft, ContentPart::Head, &head)?;
        }
        if abandoned() {
            return Err(Problem::new(Code::Cancelled, "The job was stopped while its results were being stored."));
        }
        Ok(OutcomeDraft { draft, summary: outcome.summary, metrics: outcome.metrics, warnings: outcome.warnings })
    }

    /// Phase 1's set. Fails unless the job has succeeded.
    pub async fn frontier(self: &Arc<Self>, job: &Job, allowance: &Allowance) -> Result<Frontier, Problem> {
        let size = self.hold_json(job, ContentPart::Frontier, allowance).await?;
        self.read_json(content_of(job)?, ContentPart::Frontier, size, allowance).await
    }

    /// Fails unless the job has succeeded. Some come from the dataset's own cells: each exhibit says who may see it.
    pub async fn conclusions(self: &Arc<Self>, job: &Job, allowance: &Allowance) -> Result<Conclusions, Problem> {
        let content = content_of(job)?;
        let mut conclusions = Conclusions::new();
        for name in conclusion_names(&job.spec.settings()) {
            let part = ContentPart::Conclusion(name);
            let size = self.hold_json(job, part, allowance).await?;
            conclusions.insert(name, self.read_json(content, part, size, allowance).await?);
        }
        Ok(conclusions)
    }

    /// The records, with the memory to visit them in row order. Fails unless the job has succeeded and has some.
    pub async fn results(self: &Arc<Self>, job: &Job, allowance: &Allowance) -> Result<Arc<StoredResults>, Problem> {
        let content = content_of(job)?;
        if !job.has_records() {
            return Err(no_scores());
        }
        let size = self.hold_json(job, ContentPart::Head, allowance).await?;
        let load = async {
            let head = self.read_json(content, ContentPart::Head, size, allowance).await?;
            let longest_chunk = self.part_size(content, ContentPart::Records).await?.longest_chunk;
            StoredResults::new(self.clone(), &job.id, content, head, size.parsed, longest_chunk)
        };
        let results = self.quota.cache.get_or_load(&job.id, size.parsed, load).await?;
        allowance.hold(results.reading_bytes()).await?;
        Ok(results)
    }

    /// Holds the memory of a part that lists units by name: parsed, and as the text that is read or the reply.
    async fn hold_json(&self, job: &Job, part: ContentPart, allowance: &Allowance) -> Result<JsonSize, Problem> {
        /// A unit's place in a list or a tree, and the allocator's share of its name.
        const BYTES_PER_UNIT: u64 = 96;
        /// As in `"1000":"1000",`.
        const SHORT_UNIT_BYTES: u64 = 14;
        let stored = self.part_size(content_of(job)?, part).await?;
        let units = job.summary.as_ref().map_or(0, |summary| summary.units.max(summary.frontier_size)) as u64;
        let parsed = stored.total + BYTES_PER_UNIT * units.min(stored.total / SHORT_UNIT_BYTES);
        allowance.hold(stored.total + parsed + 2 * stored.longest_chunk).await?;
        Ok(JsonSize { text: stored.total, parsed })
    }

    async fn read_json<T>(
        self: &Arc<Self>,
        content: &str,
        part: ContentPart,
        size: JsonSize,
        allowance: &Allowance,
    ) -> Result<T, Problem>
    where
        T: DeserializeOwned + Send + 'static,
    {
        let (store, content) = (self.clone(), content.to_owned());
        let read = move || {
            let mut text = Vec::with_capacity(size.text as usize);
            for chunk in store.each_chunk(&content, part) {
                text.extend(chunk?);
            }
            if text.is_empty() || text.len() as u64 != size.text { Err(deleted()) } else { from_json(text) }
        };
        allowance.blocking(read).await
    }
}

/// In bytes.
#[derive(Clone, Copy)]
struct JsonSize {
    text: u64,
    parsed: u64,
}

/// Writes chunk by chunk, so that the text is never whole in memory.
fn add_json(draft: &mut Draft, part: ContentPart, value: &impl Serialize) -> Result<(), Problem> {
    let mut writer = BufWriter::with_capacity(JSON_CHUNK_BYTES, ChunkWriter { draft, part, position: 0 });
    let written = serde_json::to_writer(&mut writer, value).map_err(io::Error::from).and_then(|()| writer.flush());
    written.map_err(|error| error.downcast().unwrap_or_else(internal))
}

/// Makes a chunk of each write.
struct ChunkWriter<'a> {
    draft: &'a mut Draft,
    part: ContentPart,
    position: u32,
}

impl Write for ChunkWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.draft.push(self.part, self.position, bytes.into()).map_err(io::Error::other)?;
        self.position += 1;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.draft.wait_for_writing().map_err(io::Error::other)
    }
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
