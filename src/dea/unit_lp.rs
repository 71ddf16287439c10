//! The LPs of some units, solved on one session. Most units need one LP, and some measures a few in turn.

use std::borrow::Cow;

use super::run::MIN_CHUNK_LPS;
use super::{Data, Halt};
use crate::lp::{Lp, LpBatch, Reference, Session, Solution};

/// A unit whose LPs have not come to an end after this many is unsolved.
const MAX_LPS_PER_UNIT: usize = 200;

/// LPs to pose for units, and what to make of their solutions.
pub trait UnitLp: Sync {
    type Answer: Send;

    /// The fewest LPs that are worth a chunk of their own.
    fn min_chunk_lps(&self) -> usize {
        MIN_CHUNK_LPS
    }

    /// Fills in `lp`, which arrives as Σ λⱼaⱼ ≥ the unit's point, with no objective. Returns the answer at once if the
    /// unit needs no LP.
    fn pose(&self, unit: u32, lp: &mut Lp) -> Option<Self::Answer>;
    /// For an answer that takes several LPs: the one to solve after this one, if any.
    fn next_lp(&self, _lp: &Lp, _solution: &Solution) -> Option<Lp> {
        None
    }
    /// Turns the solution of the unit's last LP into its answer.
    fn read(&self, unit: u32, lp: &Lp, solution: &Solution) -> Self::Answer;
}

/// Chooses the points that the LPs of some units are solved over.
pub trait Sampler: Sync {
    /// Solves `batch`, which has an LP for each of `units`.
    fn solve(&self, session: &mut Session, units: &[u32], batch: &mut dyn LpBatch) -> Result<(), Halt>;
}

/// The usual choice: all of one reference set, for every unit.
impl Sampler for Reference {
    fn solve(&self, session: &mut Session, _: &[u32], batch: &mut dyn LpBatch) -> Result<(), Halt> {
        session.solve(self, batch)
    }
}

/// Solves `unit_lp` for each of `units` on one session. The answers may come in any order, and [`Halt::Unsolved`] holds
/// the unit's id.
pub fn solve_units<U: UnitLp>(
    session: &mut Session,
    unit_lp: &U,
    sampler: &dyn Sampler,
    data: &Data,
    units: &[u32],
) -> Result<Vec<(u32, U::Answer)>, Halt> {
    // Fetched together, the points' cache misses overlap.
    let mut points = Vec::with_capacity(units.len() * data.dimension());
    units.iter().for_each(|&unit| points.extend(data.point(unit)));
    let mut answers = Vec::with_capacity(units.len());
    let mut units = Cow::Borrowed(units);
    let mut posed = Vec::new();
    for _ in 0..MAX_LPS_PER_UNIT {
        let mut batch = UnitBatch {
            unit_lp,
            points: &points,
            dimension: data.dimension(),
            units: &units,
            posed,
            answers: &mut answers,
            unfinished: Vec::new(),
        };
        sampler.solve(session, &units, &mut batch).map_err(|halt| halt.renumbered(|index| units[index] as usize))?;
        if batch.unfinished.is_empty() {
            return Ok(answers);
        }
        let unfinished: Vec<u32>;
        (unfinished, posed) = batch.unfinished.into_iter().unzip();
        units = Cow::Owned(unfinished);
    }
    Err(Halt::Unsolved(units[0] as usize))
}

/// A [`UnitLp`] and some units, as the batch that a session solves: their first LPs, or one round of further ones.
struct UnitBatch<'a, U: UnitLp> {
    unit_lp: &'a U,
    /// For the first round: the point of each of `units`.
    points: &'a [f64],
    dimension: usize,
    units: &'a [u32],
    /// After the first round: the LP of each of `units`.
    posed: Vec<Lp>,
    answers: &'a mut Vec<(u32, U::Answer)>,
    /// The units that need another round, each with its next LP.
    unfinished: Vec<(u32, Lp)>,
}

impl<U: UnitLp> LpBatch for UnitBatch<'_, U> {
    fn count(&self) -> usize {
        self.units.len()
    }

    fn pose(&mut self, index: usize, lp: &mut Lp) -> bool {
        if let Some(posed) = self.posed.get(index) {
            lp.clone_from(posed);
            return true;
        }
        let unit = self.units[index];
        lp.reset_for(&self.points[index * self.dimension..][..self.dimension]);
        self.unit_lp.pose(unit, lp).map(|answer| self.answers.push((unit, answer))).is_none()
    }

    fn accept(&mut self, index: usize, lp: &Lp, solution: &Solution) {
        let unit = self.units[index];
        match self.unit_lp.next_lp(lp, solution) {
            Some(next) => self.unfinished.push((unit, next)),
            None => self.answers.push((unit, self.unit_lp.read(unit, lp, solution))),
        }
    }
}
