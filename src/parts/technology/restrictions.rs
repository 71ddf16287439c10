//! Weight restrictions: bounds on the ratio of two weights, on one weight, or on one column's share of a unit's weighted
//! inputs or outputs.
//!
//! A bound is the same as a trade-off (Podinovski 2004), and so a ray of the technology. The ordinary frame with those
//! rays spans it, so Phase 1 need not know of them.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::ratio_bounds::{RatioBound, contradiction};
use crate::dea::{Role, Rts, SHARE_ROUNDING, Sense, WeightBound};
use crate::parts::common::RTS;
use crate::parts::declare::{Ability, Control, Key, OptionValue, Section, Sentence, Settings, When};
use crate::parts::exhibit::Exhibits;
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::variables::Variables;
use crate::problem::{Code, Problem};
use crate::record::TradeOff;
use crate::table::ColumnName;
use crate::wording::numbers::short;
use crate::wording::quoted;

pub const RESTRICTIONS: Key<WeightRestrictions> = Key::new(
    Section::Technology,
    "weight_restrictions",
    "Bounds on weights",
    r#"Bounds on the ratio of two weights, on one weight or on its share, as in `[{"column": "vet", "per": "energy", "max": 2}, {"column": "feed", "min_share": 0.1}]`."#,
);

/// Each ray is a column of every LP, so there may not be many more than a model has pairs worth bounding.
const MAX_RESTRICTIONS: usize = 200;
/// Given shares may miss a sum of one by this. It is less than a unit's may, so that no unit of an accepted job is
/// `infeasible` through that rounding alone.
const SUM_ROUNDING: f64 = SHARE_ROUNDING / 10.0;

/// Bounds on weights.
#[derive(Serialize, Deserialize, ToSchema)]
pub struct WeightRestrictions(Vec<WeightRestriction>);

/// What one unit of `column` may be worth, in the data's own units: in units of `per`, or else as the weight itself.
#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct WeightRestriction {
    column: ColumnName,
    #[serde(skip_serializing_if = "Option::is_none")]
    per: Option<ColumnName>,
    /// The least ratio, or the least weight.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0)]
    min: Option<f64>,
    /// The greatest ratio, or the greatest weight.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0)]
    max: Option<f64>,
    /// The column's least share of the unit's weighted inputs, or outputs.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    min_share: Option<f64>,
    /// Its greatest share.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    max_share: Option<f64>,
}

impl OptionValue for WeightRestrictions {
    const CONTROL: Control = Control::Records;
}

pub fn declare() -> Part {
    Part {
        offers: vec![RESTRICTIONS.optional().when(When::MeasureHas(Ability::Weights))],
        conflicts: vec![
            RESTRICTIONS.conflict_with(RTS.is(Rts::Fdh), "`rts: fdh` has no weights to restrict. Use `rts: vrs`."),
        ],
        fields: &[],
        method: method(),
        exhibits: Exhibits {
            frontier_caveats: vec![(
                RESTRICTIONS.is_set(),
                "The weight restrictions move the frontier beyond this line.",
            )],
            infeasibility_causes: vec![|settings| {
                bounds_single_weights(settings).then_some("weights within the bounds")
            }],
            ..Exhibits::default()
        },
    }
}

fn method() -> Vec<Sentence> {
    const THOMPSON: &str = "Thompson, R. G., Langemeier, L. N., Lee, C.-T., Lee, E., & Thrall, R. M. (1990). The role of \
         multiplier bounds in efficiency analysis with application to Kansas farming. Journal of \
         Econometrics, 46(1–2), 93–108.";
    const DYSON: &str = "Dyson, R. G., & Thanassoulis, E. (1988). Reducing weight flexibility in data envelopment analysis. \
         Journal of the Operational Research Society, 39(6), 563–576.";
    const WONG: &str = "Wong, Y.-H. B., & Beasley, J. E. (1990). Restricting weight flexibility in data envelopment analysis. \
         Journal of the Operational Research Society, 41(9), 829–835.";
    let text = "The weights were restricted by bounds on their ratios, sizes or shares, namely {weight_restrictions}";
    vec![Sentence::new(text, &[DYSON, THOMPSON, WONG]).when(RESTRICTIONS.is_set())]
}

/// One of a restriction's four numbers.
struct Limit {
    name: &'static str,
    sense: Sense,
    is_share: bool,
    value: f64,
}

impl WeightRestriction {
    /// Those that bound something, in the order of their rays. A least value of zero does not, nor does a greatest share of one.
    fn limits(&self) -> impl Iterator<Item = Limit> + use<> {
        let given = [
            ("min", Sense::AtLeast, false, self.min.filter(|&min| min > 0.0)),
            ("max", Sense::AtMost, false, self.max),
            ("min_share", Sense::AtLeast, true, self.min_share.filter(|&min| min > 0.0)),
            ("max_share", Sense::AtMost, true, self.max_share.filter(|&max| max < 1.0)),
        ];
        given
            .into_iter()
            .filter_map(|(name, sense, is_share, value)| Some(Limit { name, sense, is_share, value: value? }))
    }

    /// Its column's variable and that of `per`, whose full names it takes. A refusal calls it by the words that come last.
    fn resolve(&mut self, setup: &Setup) -> Result<(usize, Option<usize>, String), Problem> {
        let Variables { names, roles, .. } = &setup.variables;
        let find = |name: &mut ColumnName| {
            setup.variable(RESTRICTIONS.name(), &name.0).inspect(|&found| name.0.clone_from(&names[found]))
        };
        let (top, bottom) = (find(&mut self.column)?, self.per.as_mut().map(find).transpose()?);
        let per = bottom.map(|bottom| format!(" per {}", quoted(&names[bottom]))).unwrap_or_default();
        let subject = quoted(&names[top]) + &per;
        let has_share = self.min_share.or(self.max_share).is_some();
        let is_size = |bound: &f64| *bound == 0.0 || (1e-100..=1e100).contains(bound);
        let is_mixed = |bottom: usize| roles[top] != roles[bottom] || roles[top] == Role::Undesirable;
        let faults = [
            (bottom == Some(top), "names one column twice"),
            (bottom.is_some_and(is_mixed), "must be on two inputs or two good outputs"),
            (bottom.is_some() && has_share, "has a share, which is of one column. Give that a restriction of its own"),
            (bottom.is_some() && self.min.or(self.max).is_none(), "needs a `min`, a `max` or both"),
            (self.min.or(self.max).is_none() && !has_share, "needs a `min`, `max`, `min_share` or `max_share`"),
            (!self.min.iter().chain(&self.max).all(is_size), "needs bounds from 1e-100 to 1e100"),
        ];
        match faults.iter().find(|fault| fault.0) {
            Some((_, fault)) => Err(RESTRICTIONS.invalid(format!("The restriction on {subject} {fault}."))),
            None => Ok((top, bottom, subject)),
        }
    }
}

/// In the order of [`bounds`].
pub fn trade_offs(settings: &Settings) -> Vec<TradeOff> {
    let restrictions = settings.get(RESTRICTIONS).map_or_else(Vec::new, |given| given.0);
    let of_restriction = |(restriction, given): (_, WeightRestriction)| {
        given.limits().map(move |limit| TradeOff { restriction, bound: limit.name.into() })
    };
    (1..).zip(restrictions).flat_map(of_restriction).collect()
}

/// Whether some restriction is on one weight or its share, and not on a ratio.
pub fn bounds_single_weights(settings: &Settings) -> bool {
    settings.get(RESTRICTIONS).is_some_and(|given| given.0.iter().any(|restriction| restriction.per.is_none()))
}

/// `is_radial` says whether the measure fixes the scale of the weights by one side of the unit.
pub fn bounds(setup: &mut Setup, is_radial: bool) -> Result<Vec<WeightBound>, Problem> {
    let Some(mut restrictions) = setup.settings.get(RESTRICTIONS) else { return Ok(Vec::new()) };
    if restrictions.0.len() > MAX_RESTRICTIONS {
        return Err(RESTRICTIONS.invalid(format!("A job takes at most {MAX_RESTRICTIONS} weight restrictions.")));
    }
    let (mut bounds, mut ratios) = (Vec::new(), Vec::new());
    for restriction in &mut restrictions.0 {
        let (column, per, subject) = restriction.resolve(setup)?;
        if per.is_none() && !is_radial {
            let detail = format!(
                "The restriction on {subject} needs `per`. Only a radial score gives a single weight or a share a meaning."
            );
            return Err(Problem::field(Code::MissingField, RESTRICTIONS.name(), detail));
        }
        let side = || setup.variables.with_role(setup.variables.roles[column]).collect();
        for Limit { sense, is_share, value: limit, .. } in restriction.limits() {
            let ratio = per.map(|per| RatioBound::new([column, per], sense, limit, &subject));
            bounds.push(match &ratio {
                Some(ratio) => ratio.posed(),
                None if is_share => WeightBound::Share { column, side: side(), sense, limit },
                None => WeightBound::Weight { column, sense, limit },
            });
            ratios.extend(ratio);
        }
    }
    setup.settings.set(RESTRICTIONS, restrictions);
    let variables = &setup.variables;
    let fault = contradiction(&ratios, variables.names.len()).or_else(|| clash(&bounds, variables));
    fault.map_or(Ok(bounds), |detail| Err(RESTRICTIONS.invalid(detail)))
}

/// Why the bounds on single weights and shares fit no unit, if that shows without the data.
fn clash(bounds: &[WeightBound], variables: &Variables) -> Option<String> {
    // By variable: the least and the greatest weight, and likewise its share.
    let mut weights = vec![[0.0, f64::INFINITY]; variables.names.len()];
    let mut shares = vec![[0.0_f64, 1.0]; variables.names.len()];
    for bound in bounds {
        let ([least, most], sense, limit) = match *bound {
            WeightBound::Ratio(_) => continue,
            WeightBound::Weight { column, sense, limit } => (&mut weights[column], sense, limit),
            WeightBound::Share { column, sense, limit, .. } => (&mut shares[column], sense, limit),
        };
        match sense {
            Sense::AtLeast => *least = limit.max(*least),
            Sense::AtMost => *most = limit.min(*most),
        }
    }
    let crossed = [("weight", &weights), ("share", &shares)].into_iter().find_map(|(what, ranges)| {
        let (name, [least, most]) = variables.names.iter().zip(ranges).find(|(_, [least, most])| least > most)?;
        Some(format!("The {what} of {} cannot be at least {least} and at most {most}. Loosen one.", quoted(name)))
    });
    let unreachable = |(role, side): (Role, &str)| {
        let [least, most] = [0, 1].map(|end| variables.with_role(role).map(|column| shares[column][end]).sum::<f64>());
        let (which, total, advice) = match variables.count(role) {
            0 => return None,
            _ if least > 1.0 + SUM_ROUNDING => ("least", least, "Lower"),
            _ if most < 1.0 - SUM_ROUNDING => ("greatest", most, "Raise"),
            _ => return None,
        };
        Some(format!(
            "The shares of the {side} must sum to one, but their {which} values sum to {}. {advice} one.",
            short(total, 14)
        ))
    };
    // Such a column could have no weight, and so no end to its slack.
    let starved = || {
        let taken = |column: usize| variables.with_role(variables.roles[column]).map(|it| shares[it][0]).sum::<f64>();
        let has_no_room = |&it: &usize| shares[it][1] == 0.0 || shares[it][0] == 0.0 && taken(it) > 1.0 - SUM_ROUNDING;
        let name = quoted(&variables.names[(0..shares.len()).find(has_no_room)?]);
        Some(format!("These bounds leave {name} no share at all. Loosen them, or leave that column out."))
    };
    crossed
        .or_else(|| [(Role::Input, "inputs"), (Role::Output, "outputs")].into_iter().find_map(unreachable))
        .or_else(starved)
}
