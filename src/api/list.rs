//! Lists, which run from the newest to the oldest.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::filters;
use crate::options::{Fields, Shape};
use crate::problem::{Code, Problem};
use crate::store::{Filters, Page, Stretch};

const DEFAULT_LIMIT: u32 = 100;

#[derive(Serialize, ToSchema)]
pub struct List<T> {
    pub items: Vec<T>,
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

/// Reads a list's query string, which has its [`Paging`] and the filters `offered`.
pub fn read(query: Option<&str>, offered: &[&Shape]) -> Result<(Filters, Page), Problem> {
    let fields = Fields::from_query(query);
    let filters = filters::read(&fields, offered, Shape::of::<Paging>())?;
    let Paging { limit, after } = fields.pick()?;
    let invalid = |_| Problem::field(Code::InvalidValue, "after", "`after` must be the `next` of an earlier reply.");
    let after = after.map(|id| uuid::Uuid::try_parse(&id).map(String::from)).transpose().map_err(invalid)?;
    Ok((filters, Page { after, limit: limit.unwrap_or(DEFAULT_LIMIT) }))
}

impl<T, Stored: Into<T>> From<Stretch<Stored>> for List<T> {
    fn from(Stretch { items, next }: Stretch<Stored>) -> Self {
        Self { items: items.into_iter().map(Into::into).collect(), next }
    }
}
