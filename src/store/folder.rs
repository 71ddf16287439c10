//! The data folder: its files, its locks, and the connections to its database.

use std::fs::{self, DirBuilder, File, TryLockError};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use sqlx::migrate::MigrateError;
use sqlx::sqlite::{SqliteAutoVacuum, SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{AssertSqlSafe, ConnectOptions, Connection, SqliteConnection, SqlitePool};

use super::labels::index_old_names;
use super::migrations::migrator;

/// Large enough to store results quickly, small enough that a commit of a few rows stays cheap.
const PAGE_BYTES: u32 = 16 << 10;
/// The write-ahead log is cut back to this size when it starts afresh, so a longer one has a backlog.
pub(super) const LOG_BYTES: u64 = 16 << 20;
const READERS: u32 = 8;
/// In KiB. Every commit empties a reader's cache, and the system's own has the same pages.
const READER_CACHE: &str = "-512";

#[derive(Clone)]
pub struct Folder(PathBuf);

impl Folder {
    /// The folder at `path`, made readable by its owner alone if it is new.
    pub fn create(path: &Path) -> anyhow::Result<Self> {
        let made = DirBuilder::new().recursive(true).mode(0o700).create(path);
        made.with_context(|| format!("cannot make the data folder {}", path.display()))?;
        Ok(Self(path.into()))
    }

    /// A folder that must hold a database already.
    pub fn existing(path: &Path) -> anyhow::Result<Self> {
        let folder = Self(path.into());
        ensure!(
            folder.database().is_file(),
            "{} holds no Hullmark data; name the folder with --data-dir",
            path.display()
        );
        Ok(folder)
    }

    /// Keeps other servers out for as long as the returned file is open.
    pub fn lock_for_serving(&self) -> anyhow::Result<File> {
        let file = self.lock_file("serve.lock")?;
        match file.try_lock() {
            Ok(()) => Ok(file),
            Err(TryLockError::WouldBlock) => bail!(
                "another hullmark server is using the data folder {}; stop it, or choose another --data-dir",
                self.0.display()
            ),
            Err(TryLockError::Error(error)) => Err(error).context("cannot lock the data folder"),
        }
    }

    /// A file with no name, which goes when it is closed or the process dies.
    pub fn scratch_file(&self) -> std::io::Result<File> {
        tempfile::tempfile_in(&self.0)
    }

    /// Writes a consistent copy of the database, of whatever release, to a new file.
    pub async fn back_up(&self, target: &Path) -> anyhow::Result<()> {
        ensure!(!target.exists(), "{} exists already; choose a new name", target.display());
        let target = std::path::absolute(target)?;
        let parent = target.parent().context("the backup needs a file name")?;
        // Under another name until it is whole, so that an interrupted backup is never taken for one.
        let partial = tempfile::Builder::new().prefix(".hullmark-backup").tempfile_in(parent);
        let partial = partial.with_context(|| format!("cannot write to {}", parent.display()))?;
        let partial_path = partial.path().to_str().context("the backup's path must be UTF-8")?;
        let mut connection = self.options().connect().await?;
        sqlx::query("VACUUM INTO ?").bind(partial_path).execute(&mut connection).await?;
        connection.close().await?;
        partial.as_file().sync_all()?;
        partial.persist_noclobber(&target)?;
        Ok(File::open(parent)?.sync_all()?)
    }

    /// The size of the database and its log.
    pub fn stored_bytes(&self) -> u64 {
        file_size(&self.database()) + self.log_bytes()
    }

    pub(super) fn log_bytes(&self) -> u64 {
        file_size(&self.0.join("hullmark.db-wal"))
    }

    pub(super) fn free_bytes(&self) -> u64 {
        rustix::fs::statvfs(&self.0).map_or(u64::MAX, |disk| disk.f_bavail.saturating_mul(disk.f_frsize))
    }

    pub(super) async fn connect_writer(&self, max_bytes: Option<u64>) -> anyhow::Result<SqliteConnection> {
        // SQLite's own migration lock does nothing, and `token add` may race a starting server.
        let setup = self.lock_file("setup.lock")?;
        let _setup = tokio::task::spawn_blocking(move || setup.lock().map(|()| setup)).await??;
        let options = self
            .options()
            .create_if_missing(true)
            .page_size(PAGE_BYTES)
            .auto_vacuum(SqliteAutoVacuum::Incremental)
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            // `upkeep` does it, so that no commit pays for copying the log.
            .pragma("wal_autocheckpoint", "0")
            .pragma("journal_size_limit", LOG_BYTES.to_string())
            // In KiB. A transaction that outgrows the cache writes its log twice.
            .pragma("cache_size", "-16384");
        let database = self.database();
        let mut connection = options.connect().await.with_context(|| format!("cannot open {}", database.display()))?;
        let cannot_set_up = || format!("cannot set up {}", database.display());
        match migrator().run(&mut connection).await {
            Ok(()) => {}
            Err(MigrateError::VersionMissing(_)) => bail!(
                "{} was written by a newer release of hullmark than this one ({}); upgrade, or restore a backup",
                database.display(),
                env!("CARGO_PKG_VERSION")
            ),
            Err(error) => return Err(error).with_context(cannot_set_up),
        }
        index_old_names(&mut connection).await.with_context(cannot_set_up)?;
        // Only now, so that a database at its limit can still be upgraded.
        if let Some(bytes) = max_bytes {
            let pages = (bytes / u64::from(PAGE_BYTES)).max(1);
            sqlx::query(AssertSqlSafe(format!("PRAGMA max_page_count = {pages}"))).execute(&mut connection).await?;
        }
        Ok(connection)
    }

    pub(super) async fn connect_checkpointer(&self) -> sqlx::Result<SqliteConnection> {
        // Writes wait while it does, so it gives way to a long reader such as a backup.
        let options = self.options().busy_timeout(Duration::from_millis(50));
        options.pragma("wal_autocheckpoint", "0").pragma("journal_size_limit", LOG_BYTES.to_string()).connect().await
    }

    pub(super) fn reader_pool(&self) -> SqlitePool {
        let pool = SqlitePoolOptions::new().max_connections(READERS).test_before_acquire(false);
        pool.connect_lazy_with(self.options().pragma("query_only", "true").pragma("cache_size", READER_CACHE))
    }

    fn options(&self) -> SqliteConnectOptions {
        SqliteConnectOptions::new()
            .filename(self.database())
            .busy_timeout(Duration::from_secs(30))
            // On macOS a plain fsync leaves the data in the drive's cache. Elsewhere this does nothing.
            .pragma("fullfsync", "true")
            .disable_statement_logging()
    }

    fn database(&self) -> PathBuf {
        self.0.join("hullmark.db")
    }

    fn lock_file(&self, name: &str) -> anyhow::Result<File> {
        File::create(self.0.join(name)).with_context(|| format!("cannot write to the data folder {}", self.0.display()))
    }
}

fn file_size(path: &Path) -> u64 {
    fs::metadata(path).map_or(0, |file| file.len())
}
