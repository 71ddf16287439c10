//! The one way in which comparisons and inference use a measure: to find a technology's frontier, and
//! to score units against it.

use std::sync::{Arc, Mutex, PoisonError};

use super::envelope::{Cohort, Envelope};
use super::measure::{Assessment, Measure, Search};
use super::observations::{Observations, Period, rows_of, union};
use super::technology::{Assumptions, FreeProduction, Sample};
use super::unsolved::{cancelled, explain};
use crate::dea::procedures::Method;
use crate::dea::scoring::{Emit, ScoreSummary};
use crate::dea::{FrontierKind, Halt, Procedure, Rts, Run, Score};
use crate::problem::Problem;

#[derive(Clone, Copy)]
pub struct Assessor<'a> {
    pub run: &'a Run<'a>,
    pub observations: &'a Observations<'a>,
    pub assumptions: &'a Assumptions,
    pub measure: &'a dyn Measure,
    pub method: &'a Method,
    /// Whether some part needs all the rows of a pool, and not only its frames.
    pub sees_every_row: bool,
    /// See [`Assessment::scores_beyond`].
    pub scores_beyond: bool,
    /// See [`Assessment::direction_sample`].
    pub direction_sample: Option<&'a Sample>,
    /// See [`Assessment::keeps_proof`].
    pub keeps_proof: bool,
    /// Where such units are noted, for a job that is to warn of them.
    pub free_production: Option<&'a FreeProduction>,
}

/// Up to this many rows are too few to share among threads: a chunk of LPs is an eighth of it.
const SMALL: usize = 2048;
/// Fewer small sets than this take no time either way, and keep each of their steps in the metrics.
const MANY: usize = 32;

impl Assessor<'_> {
    pub fn sample(&self, rows: Vec<u32>) -> Sample {
        self.assumptions.sample(&self.observations.source.values, rows)
    }

    pub fn search<'a>(&'a self, sample: &'a Sample) -> Search<'a> {
        Search { run: self.run, method: self.method, assumptions: self.assumptions, sample, earlier_frame: &[] }
    }

    /// The technology that these rows span.
    pub fn envelope(&self, rows: Vec<u32>) -> Result<Envelope, Problem> {
        self.run.begin_phase1_step("preprocess", rows.len());
        let sample = Arc::new(self.sample(rows));
        self.envelope_within(sample.clone(), &sample.data.all())
    }

    /// The technology of a sample, whose frontier is known to lie among the points `candidates`.
    pub fn envelope_within(&self, sample: Arc<Sample>, candidates: &[u32]) -> Result<Envelope, Problem> {
        self.envelope_from(sample, &[], candidates)
    }

    /// The technology of an `earlier` one and some more rows. Its sample has the rows in `sampled` too.
    pub fn extended(&self, earlier: Option<&Envelope>, added: &[u32], sampled: &[u32]) -> Result<Envelope, Problem> {
        let spanning = union([&earlier.map(Envelope::frontier_rows).unwrap_or_default()[..], added]);
        let sample = self.sample(union([&spanning[..], sampled]));
        let frame = earlier.filter(|it| it.frontier.kind == FrontierKind::Frame);
        let frame = frame.map(|it| sample.same_points(&it.sample, &it.frontier.units)).unwrap_or_default();
        let candidates = sample.points_of(&spanning);
        self.envelope_from(Arc::new(sample), &frame, &candidates)
    }

    fn envelope_from(
        &self,
        sample: Arc<Sample>,
        earlier_frame: &[u32],
        candidates: &[u32],
    ) -> Result<Envelope, Problem> {
        let found = self.measure.find_frontier(&Search { earlier_frame, ..self.search(&sample) }, candidates);
        let frontier = found.map_err(|halt| explain(halt, self.observations.technology_source(), &sample))?;
        Ok(Envelope { assumptions: self.assumptions.clone(), sample, frontier })
    }

    /// What [`OnAllRows`](super::measure::OnAllRows) describes.
    pub fn on_all_rows(&self, rts: Rts, work: &mut dyn FnMut(&Assessment) -> Result<(), Halt>) -> Result<(), Problem> {
        let Observations { reference, periods, .. } = self.observations;
        let rows = reference.as_ref().map_or_else(|| rows_of(periods), |(_, rows)| rows.clone());
        let assumptions = Assumptions { rts, ..self.assumptions.clone() };
        let (run, source) = (&self.run.for_further_frontier(), self.observations.technology_source());
        let sample = Arc::new(assumptions.sample(&source.values, rows));
        let units = sample.units();
        let plain = Assessor { run, assumptions: &assumptions, method: &Method::default(), ..*self };
        let envelope = plain.envelope_within(sample, &units)?;
        let cohort = envelope.cohort(&units);
        let assessment =
            Assessment { run, cohort, is_full: true, keeps_proof: false, scores_beyond: false, direction_sample: None };
        work(&assessment).map_err(|halt| explain(halt, source, &envelope.sample))
    }

    /// The technology of several periods. The frame of a union lies within the union of the frames, so
    /// only the rows of their own `frames` are searched.
    pub fn pooled(&self, members: &[Period], frames: &[Vec<u32>]) -> Result<Envelope, Problem> {
        let sample = self.sample(rows_of(members));
        let candidates = sample.points_of(&union(frames.iter().map(Vec::as_slice)));
        self.envelope_within(Arc::new(sample), &candidates)
    }

    /// The same sample under other returns to scale. The job's metrics go on describing its own frontier.
    pub fn under(&self, rts: Rts, sample: &Arc<Sample>, candidates: &[u32]) -> Result<Envelope, Problem> {
        let assumptions = Assumptions { rts, ..self.assumptions.clone() };
        Assessor { run: &self.run.for_further_frontier(), assumptions: &assumptions, ..*self }
            .envelope_within(sample.clone(), candidates)
    }

    /// Emits scores whose units are those of the scored sample, and whose peers are rows.
    pub fn score(&self, cohort: Cohort, is_full: bool, emit: Emit) -> Result<(), Problem> {
        let Self { run, scores_beyond, direction_sample, keeps_proof, .. } = *self;
        run.begin_phase2_step("scoring", cohort.units.len());
        let assessment = Assessment { run, cohort, is_full, keeps_proof, scores_beyond, direction_sample };
        let scored = self.measure.score(&assessment, &|mut scores| {
            self.free_production.inspect(|units| units.note(&scores, cohort.scored));
            scores.iter_mut().for_each(|score| cohort.envelope.sample.name_peers_by_row(score));
            emit(scores);
        });
        scored.map_err(|halt| explain(halt, &self.observations.source, cohort.scored))
    }

    /// By unit of the scored sample. Those outside the cohort are `skipped`.
    pub fn efficiencies(&self, cohort: Cohort) -> Result<Vec<ScoreSummary>, Problem> {
        let summaries = Mutex::new(vec![ScoreSummary::SKIPPED; cohort.scored.rows.len()]);
        self.score(cohort, false, &|scores| {
            let mut summaries = summaries.lock().unwrap_or_else(PoisonError::into_inner);
            for score in scores {
                let (unit, efficiency) = (score.unit, self.measure.efficiency(&score));
                let score = Score { distances: Vec::new(), ..score };
                summaries[unit as usize] = ScoreSummary::of(efficiency, score, self.keeps_proof);
            }
        })?;
        Ok(summaries.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    /// The technology that each of many sets of rows spans.
    pub fn envelopes(&self, sets: &[&[u32]]) -> Result<Vec<Envelope>, Problem> {
        // The procedures of the paper keep their own steps in the metrics, so they take one set at a time.
        let step = if self.assumptions.rts == Rts::Fdh { "dominance" } else { "buildhull" };
        let begin = |rows| self.run.begin_phase1_step(step, rows);
        self.each(sets, |rows| rows.len(), begin, |assessor, rows| assessor.envelope(rows.to_vec()))
    }

    /// What `score` makes of each envelope, in order.
    pub fn with_each<T: Sync, R: Send>(
        &self,
        items: &[T],
        rows_in: impl Fn(&T) -> usize + Sync,
        score: impl Fn(&Assessor, &T) -> Result<R, Problem> + Sync,
    ) -> Result<Vec<R>, Problem> {
        self.each(items, rows_in, |rows| self.run.begin_phase2_step("scoring", rows), score)
    }

    /// Whether sets of these sizes are worked on side by side, each on one thread.
    pub fn takes_side_by_side(&self, sizes: impl Iterator<Item = usize>) -> bool {
        self.method.procedure == Procedure::Auto && sizes.filter(|&rows| rows <= SMALL).count() >= MANY
    }

    /// Large items come one at a time, and use every thread each.
    fn each<T: Sync, R: Send>(
        &self,
        items: &[T],
        rows_in: impl Fn(&T) -> usize + Sync,
        begin: impl Fn(usize),
        work: impl Fn(&Assessor, &T) -> Result<R, Problem> + Sync,
    ) -> Result<Vec<R>, Problem> {
        if !self.takes_side_by_side(items.iter().map(&rows_in)) {
            return items.iter().map(|item| work(self, item)).collect();
        }
        let small: Vec<&T> = items.iter().filter(|item| rows_in(item) <= SMALL).collect();
        begin(small.iter().map(|item| rows_in(item)).sum());
        let done = self.run.side_by_side(&small, |run, item| {
            work(&Assessor { run, ..*self }, item).inspect(|_| self.run.advance(rows_in(item)))
        });
        let mut done = done.map_err(|_| cancelled())?.into_iter();
        let result = |item| if rows_in(item) <= SMALL { done.next().expect("one for each") } else { work(self, item) };
        items.iter().map(result).collect()
    }
}
