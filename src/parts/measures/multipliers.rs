//! Models that are written in terms of weights (the multiplier form), solved through their duals.
//!
//! A [`Ratio`] π·n / π·d is maximised over the weights π that put no point aⱼ of a [`Stack`] above their hyperplane.
//! Fixing the denominator at 1 (Charnes and Cooper) makes that an LP, whose dual is in the solver's form:
//!
//! ```text
//! multiplier form    max π·n   subject to   π·d = 1,   π·aⱼ ≤ 0 for every j,   π ≥ 0
//! envelopment form   max β     subject to   Σ λⱼaⱼ ≥ n + β·d,   λ ≥ 0
//! ```
//!
//! The greatest ratio is −β, and π is the envelopment form's dual solution. An exact column has an equality there, and
//! a weight of either sign.
//!
//! Where several π are optimal, a [`SecondaryGoal`] chooses among them. By complementary slackness, the optimal π are
//! the feasible ones with π·aⱼ = 0 for each peer and πₖ = 0 for each column with slack. The next LP gets those
//! conditions as rays. They are made of the data's own numbers, so no rounded optimum has to be matched.

use super::network::Stack;
use crate::dea::{Data, Halt, Run, Status, UnitLp};
use crate::lp::{Lp, LpBatch, Outcome, Solution, dot, tolerance};

/// π·numerator / π·denominator, to be maximised. No entry of the denominator is negative.
#[derive(Clone)]
pub struct Ratio {
    pub numerator: Vec<f64>,
    pub denominator: Vec<f64>,
    /// The values that tolerances are relative to.
    pub sizes: Vec<f64>,
}

impl Ratio {
    /// The ratio with its numerator negated. Maximising it minimises this one.
    pub fn negated(mut self) -> Self {
        self.numerator.iter_mut().for_each(|entry| *entry = -*entry);
        self
    }

    /// The ratio's value under `weights`, if its denominator is then positive.
    pub fn at(&self, weights: &[f64]) -> Option<f64> {
        let denominator = dot(weights, &self.denominator);
        (denominator > 0.0).then(|| dot(weights, &self.numerator) / denominator)
    }

    /// Poses the envelopment form. Returns false if the denominator is zero under all weights.
    fn pose(&self, lp: &mut Lp) -> bool {
        lp.reset_for(&self.sizes);
        lp.rhs.clone_from(&self.numerator);
        lp.direction.clone_from(&self.denominator);
        lp.has_direction()
    }
}

/// The greatest value of a ratio, and weights that give it with a denominator of one.
pub struct Optimum {
    pub value: f64,
    pub weights: Vec<f64>,
    /// The optimal face, as rays r: the feasible weights with π·r ≤ 0 for every r are exactly the optimal ones. `None`
    /// if the optimal weights are known to be unique.
    pub ties: Option<Vec<f64>>,
}

/// An optimum, or why there is none. The statuses describe the envelopment form, as in every other model. So it is
/// `Infeasible` where the ratio has no upper bound, and `Unbounded` where no weights give it a positive denominator.
pub type Best = Result<Optimum, Status>;

fn best_of(stack: &Stack, lp: &Lp, solution: &Solution) -> Best {
    match solution.outcome {
        Outcome::Optimal => Ok(Optimum {
            value: 0.0 - solution.step,
            weights: solution.weights.clone(),
            ties: (!solution.has_unique_weights).then(|| optimal_face(stack, lp, solution)),
        }),
        Outcome::Infeasible => Err(Status::Infeasible),
        _ => Err(Status::Unbounded),
    }
}

/// The rays that restrict the weights to the optimal face, by complementary slackness:
///
/// - The LP's own rays.
/// - −c for each peer or ray c that the solution uses. With π·c ≤ 0, which holds already, that makes π·c = 0.
/// - The unit vector eₖ for each column k with slack. With πₖ ≥ 0, that makes πₖ = 0.
fn optimal_face(stack: &Stack, lp: &Lp, solution: &Solution) -> Vec<f64> {
    let width = lp.rhs.len();
    let peers = solution.peers.iter().map(|&(id, _)| stack.point(id));
    let used_rays =
        lp.rays.chunks_exact(width).zip(&solution.ray_multipliers).filter(|&(_, &multiplier)| multiplier > 0.0);
    let mut rays = lp.rays.clone();
    rays.extend(peers.chain(used_rays.map(|(ray, _)| ray)).flatten().map(|entry| -entry));
    for slack_column in (0..width).filter(|&column| solution.slacks[column] > 0.0) {
        rays.extend((0..width).map(|column| f64::from(column == slack_column)));
    }
    rays
}

/// The ratio that each unit's weights maximise first, which is its score.
pub struct PrimaryGoal<'a> {
    pub data: &'a Data,
    /// The ratio of the unit at a point.
    pub ratio_of: &'a (dyn Fn(&[f64]) -> Ratio + Sync),
    /// The most that the ratio can be, if the units help to span the technology.
    pub ceiling: Option<f64>,
}

impl PrimaryGoal<'_> {
    /// Passes each batch of units and their optima to `then`, and returns the strays, which it leaves out: the units
    /// that rounding puts above the ceiling.
    pub fn maximise(
        &self,
        run: &Run,
        stack: &Stack,
        units: &[u32],
        then: impl Fn(Vec<(u32, Best)>) -> Result<(), Halt> + Sync,
    ) -> Result<Vec<u32>, Halt> {
        let is_stray = |(_, best): &(u32, Best)| {
            self.ceiling.is_some_and(|ceiling| match best {
                Ok(optimum) => optimum.value > ceiling + tolerance::ZERO,
                Err(status) => *status == Status::Infeasible,
            })
        };
        let strays = run.solve_each(&(self, stack), &stack.reference, self.data, units, |answers| {
            let (strays, answers): (Vec<_>, Vec<_>) = answers.into_iter().partition(is_stray);
            let done = answers.len();
            then(answers)?;
            run.advance(done);
            Ok(strays.into_iter().map(|(unit, _)| unit).collect())
        })?;
        Ok(strays.into_iter().collect::<Result<Vec<Vec<u32>>, Halt>>()?.concat())
    }
}

impl UnitLp for (&PrimaryGoal<'_>, &Stack) {
    type Answer = Best;

    fn pose(&self, unit: u32, lp: &mut Lp) -> Option<Best> {
        let (goal, _) = self;
        (!(goal.ratio_of)(goal.data.point(unit)).pose(lp)).then_some(Err(Status::Unbounded))
    }

    fn read(&self, _: u32, lp: &Lp, solution: &Solution) -> Best {
        let (_, stack) = self;
        best_of(stack, lp, solution)
    }
}

/// A ratio to maximise over the weights that are optimal for an earlier one.
pub struct SecondaryGoal {
    pub unit: u32,
    pub ratio: Ratio,
    /// The earlier optimum's [`Optimum::ties`], and any further limits π·r ≤ 0.
    pub rays: Vec<f64>,
}

/// The optimum of each goal, in order.
///
/// The earlier optimum is proved only to a tolerance, so in exact arithmetic its optimal face can be empty. The goal is
/// then `Unbounded` although the earlier weights give it a positive denominator, and the caller should keep those
/// weights.
pub fn maximise_secondary(run: &Run, stack: &Stack, goals: &[SecondaryGoal]) -> Result<Vec<Best>, Halt> {
    let mut batch = SecondaryGoals { stack, goals, found: goals.iter().map(|_| Err(Status::Unbounded)).collect() };
    if !goals.is_empty() {
        run.session().solve(&stack.reference, &mut batch).map_err(|halt| match halt {
            Halt::Unsolved(index) => Halt::Unsolved(goals[index].unit as usize),
            Halt::Cancelled => halt,
        })?;
    }
    Ok(batch.found)
}

struct SecondaryGoals<'a> {
    stack: &'a Stack,
    goals: &'a [SecondaryGoal],
    /// By goal.
    found: Vec<Best>,
}

impl LpBatch for SecondaryGoals<'_> {
    fn count(&self) -> usize {
        self.goals.len()
    }

    fn pose(&mut self, index: usize, lp: &mut Lp) -> bool {
        let has_denominator = self.goals[index].ratio.pose(lp);
        lp.rays.clone_from(&self.goals[index].rays);
        lp.has_exact_rays = true;
        has_denominator
    }

    fn accept(&mut self, index: usize, lp: &Lp, solution: &Solution) {
        self.found[index] = best_of(self.stack, lp, solution);
    }
}
