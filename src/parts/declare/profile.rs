//! What users see of a `model`.

use serde::Serialize;
use utoipa::ToSchema;

use super::condition::Ability;
use super::field::{Better, Field};

/// What users see of a `model`.
#[derive(Debug, Serialize, ToSchema)]
#[schema(as = ModelProfile)]
pub struct Profile {
    pub name: &'static str,
    pub label: &'static str,
    /// The question that it answers.
    pub help: &'static str,
    /// What its `score` is.
    pub score: Field,
    #[schema(value_type = Vec<Ability>)]
    pub abilities: &'static [Ability],
    /// For a model with prices.
    pub money: Option<Money>,
}

/// What a model's two fields of money, the actual and the optimal value, are amounts of.
#[derive(Clone, Copy, Debug, Serialize, ToSchema)]
pub struct Money {
    /// Such as "Cost".
    pub label: &'static str,
    pub better: Better,
    /// For the amount by which the optimal value is better, such as "Could save".
    pub gain_label: &'static str,
}
