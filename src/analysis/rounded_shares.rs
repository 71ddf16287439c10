//! Inputs or outputs that add up to the same for every unit but for rounding, as shares of a whole do.
//!
//! No unit can then beat another in all of them at once, except by that rounding, so it decides who may be a peer.

use crate::dea::Role;
use crate::parts::{Source, Variables};
use crate::problem::Warning;

/// Whole percentages add up to between 98 and 102.
const WIDEST_SPREAD: f64 = 0.04;
/// Sums that are closer than this are equal to the solver.
const EXACT: f64 = 1e-14;
/// The sums must vary this many times less than some column does, or the columns are merely large and steady.
const CANCELLING: f64 = 5.0;
/// Among fewer units, like sums can be chance.
const MIN_TELLING_ROWS: usize = 12;

pub fn warnings(source: &Source, variables: &Variables, rows: &[u32]) -> impl Iterator<Item = Warning> {
    [(Role::Input, "inputs"), (Role::Output, "outputs")].into_iter().filter_map(|(role, side)| {
        let columns: Vec<&[f64]> = variables.with_role(role).map(|variable| source.values[variable]).collect();
        let message = format!(
            "The {side} add up to nearly the same for every unit, as rounded shares of a whole do. A unit whose sum was \
             rounded in its favour can then look efficient for that alone. Use the amounts behind the shares, or divide \
             each unit's shares by their sum."
        );
        are_rounded_shares(&columns, rows).then(|| Warning::new("rounded_shares", message))
    })
}

fn are_rounded_shares(columns: &[&[f64]], rows: &[u32]) -> bool {
    if columns.len() < 2 || rows.len() < MIN_TELLING_ROWS {
        return false;
    }
    let sum = |row: usize| columns.iter().map(|values| values[row]).sum::<f64>();
    let size = sum(rows[0] as usize).abs();
    // The first few rows settle nearly every table.
    if range(&rows[..MIN_TELLING_ROWS], sum) > WIDEST_SPREAD * size {
        return false;
    }
    let spread = range(rows, sum);
    (EXACT * size..WIDEST_SPREAD * size).contains(&spread)
        && columns.iter().any(|values| range(rows, |row| values[row]) > CANCELLING * spread)
}

fn range(rows: &[u32], value: impl Fn(usize) -> f64) -> f64 {
    let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
    let (low, high) = rows.iter().map(|&row| value(row as usize)).fold((f64::MAX, f64::MIN), widen);
    high - low
}
