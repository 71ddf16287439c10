//! What users see of a `model`.

use serde::Serialize;
use utoipa::ToSchema;

use super::condition::Ability;
use super::field::{Better, Field};
use crate::options::choice;

choice! {
    /// What a user wants to know.
    Question {
        /// How much less could each unit use, or how much more could it make?
        Efficiency = "Efficiency",
        /// How do units fare once emissions or other bad outputs count?
        BadOutputs = "Bad outputs",
        /// How much money could be saved or earned?
        Money = "Money",
        /// Which units are best, without odd weights or a few outliers deciding it?
        Ranking = "A fair ranking",
        /// How do several indicators, with no inputs, combine into one?
        Indicators = "One index of many",
        /// Did productivity grow, and why?
        Productivity = "Change over time",
        /// Which stage, division or period is at fault?
        Structure = "Inside the unit",
    }
}

/// What users see of a `model`.
#[derive(Debug, Serialize, ToSchema)]
#[schema(as = ModelProfile)]
pub struct Profile {
    pub name: &'static str,
    pub label: &'static str,
    /// What it does, and what sets it apart from the other models for its questions.
    pub help: &'static str,
    /// The questions that it answers. A form asks for one first, and then shows only its models.
    #[schema(value_type = Vec<Question>)]
    pub questions: &'static [Question],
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

/// What the options that a measure takes from the data are stored under. It is part of the stored format.
pub const CALIBRATION: &str = "calibration";
