//! One thing to be proved: that a unit has a score, or has none, against a pool.

use super::pool::Pool;
use super::results::{Entry, Status};
use super::rows::Rows;
use super::spec::{Rts, Side, Spec};
use super::{Checked, require};

/// Checks one claim.
pub type Judge<'a> = &'a (dyn Fn(&Claim) -> Checked + Sync);

#[derive(Clone, Copy)]
pub struct Claim<'a> {
    pub spec: &'a Spec,
    /// These three are the spec's own, except in the distances that a result is made of.
    pub measure: &'a str,
    pub side: Side,
    pub rts: Rts,
    /// The unit is `row` of `rows`.
    pub rows: &'a Rows,
    pub row: usize,
    pub pool: &'a Pool<'a>,
    /// Under super-efficiency, the unit's own place in the pool, which it may not use.
    pub without: Option<usize>,
    /// Whether a unit outside the technology gets a score, where the measure has to be extended for that.
    pub scores_outside: bool,
    /// By variable: what the directions `mean` and `range` are taken from.
    pub mean_sizes: &'a [f64],
    pub best_values: &'a [f64],
    /// The status, the score and their proof.
    pub entry: &'a Entry,
}

impl Claim<'_> {
    pub fn point(&self) -> &[f64] {
        self.rows.point(self.row)
    }

    pub fn prices(&self) -> &[f64] {
        self.rows.prices(self.row)
    }

    /// The rows of the pool that the unit is held against.
    pub fn others(&self) -> impl Iterator<Item = usize> {
        self.pool.members.iter().copied().filter(|&member| Some(member) != self.without)
    }

    /// The points that a row of the pool can count as: itself, and under weak disposal also itself standing idle.
    #[cfg(test)]
    pub fn states_of(&self, row: usize) -> Vec<Vec<f64>> {
        use super::pool::{has_idle_units, idle};
        let point = self.pool.rows.point(row);
        [point.to_vec()].into_iter().chain(has_idle_units(self.spec).then(|| idle(point, self.spec))).collect()
    }

    pub fn prove(&self) -> Checked {
        let program = self.definition()?;
        let Entry { status, score, .. } = *self.entry;
        require(score.is_some() == (status == Status::Ok), || "its status and its score do not agree".into())?;
        let Some(program) = program else {
            require(status == Status::Unbounded, || {
                "it has nothing to scale, so its status should be `unbounded`".into()
            })?;
            return Ok(0.0);
        };
        if self.has_no_shares() {
            let fault = || "its zeros rule out the bounds on its shares, so its status should be `infeasible`".into();
            return require(status == Status::Infeasible, fault).map(|()| 0.0);
        }
        if self.measure == "partial_frontier" {
            return self.check_partial_frontier(&program);
        }
        match (status, score) {
            (_, Some(score)) => {
                require(self.others().next().is_some(), || "it has a score, but nobody to be compared with".into())?;
                let reached = self.combine_peers()?;
                let primal_error = self.check_reach(&program, score, &reached)?;
                let dual_error = match self.rts {
                    Rts::Fdh => self.check_every_row(&program)?,
                    _ => self.check_bound(&program, score, &reached)?,
                };
                Ok(primal_error.max(dual_error).max(self.check_projection(&program, score, &reached)?))
            }
            (Status::Infeasible, _) if self.others().next().is_none() => Ok(0.0),
            (Status::Infeasible, _) if self.rts == Rts::Fdh => self.check_every_row(&program),
            (Status::Infeasible, _) if self.spec.bounds_single_weights() && self.entry.weights.is_none() => {
                self.check_no_weights_fit(&program)
            }
            (Status::Infeasible, _) => self.check_separation(&program),
            (Status::Unbounded, _) => self.check_endless_step(&program),
            _ => Err("it is `skipped`, although its row is in data.csv".into()),
        }
    }
}
