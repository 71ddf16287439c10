//! Weight restrictions, as the moves that they let a unit make.

use serde::Deserialize;

use super::claim::Claim;
use super::spec::{Spec, Variable};

#[derive(Deserialize)]
pub struct Restriction {
    column: String,
    per: Option<String>,
    min: Option<f64>,
    max: Option<f64>,
    min_share: Option<f64>,
    max_share: Option<f64>,
}

/// One bound of a restriction. Weights respect it if π·ray ≤ 0.
pub struct TradeOff {
    /// From 1.
    pub restriction: usize,
    /// `min`, `max`, `min_share` or `max_share`.
    pub bound: &'static str,
    pub ray: Vec<f64>,
}

impl Spec {
    pub fn check_restrictions(&self) -> Result<(), String> {
        let mut named = self.weight_restrictions.iter().flat_map(|it| [&it.column].into_iter().chain(&it.per));
        let unknown = named.find(|name| self.variables.iter().all(|variable| variable.name != **name));
        unknown.map_or(Ok(()), |name| Err(format!("a weight restriction names {name:?}, which is no input or output")))
    }

    /// Whether some bound is on one weight or its share, so that its ray depends on the unit.
    pub fn bounds_single_weights(&self) -> bool {
        self.weight_restrictions.iter().any(|restriction| restriction.per.is_none())
    }

    /// Whether any bound can bind.
    pub fn has_trade_offs(&self) -> bool {
        let binds = |it: &Restriction| {
            let least = it.min.into_iter().chain(it.min_share).any(|least| least > 0.0);
            least || it.max.is_some() || it.max_share.is_some_and(|most| most < 1.0)
        };
        self.weight_restrictions.iter().any(binds)
    }
}

impl Claim<'_> {
    /// Whether the unit's zeros rule out its bounds on shares. A zero has no share, and those of a side sum to one.
    pub fn has_no_shares(&self) -> bool {
        let columns = || self.spec.variables.iter().zip(self.point());
        let on = |variable: &Variable| {
            let all = self.spec.weight_restrictions.iter();
            all.filter(|it| it.column == variable.name).collect::<Vec<_>>()
        };
        let cap = |variable: &Variable| on(variable).iter().filter_map(|it| it.max_share).fold(1.0, f64::min);
        columns().any(|(variable, &own)| {
            let needs_share = on(variable).iter().any(|it| it.min_share.is_some_and(|least| least > 0.0));
            let others = columns().filter(|&(it, &own)| it.role == variable.role && own != 0.0);
            needs_share && own == 0.0 || cap(variable) < 1.0 && others.map(|(it, _)| cap(it)).sum::<f64>() < 1.0 - 1e-8
        })
    }

    /// A bound π·top ≥ limit·π·bottom has the ray limit·bottom − top, and one from above has the opposite.
    pub fn trade_offs(&self) -> Vec<TradeOff> {
        let variables = &self.spec.variables;
        let vector = |entry: &dyn Fn(f64, &Variable) -> f64| -> Vec<f64> {
            self.point().iter().zip(variables).map(|(own, variable)| entry(own.abs(), variable)).collect()
        };
        let mut trade_offs = Vec::new();
        for (restriction, given) in (1..).zip(&self.spec.weight_restrictions) {
            let role = variables.iter().find(|it| it.name == given.column).map(|it| it.role);
            let weight = vector(&|_, it| f64::from(it.name == given.column));
            // A single weight is measured against the weighted total of the side that is scaled, which is 1.
            let measure = match &given.per {
                Some(per) => vector(&|_, it| f64::from(it.name == *per)),
                None => vector(&|own, it| if it.moves_with(self.side) { own } else { 0.0 }),
            };
            let part = vector(&|own, it| if it.name == given.column { own } else { 0.0 });
            let whole = vector(&|own, it| if Some(it.role) == role { own } else { 0.0 });
            let bounds = [
                ("min", given.min, 1.0, &weight, &measure),
                ("max", given.max, -1.0, &weight, &measure),
                ("min_share", given.min_share, 1.0, &part, &whole),
                ("max_share", given.max_share, -1.0, &part, &whole),
            ];
            for (bound, limit, sign, top, bottom) in bounds {
                let ray =
                    |limit: f64| top.iter().zip(bottom).map(|(top, bottom)| sign * (limit * bottom - top)).collect();
                trade_offs.extend(limit.map(|limit| TradeOff { restriction, bound, ray: ray(limit) }));
            }
        }
        trade_offs
    }
}
