//! The pieces from which this module's errors and warnings are written. Each has a bounded length.

pub use crate::wording::{EXAMPLES, counted, quoted};

/// The tail of a message that shows some examples of several.
pub fn and_more(others: usize, noun: &str) -> String {
    match others {
        0 => String::new(),
        1 => format!(" (and 1 more {noun})"),
        _ => format!(" (and {others} more {noun}s)"),
    }
}

/// The first `most` names in quotes, and how many more there are.
pub fn listed(names: impl IntoIterator<Item = impl AsRef<str>>, most: usize, noun: &str) -> String {
    let mut names = names.into_iter();
    let shown: Vec<_> = names.by_ref().take(most).map(|name| quoted(name.as_ref())).collect();
    format!("{}{}", shown.join(", "), and_more(names.count(), noun))
}

/// What was found in the first few columns, and how many more columns are like them. `None` if there are no findings.
pub fn in_columns(findings: impl IntoIterator<Item = String>) -> Option<String> {
    let mut findings = findings.into_iter();
    let shown = findings.by_ref().take(EXAMPLES).collect::<Vec<_>>().join("; ");
    let rest = match findings.count() {
        0 => String::new(),
        others => format!("; and likewise in {}", counted(others, "more column")),
    };
    (!shown.is_empty()).then(|| shown + &rest)
}
