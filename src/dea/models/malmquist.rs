//! The Malmquist productivity index between two periods, with the decompositions of Färe,
//! Grosskopf, Lindgren and Roos (1992) and of Färe, Grosskopf, Norris and Zhang (1994).

use super::Analysis;
use super::radial::Radial;
use crate::dea::scoring::ScoreSummary;
use crate::dea::{Data, Detail, Extra, Frontier, Halt, Rts, Run, Score, Status, Technology};

pub const FIELDS: [&str; 4] =
    ["efficiency_change", "technical_change", "pure_efficiency_change", "scale_efficiency_change"];

/// One period, as the index needs it.
pub struct Malmquist<'a> {
    technology: Technology<'a>,
    /// Under constant returns.
    pub frontier: Frontier,
    radial: Radial,
    /// Each unit's scores against its own period, under constant and variable returns.
    constant: Vec<ScoreSummary>,
    variable: Vec<ScoreSummary>,
}

impl<'a> Malmquist<'a> {
    pub fn new(analysis: &Analysis, run: &Run, data: &'a Data) -> Result<Self, Halt> {
        let (units, radial) = (data.all(), Radial::new(analysis.orientation, data, &analysis.fixed));
        let technology = Technology::new(data, Rts::Crs);
        let frontier = analysis.method.find(run, &technology, &units)?;
        let (mut constant, mut variable) = (Vec::new(), Vec::new());
        if analysis.detail != Detail::Frontier {
            constant = radial.against(run, &technology, &frontier, data, &units)?;
            let convex = Technology::new(data, Rts::Vrs);
            let found = run.keeping_metrics(|| analysis.method.find(run, &convex, &units))?;
            variable = radial.against(run, &convex, &found, data, &units)?;
        }
        Ok(Self { technology, frontier, radial, constant, variable })
    }

    /// The index of each pair of a unit in `earlier` and the same unit in this period.
    pub fn since(&self, run: &Run, earlier: &Self, pairs: &[(u32, u32)]) -> Result<Vec<Score>, Halt> {
        let across = |units: &Self, judge: &Self| {
            let data = units.technology.data;
            self.radial.against(run, &judge.technology, &judge.frontier, data, &data.all())
        };
        let (forward, backward) = (across(earlier, self)?, across(self, earlier)?);
        let index = |&(was, is): &(u32, u32)| {
            let (was, unit, is) = (was as usize, is, is as usize);
            let parts = [
                earlier.constant[was],
                self.constant[is],
                forward[was],
                backward[is],
                earlier.variable[was],
                self.variable[is],
            ];
            // A distance of zero or none leaves the index without a value.
            if let Some(part) = parts.iter().find(|part| part.efficiency.is_none_or(|efficiency| efficiency <= 0.0)) {
                let status = if part.status == Status::Ok { Status::Unbounded } else { part.status };
                return Score { unit, status, extras: vec![Extra::Null; FIELDS.len()], ..Score::default() };
            }
            let [before, after, before_by_after, after_by_before, pure_before, pure_after] =
                parts.map(|part| part.efficiency.unwrap_or(1.0));
            let (efficiency, pure) = (after / before, pure_after / pure_before);
            let technical = (after_by_before / after * before / before_by_after).sqrt();
            let extras = [efficiency, technical, pure, efficiency / pure].map(Extra::Number).to_vec();
            Score { unit, score: Some(efficiency * technical), extras, ..Score::default() }
        };
        Ok(pairs.iter().map(index).collect())
    }
}
