//! The first half of a proof: the peers, with their trade-offs, make a point that reaches the score.

use super::claim::Claim;
use super::pool::{has_idle_units, idle};
use super::program::{Objective, Program, Slack};
use super::results::Class;
use super::spec::Rts;
use super::{Checked, TOLERANCE, relative, require, terms, within_tolerance};

/// A row's terms count as at least this share of the unit's own size in it, so that zero can be compared with rounding.
const MIN_TERMS: f64 = 1e-5;
/// An error in a score is measured against at least this share of what the score would be for a gain of the unit's own size.
pub const MIN_SCORE: f64 = 0.1;

/// P = Σ λⱼaⱼ + Σ μₖrayₖ.
pub struct Combination {
    pub point: Vec<f64>,
    /// By variable: Σ λⱼ|aⱼ| + Σ μₖ|rayₖ|.
    pub terms: Vec<f64>,
    /// Σ λⱼ.
    weight_sum: f64,
}

impl Combination {
    fn add(&mut self, amount: f64, point: &[f64]) {
        for ((sum, terms), value) in self.point.iter_mut().zip(&mut self.terms).zip(point) {
            *sum += amount * value;
            *terms += amount * value.abs();
        }
    }
}

impl Claim<'_> {
    pub fn combine_peers(&self) -> Result<Combination, String> {
        let peers = self.entry.peers.as_ref().ok_or("it has no peers")?;
        require(self.rts != Rts::Fdh || peers.len() == 1, || "under `fdh` it must have one peer".into())?;
        let mut sum = self.combine_trade_offs()?;
        for peer in peers {
            let member =
                self.pool.rows.index_of(peer.row).filter(|&it| self.pool.contains(it) && Some(it) != self.without);
            let member =
                member.ok_or_else(|| format!("its peer in row {} is not among those it is compared with", peer.row))?;
            require(peer.weight > 0.0, || format!("its peer in row {} has no positive weight", peer.row))?;
            let point = self.pool.rows.point(member);
            match peer.state.as_deref() {
                Some("idle") if has_idle_units(self.spec) => sum.add(peer.weight, &idle(point, self.spec)),
                _ => sum.add(peer.weight, point),
            }
            sum.weight_sum += peer.weight;
        }
        Ok(sum)
    }

    fn combine_trade_offs(&self) -> Result<Combination, String> {
        let zeros = vec![0.0; self.spec.variables.len()];
        let mut sum = Combination { point: zeros.clone(), terms: zeros, weight_sum: 0.0 };
        let trade_offs = self.trade_offs();
        for trade in self.entry.trade_offs.iter().flatten() {
            let allowed = trade_offs.iter().find(|it| it.restriction == trade.restriction && it.bound == trade.bound);
            let allowed =
                allowed.filter(|_| trade.amount >= 0.0).ok_or("it makes a trade-off that no restriction allows")?;
            sum.add(trade.amount, &allowed.ray);
        }
        Ok(sum)
    }

    /// By variable: the unit's own size, or where that is zero, the least in the pool.
    pub fn own_sizes(&self) -> Vec<f64> {
        let least = &self.pool.statistics.least_size;
        self.point().iter().zip(least).map(|(own, &least)| if *own == 0.0 { least } else { own.abs() }).collect()
    }

    /// By variable: what an error in the row P ≥ base is measured against.
    fn row_terms(&self, program: &Program, base: &[f64], reached: &Combination) -> Vec<f64> {
        /// A step that cancels its origin leaves the rounding of both, which this share of it covers.
        const CANCELLED: f64 = 1e-2;
        let size = |(at, own): (usize, f64)| {
            let moved = (base[at] - program.origin[at]).abs();
            base[at].abs() + reached.terms[at] + CANCELLED * moved + MIN_TERMS * own
        };
        self.own_sizes().into_iter().enumerate().map(size).collect()
    }

    /// What an error in a sum of slacks is measured against.
    pub fn size_of_sum(&self, gain: &[f64], score: f64) -> f64 {
        score.abs().max(MIN_SCORE * terms(gain, &self.own_sizes()))
    }

    /// The peers' weights have a sum that is allowed, and their point is no worse than `base` where it must not be.
    fn check_rows(&self, program: &Program, score: f64, reached: &Combination) -> Checked {
        let (least, most) = self.rts.weight_sums();
        let sum = reached.weight_sum;
        let mut worst = within_tolerance(relative(sum - sum.clamp(least, most), 1.0), || {
            format!("its peers' weights sum to {sum}, which its returns to scale do not allow")
        })?;
        let base = program.base(score);
        for (at, size) in self.row_terms(program, &base, reached).into_iter().enumerate() {
            let slack = reached.point[at] - base[at];
            let miss = match program.slacks[at] {
                Slack::NotNegative if slack >= 0.0 || program.strides_back(at) => continue,
                Slack::NotNegative | Slack::Zero => slack,
                Slack::Free | Slack::ShortfallCounts => continue,
            };
            worst = worst.max(within_tolerance(relative(miss, size), || {
                let variable = &self.spec.variables[at];
                let [given, needed] = [reached.point[at], base[at]].map(|value| variable.sign() * value + 0.0);
                format!("its peers give {given} of {:?}, where a score of {score} needs {needed}", variable.name)
            })?);
        }
        Ok(worst)
    }

    pub fn check_reach(&self, program: &Program, score: f64, reached: &Combination) -> Checked {
        let worst = self.check_rows(program, score, reached)?;
        let size = match &program.objective {
            Objective::Step { sign, floor, limit, .. } => {
                let is_allowed = sign * score > *floor && sign * score <= limit + TOLERANCE * limit.abs();
                return require(is_allowed, || format!("its measure allows no score of {score}")).map(|()| worst);
            }
            Objective::Sum { gain } => self.size_of_sum(gain, score),
            Objective::Ratio { .. } => score.abs().max(MIN_SCORE),
        };
        let attained = program.value_of(&reached.point).unwrap_or(f64::INFINITY);
        let error =
            within_tolerance(relative(attained - score, size), || format!("its peers reach {attained}, not {score}"))?;
        Ok(worst.max(error))
    }

    /// The targets are the peers' point, the slacks lead there, and the class follows from score and slacks.
    pub fn check_projection(&self, program: &Program, score: f64, reached: &Combination) -> Checked {
        let (slacks, targets, class) = match (&self.entry.slacks, &self.entry.targets, self.entry.class) {
            (Some(slacks), Some(targets), Some(class)) => (slacks, targets, class),
            // The distances that a result is made of have none of the three.
            (None, None, None) => return Ok(0.0),
            _ => return Err("it has only some of its slacks, targets and class".into()),
        };
        let variables = &self.spec.variables;
        let (slacks, targets) = (slacks.in_order(variables)?, targets.in_order(variables)?);
        let base = program.base(score);
        let mut worst: f64 = 0.0;
        for (at, size) in self.row_terms(program, &base, reached).into_iter().enumerate() {
            let stopped = |value: f64| if self.stops_at_zero(at) { value.min(0.0) } else { value };
            let (point, name) = (stopped(reached.point[at]), &variables[at].name);
            for (what, found, expected) in [
                ("target", targets[at], variables[at].sign() * point + 0.0),
                ("slack", slacks[at], point - stopped(base[at])),
            ] {
                let error = relative(found - expected, size);
                let reason = || format!("its {what} for {name:?} is {found}, but its peers make it {expected}");
                worst = worst.max(within_tolerance(error, reason)?);
            }
        }
        let has_slack = slacks.iter().zip(variables).any(|(&slack, variable)| slack > 0.0 && !variable.is_fixed);
        // Targets with a negative slack are another mix, which does not dominate the unit.
        let is_dominated = slacks.iter().all(|&slack| slack >= 0.0) && has_slack;
        let best = self.scale().best();
        let is_inside = program.sense() * (score - best) > 0.0;
        let agrees = match class {
            Class::Inefficient => is_inside,
            Class::WeaklyEfficient => score == best && is_dominated,
            Class::Efficient => !is_inside && (score != best || !is_dominated),
        };
        require(agrees, || "its class does not follow from its score and slacks".into()).map(|()| worst)
    }

    /// No weights fit a unit's bounds if its step has no end. Peers and trade-offs that go a million steps stand for that.
    pub fn check_no_weights_fit(&self, program: &Program) -> Checked {
        const ENDLESS_STEP: f64 = 1e6;
        let checked = self.check_rows(program, program.sense() * ENDLESS_STEP, &self.combine_peers()?);
        checked.map_err(|_| "its status is `infeasible`, but its trade-offs do not show that no weights fit".into())
    }

    /// A step has no end if trade-offs alone, which cost nothing, take a unit along its direction.
    pub fn check_endless_step(&self, program: &Program) -> Checked {
        let no_reason = || "its status is `unbounded`, but it has something to scale".to_owned();
        let Objective::Step { direction, .. } = &program.objective else { return Err(no_reason()) };
        let traded = self.combine_trade_offs()?;
        let miss =
            |at: usize| relative((direction[at] - traded.point[at]).max(0.0), direction[at].abs() + traded.terms[at]);
        require(direction.iter().any(|&step| step > 0.0), no_reason)?;
        within_tolerance((0..direction.len()).map(miss).fold(0.0, f64::max), no_reason)
    }
}
