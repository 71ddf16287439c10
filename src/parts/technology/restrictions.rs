//! Weight restrictions: bounds on the ratio of two inputs' or two outputs' weights (Thompson and others 1986).
//!
//! A bound is the same as a trade-off that every unit can make (Podinovski 2004), and so a ray of the
//! technology. The ordinary frame with those rays spans it, so Phase 1 need not know of them.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::dea::{Role, Rts};
use crate::parts::common::RTS;
use crate::parts::declare::{Ability, Control, Key, OptionValue, Section, Sentence, Settings, When};
use crate::parts::exhibit::Exhibits;
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::problem::Problem;
use crate::record::TradeOff;
use crate::table::ColumnName;
use crate::wording::{listed, quoted};

const RESTRICTIONS: Key<WeightRestrictions> = Key::new(
    Section::Technology,
    "weight_restrictions",
    "Bounds on the ratios of weights",
    r#"Bounds on the ratio of two inputs' or two outputs' weights, as in `[{"column": "vet", "per": "energy", "min": 0.5, "max": 2}]`."#,
);

/// Each ray is a column of every LP, so there may not be many more than a model has pairs worth bounding.
const MAX_RESTRICTIONS: usize = 200;

/// Bounds on ratios of weights.
#[derive(Serialize, Deserialize, ToSchema)]
struct WeightRestrictions(Vec<WeightRestriction>);

/// How many units of `per` one unit of `column` may be worth, in the data's own units.
#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct WeightRestriction {
    column: ColumnName,
    per: ColumnName,
    /// The least ratio.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0)]
    min: Option<f64>,
    /// The greatest ratio.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0)]
    max: Option<f64>,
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
            ..Exhibits::default()
        },
    }
}

fn method() -> Vec<Sentence> {
    const THOMPSON: &str = "Thompson, R. G., Langemeier, L. N., Lee, C.-T., Lee, E., & Thrall, R. M. (1990). The role of \
         multiplier bounds in efficiency analysis with application to Kansas farming. Journal of \
         Econometrics, 46(1–2), 93–108.";
    vec![
        Sentence::new("Ratios of weights were held within an assurance region, {weight_restrictions}", &[THOMPSON])
            .when(RESTRICTIONS.is_set()),
    ]
}

/// The weight of `greater` is at least `factor` times that of `lesser`.
struct Bound {
    greater: usize,
    lesser: usize,
    factor: f64,
    /// The ray's entries for `greater` and `lesser`. They are in the ratio −1 : `factor`, but hold the user's own number
    /// and not its rounded reciprocal, so that an equal `min` and `max` give exactly opposite rays.
    ray: [f64; 2],
    /// As the user gave it.
    wording: String,
}

impl WeightRestriction {
    /// A `min` of zero bounds nothing, and so has no ray.
    fn binding_min(&self) -> Option<f64> {
        self.min.filter(|&min| min > 0.0)
    }
}

/// In the order of [`rays`].
pub fn trade_offs(settings: &Settings) -> Vec<TradeOff> {
    let restrictions = settings.get(RESTRICTIONS).map_or_else(Vec::new, |given| given.0);
    let bounds = (1..).zip(restrictions).flat_map(|(restriction, given)| {
        let names = given.binding_min().and(Some("min")).into_iter().chain(given.max.and(Some("max")));
        names.map(move |bound| TradeOff { restriction, bound: bound.into() })
    });
    bounds.collect()
}

/// By ray, then by variable. A restriction's `min` comes before its `max`.
pub fn rays(setup: &mut Setup) -> Result<Vec<f64>, Problem> {
    let Some(mut restrictions) = setup.settings.get(RESTRICTIONS) else { return Ok(Vec::new()) };
    if restrictions.0.len() > MAX_RESTRICTIONS {
        return Err(RESTRICTIONS.invalid(format!("A job takes at most {MAX_RESTRICTIONS} weight restrictions.")));
    }
    let mut bounds = Vec::new();
    for restriction in &mut restrictions.0 {
        bounds.extend(bounds_of(restriction, setup)?);
    }
    setup.settings.set(RESTRICTIONS, restrictions);
    let dimension = setup.variables.names.len();
    if let Some(circle) = contradiction(&bounds, dimension) {
        return Err(RESTRICTIONS.invalid(format!(
            "These bounds contradict each other, so that only weights of zero could meet them: {}. Loosen one.",
            listed(circle.iter().map(|bound| &bound.wording), "and")
        )));
    }
    let mut rays = vec![0.0; bounds.len() * dimension];
    for (ray, bound) in rays.chunks_exact_mut(dimension).zip(&bounds) {
        [ray[bound.greater], ray[bound.lesser]] = bound.ray;
    }
    Ok(rays)
}

/// Writes the columns' full names back.
fn bounds_of(restriction: &mut WeightRestriction, setup: &Setup) -> Result<Vec<Bound>, Problem> {
    let binding_min = restriction.binding_min();
    let WeightRestriction { column, per, min, max } = restriction;
    let [top, bottom] = [setup.variable(RESTRICTIONS.name(), &column.0)?, setup.variable(RESTRICTIONS.name(), &per.0)?];
    let (names, roles) = (&setup.variables.names, &setup.variables.roles);
    (*column, *per) = (ColumnName(names[top].clone()), ColumnName(names[bottom].clone()));
    let ratio = format!("{} per {}", quoted(&column.0), quoted(&per.0));
    let is_size = |bound: &f64| *bound == 0.0 || (1e-100..=1e100).contains(bound);
    let faults = [
        (top == bottom, "names one column twice"),
        (roles[top] != roles[bottom] || roles[top] == Role::Undesirable, "must be on two inputs or two good outputs"),
        (min.is_none() && max.is_none(), "needs a `min`, a `max` or both"),
        (!min.iter().chain(&*max).all(is_size), "needs bounds from 1e-100 to 1e100"),
    ];
    if let Some((_, fault)) = faults.iter().find(|fault| fault.0) {
        return Err(RESTRICTIONS.invalid(format!("The restriction on {ratio} {fault}.")));
    }
    let least = binding_min.map(|min| Bound {
        greater: top,
        lesser: bottom,
        factor: min,
        ray: [-1.0, min],
        wording: format!("{ratio} at least {min}"),
    });
    let most = max.map(|max| Bound {
        greater: bottom,
        lesser: top,
        factor: 1.0 / max,
        ray: [-max, 1.0],
        wording: format!("{ratio} at most {max}"),
    });
    Ok(least.into_iter().chain(most).collect())
}

/// Bounds that run in a circle and make a weight exceed itself, found as Bellman and Ford find a cycle.
fn contradiction(bounds: &[Bound], dimension: usize) -> Option<Vec<&Bound>> {
    /// Equal bounds, as in 3 and 1/3, may miss each other by rounding.
    const ROUNDING: f64 = 1e-13;
    // The logarithm of the least weight that each variable is forced to, and the bound that last raised it.
    let (mut least, mut raised_by) = (vec![0.0; dimension], vec![None::<&Bound>; dimension]);
    let mut last_raised = None;
    for _ in 0..=dimension {
        last_raised = None;
        for bound in bounds {
            let forced = least[bound.lesser] + bound.factor.ln();
            if forced > least[bound.greater] + ROUNDING {
                (least[bound.greater], raised_by[bound.greater], last_raised) = (forced, Some(bound), Some(bound));
            }
        }
    }
    // What still rises after so many rounds is fed by a circle, which as many steps back must reach.
    let mut trail = std::iter::successors(last_raised, |bound| raised_by[bound.lesser]).skip(dimension);
    let first = trail.next()?;
    Some([first].into_iter().chain(trail.take_while(|&bound| !std::ptr::eq(bound, first))).collect())
}
