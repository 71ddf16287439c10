//! The periods of a panel, in the order a person would give them, and units matched across them.

use std::collections::{HashMap, HashSet};

use super::columns::{Source, name_of};
use crate::problem::{Code, Problem};
use crate::table::Cell;

/// The rows that share a frontier.
pub struct Period {
    pub label: String,
    /// From 0, ascending.
    pub rows: Vec<u32>,
}

/// Groups `rows` by the source's period column, or into one period if it has none.
pub fn split(source: &Source, rows: Vec<u32>, needs_order: bool) -> Result<Vec<Period>, Problem> {
    let Some(column) = source.period else { return Ok(vec![Period { label: String::new(), rows }]) };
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

/// The indices of `labels`, earliest first; `None` if that would be a guess.
pub fn order(labels: &[&str], numbers: Option<&[f64]>) -> Option<Vec<usize>> {
    let mut order: Vec<usize> = (0..labels.len()).collect();
    order.sort_by(|&a, &b| natord::compare_ignore_case(labels[a], labels[b]));
    let dates: Option<Vec<Date>> = labels.iter().map(|label| Date::read(label)).collect();
    if let Some(numbers) =
        numbers.filter(|_| dates.as_ref().is_none_or(|dates| dates.iter().any(|date| !date.is_month())))
    {
        order.sort_by(|&a, &b| numbers[a].total_cmp(&numbers[b]));
        return Some(order);
    }
    let is_uniform = labels.iter().all(|label| pattern(label) == pattern(labels[0]));
    let Some(dates) = dates else { return order_without_years(labels, order).filter(|_| is_uniform) };
    // Words that differ, such as seasons, have no order that we know, so the years alone must tell.
    let years: HashSet<u32> = dates.iter().map(|date| date.year).collect();
    if !is_uniform && years.len() < dates.len() {
        return None;
    }
    let sorted = |is_day_first: bool| {
        let mut order = order.clone();
        order.sort_by_key(|&index| {
            let Date { year, parts, is_year_last } = &dates[index];
            (*year, if is_day_first && *is_year_last { parts.iter().rev().copied().collect() } else { parts.clone() })
        });
        order
    };
    let could_be_month = |place: usize| dates.iter().all(|date| !date.is_year_last || date.parts[place] <= 12);
    match (could_be_month(0), could_be_month(1)) {
        (true, true) => Some(sorted(false)).filter(|month_first| *month_first == sorted(true)),
        (is_month_first, _) => Some(sorted(!is_month_first)),
    }
}

/// Month names alone, or labels with one number each, which are in `natural` order already.
fn order_without_years(labels: &[&str], mut natural: Vec<usize>) -> Option<Vec<usize>> {
    let only_number = |label: &str| match digit_runs(label).collect::<Vec<_>>()[..] {
        [run] if month_in(label).is_none() => run.parse::<u64>().ok(),
        _ => None,
    };
    if let Some(numbers) = natural.iter().map(|&index| only_number(labels[index])).collect::<Option<Vec<u64>>>() {
        // FY99 may well come before FY00.
        let may_wrap = numbers.windows(2).any(|pair| pair[1] < 100 && pair[1] > pair[0] + 50);
        return (!may_wrap).then_some(natural);
    }
    let only_month = |label: &&str| month_in(label).filter(|_| digit_runs(label).next().is_none());
    let months: Vec<u32> = labels.iter().map(only_month).collect::<Option<_>>()?;
    natural.sort_by_key(|&index| months[index]);
    Some(natural)
}

/// A label's words, but for the names of months.
fn pattern(label: &str) -> Vec<String> {
    let words = label.split(|letter: char| !letter.is_alphabetic());
    words.filter(|word| !word.is_empty() && month_in(word).is_none()).map(str::to_lowercase).collect()
}

/// A label with a four-digit year in it.
struct Date {
    year: u32,
    /// A month's name as its number, then the other numbers as they stand.
    parts: Vec<u32>,
    /// As in 31/12/2020 or 12/31/2020.
    is_year_last: bool,
}

impl Date {
    fn read(label: &str) -> Option<Self> {
        let runs: Vec<&str> = digit_runs(label).collect();
        let place = runs.iter().position(|run| run.len() == 4)?;
        let others =
            runs.iter().enumerate().filter(|&(index, _)| index != place).filter_map(|(_, run)| run.parse().ok());
        let month = month_in(label);
        Some(Self {
            year: runs[place].parse().ok()?,
            parts: month.into_iter().chain(others).collect(),
            is_year_last: place == 2 && month.is_none(),
        })
    }

    fn is_month(&self) -> bool {
        matches!(self.parts[..], [1..=12])
    }
}

fn digit_runs(label: &str) -> impl Iterator<Item = &str> {
    label.split(|letter: char| !letter.is_ascii_digit()).filter(|run| !run.is_empty())
}

fn month_in(label: &str) -> Option<u32> {
    const MONTHS: [&str; 12] = [
        "january",
        "february",
        "march",
        "april",
        "may",
        "june",
        "july",
        "august",
        "september",
        "october",
        "november",
        "december",
    ];
    let label = label.to_lowercase();
    let mut words = label.split(|letter: char| !letter.is_alphabetic()).filter(|word| word.len() >= 3);
    words.find_map(|word| (1..).zip(MONTHS).find(|(_, month)| month.starts_with(word))).map(|(number, _)| number)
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
