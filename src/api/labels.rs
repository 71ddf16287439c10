//! The labels of a job or a dataset as a request gives them: when it is made, and in a `PATCH`.

use std::collections::HashSet;

use serde::Deserialize;
use utoipa::ToSchema;

use crate::options::{Fields, OneOrMore};
use crate::problem::{Code, Problem};
use crate::store::{LabelChange, Labels, tag_key};
use crate::wording::quoted;

const MAX_TAGS: usize = 20;
const LONGEST_TAG: usize = 50;

/// What is said about a dataset, rather than about its file. A job has the same in its spec.
#[derive(Deserialize, ToSchema)]
pub struct Naming {
    /// A label; by default the names of the files in a form, or of the datasets that it is derived from.
    #[schema(max_length = 200)]
    name: Option<String>,
    /// Whether the team may read it and run jobs on it.
    shared: Option<bool>,
}

/// What helps to find a job or a dataset again.
#[derive(Deserialize, ToSchema)]
pub struct Tagging {
    /// At most 20 tags of up to 50 characters: a list, or text with commas between them.
    #[schema(inline)]
    tags: Option<OneOrMore>,
    /// Any remark, which a search finds.
    #[schema(max_length = 2000)]
    note: Option<String>,
}

/// The labels to change. Those that are left out stay, and null clears one.
#[derive(Deserialize, ToSchema)]
#[schema(as = LabelChange, examples(json!({"name": "Final targets", "shared": true, "tags": ["final"]})))]
pub struct Patch {
    #[schema(max_length = 200)]
    name: Option<String>,
    /// Whether the team may read it.
    shared: Option<bool>,
    /// All its tags from now on.
    #[schema(inline)]
    tags: Option<OneOrMore>,
    #[schema(max_length = 2000)]
    note: Option<String>,
}

/// The labels of something new.
pub fn given(fields: &Fields) -> Result<Labels, Problem> {
    let (Naming { name, shared }, Tagging { tags, note }) = (fields.pick()?, fields.pick()?);
    Ok(Labels { name, shared: shared.unwrap_or(false), tags: read_tags("tags", tags)?, note: unless_blank(note) })
}

pub fn change(fields: &Fields) -> Result<LabelChange, Problem> {
    let Patch { name, shared, tags, note } = fields.parse()?;
    Ok(LabelChange {
        name: fields.has("name").then(|| unless_blank(name)),
        shared: fields.has("shared").then(|| shared.unwrap_or(false)),
        tags: fields.has("tags").then(|| read_tags("tags", tags)).transpose()?,
        note: fields.has("note").then(|| unless_blank(note)),
    })
}

/// Each tag once, as it was first written. A refusal blames `option`.
pub fn read_tags(option: &str, given: Option<OneOrMore>) -> Result<Vec<String>, Problem> {
    let mut seen = HashSet::new();
    let pieces = given.iter().flat_map(OneOrMore::texts).flat_map(|text| text.split(',')).map(str::trim);
    let tags: Vec<&str> = pieces.filter(|tag| !tag.is_empty() && seen.insert(tag_key(tag))).collect();
    let detail = match tags.iter().find(|tag| tag.chars().count() > LONGEST_TAG) {
        Some(tag) => format!("A tag may have at most {LONGEST_TAG} characters, and {} has more.", quoted(tag)),
        None if tags.len() > MAX_TAGS => format!("There may be at most {MAX_TAGS} tags, and there are {}.", tags.len()),
        None => return Ok(tags.into_iter().map(Into::into).collect()),
    };
    Err(Problem::field(Code::InvalidValue, option, detail))
}

fn unless_blank(text: Option<String>) -> Option<String> {
    text.filter(|text| !text.trim().is_empty())
}
