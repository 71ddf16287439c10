//! Large content, cut into chunks.
//!
//! A [`Draft`] writes full batches ahead, each in a short transaction, under a name that is listed
//! as loose. The transaction that stores the dataset or job writes the rest and takes the name off
//! that list, so small content needs no transaction of its own, and a crash leaves only loose chunks.

use std::sync::Arc;

use sqlx::QueryBuilder;
use tokio::task::JoinHandle;

use super::writer::{Survives, Transaction};
use super::{Store, new_id};
use crate::fault::{internal, lock};
use crate::problem::Problem;

/// About 30 ms of writing, which is the longest that another write waits.
const BATCH_BYTES: usize = 8 << 20;
/// Each statement is a round trip to the database's thread, which takes longer than writing a small chunk.
const CHUNKS_PER_INSERT: usize = 64;

/// The memory that storing `bytes` takes: the batch being made, and the one being written.
pub fn storing_bytes(bytes: u64) -> u64 {
    bytes.min(2 * BATCH_BYTES as u64)
}

/// The sequences of chunks that content may have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ContentPart {
    Table,
    Frontier,
    Head,
    Records,
    /// What inference on the whole job found, under the name of its part.
    Conclusion(&'static str),
}

impl ContentPart {
    /// As it is stored.
    fn name(self) -> &'static str {
        match self {
            Self::Table => "table",
            Self::Frontier => "frontier",
            Self::Head => "head",
            Self::Records => "records",
            Self::Conclusion(name) => name,
        }
    }
}

struct Chunk {
    part: ContentPart,
    position: u32,
    bytes: Vec<u8>,
}

#[derive(Default)]
struct ChunkBatch {
    chunks: Vec<Chunk>,
    bytes: usize,
}

pub struct Draft {
    name: Arc<DraftName>,
    batch: ChunkBatch,
    writing: Option<JoinHandle<Result<(), Problem>>>,
}

/// Keeps the sweep away until the draft, and any batch of it that is being written, is gone.
struct DraftName {
    store: Arc<Store>,
    content: String,
}

impl Draft {
    pub fn new(store: &Arc<Store>) -> Self {
        let name = DraftName { store: store.clone(), content: new_id() };
        Self { name: Arc::new(name), batch: ChunkBatch::default(), writing: None }
    }

    pub fn content(&self) -> &str {
        &self.name.content
    }

    /// Adds a whole part. Blocks, making each batch while the one before is written.
    pub fn add(&mut self, part: ContentPart, chunks: impl Iterator<Item = Vec<u8>>) -> Result<(), Problem> {
        (0..).zip(chunks).try_for_each(|(position, bytes)| self.push(part, position, bytes))?;
        self.wait_for_writing()
    }

    /// Adds one chunk. The last must be followed by [`Self::wait_for_writing`]. Blocks.
    pub fn push(&mut self, part: ContentPart, position: u32, bytes: Vec<u8>) -> Result<(), Problem> {
        self.batch.bytes += bytes.len();
        self.batch.chunks.push(Chunk { part, position, bytes });
        if self.batch.bytes >= BATCH_BYTES {
            self.wait_for_writing()?;
            let write = self.name.clone().write_ahead(std::mem::take(&mut self.batch));
            self.writing = Some(self.name.store.runtime.spawn(write));
        }
        Ok(())
    }

    /// Begins the transaction that will name this content, with the last of it written.
    /// The draft must outlive the commit.
    pub async fn complete(&mut self, survives: Survives) -> Result<Transaction, Problem> {
        let mut transaction = self.name.write(std::mem::take(&mut self.batch), survives).await?;
        let has_written_ahead = lock(&self.name.store.drafts).contains(self.content());
        if has_written_ahead {
            let unlist = sqlx::query("DELETE FROM loose_content WHERE content = ?").bind(self.content());
            unlist.execute(transaction.db()).await?;
        }
        Ok(transaction)
    }

    pub fn wait_for_writing(&mut self) -> Result<(), Problem> {
        self.writing.take().map_or(Ok(()), |write| self.name.store.runtime.block_on(write).map_err(internal)?)
    }
}

impl DraftName {
    async fn write_ahead(self: Arc<Self>, batch: ChunkBatch) -> Result<(), Problem> {
        lock(&self.store.drafts).insert(self.content.clone());
        // Waiting for the disk now spares some later, small commit from flushing every batch at once.
        let mut transaction = self.write(batch, Survives::PowerCut).await?;
        let list = sqlx::query("INSERT OR IGNORE INTO loose_content VALUES (?)").bind(&self.content);
        list.execute(transaction.db()).await?;
        Ok(transaction.commit().await?)
    }

    async fn write(&self, batch: ChunkBatch, survives: Survives) -> Result<Transaction, Problem> {
        self.store.ensure_room(batch.bytes as u64).await?;
        let mut transaction = self.store.writer.begin(survives).await?;
        let mut chunks = batch.chunks.into_iter();
        while chunks.len() > 0 {
            // Powers of two, so that there are few statements to prepare.
            let count = 1 << chunks.len().min(CHUNKS_PER_INSERT).ilog2();
            let mut insert = QueryBuilder::new("INSERT INTO chunks (content, part, position, bytes) ");
            insert.push_values(chunks.by_ref().take(count), |mut row, Chunk { part, position, bytes }| {
                row.push_bind(&self.content).push_bind(part.name()).push_bind(position).push_bind(bytes);
            });
            insert.build().execute(transaction.db()).await?;
        }
        Ok(transaction)
    }
}

impl Drop for DraftName {
    fn drop(&mut self) {
        if lock(&self.store.drafts).remove(&self.content) {
            self.store.sweep_wanted.notify_one();
        }
    }
}

/// The stored size of a part, in bytes.
#[derive(Clone, Copy)]
pub struct PartSize {
    pub total: u64,
    pub longest_chunk: u64,
}

impl Store {
    /// Reads no chunk's content.
    pub(super) async fn part_size(&self, content: &str, part: ContentPart) -> Result<PartSize, Problem> {
        const SELECT: &str = "SELECT coalesce(sum(length(bytes)), 0), coalesce(max(length(bytes)), 0)
                              FROM chunks WHERE content = ? AND part = ?";
        let select = sqlx::query_as(SELECT).bind(content).bind(part.name());
        let (total, longest_chunk) = select.fetch_one(&self.readers).await?;
        Ok(PartSize { total, longest_chunk })
    }

    /// A part's chunks, read one at a time. Blocks.
    pub(super) fn each_chunk(
        &self,
        content: &str,
        part: ContentPart,
    ) -> impl Iterator<Item = Result<Vec<u8>, Problem>> {
        (0..).map_while(move |position| self.chunks(content, part, position, 1).map(|mut one| one.pop()).transpose())
    }

    /// Up to `count` chunks in order from `first`; fewer at the end of the part, or if it was deleted. Blocks.
    pub(super) fn chunks(
        &self,
        content: &str,
        part: ContentPart,
        first: u32,
        count: u32,
    ) -> Result<Vec<Vec<u8>>, Problem> {
        const SELECT: &str =
            "SELECT bytes FROM chunks WHERE content = ? AND part = ? AND position BETWEEN ? AND ? ORDER BY position";
        let last = first.saturating_add(count - 1);
        let select = sqlx::query_scalar(SELECT).bind(content).bind(part.name()).bind(first).bind(last);
        Ok(self.runtime.block_on(select.fetch_all(&self.readers))?)
    }
}
