//! The facet walk: a dual simplex over cached facets, for LPs with a direction and at most eight rows.
//!
//! With few columns a frontier has far fewer facets than there are units. Such an LP asks where a line leaves the
//! frontier, so it starts on the last LP's [`Facet`] and crosses ridges until the line passes through the facet it
//! is on. Which facet lies across a ridge does not depend on the line. So the ratio test of a ridge, and the test
//! that a facet is dual feasible, each take one pass over the points, and later LPs reuse the result.
//!
//! Where facets are as many as LPs, this is slower than column generation. The walk therefore has a credit, which
//! each solved LP adds to and its own work draws on. Once the credit is spent, it finds no new facets and takes no
//! more tasks.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use super::basis::Basic;
use super::facet::{Corners, Facet, Intersection, Line, NONE, Support};
use crate::lp::generators::{Generators, MAX_WALK_ROWS};
use crate::lp::program::{Answer, Program};
use crate::lp::scaled::sum_entry;
use crate::lp::simd::{Doubles, Isa, VectorPath, vectorised};
use crate::lp::task::Task;
use crate::lp::{Lines, Lp, Outcome, Reference, Solution, Space, Sum, largest, tolerance};

// Costs are in nanoseconds, as measured. They are constants so that results never depend on a clock.
/// Intersecting a line with one facet.
const INTERSECTION_COST: i64 = 15;
/// Inverting the basis of a new facet.
const INVERSION_COST: i64 = 300;
/// A pass reads this many entries of the generators in a nanosecond.
const ENTRIES_PER_NANOSECOND: usize = 16;
/// The first facets cost more than they save, so the walk starts with a credit: column generation's time for all the
/// LPs, divided by this.
const INITIAL_CREDIT_DIVISOR: i64 = 8;
/// About this many passes, times 2 to the power of the rows, go by before LPs begin to meet known facets. The first credit
/// must cover them.
const FIRST_PASSES: i64 = 3;
/// Fewer LPs than this seldom meet a facet twice, so the walk gets no credit.
const MIN_LPS: usize = 48;
/// A walk with more crossings than this is cycling among points that tie.
const MAX_CROSSINGS: usize = 100;
/// About 4 MiB of facets. At this count all are dropped: LPs come in spatial order, so old facets are seldom needed.
const MAX_FACETS: usize = 4096;

#[derive(Default)]
pub struct Walk {
    /// The arrangement and the size of the reference set that the facets belong to.
    reference: (u64, usize),
    rows: usize,
    /// The space's scale and shift, padded so that `(point − shift)·scale` also gives the entry in the sum row.
    scale: Doubles,
    shift: Doubles,
    /// The rays of the programs that it serves.
    rays: Vec<f64>,
    /// The generators that are not points: a surplus for each row, then the rays. Points are numbered after them.
    moves: Generators,
    facets: Vec<Facet>,
    by_corners: HashMap<Corners, u32, BuildHasherDefault<CornerHasher>>,
    /// The index of the facet where the last LP ended, if there are any facets.
    current: usize,
    /// The LPs that are expected, until the account is opened.
    expected_lps: usize,
    /// What column generation would spend on an LP. The walk earns this for each LP that it solves.
    lp_cost: i64,
    /// Nanoseconds saved and not yet spent.
    credit: i64,
    /// The cost of one pass over the points.
    pass_cost: i64,
    /// Crossings since they were last counted.
    pub pivots: u64,
}

/// A multiplicative hash. The standard hasher takes a third as long as inverting a facet, and its defence against
/// flooding is not needed for so few keys.
#[derive(Default)]
struct CornerHasher(u64);

impl Hasher for CornerHasher {
    fn write(&mut self, bytes: &[u8]) {
        for &word in bytes.as_chunks().0 {
            self.0 = (self.0 ^ u64::from(u32::from_ne_bytes(word))).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(26);
        }
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// Whether LPs in this space have few enough rows for the walk.
pub fn suits_facet_walk(space: &Space) -> bool {
    space.sum != Sum::Single && (2..=MAX_WALK_ROWS).contains(&space.equations())
}

impl Walk {
    /// Drops the facets and the credit, and expects `count` LPs, unless `reference` is the set that is being walked
    /// already.
    pub fn switch_to(&mut self, reference: &Reference, count: usize) {
        let now = (reference.arrangement, reference.len());
        if std::mem::replace(&mut self.reference, now) == now {
            return;
        }
        self.forget();
        let space = reference.space();
        self.rows = space.equations();
        self.scale = padded(&space.scale, 1.0);
        self.shift = padded(&space.shift, -sum_entry(space.sum));
        self.pass_cost = (reference.len() * self.rows / ENTRIES_PER_NANOSECOND) as i64;
        self.expected_lps = if count >= MIN_LPS && suits_facet_walk(space) { count } else { 0 };
        self.credit = 0;
    }

    /// Sets the first credit, once the first LP has shown what column generation spends on a row. Later calls do nothing.
    pub fn open_account(&mut self, row_cost: i64) {
        let count = std::mem::take(&mut self.expected_lps);
        if count > 0 {
            self.lp_cost = self.rows as i64 * row_cost;
            let credit = count as i64 * self.lp_cost / INITIAL_CREDIT_DIVISOR;
            self.credit = if credit > (FIRST_PASSES << self.rows) * self.pass_cost { credit } else { 0 };
        }
    }

    /// The same buffers, with nothing learnt: a session's answers must not depend on earlier ones.
    pub fn with_history_cleared(self) -> Self {
        Self { reference: (0, 0), pivots: 0, ..self }
    }

    fn forget(&mut self) {
        self.facets.clear();
        self.by_corners.clear();
    }

    /// Whether `program` is of the kind that the walk solves, and the walk can afford to try.
    pub fn takes(&self, program: &Program) -> bool {
        self.credit > 0
            && program.has_direction
            && program.enough.is_none()
            && program.excluded.is_none()
            && (self.facets.is_empty() || program.rays.iter().eq(&self.rays))
    }

    /// Moves to the facet of the optimal `basis` that another engine found for `task`, which the walk must
    /// [take](Self::takes). This is how the walk gets its first facet.
    pub fn adopt_basis(
        &mut self,
        path: VectorPath,
        reference: &Reference,
        task: &Task,
        basis: impl Iterator<Item = Basic>,
    ) {
        let space = reference.space();
        if self.facets.is_empty() {
            self.rays.clone_from(&task.program.rays);
            self.moves = moves(space, &task.program);
        }
        let generator = |basic| match basic {
            Basic::Surplus(row) if row == space.rows() => Some(space.dimension()),
            Basic::Surplus(row) => (!space.is_exact(row)).then_some(row),
            Basic::Ray(ray) => Some(self.rows + ray),
            Basic::Point(position) => Some(self.moves.factors.len() + position as usize),
        };
        let generators: Vec<u32> = basis.filter_map(generator).map(|index| index as u32).collect();
        if generators.len() == self.rows - 1 {
            let corners = std::array::from_fn(|corner| generators.get(corner).copied().unwrap_or(NONE));
            let normal = normal_of(&task.answer, space);
            let found = self.facet_at(path, reference.generators(), corners, normal);
            self.current = found.unwrap_or(self.current);
        }
    }

    /// Tries to solve the program of `task`, and returns whether it now has a checked answer.
    pub fn solve(&mut self, path: VectorPath, reference: &Reference, task: &mut Task) -> bool {
        if self.facets.is_empty() || !self.takes(&task.program) {
            return false;
        }
        let space = reference.space();
        let program = &task.program;
        let line = Line {
            origin: padded(&program.rhs[..space.dimension()], sum_entry(space.sum)),
            direction: padded(&program.direction[..space.dimension()], 0.0),
        };
        let Some(intersection) =
            vectorised!(path, isa => self.walk_to_optimum(isa, path, reference.generators(), &line))
        else {
            return false;
        };
        self.write_answer(&intersection, reference, task);
        let sum_error = task.answer.tidy_primal(&task.program, reference);
        sum_error <= tolerance::ZERO
    }

    /// Tries to solve a [brief](Lp::is_brief) LP with no task, and returns whether `solution` now holds its checked
    /// optimum. Setting up a task and reading a full solution would cost several times as much as the walk itself.
    pub fn solve_briefly(&mut self, path: VectorPath, reference: &Reference, lp: &Lp, solution: &mut Solution) -> bool {
        let is_plain = lp.enough.is_none() && lp.excluded.is_none() && lp.rays.is_empty() && self.rays.is_empty();
        if !lp.is_brief || !is_plain || self.credit <= 0 || self.facets.is_empty() {
            return false;
        }
        let points = reference.generators();
        let rhs = padded(&lp.rhs, 0.0);
        let direction = padded(&lp.direction, 0.0);
        let (landed, is_clear) = vectorised!(path, isa => {
            let line = self.place(isa, rhs, direction);
            let unit = self.place(isa, padded(&lp.unit, 0.0), direction).origin;
            let landed = self.walk_to_optimum(isa, path, points, &line);
            let moved = isa.mul(line.direction, Doubles::splat(landed.as_ref().map_or(0.0, |intersection| intersection.step)));
            let least = isa.mul(isa.add(isa.abs(line.origin), isa.abs(unit)), Doubles::splat(tolerance::CLEARLY_POSITIVE));
            (landed, isa.above(isa.abs(moved), least) != 0)
        });
        // A very short step is left to the full path, which decides whether it is zero.
        let Some(intersection) = landed.filter(|_| is_clear) else { return false };
        solution.outcome = Outcome::Optimal;
        solution.step = intersection.step;
        solution.weights.clear();
        solution.peers.clear();
        solution.peers.extend(
            self.peers(&intersection, points).map(|(position, weight)| (reference.ids[position as usize], weight)),
        );
        true
    }

    /// A line in the space's coordinates, with its entry in the sum row.
    #[inline(always)]
    fn place<I: Isa>(&self, isa: I, origin: Doubles, direction: Doubles) -> Line {
        Line { origin: isa.mul(isa.sub(origin, self.shift), self.scale), direction: isa.mul(direction, self.scale) }
    }

    /// The positions and weights of the points that make up an `intersection` with the current facet.
    fn peers(&self, intersection: &Intersection, points: &Generators) -> impl Iterator<Item = (u32, f64)> {
        self.facets[self.current].corners.iter().zip(intersection.amounts.0).filter_map(|(&corner, amount)| {
            let position = (corner as usize).checked_sub(self.moves.factors.len()).filter(|_| amount > 0.0)?;
            Some((position as u32, amount * points.factors[position]))
        })
    }

    /// Fills in the `steps` of `lines` from `first` on, until one needs another engine, and returns how many it solved.
    pub fn solve_lines(
        &mut self,
        path: VectorPath,
        reference: &Reference,
        lines: &Lines,
        first: usize,
        steps: &mut [Option<f64>],
    ) -> usize {
        let space = reference.space();
        let mut rays = Vec::new();
        lines.rays.chunks_exact(space.dimension()).for_each(|ray| space.push_move(&mut rays, ray));
        if self.facets.is_empty() || rays != self.rays {
            return 0;
        }
        let points = reference.generators();
        vectorised!(path, isa => {
            for (done, step) in steps.iter_mut().enumerate() {
                let (rhs, direction) = lines.get(first + done);
                let line = self.place(isa, rhs[0], direction[0]);
                let Some(intersection) = self.walk_to_optimum(isa, path, points, &line) else { return done };
                *step = Some(intersection.step);
            }
            steps.len()
        })
    }

    /// Walks to the facet where `line` leaves the cone, and checks primal and dual feasibility there. `None` if the
    /// walk or the check fails.
    #[inline(always)]
    fn walk_to_optimum<I: Isa>(
        &mut self,
        isa: I,
        path: VectorPath,
        points: &Generators,
        line: &Line,
    ) -> Option<Intersection> {
        if self.facets.len() >= MAX_FACETS {
            self.forget();
            return None;
        }
        let mut here = self.current;
        for _ in 0..MAX_CROSSINGS {
            self.credit -= INTERSECTION_COST;
            let facet = &self.facets[here];
            let intersection = facet.intersect(isa, line)?;
            let Some(corner) = facet.leaving_corner(isa, &intersection) else {
                self.current = here;
                let is_optimal = facet.is_primal_feasible(isa, line, &intersection)
                    && (matches!(facet.support, Support::Supporting { .. }) || self.is_supporting(path, points, here));
                self.credit += i64::from(is_optimal) * self.lp_cost;
                return is_optimal.then_some(intersection);
            };
            self.pivots += 1;
            here = match facet.neighbours[corner] {
                NONE => self.cross(path, points, here, corner)?,
                known => known as usize,
            };
        }
        None
    }

    /// Whether no generator lies above a facet. Only the first call for a facet takes a pass over the points.
    fn is_supporting(&mut self, path: VectorPath, points: &Generators, index: usize) -> bool {
        let facet = &mut self.facets[index];
        if facet.support == Support::Untested {
            self.credit -= self.pass_cost;
            facet.support = match (self.moves.count_tight(path, &facet.normal), points.count_tight(path, &facet.normal))
            {
                (Some(moves), Some(points)) => {
                    Support::Supporting { is_simplex: (moves + points) as usize == self.rows - 1 }
                }
                _ => Support::Violated,
            };
        }
        facet.support != Support::Violated
    }

    /// One dual simplex pivot: finds the facet across the ridge opposite `corner` of facet `from`, and links the two.
    fn cross(&mut self, path: VectorPath, points: &Generators, from: usize, corner: usize) -> Option<usize> {
        if self.credit <= 0 {
            return None;
        }
        self.credit -= self.pass_cost;
        let facet = &self.facets[from];
        let normal = facet.normal;
        let outward = facet.outward(corner);
        let mut corners = facet.corners;
        let by_move = self.moves.ratio_test(path, &normal, &outward);
        let by_point = points.ratio_test(path, &normal, &outward);
        let (ratio, entering) =
            if by_move.0 >= by_point.0 { by_move } else { (by_point.0, self.moves.factors.len() + by_point.1) };
        if corners.contains(&(entering as u32)) || entering >= self.moves.factors.len() + points.factors.len() {
            return None;
        }
        corners[corner] = entering as u32;
        let turned = Doubles(std::array::from_fn(|row| ratio * normal.0[row] + outward.0[row]));
        let to = self.facet_at(path, points, corners, turned)?;
        self.facets[from].neighbours[corner] = to as u32;
        // A huge ratio means that the entering generator ties with this facet, and the pivot back may lead elsewhere.
        if ratio * tolerance::TIGHT < 1.0 {
            let back = self.facets[to].corners.iter().position(|&other| other == entering as u32)?;
            self.facets[to].neighbours[back] = from as u32;
        }
        Some(to)
    }

    /// The index of the facet with these corners, which is made if it is new.
    fn facet_at(
        &mut self,
        path: VectorPath,
        points: &Generators,
        mut corners: Corners,
        normal: Doubles,
    ) -> Option<usize> {
        corners.sort_unstable();
        if let Some(&known) = self.by_corners.get(&corners) {
            return Some(known as usize);
        }
        self.credit -= INVERSION_COST;
        let mut generators = [Doubles::ZERO; MAX_WALK_ROWS - 1];
        for (generator, &corner) in generators.iter_mut().zip(&corners[..self.rows - 1]) {
            *generator = match (corner as usize).checked_sub(self.moves.factors.len()) {
                Some(position) => points.get(position),
                None => self.moves.get(corner as usize),
            };
        }
        self.facets.push(vectorised!(path, isa => Facet::new(isa, self.rows, corners, generators, normal))?);
        self.by_corners.insert(corners, self.facets.len() as u32 - 1);
        Some(self.facets.len() - 1)
    }

    fn write_answer(&self, intersection: &Intersection, reference: &Reference, task: &mut Task) {
        let facet = &self.facets[self.current];
        let space = reference.space();
        let points = reference.generators();
        let program = &task.program;
        let answer = &mut task.answer;
        answer.outcome = Outcome::Optimal;
        answer.step = intersection.step;
        answer.peers.clear();
        answer.peers.extend(self.peers(intersection, points));
        answer.ray_multipliers.clear();
        answer.ray_multipliers.resize(self.moves.factors.len() - self.rows, 0.0);
        for (&corner, &amount) in facet.corners.iter().zip(&intersection.amounts.0).filter(|&(_, &amount)| amount > 0.0)
        {
            if let Some(ray) =
                (corner as usize).checked_sub(self.rows).filter(|&ray| ray < answer.ray_multipliers.len())
            {
                answer.ray_multipliers[ray] = amount * self.moves.factors[corner as usize];
            }
        }
        let normal = &facet.normal.0[..self.rows];
        let shrink = 1.0 / intersection.rate;
        answer.weights.clear();
        answer.weights.extend(normal[..space.dimension()].iter().map(|weight| weight * shrink));
        space.split_weights(&mut answer.weights);
        answer.intercept = normal.get(space.dimension()).map_or(0.0, |weight| weight * shrink * sum_entry(space.sum));
        answer.is_unique = facet.support == Support::Supporting { is_simplex: true }
            && task.breaks_ties
            && !has_slight_weight(normal, &program.own_size[..space.dimension()]);
    }
}

/// The generators that are not points: the surpluses, then the rays. A row with no surplus gets a zero generator.
fn moves(space: &Space, program: &Program) -> Generators {
    let dimension = space.dimension();
    let rows = space.equations();
    Generators::new(rows, rows + program.rays().len(), |index, entries| match index.checked_sub(rows) {
        Some(ray) => entries[..dimension].copy_from_slice(&program.rays[ray * space.rows()..][..dimension]),
        None if index == dimension => entries[index] = if space.sum == Sum::One { 0.0 } else { -1.0 },
        None => entries[index] = if space.is_exact(index) { 0.0 } else { -1.0 },
    })
}

/// An answer's hyperplane as a normal of the cone: no mirror rows, and the intercept in the sum row.
fn normal_of(answer: &Answer, space: &Space) -> Doubles {
    let mut normal = padded(&answer.weights[..space.dimension()], answer.intercept * sum_entry(space.sum));
    for (mirror, &column) in answer.weights[space.dimension()..].iter().zip(&space.exact) {
        normal.0[column] -= mirror;
    }
    normal
}

/// Whether some weight is nonzero but so small that its row could have slack at next to no cost in the objective.
fn has_slight_weight(normal: &[f64], own_size: &[f64]) -> bool {
    let terms = || normal.iter().zip(own_size.iter().chain(&[1.0])).map(|(weight, size)| weight.abs() * size);
    let slight = tolerance::TIGHT * largest(terms());
    terms().any(|term| term > 0.0 && term < slight)
}

/// `values`, then `in_sum_row` if there is room for that row, then zeros.
fn padded(values: &[f64], in_sum_row: f64) -> Doubles {
    Doubles(std::array::from_fn(|row| match values.get(row) {
        Some(&value) => value,
        None if row == values.len() => in_sum_row,
        None => 0.0,
    }))
}
