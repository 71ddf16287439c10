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

    /// The whole sentence, with a job's values and its sources cited.
    pub fn written(&self, settings: &Settings) -> String {
        let fill = |piece: &str| {
            let Some((path, rest)) = piece.split_once('}') else { return piece.to_owned() };
            settings.value(path).map(in_words).unwrap_or_default() + rest
        };
        let text: String = self.text.split('{').map(fill).collect();
        let cited: Vec<String> = self.sources.iter().map(|source| citation(source)).collect();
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
            let given = members.iter().filter(|(_, value)| !value.is_null());
            let pairs: Vec<_> = given.map(|(name, value)| format!("{name}: {}", in_words(value))).collect();
            format!("[{}]", pairs.join(", "))
        }
        other => other.as_f64().filter(|_| other.is_f64()).map_or_else(|| other.to_string(), |it| it.to_string()),
    }
}

/// "Tone, 2001", "Simar & Wilson, 1998" or "Charnes et al., 1978".
fn citation(source: &str) -> String {
    let (authors, rest) = source.split_once(" (").unwrap_or((source, ""));
    let year = rest.split(')').next().unwrap_or_default();
    let surnames: Vec<&str> = authors.split(", ").step_by(2).collect();
    match surnames[..] {
        [first, _, _, ..] => format!("{first} et al., {year}"),
        _ => format!("{}, {year}", surnames.join(" ")),
    }
}
