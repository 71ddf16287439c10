//! The slacks-based measure of a network (Tone and Tsutsui 2009), on the divisions and links that a job names. The LP is
//! in [`network::sbm`](super::network::sbm).

mod structure;

use self::structure::{DIVISIONS, LINKS};
use super::network::needs_convexity;
use super::network::sbm::{Blueprint, LinkedSbm};
use crate::dea::scoring::Emit;
use crate::dea::{Frontier, Halt, Orientation, Role, Rts};
use crate::options::choice;
use crate::parts::common::{ORIENTATION, RTS};
use crate::parts::declare::{Ability, Field, FieldKind, FieldRole, Key, Profile, Question, Section, Sentence};
use crate::parts::measure::{
    Assessment, Built, Contents, Declaration, Effort, Measure, Search, TAKES_A_RATIO, UnusableCell,
};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::wording::quoted;

pub const NETWORK_SBM: Declaration = Declaration {
    profile: Profile {
        name: "network_sbm",
        label: "Network of divisions (network SBM)",
        help: "Scores a unit made of linked divisions, and gives each division its own score, peers and targets.",
        questions: &[Question::Structure, Question::BadOutputs],
        score: Field::new("score", "Score", FieldKind::Ratio, "ρ ≤ 1, over all the divisions."),
        abilities: &[Ability::Efficiency, Ability::BadOutputsByDivision],
        money: None,
    },
    declare,
    variables: Some(structure::variables),
    build,
};

choice! {
    /// Whether a unit can change what passes between its divisions.
    LinkControl {
        /// It can, if both divisions agree on the amount.
        Free = "Links may change",
        /// Each link stays as it is.
        Fixed = "Links stay as they are",
    }
}

const LINK_CONTROL: Key<LinkControl> = Key::new(
    Section::Model,
    "link_control",
    "Control of links",
    "Whether a unit can change what passes between its divisions.",
);

const DIVISION_SCORE: Field = Field::new(
    "division_score_",
    "Score of division",
    FieldKind::Ratio,
    "The division's own ρ in one best solution. Other solutions can split the same overall score otherwise.",
)
.role(FieldRole::Component);

fn declare() -> Part {
    Part {
        offers: vec![
            RTS.or(Rts::Vrs),
            ORIENTATION.or(Orientation::None),
            DIVISIONS.required("a list of the parts of a unit, each with a `name`, `inputs` and `outputs`"),
            LINKS.optional(),
            LINK_CONTROL.or(LinkControl::Free),
        ],
        conflicts: vec![needs_convexity()],
        fields: &[DIVISION_SCORE],
        method: method(),
        ..Part::default()
    }
}

fn method() -> Vec<Sentence> {
    const TONE: &str = "Tone, K., & Tsutsui, M. (2009). Network DEA: A slacks-based measure approach. European Journal of \
         Operational Research, 197(1), 243–252.";
    vec![
        Sentence::new("Efficiency was measured with the non-oriented network slacks-based measure", &[TONE])
            .when(ORIENTATION.is(Orientation::None)),
        Sentence::new("Efficiency was measured with the {orientation}-oriented network slacks-based measure", &[TONE])
            .when(!ORIENTATION.is(Orientation::None)),
        Sentence::new("The divisions were {divisions}", &[]),
        Sentence::new("They were joined by the {link_control} links {links}", &[]).when(LINKS.is_set()),
    ]
}

fn build<'a>(setup: &mut Setup<'a>) -> Built<'a> {
    let Setup { settings, variables, .. } = &*setup;
    let given = settings.get(DIVISIONS).unwrap_or_default().0;
    let mut blueprint = Blueprint::new(variables.roles.clone());
    let mut unassigned = [Role::Input, Role::Output, Role::Undesirable].map(|role| variables.with_role(role));
    for division in &given {
        let lists = unassigned.iter_mut().zip([&division.inputs, &division.outputs, &division.undesirable]);
        let own = lists.flat_map(|(unassigned, list)| unassigned.take(list.0.len()));
        blueprint.add_division(format!("division {}", quoted(&division.name)), division.weight.unwrap_or(1.0), own);
    }
    let is_fixed = settings.get(LINK_CONTROL) == Some(LinkControl::Fixed);
    let index_of = |name: &str| given.iter().position(|division| division.name == name).expect("links were checked");
    for (link, variable) in settings.get(LINKS).unwrap_or_default().0.iter().zip(variables.with_role(Role::Exact)) {
        blueprint.add_link(variable, index_of(&link.from), Some(index_of(&link.to)), is_fixed);
    }
    Ok(Box::new(NetworkSbm {
        sbm: blueprint.finish(settings.get(RTS).unwrap_or_default(), setup.orientation()),
        names: given.into_iter().map(|division| division.name).collect(),
    }))
}

struct NetworkSbm {
    sbm: LinkedSbm,
    /// By division.
    names: Vec<String>,
}

impl Measure for NetworkSbm {
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        let cohort = assessment.cohort;
        let data = [&cohort.envelope.sample.data, &cohort.scored.data];
        self.sbm.network.score_against_frontier(assessment, cohort.units, |stack, units| {
            self.sbm.score(assessment, stack, data, units, &|scores| {
                assessment.run.advance(scores.len());
                emit(scores);
            })
        })
    }

    fn bars_negatives(&self, variable: usize, _: Rts) -> Option<&'static str> {
        self.sbm.has_term(variable).then_some(TAKES_A_RATIO)
    }

    fn unusable_cell(&self, values: &[&[f64]], spanning: &[u32]) -> Option<UnusableCell> {
        self.sbm.network.free_output(values, spanning)
    }

    fn contents(&self) -> Contents {
        Contents {
            fields: self.names.iter().map(|name| format!("{}{name}", DIVISION_SCORE.name)).collect(),
            peer_parts: Some(("division", self.names.clone())),
            ..Contents::default()
        }
    }

    fn find_frontier(&self, search: &Search, candidates: &[u32]) -> Result<Frontier, Halt> {
        self.sbm.network.find_frontier(search, candidates)
    }

    fn effort(&self, _: usize, _: usize) -> Effort {
        // Each division has a frontier to find, and its own points in an LP that takes a few rounds.
        let divisions = self.names.len() as f64;
        Effort { passes: 5.0 * divisions, technologies: 2.0 * divisions, ..Effort::default() }
    }
}
