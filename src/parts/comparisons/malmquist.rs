//! The Malmquist productivity index on any measure: how much more efficient a unit's later row is than
//! its earlier one, when both are held against the same technology.
//!
//! With its own periods as that technology, it is the index of Färe, Grosskopf, Lindgren and Roos (1992).
//! The other pools give the sequential index, the global one (Pastor and Lovell 2005) and the biennial
//! one (Pastor, Asmild and Lovell 2011).

use super::gaps::Gaps;
use super::panel::{self, Pairs};
use super::pooling::{POOL, Pool, WINDOW};
use super::{Compared, Comparison, Declaration, Report, productivity};
use crate::dea::scoring::ScoreSummary;
use crate::dea::{Extra, Rts, Score, Status};
use crate::parts::assessor::Assessor;
use crate::parts::common::{PERIOD, RTS};
use crate::parts::declare::{Ability, Field, FieldKind, FieldRole, Sentence, When};
use crate::parts::declare::{Profile, Question};
use crate::parts::decomposition::{DECOMPOSITION, Decomposition, Ratios, Transition, over};
use crate::parts::envelope::{Cohort, Envelope};
use crate::parts::measure::{Contents, Effort, names_of};
use crate::parts::observations::{Observations, Period, rows_of, union};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::source::Need;
use crate::parts::technology::{Assumptions, CHUNG};
use crate::problem::{Code, Problem, Warning};

pub const MALMQUIST: Declaration = Declaration {
    profile: Profile {
        name: "malmquist",
        label: "Productivity (Malmquist)",
        help: "Productivity change from each period to the next, on the radial, directional or slacks-based measure.",
        questions: &[Question::Productivity],
        score: Field::new("score", "Productivity index", FieldKind::Index, "Above 1 is growth."),
        abilities: &[Ability::Change],
        money: None,
    },
    demands,
    declare,
    build,
    own_returns: |settings| settings.get(DECOMPOSITION).map(|_| Rts::Crs),
};

/// The last two need a [`Decomposition`].
const FIELDS: &[Field] = &[
    Field::new("period_from", "From period", FieldKind::Text, "The earlier of an index's two periods.")
        .role(FieldRole::OtherTime)
        .making_each_result_a("change"),
    super::pools::PERIOD_FIELD,
    Field::new(
        "efficiency_change",
        "Efficiency change",
        FieldKind::Index,
        "How far the unit caught up with the frontier.",
    ),
    Field::new("technical_change", "Technical change", FieldKind::Index, "How far the frontier moved."),
    Field::new(
        "pure_efficiency_change",
        "Pure efficiency change",
        FieldKind::Index,
        "The efficiency change under variable returns.",
    ),
    Field::new(
        "scale_efficiency_change",
        "Scale efficiency change",
        FieldKind::Index,
        "What is owed to a change of size.",
    ),
];

fn demands() -> Part {
    Part { offers: vec![PERIOD.required("the column that says when each row was observed")], ..Part::default() }
}

fn declare() -> Part {
    let is_decomposed = || When::all([When::MeasureHas(Ability::Radial), POOL.is(Pool::Own)]);
    Part {
        offers: vec![DECOMPOSITION.or(Decomposition::Fgnz).when(is_decomposed())],
        conflicts: vec![RTS.conflict(
            [is_decomposed(), !RTS.is_any_of([Rts::Crs, Rts::Vrs])],
            "The radial index between two periods' own frontiers measures productivity only under constant returns. \
             Leave `rts` out, or choose another `pool`.",
        ), WINDOW.conflict(
            [WINDOW.is_set()],
            "An index needs one technology for both of its periods, and they share several windows. Use `pool: biennial`.",
        )],
        fields: FIELDS,
        method: method(),
        exhibits: productivity::exhibits(),
    }
}

fn method() -> Vec<Sentence> {
    const FGLR: &str = "Färe, R., Grosskopf, S., Lindgren, B., & Roos, P. (1992). Productivity changes in Swedish pharmacies \
         1980–1989: A non-parametric Malmquist approach. Journal of Productivity Analysis, 3(1–2), 85–101.";
    const FGNZ: &str = "Färe, R., Grosskopf, S., Norris, M., & Zhang, Z. (1994). Productivity growth, technical progress, \
         and efficiency change in industrialized countries. American Economic Review, 84(1), 66–83.";
    const RAY: &str = "Ray, S. C., & Desli, E. (1997). Productivity growth, technical progress, and efficiency change in \
         industrialized countries: Comment. American Economic Review, 87(5), 1033–1039.";
    const GLOBAL: &str = "Pastor, J. T., & Lovell, C. A. K. (2005). A global Malmquist productivity index. Economics Letters, \
         88(2), 266–271.";
    const BIENNIAL: &str = "Pastor, J. T., Asmild, M., & Lovell, C. A. K. (2011). The biennial Malmquist productivity change \
         index. Socio-Economic Planning Sciences, 45(1), 10–15.";
    const OH: &str = "Oh, D.-H. (2010). A global Malmquist-Luenberger productivity index. Journal of Productivity \
         Analysis, 34(3), 183–197.";
    let is_directional = || When::Set("direction");
    vec![
        Sentence::new(
            "Productivity change from each period to the next was measured by the Malmquist index, the geometric \
             mean of a unit's change in efficiency against the two periods' frontiers",
            &[FGLR],
        )
        .when(POOL.is_any_of([Pool::Own, Pool::Sequential])),
        Sentence::new(
            "Productivity change from each period to the next was measured by the global Malmquist index, a \
             unit's change in efficiency against that frontier",
            &[GLOBAL],
        )
        .when(POOL.is(Pool::Global)),
        Sentence::new(
            "Productivity change from each period to the next was measured by the biennial Malmquist index, a \
             unit's change in efficiency against the pooled frontier of the two",
            &[BIENNIAL],
        )
        .when(POOL.is(Pool::Biennial)),
        Sentence::new("With 1/(1 + β) as the efficiency, it is a Malmquist-Luenberger index", &[CHUNG])
            .when(When::all([is_directional(), !POOL.is(Pool::Global)])),
        Sentence::new("With 1/(1 + β) as the efficiency, it is the global Malmquist-Luenberger index", &[OH])
            .when(When::all([is_directional(), POOL.is(Pool::Global)])),
        Sentence::new("The index was split into efficiency change and technical change", &[])
            .when(!DECOMPOSITION.is_set()),
        Sentence::new(
            "The index was split into technical change and efficiency change, and the latter, with variable \
             returns, into pure and scale efficiency change",
            &[FGNZ],
        )
        .when(DECOMPOSITION.is(Decomposition::Fgnz)),
        Sentence::new(
            "The index was split, with variable returns, into technical change, pure efficiency change and scale \
             change",
            &[RAY],
        )
        .when(DECOMPOSITION.is(Decomposition::RayDesli)),
        Sentence::new("Values above 1 are growth, and means of indices are geometric", &[]),
    ]
}

fn build(setup: &mut Setup) -> Result<Box<dyn Comparison>, Problem> {
    let Some(id) = setup.source.id else {
        let detail = "The malmquist model follows units across periods by name. Give the column of names as `id`.";
        return Err(Problem::field(Code::MissingField, "id", detail));
    };
    setup.source.needs.push((id, Need::Name));
    let (pool, decomposition) = (setup.settings.get(POOL).unwrap_or_default(), setup.settings.get(DECOMPOSITION));
    let ignores_rts = decomposition.is_some() && setup.settings.get(RTS) == Some(Rts::Vrs);
    Ok(Box::new(Malmquist { pool, decomposition, ignores_rts, pairs: Vec::new() }))
}

struct Malmquist {
    pool: Pool,
    /// If there is one, the index is under constant returns whatever the job's are.
    decomposition: Option<Decomposition>,
    ignores_rts: bool,
    pairs: Pairs,
}

impl Comparison for Malmquist {
    fn needs_order(&self) -> bool {
        true
    }

    fn prepare(&mut self, observations: &Observations) -> Result<Vec<Warning>, Problem> {
        self.pairs = panel::match_units(observations)?;
        let message =
            "This index is always measured under constant returns. Variable returns give its `pure_efficiency_change`.";
        let ignored = self.ignores_rts.then(|| Warning::new("malmquist_uses_crs", message));
        Ok(panel::doubts(observations, &self.pairs).chain(ignored).collect())
    }

    fn contents(&self, _: Contents) -> Contents {
        let fields = if self.decomposition.is_some() { FIELDS } else { &FIELDS[..4] };
        Contents { fields: names_of(fields), has_projection: false, has_weights: false, ..Contents::default() }
    }

    fn reports_period(&self, label: &str, observations: &Observations) -> bool {
        label != observations.periods[0].label
    }

    fn other_returns(&self) -> &'static [Rts] {
        if self.decomposition.is_some() { &[Rts::Crs, Rts::Vrs] } else { &[] }
    }

    fn effort(&self) -> Effort {
        Effort { passes: 4.0, technologies: 1.0, ..Effort::default() }
    }

    fn run(&self, assessor: &Assessor, report: &Report) -> Result<Compared, Problem> {
        let periods = &assessor.observations.periods[..];
        let rts = if self.decomposition.is_some() { Rts::Crs } else { assessor.assumptions.rts };
        let assumptions = Assumptions { rts, ..assessor.assumptions.clone() };
        let panel = assessor.sees_every_row.then(|| assessor.sample(rows_of(periods)));
        let assessor =
            &Assessor { assumptions: &assumptions, scores_beyond: true, direction_sample: panel.as_ref(), ..*assessor };

        let (mut compared, mut gaps) = (Compared::default(), Gaps::default());
        let (found, global) = self.look_ahead(assessor, report)?;
        let (mut found, mut earlier) = (found.into_iter(), None::<Stage>);
        for (index, period) in periods.iter().enumerate() {
            let envelope = match (found.next(), &earlier) {
                (Some(envelope), _) => envelope,
                (None, Some(earlier)) if self.pool == Pool::Sequential => {
                    let spanning = union([&earlier.envelope.frontier_rows()[..], &period.rows]);
                    assessor.pooled(&periods[..=index], &spanning, &periods[index - 1..=index])?
                }
                (None, _) => assessor.envelope(period.rows.clone())?,
            };
            compared.keep_frontier(&envelope);
            let later = self.stage(assessor, report, period, envelope)?;
            if let Some(earlier) = earlier.filter(|_| report.has_scores) {
                let two = &periods[index - 1..=index];
                let (stages, pairs) = ([&earlier, &later], &self.pairs[index - 1]);
                let mut scores = self.changes(assessor, two, stages, global.as_deref(), pairs)?;
                compared.warn(&period.label, self.supplement(assessor, report, stages, pairs, &mut scores)?);
                gaps.count(assessor, two, &scores);
                (report.sink)(scores, 0);
            }
            earlier = Some(later);
        }
        compared.warn("", gaps.into_warnings());
        Ok(compared)
    }
}

/// Efficiencies of one period's rows, in their order.
type Efficiencies = Vec<ScoreSummary>;

/// One period's technology, and its own rows against it.
struct Stage {
    envelope: Envelope,
    within: Efficiencies,
    /// The same under variable returns, for a decomposition.
    variable: Option<Box<Stage>>,
}

impl Malmquist {
    /// For the global index: each period's technology, and by row, its efficiency against all of them.
    fn look_ahead(
        &self,
        assessor: &Assessor,
        report: &Report,
    ) -> Result<(Vec<Envelope>, Option<Efficiencies>), Problem> {
        let periods = &assessor.observations.periods[..];
        if self.pool != Pool::Global || !report.has_scores {
            return Ok((Vec::new(), None));
        }
        let envelopes = assessor.envelopes(&periods.iter().map(|period| &period.rows[..]).collect::<Vec<_>>())?;
        let pooled = pool_of(assessor, periods, &envelopes)?;
        let found = assessor.efficiencies(pooled.cohort(&pooled.sample.units()))?;
        let mut by_row = vec![ScoreSummary::SKIPPED; assessor.observations.source.rows()];
        pooled.sample.rows.iter().zip(found).for_each(|(&row, summary)| by_row[row as usize] = summary);
        Ok((envelopes, Some(by_row)))
    }

    fn stage(
        &self,
        assessor: &Assessor,
        report: &Report,
        period: &Period,
        envelope: Envelope,
    ) -> Result<Stage, Problem> {
        if !report.has_scores {
            return Ok(Stage { envelope, within: Vec::new(), variable: None });
        }
        let under_vrs = |_| -> Result<_, Problem> {
            let envelope = assessor.under(Rts::Vrs, &envelope.sample, &envelope.sample.data.all())?;
            Ok(Box::new(Stage { within: as_members(assessor, period, &envelope)?, envelope, variable: None }))
        };
        let variable = self.decomposition.map(under_vrs).transpose()?;
        Ok(Stage { within: as_members(assessor, period, &envelope)?, envelope, variable })
    }

    /// Has each supplement add its fields to the changes between two stages.
    fn supplement(
        &self,
        assessor: &Assessor,
        report: &Report,
        stages: [&Stage; 2],
        pairs: &[(u32, u32)],
        changes: &mut [Score],
    ) -> Result<Vec<Warning>, Problem> {
        let mut warnings = Vec::new();
        let variable = stages.map(|stage| stage.variable.as_ref().map(|stage| &stage.envelope));
        if let (Some(decomposition), [Some(earlier), Some(later)]) = (self.decomposition, variable) {
            let constant = stages.map(|stage| &stage.envelope);
            let transition = Transition { constant, variable: [earlier, later], pairs, decomposition };
            for supplement in report.change_supplements {
                supplement.extend(assessor, &transition, changes, &mut warnings)?;
            }
        }
        Ok(warnings)
    }

    /// The index of each pair of a unit's rows in two periods.
    fn changes(
        &self,
        assessor: &Assessor,
        two: &[Period],
        stages: [&Stage; 2],
        global: Option<&[ScoreSummary]>,
        pairs: &[(u32, u32)],
    ) -> Result<Vec<Score>, Problem> {
        // Each period's rows against a further technology: one that both share, or else the other period's.
        let further = match (self.pool, global) {
            (_, Some(by_row)) => {
                [0, 1].map(|at| two[at].rows.iter().map(|&row| by_row[row as usize].clone()).collect())
            }
            (Pool::Biennial, _) => {
                let both = pool_of(assessor, two, stages.map(|stage| &stage.envelope))?;
                [as_members(assessor, &two[0], &both)?, as_members(assessor, &two[1], &both)?]
            }
            (Pool::Sequential, _) => [
                as_members(assessor, &two[0], &stages[1].envelope)?,
                as_strangers(assessor, &two[1], &stages[0].envelope)?,
            ],
            _ => crossed(assessor, two, stages)?,
        };
        let is_shared = matches!(self.pool, Pool::Global | Pool::Biennial);
        let variable = stages[0].variable.as_deref().zip(stages[1].variable.as_deref()).map(<[&Stage; 2]>::from);
        let is_ray_desli = self.decomposition.is_some_and(Decomposition::crosses_under_vrs);
        let variable_further =
            variable.filter(|_| is_ray_desli).map(|stages| crossed(assessor, two, stages)).transpose()?;

        let index_of = |&places: &(u32, u32)| {
            let own = Change::of(stages.map(|stage| &stage.within), places);
            let further = Change::of(further.each_ref(), places);
            let ratios = Ratios { own: own.ratio(), crossed: further.ratio() };
            let index = if is_shared { further.ratio() } else { ratios.index() };
            let mut parts = vec![own.ratio(), over(index, own.ratio())];
            let mut distances = Vec::from_iter(own.as_distances(OWN));
            distances.extend(further.as_distances(if is_shared { POOLED } else { CROSSED }));
            if let Some((decomposition, stages)) = self.decomposition.zip(variable) {
                let own = Change::of(stages.map(|stage| &stage.within), places);
                let crossed = variable_further.as_ref().map(|both| Change::of(both.each_ref(), places));
                let under_vrs = Ratios { own: own.ratio(), crossed: crossed.and_then(Change::ratio) };
                parts = decomposition.split(ratios, under_vrs)[1..].into();
                distances.extend(own.as_distances(VRS_OWN));
                distances.extend(crossed.into_iter().flat_map(|crossed| crossed.as_distances(VRS_CROSSED)));
            }
            let labels = two.iter().map(|period| Extra::Text(period.label.clone()));
            Score {
                unit: two[1].rows[places.1 as usize],
                status: if index.is_some() { Status::Ok } else { Change::why_none([own, further]) },
                score: index,
                extras: labels.chain(parts.into_iter().map(Extra::from)).collect(),
                distances,
                ..Score::default()
            }
        };
        Ok(pairs.iter().map(index_of).collect())
    }
}

/// In a proof, each distance is named for its row and then for its technology.
const OWN: [&str; 2] = ["earlier_in_earlier", "later_in_later"];
const CROSSED: [&str; 2] = ["earlier_in_later", "later_in_earlier"];
const POOLED: [&str; 2] = ["earlier_in_pool", "later_in_pool"];
const VRS_OWN: [&str; 2] = ["vrs_earlier_in_earlier", "vrs_later_in_later"];
const VRS_CROSSED: [&str; 2] = ["vrs_earlier_in_later", "vrs_later_in_earlier"];

/// A unit's efficiency in the earlier period and in the later one.
#[derive(Clone, Copy)]
struct Change<'a>([&'a ScoreSummary; 2]);

impl<'a> Change<'a> {
    /// Of the unit at these places in the two periods.
    fn of([earlier, later]: [&'a Efficiencies; 2], (was, is): (u32, u32)) -> Self {
        Self([&earlier[was as usize], &later[is as usize]])
    }

    fn as_distances(self, names: [&'static str; 2]) -> impl Iterator<Item = (&'static str, Score)> {
        self.0.into_iter().zip(names).filter_map(|(summary, name)| summary.as_distance(name))
    }

    /// An efficiency of zero, or none, leaves it without a value.
    fn ratio(self) -> Option<f64> {
        let [before, after] = self.0.map(|summary| summary.efficiency.filter(|&efficiency| efficiency > 0.0));
        over(after, before)
    }

    fn why_none(changes: [Self; 2]) -> Status {
        let is_infeasible = changes.iter().flat_map(|change| change.0).any(|part| part.status == Status::Infeasible);
        if is_infeasible { Status::Infeasible } else { Status::Unbounded }
    }
}

/// The technology of some periods together. The job's metrics go on describing the periods' own.
fn pool_of<'a>(
    assessor: &Assessor,
    periods: &[Period],
    envelopes: impl IntoIterator<Item = &'a Envelope>,
) -> Result<Envelope, Problem> {
    let frames: Vec<Vec<u32>> = envelopes.into_iter().map(Envelope::frontier_rows).collect();
    Assessor { run: &assessor.run.for_further_frontier(), ..*assessor }.pooled(
        periods,
        &union(frames.iter().map(Vec::as_slice)),
        periods,
    )
}

/// Against a technology that the period helps to span.
fn as_members(assessor: &Assessor, period: &Period, envelope: &Envelope) -> Result<Efficiencies, Problem> {
    let units = envelope.sample.units_of(&period.rows);
    let by_unit = assessor.efficiencies(envelope.cohort(&units))?;
    Ok(units.iter().map(|&unit| by_unit[unit as usize].clone()).collect())
}

/// Against a technology that the period is no part of.
fn as_strangers(assessor: &Assessor, period: &Period, envelope: &Envelope) -> Result<Efficiencies, Problem> {
    let scored = assessor.sample(period.rows.clone());
    assessor.efficiencies(Cohort { envelope, scored: &scored, units: &scored.units() })
}

/// Each of two periods against the other.
fn crossed(assessor: &Assessor, two: &[Period], stages: [&Stage; 2]) -> Result<[Efficiencies; 2], Problem> {
    Ok([as_strangers(assessor, &two[0], &stages[1].envelope)?, as_strangers(assessor, &two[1], &stages[0].envelope)?])
}
