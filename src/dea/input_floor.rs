//! Keeps targets for inputs at zero or above. A ray trades one input for another without limit, so the
//! greatest sum of slacks can lie where an input is negative.

use super::run::{UnitLp, answers};
use super::scoring::Scorer;
use super::{Halt, Role, Score};
use crate::lp::{Lp, Outcome, Solution};

impl Scorer<'_> {
    /// Raises each negative target to zero, which free disposal allows. What that input could no longer
    /// give up may be worth something in other columns, so their slacks are maximised again.
    pub(super) fn keep_inputs_above_zero(&self, score: &mut Score) -> Result<(), Halt> {
        let (space, roles) = (self.reference.space(), &self.data.roles);
        // A column that has negative values of its own has no floor.
        let has_floor =
            |column: usize| roles[column] == Role::Input && space.lowest[column] + space.range[column] <= 0.0;
        let is_below = |targets: &[f64], column: usize| has_floor(column) && targets[column] < 0.0;
        if !(0..score.targets.len()).any(|column| is_below(&score.targets, column)) {
            return Ok(());
        }
        let mut again =
            MoreSlack { scorer: self, from: Vec::new(), gain: self.fixed.iter().map(|&it| f64::from(!it)).collect() };
        while let Some(column) = (0..score.targets.len()).find(|&column| is_below(&score.targets, column)) {
            score.slacks[column] = (score.slacks[column] + score.targets[column]).max(0.0);
            (score.targets[column], again.gain[column]) = (0.0, 0.0);
            again.from = self.data.measured(&score.targets);
            let found = answers(&mut self.run.session(), &again, self.reference, self.data, &[score.unit])?.remove(0).1;
            let Some(Solution { mut peers, slacks, .. }) = found else { continue };
            peers.sort_unstable_by_key(|&(peer, _)| peer);
            score.peers = peers;
            for (column, more) in slacks.into_iter().enumerate().filter(|&(column, _)| again.gain[column] > 0.0) {
                score.slacks[column] += more;
                score.targets[column] += roles[column].sign() * more;
            }
        }
        Ok(())
    }
}

/// The greatest further sum of slacks from a point.
struct MoreSlack<'a> {
    scorer: &'a Scorer<'a>,
    from: Vec<f64>,
    gain: Vec<f64>,
}

impl UnitLp for MoreSlack<'_> {
    /// `None` where rounding puts the point just outside, so that there is nothing more to gain.
    type Answer = Option<Solution>;

    fn pose(&self, unit: u32, lp: &mut Lp) -> Option<Self::Answer> {
        lp.rhs.clone_from(&self.from);
        lp.gain.clone_from(&self.gain);
        lp.rays.extend_from_slice(self.scorer.rays);
        lp.excluded = self.scorer.excludes_self.then_some(unit);
        None
    }

    fn read(&self, _: u32, _: &Lp, solution: &Solution) -> Self::Answer {
        (solution.outcome == Outcome::Optimal).then(|| solution.clone())
    }
}
