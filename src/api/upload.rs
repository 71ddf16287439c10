//! Request bodies: a file alone, or a form with a file and options.
//!
//! A file is received into a [`Spool`] first, on disk if it is large, so that a slow client holds no
//! memory. Only then does it wait for the memory that reading it will take.

use std::error::Error;
use std::io::{Read, Seek};

use axum::body::Body;
use axum::extract::multipart::Field;
use axum::extract::{FromRequest, Multipart, Request};
use axum::http::header;
use bytes::Bytes;
use futures_util::{Stream, StreamExt, TryStreamExt, stream};
use serde::Deserialize;
use sha2::{Digest, Sha256};
use tokio::io::AsyncWriteExt;
use tower_http::timeout::TimeoutError;
use utoipa::ToSchema;

use super::App;
use crate::jobs::Reservation;
use crate::options::{Fields, Shape};
use crate::problem::{Code, Problem};
use crate::store::{Caller, NewDataset, blocking, file_problem};
use crate::table::{self, ReadOptions, Roles};

/// The most that a JSON spec, or all the text fields of a form, may hold.
const MOST_OPTION_BYTES: usize = 1 << 20;
const MOST_FIELDS: usize = 2000;
const SPOOL_BUFFER_BYTES: usize = 1 << 20;
const FIRST_BYTES: usize = 4096;

/// What is said about a dataset, rather than about its file.
#[derive(Deserialize, ToSchema)]
pub struct Labels {
    /// A label; by default the name of the file in a form.
    #[schema(max_length = 200)]
    name: Option<String>,
    /// Whether the team may read it and run jobs on it.
    shared: Option<bool>,
}

/// A file that has arrived whole.
pub struct Spool {
    name: Option<String>,
    size: u64,
    first_bytes: Vec<u8>,
    /// All of it but `tail`, if it is large.
    file: Option<tokio::fs::File>,
    tail: Vec<u8>,
    digest: Option<Sha256>,
}

/// Every option of an upload.
pub fn shapes() -> [&'static Shape; 3] {
    [Shape::of::<Labels>(), Shape::of::<Roles>(), Shape::of::<ReadOptions>()]
}

pub fn is_form(request: &Request) -> bool {
    let content_type = request.headers().get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok());
    content_type.is_some_and(|kind| kind.trim_start().to_ascii_lowercase().starts_with("multipart/form-data"))
}

pub async fn receive_json(request: Request) -> Result<Fields, Problem> {
    if declared_length(&request) > MOST_OPTION_BYTES as u64 {
        return Err(options_too_large());
    }
    Fields::from_json(&receive_options(request.into_body().into_data_stream(), MOST_OPTION_BYTES).await?)
}

/// Takes the whole body as the file.
pub async fn receive_file(app: &App, request: Request) -> Result<Spool, Problem> {
    if declared_length(&request) > app.settings.max_upload_bytes {
        return Err(file_too_large(app));
    }
    Spool::receive(app, Body::into_data_stream(request.into_body()), None, false).await
}

/// Adds a form's text to `fields` and returns its file, with a digest of it if one is wanted.
pub async fn receive_form(
    app: &App,
    request: Request,
    fields: &mut Fields,
    wants_digest: bool,
) -> Result<Option<Spool>, Problem> {
    if declared_length(&request) > most_form_bytes(app) {
        return Err(file_too_large(app));
    }
    let mut form = open_form(request).await?;
    let (mut spool, mut room) = (None, MOST_OPTION_BYTES);
    for _ in 0..MOST_FIELDS {
        let Some(field) = form.next_field().await.map_err(|error| unreadable(&error))? else { return Ok(spool) };
        let name = field.name().unwrap_or_default().to_owned();
        match (&*name, field.file_name().map(String::from)) {
            ("file", _) if spool.is_some() => {
                return Err(Problem::field(Code::InvalidValue, "file", "A form may hold only one `file`."));
            }
            ("file", file_name) => {
                let file = spool.insert(Spool::receive(app, field, file_name, wants_digest).await?);
                if file.name.is_none() && file.size < 256 && !file.first_bytes.iter().any(u8::is_ascii_control) {
                    let detail = "`file` holds a name, not a table. With curl, put @ before it: `-F file=@data.csv`.";
                    return Err(Problem::field(Code::InvalidValue, "file", detail));
                }
            }
            ("reference", Some(_)) => {
                let detail = "`reference` takes a dataset's id, not a file. Post that file to /v1/datasets first.";
                return Err(Problem::field(Code::InvalidValue, "reference", detail));
            }
            (_, Some(_)) => {
                let detail = format!("The file must be in a part named `file`, not `{name:.60}`: `-F file=@data.csv`.");
                return Err(Problem::field(Code::UnknownField, &name, detail));
            }
            (_, None) => fields.push_text(&name, receive_text(&name, field, &mut room).await?),
        }
    }
    Err(options_too_large())
}

/// The parser takes a form for cut short if its first boundary and its end arrive together, between
/// two of its polls. A pause before the end keeps them apart.
async fn open_form(request: Request) -> Result<Multipart, Problem> {
    let pause = stream::once(tokio::task::yield_now()).filter_map(|()| std::future::ready(None));
    let request = request.map(|body| Body::from_stream(body.into_data_stream().chain(pause)));
    Multipart::from_request(request, &()).await.map_err(|rejection| unreadable(&rejection))
}

pub fn most_form_bytes(app: &App) -> u64 {
    app.settings.max_upload_bytes.saturating_add(MOST_OPTION_BYTES as u64)
}

impl Spool {
    async fn receive<E: Error + 'static>(
        app: &App,
        pieces: impl Stream<Item = Result<Bytes, E>>,
        name: Option<String>,
        wants_digest: bool,
    ) -> Result<Self, Problem> {
        let digest = wants_digest.then(Sha256::new);
        let mut spool = Self { name, size: 0, first_bytes: Vec::new(), file: None, tail: Vec::new(), digest };
        let mut pieces = std::pin::pin!(pieces.map_err(|error| unreadable(&error)));
        while let Some(piece) = pieces.try_next().await? {
            spool.size += piece.len() as u64;
            if spool.size > app.settings.max_upload_bytes {
                return Err(file_too_large(app));
            }
            spool.push(app, &piece).await.map_err(file_problem)?;
        }
        if let Some(file) = &mut spool.file {
            file.flush().await.map_err(file_problem)?;
        }
        Ok(spool)
    }

    async fn push(&mut self, app: &App, piece: &[u8]) -> std::io::Result<()> {
        self.first_bytes.extend(piece.iter().take(FIRST_BYTES - self.first_bytes.len()));
        if let Some(digest) = &mut self.digest {
            digest.update(piece);
        }
        self.tail.extend_from_slice(piece);
        if self.tail.len() >= SPOOL_BUFFER_BYTES {
            let file = match &mut self.file {
                Some(file) => file,
                none => none.insert(app.store.folder().scratch_file()?.into()),
            };
            file.write_all(&self.tail).await?;
            self.tail.clear();
        }
        Ok(())
    }

    pub fn digest(&self) -> Option<Sha256> {
        self.digest.clone()
    }

    /// Reads the file as the options in `fields` say. The reservation covers the table while it is held.
    pub async fn read(self, app: &App, caller: &Caller, fields: &Fields) -> Result<(NewDataset, Reservation), Problem> {
        let (labels, roles, options): (Labels, Roles, ReadOptions) = (fields.pick()?, fields.pick()?, fields.pick()?);
        let room = app.jobs.memory.reserve(table::memory_estimate(self.size, &self.first_bytes)).await?;
        let file = match self.file {
            Some(file) => Some(file.into_std().await),
            None => None,
        };
        let name = labels.name.or(self.name.filter(|name| !name.is_empty()).map(|name| format!("{name:.200}")));
        let (store, owner) = (app.store.clone(), caller.name.clone());
        let dataset = blocking(move || {
            let table = table::read(&whole(file, self.tail, self.size).map_err(file_problem)?, &options, &roles)?;
            store.draft_dataset(table, owner, name, labels.shared.unwrap_or(false))
        });
        Ok((dataset.await?, room))
    }
}

fn whole(file: Option<std::fs::File>, tail: Vec<u8>, size: u64) -> std::io::Result<Vec<u8>> {
    let Some(mut file) = file else { return Ok(tail) };
    let mut bytes = Vec::with_capacity(size as usize);
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    bytes.extend_from_slice(&tail);
    Ok(bytes)
}

async fn receive_text(name: &str, field: Field<'_>, room: &mut usize) -> Result<String, Problem> {
    let bytes = receive_options(field, *room).await?;
    *room -= bytes.len();
    let not_text = |_| Problem::field(Code::InvalidValue, name, format!("`{name:.60}` must be UTF-8 text."));
    String::from_utf8(bytes).map_err(not_text)
}

async fn receive_options<E: Error + 'static>(
    pieces: impl Stream<Item = Result<Bytes, E>>,
    room: usize,
) -> Result<Vec<u8>, Problem> {
    let append = async |mut bytes: Vec<u8>, piece: Bytes| {
        bytes.extend_from_slice(&piece);
        if bytes.len() > room { Err(options_too_large()) } else { Ok(bytes) }
    };
    pieces.map_err(|error| unreadable(&error)).try_fold(Vec::new(), append).await
}

fn declared_length(request: &Request) -> u64 {
    request.headers().get(header::CONTENT_LENGTH).and_then(|value| value.to_str().ok()?.parse().ok()).unwrap_or(0)
}

fn unreadable(error: &(dyn Error + 'static)) -> Problem {
    let causes = || std::iter::successors(Some(error), |&error| error.source());
    if causes().any(|cause| cause.is::<TimeoutError>()) {
        return Problem::new(Code::Stalled, "The body stopped arriving. Send the request again.");
    }
    if causes().any(|cause| cause.is::<http_body_util::LengthLimitError>()) {
        return Problem::new(Code::UploadTooLarge, "The form is larger than this service's `--max-upload-bytes`.");
    }
    let cause = causes().last().unwrap_or(error);
    Problem::new(Code::UnreadableRequest, format!("The body cannot be read: {cause}."))
}

fn file_too_large(app: &App) -> Problem {
    let most = app.settings.max_upload_bytes;
    let detail =
        format!("A file may hold at most {most} bytes. Compress it with gzip, or have `--max-upload-bytes` raised.");
    Problem::new(Code::UploadTooLarge, detail)
}

fn options_too_large() -> Problem {
    let detail = "The options are too many or too long. A file goes in a form, as `curl -F file=@data.csv` sends it.";
    Problem::new(Code::UploadTooLarge, detail)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_form_that_arrives_whole_between_two_polls_is_read() {
        let form = "--cut\r\nContent-Disposition: form-data; name=\"rts\"\r\n\r\ncrs\r\n--cut--\r\n";
        let late = stream::once(tokio::task::yield_now()).map(move |()| Ok::<_, std::io::Error>(form));
        let request = Request::builder().header(header::CONTENT_TYPE, "multipart/form-data; boundary=cut");
        let mut form = open_form(request.body(Body::from_stream(late)).unwrap()).await.unwrap();
        assert_eq!(form.next_field().await.unwrap().unwrap().text().await.unwrap(), "crs");
    }
}
