//! Sorts and copies that are shared with a thread pool, where the caller has asked for that.
//!
//! Work is split only inside [`sharing`], even on a pool's thread. A thread that waits for its parts takes other
//! work meanwhile, which could deadlock on something that the thread itself holds.

use std::cell::Cell;

use rayon::ThreadPool;
use rayon::prelude::*;

thread_local! {
    static MAY_SHARE: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` so that its sorts and reference sets use all of `pool`, which must have nothing else to do.
pub fn sharing<R: Send>(pool: &ThreadPool, work: impl FnOnce() -> R + Send) -> R {
    let mut result = None;
    install_sharing(pool, Box::new(|| result = Some(work())));
    result.expect("the work has run")
}

/// Not generic, so that rayon's machinery is compiled once.
fn install_sharing(pool: &ThreadPool, work: Box<dyn FnOnce() + Send + '_>) {
    pool.install(|| {
        MAY_SHARE.set(true);
        work();
        MAY_SHARE.set(false);
    });
}

pub(super) fn may_share() -> bool {
    MAY_SHARE.get()
}

/// The results of `work` on each part of `values` and the index of that part, in order.
pub fn map_parts<T: Send, R: Send>(
    values: &mut [T],
    size: usize,
    work: impl Fn((usize, &mut [T])) -> R + Sync + Send,
) -> Vec<R> {
    if may_share() {
        values.par_chunks_mut(size).enumerate().map(work).collect()
    } else {
        values.chunks_mut(size).enumerate().map(work).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lp::{Reference, Space, Sum};

    #[test]
    fn a_reference_set_is_shared_out_only_on_request_and_comes_out_the_same() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        let points: Vec<f64> = (0..15_000).map(|index| f64::from(index * 7919 % 1013)).collect();
        let (space, ids) = (Space::fit(&points, 3, Sum::One), (0..5000).collect::<Vec<u32>>());
        let build = || {
            let reference = Reference::new(&space, &points, &ids);
            (may_share(), format!("{:?} {:?}", reference.ids, reference.quantised))
        };
        let (shared, alone) = (sharing(&pool, build), pool.install(build));
        assert_eq!((shared.0, alone.0), (true, false));
        assert!(shared.1 == alone.1);
    }
}
