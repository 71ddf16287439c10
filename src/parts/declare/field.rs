//! The fields that a part adds to each unit's result.

use serde::Serialize;
use utoipa::ToSchema;

/// A field of a unit's result.
#[derive(Clone, Copy, Debug, Serialize, ToSchema)]
#[schema(as = ResultField)]
pub struct Field {
    /// A name that ends in `_` is the start of several, such as one for each division.
    pub name: &'static str,
    /// For the head of a column.
    pub label: &'static str,
    pub kind: FieldKind,
    pub help: &'static str,
    /// A field that joins a released model stands last in CSV, so that no column moves.
    #[serde(skip)]
    pub is_last_in_csv: bool,
}

/// What a field's values are, which says how to show and how to average them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum FieldKind {
    /// A ratio on which 1 is the frontier, or a difference of two.
    Ratio,
    /// A distance from the frontier, on which 0 is best.
    Distance,
    /// A change over time, on which 1 is none. Its mean is geometric.
    Index,
    /// An amount in the currency of the prices.
    Money,
    /// A whole number.
    Count,
    Text,
}

impl Field {
    pub const fn new(name: &'static str, label: &'static str, kind: FieldKind, help: &'static str) -> Self {
        Self { name, label, kind, help, is_last_in_csv: false }
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.name == name || self.name.ends_with('_') && name.starts_with(self.name)
    }
}
