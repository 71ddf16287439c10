//! Files that mix tabs and spaces. Between tabs, `42 170` may be two numbers or one with a space for its thousands.
//!
//! The reading that gives every row the same number of cells is taken. If both do, the user must choose.

use super::delimited::{Delimited, Dialect};
use super::text::Text;
use crate::problem::{Code, Place, Problem};
use crate::table::number::{self, Mark};
use crate::table::occurrences::Example;
use crate::table::options::ReadOptions;
use crate::table::record::{Field, Records};
use crate::table::wording::quoted;

/// For a file that seems to be separated by tabs: whether spaces separate its cells too.
pub fn spaces_separate_too(text: Text, options: &ReadOptions) -> Result<bool, Problem> {
    if !has_spaces_between_numbers(text.content.as_bytes()) {
        return Ok(false);
    }
    let survey = Survey::of(text, options);
    let tabs_are_even = survey.by_tabs.is_even(1) || survey.by_tab_runs.is_even(1);
    let doubt = match (tabs_are_even, survey.by_whitespace.is_even(0)) {
        (false, true) => return Ok(true),
        (true, false) => None,
        (true, true) if survey.has_list => return Ok(true),
        (true, true) => survey.spaced_number.filter(|_| !survey.has_padded_group),
        // Such a number makes sense in a full row. If only short rows have one, it is probably their missing cell.
        (false, false) => {
            let is_short = survey.fullest_spaced_row < survey.by_tab_runs.widest;
            survey.spaced_number.filter(|_| is_short)
        }
    };
    let Some(Example { line, text }) = doubt else { return Ok(false) };
    let detail = format!(
        "{} on line {line} could be one number or several, since the file has both tabs and spaces between numbers. \
         Set `separator` to `tab` if the space separates thousands, or to `space` if it separates cells.",
        quoted(&text)
    );
    let place = Place { field: Some("separator".into()), line: Some(line), message: detail, ..Place::default() };
    Err(Problem::at(Code::AmbiguousNumber, place))
}

/// A quick test that spares almost every file the survey.
fn has_spaces_between_numbers(bytes: &[u8]) -> bool {
    let follows_digit = |&at: &usize| at > 0 && (bytes[at - 1].is_ascii_digit() || bytes[at - 1] == b'.');
    let next = |at: usize| bytes[at..].iter().find(|&&byte| byte != b' ');
    memchr::memchr_iter(b' ', bytes).filter(follows_digit).any(|at| matches!(next(at), Some(b'0'..=b'9' | b'-' | b'.')))
}

/// The numbers of cells in the header and the rows, as one dialect splits them.
#[derive(Default)]
struct Widths {
    header: Option<usize>,
    narrowest: Option<usize>,
    widest: usize,
}

impl Widths {
    fn add(&mut self, width: usize) {
        self.narrowest = Some(self.narrowest.map_or(width, |narrowest| narrowest.min(width)));
        self.widest = self.widest.max(width);
    }

    /// The header may be short by `slack` cells, as R writes it.
    fn is_even(&self, slack: usize) -> bool {
        self.narrowest == Some(self.widest)
            && self.header.is_none_or(|header| header <= self.widest && self.widest <= header + slack)
    }
}

#[derive(Default)]
struct Survey {
    by_tabs: Widths,
    by_tab_runs: Widths,
    by_whitespace: Widths,
    /// The first cell like `42 170`.
    spaced_number: Option<Example>,
    /// The most cells in a row that has one.
    fullest_spaced_row: usize,
    /// Whether one is like `1 050`. Nobody writes fifty as `050`.
    has_padded_group: bool,
    /// Whether a cell is like `42 17`, which cannot be one number.
    has_list: bool,
}

impl Survey {
    fn of(text: Text, options: &ReadOptions) -> Self {
        let mut survey = Self::default();
        let [mut by_tabs, mut by_whitespace] =
            [Dialect::Separator(b'\t'), Dialect::Whitespace].map(|dialect| Delimited::new(text, dialect));
        let (mut cells, mut pieces) = (Vec::new(), Vec::new());
        // A fault ends the survey. It is reported when the file is read.
        while let (Ok(Some(line)), Ok(Some(_))) = (by_tabs.next_row(&mut cells), by_whitespace.next_row(&mut pieces)) {
            let is_asked_for = (options.first_row.unwrap_or(0)..=options.last_row.unwrap_or(u64::MAX)).contains(&line);
            let numbers = pieces.iter().filter(|piece| is_number(&piece.text())).count();
            let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
            let has_values = numbers * 2 > pieces.len() || (filled > 1 && cells.iter().any(|it| is_number(&it.text())));
            let is_header = options.header_row.map_or(!has_values && filled > 1, |header| header == line);
            // Between runs of tabs, only an empty first cell counts.
            let widths = [cells.len(), filled + usize::from(cells[0].is_empty()), pieces.len()];
            let all = [&mut survey.by_tabs, &mut survey.by_tab_runs, &mut survey.by_whitespace];
            if is_header && all[0].narrowest.is_none() {
                all.into_iter().zip(widths).for_each(|(dialect, width)| dialect.header = Some(width));
            } else if has_values && is_asked_for && pieces.len() > 1 && options.header_row < Some(line) {
                all.into_iter().zip(widths).for_each(|(dialect, width)| dialect.add(width));
                cells.iter().for_each(|cell| survey.note_spaces(line, cell, widths[1]));
            }
        }
        survey
    }

    fn note_spaces(&mut self, line: u64, cell: &Field, row_width: usize) {
        let text = cell.text();
        let mut pieces = text.split(' ').filter(|piece| !piece.is_empty());
        if !text.contains(' ') || !pieces.clone().all(is_number) {
            return;
        }
        if is_number(&text) {
            self.spaced_number.get_or_insert_with(|| Example { line, text: text.to_string() });
            self.fullest_spaced_row = self.fullest_spaced_row.max(row_width);
            self.has_padded_group |= pieces.any(|piece| piece.starts_with('0'));
        } else {
            self.has_list = true;
        }
    }
}

fn is_number(text: &str) -> bool {
    number::parse(text, Mark::Point).is_some()
}
