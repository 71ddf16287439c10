//! Where the table lies in a file. [`Extent::detect`] studies a [`Sample`] of the first rows: it
//! finds the columns that hold numbers, and the header is the row that best names them.

use super::band::{self, is_band};
use super::description::FileLayout;
use super::marks::{Role, heading, names_units};
use super::occurrences::Occurrences;
use super::options::ReadOptions;
use super::reading::Reading;
use super::record::{Alignment, Records, no_rows};
use super::sample::{BAND_LINES, Content, Row, Sample, commonest};
use crate::problem::{Code, Problem};

#[derive(Clone)]
pub struct Extent {
    pub header: Option<Vec<String>>,
    pub header_line: Option<u64>,
    /// The role that a band beside the header gives to each column. Empty if there is no band.
    pub band: Vec<Option<Role>>,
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
    /// The titles and captions above the first unit.
    pub skipped: Occurrences,
    has_only_numbers: bool,
    header_has_numbers: bool,
    has_row_names: bool,
}

impl Extent {
    /// All the records, under a header that is known already.
    pub fn under(header: Option<Vec<String>>, width: usize) -> Self {
        Self {
            header,
            header_line: None,
            band: Vec::new(),
            first_line: 0,
            last_line: u64::MAX,
            width,
            named_width: width,
            usual_width: width,
            has_notes: false,
            skipped: Occurrences::default(),
            has_only_numbers: false,
            header_has_numbers: false,
            has_row_names: false,
        }
    }

    /// The same between the user's `first_row` and `last_row`.
    pub fn within(self, options: &ReadOptions) -> Self {
        Self { first_line: options.first_row.unwrap_or(1), last_line: options.last_row.unwrap_or(u64::MAX), ..self }
    }

    /// `separator` is the one between the cells of a text file.
    pub fn detect<'a>(
        records: impl Records<'a>,
        options: &ReadOptions,
        separator: Option<&str>,
    ) -> Result<Self, Problem> {
        let alignment = records.alignment();
        Self::of_sample(&Sample::take(records, options)?, alignment, options, separator)
    }

    pub fn of_sample(
        sample: &Sample,
        alignment: Alignment,
        options: &ReadOptions,
        separator: Option<&str>,
    ) -> Result<Self, Problem> {
        let header = match options.header_row {
            Some(0) => None,
            Some(line) => Some(sample.rows.iter().find(|row| row.line == line).ok_or_else(|| blank_header(line))?),
            None => find_header(sample, alignment, options.first_row)?,
        };
        let header_line = header.map_or(0, |row| row.line);
        let is_unit = |row: &&Row| match (options.first_row, header) {
            (Some(first), _) => row.line >= first,
            // A ledger has one column of values, in which one word does not make a caption of a full row.
            (None, Some(_)) if options.layout == Some(FileLayout::Long) && row.filled >= sample.usual_filled => {
                row.line > header_line
            }
            // Below the header may come units of measure or a rule, which have words where numbers belong.
            (None, Some(_)) => row.line > header_line && !sample.is_caption(row),
            (None, None) => options.header_row == Some(0) || sample.is_headerless_unit(row, alignment),
        };
        let first_line = sample.rows.iter().find(is_unit).ok_or_else(no_rows)?.line;
        let units = || sample.rows.iter().filter(|row| row.line >= first_line && row.filled > 1);
        let usual_width = commonest(units().map(|row| row.fields.len())).unwrap_or(1);

        let bare = Self::under(None, usual_width).within(options);
        let has_only_numbers = units().all(|row| !row.contents.contains(&Content::Word));
        let mut extent = Self { first_line, has_notes: sample.usual_filled > 1, has_only_numbers, ..bare };
        let mut band_lines = Vec::new();
        if let Some(row) = header {
            extent.take_header(row, sample, alignment, separator);
            let is_near = |other: &&Row| other.line < first_line && other.line + BAND_LINES >= header_line;
            // Over a row of numbers, such as the counts of inputs and outputs, the words are that row's headers.
            let heads_numbers = |band: &Row| {
                let below = |other: &&Row| other.line > band.line && other.line < header_line;
                sample.rows.iter().filter(below).any(|other| {
                    other.filled > 1 && !other.contents.contains(&Content::Word) && !other.has_only_years()
                })
            };
            let others =
                sample.rows.iter().filter(|other| other.line != header_line && !heads_numbers(other)).filter(is_near);
            for band in others {
                // Where spaces separate cells, only a full row shows which column each heading stands over.
                let is_aligned = alignment != Alignment::Exact || band.fields.len() == extent.width;
                if is_aligned && is_band(band) && extent.take_band(band, sample) {
                    band_lines.push(band.line);
                }
            }
        }
        let asked_to_skip_until = options.first_row.or(options.header_row).unwrap_or(0);
        for row in sample.rows.iter().filter(|row| (asked_to_skip_until..first_line).contains(&row.line)) {
            if row.line != header_line && !band_lines.contains(&row.line) {
                extent.skipped.add(row.line, &row.fields);
            }
        }
        Ok(extent)
    }

    fn take_header(&mut self, row: &Row, sample: &Sample, alignment: Alignment, separator: Option<&str>) {
        let mut names: Vec<String> = row.fields.iter().map(|field| field.text().into()).collect();
        // NumPy writes the header as a comment.
        if alignment == Alignment::Exact && names.len() == self.usual_width + 1 && names[0] == "#" {
            names.remove(0);
        }
        // R writes no header for its row names. With commas, one cell too many is more often an unquoted comma.
        self.has_row_names = alignment != Alignment::Addressed
            && separator != Some(",")
            && names.len() + 1 == self.usual_width
            && !(names[0].is_empty() || names_units(&names[0]))
            && sample.starts_with_row_names(self.first_line, self.usual_width);
        if self.has_row_names {
            names.insert(0, String::new());
        }
        self.header_has_numbers = row.contents.contains(&Content::Number);
        self.header_line = Some(row.line);
        self.set_header(names);
    }

    pub fn set_header(&mut self, names: Vec<String>) {
        self.width = names.len();
        self.named_width = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        self.header = Some(names);
    }

    /// Takes the roles from a band, over those of an earlier one. Fails if it is unclear which columns they are for.
    fn take_band(&mut self, band: &Row, sample: &Sample) -> bool {
        let mut names = self.header.clone().unwrap_or_default();
        // A header such as "DMU" is often merged over both rows, and then its text is in the band's.
        for (name, field) in names.iter_mut().zip(&band.fields) {
            if name.is_empty() && heading(&field.text()).is_none() {
                *name = field.text().into();
            }
        }
        let Some(roles) = band::roles(band, &names, sample) else { return false };
        self.band.resize(roles.len(), None);
        self.band.iter_mut().zip(roles).for_each(|(earlier, role)| *earlier = role.or(*earlier));
        self.set_header(names);
        true
    }

    /// Notes the header's line, and the rows above the first unit that were left out.
    pub fn report_skipped(&self, reading: &mut Reading) {
        reading.read_as.header_row = Some(self.header_line.unwrap_or(0));
        if let Some(lines) = self.skipped.describe() {
            let advice = "If it is the header or a unit, set `header_row` or `first_row`.";
            reading.warn("skipped_rows", format!("{lines} was left out as a title or caption. {advice}"));
        }
    }

    /// Notes all that was detected, once this extent is known to be the one in use.
    pub fn report(&self, reading: &mut Reading) {
        self.report_skipped(reading);
        match (reading.options.header_row, self.header_line) {
            (None, None) => {
                let may_be_stacked = self.has_only_numbers && reading.options.layout.is_none();
                let advice = " If the rows are a DEAP panel, set `layout: stacked` and `periods`.";
                let advice = if may_be_stacked { advice } else { "" };
                let message = format!(
                    "Line {} was read as a unit, and the columns named c1, c2 and so on. If it is the header, set \
                     `header_row`.{advice}",
                    self.first_line
                );
                reading.warn("no_header", message);
            }
            (None, Some(line)) if self.header_has_numbers => {
                let message = format!(
                    "Line {line} was read as the header although it has numbers. If it is a unit, set `header_row` \
                     to 0."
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
    let candidates =
        || sample.rows.iter().filter(|row| row.line < data_begins && sample.could_be_header(row, alignment));
    // A band of roles is the header only if it names each column, or if no other row could be.
    let is_only_a_band = |row: &Row| !sample.names_every_column(row) && is_band(row);
    let has_others = candidates().any(|row| !is_only_a_band(row));
    let above = || candidates().filter(|row| !(has_others && is_only_a_band(row)));
    // The row with the most names wins. Of two with as many, the upper is the header and the lower has units of
    // measure, unless a blank line between them shows the upper to be a title.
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
