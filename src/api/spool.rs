//! A request's files as they arrive, end to end. All but the first bytes go to disk, so that a slow client holds little memory.

use std::fs::File;
use std::io::Write;

use bytes::Bytes;
use sha2::{Digest, Sha256};

use super::connections::BUFFER_BYTES;
use crate::containment::{Files, Part};
use crate::problem::Problem;
use crate::quota::Allowance;
use crate::store::{Store, file_problem};

/// Enough to tell a file's format and to estimate its memory. A file no longer than this never touches the disk.
const FIRST_BYTES: usize = 16 << 10;
/// Handing a piece to a blocking thread takes longer than writing it. So a large file is written in batches,
/// whose memory is little beside what reading the file will take.
const BATCHED_FROM: u64 = 4 << 20;
const BATCH_BYTES: usize = 1 << 20;

#[derive(Default)]
pub struct Spool {
    /// The files that have arrived whole.
    pub parts: Vec<Part>,
    pub size: u64,
    pub first_bytes: Vec<u8>,
    /// All of it, if that is more than `first_bytes`.
    file: Option<File>,
    pub digest: Option<Sha256>,
    unwritten: Vec<u8>,
    batch_room: Option<Allowance>,
}

impl Spool {
    pub fn new(wants_digest: bool) -> Self {
        Self { digest: wants_digest.then(Sha256::new), ..Self::default() }
    }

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
        if self.size > BATCHED_FROM && self.batch_room.is_none() {
            let room = allowance.part();
            room.hold(BATCH_BYTES as u64).await?;
            self.unwritten.reserve_exact(BATCH_BYTES);
            self.batch_room = Some(room);
        }
        if self.file.is_none() {
            self.unwritten.extend_from_slice(&self.first_bytes);
        }
        self.unwritten.extend_from_slice(&piece[kept..]);
        let has_room = self.batch_room.is_some() && self.unwritten.len() + BUFFER_BYTES <= BATCH_BYTES;
        if has_room && self.file.is_some() { Ok(()) } else { self.write(store, allowance).await }
    }

    /// Must follow the last piece of each file. `name` is as a form gave it.
    pub async fn end_file(
        &mut self,
        name: Option<String>,
        store: &Store,
        allowance: &Allowance,
    ) -> Result<(), Problem> {
        if !self.unwritten.is_empty() {
            self.write(store, allowance).await?;
        }
        let earlier: u64 = self.parts.iter().filter_map(|part| part.file_bytes).sum();
        self.parts.push(Part { name, file_bytes: Some(self.size - earlier) });
        (self.unwritten, self.batch_room) = (Vec::new(), None);
        Ok(())
    }

    pub fn into_files(self) -> Files {
        Files { parts: self.parts, size: self.size, first_bytes: self.first_bytes, file: self.file }
    }

    async fn write(&mut self, store: &Store, allowance: &Allowance) -> Result<(), Problem> {
        store.ensure_free(self.unwritten.len() as u64).await?;
        let mut file = self.file.take().map_or_else(|| store.folder().scratch_file(), Ok).map_err(file_problem)?;
        let mut bytes = std::mem::take(&mut self.unwritten);
        let write = move || {
            file.write_all(&bytes).map_err(file_problem)?;
            bytes.clear();
            Ok((file, bytes))
        };
        let (file, emptied) = allowance.blocking(write).await?;
        self.file = Some(file);
        if self.batch_room.is_some() {
            self.unwritten = emptied;
        }
        Ok(())
    }
}
