//! The weighted additive model (Charnes and others 1985): the largest weighted sum of slacks.

use super::Analysis;
use crate::dea::scoring::{Grade, Measure, Standing};
use crate::dea::{SlackWeights, Technology};
use crate::lp::{Lp, Solution, dot};

pub struct Additive<'a> {
    weights: SlackWeights,
    fixed: &'a [bool],
    /// By column: the dimension times its range.
    spans: Vec<f64>,
}

impl<'a> Additive<'a> {
    pub fn new(analysis: &'a Analysis, technology: &Technology) -> Self {
        let dimension = analysis.fixed.iter().filter(|&&is_fixed| !is_fixed).count() as f64;
        let spans = technology.space.range.iter().map(|range| dimension * range).collect();
        Self { weights: analysis.slack_weights, fixed: &analysis.fixed, spans }
    }
}

impl Measure for Additive<'_> {
    const AT_FRONTIER: Option<Grade> = Some(Grade::NO_DISTANCE);

    fn pose(&self, _: u32, lp: &mut Lp) -> bool {
        for column in (0..self.fixed.len()).filter(|&column| !self.fixed[column]) {
            let divisor = match self.weights {
                SlackWeights::Ones => 1.0,
                SlackWeights::Mip => lp.unit[column].abs(),
                SlackWeights::Ram => self.spans[column],
            };
            if divisor > 0.0 {
                // As the tie-break too, so that slacks with very light weights are still maximised.
                (lp.gain[column], lp.tie_break[column]) = (1.0 / divisor, 1.0 / divisor);
            }
        }
        true
    }

    fn grade(&self, lp: &Lp, solution: &Solution) -> Option<Grade> {
        let score = dot(&lp.gain, &solution.slacks);
        Some(Grade {
            score,
            efficiency: None,
            standing: if score > 0.0 { Standing::Inside } else { Standing::OnFrontier },
        })
    }
}
