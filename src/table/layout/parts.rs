//! Joining a table for each period into one. Their columns are matched by header, since their order may differ.

use std::collections::{HashMap, HashSet};

use super::source::{PERIOD, Rearranged, UNIT, misfit, survey};
use crate::problem::Problem;
use crate::table::extent::Extent;
use crate::table::fill::Filled;
use crate::table::fold::fold;
use crate::table::marks::Role;
use crate::table::periods::{only_year, without_year};
use crate::table::reading::Reading;
use crate::table::record::{Field, Records};
use crate::table::sample::Content;
use crate::table::units::{Oddities, Units};
use crate::table::wording::{EXAMPLES, listed, quoted};

/// One period's table: a block of rows, or a sheet.
pub struct PeriodTable<R> {
    pub label: String,
    pub records: R,
    pub extent: Extent,
}

/// What a header has in common with the same column's header in another period: `staff` for `Staff 2020`.
pub fn column_key(title: &str) -> String {
    fold(&without_year(title))
}

struct Column {
    title: String,
    role_in_band: Option<Role>,
    /// Its position in the first part that has it.
    place: usize,
    /// How many parts have it.
    parts: usize,
}

pub fn join<'a>(parts: &[PeriodTable<impl Records<'a>>], reading: &mut Reading) -> Result<Filled, Problem> {
    let labels = period_labels(parts)?;
    let (mut columns, mut by_key) = (Vec::new(), HashMap::new());
    let positions = parts.iter().map(|part| match_columns(part, &mut columns, &mut by_key, reading));
    let positions = positions.collect::<Result<Vec<_>, _>>()?;
    let partial: Vec<_> = columns.iter().filter(|column| column.parts < parts.len()).map(|it| &it.title).collect();
    if !partial.is_empty() {
        let names = listed(partial, EXAMPLES, "header");
        reading.warn("uneven_periods", format!("Some periods have no column headed {names}, so values are missing."));
    }

    let mut table = Rearranged::new(reading);
    for column in &columns {
        table.add_column(&column.title, column.role_in_band);
    }
    let period = table.add_column(PERIOD, None);
    let mut oddities = Oddities::default();
    for ((part, positions), label) in parts.iter().zip(&positions).zip(labels) {
        let (mut units, mut fields) = (Units::new(part.records.clone(), &part.extent), Vec::new());
        let label = Field::Text(label.into());
        while let Some(line) = units.next(&mut fields)? {
            let own = positions.iter().zip(&fields).filter_map(|(position, field)| Some(((*position)?, field)));
            table.add_row(line, own.chain([(period, &label)]))?;
        }
        oddities.extend(&units.oddities);
    }
    oddities.report(reading);
    table.fill(reading)
}

/// `2020` for `Table 2: hospitals in 2020`, unless the years alone would not tell the parts apart.
fn period_labels<R>(parts: &[PeriodTable<R>]) -> Result<Vec<&str>, Problem> {
    let years: Option<Vec<&str>> = parts.iter().map(|part| only_year(&part.label)).collect();
    let years = years.filter(|years| years.iter().collect::<HashSet<_>>().len() == years.len());
    let labels = years.unwrap_or_else(|| parts.iter().map(|part| part.label.as_str()).collect());
    let mut seen = HashSet::new();
    match labels.iter().find(|label| !seen.insert(**label)) {
        Some(label) => Err(misfit(format!("Two blocks are labelled {}. Give each its own period.", quoted(label)))),
        None => Ok(labels),
    }
}

/// Where each of a part's columns goes among `columns`, to which it adds those that are new.
fn match_columns<'a>(
    part: &PeriodTable<impl Records<'a>>,
    columns: &mut Vec<Column>,
    by_key: &mut HashMap<(String, usize), usize>,
    reading: &mut Reading,
) -> Result<Vec<Option<usize>>, Problem> {
    let (_, titles) = survey(part.records.clone(), &part.extent)?;
    let mut first_unit = Vec::new();
    Units::new(part.records.clone(), &part.extent).next(&mut first_unit)?;
    let leftmost = titles.iter().position(Option::is_some);
    let names = leftmost.filter(|&place| first_unit.get(place).map(Content::of) == Some(Content::Word));
    if let Some((title, position)) = reworded(&titles, names, columns, by_key) {
        by_key.insert((column_key(title), 0), position);
        let (title, label, known) = (quoted(title), quoted(&part.label), quoted(&columns[position].title));
        reading.warn(
            "reworded_header",
            format!("{title} in {label} was read as {known}, which stands in its place before that."),
        );
    }
    let mut copies = HashMap::<String, usize>::new();
    let position_of = |(place, title): (usize, &Option<String>)| {
        let title = title.as_ref()?;
        // The cell above the names varies most, from "Bank" to "Banks" to nothing, so names match by their place.
        let holds_names = names == Some(place);
        let key = column_key(title);
        let copy = *copies.entry(key.clone()).and_modify(|copy| *copy += 1).or_default();
        let is_first_unmatched = holds_names && !columns.is_empty() && !by_key.contains_key(&(key.clone(), copy));
        let is_first_taken = || titles.iter().flatten().any(|other| column_key(other) == column_key(&columns[0].title));
        let position = if is_first_unmatched && !is_first_taken() {
            0
        } else {
            *by_key.entry((key, copy)).or_insert_with(|| {
                let role_in_band = part.extent.band.get(place).copied().flatten();
                columns.push(Column { title: title.clone(), role_in_band, place, parts: 0 });
                columns.len() - 1
            })
        };
        let column = &mut columns[position];
        column.parts += 1;
        if only_year(&column.title).is_some_and(|year| Some(year) != only_year(title)) {
            column.title = Some(without_year(&column.title)).filter(|rest| !rest.is_empty()).unwrap_or(UNIT.into());
        }
        Some(position)
    };
    Ok(titles.iter().enumerate().map(position_of).collect())
}

/// The one header that is new, and the column that it stands for: the one that is absent, if that was in the same place
/// and one header contains the other. The header above the `names` does not count.
fn reworded<'t>(
    titles: &'t [Option<String>],
    names: Option<usize>,
    columns: &[Column],
    by_key: &HashMap<(String, usize), usize>,
) -> Option<(&'t str, usize)> {
    let others = titles.iter().enumerate().filter(|&(place, _)| names != Some(place));
    let found: Vec<_> = others
        .filter_map(|(place, title)| Some((place, title.as_ref()?, by_key.get(&(column_key(title.as_ref()?), 0)))))
        .collect();
    let new: Vec<_> = found.iter().filter(|(.., known)| known.is_none()).collect();
    let is_absent = |position: &usize| {
        names != Some(columns[*position].place) && found.iter().all(|(.., known)| *known != Some(position))
    };
    let (&[&(place, title, _)], &[absent]) = (&new[..], &Vec::from_iter((0..columns.len()).filter(is_absent))[..])
    else {
        return None;
    };
    let (own, earlier) = (column_key(title), column_key(&columns[absent].title));
    let is_part = !own.is_empty() && !earlier.is_empty() && (own.contains(&earlier) || earlier.contains(&own));
    (is_part && columns[absent].place == place).then_some((title, absent))
}
