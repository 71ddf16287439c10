//! A wide panel: a column for each variable and period. The period is in each header, as in `staff2020`, or the header
//! has two tiers, one of periods and one of variables.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::source::{PERIOD, RawTable, Rearranged, UNIT, misfit, survey};
use crate::problem::Problem;
use crate::table::extent::Extent;
use crate::table::fill::Filled;
use crate::table::fold::fold;
use crate::table::marks::names_units;
use crate::table::options::ReadOptions;
use crate::table::periods::{self, is_label, only_year, years_in};
use crate::table::reading::Reading;
use crate::table::record::{Alignment, Field, Records};
use crate::table::sample::{Content, Row, Sample};
use crate::table::units::Units;
use crate::table::wording::{EXAMPLES, listed, quoted};

/// How many rows from the top are searched for a header of two tiers.
const SEARCHED_ROWS: usize = 12;

/// A header as a variable and a period, if it has both.
type Split = Option<(String, String)>;

/// A way to find the period in a header.
type Finder = fn(&str) -> Option<Range<usize>>;

/// `GDP (2015 prices) 2020` has two years, so both ends are tried.
const BY_YEAR: [Finder; 2] = [|header| years_in(header).pop(), |header| years_in(header).into_iter().next()];
const BY_COUNTER: [Finder; 3] = [last_word, first_word, last_digits];

pub fn read<'a>(source: RawTable<impl Records<'a>>, reading: &mut Reading) -> Result<Filled, Problem> {
    let sample = source.names.is_none().then(|| Sample::take(source.records.clone(), reading.options)).transpose()?;
    let (extent, splits) = match sample.and_then(|sample| two_tiers(&sample, source.records.alignment(), reading)) {
        Some((line, mut header, splits)) => {
            let options = ReadOptions { header_row: Some(line), ..reading.options.clone() };
            let mut extent = Extent::detect(source.records.clone(), &options, reading.read_as.separator.as_deref())?;
            take_index_names(source.records.clone(), &mut extent, &mut header, &splits)?;
            extent.set_header(header);
            extent.report_skipped(reading);
            (extent, splits)
        }
        None => {
            let extent = source.reported_extent(reading)?;
            let splits = split_headers(extent.header.as_deref().unwrap_or_default()).ok_or_else(no_periods)?;
            (extent, splits)
        }
    };
    let (_, titles) = survey(source.records.clone(), &extent)?;
    let panel = Panel::new(&titles, &splits)?;
    panel.warn_of_gaps(reading);

    let mut table = Rearranged::new(reading);
    for (name, places) in &panel.columns {
        table.add_column(name, places.iter().flatten().find_map(|&place| *extent.band.get(place)?));
        let levels: Vec<_> = places
            .iter()
            .flatten()
            .filter_map(|&place| reading.categories.get(titles[place].as_ref()?).cloned())
            .collect();
        levels.iter().for_each(|levels| reading.declare_categories(name, levels));
    }
    // Without names or a column that stays the same, nothing else would tie a unit's rows together.
    let mut first_unit = Vec::new();
    Units::new(source.records.clone(), &extent).next(&mut first_unit)?;
    let has_names = |places: &[Option<usize>]| first_unit.get(places[0]?).filter(|it| Content::of(it) == Content::Word);
    let is_tied = panel.has_constant_column() || panel.columns.iter().any(|(_, places)| has_names(places).is_some());
    let unit = (!is_tied).then(|| table.add_column(UNIT, None));
    let period = table.add_column(PERIOD, None);
    for (index, label) in panel.periods.iter().enumerate() {
        let (mut units, mut fields) = (Units::new(source.records.clone(), &extent), Vec::new());
        let (label, mut count) = (Field::Text(label.into()), 0.0);
        while let Some(line) = units.next(&mut fields)? {
            count += 1.0;
            let number = Field::Number(count);
            let cells = panel.columns.iter().map(|(_, places)| fields.get(places[index]?));
            let own = cells.enumerate().filter_map(|(column, field)| Some((column, field?)));
            table.add_row(line, own.chain(unit.map(|unit| (unit, &number))).chain([(period, &label)]))?;
        }
        if index == 0 {
            units.oddities.report(reading);
        }
    }
    table.fill(reading)
}

/// Below a header of two tiers, pandas writes a row with nothing but the headers of the columns that name the units.
fn take_index_names<'a>(
    records: impl Records<'a>,
    extent: &mut Extent,
    header: &mut [String],
    splits: &[Split],
) -> Result<(), Problem> {
    let (mut records, mut fields) = (records, Vec::new());
    while records.next_row(&mut fields)?.is_some_and(|line| Some(line) <= extent.header_line) {}
    let filled = || fields.iter().enumerate().filter(|(_, field)| !field.is_empty());
    let is_title =
        |(place, field): (usize, &Field)| splits.get(place) == Some(&None) && Content::of(field) == Content::Word;
    // Under a header such as `dmu`, it is a unit with no values.
    let is_headed = filled().any(|(place, _)| header.get(place).is_some_and(|title| names_units(title)));
    if filled().all(is_title) && !is_headed {
        filled().for_each(|(place, field)| header[place] = field.text().into());
        extent.first_line = extent.first_line.max(extent.header_line.unwrap_or(0) + 2);
    }
    Ok(())
}

fn no_periods() -> Problem {
    misfit(
        "`layout: wide` needs headers that join a variable and a period, such as staff2020 and staff2021, or a row of \
         periods above the header. The file has neither.",
    )
}

/// Whether headers such as `staff2020` give at least two variables for several years.
pub fn is_likely(headers: &[String]) -> bool {
    BY_YEAR.into_iter().any(|finder| repeated_variables(&split_with(headers, finder)) > 1)
}

pub fn has_two_tiers(sample: &Sample, alignment: Alignment, reading: &Reading) -> bool {
    two_tiers(sample, alignment, reading).is_some()
}

fn split_headers(headers: &[String]) -> Option<Vec<Split>> {
    let best = |finders: &[Finder], fewest: usize| {
        let all = finders.iter().rev().map(|&finder| split_with(headers, finder));
        all.max_by_key(|splits| repeated_variables(splits)).filter(|splits| repeated_variables(splits) >= fewest)
    };
    // Alone, `x1` and `x2` are more likely two variables than two periods.
    best(&BY_YEAR, 1).or_else(|| best(&BY_COUNTER, 2))
}

fn split_with(headers: &[String], finder: Finder) -> Vec<Split> {
    let split = |header: &String| {
        let span = finder(header)?;
        let variable = periods::without(header, span.clone());
        (!variable.is_empty()).then(|| (variable, header[span].to_owned()))
    };
    headers.iter().map(split).collect()
}

fn is_counter(word: &str) -> bool {
    word.parse::<u32>().is_ok() || is_label(word)
}

/// `staff_2`, `x1.t2`.
fn last_word(header: &str) -> Option<Range<usize>> {
    let start = header.rfind([' ', '_', '.', '-'])? + 1;
    is_counter(&header[start..]).then_some(start..header.len())
}

/// `t2_staff`.
fn first_word(header: &str) -> Option<Range<usize>> {
    let end = header.find([' ', '_', '.', '-'])?;
    is_counter(&header[..end]).then_some(0..end)
}

/// `staff2`.
fn last_digits(header: &str) -> Option<Range<usize>> {
    let start = header.trim_end_matches(|c: char| c.is_ascii_digit()).len();
    (start < header.len()).then_some(start..header.len())
}

/// The periods in which each variable, by its folded name, has a column.
fn periods_by_variable(splits: &[Split]) -> HashMap<String, HashSet<&str>> {
    let mut found = HashMap::<_, HashSet<_>>::new();
    for (variable, period) in splits.iter().flatten() {
        found.entry(fold(variable)).or_default().insert(period.as_str());
    }
    found
}

fn repeated_variables(splits: &[Split]) -> usize {
    periods_by_variable(splits).values().filter(|periods| periods.len() > 1).count()
}

/// The line of the lower tier, a whole header for each column, and the headers' parts.
fn two_tiers(sample: &Sample, alignment: Alignment, reading: &Reading) -> Option<(u64, Vec<String>, Vec<Split>)> {
    if alignment == Alignment::Exact {
        return None;
    }
    let has_words = |pair: &&[Row]| pair.iter().any(|row| row.contents.contains(&Content::Word));
    let pairs = sample.rows.windows(2).take(SEARCHED_ROWS).filter(has_words);
    pairs.filter(|pair| reading.options.header_row.is_none_or(|line| line == pair[1].line)).find_map(|pair| {
        let (header, splits): (Vec<_>, Vec<_>) = join_tiers(&pair[0], &pair[1]).unzip();
        (repeated_variables(&splits) > 1).then_some((pair[1].line, header, splits))
    })
}

/// An upper cell reaches to the next one, as a merged cell does. Either tier may hold the periods.
fn join_tiers<'r>(upper: &'r Row, lower: &'r Row) -> impl Iterator<Item = (String, Split)> + 'r {
    let cell = |row: &'r Row, place: usize| row.fields.get(place).unwrap_or(&Field::EMPTY);
    let mut above = &Field::EMPTY;
    (0..upper.fields.len().max(lower.fields.len())).map(move |place| {
        let (own, below) = (cell(upper, place), cell(lower, place));
        above = if own.is_empty() && !below.is_empty() { above } else { own };
        let split = |variable: &Field, period: &Field| {
            let (name, label) = (variable.text(), period.text());
            (Content::of(variable) == Content::Word && is_label(&label) && !is_label(&name))
                .then(|| (name.into_owned(), only_year(&label).unwrap_or(&label).to_owned()))
        };
        match split(below, above).or_else(|| split(above, below)) {
            Some((variable, period)) => (format!("{variable} {period}"), Some((variable, period))),
            None => (if below.is_empty() { own } else { below }.text().into_owned(), None),
        }
    })
}

struct Panel {
    /// In ascending order, whichever way the columns run.
    periods: Vec<String>,
    /// Each column of the result: its name, and for each period the file's column that fills it.
    columns: Vec<(String, Vec<Option<usize>>)>,
}

impl Panel {
    fn new(titles: &[Option<String>], splits: &[Split]) -> Result<Self, Problem> {
        // A header such as `area2010`, with no other year, is a constant like the name.
        let by_variable = periods_by_variable(splits);
        let split = |place: usize| splits.get(place)?.as_ref().filter(|(name, _)| by_variable[&fold(name)].len() > 1);
        let mut periods: Vec<_> = (0..titles.len()).filter_map(split).map(|(_, period)| period.clone()).collect();
        periods.sort_by(|a, b| natord::compare(a, b).then(a.cmp(b)));
        periods.dedup();
        let (mut columns, mut positions) = (Vec::new(), HashMap::new());
        for (place, title) in titles.iter().enumerate().filter_map(|(place, title)| Some((place, title.as_ref()?))) {
            let Some((variable, period)) = split(place) else {
                columns.push((title.clone(), vec![Some(place); periods.len()]));
                continue;
            };
            let position = *positions.entry(fold(variable)).or_insert_with(|| {
                columns.push((variable.clone(), vec![None; periods.len()]));
                columns.len() - 1
            });
            let index = periods.iter().position(|known| known == period).unwrap_or_default();
            if let Some(earlier) = columns[position].1[index].replace(place) {
                let (variable, period) = (quoted(variable), quoted(period));
                let (earlier, later) = (earlier + 1, place + 1);
                return Err(misfit(format!(
                    "Columns {earlier} and {later} both hold {variable} for {period}. Rename one."
                )));
            }
        }
        Ok(Self { periods, columns })
    }

    fn has_constant_column(&self) -> bool {
        self.columns.iter().any(|(_, places)| places[0].is_some() && places[0] == places[1])
    }

    fn warn_of_gaps(&self, reading: &mut Reading) {
        let with_gaps = self.columns.iter().filter(|(_, places)| places.contains(&None));
        let names: Vec<_> = with_gaps.map(|(name, _)| name).collect();
        if !names.is_empty() {
            let names = listed(names, EXAMPLES, "variable");
            reading.warn("uneven_periods", format!("Some periods have no column for {names}, so values are missing."));
        }
    }
}
