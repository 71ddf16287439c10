//! The scan's bounds: they may list too many points, but never too few.

use proptest::prelude::*;
use proptest::sample::select;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::reference_of;
use crate::lp::quantised::{GROUP, Probe, TILE};
use crate::lp::{Reference, Sum, VectorPath, dot};

/// Scans for each of `planes` at the height of the point that has its `rank` from the top, where rounding
/// would lose that point. Returns how many tiles were read.
fn scan_and_check(path: VectorPath, reference: &Reference, planes: &[Vec<f64>], rank: impl Fn(usize) -> usize) -> u64 {
    let heights = |weights: &Vec<f64>| -> Vec<f64> {
        (0..reference.len()).map(|at| dot(weights, reference.point(at)) * reference.rank_factor(at)).collect()
    };
    let heights: Vec<Vec<f64>> = planes.iter().map(heights).collect();
    let threshold = |index: usize| {
        *heights[index].clone().select_nth_unstable_by(rank(index) % reference.len(), |a, b| b.total_cmp(a)).1
    };
    let thresholds: Vec<f64> = (0..planes.len()).map(threshold).collect();
    let mut probes: Vec<Probe> = planes.iter().map(|_| Probe::default()).collect();
    probes.iter_mut().enumerate().for_each(|(index, probe)| probe.set_query(&planes[index], thresholds[index]));
    reference.quantised.scan(path, &mut probes.iter_mut().collect::<Vec<_>>());
    for ((probe, heights), &threshold) in probes.iter().zip(&heights).zip(&thresholds) {
        for position in (0..reference.len()).filter(|&position| heights[position] >= threshold) {
            let best =
                probe.hits().find(|&(tile, _)| tile == position / TILE).map(|hit| hit.1.0[position % TILE / GROUP]);
            assert!(best.is_some_and(|best| best > probe.threshold), "{} missed position {position}", path.name());
        }
    }
    probes.iter().map(|probe| probe.visited).sum()
}

/// A point with `Σ aⱼ^power = 1`, and the normal there.
fn on_surface(random: &mut Pcg64Mcg, dimension: usize, power: f64) -> (Vec<f64>, Vec<f64>) {
    let point: Vec<f64> = (0..dimension).map(|_| random.random_range(0.1..1.0)).collect();
    let size = point.iter().map(|value| value.powf(power)).sum::<f64>().powf(1.0 / power);
    point.iter().map(|value| (value / size, (value / size).powf(power - 1.0))).unzip()
}

/// `weights` in the coordinates of `reference`.
fn placed(weights: Vec<f64>, reference: &Reference) -> Vec<f64> {
    weights.iter().zip(&reference.space().scale).map(|(weight, scale)| weight / scale).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Default::default() })]

    #[test]
    fn a_scan_never_misses_a_point_on_or_above_its_threshold(
        seed: u64, dimension in prop_oneof![2..9usize, 2..40usize], count in 1..4500usize, decades in 0..12, probe_count in 1..=16usize,
    ) {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let mut size = |zeros: f64| f64::from(!random.random_bool(zeros)) * 10f64.powf(random.random_range(0.0..0.1 + f64::from(decades)));
        let points: Vec<f64> = (0..count * dimension).map(|index| size(0.1) * if index % dimension % 2 == 0 { -1.0 } else { 1.0 }).collect();
        let reference = reference_of(&points, dimension, Sum::One);
        let planes: Vec<Vec<f64>> = (0..probe_count).map(|_| (0..dimension).map(|_| size(0.3)).collect()).collect();
        for path in VectorPath::available() {
            scan_and_check(path, &reference, &planes, |index| if index % 2 == 0 { index } else { index * 7919 });
        }
    }

    /// Caps fit such points to the last digit, so only their margins stand between a bound and a miss.
    #[test]
    fn a_cap_never_hides_the_point_that_a_hyperplane_touches(
        seed: u64, dimension in 2..=8usize, power in select(&[1.0, 1.01, 2.0, 2.0, 6.0][..]), offset in select(&[0.0, 1.05, 300.0][..]),
        deep in select(&[0.0, 0.3][..]), has_constant: bool, sum in select(&[Sum::One, Sum::One, Sum::Any][..]),
    ) {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let (mut points, mut normals) = (Vec::new(), Vec::new());
        for _ in 0..3000 {
            let (mut point, mut normal) = on_surface(&mut random, dimension, power);
            let depth = if random.random_bool(deep) { random.random_range(0.5..1.0) } else { 1.0 };
            point.iter_mut().for_each(|value| *value *= depth);
            point[0] = if has_constant { -1.0 } else { point[0] - offset };
            normal[1] *= f64::from(random.random_bool(0.8));
            points.extend(point);
            normals.push(normal);
        }
        let reference = reference_of(&points, dimension, sum);
        let planes: Vec<Vec<f64>> = normals.into_iter().take(16).map(|normal| placed(normal, &reference)).collect();
        for path in VectorPath::available() {
            scan_and_check(path, &reference, &planes, |index| index / 12 * 5);
        }
    }
}

#[test]
fn a_scan_of_a_curved_frontier_reads_few_tiles_however_fine_it_is() {
    for count in [5000, 40_000] {
        let mut random = Pcg64Mcg::seed_from_u64(1);
        let (points, normals): (Vec<_>, Vec<_>) = (0..count).map(|_| on_surface(&mut random, 5, 3.0)).unzip();
        let reference = reference_of(&points.concat(), 5, Sum::One);
        let planes: Vec<Vec<f64>> = normals.into_iter().take(16).map(|normal| placed(normal, &reference)).collect();
        let visited = scan_and_check(VectorPath::chosen(), &reference, &planes, |_| 5);
        assert!(visited < 16 * 20, "{visited} tiles of {count} points, in 16 scans");
    }
}
