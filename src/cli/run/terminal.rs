//! Results for someone at a terminal: a short table, and what it comes to.

use unicode_width::UnicodeWidthStr;

use crate::parts::evidence::{Entry, Excerpt, FinishedJob, ResultTable};
use crate::parts::overview::RANKING;
use crate::problem::Problem;
use crate::report::tables::{self, TableOptions};
use crate::report::{self, about};
use crate::wording::shortened;

/// With the findings below them, about one screen.
const MAX_TERMINAL_ROWS: usize = 20;
const MAX_ASKED_ROWS: usize = 200;
/// Where the terminal does not say, and the least that is assumed.
const USUAL_WIDTH: usize = 80;
const BETWEEN_COLUMNS: &str = "  ";

pub fn text(job: &FinishedJob) -> Result<String, Problem> {
    let ranking = tables::make(job, RANKING, &TableOptions::default())?.excerpt(MAX_TERMINAL_ROWS)?;
    let further = "For every unit and field, add `-o results.csv` or `--format csv`. For a report, `-o report.html`.";
    Ok(format!("{}\n{}\n{}\n", table(&ranking, width()), findings(job)?, wrapped(further, width())))
}

/// What was analysed, and then a paragraph for each finding.
pub fn findings(job: &FinishedJob) -> Result<String, Problem> {
    let found = report::findings::findings(job)?.findings.into_iter().map(|finding| finding.text);
    let paragraphs: Vec<_> =
        [about::subject(job)].into_iter().chain(found).map(|text| wrapped(&text, width()) + "\n").collect();
    Ok(paragraphs.join("\n"))
}

/// A table that was asked for by name.
pub fn one_table(whole: &ResultTable) -> Result<String, Problem> {
    let excerpt = whole.excerpt(MAX_ASKED_ROWS)?;
    let further = if excerpt.omitted > 0 { "For every row, add `--format csv`." } else { "" };
    let notes = [&excerpt.note, further].into_iter().filter(|note| !note.is_empty());
    let notes: String = notes.map(|note| format!("\n{}\n", wrapped(note, width()))).collect();
    Ok(format!("{}\n\n{}{notes}", wrapped(&excerpt.title, width()), table(&excerpt, width())))
}

fn width() -> usize {
    terminal_size::terminal_size().map_or(0, |(width, _)| usize::from(width.0)).max(USUAL_WIDTH)
}

/// Columns that do not fit go on in further blocks.
fn table(excerpt: &Excerpt, width: usize) -> String {
    let header = excerpt.columns.iter().map(|column| shortened(&column.label)).collect();
    let cells = |row: &Vec<Entry>| {
        row.iter().zip(&excerpt.columns).map(|(it, column)| shortened(&it.shown(column.style))).collect()
    };
    let lines: Vec<Vec<String>> =
        [header].into_iter().chain(excerpt.rows.iter().chain(&excerpt.overall).map(cells)).collect();
    let widest = |column: usize| lines.iter().map(|line| line[column].width()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..excerpt.columns.len()).map(widest).collect();

    let block = |columns: Vec<usize>| {
        let mut text = String::new();
        for (index, line) in lines.iter().enumerate() {
            text.extend(index.checked_sub(1).and_then(|row| excerpt.gap_before(row)).map(|gap| gap + "\n"));
            let padded = columns.iter().map(|&column| {
                let (cell, room) = (&line[column], " ".repeat(widths[column] - line[column].width()));
                if excerpt.columns[column].style.is_text() { format!("{cell}{room}") } else { room + cell }
            });
            text += padded.collect::<Vec<_>>().join(BETWEEN_COLUMNS).trim_end();
            text.push('\n');
        }
        text
    };
    let gap = BETWEEN_COLUMNS.len();
    excerpt.blocks(width + gap, |column| widths[column] + gap).into_iter().map(block).collect::<Vec<_>>().join("\n")
}

/// Control characters go too, since a name in a file must not steer the terminal.
fn wrapped(text: &str, width: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(|letter: char| letter == ' ' || letter.is_control()) {
        match lines.last_mut() {
            Some(line) if line.width() + 1 + word.width() <= width => line.extend([" ", word]),
            _ => lines.push(word.into()),
        }
    }
    lines.join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parts::evidence::Header;
    use crate::wording::numbers::Style;

    #[test]
    fn columns_line_up_none_is_dropped_and_no_name_steers_the_terminal() {
        let columns = [("Unit", Style::Name), ("Efficiency", Style::Ratio), ("Too wide", Style::Name)];
        let row = |name, score| vec![Entry::text(name), Entry::Number(score), Entry::text("x")];
        let excerpt = Excerpt {
            columns: columns.map(|(label, style)| Header::new(label, label, style)).into(),
            key_columns: 1,
            rows: vec![row("北京市", 1.0), row("a\u{1b}[2J", 0.25)],
            omitted: 3,
            ..Excerpt::default()
        };
        let first = "Unit    Efficiency\n北京市       1.000\n… 3 more …\na [2J        0.250\n";
        let second = "Unit    Too wide\n北京市  x\n… 3 more …\na [2J   x\n";
        assert_eq!(table(&excerpt, 20), format!("{first}\n{second}"));
        assert_eq!(wrapped("one two\u{1b}three", 8), "one two\nthree");
    }
}
