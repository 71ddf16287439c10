//! The few large values that were used last, so that paging through one does not load it each time.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use tokio::sync::OnceCell;

use super::lock;
use crate::problem::Problem;

const MOST_ENTRIES: usize = 64;
const IDLE_LIFE: Duration = Duration::from_secs(300);

/// Holds values up to a budget in bytes, and the latest one whatever its size.
pub struct Cache<T> {
    budget: u64,
    /// The least recently used comes first.
    entries: Mutex<VecDeque<Entry<T>>>,
}

struct Entry<T> {
    key: String,
    bytes: u64,
    used: Instant,
    value: Arc<OnceCell<Arc<T>>>,
}

impl<T> Cache<T> {
    pub fn new(budget: u64) -> Self {
        Self { budget, entries: Mutex::default() }
    }

    /// The value of `key`. However many ask at once, one loads it.
    pub async fn get_or_load(
        &self,
        key: &str,
        bytes: u64,
        load: impl Future<Output = Result<T, Problem>>,
    ) -> Result<Arc<T>, Problem> {
        self.slot(key, bytes).get_or_try_init(|| async { load.await.map(Arc::new) }).await.cloned()
    }

    pub fn put(&self, key: &str, bytes: u64, value: Arc<T>) {
        // If another is loading it already, that copy is as good.
        self.slot(key, bytes).set(value).ok();
    }

    pub fn remove(&self, key: &str) {
        lock(&self.entries).retain(|entry| entry.key != key);
    }

    pub fn drop_idle(&self) {
        lock(&self.entries).retain(|entry| entry.used.elapsed() < IDLE_LIFE);
    }

    fn slot(&self, key: &str, bytes: u64) -> Arc<OnceCell<Arc<T>>> {
        let mut entries = lock(&self.entries);
        let known = entries.iter().position(|entry| entry.key == key).and_then(|at| entries.remove(at));
        let value = known.map(|entry| entry.value).unwrap_or_default();
        let mut total = bytes + entries.iter().map(|entry| entry.bytes).sum::<u64>();
        while total > self.budget || entries.len() >= MOST_ENTRIES {
            let Some(oldest) = entries.pop_front() else { break };
            total -= oldest.bytes;
        }
        entries.push_back(Entry { key: key.into(), bytes, used: Instant::now(), value: value.clone() });
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn the_least_recently_used_value_goes_first_and_the_latest_always_stays() {
        let cache = Cache::new(10);
        let get = async |key, bytes, loaded: u32| *cache.get_or_load(key, bytes, async { Ok(loaded) }).await.unwrap();
        assert_eq!([get("a", 4, 1).await, get("b", 4, 2).await, get("a", 4, 0).await], [1, 2, 1]);
        get("c", 4, 3).await;
        assert_eq!([get("a", 4, 0).await, get("b", 4, 4).await], [1, 4]);
        assert_eq!([get("huge", 99, 5).await, get("huge", 99, 0).await, get("a", 4, 6).await], [5, 5, 6]);
    }
}
