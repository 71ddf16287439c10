//! Shares the service's memory, download threads and reader processes among owners.
//!
//! The [`Quota`] has a `Budget` of each. Every request and every running job has an [`Allowance`], and
//! calls [`Allowance::hold`] before it takes memory that grows with the data. The store's loaders ask for
//! an allowance and do so themselves. A route declares only what it adds:
//!
//! ```text
//! let table = app.store.table(&dataset, &allowance).await?;
//! allowance.hold(8 * rows).await?;
//! allowance.blocking(move || summarise(&table)).await
//! ```
//!
//! What a request holds comes back when its reply has been sent. The `Cache` lives on whatever nobody
//! holds, and `allocator` returns freed memory to the system.

pub mod allocator;
mod budget;
mod cache;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::FutureExt;

pub use budget::Grant;

use crate::fault::{internal, lock};
use crate::problem::{Code, Problem};
use budget::{Budget, Claimant};
use cache::Cache;

pub const MIB: u64 = 1 << 20;
/// The idle program and SQLite's page caches.
const PROGRAM_BYTES: u64 = 32 * MIB;
/// Half of the runtime's blocking threads, so that slow downloads leave some for everything else.
const DOWNLOAD_THREADS: u64 = 256;
/// Memory is claimed at least this much at a time, and a request starts with one such step. So the rows
/// and options of an ordinary request never wait.
const STEP_BYTES: u64 = 32 << 10;

pub struct Quota {
    memory: Arc<Budget>,
    download_threads: Arc<Budget>,
    readers: Arc<Budget>,
    pub cache: Cache,
    claimants: AtomicU64,
    /// Given back since the allocator was last made to return its free memory.
    freed_bytes: AtomicU64,
}

/// The memory that one request or job holds, until the last clone is dropped.
#[derive(Clone)]
pub struct Allowance(Arc<Account>);

struct Account {
    quota: Arc<Quota>,
    claimant: Claimant,
    /// The allowance of which this is a [part](Allowance::part).
    whole: Option<Allowance>,
    balance: Mutex<Balance>,
    /// Shared by all the parts of a request.
    restart: Arc<Mutex<Restart>>,
}

/// Whether a request can begin again instead of waiting: see [`Allowance::restarting`].
#[derive(Clone, Copy, Default, PartialEq)]
enum Restart {
    #[default]
    Impossible,
    Possible,
    /// With this many bytes from the start.
    Wanted(u64),
}

struct Balance {
    grants: Vec<Grant>,
    /// Granted, and not yet asked for.
    unspent: u64,
}

impl Quota {
    /// For a service of `memory_limit` bytes in which nothing waits longer than `patience`.
    pub fn new(memory_limit: u64, threads: usize, patience: Duration) -> Arc<Self> {
        let memory = Budget::new("memory", memory_limit - PROGRAM_BYTES.min(memory_limit / 4), patience);
        Arc::new(Self {
            cache: Cache::new(memory.clone()),
            memory,
            download_threads: Budget::new("download slots", DOWNLOAD_THREADS, patience),
            // One owner may have half, which keeps every core busy.
            readers: Budget::new("file readers", 2 * (threads as u64 + 1), patience),
            claimants: AtomicU64::new(0),
            freed_bytes: AtomicU64::new(0),
        })
    }

    /// For a command that opens the store and serves nobody.
    pub fn unlimited() -> Arc<Self> {
        Self::new(u64::MAX / 2, 1, Duration::MAX)
    }

    /// The most that one job or request may hold.
    pub fn max_bytes(&self) -> u64 {
        self.memory.most()
    }

    pub fn held_bytes(&self) -> u64 {
        self.memory.held()
    }

    /// Lets in a request whose buffers take `bytes`. It cannot wait for them, since it has them already.
    pub fn admit_request(self: &Arc<Self>, owner: Option<&str>, bytes: u64) -> Result<Allowance, Problem> {
        let claimant = self.claimant(owner);
        let grant = self.memory.enter(&claimant, bytes + STEP_BYTES)?;
        Ok(self.open_account(claimant, None, Balance { grants: vec![grant], unspent: STEP_BYTES }))
    }

    /// Sets a job's whole estimate aside, if that much is free. Its `hold`s are then granted at once.
    pub fn admit_job(self: &Arc<Self>, bytes: u64) -> Option<Allowance> {
        let claimant = self.claimant(None);
        let grant = self.memory.take_for_job(&claimant, bytes)?;
        Some(self.open_account(claimant, None, Balance { grants: vec![grant], unspent: u64::MAX }))
    }

    pub fn refuse_if_impossible(&self, bytes: u64) -> Result<(), Problem> {
        if bytes <= self.max_bytes() {
            return Ok(());
        }
        let detail = format!(
            "This may need {} MiB of memory, and the service has {} MiB for one job or request. \
             Use less data or less detail, or have `--max-memory-bytes` raised.",
            bytes.div_ceil(MIB),
            self.max_bytes() / MIB
        );
        Err(Problem::new(Code::MemoryLimit, detail))
    }

    fn claimant(&self, owner: Option<&str>) -> Claimant {
        Claimant { owner: owner.map(Into::into), id: self.claimants.fetch_add(1, Ordering::Relaxed) }
    }

    fn open_account(self: &Arc<Self>, claimant: Claimant, whole: Option<Allowance>, balance: Balance) -> Allowance {
        self.squeeze_cache();
        let restart = whole.as_ref().map(|whole| whole.0.restart.clone()).unwrap_or_default();
        Allowance(Arc::new(Account { quota: self.clone(), claimant, whole, balance: balance.into(), restart }))
    }

    fn squeeze_cache(&self) {
        self.note_freed(self.cache.shrink());
    }

    /// Keeps what the allocator sits on below a sixteenth of the budget.
    fn note_freed(&self, bytes: u64) {
        if self.freed_bytes.fetch_add(bytes, Ordering::Relaxed) + bytes > self.max_bytes() / 16 {
            self.freed_bytes.store(0, Ordering::Relaxed);
            match tokio::runtime::Handle::try_current() {
                Ok(runtime) => drop(runtime.spawn_blocking(allocator::return_free_memory)),
                Err(_) => allocator::return_free_memory(),
            }
        }
    }
}

impl Allowance {
    /// Waits its turn for `bytes` more. Fails with 413 if they could never fit, and with 429 or 503 if the
    /// turn does not come in time.
    pub async fn hold(&self, bytes: u64) -> Result<(), Problem> {
        self.prepay(bytes).await?;
        let mut balance = lock(&self.0.balance);
        balance.unspent = balance.unspent.saturating_sub(bytes);
        Ok(())
    }

    /// Waits once for `bytes` that several `hold`s will ask for, so as not to wait while holding some of them.
    pub async fn prepay(&self, bytes: u64) -> Result<(), Problem> {
        let Account { quota, claimant, balance, restart, .. } = &*self.0;
        let lacking = bytes.saturating_sub(lock(balance).unspent);
        if lacking == 0 {
            return Ok(());
        }
        quota.refuse_if_impossible(lacking.saturating_add(self.held_bytes()))?;
        let (turn, held) = (quota.memory.wait_for(claimant, lacking.max(STEP_BYTES)), self.held_by_parts());
        let grant = if held > 0 && *lock(restart) == Restart::Possible {
            tokio::task::unconstrained(turn).now_or_never().unwrap_or_else(|| {
                *lock(restart) = Restart::Wanted(held + lacking + STEP_BYTES);
                Err(Problem::new(Code::Busy, "The request gave way to other work. Send it again."))
            })?
        } else {
            turn.await?
        };
        quota.squeeze_cache();
        let mut balance = lock(balance);
        balance.unspent += grant.amount();
        balance.grants.push(grant);
        Ok(())
    }

    /// Runs a request that changes nothing, and returns its outcome with the part that it ran on.
    ///
    /// Requests that each hold some memory and wait for more could all wait for each other. So this one gives
    /// everything back instead, waits for the sum, and begins again.
    pub async fn restarting<F: Future>(
        &self,
        mut attempt: impl FnMut(Self) -> F,
    ) -> Result<(F::Output, Self), Problem> {
        let mut bytes = 0;
        loop {
            let part = self.part();
            part.prepay(bytes).await?;
            *lock(&self.0.restart) = Restart::Possible;
            let outcome = attempt(part.clone()).await;
            match std::mem::take(&mut *lock(&self.0.restart)) {
                Restart::Wanted(sum) => bytes = sum,
                _ => return Ok((outcome, part)),
            }
        }
    }

    /// An allowance for one step of the request, whose memory comes back as soon as it is dropped.
    pub fn part(&self) -> Self {
        let balance = Balance { grants: Vec::new(), unspent: lock(&self.0.balance).unspent };
        self.0.quota.open_account(self.0.claimant.clone(), Some(self.clone()), balance)
    }

    /// Runs work that would stall the async threads on another. The work cannot be interrupted, so the
    /// memory stays held until it ends, even if the client has left.
    pub async fn blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let (span, held) = (tracing::Span::current(), self.clone());
        let outcome = tokio::task::spawn_blocking(move || (span.in_scope(work), held)).await;
        outcome.map_err(internal)?.0
    }

    /// The most that a `hold` may still ask for.
    pub fn max_bytes(&self) -> u64 {
        self.0.quota.max_bytes().saturating_sub(self.held_bytes())
    }

    /// Waits its turn to keep a blocking thread for as long as a client takes to read.
    pub async fn download_thread(&self) -> Result<Grant, Problem> {
        self.0.quota.download_threads.wait_for(&self.0.claimant, 1).await
    }

    /// Waits its turn to start a process that reads a file.
    pub async fn reader_process(&self) -> Result<Grant, Problem> {
        self.0.quota.readers.wait_for(&self.0.claimant, 1).await
    }

    /// Leaves out what the request was let in with.
    fn held_by_parts(&self) -> u64 {
        self.0.whole.as_ref().map_or(0, |whole| lock(&self.0.balance).granted() + whole.held_by_parts())
    }

    fn held_bytes(&self) -> u64 {
        lock(&self.0.balance).granted() + self.0.whole.as_ref().map_or(0, Self::held_bytes)
    }
}

impl Balance {
    fn granted(&self) -> u64 {
        self.grants.iter().map(Grant::amount).sum()
    }
}

impl Drop for Account {
    fn drop(&mut self) {
        self.quota.note_freed(lock(&self.balance).granted());
    }
}
