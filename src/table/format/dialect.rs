//! Reading delimited text. Each usual [`Dialect`] gets a [`Trial`] on the first rows, and the one
//! that finds the most numbers is taken.

use super::delimited::{Delimited, Dialect};
use super::mixed_separators::spaces_separate_too;
use super::text::Text;
use crate::problem::{Code, Problem};
use crate::table::description::FileFormat;
use crate::table::extent::Extent;
use crate::table::fill::Filled;
use crate::table::layout::{self, RawTable};
use crate::table::number::{self, Mark};
use crate::table::options::can_separate;
use crate::table::periods::YEARS;
use crate::table::reading::Reading;
use crate::table::record::{Field, Records};
use crate::table::sample::{Content, SAMPLE_ROWS};

/// In the order in which they win a tie.
const SEPARATORS: [u8; 4] = [b'\t', b';', b',', b'|'];

/// Rows with numbers that are enough to judge a dialect by.
const TRIAL_ROWS: usize = 24;

pub(super) fn read(text: Text, reading: &mut Reading) -> Result<Filled, Problem> {
    if memchr::memchr2(b'\n', b'\r', text.content.as_bytes()).is_none() {
        let detail = "The file is a single line. `curl -d` removes line ends: send the file with `--data-binary @FILE` \
                      or `-F file=@FILE`. Otherwise, give each unit a line of its own.";
        return Err(Problem::new(Code::FlattenedTable, detail));
    }
    let (declared, text) = match declared_separator(text.content) {
        Some(separator) => (Some(separator), text.skip_line()),
        None => (None, text),
    };
    let start = reading.options.header_row.filter(|&line| line > 0).or(reading.options.first_row).unwrap_or(1);
    let mut dialect = reading.separator.or(declared).map_or_else(|| detect(text, start), Dialect::of);
    if dialect == Dialect::Separator(b'\t')
        && reading.separator.or(declared).is_none()
        && spaces_separate_too(text, reading.options)?
    {
        dialect = Dialect::Whitespace;
        let message = "Both tabs and spaces were read as separators, since only then do all lines have the same cells.";
        reading.warn("mixed_separators", message.into());
    }
    let [separator, _] = dialect.separators();
    reading.read_as.separator = Some(char::from(separator).into());
    reading.read_as.format = match separator {
        b'\t' => FileFormat::Tsv,
        b' ' => FileFormat::Text,
        _ => FileFormat::Csv,
    };

    let source = |dialect| RawTable::of_rows(Delimited::new(text, dialect));
    if separator == b'\t' && source(dialect).extent(reading).is_ok_and(|extent| tabs_only_align(text, &extent)) {
        dialect = Dialect::TabRuns;
        let message = "Several tabs in a row were read as one, since only then do all lines have the same cells.";
        reading.warn("merged_tabs", message.into());
    }
    layout::read(source(dialect), reading)
}

/// Excel's `sep=;` line. Excel itself may save it again in quotes or with empty cells after it.
fn declared_separator(text: &str) -> Option<u8> {
    let (keyword, rest) = text.trim_start_matches('"').split_at_checked(4)?;
    rest.bytes().next().filter(|&byte| keyword.eq_ignore_ascii_case("sep=") && can_separate(byte))
}

fn detect(text: Text, start: u64) -> Dialect {
    // AMPL's cells are words, whether tabs or spaces line them up.
    if text.content.lines().take(TRIAL_ROWS).any(|line| line.trim_end().ends_with(":=")) {
        return Dialect::Whitespace;
    }
    let trials = SEPARATORS.map(|separator| Trial::run(text, Dialect::Separator(separator), start));
    let spaces = Trial::run(text, Dialect::Whitespace, start);
    let max_rows = trials.iter().map(|trial| trial.rows_with_numbers).fold(spaces.rows_with_numbers, usize::max);
    let rank = |trial: &&Trial| (trial.rows_with_numbers * 2 > max_rows, trial.number_bytes, trial.split_rows);
    let best = trials.iter().rev().max_by_key(rank).unwrap_or(&spaces);

    // Spaces find a number in `Bank 12` too, so they win only where the best separator plainly fails.
    let best_fails = best.rows_with_numbers * 2 <= max_rows || best.rows_with_lists * 2 > best.rows_with_numbers;
    if best_fails && spaces.number_bytes > best.number_bytes {
        Dialect::Whitespace
    } else if best.split_rows == 0 {
        Dialect::Separator(b',')
    } else {
        best.dialect
    }
}

/// What a dialect makes of the first rows that it splits.
struct Trial {
    dialect: Dialect,
    split_rows: usize,
    rows_with_numbers: usize,
    /// Rows with a cell such as `12 7`: numbers that spaces would have separated.
    rows_with_lists: usize,
    number_bytes: usize,
}

impl Trial {
    fn run(text: Text, dialect: Dialect, start: u64) -> Self {
        let mut trial = Self { dialect, split_rows: 0, rows_with_numbers: 0, rows_with_lists: 0, number_bytes: 0 };
        let (mut records, mut fields) = (Delimited::new(text, dialect), Vec::new());
        let mut rows = 0;
        while rows < 4 * SAMPLE_ROWS && trial.rows_with_numbers < TRIAL_ROWS {
            match records.next_row(&mut fields) {
                Ok(Some(line)) if line < start => {}
                Ok(Some(_)) => {
                    rows += 1;
                    trial.add(&fields);
                }
                Ok(None) => break,
                // The cells before the fault still count, so that the right dialect gets to report it.
                Err(_) => {
                    trial.add(&fields);
                    break;
                }
            }
        }
        trial
    }

    fn add(&mut self, fields: &[Field]) {
        if fields.len() < 2 {
            return;
        }
        let is_number = |text: &str| number::parse(text, Mark::Point).is_some();
        let (mut bytes, mut has_list) = (0, false);
        for field in fields {
            let text = field.text();
            match Content::of(field) {
                Content::Number => bytes += text.len(),
                Content::Word => has_list |= text.split_whitespace().all(is_number),
                Content::Empty | Content::Marker => {}
            }
        }
        // Spaces find the year in a title, which in a very short table could outvote the units.
        let is_year = |field: &Field| field.text().parse().is_ok_and(|year| YEARS.contains(&year));
        let is_title =
            self.dialect == Dialect::Whitespace && self.split_rows == 0 && bytes == 4 && fields.iter().any(is_year);
        let bytes = if is_title { 0 } else { bytes };
        self.split_rows += 1;
        self.rows_with_numbers += usize::from(bytes > 0);
        self.rows_with_lists += usize::from(has_list);
        self.number_bytes += bytes;
    }
}

/// Whether the rows end in different columns, yet have the same number of cells once empty ones are dropped.
fn tabs_only_align(text: Text, extent: &Extent) -> bool {
    let widths = |dialect| {
        let (mut records, mut fields, mut widths) = (Delimited::new(text, dialect), Vec::new(), Vec::new());
        while let (true, Ok(Some(line))) = (widths.len() < SAMPLE_ROWS, records.next_row(&mut fields)) {
            let in_table = Some(line) == extent.header_line || (extent.first_line..=extent.last_line).contains(&line);
            let last = fields.iter().rposition(|field| !field.is_empty());
            widths.extend(last.filter(|&last| in_table && last > 0).map(|last| (fields.len(), last)));
        }
        widths
    };
    let (counted, merged) = (widths(Dialect::Separator(b'\t')), widths(Dialect::TabRuns));
    // If all rows have the same number of tabs, the empty cells are real gaps.
    let differ = |part: fn(&(usize, usize)) -> usize| counted.iter().any(|row| part(row) != part(&counted[0]));
    differ(|row| row.0) && differ(|row| row.1) && merged.iter().all(|row| *row == merged[0])
}
