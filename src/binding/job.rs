//! A finished job, and its parts.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;

use super::{Form, Inputs, Request, fields_of};
use crate::analysis::Outcome;
use crate::library::Watch;
use crate::parts::evidence::Breakdown;
use crate::parts::inference::regression::Regression;
use crate::problem::{Code, Problem};
use crate::report::findings::findings;
use crate::report::plot::Plot;
use crate::report::{self, Array, Format, LocalJob, WriteError, summary, tables};

pub struct Job {
    /// Its spec has the defaults filled in.
    inputs: Inputs,
    outcome: Outcome,
    /// What checking, solving and summing up took, which any caller of the library pays. The rest is the package's own.
    engine_time: Duration,
}

#[derive(Deserialize, ToSchema)]
struct Query {
    format: Option<Format>,
    by: Option<String>,
}

impl Job {
    /// Blocks until the job ends.
    pub fn run(request: Request, watch: &Watch) -> Result<Self, Problem> {
        let inputs = request.read()?;
        let began = Instant::now();
        let (spec, outcome) = {
            let plan = inputs.plan()?;
            (plan.spec().clone(), plan.run_within_limit(watch.monitor(), || ())?)
        };
        Ok(Self { inputs: Inputs { spec, ..inputs }, outcome, engine_time: began.elapsed() })
    }

    fn local(&self) -> LocalJob<'_> {
        let Inputs { spec, table, reference, source } = &self.inputs;
        LocalJob { spec, outcome: &self.outcome, table, reference: reference.as_ref(), source: source.as_deref() }
    }

    /// The `spec`, `summary`, `warnings`, `plots` and `tables` of the service's document of a job, and `engine_seconds`, as JSON.
    pub fn document(&self) -> String {
        let Outcome { summary, warnings, .. } = &self.outcome;
        let plots: Vec<_> = self.local().plots().into_iter().map(Plot::name).collect();
        let tables: Vec<_> =
            tables::of_job(&self.inputs.spec.settings(), summary).iter().map(|table| table.name).collect();
        let (spec, seconds) = (&self.inputs.spec, self.engine_time.as_secs_f64());
        json!({"spec": spec, "summary": summary, "warnings": warnings, "plots": plots, "tables": tables, "engine_seconds": seconds})
            .to_string()
    }

    pub fn units(&self) -> Result<Vec<Array>, Problem> {
        report::arrays(&self.local().scored()?)
    }

    /// Writes what the service gives at `/v1/jobs/{id}/{part}?{query}` to what `open` gives, unless it is refused.
    pub fn write<W: Write>(
        &self,
        part: &str,
        query: &Form,
        open: impl FnOnce() -> io::Result<W>,
    ) -> Result<(), WriteError> {
        let (job, fields) = (self.local(), fields_of(query));
        let query = || fields.pick::<Query>();
        let bytes = match part.split_once('/').unwrap_or((part, "")) {
            ("results", _) => return job.write_results(query()?.format.unwrap_or_default(), &[], open),
            ("proof", _) => return job.write_proof(open),
            ("frontier", _) if query()?.format == Some(Format::Csv) => report::frontier_csv(&self.outcome.frontier),
            ("frontier", _) => to_json(&self.outcome.frontier),
            ("metrics", _) => to_json(&self.outcome.metrics),
            ("regression", _) => to_json(&Regression::among(&self.outcome.conclusions)?),
            ("findings", _) => to_json(&findings(&job.scored()?)?),
            ("tables", name) => job.table(name, &fields.parse()?)?,
            ("report", _) => report::report(&job.scored()?)?.into(),
            ("plots", file) => {
                let (plot, format) = Plot::of_file(file)?;
                job.draw(plot, format, &fields.parse()?)?
            }
            ("summary", _) => {
                let mut bytes = Vec::new();
                summary::write_json(
                    &Breakdown::new(&job.scored()?, query()?.by.as_deref())?,
                    0,
                    usize::MAX,
                    &mut bytes,
                )?;
                bytes
            }
            _ => return Err(Problem::new(Code::NotFound, format!("A job has no part `{part}`.")).into()),
        };
        Ok(open()?.write_all(&bytes)?)
    }
}

fn to_json(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("every key is text")
}
