//! The order in time that a person would give the labels of periods.

mod calendar;

use std::collections::HashSet;

pub use self::calendar::Calendar;
use crate::table::{YEARS, month_in};

/// The last of the two-digit years.
const CENTURY: u32 = 99;

/// The indices of `labels`, earliest first; `None` if that would be a guess.
pub fn order(labels: &[&str], numbers: Option<&[f64]>) -> Option<Vec<usize>> {
    if let Some(dates) = numbers.and_then(|_| dates_with_the_year_last(labels)) {
        return order(&dates.iter().map(String::as_str).collect::<Vec<_>>(), None);
    }
    let mut order: Vec<usize> = (0..labels.len()).collect();
    order.sort_by(|&a, &b| natord::compare_ignore_case(labels[a], labels[b]));
    let dates: Option<Vec<Date>> = labels.iter().map(|label| Date::read(label)).collect();
    // 2020.1 is January beside 2020.2, but beside 2020.09 it is October, as a spreadsheet saves it.
    let are_unpadded_months = dates.as_ref().is_some_and(|dates| dates.iter().all(Date::is_month))
        && !labels.iter().any(|label| digit_runs(label).any(|run| run.starts_with('0')));
    if let Some(numbers) = numbers.filter(|_| !are_unpadded_months) {
        order.sort_by(|&a, &b| numbers[a].total_cmp(&numbers[b]));
        let whole = |&index: &usize| labels[index].parse().ok();
        let may_wrap =
            order.iter().map(whole).collect::<Option<Vec<u32>>>().is_some_and(|years| may_wrap(&years, CENTURY));
        return (!may_wrap).then_some(order);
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

/// Whether a label has a four-digit year in it, alone or run together with a month and a day.
pub fn has_year(label: &str) -> bool {
    digit_runs(label).any(|run| matches!(run.len(), 4 | 6 | 8))
}

/// Numbers such as 122020 or 31122020 as 12/2020 and 31/12/2020, unless they read as well with the year first.
fn dates_with_the_year_last(labels: &[&str]) -> Option<Vec<String>> {
    let is_year = |digits: &str| digits.parse().is_ok_and(|year| YEARS.contains(&year));
    if !labels.iter().all(|label| (5..=8).contains(&label.len()) && label.bytes().all(|byte| byte.is_ascii_digit())) {
        return None;
    }
    let starts_with_year = |label: &&str| is_year(&label[..4]) && (label.len() < 8 || &label[4..6] <= "12");
    let dated = |label: &&str| {
        let (rest, year) = label.split_at(label.len() - 4);
        let (first, second) = rest.split_at(rest.len().saturating_sub(2));
        is_year(year).then(|| format!("{first}/{second}/{year}"))
    };
    if labels.iter().all(starts_with_year) { None } else { labels.iter().map(dated).collect() }
}

/// Whether ascending numbers that repeat every `cycle` lie closer together across its end, as 99 and 00 do.
fn may_wrap(numbers: &[u32], cycle: u32) -> bool {
    numbers.iter().all(|&number| number <= cycle) && numbers.windows(2).any(|pair| pair[1] > pair[0] + cycle / 2)
}

/// Month names alone, or labels with one number each, which are in `natural` order already.
fn order_without_years(labels: &[&str], mut natural: Vec<usize>) -> Option<Vec<usize>> {
    let only_number = |label: &str| match digit_runs(label).collect::<Vec<_>>()[..] {
        [run] if month_in(label).is_none() => run.parse::<u32>().ok(),
        _ => None,
    };
    if let Some(numbers) = natural.iter().map(|&index| only_number(labels[index])).collect::<Option<Vec<u32>>>() {
        let cycle =
            if pattern(labels[0]) == ["q"] && numbers.iter().all(|&quarter| quarter <= 4) { 4 } else { CENTURY };
        return (!may_wrap(&numbers, cycle)).then_some(natural);
    }
    let only_month = |label: &&str| month_in(label).filter(|_| digit_runs(label).next().is_none());
    let months: Vec<u32> = labels.iter().map(only_month).collect::<Option<_>>()?;
    natural.sort_by_key(|&index| months[index]);
    (!may_wrap(&natural.iter().map(|&index| months[index]).collect::<Vec<_>>(), 12)).then_some(natural)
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

#[cfg(test)]
mod tests {
    use super::order;

    #[test]
    fn periods_come_in_the_order_a_person_would_give() {
        let in_order: [&[&str]; 19] = [
            &["-1", "2", "2.5", "10"],
            &["2020Q4", "2021Q1", "2021Q2"],
            &["Q4 2020", "Q1 2021", "Q2 2021"],
            &["t2", "T9", "t10"],
            &["2020.1", "2020.2", "2020.10", "2021.1"],
            &["2019-20", "2020-21"],
            &["2020-02-28", "2020-10-01", "2021-01-05"],
            &["31/12/2020", "15/01/2021", "01/02/2021"],
            &["12/31/2020", "01/15/2021", "02/01/2021"],
            &["Nov 2020", "December 2020", "Feb 2021"],
            &["Feb", "April", "Aug"],
            &["2020.08", "2020.09", "2020.1", "2020.11"],
            &["112020", "122020", "012021"],
            &["112020", "122020", "12021"],
            &["20122020", "31122020", "31032021", "30062021"],
            &["201912", "202001", "202002"],
            &["20191231", "20200102"],
            &["43831", "44197"],
            &["1", "60", "120"],
        ];
        for expected in in_order {
            let labels: Vec<&str> = expected.iter().rev().copied().collect();
            let numbers: Option<Vec<f64>> = labels.iter().map(|label| label.parse().ok()).collect();
            let found: Vec<&str> =
                order(&labels, numbers.as_deref()).unwrap().into_iter().map(|index| labels[index]).collect();
            assert_eq!(found, expected);
        }
    }

    #[test]
    fn periods_whose_order_would_be_a_guess_have_none() {
        for labels in [
            ["01/02/2021", "02/01/2021"],
            ["4Q20", "1Q21"],
            ["31/12/20", "31/01/21"],
            ["Dec-99", "Jan-00"],
            ["FY99", "FY00"],
            ["Spring 2020", "Autumn 2020"],
            ["Okt 2020", "Nov 2020"],
            ["before", "after"],
            ["99", "00"],
            ["99", "1"],
            ["01022021", "02012021"],
            ["Dec", "Jan"],
            ["Q4", "Q1"],
        ] {
            let numbers: Option<Vec<f64>> = labels.iter().map(|label| label.parse().ok()).collect();
            assert_eq!(order(&labels, numbers.as_deref()), None, "{labels:?}");
        }
        assert_eq!(order(&["01/02/2021", "01/01/2021"], None), Some(vec![1, 0]));
    }
}
