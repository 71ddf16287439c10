//! The epsilon-based measure (Tone and Tsutsui 2010): a blend of the radial score and the slacks-based one.
//!
//! With aᵢ = Xᵢλ/xₒᵢ and cᵣ = Yᵣλ/yₒᵣ:
//!
//! ```text
//! input    min (1 − ε)·θ + ε·Σ wᵢaᵢ               subject to   a ≤ θ,   c ≥ 1
//! output   min 1 / ((1 − ε)·φ + ε·Σ wᵣcᵣ)         subject to   a ≤ 1,   c ≥ φ
//! none     min the first times the second         subject to   a ≤ θ ≤ 1 ≤ φ ≤ c
//! ```
//!
//! Each side has its own ε and weights, which sum to 1. As aᵢ = θ − sᵢ/xₒᵢ, the first is θ − ε·Σ wᵢsᵢ/xₒᵢ: a stride and
//! priced slacks. What a job does not give is found by [`calibration`].

mod calibration;
mod exhibits;

use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::best_mix;
use super::by_variable::{self, ByVariable};
use crate::dea::scoring::{Distance, Emit, Grade};
use crate::dea::{Extra, Halt, Orientation, Role, Rts, Score, Status};
use crate::lp::{Lp, Solution, Stride, tolerance};
use crate::parts::common::{ORIENTATION, RTS};
use crate::parts::comparisons::pooling::{POOL, Pool};
use crate::parts::declare::{Ability, Field, FieldKind, Key, Profile, Question, Section, Sentence, Settings, When};
use crate::parts::measure::{Assessment, Built, Contents, Declaration, Effort, Measure, OnAllRows, TAKES_A_RATIO};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::technology::returns_to_scale;
use crate::problem::Problem;

pub const EBM: Declaration = Declaration {
    profile: Profile {
        name: "ebm",
        label: "Epsilon-based (EBM)",
        help: "Blends the radial and the slacks-based score, by how far the columns of a side move together.",
        questions: &[Question::Efficiency],
        score: Field::new("score", "Score", FieldKind::Ratio, "γ ≤ 1, between the radial and the slacks-based score."),
        abilities: &[Ability::Efficiency, Ability::Index, Ability::Proof, Ability::Calibration],
        money: None,
    },
    declare,
    variables: None,
    build,
};

const FROM_ZERO_TO_ONE: &[(&str, f64)] = &[("minimum", 0.0), ("maximum", 1.0)];
const EPSILON: Key<f64> = Key::new(
    Section::Model,
    "epsilon",
    "Epsilon",
    "How much the slacks count, from 0 for the radial score to 1 for a slacks-based one. By default it is found from the data.",
)
.bounded(FROM_ZERO_TO_ONE);
const OUTPUT_EPSILON: Key<f64> =
    Key::new(Section::Model, "output_epsilon", "Epsilon of the outputs", "The outputs' own `epsilon`, if it differs.")
        .bounded(FROM_ZERO_TO_ONE);
const WEIGHTS: Key<ByVariable> = Key::new(
    Section::Model,
    "ebm_weights",
    "Weights on the slacks",
    "The weight of each column's slack, as in `staff=3,rent=1`. A side's are scaled to sum to 1. By default they are found from the data.",
);

/// At ε = 1 a stride is worth just its slacks, and rounding could make an endless gain of trading one for the other.
const MAX_POSED_EPSILON: f64 = 1.0 - 1e-13;

/// A job has the field of each side that it measures.
const FIELDS: &[Field] = &[
    Field::new(
        "theta",
        "Radial part of the inputs",
        FieldKind::Ratio,
        "θ in one best solution: the greatest of target over own input.",
    )
    .better(None),
    Field::new(
        "phi",
        "Radial part of the outputs",
        FieldKind::Ratio,
        "φ in one best solution: the least of target over own output.",
    )
    .better(None),
];

fn declare() -> Part {
    let has_both_sides = || ORIENTATION.is(Orientation::None);
    let crosses_periods = When::all([When::ModelHas(Ability::Change), POOL.is_any_of([Pool::Own, Pool::Sequential])]);
    Part {
        offers: vec![
            returns_to_scale(Rts::Vrs),
            ORIENTATION.or(Orientation::Input),
            EPSILON.optional(),
            OUTPUT_EPSILON.optional().when(has_both_sides()),
            WEIGHTS.optional(),
        ],
        conflicts: vec![
            RTS.conflict([RTS.is(Rts::Fdh)], "The ebm model is defined on convex technologies. Use `rts: vrs`."),
            ORIENTATION.conflict(
                [has_both_sides(), crosses_periods],
                "With no orientation, ebm has no score for a row beyond another period's frontier. Choose `input` or \
                 `output`, or `pool: global`.",
            ),
        ],
        fields: FIELDS,
        method: method(),
        exhibits: exhibits::declare(),
    }
}

fn method() -> Vec<Sentence> {
    const TONE: &str = "Tone, K., & Tsutsui, M. (2010b). An epsilon-based measure of efficiency in DEA: A third pole of technical \
         efficiency. European Journal of Operational Research, 207(3), 1554–1563.";
    let calibrated = "Each ε or weight that was not given came from the principal eigenvector of the variables' affinities, over the \
        additive model's targets for all rows under variable returns";
    vec![
        Sentence::new("Efficiency was measured with the non-oriented epsilon-based measure", &[TONE])
            .when(ORIENTATION.is(Orientation::None)),
        Sentence::new("Efficiency was measured with the {orientation}-oriented epsilon-based measure", &[TONE])
            .when(!ORIENTATION.is(Orientation::None)),
        Sentence::new("It was given ε = {epsilon}", &[]).when(EPSILON.is_set()),
        Sentence::new("For the outputs, ε was {output_epsilon}", &[]).when(OUTPUT_EPSILON.is_set()),
        Sentence::new("The slacks were weighted in the proportions {ebm_weights}", &[]).when(WEIGHTS.is_set()),
        Sentence::new(calibrated, &[]).when(!When::all([EPSILON.is_set(), WEIGHTS.is_set()])),
    ]
}

fn build<'a>(setup: &mut Setup<'a>) -> Built<'a> {
    let measured = setup.moving(setup.orientation())?;
    let weights = by_variable::resolve(setup, WEIGHTS, &measured, "the columns that the orientation moves")?;
    let weights = weights.unwrap_or_default();
    let side = |role: Role| {
        let columns: Vec<usize> = setup.variables.with_role(role).collect();
        let given = |column| weights.get(column).copied().unwrap_or(0.0);
        let total: f64 = columns.iter().map(given).sum();
        let own_epsilon = setup.settings.get(OUTPUT_EPSILON).filter(|_| role == Role::Output);
        GivenSide {
            epsilon: own_epsilon.or(setup.settings.get(EPSILON)),
            weights: (total > 0.0).then(|| columns.iter().map(|column| given(column) / total).collect()),
            role,
            columns,
        }
    };
    let given =
        [Role::Input, Role::Output].into_iter().filter(|&role| setup.orientation().moves(role)).map(side).collect();
    Ok(Box::new(Ebm { given, sides: OnceLock::new(), names: setup.variables.names.clone() }))
}

struct Ebm {
    /// The inputs, the outputs, or both in that order.
    given: Vec<GivenSide>,
    /// The same, once they are calibrated.
    sides: OnceLock<Vec<Side>>,
    /// By variable.
    names: Vec<String>,
}

struct GivenSide {
    role: Role,
    columns: Vec<usize>,
    epsilon: Option<f64>,
    weights: Option<Vec<f64>>,
}

struct Side {
    role: Role,
    columns: Vec<usize>,
    epsilon: f64,
    /// In step with the columns.
    weights: Vec<f64>,
}

impl Ebm {
    fn needs_data(&self) -> bool {
        self.given.iter().any(|side| side.epsilon.is_none() || side.weights.is_none())
    }
}

impl Measure for Ebm {
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        let sides = self.sides.get().expect("a measure is calibrated before it scores");
        let data = &assessment.cohort.scored.data;
        let complete = |mut scores: Vec<Score>| {
            for score in &mut scores {
                score.extras.resize(sides.len(), (score.status == Status::Ok).then_some(1.0).into());
                measure_slacks_from_unit(score, &data.measured(data.point(score.unit)), &data.roles);
            }
            emit(scores);
        };
        assessment.with_scorer(|scorer, _| best_mix::score(scorer, &Blend(sides), assessment.cohort.units, &complete))
    }

    fn bars_negatives(&self, _: usize, _: Rts) -> Option<&'static str> {
        Some(TAKES_A_RATIO)
    }

    fn bars_zeros(&self, _: usize) -> Option<&'static str> {
        Some(
            "The ebm model divides by each of a unit's values, so none may be zero. Correct the unit, or `exclude` it.",
        )
    }

    fn calibrate(&self, on_all_rows: OnAllRows) -> Result<Option<Settings>, Problem> {
        let targets = if self.needs_data() { calibration::log_targets(on_all_rows)? } else { Vec::new() };
        let complete = |GivenSide { role, columns, epsilon, weights }: &GivenSide| {
            let given = epsilon.zip(weights.clone());
            let found = given.unwrap_or_else(|| calibration::epsilon_and_weights(&targets, columns));
            let (epsilon, weights) = (epsilon.unwrap_or(found.0), weights.clone().unwrap_or(found.1));
            Side { role: *role, columns: columns.clone(), epsilon, weights }
        };
        let sides = self.sides.get_or_init(|| self.given.iter().map(complete).collect());
        let mut settings = Settings::default();
        [EPSILON, OUTPUT_EPSILON].into_iter().zip(sides).for_each(|(key, side)| settings.set(key, side.epsilon));
        let weights = sides.iter().flat_map(|side| side.columns.iter().zip(&side.weights));
        let by_name: BTreeMap<_, _> = weights.map(|(&column, &weight)| (self.names[column].clone(), weight)).collect();
        settings.set(WEIGHTS, ByVariable::ByName(by_name));
        Ok(Some(settings))
    }

    fn contents(&self) -> Contents {
        let field = |side: &GivenSide| FIELDS[usize::from(side.role == Role::Output)].name.into();
        Contents { fields: self.given.iter().map(field).collect(), ..Contents::default() }
    }

    fn sees_every_row(&self) -> bool {
        self.needs_data()
    }

    fn effort(&self, units: usize, dimension: usize) -> Effort {
        let calibrating = f64::from(self.needs_data());
        let bytes = calibrating * (8 * units * dimension) as f64;
        Effort { passes: 2.0 + calibrating, bytes, technologies: calibrating, ..Effort::default() }
    }
}

/// The LP's slacks start where the strides end. A result's lead all the way from the unit's `own` values to its targets.
fn measure_slacks_from_unit(score: &mut Score, own: &[f64], roles: &[Role]) {
    for (column, slack) in score.slacks.iter_mut().enumerate() {
        let gap = roles[column].sign() * (score.targets[column] - own[column]);
        *slack = if gap.abs() <= tolerance::ZERO * own[column] { 0.0 } else { gap };
    }
}

/// The LP at the head of this file.
struct Blend<'a>(&'a [Side]);

impl Side {
    /// θ or φ, and the side's whole term of the objective, at the point that the peers reach.
    fn terms(&self, lp: &Lp, solution: &Solution) -> (f64, f64) {
        let ratios = self.columns.iter().map(|&column| solution.reached[column] / lp.unit[column]);
        let radial = ratios.clone().reduce(if self.role == Role::Input { f64::max } else { f64::min });
        let radial = radial.expect("a side has a column");
        let mean: f64 = ratios.zip(&self.weights).map(|(ratio, weight)| ratio * weight).sum();
        (radial, (1.0 - self.epsilon) * radial + self.epsilon * mean)
    }
}

impl Distance for Blend<'_> {
    const BEST: Grade = Grade::BEST;
    /// With one side, its step is free. It can then pass the unit's own value in one column to gain more in another.
    const EXTREME_IS_BEST: bool = false;

    fn pose(&self, _: u32, lp: &mut Lp) -> bool {
        let has_both_sides = self.0.len() == 2;
        for Side { role, columns, epsilon, weights } in self.0 {
            let is_denominator = has_both_sides && *role == Role::Output;
            let mut direction = vec![0.0; lp.unit.len()];
            for (&column, weight) in columns.iter().zip(weights) {
                let prices = if is_denominator { &mut lp.denominator } else { &mut lp.gain };
                prices[column] = epsilon.min(MAX_POSED_EPSILON) * weight / lp.unit[column].abs();
                // With both sides the stride is 1 − θ or φ − 1, from the unit. With one it is θ or φ, from the origin.
                direction[column] =
                    if has_both_sides { lp.unit[column].abs() } else { std::mem::take(&mut lp.rhs[column]) };
            }
            let (gain, denominator) = match has_both_sides {
                true => (f64::from(!is_denominator), f64::from(is_denominator)),
                false => (role.sign(), 0.0),
            };
            lp.strides.push(Stride { direction, gain, denominator });
        }
        true
    }

    fn extras(&self, lp: &Lp, solution: &Solution) -> Vec<Extra> {
        self.0.iter().map(|side| Extra::Number(side.terms(lp, solution).0)).collect()
    }

    fn grade(&self, _: u32, lp: &Lp, solution: &Solution) -> Option<Grade> {
        let factor = |side: &Side| {
            let (_, term) = side.terms(lp, solution);
            if side.role == Role::Input { term } else { 1.0 / term }
        };
        let score: f64 = self.0.iter().map(factor).product();
        score.is_finite().then(|| Grade::ratio(score, score))
    }
}
