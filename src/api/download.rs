//! Large replies, written by a blocking thread no faster than the client reads.

use std::io::{self, Write};

use axum::body::Body;
use axum::http::{HeaderMap, HeaderValue, header};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use futures_util::{StreamExt, stream};
use serde::Deserialize;
use tokio::sync::mpsc;
use tracing::Instrument;
use utoipa::ToSchema;

use super::extract::client_gone;
use crate::fault::internal;
use crate::problem::Problem;
use crate::quota::Allowance;
use crate::report::Format;

const PIECE_BYTES: usize = 128 << 10;
const PIECES_AHEAD: usize = 4;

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
        if self.pieces.is_closed() { Err(client_gone()) } else { Ok(()) }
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

/// The body that `write` makes, once `allowance` holds whatever it takes beside its [`Sink`].
///
/// A failure before the first piece is a problem document. One after it breaks the connection, so
/// that the client cannot take the part it has for the whole.
pub async fn stream(
    allowance: Allowance,
    write: impl FnOnce(&mut Sink) -> Result<(), Problem> + Send + 'static,
) -> Result<Body, Problem> {
    // The pieces ahead, the one being written and the one being sent. Each may run well past its nominal size.
    allowance.hold((2 * PIECE_BYTES * (PIECES_AHEAD + 2)) as u64).await?;
    let thread = allowance.download_thread().await?;
    let (pieces, mut receiver) = mpsc::channel(PIECES_AHEAD);
    let write_all = move || {
        let (_thread, mut sink) = (thread, Sink { buffer: Vec::new(), pieces, has_refused: false });
        write(&mut sink).map(|()| Bytes::from(sink.buffer))
    };
    let writer = tokio::spawn(async move { allowance.blocking(write_all).await }.in_current_span());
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

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum TextFormat {
    Json,
    Csv,
}

impl TextFormat {
    /// As [`choose_format`], among these two.
    pub fn choose(named: Option<Self>, headers: &HeaderMap) -> Format {
        let named = named.map(|format| match format {
            Self::Json => Format::Json,
            Self::Csv => Format::Csv,
        });
        choose_format(named, headers, &[Format::Json, Format::Csv])
    }
}

/// A reply that, unless it is JSON, is saved under `label` and `suffix`.
pub fn reply(format: Format, label: &str, suffix: &str, body: Body) -> Response {
    let mut response =
        ([(header::CONTENT_TYPE, format.content_type()), (header::VARY, "accept")], body).into_response();
    let disposition = attachment(label, &format!("{suffix}.{}", format.extension()));
    response
        .headers_mut()
        .extend(disposition.filter(|_| format != Format::Json).map(|it| (header::CONTENT_DISPOSITION, it)));
    response
}

/// Has a reply saved under `label` and `ending`.
pub fn attachment(label: &str, ending: &str) -> Option<HeaderValue> {
    // A label is the user's own text, so only plain characters of it reach the header.
    let words = label.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name = words.take(12).chain([ending]).collect::<Vec<_>>().join("-");
    HeaderValue::try_from(format!("attachment; filename=\"{name}\"")).ok()
}

/// What a file of so many cells, with so much text in them, takes while it is made.
///
/// A workbook's sheets wait in temporary files, which count because that folder is often in memory.
pub fn working_bytes(format: Format, cells: usize, text_bytes: u64) -> u64 {
    const SPOOLED_CELL_BYTES: u64 = 40;
    match format {
        Format::Xlsx => cells as u64 * SPOOLED_CELL_BYTES + text_bytes,
        Format::Parquet => crate::report::PARQUET_BYTES,
        Format::Json | Format::Csv => 0,
    }
}

pub const ALL_FORMATS: [Format; 4] = [Format::Json, Format::Csv, Format::Xlsx, Format::Parquet];
