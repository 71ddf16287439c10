//! Recognising periods in headers and labels: `staff2020`, `2019-20 sales`, `Year 3`.

use std::ops::{Range, RangeInclusive};

use super::fold::words;

/// The numbers that are taken for years.
pub const YEARS: RangeInclusive<u32> = 1900..=2100;

/// The header of the column that says which of several stacked files a row came from.
pub const SOURCE: &str = "source";

/// No name of a period, and no header with one in it, is longer. Longer texts are not searched.
const MAX_LABEL_BYTES: usize = 256;

const PERIOD_WORDS: &str = "period periods year years yr fy quarter month week date time wave \
    año ano anio anno annee année jahr periodo período période periode 年 年份 年度 时期 时间";

/// Whether a header says that its column holds periods.
pub fn names_periods(header: &str) -> bool {
    header.len() <= MAX_LABEL_BYTES
        && match words(header).as_slice() {
            [word] => word == "t" || is_period_word(word),
            [first, second] => matches!(first.as_str(), "fiscal" | "financial" | "time") && is_period_word(second),
            _ => false,
        }
}

fn is_period_word(word: &str) -> bool {
    PERIOD_WORDS.split_whitespace().any(|known| known == word)
}

/// Whether a text names a period: it has a year, or is like `Period 2`, `t2` or `Q2`.
pub fn is_label(text: &str) -> bool {
    let is_counted = || match words(text).as_slice() {
        [word, number] => number.parse::<u32>().is_ok() && (is_period_word(word) || word == "t" || word == "q"),
        _ => false,
    };
    text.len() <= MAX_LABEL_BYTES && (!years_in(text).is_empty() || is_counted())
}

/// Where a text has years, each with what narrows or extends it: `2020`, `2020Q1`, `2019-20`, `2020-01-31`.
pub fn years_in(text: &str) -> Vec<Range<usize>> {
    let bytes = text.as_bytes();
    let digits_at = |at: usize| bytes.iter().skip(at).take_while(|byte| byte.is_ascii_digit()).count();
    let (mut found, mut at) = (Vec::new(), 0);
    while at < bytes.len() && bytes.len() <= MAX_LABEL_BYTES {
        let digits = digits_at(at);
        let mut end = at + digits;
        // Stata's reshape makes `x12020` of `x1` and 2020.
        let follows_name = at > 0 && bytes[at - 1].is_ascii_alphabetic() && matches!(digits, 5 | 6);
        if (digits == 4 || follows_name) && text[end - 4..end].parse().is_ok_and(|year| YEARS.contains(&year)) {
            let start = end - 4;
            loop {
                let joint = match &bytes[end..] {
                    [b' ' | b'_' | b'-' | b'.', b'Q' | b'q' | b'H' | b'M', ..] => 2,
                    [b'-' | b'/' | b'_' | b'.' | b'Q' | b'q' | b'H' | b'h' | b'M' | b'm', ..] => 1,
                    _ => break,
                };
                match digits_at(end + joint) {
                    more @ (1 | 2 | 4) => end += joint + more,
                    _ => break,
                }
            }
            found.push(start..end);
        }
        at = end.max(at + 1);
    }
    found
}

/// The year in a text that has just one.
pub fn only_year(text: &str) -> Option<&str> {
    match years_in(text).as_slice() {
        [year] => Some(&text[year.clone()]),
        _ => None,
    }
}

/// A header without its last year, if it has any.
pub fn without_year(title: &str) -> String {
    years_in(title).pop().map_or_else(|| title.into(), |year| without(title, year))
}

/// A header without the period at `span`, and without the brackets or punctuation that joined the two.
pub fn without(header: &str, span: Range<usize>) -> String {
    const JOINTS: [char; 7] = [' ', '_', '.', '-', ',', ':', '\n'];
    let (mut before, mut after) = (&header[..span.start], &header[span.end..]);
    before = before.strip_suffix("FY").unwrap_or(before);
    after = after.strip_prefix('年').unwrap_or(after);
    if let (Some(opened), Some(closed)) = (before.strip_suffix(['(', '[', '（']), after.strip_prefix([')', ']', '）']))
    {
        (before, after) = (opened, closed);
    }
    match (before.trim_end_matches(JOINTS), after.trim_start_matches(JOINTS)) {
        // R puts an X before a name that begins with a digit.
        ("X", rest) if !rest.is_empty() && span.start == 1 => rest.into(),
        ("", rest) | (rest, "") => rest.into(),
        (before, after) => format!("{before} {after}"),
    }
}

/// The number of the month that a label names in English, in full or by its first three letters or more.
pub fn month_in(label: &str) -> Option<u32> {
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
