//! Everything that outlives the process, in one SQLite file. All SQL lives here.
//!
//! A [`Store`] has one writer, which takes short transactions in turn, and a pool of readers.
//! A [`Dataset`] or a [`Job`] is a small row. Its table or its results are chunks, written ahead
//! through a `Draft` and invisible until the row that names them commits. `upkeep` sweeps the chunks
//! that nothing names and folds the write-ahead log into the database, off the path of any request.
//! Whatever loads data of unbounded size first holds that memory in the caller's `Allowance`.

mod chunks;
mod datasets;
mod deleting;
mod filters;
mod folder;
mod index;
mod job;
mod jobs;
mod labels;
mod migrations;
mod outcome;
mod owners;
mod page;
mod results;
#[cfg(test)]
mod tests;
mod tokens;
mod upkeep;
mod writer;

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use serde::Serialize;
use serde::de::DeserializeOwned;
use sqlx::{SqliteConnection, SqlitePool};
use tokio::runtime::Handle;
use tokio::sync::Notify;

pub use chunks::storing_bytes;
pub use datasets::{Dataset, NewDataset};
pub use deleting::Deletion;
pub use filters::Filters;
pub use folder::Folder;
pub use index::{Filter, Sort};
pub use job::{Demand, Job, JobProgress, JobStatus};
pub use jobs::Idempotency;
pub use labels::{LabelChange, Labels, tag_key};
pub use outcome::OutcomeDraft;
pub use page::{COPIES_OF_A_ROW, Page, Stretch};
pub use results::{Selection, StoredResults};
pub use tokens::Caller;

use crate::fault::internal;
use crate::problem::{Code, Problem};
use crate::quota::Quota;
use writer::Writer;

/// The most that may be stored, in bytes.
#[derive(Clone, Copy, Default)]
pub struct StorageLimits {
    pub database_bytes: Option<u64>,
    pub owner_bytes: Option<u64>,
}

pub struct Store {
    folder: Folder,
    limits: StorageLimits,
    writer: Writer,
    readers: SqlitePool,
    checkpointer: tokio::sync::Mutex<SqliteConnection>,
    /// Lets the blocking halves of this module wait for the database.
    runtime: Handle,
    /// Loose content that is still being written, which a sweep must leave alone.
    drafts: Mutex<HashSet<String>>,
    sweep_wanted: Notify,
    /// Has the cache of tables and results.
    quota: Arc<Quota>,
}

impl Store {
    /// Opens the database, making or upgrading it as needed.
    pub async fn open(folder: Folder, limits: StorageLimits, quota: Arc<Quota>) -> anyhow::Result<Arc<Self>> {
        let writer = Writer::new(folder.connect_writer(limits.database_bytes).await?);
        Ok(Arc::new(Self {
            limits,
            writer,
            readers: folder.reader_pool(),
            checkpointer: folder.connect_checkpointer().await?.into(),
            folder,
            runtime: Handle::current(),
            drafts: Mutex::default(),
            sweep_wanted: Notify::new(),
            quota,
        }))
    }

    pub fn folder(&self) -> &Folder {
        &self.folder
    }

    pub fn quota(&self) -> &Arc<Quota> {
        &self.quota
    }

    /// Fails unless the database answers.
    pub async fn ping(&self) -> Result<(), Problem> {
        sqlx::query("SELECT 1 FROM jobs LIMIT 1").execute(&self.readers).await?;
        Ok(())
    }
}

pub fn new_id() -> String {
    uuid::Uuid::now_v7().to_string()
}

pub fn now() -> String {
    time_text(jiff::Timestamp::now())
}

fn time_text(time: jiff::Timestamp) -> String {
    format!("{time:.6}")
}

fn disk_full() -> Problem {
    Problem::new(
        Code::DiskFull,
        "The service is out of storage. Delete old jobs or datasets, or make room on its disk.",
    )
}

impl From<sqlx::Error> for Problem {
    fn from(error: sqlx::Error) -> Self {
        // SQLITE_FULL, and SQLITE_IOERR_SHMSIZE for a log index that cannot grow.
        const OUT_OF_SPACE: [&str; 2] = ["13", "4874"];
        match error.as_database_error().and_then(|error| error.code()) {
            Some(code) if OUT_OF_SPACE.contains(&&*code) => disk_full(),
            None if matches!(error, sqlx::Error::PoolTimedOut) => {
                Problem::new(Code::Busy, "Other work is using the service's database. Try again in a few seconds.")
            }
            _ => internal(error),
        }
    }
}

/// Words a failure to use a file in the data folder.
pub fn file_problem(error: std::io::Error) -> Problem {
    use std::io::ErrorKind::{QuotaExceeded, StorageFull};
    if matches!(error.kind(), StorageFull | QuotaExceeded) { disk_full() } else { internal(error) }
}

fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("stored types have only keys that JSON can hold")
}

fn from_json<T: DeserializeOwned>(json: impl AsRef<[u8]>) -> Result<T, Problem> {
    serde_json::from_slice(json.as_ref()).map_err(|error| internal(format_args!("damaged JSON in the store: {error}")))
}
