//! Housekeeping that no request should wait for: checkpoints, expiry, and giving space back.

use std::convert::Infallible;
use std::time::Duration;

use jiff::Timestamp;
use tokio::time::{MissedTickBehavior, interval};

use super::folder::LOG_BYTES;
use super::writer::Survives;
use super::{Store, disk_full, time_text, to_json};
use crate::fault::lock;
use crate::problem::Problem;

/// A large write goes quicker if its log is copied afterwards, unless the log grows past this.
const LONGEST_LOG_BYTES: u64 = 1 << 30;
/// Left free on the disk, so that jobs can still be failed and deleted.
const RESERVE_BYTES: u64 = 4 << 20;
/// A delete of many small jobs is swept so many at a time, since a commit for each would fill the log.
const CONTENTS_AT_ONCE: usize = 64;

impl Store {
    /// Looks after the database until dropped. What ended longer ago than `retention` is deleted.
    pub async fn upkeep(&self, retention: Option<Duration>) -> Infallible {
        let (mut often, mut seldom) = (interval(Duration::from_millis(250)), interval(Duration::from_secs(60)));
        often.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            let outcome = tokio::select! {
                _ = often.tick() => self.checkpoint_if_due().await,
                () = self.sweep_wanted.notified() => self.sweep().await,
                // Its first tick is at once, and clears what a crash left.
                _ = seldom.tick() => self.expire(retention).await.and(self.sweep().await),
            };
            if let Err(problem) = outcome {
                tracing::warn!(%problem, "upkeep failed, and will be tried again");
                tokio::time::sleep(Duration::from_secs(1)).await;
            }
        }
    }

    /// Leaves everything in the database file itself, if the disk has room.
    pub async fn close(&self) -> Result<(), Problem> {
        self.checkpoint(true).await
    }

    /// Fails unless the disk can take `bytes` more in the log, and then the whole log in the database.
    pub(super) async fn ensure_room(&self, bytes: u64) -> Result<(), Problem> {
        self.ensure_free(2 * bytes).await
    }

    /// Fails unless `bytes` more in the data folder would leave room for the log and the reserve.
    pub async fn ensure_free(&self, bytes: u64) -> Result<(), Problem> {
        let has_room = || self.folder.free_bytes().saturating_sub(bytes) >= self.folder.log_bytes() + RESERVE_BYTES;
        if !has_room() {
            self.checkpoint(true).await?;
        }
        if has_room() { Ok(()) } else { Err(disk_full()) }
    }

    async fn checkpoint_if_due(&self) -> Result<(), Problem> {
        let limit = if lock(&self.drafts).is_empty() { LOG_BYTES } else { LONGEST_LOG_BYTES };
        if self.folder.log_bytes() > limit { self.checkpoint(false).await } else { Ok(()) }
    }

    /// Copies the log into the database and starts it afresh: empty, or at its usual size, which is quicker to write.
    async fn checkpoint(&self, empty: bool) -> Result<(), Problem> {
        let mut checkpointer = self.checkpointer.lock().await;
        // Nearly all of it while writes go on, and then the rest with the writer held still.
        for _ in 0..2 {
            sqlx::query("PRAGMA wal_checkpoint(PASSIVE)").execute(&mut *checkpointer).await?;
        }
        let paused = self.writer.pause().await;
        // The log is cut back to its usual size only by the first commit after a restart.
        let rest = if empty {
            "PRAGMA wal_checkpoint(TRUNCATE)"
        } else {
            "PRAGMA wal_checkpoint(RESTART); PRAGMA user_version = 0"
        };
        sqlx::raw_sql(rest).execute(&mut *checkpointer).await?;
        drop(paused);
        Ok(())
    }

    async fn expire(&self, retention: Option<Duration>) -> Result<(), Problem> {
        const EXPIRED: [&str; 2] = [
            "DELETE FROM jobs WHERE id IN (SELECT id FROM jobs INDEXED BY jobs_in_brief WHERE finished_at < ? LIMIT 500)",
            "DELETE FROM datasets WHERE id IN (
                 SELECT id FROM datasets WHERE created_at < ?
                 AND NOT EXISTS (SELECT 1 FROM jobs WHERE dataset = datasets.id)
                 AND NOT EXISTS (SELECT 1 FROM jobs WHERE reference = datasets.id) LIMIT 500)",
        ];
        self.quota.cache.drop_idle();
        let Some(cutoff) = retention.and_then(|age| Timestamp::now().checked_sub(age).ok()) else { return Ok(()) };
        for delete in EXPIRED {
            self.delete_in_steps(delete, &time_text(cutoff)).await?;
        }
        Ok(())
    }

    /// Deletes the chunks that nothing names, and returns their pages to the file system.
    pub(super) async fn sweep(&self) -> Result<(), Problem> {
        const LOOSE_CHUNKS: &str = "DELETE FROM chunks WHERE rowid IN (
            SELECT chunks.rowid FROM chunks JOIN loose_content USING (content)
            WHERE content IN (SELECT value FROM json_each(?)) LIMIT 32)";
        const UNLIST: &str = "DELETE FROM loose_content WHERE content IN (SELECT value FROM json_each(?))";
        let loose: Vec<String> =
            sqlx::query_scalar("SELECT content FROM loose_content").fetch_all(&self.readers).await?;
        // A draft that was completed since the list was read is no longer loose, which the join sees.
        for some in loose.chunks(CONTENTS_AT_ONCE) {
            let abandoned: Vec<&String> =
                some.iter().filter(|content| !lock(&self.drafts).contains(*content)).collect();
            for delete in [LOOSE_CHUNKS, UNLIST] {
                self.delete_in_steps(delete, &to_json(&abandoned)).await?;
            }
            self.checkpoint_if_due().await?;
        }
        let mut shrunk = false;
        while sqlx::query_scalar::<_, u32>("PRAGMA freelist_count").fetch_one(&self.readers).await? > 0 {
            // Each step moves up to 2 MiB through the log, which must not outgrow a disk that is nearly full.
            if self.folder.log_bytes() > LOG_BYTES.min(self.folder.free_bytes() / 4) {
                self.checkpoint(true).await?;
            }
            let mut transaction = self.writer.begin(Survives::Kill).await?;
            sqlx::query("PRAGMA incremental_vacuum(128)").execute(transaction.db()).await?;
            transaction.commit().await?;
            shrunk = true;
        }
        if shrunk { self.checkpoint(true).await } else { Ok(()) }
    }

    /// Repeats a statement that deletes a few rows, letting other writes in between, until none are left.
    async fn delete_in_steps(&self, delete: &'static str, argument: &str) -> Result<(), Problem> {
        loop {
            let mut transaction = self.writer.begin(Survives::Kill).await?;
            let deleted = sqlx::query(delete).bind(argument).execute(transaction.db()).await?;
            transaction.commit().await?;
            if deleted.rows_affected() == 0 {
                return Ok(());
            }
        }
    }
}
