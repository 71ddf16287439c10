//! Dates that are written as text, as points on one scale: `2009-07-02`, `02/07/2009`, `2 Jul 2009 14:30`.

use std::ops::RangeInclusive;

use super::periods::month_in;

/// How `02/07/2009` is meant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DayOrder {
    DayFirst,
    MonthFirst,
}

/// A point is the digits yyyymmdd, and then five more for the second of the day.
const DAY: f64 = 1e5;
const MAX_DATE_BYTES: usize = 40;

/// The points that a date covers: a second, a day, or for `2009-07` and `2009` a month and a year.
pub fn span(text: &str, order: DayOrder) -> Option<RangeInclusive<f64>> {
    let days = |first: u32, last: u32| f64::from(first) * DAY..=f64::from(last + 1) * DAY - 1.0;
    let year = |digits: &str| digits.parse::<u32>().ok().filter(|_| digits.len() == 4);
    if let Some(year) = year(text) {
        return Some(days(year * 10_000 + 101, year * 10_000 + 1231));
    }
    if let Some((year, month @ 1..=12)) =
        text.split_once('-').and_then(|(first, rest)| year(first).zip(rest.parse::<u32>().ok()))
    {
        return Some(days(year * 10_000 + month * 100 + 1, year * 10_000 + month * 100 + 31));
    }
    let (day, second) = read(text, order)?;
    Some(second.map_or(days(day, day), |second| f64::from(day) * DAY + second..=f64::from(day) * DAY + second))
}

/// The first point of a date that names its day.
pub fn point(text: &str, order: DayOrder) -> Option<f64> {
    read(text, order).map(|(day, second)| f64::from(day) * DAY + second.unwrap_or(0.0))
}

/// The day as yyyymmdd, and its second if there is a time.
fn read(text: &str, order: DayOrder) -> Option<(u32, Option<f64>)> {
    if text.len() > MAX_DATE_BYTES {
        return None;
    }
    let (date, time) = match text.find(':') {
        Some(colon) => text.split_at(text[..colon].rfind([' ', 'T'])?),
        None => (text, ""),
    };
    let second = if time.is_empty() { None } else { Some(second_of_day(&time[1..])?) };
    let mut parts = date.split([' ', '/', '.', '-', ',']).filter(|part| !part.is_empty());
    let (first, middle, last, None) = (parts.next()?, parts.next()?, parts.next()?, parts.next()) else { return None };
    let number = |part: &str| part.parse::<u32>().ok();
    let named = |part: &str| month_in(part).filter(|_| part.chars().all(char::is_alphabetic));
    let (year, month, day) = match (number(first), number(middle)) {
        (Some(_), month) if first.len() == 4 => (first, month.or_else(|| named(middle))?, number(last)?),
        (Some(day), None) => (last, named(middle)?, day),
        (None, day) => (last, named(first)?, day?),
        // `1.2.10` is a version or a heading, and nobody writes the month first between points.
        _ if date.contains('.') && (order == DayOrder::MonthFirst || last.len() == 2 && date.len() < 8) => return None,
        (Some(day), Some(month)) if order == DayOrder::DayFirst => (last, month, day),
        (Some(month), Some(day)) => (last, month, day),
    };
    // POSIX's rule for two digits.
    let year = match (year.len(), number(year)?) {
        (2, short) => short + if short >= 69 { 1900 } else { 2000 },
        (4, full) => full,
        _ => return None,
    };
    ((1..=12).contains(&month) && (1..=31).contains(&day)).then(|| (year * 10_000 + month * 100 + day, second))
}

/// Of `14:30`, `14:30:15` or `2:30 PM`.
fn second_of_day(time: &str) -> Option<f64> {
    let lower = time.to_ascii_lowercase();
    let half =
        [("am", 0.0), ("pm", 12.0)].into_iter().find_map(|(word, hours)| Some((lower.strip_suffix(word)?, hours)));
    let clock = half.map_or(lower.trim_end_matches('z'), |(clock, _)| clock.trim());
    let mut parts = clock.split(':').map(|part| part.parse::<f64>().ok().filter(|part| (0.0..=60.0).contains(part)));
    let (hour, minute, second) = (parts.next()??, parts.next()??, parts.next().unwrap_or(Some(0.0))?);
    let hour = half.map_or(hour, |(_, hours)| hour % 12.0 + hours);
    (hour <= 24.0).then_some(3600.0 * hour + 60.0 * minute + second.floor())
}
