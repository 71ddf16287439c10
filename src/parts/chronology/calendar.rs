//! How far apart periods are, where their labels tell.

use super::{Date, digit_runs};
use crate::table::{YEARS, month_in};

/// Periods in order of time, each at a whole number of months, quarters, half-years or plain steps.
pub struct Calendar {
    places: Vec<i64>,
    /// The least distance between two neighbours, which is taken for one period.
    step: i64,
    scale: Scale,
}

enum Scale {
    /// Labels that differ in one number alone, such as 2020 or t7, with the text before and after it.
    Numbered(String, String),
    /// So many parts of a year, and the letter for one.
    OfYear(i64, &'static str),
}

impl Calendar {
    /// `None` for labels that do not say how far apart they are, and for days, among which weekends make gaps.
    pub fn of(labels: &[&str]) -> Option<Self> {
        let (places, scale) = parts_of_years(labels).or_else(|| numbered(labels))?;
        let step = places.windows(2).map(|two| two[1] - two[0]).min().filter(|&step| step > 0)?;
        Some(Self { places, step, scale })
    }

    /// How many periods are absent just before this one, and their labels. `None` if the distance is no whole number of them.
    pub fn absent_before(&self, period: usize) -> Option<(usize, impl Iterator<Item = String>)> {
        let (from, to) = (self.places[period - 1], self.places[period]);
        let steps = (to - from) / self.step;
        let labels = (1..steps).map(move |step| self.label(from + step * self.step));
        ((to - from) % self.step == 0).then_some((steps as usize - 1, labels))
    }

    fn label(&self, place: i64) -> String {
        match &self.scale {
            Scale::Numbered(before, after) => format!("{before}{place}{after}"),
            Scale::OfYear(12, _) => format!("{}-{:02}", place / 12, place % 12 + 1),
            Scale::OfYear(parts, letter) => format!("{}{letter}{}", place / parts, place % parts + 1),
        }
    }
}

/// Such as 2020Q4, Nov 2020, 202011 or 2020-12-31. A date stands for its month, so two in one month have no distance.
fn parts_of_years(labels: &[&str]) -> Option<(Vec<i64>, Scale)> {
    let read = |label: &&str| {
        let digits = digit_runs(label).next().filter(|run| run.len() == label.len() && matches!(run.len(), 5 | 6 | 8));
        let spelled = digits.map(|run| format!("{}-{}", &run[..4], &run[4..run.len().min(6)]));
        Date::read(spelled.as_deref().unwrap_or(label)).filter(|date| !date.is_year_last && YEARS.contains(&date.year))
    };
    let dates: Vec<Date> = labels.iter().map(read).collect::<Option<_>>()?;
    let parts: Vec<i64> =
        dates.iter().map(|date| date.parts.first().map(|&part| i64::from(part))).collect::<Option<_>>()?;
    let has_letter = |letter| labels.iter().all(|label| label.to_lowercase().contains(letter));
    let is_named_month = labels.iter().all(|label| month_in(label).is_some());
    let (per_year, letter) = match parts.iter().max()? {
        _ if is_named_month || dates.iter().any(|date| date.parts.len() > 1) => (12, ""),
        ..=4 if has_letter('q') => (4, "Q"),
        // Parts that never pass 2 or 4 are halves or quarters, or else each new year would seem to follow a gap.
        ..=2 => (2, "H"),
        ..=4 => (4, "Q"),
        _ => (12, ""),
    };
    // 2009-10 is a financial year, and no October.
    let is_span = |(date, part): (&Date, &i64)| i64::from(date.year + 1) % 100 == *part;
    if dates.iter().zip(&parts).all(is_span) {
        return Some((
            dates.iter().map(|date| date.year.into()).collect(),
            Scale::Numbered("the year from ".into(), String::new()),
        ));
    }
    let place = |(date, &part): (&Date, &i64)| {
        (1..=per_year).contains(&part).then(|| i64::from(date.year) * per_year + part - 1)
    };
    Some((dates.iter().zip(&parts).map(place).collect::<Option<_>>()?, Scale::OfYear(per_year, letter)))
}

/// A number of five digits or more is a date or a spreadsheet's count of days.
fn numbered(labels: &[&str]) -> Option<(Vec<i64>, Scale)> {
    let split = |label: &&str| {
        let label = label.strip_suffix(".0").unwrap_or(label);
        let [run] = digit_runs(label).collect::<Vec<_>>()[..] else { return None };
        let (before, after) = label.split_once(run)?;
        (run.len() <= 4).then_some((run.parse::<i64>().ok()?, (before.to_owned(), after.to_owned())))
    };
    let (places, texts): (Vec<i64>, Vec<_>) = labels.iter().map(split).collect::<Option<Vec<_>>>()?.into_iter().unzip();
    let (before, after) = texts.first().filter(|first| texts.iter().all(|text| text == *first))?.clone();
    Some((places, Scale::Numbered(before, after)))
}

#[cfg(test)]
mod tests {
    use super::Calendar;

    /// The absent periods, with `?` for a distance that is no whole number of them.
    fn absent(labels: &str) -> Option<String> {
        let labels: Vec<&str> = labels.split(',').collect();
        let calendar = Calendar::of(&labels)?;
        let before = |period| calendar.absent_before(period).map_or(vec!["?".into()], |(_, labels)| labels.collect());
        Some((1..labels.len()).flat_map(before).collect::<Vec<String>>().join(","))
    }

    #[test]
    fn absent_periods_are_named() {
        for (labels, expected) in [
            ("2005,2006,2009,2010,2012", "2007,2008,2011"),
            ("1990,1995,2005", "2000"),
            ("1990,1995,1998", "?"),
            ("t1,t2,t4", "t3"),
            ("2020Q3,2020Q4,2021Q2", "2021Q1"),
            ("Nov 2020,Dec 2020,Feb 2021", "2021-01"),
            ("202011,202012,202102", "2021-01"),
            ("2018-12-31,2019-12-31,2021-12-31", "2020-12"),
            ("2008-09,2009-10,2011-12", "the year from 2010"),
        ] {
            assert_eq!(absent(labels).as_deref(), Some(expected), "{labels}");
        }
    }

    #[test]
    fn even_periods_have_no_gaps_however_they_are_written() {
        for labels in [
            "2000,2002,2004",
            "1990,2020",
            "2020Q4,2021Q1,2021Q2",
            "20203,20204,20211",
            "2020.1,2020.2,2021.1,2021.2",
            "2020-03,2020-06,2020-09,2020-12,2021-03",
            "201911,201912,202001",
            "2011-12,2012-13,2013-14",
            "2020-01-03,2020-01-06,2020-01-07",
            "43831,44197,44562",
            "-2,-1,0",
            "Jan,Feb,Apr",
        ] {
            assert_eq!(absent(labels).unwrap_or_default(), "", "{labels}");
        }
    }
}
