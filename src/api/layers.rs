//! What every request passes through: an id, a log line, a timing, limits and compression.

use std::time::Instant;

use axum::Router;
use axum::extract::{DefaultBodyLimit, MatchedPath, Request, State};
use axum::http::{HeaderMap, HeaderValue, Method, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use tokio_util::sync::CancellationToken;
use tower::ServiceBuilder;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::predicate::{DefaultPredicate, NotForContentType, Predicate, SizeAbove};
use tower_http::compression::{CompressionLayer, CompressionLevel};
use tower_http::request_id::{MakeRequestUuid, PropagateRequestIdLayer, SetRequestIdLayer};
use tower_http::set_header::SetResponseHeaderLayer;
use tower_http::timeout::RequestBodyTimeoutLayer;
use tower_http::trace::{DefaultOnResponse, TraceLayer};
use tracing::{Instrument, Level, Span};

use super::extract::Departure;
use super::{App, error, upload};
use crate::fault::internal;

/// The most of a client's own words that reaches the log. A trace id with its prefixes is far shorter.
const LONGEST_LOGGED: usize = 200;

pub fn wrap(router: Router<App>, app: &App) -> Router<App> {
    let log = TraceLayer::new_for_http()
        .make_span_with(request_span)
        .on_response(DefaultOnResponse::new().level(Level::INFO))
        .on_failure(());
    // A workbook is a zip file already.
    let worth_compressing =
        DefaultPredicate::new().and(SizeAbove::new(1024)).and(NotForContentType::new("application/vnd."));
    let unless_set = |name, value| SetResponseHeaderLayer::if_not_present(name, HeaderValue::from_static(value));
    // Each `layer` goes around those before it.
    router
        .layer(DefaultBodyLimit::max(upload::max_form_bytes(app).try_into().unwrap_or(usize::MAX)))
        .layer(RequestBodyTimeoutLayer::new(app.settings.stall_timeout))
        .layer(CatchPanicLayer::custom(|_| internal("a request panicked").into_response()))
        .layer(middleware::from_fn_with_state(app.clone(), finish_and_time))
        .layer(
            ServiceBuilder::new()
                .map_request(tidy_headers)
                .layer(SetRequestIdLayer::x_request_id(MakeRequestUuid))
                .layer(PropagateRequestIdLayer::x_request_id())
                .layer(log)
                .layer(unless_set(header::X_CONTENT_TYPE_OPTIONS, "nosniff"))
                .layer(unless_set(header::CACHE_CONTROL, "no-store"))
                .layer(CompressionLayer::new().quality(CompressionLevel::Fastest).compress_when(worth_compressing)),
        )
}

fn tidy_headers(mut request: Request) -> Request {
    let headers = request.headers_mut();
    if headers.get("x-request-id").is_some_and(|id| id.len() > LONGEST_LOGGED) {
        headers.remove("x-request-id");
    }
    allow_plain_replies(headers);
    request
}

/// If a client rules out both gzip and no encoding, the compression layer answers 406 after the request has been
/// carried out. RFC 9110 allows a plain reply instead.
fn allow_plain_replies(headers: &mut HeaderMap) {
    let forbids_plain = |coding: &str| {
        let Some((name, quality)) = coding.split_once(';') else { return false };
        let quality = quality.split_once('=').and_then(|(_, number)| number.trim().parse::<f32>().ok());
        (name.trim() == "*" || name.trim().eq_ignore_ascii_case("identity"))
            && quality.is_none_or(|quality| quality < 0.001)
    };
    let lists = headers.get_all(header::ACCEPT_ENCODING).iter().filter_map(|list| list.to_str().ok());
    let kept: Vec<_> = lists.flat_map(|list| list.split(',')).filter(|coding| !forbids_plain(coding)).collect();
    match HeaderValue::try_from(kept.join(",")) {
        Ok(list) if !list.is_empty() => headers.insert(header::ACCEPT_ENCODING, list),
        _ => headers.remove(header::ACCEPT_ENCODING),
    };
}

/// Leaves out the query and the headers, where a token might be.
fn request_span(request: &Request) -> Span {
    let id = request.headers().get("x-request-id").and_then(|id| id.to_str().ok());
    let [method, path] =
        [request.method().as_str(), request.uri().path()].map(|text| &text[..text.floor_char_boundary(LONGEST_LOGGED)]);
    tracing::info_span!("request", id, %method, path)
}

/// A request that changes something runs to its end even if the client hangs up, so that the
/// store and the queue never hold half a change. Where it is safe to stop, it watches its [`Departure`].
async fn finish_and_time(State(app): State<App>, mut request: Request, next: Next) -> Response {
    let departure = CancellationToken::new();
    request.extensions_mut().insert(Departure(departure.clone()));
    let _departs_if_dropped = departure.drop_guard();
    let (started, method) = (Instant::now(), request.method().clone());
    let route = request.extensions().get::<MatchedPath>().cloned();
    let response = if method.is_safe() {
        next.run(request).await
    } else {
        let finished = tokio::spawn(next.run(request).in_current_span()).await;
        finished.unwrap_or_else(|failure| internal(failure).into_response())
    };
    let status = response.status();
    // A client's own words in a label would make series without end.
    let (method, route) = match &route {
        Some(route) if [Method::GET, Method::POST, Method::DELETE].contains(&method) => {
            (method.as_str(), route.as_str())
        }
        _ => ("other", "other"),
    };
    app.jobs.telemetry.count_request(method, route, status.as_u16(), started.elapsed());
    error::as_problem(response).await
}
