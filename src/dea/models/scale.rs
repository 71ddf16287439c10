//! Scale efficiency, and whether a unit's returns to scale are increasing, constant or decreasing.

use super::Analysis;
use super::radial::Radial;
use crate::dea::scoring::{ScoreSummary, Scorer};
use crate::dea::{Extra, Frontier, Halt, Rts, Score, Technology};
use crate::lp::tolerance;

pub const FIELDS: [&str; 3] = ["crs_efficiency", "scale_efficiency", "returns_to_scale"];

/// Each unit's radial scores under constant returns and, unless they are the job's own, variable ones.
pub struct Scale {
    constant: Vec<ScoreSummary>,
    variable: Option<Vec<ScoreSummary>>,
}

impl Scale {
    pub fn new(
        analysis: &Analysis,
        scorer: Scorer,
        technology: &Technology,
        frontier: &Frontier,
    ) -> Result<Self, Halt> {
        let radial = Radial::new(analysis.orientation, scorer.data, &analysis.fixed);
        let scores = |rts: Rts, candidates: &[u32]| {
            let other = Technology::new(technology.data, rts);
            let found = scorer.run.keeping_metrics(|| analysis.method.find(scorer.run, &other, candidates))?;
            radial.against(scorer.run, &other, &found, scorer.data, &scorer.data.all())
        };
        Ok(Self {
            // The frame under constant returns lies within that of any other technology.
            constant: scores(Rts::Crs, &frontier.units)?,
            variable: (technology.rts != Rts::Vrs).then(|| scores(Rts::Vrs, &technology.data.all())).transpose()?,
        })
    }

    pub fn extras(&self, score: &Score) -> [Extra; 3] {
        let constant = self.constant[score.unit as usize];
        let variable = self.variable.as_ref().map_or(score.efficiency, |all| all[score.unit as usize].efficiency);
        let efficiency = score.efficiency.and(constant.efficiency);
        let ratio =
            efficiency.zip(variable).filter(|pair| pair.1 > 0.0).map(|(constant, variable)| constant / variable);
        // Away from the best scale, every optimum under constant returns has its weights' sum on the
        // same side of one (Banker, Chang and Cooper 1996).
        let (ratio, returns) = match ratio {
            None => return [efficiency.into(), Extra::Null, Extra::Null],
            Some(ratio) if ratio >= 1.0 - tolerance::ZERO => (1.0, "constant"),
            Some(ratio) if constant.peer_total < 1.0 => (ratio, "increasing"),
            Some(ratio) => (ratio, "decreasing"),
        };
        [efficiency.into(), Extra::Number(ratio), Extra::Text(returns.into())]
    }
}
