//! Jobs drawn from the catalogue, which between them hold every pair of options that it accepts.

use std::collections::BTreeSet;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde_json::{Value, json};

use super::tables::{Kind, Study};
use crate::analysis::{Plan, Spec};
use crate::parts::comparisons::INDICES;
use crate::parts::declare::Ability;
use crate::parts::declare::{Control, When};
use crate::parts::measures::MEASURES;
use crate::parts::model::{IndexMeasure, MODEL};
use crate::parts::{Catalogue, Entry, Model, Settings};
use crate::problem::{Code, Problem};
use crate::table::Table;
use crate::testing::local::table_of;

/// These are set by [`models`], or are about a service and not a job's results.
const NOT_DRAWN: [&str; 6] = ["model", "measure", "inputs", "outputs", "id", "dataset"];
/// How many further options one may need before it is accepted: `seed` needs `order`, which needs `procedure`.
const MAX_PREREQUISITES: usize = 3;
/// The chance that a job takes an option that its first pair does not need. Fuller jobs would never test an option's absence.
const DENSITY: f64 = 0.45;

/// The least settings of each measure, and of each index on each measure that can bear one.
pub fn models() -> Vec<Settings> {
    let measures = MEASURES.iter().map(|measure| json!({"model": measure.profile.name}));
    let indices = INDICES.iter().flat_map(|index| {
        let model = index.profile.name;
        let jobs: Vec<_> = IndexMeasure::of(index).map(|measure| json!({"model": model, "measure": measure})).collect();
        if jobs.is_empty() { vec![json!({"model": model})] } else { jobs }
    });
    let with_columns = |mut spec: Value| {
        spec["id"] = "name".into();
        let measure = Model::named(spec.get("measure").unwrap_or(&spec["model"]).as_str().unwrap()).unwrap();
        if !measure.has(Ability::OutputsAlone) {
            spec["inputs"] = json!(["x1", "x2", "x3"]);
        }
        spec["outputs"] = json!(["y1", "y2"]);
        serde_json::from_value(spec).unwrap()
    };
    measures.chain(indices).map(with_columns).collect()
}

/// A measure with no option but those that it demands.
pub fn least_job(model: Model) -> Settings {
    let given = models().into_iter().find(|settings| settings.get(MODEL) == Some(model)).unwrap();
    Drawing::new().extended(&given, &[]).unwrap()
}

/// The values that an option is tried with, on the columns of a [`Study`]. Most follow from its definition.
fn samples(entry: &Entry) -> Vec<Value> {
    let option = entry.option;
    let choices = || (option.choices)().into_iter().map(|choice| Value::from(choice.value));
    match (option.control, option.name) {
        (Control::Choice, _) => choices().collect(),
        (Control::Switch, _) => vec![true.into()],
        (Control::Steps, _) => choices().chain([json!({"x1": 2, "y1": 0.5}), json!({"x2": 1})]).collect(),
        (Control::InputPrices, _) => vec![json!(["p1", "p2", "p3"]), json!({"x1": 2, "x2": 0, "x3": "p1"})],
        (Control::OutputPrices, _) => vec![json!(["p3", "p2"]), json!({"y1": 0, "y2": 1.5})],
        (Control::Choices, _) => choices().map(|choice| json!([choice])).collect(),
        (Control::Units, "not_peers") => vec![json!(["u1"])],
        (Control::Units, _) => vec![json!(["u2"])],
        (Control::Text | Control::Dataset, _) => vec!["other".into()],
        (_, "step_weights") => vec![json!({"x1": 1, "y1": 0.25}), json!({"y1": 2})],
        (_, "ebm_weights") => vec![json!({"x1": 1, "x2": 3})],
        (_, "shadow_prices") => vec![json!({"y1": 3})],
        (_, "epsilon") => vec![json!(0.0), json!(0.375), json!(1.0)],
        (_, "time_limit") => vec![1000.into()],
        (Control::Number, _) => {
            let is_allowed = |value: &Value| {
                Catalogue::get().read_values(&mut with(&Settings::default(), option.name, value)).is_ok()
            };
            Vec::from_iter([json!(2), json!(0.75)].into_iter().find(is_allowed))
        }
        (Control::Column, "period") => vec!["year".into()],
        (Control::Column, "category") => vec!["level".into()],
        (Control::Column, _) => vec!["kind".into()],
        (Control::Variables, _) => vec![json!(["x3"]), json!(["y2"])],
        (_, "undesirable") => vec![json!(["waste"])],
        (_, "intermediates") => vec![json!(["z1"]), json!(["z1", "z2"])],
        (_, "covariates") => vec![json!(["c1"])],
        (_, "bootstrap") => vec![json!({"replications": 10}), json!({"method": "subsampling", "replications": 10})],
        (_, "test_settings") => vec![json!({"replications": 10, "halvings": 2, "splits": 3})],
        (_, "regression") => vec![
            json!({"method": "tobit"}),
            json!({"method": "tobit", "corrected": true}),
            json!({"replications": 20, "inner_replications": 10}),
        ],
        (_, "weight_restrictions") => vec![
            json!([{"column": "x1", "per": "x2", "min": 0.18, "max": 0.36}, {"column": "y1", "per": "y2", "max": 2.4}]),
            json!([{"column": "x3", "per": "x1", "min": 0.5}, {"column": "x2", "per": "x3", "max": 4}]),
            json!([{"column": "x1", "per": "x3", "min": 0.3, "max": 0.3}, {"column": "y2", "per": "y1", "min": 1}]),
            json!([{"column": "y1", "min": 0.001953125, "max": 0.25}, {"column": "y2", "per": "y1", "max": 4}]),
            json!([{"column": "x1", "min": 0.0078125}, {"column": "x2", "max": 0.125, "max_share": 0.75}]),
            json!([{"column": "y1", "min_share": 0.25, "max_share": 0.625}]),
            json!([{"column": "y1", "min_share": 0.375}, {"column": "y1", "per": "y2", "max": 0.75}]),
        ],
        (_, "divisions") => vec![
            json!([
                {"name": "first", "inputs": ["x1", "x2"], "outputs": ["y1"], "weight": 1},
                {"name": "second", "inputs": ["x3"], "outputs": ["y2"], "weight": 3},
            ]),
            json!([
                {"name": "first", "inputs": ["x1"], "outputs": ["y1"], "undesirable": ["waste"], "weight": 1},
                {"name": "second", "inputs": ["x2", "x3"], "outputs": ["y2"], "weight": 1},
            ]),
        ],
        (_, "carry_overs") => vec![
            json!([{"column": "z1", "kind": "free"}]),
            json!([{"column": "z1", "kind": "good"}, {"column": "z2", "kind": "bad"}]),
            json!([{"column": "z1", "kind": "fixed"}, {"column": "z2", "kind": "free"}]),
        ],
        (_, "links") => vec![
            json!([{"column": "z1", "from": "first", "to": "second"}]),
            json!([{"column": "z1", "from": "first", "to": "second"}, {"column": "z2", "from": "second", "to": "first"}]),
        ],
        (_, name) => panic!("the conformance suite needs some values to try for `{name}`"),
    }
}

fn with(settings: &Settings, option: &str, value: &Value) -> Settings {
    let mut changed = settings.clone();
    changed.0.insert(option.into(), value.clone());
    changed
}

/// An option's place in the catalogue, and that of a value among its samples.
type Choice = (usize, usize);

struct Drawing {
    /// By option of the catalogue. Those that are not drawn have none.
    samples: Vec<Vec<Value>>,
    /// Data that no option has a reason to refuse.
    plain: Table,
}

impl Drawing {
    fn new() -> Self {
        let drawn = |entry: &Entry| if NOT_DRAWN.contains(&entry.option.name) { Vec::new() } else { samples(entry) };
        let panel = serde_json::from_value(
            json!({"period": "year", "covariates": ["c1"], "carry_overs": [{"column": "z1", "kind": "free"}]}),
        )
        .unwrap();
        let study = Study::new(&panel, Kind::Plain, &mut Pcg64Mcg::seed_from_u64(0));
        Self { samples: Catalogue::get().options.iter().map(drawn).collect(), plain: table_of(&study.data.csv()) }
    }

    fn name(option: usize) -> &'static str {
        Catalogue::get().options[option].option.name
    }

    /// The settings with these choices, and with whatever further options they need. `None` if they are refused.
    fn extended(&self, settings: &Settings, choices: &[Choice]) -> Option<Settings> {
        let mut settings = settings.clone();
        for &(option, value) in choices {
            settings.0.insert(Self::name(option).into(), self.samples[option][value].clone());
        }
        // The tests' own settings would make the suite slow.
        if let Some(option) = (0..self.samples.len()).find(|&option| Self::name(option) == "test_settings")
            && settings.asks_for("tests")
        {
            settings = with(&settings, Self::name(option), &self.samples[option][0]);
        }
        self.with_prerequisites(settings, MAX_PREREQUISITES)
    }

    fn with_prerequisites(&self, settings: Settings, depth: usize) -> Option<Settings> {
        let Err(refusal) = self.accepts(&settings) else { return Some(settings) };
        let catalogue = Catalogue::get();
        let blamed = refusal.errors.first().and_then(|place| place.field.as_deref()).unwrap_or_default();
        let mut named = Vec::from_iter((refusal.code == Code::MissingField).then_some(blamed));
        let entry = catalogue.options.iter().find(|entry| entry.option.name == blamed);
        let conflict = catalogue.conflicts.iter().find(|conflict| conflict.reason == refusal.detail);
        match conflict {
            Some(conflict) => options_in(&conflict.when, &mut named),
            None => entry.and_then(Entry::condition).iter().for_each(|when| options_in(when, &mut named)),
        }
        let is_open =
            |&option: &usize| named.contains(&Self::name(option)) && settings.value(Self::name(option)).is_none();
        let open = (0..self.samples.len()).filter(|_| depth > 0).filter(is_open);
        let mut tries =
            open.flat_map(|option| self.samples[option].iter().map(move |value| (Self::name(option), value)));
        tries.find_map(|(option, value)| self.with_prerequisites(with(&settings, option, value), depth - 1))
    }

    fn accepts(&self, settings: &Settings) -> Result<(), Problem> {
        Catalogue::get().complete(&mut settings.clone())?;
        let spec: Spec = serde_json::from_value(json!(settings)).unwrap();
        match Plan::new(&spec, &self.plain, spec.reference.as_ref().map(|_| &self.plain), 1) {
            // A pair that fell out here for any other cause would go untested in silence.
            Err(problem) if !is_refused_for_its_options(&problem, settings) => {
                panic!("the samples do not fit: {problem}\n{}", json!(settings))
            }
            other => other.map(drop),
        }
    }

    fn choices_in(&self, settings: &Settings) -> Vec<Choice> {
        let chosen = |option: usize| {
            let value = settings.value(Self::name(option))?;
            Some((option, self.samples[option].iter().position(|sample| sample == value)?))
        };
        (0..self.samples.len()).filter_map(chosen).collect()
    }
}

/// A sample that names an input is of no use to a measure that has none.
fn is_refused_for_its_options(problem: &Problem, settings: &Settings) -> bool {
    let lacks_inputs = !settings.asks_for("inputs") && problem.detail.contains("not among the inputs and outputs");
    lacks_inputs || matches!(problem.code, Code::MissingField | Code::UnsoundCombination)
}

fn options_in(when: &When, named: &mut Vec<&str>) {
    match when {
        When::Is { option, .. } | When::Set(option) => named.extend(option.split('.').next()),
        When::All(parts) | When::Any(parts) => parts.iter().for_each(|part| options_in(part, named)),
        When::Not(part) => options_in(part, named),
        When::ModelHas(_) | When::MeasureHas(_) => {}
    }
}

/// Jobs of one model that hold every accepted pair of choices. Each starts from a pair that is still missing, and takes
/// the further choices that bring in the most of the others.
pub fn covering(model: &Settings, seed: u64) -> Vec<Settings> {
    let (drawing, mut random) = (Drawing::new(), Pcg64Mcg::seed_from_u64(seed));
    let all = (0..drawing.samples.len())
        .flat_map(|option| (0..drawing.samples[option].len()).map(move |value| (option, value)));
    let choices: Vec<Choice> = all.filter(|&choice| drawing.extended(model, &[choice]).is_some()).collect();
    let ordered = |one: Choice, other: Choice| (one.min(other), one.max(other));
    let mut pairs: Vec<_> = choices
        .iter()
        .flat_map(|&one| choices.iter().filter(move |other| other.0 > one.0).map(move |&other| (one, other)))
        .collect();
    let mut missing: BTreeSet<(Choice, Choice)> = pairs.iter().copied().collect();
    pairs.shuffle(&mut random);

    let mut jobs = Vec::new();
    for pair in pairs {
        let first = missing.contains(&pair).then(|| drawing.extended(model, &[pair.0, pair.1])).flatten();
        let Some(mut job) = first else { continue };
        let mut options: Vec<usize> = (0..drawing.samples.len()).filter(|_| random.random_bool(DENSITY)).collect();
        options.shuffle(&mut random);
        for option in options {
            let held = drawing.choices_in(&job);
            let mut values: Vec<Choice> = choices.iter().copied().filter(|choice| choice.0 == option).collect();
            values.retain(|_| job.value(Drawing::name(option)).is_none());
            values.shuffle(&mut random);
            let gain = |&value: &Choice| held.iter().filter(|&&other| missing.contains(&ordered(value, other))).count();
            // With no pair to gain, a value still makes other triples, but it brings no further option with it.
            let Some(best) = values.into_iter().max_by_key(gain) else { continue };
            let extended =
                drawing.extended(&job, &[best]).filter(|it| gain(&best) > 0 || it.0.len() == job.0.len() + 1);
            job = extended.unwrap_or(job);
        }
        let held = drawing.choices_in(&job);
        missing.retain(|&(one, other)| !(held.contains(&one) && held.contains(&other)));
        jobs.push(job);
    }
    jobs
}

#[test]
fn every_option_and_value_of_the_catalogue_is_in_some_job() {
    let drawing = Drawing::new();
    for (option, values) in drawing.samples.iter().enumerate() {
        assert!(
            !values.is_empty() || NOT_DRAWN.contains(&Drawing::name(option)),
            "`{}` has no sample",
            Drawing::name(option)
        );
        for (value, sample) in values.iter().enumerate() {
            let is_accepted = models().iter().any(|model| drawing.extended(model, &[(option, value)]).is_some());
            assert!(is_accepted, "no model accepts `{}: {sample}`", Drawing::name(option));
        }
    }
}
