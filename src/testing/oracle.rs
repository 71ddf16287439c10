//! Each model as the textbooks write it: one full-size LP on a new HiGHS model. Nothing here is
//! shared with the engine but the data.

use highs::{Col, HighsModelStatus, RowProblem, Sense};

use crate::dea::{Data, Role, Rts};

const ANY: std::ops::Range<f64> = f64::NEG_INFINITY..f64::INFINITY;

#[derive(Clone)]
pub struct Oracle<'a> {
    pub technology: &'a Data,
    pub members: Vec<u32>,
    pub rts: Rts,
}

/// An LP with a weight for each member, all multiplied by `t`, which is one unless a ratio frees it.
struct Envelope<'a> {
    lp: RowProblem,
    oracle: &'a Oracle<'a>,
    weights: Vec<Col>,
    t: Col,
}

impl Envelope<'_> {
    /// Σ λⱼ valueⱼ + `others` compared with t × `own`: at most for what is spent, at least for what
    /// is made, or else equal.
    fn row(&mut self, column: usize, own: f64, others: &[(Col, f64)], is_equality: bool) {
        let (data, role) = (self.oracle.technology, self.oracle.technology.roles[column]);
        let values = self
            .weights
            .iter()
            .zip(&self.oracle.members)
            .map(|(&weight, &unit)| (weight, role.sign() * data.point(unit)[column]));
        let terms: Vec<(Col, f64)> = values.chain(others.iter().copied()).chain([(self.t, -own)]).collect();
        match role {
            _ if is_equality => self.lp.add_row(0.0..=0.0, terms),
            Role::Output => self.lp.add_row(0.0.., terms),
            _ => self.lp.add_row(..=0.0, terms),
        }
    }
}

impl<'a> Oracle<'a> {
    pub fn new(technology: &'a Data, rts: Rts) -> Self {
        Self { technology, members: technology.all(), rts }
    }

    pub fn without(&self, unit: u32) -> Self {
        Self { members: self.members.iter().copied().filter(|&member| member != unit).collect(), ..*self }
    }

    /// The optimum, or `None` if there is no solution. `t_cost` frees t.
    fn optimum(&self, sense: Sense, t_cost: Option<f64>, build: &dyn Fn(&mut Envelope)) -> Option<f64> {
        if self.rts == Rts::Fdh {
            let each = self
                .members
                .iter()
                .filter_map(|&unit| Self { members: vec![unit], rts: Rts::Vrs, ..*self }.optimum(sense, t_cost, build));
            return each.reduce(if sense == Sense::Minimise { f64::min } else { f64::max });
        }
        let mut lp = RowProblem::new();
        let weights: Vec<Col> = self.members.iter().map(|_| lp.add_column(0.0, 0.0..)).collect();
        let t = if let Some(cost) = t_cost { lp.add_column(cost, 0.0..) } else { lp.add_column(0.0, 1.0..=1.0) };
        let sum: Vec<(Col, f64)> = weights.iter().map(|&weight| (weight, 1.0)).chain([(t, -1.0)]).collect();
        match self.rts {
            Rts::Vrs => lp.add_row(0.0..=0.0, sum),
            Rts::Nirs => lp.add_row(..=0.0, sum),
            Rts::Ndrs => lp.add_row(0.0.., sum),
            _ => {}
        }
        let mut envelope = Envelope { lp, oracle: self, weights, t };
        build(&mut envelope);
        optimum_of(envelope.lp, sense)
    }

    /// The least θ, or the greatest φ, on the `scaled` columns. Values here are as measured.
    pub fn radial(&self, own: &[f64], scaled: &[bool], sense: Sense) -> Option<f64> {
        self.optimum(sense, None, &|envelope| {
            let score = envelope.lp.add_column(1.0, ANY);
            for (column, &own) in own.iter().enumerate() {
                if scaled[column] {
                    envelope.row(column, 0.0, &[(score, -own)], false)
                } else {
                    envelope.row(column, own, &[], false)
                }
            }
        })
    }

    pub fn directional(&self, own: &[f64], direction: &[f64]) -> Option<f64> {
        self.optimum(Sense::Maximise, None, &|envelope| {
            let step = envelope.lp.add_column(1.0, ANY);
            for (column, role) in self.technology.roles.iter().enumerate() {
                envelope.row(column, own[column], &[(step, -role.sign() * direction[column])], false);
            }
        })
    }

    /// The same under weak disposal. Each member has a second weight, for its inputs alone (Kuosmanen 2005).
    pub fn weak_directional(&self, own: &[f64], direction: &[f64]) -> Option<f64> {
        let data = self.technology;
        let idle = |&unit: &u32| {
            data.point(unit)
                .iter()
                .zip(&data.roles)
                .map(|(&value, &role)| if role == Role::Input { value } else { 0.0 })
        };
        let points = self
            .members
            .iter()
            .flat_map(|&unit| data.point(unit).iter().copied())
            .chain(self.members.iter().flat_map(idle));
        let doubled = Data { roles: data.roles.clone(), points: points.collect() };
        Oracle::new(&doubled, self.rts).optimum(Sense::Maximise, None, &|envelope| {
            let step = envelope.lp.add_column(1.0, ANY);
            for (column, &role) in data.roles.iter().enumerate() {
                envelope.row(
                    column,
                    own[column],
                    &[(step, -role.sign() * direction[column])],
                    role == Role::Undesirable,
                );
            }
        })
    }

    /// The largest weighted sum of slacks.
    pub fn additive(&self, own: &[f64], weights: &[f64]) -> Option<f64> {
        self.optimum(Sense::Maximise, None, &|envelope| {
            for (column, role) in self.technology.roles.iter().enumerate() {
                let slack = envelope.lp.add_column(weights[column], 0.0..);
                envelope.row(column, own[column], &[(slack, -role.sign())], true);
            }
        })
    }

    /// Tone's ρ, or with `is_super` his δ, made linear as Charnes and Cooper did. `shares` are each
    /// column's weight in its side's mean.
    pub fn sbm(&self, own: &[f64], shares: &[f64], is_super: bool) -> Option<f64> {
        let way = if is_super { -1.0 } else { 1.0 };
        self.optimum(Sense::Minimise, Some(1.0), &|envelope| {
            let mut denominator = vec![(envelope.t, 1.0)];
            for (column, &role) in self.technology.roles.iter().enumerate() {
                if shares[column] == 0.0 || own[column] == 0.0 {
                    envelope.row(column, own[column], &[], false);
                    continue;
                }
                let term = way * shares[column] / own[column];
                let slack = envelope.lp.add_column(if role == Role::Input { -term } else { 0.0 }, 0.0..);
                denominator.extend((role != Role::Input).then_some((slack, term)));
                envelope.row(column, own[column], &[(slack, -way * role.sign())], !is_super);
            }
            envelope.lp.add_row(1.0..=1.0, denominator);
        })
    }

    /// The least cost or the most revenue, over the columns that have a price.
    pub fn priced(&self, own: &[f64], prices: &[Option<f64>], sense: Sense) -> Option<f64> {
        self.optimum(sense, None, &|envelope| {
            for (column, &own) in own.iter().enumerate() {
                match prices[column].map(|price| envelope.lp.add_column(price, 0.0..)) {
                    Some(amount) => envelope.row(column, 0.0, &[(amount, -1.0)], false),
                    None => envelope.row(column, own, &[], false),
                }
            }
        })
    }

    /// The fewest units that span the technology, and of interchangeable ones the first.
    pub fn frame(&self) -> Vec<u32> {
        let mut rest = self.clone();
        for &unit in self.members.iter().rev() {
            let (own, others) = (measured(self.technology, unit), rest.without(unit));
            if others.directional(&own, &vec![1.0; own.len()]).is_some_and(|step| step >= -1e-9) {
                rest = others;
            }
        }
        rest.members
    }
}

/// `None` if the LP has no solution.
pub fn optimum_of(lp: RowProblem, sense: Sense) -> Option<f64> {
    let mut model = lp.optimise(sense);
    model.set_option("threads", 1);
    model.set_option("presolve", "off");
    model.set_option("primal_feasibility_tolerance", 1e-9);
    model.set_option("dual_feasibility_tolerance", 1e-9);
    let solved = model.solve();
    match solved.status() {
        HighsModelStatus::Optimal => Some(solved.objective_value()),
        HighsModelStatus::Infeasible => None,
        status => panic!("the plain LP ended {status:?}"),
    }
}

/// A unit's values with no sign applied.
pub fn measured(data: &Data, unit: u32) -> Vec<f64> {
    data.measured(data.point(unit))
}
