//! Bounds on the ratio of two inputs' or two outputs' weights: an assurance region (Thompson and others 1986).

use crate::dea::{Sense, WeightBound};
use crate::wording::listed;

/// The weight of `greater` is at least `factor` times that of `lesser`.
pub struct RatioBound {
    greater: usize,
    lesser: usize,
    factor: f64,
    /// The ray's entries for `greater` and `lesser`. They are in the ratio −1 : `factor`, but hold the user's own number
    /// and not its rounded reciprocal, so that an equal `min` and `max` give exactly opposite rays.
    ray: [f64; 2],
    /// As the user gave it.
    wording: String,
}

impl RatioBound {
    /// On the weight of `top` over that of `bottom`, which a message calls `ratio`.
    pub fn new([top, bottom]: [usize; 2], sense: Sense, limit: f64, ratio: &str) -> Self {
        let (greater, lesser, factor, ray, words) = match sense {
            Sense::AtLeast => (top, bottom, limit, [-1.0, limit], "at least"),
            Sense::AtMost => (bottom, top, 1.0 / limit, [-limit, 1.0], "at most"),
        };
        Self { greater, lesser, factor, ray, wording: format!("{ratio} {words} {limit}") }
    }

    pub fn posed(&self) -> WeightBound {
        WeightBound::Ratio([(self.greater, self.ray[0]), (self.lesser, self.ray[1])])
    }
}

/// Why only weights of zero could meet them all, if that is so.
pub fn contradiction(bounds: &[RatioBound], dimension: usize) -> Option<String> {
    let wordings = circle_of(bounds, dimension)?.into_iter().map(|bound| &bound.wording);
    Some(format!(
        "These bounds contradict each other, so that only weights of zero could meet them: {}. Loosen one.",
        listed(wordings, "and")
    ))
}

/// Bounds that run in a circle and make a weight exceed itself, found as Bellman and Ford find a cycle.
fn circle_of(bounds: &[RatioBound], dimension: usize) -> Option<Vec<&RatioBound>> {
    /// Equal bounds, as in 3 and 1/3, may miss each other by rounding.
    const ROUNDING: f64 = 1e-13;
    // The logarithm of the least weight that each variable is forced to, and the bound that last raised it.
    let (mut least, mut raised_by) = (vec![0.0; dimension], vec![None::<&RatioBound>; dimension]);
    let mut last_raised = None;
    for _ in 0..=dimension {
        last_raised = None;
        for bound in bounds {
            let forced = least[bound.lesser] + bound.factor.ln();
            if forced > least[bound.greater] + ROUNDING {
                (least[bound.greater], raised_by[bound.greater], last_raised) = (forced, Some(bound), Some(bound));
            }
        }
    }
    // What still rises after so many rounds is fed by a circle, which as many steps back must reach.
    let mut trail = std::iter::successors(last_raised, |bound| raised_by[bound.lesser]).skip(dimension);
    let first = trail.next()?;
    Some([first].into_iter().chain(trail.take_while(|&bound| !std::ptr::eq(bound, first))).collect())
}
