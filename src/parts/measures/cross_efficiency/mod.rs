//! Cross-efficiency (Sexton, Silkman and Hogan 1986; Doyle and Green 1994): every unit rates every unit with the
//! weights that give it its own radial score, and a score is the mean of a unit's ratings.
//!
//! Each unit d solves the radial model's multiplier form for weights v, u ≥ 0 and an intercept w, which is zero under
//! `crs`. In input orientation:
//!
//! ```text
//! max u·y_d + w   subject to   v·x_d = 1,   u·yⱼ + w − v·xⱼ ≤ 0 for every unit j
//! ```
//!
//! It then rates each other unit j at u·yⱼ / (v·xⱼ − w). In output orientation it minimises v·x_d − w at u·y_d = 1, and
//! the rating is the reciprocal. [`chooser`] picks among optimal weights, and [`ratings`] takes the means. The LP is
//! posed as that of a [`Network`] with one division.

mod chooser;
mod ratings;

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use self::chooser::Chooser;
use self::ratings::Raters;
use super::multipliers::{Best, PrimaryGoal, Ratio};
use super::network::{Division, Factors, Flow, Network, needs_convexity};
use super::radial::needs_one_side;
use crate::dea::scoring::{Emit, Grade};
use crate::dea::{Detail, Halt, Orientation, Role, Rts, Score};
use crate::options::choice;
use crate::parts::common::{DETAIL, ORIENTATION, REFERENCE, RTS};
use crate::parts::comparisons::GROUP;
use crate::parts::comparisons::not_peers::NOT_PEERS;
use crate::parts::declare::{Ability, Field, FieldKind, Key, Section, Sentence};
use crate::parts::declare::{FieldRole, When};
use crate::parts::declare::{Profile, Question};
use crate::parts::measure::{Assessment, Built, Contents, Declaration, Effort, Measure, TAKES_A_RATIO, UnusableCell};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::weight_shares;

pub const CROSS_EFFICIENCY: Declaration = Declaration {
    profile: Profile {
        name: "cross_efficiency",
        label: "Cross-efficiency",
        help: "Ranks all units, the efficient ones too, by how they fare under each other's weights.",
        questions: &[Question::Ranking],
        score: Field::new(
            "score",
            "Score",
            FieldKind::Ratio,
            "The mean of a unit's ratings: at most 1 in input orientation, at least 1 in output orientation.",
        )
        .better(None),
        abilities: &[Ability::Efficiency],
        money: None,
    },
    declare,
    variables: None,
    build,
};

choice! {
    /// Which of its best weights a unit rates the others with.
    CrossGoal {
        /// Those that are the best for the others.
        Benevolent = "Best for the others (benevolent)",
        /// Those that are the worst for the others.
        Aggressive = "Worst for the others (aggressive)",
    }
}

choice! {
    /// How the other units are judged together.
    CrossForm {
        /// Their weighted outputs over their weighted inputs.
        Ratio = "Outputs over inputs",
        /// Their weighted outputs less their weighted inputs.
        Difference = "Outputs less inputs",
    }
}

const GOAL: Key<CrossGoal> = Key::new(
    Section::Model,
    "cross_goal",
    "Choice of weights",
    "Which of its best weights a unit rates the others with.",
);
const FORM: Key<CrossForm> =
    Key::new(Section::Model, "cross_form", "Judge the others by", "How `cross_goal` judges the other units together.");

const FIELDS: &[Field] =
    &[Field::new("self_score", "Score under its own weights", FieldKind::Ratio, "The unit's radial score.")
        .better(None)
        .role(FieldRole::Component)];

/// With many columns nearly every unit has weights of its own, and this many then make 10¹² ratings.
const MAX_RATED_UNITS: usize = 1_000_000;

fn declare() -> Part {
    Part {
        offers: vec![
            RTS.or(Rts::Crs),
            ORIENTATION.or(Orientation::Input),
            GOAL.or(CrossGoal::Benevolent),
            FORM.or(CrossForm::Ratio),
        ],
        conflicts: vec![
            needs_one_side(),
            needs_convexity(),
            GOAL.conflict(
                [GOAL.is(CrossGoal::Aggressive), !RTS.is(Rts::Crs)],
                "With an intercept, a unit's weights can be bad for the others without limit, so `aggressive` needs \
                 `rts: crs`. Use that, or `cross_goal: benevolent`.",
            ),
            REFERENCE.conflict(
                [REFERENCE.is_set()],
                "In cross-efficiency the units rate each other, so there is no place for a `reference`. Put all the \
                 units in one dataset.",
            ),
            NOT_PEERS.conflict(
                [NOT_PEERS.is_set()],
                "In cross-efficiency the units rate each other, and have no peers. Use `exclude` in place of `not_peers`.",
            ),
            GROUP.conflict(
                [GROUP.is_set()],
                "A group has other raters than the whole, so the ratio of the two cross-efficiencies is no technology \
                 gap. To have each group rate only itself, name that column as the `period`.",
            ),
        ],
        fields: FIELDS,
        method: method(),
        exhibits: weight_shares::exhibits(When::ALWAYS),
    }
}

fn method() -> Vec<Sentence> {
    const DOYLE: &str = "Doyle, J., & Green, R. (1994). Efficiency and cross-efficiency in DEA: Derivations, meanings and \
         uses. Journal of the Operational Research Society, 45(5), 567–578.";
    const LIM: &str = "Lim, S., & Zhu, J. (2015). DEA cross-efficiency evaluation under variable returns to scale. Journal \
         of the Operational Research Society, 66(3), 476–487.";
    vec![
        Sentence::new(
            "Each unit was scored by its mean {orientation}-oriented cross-efficiency, its own rating included, with \
             weights chosen by the {cross_goal} goal in {cross_form} form",
            &[DOYLE],
        ),
        Sentence::new("The intercept was counted with the inputs, so that no rating was negative", &[LIM])
            .when(!RTS.is(Rts::Crs)),
    ]
}

fn build<'a>(setup: &mut Setup<'a>) -> Built<'a> {
    let settings = &setup.settings;
    let variables = &setup.variables;
    let flows = |role| Flow::each(variables.with_role(role), role == Role::Output);
    let whole = Division { title: "the unit".into(), flows: flows(Role::Input).chain(flows(Role::Output)).collect() };
    Ok(Box::new(CrossEfficiency {
        network: Network::new(
            setup.settings.get(RTS).unwrap_or_default(),
            setup.variables.roles.clone(),
            vec![whole],
            vec![false; variables.roles.len()],
        ),
        inputs: variables.count(Role::Input),
        side: setup.orientation(),
        goal: settings.get(GOAL).unwrap_or_default(),
        form: settings.get(FORM).unwrap_or_default(),
        has_weights: settings.get(DETAIL) == Some(Detail::Full),
    }))
}

struct CrossEfficiency {
    network: Network,
    /// How many of the variables, from the first, are inputs.
    inputs: usize,
    side: Orientation,
    goal: CrossGoal,
    form: CrossForm,
    has_weights: bool,
}

/// Each unit's radial score, and the weights that it rates the others with.
struct Choices {
    radial_scores: Vec<f64>,
    /// By unit: the weights of the variables, then the intercept.
    weights: Vec<f64>,
}

impl Choices {
    /// The range of `weights` that holds a unit's weights and intercept.
    fn span(&self, unit: u32) -> Range<usize> {
        let length = self.weights.len() / self.radial_scores.len();
        unit as usize * length..(unit as usize + 1) * length
    }
}

impl Measure for CrossEfficiency {
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        let run = assessment.run;
        let units = assessment.cohort.units;
        let data = &assessment.cohort.scored.data;
        run.begin_phase2_step("scoring", data.len());
        let choices = self.choose_weights(assessment)?;

        run.begin_phase2_step("rating", units.len());
        let raters = Raters::new(run, data, &choices.weights, self.inputs, self.side)?;
        let dimension = data.dimension();
        let score = |(&unit, mean): (&u32, f64)| {
            let radial = choices.radial_scores[unit as usize];
            let own = &choices.weights[choices.span(unit)];
            // A unit rates itself at its radial score. With an intercept the rating formula gives another value, so
            // that term of the mean is replaced.
            let mean = mean + (radial - raters.own_rating(data.point(unit), own)) / data.len() as f64;
            let Grade { score, efficiency, .. } = self.grade(mean.max(0.0));
            let extras = vec![Some(self.grade(radial).score).into()];
            let (weights, intercept) =
                if self.has_weights { (own[..dimension].to_vec(), Some(own[dimension])) } else { (Vec::new(), None) };
            Score { unit, score: Some(score), efficiency, weights, intercept, extras, ..Score::default() }
        };
        let rated = run.chunks(units, raters.units_per_chunk(), |_, units| {
            emit(units.iter().zip(raters.mean_ratings(data, units)).map(score).collect());
            run.advance(units.len());
            Ok(())
        });
        rated.map(drop)
    }

    fn bars_negatives(&self, _: usize, _: Rts) -> Option<&'static str> {
        Some(TAKES_A_RATIO)
    }

    /// Finds a zero that could make the denominator of a rating zero, or let a weight grow without limit.
    fn unusable_cell(&self, values: &[&[f64]], spanning: &[u32]) -> Option<UnusableCell> {
        let takes_zero_inputs = self.goal == CrossGoal::Benevolent && !self.network.has_intercepts();
        spanning.iter().find_map(|&row| {
            let is_zero = |&variable: &usize| values[variable][row as usize] == 0.0;
            let (variable, reason) = match ((0..self.inputs).find(is_zero), (self.inputs..values.len()).find(is_zero)) {
                (_, Some(output)) if self.side == Orientation::Output => (
                    output,
                    "In output orientation, a unit that weighs only this output would rate it by dividing by zero.",
                ),
                (Some(input), Some(_)) => {
                    (input, "It has an output of zero too, so a unit that weighs only those two would rate it 0/0.")
                }
                (Some(input), _) if !takes_zero_inputs => (
                    input,
                    "Its weight on this input could grow without limit, which leaves its ratings undefined. Only \
                     `cross_goal: benevolent` with `rts: crs` takes an input of zero.",
                ),
                _ => return None,
            };
            Some(UnusableCell { variable, row, reason: format!("{reason} Correct the unit, or `exclude` it.") })
        })
    }

    fn contents(&self) -> Contents {
        Contents { has_projection: false, has_weights: true, ..Contents::with_fields(FIELDS) }
    }

    fn sees_every_row(&self) -> bool {
        true
    }

    fn max_units(&self) -> Option<usize> {
        Some(MAX_RATED_UNITS)
    }

    fn effort(&self, units: usize, dimension: usize) -> Effort {
        // An LP costs about as much as 5,000 ratings. Each unit's weights are held once, and at worst twice more while
        // equal hyperplanes are grouped.
        let units = units as f64;
        let weights = 8.0 * (dimension + 2) as f64;
        Effort { passes: 2.0 + units / 5000.0, bytes: units * (3.0 * weights + 64.0), ..Effort::default() }
    }
}

impl CrossEfficiency {
    fn grade(&self, score: f64) -> Grade {
        Grade::ratio(score, if self.side == Orientation::Input { score } else { 1.0 / score })
    }

    /// The ratio whose maximum is the radial score of the unit at `point`: θ = (u·y + w) / v·x, or −φ = (w − v·x) /
    /// u·y.
    fn radial(&self, point: &[f64]) -> Ratio {
        let [numerator, denominator] = match self.side {
            Orientation::Input => [Factors::MADE, Factors::USED],
            _ => [Factors { made: 0.0, ..Factors::NET }, Factors { count: 0.0, ..Factors::MADE }],
        }
        .map(|factors| self.network.sum([0], point, factors));
        Ratio { numerator, denominator, sizes: self.network.sizes(point) }
    }

    fn choose_weights(&self, assessment: &Assessment) -> Result<Choices, Halt> {
        let run = assessment.run;
        let data = &assessment.cohort.scored.data;
        let dimension = data.dimension();
        let total = ratings::total(data);
        let choices = Mutex::new(Choices {
            radial_scores: vec![0.0; data.len()],
            weights: vec![0.0; data.len() * (dimension + 1)],
        });
        let ceiling = Some(if self.side == Orientation::Input { 1.0 } else { -1.0 });
        let first = PrimaryGoal { data, ratio_of: &|point| self.radial(point), ceiling };
        // Every LP has an optimum, because `unusable_cell` has refused the zeros that could prevent one.
        let solved =
            |(unit, best): (u32, Best)| best.map(|optimum| (unit, optimum)).map_err(|_| Halt::Unsolved(unit as usize));
        self.network.score_against_frontier(assessment, &data.all(), |stack, units| {
            first.maximise(run, stack, units, |answers| {
                let optima = answers.into_iter().map(solved).collect::<Result<Vec<_>, _>>()?;
                let chosen = Chooser { model: self, data, total: &total }.choose(run, stack, &optima)?;
                let mut choices = choices.lock().unwrap_or_else(PoisonError::into_inner);
                for ((unit, optimum), weights) in optima.iter().zip(chosen) {
                    let score = if self.side == Orientation::Input { optimum.value } else { -optimum.value };
                    choices.radial_scores[*unit as usize] = score;
                    self.keep(&mut choices, *unit, &weights);
                }
                Ok(())
            })
        })?;
        Ok(choices.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    /// Stores an LP's weights as a unit's choice. The weight of the counting column becomes the intercept. Under `crs`
    /// there is no such column, and the intercept stays zero.
    fn keep(&self, choices: &mut Choices, unit: u32, weights: &[f64]) {
        let span = choices.span(unit);
        let kept = &mut choices.weights[span];
        kept[..weights.len()].copy_from_slice(weights);
        let intercept = kept.last_mut().expect("room for the intercept");
        *intercept = *intercept * self.network.count_entry() + 0.0;
    }
}
