//! A fitted regression, as it is stored and shown.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::options::choice;
use crate::parts::evidence::Conclusions;
use crate::problem::{Code, Problem};

/// What a job's regression is stored under, and the name of its finding, table and plot.
pub const NAME: &str = "regression";

choice! {
    /// How the scores are regressed on the covariates.
    RegressionMethod {
        /// Simar and Wilson's (2007) algorithm 2, on 1 / efficiency. A positive term means less efficient.
        SimarWilson = "Simar and Wilson (double bootstrap)",
        /// Tobit, on the efficiency, censored above at 1. A positive term means more efficient.
        Tobit = "Tobit",
    }
}

/// What explains a job's scores.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Regression {
    pub method: RegressionMethod,
    /// What is explained: `1/efficiency`, `efficiency` or `efficiency_corrected`.
    pub dependent: String,
    /// What the sign of a term means, in words to show beside the terms.
    pub interpretation: String,
    /// The rows in the fit.
    pub observations: usize,
    /// The standard deviation of the error, before it is truncated or censored.
    pub sigma: f64,
    /// The intervals are meant to cover 1 − alpha.
    pub alpha: f64,
    /// `intercept` first, then the covariates in the order given.
    pub terms: Vec<Term>,
    /// For each text column, the `COLUMN=VALUE` that has no term, and that its terms are compared with.
    pub baselines: Vec<String>,
}

/// One coefficient, in the units of its column.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = RegressionTerm)]
pub struct Term {
    /// `intercept`, a column of numbers, or `COLUMN=VALUE`.
    pub name: String,
    pub estimate: f64,
    pub std_error: f64,
    /// The lower end of the confidence interval.
    pub low: f64,
    /// The upper end of the confidence interval.
    pub high: f64,
    /// Under `simar_wilson`: the estimate from the scores as they are, before their bias is corrected.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub uncorrected: Option<f64>,
    /// The two-sided p-value of a coefficient of zero. Jobs of release 0.2.0 have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub p: Option<f64>,
}

impl Regression {
    /// For the interfaces that give the regression a place of its own: its route, `--terms` and the library's field.
    pub fn among(conclusions: &Conclusions) -> Result<Self, Problem> {
        let detail =
            "This job has no regression. Run it again with `covariates`, the columns that may explain its scores.";
        let stored = conclusions.get(NAME).ok_or_else(|| Problem::new(Code::NoResults, detail))?;
        Self::deserialize(stored)
            .map_err(|cause| Problem::new(Code::Internal, format!("The regression is damaged: {cause}.")))
    }
}
