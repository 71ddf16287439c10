//! Where the table lies in a file. [`Layout::detect`] studies a [`Sample`] of the first rows: it
//! finds the columns that hold numbers, and the header is the row that best names them.

use super::fill::{Occurrences, no_rows};
use super::headers::names_units;
use super::reading::Reading;
use super::record::{Alignment, Records};
use super::sample::{Content, Row, Sample, commonest};
use crate::problem::{Code, Problem};

pub struct Layout {
    pub header: Option<Vec<String>>,
    pub header_line: Option<u64>,
    pub first_line: u64,
    pub last_line: u64,
    /// The number of fields in the header, or else in most rows.
    pub width: usize,
    /// The same without empty headers at the end.
    pub named_width: usize,
    /// The number of fields in most rows.
    pub usual_width: usize,
    /// Whether a row with one text and nothing else may be a remark.
    pub has_notes: bool,
    skipped: Occurrences,
    header_has_numbers: bool,
    has_row_names: bool,
}

impl Layout {
    /// The layout of records that name their own fields.
    pub fn named(header: Vec<String>, reading: &Reading) -> Self {
        let width = header.len();
        Self { header: Some(header), ..Self::bare(width, reading) }
    }

    fn bare(width: usize, reading: &Reading) -> Self {
        Self {
            header: None,
            header_line: None,
            first_line: reading.options.first_row.unwrap_or(1),
            last_line: reading.options.last_row.unwrap_or(u64::MAX),
            width,
            named_width: width,
            usual_width: width,
            has_notes: false,
            skipped: Occurrences::default(),
            header_has_numbers: false,
            has_row_names: false,
        }
    }

    pub fn detect<'a>(records: impl Records<'a>, reading: &Reading) -> Result<Self, Problem> {
        let options = reading.options;
        let alignment = records.alignment();
        let sample = Sample::take(records, options)?;
        let header = match options.header_row {
            Some(0) => None,
            Some(line) => Some(sample.rows.iter().find(|row| row.line == line).ok_or_else(|| blank_header(line))?),
            None => find_header(&sample, alignment, options.first_row)?,
        };
        let header_line = header.map_or(0, |row| row.line);
        let is_unit = |row: &&Row| match (options.first_row, header) {
            (Some(first), _) => row.line >= first,
            // Below the header may come units of measure or a rule, which have words where numbers belong.
            (None, Some(_)) => row.line > header_line && !sample.is_caption(row),
            (None, None) => options.header_row == Some(0) || sample.is_headerless_unit(row, alignment),
        };
        let first_line = sample.rows.iter().find(is_unit).ok_or_else(no_rows)?.line;
        let units = || sample.rows.iter().filter(|row| row.line >= first_line && row.filled > 1);
        let usual_width = commonest(units().map(|row| row.fields.len())).unwrap_or(1);

        let mut layout = Self { first_line, has_notes: sample.usual_filled > 1, ..Self::bare(usual_width, reading) };
        let asked_to_skip_until = options.first_row.or(options.header_row).unwrap_or(0);
        for row in &sample.rows {
            if (asked_to_skip_until..first_line).contains(&row.line) && row.line != header_line {
                layout.skipped.add(row.line, &row.fields);
            }
        }
        if let Some(row) = header {
            let mut names: Vec<String> = row.fields.iter().map(|field| field.text().into()).collect();
            if alignment == Alignment::Exact && names.len() == usual_width + 1 && names[0] == "#" {
                names.remove(0);
            }
            // R writes no header for its row names. With commas, one cell too many is more often an unquoted comma.
            layout.has_row_names = alignment != Alignment::Addressed
                && reading.read_as.separator.as_deref() != Some(",")
                && names.len() + 1 == usual_width
                && !(names[0].is_empty() || names_units(&names[0]))
                && sample.starts_with_row_names(first_line, usual_width);
            if layout.has_row_names {
                names.insert(0, String::new());
            }
            layout.width = names.len();
            layout.named_width = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
            layout.header_has_numbers = row.contents.contains(&Content::Number);
            (layout.header, layout.header_line) = (Some(names), Some(row.line));
        }
        Ok(layout)
    }

    /// Notes what was detected, once this layout is known to be the one in use.
    pub fn report(&self, reading: &mut Reading) {
        reading.read_as.header_row = Some(self.header_line.unwrap_or(0));
        if let Some(lines) = self.skipped.describe() {
            let advice = "If it is the header or a unit, set `header_row` or `first_row`.";
            reading.warn("skipped_rows", format!("{lines} was left out as a title or caption. {advice}"));
        }
        match (reading.options.header_row, self.header_line) {
            (None, None) => {
                let message = format!(
                    "Line {} was read as a unit, and the columns named c1, c2 and so on. If it is the header, set \
                     `header_row`.",
                    self.first_line
                );
                reading.warn("no_header", message);
            }
            (None, Some(line)) if self.header_has_numbers => {
                let message = format!(
                    "Line {line} was read as the header although it has numbers. If it is a unit, set `header_row` to 0."
                );
                reading.warn("numeric_header", message);
            }
            _ => {}
        }
        if self.has_row_names {
            let message =
                "The header has one cell fewer than the rows, so it was matched to all columns but the first.";
            reading.warn("row_names", message.into());
        }
    }
}

fn find_header<'s, 'a>(
    sample: &'s Sample<'a>,
    alignment: Alignment,
    first_row: Option<u64>,
) -> Result<Option<&'s Row<'a>>, Problem> {
    let data_begins = first_row.or_else(|| sample.first_full_unit());
    let Some(data_begins) = data_begins else { return Ok(sample.rows.first()) };
    let above = || sample.rows.iter().filter(|row| row.line < data_begins && sample.could_be_header(row, alignment));
    // Of equals, the first names the columns and the second gives units, unless a gap shows the first to be a title.
    let best = above().reduce(|best, next| {
        let rank = |row: &Row| (!sample.has_values(row), row.distinct());
        if rank(next) > rank(best) || (rank(next) == rank(best) && next.line > best.line + 1) { next } else { best }
    });
    let Some(best) = best else { return Ok(sample.header_below_preamble().filter(|_| first_row.is_none())) };

    let is_rival = |row: &&Row| row.line.abs_diff(best.line) == 1 && sample.count(row, Content::Word) > 1;
    if !sample.names_every_column(best) && above().any(|row| is_rival(&row)) {
        let tiers = sample.rows.iter().filter(|row| row.line < data_begins && row.filled > 1 && sample.is_caption(row));
        let (top, bottom) =
            tiers.fold((best.line, best.line), |(top, end), row| (top.min(row.line), end.max(row.line)));
        let detail = format!(
            "The header spreads over lines {top} to {bottom}, and none of them names every column. Set `header_row` \
             to the line to use, or to 0 to name columns by position, and `first_row` to the line of the first unit."
        );
        return Err(Problem::field(Code::AmbiguousHeader, "header_row", detail));
    }
    Ok(Some(best))
}

fn blank_header(line: u64) -> Problem {
    let detail = format!("`header_row` is {line}, but no row begins on that line. Lines count from 1, blank ones too.");
    Problem::field(Code::InvalidValue, "header_row", detail)
}
