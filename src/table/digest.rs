//! The SHA-256 of a file, by which a proof bundle names the upload that it is about.

use std::thread;

use sha2::{Digest, Sha256};

/// A smaller file is hashed sooner than a thread is started.
const OWN_THREAD_FROM: usize = 1 << 20;
const STACK_BYTES: usize = 64 << 10;

/// What `work` gives, and the digest of `file` in hexadecimal. A large file is hashed while the work is done.
pub fn with_digest<R>(file: &[u8], work: impl FnOnce() -> R) -> (R, String) {
    let hash = || Sha256::digest(file);
    thread::scope(|scope| {
        let spawn = || thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, hash).ok();
        let hashing = (file.len() >= OWN_THREAD_FROM).then(spawn).flatten();
        let result = work();
        (result, hex::encode(hashing.and_then(|thread| thread.join().ok()).unwrap_or_else(hash)))
    })
}
