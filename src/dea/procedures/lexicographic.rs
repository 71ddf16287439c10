//! The lexicographic walk (Korhonen and Siitari 2007): one LP, whose right-hand side b moves from unit to unit.
//!
//! ```text
//! maximise first σ, then Σs,   subject to   Aλ − σ·1 − s = b,   Σλ = 1,   λ, s ≥ 0,   σ free
//! ```
//!
//! The columns are scaled to unit range. With π¹ and π² the duals of the two objectives, π¹ + ε·π² is positive in every
//! row for a small ε. So an optimal basis lies on a strongly efficient face, and its units are efficient.
//!
//! This is a reconstruction from summaries of the paper: the authors' own rules for pivots and for the order of the units
//! are not known. The numbers in the comments are the steps in `docs/procedures.md`.

use nalgebra::{DMatrix, DVector};

use crate::dea::unit_lp::UnitLp;
use crate::dea::{Frontier, FrontierKind, Halt, Role, Rts, Run, Technology};
use crate::lp::{Lp, Outcome, Solution, dot, near_neighbours_in_turn, tolerance};

/// Basic values, entries of the pivot row and differences of ratios are about one in size. Below this they are rounding.
const NOISE: f64 = 1e-11;
/// A walk to one unit with more pivots than this for each row is cycling among ties.
const MAX_PIVOTS_PER_ROW: usize = 50;

pub fn find(run: &Run, technology: &Technology, units: &[u32]) -> Result<Frontier, Halt> {
    let convex = Technology::new(technology.data, Rts::Vrs);
    let order = near_neighbours_in_turn(&convex.space, &convex.data.points, units, [1, 1]);
    run.begin_phase1_step("lexicographic", units.len());
    let turn = run.turn();
    let mut walk = Walk::new(&convex, &order);
    let mut doubtful = Vec::new();
    for (index, &unit) in order.iter().enumerate() {
        // 3. A unit that has been basic is efficient, and needs no walk of its own.
        if !walk.was_basic[index] {
            let size = walk.columns.len();
            // 4. On arrival the unit is efficient, or its column is dropped for good.
            match walk.move_to(index).and_then(|peers| is_dominated(&convex, unit, &peers)) {
                Some(true) if !walk.was_basic[index] => walk.columns.retain(|&column| column != index),
                Some(false) => {}
                _ => doubtful.push(unit),
            }
            run.count_lp(size, std::mem::take(&mut walk.pivots))?;
        }
        run.advance(1);
    }
    drop(turn);

    // The solver settles what rounding left in doubt. Other returns to scale make some more units inefficient.
    let mut kept: Vec<u32> = walk.columns.iter().map(|&column| order[column]).collect();
    let tested = if technology.rts == Rts::Vrs { &doubtful } else { &kept };
    if !tested.is_empty() {
        let reference = run.reference(technology, &kept);
        let answers = run.solve_each(&SlackTest(technology), &reference, technology.data, tested, |answers| answers)?;
        let mut dominated: Vec<u32> =
            answers.into_iter().flatten().filter_map(|(unit, is)| is.then_some(unit)).collect();
        dominated.sort_unstable();
        kept.retain(|unit| dominated.binary_search(unit).is_err());
    }
    Ok(Frontier::new(FrontierKind::Efficient, kept))
}

#[derive(Clone, Copy, PartialEq)]
enum Variable {
    Sigma,
    /// By its row.
    Slack(usize),
    /// By the unit's index in the order of the walk.
    Lambda(usize),
}

struct Walk<'a> {
    order: &'a [u32],
    /// The LP's rows, with Σλ = 1 last. An exact column has two, a and −a.
    rows: usize,
    /// By index in the order: the unit's column of the LP.
    entries: Vec<f64>,
    /// The indices of the units that have not been dropped.
    columns: Vec<usize>,
    was_basic: Vec<bool>,
    /// σ is always first.
    basis: Vec<Variable>,
    rhs: DVector<f64>,
    pivots: usize,
}

impl<'a> Walk<'a> {
    fn new(technology: &Technology, order: &'a [u32]) -> Self {
        let (data, space) = (technology.data, &technology.space);
        let exact = (0..data.dimension()).filter(|&column| data.roles[column] == Role::Exact);
        let signed: Vec<(usize, f64)> =
            (0..data.dimension()).map(|column| (column, 1.0)).chain(exact.map(|column| (column, -1.0))).collect();
        let mut entries = Vec::with_capacity(order.len() * (signed.len() + 1));
        for point in order.iter().map(|&unit| data.point(unit)) {
            let share = |at: usize| (point[at] - space.lowest[at]) / space.range[at].max(f64::MIN_POSITIVE);
            entries.extend(signed.iter().map(|&(column, sign)| sign * share(column)).chain([1.0]));
        }
        let mut walk = Self {
            order,
            rows: signed.len() + 1,
            entries,
            columns: (0..order.len()).collect(),
            was_basic: vec![false; order.len()],
            basis: Vec::new(),
            rhs: DVector::zeros(0),
            pivots: 0,
        };
        walk.start();
        walk
    }

    fn column(&self, index: usize) -> &[f64] {
        &self.entries[index * self.rows..][..self.rows]
    }

    /// 1. b starts at the unit that is greatest in the first row, and among those in the sum of the rows. Its own λ, σ
    ///    and the slacks of the other rows are then optimal for both objectives.
    fn start(&mut self) {
        let key = |index: usize| (self.column(index)[0], self.column(index).iter().sum::<f64>());
        let greatest =
            self.columns.iter().copied().reduce(|best, next| if key(next) > key(best) { next } else { best });
        let Some(greatest) = greatest else { return };
        self.was_basic[greatest] = true;
        self.rhs = DVector::from_column_slice(self.column(greatest));
        self.basis = vec![Variable::Sigma, Variable::Lambda(greatest)];
        self.basis.extend((1..self.rows - 1).map(Variable::Slack));
    }

    /// The peers and their λ once b has reached a unit. `None` if rounding or ties stop the walk, which then starts afresh.
    fn move_to(&mut self, index: usize) -> Option<Vec<(u32, f64)>> {
        let peers = self.follow_line_to(DVector::from_column_slice(self.column(index)));
        if peers.is_none() {
            self.start();
        }
        peers
    }

    /// 2. b moves in a straight line. Where a basic variable other than σ reaches zero, it leaves by a dual simplex pivot.
    fn follow_line_to(&mut self, target: DVector<f64>) -> Option<Vec<(u32, f64)>> {
        for _ in 0..MAX_PIVOTS_PER_ROW * self.rows {
            let factorised = self.basis_matrix().lu();
            let (here, there) = (factorised.solve(&self.rhs)?, factorised.solve(&target)?);
            // The share of the way at which each falling variable reaches zero.
            let share = |row: usize| here[row].max(0.0) / (here[row].max(0.0) - there[row]);
            let falling = (1..self.rows).filter(|&row| there[row] < -NOISE);
            let first = falling.min_by(|&a, &b| share(a).total_cmp(&share(b)).then(there[a].total_cmp(&there[b])));
            let Some(leaving) = first else {
                self.rhs = target;
                let peer = |(variable, &value): (&Variable, &f64)| match *variable {
                    Variable::Lambda(index) if value > NOISE => Some((self.order[index], value)),
                    _ => None,
                };
                return Some(self.basis.iter().zip(&there).filter_map(peer).collect());
            };
            self.rhs += (&target - &self.rhs) * share(leaving);
            self.basis[leaving] = self.entering(&factorised.try_inverse()?, leaving)?;
            if let Variable::Lambda(index) = self.basis[leaving] {
                self.was_basic[index] = true;
            }
            self.pivots += 1;
        }
        None
    }

    fn basis_matrix(&self) -> DMatrix<f64> {
        DMatrix::from_fn(self.rows, self.rows, |row, place| match self.basis[place] {
            Variable::Sigma => -f64::from(row + 1 < self.rows),
            Variable::Slack(own) => -f64::from(row == own),
            Variable::Lambda(index) => self.column(index)[row],
        })
    }

    /// The ratio test: the least ratio of reduced cost to pivot on the first objective, with ties settled on the second.
    fn entering(&self, inverse: &DMatrix<f64>, leaving: usize) -> Option<Variable> {
        let row_of = |place: usize| inverse.row(place).transpose();
        let slack_places = (0..self.rows).filter(|&place| matches!(self.basis[place], Variable::Slack(_)));
        let (pivot_row, first_duals) = (row_of(leaving), row_of(0));
        let second_duals = slack_places.fold(DVector::zeros(self.rows), |sum, place| sum + row_of(place));
        let least_pivot = NOISE * pivot_row.amax();
        let mut best: Option<(Variable, [f64; 2])> = None;
        // `losses` are what each objective loses for a unit of the variable.
        let mut offer = |variable: Variable, pivot: f64, losses: &dyn Fn() -> [f64; 2]| {
            if pivot >= -least_pivot {
                return;
            }
            let [first, second] = losses();
            let ratios = [if first > NOISE { first } else { 0.0 } / -pivot, second / -pivot];
            let is_better = |[first, second]: [f64; 2]| match (ratios[0] - first).abs() <= NOISE * first.max(1.0) {
                true => ratios[1] < second,
                false => ratios[0] < first,
            };
            if best.is_none_or(|best| is_better(best.1)) && !self.basis.contains(&variable) {
                best = Some((variable, ratios));
            }
        };
        for row in 0..self.rows - 1 {
            offer(Variable::Slack(row), -pivot_row[row], &|| [-first_duals[row], -second_duals[row] - 1.0]);
        }
        for &index in &self.columns {
            let product = |row: &DVector<f64>| dot(row.as_slice(), self.column(index));
            offer(Variable::Lambda(index), product(&pivot_row), &|| [product(&first_duals), product(&second_duals)]);
        }
        best.map(|(variable, _)| variable)
    }
}

/// The check of an arrival, from the data alone: whether the peers do no worse than the unit in every column and clearly
/// better in one, or only match it. `None` if they show neither.
fn is_dominated(technology: &Technology, unit: u32, peers: &[(u32, f64)]) -> Option<bool> {
    let (data, shift) = (technology.data, &technology.space.shift);
    let total: f64 = peers.iter().map(|&(_, weight)| weight).sum();
    let lead = |column: usize| {
        let own = data.point(unit)[column] - shift[column];
        let parts = peers.iter().map(|&(peer, weight)| weight / total * (data.point(peer)[column] - shift[column]));
        let terms = parts.clone().map(f64::abs).sum::<f64>() + own.abs();
        let lead = (parts.sum::<f64>() - own) / terms.max(f64::MIN_POSITIVE);
        if data.roles[column] == Role::Exact { -lead.abs() } else { lead }
    };
    let leads: Vec<f64> = (0..data.dimension()).map(lead).collect();
    if leads.iter().all(|&lead| lead >= -tolerance::ROW_ROUNDING) && leads.iter().any(|&lead| lead > tolerance::ZERO) {
        return Some(true);
    }
    leads.iter().all(|lead| lead.abs() <= tolerance::PRIMAL).then_some(false)
}

/// The additive model's LP, max Σs on columns of unit range, for whether a unit is dominated.
struct SlackTest<'a>(&'a Technology<'a>);

impl UnitLp for SlackTest<'_> {
    type Answer = bool;

    fn pose(&self, _: u32, lp: &mut Lp) -> Option<bool> {
        let space = &self.0.space;
        for (column, gain) in lp.gain.iter_mut().enumerate() {
            *gain = 1.0 / space.range[column].max(1.0 / space.scale[column]);
        }
        None
    }

    fn read(&self, unit: u32, _: &Lp, solution: &Solution) -> bool {
        solution.outcome == Outcome::Optimal
            && self.0.data.own_peer(unit, &solution.peers).is_none()
            && solution.slacks.iter().any(|&slack| slack > 0.0)
    }
}
