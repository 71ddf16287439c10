//! BuildHull's state and its two operations.
//!
//! The LP tests a point b against the hull of the partial frame's points aⱼ:
//!
//! ```text
//! min δ   subject to   Σ λⱼaⱼ + δ·1 ≥ b,   λ ≥ 0,   Σλ as the returns to scale allow
//! ```
//!
//! If δ ≤ 0, b is inside. Otherwise the dual solution is a separating hyperplane: π·b + π₀ > 0, and π·aⱼ + π₀ ≤ 0 for
//! every j.
//!
//! The hyperplane translation moves that hyperplane outwards until it supports all the units. That is, it finds the
//! undecided unit with the greatest π·a, in [`Normalised`] coordinates. This unit is extreme, and joins the frame.

use std::collections::HashSet;
use std::time::Instant;

use crate::dea::normalised::Normalised;
use crate::dea::run::MIN_CHUNK_LPS;
use crate::dea::unit_lp::UnitLp;
use crate::dea::{Frontier, FrontierKind, Halt, Hyperplanes, Role, Rts, Run, Technology};
use crate::lp::{Farthest, Lp, Outcome, Reference, Solution, dot, tolerance};

pub struct Hull<'a> {
    technology: &'a Technology<'a>,
    normalised: Normalised<'a>,
    /// The partial frame.
    pub frame: Reference,
    /// By unit: whether it has yet to be dropped or admitted to the frame.
    is_undecided: Vec<bool>,
    undecided_count: usize,
    /// What a translation scans: the undecided units in normalised coordinates. It also holds those that were decided
    /// since it was last compacted.
    undecided: Reference,
    /// Whether `undecided` is in spatial order.
    is_undecided_sorted: bool,
    /// Frame units that may not be extreme, and are tested again at the end: those that a narrow separator found, and
    /// those of size zero.
    doubtful: Vec<u32>,
    /// The LP's vector 1, in the data's units: each column's range. For a constant column, and outside `vrs`, it is at
    /// least the column's typical size. It is zero in an exact column. If the hull cannot match a unit there, the LP is
    /// infeasible, and its Farkas certificate is the separating hyperplane.
    ones: Vec<f64>,
    /// Whether the solver may stop at the first separating hyperplane, and need not reach the optimal one.
    pub accepts_any_separator: bool,
    /// Whether rounds may pause to drop all the units inside the partial hull. The others then have an LP in vain.
    pub drops_interior_early: bool,
}

/// A hyperplane that has a unit on one side and the partial hull on the other.
pub struct Separator {
    normal: Vec<f64>,
    /// Whether the unit is so close to the hyperplane that units inside the hull may tie with it in a translation.
    is_narrow: bool,
}

/// A unit that a translation found.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Found {
    unit: u32,
    is_doubtful: bool,
}

impl<'a> Hull<'a> {
    /// The partial frame starts as `extreme`, which must be extreme among `extreme` and `others` together. The `others`
    /// start undecided.
    pub fn new(run: &Run, technology: &'a Technology<'a>, extreme: &[u32], others: &[u32]) -> Self {
        let normalised = technology.normalised();
        let space = &technology.space;
        let mut is_undecided = vec![false; technology.data.len()];
        let (mut sizeless, others): (Vec<u32>, Vec<u32>) = others.iter().partition(|&&unit| normalised.is_origin(unit));
        // No translation can find a unit of size zero. Usually that is the origin, and is dropped. Where an exact
        // column has values of both signs it can be another point, which then joins the frame as doubtful.
        sizeless.retain(|&unit| space.has_exact() && technology.data.point(unit).iter().any(|&value| value != 0.0));
        others.iter().for_each(|&unit| is_undecided[unit as usize] = true);
        let one = |((&range, scale), &role): ((&f64, &f64), &Role)| match role {
            Role::Exact => 0.0,
            _ if range > 0.0 && technology.rts == Rts::Vrs => range,
            _ => range.max(1.0 / scale),
        };
        run.show_frontier_size(extreme.len());
        Self {
            technology,
            normalised,
            frame: technology.reference(&[extreme, &sizeless].concat()),
            is_undecided,
            undecided_count: others.len(),
            undecided: run
                .with_threads(others.len(), || Reference::in_order(normalised.space, normalised.points, &others)),
            ones: space.range.iter().zip(&space.scale).zip(&technology.data.roles).map(one).collect(),
            is_undecided_sorted: false,
            doubtful: sizeless,
            accepts_any_separator: false,
            drops_interior_early: false,
        }
    }

    pub fn is_undecided(&self, unit: u32) -> bool {
        self.is_undecided[unit as usize]
    }

    fn undecided_units(&self) -> Vec<u32> {
        self.undecided.ids().iter().copied().filter(|&unit| self.is_undecided(unit)).collect()
    }

    /// Marks a unit as decided, without adding it to the frame.
    pub fn discard(&mut self, unit: u32) {
        self.undecided_count -= usize::from(std::mem::take(&mut self.is_undecided[unit as usize]));
    }

    /// Moves undecided units to the frame.
    pub fn admit(&mut self, run: &Run, mut found: Vec<Found>) {
        found.sort_unstable();
        found.dedup_by_key(|found| found.unit);
        self.doubtful.extend(found.iter().filter(|found| found.is_doubtful).map(|found| found.unit));
        let units: &[u32] = &found.iter().map(|found| found.unit).collect::<Vec<u32>>();
        units.iter().for_each(|&unit| self.discard(unit));
        run.with_threads(self.frame.len(), || self.frame.extend(&self.technology.data.points, units));
        run.show_frontier_size(self.frame.len());
    }

    /// Rebuilds the set that translations scan without its decided units, once those are more than half of it. It is
    /// also put in spatial order once the frame is large, since many more translations are then likely.
    pub fn compact_undecided(&mut self, run: &Run) {
        let space = self.normalised.space;
        let points = self.normalised.points;
        let wants_sorted =
            self.frame.len() > MAX_FRAME_FOR_UNSORTED_SCANS && Reference::gains_by_order(space, self.undecided_count);
        let has_halved = 2 * self.undecided_count + MIN_DECIDED_TO_COMPACT < self.undecided.len();
        if has_halved || wants_sorted && !self.is_undecided_sorted {
            let left = self.undecided_units();
            let build = if wants_sorted { Reference::new } else { Reference::in_order };
            self.undecided = run.with_threads(left.len(), || build(space, points, &left));
            self.is_undecided_sorted = wants_sorted;
        }
    }

    /// For each exterior unit, the undecided unit farthest beyond its separator: a frame element.
    pub fn translate(&self, run: &Run, scratch: &mut Farthest, exterior: &[(u32, Separator)]) -> Vec<Found> {
        let began = Instant::now();
        let hyperplanes: Vec<_> =
            exterior.iter().map(|(unit, separator)| (&separator.normal[..], self.normalised.of(*unit))).collect();
        let mut farthest = Vec::with_capacity(exterior.len());
        scratch.find(run.path, &self.undecided, &hyperplanes, &self.is_undecided, |index, ties| {
            let unit =
                ties.iter().copied().max_by(|&a, &b| self.normalised.break_tie(a, b)).unwrap_or(exterior[index].0);
            farthest.push(Found { unit, is_doubtful: exterior[index].1.is_narrow });
        });
        run.record_work(|metrics| {
            let Hyperplanes { translations, inner_products, seconds } = &mut metrics.hyperplanes;
            *translations += exterior.len() as u64;
            *inner_products += std::mem::take(&mut scratch.inner_products);
            *seconds += began.elapsed().as_secs_f64();
        });
        farthest
    }

    /// Decides all of `order` in rounds. A round tests a batch of units against the same partial frame, on any number
    /// of threads, and then admits together all the frame elements that its translations found. An exterior unit that
    /// is still undecided is tested again in the next round.
    pub fn decide_in_rounds(&mut self, run: &Run, order: &[u32]) -> Result<(), Halt> {
        self.accepts_any_separator = true;
        let mut waiting = order.iter().copied();
        let mut batch = Vec::new();
        let mut size = MIN_ROUND_UNITS;
        while self.undecided_count > 0 {
            let before = self.undecided_count;
            batch.retain(|&unit| self.is_undecided(unit));
            batch.extend(
                waiting.by_ref().filter(|&unit| self.is_undecided(unit)).take(size.saturating_sub(batch.len())),
            );
            let chunks = run.solve_each(self, &self.frame, self.technology.data, &batch, |answers| {
                let inside = units_inside(&answers);
                let exterior: Vec<_> = answers.into_iter().filter_map(|(unit, normal)| Some((unit, normal?))).collect();
                (inside, self.translate(run, &mut Farthest::default(), &exterior))
            })?;
            let mut found = Vec::new();
            for (inside, farthest) in chunks {
                inside.into_iter().for_each(|unit| self.discard(unit));
                found.extend(farthest);
            }
            // Several hyperplanes of one round can find the same unit, which wastes LPs. So the next round is sized to
            // give about a third as many hyperplanes as the frame has units, at this round's rate of exterior units.
            let wanted = (self.frame.len() / 3).max(MIN_ROUND_UNITS / 2);
            size = (batch.len() * wanted / found.len().max(1)).clamp(MIN_ROUND_UNITS, (4 * size).min(MAX_ROUND_UNITS));
            let exterior_share = found.len() as f64 / batch.len() as f64;
            self.admit(run, found);
            run.advance(before - self.undecided_count);
            if self.drops_interior_early && self.is_worth_a_sweep(exterior_share) {
                self.drop_interior(run)?;
            }
            self.compact_undecided(run);
        }
        Ok(())
    }

    /// Whether most units are inside the partial hull, and translations over them would cost more than their own LPs.
    fn is_worth_a_sweep(&self, exterior_share: f64) -> bool {
        let cells = self.undecided_count * self.ones.len();
        exterior_share < MAX_EXTERIOR_SHARE_FOR_SWEEP && exterior_share * cells as f64 > MAX_CHEAP_SCAN_CELLS as f64
    }

    /// Tests every undecided unit against the partial frame, with no translations, and drops those that are inside.
    fn drop_interior(&mut self, run: &Run) -> Result<(), Halt> {
        let units = self.undecided_units();
        let inside = run.solve_each(self, &self.frame, self.technology.data, &units, |answers| {
            let inside = units_inside(&answers);
            run.advance(inside.len());
            inside
        })?;
        inside.into_iter().flatten().for_each(|unit| self.discard(unit));
        Ok(())
    }

    /// The frame, once each doubtful unit has been tested against the rest of it.
    pub fn into_frontier(mut self, run: &Run) -> Result<Frontier, Halt> {
        let mut frame = self.frame.ids().to_vec();
        let mut doubtful = std::mem::take(&mut self.doubtful);
        while !doubtful.is_empty() {
            let reference = run.reference(self.technology, &frame);
            let tested = run.solve_each(&ExtremeTest(&self), &reference, self.technology.data, &doubtful, |all| all)?;
            let mut inside: Vec<_> =
                tested.into_iter().flatten().filter_map(|(unit, peers)| Some((unit, peers?))).collect();
            // Two units can each be inside the hull only because of the other, and then just one may go. Units are
            // dropped from the highest id down, so the lowest stays. A unit with a peer that was already dropped or
            // postponed in this pass is postponed, and tested again.
            inside.sort_unstable_by(|a, b| b.cmp(a));
            let mut passed = HashSet::new();
            let mut dropped = HashSet::new();
            doubtful.clear();
            for (unit, peers) in inside {
                if peers.iter().any(|peer| passed.contains(peer)) {
                    doubtful.push(unit);
                } else {
                    dropped.insert(unit);
                }
                passed.insert(unit);
            }
            frame.retain(|unit| !dropped.contains(unit));
        }
        Ok(Frontier::new(FrontierKind::Frame, frame))
    }
}

fn units_inside(answers: &[(u32, Option<Separator>)]) -> Vec<u32> {
    answers.iter().filter(|(_, separator)| separator.is_none()).map(|&(unit, _)| unit).collect()
}

/// The size of the first round, and the least of any. A small frame has few facets, so more hyperplanes would only find
/// the same units.
const MIN_ROUND_UNITS: usize = 32;
/// A round of this many units gives each of 64 threads a chunk.
const MAX_ROUND_UNITS: usize = 32_768;
/// Sorting the undecided units costs about as much as this many translations over them.
const MAX_FRAME_FOR_UNSORTED_SCANS: usize = 1024;
/// Scanning this many decided units costs less than rebuilding the set without them.
const MIN_DECIDED_TO_COMPACT: usize = 256;
/// With more units outside the partial hull, a sweep would waste too many LPs on them.
const MAX_EXTERIOR_SHARE_FOR_SWEEP: f64 = 0.3;
/// A translation over this many cells takes several times as long as an LP.
const MAX_CHEAP_SCAN_CELLS: usize = 250_000;

/// The hull's LP for a frame unit, with that unit left out of the reference set. The unit is extreme unless it is
/// inside.
struct ExtremeTest<'a>(&'a Hull<'a>);

impl UnitLp for ExtremeTest<'_> {
    /// Its peers, if it is inside the hull of the other frame units.
    type Answer = Option<Vec<u32>>;

    fn pose(&self, unit: u32, lp: &mut Lp) -> Option<Self::Answer> {
        self.0.pose(unit, lp);
        lp.excluded = Some(unit);
        None
    }

    fn read(&self, _: u32, _: &Lp, solution: &Solution) -> Self::Answer {
        (solution.outcome == Outcome::Enough).then(|| solution.peers.iter().map(|&(peer, _)| peer).collect())
    }
}

/// Tests whether a unit is in the hull of the partial frame. It is the LP at the head of this file, the paper's model
/// (3), posed as max β with β = −δ.
impl UnitLp for Hull<'_> {
    /// `None` if the unit is inside.
    type Answer = Option<Separator>;

    /// A chunk also does its LPs' translations. Where those are costly, even a few LPs are worth a thread.
    fn min_chunk_lps(&self) -> usize {
        if self.undecided.len() * self.ones.len() > MAX_CHEAP_SCAN_CELLS {
            (self.frame.len() / 32).clamp(16, MIN_CHUNK_LPS)
        } else {
            MIN_CHUNK_LPS
        }
    }

    fn pose(&self, _: u32, lp: &mut Lp) -> Option<Self::Answer> {
        lp.direction.copy_from_slice(&self.ones);
        lp.enough = Some(0.0);
        lp.give_up_below = self.accepts_any_separator.then_some(0.0);
        None
    }

    fn read(&self, _: u32, lp: &Lp, solution: &Solution) -> Self::Answer {
        (solution.outcome != Outcome::Enough).then(|| {
            let terms = self.technology.space.terms(&solution.weights, &lp.unit);
            let is_narrow = dot(&solution.weights, &lp.unit) + solution.intercept <= tolerance::NEAR_TIE * terms;
            Separator { normal: self.normalised.normal(solution), is_narrow }
        })
    }
}
