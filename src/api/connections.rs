//! Bounds the connections that have no admitted request, and so belong to no owner.
//!
//! Past the bound, the one that has been idle longest is closed. Refusing new ones instead would let anybody
//! shut everyone out by connecting and saying nothing.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use tokio_util::sync::CancellationToken;

use crate::fault::lock;

/// The most that a connection buffers. It is also the longest head of a request: hyper's longest address, and some.
pub const BUFFER_BYTES: usize = 72 << 10;
/// So that a burst of clients is not closed before it has spoken, however little memory there is.
const MIN_IDLE_CONNECTIONS: usize = 512;

pub struct IdleConnections {
    most: usize,
    line: Mutex<Line>,
}

#[derive(Default)]
struct Line {
    /// By their turn, which counts up, so the first has been idle longest.
    idle: BTreeMap<u64, CancellationToken>,
    turns: u64,
}

#[derive(Clone)]
pub struct Connection(Arc<Place>);

struct Place {
    all: Arc<IdleConnections>,
    evicted: CancellationToken,
    state: Mutex<PlaceState>,
}

#[derive(Default)]
struct PlaceState {
    turn: Option<u64>,
    /// A request may arrive while the reply to the one before is still being sent.
    requests: usize,
}

/// Keeps a connection from being closed as idle, until the last clone is dropped.
#[derive(Clone)]
pub struct InUse {
    _request: Arc<RequestUnderWay>,
}

struct RequestUnderWay(Connection);

impl IdleConnections {
    /// As many as could fill an eighth of `memory_bytes`.
    pub fn new(memory_bytes: u64) -> Arc<Self> {
        let most = usize::try_from(memory_bytes / 8).unwrap_or(usize::MAX) / BUFFER_BYTES;
        Arc::new(Self { most: most.max(MIN_IDLE_CONNECTIONS), line: Mutex::default() })
    }

    pub fn add(self: &Arc<Self>) -> Connection {
        let evicted = CancellationToken::new();
        let state = PlaceState { turn: Some(self.join(&evicted)), requests: 0 };
        Connection(Arc::new(Place { all: self.clone(), evicted, state: state.into() }))
    }

    fn join(&self, evicted: &CancellationToken) -> u64 {
        let line = &mut *lock(&self.line);
        if line.idle.len() >= self.most
            && let Some((_, longest_idle)) = line.idle.pop_first()
        {
            longest_idle.cancel();
        }
        line.turns += 1;
        line.idle.insert(line.turns, evicted.clone());
        line.turns
    }

    fn leave(&self, turn: Option<u64>) {
        turn.and_then(|turn| lock(&self.line).idle.remove(&turn));
    }
}

impl Connection {
    /// Runs `conversation` until it ends, or the connection must make room for another.
    pub async fn until_evicted(&self, conversation: impl Future<Output = ()>) {
        self.0.evicted.run_until_cancelled(conversation).await;
    }

    pub fn mark_in_use(&self) -> InUse {
        let mut state = lock(&self.0.state);
        state.requests += 1;
        self.0.all.leave(state.turn.take());
        InUse { _request: Arc::new(RequestUnderWay(self.clone())) }
    }
}

impl Drop for RequestUnderWay {
    fn drop(&mut self) {
        let Self(Connection(place)) = self;
        let mut state = lock(&place.state);
        state.requests -= 1;
        if state.requests == 0 {
            state.turn = Some(place.all.join(&place.evicted));
        }
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        self.all.leave(lock(&self.state).turn);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_connection_that_has_been_idle_longest_makes_room() {
        let all = IdleConnections::new(0);
        let [busy, reused, silent] = [(); 3].map(|()| all.add());
        let _request = busy.mark_in_use();
        drop((reused.mark_in_use(), all.add()));
        let _others: Vec<_> = (1..MIN_IDLE_CONNECTIONS).map(|_| all.add()).collect();
        assert_eq!([busy, reused, silent].map(|connection| connection.0.evicted.is_cancelled()), [false, false, true]);
    }
}
