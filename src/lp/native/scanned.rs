//! A cache of hyperplanes that a scan has shown to have no point above them.
//!
//! In data with many ties, thousands of points can lie on one facet. The low-precision scan cannot tell them from
//! points above it, so without the cache each LP that ends on that facet would recheck them all.

use crate::lp::pricing::Pricing;
use crate::lp::program::{Answer, Program};
use crate::lp::task::Task;
use crate::lp::{Reference, largest, tolerance};

/// A hyperplane with fewer points on it is cheaper to scan again than to cache.
const MIN_TIGHT_POINTS: usize = 64;
/// The cache is small, because every optimum is compared with all of it and neighbouring LPs meet few such facets.
const MAX_HYPERPLANES: usize = 8;

#[derive(Default)]
pub struct ScannedHyperplanes {
    /// The arrangement and the size of the reference set that was scanned.
    reference: (u64, usize),
    /// The oldest first.
    cached: Vec<Hyperplane>,
}

struct Hyperplane {
    /// The weights, then the intercept, as shares of the largest weight.
    shares: Vec<f64>,
    /// No point lies above it by more than this share of its terms.
    excess: f64,
}

impl ScannedHyperplanes {
    /// Empties the cache if `reference` is not the set that was scanned.
    pub fn switch_to(&mut self, reference: &Reference) {
        let now = (reference.arrangement, reference.len());
        if std::mem::replace(&mut self.reference, now) != now {
            self.cached.clear();
        }
    }

    /// Caches the hyperplane of `task`, above which `pricing` has just found no point, if many points lie on it.
    pub fn cache_if_many_tight(&mut self, task: &Task, pricing: &Pricing) {
        // Later programs may use the point that this one excludes.
        let excess = pricing.excess.max(pricing.excluded_excess);
        if pricing.tight.len() >= MIN_TIGHT_POINTS.max(2 * task.program.rhs.len()) && excess <= pricing.tolerance {
            self.insert(&task.answer, excess);
        }
    }

    /// Caches the hyperplane of `answer`. No point lies above it by more than the share `excess` of its terms.
    fn insert(&mut self, answer: &Answer, excess: f64) {
        if self.cached.len() == MAX_HYPERPLANES {
            self.cached.remove(0);
        }
        self.cached.push(Hyperplane { shares: shares(answer).collect(), excess });
    }

    /// Whether an optimum needs no scan. A very steep one always does, as its check needs the excess that a scan measures.
    pub fn spares_scan(&self, answer: &Answer, program: &Program, tolerance: f64) -> bool {
        self.covers(answer, tolerance) && answer.cancellation(program) <= tolerance::MAX_CANCELLATION
    }

    /// Whether a cached hyperplane shows that no point lies above that of `answer` by the share `tolerance` of its
    /// terms. If every coefficient is within a share ε of a cached one's, heights differ by at most ε of the terms.
    fn covers(&self, answer: &Answer, tolerance: f64) -> bool {
        self.cached.iter().any(|hyperplane| {
            // Half the tolerance is left for the rounding of the shares.
            let room = tolerance / 2.0 - hyperplane.excess;
            room > 0.0 && shares(answer).zip(&hyperplane.shares).all(|(new, old)| (new - old).abs() <= room * old.abs())
        })
    }
}

fn shares(answer: &Answer) -> impl Iterator<Item = f64> {
    let shrink = 1.0 / largest(answer.weights.iter().copied());
    answer.weights.iter().chain([&answer.intercept]).map(move |coefficient| coefficient * shrink)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_multiple_of_a_cached_hyperplane_is_covered() {
        let plane = |weights: [f64; 3], intercept| Answer { weights: weights.into(), intercept, ..Answer::default() };
        let mut scanned = ScannedHyperplanes::default();
        scanned.insert(&plane([1.0, 1e-6, 0.0], -2.0), 1e-12);
        assert!(scanned.covers(&plane([3.0, 3e-6 + 1e-18, 0.0], -6.0), 1e-10));
        assert!(!scanned.covers(&plane([3.0, 3e-6, 0.0], -6.0), 1e-12), "it was kept with a greater excess");
        for other in [
            plane([1.0, 1.000_001e-6, 0.0], -2.0),
            plane([1.0, 1e-6, 1e-30], -2.0),
            plane([1.0, 1e-6, 0.0], -1.999_999_999),
            plane([0.0; 3], 0.0),
        ] {
            assert!(!scanned.covers(&other, 1e-10), "{other:?}");
        }
    }
}
