//! What the server and a reader send each other: frames, each after its length as a little-endian u64.
//!
//! The server sends an [`Order`], and keeps the socket open for as long as it wants the answer. The reader's standard
//! input has the files end to end, or else each stored table as the reader would send it.
//! The reader sends a [`Verdict`] and, if that is a description, the table's chunks and an empty frame.

use std::io::{self, Read, Write};

use serde::{Deserialize, Serialize};

use crate::problem::Problem;
use crate::table::Description;
use crate::table::prepare::Recipe;

#[derive(Serialize, Deserialize)]
pub struct Order {
    /// The most that the reader may allocate.
    pub memory_bytes: u64,
    pub recipe: Recipe,
    pub parts: Vec<Part>,
}

/// One file or stored table.
#[derive(Clone, Serialize, Deserialize)]
pub struct Part {
    pub name: Option<String>,
    /// `None` for a stored table.
    pub file_bytes: Option<u64>,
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

/// Sends a table's chunks, and the empty frame that ends them.
pub fn send_chunks(mut socket: impl Write, chunks: impl Iterator<Item = Vec<u8>>) -> io::Result<()> {
    chunks.chain([Vec::new()]).try_for_each(|chunk| send(&mut socket, &chunk))
}
