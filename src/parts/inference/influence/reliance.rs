//! Which units' scores rest on which, and those scores when one unit is gone.

use std::sync::{Arc, Mutex, PoisonError};

use crate::dea::{Frontier, FrontierKind, Role, Score, WeightBound};
use crate::lp::tolerance;
use crate::parts::assessor::Assessor;
use crate::parts::envelope::{Cohort, Envelope};
use crate::parts::observations::union;
use crate::parts::technology::Sample;
use crate::problem::Problem;

/// Whether even a unit far from the frontier moves the others' scores, as it does in ratings and quantiles.
pub fn hangs_on_every_row(Assessor { measure, .. }: &Assessor) -> bool {
    measure.sees_every_row() && !measure.contents().has_projection
}

pub struct Reliance<'a> {
    pub sample: &'a Sample,
    /// By unit. Those outside the cohort have none.
    pub efficiencies: Vec<Option<f64>>,
    /// The units whose absence may move another, ascending.
    pub influential: Vec<u32>,
    /// `None` for a measure that names no peers, where any unit may rest on any other.
    peers: Option<Peers>,
}

struct Peers {
    /// Each peer's row with a row that rests on it, in ascending order.
    dependants: Vec<(u32, u32)>,
    /// With a unit's dependants, these rows span the technology without that unit. They are the frontier, and the
    /// frontier of the rows that their own peers do not envelop.
    spanning: Vec<u32>,
}

/// What the scores show, gathered on any thread.
struct Found {
    efficiencies: Vec<Option<f64>>,
    is_enveloped: Vec<bool>,
    dependants: Vec<(u32, u32)>,
}

impl<'a> Reliance<'a> {
    pub fn new(assessor: &Assessor, cohort: Cohort<'a>) -> Result<Self, Problem> {
        let (sample, has_peers) = (cohort.scored, assessor.measure.contents().has_projection);
        let count = sample.rows.len();
        let found = Found { efficiencies: vec![None; count], is_enveloped: vec![false; count], dependants: Vec::new() };
        let found = Mutex::new(found);
        // A target that is reached by the unit's own trade-offs says nothing of the technology that the others have.
        let has_one_technology = !assessor.assumptions.bounds.iter().any(WeightBound::is_by_unit);
        assessor.score(cohort, has_peers, &|scores| {
            let mut found = found.lock().unwrap_or_else(PoisonError::into_inner);
            for score in scores {
                let row = sample.row_of(score.unit);
                found.efficiencies[score.unit as usize] = assessor.measure.efficiency(&score);
                found.is_enveloped[score.unit as usize] = has_one_technology && is_enveloped(sample, &score);
                found.dependants.extend(score.peers.iter().filter(|peer| peer.0 != row).map(|peer| (peer.0, row)));
            }
        })?;
        let Found { efficiencies, is_enveloped, mut dependants } =
            found.into_inner().unwrap_or_else(PoisonError::into_inner);
        let frontier = cohort.envelope.frontier_rows();
        if !has_peers {
            let influential = if hangs_on_every_row(assessor) { sample.units() } else { sample.units_of(&frontier) };
            return Ok(Self { sample, efficiencies, influential, peers: None });
        }

        dependants.sort_unstable();
        dependants.dedup();
        let peers: Vec<u32> = dependants.chunk_by(|one, next| one.0 == next.0).map(|run| run[0].0).collect();
        let frontier = union([&frontier[..], &peers]);
        let is_loose = |&(row, &is_enveloped): &(&u32, &bool)| !is_enveloped && frontier.binary_search(row).is_err();
        let loose: Vec<u32> = sample.rows.iter().zip(&is_enveloped).filter(is_loose).map(|(&row, _)| row).collect();
        let behind = if loose.is_empty() { loose } else { assessor.envelope(loose)?.frontier_rows() };
        let influential = sample.units_of(&peers);
        let peers = Peers { dependants, spanning: union([&frontier[..], &behind]) };
        Ok(Self { sample, efficiencies, influential, peers: Some(peers) })
    }

    /// The units that move when `absent` is left out, each with its efficiency then.
    pub fn without(&self, assessor: &Assessor, absent: u32) -> Result<Vec<(u32, f64)>, Problem> {
        let gone = self.sample.row_of(absent);
        let remaining = |rows: &[u32]| rows.iter().copied().filter(|&row| row != gone).collect::<Vec<u32>>();
        let rows: Vec<u32> = match &self.peers {
            Some(Peers { dependants, .. }) => {
                let from = dependants.partition_point(|&(peer, _)| peer < gone);
                dependants[from..].iter().take_while(|&&(peer, _)| peer == gone).map(|&(_, row)| row).collect()
            }
            None => {
                let scored = self.sample.rows.iter().zip(&self.efficiencies).filter(|(_, it)| it.is_some());
                scored.map(|(&row, _)| row).filter(|&row| row != gone).collect()
            }
        };
        if rows.is_empty() {
            return Ok(Vec::new());
        }
        let envelope = match &self.peers {
            Some(Peers { spanning, .. }) => {
                let sample = Arc::new(assessor.sample(union([&remaining(spanning)[..], &rows])));
                // They are few enough to be used whole, with no search for the extreme ones.
                let frontier = Frontier::new(FrontierKind::Boundary, sample.data.all());
                Envelope { assumptions: assessor.assumptions.clone(), sample, frontier }
            }
            None => assessor.envelope(remaining(&self.sample.rows))?,
        };
        let units = envelope.sample.units_of(&rows);
        let scores = assessor.efficiencies(envelope.cohort(&units))?;
        let moved = |(unit, within): (u32, u32)| {
            let before = self.efficiencies[unit as usize]?;
            let after = scores[within as usize].efficiency?;
            ((after - before).abs() > tolerance::ZERO).then_some((unit, after))
        };
        Ok(self.sample.units_of(&rows).into_iter().zip(units).filter_map(moved).collect())
    }
}

/// Whether the unit's peers prove that it adds nothing to the technology: its target is at least as good in every column.
/// A target that is only cheaper proves nothing, and nor does one with a column that cannot be freely disposed of.
fn is_enveloped(Sample { data, .. }: &Sample, score: &Score) -> bool {
    let mut columns = data.roles.iter().zip(data.point(score.unit)).zip(&score.targets);
    let is_matched = |((role, own), target): ((&Role, &f64), &f64)| {
        *role != Role::Exact && role.sign() * target >= own - tolerance::ZERO * own.abs()
    };
    !score.targets.is_empty() && columns.all(is_matched)
}
