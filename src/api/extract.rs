//! Typed parts of a request. Each refuses with a problem document.

use std::collections::HashMap;

use axum::extract::{FromRequestParts, Path};
use axum::http::request::Parts;
use serde::Deserialize;
use tokio_util::sync::CancellationToken;
use utoipa::{IntoParams, ToSchema};

use super::App;
use crate::fault::internal;
use crate::options::{Fields, Options};
use crate::problem::{Code, Problem};
use crate::quota::Allowance;
use crate::store::{Caller, Dataset, Job};

/// The query string, which may hold only the fields of `T`.
pub struct Query<T>(pub T);

/// For a route that takes no query parameters, so that any is refused.
#[derive(Deserialize, ToSchema)]
pub struct NoOptions {}

/// Tells that the client has hung up.
#[derive(Clone)]
pub struct Departure(pub CancellationToken);

impl Departure {
    /// Drops `work` if the client hangs up first.
    pub async fn stops<T>(&self, work: impl Future<Output = Result<T, Problem>>) -> Result<T, Problem> {
        self.0.run_until_cancelled(work).await.unwrap_or_else(|| Err(client_gone()))
    }
}

pub fn client_gone() -> Problem {
    Problem::new(Code::Cancelled, "The client has gone.")
}

/// The `{id}` of a route.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct Id {
    #[param(format = Uuid, example = "01a5c0de-7a3b-7c21-9f40-52b7d3e8a614")]
    id: String,
}

/// The `{name}` of a route. One that cannot be read is empty, and so is refused as any unknown name is.
pub struct Name(pub String);

impl FromRequestParts<App> for Name {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, Problem> {
        let path = Path::<HashMap<String, String>>::from_request_parts(parts, app).await;
        Ok(Self(path.ok().and_then(|Path(mut segments)| segments.remove("name")).unwrap_or_default()))
    }
}

impl<T: Options> FromRequestParts<App> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &App) -> Result<Self, Problem> {
        Fields::from_query(parts.uri.query()).parse().map(Self)
    }
}

/// Makes an extractor of each type that a layer puts among a request's extensions.
macro_rules! extract_from_extensions {
    ($($provided:ty),*) => {$(
        impl FromRequestParts<App> for $provided {
            type Rejection = Problem;

            async fn from_request_parts(parts: &mut Parts, _: &App) -> Result<Self, Problem> {
                let missing = || internal(concat!("no layer gave this route its ", stringify!($provided)));
                parts.extensions.get().cloned().ok_or_else(missing)
            }
        }
    )*};
}

extract_from_extensions!(Caller, Allowance, Departure);

/// The job in the route's `{id}`, which the caller may read.
impl FromRequestParts<App> for Job {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, Problem> {
        let (caller, id) = caller_and_id(parts, app).await?;
        app.job(&caller, &id, &Allowance::from_request_parts(parts, app).await?).await
    }
}

/// The dataset in the route's `{id}`, which the caller may read.
impl FromRequestParts<App> for Dataset {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, Problem> {
        let (caller, id) = caller_and_id(parts, app).await?;
        let allowance = Allowance::from_request_parts(parts, app).await?;
        app.store.dataset(&caller, &id, &allowance).await?.ok_or_else(|| not_found("dataset", &id))
    }
}

impl App {
    /// Another's private job is not found, like one that never was.
    pub(super) async fn job(&self, caller: &Caller, id: &str, allowance: &Allowance) -> Result<Job, Problem> {
        self.jobs.get(caller, id, allowance).await?.ok_or_else(|| not_found("job", id))
    }
}

async fn caller_and_id(parts: &mut Parts, app: &App) -> Result<(Caller, String), Problem> {
    let path = Path::from_request_parts(parts, app).await;
    let Path(Id { id }) = path.map_err(|rejection| Problem::new(Code::UnreadableRequest, rejection.body_text()))?;
    Ok((Caller::from_request_parts(parts, app).await?, id))
}

pub(super) fn not_found(kind: &str, id: &str) -> Problem {
    Problem::new(Code::NotFound, format!("You have no {kind} `{id:.60}`. `GET /v1/{kind}s` lists those you have."))
}
