//! Filtering and sorting by any attribute, in one pass over the records.

use std::cmp::Ordering;

use crate::parts::evidence::Attribute;
use crate::parts::evidence::FinishedJob;
use crate::parts::evidence::{Keys, compare_in_any_case};
use crate::problem::{Code, Problem};
use crate::table::Cell;
use crate::wording::{quoted, shortened};

/// Longer signs first, so that `<=` is not read as `<`. Each has the outcomes of a comparison that pass it.
const SIGNS: [(&str, &[Ordering]); 6] = [
    ("!=", &[Ordering::Less, Ordering::Greater]),
    ("<=", &[Ordering::Less, Ordering::Equal]),
    (">=", &[Ordering::Greater, Ordering::Equal]),
    ("=", &[Ordering::Equal]),
    ("<", &[Ordering::Less]),
    (">", &[Ordering::Greater]),
];

/// A test of one attribute, such as `technical_change>1`.
pub struct Condition {
    /// The option that gave it.
    option: &'static str,
    name: String,
    passing: &'static [Ordering],
    /// Empty for no value.
    operand: String,
    number: Option<f64>,
}

/// Which records to keep, and their order. Records without the value come last, and ties as they came.
#[derive(Default)]
pub struct Criteria {
    pub conditions: Vec<Condition>,
    /// An attribute's name, after a `-` to descend.
    pub sort: Option<String>,
}

impl Condition {
    /// Reads `NAME`, a sign and `VALUE`.
    pub fn parse(option: &'static str, text: &str) -> Result<Self, Problem> {
        let sign_at = |(at, _): (usize, char)| Some((at, SIGNS.iter().find(|(sign, _)| text[at..].starts_with(sign))?));
        let Some((at, (sign, passing))) = text.char_indices().skip(1).find_map(sign_at) else {
            let detail = format!(
                "`{option}` takes a name, one of = != < <= > >=, and a value, as in `efficiency<0.8`. It has {}.",
                quoted(text)
            );
            return Err(Problem::field(Code::InvalidValue, option, detail));
        };
        let operand = &text[at + sign.len()..];
        let operand = operand.strip_prefix('=').filter(|_| *sign == "=").unwrap_or(operand);
        Ok(Self { name: text[..at].trim().into(), passing, ..Self::equal(option, operand) })
    }

    /// The attribute that `option` is named for has this value.
    pub fn equal(option: &'static str, operand: &str) -> Self {
        let (operand, passing) = (operand.trim(), &[Ordering::Equal]);
        Self { option, name: option.into(), passing, operand: operand.into(), number: finite(operand) }
    }

    fn attribute<'a>(&self, job: &FinishedJob<'a>) -> Result<Attribute<'a>, Problem> {
        let attribute = Attribute::named(job, self.option, &self.name)?;
        let is_sound =
            self.number.is_some() || if self.operand.is_empty() { !self.orders() } else { attribute.is_text() };
        if is_sound {
            return Ok(attribute);
        }
        let (option, name, operand) = (self.option, shortened(&self.name), quoted(&self.operand));
        let detail = format!("`{option}` cannot compare `{name}` with {operand}. Give a number.");
        Err(Problem::field(Code::InvalidValue, option, detail))
    }

    /// Whether it asks for less or more, and not for the same or another.
    fn orders(&self) -> bool {
        self.passing.contains(&Ordering::Less) != self.passing.contains(&Ordering::Greater)
    }

    fn holds(&self, cell: Cell) -> bool {
        let ordering = match cell {
            Cell::Missing if self.operand.is_empty() => Some(Ordering::Equal),
            Cell::Missing => None,
            _ if self.operand.is_empty() => Some(Ordering::Greater),
            Cell::Number(value) => self.number.and_then(|number| value.partial_cmp(&number)),
            // As text, since 2020.1 and 2020.10 are different months.
            Cell::Text(text) if !self.orders() => Some(compare_in_any_case(text, &self.operand)),
            Cell::Text(text) => match (finite(text), self.number) {
                (Some(value), Some(number)) => value.partial_cmp(&number),
                _ => Some(natord::compare_ignore_case(text, &self.operand)),
            },
        };
        ordering.is_some_and(|ordering| self.passing.contains(&ordering))
    }
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

impl Criteria {
    /// The attributes that it reads.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.conditions.iter().map(|condition| &*condition.name).chain(self.order().map(|(name, _)| name))
    }

    /// The attribute to sort by, and whether to descend.
    fn order(&self) -> Option<(&str, bool)> {
        self.sort.as_deref().map(|sort| sort.strip_prefix('-').map_or((sort, false), |name| (name, true)))
    }

    /// Keeps those of `positions` that pass, and sorts them.
    pub fn apply(&self, job: &FinishedJob, mut positions: Vec<u32>) -> Result<Vec<u32>, Problem> {
        let tested: Vec<_> = self.conditions.iter().map(|it| it.attribute(job)).collect::<Result<_, _>>()?;
        let sorted = self.order().map(|(name, _)| Attribute::named(job, "sort", name)).transpose();
        let sorted = sorted.map_err(|problem| Problem { code: Code::InvalidValue, ..problem })?;
        let count = job.records.count();
        let (mut passes, mut keys) = (Vec::with_capacity(count), sorted.map(|by| Keys::new(by, count)));
        job.each_record(|record| {
            passes.push(self.conditions.iter().zip(&tested).all(|(it, tested)| it.holds(tested.value(record))));
            keys.iter_mut().for_each(|keys| keys.push(record));
        })?;
        positions.retain(|&position| passes[position as usize]);

        if let (Some(grouping), Some((_, descends))) = (keys.map(Keys::grouped), self.order()) {
            let (mut ranks, labelled) = (vec![u32::MAX; count], grouping.labelled());
            for group in 0..labelled {
                let rank = if descends { labelled - group } else { group } as u32;
                grouping.members(group).iter().for_each(|&position| ranks[position as usize] = rank);
            }
            positions.sort_by_key(|&position| ranks[position as usize]);
        }
        Ok(positions)
    }
}
