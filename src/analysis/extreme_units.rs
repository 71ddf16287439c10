//! Units whose values are so far from everyone else's that they probably are errors. One such unit can set
//! the frontier, and pull the scores of all its neighbours down.
//!
//! The test needs no LP. It asks three things of each ratio of an output to an input, and it takes all three to keep
//! quiet on data with long tails.

use super::doubted_units::DoubtedUnits;
use crate::dea::Role;
use crate::parts::{Source, Variables};
use crate::problem::Warning;
use crate::wording::{capitalised, quoted};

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

/// A unit with far too much of `made` for its `used`.
struct Extreme {
    row: u32,
    used: usize,
    made: usize,
    /// Its ratio over the median.
    times: f64,
}

/// `rows` span the technology. Only the `essential` columns are tested: where many units do without an input, a little of it
/// is no surprise.
pub fn warning(
    source: &Source,
    variables: &Variables,
    rows: &[u32],
    essential: impl Iterator<Item = usize>,
    can_exclude: bool,
) -> Option<Warning> {
    let pairs = essential.flat_map(|used| variables.with_role(Role::Output).map(move |made| (used, made)));
    let mut found: Vec<Extreme> = pairs.flat_map(|(used, made)| extremes(source, rows, used, made)).collect();
    found.sort_by(|a, b| b.times.total_cmp(&a.times));
    let worst = found.first()?;

    let units = DoubtedUnits::new(source, found.iter().map(|extreme| extreme.row), can_exclude);
    let [used, made] = [worst.used, worst.made].map(|variable| quoted(&variables.names[variable]));
    let message = format!(
        "{} values far from everyone else's: {}. {} has {:.0} times the usual {made} per {used}. If that is an error, it can \
         set the frontier and lower the other units' scores. Check the values",
        units.have(),
        units.named(),
        capitalised(&source.describe(worst.row)),
        worst.times,
    );
    Some(units.warning("extreme_units", &message))
}

fn extremes(source: &Source, rows: &[u32], used: usize, made: usize) -> Vec<Extreme> {
    let (spent, gained) = (source.values[used], source.values[made]);
    let ratio = |row: u32| gained[row as usize] / spent[row as usize];
    // A lone zero has no ratio, and a warning of its own.
    let has_ratio = |&row: &u32| spent[row as usize] > 0.0;
    let mut sample: Vec<f64> = spread_over(rows).filter(has_ratio).map(ratio).filter(|&ratio| ratio > 0.0).collect();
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
    let mut tail: Vec<u32> = rows.iter().copied().filter(has_ratio).filter(|&row| ratio(row) >= high).collect();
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
