//! Models that are written in terms of weights, solved through their duals.
//!
//! Weights π are allowed if π·a ≤ 0 for every point a of a [`Stack`]. The best of a [`Ratio`] under them is
//! minus the greatest step from its numerator along its denominator, and the LP's dual is the weights.
//! Where several weights are best, a [`SecondGoal`] chooses among them. A ray in its LP allows
//! only the weights that keep the first ratio at its best.

use super::network::Stack;
use crate::dea::{Data, Halt, Run, Status, UnitLp};
use crate::lp::{Lp, LpBatch, Outcome, Solution, tolerance};

/// π·numerator / π·denominator, to be maximised. No entry of the denominator is negative.
#[derive(Clone)]
pub struct Ratio {
    pub numerator: Vec<f64>,
    pub denominator: Vec<f64>,
    /// The values that tolerances are relative to.
    pub sizes: Vec<f64>,
}

impl Ratio {
    /// The ratio whose greatest value is minus this one's least.
    pub fn negated(mut self) -> Self {
        self.numerator.iter_mut().for_each(|entry| *entry = -*entry);
        self
    }

    /// False if the denominator is zero under any weights.
    fn pose(&self, lp: &mut Lp) -> bool {
        lp.reset_for(&self.sizes);
        lp.rhs.clone_from(&self.numerator);
        lp.direction.clone_from(&self.denominator);
        lp.has_direction()
    }
}

/// The best value of a ratio, and weights that give it with a denominator of one.
pub struct Optimum {
    pub value: f64,
    pub weights: Vec<f64>,
    pub has_unique_weights: bool,
}

/// `Infeasible` where the ratio has no limit, and `Unbounded` where no weights give it a denominator.
/// Both words are about the dual, as in every other model.
pub type Best = Result<Optimum, Status>;

fn best_of(solution: &Solution) -> Best {
    match solution.outcome {
        Outcome::Optimal => Ok(Optimum {
            value: 0.0 - solution.step,
            weights: solution.weights.clone(),
            has_unique_weights: solution.has_unique_weights,
        }),
        Outcome::Infeasible => Err(Status::Infeasible),
        _ => Err(Status::Unbounded),
    }
}

/// The ratio that each unit's weights serve before all else.
pub struct FirstGoal<'a> {
    pub data: &'a Data,
    pub ratio_of: &'a (dyn Fn(&[f64]) -> Ratio + Sync),
    /// The most that the ratio can be, if the units are the technology's own.
    pub ceiling: Option<f64>,
}

impl FirstGoal<'_> {
    /// Passes each chunk of units and their optima to `then`, but returns the units that passed the ceiling.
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
        let strays = run.solve_each(self, &stack.reference, self.data, units, |answers| {
            let (strays, answers): (Vec<_>, Vec<_>) = answers.into_iter().partition(is_stray);
            let done = answers.len();
            then(answers)?;
            run.advance(done);
            Ok(strays.into_iter().map(|(unit, _)| unit).collect())
        })?;
        Ok(strays.into_iter().collect::<Result<Vec<Vec<u32>>, Halt>>()?.concat())
    }
}

impl UnitLp for FirstGoal<'_> {
    type Answer = Best;

    fn pose(&self, unit: u32, lp: &mut Lp) -> Option<Best> {
        (!(self.ratio_of)(self.data.point(unit)).pose(lp)).then_some(Err(Status::Unbounded))
    }

    fn read(&self, _: u32, _: &Lp, solution: &Solution) -> Best {
        best_of(solution)
    }
}

/// A ratio to maximise over the weights that are best for a first one.
pub struct SecondGoal<'a> {
    pub unit: u32,
    pub first: Ratio,
    pub optimum: &'a Optimum,
    pub ratio: Ratio,
    /// The least that its denominator may be, as a share of the first one's.
    pub least_share: f64,
    /// Whether some of those weights are known to give it such a denominator.
    pub is_solvable: bool,
}

impl SecondGoal<'_> {
    /// The first ratio may fall short of its best by the share `leeway`.
    fn pose(&self, leeway: f64, lp: &mut Lp) -> bool {
        let has_denominator = self.ratio.pose(lp);
        let Ratio { numerator, denominator, .. } = &self.first;
        let least = self.optimum.value - leeway * self.optimum.value.abs();
        lp.rays.extend(denominator.iter().zip(numerator).map(|(bottom, top)| least * bottom - top));
        if self.least_share > 0.0 {
            let both = denominator.iter().zip(&self.ratio.denominator);
            lp.rays.extend(both.map(|(first, second)| self.least_share * first - second));
        }
        has_denominator
    }
}

/// The best of each goal, in order.
pub fn maximise_second(run: &Run, stack: &Stack, goals: &[SecondGoal]) -> Result<Vec<Best>, Halt> {
    let mut batch = SecondGoals {
        goals,
        open: (0..goals.len()).collect(),
        leeway: 0.0,
        found: goals.iter().map(|_| Err(Status::Unbounded)).collect(),
    };
    let unsolved = |goal: usize| Halt::Unsolved(goals[goal].unit as usize);
    // A first optimum that was rounded up can be out of every weight's reach, by no more than its proof allows.
    for leeway in [0.0, tolerance::GAP, tolerance::OBJECTIVE] {
        if batch.open.is_empty() {
            break;
        }
        batch.leeway = leeway;
        run.session().solve(&stack.reference, &mut batch).map_err(|halt| match halt {
            Halt::Unsolved(index) => unsolved(batch.open[index]),
            Halt::Cancelled => halt,
        })?;
        batch.open.retain(|&goal| matches!(batch.found[goal], Err(Status::Unbounded)) && goals[goal].is_solvable);
    }
    batch.open.first().map_or(Ok(batch.found), |&goal| Err(unsolved(goal)))
}

struct SecondGoals<'a> {
    goals: &'a [SecondGoal<'a>],
    /// The goals that are still to be solved.
    open: Vec<usize>,
    leeway: f64,
    /// By goal.
    found: Vec<Best>,
}

impl LpBatch for SecondGoals<'_> {
    fn count(&self) -> usize {
        self.open.len()
    }

    fn pose(&mut self, index: usize, lp: &mut Lp) -> bool {
        self.goals[self.open[index]].pose(self.leeway, lp)
    }

    fn accept(&mut self, index: usize, _: &Lp, solution: &Solution) {
        self.found[self.open[index]] = best_of(solution);
    }
}
