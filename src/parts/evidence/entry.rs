//! The cells of a table of findings, and the heads of its columns.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::attribute::Attribute;
use crate::table::Cell;
use crate::wording::numbers::Style;

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Entry {
    Empty,
    Number(f64),
    Text(String),
}

impl Entry {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    pub fn count(count: usize) -> Self {
        Self::Number(count as f64)
    }

    pub fn shown(&self, style: Style) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Number(number) => style.show(*number),
            Self::Text(text) => text.clone(),
        }
    }
}

impl From<Option<f64>> for Entry {
    fn from(number: Option<f64>) -> Self {
        number.filter(|number| number.is_finite()).map_or(Self::Empty, Self::Number)
    }
}

impl From<Cell<'_>> for Entry {
    fn from(cell: Cell) -> Self {
        match cell {
            Cell::Missing => Self::Empty,
            Cell::Number(number) => Self::Number(number),
            Cell::Text(text) => Self::text(text),
        }
    }
}

/// The head of a column.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = TableColumn)]
pub struct Header {
    /// The key of its cells in each row.
    pub name: String,
    pub label: String,
    #[serde(rename = "kind")]
    pub style: Style,
}

impl Header {
    pub fn new(name: impl Into<String>, label: impl Into<String>, style: Style) -> Self {
        Self { name: name.into(), label: label.into(), style }
    }

    pub fn of(attribute: &Attribute) -> Self {
        Self::new(&attribute.name, &attribute.label, attribute.style())
    }
}
