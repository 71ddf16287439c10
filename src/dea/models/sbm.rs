//! The slacks-based measure (Tone 2001), with undesirable outputs (Tone 2003) and super-efficiency
//! (Tone 2002).
//!
//! ρ = (1 − mean of input slack / input) / (1 + mean of output slack / output). Super-efficiency is
//! the same ratio with slacks that may only be negative. A value of zero has no term.

use super::{Analysis, score_without_self};
use crate::dea::scoring::{Emit, Grade, Measure, Scorer};
use crate::dea::{Halt, Role, Score, Technology};
use crate::lp::{Lp, Row, Solution};

struct Sbm {
    /// Each moving column, its role, and one over the number of moving columns on its side.
    terms: Vec<(usize, Role, f64)>,
    row: Row,
}

pub fn score(analysis: &Analysis, scorer: Scorer, technology: &Technology, emit: Emit) -> Result<(), Halt> {
    let roles = &scorer.data.roles;
    let moving =
        (0..roles.len()).filter(|&column| analysis.orientation.moves(roles[column]) && !analysis.fixed[column]);
    let side = |role| moving.clone().filter(|&column| (roles[column] == Role::Input) == (role == Role::Input)).count();
    let terms = moving.clone().map(|column| (column, roles[column], 1.0 / side(roles[column]) as f64)).collect();
    let sbm = Sbm { terms, row: Row::AtLeast };

    let outer = scorer.own.filter(|_| analysis.super_efficiency);
    let goes_on = |score: &Score| score.score == Some(1.0) && outer.is_some_and(|outer| outer.contains(score.unit));
    let efficient = scorer.score_deferring(&sbm, &scorer.data.all(), goes_on, emit)?;
    if outer.is_some() {
        scorer.run.begin_phase2_step("scoring", efficient.len());
        score_without_self(scorer, technology, &Sbm { row: Row::Penalised, ..sbm }, &efficient, emit)?;
    }
    Ok(())
}

impl Measure for Sbm {
    const AT_FRONTIER: Option<Grade> = Some(Grade::BEST);

    fn pose(&self, _: u32, lp: &mut Lp) -> bool {
        let mut has_terms = false;
        for &(column, role, share) in self.terms.iter().filter(|term| lp.unit[term.0] != 0.0) {
            let side = if role == Role::Input { &mut lp.gain } else { &mut lp.denominator };
            (side[column], lp.rows[column], has_terms) = (share / lp.unit[column].abs(), self.row, true);
        }
        // With a constant numerator the ratio is least where its denominator is greatest: one LP.
        if lp.gain.iter().all(|&gain| gain == 0.0) {
            std::mem::swap(&mut lp.gain, &mut lp.denominator);
        }
        has_terms
    }

    fn grade(&self, lp: &Lp, solution: &Solution) -> Option<Grade> {
        let (mut numerator, mut denominator) = (1.0, 1.0);
        for &(column, role, share) in self.terms.iter().filter(|term| lp.unit[term.0] != 0.0) {
            let slack =
                if self.row == Row::Penalised { solution.slacks[column].min(0.0) } else { solution.slacks[column] };
            let term = share * slack / lp.unit[column].abs();
            if role == Role::Input { numerator -= term } else { denominator += term }
        }
        let ratio = numerator.max(0.0) / denominator;
        (denominator > crate::lp::tolerance::ZERO).then(|| Grade::ratio(ratio, ratio))
    }
}
