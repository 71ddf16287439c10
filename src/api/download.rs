//! Large replies, written by a blocking thread no faster than the client reads.

use std::io::{self, Write};

use axum::body::Body;
use axum::http::{HeaderMap, HeaderValue, header};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use futures_util::{StreamExt, stream};
use tokio::sync::{Semaphore, mpsc};

use super::App;
use crate::problem::{Code, Problem};
use crate::report::Format;
use crate::store::{blocking, internal};

const PIECE_BYTES: usize = 128 << 10;
const PIECES_AHEAD: usize = 4;

/// Slow readers may hold half of the runtime's blocking threads and no more.
static WRITERS: Semaphore = Semaphore::const_new(256);

/// Where a download is written.
pub struct Sink {
    pub buffer: Vec<u8>,
    pieces: mpsc::Sender<Bytes>,
    has_refused: bool,
}

impl Sink {
    /// Sends the buffer on if it is full. Fails if the client has gone.
    pub fn drain(&mut self) -> Result<(), Problem> {
        if self.buffer.len() >= PIECE_BYTES {
            let piece = std::mem::replace(&mut self.buffer, Vec::with_capacity(2 * PIECE_BYTES));
            self.pieces.blocking_send(piece.into()).ok();
        }
        if self.pieces.is_closed() { Err(Problem::new(Code::Cancelled, "The client has gone.")) } else { Ok(()) }
    }
}

impl Write for Sink {
    /// Refuses only once: an abandoned zip writer closes its archive, and prints to standard error if it cannot.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let taken = bytes.len().min(PIECE_BYTES);
        self.buffer.extend_from_slice(&bytes[..taken]);
        if self.drain().is_err() && !std::mem::replace(&mut self.has_refused, true) {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The body that `write` makes, which may take `memory` bytes.
///
/// A failure before the first piece is a problem document. One after it breaks the connection, so
/// that the client cannot take the part it has for the whole.
pub async fn stream(
    app: &App,
    memory: u64,
    write: impl FnOnce(&mut Sink) -> Result<(), Problem> + Send + 'static,
) -> Result<Body, Problem> {
    let held = (app.jobs.memory.reserve(memory).await?, WRITERS.acquire().await.map_err(internal)?);
    let (pieces, mut receiver) = mpsc::channel(PIECES_AHEAD);
    let writer = tokio::spawn(blocking(move || {
        let (_held, mut sink) = (held, Sink { buffer: Vec::new(), pieces, has_refused: false });
        write(&mut sink).map(|()| Bytes::from(sink.buffer))
    }));
    let rest = async { writer.await.map_err(internal)? };
    let Some(first) = receiver.recv().await else { return rest.await.map(Body::from) };
    let pieces = stream::iter([first]).chain(stream::poll_fn(move |context| receiver.poll_recv(context)));
    Ok(Body::from_stream(pieces.map(Ok).chain(stream::once(rest))))
}

/// The format that was asked for by name, or else the one of `offered` that `Accept` prefers.
pub fn choose_format(named: Option<Format>, headers: &HeaderMap, offered: &[Format]) -> Format {
    let accept = headers.get(header::ACCEPT).and_then(|value| value.to_str().ok()).unwrap_or_default();
    let weighed = accept.rsplit(',').filter_map(|range| {
        let mut parts = range.split(';').map(str::trim);
        let media_type = parts.next()?.to_ascii_lowercase();
        let format = offered.iter().find(|format| format.content_type().split(';').next() == Some(&media_type))?;
        let quality = parts.find_map(|part| part.strip_prefix("q=")?.parse().ok()).unwrap_or(1.0_f32);
        (quality > 0.0).then_some((*format, quality))
    });
    named
        .or_else(|| weighed.max_by(|left, right| left.1.total_cmp(&right.1)).map(|(format, _)| format))
        .unwrap_or_default()
}

/// A reply that, unless it is JSON, is saved under `label` and `suffix`.
pub fn reply(format: Format, label: &str, suffix: &str, body: Body) -> Response {
    let mut response =
        ([(header::CONTENT_TYPE, format.content_type()), (header::VARY, "accept")], body).into_response();
    // A label is the user's own text, so only plain characters of it reach the header.
    let words = label.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name = words.take(12).chain([suffix]).collect::<Vec<_>>().join("-");
    let disposition = HeaderValue::try_from(format!("attachment; filename=\"{name}.{}\"", format.extension()));
    if let (Format::Csv | Format::Xlsx, Ok(disposition)) = (format, disposition) {
        response.headers_mut().insert(header::CONTENT_DISPOSITION, disposition);
    }
    response
}

/// The memory that a reply takes beside its source.
///
/// A workbook's sheets wait in temporary files, which count because that folder is often in memory.
pub fn memory_for(format: Format, cells: usize) -> u64 {
    const SPOOLED_CELL_BYTES: u64 = 40;
    let buffers = (2 * PIECE_BYTES * (PIECES_AHEAD + 1)) as u64;
    buffers + if format == Format::Xlsx { cells as u64 * SPOOLED_CELL_BYTES } else { 0 }
}

pub const ALL_FORMATS: [Format; 3] = [Format::Json, Format::Csv, Format::Xlsx];
