//! Reference searching (Chen and Cho 2009; Chen and Lai 2017): each unit's LP is solved over a small sample, which grows
//! until the LP's own weights show that no other unit could change the optimum.
//!
//! The numbers in [`Search::solve_unit`] are the steps in `docs/procedures.md`.

use super::standard::Judge;
use crate::dea::preprocess::dimension_sorting;
use crate::dea::unit_lp::Sampler;
use crate::dea::{Frontier, FrontierKind, Halt, Run, Technology};
use crate::lp::{Lp, LpBatch, Outcome, Reference, Session, Solution, dot, tolerance};

/// Has `judge` solve its LP for each of `units`, by reference searching.
pub fn sweep(
    run: &Run,
    technology: &Technology,
    units: &[u32],
    batch_size: usize,
    judge: Judge,
) -> Result<Frontier, Halt> {
    let extreme = dimension_sorting(technology, units);
    run.begin_phase1_step("reference_search", units.len());
    let search = Search { technology, units, extreme, batch_size };
    let boundary = judge(&run.sampling_with(&search), &run.reference(technology, units), units)?;
    Ok(Frontier::new(FrontierKind::Boundary, boundary))
}

struct Search<'a> {
    technology: &'a Technology<'a>,
    /// All that span the technology.
    units: &'a [u32],
    /// Those of dimension sorting.
    extreme: Vec<u32>,
    batch_size: usize,
}

impl Search<'_> {
    fn solve_unit(&self, session: &mut Session, unit: u32, lp: &Lp) -> Result<Solution, Halt> {
        let (space, points) = (&self.technology.space, &self.technology.data.points);
        // 1. The sample is the unit itself and the units from dimension sorting.
        let first: Vec<u32> = self.extreme.iter().copied().filter(|&other| other != unit).chain([unit]).collect();
        let mut sample = Reference::in_order(space, points, &first);
        loop {
            let solution = session.solve_one(&sample, lp)?;
            // More units cannot undo a step that is long enough, or one that has no end.
            if matches!(solution.outcome, Outcome::Enough | Outcome::Unbounded) {
                return Ok(solution);
            }
            // 2. If no unit lies above the LP's hyperplane, its optimum is final.
            let offenders = self.offenders(&solution, sample.ids());
            if offenders.is_empty() {
                return Ok(solution);
            }
            // 3. Otherwise the worst offenders join the sample.
            sample.extend(points, &offenders);
        }
    }

    /// The units outside the `sample` with the greatest u·y − v·x + w above zero, at most a batch of them.
    ///
    /// If there are none, it is all those on the hyperplane. Rounding could hide that one of them is above it, and any of
    /// them may be a peer when slacks are maximised.
    fn offenders(&self, solution: &Solution, sample: &[u32]) -> Vec<u32> {
        let mut sample = sample.to_vec();
        sample.sort_unstable();
        let (mut above, mut level) = (Vec::new(), Vec::new());
        for &unit in self.units {
            let point = self.technology.data.point(unit);
            let height = dot(&solution.weights, point) + solution.intercept;
            let terms: f64 = solution.weights.iter().zip(point).map(|(weight, value)| (weight * value).abs()).sum();
            let rounding = tolerance::TIGHT * (terms + solution.intercept.abs());
            if height >= -rounding && sample.binary_search(&unit).is_err() {
                if height > rounding { above.push((height, unit)) } else { level.push(unit) }
            }
        }
        if above.len() > self.batch_size {
            above.select_nth_unstable_by(self.batch_size, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
            above.truncate(self.batch_size);
        }
        if above.is_empty() { level } else { above.into_iter().map(|(_, unit)| unit).collect() }
    }
}

impl Sampler for Search<'_> {
    fn solve(&self, session: &mut Session, units: &[u32], batch: &mut dyn LpBatch) -> Result<(), Halt> {
        let mut lp = Lp::default();
        for (index, &unit) in units.iter().enumerate() {
            if batch.pose(index, &mut lp) {
                // The search needs the weights, even where the caller does not.
                lp.is_brief = false;
                let solution = self.solve_unit(session, unit, &lp).map_err(|halt| halt.renumbered(|_| index))?;
                batch.accept(index, &lp, &solution);
            }
        }
        Ok(())
    }
}
