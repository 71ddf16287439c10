//! Lists, which run from the newest to the oldest.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::App;
use crate::options::{Fields, Options, Shape};
use crate::problem::{Code, Problem};
use crate::store::{Page, Stretch};

const DEFAULT_LIMIT: u32 = 100;

#[derive(Serialize, ToSchema)]
pub struct List<T> {
    items: Vec<T>,
    /// The `after` that gives the next stretch; null at the end.
    #[schema(format = Uuid)]
    next: Option<String>,
}

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Paging {
    /// At most this many; by default 100. A reply of very large items has fewer, and a `next`.
    #[schema(minimum = 1, maximum = 1000)]
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<u32>,
    /// The `next` of the previous reply.
    #[param(format = Uuid)]
    after: Option<String>,
}

/// A list's query string: its [`Paging`] and the filters `F`.
pub struct Listing<F>(pub Page, pub F);

impl<F: Options> FromRequestParts<App> for Listing<F> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &App) -> Result<Self, Problem> {
        let fields = Fields::from_query(parts.uri.query());
        fields.refuse_all_but(&[Shape::of::<Paging>(), Shape::of::<F>()])?;
        let Paging { limit, after } = fields.pick()?;
        let invalid =
            |_| Problem::field(Code::InvalidValue, "after", "`after` must be the `next` of an earlier reply.");
        let after = after.map(|id| uuid::Uuid::try_parse(&id).map(String::from)).transpose().map_err(invalid)?;
        Ok(Self(Page { after, limit: limit.unwrap_or(DEFAULT_LIMIT) }, fields.pick()?))
    }
}

impl<T, Stored: Into<T>> From<Stretch<Stored>> for List<T> {
    fn from(Stretch { items, next }: Stretch<Stored>) -> Self {
        Self { items: items.into_iter().map(Into::into).collect(), next }
    }
}
