//! Units followed from one period to the next by their names, and what is doubtful about that.

use std::collections::{HashMap, HashSet};

use super::skipped_periods;
use crate::parts::chronology::has_year;
use crate::parts::observations::{Observations, Period};
use crate::parts::source::Source;
use crate::problem::{Code, Problem, Warning};
use crate::wording::{counted, examples, quoted, shortened};

/// For each period after the first, the units that it shares with the one before, as pairs of their
/// places in the two.
pub type Pairs = Vec<Vec<(u32, u32)>>;

pub fn match_units(Observations { source, periods, .. }: &Observations) -> Result<Pairs, Problem> {
    let places = periods.iter().map(|period| places_by_name(source, period)).collect::<Result<Vec<_>, _>>()?;
    let shared = |(earlier, later): (&HashMap<_, u32>, &Period)| {
        (0..).zip(&later.rows).filter_map(|(place, &row)| Some((*earlier.get(&source.name(row))?, place))).collect()
    };
    let pairs: Pairs = places.iter().zip(&periods[1..]).map(shared).collect();
    if pairs.iter().all(Vec::is_empty) {
        let advice = source.period.and_then(|period| source.table.advice_on_names(source.id, period, &source.columns));
        let advice = advice.as_deref().unwrap_or("Check `id` and `period`.");
        let detail = format!("No unit appears in two consecutive periods, so there is no change to measure. {advice}");
        return Err(Problem::field(Code::UnusableData, "period", detail));
    }
    Ok(pairs)
}

fn places_by_name<'a>(
    source: &Source<'a>,
    period: &Period,
) -> Result<HashMap<std::borrow::Cow<'a, str>, u32>, Problem> {
    let mut by_name = HashMap::with_capacity(period.rows.len());
    for (place, &row) in (0u32..).zip(&period.rows) {
        if let Some(first) = by_name.insert(source.name(row), place) {
            return Err(repeated(source, period, row, period.rows[first as usize]));
        }
    }
    Ok(by_name)
}

/// The refusal of a row whose unit has an earlier row, `first`, in the same period.
pub fn repeated(source: &Source, period: &Period, row: u32, first: u32) -> Problem {
    let detail = format!(
        "Period {} has {} twice: it is also on {}. Each unit needs one row in a period; check `id` and `period`.",
        shortened(&period.label),
        source.describe(row),
        source.origin(first)
    );
    source.refuse_cell(Code::UnusableData, source.id.unwrap_or(0), row, detail)
}

pub fn doubts(observations: &Observations, pairs: &Pairs) -> impl Iterator<Item = Warning> {
    let reversed = reversed(&observations.periods, pairs).filter(|_| observations.declared_order().is_empty());
    [unbalanced(observations, pairs), skipped_periods::warning(observations), reversed].into_iter().flatten()
}

/// A row with no row of the same unit in the period before.
struct Newcomer {
    row: u32,
    period: usize,
    /// A row of that earlier period that has no later one either, and nearly the same name.
    namesake: Option<u32>,
}

fn unbalanced(Observations { source, periods, .. }: &Observations, pairs: &Pairs) -> Option<Warning> {
    let mut newcomers = Vec::new();
    for (period, (two, pairs)) in (1..).zip(periods.windows(2).zip(pairs)) {
        if pairs.len() == two[1].rows.len() {
            continue;
        }
        let (earlier, later): (HashSet<u32>, HashSet<u32>) = pairs.iter().copied().unzip();
        let unmatched = |period: &Period, matched: HashSet<u32>| -> Vec<u32> {
            (0..).zip(&period.rows).filter(|(place, _)| !matched.contains(place)).map(|(_, &row)| row).collect()
        };
        let (gone, new) = (unmatched(&two[0], earlier), unmatched(&two[1], later));
        let namesakes = namesakes(source, &gone, &new);
        newcomers.extend(new.into_iter().zip(namesakes).map(|(row, namesake)| Newcomer { row, period, namesake }));
    }
    // A near match is the likeliest fault, so those are the examples.
    newcomers.sort_by_key(|newcomer| newcomer.namesake.is_none());
    let named = |row: u32, period: usize| {
        format!("{} in {} ({}", quoted(&source.name(row)), shortened(&periods[period].label), source.origin(row))
    };
    let example = |&Newcomer { row, period, namesake }: &Newcomer| match namesake {
        Some(other) => format!("{}; is it {})?)", named(row, period), named(other, period - 1)),
        None => format!("{})", named(row, period)),
    };
    let (verb, effect) = if newcomers.len() == 1 { ("has", "It shapes") } else { ("have", "They shape") };
    let message = format!(
        "{} {verb} no row of the same unit in the period before, and so no index: {}. {effect} the frontiers all the same. \
         Names must match exactly.",
        counted(newcomers.len(), "row"),
        examples(newcomers.iter().map(example), newcomers.len())
    );
    (!newcomers.is_empty()).then(|| Warning::new("unbalanced_panel", message))
}

/// For each of the `new` rows, one of those `gone` whose name differs only in letter case, spacing or
/// punctuation, or by one slip of the hand.
fn namesakes(source: &Source, gone: &[u32], new: &[u32]) -> Vec<Option<u32>> {
    /// Looking for slips compares every name with every other, so it is done only among this few.
    const FEW: usize = 50;
    /// In a shorter name one letter makes another name, and a longer one would make the search slow.
    const SLIP_LENGTHS: std::ops::Range<usize> = 5..100;
    let folded = |row: u32| source.name(row).to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    let digits = |name: &str| name.replace(|letter: char| !letter.is_ascii_digit(), "");
    let gone: Vec<(String, u32)> = gone.iter().map(|&row| (folded(row), row)).collect();
    let by_name: HashMap<&str, u32> = gone.iter().map(|(name, row)| (&name[..], *row)).collect();
    let may_slip = gone.len() <= FEW && new.len() <= FEW;
    let namesake = |&row: &u32| {
        let name = folded(row);
        // "Farm 12" and "Farm 13" are two farms.
        let is_slip = |other: &str| {
            let are_comparable = SLIP_LENGTHS.contains(&name.len()) && SLIP_LENGTHS.contains(&other.len());
            are_comparable && digits(other) == digits(&name) && strsim::osa_distance(other, &name) == 1
        };
        let slipped = || gone.iter().take_while(|_| may_slip).find(|(other, _)| is_slip(other)).map(|&(_, row)| row);
        by_name.get(&name[..]).copied().or_else(slipped)
    };
    new.iter().map(namesake).collect()
}

/// Labels with no year, such as Q4 and Q1 or t-2 and t-1, may run otherwise than they sort. The sign
/// of that is a file in which every unit has the later of two periods first.
fn reversed(periods: &[Period], pairs: &Pairs) -> Option<Warning> {
    let is_reversed = |(two, pairs): &(&[Period], &Vec<(u32, u32)>)| {
        !pairs.is_empty()
            && pairs.iter().all(|&(earlier, later)| two[1].rows[later as usize] < two[0].rows[earlier as usize])
    };
    let (two, _) = periods.windows(2).zip(pairs).find(is_reversed)?;
    let message = format!(
        "Period {} is taken to come before {}, although the file has them the other way round. If that is wrong, \
         number the periods, or write them with their year.",
        shortened(&two[0].label),
        shortened(&two[1].label)
    );
    (!has_year(&two[0].label)).then(|| Warning::new("period_order", message))
}
