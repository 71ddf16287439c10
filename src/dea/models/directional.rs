//! The directional distance (Chambers, Chung and Färe 1996): how many steps of a direction a unit
//! can take, with inputs and undesirable outputs falling and outputs rising.

use super::Analysis;
use crate::dea::Data;
use crate::dea::scoring::{Grade, Measure, Standing};
use crate::lp::{Lp, Solution};

/// Each unit's direction.
#[derive(Clone, Debug, Default)]
pub enum Heading {
    /// The sizes of its own values.
    #[default]
    Observed,
    /// The mean size of each column.
    Mean,
    /// By column.
    Given(Vec<f64>),
}

pub struct Directional<'a> {
    /// The same for every unit, or else its own values.
    shared: Option<Vec<f64>>,
    fixed: &'a [bool],
}

impl<'a> Directional<'a> {
    pub fn new(analysis: &'a Analysis, data: &Data) -> Self {
        let mean = |column| data.column(column).map(f64::abs).sum::<f64>() / data.len() as f64;
        let shared = match &analysis.heading {
            Heading::Observed => None,
            Heading::Mean => Some((0..data.dimension()).map(mean).collect()),
            Heading::Given(steps) => Some(steps.clone()),
        };
        Self { shared, fixed: &analysis.fixed }
    }
}

impl Measure for Directional<'_> {
    const HAS_WEIGHTS: bool = true;
    const AT_FRONTIER: Option<Grade> = Some(Grade::NO_DISTANCE);

    fn pose(&self, _: u32, lp: &mut Lp) -> bool {
        let steps = self.shared.as_ref().unwrap_or(&lp.unit);
        for ((direction, step), &is_fixed) in lp.direction.iter_mut().zip(steps).zip(self.fixed) {
            *direction = if is_fixed { 0.0 } else { step.abs() };
        }
        lp.has_direction()
    }

    fn grade(&self, _: &Lp, solution: &Solution) -> Option<Grade> {
        let (score, standing) = match solution.step {
            0.0 => (0.0, Standing::OnFrontier),
            step if step > 0.0 => (step, Standing::Inside),
            step => (step, Standing::Beyond),
        };
        Some(Grade { score, efficiency: None, standing })
    }
}
