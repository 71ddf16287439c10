//! What all productivity indices share. The walk over the periods finds each technology once, follows the units by name,
//! and has a [`Formula`] make the changes from each period to the next.

use std::cell::OnceCell;

use super::gaps::{Gaps, Reasons};
use super::panel::{self, Pairs};
use super::pooling::{POOL, Pool, WINDOW};
use super::productivity::{self, Parts};
use super::{Compared, Comparison, Report};
use crate::dea::scoring::ScoreSummary;
use crate::dea::{Extra, Rts, Score, Status};
use crate::lp::tolerance;
use crate::parts::assessor::Assessor;
use crate::parts::common::PERIOD;
use crate::parts::declare::{Field, FieldKind, FieldRole};
use crate::parts::envelope::{Cohort, Envelope};
use crate::parts::measure::{Contents, Effort, names_of};
use crate::parts::observations::{Observations, Period, rows_of};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::source::Need;
use crate::parts::technology::Assumptions;
use crate::problem::{Code, Problem, Warning};

pub const PERIOD_FROM: Field =
    Field::new("period_from", "From period", FieldKind::Text, "The earlier of an index's two periods.")
        .role(FieldRole::OtherTime)
        .making_each_result_a("change");

pub const EFFICIENCY_CHANGE: Field = Field::new(
    "efficiency_change",
    "Efficiency change",
    FieldKind::Index,
    "How far the unit caught up with the frontier.",
);
pub const TECHNICAL_CHANGE: Field =
    Field::new("technical_change", "Technical change", FieldKind::Index, "How far the frontier moved.");

/// One index: which scores it needs, and how they combine.
pub trait Formula: Sync {
    /// What it keeps of a period, for the step into it and the step out of it.
    type Kept;

    /// Why some of its values may not exist.
    const GAPS: Reasons;

    /// The two periods, and then its parts.
    fn fields(&self) -> &'static [Field];

    /// How often it scores each row.
    fn passes(&self) -> f64;

    /// The returns to scale that it uses in place of the job's, if any. The first is that of the periods' frontiers.
    fn returns(&self) -> &'static [Rts] {
        &[]
    }

    fn doubt(&self) -> Option<Warning> {
        None
    }

    /// `own` is the period's technology, and `global` that of all periods, for a job with that pool.
    fn keep(
        &self,
        assessor: &Assessor,
        period: &Period,
        own: &Envelope,
        global: Option<&Envelope>,
    ) -> Result<Self::Kept, Problem>;

    /// A result for each of the step's pairs, made by [`Step::change`].
    fn changes(&self, step: &Step, kept: [&Self::Kept; 2], warnings: &mut Vec<Warning>) -> Result<Vec<Score>, Problem>;
}

pub fn demands() -> Part {
    Part { offers: vec![PERIOD.required("the column that says when each row was observed")], ..Part::default() }
}

/// An index's own declarations, with those that every index has.
pub fn declare<P: Parts>(mut own: Part) -> Part {
    own.conflicts.push(WINDOW.conflict(
        [WINDOW.is_set()],
        "An index needs one technology for both of its periods, and they share several windows. Use `pool: biennial`.",
    ));
    Part { exhibits: productivity::exhibits::<P>(), ..own }
}

/// `name` is that of the model.
pub fn build<'a>(setup: &mut Setup, name: &str, formula: impl Formula + 'a) -> super::Built<'a> {
    let Some(id) = setup.source.id else {
        let detail =
            format!("The {name} model follows units across periods by name. Give the column of names as `id`.");
        return Err(Problem::field(Code::MissingField, "id", detail));
    };
    setup.source.needs.push((id, Need::Name));
    Ok(Box::new(Index { formula, pool: setup.settings.get(POOL).unwrap_or_default(), pairs: Vec::new() }))
}

struct Index<F> {
    formula: F,
    pool: Pool,
    pairs: Pairs,
}

impl<F: Formula> Comparison for Index<F> {
    fn needs_order(&self) -> bool {
        true
    }

    fn prepare(&mut self, observations: &Observations) -> Result<Vec<Warning>, Problem> {
        self.pairs = panel::match_units(observations)?;
        Ok(panel::doubts(observations, &self.pairs).chain(self.formula.doubt()).collect())
    }

    fn contents(&self, _: Contents) -> Contents {
        Contents { fields: names_of(self.formula.fields()), has_projection: false, ..Contents::default() }
    }

    fn reports_period(&self, label: &str, observations: &Observations) -> bool {
        label != observations.periods[0].label
    }

    fn other_returns(&self) -> &'static [Rts] {
        self.formula.returns()
    }

    fn effort(&self) -> Effort {
        Effort { passes: self.formula.passes(), technologies: 1.0, ..Effort::default() }
    }

    fn run(&self, assessor: &Assessor, report: &Report) -> Result<Compared, Problem> {
        let periods = &assessor.observations.periods[..];
        let rts = self.formula.returns().first().copied().unwrap_or(assessor.assumptions.rts);
        let assumptions = Assumptions { rts, ..assessor.assumptions.clone() };
        let panel = assessor.sees_every_row.then(|| assessor.sample(rows_of(periods)));
        let assessor =
            &Assessor { assumptions: &assumptions, scores_beyond: true, direction_sample: panel.as_ref(), ..*assessor };

        let (mut found, mut global) = (Vec::new(), None);
        if self.pool == Pool::Global && report.has_scores {
            found = assessor.envelopes(&periods.iter().map(|period| &period.rows[..]).collect::<Vec<_>>())?;
            global = Some(pool_of(assessor, periods, &found)?);
        }
        let mut found = found.into_iter();
        let global_scores = OnceCell::new();
        let mut compared = Compared::default();
        let mut gaps = Gaps::default();
        let mut earlier = None::<(Envelope, Option<F::Kept>)>;
        for (index, period) in periods.iter().enumerate() {
            let envelope = match (found.next(), &earlier) {
                (Some(envelope), _) => envelope,
                (None, Some((before, _))) if self.pool == Pool::Sequential => {
                    let first_sampled = if assessor.sees_every_row { 0 } else { index - 1 };
                    assessor.extended(Some(before), &period.rows, &rows_of(&periods[first_sampled..index]))?
                }
                (None, _) => assessor.envelope(period.rows.clone())?,
            };
            compared.keep_frontier(&envelope);
            let keep = || self.formula.keep(assessor, period, &envelope, global.as_ref());
            let kept = report.has_scores.then(keep).transpose()?;
            if let (Some((before, Some(kept_before))), Some(kept)) = (&earlier, &kept) {
                let (two, envelopes) = (&periods[index - 1..=index], [before, &envelope]);
                let biennial = (self.pool == Pool::Biennial).then(|| pool_of(assessor, two, envelopes)).transpose()?;
                let step = Step {
                    assessor,
                    report,
                    pool: self.pool,
                    periods: two,
                    envelopes,
                    shared: biennial.as_ref().or(global.as_ref()),
                    pairs: &self.pairs[index - 1],
                    global_scores: &global_scores,
                };
                let mut warnings = Vec::new();
                let changes = self.formula.changes(&step, [kept_before, kept], &mut warnings)?;
                compared.warn(&period.label, warnings);
                gaps.count(assessor, two, &changes);
                (report.sink)(changes, 0);
            }
            earlier = Some((envelope, kept));
        }
        compared.warn("", gaps.into_warnings(F::GAPS));
        Ok(compared)
    }
}

/// The scores of one period's rows, in their order.
pub type Scores = Vec<ScoreSummary>;

/// From one period to the next. Whatever comes in twos has the earlier period first.
pub struct Step<'a> {
    pub assessor: &'a Assessor<'a>,
    pub report: &'a Report<'a>,
    pub pool: Pool,
    pub periods: &'a [Period],
    /// Each period's own technology, or under `sequential` its cumulative one.
    pub envelopes: [&'a Envelope; 2],
    /// The technology that both periods are held against, under `global` and `biennial`.
    pub shared: Option<&'a Envelope>,
    /// The places in the two periods of each unit that is in both.
    pub pairs: &'a [(u32, u32)],
    /// By row, against the global technology. All are found at once, for the first step that needs any.
    global_scores: &'a OnceCell<Scores>,
}

impl Step<'_> {
    /// Each period's rows against a further technology: the one that both share, or else the other period's.
    pub fn further(&self) -> Result<[Scores; 2], Problem> {
        let Self { assessor, periods: two, envelopes, .. } = *self;
        match (self.pool, self.shared) {
            (Pool::Global, Some(global)) => {
                let by_row = self.against_all(global)?;
                Ok([0, 1].map(|at| two[at].rows.iter().map(|&row| by_row[row as usize].clone()).collect()))
            }
            (_, Some(both)) => Ok([as_members(assessor, &two[0], both)?, as_members(assessor, &two[1], both)?]),
            (Pool::Sequential, _) => {
                Ok([as_members(assessor, &two[0], envelopes[1])?, as_strangers(assessor, &two[1], envelopes[0])?])
            }
            _ => self.crossed(envelopes),
        }
    }

    /// The names in a proof of the scores that [`Self::further`] gives.
    pub fn further_names(&self) -> [&'static str; 2] {
        match self.shared {
            Some(_) => ["earlier_in_pool", "later_in_pool"],
            None => ["earlier_in_later", "later_in_earlier"],
        }
    }

    /// Each period's rows against the other's technology.
    pub fn crossed(&self, [earlier, later]: [&Envelope; 2]) -> Result<[Scores; 2], Problem> {
        let Self { assessor, periods: two, .. } = *self;
        Ok([as_strangers(assessor, &two[0], later)?, as_strangers(assessor, &two[1], earlier)?])
    }

    fn against_all(&self, global: &Envelope) -> Result<&Scores, Problem> {
        if let Some(by_row) = self.global_scores.get() {
            return Ok(by_row);
        }
        let found = self.assessor.efficiencies(global.cohort(&global.sample.units()))?;
        let mut by_row = vec![ScoreSummary::SKIPPED; self.assessor.observations.source.rows()];
        global.sample.rows.iter().zip(found).for_each(|(&row, summary)| by_row[row as usize] = summary);
        Ok(self.global_scores.get_or_init(|| by_row))
    }

    /// The result of the unit at `places`. The index is made of the scores in `made_of`, which say why if it has no value.
    pub fn change(&self, places: (u32, u32), index: Option<f64>, parts: &[Option<f64>], made_of: &[Pair]) -> Score {
        let is_infeasible = made_of.iter().flat_map(|pair| pair.scores).any(|it| it.status == Status::Infeasible);
        let labels = self.periods.iter().map(|period| Extra::Text(period.label.clone()));
        Score {
            unit: self.periods[1].rows[places.1 as usize],
            status: match index {
                Some(_) => Status::Ok,
                None if is_infeasible => Status::Infeasible,
                None => Status::Unbounded,
            },
            score: index,
            extras: labels.chain(parts.iter().copied().map(Extra::from)).collect(),
            distances: made_of.iter().flat_map(|pair| pair.distances()).collect(),
            ..Score::default()
        }
    }

    /// As [`Self::change`], for an index on which 1 is no change. A ratio of equal distances is 1 but for their rounding,
    /// which must not pass for growth or decline.
    pub fn ratio_change(
        &self,
        places: (u32, u32),
        index: Option<f64>,
        parts: &[Option<f64>],
        made_of: &[Pair],
    ) -> Score {
        let rounded =
            |ratio: Option<f64>| ratio.map(|it| if (it - 1.0).abs() <= tolerance::GAP_ROUNDING { 1.0 } else { it });
        self.change(places, rounded(index), &parts.iter().copied().map(rounded).collect::<Vec<_>>(), made_of)
    }
}

/// In a proof, each distance is named for its row and then for its technology.
pub const OWN: [&str; 2] = ["earlier_in_earlier", "later_in_later"];

/// A score of a unit's earlier period and one of its later period, with their names in a proof.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub scores: [&'a ScoreSummary; 2],
    pub names: [&'static str; 2],
}

impl<'a> Pair<'a> {
    /// Of the unit at these places in the two periods.
    pub fn of([earlier, later]: [&'a Scores; 2], (was, is): (u32, u32), names: [&'static str; 2]) -> Self {
        Self { scores: [&earlier[was as usize], &later[is as usize]], names }
    }

    pub fn distances(self) -> impl Iterator<Item = (&'static str, Score)> {
        self.scores.into_iter().zip(self.names).filter_map(|(summary, name)| summary.as_distance(name))
    }

    /// The later efficiency over the earlier. An efficiency of zero, or none, leaves it without a value.
    pub fn ratio(self) -> Option<f64> {
        let [before, after] = self.scores.map(|summary| summary.efficiency.filter(|&efficiency| efficiency > 0.0));
        Some(after? / before?)
    }
}

/// The technology of some periods together. The job's metrics go on describing the periods' own.
fn pool_of<'a>(
    assessor: &Assessor,
    periods: &[Period],
    envelopes: impl IntoIterator<Item = &'a Envelope>,
) -> Result<Envelope, Problem> {
    let frames: Vec<Vec<u32>> = envelopes.into_iter().map(Envelope::frontier_rows).collect();
    let further = Assessor { run: &assessor.run.for_further_frontier(), ..*assessor };
    further.pooled(periods, &frames)
}

/// Against a technology that the period helps to span.
pub fn as_members(assessor: &Assessor, period: &Period, envelope: &Envelope) -> Result<Scores, Problem> {
    let units = envelope.sample.units_of(&period.rows);
    let by_unit = assessor.efficiencies(envelope.cohort(&units))?;
    Ok(units.iter().map(|&unit| by_unit[unit as usize].clone()).collect())
}

/// Against a technology that the period is no part of.
fn as_strangers(assessor: &Assessor, period: &Period, envelope: &Envelope) -> Result<Scores, Problem> {
    let scored = assessor.sample(period.rows.clone());
    assessor.efficiencies(Cohort { envelope, scored: &scored, units: &scored.units() })
}
