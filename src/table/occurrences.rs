//! Places in a file that a warning points to.

use super::record::Field;
use super::wording::{and_more, quoted};

/// A cell to show in a message.
#[derive(Clone, Debug)]
pub struct Example {
    pub line: u64,
    pub text: String,
}

/// Rows of some kind: how many, and the first.
#[derive(Clone, Default)]
pub struct Occurrences {
    first: Option<Example>,
    count: usize,
}

impl Occurrences {
    pub fn add(&mut self, line: u64, fields: &[Field]) {
        let text = || fields.iter().find(|field| !field.is_empty()).map(Field::text).unwrap_or_default().into();
        self.first.get_or_insert_with(|| Example { line, text: text() });
        self.count += 1;
    }

    pub fn extend(&mut self, others: &Self) {
        self.first = self.first.take().or_else(|| others.first.clone());
        self.count += others.count;
    }

    /// The rows as the subject of a sentence, as in `Line 3, starting "Source" (and 1 more line),`.
    pub fn describe(&self) -> Option<String> {
        let Example { line, text } = self.first.as_ref()?;
        Some(format!("Line {line}, starting {}{},", quoted(text), and_more(self.count - 1, "line")))
    }
}
