//! The first rows of a file, for [`extent`](super::extent) to study. A [`Sample`] knows the
//! [`Content`] of each cell of each [`Row`], and which columns mostly hold numbers.

use std::collections::{BTreeMap, HashSet};

use super::marks::names_units;
use super::number::{self, Clue, Mark, PERCENT};
use super::options::ReadOptions;
use super::periods::YEARS;
use super::record::{Alignment, Field, Records};
use crate::problem::Problem;

/// How many rows with numbers are enough to judge a table by.
pub const SAMPLE_ROWS: usize = 100;

/// How far to look for the table below a long preamble.
const MAX_ROWS: usize = 500;

/// How far above the header a band of roles or periods may stand.
pub const BAND_LINES: u64 = 3;

/// How far to look for a header below rows with numbers.
const MAX_PREAMBLE_ROWS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    Empty,
    /// `NA` and the like.
    Marker,
    Number,
    Word,
}

impl Content {
    pub fn of(field: &Field) -> Self {
        match field {
            Field::Number(_) => Self::Number,
            Field::Text(text) if text.is_empty() => Self::Empty,
            Field::Text(text) if means_thousands(text) => Self::Word,
            Field::Text(text) if number::parse(text, Mark::Point).is_some() => Self::Number,
            Field::Text(text) if number::means_missing(text) => Self::Marker,
            Field::Text(_) => Self::Word,
        }
    }
}

/// A unit of measure such as `$000` or `(000)`, which would otherwise pass for zero.
fn means_thousands(text: &str) -> bool {
    text != "000" && text.trim_matches(|c: char| !c.is_ascii_digit() && c != '.' && c != ',') == "000"
}

pub struct Row<'a> {
    pub line: u64,
    pub fields: Vec<Field<'a>>,
    pub contents: Vec<Content>,
    /// How many cells are not empty.
    pub filled: usize,
}

impl<'a> Row<'a> {
    pub fn new(line: u64, fields: Vec<Field<'a>>) -> Self {
        let contents = fields.iter().map(Content::of).collect();
        let filled = fields.iter().filter(|field| !field.is_empty()).count();
        Self { line, fields, contents, filled }
    }

    /// How many different texts the row has.
    pub fn distinct(&self) -> usize {
        self.fields.iter().filter(|field| !field.is_empty()).map(Field::text).collect::<HashSet<_>>().len()
    }

    fn has_numbers(&self) -> bool {
        self.contents.contains(&Content::Number)
    }

    /// The row's numbers, if they are all whole.
    fn integers(&self) -> Option<Vec<u32>> {
        let numbers = self.fields.iter().zip(&self.contents).filter(|(_, content)| **content == Content::Number);
        numbers.map(|(field, _)| field.text().parse().ok()).collect()
    }

    pub fn has_only_years(&self) -> bool {
        self.integers().is_some_and(|numbers| numbers.iter().all(|year| YEARS.contains(year)))
    }
}

pub struct Sample<'a> {
    pub rows: Vec<Row<'a>>,
    /// How many cells most rows with numbers fill.
    pub usual_filled: usize,
    /// The columns in which most cells are numbers.
    pub number_columns: Vec<usize>,
}

impl<'a> Sample<'a> {
    /// Takes the rows around the place where `options` say that the table begins.
    pub fn take(mut records: impl Records<'a>, options: &ReadOptions) -> Result<Self, Problem> {
        let start = options.first_row.unwrap_or(options.header_row.unwrap_or(0).saturating_add(1));
        let mut rows = Vec::new();
        let (mut fields, mut with_numbers) = (Vec::new(), 0);
        while with_numbers < SAMPLE_ROWS && rows.len() < MAX_ROWS {
            let line = records.next_row(&mut fields)?;
            let Some(line) = line.filter(|&line| options.last_row.is_none_or(|last| line <= last)) else { break };
            if line < start && options.header_row.is_some_and(|header| line > header || header - line > BAND_LINES) {
                continue;
            }
            // Far above `first_row`, keep the first and the latest rows: the header is among one or the other.
            if line < start && rows.len() == SAMPLE_ROWS {
                rows.remove(SAMPLE_ROWS / 2);
            }
            let row = Row::new(line, fields.clone());
            with_numbers += usize::from(line >= start && row.has_numbers());
            rows.push(row);
        }

        let body: Vec<&Row> = rows.iter().filter(|row| row.line >= start && row.has_numbers()).collect();
        let holds_numbers = |&column: &usize| {
            let count = |content| body.iter().filter(|row| row.contents.get(column) == Some(&content)).count();
            count(Content::Number) >= count(Content::Word).max(1)
        };
        let width = body.iter().map(|row| row.fields.len()).max().unwrap_or(0);
        let number_columns = (0..width).filter(holds_numbers).collect();
        let usual_filled = commonest(body.iter().map(|row| row.filled)).unwrap_or(0);
        Ok(Self { rows, usual_filled, number_columns })
    }

    /// How many of a row's cells in the number columns have this content.
    pub fn count(&self, row: &Row, content: Content) -> usize {
        self.number_columns.iter().filter(|&&column| row.contents.get(column) == Some(&content)).count()
    }

    /// Whether a row has numbers that are measurements and not names of columns.
    pub fn has_values(&self, row: &Row) -> bool {
        self.count(row, Content::Number) > 0 && !self.names_with_numbers(row)
    }

    /// Headers such as `branch,2019,2020` or, from pandas, `0,1,2`.
    fn names_with_numbers(&self, row: &Row) -> bool {
        let others = || self.rows.iter().filter(|other| other.line > row.line && other.has_numbers());
        if others().next().is_none() {
            return false;
        }
        let first = row.fields[0].text();
        let headed_like_names = names_units(&first) && others().all(|other| !names_units(&other.fields[0].text()));
        let numbers = row.integers().unwrap_or_default();
        let counts_columns = numbers.len() > 2 && numbers.iter().copied().eq(0..numbers.len() as u32);
        let all_whole = || others().all(|other| other.integers().is_some());
        let are_years = row.has_only_years()
            && !others().any(Row::has_only_years)
            && (self.count(row, Content::Word) > 0 || (numbers.len() > 1 && numbers.is_sorted_by(|a, b| a < b)));
        headed_like_names || are_years || (counts_columns && (first.is_empty() || !all_whole()))
    }

    /// The line of the first row that is beyond doubt a unit.
    pub fn first_full_unit(&self) -> Option<u64> {
        let is_unit = |row: &&Row| {
            row.filled >= self.usual_filled
                && self.count(row, Content::Number) > self.count(row, Content::Word)
                && self.has_values(row)
        };
        self.rows
            .iter()
            .find(is_unit)
            .or_else(|| self.rows.iter().rfind(|row| self.has_values(row)))
            .map(|row| row.line)
    }

    /// Whether a row is wide enough to name the columns, and has names where the units have numbers.
    pub fn could_be_header(&self, row: &Row, alignment: Alignment) -> bool {
        let (words, numbers) = (self.count(row, Content::Word), self.count(row, Content::Number));
        // A lone text is a title, unless it stands above the only column after the first.
        let lone_name = self.usual_filled == 1 || (self.usual_filled == 2 && row.fields[0].is_empty());
        let fits = match alignment {
            Alignment::Exact => row.fields.len().abs_diff(self.usual_filled) <= 1,
            _ => row.filled * 2 > self.usual_filled || words * 2 >= self.number_columns.len(),
        };
        let names = words >= numbers.max(1) || (numbers > 0 && !self.has_values(row));
        // A short row of words may reach no number column, and is still no title if it opens like a header.
        (row.filled > 1 || lone_name) && ((fits && names) || (numbers == 0 && names_units(&row.fields[0].text())))
    }

    /// A header below a few rows that only look like units, such as `Exported,2024,12`.
    pub fn header_below_preamble(&self) -> Option<&Row<'a>> {
        let wanted = self.number_columns.len().max(2);
        let is_header = |row: &&Row| self.count(row, Content::Word) == wanted && row.distinct() == row.filled;
        self.rows.iter().take(self.rows.len().div_ceil(2).min(MAX_PREAMBLE_ROWS)).find(is_header)
    }

    /// Whether a row below the header is a caption, such as units of measure: it has words where the units have
    /// numbers, or neither a name nor a value.
    pub fn is_caption(&self, row: &Row) -> bool {
        let has_names = self.usual_filled > self.number_columns.len();
        let is_nameless = has_names && !row.contents.contains(&Content::Word) && !row.has_numbers();
        let scales = self.number_columns.iter().filter(|&&column| self.states_scale(row, column)).count();
        let is_wordy = self.count(row, Content::Word) + scales > 0 && self.count(row, Content::Number) == scales;
        is_nameless || (is_wordy && !self.has_quantities(row))
    }

    /// Whether a cell is a unit of measure such as `1000 EUR`, above numbers that have no such sign.
    fn states_scale(&self, row: &Row, column: usize) -> bool {
        let amount = |row: &Row, mark| {
            number::parse(&row.fields.get(column)?.text(), mark)
                .filter(|it| it.unit.is_some_and(|unit| unit != PERCENT))
        };
        let is_a_thousand =
            |mark| amount(row, mark).is_some_and(|it| it.value == 1000.0 && !matches!(it.clue, Clue::Proves(_)));
        [Mark::Point, Mark::Comma].into_iter().any(is_a_thousand)
            && self.rows.iter().filter(|other| other.line > row.line).all(|other| amount(other, Mark::Point).is_none())
    }

    /// Whether a named row has values such as `12 km` or `<5`. `1000 t` may be a unit of measure.
    fn has_quantities(&self, row: &Row) -> bool {
        let is_quantity = |field: &Field| {
            let text = field.text();
            let rest = text.trim_start_matches(['<', '>', '~', '≤', '≥', ' ']);
            let digits: String = rest
                .chars()
                .take_while(|c| c.is_ascii_digit() || matches!(c, '.' | ','))
                .filter(char::is_ascii_digit)
                .collect();
            !digits.is_empty() && (rest.len() < text.len() || !matches!(digits.trim_end_matches('0'), "" | "1"))
        };
        let is_named = !row.fields[0].is_empty() && !names_units(&row.fields[0].text());
        let cells = self.number_columns.iter().filter_map(|&column| row.fields.get(column));
        is_named && 2 * cells.filter(|field| is_quantity(field)).count() > self.number_columns.len()
    }

    /// Whether a row is a unit and not a title, in a file that has no header to tell them apart.
    pub fn is_headerless_unit(&self, row: &Row, alignment: Alignment) -> bool {
        let (words, numbers) = (self.count(row, Content::Word), self.count(row, Content::Number));
        match alignment {
            Alignment::Exact if row.fields.len() != self.usual_filled => numbers > words,
            _ => numbers + self.count(row, Content::Marker) > 0,
        }
    }

    /// Whether a row gives every number column but the first a name of its own.
    pub fn names_every_column(&self, row: &Row) -> bool {
        let mut seen = HashSet::new();
        let mut names = self.number_columns.iter().filter(|&&column| column > 0).map(|&column| row.fields.get(column));
        names.all(|name| name.is_some_and(|name| !name.is_empty() && seen.insert(name.text())))
    }

    /// Whether all units have `width` cells, of which the first is a name or a row number of their own.
    pub fn starts_with_row_names(&self, first_line: u64, width: usize) -> bool {
        let mut seen = HashSet::new();
        let mut units = self.rows.iter().filter(|row| row.line >= first_line);
        let could_name = |row: &Row| row.contents[0] == Content::Word || row.fields[0].text().parse::<u64>().is_ok();
        // An empty column could as well be the one that has no header.
        let is_used =
            |column| units.clone().any(|row| row.contents.get(column).is_some_and(|it| *it != Content::Empty));
        (0..width).all(is_used)
            && units.all(|row| row.fields.len() == width && could_name(row) && seen.insert(row.fields[0].text()))
    }
}

/// The most frequent value; of several, the greatest.
pub fn commonest(values: impl Iterator<Item = usize>) -> Option<usize> {
    let mut counts = BTreeMap::<usize, usize>::new();
    values.for_each(|value| *counts.entry(value).or_default() += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(value, _)| value)
}
