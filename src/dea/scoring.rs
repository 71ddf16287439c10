//! Phase 2: the one scoring loop. A measure supplies a [`Distance`], and a [`Scorer`] solves it for each unit, on all
//! the job's threads.
//!
//! A *stray* is a unit that helps to span the technology, yet whose LP puts it beyond the frontier or gives no score.
//! Phase 1 drops a unit that is within rounding of the frame, and a steep facet can magnify that rounding. A stray is
//! scored again with its own point added to the reference set.

pub use super::distance::{Distance, Grade, Standing};
use super::unit_score::UnitScore;
use super::{Data, Frontier, Halt, Run, Score, Status, Technology, WeightBound};
use crate::lp::Reference;

/// Takes scores, a chunk at a time, on any thread.
pub type Emit<'a> = &'a (dyn Fn(Vec<Score>) + Sync);

/// Scores the units of `data` against a reference set drawn from a technology.
#[derive(Clone, Copy)]
pub struct Scorer<'a> {
    pub run: &'a Run<'a>,
    pub data: &'a Data,
    pub reference: &'a Reference,
    /// The units that span the technology. The reference set is drawn from them, and a peer's id is an index into them.
    pub spanning: &'a Data,
    /// The technology's frontier, if the units that are scored help to span that technology.
    pub own_frontier: Option<&'a Frontier>,
    /// Whether each unit is left out of its own reference set, as super-efficiency asks.
    pub excludes_self: bool,
    /// By column: those that a unit cannot change, whose slacks do not count.
    pub fixed: &'a [bool],
    /// Each is a trade-off that the technology allows beside its points.
    pub bounds: &'a [WeightBound],
    /// Whether slacks are maximised, and scores get a class, peers, slacks and targets.
    pub is_full: bool,
    /// Whether scores keep their peers, trade-offs and hyperplane, whatever the measure and the status.
    pub keeps_proof: bool,
}

impl<'a> Scorer<'a> {
    /// For scores alone. `reference` holds `frontier`, which is that of `spanning`.
    pub fn new(
        run: &'a Run<'a>,
        data: &'a Data,
        (spanning, frontier): (&'a Data, &'a Frontier),
        reference: &'a Reference,
        fixed: &'a [bool],
    ) -> Self {
        let own_frontier = std::ptr::eq(data, spanning).then_some(frontier);
        Self {
            run,
            data,
            reference,
            spanning,
            own_frontier,
            excludes_self: false,
            fixed,
            bounds: &[],
            is_full: false,
            keeps_proof: false,
        }
    }

    /// Whether the technology is spanned by one unit alone, which is the one to be scored.
    pub fn is_alone(&self) -> bool {
        self.own_frontier.is_some() && self.data.len() == 1
    }

    pub fn score<D: Distance>(&self, distance: &D, units: &[u32], emit: Emit) -> Result<(), Halt> {
        self.gather(distance, units, emit).map(drop)
    }

    /// Emits the scores for which `hold` is false, and returns the others, whose units are to get a second LP.
    pub fn score_deferring<D: Distance>(
        &self,
        distance: &D,
        units: &[u32],
        hold: impl Fn(&Score) -> bool + Sync,
        emit: Emit,
    ) -> Result<Deferred, Halt> {
        let held = self.gather(distance, units, &|scores| {
            let (held, done): (Vec<Score>, Vec<Score>) = scores.into_iter().partition(&hold);
            emit(done);
            held
        })?;
        let mut first: Vec<Score> = held.into_iter().flatten().collect();
        first.sort_unstable_by_key(|score| score.unit);
        Ok(Deferred { units: first.iter().map(|score| score.unit).collect(), first })
    }

    /// Super-efficiency: scores each of `units` against all other units of the technology. The frontier alone would not
    /// do, because removing one of its units can put an interior unit on it.
    pub fn score_without_self<D: Distance>(
        &self,
        technology: &Technology,
        distance: &D,
        units: &[u32],
        emit: Emit,
    ) -> Result<(), Halt> {
        let everyone = self.run.reference(technology, &technology.data.all());
        Scorer { reference: &everyone, excludes_self: true, ..*self }.score(distance, units, emit)
    }

    /// The score of each of `units` in brief, indexed by unit. The other units are `skipped`.
    pub fn summaries<D: Distance>(&self, distance: &D, units: &[u32]) -> Result<Vec<ScoreSummary>, Halt> {
        let summary = |score: Score| (score.unit, ScoreSummary::of(score.efficiency, score, self.keeps_proof));
        let summarise = |scores: Vec<Score>| scores.into_iter().map(summary).collect::<Vec<_>>();
        let mut by_unit = vec![ScoreSummary::SKIPPED; self.data.len()];
        for (unit, summary) in
            (Scorer { is_full: false, ..*self }).gather(distance, units, &summarise)?.into_iter().flatten()
        {
            by_unit[unit as usize] = summary;
        }
        Ok(by_unit)
    }

    /// Scores `units`, and returns what `gather` makes of each batch of scores.
    pub fn gather<D: Distance, R: Send>(
        &self,
        distance: &D,
        units: &[u32],
        gather: &(dyn Fn(Vec<Score>) -> R + Sync),
    ) -> Result<Vec<R>, Halt> {
        let unit_score = UnitScore { scorer: self, distance };
        let chunks = self.run.solve_each(&unit_score, self.reference, self.data, units, |answers| {
            let mut scores = Vec::with_capacity(answers.len());
            let mut strays = Vec::new();
            for (unit, answer) in answers {
                match answer? {
                    Some(score) => scores.push(score),
                    None => strays.push(unit),
                }
            }
            self.run.advance(scores.len());
            Ok((gather(scores), strays))
        })?;
        let (mut gathered, strays): (Vec<R>, Vec<Vec<u32>>) = chunks.into_iter().collect::<Result<_, Halt>>()?;
        let mut strays = strays.concat();
        // Strays are scored again with their own points added. If a stray's point was there already, the solver has
        // failed.
        strays.sort_unstable();
        if let Some(&held) = strays.iter().find(|stray| self.reference.ids().contains(stray)) {
            return Err(Halt::Unsolved(held as usize));
        }
        if !strays.is_empty() {
            let reference =
                Reference::new(self.reference.space(), &self.data.points, &[self.reference.ids(), &strays].concat());
            gathered.extend(Scorer { reference: &reference, ..*self }.gather(distance, &strays, gather)?);
        }
        Ok(gathered)
    }
}

/// Units whose first scores were held back for a second LP.
pub struct Deferred {
    /// Ascending.
    pub units: Vec<u32>,
    first: Vec<Score>,
}

impl Deferred {
    pub fn first_score(&self, unit: u32) -> &Score {
        &self.first[self.units.binary_search(&unit).expect("a deferred unit")]
    }

    /// Gives `score` the weights and the intercept of the unit's first LP. Where the second LP leaves the score as it
    /// was, those are the dual solution that proves it.
    pub fn restore_hyperplane(&self, score: &mut Score) {
        let first = self.first_score(score.unit);
        score.weights.clone_from(&first.weights);
        score.intercept = first.intercept;
    }
}

/// What a comparison needs of a score.
#[derive(Clone)]
pub struct ScoreSummary {
    pub status: Status,
    pub score: Option<f64>,
    pub efficiency: Option<f64>,
    pub peer_total: f64,
    /// The whole score, for a job with `proof`.
    proof: Option<Box<Score>>,
}

impl ScoreSummary {
    pub const SKIPPED: Self =
        Self { status: Status::Skipped, score: None, efficiency: None, peer_total: 0.0, proof: None };

    pub fn of(efficiency: Option<f64>, whole: Score, keeps_proof: bool) -> Self {
        let Score { status, score, peer_total, .. } = whole;
        Self { status, score, efficiency, peer_total, proof: keeps_proof.then(|| Box::new(whole)) }
    }

    /// For a job with `proof`: this score, as one of the named [distances](Score::distances) of another.
    pub fn as_distance(&self, name: &'static str) -> Option<(&'static str, Score)> {
        self.proof.as_ref().map(|proof| (name, (**proof).clone()))
    }
}
