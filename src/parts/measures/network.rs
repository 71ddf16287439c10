//! A unit as divisions that each have a technology of their own, and all of those as one LP.
//!
//! The LP's reference set, a [`Stack`], has a point aⱼᵏ for each division k of each frontier unit j. The point holds
//! what the division makes, minus what it uses, and zero in every other column. So in Σₖ Σⱼ λⱼᵏaⱼᵏ each division has
//! its own peers λᵏ, and divisions are tied together only by the columns that they share. As in the data, a column of
//! the stack is a row of the LP.
//!
//! The solver's own limit on Σλ cannot be set by division. So unless returns are constant, each division has a
//! *counting column*, in which its points hold 1, or −1 under `nirs`. That row of the LP limits Σⱼ λⱼᵏ, and its dual
//! weight gives the division's intercept.

use crate::dea::{Data, Frontier, FrontierKind, Halt, Role, Rts, Technology};
use crate::lp::{Reference, Space, Sum};
use crate::parts::common::RTS;
use crate::parts::declare::Conflict;
use crate::parts::measure::{Assessment, Search, UnusableCell};
use crate::parts::setup::Setup;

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

/// Something that a division uses or makes.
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
pub struct Stack<'a> {
    pub reference: Reference,
    /// The units that have points here.
    members: &'a [u32],
    /// By id, then by column.
    points: Vec<f64>,
}

impl Stack<'_> {
    pub fn point(&self, id: u32) -> &[f64] {
        let width = self.reference.space().dimension();
        &self.points[id as usize * width..][..width]
    }

    /// The division and the unit behind the id of a point.
    pub fn source_of(&self, id: u32) -> (usize, u32) {
        (id as usize / self.members.len(), self.members[id as usize % self.members.len()])
    }
}

pub fn needs_convexity() -> Conflict {
    RTS.conflict([RTS.is(Rts::Fdh)], "This model is defined on convex technologies. Use `rts: vrs` in place of `fdh`.")
}

impl Flow {
    /// A flow for each of `variables`, in the column of the stack that has the variable's own index.
    pub fn each(variables: impl IntoIterator<Item = usize>, is_made: bool) -> impl Iterator<Item = Self> {
        variables.into_iter().map(move |variable| Self { variable, column: variable, is_made })
    }
}

impl Network {
    /// `is_exact` has an entry for each column that a flow can have.
    pub fn new(setup: &Setup, divisions: Vec<Division>, mut is_exact: Vec<bool>) -> Self {
        let rts = setup.settings.get(RTS).unwrap_or_default();
        if rts != Rts::Crs {
            is_exact.extend(divisions.iter().map(|_| rts == Rts::Vrs));
        }
        Self { divisions, rts, roles: setup.variables.roles.clone(), is_exact }
    }

    pub fn has_intercepts(&self) -> bool {
        self.rts != Rts::Crs
    }

    /// The number of the stack's columns.
    pub fn width(&self) -> usize {
        self.is_exact.len()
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

    /// The units that are on the frontier of any division.
    pub fn find_frontier(&self, search: &Search, candidates: &[u32]) -> Result<Frontier, Halt> {
        let data = &search.sample.data;
        let mut units = Vec::new();
        let mut kind = FrontierKind::Frame;
        for Division { flows, .. } in &self.divisions {
            let role = |flow: &Flow| match flow.is_made {
                _ if self.is_exact[flow.column] => Role::Exact,
                true => Role::Output,
                false => Role::Input,
            };
            let roles: Vec<Role> = flows.iter().map(role).collect();
            let own = Data::new(&roles, data.len(), |unit, flow| self.measured(data.point(unit as u32), &flows[flow]));
            let frontier = search.method.find(search.run, &Technology::new(&own, self.rts), candidates)?;
            units.extend(frontier.units);
            kind = frontier.kind;
        }
        units.sort_unstable();
        units.dedup();
        search.run.show_frontier_size(units.len());
        Ok(Frontier::new(kind, units))
    }

    /// Calls `score` on `units` and the stack of the frontier's units. `score` returns its
    /// [strays](crate::dea::scoring): units that help to span the technology, but that rounding put beyond it. It is
    /// called again on those, with their own points added to the stack, until there are none.
    pub fn score_against_frontier(
        &self,
        assessment: &Assessment,
        units: &[u32],
        score: impl Fn(&Stack, &[u32]) -> Result<Vec<u32>, Halt>,
    ) -> Result<(), Halt> {
        let envelope = assessment.cohort.envelope;
        let mut members = envelope.frontier.units.clone();
        let mut units = units.to_vec();
        if members.is_empty() {
            // The frontier is empty only if every unit is the origin, so any unit will do as the stack's one member.
            members.push(0);
        }
        while !units.is_empty() {
            units = score(&self.stack(assessment, &members), &units)?;
            units.sort_unstable();
            if let Some(&held) = units.iter().find(|stray| members.contains(stray)) {
                return Err(Halt::Unsolved(held as usize));
            }
            members.extend(&units);
        }
        Ok(())
    }

    fn stack<'a>(&self, assessment: &Assessment, members: &'a [u32]) -> Stack<'a> {
        let data = &assessment.cohort.envelope.sample.data;
        let points_of =
            |division| members.iter().flat_map(move |&unit| self.sum([division], data.point(unit), Factors::NET));
        let points: Vec<f64> = (0..self.divisions.len()).flat_map(points_of).collect();
        let space = Space::fit(&points, self.width(), Sum::Any).with_exact(&self.is_exact);
        let ids: Vec<u32> = (0..(self.divisions.len() * members.len()) as u32).collect();
        let reference = assessment.run.with_threads(ids.len(), || Reference::new(&space, &points, &ids));
        Stack { reference, members, points }
    }

    /// Finds a row in which a division makes something and uses nothing, if the returns to scale let that be scaled up
    /// without limit.
    pub fn free_output(&self, values: &[&[f64]], rows: &[u32]) -> Option<UnusableCell> {
        self.divisions.iter().filter(|_| self.rts.scales_up()).find_map(|Division { title, flows }| {
            let first = |row: u32, is_made: bool| {
                flows.iter().find(|flow| flow.is_made == is_made && values[flow.variable][row as usize] != 0.0)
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
