//! Who is calling: the holder of a token or, while the service is open, anyone but a foreign web page.

use std::net::IpAddr;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, header};
use axum::middleware::Next;
use axum::response::Response;

use super::App;
use crate::problem::{Code, Problem};
use crate::store::Caller;

/// Refuses the request, before its body is read, or hands its [`Caller`] to the handler.
pub async fn identify(State(app): State<App>, mut request: Request, next: Next) -> Result<Response, Problem> {
    let caller = caller(&app, request.headers()).await?;
    request.extensions_mut().insert(caller);
    Ok(next.run(request).await)
}

async fn caller(app: &App, headers: &HeaderMap) -> Result<Caller, Problem> {
    let credentials = text(headers, header::AUTHORIZATION).and_then(|value| value.split_once(' '));
    let token = credentials.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")).map(|(_, token)| token.trim());
    if let Some(token) = token
        && let Some(holder) = app.store.token_holder(token).await?
    {
        return Ok(holder);
    }
    if app.store.is_open().await? {
        return refuse_foreign_pages(headers, app.settings.open_hosts.as_deref()).map(|()| Caller::ANYONE);
    }
    let detail = match token {
        Some(_) => "The token is unknown or was revoked. `hullmark token add NAME` on the server makes one.",
        None => "Send `Authorization: Bearer TOKEN`. `hullmark token add NAME` on the server makes a token.",
    };
    Err(Problem::new(Code::Unauthorized, detail))
}

/// A page from another site gives itself away by its `Origin`, or, if it has pointed a name of its
/// own at this machine, by the `Host`.
fn refuse_foreign_pages(headers: &HeaderMap, open_hosts: Option<&[String]>) -> Result<(), Problem> {
    let host = text(headers, header::HOST).unwrap_or("localhost");
    if open_hosts.is_some_and(|listed| !is_loopback(host) && !is_listed(host, listed)) {
        let detail =
            "Without tokens the service answers only as localhost. Make a token, or start it with `--allow-host`.";
        return Err(Problem::new(Code::ForeignOrigin, detail));
    }
    let is_own = |origin: &str| {
        origin.split_once("://").is_some_and(|(_, authority)| {
            authority.eq_ignore_ascii_case(host) || is_listed(authority, open_hosts.unwrap_or_default())
        })
    };
    if !text(headers, header::ORIGIN).is_none_or(is_own) {
        let detail = "Without tokens the service takes no requests from web pages on other origins.";
        return Err(Problem::new(Code::ForeignOrigin, detail));
    }
    Ok(())
}

fn is_loopback(authority: &str) -> bool {
    host_of(authority).is_some_and(|host| {
        host == "localhost" || host.trim_matches(['[', ']']).parse().is_ok_and(|address: IpAddr| address.is_loopback())
    })
}

fn is_listed(authority: &str, listed: &[String]) -> bool {
    host_of(authority).is_some_and(|host| listed.iter().any(|name| name.eq_ignore_ascii_case(&host)))
}

fn host_of(authority: &str) -> Option<String> {
    authority.parse().ok().map(|authority: Authority| authority.host().to_ascii_lowercase())
}

/// A header that is not ASCII reads as empty, not as absent.
fn text(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    headers.get(name).map(|value| value.to_str().unwrap_or_default())
}

/// Fails unless `caller` may change, cancel or delete what `owner` made.
pub fn require_owner(caller: &Caller, owner: Option<&str>) -> Result<(), Problem> {
    let refusal = || Problem::new(Code::Forbidden, "It is shared for reading. Only its owner or an admin may do that.");
    caller.may_change(owner).then_some(()).ok_or_else(refusal)
}
