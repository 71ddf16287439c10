//! The second stage: one regression of all a job's scores on its covariates.
//!
//! A [`Design`] turns the covariates into terms, and gives an orthogonal `basis` for them. In that basis a `fit`
//! maximises a `likelihood`: the censored one for [`tobit`], and the truncated one, many times over, for
//! [`simar_wilson`]. Both see an inefficiency, which is zero on the frontier.

mod basis;
mod design;
mod exhibits;
mod fit;
mod likelihood;
mod normal;
mod options;
mod plot;
mod result;
mod simar_wilson;
mod strata;
#[cfg(test)]
mod tests;
mod tobit;

use serde_json::{Value, json};

use self::design::{Design, unusable, without_rounding};
use self::options::{COVARIATES, REGRESSION, RegressionSettings};
pub use self::result::{NAME, Regression};
use self::result::{RegressionMethod, Term};
use self::strata::Strata;
use super::bootstrap::CORRECTED;
use super::replications::WAVE;
use super::{Declaration, Earlier, Inference, Reads};
use crate::parts::assessor::Assessor;
use crate::parts::comparisons::pooling::{POOL, Pool};
use crate::parts::measure::Effort;
use crate::parts::observations::{Observations, rows_of};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::source::Need;
use crate::parts::variables::resolve;
use crate::problem::{Problem, Warning};
use crate::wording::{counted, examples, quoted};

pub const SECOND_STAGE: Declaration = Declaration {
    name: NAME,
    declare: || Part { exhibits: exhibits::declare(), ..options::declare() },
    is_asked_for: |settings| settings.asks_for(COVARIATES.name()),
    build,
};

struct SecondStage {
    settings: RegressionSettings,
    /// The covariates' positions in the table.
    columns: Vec<usize>,
    /// Whether all periods span one technology.
    is_pooled: bool,
    /// Known once it is prepared.
    terms: usize,
}

fn build(setup: &mut Setup) -> Result<Box<dyn Inference>, Problem> {
    let settings = setup.settings.get(REGRESSION).unwrap_or_default();
    let columns = resolve(&mut setup.settings, setup.source.table, COVARIATES)?;
    setup.source.needs.extend(columns.iter().map(|&column| (column, Need::Value)));
    Ok(Box::new(SecondStage { settings, columns, is_pooled: setup.settings.get(POOL) == Some(Pool::Global), terms: 0 }))
}

impl Inference for SecondStage {
    fn prepare(&mut self, observations: &Observations) -> Result<Vec<Warning>, Problem> {
        let (source, rows) = (&observations.source, rows_of(&observations.periods));
        let design = Design::new(source, &self.columns, &rows)?;
        design.basis(&Vec::from_iter(0..rows.len()), "unit")?;
        self.terms = design.names.len();

        let in_model = self.columns.iter().filter(|column| source.columns.contains(column));
        let names: Vec<String> = in_model.map(|&column| quoted(source.column_name(column))).collect();
        let message = format!(
            "The covariates include inputs or outputs: {}. The scores are worked out from those, so their terms partly \
             show how the model is built. A second stage is meant for conditions that do not move the frontier.",
            examples(&names, names.len())
        );
        Ok(Vec::from_iter((!names.is_empty()).then(|| Warning::new("covariate_in_model", message))))
    }

    fn moves_units(&self) -> bool {
        self.settings.method == RegressionMethod::SimarWilson
    }

    fn effort(&self, units: usize) -> Effort {
        let (units, terms) = (units as f64, self.terms as f64);
        // A fit takes about six sums over the units, each with a normal tail and a triangle of products.
        let fit = 0.1 + terms * terms / 2000.0;
        // The design, two bases and the working copies of a factorisation, and a few vectors.
        let numbers = units * (6.0 * terms + 16.0);
        if self.settings.method == RegressionMethod::Tobit {
            return Effort { passes: 2.0 * fit, bytes: 8.0 * numbers, ..Effort::default() };
        }
        let (inner, outer) = (self.settings.inner_replications as f64, self.settings.replications as f64);
        Effort {
            passes: 2.0 + inner + outer * fit,
            bytes: 8.0 * (numbers + units * self.settings.inner_replications.min(WAVE) as f64 + outer * (terms + 16.0)),
            technologies: 1.0,
            technologies_per_thread: 1.0,
        }
    }

    fn reads(&self) -> Option<Reads> {
        let explained = if self.settings.corrected { Reads::Field(CORRECTED) } else { Reads::Efficiency };
        (self.settings.method == RegressionMethod::Tobit).then_some(explained)
    }

    fn conclude(&self, assessor: &Assessor, earlier: &Earlier, warnings: &mut Vec<Warning>) -> Result<Value, Problem> {
        let regression = match self.settings.method {
            RegressionMethod::SimarWilson => self.simar_wilson(assessor, warnings)?,
            RegressionMethod::Tobit => self.tobit(assessor, earlier.efficiencies, warnings)?,
        };
        regression.terms.iter().try_for_each(refuse_overflow)?;
        Ok(json!(regression))
    }
}

impl SecondStage {
    fn simar_wilson(&self, assessor: &Assessor, warnings: &mut Vec<Warning>) -> Result<Regression, Problem> {
        let (periods, all) = (&assessor.observations.periods, rows_of(&assessor.observations.periods));
        let sets = if self.is_pooled { vec![&all[..]] } else { periods.iter().map(|it| &it.rows[..]).collect() };
        let strata = Strata::new(assessor, &sets)?;
        let design = self.design(assessor.observations, &strata.rows, warnings)?;
        simar_wilson::regress(assessor, &strata, &design, &self.settings, warnings)
    }

    fn tobit(
        &self,
        assessor: &Assessor,
        efficiencies: &[(u32, f64)],
        warnings: &mut Vec<Warning>,
    ) -> Result<Regression, Problem> {
        assessor.run.begin_phase2_step("regression", 1);
        let (rows, shortfalls): (Vec<u32>, Vec<f64>) =
            efficiencies.iter().map(|&(row, efficiency)| (row, without_rounding(1.0 - efficiency))).unzip();
        let design = self.design(assessor.observations, &rows, warnings)?;
        let regression = tobit::regress(assessor.run, &design, &shortfalls, self.settings.alpha)?;
        Ok(if self.settings.corrected { Regression { dependent: CORRECTED.into(), ..regression } } else { regression })
    }

    /// For the rows that have a score to explain, with a warning if some have none.
    fn design(
        &self,
        observations: &Observations,
        rows: &[u32],
        warnings: &mut Vec<Warning>,
    ) -> Result<Design, Problem> {
        let lacks_score = |row: &u32| rows.binary_search(row).is_err();
        if let Some(row) = rows_of(&observations.periods).into_iter().find(lacks_score) {
            let (lacking, example) =
                (counted(observations.count() - rows.len(), "unit"), observations.source.describe(row));
            let cause =
                format!("The regression leaves out {lacking} with no efficiency that it can use, such as {example}.");
            if rows.is_empty() {
                return Err(unusable(cause + " That leaves none."));
            }
            warnings.push(Warning::new("regression_incomplete", cause));
        }
        Design::new(&observations.source, &self.columns, rows)
    }
}

/// JSON has no infinity, and a column in absurd units can give one.
fn refuse_overflow(term: &Term) -> Result<(), Problem> {
    let figures = [term.estimate, term.std_error, term.low, term.high, term.uncorrected.unwrap_or_default()];
    if figures.iter().all(|figure| figure.is_finite()) {
        return Ok(());
    }
    Err(unusable(format!("The figures for {} are too large to hold. Rescale its column.", quoted(&term.name))))
}
