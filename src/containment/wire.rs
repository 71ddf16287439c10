//! What the server and a reader send each other: frames, each after its length as a little-endian u64.
//!
//! The server sends an [`Order`], and keeps the socket open for as long as it wants the answer.
//! The reader sends a [`Verdict`] and, if that is a description, the table's chunks and an empty frame.

use std::io::{self, Read, Write};

use serde::{Deserialize, Serialize};

use crate::problem::Problem;
use crate::table::{Description, ReadOptions, Roles};

#[derive(Serialize, Deserialize)]
pub struct Order {
    /// The most that the reader may allocate.
    pub memory_bytes: u64,
    pub options: ReadOptions,
    pub roles: Roles,
}

pub type Verdict = Result<Description, Problem>;

pub fn send(mut socket: impl Write, frame: &[u8]) -> io::Result<()> {
    socket.write_all(&(frame.len() as u64).to_le_bytes())?;
    socket.write_all(frame)
}

/// Fails with `OutOfMemory` if the frame is longer than `most`.
pub fn receive(mut socket: impl Read, most: u64) -> io::Result<Vec<u8>> {
    let mut length = [0; 8];
    socket.read_exact(&mut length)?;
    let length = u64::from_le_bytes(length);
    if length > most {
        return Err(io::ErrorKind::OutOfMemory.into());
    }
    let mut frame = vec![0; length as usize];
    socket.read_exact(&mut frame)?;
    Ok(frame)
}
