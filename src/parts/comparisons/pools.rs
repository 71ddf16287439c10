//! The usual comparison: each row gets its score against a pool of rows, which is its own period's or
//! a reference dataset's.

use std::sync::Arc;

use super::{Comparison, Findings, Report};
use crate::dea::{Extra, Score};
use crate::options::choice;
use crate::parts::assessor::Assessor;
use crate::parts::common::{PERIOD, REFERENCE, SUPER_EFFICIENCY};
use crate::parts::declare::{Field, FieldKind, Key, Part, Section};
use crate::parts::envelope::{Cohort, Envelope};
use crate::parts::measure::{Contents, Effort};
use crate::parts::observations::{Observations, Period};
use crate::parts::setup::Setup;
use crate::parts::technology::Sample;
use crate::problem::{Problem, Warning};

pub const PERIOD_FIELD: Field =
    Field::new("period", "Period", FieldKind::Text, "The row's period. For an index, the later of the two.");

choice! {
    /// Which periods span the technology that a row is scored against.
    Pool {
        /// Its own period.
        Own = "Its own period",
        /// All periods.
        Global = "All periods (global)",
        /// Its own period and all earlier ones.
        Sequential = "Its own and earlier periods (sequential)",
        /// For a productivity index: the two periods that it compares.
        Biennial = "The two periods compared (biennial)",
    }
}

pub const POOL: Key<Pool> =
    Key::new(Section::Comparison, "pool", "Compare each row with", "Which periods span the technology for a row.");

/// Small periods are taken this many at a time, so that memory does not grow with their number.
const WAVE: usize = 4096;

pub fn declare() -> Part {
    Part {
        offers: vec![REFERENCE.optional(), POOL.or(Pool::Own).when(PERIOD.is_set())],
        conflicts: vec![
            SUPER_EFFICIENCY.conflict_with(
                REFERENCE.is_set(),
                "With `reference`, no unit is judged against itself anyway. Leave one of them out.",
            ),
            PERIOD.conflict_with(
                REFERENCE.is_set(),
                "`reference` gives all units one frontier and `period` gives each period its own. Leave one of them out.",
            ),
        ],
        fields: &[PERIOD_FIELD],
    }
}

pub fn build(setup: &Setup) -> Box<dyn Comparison> {
    Box::new(Pools { has_periods: setup.source.period.is_some() })
}

struct Pools {
    has_periods: bool,
}

impl Comparison for Pools {
    fn needs_order(&self) -> bool {
        false
    }

    fn prepare(&mut self, _: &Observations) -> Result<Vec<Warning>, Problem> {
        Ok(Vec::new())
    }

    fn contents(&self, mut scores: Contents) -> Contents {
        scores.fields.splice(0..0, self.has_periods.then(|| PERIOD_FIELD.name.into()));
        scores
    }

    fn effort(&self) -> Effort {
        Effort { passes: 1.0, ..Effort::default() }
    }

    fn run(&self, assessor: &Assessor, report: &Report) -> Result<Findings, Problem> {
        let mut round = Round { assessor, report, findings: Findings::default() };
        let periods = &assessor.observations.periods[..];
        match &assessor.observations.reference {
            Some((source, rows)) => round.against(assessor.assumptions.sample(&source.values, rows.clone()))?,
            None => periods.chunks(WAVE).try_for_each(|periods| round.each_alone(periods))?,
        }
        Ok(round.findings)
    }
}

/// One run of the comparison.
struct Round<'a> {
    assessor: &'a Assessor<'a>,
    report: &'a Report<'a>,
    findings: Findings,
}

impl Round<'_> {
    /// All rows against a reference.
    fn against(&mut self, reference: Sample) -> Result<(), Problem> {
        let (assessor, points) = (self.assessor, reference.data.all());
        let envelope = assessor.envelope_within(Arc::new(reference), &points)?;
        let scored = assessor.sample(assessor.observations.periods[0].rows.clone());
        let warnings =
            self.deliver(assessor, Cohort { envelope: &envelope, scored: &scored, units: &scored.units() })?;
        self.keep(&envelope, "", warnings);
        Ok(())
    }

    /// Each period against itself.
    fn each_alone(&mut self, periods: &[Period]) -> Result<(), Problem> {
        if !self.assessor.takes_side_by_side(periods.iter().map(|period| period.rows.len())) {
            return periods.iter().try_for_each(|period| self.among_themselves(period.rows.clone(), &period.label));
        }
        let envelopes = self.assessor.envelopes(&periods.iter().map(|period| &period.rows[..]).collect::<Vec<_>>())?;
        let warnings = self.assessor.with_each(
            if self.report.has_scores { &envelopes } else { &[] },
            |envelope| envelope.sample.rows.len(),
            |assessor, envelope| self.deliver(assessor, envelope.cohort(&envelope.sample.units())),
        )?;
        let mut warnings = warnings.into_iter();
        for (period, envelope) in periods.iter().zip(&envelopes) {
            self.keep(envelope, &period.label, warnings.next().unwrap_or_default());
        }
        Ok(())
    }

    /// Some rows against the technology that they span.
    fn among_themselves(&mut self, rows: Vec<u32>, label: &str) -> Result<(), Problem> {
        let (assessor, report) = (self.assessor, self.report);
        assessor.run.begin_phase1_step("preprocess", rows.len());
        let sample = Arc::new(assessor.sample(rows));
        if report.has_scores && report.supplements.is_empty() {
            let emit = |scores| self.send(scores, &sample, &sample);
            if let Some(found) = assessor.measure.score_while_finding(&assessor.search(&sample), report.is_full, &emit)
            {
                let frontier = found.map_err(|halt| assessor.explain(halt, &sample))?;
                self.findings.keep_frontier(&Envelope { assumptions: assessor.assumptions.clone(), sample, frontier });
                return Ok(());
            }
        }
        let envelope = assessor.envelope_within(sample.clone(), &sample.data.all())?;
        let warnings = self.deliver(assessor, envelope.cohort(&sample.units()))?;
        self.keep(&envelope, label, warnings);
        Ok(())
    }

    fn keep(&mut self, envelope: &Envelope, label: &str, warnings: Vec<Warning>) {
        self.findings.keep_frontier(envelope);
        self.findings.warn(label, warnings);
    }

    /// Scores a cohort, and has each supplement add its fields.
    fn deliver(&self, assessor: &Assessor, cohort: Cohort) -> Result<Vec<Warning>, Problem> {
        let mut warnings = Vec::new();
        if !self.report.has_scores {
            return Ok(warnings);
        }
        let prepared = self.report.supplements.iter().map(|it| it.prepare(assessor, cohort, &mut warnings));
        let extensions = prepared.collect::<Result<Vec<_>, _>>()?;
        assessor.score(cohort, self.report.is_full, &|mut scores| {
            for score in scores.iter_mut().filter(|_| !extensions.is_empty()) {
                let mut extras = std::mem::take(&mut score.extras);
                extensions.iter().for_each(|extend| extend(score, &mut extras));
                score.extras = extras;
            }
            self.send(scores, cohort.scored, &cohort.envelope.sample);
        })?;
        Ok(warnings)
    }

    /// Turns the engine's units into rows, and labels each with its period.
    fn send(&self, mut scores: Vec<Score>, scored: &Sample, spanning: &Sample) {
        let observations = self.assessor.observations;
        for score in &mut scores {
            score.unit = scored.row_of(score.unit);
            score.peers.iter_mut().for_each(|(peer, _)| *peer = spanning.row_of(*peer));
            if let Some(period) = observations.source.period.and(observations.period_of(score.unit)) {
                score.extras.insert(0, Extra::Text(observations.periods[period as usize].label.clone()));
            }
        }
        (self.report.sink)(scores, 0);
    }
}
