//! The native solver's hot loops alone, on every vector path that this machine has.

// The LP layer is private to the crate and depends on nothing else in it, so it is compiled in.
#[allow(dead_code, unused_imports)]
#[path = "../src/lp/mod.rs"]
mod lp;

use std::hint::black_box;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use lp::{
    Dominators, Farthest, Lp, LpBatch, Reference, Session, Solution, Solver, Space, Sum, Tally, VectorPath, Watcher,
};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

const POINTS: usize = 10_000;
const QUERIES: usize = 2048;

/// Points on a sphere: all are extreme, so pruning is at its weakest.
fn sphere(dimension: usize) -> Vec<f64> {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    let mut points: Vec<f64> =
        (0..POINTS * dimension).map(|_| random.sample::<f64, _>(rand_distr::StandardNormal).abs()).collect();
    for point in points.chunks_exact_mut(dimension) {
        let norm = lp::dot(point, point).sqrt();
        point.iter_mut().for_each(|value| *value /= norm);
    }
    points
}

/// The least nanoseconds for each of `count` things that `work` does, over a few runs.
fn nanoseconds(mut work: impl FnMut() -> usize) -> f64 {
    let time = |_| {
        let began = Instant::now();
        let count = work();
        began.elapsed().as_nanos() as f64 / count as f64
    };
    (0..5).map(time).fold(f64::INFINITY, f64::min)
}

#[derive(Default)]
struct Pivots(AtomicU64);

impl Watcher for Pivots {
    fn is_cancelled(&self) -> bool {
        false
    }

    fn report(&self, tally: &Tally) {
        self.0.fetch_add(tally.pivots, Ordering::Relaxed);
    }
}

/// How far each point can be stretched.
struct Stretches<'a>(Vec<&'a [f64]>);

impl LpBatch for Stretches<'_> {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn pose(&mut self, index: usize, lp: &mut Lp) -> bool {
        lp.reset_for(self.0[index]);
        std::mem::swap(&mut lp.rhs, &mut lp.direction);
        true
    }

    fn accept(&mut self, _: usize, _: &Lp, solution: &Solution) {
        black_box(solution.step);
    }
}

fn main() {
    println!(
        "| Columns | Path | Scan alone | Scan, 16 at once | Small LP, per pivot | LP on all points | Dominance test |\n|{}",
        "---|".repeat(7)
    );
    for dimension in [5, 10, 20] {
        let points = sphere(dimension);
        let (space, ids) = (Space::fit(&points, dimension, Sum::One), (0..POINTS as u32).collect::<Vec<_>>());
        let [few, all] =
            [&ids[QUERIES..][..2 * dimension + 12], &ids[QUERIES..]].map(|ids| Reference::new(&space, &points, ids));
        let queries: Vec<&[f64]> = points.chunks_exact(dimension).take(QUERIES).collect();
        let (tangents, wanted): (Vec<_>, _) =
            (queries.iter().map(|&point| (point, point)).collect(), vec![true; POINTS]);
        let dominators = Dominators::new(dimension, queries.iter().copied().take(Dominators::MAX_POINTS));
        for path in VectorPath::available() {
            let mut farthest = Farthest::default();
            let [alone, together] = [1, 16].map(|width| {
                nanoseconds(|| {
                    tangents
                        .chunks(width)
                        .for_each(|planes| farthest.find(path, &all, planes, &wanted, |_, ties| _ = black_box(ties)));
                    QUERIES
                })
            });
            let solve = |reference: &Reference| {
                let pivots = Pivots::default();
                Session::new(Solver::Native, path, &pivots)
                    .solve(reference, &mut Stretches(queries.clone()))
                    .expect("solvable LPs");
                pivots.0.into_inner() as usize
            };
            let (pivot, whole) = (nanoseconds(|| solve(&few)), nanoseconds(|| solve(&all).min(QUERIES)));
            let dominance = nanoseconds(|| {
                queries.iter().map(|point| black_box(dominators.dominating(path, point))).fold(0, |count, _| count + 1)
            });
            println!(
                "| {dimension} | {} | {alone:.0} | {together:.0} | {pivot:.0} | {whole:.0} | {dominance:.0} |",
                path.name()
            );
        }
    }
    println!("\nNanoseconds, on {} points.", POINTS - QUERIES);
}
