//! What is kept of one unit's replications.

use std::ops::RangeInclusive;

/// Extremes are thinned out after this many more have come, which spreads the cost of selecting them.
const SPARE: usize = 128;

/// One unit's replicated distances: their sum, and only as many extremes as its interval needs.
#[derive(Clone)]
pub struct Draws {
    pub sum: f64,
    extremes: Vec<f64>,
    /// How many are needed at each end.
    tail: usize,
    /// That many lie at or beyond each end of this range already, so no distance within it is needed.
    middle: RangeInclusive<f64>,
}

impl Draws {
    pub fn new(tail: usize) -> Self {
        Self { sum: 0.0, extremes: Vec::new(), tail, middle: f64::INFINITY..=f64::NEG_INFINITY }
    }

    pub fn add(&mut self, distance: f64) {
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
}

pub fn interpolate(rank: f64, value_at: impl Fn(usize) -> f64) -> f64 {
    let below = value_at(rank as usize);
    below + rank.fract() * (value_at(rank as usize + 1) - below)
}
