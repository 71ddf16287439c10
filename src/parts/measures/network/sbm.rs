//! The slacks-based measure of linked divisions, which both `network_sbm` and `dynamic_sbm` are.
//!
//! Each division k has a weight Wₖ, and its own peers λᵏ and slacks. A link z from division k to division h ties their
//! peers together:
//!
//! ```text
//! min ρ = Σₖ Wₖ·(1 − mean of sᵏ⁻ / xₒᵏ) / Σₖ Wₖ·(1 + mean of sᵏ⁺ / yₒᵏ)
//!
//! subject to   Xᵏλᵏ + sᵏ⁻ = xₒᵏ,   Yᵏλᵏ − sᵏ⁺ = yₒᵏ,   s ≥ 0
//!              Zλᵏ = Zλʰ         for a free link
//!              Zλᵏ = Zλʰ = zₒ    for a fixed link
//! ```
//!
//! The returns to scale limit each division's Σλᵏ. As in the plain measure, an orientation keeps only the numerator or
//! only the denominator, the excess of a bad output counts in the denominator's mean, and a value of zero has no term.

use super::{Division, Factors, Flow, Network, Stack};
use crate::dea::scoring::{Emit, Grade, Standing};
use crate::dea::{Class, Data, Extra, Halt, Orientation, Role, Rts, Score, Status, UnitLp};
use crate::lp::{Lp, Outcome, Solution, tolerance};
use crate::parts::measure::Assessment;

/// The least chunk of units has about this many divisions in all, since an LP's work grows with its divisions.
const MIN_CHUNK_DIVISIONS: usize = 512;
/// With fewer LPs, a chunk would have no use of its warm start.
const MIN_CHUNK_LPS: usize = 16;

/// A [`LinkedSbm`] under construction. Each variable has the column of the stack with its own index.
pub struct Blueprint {
    roles: Vec<Role>,
    divisions: Vec<Division>,
    weights: Vec<f64>,
    is_exact: Vec<bool>,
    makers: Vec<(usize, usize)>,
}

impl Blueprint {
    /// A variable that is only a link has the role [`Role::Exact`].
    pub fn new(roles: Vec<Role>) -> Self {
        let is_exact = vec![false; roles.len()];
        Self { roles, divisions: Vec::new(), weights: Vec::new(), is_exact, makers: Vec::new() }
    }

    /// `variables` are its inputs, outputs and bad outputs. Divisions are numbered from 0, as they are added.
    pub fn add_division(&mut self, title: String, weight: f64, variables: impl IntoIterator<Item = usize>) {
        let flow = |variable| Flow { variable, column: variable, is_made: self.roles[variable] == Role::Output };
        self.divisions.push(Division { title, flows: variables.into_iter().map(flow).collect() });
        self.weights.push(weight);
    }

    /// Has the peers of `user` agree with those of `maker` on a variable, which may also be an input or an output of the
    /// maker. With no user, a fixed link still holds the maker to the unit's own value, and a free one asks for nothing.
    ///
    /// A free link is one exact column, in which what is made and what is used must cancel. A fixed link has an exact
    /// column for each end.
    pub fn add_link(&mut self, variable: usize, maker: usize, user: Option<usize>, is_fixed: bool) {
        let is_only_a_link = self.roles[variable] == Role::Exact;
        self.makers.extend(is_only_a_link.then_some((variable, maker)));
        if user.is_none() && !is_fixed {
            return;
        }
        let made_in = if is_only_a_link { variable } else { self.new_column() };
        self.is_exact[made_in] = true;
        self.divisions[maker].flows.push(Flow { variable, column: made_in, is_made: true });
        if let Some(user) = user {
            let column = if is_fixed { self.new_column() } else { made_in };
            self.divisions[user].flows.push(Flow { variable, column, is_made: false });
        }
    }

    fn new_column(&mut self) -> usize {
        self.is_exact.push(true);
        self.is_exact.len() - 1
    }

    pub fn finish(self, rts: Rts, orientation: Orientation) -> LinkedSbm {
        let Self { roles, divisions, weights, is_exact, makers } = self;
        let mut terms = Vec::new();
        for (division, Division { flows, .. }) in divisions.iter().enumerate() {
            let columns = flows.iter().map(|flow| flow.column).filter(|&column| !is_exact[column]);
            let moving = columns.filter(|&column| orientation.moves(roles[column]));
            for is_input in [true, false] {
                let side: Vec<usize> = moving.clone().filter(|&it| (roles[it] == Role::Input) == is_input).collect();
                let share = 1.0 / side.len() as f64;
                terms.extend(side.into_iter().map(|column| Term { column, division, is_input, share }));
            }
        }
        let total_weight: f64 = weights.iter().sum();
        let weights = weights.iter().map(|weight| weight / total_weight).collect();
        LinkedSbm { network: Network::new(rts, roles, divisions, is_exact), weights, terms, makers }
    }
}

pub struct LinkedSbm {
    pub network: Network,
    /// By division: Wₖ. They sum to one.
    weights: Vec<f64>,
    terms: Vec<Term>,
    /// Each variable that is only a link, and the division that makes it.
    makers: Vec<(usize, usize)>,
}

/// A column whose slack counts.
struct Term {
    column: usize,
    division: usize,
    is_input: bool,
    /// One over the number of such columns on its side of its division.
    share: f64,
}

impl LinkedSbm {
    pub fn has_term(&self, variable: usize) -> bool {
        self.terms.iter().any(|term| term.column == variable)
    }

    /// Emits the scores of `units`, which are of `scored`, and returns the strays. The stack's units are of `spanning`.
    /// A score's extras are those of the divisions, and each of its peers has its division as its part.
    pub fn score(
        &self,
        assessment: &Assessment,
        stack: &Stack,
        [spanning, scored]: [&Data; 2],
        units: &[u32],
        emit: Emit,
    ) -> Result<Vec<u32>, Halt> {
        let scoring = Scoring { model: self, is_full: assessment.is_full, stack, spanning, scored };
        let is_own = assessment.cohort.is_own();
        let strays = assessment.run.solve_each(&scoring, &stack.reference, scored, units, |answers| {
            let is_stray = |score: &Score| score.status == Status::Infeasible && is_own;
            let (strays, scores): (Vec<Score>, _) = answers.into_iter().map(|(_, score)| score).partition(is_stray);
            emit(scores);
            strays.into_iter().map(|score| score.unit).collect::<Vec<u32>>()
        })?;
        Ok(strays.concat())
    }
}

/// The LP at the head of this file, against one stack.
struct Scoring<'a> {
    model: &'a LinkedSbm,
    is_full: bool,
    stack: &'a Stack,
    spanning: &'a Data,
    scored: &'a Data,
}

impl UnitLp for Scoring<'_> {
    type Answer = Score;

    fn min_chunk_lps(&self) -> usize {
        (MIN_CHUNK_DIVISIONS / self.model.weights.len().max(2)).max(MIN_CHUNK_LPS)
    }

    fn pose(&self, unit: u32, lp: &mut Lp) -> Option<Score> {
        let LinkedSbm { network, weights, .. } = self.model;
        let point = self.scored.point(unit);
        lp.reset_for(&network.sizes(point));
        lp.rhs = network.sum(0..weights.len(), point, Factors::NET);
        for (term, per_slack) in self.terms_of(point) {
            let side = if term.is_input { &mut lp.gain } else { &mut lp.denominator };
            side[term.column] = weights[term.division] * per_slack;
        }
        // With no input term, minimising the ratio is maximising its denominator, which takes one LP.
        if lp.gain.iter().all(|&gain| gain == 0.0) {
            std::mem::swap(&mut lp.gain, &mut lp.denominator);
        }
        if self.is_full {
            lp.tie_break.iter_mut().zip(&network.roles).for_each(|(it, &role)| *it = f64::from(role != Role::Exact));
        }
        self.terms_of(point).next().is_none().then(|| self.unscored(unit, Status::Unbounded))
    }

    fn read(&self, unit: u32, _: &Lp, solution: &Solution) -> Score {
        match solution.outcome {
            Outcome::Optimal => {}
            Outcome::Infeasible => return self.unscored(unit, Status::Infeasible),
            _ => return self.unscored(unit, Status::Unbounded),
        }
        let point = self.scored.point(unit);
        let weights = &self.model.weights;
        // By division: the numerator and the denominator of its own ρ.
        let mut sides = vec![(1.0, 1.0); weights.len()];
        for (term, per_slack) in self.terms_of(point) {
            let (numerator, denominator) = &mut sides[term.division];
            let share = per_slack * solution.slacks[term.column];
            if term.is_input { *numerator -= share } else { *denominator += share }
        }
        let grade = |&(numerator, denominator): &(f64, f64)| {
            Grade::ratio(numerator.max(0.0) / denominator, numerator.max(0.0) / denominator)
        };
        let weighted = sides.iter().zip(weights);
        let overall =
            grade(&weighted.fold((0.0, 0.0), |sum, (side, weight)| (sum.0 + weight * side.0, sum.1 + weight * side.1)));
        let extras = sides.iter().map(|sides| Extra::Number(grade(sides).score)).collect();
        let score =
            Score { unit, score: Some(overall.score), efficiency: overall.efficiency, extras, ..Score::default() };
        if self.is_full { self.with_projection(score, overall.standing, solution) } else { score }
    }
}

impl Scoring<'_> {
    /// The terms that a unit has, each with what one unit of slack adds to its division's mean.
    fn terms_of<'a>(&'a self, point: &'a [f64]) -> impl Iterator<Item = (&'a Term, f64)> {
        let terms = self.model.terms.iter().filter(|term| point[term.column] != 0.0);
        terms.map(|term| (term, term.share / point[term.column].abs()))
    }

    fn unscored(&self, unit: u32, status: Status) -> Score {
        Score { unit, status, extras: vec![Extra::Null; self.model.weights.len()], ..Score::default() }
    }

    /// Adds the class, peers, slacks and targets. A variable that is only a link has no slack, and its target is what
    /// the peers of the division that makes it make.
    fn with_projection(&self, score: Score, standing: Standing, solution: &Solution) -> Score {
        let Self { model, spanning, scored, .. } = *self;
        let point = scored.point(score.unit);
        let mut peers: Vec<((usize, u32), f64)> =
            solution.peers.iter().map(|&(id, weight)| (self.stack.source_of(id), weight)).collect();
        peers.sort_unstable_by_key(|&(source, _)| source);

        let mut slacks = solution.slacks[..point.len()].to_vec();
        let mut reached = solution.reached[..point.len()].to_vec();
        // A unit that is its own peer in every division has no slack. Any other weight is rounding error, which would pass
        // for a slack in a column where the unit has a zero.
        let mut real = peers.clone();
        real.retain(|&(_, weight)| weight > tolerance::OWN_WEIGHT);
        let is_itself = |&((_, peer), weight): &((usize, u32), f64)| spanning.is_whole_copy(point, peer, weight);
        let has_each_division = real.iter().map(|((division, _), _)| *division).eq(0..model.weights.len());
        if standing == Standing::OnFrontier && has_each_division && real.iter().all(is_itself) {
            peers = real.into_iter().map(|(source, _)| (source, 1.0)).collect();
            slacks.fill(0.0);
            reached.copy_from_slice(point);
        }
        for &(link, maker) in &model.makers {
            let making = peers.iter().filter(|((division, _), _)| *division == maker);
            reached[link] = making.map(|&((_, peer), weight)| weight * spanning.point(peer)[link]).sum();
            slacks[link] = 0.0;
        }
        // A target within rounding of the unit's own value is reported as exactly that value.
        for (reached, &own) in reached.iter_mut().zip(point) {
            *reached = if (*reached - own).abs() <= tolerance::ZERO * own.abs() { own } else { *reached };
        }
        let class = match standing {
            Standing::Inside => Class::Inefficient,
            _ if slacks.iter().any(|&slack| slack > 0.0) => Class::WeaklyEfficient,
            _ => Class::Efficient,
        };
        let (peer_parts, peers) =
            peers.into_iter().map(|((division, peer), weight)| (division as u8, (peer, weight))).unzip();
        Score { class: Some(class), peers, peer_parts, slacks, targets: scored.measured(&reached), ..score }
    }
}
