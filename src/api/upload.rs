//! Request bodies: a file alone, or a form with files and options.
//!
//! A file is received into a [`Spool`] first. Only then does it wait for the memory that reading it takes.

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use axum::body::Body;
use axum::extract::{FromRequest, Multipart, Request};
use axum::http::header;
use bytes::Bytes;
use futures_util::{Stream, StreamExt, TryStreamExt, stream};
use serde::Deserialize;
use tower_http::timeout::TimeoutError;
use utoipa::ToSchema;

use super::App;
use super::connections::BUFFER_BYTES;
use super::labels::{self, Naming, Tagging};
use super::spool::Spool;
use crate::containment::{self, Sources, Upload};
use crate::options::{Fields, Shape};
use crate::problem::{Code, Problem};
use crate::quota::Allowance;
use crate::store::{Caller, NewDataset};
use crate::table::prepare::{MAX_FILES, Recipe, Steps};
use crate::table::{ReadOptions, Roles};

/// The most that a JSON spec, or all the text fields of a form, may hold.
const MAX_OPTION_BYTES: usize = 1 << 20;
const MAX_FORM_FIELDS: usize = 2000;
/// The parser of forms keeps all that it cannot place yet, such as the whole of a body without a boundary.
/// In a sound form that is never more than the piece that has just come and the end of the one before.
const MAX_UNPARSED_BYTES: usize = BUFFER_BYTES * 3 / 2;

/// The datasets that a new one is made of.
#[derive(Deserialize, ToSchema)]
pub struct Derivation {
    /// Their ids. You must be able to read each.
    pub from: Vec<String>,
}

/// Receives the body of one request, within that request's allowance.
pub struct Intake<'a> {
    pub app: &'a App,
    pub allowance: &'a Allowance,
}

/// Every option of an upload.
pub fn shapes() -> [&'static Shape; 5] {
    [
        Shape::of::<Naming>(),
        Shape::of::<Tagging>(),
        Shape::of::<Roles>(),
        Shape::of::<ReadOptions>(),
        Shape::of::<Steps>(),
    ]
}

pub fn is_form(request: &Request) -> bool {
    let content_type = request.headers().get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok());
    content_type.is_some_and(|kind| kind.trim_start().to_ascii_lowercase().starts_with("multipart/form-data"))
}

impl Intake<'_> {
    pub async fn receive_json(&self, request: Request) -> Result<Fields, Problem> {
        if declared_length(&request) > MAX_OPTION_BYTES as u64 {
            return Err(options_too_large());
        }
        Fields::from_json(&self.receive_options(request.into_body().into_data_stream(), MAX_OPTION_BYTES).await?)
    }

    /// Takes the whole body as the file.
    pub async fn receive_file(&self, request: Request) -> Result<Spool, Problem> {
        self.refuse_early(declared_length(&request), self.app.settings.max_upload_bytes).await?;
        let mut spool = Spool::default();
        self.fill(&mut spool, None, request.into_body().into_data_stream()).await.map(|()| spool)
    }

    /// Adds a form's text to `fields` and returns its files, with a digest of them if one is wanted.
    pub async fn receive_form(
        &self,
        request: Request,
        fields: &mut Fields,
        wants_digest: bool,
    ) -> Result<Option<Spool>, Problem> {
        self.refuse_early(declared_length(&request), max_form_bytes(self.app)).await?;
        let unparsed = Arc::new(AtomicUsize::new(0));
        let mut form = open_form(request, unparsed.clone()).await?;
        let (mut spool, mut room) = (None, MAX_OPTION_BYTES);
        for _ in 0..MAX_FORM_FIELDS {
            let Some(field) = form.next_field().await.map_err(|error| unreadable(&error))? else { return Ok(spool) };
            let name = format!("{:.200}", field.name().unwrap_or_default());
            let file_name = field.file_name().map(|name| format!("{name:.200}"));
            unparsed.store(0, Ordering::Relaxed);
            let pieces = field.inspect(|_| unparsed.store(0, Ordering::Relaxed));
            match (&*name, file_name) {
                ("file", name) => {
                    let files: &mut Spool = spool.get_or_insert_with(|| Spool::new(wants_digest));
                    if files.parts.len() == MAX_FILES {
                        return Err(Problem::field(
                            Code::InvalidValue,
                            "file",
                            format!("A form may hold at most {MAX_FILES} files."),
                        ));
                    }
                    let (is_unnamed, start) = (name.is_none(), files.size);
                    self.fill(files, name, pieces).await?;
                    let beginning = files.first_bytes.get(start as usize..).unwrap_or_default();
                    if is_unnamed && files.size - start < 256 && !beginning.iter().any(u8::is_ascii_control) {
                        let detail =
                            "`file` holds a name, not a table. With curl, put @ before it: `-F file=@data.csv`.";
                        return Err(Problem::field(Code::InvalidValue, "file", detail));
                    }
                }
                ("reference", Some(_)) => {
                    let detail = "`reference` takes a dataset's id, not a file. Post that file to /v1/datasets first.";
                    return Err(Problem::field(Code::InvalidValue, "reference", detail));
                }
                (_, Some(_)) => {
                    let detail =
                        format!("The file must be in a part named `file`, not `{name:.60}`: `-F file=@data.csv`.");
                    return Err(Problem::field(Code::UnknownField, &name, detail));
                }
                (_, None) => {
                    self.allowance.hold(parsed_bytes(format!("&{name}").as_bytes())).await?;
                    let bytes = self.receive_options(pieces, room).await?;
                    room -= bytes.len();
                    let not_text =
                        |_| Problem::field(Code::InvalidValue, &name, format!("`{name:.60}` must be UTF-8 text."));
                    fields.push_text(&name, String::from_utf8(bytes).map_err(not_text)?);
                }
            }
        }
        Err(options_too_large())
    }

    /// Makes a dataset as the options in `fields` say. The part of the allowance that comes back covers the table.
    pub async fn read(
        &self,
        sources: Sources,
        caller: &Caller,
        fields: &Fields,
    ) -> Result<(NewDataset, Allowance), Problem> {
        let mut labels = labels::given(fields)?;
        labels.name = labels.name.or_else(|| sources.name());
        let recipe = Recipe { roles: fields.pick()?, reading: fields.pick()?, steps: fields.pick()? };
        containment::read(
            &self.app.store,
            Upload { sources, recipe, owner: caller.name.clone(), labels },
            self.allowance,
            self.app.settings.read_timeout,
        )
        .await
    }

    /// Spares the client sending a body whose declared length is past `most`, or past the room on the disk.
    async fn refuse_early(&self, length: u64, most: u64) -> Result<(), Problem> {
        if length > most {
            return Err(file_too_large(self.app));
        }
        self.app.store.ensure_free(length).await
    }

    async fn fill<E: Error + 'static>(
        &self,
        spool: &mut Spool,
        name: Option<String>,
        pieces: impl Stream<Item = Result<Bytes, E>>,
    ) -> Result<(), Problem> {
        let mut pieces = std::pin::pin!(pieces.map_err(|error| unreadable(&error)));
        while let Some(piece) = pieces.try_next().await? {
            if spool.size + piece.len() as u64 > self.app.settings.max_upload_bytes {
                return Err(file_too_large(self.app));
            }
            spool.push(&self.app.store, self.allowance, piece).await?;
        }
        spool.end_file(name, &self.app.store, self.allowance).await
    }

    async fn receive_options<E: Error + 'static>(
        &self,
        pieces: impl Stream<Item = Result<Bytes, E>>,
        room: usize,
    ) -> Result<Vec<u8>, Problem> {
        let (mut pieces, mut bytes) = (std::pin::pin!(pieces.map_err(|error| unreadable(&error))), Vec::new());
        while let Some(piece) = pieces.try_next().await? {
            if bytes.len() + piece.len() > room {
                return Err(options_too_large());
            }
            self.allowance.hold(piece.len() as u64).await?;
            bytes.extend_from_slice(&piece);
        }
        self.allowance.hold(parsed_bytes(&bytes)).await?;
        Ok(bytes)
    }
}

/// The parser reads on for as long as pieces are ready, and takes a form for cut short if its first boundary and
/// its end come in one such run. So a pause follows each piece. The caller resets `unparsed` as parts come out.
async fn open_form(request: Request, unparsed: Arc<AtomicUsize>) -> Result<Multipart, Problem> {
    let count = move |piece: Result<Bytes, axum::Error>| {
        let length = piece.as_ref().map_or(0, Bytes::len);
        match unparsed.fetch_add(length, Ordering::Relaxed) {
            before if before > MAX_UNPARSED_BYTES => {
                Err(axum::Error::new("it is not a form with the boundary that its content type names"))
            }
            _ => piece,
        }
    };
    let then_pause = |piece| {
        let pause = stream::once(tokio::task::yield_now()).filter_map(|()| std::future::ready(None));
        stream::iter([piece]).chain(pause)
    };
    let request = request.map(|body| Body::from_stream(body.into_data_stream().map(count).flat_map(then_pause)));
    Multipart::from_request(request, &()).await.map_err(|rejection| unreadable(&rejection))
}

pub fn max_form_bytes(app: &App) -> u64 {
    app.settings.max_upload_bytes.saturating_add(MAX_OPTION_BYTES as u64)
}

/// The memory that options take once they are parsed, in which each item of a list costs far more than its text.
pub fn parsed_bytes(options: &[u8]) -> u64 {
    const COPIES_OF_TEXT: usize = 8;
    const BYTES_PER_ITEM: usize = 256;
    let items = options.iter().filter(|byte| b",&[{".contains(byte)).count();
    (COPIES_OF_TEXT * options.len() + BYTES_PER_ITEM * items) as u64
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
    let detail = format!(
        "A file may hold at most {most} bytes, and so may several together. Compress it with gzip, or have `--max-upload-bytes` raised."
    );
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
        let mut form = open_form(request.body(Body::from_stream(late)).unwrap(), Arc::default()).await.unwrap();
        assert_eq!(form.next_field().await.unwrap().unwrap().text().await.unwrap(), "crs");
    }
}
