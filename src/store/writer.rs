//! The one connection that writes, lent to one [`Transaction`] at a time in order of arrival.

use std::sync::Arc;

use sqlx::SqliteConnection;
use tokio::sync::{Mutex, OwnedMutexGuard};

/// What a commit must survive.
#[derive(Clone, Copy, PartialEq)]
pub enum Survives {
    /// It waits for the disk. For whatever a reply promises.
    PowerCut,
    /// It does not wait. For whatever the service would do again by itself.
    Kill,
}

pub struct Writer(Arc<Mutex<Held>>);

struct Held {
    connection: SqliteConnection,
    survives: Survives,
}

/// Rolls back unless committed.
///
/// Not sqlx's own: SQLite rolls back by itself on a full disk, after which sqlx still counts the
/// transaction as open and refuses to begin another.
pub struct Transaction(Option<OwnedMutexGuard<Held>>);

impl Writer {
    pub fn new(connection: SqliteConnection) -> Self {
        Self(Arc::new(Mutex::new(Held { connection, survives: Survives::PowerCut })))
    }

    pub async fn begin(&self, survives: Survives) -> sqlx::Result<Transaction> {
        let mut transaction = Transaction(Some(self.0.clone().lock_owned().await));
        let held = transaction.held();
        let begin = match survives {
            _ if survives == held.survives => "BEGIN IMMEDIATE",
            Survives::PowerCut => "PRAGMA synchronous = FULL; BEGIN IMMEDIATE",
            Survives::Kill => "PRAGMA synchronous = NORMAL; BEGIN IMMEDIATE",
        };
        // Until the pragma is known to have run, the next transaction must assume the weaker setting.
        held.survives = Survives::Kill;
        sqlx::raw_sql(begin).execute(&mut held.connection).await?;
        held.survives = survives;
        Ok(transaction)
    }

    /// Keeps all writes waiting until the returned value is dropped.
    pub async fn pause(&self) -> impl Send {
        self.0.lock().await
    }
}

impl Transaction {
    pub fn db(&mut self) -> &mut SqliteConnection {
        &mut self.held().connection
    }

    pub async fn commit(mut self) -> sqlx::Result<()> {
        sqlx::query("COMMIT").execute(self.db()).await?;
        self.0 = None;
        Ok(())
    }

    fn held(&mut self) -> &mut Held {
        self.0.as_mut().expect("held until committed or dropped")
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        if let (Some(mut held), Ok(runtime)) = (self.0.take(), tokio::runtime::Handle::try_current()) {
            // It fails, harmlessly, if SQLite has rolled back already.
            runtime.spawn(async move { sqlx::query("ROLLBACK").execute(&mut held.connection).await.ok() });
        }
    }
}
