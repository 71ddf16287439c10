//! How one unit's LP is posed, and how its solution becomes a [`Score`].

use super::distance::{Distance, Grade, Standing};
use super::scoring::Scorer;
use super::unit_lp::UnitLp;
use super::{Class, Frontier, FrontierKind, Halt, Score, Status, WeightBound};
use crate::lp::{Lp, Outcome, Row, Solution};

/// A million times the unit's own size. `hullmark verify` asks for the same.
const ENDLESS_STEP: f64 = 1e6;

pub(super) struct UnitScore<'a, D> {
    pub scorer: &'a Scorer<'a>,
    pub distance: &'a D,
}

impl<D: Distance> UnitLp for UnitScore<'_, D> {
    /// `None` for a stray: a unit that rounding puts beyond a technology that it helps to span.
    type Answer = Result<Option<Score>, Halt>;

    fn pose(&self, unit: u32, lp: &mut Lp) -> Option<Self::Answer> {
        let scorer = self.scorer;
        if scorer.is_full {
            lp.tie_break.iter_mut().zip(scorer.fixed).for_each(|(weight, &is_fixed)| *weight = f64::from(!is_fixed));
        }
        lp.is_brief = D::GRADES_STEP && !scorer.is_full && !scorer.keeps_proof;
        lp.excluded = scorer.excludes_self.then_some(unit);
        if !self.distance.pose(unit, lp) {
            return Some(Ok(Some(Score::without_value(unit, Status::Unbounded))));
        }
        scorer.bounds.iter().for_each(|bound| bound.pose(lp));
        let are_floors_too_high = || !scorer.keeps_proof && WeightBound::are_floors_too_high(scorer.bounds, lp);
        if !scorer.bounds.is_empty()
            && (WeightBound::are_shares_out_of_reach(scorer.bounds, &lp.unit) || are_floors_too_high())
        {
            return Some(Ok(Some(Score::without_value(unit, Status::Infeasible))));
        }
        // A lone unit has no others to be compared with. Under `crs` and `nirs` its LP could still be solved with
        // λ = 0, but that would compare it with no real unit.
        if scorer.excludes_self && scorer.is_alone() {
            return Some(Ok(Some(Score::without_value(unit, Status::Infeasible))));
        }
        if !self.is_known_to_be_best(unit) {
            return None;
        }
        if self.reports_weights() {
            // An extreme unit has no slack, so the LP is solved for its dual alone.
            lp.tie_break.fill(0.0);
            return None;
        }
        Some(Ok(Some(self.efficient(unit, unit))))
    }

    fn next_lp(&self, lp: &Lp, solution: &Solution) -> Option<Lp> {
        self.distance.next_lp(lp, solution)
    }

    fn read(&self, unit: u32, lp: &Lp, solution: &Solution) -> Self::Answer {
        let scorer = self.scorer;
        if solution.outcome == Outcome::Unbounded && scorer.bounds.iter().any(WeightBound::is_by_unit) {
            return self.without_weights(unit, lp).map(Some);
        }
        if solution.outcome == Outcome::Optimal && scorer.own_frontier.is_some() {
            let is_best = self.reports_weights() && self.is_known_to_be_best(unit);
            if let Some(peer) = is_best.then_some(unit).or_else(|| scorer.data.own_peer(unit, &solution.peers)) {
                return Ok(Some(self.with_hyperplane(self.efficient(unit, peer), solution)));
            }
        }
        let has_free_production = scorer.has_free_production(lp, solution);
        let revised = scorer.within_limits(unit, lp, solution, self.distance.max_step(lp))?;
        let solution = revised.as_ref().unwrap_or(solution);

        let grade = (solution.outcome == Outcome::Optimal).then(|| self.distance.grade(unit, lp, solution)).flatten();
        let spans_technology = scorer.own_frontier.is_some() && !scorer.excludes_self;
        let score = match grade {
            None | Some(Grade { standing: Standing::Beyond, .. }) if spans_technology => return Ok(None),
            None if !scorer.keeps_proof => return Ok(Some(Score::without_value(unit, Status::Infeasible))),
            None => Score::without_value(unit, Status::Infeasible),
            Some(grade) => {
                let (has_unique_weights, extras) = (solution.has_unique_weights, self.distance.extras(lp, solution));
                Score { has_free_production, has_unique_weights, extras, ..self.graded(unit, grade, lp, solution) }
            }
        };
        Ok(Some(self.with_hyperplane(score, solution)))
    }
}

impl<D: Distance> UnitScore<'_, D> {
    fn reports_weights(&self) -> bool {
        self.scorer.keeps_proof || D::HAS_WEIGHTS && self.scorer.is_full
    }

    /// Whether Phase 1 has settled that the unit has the best grade.
    fn is_known_to_be_best(&self, unit: u32) -> bool {
        let is_extreme = |own: &Frontier| own.kind == FrontierKind::Frame && own.contains(unit);
        let Scorer { excludes_self, own_frontier, bounds, reference, .. } = self.scorer;
        // An extreme unit can still be improved on by a trade-off, or by other units if it is extreme only for having
        // much of an exact column.
        let is_settled = D::EXTREME_IS_BEST && !excludes_self && bounds.is_empty() && !reference.space().has_exact();
        is_settled && own_frontier.is_some_and(is_extreme)
    }

    /// The result of a unit that no weights fit, so that its step has no end. Peers and trade-offs that reach a step of
    /// [`ENDLESS_STEP`] are the proof.
    fn without_weights(&self, unit: u32, lp: &Lp) -> Result<Score, Halt> {
        let mut score = Score::without_value(unit, Status::Infeasible);
        if self.scorer.keeps_proof {
            let far: Vec<f64> = lp.rhs.iter().zip(&lp.direction).map(|(rhs, step)| rhs + ENDLESS_STEP * step).collect();
            let reaching = self.scorer.maximise_slacks(unit, lp, &far, &vec![0.0; far.len()])?;
            (score.peers, score.trade_offs) = (reaching.peers, reaching.ray_multipliers);
            score.peers.sort_unstable_by_key(|&(peer, _)| peer);
        }
        Ok(score)
    }

    /// The score of an efficient unit whose only `peer` is itself, or a copy of it.
    fn efficient(&self, unit: u32, peer: u32) -> Score {
        let Scorer { data, is_full, keeps_proof, .. } = *self.scorer;
        let Grade { score, efficiency, .. } = D::BEST;
        let mut score = Score { unit, score: Some(score), efficiency, peer_total: 1.0, ..Score::default() };
        if is_full || keeps_proof {
            score.peers = vec![(peer, 1.0)];
        }
        if is_full {
            score.class = Some(Class::Efficient);
            score.slacks = vec![0.0; data.dimension()];
            score.targets = data.measured(data.point(unit));
        }
        score
    }

    /// The score for an optimum that has this grade, with the details that the scorer asks for.
    fn graded(&self, unit: u32, grade: Grade, lp: &Lp, solution: &Solution) -> Score {
        let Scorer { data, fixed, is_full, keeps_proof, .. } = *self.scorer;
        let peer_total = solution.peers.iter().map(|(_, weight)| weight).sum();
        let mut score =
            Score { unit, score: Some(grade.score), efficiency: grade.efficiency, peer_total, ..Score::default() };
        if is_full || keeps_proof {
            score.peers.clone_from(&solution.peers);
            score.peers.sort_unstable_by_key(|&(peer, _)| peer);
        }
        if keeps_proof {
            score.trade_offs.clone_from(&solution.ray_multipliers);
        }
        if is_full {
            // A slack in a priced column is a change of mix and not waste, so it makes no unit weakly efficient.
            let is_waste = |column: usize| !fixed[column] && (lp.rows[column] != Row::Free || lp.gain[column] == 0.0);
            let has_slack = solution.slacks.iter().enumerate().any(|(column, &slack)| slack > 0.0 && is_waste(column));
            score.class = Some(match grade.standing {
                Standing::Inside => Class::Inefficient,
                Standing::OnFrontier if has_slack => Class::WeaklyEfficient,
                Standing::OnFrontier | Standing::Beyond => Class::Efficient,
            });
            score.slacks.clone_from(&solution.slacks);
            score.targets = data.measured(&solution.reached);
        }
        score
    }

    /// Adds the dual solution, or for an infeasible LP its Farkas certificate. A search under `fdh` has neither.
    fn with_hyperplane(&self, mut score: Score, solution: &Solution) -> Score {
        if self.reports_weights() && !solution.weights.is_empty() {
            score.weights.clone_from(&solution.weights);
            // Adding zero turns −0 into 0.
            score.intercept = Some(solution.intercept + 0.0);
        }
        score
    }
}
