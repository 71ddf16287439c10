//! Options as they arrive, in JSON, a query string or form fields, read into the type that defines them.
//!
//! [`Fields`] holds what was given. A type's OpenAPI schema, as a [`Shape`], says which fields it
//! has, what text must be turned into, and which values are allowed; so an option is defined once.

mod advice;
mod choice;
mod members;
mod shape;
#[cfg(test)]
mod tests;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use utoipa::ToSchema;

pub(crate) use choice::choice;
pub use choice::{Choice, Choices};
pub use shape::Shape;

use crate::problem::{Code, Problem};
use advice::{meant_value, slip_for};
use members::Members;

/// A refusal that suggests an option also lists them all, if there are no more than this.
const FEW_OPTIONS: usize = 12;

/// A type whose fields are options.
pub trait Options: DeserializeOwned + ToSchema + 'static {}

impl<T: DeserializeOwned + ToSchema + 'static> Options for T {}

/// An option that is given once, or several times.
#[derive(Deserialize, ToSchema)]
#[serde(untagged, expecting = "it takes text, or a list of texts")]
pub enum OneOrMore {
    One(String),
    Several(Vec<String>),
}

impl OneOrMore {
    pub fn texts(&self) -> &[String] {
        match self {
            Self::One(text) => std::slice::from_ref(text),
            Self::Several(texts) => texts,
        }
    }
}

#[derive(Debug, Default)]
pub struct Fields {
    given: Map<String, Value>,
    /// Whether each value is a list of the texts given under its name, rather than JSON.
    are_text: bool,
}

impl Fields {
    pub fn from_json(body: &[u8]) -> Result<Self, Problem> {
        // Windows tools put a byte-order mark before JSON.
        let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body);
        let Members(members) = serde_json::from_slice(body).map_err(|error| {
            let detail = format!(
                "The body is not a JSON object ({error}). Send a spec such as {{\"dataset\": \"ID\"}}, \
                 or a file as a form, as `curl -F file=@data.csv` does."
            );
            Problem::new(Code::UnreadableRequest, detail)
        })?;
        let mut given = Map::new();
        for (name, value) in members {
            if given.insert(name.clone(), value).is_some() {
                return Err(repeated(&shortened(&name)));
            }
        }
        Ok(Self::from_object(given))
    }

    pub fn from_object(given: Map<String, Value>) -> Self {
        Self { given, are_text: false }
    }

    pub fn from_query(query: Option<&str>) -> Self {
        let mut fields = Self { given: Map::new(), are_text: true };
        for (name, text) in form_urlencoded::parse(query.unwrap_or_default().as_bytes()) {
            fields.push_text(&name, text.into());
        }
        fields
    }

    /// Adds a form field to those of a query.
    pub fn push_text(&mut self, name: &str, text: String) {
        if let Value::Array(texts) = self.given.entry(name).or_insert_with(|| Value::Array(Vec::new())) {
            // A browser sends the empty boxes of a form too.
            texts.extend((!text.is_empty()).then_some(text.into()));
        }
    }

    /// Whether it was given, even as null.
    pub fn has(&self, name: &str) -> bool {
        self.given.contains_key(name)
    }

    /// Reads all the fields as a `T`.
    pub fn parse<T: Options>(&self) -> Result<T, Problem> {
        self.refuse_all_but(&[Shape::of::<T>()])?;
        self.pick()
    }

    /// Fails on a field that none of the shapes has.
    pub fn refuse_all_but(&self, shapes: &[&Shape]) -> Result<(), Problem> {
        refuse_unknown("", &self.given, shapes)
    }

    /// Fails on a field that belongs to a `T`, which is given elsewhere, as `advice` says.
    pub fn refuse_misplaced<T: Options>(&self, advice: &str) -> Result<(), Problem> {
        match self.given.keys().find(|name| Shape::of::<T>().field(name).is_some()) {
            Some(name) => Err(Problem::field(Code::UnknownField, name, format!("`{name}` is out of place. {advice}"))),
            None => Ok(()),
        }
    }

    /// Reads the fields that a `T` has, and leaves the others.
    pub fn pick<T: Options>(&self) -> Result<T, Problem> {
        let shape = Shape::of::<T>();
        let mut object = Map::new();
        for (name, given) in &self.given {
            let Some(field) = shape.field(name) else { continue };
            let value = match given {
                Value::Array(texts) if self.are_text => from_texts(name, texts, field)?,
                value => value.clone(),
            };
            let value = whole_if_wanted(value, field);
            if !value.is_null() {
                check(name, &value, field)?;
                object.insert(name.clone(), value);
            }
        }
        if let Some(name) = shape.required.iter().find(|name| !object.contains_key(*name)) {
            return Err(Problem::field(Code::MissingField, name, format!("`{name}` is required.")));
        }
        let object = Value::Object(object);
        serde_path_to_error::deserialize(&object).map_err(|error| explain(&error, "", &object, shape))
    }
}

/// Reads the value of one option, whose schema has this shape.
pub fn read_value<T: DeserializeOwned>(name: &str, value: &Value, shape: &Shape) -> Result<T, Problem> {
    check(name, value, shape)?;
    serde_path_to_error::deserialize(value).map_err(|error| explain(&error, name, value, shape))
}

/// Reads an object from a flag or form field: JSON, or pairs such as `method=tobit,alpha=0.1`.
pub fn object_from_text(text: &str) -> Result<Value, String> {
    if text.trim_start().starts_with('{') {
        return serde_json::from_str(text).map_err(|error| error.to_string());
    }
    let member = |pair: &str| {
        let (name, value) = pair.rsplit_once('=')?;
        Some((name.trim().to_owned(), value.trim().parse().map_or_else(|_| value.trim().into(), Value::Number)))
    };
    text.split(',').map(|pair| member(pair).ok_or_else(|| format!("expected name=value, found `{pair:.60}`"))).collect()
}

/// What a switch's text says, if it is one.
pub fn switch_from_text(text: &str) -> Option<bool> {
    match &*text.trim().to_lowercase() {
        "true" | "1" | "yes" | "on" => Some(true),
        "false" | "0" | "no" | "off" => Some(false),
        _ => None,
    }
}

fn from_texts(name: &str, texts: &[Value], shape: &Shape) -> Result<Value, Problem> {
    let text = match texts {
        [] => return Ok(Value::Null),
        [Value::String(text)] => text,
        several if shape.admits("array") => return Ok(several.into()),
        _ => return Err(repeated(name)),
    };
    let typed = if shape.admits("array") {
        serde_json::from_str(text).ok().map(Value::Array)
    } else if shape.admits("string") || shape.admits("object") {
        None
    } else if shape.admits("boolean") {
        switch_from_text(text).map(Value::Bool)
    } else {
        let number = text.trim();
        let whole = number.parse::<u64>().map(Value::from).or_else(|_| number.parse::<i64>().map(Value::from));
        whole.ok().or_else(|| number.parse().ok().and_then(serde_json::Number::from_f64).map(Value::Number))
    };
    // What cannot be turned stays text, and is refused with the same words as in JSON.
    Ok(typed.unwrap_or_else(|| text.as_str().into()))
}

/// Takes 2.0 for 2.
fn whole_if_wanted(value: Value, shape: &Shape) -> Value {
    let number = value.as_f64().filter(|_| value.is_f64() && shape.admits("integer"));
    number.filter(|&number| number == f64::from(number as u32)).map_or(value, |number| (number as u32).into())
}

/// Checks what deserializing does not: bounds, a list in place of an object, and the names within one.
fn check(name: &str, value: &Value, shape: &Shape) -> Result<(), Problem> {
    match value {
        Value::Number(number) if number.as_f64().is_some_and(|number| !shape.is_within_bounds(number)) => {
            Err(wrong_value(name, value, shape))
        }
        Value::String(text) if shape.longest.is_some_and(|longest| text.chars().count() > longest) => {
            Err(wrong_value(name, value, shape))
        }
        Value::Array(_) if !shape.admits("array") => Err(wrong_value(name, value, shape)),
        Value::Array(items) => shape
            .items()
            .filter(|shape| shape.has_fields())
            .map_or(Ok(()), |shape| items.iter().try_for_each(|item| check(name, item, shape))),
        Value::Object(inner) if shape.has_fields() => {
            refuse_unknown(&format!("{name}."), inner, &[shape])?;
            let mut known = inner.iter().filter_map(|(key, value)| Some((key, value, shape.field(key)?)));
            known.try_for_each(|(key, value, shape)| check(&format!("{name}.{key}"), value, shape))
        }
        _ => Ok(()),
    }
}

fn refuse_unknown(prefix: &str, given: &Map<String, Value>, shapes: &[&Shape]) -> Result<(), Problem> {
    let known = || shapes.iter().flat_map(|shape| shape.field_names());
    let Some(unknown) = given.keys().find(|name| known().all(|known| known != *name)) else { return Ok(()) };
    let unknown = shortened(unknown);
    let all = format!("The options are: {}.", known().collect::<Vec<_>>().join(", "));
    let advice = match slip_for(&unknown, known()) {
        Some(meant) if known().count() <= FEW_OPTIONS => format!("Did you mean `{prefix}{meant}`? {all}"),
        Some(meant) => format!("Did you mean `{prefix}{meant}`?"),
        None if known().count() > 0 => all,
        None => "This request takes none.".into(),
    };
    let field = format!("{prefix}{unknown}");
    Err(Problem::field(Code::UnknownField, &field, format!("There is no option `{field}` here. {advice}")))
}

/// Words a failure to deserialize by what the schema expects at the place where it happened.
fn explain(error: &serde_path_to_error::Error<serde_json::Error>, name: &str, given: &Value, shape: &Shape) -> Problem {
    use serde_path_to_error::Segment;
    let (mut path, mut value, mut shape) = (Vec::from_iter((!name.is_empty()).then_some(name)), given, shape);
    for segment in error.path() {
        let inner = match segment {
            Segment::Map { key } => value.get(key).zip(shape.field(key)).inspect(|_| path.push(key)),
            Segment::Seq { index } => value.get(index).zip(shape.items().filter(|shape| shape.has_fields())),
            _ => None,
        };
        let Some(inner) = inner else { break };
        (value, shape) = inner;
    }
    match path.join(".") {
        name if name.is_empty() => Problem::new(Code::InvalidValue, error.to_string()),
        name if shape.choices.is_empty() && shape.admits_value(value) => {
            invalid(&name, format!("`{name}` cannot be read: {}.", shortened(&error.inner().to_string())))
        }
        name => wrong_value(&name, value, shape),
    }
}

fn wrong_value(name: &str, value: &Value, shape: &Shape) -> Problem {
    let shown = shortened(&value.to_string());
    let mut detail = format!("`{name}` must be {}, not {shown}.", shape.expectation());
    if let Some(meant) = value.as_str().and_then(|text| meant_value(name, &shortened(text), &shape.choices)) {
        detail += &format!(" Did you mean {meant}?");
    }
    invalid(name, detail)
}

fn invalid(name: &str, detail: String) -> Problem {
    Problem::field(Code::InvalidValue, name, detail)
}

fn repeated(name: &str) -> Problem {
    invalid(name, format!("`{name}` is given more than once. Keep one."))
}

/// The client's own words, cut to a length worth echoing.
fn shortened(text: &str) -> String {
    text.char_indices().nth(120).map_or_else(|| text.into(), |(end, _)| format!("{}…", &text[..end]))
}
