//! What a model says of one unit.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Whether a unit has a score.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = UnitStatus)]
#[non_exhaustive]
pub enum Status {
    /// It has.
    #[default]
    Ok,
    /// No combination of the reference units can be compared with it.
    Infeasible,
    /// It has nothing to scale, or can be improved without end.
    Unbounded,
    /// It was left out for a missing value.
    Skipped,
}

/// Where a unit stands to the frontier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Class {
    /// The best score and no slack.
    Efficient,
    /// The best score, but some slack.
    WeaklyEfficient,
    /// Short of the best score.
    Inefficient,
}

/// Which set Phase 1 found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum FrontierKind {
    /// The extreme units.
    Frame,
    /// Every unit with a radial score of one.
    Boundary,
}
