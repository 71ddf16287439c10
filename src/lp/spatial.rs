//! An order of points in which neighbours follow each other: the leaves of a k-d tree.

use super::sharing::may_share;

/// Below this many points a split is not worth handing to another thread.
const MIN_PARALLEL_POINTS: usize = 1024;
/// The widest axis is judged from this many points. A wrong choice only makes a split a little worse.
const AXIS_SAMPLE: usize = 32;

/// Orders the points whose `dimension` coordinates are in `keys`. Splits fall on multiples of `leaf`.
/// The order is the same whether or not the work is shared with a pool.
pub fn spatial_order(keys: &[f32], dimension: usize, leaf: usize) -> Vec<u32> {
    order_in_blocks(keys, dimension, leaf, leaf)
}

/// As [`spatial_order`], but each run of `block` points, a multiple of `leaf`, is also one cell of the tree.
pub(super) fn order_in_blocks(keys: &[f32], dimension: usize, leaf: usize, block: usize) -> Vec<u32> {
    let mut entries: Vec<u64> = (0..(keys.len() / dimension) as u64).collect();
    split(&mut entries, keys, dimension, [leaf, block], may_share());
    entries.into_iter().map(|entry| entry as u32).collect()
}

/// Splits `entries` near the median of their widest axis, recursively. An entry has a point's index in its low 32
/// bits, and its coordinate on the current axis in the high ones.
fn split(entries: &mut [u64], keys: &[f32], dimension: usize, sizes: [usize; 2], is_shared: bool) {
    let count = entries.len();
    let [leaf, block] = sizes;
    if count <= leaf {
        return;
    }
    let axis = widest_axis(entries, keys, dimension);
    for entry in entries.iter_mut() {
        let index = *entry as u32;
        *entry = u64::from(ordered_bits(keys[index as usize * dimension + axis])) << 32 | u64::from(index);
    }
    let middle = (count / 2).next_multiple_of(if count > block { block } else { leaf });
    entries.select_nth_unstable(middle);
    let (low, high) = entries.split_at_mut(middle);
    if count >= MIN_PARALLEL_POINTS && is_shared {
        rayon::join(
            || split(low, keys, dimension, sizes, is_shared),
            || split(high, keys, dimension, sizes, is_shared),
        );
    } else {
        split(low, keys, dimension, sizes, is_shared);
        split(high, keys, dimension, sizes, is_shared);
    }
}

/// The axis on which a sample of the points is most spread out.
fn widest_axis(entries: &[u64], keys: &[f32], dimension: usize) -> usize {
    let sample = entries.iter().step_by(entries.len().div_ceil(AXIS_SAMPLE));
    let spread = |axis: usize| {
        let values = sample.clone().map(|&entry| keys[entry as u32 as usize * dimension + axis]);
        let (sum, squares) = values.fold((0.0, 0.0), |(sum, squares), value| (sum + value, squares + value * value));
        squares - sum * sum / sample.len() as f32
    };
    (0..dimension).map(|axis| (spread(axis), axis)).max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, axis)| axis)
}

/// Bits that sort as the number does.
fn ordered_bits(value: f32) -> u32 {
    let bits = value.to_bits();
    if bits >> 31 == 1 { !bits } else { bits | 1 << 31 }
}
