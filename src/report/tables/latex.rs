//! A table as LaTeX, in the style of booktabs.

use super::{Encoder, shown};
use crate::parts::evidence::{Entry, Paging, ResultTable};
use crate::problem::Problem;

/// A float cannot break across pages, so a table with more rows than this is a `longtable`.
const MAX_FLOAT_ROWS: usize = 40;

pub struct Latex<'t> {
    table: &'t ResultTable<'t>,
    name: &'t str,
    is_long: bool,
}

impl<'t> Latex<'t> {
    pub fn new(table: &'t ResultTable<'t>, name: &'t str, paging: Paging) -> Result<Self, Problem> {
        let rows = table.count()?.saturating_sub(paging.offset).min(paging.limit);
        Ok(Self { table, name, is_long: rows > MAX_FLOAT_ROWS })
    }
}

impl Encoder for Latex<'_> {
    fn begin(&mut self, out: &mut Vec<u8>) {
        let ResultTable { title, columns, .. } = self.table;
        let alignment: String = columns.iter().map(|column| if column.style.is_text() { 'l' } else { 'r' }).collect();
        let caption = format!("\\caption{{{}}}\\label{{tab:{}}}", escaped(title), self.name.replace('_', "-"));
        let head = format!("\\toprule\n{}\\midrule\n", line(columns.iter().map(|column| column.label.clone())));
        let opening = if self.is_long {
            format!(
                "% \\usepackage{{booktabs,longtable}}\n\\begin{{longtable}}{{{alignment}}}\n{caption} \\\\\n\
                 {head}\\endfirsthead\n{head}\\endhead\n"
            )
        } else {
            format!(
                "% \\usepackage{{booktabs}}\n\\begin{{table}}\n\\centering\n{caption}\n\\begin{{tabular}}{{{alignment}}}\n{head}"
            )
        };
        out.extend(opening.bytes());
    }

    fn row(&mut self, row: &[Entry], out: &mut Vec<u8>) {
        out.extend(line(shown(self.table, row)).bytes());
    }

    fn end(&mut self, _: usize, out: &mut Vec<u8>) {
        let ResultTable { overall, note, .. } = self.table;
        let overall = overall.as_ref().map(|row| format!("\\midrule\n{}", line(shown(self.table, row))));
        let note = (!note.is_empty()).then(|| format!("\\par\\smallskip{{\\footnotesize {}\\par}}\n", escaped(note)));
        let (inner, outer) = if self.is_long { ("longtable", "") } else { ("tabular", "\\end{table}\n") };
        let (overall, note) = (overall.unwrap_or_default(), note.unwrap_or_default());
        out.extend(format!("{overall}\\bottomrule\n\\end{{{inner}}}\n{note}{outer}").bytes());
    }
}

fn line(cells: impl Iterator<Item = String>) -> String {
    cells.map(|cell| escaped(&cell)).collect::<Vec<_>>().join(" & ") + " \\\\\n"
}

/// Text that LaTeX prints as it stands. The symbols of our own labels become commands, since pdfLaTeX has no glyphs for them.
fn escaped(text: &str) -> String {
    const COMMANDS: [(char, &str); 15] = [
        ('\\', "\\textbackslash{}"),
        ('~', "\\textasciitilde{}"),
        ('^', "\\textasciicircum{}"),
        ('<', "\\textless{}"),
        ('>', "\\textgreater{}"),
        ('|', "\\textbar{}"),
        // At the start of a row, these two would be read as options of the `\\` before it.
        ('[', "{[}"),
        ('*', "{*}"),
        ('−', "$-$"),
        ('α', "$\\alpha$"),
        ('β', "$\\beta$"),
        ('θ', "$\\theta$"),
        ('ρ', "$\\rho$"),
        ('σ', "$\\sigma$"),
        ('φ', "$\\varphi$"),
    ];
    let mut written = String::new();
    for letter in text.chars() {
        match COMMANDS.iter().find(|(special, _)| *special == letter) {
            Some((_, command)) => written.push_str(command),
            None if "&%$#_{}".contains(letter) => written.extend(['\\', letter]),
            None => written.push(if letter.is_control() { ' ' } else { letter }),
        }
    }
    written
}
