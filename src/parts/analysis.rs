//! A job's settings, turned into its four typed parts.

use std::sync::{Mutex, PoisonError};

use serde_json::json;

use super::assessor::Assessor;
use super::catalogue::{Catalogue, supplements};
use super::common::{self, DETAIL, ID, INPUTS, UNDESIRABLE};
use super::comparisons::{Compared, Comparison, Report, Sink, exclusion, not_peers, pools};
use super::declare::{Ability, CALIBRATION, Settings};
use super::evidence::Conclusions;
use super::inference::{CHANGE_SUPPLEMENTS, Earlier, INFERENCES, Inference, Reads};
use super::measure::{Contents, Effort, Measure, names_of};
use super::model::{Model, index_of, measure_of};
use super::observations::{Observations, rows_of};
use super::proof;
use super::setup::Setup;
use super::supplement::{ChangeSupplement, Supplement};
use super::technology::{Assumptions, FreeProduction, RESTRICTIONS};
use super::variables::{TakenRoles, Variables};
use crate::dea::procedures::Method;
use crate::dea::{Detail, Extra, Role, Rts, Run, Score, WeightBound};
use crate::problem::{Code, Problem, Warning};
use crate::record::{ProofContents, TradeOff};
use crate::table::Table;

pub struct Analysis<'a> {
    pub technology: Assumptions,
    pub measure: Box<dyn Measure + 'a>,
    pub comparison: Box<dyn Comparison + 'a>,
    /// Further comparisons, then inference: whatever adds fields to each score.
    pub supplements: Vec<Box<dyn Supplement + 'a>>,
    /// The same for each change of an index.
    pub change_supplements: Vec<Box<dyn ChangeSupplement>>,
    /// Inference on the whole job, each with the name of its conclusion.
    pub inferences: Vec<(&'static str, Box<dyn Inference>)>,
    /// For a job with `proof`: the bound behind each trade-off.
    pub proof: Option<Vec<TradeOff>>,
    pub method: Method,
    pub detail: Detail,
}

impl<'a> Analysis<'a> {
    /// Checks the settings, and finds their columns in the table. The setup holds them as completed.
    pub fn new(mut settings: Settings, table: &'a Table) -> Result<(Self, Setup<'a>), Problem> {
        let catalogue = Catalogue::get();
        catalogue.complete(&mut settings)?;
        let declaration = measure_of(&settings);
        let [inputs, undesirable] = [INPUTS, UNDESIRABLE].map(|role| catalogue.offers(role.name(), &settings));
        let takes = TakenRoles { inputs, undesirable };
        let variables = match declaration.variables {
            Some(find) => find(&mut settings, table)?,
            None => Variables::of_roles(&mut settings, table, takes).map_err(with_model_for_no_inputs)?,
        };
        let has_given_names = settings.get(ID).is_some();
        let mut setup = Setup::new(settings, table, variables)?;
        setup.source.excluded = exclusion::rows(&setup)?;
        setup.source.outsiders = not_peers::rows(&setup)?;
        setup.source.columns.iter().try_for_each(|&column| setup.source.numbers(column).map(drop))?;
        let inferences: Vec<_> = INFERENCES.iter().filter(|it| (it.is_asked_for)(&setup.settings)).collect();
        let mut analysis = Self {
            technology: Assumptions::new(&mut setup, declaration.profile.abilities)?,
            measure: (declaration.build)(&mut setup)?,
            comparison: match index_of(&setup.settings) {
                Some(index) => (index.build)(&mut setup, declaration)?,
                None => pools::build(&mut setup, declaration.profile.abilities.contains(&Ability::Path))?,
            },
            supplements: supplements().filter_map(|it| (it.build)(&mut setup).transpose()).collect::<Result<_, _>>()?,
            change_supplements: CHANGE_SUPPLEMENTS.iter().filter_map(|it| (it.build)(&setup.settings)).collect(),
            inferences: inferences
                .into_iter()
                .map(|it| Ok((it.name, (it.build)(&mut setup)?)))
                .collect::<Result<_, Problem>>()?,
            proof: proof::build(&mut setup.settings),
            method: common::method(&setup.settings),
            detail: setup.settings.get(DETAIL).unwrap_or_default(),
        };
        for variable in analysis.measure.freely_disposable() {
            analysis.technology.roles[variable] = Role::Undesirable;
        }
        if analysis.moves_units() && analysis.technology.bounds.iter().any(WeightBound::is_by_unit) {
            let detail = "This job resamples by moving each unit along its ray, which needs the same restrictions for all units. \
                A bound on one weight or on a share differs from unit to unit. Bound ratios with `per`, or use subsampling.";
            return Err(Problem::field(Code::UnsoundCombination, RESTRICTIONS.name(), detail));
        }
        if !has_given_names {
            setup.reconsider_guessed_names();
        }
        Ok((analysis, setup))
    }

    /// Has its parts look at the rows before any work is done, and say what is doubtful about them.
    pub fn prepare(&mut self, observations: &Observations) -> Result<Vec<Warning>, Problem> {
        let mut doubts = self.comparison.prepare(observations)?;
        doubts.extend(self.measure.prepare(observations)?);
        doubts.extend(self.supplements.iter().filter_map(|supplement| supplement.doubts(observations)));
        for (_, inference) in &mut self.inferences {
            doubts.extend(inference.prepare(observations)?);
        }
        Ok(doubts)
    }

    /// Whether some part makes samples of its own, by moving units along the paths on which they are scored.
    pub fn moves_units(&self) -> bool {
        self.supplements.iter().any(|it| it.moves_units())
            || self.change_supplements.iter().any(|it| it.moves_units())
            || self.inferences.iter().any(|(_, it)| it.moves_units())
    }

    /// Whether the score of some unit scales a negative output, under these returns to scale.
    pub fn scales_losses(&self, rts: Rts) -> bool {
        self.measure.movable(rts).is_some_and(|it| it.scales_losses())
    }

    /// What each result holds.
    pub fn contents(&self) -> Contents {
        let mut scores = self.measure.contents();
        scores.has_projection &= self.detail == Detail::Full;
        scores.has_weights &= self.detail == Detail::Full && self.technology.rts != Rts::Fdh;
        if self.technology.points_per_unit() > 1 {
            scores.peer_parts = Some(("state", vec!["active".into(), "idle".into()]));
        }
        let mut results = self.comparison.contents(scores);
        results.fields.extend(self.supplements.iter().flat_map(|supplement| names_of(supplement.fields())));
        results.fields.extend(self.change_supplements.iter().flat_map(|supplement| names_of(supplement.fields())));
        if let Some(trade_offs) = &self.proof {
            // Only a result that has peers has a hyperplane, and a search under `fdh` finds none.
            let adds_weights = results.has_projection && !results.has_weights && self.technology.rts != Rts::Fdh;
            results.has_weights |= adds_weights;
            results.proof = Some(ProofContents { trade_offs: trade_offs.clone(), adds_weights });
        }
        results
    }

    /// All the returns to scale that the data must suit, the job's own first.
    pub fn returns_to_scale(&self) -> Vec<Rts> {
        let others = self.supplements.iter().flat_map(|supplement| supplement.other_returns());
        let others = others.chain(self.inferences.iter().flat_map(|(_, inference)| inference.other_returns()));
        [self.technology.rts].iter().chain(self.comparison.other_returns()).chain(others).copied().collect()
    }

    /// What its parts take together, for this many units.
    pub fn effort(&self, units: usize) -> Effort {
        let (scoring, comparing) = (self.measure.effort(units, self.technology.roles.len()), self.comparison.effort());
        let own = Effort { passes: scoring.passes * comparing.passes, technologies: comparing.technologies, ..scoring };
        let supplements = self.supplements.iter().map(|supplement| supplement.effort(units));
        let supplements = supplements.chain(self.change_supplements.iter().map(|supplement| supplement.effort(units)));
        supplements.chain(self.inferences.iter().map(|(_, it)| it.effort(units))).fold(own, |sum, more| Effort {
            passes: sum.passes + more.passes * comparing.passes,
            bytes: sum.bytes + more.bytes,
            technologies: sum.technologies + more.technologies,
            technologies_per_thread: sum.technologies_per_thread.max(more.technologies_per_thread),
        })
    }

    pub fn assessor<'b>(&'b self, run: &'b Run, observations: &'b Observations) -> Assessor<'b> {
        Assessor {
            run,
            observations,
            assumptions: &self.technology,
            measure: &*self.measure,
            method: &self.method,
            sees_every_row: self.measure.sees_every_row()
                || !self.supplements.is_empty()
                || !self.change_supplements.is_empty(),
            scores_beyond: false,
            direction_sample: None,
            keeps_proof: false,
            free_production: None,
        }
    }

    /// The rows that can stand for all the job's rows, in every technology that its parts use.
    pub fn frame(&self, run: &Run, observations: &Observations) -> Result<Vec<u32>, Problem> {
        // The frame under variable returns holds that of any other convex technology.
        let rts = if self.returns_to_scale().len() > 1 { Rts::Vrs } else { self.technology.rts };
        let assumptions = Assumptions { rts, ..self.technology.clone() };
        let assessor = Assessor { assumptions: &assumptions, ..self.assessor(run, observations) };
        Ok(assessor.envelope(rows_of(&observations.periods))?.frontier_rows())
    }

    /// Finds the frontier and, unless that is all the detail asked for, passes each result to `sink`.
    pub fn run(&self, run: &Run, observations: &Observations, sink: Sink) -> Result<(Compared, Conclusions), Problem> {
        let Contents { has_projection: is_full, fields, .. } = self.contents();
        let has_scores = self.detail != Detail::Frontier;
        let free_production = FreeProduction::default();
        let assessor = self.assessor(run, observations);
        let mut conclusions = Conclusions::new();
        if has_scores && let Some(calibration) = self.measure.calibrate(&|rts, work| assessor.on_all_rows(rts, work))? {
            conclusions.insert(CALIBRATION, json!(calibration));
        }
        let gathered: Vec<Mutex<Vec<(u32, f64)>>> = self.inferences.iter().map(|_| Mutex::default()).collect();
        let sink: Sink = &|scores, place| {
            for ((_, inference), gathered) in self.inferences.iter().zip(&gathered) {
                let Some(reads) = inference.reads() else { continue };
                let inside = scores.iter().filter(|score| !observations.source.is_outsider(score.unit));
                let values = inside.filter_map(|score| Some((score.unit, self.read(reads, &fields, score)?)));
                gathered.lock().unwrap_or_else(PoisonError::into_inner).extend(values);
            }
            sink(scores, place);
        };
        let proving =
            Assessor { keeps_proof: self.proof.is_some(), free_production: Some(&free_production), ..assessor };
        let Self { supplements, change_supplements, .. } = self;
        let report = Report { has_scores, is_full, supplements, change_supplements, sink };
        let mut compared = self.comparison.run(&proving, &report)?;

        let mut warnings = Vec::new();
        for ((name, inference), gathered) in self.inferences.iter().zip(gathered) {
            let mut efficiencies = gathered.into_inner().unwrap_or_else(PoisonError::into_inner);
            efficiencies.sort_unstable_by_key(|&(row, _)| row);
            let earlier = Earlier { efficiencies: &efficiencies, conclusions: &conclusions };
            let conclusion = inference.conclude(&assessor, &earlier, &mut warnings)?;
            conclusions.insert(name, conclusion);
        }
        compared.warn("", warnings.into_iter().chain(free_production.into_warning(&observations.source)));
        Ok((compared, conclusions))
    }

    /// What an inference takes of a result, whose extras are `fields`.
    fn read(&self, reads: Reads, fields: &[String], score: &Score) -> Option<f64> {
        let Reads::Field(name) = reads else { return self.measure.efficiency(score) };
        let extra = fields.iter().zip(&score.extras).find(|(field, _)| *field == name)?.1;
        if let Extra::Number(value) = *extra { Some(value) } else { None }
    }
}

/// Tells whoever named no inputs of the model that needs none.
fn with_model_for_no_inputs(problem: Problem) -> Problem {
    let lacks_inputs = problem.code == Code::MissingField && problem.errors[0].field.as_deref() == Some(INPUTS.name());
    let Some(model) = Model::all().find(|model| lacks_inputs && model.has(Ability::OutputsAlone)) else {
        return problem;
    };
    let detail = format!("{} For outputs alone, use `model: {}`.", problem.detail, model.name);
    Problem::field(problem.code, INPUTS.name(), detail)
}
