//! The slacks-based measure of a network (Tone and Tsutsui 2009).
//!
//! Each division k has a weight Wₖ, and its own peers λᵏ and slacks. A link z from division k to division h ties their
//! peers together:
//!
//! ```text
//! min ρ = Σₖ Wₖ·(1 − mean of sᵏ⁻ / xₒᵏ) / Σₖ Wₖ·(1 + mean of sᵏ⁺ / yₒᵏ)
//!
//! subject to   Xᵏλᵏ + sᵏ⁻ = xₒᵏ,   Yᵏλᵏ − sᵏ⁺ = yₒᵏ,   s ≥ 0
//!              Zλᵏ = Zλʰ         for a free link
//!              Zλᵏ = Zλʰ = zₒ    for a fixed link
//! ```
//!
//! The returns to scale limit each division's Σλᵏ. As in the plain measure, an orientation keeps only the numerator or
//! only the denominator, and a value of zero has no term.

mod structure;

use self::structure::{DIVISIONS, LINKS};
use super::network::{Division, Factors, Flow, Network, Stack, needs_convexity};
use crate::dea::scoring::{Emit, Grade, Standing};
use crate::dea::{Class, Data, Extra, Frontier, Halt, Orientation, Role, Rts, Score, Status, UnitLp};
use crate::lp::{Lp, Outcome, Solution, tolerance};
use crate::options::choice;
use crate::parts::common::{ORIENTATION, RTS};
use crate::parts::declare::FieldRole;
use crate::parts::declare::{Ability, Field, FieldKind, Key, Section, Sentence};
use crate::parts::declare::{Profile, Question};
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
        questions: &[Question::Structure],
        score: Field::new("score", "Score", FieldKind::Ratio, "ρ ≤ 1, over all the divisions."),
        abilities: &[Ability::Efficiency],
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
    let settings = &setup.settings;
    let variables = &setup.variables;
    let given = settings.get(DIVISIONS).unwrap_or_default().0;
    let links = settings.get(LINKS).unwrap_or_default().0;
    let total_weight: f64 = given.iter().map(|division| division.weight.unwrap_or(1.0)).sum();
    let mut inputs = variables.with_role(Role::Input);
    let mut outputs = variables.with_role(Role::Output);
    let mut divisions = Vec::new();
    let mut terms = Vec::new();
    for (index, division) in given.iter().enumerate() {
        let mut flows = Vec::new();
        for (role, unassigned, list) in
            [(Role::Input, &mut inputs, &division.inputs), (Role::Output, &mut outputs, &division.outputs)]
        {
            let own: Vec<usize> = unassigned.take(list.0.len()).collect();
            if setup.orientation().moves(role) {
                let share = 1.0 / own.len() as f64;
                terms.extend(own.iter().map(|&column| Term {
                    column,
                    division: index,
                    is_input: role == Role::Input,
                    share,
                }));
            }
            flows.extend(Flow::each(own, role == Role::Output));
        }
        divisions.push(Division { title: format!("division {}", quoted(&division.name)), flows });
    }

    // A free link is one exact column, in which what is made and what is used must cancel. A fixed link has an exact
    // column for each end.
    let is_fixed = settings.get(LINK_CONTROL) == Some(LinkControl::Fixed);
    let mut is_exact: Vec<bool> = variables.roles.iter().map(|&role| role == Role::Exact).collect();
    let index_of = |name: &str| given.iter().position(|division| division.name == name).expect("links were checked");
    let mut makers = Vec::new();
    for (link, variable) in links.iter().zip(variables.with_role(Role::Exact)) {
        let used_in = if is_fixed { is_exact.len() } else { variable };
        is_exact.extend(is_fixed.then_some(true));
        divisions[index_of(&link.from)].flows.push(Flow { variable, column: variable, is_made: true });
        divisions[index_of(&link.to)].flows.push(Flow { variable, column: used_in, is_made: false });
        makers.push(index_of(&link.from));
    }
    Ok(Box::new(NetworkSbm {
        network: Network::new(setup, divisions, is_exact),
        weights: given.iter().map(|division| division.weight.unwrap_or(1.0) / total_weight).collect(),
        names: given.into_iter().map(|division| division.name).collect(),
        terms,
        first_link: variables.roles.len() - makers.len(),
        makers,
    }))
}

struct NetworkSbm {
    network: Network,
    /// By division.
    names: Vec<String>,
    /// By division: Wₖ. They sum to one.
    weights: Vec<f64>,
    terms: Vec<Term>,
    /// The index of the first link among the variables. Those before it are inputs and outputs, and have the same index
    /// as columns of the stack.
    first_link: usize,
    /// By link: the division that makes it.
    makers: Vec<usize>,
}

/// A column whose slack counts.
struct Term {
    column: usize,
    division: usize,
    is_input: bool,
    /// One over the number of such columns on its side of its division.
    share: f64,
}

impl Measure for NetworkSbm {
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        let run = assessment.run;
        let cohort = assessment.cohort;
        self.network.score_against_frontier(assessment, cohort.units, |stack, units| {
            let scoring = Scoring { model: self, assessment, stack, data: &cohort.scored.data };
            let strays = run.solve_each(&scoring, &stack.reference, scoring.data, units, |answers| {
                let is_stray = |score: &Score| score.status == Status::Infeasible && cohort.is_own();
                let (strays, scores): (Vec<Score>, _) = answers.into_iter().map(|(_, score)| score).partition(is_stray);
                run.advance(scores.len());
                emit(scores);
                strays.into_iter().map(|score| score.unit).collect::<Vec<u32>>()
            })?;
            Ok(strays.concat())
        })
    }

    fn bars_negatives(&self, variable: usize, _: Rts) -> Option<&'static str> {
        self.terms.iter().any(|term| term.column == variable).then_some(TAKES_A_RATIO)
    }

    fn unusable_cell(&self, values: &[&[f64]], spanning: &[u32]) -> Option<UnusableCell> {
        self.network.free_output(values, spanning)
    }

    fn contents(&self) -> Contents {
        Contents {
            fields: self.names.iter().map(|name| format!("{}{name}", DIVISION_SCORE.name)).collect(),
            peer_parts: Some(("division", self.names.clone())),
            ..Contents::default()
        }
    }

    fn find_frontier(&self, search: &Search, candidates: &[u32]) -> Result<Frontier, Halt> {
        self.network.find_frontier(search, candidates)
    }

    fn effort(&self, _: usize, _: usize) -> Effort {
        // Each division has a frontier to find, and its own points in an LP that takes a few rounds.
        let divisions = self.names.len() as f64;
        Effort { passes: 5.0 * divisions, technologies: 2.0 * divisions, ..Effort::default() }
    }
}

/// The LP at the head of this file, against one stack.
struct Scoring<'a> {
    model: &'a NetworkSbm,
    assessment: &'a Assessment<'a>,
    stack: &'a Stack<'a>,
    /// The units that are scored.
    data: &'a Data,
}

impl UnitLp for Scoring<'_> {
    type Answer = Score;

    fn pose(&self, unit: u32, lp: &mut Lp) -> Option<Score> {
        let NetworkSbm { network, weights, first_link, .. } = self.model;
        let point = self.data.point(unit);
        lp.reset_for(&network.sizes(point));
        lp.rhs = network.sum(0..weights.len(), point, Factors::NET);
        for (term, per_slack) in self.terms_of(point) {
            let side = if term.is_input { &mut lp.gain } else { &mut lp.denominator };
            side[term.column] = weights[term.division] * per_slack;
        }
        // With no input term, minimising the ratio is maximising its denominator, which takes one LP.
        if lp.gain.iter().all(|&gain| gain == 0.0) {
            std::mem::swap(&mut lp.gain, &mut lp.denominator);
        }
        if self.assessment.is_full {
            lp.tie_break[..*first_link].fill(1.0);
        }
        self.terms_of(point).next().is_none().then(|| self.unscored(unit, Status::Unbounded))
    }

    fn read(&self, unit: u32, _: &Lp, solution: &Solution) -> Score {
        match solution.outcome {
            Outcome::Optimal => {}
            Outcome::Infeasible => return self.unscored(unit, Status::Infeasible),
            _ => return self.unscored(unit, Status::Unbounded),
        }
        let point = self.data.point(unit);
        let weights = &self.model.weights;
        // By division: the numerator and the denominator of its own ρ.
        let mut sides = vec![(1.0, 1.0); weights.len()];
        for (term, per_slack) in self.terms_of(point) {
            let (numerator, denominator) = &mut sides[term.division];
            let share = per_slack * solution.slacks[term.column];
            if term.is_input { *numerator -= share } else { *denominator += share }
        }
        let grade = |&(numerator, denominator): &(f64, f64)| {
            Grade::ratio(numerator.max(0.0) / denominator, numerator.max(0.0) / denominator)
        };
        let weighted = sides.iter().zip(weights);
        let overall =
            grade(&weighted.fold((0.0, 0.0), |sum, (side, weight)| (sum.0 + weight * side.0, sum.1 + weight * side.1)));
        let extras = sides.iter().map(|sides| Extra::Number(grade(sides).score)).collect();
        let score =
            Score { unit, score: Some(overall.score), efficiency: overall.efficiency, extras, ..Score::default() };
        if self.assessment.is_full { self.with_projection(score, overall.standing, solution) } else { score }
    }
}

impl Scoring<'_> {
    /// The terms that a unit has, each with what one unit of slack adds to its division's mean.
    fn terms_of<'a>(&'a self, point: &'a [f64]) -> impl Iterator<Item = (&'a Term, f64)> {
        let terms = self.model.terms.iter().filter(|term| point[term.column] != 0.0);
        terms.map(|term| (term, term.share / point[term.column].abs()))
    }

    fn unscored(&self, unit: u32, status: Status) -> Score {
        Score { unit, status, extras: vec![Extra::Null; self.model.names.len()], ..Score::default() }
    }

    /// Adds the class, peers, slacks and targets. A link has no slack, and its target is what the peers of the division
    /// that makes it make.
    fn with_projection(&self, score: Score, standing: Standing, solution: &Solution) -> Score {
        let NetworkSbm { first_link, makers, .. } = self.model;
        let point = self.data.point(score.unit);
        let mut peers: Vec<((usize, u32), f64)> =
            solution.peers.iter().map(|&(id, weight)| (self.stack.source_of(id), weight)).collect();
        peers.sort_unstable_by_key(|&(source, _)| source);

        let spanning = &self.assessment.cohort.envelope.sample.data;
        let mut slacks = solution.slacks[..*first_link].to_vec();
        let mut reached = solution.reached[..*first_link].to_vec();
        // A unit that is its own peer in every division has no slack. Any other weight is rounding error, which would pass
        // for a slack in a column where the unit has a zero.
        let mut real = peers.clone();
        real.retain(|&(_, weight)| weight > tolerance::OWN_WEIGHT);
        let is_itself = |&((_, peer), weight): &((usize, u32), f64)| spanning.is_whole_copy(point, peer, weight);
        let has_each_division = real.iter().map(|((division, _), _)| *division).eq(0..self.model.names.len());
        if standing == Standing::OnFrontier && has_each_division && real.iter().all(is_itself) {
            peers = real.into_iter().map(|(source, _)| (source, 1.0)).collect();
            slacks.fill(0.0);
            reached.copy_from_slice(&point[..*first_link]);
        }
        slacks.resize(point.len(), 0.0);
        reached.extend((*first_link..).zip(makers).map(|(link, &maker)| {
            let making = peers.iter().filter(|((division, _), _)| *division == maker);
            making.map(|&((_, peer), weight)| weight * spanning.point(peer)[link]).sum::<f64>()
        }));
        // A target within rounding of the unit's own value is reported as exactly that value.
        for (reached, &own) in reached.iter_mut().zip(point) {
            *reached = if (*reached - own).abs() <= tolerance::ZERO * own.abs() { own } else { *reached };
        }
        let class = match standing {
            Standing::Inside => Class::Inefficient,
            _ if slacks.iter().any(|&slack| slack > 0.0) => Class::WeaklyEfficient,
            _ => Class::Efficient,
        };
        let (peer_parts, peers) =
            peers.into_iter().map(|((division, peer), weight)| (division as u8, (peer, weight))).unzip();
        Score { class: Some(class), peers, peer_parts, slacks, targets: self.data.measured(&reached), ..score }
    }
}
