//! What would work on data that a spec was refused for. Each change is tried before it is advised.

use serde_json::Value;

use crate::parts::{Catalogue, Settings};
use crate::problem::{Code, Problem};
use crate::wording::listed;

type Change = &'static [(&'static str, &'static str)];

/// Ways round negative values and free outputs. Of each group, the first that works is advised, so the
/// smallest change comes first.
const REMEDIES: &[&[Change]] = &[
    &[
        &[("orientation", "input")],
        &[("orientation", "output")],
        &[("slack_weights", "ram")],
        &[("rts", "vrs")],
        &[("rts", "vrs"), ("orientation", "input")],
        &[("rts", "vrs"), ("orientation", "output")],
        &[("rts", "vrs"), ("pool", "global")],
    ],
    &[
        &[("measure", "directional")],
        &[("measure", "directional"), ("rts", "vrs")],
        &[("model", "directional")],
        &[("model", "directional"), ("rts", "vrs")],
        &[("disposability", "strong")],
    ],
    &[&[("model", "additive")], &[("model", "additive"), ("rts", "vrs")]],
];

/// `problem`, with the changes to `settings` under which `works` holds.
pub fn with_remedies(mut problem: Problem, settings: &Settings, works: impl Fn(Settings) -> bool) -> Problem {
    let is_about_a_cell = problem.errors.iter().any(|place| place.line.is_some());
    if !matches!(problem.code, Code::NegativeValue | Code::UnusableData) || !is_about_a_cell {
        return problem;
    }
    let attempt = |change: &Change| {
        let (changed, dropped) = applied(change, settings)?;
        let set = listed(change.iter().map(|(option, value)| format!("`{option}: {value}`")), "with");
        let dropped = listed(dropped.iter().map(|option| format!("`{option}`")), "or");
        works(changed).then(|| if dropped.is_empty() { set } else { format!("{set}, and no {dropped}") })
    };
    let remedies: Vec<String> = REMEDIES.iter().filter_map(|group| group.iter().find_map(attempt)).collect();
    if !remedies.is_empty() {
        problem.detail += &format!(" On this data you can use {}.", remedies.join("; or "));
    }
    problem
}

/// The settings after a change, without the options that no longer go with it, and the names of those.
fn applied(change: Change, settings: &Settings) -> Option<(Settings, Vec<String>)> {
    let (mut changed, mut dropped) = (settings.clone(), Vec::new());
    changed.0.extend(change.iter().map(|&(option, value)| (option.into(), Value::from(value))));
    // Bad outputs are part of the question, and never dropped for an answer.
    let is_kept = |field: &str| field == "undesirable" || change.iter().any(|&(option, _)| option == field);
    while let Err(refusal) = Catalogue::get().complete(&mut changed.clone()) {
        let field =
            refusal.errors.into_iter().next()?.field.filter(|field| !is_kept(field) && changed.asks_for(field))?;
        changed.remove(&field);
        dropped.push(field);
    }
    (changed != *settings).then_some((changed, dropped))
}
