//! Gives each request its [`Allowance`], and keeps that until the reply's last byte has been sent.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use axum::body::{Body, HttpBody};
use axum::extract::{Request, State};
use axum::http::header;
use axum::middleware::Next;
use axum::response::Response;
use bytes::Bytes;
use hyper::body::{Frame, SizeHint};

use super::connections::{BUFFER_BYTES, Connection, InUse};
use super::{App, upload};
use crate::problem::Problem;
use crate::quota::Allowance;
use crate::store::Caller;

/// The tables and buffers of a gzip encoder.
const COMPRESSOR_BYTES: u64 = 384 << 10;

/// Requests that need no token share one owner's part.
pub async fn admit(State(app): State<App>, request: Request, next: Next) -> Result<Response, Problem> {
    let owner = request.extensions().get::<Caller>().and_then(|caller| caller.name.as_deref());
    let allowance = app.store.quota().admit_request(owner, standing_bytes(&request))?;
    let in_use = request.extensions().get::<Connection>().map(Connection::mark_in_use);
    let run = |mut request: Request, allowance: Allowance| {
        request.extensions_mut().insert(allowance);
        next.clone().run(request)
    };
    let (mut response, allowance) = if request.method().is_safe() {
        let (head, _) = request.into_parts();
        allowance.restarting(|part| run(Request::from_parts(head.clone(), Body::empty()), part)).await?
    } else {
        (run(request, allowance.clone()).await, allowance)
    };
    // A handler passes on a part that its reply still needs as an extension. A part keeps its whole.
    let held = Held { _allowance: response.extensions_mut().remove().unwrap_or(allowance), _in_use: in_use };
    Ok(response.map(|body| Body::new(HeldBody { body, held })))
}

/// What a request takes whatever its route.
fn standing_bytes(request: &Request) -> u64 {
    let headers: usize = request.headers().values().map(|value| value.len()).sum();
    let query = upload::parsed_bytes(request.uri().query().unwrap_or_default().as_bytes());
    let accepted = request.headers().get(header::ACCEPT_ENCODING);
    let may_compress = request.method().is_safe() && accepted.is_some_and(|codings| codings != "identity");
    // The parser of forms has a buffer of its own.
    let buffers = if upload::is_form(request) { 3 } else { 1 };
    (buffers * BUFFER_BYTES + headers) as u64 + query + if may_compress { COMPRESSOR_BYTES } else { 0 }
}

#[derive(Clone)]
struct Held {
    _allowance: Allowance,
    _in_use: Option<InUse>,
}

struct HeldBody {
    body: Body,
    held: Held,
}

/// hyper drops a body once it has the last piece, which may then wait long for a slow client.
struct HeldPiece {
    bytes: Bytes,
    _held: Held,
}

impl AsRef<[u8]> for HeldPiece {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl HttpBody for HeldBody {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        let frame = ready!(Pin::new(&mut self.body).poll_frame(context));
        let hold = |bytes| Bytes::from_owner(HeldPiece { bytes, _held: self.held.clone() });
        Poll::Ready(frame.map(|frame| Ok(frame?.map_data(hold))))
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}
