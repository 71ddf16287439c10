//! What each owner stores, which triggers keep count of, and the limit on it.

use sqlx::SqliteExecutor;

use super::Store;
use super::writer::Transaction;
use crate::problem::{Code, Problem};

impl Store {
    /// The bytes of an owner's tables and results.
    pub async fn bytes_of(&self, owner: Option<&str>) -> Result<u64, Problem> {
        stored_bytes(&self.readers, owner).await
    }

    pub fn max_owner_bytes(&self) -> Option<u64> {
        self.limits.owner_bytes
    }

    /// Fails if what a transaction has added leaves its owner past the limit.
    pub(super) async fn ensure_share(&self, transaction: &mut Transaction, owner: Option<&str>) -> Result<(), Problem> {
        let Some(limit) = self.limits.owner_bytes else { return Ok(()) };
        if stored_bytes(transaction.db(), owner).await? <= limit {
            return Ok(());
        }
        let (unit, bytes) = if limit < 1 << 20 { ("KiB", 1 << 10) } else { ("MiB", 1 << 20) };
        let detail = format!(
            "With this, your data and results would take more than the {:.1} {unit} that one person may store. Delete jobs or \
             datasets that you no longer need.",
            limit as f64 / f64::from(bytes)
        );
        Err(Problem::new(Code::OwnerStorageFull, detail))
    }
}

async fn stored_bytes(database: impl SqliteExecutor<'_>, owner: Option<&str>) -> Result<u64, Problem> {
    let select = sqlx::query_scalar("SELECT stored_bytes FROM owners WHERE name = ?").bind(owner.unwrap_or_default());
    Ok(select.fetch_optional(database).await?.unwrap_or(0))
}
