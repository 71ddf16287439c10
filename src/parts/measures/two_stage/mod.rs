//! Two stages in a row: inputs x make intermediates z, which make outputs y.
//!
//! A unit picks one set of weights v, w, u ≥ 0 for both stages, and intercepts a and c, which are zero under `crs`. Its
//! stages score e₁ = (w·z + a) / v·x and e₂ = (u·y + c) / w·z. It maximises their product (Kao and Hwang 2008), or
//! their mean, weighted by what each stage uses (Chen, Cook, Li and Zhu 2009):
//!
//! ```text
//! multiplicative   max u·yₒ                  subject to   v·xₒ = 1
//! additive         max w·zₒ + a + u·yₒ + c   subject to   v·xₒ + w·zₒ = 1
//!
//! and in both, for every unit j:   w·zⱼ + a ≤ v·xⱼ,   u·yⱼ + c ≤ w·zⱼ
//! ```
//!
//! The optimal weights need not be unique, so [`ranges`] finds the least and the greatest score of each stage.

mod ranges;

use self::ranges::{Range, Stage};
use super::multipliers::{Optimum, PrimaryGoal, Ratio};
use super::network::columns::beside;
use super::network::{Division, Factors, Flow, Network, Stack, needs_convexity};
use crate::dea::scoring::{Emit, Grade};
use crate::dea::{Data, Extra, Frontier, Halt, Role, Rts, Run, Score};
use crate::lp::tolerance;
use crate::options::choice;
use crate::parts::common::{INPUTS, OUTPUTS, RTS};
use crate::parts::declare::FieldRole;
use crate::parts::declare::{Ability, Field, FieldKind, Key, Section, Sentence, Settings};
use crate::parts::declare::{Profile, Question};
use crate::parts::measure::{
    Assessment, Built, Contents, Declaration, Effort, Measure, Search, TAKES_A_RATIO, UnusableCell,
};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::variables::{Variables, resolve};
use crate::problem::{Code, Problem};
use crate::table::{ColumnList, Table};

pub const TWO_STAGE: Declaration = Declaration {
    profile: Profile {
        name: "two_stage",
        label: "Two stages in a row",
        help: "Inputs make intermediates, which make outputs. Scores the whole, and says how that splits between the stages.",
        questions: &[Question::Structure],
        score: Field::new(
            "score",
            "Score",
            FieldKind::Ratio,
            "The product of the stages' scores, or their weighted mean.",
        ),
        abilities: &[Ability::Efficiency],
        money: None,
    },
    declare,
    variables: Some(variables),
    build,
};

choice! {
    /// How the scores of two stages make one.
    Aggregation {
        /// Their product (Kao and Hwang).
        Multiplicative = "Product of the stages (Kao and Hwang)",
        /// Their mean, weighted by what each stage uses (Chen, Cook, Li and Zhu).
        Additive = "Weighted mean of the stages (Chen and others)",
    }
}

const INTERMEDIATES: Key<ColumnList> = Key::new(
    Section::Columns,
    "intermediates",
    "Intermediates",
    "Columns that the first stage makes and the second uses.",
);
const AGGREGATION: Key<Aggregation> =
    Key::new(Section::Model, "aggregation", "Overall score", "How the scores of the two stages make one.");

const FIELDS: &[Field] = &[
    stage_end("stage1_min", "Least score of stage 1", "The first stage's least score at the overall score."),
    stage_end("stage1_max", "Greatest score of stage 1", "Its greatest score at the overall score."),
    stage_end("stage2_min", "Least score of stage 2", "The second stage's least score at the overall score."),
    stage_end("stage2_max", "Greatest score of stage 2", "Its greatest score at the overall score."),
];

const fn stage_end(name: &'static str, label: &'static str, help: &'static str) -> Field {
    Field::new(name, label, FieldKind::Ratio, help).role(FieldRole::Component)
}

fn declare() -> Part {
    Part {
        offers: vec![
            RTS.or(Rts::Crs),
            INTERMEDIATES.required("the columns that the first stage makes and the second uses"),
            AGGREGATION.or(Aggregation::Multiplicative),
        ],
        conflicts: vec![
            needs_convexity(),
            RTS.conflict(
                [!RTS.is(Rts::Crs), AGGREGATION.is(Aggregation::Multiplicative)],
                "The product of two stages' scores is an LP only under `rts: crs`. Use that, or `aggregation: additive`.",
            ),
        ],
        fields: FIELDS,
        method: method(),
        ..Part::default()
    }
}

fn method() -> Vec<Sentence> {
    const KAO: &str = "Kao, C., & Hwang, S.-N. (2008). Efficiency decomposition in two-stage data envelopment analysis: An \
         application to non-life insurance companies in Taiwan. European Journal of Operational Research, 185(1), 418–429.";
    const CHEN: &str = "Chen, Y., Cook, W. D., Li, N., & Zhu, J. (2009). Additive efficiency decomposition in two-stage DEA. \
         European Journal of Operational Research, 196(3), 1170–1176.";
    vec![
        Sentence::new("Each unit was taken as two stages in a row, joined by {intermediates}", &[]),
        Sentence::new("Efficiency was the product of the stages' scores under one set of weights", &[KAO])
            .when(AGGREGATION.is(Aggregation::Multiplicative)),
        Sentence::new("Efficiency was the mean of the stages' scores, weighted by what each stage used", &[CHEN])
            .when(AGGREGATION.is(Aggregation::Additive)),
        Sentence::new("Each stage's score is given as its range over all the optimal weights", &[]),
    ]
}

/// The inputs, then the outputs, then the intermediates.
fn variables(settings: &mut Settings, table: &Table) -> Result<Variables, Problem> {
    let intermediates = resolve(settings, table, INTERMEDIATES)?;
    if intermediates.is_empty() {
        return Err(Problem::field(
            Code::MissingField,
            INTERMEDIATES.name(),
            "Name at least one column in `intermediates`.",
        ));
    }
    let [inputs, outputs, _] = beside(settings, table, INTERMEDIATES.name(), &intermediates, false)?;
    let mut variables = Variables::default();
    variables.add(table, INPUTS.name(), &inputs, Role::Input)?;
    variables.add(table, OUTPUTS.name(), &outputs, Role::Output)?;
    variables.add(table, INTERMEDIATES.name(), &intermediates, Role::Exact)?;
    Ok(variables)
}

fn build<'a>(setup: &mut Setup<'a>) -> Built<'a> {
    let flows = |role, is_made| Flow::each(setup.variables.with_role(role), is_made);
    let stage = |title: &str, used, made| Division {
        title: title.into(),
        flows: flows(used, false).chain(flows(made, true)).collect(),
    };
    let stages =
        vec![stage("the first stage", Role::Input, Role::Exact), stage("the second stage", Role::Exact, Role::Output)];
    let roles = &setup.variables.roles;
    // No column of the stack is exact, since w ≥ 0. In the envelopment form the first stage may therefore make more of
    // an intermediate than the second stage uses.
    let network =
        Network::new(setup.settings.get(RTS).unwrap_or_default(), roles.clone(), stages, vec![false; roles.len()]);
    Ok(Box::new(TwoStage { network, aggregation: setup.settings.get(AGGREGATION).unwrap_or_default() }))
}

struct TwoStage {
    network: Network,
    aggregation: Aggregation,
}

impl Measure for TwoStage {
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        let run = assessment.run;
        let cohort = assessment.cohort;
        let data = &cohort.scored.data;
        let ceiling = cohort.is_own().then_some(1.0);
        let first = PrimaryGoal { data, ratio_of: &|point| self.overall(point), ceiling };
        self.network.score_against_frontier(assessment, cohort.units, |stack, units| {
            first.maximise(run, stack, units, |answers| {
                let mut optima = Vec::new();
                for (unit, best) in answers {
                    match best {
                        Ok(optimum) => optima.push((unit, optimum)),
                        Err(status) => {
                            emit(vec![Score {
                                unit,
                                status,
                                extras: vec![Extra::Null; FIELDS.len()],
                                ..Score::default()
                            }]);
                        }
                    }
                }
                let ranges = self.stage_ranges(run, stack, data, &optima)?;
                let score =
                    |((unit, optimum), ranges): (&(u32, Optimum), _)| score_of(*unit, optimum.value, ranges, ceiling);
                emit(optima.iter().zip(ranges).map(score).collect());
                Ok(())
            })
        })
    }

    fn bars_negatives(&self, _: usize, _: Rts) -> Option<&'static str> {
        Some(TAKES_A_RATIO)
    }

    fn unusable_cell(&self, values: &[&[f64]], spanning: &[u32]) -> Option<UnusableCell> {
        self.network.free_output(values, spanning)
    }

    fn contents(&self) -> Contents {
        Contents { has_projection: false, ..Contents::with_fields(FIELDS) }
    }

    fn find_frontier(&self, search: &Search, candidates: &[u32]) -> Result<Frontier, Halt> {
        self.network.find_frontier(search, candidates)
    }

    fn effort(&self, _: usize, _: usize) -> Effort {
        // A second frontier, and up to four more LPs for some of the units.
        Effort { passes: 4.0, technologies: 1.0, ..Effort::default() }
    }
}

impl TwoStage {
    /// The weighted sum of what the stages in `making` make, with their intercepts, over that of what the stages in
    /// `using` use. Stages are numbered from 0.
    fn ratio(&self, making: &[usize], using: &[usize], point: &[f64]) -> Ratio {
        Ratio {
            numerator: self.network.sum(making.iter().copied(), point, Factors::MADE),
            denominator: self.network.sum(using.iter().copied(), point, Factors::USED),
            sizes: self.network.sizes(point),
        }
    }

    /// The ratio whose maximum is the overall score. In the product e₁·e₂, w·z cancels.
    fn overall(&self, point: &[f64]) -> Ratio {
        match self.aggregation {
            Aggregation::Multiplicative => self.ratio(&[1], &[0], point),
            Aggregation::Additive => self.ratio(&[0, 1], &[0, 1], point),
        }
    }

    /// By unit, then by stage.
    fn stage_ranges(
        &self,
        run: &Run,
        stack: &Stack,
        data: &Data,
        optima: &[(u32, Optimum)],
    ) -> Result<Vec<[Range; 2]>, Halt> {
        let stages = optima.iter().flat_map(|(unit, optimum)| {
            let point = data.point(*unit);
            [0, 1].map(|stage| Stage {
                unit: *unit,
                ratio: self.ratio(&[stage], &[stage], point),
                overall: self.overall(point),
                optimum,
            })
        });
        let ranges = ranges::find(run, stack, &stages.collect::<Vec<_>>(), self.network.has_intercepts())?;
        Ok(ranges.as_chunks().0.to_vec())
    }
}

fn score_of(unit: u32, overall: f64, stages: [Range; 2], ceiling: Option<f64>) -> Score {
    let tidy = |score: f64| Grade::ratio(score, score).score.min(ceiling.unwrap_or(f64::INFINITY)) + 0.0;
    let ends = |[least, most]: Range| match (least, most) {
        // Ends that differ only by the rounding of their two LPs are reported as equal.
        (Some(least), Some(most)) if most - least <= tolerance::ZERO * most.abs() => [Some(most); 2],
        _ => [least, most],
    };
    let extras = stages.into_iter().flat_map(ends).map(|end| end.map(tidy).into()).collect();
    let score = Some(tidy(overall));
    Score { unit, score, efficiency: score, extras, ..Score::default() }
}
