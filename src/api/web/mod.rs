//! The web page at `/` and the interactive API document at `/docs`, both embedded in the binary.
//!
//! The page is plain ES modules under `page/`, served as they are written; start with `main.js`.
//! None of this needs a token: the page holds no data, and asks for a token when the API does.

use std::path::Path as FilePath;
use std::sync::{Arc, LazyLock};

use axum::Router;
use axum::extract::Path;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::get;
use bytes::Bytes;
use sha2::{Digest, Sha256};

use super::App;
use crate::problem::{Code, Problem};

macro_rules! embedded {
    ($($name:literal,)*) => { &[$(($name, include_str!(concat!("page/", $name))),)*] };
}

const FILES: &[(&str, &str)] = embedded![
    "compare/ranking.js",
    "compare/units.js",
    "compare/view.js",
    "docs.js",
    "icon.svg",
    "items/deleting.js",
    "items/details.js",
    "items/filters.js",
    "items/kinds.js",
    "items/list.js",
    "items/rows.js",
    "job/conditions.js",
    "job/curl.js",
    "job/downloads.js",
    "job/filters.js",
    "job/findings.js",
    "job/history.js",
    "job/plots.js",
    "job/progress.js",
    "job/result.js",
    "job/roles.js",
    "job/summaries.js",
    "job/tables.js",
    "job/targets.js",
    "job/unit.js",
    "job/units.js",
    "job/view.js",
    "lib/account.js",
    "lib/api.js",
    "lib/catalogue.js",
    "lib/chart.js",
    "lib/connection.js",
    "lib/dom.js",
    "lib/format.js",
    "lib/labels.js",
    "lib/modal.js",
    "lib/notices.js",
    "lib/numbers.js",
    "lib/paging.js",
    "lib/places.js",
    "lib/rewording.js",
    "lib/token.js",
    "lib/wording.js",
    "main.js",
    "setup/bounds.js",
    "setup/chooser.js",
    "setup/controls.js",
    "setup/draft.js",
    "setup/files.js",
    "setup/fitting.js",
    "setup/form.js",
    "setup/inputs.js",
    "setup/labels.js",
    "setup/memory.js",
    "setup/objects.js",
    "setup/opening.js",
    "setup/panel.js",
    "setup/preparing.js",
    "setup/preview.js",
    "setup/questions.js",
    "setup/reading.js",
    "setup/remedies.js",
    "setup/roles.js",
    "setup/schema.js",
    "setup/steps.js",
    "setup/view.js",
    "style/base.css",
    "style/controls.css",
    "style/lists.css",
    "style/print.css",
    "style/results.css",
    "style/views.css",
    "views/lists.js",
    "views/sign-in.js",
    "views/start.js",
];
const PAGE: &str = include_str!("page/index.html");
const DOCS: &str = include_str!("page/docs.html");
const SAMPLES: &[(&str, &str)] = &[
    ("branches.csv", include_str!("../../../examples/branches.csv")),
    ("emissions.csv", include_str!("../../../examples/emissions.csv")),
];

/// Nothing from elsewhere, nothing inline, and no text parsed as markup. Plots are shown as blobs.
const PAGE_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'";
/// Swagger UI has its icons in its style sheet.
const DOCS_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob: data:; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

/// One tag for all the files, so that a browser never mixes those of two builds.
static VERSION_TAG: LazyLock<String> = LazyLock::new(|| {
    let files = FILES.iter().chain(SAMPLES).map(|(_, content)| *content);
    let contents = files.chain([PAGE, DOCS, env!("CARGO_PKG_VERSION")]);
    format!("W/\"{}\"", hex::encode(&contents.fold(Sha256::new(), Sha256::chain_update).finalize()[..8]))
});

pub fn routes() -> Router<App> {
    Router::new()
        .route("/", get(async |headers| reply(&headers, "index.html", PAGE_POLICY, PAGE.into())))
        .route("/page/{*name}", get(page_file))
        .route("/docs", get(async |headers| reply(&headers, "docs.html", DOCS_POLICY, DOCS.into())))
        .route("/docs/", get(Redirect::permanent("../docs")))
        .route("/docs/{name}", get(docs_file))
}

async fn page_file(Path(name): Path<String>, headers: HeaderMap) -> Result<Response, Problem> {
    let (_, content) = FILES.iter().chain(SAMPLES).find(|(known, _)| *known == name).ok_or_else(no_such_file)?;
    Ok(reply(&headers, &name, PAGE_POLICY, (*content).into()))
}

async fn docs_file(Path(name): Path<String>, headers: HeaderMap) -> Result<Response, Problem> {
    if !["swagger-ui.css", "swagger-ui-bundle.js"].contains(&name.as_str()) {
        return Err(no_such_file());
    }
    let file = utoipa_swagger_ui::serve(&name, Arc::default()).ok().flatten().ok_or_else(no_such_file)?;
    Ok(reply(&headers, &name, DOCS_POLICY, file.bytes.into_owned().into()))
}

fn reply(request: &HeaderMap, name: &str, policy: &'static str, content: Bytes) -> Response {
    let content_type = match FilePath::new(name).extension().and_then(|extension| extension.to_str()) {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/plain; charset=utf-8",
    };
    let headers = [
        (header::CONTENT_TYPE, content_type),
        (header::CONTENT_SECURITY_POLICY, policy),
        (header::CACHE_CONTROL, "no-cache"),
        (header::ETAG, VERSION_TAG.as_str()),
    ];
    match request.get(header::IF_NONE_MATCH).is_some_and(|tag| *tag == *VERSION_TAG) {
        true => (StatusCode::NOT_MODIFIED, headers).into_response(),
        false => (headers, content).into_response(),
    }
}

fn no_such_file() -> Problem {
    Problem::new(Code::NotFound, "The page has no such file.")
}
