//! Keeps a fault of the service itself from spreading, and from reaching a client unworded.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::problem::{Code, Problem};

/// Locks state that a panic cannot leave half changed, so that one failure does not spread.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Logs a fault of the service itself, and words it for a client.
pub fn internal(cause: impl std::fmt::Display) -> Problem {
    tracing::error!(%cause, "internal error");
    Problem::new(Code::Internal, "The service met an internal error. Its log has the cause.")
}
