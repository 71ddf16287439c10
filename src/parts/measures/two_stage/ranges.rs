//! The least and the greatest score of one stage, over all the weights that give a unit its overall score. These are
//! the two *ends* of its range, and each is one LP over the optimal face.
//!
//! A stage's *share* is the denominator of its own score over that of the overall score. With intercepts, optimal
//! weights can give a stage a share of zero, and its score is then 0/0. Each rule below is stated on the whole set of
//! optimal weights, never on the one that a solver happened to find, so that no procedure or solver changes which ends
//! exist.

use crate::dea::{Halt, Run, Status};
use crate::lp::{dot, tolerance};
use crate::parts::measures::multipliers::{Optimum, Ratio, SecondaryGoal, maximise_secondary};
use crate::parts::measures::network::Stack;

/// With intercepts, a stage whose greatest share is at most this is left out, and has no ends.
const NO_SHARE: f64 = tolerance::CLEARLY_POSITIVE;
/// With intercepts, ends are sought only among weights that give the stage at least this share, at which they keep six
/// digits. A stage whose greatest share is less than twice this uses half of its greatest share instead.
const MIN_SHARE: f64 = 1e-4;
/// With intercepts, an end of at least this absolute value may be unbounded as the share goes to zero. It is solved
/// again with the least share halved.
const LARGE_END: f64 = 10.0;
/// A large end that moves by more than this fraction of itself when the least share is halved is taken as unbounded,
/// and is not reported.
const MAX_END_DRIFT: f64 = 1e-3;

/// A stage's least and greatest score.
pub type Range = [Option<f64>; 2];

/// One stage of one unit.
pub struct Stage<'a> {
    pub unit: u32,
    /// What the stage makes over what it uses.
    pub ratio: Ratio,
    /// The ratio of the unit's overall score.
    pub overall: Ratio,
    /// The maximum of `overall`.
    pub optimum: &'a Optimum,
}

/// A stage whose unit may have several optimal weights.
struct Tied<'a> {
    /// Its place among all the stages.
    index: usize,
    stage: &'a Stage<'a>,
    ties: &'a [f64],
    /// Of the optimal weights found so far, those that give the stage the greatest share.
    weights: Vec<f64>,
}

impl Tied<'_> {
    /// The stage's share under `weights`, which give the overall score a denominator of 1.
    fn share(&self) -> f64 {
        dot(&self.weights, &self.stage.ratio.denominator)
    }

    /// The goal that maximises the stage's share over the optimal weights.
    fn greatest_share(&self) -> SecondaryGoal {
        let ratio = Ratio { numerator: self.stage.ratio.denominator.clone(), ..self.stage.overall.clone() };
        SecondaryGoal { unit: self.stage.unit, ratio, rays: self.ties.to_vec() }
    }

    /// The goal for one end, among the optimal weights with a share of at least `min_share`. For end 0 its maximum is
    /// minus the least score, and for end 1 the greatest score.
    fn end(&self, end: usize, min_share: f64) -> SecondaryGoal {
        let Stage { unit, ratio, overall, .. } = self.stage;
        let mut rays = self.ties.to_vec();
        if min_share > 0.0 {
            rays.extend(overall.denominator.iter().zip(&ratio.denominator).map(|(all, own)| min_share * all - own));
        }
        SecondaryGoal { unit: *unit, ratio: if end == 0 { ratio.clone().negated() } else { ratio.clone() }, rays }
    }
}

/// The range of each stage, in order.
pub fn find(run: &Run, stack: &Stack, stages: &[Stage], has_intercepts: bool) -> Result<Vec<Range>, Halt> {
    // 1. With unique optimal weights, both ends are the stage's score under them.
    let no_share = if has_intercepts { NO_SHARE } else { 0.0 };
    let mut ranges = vec![[None; 2]; stages.len()];
    let mut tied = Vec::new();
    for (index, stage) in stages.iter().enumerate() {
        let weights = &stage.optimum.weights;
        match &stage.optimum.ties {
            Some(ties) => tied.push(Tied { index, stage, ties, weights: weights.clone() }),
            None if dot(weights, &stage.ratio.denominator) > no_share => ranges[index] = [stage.ratio.at(weights); 2],
            None => {}
        }
    }
    if has_intercepts {
        // 2. Where the known weights give a stage a small share, find its greatest. Leave it out if even that is none.
        let mut slight: Vec<&mut Tied> = tied.iter_mut().filter(|tied| tied.share() < 2.0 * MIN_SHARE).collect();
        let goals: Vec<SecondaryGoal> = slight.iter().map(|tied| tied.greatest_share()).collect();
        for (tied, best) in slight.iter_mut().zip(maximise_secondary(run, stack, &goals)?) {
            if let Ok(greatest) = best {
                tied.weights = greatest.weights;
            }
        }
        tied.retain(|tied| tied.share() > NO_SHARE);
    }

    // 3. Solve for both ends of each remaining stage.
    let min_share = |tied: &Tied| if has_intercepts { MIN_SHARE.min(tied.share() / 2.0) } else { 0.0 };
    let solve = |ends: &[(&Tied, usize)], factor: f64| -> Result<Vec<Option<f64>>, Halt> {
        let goals: Vec<SecondaryGoal> =
            ends.iter().map(|&(tied, end)| tied.end(end, factor * min_share(tied))).collect();
        let found = ends.iter().zip(maximise_secondary(run, stack, &goals)?).map(|(&(tied, end), best)| match best {
            Ok(optimum) => Some(if end == 0 { -optimum.value } else { optimum.value }),
            Err(Status::Unbounded) => tied.stage.ratio.at(&tied.weights),
            Err(_) => None,
        });
        Ok(found.collect())
    };
    let mut ends: Vec<(&Tied, usize)> = tied.iter().flat_map(|tied| [(tied, 0), (tied, 1)]).collect();
    for (&(tied, end), value) in ends.iter().zip(solve(&ends, 1.0)?) {
        ranges[tied.index][end] = value;
    }
    // 4. Drop each large end that has no limit, as `MAX_END_DRIFT` defines it.
    ends.retain(|&(tied, end)| has_intercepts && ranges[tied.index][end].is_some_and(|value| value.abs() >= LARGE_END));
    for (&(tied, end), further) in ends.iter().zip(solve(&ends, 0.5)?) {
        let is_settled =
            |value: &f64| further.is_some_and(|further| (further - value).abs() <= MAX_END_DRIFT * value.abs());
        ranges[tied.index][end] = ranges[tied.index][end].filter(is_settled);
    }
    Ok(ranges)
}
