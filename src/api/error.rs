//! Every failure as an RFC 9457 problem document.

use axum::Json;
use axum::http::{HeaderValue, Method, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::problem::{Code, Place, Problem};

pub const CONTENT_TYPE: &str = "application/problem+json";

/// What went wrong, for a refused request and a failed job alike (RFC 9457).
#[derive(Serialize, ToSchema)]
#[schema(as = Problem, examples(json!({
    "type": "about:blank", "title": "Unprocessable Entity", "status": 422, "code": "unknown_field",
    "detail": "There is no option `orientaton` here. Did you mean `orientation`?",
    "errors": [{"field": "orientaton", "message": "There is no option `orientaton` here. Did you mean `orientation`?"}],
})))]
pub struct ProblemDocument {
    /// Always `about:blank`: `code` tells problems apart.
    r#type: &'static str,
    /// The name of the HTTP status.
    title: &'static str,
    status: u16,
    code: Code,
    /// What happened, and how to fix it.
    detail: String,
    /// The fields of the request, or the cells of the file, that are at fault.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    errors: Vec<Place>,
}

impl From<Problem> for ProblemDocument {
    fn from(Problem { code, detail, errors }: Problem) -> Self {
        let status = status_of(code);
        let title = status.canonical_reason().unwrap_or_default();
        Self { r#type: "about:blank", title, status: status.as_u16(), code, detail, errors }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let code = self.code;
        let body = Json(ProblemDocument::from(self));
        let mut response = (status_of(code), [(header::CONTENT_TYPE, CONTENT_TYPE)], body).into_response();
        let (name, value) = match code {
            Code::Unauthorized => (header::WWW_AUTHENTICATE, "Bearer"),
            Code::QueueFull | Code::TooManyRequests | Code::Busy => (header::RETRY_AFTER, "5"),
            _ => return response,
        };
        response.headers_mut().insert(name, HeaderValue::from_static(value));
        response
    }
}

fn status_of(code: Code) -> StatusCode {
    StatusCode::from_u16(code.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
}

pub async fn no_such_route(uri: Uri) -> Problem {
    Problem::new(Code::NotFound, format!("There is nothing at {:.200}. /docs lists the routes.", uri.path()))
}

pub async fn no_such_method(method: Method, uri: Uri) -> Problem {
    let detail =
        format!("{:.200} does not take {:.60}. The `Allow` header lists what it takes.", uri.path(), method.as_str());
    Problem::new(Code::MethodNotAllowed, detail)
}

/// Rewrites a refusal that a library made in plain text.
pub async fn as_problem(response: Response) -> Response {
    let status = response.status();
    let is_problem = response.headers().get(header::CONTENT_TYPE).is_some_and(|kind| kind == CONTENT_TYPE);
    if is_problem || status < StatusCode::BAD_REQUEST {
        return response;
    }
    let code = match status {
        StatusCode::NOT_FOUND => Code::NotFound,
        _ if status.is_server_error() => Code::Internal,
        _ => Code::UnreadableRequest,
    };
    let text = axum::body::to_bytes(response.into_body(), 4096).await.unwrap_or_default();
    let detail = if text.is_empty() { status.to_string() } else { String::from_utf8_lossy(&text).into() };
    Problem::new(code, detail).into_response()
}
