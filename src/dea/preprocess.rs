//! What can be learnt of the frontier without an LP.

use std::cmp::Ordering;

use super::{Halt, Role, Rts, Run, Technology};
use crate::lp::{Dominators, dot, tolerance};

/// Dimension sorting: of `units`, the one with the greatest value in a normalised coordinate is extreme. Returns those
/// units without repeats, in the order of their coordinates, after the origin if `ndrs` makes that extreme.
pub fn dimension_sorting(technology: &Technology, units: &[u32]) -> Vec<u32> {
    let normalised = technology.normalised();
    let roles = &technology.data.roles;
    let Some(&first) = units.first() else { return Vec::new() };
    let mut best = vec![first; normalised.space.dimension()];
    // By coordinate: a value just below the best so far. A unit below it can neither win nor tie.
    let mut thresholds = vec![f64::NEG_INFINITY; best.len()];
    for &unit in units {
        for (coordinate, (&value, threshold)) in normalised.of(unit).iter().zip(&mut thresholds).enumerate() {
            let holder = &mut best[coordinate];
            if value >= *threshold
                && normalised
                    .compare(coordinate, unit, *holder)
                    .then_with(|| normalised.break_tie(unit, *holder))
                    .is_ge()
            {
                *holder = unit;
                *threshold = value - tolerance::NEAR_TIE * value.abs();
            }
        }
    }
    // Under `ndrs` a unit at the origin is extreme. It also meets Σλ ≥ 1 at no cost, so the unit that is best in the
    // last coordinate, 1 / size, then need not be extreme.
    let origin = units.iter().copied().filter(|&unit| technology.rts == Rts::Ndrs && normalised.is_origin(unit)).min();
    let mut extreme = Vec::from_iter(origin);
    for (coordinate, unit) in best.into_iter().enumerate() {
        // Where units can be rescaled, the least of an input does not make a unit extreme. Only the most of an output
        // does, or under `ndrs` the least size.
        let is_gain = roles.get(coordinate).map_or(origin.is_none(), |&role| role == Role::Output)
            && normalised.of(unit)[coordinate] > 0.0;
        if (technology.rts == Rts::Vrs || is_gain) && !extreme.contains(&unit) {
            extreme.push(unit);
        }
    }
    extreme
}

/// `units` by ascending or descending pre-score, with ties in their given order.
///
/// A unit's pre-score is a sum over the columns. Each adds the number of its percentiles 1 to 100 that the unit's value
/// is at or above, for an output, or at or below, for any other column.
pub fn by_prescore(run: &Run, technology: &Technology, units: &[u32], descending: bool) -> Result<Vec<u32>, Halt> {
    let data = technology.data;
    let columns: Vec<usize> = (0..data.dimension()).collect();
    let earned = run.chunks(&columns, 1, |_, column| {
        let column = column[0];
        let role = data.roles[column];
        let values: Vec<f64> = units.iter().map(|&unit| role.sign() * data.point(unit)[column]).collect();
        let percentiles = percentiles(values.clone());
        let prescore = |value: f64| match role {
            Role::Output => percentiles.partition_point(|&percentile| percentile <= value),
            _ => percentiles.len() - percentiles.partition_point(|&percentile| percentile < value),
        };
        Ok(values.into_iter().map(|value| prescore(value) as u8).collect::<Vec<u8>>())
    })?;
    // A bucket sort, since a pre-score is a whole number of at most 100 for each column.
    let mut buckets = vec![Vec::new(); 100 * data.dimension() + 1];
    for (index, &unit) in units.iter().enumerate() {
        buckets[earned.iter().map(|column| usize::from(column[index])).sum::<usize>()].push(unit);
    }
    if descending {
        buckets.reverse();
    }
    Ok(buckets.concat())
}

/// The percentiles 1 to 100, interpolated linearly.
fn percentiles(mut values: Vec<f64>) -> Vec<f64> {
    let Some(last) = values.len().checked_sub(1) else { return values };
    values.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
    let percentile = |percent: usize| {
        let below = last * percent / 100;
        let part = (last * percent % 100) as f64 / 100.0;
        values[below] + part * (values[last.min(below + 1)] - values[below])
    };
    (1..=100).map(percentile).collect()
}

/// The size of the sample on which candidate dominators are compared.
const SAMPLE_UNITS: usize = 512;
/// Testing a unit for dominance takes a few nanoseconds, so a chunk needs this many to be worth a thread.
const FILTER_CHUNK_UNITS: usize = 16_384;

/// `units` without those that one of a few well-chosen units dominates. That is usually most of the dominated units,
/// and the technology is the same without them.
pub fn drop_dominated(run: &Run, technology: &Technology, units: &[u32]) -> Result<Vec<u32>, Halt> {
    // With an exact column, only a unit with the very same value in it could dominate.
    if units.len() < 4 * SAMPLE_UNITS || technology.space.has_exact() {
        return Ok(units.to_vec());
    }
    let data = technology.data;
    let chosen = choose_dominators(run, technology, units);
    let dominators = Dominators::new(data.dimension(), chosen.iter().map(|&unit| data.point(unit)));
    let kept =
        run.chunks(units, FILTER_CHUNK_UNITS, |_, units| Ok(dominators.undominated(run.path, &data.points, units)))?;
    Ok(kept.concat())
}

/// A few units that together dominate as much as possible of a sample of `units`, by the greedy method for maximum
/// coverage.
fn choose_dominators(run: &Run, technology: &Technology, units: &[u32]) -> Vec<u32> {
    let data = technology.data;
    let sample: Vec<u32> = units.iter().copied().step_by(units.len().div_ceil(SAMPLE_UNITS)).collect();
    // Half the candidates are the units with the greatest Σ aᵢ / rangeᵢ in a larger sample. The others are every second
    // unit of the sample itself.
    let by_range: Vec<f64> =
        technology.space.range.iter().map(|&range| if range > 0.0 { 1.0 / range } else { 0.0 }).collect();
    let pool = units.iter().step_by(units.len().div_ceil(64 * SAMPLE_UNITS));
    let mut leaders: Vec<(f64, u32)> = pool.map(|&unit| (dot(&by_range, data.point(unit)), unit)).collect();
    leaders.select_nth_unstable_by(SAMPLE_UNITS / 2, |a, b| b.0.total_cmp(&a.0));
    let candidates: Vec<u32> =
        leaders[..SAMPLE_UNITS / 2].iter().map(|leader| leader.1).chain(sample.iter().copied().step_by(2)).collect();

    // By candidate: a bit for each unit of the sample that it dominates.
    let mut covers = vec![[0u64; SAMPLE_UNITS / 64]; candidates.len()];
    for (candidates, covers) in candidates.chunks(Dominators::MAX_POINTS).zip(covers.chunks_mut(Dominators::MAX_POINTS))
    {
        let dominators = Dominators::new(data.dimension(), candidates.iter().map(|&unit| data.point(unit)));
        for (index, &unit) in sample.iter().enumerate() {
            let bits = dominators.dominating(run.path, data.point(unit));
            for (candidate, cover) in covers.iter_mut().enumerate() {
                cover[index / 64] |= u64::from(bits >> candidate & 1) << (index % 64);
            }
        }
    }
    // Each pick is the candidate that dominates the most units that no earlier pick does.
    let mut covered = [0u64; SAMPLE_UNITS / 64];
    let mut take_best = || {
        let newly_covered = |cover: &[u64]| {
            cover.iter().zip(&covered).map(|(cover, covered)| (cover & !covered).count_ones()).sum::<u32>()
        };
        let best = (0..candidates.len())
            .max_by_key(|&candidate| newly_covered(&covers[candidate]))
            .expect("there are candidates");
        covered.iter_mut().zip(&covers[best]).for_each(|(covered, cover)| *covered |= cover);
        candidates[best]
    };
    (0..Dominators::MAX_POINTS).map(|_| take_best()).collect()
}
