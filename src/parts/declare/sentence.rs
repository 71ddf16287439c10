//! What a part says of itself in the method section of a report.

use serde_json::Value;

use super::{Settings, When};
use crate::wording::listed;

/// One sentence of the method, as a paper would have it.
#[derive(Clone)]
pub struct Sentence {
    /// Without its full stop. `{option}` and `{option.member}` stand for the job's values.
    text: &'static str,
    /// In APA style: `Surname, I., & Surname, I. (year). Title. Journal, volume(issue), pages.`
    pub sources: &'static [&'static str],
    pub when: When,
}

impl Sentence {
    pub fn new(text: &'static str, sources: &'static [&'static str]) -> Self {
        Self { text, sources, when: When::ALWAYS }
    }

    pub fn when(self, when: When) -> Self {
        Self { when: When::all([self.when, when]), ..self }
    }

    /// The whole sentence, with a job's values and its sources cited. `references` are all that the paragraph cites.
    pub fn written(&self, settings: &Settings, references: &[&str]) -> String {
        let fill = |piece: &str| {
            let Some((path, rest)) = piece.split_once('}') else { return piece.to_owned() };
            settings.value(path).map(in_words).unwrap_or_default() + rest
        };
        let text: String = self.text.split('{').map(fill).collect();
        let cited: Vec<String> = self.sources.iter().map(|source| citation(source, references)).collect();
        if cited.is_empty() { format!("{text}.") } else { format!("{text} ({}).", cited.join("; ")) }
    }
}

fn in_words(value: &Value) -> String {
    /// A list of a thousand units would swamp the paragraph.
    const MAX_LISTED_ITEMS: usize = 20;
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => {
            let rest = (items.len() > MAX_LISTED_ITEMS).then(|| format!("{} more", items.len() - MAX_LISTED_ITEMS));
            listed(items.iter().take(MAX_LISTED_ITEMS).map(in_words).chain(rest), "and")
        }
        Value::Object(members) => {
            let is_given = |value: &Value| !value.is_null() && !value.as_array().is_some_and(Vec::is_empty);
            let given = members.iter().filter(|(name, value)| *name != "name" && is_given(value));
            let pairs: Vec<_> = given.map(|(name, value)| format!("{name}: {}", in_words(value))).collect();
            let name = members.get("name").map(|name| in_words(name) + " ");
            format!("{}({})", name.unwrap_or_default(), pairs.join("; "))
        }
        other => other.as_f64().filter(|_| other.is_f64()).map_or_else(|| other.to_string(), |it| it.to_string()),
    }
}

/// "Tone, 2001", "Simar & Wilson, 1998" or "Charnes et al., 1978".
///
/// As APA style asks, it names more authors where "et al." could also mean another of the `references`.
fn citation(source: &str, references: &[&str]) -> String {
    let (surnames, year) = authors_and_year(source);
    let rivals = references.iter().filter(|&&other| other != source).map(|other| authors_and_year(other));
    let in_common = |(others, _): (Vec<&str>, _)| surnames.iter().zip(others).take_while(|(a, b)| *a == b).count();
    let named = 1 + rivals.filter(|(others, same)| *same == year && others.len() > 2).map(in_common).max().unwrap_or(0);
    match surnames.split_last() {
        _ if surnames.len() > named + 1 => format!("{} et al., {year}", surnames[..named].join(", ")),
        Some((last, others @ [_, ..])) => format!("{} & {last}, {year}", others.join(", ")),
        _ => format!("{}, {year}", surnames.concat()),
    }
}

fn authors_and_year(source: &str) -> (Vec<&str>, &str) {
    let (authors, rest) = source.split_once(" (").unwrap_or((source, ""));
    let surnames = authors.split(", ").step_by(2).map(|name| name.trim_start_matches("& "));
    (surnames.collect(), rest.split(')').next().unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::citation;

    #[test]
    fn two_papers_are_never_cited_alike() {
        let windows = "Charnes, A., Clark, C. T., Cooper, W. W., & Golany, B. (1985). A developmental study.";
        let additive = "Charnes, A., Cooper, W. W., Golany, B., Seiford, L., & Stutz, J. (1985). Foundations.";
        let short = "Charnes, A., Cooper, W. W., & Rhodes, E. (1985). Another.";
        assert_eq!(citation(windows, &[windows]), "Charnes et al., 1985");
        assert_eq!(citation(windows, &[windows, additive]), "Charnes, Clark et al., 1985");
        assert_eq!(citation(additive, &[windows, additive]), "Charnes, Cooper et al., 1985");
        assert_eq!(citation(short, &[short, additive]), "Charnes, Cooper & Rhodes, 1985");
        assert_eq!(citation("Simar, L., & Wilson, P. W. (1998). Sensitivity.", &[]), "Simar & Wilson, 1998");
    }
}
