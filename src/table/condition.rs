//! A test of one value, such as `year=2021` or `efficiency<0.8`. It chooses rows of a table, and results of a job.

use std::cmp::Ordering;
use std::fmt;
use std::ops::RangeInclusive;

use super::Cell;
use super::collation::Collation;
use super::dates::{self, DayOrder};
use super::fold::{as_typed, compare_in_any_case};
use super::number::EXACT_DIGITS;
use crate::problem::{Code, Problem};
use crate::wording::{quoted, shortened};

/// A sign, and the outcomes of a comparison that pass it.
type Sign = (&'static str, &'static [Ordering]);

const EQUAL: Sign = ("=", &[Ordering::Equal]);
/// Longer signs first, so that `<=` is not read as `<`.
const SIGNS: [Sign; 6] = [
    ("!=", &[Ordering::Less, Ordering::Greater]),
    ("<=", &[Ordering::Less, Ordering::Equal]),
    (">=", &[Ordering::Greater, Ordering::Equal]),
    EQUAL,
    ("<", &[Ordering::Less]),
    (">", &[Ordering::Greater]),
];

pub struct Condition {
    /// The option that gave it.
    pub option: &'static str,
    /// Of the column or field.
    pub name: String,
    sign: Sign,
    /// Empty for no value.
    pub operand: String,
    number: Option<f64>,
}

/// A condition that is known to suit its column.
pub struct Test<'c> {
    condition: &'c Condition,
    collation: Collation,
    /// If the column and the operand are dates: each way to read both, and what the operand then covers.
    spans: Vec<(DayOrder, RangeInclusive<f64>)>,
    /// If the column has an order of its own: the operand's place in it.
    rank: Option<f64>,
}

impl Condition {
    /// Reads `NAME`, a sign and `VALUE`. A name with a sign in it stands in backticks.
    pub fn parse(option: &'static str, text: &str) -> Result<Self, Problem> {
        let text = text.trim();
        let name_end = text.strip_prefix('`').and_then(|rest| rest.find('`')).map_or(1, |closing| closing + 2);
        let sign_at =
            |(at, _): (usize, char)| Some((at, *SIGNS.iter().find(|(sign, _)| text[at..].starts_with(sign))?));
        let Some((at, sign)) = text.char_indices().skip_while(|&(at, _)| at < name_end).find_map(sign_at) else {
            let detail = format!(
                "`{option}` takes a name, one of = != < <= > >=, and a value, as in `staff>=20`. It has {}.",
                quoted(text)
            );
            return Err(Problem::field(Code::InvalidValue, option, detail));
        };
        let operand = &text[at + sign.0.len()..];
        let operand = operand.strip_prefix('=').filter(|_| sign == EQUAL).unwrap_or(operand);
        Ok(Self { name: without_backticks(&text[..at]).into(), sign, ..Self::equal(option, operand) })
    }

    /// The column or field that `option` is named for has this value.
    pub fn equal(option: &'static str, operand: &str) -> Self {
        let operand = operand.trim();
        Self { option, name: option.into(), sign: EQUAL, operand: as_typed(operand).into(), number: finite(operand) }
    }

    /// Whether it asks for one value.
    pub fn is_equality(&self) -> bool {
        self.sign == EQUAL
    }

    /// Whether it asks for less or more, and not for the same or another.
    pub fn orders(&self) -> bool {
        self.sign.1.contains(&Ordering::Less) != self.sign.1.contains(&Ordering::Greater)
    }

    /// Refuses an operand that the column's cells cannot be compared with.
    pub fn for_column(&self, collation: Collation, has_text: bool) -> Result<Test<'_>, Problem> {
        let span = |&order: &DayOrder| Some((order, dates::span(&self.operand, order)?));
        let (spans, rank) = match &collation {
            Collation::Dates(orders) => (orders.iter().filter_map(span).collect(), None),
            Collation::Places(_) => (Vec::new(), collation.rank(&self.operand)),
            Collation::ValueLabels(_) => (Vec::new(), collation.rank(&self.operand).or(self.number)),
            Collation::Natural | Collation::Numbers => (Vec::new(), None),
        };
        let wanted = match &collation {
            _ if self.operand.is_empty() => self.orders().then_some("a number"),
            Collation::Dates(_) => {
                (self.orders() && spans.is_empty()).then_some("a date, such as 2020-12-31, or a year")
            }
            _ => (self.number.is_none() && !has_text).then_some("a number"),
        };
        let Some(wanted) = wanted else { return Ok(Test { condition: self, collation, spans, rank }) };
        let (option, name, operand) = (self.option, shortened(&self.name), quoted(&self.operand));
        Err(Problem::field(
            Code::InvalidValue,
            option,
            format!("`{option}` cannot compare `{name}` with {operand}. Give {wanted}."),
        ))
    }
}

/// As a sentence has it: `year = 2021`, `beds ≥ 20`.
impl fmt::Display for Condition {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (name, operand) = (shortened(&self.name), shortened(&self.operand));
        match self.sign.0 {
            "=" if operand.is_empty() => write!(out, "no value of {name}"),
            _ if operand.is_empty() => write!(out, "a value of {name}"),
            sign => write!(out, "{name} {} {operand}", sign.replace("!=", "≠").replace("<=", "≤").replace(">=", "≥")),
        }
    }
}

impl Test<'_> {
    /// Fails if the answer depends on whether a date has its day or its month first.
    pub fn holds(&self, cell: Cell) -> Result<bool, Problem> {
        let Condition { option, name, sign: (_, passing), operand, number } = self.condition;
        let passes = |ordering: Option<Ordering>| ordering.is_some_and(|ordering| passing.contains(&ordering));
        Ok(passes(match cell {
            Cell::Missing => operand.is_empty().then_some(Ordering::Equal),
            _ if operand.is_empty() => Some(Ordering::Greater),
            Cell::Number(value) => {
                number.map_or((!self.condition.orders()).then_some(Ordering::Less), |number| value.partial_cmp(&number))
            }
            Cell::Text(text) if self.spans.is_empty() => self.compare(text),
            Cell::Text(text) => {
                let within = |(order, span): &(DayOrder, RangeInclusive<f64>)| {
                    let point = dates::point(text, *order)?;
                    point.partial_cmp(&point.clamp(*span.start(), *span.end()))
                };
                if self.spans.iter().any(|span| passes(within(span)) != passes(within(&self.spans[0]))) {
                    return Err(ambiguous_dates(option, name));
                }
                within(&self.spans[0])
            }
        }))
    }

    fn compare(&self, text: &str) -> Option<Ordering> {
        let Condition { operand, number, .. } = self.condition;
        let by_value = || finite(text)?.partial_cmp(&(*number)?);
        match &self.collation {
            _ if self.rank.is_some() => self.collation.rank(text)?.partial_cmp(&self.rank?),
            // Codes that are too long to be numbers are told apart by their digits.
            Collation::Numbers if self.condition.orders() => by_value().map(|order| {
                if text.len() > EXACT_DIGITS { order.then(natord::compare(text, operand)) } else { order }
            }),
            Collation::Numbers if text.len() <= EXACT_DIGITS && by_value().is_some() => by_value(),
            // As text, since 2020.1 and 2020.10 are different months.
            _ if !self.condition.orders() => Some(compare_in_any_case(text, operand)),
            _ => by_value().or(Some(natord::compare_ignore_case(text, operand))),
        }
    }
}

/// The refusal of an `option` whose outcome depends on how the dates in a column are read.
pub fn ambiguous_dates(option: &str, name: &str) -> Problem {
    let detail = format!(
        "The dates in {} may have the day or the month first, since neither is ever above 12, and `{option}` would give a \
         different answer for each. Write them with the year first, as in 2020-12-31.",
        quoted(name)
    );
    Problem::field(Code::InvalidValue, option, detail)
}

pub fn without_backticks(name: &str) -> &str {
    let name = name.trim();
    name.strip_prefix('`').and_then(|rest| rest.strip_suffix('`')).unwrap_or(name)
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}
