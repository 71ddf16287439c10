//! BuildHull's state and its two moves: the LP that tests a point against the partial frame, and
//! the hyperplane translation that finds a new frame element.

use std::collections::HashSet;
use std::time::Instant;

use crate::dea::normalised::Normalised;
use crate::dea::run::{MIN_CHUNK_LPS, UnitLp};
use crate::dea::{Frontier, FrontierKind, Halt, Hyperplanes, Role, Rts, Run, Technology};
use crate::lp::{Farthest, Lp, Outcome, Reference, Solution, dot, tolerance};

pub struct Hull<'a> {
    technology: &'a Technology<'a>,
    normalised: Normalised<'a>,
    pub frame: Reference,
    /// By unit.
    is_undecided: Vec<bool>,
    undecided_count: usize,
    /// The undecided units in normalised coordinates, with some decided since it was last rebuilt.
    undecided: Reference,
    is_undecided_sorted: bool,
    /// Frame units that a narrow separator found, which may not be extreme after all.
    doubtful: Vec<u32>,
    /// The paper's vector of ones, on columns scaled to unit range. Zero in an exact column: a unit
    /// that the hull cannot match there has no solution, and the proof of that separates it.
    ones: Vec<f64>,
    /// Whether any separating hyperplane will do, or only the LP's optimal one.
    pub accepts_any_separator: bool,
}

/// A hyperplane that has a unit on one side and the partial hull on the other.
pub struct Separator {
    normal: Vec<f64>,
    /// The unit is so close to the hull that a tie with it may be a tie with the hull.
    is_narrow: bool,
}

/// A unit that a translation found.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Found {
    unit: u32,
    is_doubtful: bool,
}

impl<'a> Hull<'a> {
    /// Starts from `extreme`, which must be extreme among them and `others`.
    pub fn new(run: &Run, technology: &'a Technology<'a>, extreme: &[u32], others: &[u32]) -> Self {
        let normalised = technology.normalised();
        let space = &technology.space;
        let mut is_undecided = vec![false; technology.data.len()];
        let (mut sizeless, others): (Vec<u32>, Vec<u32>) = others.iter().partition(|&&unit| normalised.is_origin(unit));
        // No translation finds a unit with no size, yet with exact columns of both signs it need not be the origin.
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
        }
    }

    pub fn is_undecided(&self, unit: u32) -> bool {
        self.is_undecided[unit as usize]
    }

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

    /// Stops scanning decided units, once they are enough of those scanned to repay the rebuilding.
    /// A frame that has grown large promises many more translations, and those repay a spatial order too.
    pub fn compact_undecided(&mut self, run: &Run) {
        let space = self.normalised.space;
        let points = self.normalised.points;
        let wants_sorted =
            self.frame.len() > MAX_FRAME_FOR_UNSORTED_SCANS && Reference::gains_by_order(space, self.undecided_count);
        let has_halved = 2 * self.undecided_count + MIN_DECIDED_TO_COMPACT < self.undecided.len();
        if has_halved || wants_sorted && !self.is_undecided_sorted {
            let left: Vec<u32> = self.undecided.ids().iter().copied().filter(|&unit| self.is_undecided(unit)).collect();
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

    /// Decides all of `order` in rounds. Each tests a batch against the frame as it stood, on any
    /// number of threads; then the new frame elements are admitted together.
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
                let inside: Vec<u32> =
                    answers.iter().filter(|answer| answer.1.is_none()).map(|answer| answer.0).collect();
                let exterior: Vec<_> = answers.into_iter().filter_map(|(unit, normal)| Some((unit, normal?))).collect();
                (inside, self.translate(run, &mut Farthest::default(), &exterior))
            })?;
            let mut found = Vec::new();
            for (inside, farthest) in chunks {
                inside.into_iter().for_each(|unit| self.discard(unit));
                found.extend(farthest);
            }
            // Hyperplanes of one round can find the same unit, so a round should not have many more
            // of them than the frame has facets to tell apart.
            let wanted = (self.frame.len() / 3).max(MIN_ROUND_UNITS / 2);
            size = (batch.len() * wanted / found.len().max(1)).clamp(MIN_ROUND_UNITS, (4 * size).min(MAX_ROUND_UNITS));
            self.admit(run, found);
            self.compact_undecided(run);
            run.advance(before - self.undecided_count);
        }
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
            // Of units that stand in for each other the lowest row stays, so the highest goes first.
            // One that leans on a unit that went, or may yet go before it, is tested again.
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

/// The first frame has only a few facets to tell apart, so a larger round would be wasted.
const MIN_ROUND_UNITS: usize = 32;
/// Enough to give 64 threads a chunk each.
const MAX_ROUND_UNITS: usize = 32_768;
/// Sorting the undecided units costs about as much as this many translations over them.
const MAX_FRAME_FOR_UNSORTED_SCANS: usize = 1024;
/// Scanning this many decided units costs less than any rebuilding.
const MIN_DECIDED_TO_COMPACT: usize = 256;
/// A translation over this many cells takes several times as long as an LP.
const MAX_CHEAP_SCAN_CELLS: usize = 250_000;

/// Tests a frame unit against the others.
struct ExtremeTest<'a>(&'a Hull<'a>);

impl UnitLp for ExtremeTest<'_> {
    /// The units that span it, if it is inside their hull.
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

/// The paper's model (3), with β = −δ: is the unit in the hull of the partial frame?
impl UnitLp for Hull<'_> {
    type Answer = Option<Separator>;

    /// Where each translation reads many cells, even a few LPs are worth a thread.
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
