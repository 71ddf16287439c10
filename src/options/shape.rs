//! What a type's OpenAPI schema allows, with references and alternatives flattened out.

use std::any::TypeId;
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use serde_json::{Value, json};
use utoipa::ToSchema;

#[derive(Debug, Default)]
pub struct Shape {
    /// JSON Schema's words: `string`, `integer` and so on.
    types: Vec<String>,
    fields: Vec<(String, Shape)>,
    /// Of a list.
    items: Option<Box<Shape>>,
    bounds: Vec<(&'static Bound, f64)>,
    pub(super) required: Vec<String>,
    pub choices: Vec<String>,
    pub(super) longest: Option<usize>,
}

#[derive(Debug)]
struct Bound {
    keyword: &'static str,
    wording: &'static str,
    holds: fn(&f64, &f64) -> bool,
}

static BOUNDS: [Bound; 4] = [
    Bound { keyword: "minimum", wording: "at least", holds: f64::ge },
    Bound { keyword: "exclusiveMinimum", wording: "above", holds: f64::gt },
    Bound { keyword: "maximum", wording: "at most", holds: f64::le },
    Bound { keyword: "exclusiveMaximum", wording: "below", holds: f64::lt },
];

impl Shape {
    /// Worked out once for each type.
    pub fn of<T: ToSchema + 'static>() -> &'static Self {
        static SHAPES: Mutex<BTreeMap<TypeId, &'static Shape>> = Mutex::new(BTreeMap::new());
        SHAPES.lock().unwrap_or_else(PoisonError::into_inner).entry(TypeId::of::<T>()).or_insert_with(|| {
            let mut named = Vec::new();
            T::schemas(&mut named);
            let named = named.into_iter().map(|(name, schema)| (name, json!(schema))).collect();
            let mut shape = Box::<Self>::default();
            shape.absorb(&json!(T::schema()), &named);
            Box::leak(shape)
        })
    }

    /// Of a schema in which nothing is a reference.
    pub fn of_schema(schema: &Value) -> Self {
        let mut shape = Self::default();
        shape.absorb(schema, &BTreeMap::new());
        shape
    }

    fn absorb(&mut self, schema: &Value, named: &BTreeMap<String, Value>) {
        if let Some(name) = schema["$ref"].as_str().and_then(|path| path.rsplit('/').next()) {
            self.absorb(named.get(name).unwrap_or(&Value::Null), named);
        }
        for alternative in ["oneOf", "anyOf", "allOf"].iter().filter_map(|key| schema[key].as_array()).flatten() {
            self.absorb(alternative, named);
        }
        for (name, property) in schema["properties"].as_object().into_iter().flatten() {
            let mut field = Self::default();
            field.absorb(property, named);
            self.fields.push((name.clone(), field));
        }
        if schema["items"].is_object() {
            self.items.get_or_insert_default().absorb(&schema["items"], named);
        }
        self.types.extend(texts(&schema["type"]));
        self.choices.extend(texts(&schema["enum"]));
        self.required.extend(texts(&schema["required"]));
        self.bounds.extend(BOUNDS.iter().filter_map(|bound| Some((bound, schema[bound.keyword].as_f64()?))));
        self.longest = self.longest.or(schema["maxLength"].as_u64().map(|length| length as usize));
    }

    pub(super) fn items(&self) -> Option<&Self> {
        self.items.as_deref()
    }

    pub(super) fn admits(&self, json_type: &str) -> bool {
        self.types.iter().any(|admitted| admitted == json_type)
    }

    /// Whether the value is of an allowed JSON type.
    pub(super) fn admits_value(&self, value: &Value) -> bool {
        match value {
            Value::Null => self.admits("null"),
            Value::Bool(_) => self.admits("boolean"),
            Value::Number(number) => self.admits("number") || !number.is_f64() && self.admits("integer"),
            Value::String(_) => self.admits("string"),
            Value::Array(_) => self.admits("array"),
            Value::Object(_) => self.admits("object"),
        }
    }

    pub(super) fn is_within_bounds(&self, number: f64) -> bool {
        self.bounds.iter().all(|(bound, limit)| (bound.holds)(&number, limit))
    }

    pub(super) fn has_fields(&self) -> bool {
        !self.fields.is_empty()
    }

    pub fn field(&self, name: &str) -> Option<&Self> {
        self.fields.iter().find(|(known, _)| known == name).map(|(_, shape)| shape)
    }

    pub(super) fn field_names(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|(name, _)| name.as_str())
    }

    /// What is allowed, worded to follow "must be".
    pub(super) fn expectation(&self) -> String {
        let text = match (&self.choices[..], self.longest) {
            ([], None) => "text".into(),
            ([], Some(longest)) => format!("text of at most {longest} characters"),
            (choices, _) => format!("one of `{}`", choices.join("`, `")),
        };
        let bounds: Vec<_> = self.bounds.iter().map(|(bound, limit)| format!("{} {limit}", bound.wording)).collect();
        let bounds = if bounds.is_empty() { String::new() } else { format!(" that is {}", bounds.join(" and ")) };
        let wordings = [
            ("string", text),
            ("integer", format!("a whole number{bounds}")),
            ("number", format!("a number{bounds}")),
            ("boolean", "true or false".into()),
            ("array", "a list".into()),
            ("object", "an object".into()),
        ];
        let allowed = wordings.into_iter().filter(|(json_type, _)| self.admits(json_type));
        allowed.map(|(_, wording)| wording).collect::<Vec<_>>().join(" or ")
    }
}

/// A schema keyword's one text or several.
fn texts(value: &Value) -> impl Iterator<Item = String> {
    let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    values.iter().filter_map(Value::as_str).map(String::from)
}
