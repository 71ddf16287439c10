//! What is kept of one unit's replications.

use std::ops::{Range, RangeInclusive};

use rand_pcg::Pcg64Mcg;

use super::Bootstrap;
use crate::lp::map_parts;
use crate::parts::assessor::Assessor;
use crate::parts::inference::posed::LINE_BYTES;
use crate::parts::inference::replications::{WAVE, in_waves, stream};
use crate::parts::measure::Effort;
use crate::problem::Problem;

/// The most replicated values held at once. Past it, units are taken a block at a time.
pub const BUDGET: usize = 16 << 20;
/// A wave is taken in for this many values at a time, whose tails then stay in the cache.
const VALUES_AT_ONCE: usize = 32;
/// Extremes are thinned out after this many more have come, which spreads the cost of selecting them.
const SPARE: usize = 128;

/// One unit's replicated distances: their sum, and only as many extremes as its interval needs.
#[derive(Clone)]
pub struct Draws {
    pub sum: f64,
    /// Of those that were [added](Self::add).
    pub count: usize,
    extremes: Vec<f64>,
    /// How many are needed at each end.
    tail: usize,
    /// That many lie at or beyond each end of this range already, so no distance within it is needed.
    middle: RangeInclusive<f64>,
}

impl Draws {
    pub fn new(tail: usize) -> Self {
        Self { sum: 0.0, count: 0, extremes: Vec::new(), tail, middle: f64::INFINITY..=f64::NEG_INFINITY }
    }

    /// NaN is a replication with no value, which does not count.
    pub fn add(&mut self, distance: f64) {
        if distance.is_nan() {
            return;
        }
        self.count += 1;
        self.sum += distance;
        self.keep_if_extreme(distance);
    }

    /// Takes in further replications, of which only the sum and the [extremes](Self::extremes) are known.
    pub fn absorb(&mut self, sum: f64, extremes: &[f64]) {
        self.sum += sum;
        extremes.iter().for_each(|&distance| self.keep_if_extreme(distance));
    }

    fn keep_if_extreme(&mut self, distance: f64) {
        if self.middle.contains(&distance) {
            return;
        }
        let (tail, most) = (self.tail, 2 * self.tail + SPARE);
        self.extremes.reserve_exact(most - self.extremes.len());
        self.extremes.push(distance);
        if self.extremes.len() == most {
            let low = *self.extremes.select_nth_unstable_by(tail - 1, f64::total_cmp).1;
            let high = *self.extremes[tail..].select_nth_unstable_by(SPARE, f64::total_cmp).1;
            self.extremes.drain(tail..tail + SPARE);
            self.middle = low..=high;
        }
    }

    /// The two tails in ascending order, or every distance if there are too few to fill them.
    pub fn extremes(&mut self) -> &[f64] {
        self.extremes.sort_unstable_by(f64::total_cmp);
        if self.extremes.len() > 2 * self.tail {
            self.extremes.drain(self.tail..self.extremes.len() - self.tail);
        }
        &self.extremes
    }

    /// The distances at this rank from the bottom and from the top.
    pub fn ends(&mut self, rank: f64) -> [f64; 2] {
        let extremes = self.extremes();
        [interpolate(rank, |rank| extremes[rank]), interpolate(rank, |rank| extremes[extremes.len() - 1 - rank])]
    }

    /// The quantiles α/2 and 1 − α/2 of those that were added, if they are at least two.
    pub fn interval(&mut self, alpha: f64) -> Option<[f64; 2]> {
        (self.count >= 2).then(|| self.ends(alpha / 2.0 * (self.count - 1) as f64))
    }
}

impl Bootstrap {
    /// How many of a unit's replicated values its interval needs at each end.
    pub(super) fn tail(&self) -> usize {
        (self.alpha / 2.0 * self.replications as f64) as usize + 2
    }

    /// How many values can be replicated together, with no more than `budget` numbers held at once.
    pub(super) fn block_size(&self, budget: usize) -> usize {
        (budget / (2 * self.tail() + 2 * WAVE)).max(1)
    }

    /// What it takes to replicate this many values, from `passes` LPs for each unit.
    pub(super) fn effort(&self, values: usize, passes: f64) -> Effort {
        let held = (values * (self.replications + 2 * WAVE)).min(BUDGET);
        let bytes = held * size_of::<f64>() + values * (size_of::<[Option<f64>; 5]>() + LINE_BYTES);
        Effort {
            passes: passes * self.replications as f64,
            bytes: bytes as f64,
            technologies: 0.0,
            technologies_per_thread: 1.0,
        }
    }

    /// Runs the replications with these `numbers`, each of which gives `count` values, and keeps the draws of each value.
    pub(super) fn gather(
        &self,
        assessor: &Assessor,
        count: usize,
        numbers: Range<u64>,
        replicate: impl Fn(&Assessor, &mut Pcg64Mcg) -> Result<Vec<f64>, Problem> + Sync,
    ) -> Result<Vec<Draws>, Problem> {
        let mut draws = vec![Draws::new(self.tail()); count];
        let take = |wave: Vec<Vec<f64>>| {
            assessor.run.with_threads(count * wave.len() / VALUES_AT_ONCE, || {
                map_parts(&mut draws, VALUES_AT_ONCE, |(part, draws)| {
                    for values in &wave {
                        let values = &values[part * VALUES_AT_ONCE..];
                        draws.iter_mut().zip(values).for_each(|(draws, &value)| draws.add(value));
                    }
                })
            });
        };
        in_waves(assessor, numbers, |within, number| replicate(within, &mut stream(self.seed, number)), take)?;
        Ok(draws)
    }
}

fn interpolate(rank: f64, value_at: impl Fn(usize) -> f64) -> f64 {
    let below = value_at(rank as usize);
    below + rank.fract() * (value_at(rank as usize + 1) - below)
}
