//! BuildHull's state and its two moves: the LP that tests a point against the partial frame, and
//! the hyperplane translation that finds a new frame element.

use std::time::Instant;

use crate::dea::rays::Rays;
use crate::dea::run::{LEAST_CHUNK, UnitLp, answers};
use crate::dea::{Frontier, FrontierKind, Halt, Hyperplanes, Role, Rts, Run, Technology};
use crate::lp::{Farthest, Lp, Outcome, Reference, Solution, dot, tolerance};

pub struct Hull<'a> {
    technology: &'a Technology<'a>,
    rays: Rays<'a>,
    pub frame: Reference,
    /// By unit.
    is_undecided: Vec<bool>,
    undecided_count: usize,
    /// The undecided units' rays, with some decided since it was last rebuilt.
    undecided: Reference,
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
        let (rays, space) = (technology.rays(), &technology.space);
        let mut is_undecided = vec![false; technology.data.len()];
        let (mut sizeless, others): (Vec<u32>, Vec<u32>) = others.iter().partition(|&&unit| rays.is_origin(unit));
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
            rays,
            frame: technology.reference(&[extreme, &sizeless].concat()),
            is_undecided,
            undecided_count: others.len(),
            undecided: run.with_threads(others.len(), || Reference::in_order(rays.space, rays.points, &others)),
            ones: space.range.iter().zip(&space.scale).zip(&technology.data.roles).map(one).collect(),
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
    pub fn shed_decided(&mut self, run: &Run) {
        if 2 * self.undecided_count + 256 < self.undecided.len() {
            let left: Vec<u32> = self.undecided.ids().iter().copied().filter(|&unit| self.is_undecided(unit)).collect();
            self.undecided =
                run.with_threads(left.len(), || Reference::in_order(self.rays.space, self.rays.points, &left));
        }
    }

    /// For each exterior unit, the undecided unit farthest beyond its separator: a frame element.
    pub fn translate(&self, run: &Run, scratch: &mut Farthest, exterior: &[(u32, Separator)]) -> Vec<Found> {
        let began = Instant::now();
        let hyperplanes: Vec<_> =
            exterior.iter().map(|(unit, separator)| (&separator.normal[..], self.rays.of(*unit))).collect();
        let mut farthest = Vec::with_capacity(exterior.len());
        scratch.find(run.path, &self.undecided, &hyperplanes, &self.is_undecided, |index, ties| {
            let unit = ties.iter().copied().max_by(|&a, &b| self.rays.break_tie(a, b)).unwrap_or(exterior[index].0);
            farthest.push(Found { unit, is_doubtful: exterior[index].1.is_narrow });
        });
        run.count(|metrics| {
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
        let (mut waiting, mut batch, mut size) = (order.iter().copied(), Vec::new(), FIRST_ROUND);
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
            let wanted = (self.frame.len() / 3).max(FIRST_ROUND / 2);
            size = (batch.len() * wanted / found.len().max(1)).clamp(FIRST_ROUND, (4 * size).min(LARGEST_ROUND));
            self.admit(run, found);
            self.shed_decided(run);
            run.advance(before - self.undecided_count);
        }
        Ok(())
    }

    /// The frame, once each doubtful unit has been tested against the rest of it.
    pub fn into_frontier(mut self, run: &Run) -> Result<Frontier, Halt> {
        let _turn = run.turn();
        let (mut frame, mut doubtful) = (self.frame.ids().to_vec(), std::mem::take(&mut self.doubtful));
        doubtful.sort_unstable();
        for unit in doubtful.into_iter().rev() {
            let rest: Vec<u32> = frame.iter().copied().filter(|&other| other != unit).collect();
            let reference = Reference::in_order(&self.technology.space, &self.technology.data.points, &rest);
            if answers(&mut run.session(), &self, &reference, self.technology.data, &[unit])?[0].1.is_none() {
                frame = rest;
            }
        }
        Ok(Frontier::new(FrontierKind::Frame, frame))
    }
}

const FIRST_ROUND: usize = 32;
/// Enough to give 64 threads a chunk each.
const LARGEST_ROUND: usize = 32_768;

/// The paper's model (3), with β = −δ: is the unit in the hull of the partial frame?
impl UnitLp for Hull<'_> {
    type Answer = Option<Separator>;

    /// Where each translation reads many cells, even a few LPs are worth a thread.
    fn least_chunk(&self) -> usize {
        if self.undecided.len() * self.ones.len() > 250_000 {
            (self.frame.len() / 32).clamp(16, LEAST_CHUNK)
        } else {
            LEAST_CHUNK
        }
    }

    fn pose(&self, _: u32, lp: &mut Lp) -> Option<Self::Answer> {
        lp.direction.copy_from_slice(&self.ones);
        (lp.enough, lp.give_up_below) = (Some(0.0), self.accepts_any_separator.then_some(0.0));
        None
    }

    fn read(&self, _: u32, lp: &Lp, solution: &Solution) -> Self::Answer {
        (solution.outcome != Outcome::Enough).then(|| {
            let terms = self.technology.space.terms(&solution.weights, &lp.unit);
            let is_narrow = dot(&solution.weights, &lp.unit) + solution.intercept <= tolerance::NARROW * terms;
            Separator { normal: self.rays.normal(solution), is_narrow }
        })
    }
}
