//! Each measure as `docs/models/measures.md` defines it, stated for one unit.
//!
//! The engine keeps the peers and the hyperplane of any measure that is one LP. What it cannot supply is a second
//! opinion of what that LP should be, so each measure has an arm in [`Claim::definition`].

use super::claim::Claim;
use super::program::{Objective, Program, Slack, Stride};
use super::results::Status;
use super::spec::{Direction, Role, Side, Variable};
use super::{dot, terms};

/// How a measure's scores are read.
#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    /// 1 is the frontier, and the score is the efficiency.
    Efficiency,
    /// 1 is the frontier, and the efficiency is one over the score.
    Reciprocal,
    /// 0 is the frontier. Where a group or an index needs an efficiency, that is 1/(1 + score).
    Distance,
}

impl Scale {
    pub fn best(self) -> f64 {
        if self == Self::Distance { 0.0 } else { 1.0 }
    }

    pub fn efficiency(self, score: f64) -> Option<f64> {
        /// A job takes 1 + β for zero below this.
        const ZERO: f64 = 1e-8;
        match self {
            Self::Efficiency => Some(score),
            Self::Reciprocal => Some(1.0 / score),
            Self::Distance => (1.0 + score > ZERO).then(|| 1.0 / (1.0 + score)),
        }
    }
}

impl Claim<'_> {
    /// What defines the unit's score. `None` if it has nothing to scale, so that its status is `unbounded`.
    pub fn definition(&self) -> Result<Option<Program>, String> {
        match self.measure {
            "radial" | "partial_frontier" => Ok(self.radial()),
            "directional" => self.directional(),
            "nonradial_directional" => self.nonradial_directional(),
            "hyperbolic" => Ok(self.hyperbolic()),
            "ebm" => self.ebm().map(Some),
            "additive" => self.additive().map(Some),
            "sbm" => Ok(self.sbm()),
            "cost" | "revenue" => Ok(self.cost_or_revenue()),
            "profit" => self.profit(),
            other => Err(format!("this version of Hullmark cannot check the model `{other}`")),
        }
    }

    pub fn scale(&self) -> Scale {
        match self.measure {
            "directional" | "nonradial_directional" | "additive" | "profit" => Scale::Distance,
            "radial" | "partial_frontier" | "cross_efficiency" if self.side == Side::Output => Scale::Reciprocal,
            _ => Scale::Efficiency,
        }
    }

    fn by_variable<T>(&self, value: impl Fn(usize, &Variable) -> T) -> Vec<T> {
        self.spec.variables.iter().enumerate().map(|(column, variable)| value(column, variable)).collect()
    }

    /// The unit itself as the origin, with free disposal wherever the technology has it.
    fn program(&self, objective: Objective) -> Program {
        let slacks = self.by_variable(|_, it| if it.is_exact { Slack::Zero } else { Slack::NotNegative });
        Program { origin: self.point().to_vec(), slacks, objective, strides: Vec::new() }
    }

    /// min θ with P ≥ (−θ·x, y), or max φ with P ≥ (−x, φ·y). The step is −θ or φ.
    fn radial(&self) -> Option<Program> {
        let point = self.point();
        let (sign, floor) = if self.side == Side::Input { (-1.0, f64::NEG_INFINITY) } else { (1.0, 0.0) };
        let direction = self.by_variable(|at, it| if it.moves_with(self.side) { sign * point[at] } else { 0.0 });
        let origin = self.by_variable(|at, it| if it.moves_with(self.side) { 0.0 } else { point[at] });
        let limit = self.step_at_no_input(&origin, &direction);
        let has_something_to_scale = direction.iter().any(|&step| step > 0.0);
        has_something_to_scale
            .then(|| Program { origin, ..self.program(Objective::Step { direction, sign, floor, limit }) })
    }

    /// max β with P ≥ o + β·g.
    fn directional(&self) -> Result<Option<Program>, String> {
        let direction = self.direction()?;
        let limit = self.step_at_no_input(self.point(), &direction);
        let step =
            |direction, limit| self.program(Objective::Step { direction, sign: 1.0, floor: f64::NEG_INFINITY, limit });
        if direction.iter().any(|&step| step > 0.0) {
            return Ok(Some(step(direction, limit)));
        }
        Ok(self.is_ideal().then(|| step(direction, 0.0)))
    }

    /// Under `range`, a unit with the best value of every column has no way left to go: it is on the frontier or beyond it.
    fn is_ideal(&self) -> bool {
        matches!(&self.spec.direction, Some(Direction::Rule(rule)) if rule == "range")
            && self.by_variable(|at, it| it.is_fixed || self.point()[at] == self.best_values[at]).iter().all(|&it| it)
    }

    /// max Σ wₖβₖ with P ≥ o + βₖ·gₖ in each column and β ≥ 0, so that βₖ is sₖ/gₖ.
    fn nonradial_directional(&self) -> Result<Option<Program>, String> {
        let can_move = |it: &Variable| match &self.spec.direction {
            Some(Direction::Steps(steps)) => steps.get(&it.name).is_some_and(|&step| step > 0.0),
            Some(Direction::Rule(rule)) if rule == "inputs" => it.moves_with(Side::Input),
            Some(Direction::Rule(rule)) if rule == "outputs" => it.moves_with(Side::Output),
            _ => it.moves_with(Side::Both),
        };
        let equal = 1.0 / self.spec.variables.iter().filter(|it| can_move(it)).count() as f64;
        let weight =
            |name: &str| self.spec.step_weights.as_ref().map_or(equal, |given| given.get(name).copied().unwrap_or(0.0));
        let direction = self.direction()?;
        let gain = self.by_variable(|at, it| if direction[at] > 0.0 { weight(&it.name) / direction[at] } else { 0.0 });
        let has_a_step = gain.iter().any(|&gain| gain > 0.0) || self.is_ideal();
        Ok(has_a_step.then(|| self.program(Objective::Sum { gain })))
    }

    /// min g with P ≥ (−g·x, y/g). That curve is convex, so the claimed g is least on it exactly if it is least on the
    /// tangent there, (−σ·x, y·(2g − σ)/g²). The step is −σ.
    fn hyperbolic(&self) -> Option<Program> {
        let point = self.point();
        if !self.by_variable(|at, it| it.moves_with(Side::Output) && point[at] > 0.0).contains(&true) {
            return Claim { side: Side::Input, ..*self }.radial();
        }
        let Some(score) = self.entry.score else {
            // No g will do if no amount of the inputs makes some of every output.
            let is_free = |at: usize, it: &Variable| it.moves_with(Side::Input) && point[at] != 0.0;
            let slacks = self.by_variable(|at, it| if is_free(at, it) { Slack::Free } else { Slack::NotNegative });
            return Some(Program { slacks, ..Claim { side: Side::Output, ..*self }.radial()? });
        };
        let on_tangent = |at: usize, it: &Variable| match it.role {
            _ if it.is_fixed => (point[at], 0.0),
            Role::Input => (0.0, -point[at]),
            _ => (2.0 * point[at] / score, point[at] / (score * score)),
        };
        let (origin, direction) = self.by_variable(on_tangent).into_iter().unzip();
        let objective = Objective::Step { direction, sign: -1.0, floor: f64::NEG_INFINITY, limit: f64::INFINITY };
        Some(Program { origin, ..self.program(objective) })
    }

    /// min (θ − ε·Σ w·s/x) / (φ + ε′·Σ w′·s/y), with a stride of 1 − θ along the inputs and one of φ − 1 along the outputs. An
    /// orientation keeps one of them, which may then go backwards.
    fn ebm(&self) -> Result<Program, String> {
        let (point, nothing) = (self.point(), vec![0.0; self.point().len()]);
        if self.entry.status == Status::Infeasible && self.side != Side::Both {
            // A free stride can meet its own side, so the other must be out of reach, or else no output can be made.
            let slacks =
                self.by_variable(|_, it| if it.moves_with(self.side) { Slack::Free } else { Slack::NotNegative });
            let program = self.program(Objective::Sum { gain: nothing });
            let origin = self.by_variable(|at, it| if it.moves_with(self.side) { 0.0 } else { point[at] });
            return Ok(if self.side == Side::Input {
                Program { slacks, ..program }
            } else {
                Program { origin, ..program }
            });
        }
        let epsilon = self.spec.epsilon.ok_or("the spec gives no `epsilon`")?;
        let (mut prices, mut strides) = ([nothing.clone(), nothing], Vec::new());
        let sides = [(Side::Input, epsilon), (Side::Output, self.spec.output_epsilon.unwrap_or(epsilon))];
        for ((side, epsilon), prices) in sides.into_iter().zip(&mut prices) {
            if ![side, Side::Both].contains(&self.side) {
                continue;
            }
            let weight = |it: &Variable| self.spec.ebm_weights.get(&it.name).filter(|_| it.moves_with(side)).copied();
            let total: f64 = self.spec.variables.iter().filter_map(weight).sum();
            *prices = self.by_variable(|at, it| epsilon * weight(it).unwrap_or(0.0) / total / point[at].abs());
            let direction = self.by_variable(|at, it| if it.moves_with(side) { point[at].abs() } else { 0.0 });
            let [numerator, denominator] = [Side::Input, Side::Output].map(|it| f64::from(it == side));
            strides.push(Stride { direction, numerator, denominator, is_free: self.side != Side::Both });
        }
        let [numerator, denominator] = prices;
        Ok(Program { strides, ..self.program(Objective::Ratio { numerator, denominator }) })
    }

    fn direction(&self) -> Result<Vec<f64>, String> {
        let point = self.point();
        let on_side = |side, step: &dyn Fn(usize) -> f64| {
            self.by_variable(|at, it| if it.moves_with(side) { step(at) } else { 0.0 })
        };
        Ok(match self.spec.direction.as_ref().ok_or("the spec gives no `direction`")? {
            Direction::Steps(steps) => self.by_variable(|_, it| steps.get(&it.name).copied().unwrap_or(0.0)),
            Direction::Rule(rule) => match rule.as_str() {
                "observed" => on_side(Side::Both, &|at| point[at].abs()),
                "inputs" => on_side(Side::Input, &|at| point[at].abs()),
                "outputs" => on_side(Side::Output, &|at| point[at].abs()),
                "ones" => on_side(Side::Both, &|_| 1.0),
                "monetary" => {
                    let total: f64 = self.prices().iter().sum();
                    on_side(Side::Both, &|_| if total > 0.0 { 1.0 / total } else { 0.0 })
                }
                "mean" => on_side(Side::Both, &|at| self.mean_sizes[at]),
                "range" => on_side(Side::Both, &|at| (self.best_values[at] - point[at]).max(0.0)),
                other => return Err(format!("there is no direction `{other}`")),
            },
        })
    }

    /// The step at which the last input that moves is down to zero. Only trade-offs could take a unit further.
    fn step_at_no_input(&self, origin: &[f64], direction: &[f64]) -> f64 {
        let moving_inputs =
            (0..origin.len()).filter(|&at| self.spec.variables[at].role == Role::Input && direction[at] > 0.0);
        let zero_at =
            |at: usize| if self.stops_at_zero(at) { -origin[at] / direction[at] + 0.0 } else { f64::INFINITY };
        moving_inputs.map(zero_at).reduce(f64::max).unwrap_or(f64::INFINITY)
    }

    /// Whether a variable is an input that trade-offs could take below zero, where no row of the pool is.
    pub fn stops_at_zero(&self, column: usize) -> bool {
        self.spec.has_trade_offs()
            && self.spec.variables[column].role == Role::Input
            && self.pool.statistics.highest[column] <= 0.0
    }

    /// max c·s with s ≥ 0.
    fn additive(&self) -> Result<Program, String> {
        let count = self.spec.variables.iter().filter(|it| !it.is_fixed).count() as f64;
        let spread = &self.pool.statistics;
        let divisors = match self.spec.slack_weights.as_deref() {
            Some("ones") => self.by_variable(|_, _| 1.0),
            Some("mip") => self.by_variable(|at, _| self.point()[at].abs()),
            Some("ram") => self.by_variable(|at, _| count * (spread.highest[at] - spread.lowest[at])),
            _ => return Err("the spec gives no known `slack_weights`".into()),
        };
        let gain = self.by_variable(|at, it| if it.is_fixed || divisors[at] == 0.0 { 0.0 } else { 1.0 / divisors[at] });
        Ok(self.program(Objective::Sum { gain }))
    }

    /// min (1 − mean of s/x) / (1 + mean of s/y), where a value of zero has no term. Tone's δ, for a unit that is
    /// outside the technology, is the same ratio of its shortfalls.
    fn sbm(&self) -> Option<Program> {
        let point = self.point();
        let mean_over = |side: Side| {
            let is_counted = |it: &Variable| it.moves_with(side) && it.moves_with(self.side);
            let count = self.spec.variables.iter().filter(|it| is_counted(it)).count() as f64;
            self.by_variable(
                |at, it| if is_counted(it) && point[at] != 0.0 { 1.0 / (count * point[at].abs()) } else { 0.0 },
            )
        };
        let (numerator, denominator) = (mean_over(Side::Input), mean_over(Side::Output));
        let has_term = self.by_variable(|at, _| numerator[at] + denominator[at] > 0.0);
        let mut program = self.program(Objective::Ratio { numerator, denominator });
        // δ is above 1 exactly where ρ does not exist, so the claim itself says which of the two it must prove.
        let claims_outside =
            self.entry.status == Status::Infeasible || self.entry.score.is_some_and(|score| score > 1.0);
        if self.scores_outside && claims_outside {
            program.slacks =
                self.by_variable(|at, _| if has_term[at] { Slack::ShortfallCounts } else { Slack::NotNegative });
        }
        has_term.contains(&true).then_some(program)
    }

    /// Least cost over own cost is 1 − p·s/p·x, and own revenue over most revenue is 1/(1 + q·s/q·y).
    fn cost_or_revenue(&self) -> Option<Program> {
        let own_value = terms(self.prices(), self.point());
        let shares = self.by_variable(|at, _| self.prices()[at] / own_value);
        let nothing = vec![0.0; shares.len()];
        let (numerator, denominator) = if self.measure == "cost" { (shares, nothing) } else { (nothing, shares) };
        (own_value > 0.0).then(|| self.with_any_mix(Objective::Ratio { numerator, denominator }))
    }

    /// The profit forgone, prices·s, over the value of one step.
    fn profit(&self) -> Result<Option<Program>, String> {
        let step_value = self.step_value()?;
        let gain = self.by_variable(|at, _| self.prices()[at] / step_value);
        Ok((step_value > 0.0).then(|| self.with_any_mix(Objective::Sum { gain })))
    }

    /// What one step of its direction would earn the unit.
    pub fn step_value(&self) -> Result<f64, String> {
        Ok(dot(self.prices(), &self.direction()?))
    }

    /// Lets each variable that has a price move either way.
    fn with_any_mix(&self, objective: Objective) -> Program {
        let slacks = self.by_variable(|_, it| if it.price.is_some() { Slack::Free } else { Slack::NotNegative });
        Program { slacks, ..self.program(objective) }
    }
}
