//! The radial model (Farrell 1957; Charnes, Cooper and Rhodes 1978; Banker, Charnes and Cooper 1984):
//! the least θ by which the inputs can be scaled, or the greatest φ for the outputs.

use crate::dea::scoring::{Grade, Measure, ScoreSummary, Scorer};
use crate::dea::{Data, Frontier, Halt, Orientation, Run, Technology};
use crate::lp::{Lp, Solution};

pub struct Radial {
    orientation: Orientation,
    scaled_columns: Vec<usize>,
}

impl Radial {
    pub fn new(orientation: Orientation, data: &Data, fixed: &[bool]) -> Self {
        let is_scaled = |&column: &usize| orientation.moves(data.roles[column]) && !fixed[column];
        Self { orientation, scaled_columns: (0..data.dimension()).filter(is_scaled).collect() }
    }

    /// The scores of `units` of `data` against another frontier than the job's own.
    pub fn against(
        &self,
        run: &Run,
        technology: &Technology,
        frontier: &Frontier,
        data: &Data,
        units: &[u32],
    ) -> Result<Vec<ScoreSummary>, Halt> {
        run.begin_phase2_step("scoring", units.len());
        let reference = run.reference(technology, &frontier.units);
        Scorer::new(run, data, &reference, &[]).within(technology, frontier).scores(self, units)
    }
}

impl Measure for Radial {
    const HAS_WEIGHTS: bool = true;
    const AT_FRONTIER: Option<Grade> = Some(Grade::BEST);

    /// The step starts from the origin, not from the unit: it is −θ or φ itself, so a score near
    /// zero keeps all its digits.
    fn pose(&self, _: u32, lp: &mut Lp) -> bool {
        for &column in &self.scaled_columns {
            (lp.rhs[column], lp.direction[column]) = (0.0, lp.unit[column].abs());
        }
        lp.has_direction()
    }

    fn grade(&self, _: &Lp, solution: &Solution) -> Option<Grade> {
        let score = solution.step.abs();
        match self.orientation {
            // With φ = 0 the peers make none of some output, and there is nothing to compare.
            Orientation::Output => (score > 0.0).then(|| Grade::ratio(score, 1.0 / score)),
            _ => Some(Grade::ratio(score, score)),
        }
    }
}
