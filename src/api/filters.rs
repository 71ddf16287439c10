//! The filters that choose jobs or datasets, for a list or for a delete.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::labels::read_tags;
use crate::options::{Fields, OneOrMore, Options, Shape};
use crate::problem::{Code, Problem};
use crate::store::{Filters, JobStatus};
use crate::table::search_key;
use crate::wording::quoted;

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct ByLabel {
    /// Only those with this text in their name or note, whatever its case and accents. For a job also in the name of its
    /// dataset, if you may read that.
    #[schema(max_length = 200)]
    #[param(max_length = 200)]
    search: Option<String>,
    /// Only those with this tag, in any letter case. If it is repeated, they must have all.
    #[param(value_type = Option<Vec<String>>)]
    tag: Option<OneOrMore>,
    /// Only those made with the token of this name.
    owner: Option<String>,
    /// Only the shared ones, or only the private ones.
    shared: Option<bool>,
    /// Only those made at or after this date or time, which is in UTC unless it has an offset.
    #[param(example = "2026-12-01")]
    since: Option<String>,
    /// Only those made before this date or time.
    #[param(example = "2027-01-01T09:30:00Z")]
    before: Option<String>,
}

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct ByState {
    /// Only jobs with this status.
    #[param(inline)]
    status: Option<JobStatus>,
    /// Only jobs that use this dataset, as their data or their reference.
    #[param(format = Uuid)]
    dataset: Option<String>,
}

pub fn of_datasets() -> [&'static Shape; 1] {
    [Shape::of::<ByLabel>()]
}

pub fn of_jobs() -> [&'static Shape; 2] {
    [Shape::of::<ByLabel>(), Shape::of::<ByState>()]
}

/// Reads a query that has the filters `offered` and the options `others`.
pub fn read(fields: &Fields, offered: &[&Shape], others: &Shape) -> Result<Filters, Problem> {
    fields.refuse_all_but(&[offered, &[others]].concat())?;
    let ByLabel { search, tag, owner, shared, since, before } = fields.pick()?;
    let ByState { status, dataset } = fields.pick()?;
    let (since, before) = (time("since", since)?, time("before", before)?);
    Ok(Filters { search, tags: read_tags("tag", tag)?, owner, shared, since, before, status, dataset })
}

/// The same for a delete, which must not take more than was meant.
pub fn read_to_delete<T: Options>(query: Option<&str>, offered: &[&Shape]) -> Result<(Filters, T), Problem> {
    let fields = Fields::from_query(query);
    let filters = read(&fields, offered, Shape::of::<T>())?;
    // In a script, a blank value is mostly a variable that was never set.
    let is_blank = |value: &str| search_key(value).chars().all(|letter| " ,[]\"".contains(letter));
    let mut given = form_urlencoded::parse(query.unwrap_or_default().as_bytes());
    if let Some((name, _)) = given.find(|(_, value)| is_blank(value)) {
        let detail = format!("`{name}` is empty, so nothing was deleted. Give it a value, or leave it out.");
        return Err(Problem::field(Code::InvalidValue, &name, detail));
    }
    if filters == Filters::default() {
        let detail =
            "Say which to delete, with a filter such as `tag`, `search` or `before`. `dry_run=true` only counts them.";
        return Err(Problem::new(Code::MissingField, detail));
    }
    Ok((filters, fields.pick()?))
}

fn time(option: &str, text: Option<String>) -> Result<Option<Timestamp>, Problem> {
    let Some(text) = text else { return Ok(None) };
    // A plus that was not escaped in the address arrives as a space.
    let typed = if text.contains(['T', 't']) { text.trim().replace(' ', "+") } else { text.trim().into() };
    let in_utc = |_| TimeZone::UTC.to_timestamp(typed.parse::<DateTime>()?);
    typed.parse().or_else(in_utc).map(Some).map_err(|_| {
        let detail = format!(
            "`{option}` must be a date such as 2026-12-31, or a time such as 2026-12-31T09:30:00Z, not {}.",
            quoted(&text)
        );
        Problem::field(Code::InvalidValue, option, detail)
    })
}
