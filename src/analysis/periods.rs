//! The periods of a panel, and units matched across them.

use std::collections::HashMap;

use super::chronology::{has_year, order};
use super::columns::{Source, name_of};
use crate::problem::{Code, Problem, Warning};
use crate::table::{Cell, ColumnKind};

/// The rows that share a frontier.
pub struct Period {
    pub label: String,
    /// From 0, ascending.
    pub rows: Vec<u32>,
}

/// Groups `rows` by the source's period column, or into one period if it has none.
pub fn split(source: &Source, rows: Vec<u32>, needs_order: bool) -> Result<Vec<Period>, Problem> {
    let Some(column) = source.period else { return Ok(vec![Period { label: String::new(), rows }]) };
    if source.table.description().columns[column].kind == ColumnKind::Number {
        // A mistyped year would be a period of its own, and its unit the best there.
        source.table.numbers(column)?;
    }
    let (mut periods, mut by_key): (Vec<Period>, HashMap<_, usize>) = (Vec::new(), HashMap::new());
    for row in rows {
        let label = source.table.label(column, row as usize);
        // 1 and 1.0 are one period, but 2020.1 is January and 2020.10 October.
        let key = match source.table.cell(column, row as usize) {
            Cell::Number(number) if !label.ends_with(".10") => number.to_string(),
            _ => label.to_lowercase(),
        };
        let index = *by_key.entry(key).or_insert_with(|| {
            periods.push(Period { label: label.into_owned(), rows: Vec::new() });
            periods.len() - 1
        });
        periods[index].rows.push(row);
    }
    let number = |period: &Period| match source.table.cell(column, period.rows[0] as usize) {
        Cell::Number(number) => Some(number),
        _ => None,
    };
    let labels: Vec<&str> = periods.iter().map(|period| &period.label[..]).collect();
    let numbers: Option<Vec<f64>> = periods.iter().map(number).collect();
    let Some(order) =
        order(&labels, numbers.as_deref()).or_else(|| (!needs_order).then(|| (0..labels.len()).collect()))
    else {
        let detail = format!(
            "The order in time of the periods in \"{}\" ({}) cannot be told for certain. Number them, or write them \
             with a four-digit year first, as in 2020Q4, 2020-12 or 2020-12-31.",
            name_of(source.table, column),
            labels[..labels.len().min(6)].join(", ")
        );
        return Err(Problem::field(Code::UnusableData, "period", detail));
    };
    let mut periods: Vec<Option<Period>> = periods.into_iter().map(Some).collect();
    Ok(order.into_iter().filter_map(|index| periods[index].take()).collect())
}

/// For each period after the first, the units that it shares with the one before, as pairs of
/// their places in the two.
pub fn match_units(source: &Source, periods: &[Period]) -> Result<Vec<Vec<(u32, u32)>>, Problem> {
    let Some(id) = source.id else {
        let detail = "The malmquist model follows units across periods by name. Give the column of names as `id`.";
        return Err(Problem::field(Code::MissingField, "id", detail));
    };
    let mut places = Vec::new();
    for period in periods {
        let mut by_name = HashMap::with_capacity(period.rows.len());
        for (place, &row) in (0u32..).zip(&period.rows) {
            if let Some(first) = by_name.insert(source.name(row), place) {
                let detail = format!(
                    "Period {} has {} twice: it is also on line {}. Each unit needs one row in a period; check `id` and `period`.",
                    period.label,
                    source.describe(row),
                    source.table.line(period.rows[first as usize] as usize)
                );
                return Err(Problem::cell(
                    Code::UnusableData,
                    source.table.line(row as usize),
                    &name_of(source.table, id),
                    detail,
                ));
            }
        }
        places.push(by_name);
    }
    let shared = |(earlier, later): (&HashMap<_, u32>, &Period)| {
        (0..).zip(&later.rows).filter_map(|(place, &row)| Some((*earlier.get(&source.name(row))?, place))).collect()
    };
    let pairs: Vec<Vec<_>> = places.iter().zip(&periods[1..]).map(shared).collect();
    if pairs.iter().all(Vec::is_empty) {
        let detail =
            "No unit appears in two consecutive periods, so there is no change to measure. Check `id` and `period`.";
        return Err(Problem::field(Code::UnusableData, "period", detail));
    }
    Ok(pairs)
}

/// Labels with no year, such as Q4 and Q1 or t-2 and t-1, may run otherwise than they sort. The sign
/// of that is a file in which every unit has the later of two periods first.
pub fn doubt_of_order(periods: &[Period], pairs: &[Vec<(u32, u32)>]) -> Option<Warning> {
    let is_reversed = |(two, pairs): &(&[Period], &Vec<(u32, u32)>)| {
        !pairs.is_empty()
            && pairs.iter().all(|&(earlier, later)| two[1].rows[later as usize] < two[0].rows[earlier as usize])
    };
    let (two, _) = periods.windows(2).zip(pairs).find(is_reversed)?;
    let message = format!(
        "Period {} is taken to come before {}, although the file has them the other way round. If that is wrong, \
         number the periods, or write them with their year.",
        two[0].label, two[1].label
    );
    (!has_year(&two[0].label)).then(|| Warning::new("period_order", message))
}
