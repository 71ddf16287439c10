//! Lists, which run from the newest to the oldest.

use serde::Serialize;
use utoipa::ToSchema;

use crate::problem::{Code, Problem};
use crate::store::Page;

const DEFAULT_LIMIT: u32 = 100;

#[derive(Serialize, ToSchema)]
pub struct List<T> {
    items: Vec<T>,
    /// The `after` that gives the next stretch; null at the end.
    #[schema(format = Uuid)]
    next: Option<String>,
}

/// Asks for one item more than the client did, which shows whether the list goes on.
pub fn page(limit: Option<u32>, after: Option<String>) -> Result<Page, Problem> {
    let invalid = |_| Problem::field(Code::InvalidValue, "after", "`after` must be the `next` of an earlier reply.");
    let after = after.map(|id| uuid::Uuid::try_parse(&id).map(String::from)).transpose().map_err(invalid)?;
    Ok(Page { after, limit: limit.unwrap_or(DEFAULT_LIMIT) + 1 })
}

impl<T> List<T> {
    pub fn new(mut items: Vec<T>, page: &Page, id: impl Fn(&T) -> &str) -> Self {
        let goes_on = items.len() == page.limit as usize && items.pop().is_some();
        let next = items.last().filter(|_| goes_on).map(|last| id(last).into());
        Self { items, next }
    }
}
