//! Weight restrictions, as the moves that they let a unit make.

use serde::Deserialize;

use super::claim::Claim;
use super::spec::{Role, Spec, Variable};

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

/// The bounds that limit a unit's shares, by variable.
pub struct ShareBounds {
    floors: Vec<f64>,
    caps: Vec<f64>,
    /// See [`Spec::least_multiples`].
    multiples: Vec<Vec<f64>>,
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

    pub fn find_share_bounds(&self) -> Option<ShareBounds> {
        let all = &self.weight_restrictions;
        let on_each = || self.variables.iter().map(|variable| all.iter().filter(|it| it.column == variable.name));
        all.iter().any(|it| it.min_share.is_some() || it.max_share.is_some()).then(|| ShareBounds {
            floors: on_each().map(|on| on.filter_map(|it| it.min_share).fold(0.0, f64::max)).collect(),
            caps: on_each().map(|on| on.filter_map(|it| it.max_share).fold(1.0, f64::min)).collect(),
            multiples: self.least_multiples(),
        })
    }

    /// Entry (a, b) is the greatest k for which the bounds on ratios make weight a at least k times weight b. Floyd and
    /// Warshall's method finds them.
    fn least_multiples(&self) -> Vec<Vec<f64>> {
        let count = self.variables.len();
        let place = |name: &String| self.variables.iter().position(|it| it.name == *name);
        let mut multiples: Vec<Vec<f64>> =
            (0..count).map(|a| (0..count).map(|b| f64::from(a == b)).collect()).collect();
        for given in &self.weight_restrictions {
            let Some((top, bottom)) = place(&given.column).zip(given.per.as_ref().and_then(place)) else { continue };
            multiples[top][bottom] = multiples[top][bottom].max(given.min.unwrap_or(0.0));
            multiples[bottom][top] = multiples[bottom][top].max(given.max.map_or(0.0, f64::recip));
        }
        for via in 0..count {
            let onward = multiples[via].clone();
            for row in &mut multiples {
                let first = row[via];
                row.iter_mut().zip(&onward).for_each(|(multiple, next)| *multiple = multiple.max(first * next));
            }
        }
        multiples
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
    /// Whether no weights give the unit shares that sum to one on each side, within the bounds on shares and on ratios.
    pub fn has_no_shares(&self) -> bool {
        const ROUNDING: f64 = 1e-12;
        let Some(ShareBounds { floors, caps, multiples }) = &self.spec.share_bounds else { return false };
        let variables = &self.spec.variables;
        let own = |column: usize| self.point()[column].abs();
        [Role::Input, Role::Output, Role::BadOutput].into_iter().any(|role| {
            let columns = || (0..variables.len()).filter(|&it| variables[it].role == role);
            let side = || columns().filter(|&it| own(it) > 0.0);
            // Column a's share is at least this multiple of column b's.
            let multiple = |a: usize, b: usize| multiples[a][b] * own(a) / own(b);
            let least = |column| side().map(|it| floors[it] * multiple(column, it)).fold(0.0, f64::max);
            let most = |column| side().map(|it| caps[it] / multiple(it, column)).fold(1.0, f64::min);
            columns().any(|it| floors[it] > 0.0 || caps[it] < 1.0)
                && (columns().any(|it| floors[it] > 0.0 && own(it) == 0.0)
                    || side().any(|column| least(column) > most(column) * (1.0 + ROUNDING))
                    || side().map(least).sum::<f64>() > 1.0 + ROUNDING
                    || side().map(most).sum::<f64>() < 1.0 - ROUNDING)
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
