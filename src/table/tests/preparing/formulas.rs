//! Formulas: their meaning, their refusals, and the parser under random text.

use proptest::prelude::*;

use super::*;

const ONE_ROW: &str = "shop,a,b,gap,Cost (€),人数\nAsh,3,-2,,8,5\n";

/// `None` for a missing value.
fn value_of(formula: &str) -> Option<f64> {
    let found = try_combined(&[("one", ONE_ROW)], json!({"compute": format!("z={formula}")})).unwrap();
    Some(found.values(6)[0]).filter(|value| !value.is_nan())
}

#[test]
fn operators_bind_as_in_a_textbook() {
    for (formula, value) in [
        ("1 + 2 * a", 7.0),
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2**-1", 0.5),
        ("12/a/2 - 1 - 1", 0.0),
        ("`cost (€)` × 人数 ÷ (A − b)", 8.0),
        ("max(b, 1, a) + MIN(a, b)", 1.0),
        ("sqrt(abs(b) * 8) + log(exp(1.5e0))", 5.5),
    ] {
        assert_eq!(value_of(formula), Some(value), "{formula}");
    }
}

#[test]
fn a_missing_or_infinite_value_stays_missing_through_every_operation() {
    for formula in [
        "gap * 0",
        "gap^0",
        "1^gap",
        "min(a, gap)",
        "max(gap, a)",
        "1 / (1 / 0)",
        "exp(log(0))",
        "sqrt(b)",
        "mean(gap)",
    ] {
        assert_eq!(value_of(formula), None, "{formula}");
    }
    let found = prepared("shop,x\nAsh,0\nBay,\nCove,1\n", json!({"compute": "z=log(x)"}));
    assert!(message(&found, "undefined_values").ends_with("missing for \"Ash\" (line 2)."));
}

#[test]
fn a_mean_is_over_the_rows_kept_and_a_later_formula_sees_an_earlier_one() {
    let found = prepared(PANEL, json!({"where": "year=2021", "compute": ["STAFF=staff/mean(staff)", "`a=b`=3*staff"]}));
    assert_eq!((names(&found)[3..].to_vec(), found.values(5)), (vec!["staff", "sales", "a=b"], &[2.0, 4.0][..]));
}

#[test]
fn a_faulty_formula_is_refused_with_its_place() {
    for (text, reason) in [
        ("staff*2", "an equals sign"),
        ("z=staff*", "At its end it needs a number"),
        ("z=staff sales", "At \"sales\" it needs one of"),
        ("z=1,5*staff", "decimals follow a point"),
        ("z=(staff", "closing parenthesis"),
        ("z=ln(staff)", "The functions are log"),
        ("z=max(staff)", "within each row"),
        ("z=`staff", "none closes it"),
        ("z=stuff", "Did you mean \"staff\""),
        ("z=area*2", "line 2 has \"N\""),
        (&format!("z={}1{}", "(".repeat(40), ")".repeat(40)), "nested more than 32"),
        (&format!("z={}1", "-".repeat(40)), "nested more than 32"),
        (&format!("z=1{}", "+1".repeat(1000)), "more than 2000 characters"),
    ] {
        let detail = refused(PANEL, json!({"compute": text}));
        assert!(detail.contains(reason), "{detail}");
    }
}

/// A formula with every parenthesis written, and its value.
fn formula_and_value() -> impl Strategy<Value = (String, f64)> {
    let leaf = prop::sample::select(vec![
        ("a", 3.0),
        ("`b`", -2.0),
        ("gap", f64::NAN),
        ("0", 0.0),
        ("0.5", 0.5),
        ("mean(a)", 3.0),
    ]);
    leaf.prop_map(|(text, value)| (text.to_owned(), value)).prop_recursive(5, 30, 2, |inner| {
        (inner.clone(), inner, 0..9u8).prop_map(
            |((left, x), (right, y), operation): ((String, f64), (String, f64), u8)| {
                let both = |sign: &str, value: f64| {
                    (format!("({left}) {sign} ({right})"), if x.is_nan() || y.is_nan() { f64::NAN } else { value })
                };
                let (text, value) = match operation {
                    0 => both("+", x + y),
                    1 => both("-", x - y),
                    2 => both("*", x * y),
                    3 => both("/", x / y),
                    4 => both("^", x.powf(y)),
                    5 => (format!("min({left}, {right})"), both("", x.min(y)).1),
                    6 => (format!("-({left})"), -x),
                    7 => (format!("log({left})"), x.ln()),
                    _ => (format!("sqrt({left})"), x.sqrt()),
                };
                (text, if value.is_finite() { value + 0.0 } else { f64::NAN })
            },
        )
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: prop::test_runner::RngSeed::Fixed(23), ..ProptestConfig::default() })]

    #[test]
    fn a_random_formula_has_the_value_of_its_tree((formula, value) in formula_and_value()) {
        prop_assert_eq!(value_of(&formula), Some(value).filter(|value| !value.is_nan()), "{}", formula);
    }

    #[test]
    fn random_text_is_computed_or_refused(text in "(z=|`)?(a|b|人|log|min|mean|[0-9.e]|[-+*/^(),`= −×]|\\PC){0,14}") {
        match try_combined(&[("one", ONE_ROW)], json!({"compute": [&text]})) {
            Ok(table) => prop_assert!(table.description.prepared.len() == 1 && table.columns.iter().all(|it| !it.values[0].is_infinite())),
            Err(problem) => prop_assert_eq!(problem.errors[0].field.as_deref().unwrap_or("compute"), "compute"),
        }
    }
}
