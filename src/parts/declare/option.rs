//! One option's definition, which feeds JSON, form fields, flags, OpenAPI, the page and Python.

use std::marker::PhantomData;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use utoipa::ToSchema;
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::Schema;

use crate::options::{Choice, Choices, Shape, object_from_text, read_value, switch_from_text};
use crate::problem::{Code, Problem};
use crate::table::{ColumnList, ColumnName};

/// Where an option stands, in help and in a form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Section {
    Columns,
    Model,
    Technology,
    Comparison,
    Inference,
    Procedure,
    Job,
}

/// How a form asks for an option.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Control {
    /// One of its `choices`.
    Choice,
    /// Any number of its `choices`.
    Choices,
    Switch,
    Number,
    Text,
    /// A column of the dataset.
    Column,
    /// Columns of the dataset.
    Columns,
    /// Some of the job's inputs and outputs.
    Variables,
    /// The id of a dataset.
    Dataset,
    /// Names of units.
    Units,
    /// A column or a number for each input.
    InputPrices,
    /// A column or a number for each output.
    OutputPrices,
    /// One of its `choices`, or a number for each input and output.
    Steps,
    /// A number for some of the job's inputs and outputs.
    ByVariable,
    /// An object whose members all have defaults. `true` stands for those.
    Settings,
    /// A list of objects.
    Records,
}

/// A type that an option can have.
pub trait OptionValue: Serialize + DeserializeOwned + ToSchema + 'static {
    const CONTROL: Control;

    fn choices() -> Vec<Choice> {
        Vec::new()
    }

    /// Turns a short form, as a flag or a form field has it, into the full one. Null is "not given".
    fn expand(value: Value) -> Result<Value, String> {
        Ok(value)
    }
}

impl<T: Choices + Serialize + DeserializeOwned + ToSchema + 'static> OptionValue for T {
    const CONTROL: Control = Control::Choice;

    fn choices() -> Vec<Choice> {
        <T as Choices>::choices()
    }
}

macro_rules! plain_values {
    ($($type:ty => $control:ident),*) => {
        $(impl OptionValue for $type { const CONTROL: Control = Control::$control; })*
    };
}
plain_values!(bool => Switch, u64 => Number, usize => Number, f64 => Number, String => Text);
plain_values!(ColumnName => Column, ColumnList => Columns);

/// [`OptionValue::expand`] for [`Control::Settings`]. `example` shows the short form.
pub fn settings_from_shorthand(value: Value, example: &str) -> Result<Value, String> {
    let text = match value {
        Value::String(text) => text,
        Value::Bool(_) | Value::Number(_) => value.to_string(),
        _ => return Ok(value),
    };
    match switch_from_text(&text) {
        Some(true) => Ok(json!({})),
        Some(false) => Ok(Value::Null),
        None if text.contains('{') => object_from_text(&text),
        None if text.contains('=') => object_from_text(&text).map(with_switches),
        None => Err(format!("expected `true`, or settings such as `{example}`, found `{text:.60}`")),
    }
}

/// In pairs such as `widen=false`, the words `true` and `false` are no text.
fn with_switches(mut settings: Value) -> Value {
    for value in settings.as_object_mut().into_iter().flat_map(|members| members.values_mut()) {
        if let Some(Ok(is_on)) = value.as_str().map(|text| text.to_lowercase().parse::<bool>()) {
            *value = is_on.into();
        }
    }
    settings
}

/// An option whose value is a `T`.
pub struct Key<T>(Definition, PhantomData<T>);

impl<T> Clone for Key<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Key<T> {}

/// An option, whatever its type.
#[derive(Clone, Copy)]
pub struct Definition {
    pub name: &'static str,
    /// For a form.
    pub label: &'static str,
    pub help: &'static str,
    pub section: Section,
    pub control: Control,
    /// JSON Schema's keywords, such as `minimum`, with their limits.
    pub bounds: &'static [(&'static str, f64)],
    /// What a refusal advises where the option does not apply.
    pub advice: &'static str,
    pub choices: fn() -> Vec<Choice>,
    /// The schemas of its type and of the types within that, by name. Its own is the last.
    pub schemas: fn() -> Vec<(String, RefOr<Schema>)>,
    /// Checks a value against the option's shape, and gives its full form.
    pub read: fn(&str, Value, &Shape) -> Result<Value, Problem>,
}

impl<T: OptionValue> Key<T> {
    pub const fn new(section: Section, name: &'static str, label: &'static str, help: &'static str) -> Self {
        let definition = Definition {
            name,
            label,
            help,
            section,
            control: T::CONTROL,
            bounds: &[],
            advice: "Leave it out.",
            choices: T::choices,
            schemas: schemas::<T>,
            read: read::<T>,
        };
        Self(definition, PhantomData)
    }

    pub const fn bounded(self, bounds: &'static [(&'static str, f64)]) -> Self {
        Self(Definition { bounds, ..self.0 }, PhantomData)
    }

    pub const fn asked_by(self, control: Control) -> Self {
        Self(Definition { control, ..self.0 }, PhantomData)
    }

    pub const fn advising(self, advice: &'static str) -> Self {
        Self(Definition { advice, ..self.0 }, PhantomData)
    }

    pub const fn name(self) -> &'static str {
        self.0.name
    }

    pub const fn definition(self) -> Definition {
        self.0
    }

    /// A refusal of this option's value.
    pub fn invalid(self, detail: impl Into<String>) -> Problem {
        Problem::field(Code::InvalidValue, self.name(), detail)
    }
}

fn schemas<T: ToSchema>() -> Vec<(String, RefOr<Schema>)> {
    let mut named = Vec::new();
    T::schemas(&mut named);
    named.push((T::name().into_owned(), T::schema()));
    named
}

fn read<T: OptionValue>(name: &str, value: Value, shape: &Shape) -> Result<Value, Problem> {
    let unreadable = |cause| Problem::field(Code::InvalidValue, name, format!("`{name}` cannot be read: {cause}."));
    match T::expand(value).map_err(unreadable)? {
        Value::Null => Ok(Value::Null),
        value => read_value::<T>(name, &value, shape).map(|typed| json!(typed)),
    }
}

impl Definition {
    /// The option as a property of the spec in OpenAPI, where a type of ours is a reference.
    pub fn schema(&self, description: &str) -> Value {
        let (name, own) = (self.schemas)().pop().expect("a type has a schema");
        if self.has_named_type() {
            let reference = json!({"$ref": format!("#/components/schemas/{name}"), "description": description});
            return json!({"oneOf": [{"type": "null"}, reference]});
        }
        let mut schema = self.with_bounds(json!(own));
        (schema["type"], schema["description"]) = (json!([schema["type"], "null"]), description.into());
        schema
    }

    /// The schema of its values, with every reference replaced by what it refers to.
    pub fn whole_schema(&self) -> Value {
        let mut named: Vec<(String, Value)> =
            (self.schemas)().into_iter().map(|(name, schema)| (name, json!(schema))).collect();
        let (_, mut schema) = named.pop().expect("a type has a schema");
        inline(&mut schema, &named);
        self.with_bounds(schema)
    }

    pub fn has_named_type(&self) -> bool {
        !matches!(self.control, Control::Switch | Control::Number | Control::Text | Control::Dataset)
    }

    fn with_bounds(&self, mut schema: Value) -> Value {
        for &(keyword, limit) in self.bounds {
            schema[keyword] = if limit.fract() == 0.0 { (limit as u64).into() } else { limit.into() };
        }
        schema
    }
}

fn inline(schema: &mut Value, named: &[(String, Value)]) {
    if let Some(Value::String(path)) = schema.as_object_mut().and_then(|object| object.shift_remove("$ref")) {
        let (_, target) = named.iter().find(|(name, _)| path.rsplit('/').next() == Some(name)).expect("a known type");
        for (keyword, value) in target.as_object().into_iter().flatten() {
            schema.as_object_mut().expect("it had a reference").entry(keyword).or_insert_with(|| value.clone());
        }
    }
    match schema {
        Value::Array(items) => items.iter_mut().for_each(|item| inline(item, named)),
        Value::Object(members) => members.values_mut().for_each(|member| inline(member, named)),
        _ => {}
    }
}
