//! Admission of requests by the memory that they are expected to take, so that a burst waits.

use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::problem::{Code, Problem};
use crate::store::internal;

const MIB: u64 = 1 << 20;

/// Large and small requests each have a budget, so that a small one never waits behind large ones.
pub struct Memory {
    small: Budget,
    large: Budget,
    /// What one job or request may take if it runs alone.
    most_bytes: u64,
}

struct Budget {
    mebibytes: u32,
    free: Arc<Semaphore>,
}

/// Gives its memory back when dropped.
pub struct Reservation {
    _permit: OwnedSemaphorePermit,
}

impl Memory {
    pub fn new(budget_bytes: u64, most_bytes: u64) -> Self {
        Self { small: Budget::new(budget_bytes / 4), large: Budget::new(budget_bytes / 4 * 3), most_bytes }
    }

    /// Waits its turn for `bytes`. More than the whole budget waits until it is alone.
    pub async fn reserve(&self, bytes: u64) -> Result<Reservation, Problem> {
        self.refuse_if_impossible(bytes)?;
        let wanted = mebibytes(bytes);
        let budget = if wanted <= self.small.mebibytes / 16 { &self.small } else { &self.large };
        let permit = budget.free.clone().acquire_many_owned(wanted.min(budget.mebibytes)).await;
        Ok(Reservation { _permit: permit.map_err(internal)? })
    }

    pub fn refuse_if_impossible(&self, bytes: u64) -> Result<(), Problem> {
        if bytes <= self.most_bytes {
            return Ok(());
        }
        let detail = format!(
            "This may need {} MiB of memory, and the service has {} MiB. \
             Use less data or less detail, or have `--max-memory-bytes` raised.",
            mebibytes(bytes),
            mebibytes(self.most_bytes)
        );
        Err(Problem::new(Code::MemoryLimit, detail))
    }
}

impl Budget {
    fn new(bytes: u64) -> Self {
        let mebibytes = mebibytes(bytes);
        Self { mebibytes, free: Arc::new(Semaphore::new(mebibytes as usize)) }
    }
}

fn mebibytes(bytes: u64) -> u32 {
    bytes.div_ceil(MIB).clamp(1, u32::MAX.into()) as u32
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[tokio::test]
    async fn a_large_request_waits_for_room_while_small_ones_pass() {
        let memory = Memory::new(400 * MIB, 1000 * MIB);
        let first = memory.reserve(200 * MIB).await.unwrap();
        let mut second = Box::pin(memory.reserve(900 * MIB));
        assert!((&mut second).now_or_never().is_none());
        assert!(memory.reserve(MIB).now_or_never().is_some());
        drop(first);
        assert!(second.await.is_ok());
        assert_eq!(memory.reserve(1001 * MIB).await.err().unwrap().code, Code::MemoryLimit);
    }
}
