//! Phase 2: the one scoring loop. A measure supplies a [`Distance`], and a [`Scorer`] does the rest.

use super::run::UnitLp;
use super::{Class, Data, Frontier, FrontierKind, Halt, Run, Score, Status, Technology};
use crate::lp::{Lp, Outcome, Reference, Row, Solution, tolerance};

/// One unit's LP, and the grade of its solution.
pub trait Distance: Sync {
    /// Whether the LP's dual is worth reporting.
    const HAS_WEIGHTS: bool = false;
    /// Whether the LP has a direction, and its grade depends on the step alone.
    const GRADES_STEP: bool = false;
    /// The grade of a unit with nothing to gain.
    const BEST: Grade;
    /// Whether every extreme unit has that grade, as it has unless prices favour some of them.
    const EXTREME_IS_BEST: bool = true;

    /// Gives `lp`, which is set to judge the unit, its objective. False if there is nothing to scale.
    fn pose(&self, unit: u32, lp: &mut Lp) -> bool;
    /// `None` if the solution gives no score after all.
    fn grade(&self, unit: u32, lp: &Lp, solution: &Solution) -> Option<Grade>;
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
    /// For a measure that is a distance.
    pub const NO_DISTANCE: Self = Self { score: 0.0, efficiency: None, standing: Standing::OnFrontier };

    /// For a measure on which zero is the frontier, and a negative score lies beyond it.
    pub fn distance(score: f64) -> Self {
        match score {
            0.0 => Self::NO_DISTANCE,
            _ => Self {
                score,
                efficiency: None,
                standing: if score > 0.0 { Standing::Inside } else { Standing::Beyond },
            },
        }
    }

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
    /// Trade-offs that the technology allows beside its points: see [`Lp::rays`].
    pub rays: &'a [f64],
    pub is_full: bool,
}

impl<'a> Scorer<'a> {
    /// For scores alone, of units that need not be in the technology.
    pub fn new(run: &'a Run<'a>, data: &'a Data, reference: &'a Reference, fixed: &'a [bool]) -> Self {
        Self { run, data, reference, own: None, excludes_self: false, fixed, rays: &[], is_full: false }
    }

    /// Notes whether the units are those of `technology`, whose frontier the reference set is.
    pub fn within(self, technology: &Technology, frontier: &'a Frontier) -> Self {
        Self { own: std::ptr::eq(self.data, technology.data).then_some(frontier), ..self }
    }

    pub fn score<D: Distance>(&self, distance: &D, units: &[u32], emit: Emit) -> Result<(), Halt> {
        self.gather(distance, units, emit).map(drop)
    }

    /// Emits all scores but those to `hold` back, and returns the units of those in ascending order.
    pub fn score_deferring<D: Distance>(
        &self,
        distance: &D,
        units: &[u32],
        hold: impl Fn(&Score) -> bool + Sync,
        emit: Emit,
    ) -> Result<Vec<u32>, Halt> {
        let held = self.gather(distance, units, &|scores| {
            let (held, done): (Vec<Score>, Vec<Score>) = scores.into_iter().partition(&hold);
            emit(done);
            held.iter().map(|score| score.unit).collect::<Vec<u32>>()
        })?;
        let mut held = held.concat();
        held.sort_unstable();
        Ok(held)
    }

    /// Scores frontier units against all the others. Removing one can uncover any unit behind it, so
    /// the frontier alone would not do. Removing a unit that is not on it changes nothing.
    pub fn score_without_self<D: Distance>(
        &self,
        technology: &Technology,
        distance: &D,
        units: &[u32],
        emit: Emit,
    ) -> Result<(), Halt> {
        let everyone = self.run.reference(technology, &technology.data.all());
        Scorer { reference: &everyone, excludes_self: true, ..*self }.score(distance, units, emit)
    }

    /// One number from the plain score of each of `units`, indexed by unit.
    pub fn by_unit<D: Distance>(
        &self,
        distance: &D,
        units: &[u32],
        pick: impl Fn(&Score) -> Option<f64> + Sync,
    ) -> Result<Vec<Option<f64>>, Halt> {
        let picked = |scores: Vec<Score>| scores.iter().map(|score| (score.unit, pick(score))).collect::<Vec<_>>();
        let mut by_unit = vec![None; self.data.len()];
        for (unit, number) in
            (Scorer { is_full: false, ..*self }).gather(distance, units, &picked)?.into_iter().flatten()
        {
            by_unit[unit as usize] = number;
        }
        Ok(by_unit)
    }

    /// What `gather` makes of each chunk of scores.
    pub fn gather<D: Distance, R: Send>(
        &self,
        distance: &D,
        units: &[u32],
        gather: &(dyn Fn(Vec<Score>) -> R + Sync),
    ) -> Result<Vec<R>, Halt> {
        let scoring = Scoring { scorer: self, distance };
        let chunks = self.run.solve_each(&scoring, self.reference, self.data, units, |answers| {
            let strays: Vec<u32> = answers.iter().filter(|answer| answer.1.is_none()).map(|answer| answer.0).collect();
            self.run.advance(answers.len() - strays.len());
            let mut scores: Vec<Score> = answers.into_iter().filter_map(|(_, score)| score).collect();
            if !self.rays.is_empty() {
                scores.iter_mut().try_for_each(|score| self.keep_inputs_above_zero(score))?;
            }
            Ok((gather(scores), strays))
        })?;
        let (mut gathered, strays): (Vec<R>, Vec<Vec<u32>>) = chunks.into_iter().collect::<Result<_, Halt>>()?;
        let mut strays = strays.concat();
        // Phase 1 drops a unit that is within rounding of the frame. Against a steep enough facet it
        // can still come out beyond the frontier, and is then scored with its own column added.
        strays.sort_unstable();
        if let Some(&held) = strays.iter().find(|stray| self.reference.ids().contains(stray)) {
            return Err(Halt::Unsolved(held as usize));
        }
        if !strays.is_empty() {
            let reference =
                Reference::new(self.reference.space(), &self.data.points, &[self.reference.ids(), &strays].concat());
            gathered.extend(Scorer { reference: &reference, ..*self }.gather(distance, &strays, gather)?);
        }
        Ok(gathered)
    }
}

/// What a comparison needs of a score.
#[derive(Clone, Copy)]
pub struct ScoreSummary {
    pub status: Status,
    pub efficiency: Option<f64>,
    pub peer_total: f64,
}

impl ScoreSummary {
    pub const SKIPPED: Self = Self { status: Status::Skipped, efficiency: None, peer_total: 0.0 };
}

struct Scoring<'a, D> {
    scorer: &'a Scorer<'a>,
    distance: &'a D,
}

impl<D: Distance> UnitLp for Scoring<'_, D> {
    /// `None` for a unit that comes out beyond a technology that it is part of.
    type Answer = Option<Score>;

    fn pose(&self, unit: u32, lp: &mut Lp) -> Option<Self::Answer> {
        let scorer = self.scorer;
        if scorer.is_full {
            lp.tie_break.iter_mut().zip(scorer.fixed).for_each(|(weight, &is_fixed)| *weight = f64::from(!is_fixed));
        }
        lp.rays.extend_from_slice(scorer.rays);
        lp.is_brief = D::GRADES_STEP && !scorer.is_full;
        lp.excluded = scorer.excludes_self.then_some(unit);
        if !self.distance.pose(unit, lp) {
            return Some(Some(Score { unit, status: Status::Unbounded, ..Score::default() }));
        }
        let grade = self.extreme_grade(unit)?;
        if scorer.is_full && D::HAS_WEIGHTS {
            // Only the weights are still to be found.
            lp.tie_break.fill(0.0);
            return None;
        }
        Some(Some(self.score_of_extreme(unit, unit, grade)))
    }

    fn read(&self, unit: u32, lp: &Lp, solution: &Solution) -> Self::Answer {
        let scorer = self.scorer;
        let with_weights = |score: Score| match D::HAS_WEIGHTS && scorer.is_full && !solution.weights.is_empty() {
            true => Score { weights: solution.weights.clone(), intercept: Some(solution.intercept + 0.0), ..score },
            false => score,
        };
        let is_for_weights = scorer.is_full && D::HAS_WEIGHTS && solution.outcome == Outcome::Optimal;
        if is_for_weights && let Some(grade) = self.extreme_grade(unit) {
            return Some(with_weights(self.score_of_extreme(unit, unit, grade)));
        }
        let is_own_optimum = scorer.own.is_some() && scorer.rays.is_empty() && solution.outcome == Outcome::Optimal;
        if is_own_optimum && let Some(copy) = scorer.data.own_peer(unit, &solution.peers) {
            return Some(with_weights(self.score_of_extreme(unit, copy, D::BEST)));
        }
        let grade = (solution.outcome == Outcome::Optimal).then(|| self.distance.grade(unit, lp, solution)).flatten();
        if scorer.own.is_some() && !scorer.excludes_self && grade.is_none_or(|grade| grade.standing == Standing::Beyond)
        {
            return None;
        }
        let Some(grade) = grade else { return Some(Score { unit, status: Status::Infeasible, ..Score::default() }) };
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
            score.targets = scorer.data.measured(&solution.reached);
        }
        Some(with_weights(score))
    }
}

impl<D: Distance> Scoring<'_, D> {
    /// The unit's grade, if Phase 1 has settled it.
    fn extreme_grade(&self, unit: u32) -> Option<Grade> {
        let is_extreme = |own: &Frontier| own.kind == FrontierKind::Frame && own.contains(unit);
        let Scorer { excludes_self, own, rays, reference, .. } = self.scorer;
        // A ray can improve on an extreme unit. So can other units, if it is extreme for having much of an exact column.
        let is_settled = D::EXTREME_IS_BEST && !excludes_self && rays.is_empty() && !reference.space().has_exact();
        (is_settled && own.is_some_and(is_extreme)).then_some(D::BEST)
    }

    /// An efficient unit whose only peer is itself, or a `copy` of it.
    fn score_of_extreme(&self, unit: u32, copy: u32, grade: Grade) -> Score {
        let (data, score) = (
            self.scorer.data,
            Score { unit, score: Some(grade.score), efficiency: grade.efficiency, peer_total: 1.0, ..Score::default() },
        );
        if !self.scorer.is_full {
            return score;
        }
        let (slacks, targets) = (vec![0.0; data.dimension()], data.measured(data.point(unit)));
        Score { class: Some(Class::Efficient), peers: vec![(copy, 1.0)], slacks, targets, ..score }
    }
}
