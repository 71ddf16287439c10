//! Phase 2: the one scoring loop. A model supplies a [`Measure`], and a [`Scorer`] does the rest.

use super::run::Question;
use super::{Class, Data, Frontier, FrontierKind, Halt, Run, Score, Status, Technology};
use crate::lp::{Lp, Outcome, Reference, Row, Solution, tolerance};

/// A way to measure a unit's distance from the frontier.
pub trait Measure: Sync {
    /// Whether the LP's dual is worth reporting.
    const HAS_WEIGHTS: bool = false;

    /// Gives `lp`, which is set to judge the unit, its objective. False if there is nothing to scale.
    fn pose(&self, unit: u32, lp: &mut Lp) -> bool;
    /// `None` if the solution gives no score after all.
    fn grade(&self, lp: &Lp, solution: &Solution) -> Option<Grade>;
    /// The grade of every extreme unit, if they all have the same.
    fn grade_of_extreme(&self) -> Option<Grade> {
        None
    }
}

#[derive(Clone, Copy)]
pub struct Grade {
    pub score: f64,
    pub efficiency: Option<f64>,
    pub standing: Standing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Inside,
    OnFrontier,
    /// Only against a technology that the unit is no part of.
    Beyond,
}

impl Grade {
    pub const BEST: Self = Self { score: 1.0, efficiency: Some(1.0), standing: Standing::OnFrontier };

    /// For a measure on which one is the frontier, and larger efficiencies are better.
    pub fn ratio(score: f64, efficiency: f64) -> Self {
        if (efficiency - 1.0).abs() <= tolerance::ZERO {
            return Self::BEST;
        }
        Self {
            score,
            efficiency: Some(efficiency),
            standing: if efficiency < 1.0 { Standing::Inside } else { Standing::Beyond },
        }
    }
}

/// Takes scores, a chunk at a time, on any thread.
pub type Emit<'a> = &'a (dyn Fn(Vec<Score>) + Sync);

/// Scores the units of `data` against a reference set drawn from a technology.
#[derive(Clone, Copy)]
pub struct Scorer<'a> {
    pub run: &'a Run<'a>,
    pub data: &'a Data,
    pub reference: &'a Reference,
    /// Set when the units are the technology's own, to the frontier if it is known.
    pub own: Option<&'a Frontier>,
    /// Judge each unit without itself.
    pub excludes_self: bool,
    /// By column: those that a unit cannot change, whose slacks do not count.
    pub fixed: &'a [bool],
    pub is_full: bool,
}

impl<'a> Scorer<'a> {
    /// For scores alone, of units that need not be in the technology.
    pub fn new(run: &'a Run<'a>, data: &'a Data, reference: &'a Reference, fixed: &'a [bool]) -> Self {
        Self { run, data, reference, own: None, excludes_self: false, fixed, is_full: false }
    }

    /// Notes whether the units are those of `technology`, whose frontier the reference set is.
    pub fn within(self, technology: &Technology, frontier: &'a Frontier) -> Self {
        Self { own: std::ptr::eq(self.data, technology.data).then_some(frontier), ..self }
    }

    pub fn score<M: Measure>(&self, measure: &M, units: &[u32], emit: Emit) -> Result<(), Halt> {
        self.gather(measure, units, emit).map(drop)
    }

    /// The scores of `units`, which must be in ascending order, in that order.
    pub fn scores<M: Measure>(&self, measure: &M, units: &[u32]) -> Result<Vec<Brief>, Halt> {
        let brief = |score: Score| {
            (score.unit, Brief { status: score.status, efficiency: score.efficiency, peer_total: score.peer_total })
        };
        let mut briefs =
            self.gather(measure, units, |scores| scores.into_iter().map(brief).collect::<Vec<_>>())?.concat();
        briefs.sort_unstable_by_key(|&(unit, _)| unit);
        Ok(briefs.into_iter().map(|(_, brief)| brief).collect())
    }

    /// What `gather` makes of each chunk of scores.
    pub fn gather<M: Measure, R: Send>(
        &self,
        measure: &M,
        units: &[u32],
        gather: impl Fn(Vec<Score>) -> R + Sync,
    ) -> Result<Vec<R>, Halt> {
        let is_inside = self.own.is_some() && !self.excludes_self;
        let chunks = self.run.ask(&Scoring { scorer: self, measure }, self.reference, self.data, units, |answers| {
            self.run.advance(answers.len());
            // A technology contains its own units, so this would be a numerical failure and no result.
            match answers.iter().find(|(_, score)| is_inside && score.status == Status::Infeasible) {
                Some(&(unit, _)) => Err(Halt::Unsolved(unit as usize)),
                None => Ok(gather(answers.into_iter().map(|(_, score)| score).collect())),
            }
        })?;
        chunks.into_iter().collect()
    }
}

/// What one model needs of another's score.
#[derive(Clone, Copy)]
pub struct Brief {
    pub status: Status,
    pub efficiency: Option<f64>,
    pub peer_total: f64,
}

struct Scoring<'a, M> {
    scorer: &'a Scorer<'a>,
    measure: &'a M,
}

impl<M: Measure> Question for Scoring<'_, M> {
    type Answer = Score;

    fn pose(&self, unit: u32, lp: &mut Lp) -> Option<Score> {
        let scorer = self.scorer;
        if scorer.is_full {
            lp.tie_break.iter_mut().zip(scorer.fixed).for_each(|(weight, &is_fixed)| *weight = f64::from(!is_fixed));
        }
        lp.excluded = scorer.excludes_self.then_some(unit);
        if !self.measure.pose(unit, lp) {
            return Some(Score { unit, status: Status::Unbounded, ..Score::default() });
        }
        let grade = self.measure.grade_of_extreme().filter(|_| !scorer.is_full && !scorer.excludes_self)?;
        let is_extreme = scorer.own.is_some_and(|own| own.kind == FrontierKind::Frame && own.contains(unit));
        is_extreme.then(|| Score {
            unit,
            score: Some(grade.score),
            efficiency: grade.efficiency,
            peer_total: 1.0,
            ..Score::default()
        })
    }

    fn read(&self, unit: u32, lp: &Lp, solution: &Solution) -> Score {
        let scorer = self.scorer;
        let Some(mut grade) =
            (solution.outcome == Outcome::Optimal).then(|| self.measure.grade(lp, solution)).flatten()
        else {
            return Score { unit, status: Status::Infeasible, ..Score::default() };
        };
        if grade.standing == Standing::Beyond && scorer.own.is_some() && !scorer.excludes_self {
            // The unit was within rounding of the frame, on a steep facet.
            grade = if grade.efficiency.is_some() {
                Grade::BEST
            } else {
                Grade { score: 0.0, standing: Standing::OnFrontier, ..grade }
            };
        }
        let peer_total = solution.peers.iter().map(|(_, weight)| weight).sum();
        let mut score =
            Score { unit, score: Some(grade.score), efficiency: grade.efficiency, peer_total, ..Score::default() };
        if scorer.is_full {
            // A priced row's slack is a change of mix, not waste.
            let is_waste = |row: usize| !scorer.fixed[row] && (lp.rows[row] != Row::Free || lp.gain[row] == 0.0);
            let has_slack = solution.slacks.iter().enumerate().any(|(row, &slack)| slack > 0.0 && is_waste(row));
            score.class = Some(match grade.standing {
                Standing::Inside => Class::Inefficient,
                Standing::OnFrontier if has_slack => Class::WeaklyEfficient,
                Standing::OnFrontier | Standing::Beyond => Class::Efficient,
            });
            score.peers.clone_from(&solution.peers);
            score.peers.sort_unstable_by_key(|&(peer, _)| peer);
            score.slacks.clone_from(&solution.slacks);
            score.targets = solution
                .reached
                .iter()
                .zip(&scorer.data.roles)
                .map(|(value, role)| role.sign() * value + 0.0)
                .collect();
            if M::HAS_WEIGHTS && !solution.weights.is_empty() {
                (score.weights, score.intercept) = (solution.weights.clone(), Some(solution.intercept + 0.0));
            }
        }
        score
    }
}
