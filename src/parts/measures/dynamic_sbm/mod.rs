//! The dynamic slacks-based measure (Tone and Tsutsui 2010): one LP for a unit's whole path through the periods.
//!
//! Each period t has its own peers λᵗ, and a carry-over z ties them to the next period's:
//!
//! ```text
//! min ρ = mean over t and inputs of Xᵗλᵗ / xₒᵗ   /   mean over t and outputs of Yᵗλᵗ / yₒᵗ
//!
//! subject to   Xᵗλᵗ ≤ xₒᵗ,   Yᵗλᵗ ≥ yₒᵗ,   Zᵗλᵗ = Zᵗλᵗ⁺¹ for t < T
//! ```
//!
//! A bad carry-over is also among the inputs, a good one among the outputs, and a fixed one has Zᵗλᵗ = zₒᵗ. That is the
//! [measure of linked divisions](super::network::sbm), with a division of equal weight for each period.
//!
//! The link has period t's data on both sides, so λᵗ weighs both zᵗ and zᵗ⁻¹. A period's ordinary frame is therefore not
//! enough: a dominated unit may be the only way to meet a link. The frame of (xᵗ, yᵗ, zᵗ, zᵗ⁻¹) with every linked z as an
//! exact column is enough, as [`Network::frontiers`](super::network::Network::frontiers) proves.

mod carry_overs;
mod exhibits;
mod paths;

use self::carry_overs::{CARRY_OVERS, CarryOverKind};
use self::paths::{Panel, Paths};
use super::network::sbm::{Blueprint, LinkedSbm};
use super::network::{needs_convexity, united};
use crate::dea::scoring::Emit;
use crate::dea::{Frontier, Halt, Orientation, Role, Rts};
use crate::parts::common::{ID, ORIENTATION, PERIOD, RTS, UNDESIRABLE};
use crate::parts::comparisons::panel;
use crate::parts::comparisons::pooling::{POOL, Pool};
use crate::parts::declare::{Ability, Conflict, Field, FieldKind, Profile, Question, Sentence, When};
use crate::parts::measure::{Assessment, Built, Contents, Declaration, Effort, Measure, Search, TAKES_A_RATIO};
use crate::parts::observations::Observations;
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::source::Need;
use crate::problem::{Code, Problem, Warning};

pub const DYNAMIC_SBM: Declaration = Declaration {
    profile: Profile {
        name: "dynamic_sbm",
        label: "Periods linked by carry-overs (dynamic SBM)",
        help: "Scores a unit's whole path, where stocks such as capital or debt pass from each period to the next.",
        questions: &[Question::Structure, Question::BadOutputs],
        score: Field::new("score", "Score", FieldKind::Ratio, "ρ ≤ 1, over all of the unit's periods."),
        abilities: &[Ability::Efficiency, Ability::Path],
        money: None,
    },
    declare,
    variables: Some(carry_overs::variables),
    build,
};

const PERIOD_SCORE: Field = Field::new(
    "period_score",
    "Period score",
    FieldKind::Ratio,
    "The period's own ρ in one best solution. Other solutions can split the same overall score otherwise.",
);

/// The most periods times variables. The LP is dense, and has up to five rows for each. A path has at least three
/// variables, so this also keeps a period's number within the byte that is a peer's part.
const MAX_PATH_VALUES: usize = 600;

fn declare() -> Part {
    Part {
        offers: vec![
            RTS.or(Rts::Vrs),
            ORIENTATION.or(Orientation::None),
            UNDESIRABLE.optional(),
            PERIOD.required("the column that says when each row was observed"),
            CARRY_OVERS
                .required("a list of what passes from each period to the next, each with a `column` and a `kind`"),
        ],
        conflicts: conflicts(),
        fields: &[PERIOD_SCORE],
        method: method(),
        exhibits: exhibits::declare(),
    }
}

/// Each of these options takes a row for a unit of its own.
fn conflicts() -> Vec<Conflict> {
    const OWN_FRONTIERS: &str = "The dynamic model gives each period its own frontier, and links them by the carry-overs. \
        Leave `pool` and `window` out.";
    const ONE_SCORE: &str = "The dynamic model gives a unit one score for all its rows, and `tests` and `covariates` would \
        count it once for each. Leave them out.";
    const SOME_ROWS: &str = "The dynamic model holds a unit against whole paths, and `group` and `category` choose peers row \
        by row. Run each set of units alone, with `exclude`.";
    let reasons = [
        ("window", OWN_FRONTIERS),
        ("tests", ONE_SCORE),
        ("covariates", ONE_SCORE),
        ("group", SOME_ROWS),
        ("category", SOME_ROWS),
        (
            "reference",
            "The dynamic model needs its peers' paths through the same periods, and a `reference` has no periods. Put \
             all units in one dataset, and name those that are only scored in `not_peers`.",
        ),
        (
            "influence",
            "`influence` leaves out one row at a time, which would break a path of the dynamic model. To see what one \
             unit does to the others, rerun with it in `not_peers`.",
        ),
    ];
    let refuse =
        |(option, reason)| Conflict { option, when: When::Set(option), reason, code: Code::UnsoundCombination };
    let pooled = POOL.conflict([POOL.is_any_of([Pool::Global, Pool::Sequential, Pool::Biennial])], OWN_FRONTIERS);
    [needs_convexity(), pooled].into_iter().chain(reasons.map(refuse)).collect()
}

fn method() -> Vec<Sentence> {
    const TONE: &str =
        "Tone, K., & Tsutsui, M. (2010a). Dynamic DEA: A slacks-based measure approach. Omega, 38(3–4), 145–156.";
    vec![
        Sentence::new("Efficiency was measured with the non-oriented dynamic slacks-based measure", &[TONE])
            .when(ORIENTATION.is(Orientation::None)),
        Sentence::new("Efficiency was measured with the {orientation}-oriented dynamic slacks-based measure", &[TONE])
            .when(!ORIENTATION.is(Orientation::None)),
        Sentence::new(
            "All periods had the same weight, and each was linked to the next by the carry-overs {carry_overs}",
            &[],
        ),
        Sentence::new("An excess of an undesirable output was treated as a slack", &[]).when(UNDESIRABLE.is_set()),
    ]
}

fn build<'a>(setup: &mut Setup<'a>) -> Built<'a> {
    let Some(id) = setup.source.id else {
        let detail = "The dynamic_sbm model follows units across periods by name. Give the column of names as `id`.";
        return Err(Problem::field(Code::MissingField, ID.name(), detail));
    };
    setup.source.needs.push((id, Need::Name));
    let given = setup.settings.get(CARRY_OVERS).unwrap_or_default().0;
    let carry_overs = given.iter().map(|it| {
        let variable = setup.variables.names.iter().position(|name| *name == it.column.0);
        (variable.expect("a carry-over is a variable"), it.kind == CarryOverKind::Fixed)
    });
    Ok(Box::new(DynamicSbm {
        roles: setup.variables.roles.clone(),
        carry_overs: carry_overs.collect(),
        rts: setup.settings.get(RTS).unwrap_or_default(),
        orientation: setup.orientation(),
        panel: Panel::default(),
    }))
}

struct DynamicSbm {
    /// By variable of one row.
    roles: Vec<Role>,
    /// Each one's variable, and whether it is fixed.
    carry_overs: Vec<(usize, bool)>,
    rts: Rts,
    orientation: Orientation,
    /// Empty until the measure is prepared.
    panel: Panel,
}

impl DynamicSbm {
    /// The LP, on the variables of [`Paths::data`].
    fn linked(&self) -> LinkedSbm {
        let (periods, width) = (self.panel.periods, self.roles.len());
        let mut blueprint = Blueprint::new(self.roles.repeat(periods));
        for period in 0..periods {
            let own = (0..width).filter(|&variable| self.roles[variable] != Role::Exact);
            blueprint.add_division(
                format!("period {}", period + 1),
                1.0,
                own.map(|variable| period * width + variable),
            );
        }
        for period in 0..periods {
            let next = Some(period + 1).filter(|&next| next < periods);
            for &(variable, is_fixed) in &self.carry_overs {
                blueprint.add_link(period * width + variable, period, next, is_fixed);
            }
        }
        blueprint.finish(self.rts, self.orientation)
    }

    fn has_term(&self, variable: usize) -> bool {
        self.roles[variable] != Role::Exact && self.orientation.moves(self.roles[variable])
    }
}

impl Measure for DynamicSbm {
    fn prepare(&mut self, observations: &Observations) -> Result<Vec<Warning>, Problem> {
        let (periods, width) = (observations.periods.len(), self.roles.len());
        if periods * width > MAX_PATH_VALUES {
            let detail = format!(
                "The dynamic model takes at most {MAX_PATH_VALUES} values for a unit, and this job has {width} columns in each of \
                 {periods} periods. Use fewer columns, or fewer or longer periods."
            );
            return Err(Problem::field(Code::UnusableData, PERIOD.name(), detail));
        }
        self.panel = Panel::new(observations)?;
        Ok(panel::doubts(observations, &panel::match_units(observations)?).collect())
    }

    /// A sample holds whole paths, and all its rows are candidates, since no job pools this measure's frames.
    fn find_frontier(&self, search: &Search, _: &[u32]) -> Result<Frontier, Halt> {
        let paths = Paths::of(&self.panel, search.sample);
        let frontiers = self.linked().network.frontiers(search, &paths.data, &paths.data.all());
        let frontiers = frontiers.map_err(|halt| paths.blame(halt))?;
        Ok(united(search.run, frontiers, |period, path| paths.unit(path, period)))
    }

    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        let Assessment { run, cohort, .. } = *assessment;
        let spanning = Paths::of(&self.panel, &cohort.envelope.sample);
        let outsiders = (!cohort.is_own()).then(|| Paths::of(&self.panel, cohort.scored));
        let scored = outsiders.as_ref().unwrap_or(&spanning);
        let members = spanning.by_period(&cohort.envelope.frontier);
        let sbm = self.linked();
        let done = sbm.network.score_against(run, &spanning.data, members, &scored.data.all(), |stack, paths| {
            sbm.score(assessment, stack, [&spanning.data, &scored.data], paths, &|scores| {
                let rows: Vec<_> = scores.iter().flat_map(|score| scored.split(score, &spanning)).collect();
                run.advance(rows.len());
                emit(rows);
            })
        });
        done.map_err(|halt| scored.blame(halt))
    }

    fn bars_negatives(&self, variable: usize, _: Rts) -> Option<&'static str> {
        self.has_term(variable).then_some(TAKES_A_RATIO)
    }

    fn bars_zeros(&self, variable: usize) -> Option<&'static str> {
        let reason = "The dynamic model divides the slack in this column by the unit's own value. Correct the value, or \
            `exclude` the unit.";
        self.has_term(variable).then_some(reason)
    }

    fn contents(&self) -> Contents {
        Contents::with_fields(&[PERIOD_SCORE])
    }

    fn effort(&self, rows: usize, _: usize) -> Effort {
        // At worst every row is on its period's frame, and so a dense point of the stack and of its reference set.
        let lp_rows = self.linked().network.rows() as f64;
        Effort {
            // One LP serves a row of each period. Its pivots grow with its rows, and so does the work of each.
            passes: lp_rows * lp_rows / (self.panel.periods * self.roles.len()).max(1) as f64,
            bytes: 36.0 * lp_rows * rows as f64,
            technologies: 2.0,
            technologies_per_thread: 2.0,
        }
    }
}
