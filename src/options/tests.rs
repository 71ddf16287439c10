use proptest::prelude::*;
use serde_json::json;

use super::*;
use crate::analysis::Spec;
use crate::dea::{Procedure, Rts, Solver};

fn from_query(query: &str) -> Result<Spec, Problem> {
    Fields::from_query(Some(query)).parse::<Spec>()?.completed()
}

fn from_json(value: Value) -> Result<Spec, Problem> {
    Fields::from_json(value.to_string().as_bytes())?.parse::<Spec>()?.completed()
}

#[test]
fn text_and_json_give_the_same_spec() {
    let text = "inputs=a,b&outputs=c&outputs=d&threads=2&scale=yes&time_limit=1.5&name=2024&rts=crs&fixed=\
                &bootstrap=replications%3D50";
    let json = json!({
        "inputs": ["a", "b"], "outputs": ["c", "d"], "threads": 2.0, "scale": true, "time_limit": 1.5, "name": "2024",
        "rts": "crs", "fixed": null,
        "bootstrap": {"replications": 50},
    });
    assert_eq!(from_query(text).unwrap(), from_json(json).unwrap());

    let text = "model=directional&undesirable=[\"e,f\"]&direction=a%3D1,b%3D0.5";
    let json = json!({"model": "directional", "undesirable": ["e,f"], "direction": {"a": 1, "b": 0.5}});
    assert_eq!(from_query(text).unwrap(), from_json(json).unwrap());
}

#[test]
fn aliases_are_accepted() {
    let spec = from_query("procedure=bh&solver=highs&rts=drs").unwrap();
    assert_eq!(spec.procedure, Some(Procedure::Buildhull));
    assert_eq!(spec.solver, Some(Solver::HighsDual));
    assert_eq!(spec.rts, Some(Rts::Nirs));
    assert_eq!(from_json(json!({"rts": "irs"})).unwrap().rts, Some(Rts::Ndrs));
}

#[test]
fn the_bootstrap_can_be_switched_on_and_off() {
    let defaults = json!({"replications": 2000, "alpha": 0.05, "seed": 1});
    assert_eq!(json!(from_json(json!({"bootstrap": true})).unwrap())["bootstrap"], defaults);
    assert_eq!(json!(from_query("bootstrap=1").unwrap())["bootstrap"], defaults);
    assert_eq!(json!(from_query("bootstrap=false").unwrap()).get("bootstrap"), None);
}

#[test]
fn a_refusal_names_the_field_and_what_would_do() {
    for (refusal, code, field, advice) in [
        (from_query("orientaton=output"), Code::UnknownField, "orientaton", "`orientation`?"),
        (from_json(json!({"bootstrap": {"alfa": 0.1}})), Code::UnknownField, "bootstrap.alfa", "`bootstrap.alpha`?"),
        (from_query("orientation=outptu"), Code::InvalidValue, "orientation", "`output`?"),
        (from_query("direction=means"), Code::InvalidValue, "direction", "`mean`?"),
        (from_query("rts=increasing"), Code::InvalidValue, "rts", "mean `ndrs`?"),
        (from_query("rts=VRS"), Code::InvalidValue, "rts", "mean `vrs`?"),
        (from_query("model=CCR"), Code::InvalidValue, "model", "`radial` with `rts: crs`?"),
        (from_query("input=a"), Code::UnknownField, "input", "mean `inputs`?"),
        (from_query("replications=20"), Code::UnknownField, "replications", "here. The options are: "),
        (from_query("bootstrap=2000"), Code::InvalidValue, "bootstrap", "`replications=500,seed=7`"),
        (from_json(json!({"bootstrap": 2000})), Code::InvalidValue, "bootstrap", "`replications=500,seed=7`"),
        (from_query("threads=two"), Code::InvalidValue, "threads", "a whole number that is at least 1"),
        (from_json(json!({"threads": 0})), Code::InvalidValue, "threads", "at least 1"),
        (from_query("time_limit=inf"), Code::InvalidValue, "time_limit", "a number that is above 0"),
        (from_json(json!({"bootstrap": {"alpha": 1}})), Code::InvalidValue, "bootstrap.alpha", "below 1"),
        (from_json(json!({"bootstrap": {"seed": "x"}})), Code::InvalidValue, "bootstrap.seed", "a whole number"),
        (from_json(json!({"bootstrap": []})), Code::InvalidValue, "bootstrap", "an object"),
        (from_json(json!({"threads": 1.5})), Code::InvalidValue, "threads", "a whole number"),
        (
            Fields::from_json(br#"{"rts": "crs", "rts": "vrs"}"#).and_then(|fields| fields.parse()),
            Code::InvalidValue,
            "rts",
            "more than once",
        ),
        (from_query("scale=maybe"), Code::InvalidValue, "scale", "true or false"),
        (from_query("rts=crs&rts=vrs"), Code::InvalidValue, "rts", "more than once"),
    ] {
        let problem = refusal.unwrap_err();
        assert_eq!((problem.code, problem.errors[0].field.as_deref()), (code, Some(field)), "{problem}");
        assert!(problem.detail.contains(advice), "{problem}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_text_is_read_or_refused_by_name(
        name in proptest::sample::select(Shape::of::<Spec>().field_names().collect::<Vec<_>>()),
        text in r#"[-0-9.e]{1,6}|[a-z=,{}":0-9]{1,12}|\PC{0,200}"#,
    ) {
        let mut fields = Fields::from_query(None);
        fields.push_text(name, text);
        match fields.parse::<Spec>().and_then(|spec| spec.completed()) {
            Ok(spec) => prop_assert_eq!(from_json(json!(spec)).unwrap(), spec),
            Err(problem) if name == "model" && problem.code == Code::MissingField => {}
            Err(problem) => prop_assert!(problem.errors[0].field.as_ref().unwrap().starts_with(name), "{problem}"),
        }
    }
}
