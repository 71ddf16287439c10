//! A unit as divisions that each have a technology of their own, and all of those as one LP. A division is a stage of
//! `two_stage`, a division of `network_sbm`, or a period of `dynamic_sbm`.
//!
//! The LP's reference set, a [`Stack`], has a point aⱼᵏ for each division k of each frontier unit j. The point holds
//! what the division makes, minus what it uses, and zero in every other column. So in Σₖ Σⱼ λⱼᵏaⱼᵏ each division has
//! its own peers λᵏ, and divisions are tied together only by the columns that they share. As in the data, a column of
//! the stack is a row of the LP.
//!
//! The solver's own limit on Σλ cannot be set by division. So unless returns are constant, each division has a
//! *counting column*, in which its points hold 1, or −1 under `nirs`. That row of the LP limits Σⱼ λⱼᵏ, and its dual
//! weight gives the division's intercept.

pub mod columns;
pub mod sbm;

use crate::dea::{Data, Frontier, Halt, Role, Rts, Run, Technology};
use crate::lp::{Reference, Space, Sum};
use crate::parts::common::RTS;
use crate::parts::declare::Conflict;
use crate::parts::measure::{Assessment, Search, UnusableCell};

pub struct Network {
    divisions: Vec<Division>,
    rts: Rts,
    /// By variable.
    roles: Vec<Role>,
    /// By column of the stack: whether it has no free disposal. The counting columns come last.
    is_exact: Vec<bool>,
}

pub struct Division {
    /// As a message names it.
    pub title: String,
    pub flows: Vec<Flow>,
}

/// Something that a division uses or makes. A bad output counts as used, since less of it is better.
#[derive(Clone, Copy)]
pub struct Flow {
    pub variable: usize,
    /// Its column of the stack.
    pub column: usize,
    pub is_made: bool,
}

/// What to multiply a division's entries by: what it uses, what it makes, and its entry in its counting column.
#[derive(Clone, Copy)]
pub struct Factors {
    pub used: f64,
    pub made: f64,
    pub count: f64,
}

impl Factors {
    /// The division's point in the stack.
    pub const NET: Self = Self { used: -1.0, made: 1.0, count: 1.0 };
    /// The numerator of the division's input-oriented efficiency: weighted, it is u·y plus the intercept.
    pub const MADE: Self = Self { used: 0.0, made: 1.0, count: 1.0 };
    /// The denominator of the division's input-oriented efficiency: weighted, it is v·x.
    pub const USED: Self = Self { used: 1.0, made: 0.0, count: 0.0 };
}

/// The reference set of a network: the points of some units for the first division, then for the second, and so on.
pub struct Stack {
    pub reference: Reference,
    /// By id: the division and the unit.
    sources: Vec<(usize, u32)>,
    /// By id, then by column.
    points: Vec<f64>,
}

impl Stack {
    pub fn point(&self, id: u32) -> &[f64] {
        let width = self.reference.space().dimension();
        &self.points[id as usize * width..][..width]
    }

    /// The division and the unit behind the id of a point.
    pub fn source_of(&self, id: u32) -> (usize, u32) {
        self.sources[id as usize]
    }
}

pub fn needs_convexity() -> Conflict {
    RTS.conflict([RTS.is(Rts::Fdh)], "This model is defined on convex technologies. Use `rts: vrs` in place of `fdh`.")
}

/// The frontiers of all divisions as one. `name` gives what the job calls a division's unit.
pub fn united(run: &Run, frontiers: Vec<Frontier>, name: impl Fn(usize, u32) -> u32) -> Frontier {
    let mut units = Vec::new();
    for (division, frontier) in frontiers.iter().enumerate() {
        units.extend(frontier.units.iter().map(|&unit| name(division, unit)));
    }
    units.sort_unstable();
    units.dedup();
    run.show_frontier_size(units.len());
    Frontier::new(frontiers[0].kind, units)
}

impl Flow {
    /// A flow for each of `variables`, in the column of the stack that has the variable's own index.
    pub fn each(variables: impl IntoIterator<Item = usize>, is_made: bool) -> impl Iterator<Item = Self> {
        variables.into_iter().map(move |variable| Self { variable, column: variable, is_made })
    }
}

impl Network {
    /// `roles` are those of the units' points. `is_exact` has an entry for each column that a flow can have.
    pub fn new(rts: Rts, roles: Vec<Role>, divisions: Vec<Division>, mut is_exact: Vec<bool>) -> Self {
        if rts != Rts::Crs {
            is_exact.extend(divisions.iter().map(|_| rts == Rts::Vrs));
        }
        Self { divisions, rts, roles, is_exact }
    }

    pub fn has_intercepts(&self) -> bool {
        self.rts != Rts::Crs
    }

    /// The number of the stack's columns.
    pub fn width(&self) -> usize {
        self.is_exact.len()
    }

    /// The number of the LP's rows, as the solver has them: an exact column takes two.
    pub fn rows(&self) -> usize {
        self.width() + self.is_exact.iter().filter(|&&is_exact| is_exact).count()
    }

    /// A division's entry in its counting column. Σλ ≤ 1 is stored as −Σλ ≥ −1.
    pub fn count_entry(&self) -> f64 {
        if self.rts == Rts::Nirs { -1.0 } else { 1.0 }
    }

    fn measured(&self, point: &[f64], flow: &Flow) -> f64 {
        self.roles[flow.variable].sign() * point[flow.variable]
    }

    /// Passes `visit` each column in which a division of the unit at `point` has an entry, and that entry times its
    /// factor.
    fn entries(&self, division: usize, point: &[f64], factors: Factors, mut visit: impl FnMut(usize, f64)) {
        for flow in &self.divisions[division].flows {
            visit(flow.column, self.measured(point, flow) * if flow.is_made { factors.made } else { factors.used });
        }
        if self.has_intercepts() {
            visit(self.width() - self.divisions.len() + division, factors.count * self.count_entry());
        }
    }

    /// The sum of some divisions of a unit, by column of the stack.
    pub fn sum(&self, divisions: impl IntoIterator<Item = usize>, point: &[f64], factors: Factors) -> Vec<f64> {
        let mut sum = vec![0.0; self.width()];
        for division in divisions {
            self.entries(division, point, factors, |column, value| sum[column] += value);
        }
        sum
    }

    /// A unit's values by column of the stack, which the solver's tolerances are relative to. A shared column holds one
    /// division's entry, since in a sum the two would cancel.
    pub fn sizes(&self, point: &[f64]) -> Vec<f64> {
        let mut sizes = vec![0.0; self.width()];
        for division in 0..self.divisions.len() {
            self.entries(division, point, Factors::NET, |column, value| sizes[column] = value + 0.0);
        }
        sizes
    }

    /// By division: the units of `data` whose points are enough for its technology.
    ///
    /// That is the frontier of the division's own flows, with an exact column for each variable that has one in the
    /// stack. Any other unit j then has weights μ on that frontier, with a sum that the returns to scale allow, which
    /// match j in the exact columns and do no worse in the others. Put λⱼ·μ in place of λⱼ in a solution of the whole
    /// LP. Every exact row keeps its value, Σλ keeps within its limit, and no slack falls. So the solution stays
    /// feasible, and its objective gets no worse. Free disposal in a linked column would break the first of those.
    pub fn frontiers(&self, search: &Search, data: &Data, candidates: &[u32]) -> Result<Vec<Frontier>, Halt> {
        let frontier_of = |Division { flows, .. }: &Division| {
            let is_exact = |flow: &Flow| self.is_exact[flow.column];
            // Whatever matches a variable exactly also does no worse in it.
            let is_implied = |flow: &Flow| flows.iter().any(|it| it.variable == flow.variable && is_exact(it));
            let flows: Vec<&Flow> = flows.iter().filter(|flow| is_exact(flow) || !is_implied(flow)).collect();
            let role = |flow: &&Flow| match flow.is_made {
                _ if is_exact(flow) => Role::Exact,
                true => Role::Output,
                false => Role::Input,
            };
            let roles: Vec<Role> = flows.iter().map(role).collect();
            let own = Data::new(&roles, data.len(), |unit, flow| self.measured(data.point(unit as u32), flows[flow]));
            search.method.find(search.run, &Technology::new(&own, self.rts), candidates)
        };
        self.divisions.iter().map(frontier_of).collect()
    }

    /// The units that are on the frontier of any division.
    pub fn find_frontier(&self, search: &Search, candidates: &[u32]) -> Result<Frontier, Halt> {
        Ok(united(search.run, self.frontiers(search, &search.sample.data, candidates)?, |_, unit| unit))
    }

    /// [`Self::score_against`] the frontier of an assessment, whose units then have a point in every division.
    pub fn score_against_frontier(
        &self,
        assessment: &Assessment,
        units: &[u32],
        score: impl Fn(&Stack, &[u32]) -> Result<Vec<u32>, Halt>,
    ) -> Result<(), Halt> {
        let envelope = assessment.cohort.envelope;
        let members = vec![envelope.frontier.units.clone(); self.divisions.len()];
        self.score_against(assessment.run, &envelope.sample.data, members, units, score)
    }

    /// Calls `score` on `units` and a stack. `members` are the units of `spanning` that have points in it, by division.
    ///
    /// `score` returns its [strays](crate::dea::scoring): units that help to span the technology, but that rounding put
    /// beyond it. It is called again on those, with their own points added to the stack, until there are none.
    pub fn score_against(
        &self,
        run: &Run,
        spanning: &Data,
        mut members: Vec<Vec<u32>>,
        units: &[u32],
        score: impl Fn(&Stack, &[u32]) -> Result<Vec<u32>, Halt>,
    ) -> Result<(), Halt> {
        // A frontier is empty only if every unit is the origin, so any unit will do as its one member.
        members.iter_mut().filter(|held| held.is_empty()).for_each(|held| held.push(0));
        let mut units = units.to_vec();
        while !units.is_empty() {
            units = score(&self.stack(run, spanning, &members), &units)?;
            units.sort_unstable();
            for &stray in &units {
                let lacking = members.iter_mut().filter(|held| !held.contains(&stray));
                if lacking.map(|held| held.push(stray)).count() == 0 {
                    return Err(Halt::Unsolved(stray as usize));
                }
            }
        }
        Ok(())
    }

    fn stack(&self, run: &Run, spanning: &Data, members: &[Vec<u32>]) -> Stack {
        let sources =
            members.iter().enumerate().flat_map(|(division, held)| held.iter().map(move |&it| (division, it)));
        let sources: Vec<(usize, u32)> = sources.collect();
        let point = |&(division, unit): &(usize, u32)| self.sum([division], spanning.point(unit), Factors::NET);
        let points: Vec<f64> = sources.iter().flat_map(point).collect();
        let space = Space::fit(&points, self.width(), Sum::Any).with_exact(&self.is_exact);
        let ids: Vec<u32> = (0..sources.len() as u32).collect();
        let reference = run.with_threads(ids.len(), || Reference::new(&space, &points, &ids));
        Stack { reference, sources, points }
    }

    /// Finds a row in which a division makes something and uses nothing, if the returns to scale let that be scaled up
    /// without limit.
    pub fn free_output(&self, values: &[&[f64]], rows: &[u32]) -> Option<UnusableCell> {
        self.divisions.iter().filter(|_| self.rts.scales_up()).find_map(|Division { title, flows }| {
            let first = |row: u32, is_made: bool| {
                let mut good = flows.iter().filter(|flow| self.roles[flow.variable] != Role::Undesirable);
                good.find(|flow| flow.is_made == is_made && values[flow.variable][row as usize] != 0.0)
            };
            let mut idle = rows.iter().filter(|&&row| first(row, false).is_none());
            let (row, made) = idle.find_map(|&row| Some((row, first(row, true)?)))?;
            let reason = format!(
                "Yet all that {title} uses is zero there. Where units can be scaled up, as here, that makes its output \
                 free and every score meaningless. Correct the unit, or `exclude` it."
            );
            Some(UnusableCell { variable: made.variable, row, reason })
        })
    }
}
