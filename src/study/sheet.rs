//! A small table of text, written as CSV and as Markdown.

use crate::report::csv_line;

pub struct Sheet {
    /// Of its files, without an extension.
    pub name: String,
    pub title: String,
    pub headers: Vec<String>,
    /// How many columns, from the first, hold names. The others hold numbers.
    pub labels: usize,
    pub rows: Vec<Vec<String>>,
}

impl Sheet {
    pub fn csv(&self) -> Vec<u8> {
        [&self.headers].into_iter().chain(&self.rows).flat_map(csv_line).collect()
    }

    /// Padded, so that it reads well in a terminal too.
    pub fn markdown(&self) -> String {
        let lines = [&self.headers].into_iter().chain(&self.rows);
        let mut lines: Vec<Vec<String>> = lines.map(|cells| cells.iter().map(|cell| escaped(cell)).collect()).collect();
        let widest = |column: usize| lines.iter().map(|cells| cells[column].chars().count()).fold(3, usize::max);
        let widths: Vec<usize> = (0..self.headers.len()).map(widest).collect();
        let rule =
            |(column, &width): (usize, &usize)| "-".repeat(width - 1) + if column < self.labels { "-" } else { ":" };
        lines.insert(1, widths.iter().enumerate().map(rule).collect());
        let padded = |(column, (cell, &width)): (usize, (&String, &usize))| {
            if column < self.labels { format!("| {cell:<width$} ") } else { format!("| {cell:>width$} ") }
        };
        lines
            .iter()
            .map(|cells| cells.iter().zip(&widths).enumerate().map(padded).collect::<String>() + "|\n")
            .collect()
    }
}

/// A file's name stays text.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if "\\|`*_[]<>&~$".contains(character) {
            escaped.push('\\');
        }
        escaped.push(if character.is_control() { ' ' } else { character });
    }
    escaped
}
