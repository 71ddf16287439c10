//! Results for someone at a terminal: a short table, and what it comes to.

use unicode_width::UnicodeWidthStr;

use crate::problem::Problem;
use crate::report::FinishedJob;
use crate::report::findings::{self, Entry, Grid, Style};
use crate::wording::shortened;

/// With the findings below them, about one screen.
const MAX_TERMINAL_ROWS: usize = 20;
/// Where the terminal does not say, and the least that is assumed.
const USUAL_WIDTH: usize = 80;
const BETWEEN_COLUMNS: &str = "  ";

pub fn text(job: &FinishedJob) -> Result<String, Problem> {
    let width = terminal_size::terminal_size().map_or(0, |(width, _)| usize::from(width.0)).max(USUAL_WIDTH);
    let mut text = table(&findings::ranking(job, MAX_TERMINAL_ROWS)?, width);
    for finding in findings::findings(job, 2)? {
        text += &format!("\n{}\n", wrapped(&finding.answer, width));
    }
    Ok(text + "\nFor every unit and field, add `-o results.csv` or `--format csv`. For a report, `-o report.html`.\n")
}

/// Columns that do not fit are left out.
fn table(grid: &Grid, width: usize) -> String {
    let header = grid.columns.iter().map(|(label, _)| shortened(label)).collect();
    let cell = |(entry, (_, style)): (&Entry, &(String, Style))| shortened(&entry.shown(*style));
    let cells = |row: &Vec<Entry>| row.iter().zip(&grid.columns).map(cell).collect();
    let lines: Vec<Vec<String>> = [header].into_iter().chain(grid.rows.iter().map(cells)).collect();
    let (mut widths, mut used) = (Vec::new(), 0);
    for column in 0..grid.columns.len() {
        let widest = lines.iter().map(|line| line[column].width()).max().unwrap_or(0);
        if used + widest > width && column >= 2 {
            break;
        }
        used += widest + BETWEEN_COLUMNS.len();
        widths.push(widest);
    }

    let mut text = String::new();
    for (index, line) in lines.iter().enumerate() {
        text.extend(index.checked_sub(1).and_then(|row| grid.gap_before(row)).map(|gap| gap + "\n"));
        let padded = line.iter().zip(&widths).zip(&grid.columns).map(|((cell, width), (_, style))| {
            let room = " ".repeat(width - cell.width());
            if style.is_text() { format!("{cell}{room}") } else { room + cell }
        });
        text += padded.collect::<Vec<_>>().join(BETWEEN_COLUMNS).trim_end();
        text.push('\n');
    }
    text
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

    #[test]
    fn columns_line_up_and_no_name_steers_the_terminal() {
        let mut grid = Grid::new("", [("Unit", Style::Name), ("Efficiency", Style::Ratio), ("Too wide", Style::Name)]);
        let row = |name, score| vec![Entry::text(name), Entry::Number(score), Entry::Empty];
        (grid.rows, grid.omitted) = (vec![row("北京市", 1.0), row("a\u{1b}[2J", 0.25)], 3);
        assert_eq!(table(&grid, 20), "Unit    Efficiency\n北京市       1.000\n… 3 more …\na [2J        0.250\n");
        assert_eq!(wrapped("one two\u{1b}three", 8), "one two\nthree");
    }
}
