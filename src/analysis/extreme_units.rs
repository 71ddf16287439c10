//! Units whose values are so far from everyone else's that they probably are errors. One such unit sets
//! the frontier, and pulls the scores of all its neighbours down.
//!
//! The unit with the most of an output per input is always on the frontier, so the test needs no LP. It
//! asks three things of that ratio, and it takes all three to keep quiet on data with long tails.

use crate::dea::Role;
use crate::parts::{Source, Variables};
use crate::problem::Warning;
use crate::wording::{counted, listed, quoted};

/// An extreme ratio is this many robust standard deviations above the median, in logarithms.
const DEVIATIONS: f64 = 4.5;
/// It is also this many times the ninth decile, which matters where the others hardly differ.
const TIMES_THE_DECILE: f64 = 3.0;
/// And it is no part of a long tail: this many times the next ratio that is not extreme.
const GAP: f64 = 2.0;
/// With fewer ratios than this, nothing can be said of what is usual.
const MIN_RATIOS: usize = 10;
/// What is usual is judged on this many rows, so that the test costs next to nothing beside the job.
const SAMPLE: usize = 512;
/// More extreme units than this in one ratio are a kind of unit, and no errors.
const MAX_EXTREMES_PER_RATIO: usize = 50;
/// How many the message names, and how many it lists for `exclude`.
const MAX_NAMED_EXTREMES: usize = 10;
const MAX_LISTED_EXTREMES: usize = 200;

/// A unit with far too much of `made` for its `used`.
struct Extreme {
    row: u32,
    used: usize,
    made: usize,
    /// Its ratio over the median.
    times: f64,
}

/// `rows` span the technology. They can be left out by name unless they are a reference's.
pub fn warning(source: &Source, variables: &Variables, rows: &[u32], can_exclude: bool) -> Option<Warning> {
    // Where some units do without an input, a little of it is no surprise.
    let is_essential = |&used: &usize| rows.iter().all(|&row| source.values[used][row as usize] > 0.0);
    let spent = variables.with_role(Role::Input).chain(variables.with_role(Role::Undesirable)).filter(is_essential);
    let pairs = spent.flat_map(|used| variables.with_role(Role::Output).map(move |made| (used, made)));
    let mut found: Vec<Extreme> = pairs.flat_map(|(used, made)| extremes(source, rows, used, made)).collect();
    found.sort_by(|a, b| b.times.total_cmp(&a.times));
    let worst = found.first()?;

    let mut names: Vec<String> = Vec::new();
    for name in found.iter().map(|extreme| source.name(extreme.row)) {
        if names.len() < MAX_LISTED_EXTREMES && !names.iter().any(|known| *known == name) {
            names.push(name.into_owned());
        }
    }
    let more = names.len().checked_sub(MAX_NAMED_EXTREMES).filter(|&more| more > 0).map(|more| format!("{more} more"));
    let [used, made] = [worst.used, worst.made].map(|variable| quoted(&variables.names[variable]));
    let (verb, them) = if names.len() == 1 { ("sets", "it") } else { ("set", "them") };
    let remedy = if can_exclude { format!(", or rerun with {them} in `exclude`") } else { String::new() };
    let message = format!(
        "{} {verb} the frontier with values far from everyone else's: {}. {} has {:.0} times the usual {made} per {used}. \
         If that is an error, it lowers the other units' scores. Check the values{remedy}.",
        counted(names.len(), "unit"),
        listed(names.iter().take(MAX_NAMED_EXTREMES).map(|name| quoted(name)).chain(more), "and"),
        capitalised(source.describe(worst.row)),
        worst.times,
    );
    Some(Warning { units: if can_exclude { names } else { Vec::new() }, ..Warning::new("extreme_units", message) })
}

fn capitalised(mut text: String) -> String {
    text.get_mut(..1).into_iter().for_each(|first| first.make_ascii_uppercase());
    text
}

fn extremes(source: &Source, rows: &[u32], used: usize, made: usize) -> Vec<Extreme> {
    let (spent, gained) = (source.values[used], source.values[made]);
    let ratio = |row: u32| gained[row as usize] / spent[row as usize];
    let mut sample: Vec<f64> = spread_over(rows).map(ratio).filter(|&ratio| ratio > 0.0).collect();
    if sample.len() < MIN_RATIOS {
        return Vec::new();
    }
    let last = sample.len() - 1;
    let [low, median, high] =
        [1, 5, 9].map(|tenths| *sample.select_nth_unstable_by(last * tenths / 10, f64::total_cmp).1);
    // The first and ninth deciles of a normal distribution are 2.563 standard deviations apart.
    let bar = f64::max(median * (high / low).powf(DEVIATIONS / 2.563), high * TIMES_THE_DECILE);
    // One pass with no branch settles the usual ratio.
    if !gained.iter().zip(spent).fold(false, |any, (gained, spent)| any | (*gained >= bar * spent)) {
        return Vec::new();
    }
    let mut tail: Vec<u32> = rows.iter().copied().filter(|&row| ratio(row) >= high).collect();
    let leaders = tail.len().min(MAX_EXTREMES_PER_RATIO + 1);
    tail.select_nth_unstable_by(leaders - 1, |&a, &b| ratio(b).total_cmp(&ratio(a)));
    tail[..leaders].sort_by(|&a, &b| ratio(b).total_cmp(&ratio(a)).then(a.cmp(&b)));
    let ends_at_a_gap = |two: &[u32]| ratio(two[0]) >= bar && ratio(two[0]) >= GAP * ratio(two[1]);
    let count = tail[..leaders].windows(2).rposition(ends_at_a_gap).map_or(0, |last| last + 1);
    tail[..count].iter().map(|&row| Extreme { row, used, made, times: ratio(row) / median }).collect()
}

/// Some rows from all over the file. Steps of the golden ratio fall in with no cycle that it may have.
fn spread_over(rows: &[u32]) -> impl Iterator<Item = u32> {
    let place = |index: usize| (index as f64 * 0.618_033_988_749_895).fract() * rows.len() as f64;
    (0..rows.len().min(SAMPLE)).map(move |index| rows[if rows.len() <= SAMPLE { index } else { place(index) as usize }])
}
