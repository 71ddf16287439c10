//! The second stage's options, and what they do not go with.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use utoipa::ToSchema;

use super::result::RegressionMethod;
use crate::dea::{Detail, Rts};
use crate::parts::common::{DETAIL, FIXED, PERIOD, REFERENCE, RTS, SCORES_NO_UNIT, SUPER_EFFICIENCY};
use crate::parts::comparisons::pooling::{POOL, Pool, WINDOW};
use crate::parts::declare::{Ability, Control, Key, OptionValue, Section, Sentence, When, settings_from_shorthand};
use crate::parts::inference::bootstrap;
use crate::parts::part::Part;
use crate::table::ColumnList;

pub const COVARIATES: Key<ColumnList> = Key::new(
    Section::Inference,
    "covariates",
    "Explain the scores by",
    "Columns on which to regress the scores. A text column gives a term for each value but the first.",
);

pub const REGRESSION: Key<RegressionSettings> = Key::new(
    Section::Inference,
    "regression",
    "Regression",
    "How the scores are regressed: `simar_wilson`, `tobit`, or settings such as `replications=500,seed=7`.",
)
.advising("Name the columns that may explain the scores in `covariates`.");

/// How the scores are regressed on `covariates`. Tobit draws nothing, and uses only `alpha` and `corrected`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct RegressionSettings {
    pub method: RegressionMethod,
    /// How many samples are drawn for the intervals.
    #[schema(minimum = 10, maximum = 100_000)]
    pub replications: usize,
    /// How many samples are drawn to correct the scores' bias.
    #[schema(minimum = 1, maximum = 10_000)]
    pub inner_replications: usize,
    /// The intervals are meant to cover 1 − alpha.
    #[schema(exclusive_minimum = 0, exclusive_maximum = 1)]
    pub alpha: f64,
    /// It alone decides the draws.
    pub seed: u64,
    /// For Tobit in a job with a bootstrap: explain the corrected efficiency.
    // It is written only where it is used, so that the stored hash of an earlier request still matches it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub corrected: bool,
}

impl Default for RegressionSettings {
    /// The numbers of replications are those that Simar and Wilson used.
    fn default() -> Self {
        Self {
            method: RegressionMethod::default(),
            replications: 2000,
            inner_replications: 100,
            alpha: 0.05,
            seed: 1,
            corrected: false,
        }
    }
}

impl OptionValue for RegressionSettings {
    const CONTROL: Control = Control::Settings;

    fn expand(value: Value) -> Result<Value, String> {
        match RegressionMethod::deserialize(&value) {
            Ok(method) if value.is_string() => Ok(json!({"method": method})),
            _ => settings_from_shorthand(value, "method=tobit"),
        }
    }
}

pub fn declare() -> Part {
    let barring_both = [
        (DETAIL.is(Detail::Frontier), SCORES_NO_UNIT),
        (
            SUPER_EFFICIENCY.is_set(),
            "The regression explains efficiencies of at most 1, and `super_efficiency` gives larger ones.",
        ),
        (
            REFERENCE.is_set(),
            "The regression explains efficiencies of at most 1, and a unit can lie beyond a `reference`.",
        ),
        (
            When::ModelHas(Ability::Partial),
            "The regression explains efficiencies of at most 1, and a partial frontier leaves units beyond it.",
        ),
        (
            WINDOW.is_set(),
            "The regression needs one score for each row, and a `window` gives several. Use `pool: global`.",
        ),
    ];
    let barring_simar_wilson = [
        (
            !When::ModelHas(Ability::Radial),
            "Simar and Wilson's regression moves units along a ray, so it needs `model: radial`. For this model, use \
             `regression: tobit`.",
        ),
        (
            RTS.is(Rts::Fdh),
            "Simar and Wilson's regression assumes a convex technology, and `fdh` is not one. Use `regression: tobit`.",
        ),
        (
            FIXED.is_set(),
            "Simar and Wilson's regression scales a whole side, so it cannot hold `fixed` columns. Make them `covariates` \
             instead of inputs or outputs, or use `regression: tobit`.",
        ),
        (
            POOL.is(Pool::Sequential),
            "Simar and Wilson's regression draws each row's distance from one frontier, and under `pool: sequential` a \
             row helps to span several. Use `pool: own`, `pool: global` or `regression: tobit`.",
        ),
    ];
    let is_simar_wilson = || method_is(RegressionMethod::SimarWilson);
    let of_both = barring_both.map(|(other, reason)| COVARIATES.conflict_with(other, reason));
    let of_one = barring_simar_wilson.map(|(other, reason)| REGRESSION.conflict([is_simar_wilson(), other], reason));
    let of_corrected = [
        (
            is_simar_wilson(),
            "Simar and Wilson's regression corrects the scores itself. `corrected` is for `method: tobit`.",
        ),
        (!bootstrap::SETTINGS.is_set(), "`corrected` explains the scores that a `bootstrap` has corrected. Add one."),
    ];
    let of_corrected = of_corrected.map(|(other, reason)| REGRESSION.conflict([is_corrected(), other], reason));
    Part {
        offers: vec![
            COVARIATES.optional().when(When::ModelHas(Ability::Efficiency)),
            REGRESSION.or(RegressionSettings::default()).when(COVARIATES.is_set()),
        ],
        conflicts: of_both.into_iter().chain(of_one).chain(of_corrected).collect(),
        method: method(),
        ..Part::default()
    }
}

fn is_corrected() -> When {
    When::Set("regression.corrected")
}

fn method_is(method: RegressionMethod) -> When {
    When::is("regression.method", [method])
}

fn method() -> Vec<Sentence> {
    const SIMAR: &str = "Simar, L., & Wilson, P. W. (2007). Estimation and inference in two-stage, semi-parametric models of \
         production processes. Journal of Econometrics, 136(1), 31–64.";
    const TOBIN: &str =
        "Tobin, J. (1958). Estimation of relationships for limited dependent variables. Econometrica, 26(1), 24–36.";
    vec![
        Sentence::new(
            "The reciprocal of efficiency was regressed on {covariates}, so that a positive coefficient means less \
             efficient, by truncated regression with a double bootstrap: {regression.inner_replications} replications to \
             correct the bias and {regression.replications} for confidence intervals at α = {regression.alpha}, with seed \
             {regression.seed}",
            &[SIMAR],
        )
        .when(method_is(RegressionMethod::SimarWilson)),
        Sentence::new(
            "Efficiency was regressed on {covariates} by a Tobit model, censored above at 1, with Wald intervals at \
             α = {regression.alpha}",
            &[TOBIN],
        )
        .when(method_is(RegressionMethod::Tobit)),
        Sentence::new("The efficiency in that regression was the bias-corrected one", &[]).when(is_corrected()),
        Sentence::new(
            "The regression assumes separability: the covariates change how far units fall short, but do not move the frontier",
            &[],
        )
        .when(COVARIATES.is_set()),
        Sentence::new(
            "It also takes a unit's rows in different periods as independent, so its intervals are too narrow if \
             inefficiency persists",
            &[],
        )
        .when(When::all([COVARIATES.is_set(), PERIOD.is_set()])),
    ]
}
