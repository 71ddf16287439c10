//! What someone probably meant by an option or a value that does not exist.

use crate::problem::nearest;

/// Words from the literature and from other programs: an option, its values, and what they are called here.
const OTHER_NAMES: [(&str, &[&str], &str); 12] = [
    ("rts", &["constant", "ccr"], "`crs`"),
    ("rts", &["variable", "bcc"], "`vrs`"),
    ("rts", &["decreasing", "non-increasing", "nonincreasing"], "`nirs`"),
    ("rts", &["increasing", "non-decreasing", "nondecreasing"], "`ndrs`"),
    ("model", &["ccr", "crs"], "`radial` with `rts: crs`"),
    ("model", &["bcc", "vrs"], "`radial` with `rts: vrs`"),
    ("model", &["fdh"], "`radial` with `rts: fdh`"),
    ("model", &["super", "super_efficiency", "sdea"], "`radial` with `super_efficiency: true`"),
    ("orientation", &["in", "io"], "`input`"),
    ("orientation", &["out", "oo"], "`output`"),
    ("missing", &["drop", "omit", "ignore"], "`skip`"),
    ("status", &["done", "finished", "completed", "success"], "`succeeded`"),
];

/// The candidate that `word` may be a slip for. A merely nearest one could lead to the wrong model.
pub fn slip_for<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.trim().to_lowercase();
    let is_close = |candidate: &&str| {
        let is_part = word.len() > 2 && (candidate.contains(&word) || word.starts_with(candidate));
        is_part || strsim::normalized_damerau_levenshtein(&word, candidate) > 0.55
    };
    nearest(&word, candidates.into_iter().filter(is_close))
}

/// What to write in place of `value`, in backticks.
pub fn meant_value(option: &str, value: &str, choices: &[String]) -> Option<String> {
    let word = value.trim().to_lowercase();
    let known = OTHER_NAMES.iter().find(|(name, words, _)| *name == option && words.contains(&&*word));
    let known = known.filter(|(.., meant)| choices.iter().any(|choice| meant.starts_with(&format!("`{choice}`"))));
    known
        .map(|(.., meant)| meant.to_string())
        .or_else(|| Some(format!("`{}`", slip_for(value, choices.iter().map(String::as_str))?)))
}
