//! The bootstrap's settings, what they do not go with, and what a report says of them.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use utoipa::ToSchema;

use crate::dea::{Detail, Rts};
use crate::options::choice;
use crate::parts::common::{DETAIL, FIXED, REFERENCE, RTS, SCORES_NO_UNIT, SUPER_EFFICIENCY};
use crate::parts::declare::{Ability, Control, Key, OptionValue, Section, Sentence, When, settings_from_shorthand};
use crate::parts::decomposition::DECOMPOSITION;
use crate::parts::part::Part;

pub const SETTINGS: Key<Bootstrap> = Key::new(
    Section::Inference,
    "bootstrap",
    "Bootstrap: correct for bias, with intervals",
    "Bias-corrected scores and intervals: `true`, `subsampling`, or settings such as `replications=2000,alpha=0.05,seed=1`.",
);

choice! {
    /// How the samples of a bootstrap are drawn.
    BootstrapMethod {
        /// Simar and Wilson's smoothed bootstrap. Its intervals are too narrow, the more so with more columns.
        Smoothed = "Smoothed",
        /// Small samples of the real units. Its intervals are wider, and cover what they claim.
        Subsampling = "Subsampling",
    }
}

// The settings that came with subsampling are written only where they are used, so that the stored hash of an earlier
// request still matches it.
/// How scores are corrected for bias, and their intervals found.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Bootstrap {
    /// The intervals of subsampling cover what they claim. Smoothed ones are too narrow, but an index has no others.
    #[serde(skip_serializing_if = "is_smoothed")]
    pub method: BootstrapMethod,
    /// How many samples are drawn.
    #[schema(minimum = 10, maximum = 100_000)]
    pub replications: usize,
    /// The intervals are meant to cover 1 − alpha.
    #[schema(exclusive_minimum = 0, exclusive_maximum = 1)]
    pub alpha: f64,
    /// It alone decides the draws.
    pub seed: u64,
    /// For subsampling: the units in each sample. By default their whole number to the power 0.6.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1)]
    pub size: Option<usize>,
    /// For subsampling: lower each interval's lower end, without which it covers too little.
    #[serde(skip_serializing_if = "Clone::clone")]
    pub widen: bool,
}

fn is_smoothed(method: &BootstrapMethod) -> bool {
    *method == BootstrapMethod::Smoothed
}

impl Default for Bootstrap {
    fn default() -> Self {
        Self { method: BootstrapMethod::Smoothed, replications: 2000, alpha: 0.05, seed: 1, size: None, widen: true }
    }
}

impl OptionValue for Bootstrap {
    const CONTROL: Control = Control::Settings;

    fn expand(value: Value) -> Result<Value, String> {
        match BootstrapMethod::deserialize(&value) {
            Ok(method) if value.is_string() => Ok(json!({"method": method})),
            _ => settings_from_shorthand(value, "replications=500,seed=7"),
        }
    }
}

pub fn subsamples() -> When {
    When::is("bootstrap.method", [BootstrapMethod::Subsampling])
}

fn smooths() -> When {
    When::all([SETTINGS.is_set(), !subsamples()])
}

fn keeps_published_factor() -> When {
    When::is("bootstrap.widen", [false])
}

pub fn of_scores() -> When {
    When::all([SETTINGS.is_set(), !When::ModelHas(Ability::Change)])
}

pub fn of_an_index() -> When {
    When::all([SETTINGS.is_set(), When::ModelHas(Ability::Change)])
}

pub fn declare() -> Part {
    let inapplicable = [
        (
            [of_scores(), !When::ModelHas(Ability::KnownRate)],
            "Intervals need the rate at which scores near the truth, and none is known for this model. Use the radial, \
             directional, cost or revenue model, or leave `bootstrap` out.",
        ),
        (
            [smooths(), When::all([!When::ModelHas(Ability::Radial), !When::ModelHas(Ability::Change)])],
            "The smoothed bootstrap moves units along a ray, so it needs `model: radial`. Use `bootstrap: subsampling`.",
        ),
        (
            [of_an_index(), !DECOMPOSITION.is_set()],
            "An index has a bootstrap only with `model: malmquist`, `measure: radial` and `pool: own`.",
        ),
        ([of_an_index(), subsamples()], "An index has only the smoothed bootstrap. Leave `method` out."),
        (
            [smooths(), When::any([When::Set("bootstrap.size"), keeps_published_factor()])],
            "`size` and `widen` belong to subsampling. Add `method: subsampling`, or leave them out.",
        ),
    ];
    let unsound = [
        (
            [smooths(), RTS.is(Rts::Fdh)],
            "The smoothed bootstrap assumes a convex technology, and `fdh` is not one. Use `bootstrap: subsampling`.",
        ),
        (
            [SETTINGS.is_set(), SUPER_EFFICIENCY.is_set()],
            "The bootstrap resamples scores of at most 1, and `super_efficiency` gives larger ones.",
        ),
        (
            [SETTINGS.is_set(), REFERENCE.is_set()],
            "The bootstrap resamples the units that it scores, so it cannot use a `reference`.",
        ),
        (
            [smooths(), FIXED.is_set()],
            "The smoothed bootstrap assumes that a whole side can be scaled, so it cannot hold `fixed` columns. For \
             scores, use `bootstrap: subsampling`.",
        ),
        ([SETTINGS.is_set(), DETAIL.is(Detail::Frontier)], SCORES_NO_UNIT),
    ];
    let inapplicable = inapplicable.map(|(when, reason)| SETTINGS.conflict(when, reason).inapplicable());
    let unsound = unsound.map(|(when, reason)| SETTINGS.conflict(when, reason));
    Part {
        offers: vec![SETTINGS.optional()],
        conflicts: inapplicable.into_iter().chain(unsound).collect(),
        method: method(),
        ..Part::default()
    }
}

fn method() -> Vec<Sentence> {
    const SMOOTHED: &str = "Simar, L., & Wilson, P. W. (1998). Sensitivity analysis of efficiency scores: How to bootstrap in \
         nonparametric frontier models. Management Science, 44(1), 49–61.";
    const SUBSAMPLING: &str = "Simar, L., & Wilson, P. W. (2011). Inference by the m out of n bootstrap in nonparametric \
         frontier models. Journal of Productivity Analysis, 36(1), 33–53.";
    let is_smoothed = || When::all([of_scores(), !subsamples()]);
    let of_subsampling = |text, when| Sentence::new(text, &[]).when(When::all([subsamples(), when]));
    vec![
        Sentence::new(
            "Bias-corrected efficiencies, and confidence intervals at α = {bootstrap.alpha}, came from \
             {bootstrap.replications} replications of the smoothed homogeneous bootstrap, with seed \
             {bootstrap.seed}",
            &[SMOOTHED],
        )
        .when(is_smoothed()),
        Sentence::new(
            "In simulations such intervals cover less than their nominal level, and far less with many inputs and outputs",
            &[],
        )
        .when(is_smoothed()),
        Sentence::new(
            "Bias-corrected efficiencies, and confidence intervals at α = {bootstrap.alpha}, came from \
             {bootstrap.replications} subsamples, drawn without replacement with seed {bootstrap.seed}",
            &[SUBSAMPLING],
        )
        .when(subsamples()),
        of_subsampling("Each held m = {bootstrap.size} of the n units", When::Set("bootstrap.size")),
        of_subsampling(
            "Each held m of the n units, with m = n^0.6 by the software's own rule",
            !When::Set("bootstrap.size"),
        ),
        of_subsampling(
            "As the software's own correction, the lower bounds took the factor 1/((n/m)^κ − 1) in place of (m/n)^κ, \
             where scores converge at the rate n^κ",
            !keeps_published_factor(),
        ),
        of_subsampling(
            "Without the software's correction of the lower bounds, such intervals can cover less than their nominal level",
            keeps_published_factor(),
        ),
        of_subsampling(
            "By another rule of its own, a unit got no interval if under 5% of the subsamples without it gave it a score",
            When::ALWAYS,
        ),
    ]
}
