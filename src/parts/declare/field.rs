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
    /// Which way is better. Null if neither is, or if that hangs on the job's options.
    pub better: Option<Better>,
    /// How its values are averaged. Null if their mean would mislead, as for the ends of confidence intervals.
    pub average: Option<Average>,
    #[serde(skip)]
    pub role: FieldRole,
    /// What one result is of in a job that has this field, if not of a unit.
    #[serde(skip)]
    pub result_noun: Option<&'static str>,
    /// A field that joins a released model stands last in CSV, so that no column moves.
    #[serde(skip)]
    pub is_last_in_csv: bool,
}

/// What a field's values are, which says how to show them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum FieldKind {
    /// A ratio on which 1 is the frontier, or a difference of two.
    Ratio,
    /// A distance from the frontier, on which 0 is best.
    Distance,
    /// A change over time, on which 1 is none. Its mean is geometric. In a model whose score is a `difference`, such a
    /// field is a `difference` too.
    Index,
    /// A change over time, on which 0 is none. Its mean is arithmetic.
    Difference,
    /// An amount in the currency of the prices.
    Money,
    /// A whole number.
    Count,
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Better {
    Larger,
    Smaller,
}

impl Better {
    /// The factor that makes a better value the larger one.
    pub fn sign(self) -> f64 {
        if self == Self::Larger { 1.0 } else { -1.0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Average {
    Arithmetic,
    Geometric,
}

/// What a field is to the findings and tables that know it only by its declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldRole {
    Plain,
    /// A period that tells a result from the same unit's others.
    Time,
    /// Any other period.
    OtherTime,
    /// A part of the score, whose mean is told with the score's.
    Component,
}

impl Field {
    /// Its kind decides which way is better and how it is averaged, unless the methods below say otherwise.
    pub const fn new(name: &'static str, label: &'static str, kind: FieldKind, help: &'static str) -> Self {
        let (better, average) = match kind {
            FieldKind::Ratio | FieldKind::Difference => (Some(Better::Larger), Some(Average::Arithmetic)),
            FieldKind::Distance => (Some(Better::Smaller), Some(Average::Arithmetic)),
            FieldKind::Index => (Some(Better::Larger), Some(Average::Geometric)),
            FieldKind::Money => (None, Some(Average::Arithmetic)),
            FieldKind::Count | FieldKind::Text => (None, None),
        };
        Self {
            name,
            label,
            kind,
            help,
            better,
            average,
            role: FieldRole::Plain,
            result_noun: None,
            is_last_in_csv: false,
        }
    }

    pub const fn better(self, better: Option<Better>) -> Self {
        Self { better, ..self }
    }

    pub const fn never_averaged(self) -> Self {
        Self { average: None, ..self }
    }

    pub const fn role(self, role: FieldRole) -> Self {
        Self { role, ..self }
    }

    pub const fn making_each_result_a(self, noun: &'static str) -> Self {
        Self { result_noun: Some(noun), ..self }
    }

    /// The field in a model with this `score`. The parts of a change are on the scale of the whole.
    pub fn beside(self, score: &Self) -> Self {
        if (self.kind, score.kind) != (FieldKind::Index, FieldKind::Difference) {
            return self;
        }
        Self { kind: score.kind, average: self.average.and(score.average), ..self }
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.name == name || self.name.ends_with('_') && name.starts_with(self.name)
    }
}
