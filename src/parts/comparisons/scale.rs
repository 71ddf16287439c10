//! Scale efficiency, and whether a unit's returns to scale are increasing, constant or decreasing.

use crate::dea::scoring::ScoreSummary;
use crate::dea::{Detail, Extra, Rts};
use crate::lp::tolerance;
use crate::parts::assessor::Assessor;
use crate::parts::common::{DETAIL, RTS, SCORES_NO_UNIT, SUPER_EFFICIENCY};
use crate::parts::declare::{Ability, Field, FieldKind, Key, Section, Sentence, When};
use crate::parts::envelope::Cohort;
use crate::parts::evidence::{Breakdown, FinishedJob, means};
use crate::parts::exhibit::{Exhibit, Exhibits, Finding, Rank};
use crate::parts::measure::Effort;
use crate::parts::part::Part;
use crate::parts::supplement::{Declaration, Extend, Supplement};
use crate::problem::{Problem, Warning};
use crate::wording::listed;
use crate::wording::numbers::{count, ratio, whole_percent};

pub const SCALE: Declaration =
    Declaration { declare, build: |setup| Ok(setup.settings.is_on(SWITCH).then(|| Box::new(Scale) as _)) };

const SWITCH: Key<bool> = Key::new(
    Section::Comparison,
    "scale",
    "Add scale efficiency and returns to scale",
    "Add scale efficiency and each unit's returns to scale.",
);

const RETURNS: &str = "returns_to_scale";

const FIELDS: &[Field] = &[
    Field::new(
        "crs_efficiency",
        "Efficiency under constant returns",
        FieldKind::Ratio,
        "The efficiency under constant returns.",
    ),
    Field::new(
        "scale_efficiency",
        "Scale efficiency",
        FieldKind::Ratio,
        "The efficiency under constant returns over that under variable returns.",
    ),
    Field::new(RETURNS, "Returns to scale", FieldKind::Text, "`increasing`, `constant` or `decreasing`."),
];

fn declare() -> Part {
    Part {
        offers: vec![
            // No index takes `scale`, so this need not ask about an index's measure, as `has_inputs` does.
            SWITCH.or(false).when(When::ModelHas(Ability::Radial)).when(!When::ModelHas(Ability::OutputsAlone)),
        ],
        conflicts: vec![
            SWITCH.conflict_with(
                RTS.is(Rts::Fdh),
                "Scale efficiency compares convex technologies, and `fdh` is not one. Use `rts: vrs`.",
            ),
            SWITCH.conflict_with(
                SUPER_EFFICIENCY.is_set(),
                "Scale efficiency needs each unit inside the technology, and `super_efficiency` takes it out.",
            ),
            SWITCH.conflict_with(DETAIL.is(Detail::Frontier), SCORES_NO_UNIT),
        ],
        fields: FIELDS,
        method: method(),
        exhibits: exhibits(),
    }
}

fn method() -> Vec<Sentence> {
    const FARE: &str = "Färe, R., Grosskopf, S., & Lovell, C. A. K. (1985). The measurement of efficiency of production. \
         Kluwer-Nijhoff.";
    vec![
        Sentence::new(
            "Scale efficiency was taken as efficiency under constant returns over that under variable returns, \
             and each unit's returns to scale were classed as increasing, constant or decreasing",
            &[FARE],
        )
        .when(SWITCH.is_set()),
    ]
}

fn exhibits() -> Exhibits {
    const TITLE: &str = "Returns to scale";
    let table = Exhibit::table(RETURNS, TITLE, Rank::Addition, |job, _| means::table(job, RETURNS));
    Exhibits {
        findings: vec![Exhibit::finding(RETURNS, TITLE, Rank::Addition, finding).when(SWITCH.is_set())],
        tables: vec![table.when(SWITCH.is_set()).or_else_say("The job has no returns to scale. That takes `scale`.")],
        ..Exhibits::default()
    }
}

fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let by_kind = Breakdown::new(job, Some(RETURNS))?;
    let mut kinds = Vec::new();
    by_kind.each_labelled(|kind, tally| kinds.push((kind.to_owned(), tally.count)))?;
    kinds.sort_by_key(|&(_, many)| std::cmp::Reverse(many));
    let Some(mean) = by_kind.mean("scale_efficiency") else { return Ok(None) };
    let scored = job.summary.scored;
    let clause = |(place, (kind, many)): (usize, &(String, usize))| match place {
        0 => format!("{kind} for {}", job.part_of_scored(*many, scored, job.noun())),
        _ => format!("{kind} for {} ({})", count(*many as u64), whole_percent(*many, scored)),
    };
    let sentences = [
        format!("Returns to scale are {}.", listed(kinds.iter().enumerate().map(clause), "and")),
        "With increasing returns a unit would gain by growing, and with decreasing returns by shrinking.".into(),
        format!("The mean scale efficiency is {}, where 1 is the most productive size.", ratio(mean)),
    ];
    Ok(Some(Finding::saying(sentences.map(Some)).with_tables(&[RETURNS])))
}

struct Scale;

impl Supplement for Scale {
    fn fields(&self) -> &'static [Field] {
        FIELDS
    }

    fn prepare<'a>(
        &'a self,
        assessor: &Assessor<'a>,
        cohort: Cohort,
        _: &mut Vec<Warning>,
    ) -> Result<Extend<'a>, Problem> {
        let own = cohort.envelope;
        let under = |rts, candidates: &[u32]| {
            assessor.efficiencies(Cohort { envelope: &assessor.under(rts, &own.sample, candidates)?, ..cohort })
        };
        // The frame under constant returns lies within that of any other technology.
        let constant = under(Rts::Crs, &own.frontier.units)?;
        let variable =
            (own.assumptions.rts != Rts::Vrs).then(|| under(Rts::Vrs, &own.sample.data.all())).transpose()?;
        Ok(Box::new(move |score| {
            let constant = &constant[score.unit as usize];
            let variable = variable.as_ref().map(|all| &all[score.unit as usize]);
            score.distances.extend(constant.as_distance("crs"));
            score.distances.extend(variable.and_then(|variable| variable.as_distance("vrs")));
            let constant = if score.efficiency.is_some() { constant } else { &ScoreSummary::SKIPPED };
            score.extras.extend(fields_of(constant, variable.map_or(score.efficiency, |variable| variable.efficiency)));
        }))
    }

    fn serves_outsiders(&self) -> bool {
        true
    }

    fn effort(&self, units: usize) -> Effort {
        Effort { passes: 3.0, bytes: (2 * units * size_of::<ScoreSummary>()) as f64, ..Effort::default() }
    }

    fn other_returns(&self) -> &'static [Rts] {
        &[Rts::Crs, Rts::Vrs]
    }
}

fn fields_of(constant: &ScoreSummary, variable: Option<f64>) -> [Extra; 3] {
    let ratio =
        constant.efficiency.zip(variable).filter(|pair| pair.1 > 0.0).map(|(constant, variable)| constant / variable);
    // Away from the best scale, every optimum under constant returns has its weights' sum on the
    // same side of one (Banker, Chang and Cooper 1996).
    let (ratio, returns) = match ratio {
        None => return [constant.efficiency.into(), Extra::Null, Extra::Null],
        Some(ratio) if ratio >= 1.0 - tolerance::ZERO => (1.0, "constant"),
        Some(ratio) if constant.peer_total < 1.0 => (ratio, "increasing"),
        Some(ratio) => (ratio, "decreasing"),
    };
    [constant.efficiency.into(), Extra::Number(ratio), Extra::Text(returns.into())]
}
