//! Two runs that ask the same question must give the same answer.

use std::collections::BTreeMap;

use serde_json::Value;

/// These differ between equally good solutions, or are not part of the answer.
const NOT_UNIQUE: &[&str] = &[
    "row",
    "peers",
    "slacks",
    "targets",
    "weights",
    "intercept",
    "trade_offs",
    "distances",
    "division_score_",
    "period_score",
    "beta_",
    "theta",
    "phi",
    "shadow_price",
];
/// Random draws are dealt to the rows in their order.
const DRAWN: [&str; 3] = ["bias", "efficiency_corrected", "draws_infeasible"];

/// Compares every field that both runs have, matching results by unit, period and window.
pub fn same_results(found: &[Value], expected: &[Value], has_same_order: bool) -> Result<(), String> {
    let keyed = |units: &'_ [Value]| -> BTreeMap<String, Value> {
        units
            .iter()
            .map(|unit| (format!("{} in {} from {}", unit["id"], unit["period"], unit["window"]), unit.clone()))
            .collect()
    };
    let (found, expected) = (keyed(found), keyed(expected));
    if !found.keys().eq(expected.keys()) {
        return Err(format!("the results are for {:?}, and not {:?}", found.keys(), expected.keys()));
    }
    for ((unit, found), expected) in found.iter().zip(expected.values()) {
        for (field, value) in found.as_object().unwrap() {
            let is_among = |names: &[&str]| {
                names.iter().any(|name| field == name || name.ends_with('_') && field.starts_with(name))
            };
            let is_drawn = is_among(&DRAWN)
                || !field.starts_with("stage") && (field.ends_with("_low") || field.ends_with("_high"));
            let Some(other) = expected.get(field).filter(|_| !is_among(NOT_UNIQUE) && (has_same_order || !is_drawn))
            else {
                continue;
            };
            let is_same = match (value.as_f64(), other.as_f64(), value.as_str(), other.as_str()) {
                (Some(one), Some(other), ..) => {
                    (one - other).abs() <= room(field, expected) * one.abs().max(other.abs()).max(0.1)
                }
                // A label is spelled as in its first row.
                (.., Some(one), Some(other)) => one.eq_ignore_ascii_case(other),
                _ => value == other,
            };
            if !is_same {
                return Err(format!("{unit} has `{field}` {value}, and in the other run {other}"));
            }
        }
    }
    Ok(())
}

/// The share by which two values of a field may differ.
fn room(field: &str, unit: &Value) -> f64 {
    match field {
        // The ends of a stage are sought down to a weight of 1/10,000, which costs them four digits.
        _ if field.starts_with("stage") => 1e-4,
        // It is the difference of two larger numbers.
        "allocative_inefficiency" => 1e-6 * unit["score"].as_f64().unwrap_or(1.0).abs().max(1.0),
        _ => 1e-6,
    }
}
