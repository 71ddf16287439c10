//! A job's results in a few figures, which are stored with the job itself.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Summary {
    /// Rows of the dataset.
    pub units: usize,
    pub frontier_size: usize,
    /// Results with the status `ok`.
    pub scored: usize,
    pub infeasible: usize,
    pub unbounded: usize,
    pub skipped: usize,
    /// Units of that class; null below full detail, where there are no classes.
    pub efficient: Option<usize>,
    pub weakly_efficient: Option<usize>,
    pub mean_score: Option<f64>,
    pub mean_efficiency: Option<f64>,
    pub min_efficiency: Option<f64>,
    pub max_efficiency: Option<f64>,
    /// For a productivity index, whose `mean_score` overstates its growth. Absent for other models.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub geometric_mean_score: Option<f64>,
}
