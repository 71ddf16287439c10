//! Technology: what a job assumes to be possible, given the units that it sees.
//!
//! [`Assumptions`] turn rows into a [`Sample`] of points, and those into the engine's [`Technology`].

mod disposability;
mod free_production;
mod ratio_bounds;
mod restrictions;
mod sample;

pub use disposability::{CHUNG, is_weak};
pub use free_production::FreeProduction;
pub use restrictions::{RESTRICTIONS, bounds_single_weights, trade_offs};
pub use sample::Sample;

use super::common::{FIXED, RTS};
use super::declare::{Ability, Offer, Sentence, When};
use super::part::Part;
use super::setup::Setup;
use super::weight_shares;
use crate::dea::{Data, Role, Rts, Technology, WeightBound};
use crate::problem::Problem;

#[derive(Clone, Debug)]
pub struct Assumptions {
    pub rts: Rts,
    /// By variable.
    pub roles: Vec<Role>,
    /// By variable: those that a unit cannot change, whose slacks do not count.
    pub fixed: Vec<bool>,
    /// Whether outputs, good and bad, can be given up only together.
    pub has_weak_disposal: bool,
    /// Whether every unit has one of an input that the table lacks, as a measure of outputs alone needs. It stands last
    /// in `roles` and `fixed`, after the variables.
    pub has_constant_input: bool,
    pub bounds: Vec<WeightBound>,
}

/// What the technology's own options declare.
pub(super) const PARTS: &[fn() -> Part] = &[declare, disposability::declare, restrictions::declare];

fn declare() -> Part {
    Part { method: method(), exhibits: weight_shares::exhibits(When::ModelHas(Ability::Weights)), ..Part::default() }
}

fn method() -> Vec<Sentence> {
    const CCR: &str = "Charnes, A., Cooper, W. W., & Rhodes, E. (1978). Measuring the efficiency of decision making units. \
         European Journal of Operational Research, 2(6), 429–444.";
    const BCC: &str = "Banker, R. D., Charnes, A., & Cooper, W. W. (1984). Some models for estimating technical and scale \
         inefficiencies in data envelopment analysis. Management Science, 30(9), 1078–1092.";
    const DEPRINS: &str = "Deprins, D., Simar, L., & Tulkens, H. (1984). Measuring labor-efficiency in post offices. In M. \
         Marchand, P. Pestieau, & H. Tulkens (Eds.), The performance of public enterprises: Concepts and \
         measurement (pp. 243–267). North-Holland.";
    const MOREY: &str = "Banker, R. D., & Morey, R. C. (1986a). Efficiency analysis for exogenously fixed inputs and outputs. \
         Operations Research, 34(4), 513–521.";
    // Such an index is under constant returns whatever `rts` says.
    let is_decomposed = || When::Set("decomposition");
    vec![
        Sentence::new("Returns to scale were constant", &[CCR]).when(When::any([RTS.is(Rts::Crs), is_decomposed()])),
        Sentence::new("Returns to scale were variable", &[BCC]).when(When::all([RTS.is(Rts::Vrs), !is_decomposed()])),
        Sentence::new("Returns to scale were non-increasing", &[]).when(RTS.is(Rts::Nirs)),
        Sentence::new("Returns to scale were non-decreasing", &[]).when(RTS.is(Rts::Ndrs)),
        Sentence::new("The technology was the free disposal hull, which is not convex", &[DEPRINS])
            .when(RTS.is(Rts::Fdh)),
        Sentence::new("Units were taken to have no control over {fixed}", &[MOREY]).when(FIXED.is_set()),
    ]
}

/// A measure's offer of `rts`. Productivity is measured under constant returns unless a job says otherwise.
pub fn returns_to_scale(default: Rts) -> Offer {
    RTS.or(default).or_in_index(Rts::Crs)
}

impl Assumptions {
    /// For a measure with these abilities.
    pub fn new(setup: &mut Setup, abilities: &[Ability]) -> Result<Self, Problem> {
        let has_constant_input = abilities.contains(&Ability::OutputsAlone);
        let (mut roles, mut fixed) = (disposability::roles(setup)?, setup.variables.fixed.clone());
        let has_weak_disposal = roles != setup.variables.roles;
        roles.extend(has_constant_input.then_some(Role::Input));
        fixed.resize(roles.len(), false);
        Ok(Self {
            rts: if has_constant_input { Rts::Crs } else { setup.settings.get(RTS).unwrap_or_default() },
            roles,
            fixed,
            has_weak_disposal,
            has_constant_input,
            bounds: restrictions::bounds(setup, abilities.contains(&Ability::Radial))?,
        })
    }

    /// Why a variable may have no negative value under these returns to scale, if it may not.
    pub fn bars_negatives(&self, variable: usize, rts: Rts) -> Option<&'static str> {
        let has_share =
            |bound: &WeightBound| matches!(bound, WeightBound::Share { side, .. } if side.contains(&variable));
        match self.roles[variable] {
            _ if self.bounds.iter().any(has_share) => Some("A share of a weighted total makes no sense of negative values."),
            Role::Output | Role::Exact | Role::Undesirable if self.has_weak_disposal => {
                Some("Weak disposal scales outputs down to zero, which makes no sense of negative values.")
            }
            Role::Output => None,
            _ => rts.rescales().then_some(
                "This analysis scales units up or down, as constant returns do, which makes no sense of a negative input \
                 or bad output.",
            ),
        }
    }

    /// Two where a unit can stand idle. Returns to scale that let it shrink to nothing make that needless.
    pub fn points_per_unit(&self) -> usize {
        if self.has_weak_disposal && matches!(self.rts, Rts::Vrs | Rts::Ndrs) { 2 } else { 1 }
    }

    /// `values` holds each variable's column, and `rows` ascend.
    pub fn sample(&self, values: &[&[f64]], rows: Vec<u32>) -> Sample {
        let value = |point: usize, column: usize| match point.checked_sub(rows.len()) {
            _ if column == values.len() => 1.0,
            None => values[column][rows[point] as usize],
            Some(idle) if self.roles[column] == Role::Input => values[column][rows[idle] as usize],
            Some(_) => 0.0,
        };
        Sample { data: Data::new(&self.roles, rows.len() * self.points_per_unit(), value), rows }
    }

    pub fn technology<'a>(&self, sample: &'a Sample) -> Technology<'a> {
        Technology::new(&sample.data, self.rts)
    }
}
