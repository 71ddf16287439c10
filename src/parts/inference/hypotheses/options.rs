//! Which tests a job asks for, and their settings.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use crate::dea::Detail;
use crate::options::{Choice, Choices, choice};
use crate::parts::common::{DETAIL, REFERENCE, SCORES_NO_UNIT, SUPER_EFFICIENCY};
use crate::parts::comparisons::pooling::{POOL, Pool, WINDOW};
use crate::parts::declare::{
    Ability, Conflict, Control, Key, OptionValue, Section, Settings, When, settings_from_shorthand,
};
use crate::parts::part::Part;

choice! {
    /// A statistical test.
    TestName {
        /// An interval for the mean efficiency, or for the mean productivity index, corrected for bias.
        Mean = "An interval for the mean",
        /// Whether returns to scale are constant, and whether they are non-increasing.
        Scale = "Test returns to scale",
        /// Whether the technology is convex.
        Convexity = "Test convexity",
        /// Whether the groups differ in efficiency.
        Groups = "Test differences between groups",
    }
}

/// Names of tests: an array, or comma-separated text.
#[derive(Clone, Default, Serialize, Deserialize, ToSchema)]
pub struct Tests(pub Vec<TestName>);

impl OptionValue for Tests {
    const CONTROL: Control = Control::Choices;

    fn choices() -> Vec<Choice> {
        <TestName as Choices>::choices()
    }

    /// Puts them in their own order, once each.
    fn expand(value: Value) -> Result<Value, String> {
        let items = match value {
            Value::Null => return Ok(value),
            Value::Array(items) => items,
            one => vec![one],
        };
        let texts: Vec<String> =
            items.iter().map(|item| item.as_str().map_or_else(|| item.to_string(), Into::into)).collect();
        let given: Vec<&str> = texts.iter().flat_map(|text| text.split(',')).map(str::trim).collect();
        let known: Vec<String> = Self::choices().into_iter().map(|choice| choice.value).collect();
        match given.iter().find(|name| !known.iter().any(|known| known == *name)) {
            Some(unknown) => Err(format!("there is no test `{unknown:.60}`, but only `{}`", known.join("`, `"))),
            None => Ok(known.iter().filter(|name| given.contains(&name.as_str())).cloned().collect()),
        }
    }
}

pub const TESTS: Key<Tests> = Key::new(
    Section::Inference,
    "tests",
    "Statistical tests",
    "The tests to run, of `mean`, `scale`, `convexity` and `groups`. Each gives a table and a finding.",
);

const SETTINGS: Key<TestSettings> = Key::new(
    Section::Inference,
    "test_settings",
    "Settings of the tests",
    "Settings of the tests, such as `replications=500,alpha=0.1,seed=7`.",
)
.advising("Name the tests to run in `tests`.");

/// How much the tests draw, and the level at which they reject.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct TestSettings {
    /// How many samples are drawn to test returns to scale, and for the Li test between groups.
    #[schema(minimum = 10, maximum = 100_000)]
    pub replications: usize,
    /// How often the units are cut in half to estimate a bias.
    #[schema(minimum = 1, maximum = 10_000)]
    pub halvings: usize,
    /// How often the units are split in two to test convexity.
    #[schema(minimum = 1, maximum = 10_000)]
    pub splits: usize,
    /// A test rejects where p is at most alpha, and an interval is meant to cover 1 − alpha.
    #[schema(exclusive_minimum = 0, exclusive_maximum = 1)]
    pub alpha: f64,
    /// It alone decides the draws.
    pub seed: u64,
}

impl Default for TestSettings {
    fn default() -> Self {
        Self { replications: 2000, halvings: 100, splits: 100, alpha: 0.05, seed: 1 }
    }
}

impl TestSettings {
    pub fn of(settings: &Settings) -> Self {
        settings.get(SETTINGS).unwrap_or_default()
    }
}

impl OptionValue for TestSettings {
    const CONTROL: Control = Control::Settings;

    fn expand(value: Value) -> Result<Value, String> {
        settings_from_shorthand(value, "replications=500,seed=7")
    }
}

impl TestName {
    pub fn is_asked_for(self) -> When {
        When::includes(TESTS.name(), self)
    }

    /// Refuses this test beside `other`.
    pub fn conflict_with(self, other: When, reason: &'static str) -> Conflict {
        TESTS.conflict([self.is_asked_for(), other], reason)
    }
}

/// What all the tests share.
pub fn declare() -> Part {
    let reasons = [
        (DETAIL.is(Detail::Frontier), SCORES_NO_UNIT),
        (
            SUPER_EFFICIENCY.is_set(),
            "The tests are for efficiencies of at most 1, and `super_efficiency` gives larger ones.",
        ),
        (REFERENCE.is_set(), "The tests resample the units that span the frontier, so they cannot use a `reference`."),
        (
            When::any([WINDOW.is_set(), POOL.is(Pool::Sequential)]),
            "The tests need each row in one pool, and here a row is in several. Use `pool: own` or `pool: global`.",
        ),
    ];
    let has_tests = When::any([When::ModelHas(Ability::Efficiency), When::ModelHas(Ability::Change)]);
    Part {
        offers: vec![TESTS.optional().when(has_tests), SETTINGS.or(TestSettings::default()).when(TESTS.is_set())],
        conflicts: reasons.map(|(other, reason)| TESTS.conflict_with(other, reason)).into(),
        ..Part::default()
    }
}
