//! The few large values that were used last, so that paging through one does not load it each time.
//!
//! Whoever uses a value holds its memory. The cache holds none: it keeps only what fits in the free part of
//! the budget, and gives way to any claim.

use std::any::Any;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use tokio::sync::OnceCell;

use super::budget::Budget;
use crate::fault::{internal, lock};
use crate::problem::Problem;

const MAX_CACHE_ENTRIES: usize = 128;
/// Room for a table of a million units and the indexes of a few of its jobs. The latest value may be larger.
const USUAL_BYTES: u64 = 320 << 20;
const IDLE_LIFE: Duration = Duration::from_secs(300);

type Slot = Arc<OnceCell<Arc<dyn Any + Send + Sync>>>;

pub struct Cache {
    memory: Arc<Budget>,
    /// The least recently used comes first.
    entries: Mutex<VecDeque<Entry>>,
}

struct Entry {
    /// The id of a dataset or a job.
    key: String,
    bytes: u64,
    used: Instant,
    value: Slot,
}

impl Cache {
    pub(super) fn new(memory: Arc<Budget>) -> Self {
        Self { memory, entries: Mutex::default() }
    }

    /// The value of `key`. However many ask at once, one loads it.
    pub async fn get_or_load<T: Any + Send + Sync>(
        &self,
        key: &str,
        bytes: u64,
        load: impl Future<Output = Result<T, Problem>>,
    ) -> Result<Arc<T>, Problem> {
        let slot = self.slot(key, bytes);
        let value = slot.get_or_try_init(|| async { load.await.map(|value| Arc::new(value) as _) }).await?;
        value.clone().downcast().map_err(|_| internal("two kinds of value share a key in the cache"))
    }

    pub fn put<T: Any + Send + Sync>(&self, key: &str, bytes: u64, value: Arc<T>) {
        // If another is loading it already, that copy is as good.
        self.slot(key, bytes).set(value).ok();
    }

    /// Notes that a value has grown to `bytes`.
    pub fn reweigh(&self, key: &str, bytes: u64) {
        if let Some(entry) = lock(&self.entries).iter_mut().find(|entry| entry.key == key) {
            entry.bytes = bytes;
        }
        self.shrink();
    }

    pub fn remove(&self, key: &str) {
        lock(&self.entries).retain(|entry| entry.key != key);
    }

    pub fn drop_idle(&self) {
        lock(&self.entries).retain(|entry| entry.used.elapsed() < IDLE_LIFE);
    }

    /// Drops the oldest values until the rest fit, and returns their bytes.
    pub(super) fn shrink(&self) -> u64 {
        let free = self.memory.free();
        let mut dropped = Vec::new();
        let mut entries = lock(&self.entries);
        let mut total: u64 = entries.iter().map(|entry| entry.bytes).sum();
        while total > free || (total > USUAL_BYTES && entries.len() > 1) || entries.len() > MAX_CACHE_ENTRIES {
            let Some(oldest) = entries.pop_front() else { break };
            total -= oldest.bytes;
            dropped.push(oldest);
        }
        // Freeing a large table takes a while.
        drop(entries);
        dropped.iter().map(|entry| entry.bytes).sum()
    }

    fn slot(&self, key: &str, bytes: u64) -> Slot {
        let mut entries = lock(&self.entries);
        let known = entries.iter().position(|entry| entry.key == key).and_then(|at| entries.remove(at));
        let (bytes, value) = known.map_or((bytes, Slot::default()), |entry| (entry.bytes, entry.value));
        entries.push_back(Entry { key: key.into(), bytes, used: Instant::now(), value: value.clone() });
        drop(entries);
        self.shrink();
        value
    }
}
