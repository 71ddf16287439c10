//! A file as it arrives. All but its first bytes go straight to disk, so that a slow client holds no memory.

use std::fs::File;
use std::io::Write;

use bytes::Bytes;
use sha2::{Digest, Sha256};

use crate::problem::Problem;
use crate::quota::Allowance;
use crate::store::{Store, file_problem};

/// Enough to tell a file's format and to estimate its memory. A file no longer than this never touches the disk.
const FIRST_BYTES: usize = 16 << 10;

#[derive(Default)]
pub struct Spool {
    /// As a form gave it.
    pub name: Option<String>,
    pub size: u64,
    pub first_bytes: Vec<u8>,
    /// All of it, if that is more than `first_bytes`.
    pub file: Option<File>,
    pub digest: Option<Sha256>,
}

impl Spool {
    pub async fn push(&mut self, store: &Store, allowance: &Allowance, piece: Bytes) -> Result<(), Problem> {
        self.size += piece.len() as u64;
        if let Some(digest) = &mut self.digest {
            digest.update(&piece);
        }
        let kept = piece.len().min(FIRST_BYTES - self.first_bytes.len());
        self.first_bytes.extend_from_slice(&piece[..kept]);
        if kept == piece.len() {
            return Ok(());
        }
        store.ensure_free(piece.len() as u64).await?;
        let (mut file, unwritten) = match self.file.take() {
            Some(file) => (file, Vec::new()),
            None => (store.folder().scratch_file().map_err(file_problem)?, self.first_bytes.clone()),
        };
        let write = move || {
            file.write_all(&unwritten).and_then(|()| file.write_all(&piece[kept..])).map_err(file_problem)?;
            Ok(file)
        };
        self.file = Some(allowance.blocking(write).await?);
        Ok(())
    }
}
