//! Small dense LPs.

/// Which LP solver does the work.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize, utoipa::ToSchema, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Solver {
    /// The dense column-generation simplex, with HiGHS as its fallback.
    #[default]
    Native,
    /// HiGHS, dual simplex.
    #[serde(alias = "highs")]
    #[value(alias = "highs")]
    HighsDual,
    /// HiGHS, primal simplex.
    HighsPrimal,
}
