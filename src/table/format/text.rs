//! A file's text, with the line that it has reached.

use crate::table::record::count_line_ends;

/// A file's text from some line on.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub content: &'a str,
    pub first_line: u64,
}

impl Text<'_> {
    pub fn skip(self, bytes: usize) -> Self {
        let (skipped, content) = self.content.split_at(bytes);
        Self { content, first_line: self.first_line + count_line_ends(skipped.as_bytes()) }
    }

    /// Keeps the line end, which then reads as a blank line.
    pub fn skip_line(self) -> Self {
        self.skip(self.content.find(['\r', '\n']).unwrap_or(self.content.len()))
    }

    pub fn skip_whitespace(self) -> Self {
        self.skip(self.content.len() - self.content.trim_start().len())
    }

    /// GAMS and AMPL end a table with a semicolon, which separates nothing: the line before it has none.
    pub fn without_terminator(self) -> Self {
        let Some(content) = self.content.trim_end().strip_suffix(';') else { return self };
        let mut last_lines = content.trim_end().rsplit(['\r', '\n']).filter(|line| !line.is_empty()).take(2);
        if last_lines.any(|line| line.contains(';')) { self } else { Self { content, ..self } }
    }

    /// A table copied from a chat or a README comes between lines of backticks.
    pub fn without_code_fence(self) -> Self {
        if !self.content.trim_start().starts_with("```") {
            return self;
        }
        let inside = self.skip_whitespace().skip_line();
        Self { content: inside.content.trim_end().trim_end_matches('`'), ..inside }
    }
}
