//! The usual comparison: each row gets its score against a pool of rows. That is its own period, several
//! periods together, or a reference dataset. Ordered categories narrow it further.

use std::sync::Arc;

use super::category::{self, Ladder};
use super::pooling::{POOL, Pool, Pooling, WINDOW};
use super::{Built, Compared, Comparison, Report, skipped_periods, trend};
use crate::dea::{Extra, Frontier, FrontierKind, Score};
use crate::parts::assessor::Assessor;
use crate::parts::common::{PERIOD, REFERENCE, SUPER_EFFICIENCY};
use crate::parts::declare::{Ability, Field, FieldKind, FieldRole, Sentence, When};
use crate::parts::envelope::{Cohort, Envelope};
use crate::parts::measure::{Contents, Effort};
use crate::parts::observations::{Observations, Period, rows_of, union};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::supplement::Extend;
use crate::parts::technology::Sample;
use crate::parts::unsolved::explain;
use crate::problem::{Problem, Warning};
use crate::wording::counted;

pub const PERIOD_FIELD: Field =
    Field::new("period", "Period", FieldKind::Text, "The row's period. For an index, the later of the two.")
        .role(FieldRole::Time);

const WINDOW_FIELD: Field = Field::new("window", "Window", FieldKind::Text, "The first period of the window.")
    .role(FieldRole::Time)
    .making_each_result_a("result");

/// Small periods are taken this many at a time, so that memory does not grow with their number.
const WAVE: usize = 4096;

pub fn declare() -> Part {
    Part {
        offers: vec![
            REFERENCE.optional(),
            POOL.or(Pool::Own).when(PERIOD.is_set()),
            WINDOW.optional().when(PERIOD.is_set()),
        ],
        conflicts: vec![
            POOL.conflict(
                [POOL.is(Pool::Biennial), !When::ModelHas(Ability::Change)],
                "A biennial pool is the two periods that a productivity index compares. For scores, use `window: 2`.",
            ),
            WINDOW.conflict_with(!POOL.is(Pool::Own), "A `window` is a pool of its own. Leave `pool` out."),
            SUPER_EFFICIENCY.conflict_with(
                REFERENCE.is_set(),
                "With `reference`, no unit is judged against itself anyway. Leave one of them out.",
            ),
            PERIOD.conflict_with(
                REFERENCE.is_set(),
                "`reference` gives all units one frontier and `period` gives each period its own. Leave one of them out.",
            ),
        ],
        fields: &[PERIOD_FIELD, WINDOW_FIELD],
        method: method(),
        exhibits: trend::exhibits(),
    }
}

fn method() -> Vec<Sentence> {
    const TULKENS: &str = "Tulkens, H., & Vanden Eeckaut, P. (1995). Non-parametric efficiency, progress and regress measures \
         for panel data. European Journal of Operational Research, 80(3), 474–499.";
    const CHARNES: &str = "Charnes, A., Clark, C. T., Cooper, W. W., & Golany, B. (1985). A developmental study of data \
         envelopment analysis in measuring the efficiency of maintenance units in the U.S. Air Forces. Annals \
         of Operations Research, 2(1), 95–112.";
    vec![
        Sentence::new("The frontier was spanned by the units of a separate reference dataset", &[])
            .when(REFERENCE.is_set()),
        Sentence::new("Each period had its own frontier", &[]).when(When::all([POOL.is(Pool::Own), !WINDOW.is_set()])),
        Sentence::new("All periods were pooled into one frontier", &[TULKENS]).when(POOL.is(Pool::Global)),
        Sentence::new("Each period's frontier was sequential, spanned by that period and all earlier ones", &[TULKENS])
            .when(POOL.is(Pool::Sequential)),
        Sentence::new(
            "Each observation was scored within every window of {window} consecutive periods that holds it",
            &[CHARNES],
        )
        .when(WINDOW.is_set()),
    ]
}

/// `scores_paths` is for a measure with [`Ability::Path`].
pub fn build<'a>(setup: &mut Setup<'a>, scores_paths: bool) -> Built<'a> {
    let (pool, window) = (setup.settings.get(POOL).unwrap_or_default(), setup.settings.get(WINDOW));
    let (pooling, ladder) = (Pooling::of(&setup.settings), Ladder::of_job(setup)?);
    Ok(Box::new(Pools { has_periods: setup.source.period.is_some(), scores_paths, pool, window, pooling, ladder }))
}

struct Pools<'a> {
    has_periods: bool,
    /// Whether the measure takes all periods at once, and keeps their technologies apart itself.
    scores_paths: bool,
    pool: Pool,
    window: Option<usize>,
    pooling: Pooling,
    ladder: Option<Ladder<'a>>,
}

impl Comparison for Pools<'_> {
    fn needs_order(&self) -> bool {
        self.scores_paths || self.pool == Pool::Sequential || self.window.is_some()
    }

    fn prepare(&mut self, observations: &Observations) -> Result<Vec<Warning>, Problem> {
        let periods = observations.periods.len();
        if let Some(width) = self.window.filter(|&width| width > periods) {
            let periods = counted(periods, "period");
            return Err(WINDOW.invalid(format!("A window of {width} periods does not fit in the data's {periods}.")));
        }
        let mut doubts = Vec::from_iter(self.window.and_then(|_| skipped_periods::warning(observations)));
        if let Some(ladder) = &mut self.ladder {
            doubts.extend(ladder.prepare(observations, self.pooling)?);
        }
        Ok(doubts)
    }

    fn spanning<'a>(&self, observations: &'a Observations) -> Vec<(usize, &'a str)> {
        let own = observations.periods.iter().map(|period| (period.rows.len(), &period.label[..]));
        let size = |periods: &[Period]| (periods.iter().map(|period| period.rows.len()).sum(), "");
        match (self.window, self.pool) {
            (Some(width), _) => observations.periods.windows(width).map(size).collect(),
            (None, Pool::Global) => vec![size(&observations.periods)],
            (None, Pool::Sequential) => own.take(1).chain([size(&observations.periods)]).collect(),
            (None, _) => own.collect(),
        }
    }

    fn contents(&self, mut scores: Contents) -> Contents {
        let labels = [
            self.has_periods.then_some(PERIOD_FIELD),
            self.window.map(|_| WINDOW_FIELD),
            self.ladder.as_ref().map(|_| category::FIELD),
        ];
        scores.fields.splice(0..0, labels.into_iter().flatten().map(|field| field.name.into()));
        scores
    }

    fn effort(&self) -> Effort {
        Effort { passes: self.results_per_row() as f64, ..Effort::default() }
    }

    fn results_per_row(&self) -> usize {
        self.window.unwrap_or(1)
    }

    fn run(&self, assessor: &Assessor, report: &Report) -> Result<Compared, Problem> {
        let mut round = Round { assessor, report, compared: Compared::default(), window: None, category: None };
        let periods = &assessor.observations.periods[..];
        if let Some(frame_start) = assessor.observations.frame_start {
            return round.within_frame(frame_start).map(|()| round.compared);
        }
        if let Some(ladder) = &self.ladder {
            return round.by_category(ladder, self.pooling, self.window.is_some()).map(|()| round.compared);
        }
        match (&assessor.observations.reference, self.window, self.pool) {
            (Some((source, rows)), ..) => round.against(assessor.assumptions.sample(&source.values, rows.clone())),
            (None, Some(width), _) => round.in_windows(periods, width),
            (None, None, Pool::Global) => round.among_themselves(periods, ""),
            (None, None, _) if self.scores_paths => round.among_themselves(periods, ""),
            (None, None, Pool::Sequential) => round.cumulatively(periods),
            (None, None, _) => periods.chunks(WAVE).try_for_each(|periods| round.each_alone(periods)),
        }?;
        Ok(round.compared)
    }
}

/// One run of the comparison.
struct Round<'a> {
    assessor: &'a Assessor<'a>,
    report: &'a Report<'a>,
    compared: Compared,
    /// The first period of the window that is being scored.
    window: Option<usize>,
    /// The label of the category that is being scored.
    category: Option<String>,
}

impl Round<'_> {
    /// All rows against a reference.
    fn against(&mut self, reference: Sample) -> Result<(), Problem> {
        let (assessor, points) = (self.assessor, reference.data.all());
        let envelope = assessor.envelope_within(Arc::new(reference), &points)?;
        let scored = assessor.sample(assessor.observations.periods[0].rows.clone());
        let cohort = Cohort { envelope: &envelope, scored: &scored, units: &scored.units() };
        let warnings = self.deliver(assessor, cohort, &[])?;
        self.keep(&envelope, "", warnings);
        Ok(())
    }

    /// A partition against a frame that was found elsewhere. Its units are the technology's own, as they are not
    /// against a reference, so that rounding cannot leave one beyond the frontier.
    fn within_frame(&mut self, frame_start: u32) -> Result<(), Problem> {
        let assessor = self.assessor;
        let sample = Arc::new(assessor.sample(rows_of(&assessor.observations.periods)));
        let (scored, frame) = sample.rows.split_at(sample.rows.partition_point(|&row| row < frame_start));
        let units = sample.units_of(scored);
        // It may serve wider returns to scale too, so not every unit of it need be extreme.
        let frontier = Frontier::new(FrontierKind::Boundary, sample.points_of(frame));
        let envelope = Envelope { assumptions: assessor.assumptions.clone(), sample, frontier };
        let warnings = self.deliver(assessor, envelope.cohort(&units), &[])?;
        self.compared.warn("", warnings);
        Ok(())
    }

    /// Each period against itself.
    fn each_alone(&mut self, periods: &[Period]) -> Result<(), Problem> {
        if !self.assessor.takes_side_by_side(periods.iter().map(|period| period.rows.len())) {
            return periods.chunks(1).try_for_each(|period| self.among_themselves(period, &period[0].label));
        }
        let envelopes = self.assessor.envelopes(&periods.iter().map(|period| &period.rows[..]).collect::<Vec<_>>())?;
        let scored: Vec<_> = envelopes.iter().zip(periods.chunks(1)).filter(|_| self.report.has_scores).collect();
        let warnings = self.assessor.with_each(
            &scored,
            |(envelope, _)| envelope.sample.rows.len(),
            |assessor, (envelope, period)| self.deliver(assessor, envelope.cohort(&envelope.sample.units()), period),
        )?;
        let mut warnings = warnings.into_iter();
        for (period, envelope) in periods.iter().zip(&envelopes) {
            self.keep(envelope, &period.label, warnings.next().unwrap_or_default());
        }
        Ok(())
    }

    /// Each period against itself and all before it. Only the last frontier is carried forward.
    fn cumulatively(&mut self, periods: &[Period]) -> Result<(), Problem> {
        let assessor = self.assessor;
        let followers = self.report.supplements.iter().map(|supplement| supplement.follower());
        let mut followers = followers.collect::<Option<Vec<_>>>().filter(|_| !assessor.measure.sees_every_row());
        let mut earlier = None;
        for (index, period) in periods.iter().enumerate() {
            let sampled = if followers.is_some() { Vec::new() } else { rows_of(&periods[..index]) };
            let envelope = assessor.extended(earlier.as_ref(), &period.rows, &sampled)?;
            let units = envelope.sample.units_of(&period.rows);
            let cohort = envelope.cohort(&units);
            let warnings = match followers.as_mut().filter(|_| self.report.has_scores && !units.is_empty()) {
                Some(followers) => {
                    let mut warnings = Vec::new();
                    let extensions = followers.iter_mut().map(|it| it.prepare_next(assessor, cohort, &mut warnings));
                    self.score_with(assessor, cohort, &extensions.collect::<Result<Vec<_>, _>>()?)?;
                    self.score_outsiders(assessor, &envelope, &periods[index..=index], &mut warnings)?;
                    warnings
                }
                None => self.deliver(assessor, cohort, &periods[index..=index])?,
            };
            self.keep(&envelope, &period.label, warnings);
            earlier = Some(envelope);
        }
        Ok(())
    }

    /// Each run of periods against itself (Charnes and others 1985). A period's frame serves all its windows.
    fn in_windows(&mut self, periods: &[Period], width: usize) -> Result<(), Problem> {
        let assessor = self.assessor;
        let each_alone = Assessor { run: &assessor.run.for_further_frontier(), ..*assessor }
            .envelopes(&periods.iter().map(|period| &period.rows[..]).collect::<Vec<_>>())?;
        let frames: Vec<Vec<u32>> = each_alone.into_iter().map(|envelope| envelope.frontier_rows()).collect();
        for (first, (members, frames)) in periods.windows(width).zip(frames.windows(width)).enumerate() {
            self.window = Some(first);
            let envelope = assessor.pooled(members, frames)?;
            let warnings = self.deliver(assessor, envelope.cohort(&envelope.sample.units()), members)?;
            self.keep(&envelope, &members[0].label, warnings);
        }
        Ok(())
    }

    /// Within each pool, each category against itself and all below it. Only frontiers are carried upward and forward.
    fn by_category(&mut self, ladder: &Ladder, pooling: Pooling, has_windows: bool) -> Result<(), Problem> {
        let assessor = self.assessor;
        let periods = &assessor.observations.periods[..];
        // By category: rows that can stand for it and all below it, in the last pool.
        let mut carried = vec![Vec::new(); ladder.len()];
        for (spanning, scored) in pooling.pools(periods.len()) {
            if spanning == scored {
                carried.iter_mut().for_each(Vec::clear);
            }
            self.window = has_windows.then_some(scored.start);
            let (members, scored) = (&periods[spanning], &periods[scored]);
            let period = if pooling == Pooling::All { "" } else { &scored[0].label };
            let outsiders = ladder.split(&union(scored.iter().map(|period| &period.outsiders[..])));
            let mut below = Vec::new();
            for (category, (rows, outsiders)) in ladder.split(&rows_of(scored)).into_iter().zip(outsiders).enumerate() {
                below = union([&below[..], &carried[category], &rows]);
                if !rows.is_empty() || !outsiders.is_empty() {
                    let mut sampled = if assessor.sees_every_row { rows_of(members) } else { below.clone() };
                    sampled.retain(|&row| ladder.of(row) <= category);
                    let sample = Arc::new(assessor.sample(sampled));
                    let envelope = assessor.envelope_within(sample.clone(), &sample.points_of(&below))?;
                    let (units, label) = (sample.units_of(&rows), ladder.label(category));
                    let place = format!("Up to category {label}: ");
                    self.category = Some(label);
                    let cohort = [Period { label: String::new(), rows, outsiders }];
                    let warnings = self.deliver(assessor, envelope.cohort(&units), &cohort)?;
                    self.keep(&envelope, period, warnings.into_iter().map(|it| it.prefixed(&place)).collect());
                    // Units that are all at the origin have an empty frame, but a later sample needs some row.
                    below = Some(envelope.frontier_rows()).filter(|rows| !rows.is_empty()).unwrap_or(below);
                }
                carried[category].clone_from(&below);
            }
        }
        Ok(())
    }

    /// Some periods against the technology that they span.
    fn among_themselves(&mut self, periods: &[Period], label: &str) -> Result<(), Problem> {
        let (assessor, report) = (self.assessor, self.report);
        let rows = rows_of(periods);
        assessor.run.begin_phase1_step("preprocess", rows.len());
        let sample = Arc::new(assessor.sample(rows));
        if report.has_scores && report.supplements.is_empty() && assessor.observations.source.outsiders.is_empty() {
            let emit = |mut scores: Vec<Score>| {
                scores.iter_mut().for_each(|score| sample.name_peers_by_row(score));
                self.send(scores, &sample);
            };
            if let Some(found) = assessor.measure.score_while_finding(&assessor.search(&sample), report.is_full, &emit)
            {
                let frontier = found.map_err(|halt| explain(halt, &assessor.observations.source, &sample))?;
                self.compared.keep_frontier(&Envelope { assumptions: assessor.assumptions.clone(), sample, frontier });
                return Ok(());
            }
        }
        let envelope = assessor.envelope_within(sample.clone(), &sample.data.all())?;
        let warnings = self.deliver(assessor, envelope.cohort(&sample.units()), periods)?;
        self.keep(&envelope, label, warnings);
        Ok(())
    }

    fn keep(&mut self, envelope: &Envelope, label: &str, warnings: Vec<Warning>) {
        self.compared.keep_frontier(envelope);
        self.compared.warn(label, warnings);
    }

    /// Scores a cohort, and then the outsiders of its periods against the same technology.
    fn deliver(&self, assessor: &Assessor, cohort: Cohort, periods: &[Period]) -> Result<Vec<Warning>, Problem> {
        let mut warnings = Vec::new();
        if !self.report.has_scores {
            return Ok(warnings);
        }
        if !cohort.units.is_empty() {
            self.score(assessor, cohort, false, &mut warnings)?;
        }
        self.score_outsiders(assessor, cohort.envelope, periods, &mut warnings)?;
        Ok(warnings)
    }

    fn score_outsiders(
        &self,
        assessor: &Assessor,
        envelope: &Envelope,
        periods: &[Period],
        warnings: &mut Vec<Warning>,
    ) -> Result<(), Problem> {
        let outsiders = union(periods.iter().map(|period| &period.outsiders[..]));
        if outsiders.is_empty() {
            return Ok(());
        }
        let scored = assessor.sample(outsiders);
        // An outsider is often beyond the frontier, and should get a score there too.
        let assessor = Assessor { scores_beyond: true, direction_sample: Some(&envelope.sample), ..*assessor };
        self.score(&assessor, Cohort { envelope, scored: &scored, units: &scored.units() }, true, warnings)
    }

    /// Scores a cohort, and has each supplement add its fields.
    fn score(
        &self,
        assessor: &Assessor,
        cohort: Cohort,
        are_outsiders: bool,
        warnings: &mut Vec<Warning>,
    ) -> Result<(), Problem> {
        let mut extensions: Vec<Extend> = Vec::new();
        for supplement in self.report.supplements {
            let nulls = vec![Extra::Null; supplement.fields().len()];
            extensions.push(match are_outsiders && !supplement.serves_outsiders() {
                true => Box::new(move |score| score.extras.extend_from_slice(&nulls)),
                false => supplement.prepare(assessor, cohort, warnings)?,
            });
        }
        self.score_with(assessor, cohort, &extensions)
    }

    fn score_with(&self, assessor: &Assessor, cohort: Cohort, extensions: &[Extend]) -> Result<(), Problem> {
        assessor.score(cohort, self.report.is_full, &|mut scores| {
            extensions.iter().for_each(|extend| scores.iter_mut().for_each(extend));
            self.send(scores, cohort.scored);
        })
    }

    /// Turns the engine's units into rows, and labels each with its period and its category.
    fn send(&self, mut scores: Vec<Score>, scored: &Sample) {
        let observations = self.assessor.observations;
        for score in &mut scores {
            score.unit = scored.row_of(score.unit);
            if let Some(category) = &self.category {
                score.extras.insert(0, Extra::Text(category.clone()));
            }
            if let Some(period) = observations.source.period.and(observations.period_of(score.unit)) {
                let labelled = [period as usize].into_iter().chain(self.window);
                score
                    .extras
                    .splice(0..0, labelled.map(|period| Extra::Text(observations.periods[period].label.clone())));
            }
        }
        (self.report.sink)(scores, self.window.unwrap_or(0) as u32);
    }
}
