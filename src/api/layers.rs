//! What every request passes through: an id, a log line, a timing, limits and compression.

use std::time::Instant;

use axum::Router;
use axum::extract::{DefaultBodyLimit, MatchedPath, Request, State};
use axum::http::{HeaderValue, Method, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use tower::ServiceBuilder;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::predicate::{DefaultPredicate, NotForContentType, Predicate, SizeAbove};
use tower_http::compression::{CompressionLayer, CompressionLevel};
use tower_http::request_id::{MakeRequestUuid, PropagateRequestIdLayer, SetRequestIdLayer};
use tower_http::set_header::SetResponseHeaderLayer;
use tower_http::timeout::RequestBodyTimeoutLayer;
use tower_http::trace::{DefaultOnResponse, TraceLayer};
use tracing::{Instrument, Level, Span};

use super::{App, error, upload};
use crate::store::internal;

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
        .layer(DefaultBodyLimit::max(upload::most_form_bytes(app).try_into().unwrap_or(usize::MAX)))
        .layer(RequestBodyTimeoutLayer::new(app.settings.stall_timeout))
        .layer(CatchPanicLayer::custom(|_| internal("a request panicked").into_response()))
        .layer(middleware::from_fn_with_state(app.clone(), finish_and_time))
        .layer(
            ServiceBuilder::new()
                .layer(SetRequestIdLayer::x_request_id(MakeRequestUuid))
                .layer(PropagateRequestIdLayer::x_request_id())
                .layer(log)
                .layer(unless_set(header::X_CONTENT_TYPE_OPTIONS, "nosniff"))
                .layer(unless_set(header::CACHE_CONTROL, "no-store"))
                .layer(CompressionLayer::new().quality(CompressionLevel::Fastest).compress_when(worth_compressing)),
        )
}

/// Leaves out the query and the headers, where a token might be.
fn request_span(request: &Request) -> Span {
    let id = request.headers().get("x-request-id").and_then(|id| id.to_str().ok());
    tracing::info_span!("request", id, method = %request.method(), path = request.uri().path())
}

/// A request that changes something runs to its end even if the client hangs up, so that the
/// store and the queue never hold half a change.
async fn finish_and_time(State(app): State<App>, request: Request, next: Next) -> Response {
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
