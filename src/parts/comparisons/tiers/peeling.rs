//! Peeling rows into tiers, best first.

use crate::dea::procedures::Method;
use crate::dea::scoring::ScoreSummary;
use crate::parts::assessor::Assessor;
use crate::parts::envelope::{Cohort, Envelope};
use crate::parts::observations::union;
use crate::problem::Problem;

/// Where a tier takes less than this share of the units left, most of a round's LPs are spent on units
/// that are many rounds from the top, and it pays to set those aside.
pub const THIN_TIER: f64 = 0.01;

/// The tiers of the rows in some `earlier` tiers together with those that are `added`.
///
/// More rivals never raise a score, so no row moves up. A tier is therefore drawn from its earlier rows and those that
/// sink from above, and these also span all that lies below.
pub fn tiers_of(assessor: &Assessor, earlier: Vec<Vec<u32>>, added: Vec<u32>) -> Result<Vec<Vec<u32>>, Problem> {
    let assessor = &Assessor { run: &assessor.run.for_further_frontier(), keeps_proof: false, ..*assessor };
    let mut peeling = Peeling { assessor, tiers: Vec::new() };
    let mut sinking = added;
    for tier in earlier {
        if sinking.is_empty() {
            peeling.tiers.push(tier);
        } else {
            sinking = union([&tier[..], &sinking]);
            peeling.peel(&mut sinking)?;
        }
    }
    while !sinking.is_empty() {
        let before = sinking.len();
        let ranked = peeling.peel(&mut sinking)?;
        if ((before - sinking.len()) as f64) < THIN_TIER * before as f64 {
            sinking = peeling.peel_the_top(&sinking, &ranked)?;
        }
    }
    Ok(peeling.tiers)
}

struct Peeling<'a> {
    assessor: &'a Assessor<'a>,
    /// The rows of each tier so far.
    tiers: Vec<Vec<u32>>,
}

impl Peeling<'_> {
    /// Takes the next tier from `rows`, and gives the efficiency that each of the others had.
    fn peel(&mut self, rows: &mut Vec<u32>) -> Result<Vec<f64>, Problem> {
        let envelope = self.assessor.envelope(rows.clone())?;
        let scores = self.assessor.efficiencies(envelope.cohort(&envelope.sample.units()))?;
        let is_best = |score: &ScoreSummary| score.efficiency == Some(1.0);
        let best: Vec<u32> =
            rows.iter().zip(&scores).filter(|(_, score)| is_best(score)).map(|(&row, _)| row).collect();
        // A unit with nothing to scale never has a score of 1. It leaves when it reaches the frontier, or it
        // would hold the others down for ever. So does any unit, if a round finds none with a score of 1.
        let leaves_at_frontier = |score: &ScoreSummary| score.efficiency.is_none() || best.is_empty();
        let extreme = if scores.iter().any(leaves_at_frontier) { self.extreme_units(&envelope)? } else { Vec::new() };
        let data = &envelope.sample.data;
        let stays = |unit: u32, score: &ScoreSummary| match leaves_at_frontier(score) {
            true => !extreme.is_empty() && extreme.iter().all(|&other| data.point(other) != data.point(unit)),
            false => !is_best(score),
        };
        let staying = (0..).zip(&scores).filter(|&(unit, score)| stays(unit, score));
        let (left, efficiencies) =
            staying.map(|(unit, score)| (rows[unit as usize], score.efficiency.unwrap_or(0.0))).unzip();
        *rows = left;
        self.tiers.extend(Some(best).filter(|best| !best.is_empty()));
        Ok(efficiencies)
    }

    /// The frame, whatever the procedure. Some find the whole boundary, which must not change anyone's tier.
    fn extreme_units(&self, envelope: &Envelope) -> Result<Vec<u32>, Problem> {
        let by_frame = Assessor { method: &Method::default(), ..*self.assessor };
        Ok(by_frame.envelope_within(envelope.sample.clone(), &envelope.frontier.units)?.frontier.units)
    }

    /// Peels several tiers off the most efficient rows alone, and returns all that are left.
    ///
    /// A row that is inefficient against some witnesses is in no tier while they remain. So it can wait
    /// until the first of them is peeled off.
    fn peel_the_top(&mut self, rows: &[u32], efficiencies: &[f64]) -> Result<Vec<u32>, Problem> {
        // This many rows at the top balance the rounds among them against the one that sets the rest aside.
        let band = 2 * rows.len().isqrt();
        if rows.len() < 4 * band.max(1) {
            return Ok(rows.to_vec());
        }
        let mut order: Vec<usize> = (0..rows.len()).collect();
        order.sort_by(|&one, &other| efficiencies[other].total_cmp(&efficiencies[one]));
        let rows_ranked = |places: &[usize]| union([&places.iter().map(|&place| rows[place]).collect::<Vec<_>>()[..]]);
        let witnesses = self.assessor.envelope(rows_ranked(&order[band..2 * band]))?;
        let rest = self.assessor.sample(rows_ranked(&order[2 * band..]));
        let scores =
            self.assessor.efficiencies(Cohort { envelope: &witnesses, scored: &rest, units: &rest.units() })?;
        let can_wait = |&unit: &u32| scores[unit as usize].efficiency.is_some_and(|efficiency| efficiency < 1.0);
        let (waiting, others): (Vec<u32>, Vec<u32>) = rest.units().into_iter().partition(can_wait);

        let (mut top, witnesses) =
            (union([&rows_ranked(&order[..2 * band])[..], &rest.rows_of(&others)]), witnesses.frontier_rows());
        while !top.is_empty() && witnesses.iter().all(|row| top.binary_search(row).is_ok()) {
            self.peel(&mut top)?;
        }
        Ok(union([&top[..], &rest.rows_of(&waiting)]))
    }
}
