//! A table as Markdown, with the pipes that GitHub and Pandoc read.

use super::{Encoder, shown};
use crate::parts::evidence::{Entry, ResultTable};

pub struct Markdown<'t>(pub &'t ResultTable<'t>);

impl Encoder for Markdown<'_> {
    fn begin(&mut self, out: &mut Vec<u8>) {
        let ResultTable { title, columns, .. } = self.0;
        let rule: String = columns.iter().map(|column| if column.style.is_text() { "---|" } else { "--:|" }).collect();
        let head = line(columns.iter().map(|column| column.label.clone()));
        out.extend(format!("**{}**\n\n{head}|{rule}\n", escaped(title)).bytes());
    }

    fn row(&mut self, row: &[Entry], out: &mut Vec<u8>) {
        out.extend(line(shown(self.0, row)).bytes());
    }

    fn end(&mut self, _: usize, out: &mut Vec<u8>) {
        let ResultTable { overall, note, .. } = self.0;
        overall.iter().for_each(|row| self.row(row, out));
        if !note.is_empty() {
            out.extend(format!("\n{}\n", escaped(note)).bytes());
        }
    }
}

fn line(cells: impl Iterator<Item = String>) -> String {
    format!("| {} |\n", cells.map(|cell| escaped(&cell)).collect::<Vec<_>>().join(" | "))
}

/// Text on one line, none of which is taken for markup or HTML.
fn escaped(text: &str) -> String {
    let mut written = String::new();
    for letter in text.chars() {
        written.extend("\\|*_`<>[]&~$".contains(letter).then_some('\\'));
        written.push(if letter.is_control() { ' ' } else { letter });
    }
    written
}
