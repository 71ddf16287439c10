//! A job for the engine, run as every job is: through a spec and a table.

use std::sync::Mutex;

use serde_json::{Value, json};

use crate::analysis::{Plan, Spec};
use crate::dea::procedures::Method;
use crate::dea::{
    Data, Detail, Frontier, Metrics, Monitor, Order, Orientation, Procedure, Role, Rts, Run, Score, Solver,
};
use crate::lp::VectorPath;
use crate::problem::Problem;
use crate::table::Table;

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Model {
    #[default]
    Radial,
    Directional,
    Additive,
    Sbm,
    Cost,
    Revenue,
}

#[derive(Clone)]
pub struct Job<'a> {
    pub analysis: Choices,
    pub sample: Sample<'a>,
    pub solver: Solver,
    pub threads: usize,
    pub path: VectorPath,
}

/// The options that most tests vary. Those that do not apply are left out of the spec.
#[derive(Clone, Debug, Default)]
pub struct Choices {
    pub model: Model,
    pub rts: Rts,
    pub orientation: Orientation,
    pub detail: Detail,
    pub method: Method,
    /// By column.
    pub fixed: Vec<bool>,
    pub super_efficiency: bool,
    /// Any other options, which outrank these. The columns are named `c0`, `c1` and so on.
    pub others: Value,
}

#[derive(Clone, Copy)]
pub struct Sample<'a> {
    pub units: &'a Data,
    pub reference: Option<&'a Data>,
    /// For `cost` and `revenue`: by unit, then by priced column.
    pub prices: &'a [f64],
    /// Further columns by name, such as a period.
    pub columns: &'a [(&'a str, Vec<f64>)],
}

pub struct Done {
    pub frontier: Frontier,
    /// By unit.
    pub scores: Vec<Score>,
    pub metrics: Metrics,
    /// The codes of those that came up while running.
    pub warnings: Vec<String>,
}

impl<'a> Job<'a> {
    pub fn new(units: &'a Data, rts: Rts) -> Self {
        let analysis = Choices { rts, fixed: vec![false; units.dimension()], ..Choices::default() };
        let sample = Sample { units, reference: None, prices: &[], columns: &[] };
        Self { analysis, sample, solver: Solver::Native, threads: 1, path: VectorPath::chosen() }
    }

    pub fn with(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut job = self.clone();
        change(&mut job);
        job
    }

    /// The same job with further options.
    pub fn and(&self, options: Value) -> Self {
        self.with(|job| merge(&mut job.analysis.others, &options))
    }

    #[track_caller]
    pub fn run(&self) -> Done {
        let (monitor, scores) = (Monitor::default(), Mutex::new(Vec::new()));
        let keep =
            |chunk: Vec<Score>, place| scores.lock().unwrap().extend(chunk.into_iter().map(|score| (score, place)));
        let (frontier, warnings) = match self.run_watched(&monitor, &keep) {
            Ok(found) => found,
            Err(problem) => panic!("{problem} with {} for {:?}", self.solver, self.analysis),
        };
        let mut scores = scores.into_inner().unwrap();
        scores.sort_by_key(|(score, place)| (score.unit, *place));
        Done {
            frontier,
            scores: scores.into_iter().map(|(score, _)| score).collect(),
            metrics: monitor.metrics(),
            warnings,
        }
    }

    pub fn run_watched(
        &self,
        monitor: &Monitor,
        sink: &(dyn Fn(Vec<Score>, u32) + Sync),
    ) -> Result<(Frontier, Vec<String>), Problem> {
        let (table, reference) = (self.table(), self.sample.reference.map(|data| table_of(data, Vec::new())));
        let plan = Plan::new(&self.spec(), &table, reference.as_ref(), self.threads)?;
        let mut run = Run::new(monitor, self.solver, self.threads);
        run.path = self.path;
        let (compared, _) = plan.compute(&run, sink)?;
        let kind = compared.kind;
        let (rows, warnings) = compared.finish();
        Ok((Frontier::new(kind, rows), warnings.into_iter().map(|warning| warning.code).collect()))
    }

    fn priced(&self) -> usize {
        let count = |role| self.sample.units.roles.iter().filter(|&&other| other == role).count();
        match self.analysis.model {
            Model::Cost => count(Role::Input),
            Model::Revenue => count(Role::Output),
            _ => 0,
        }
    }

    fn table(&self) -> Table {
        let Sample { units, prices, columns, .. } = self.sample;
        let price =
            |index| (format!("p{index}"), (0..units.len()).map(|unit| prices[unit * self.priced() + index]).collect());
        let named = columns.iter().map(|(name, values)| (name.to_string(), values.clone()));
        table_of(units, (0..self.priced()).map(price).chain(named).collect())
    }

    fn spec(&self) -> Spec {
        let Choices { model, rts, orientation, detail, method, ref fixed, super_efficiency, ref others } =
            self.analysis;
        let roles = &self.sample.units.roles;
        let names = |is_named: &dyn Fn(usize) -> bool| -> Vec<String> {
            (0..roles.len()).filter(|&column| is_named(column)).map(|column| format!("c{column}")).collect()
        };
        let prices: Vec<String> = (0..self.priced()).map(|index| format!("p{index}")).collect();
        let mut spec = json!({
            "model": model, "rts": rts, "detail": detail, "super_efficiency": super_efficiency,
            "inputs": names(&|column| roles[column] == Role::Input),
            "outputs": names(&|column| roles[column] == Role::Output),
            "undesirable": names(&|column| roles[column] == Role::Undesirable),
            "fixed": names(&|column| fixed[column]),
        });
        let (procedure, is_convex) = (method.procedure, rts != Rts::Fdh);
        let conditional = [
            (matches!(model, Model::Radial | Model::Sbm), json!({"orientation": orientation})),
            (model == Model::Cost, json!({"input_prices": prices})),
            (model == Model::Revenue, json!({"output_prices": prices})),
            (is_convex, json!({"procedure": procedure})),
            (is_convex && procedure == Procedure::Buildhull, json!({"order": method.order, "init": method.init})),
            (
                is_convex && procedure == Procedure::Buildhull && method.order == Order::Random,
                json!({"seed": method.seed}),
            ),
            (
                is_convex && procedure == Procedure::Ehd,
                json!({"subset_size": method.subset_size, "inner": method.inner}),
            ),
            (
                is_convex && procedure == Procedure::Hd,
                json!({
                    "block_size": method.block_size, "block_growth": method.block_growth,
                    "switch_point": method.switch_point, "inner": method.inner,
                }),
            ),
            (is_convex && procedure == Procedure::ReferenceSearch, json!({"batch_size": method.batch_size})),
            (true, others.clone()),
        ];
        conditional.iter().filter(|(applies, _)| *applies).for_each(|(_, options)| merge(&mut spec, options));
        serde_json::from_value(spec).unwrap()
    }
}

fn merge(options: &mut Value, more: &Value) {
    more.as_object().into_iter().flatten().for_each(|(name, value)| options[name] = value.clone());
}

fn table_of(data: &Data, further: Vec<(String, Vec<f64>)>) -> Table {
    let column = |index: usize| {
        (format!("c{index}"), data.column(index).map(|value| data.roles[index].sign() * value + 0.0).collect())
    };
    Table::from_numbers((0..data.dimension()).map(column).collect(), further).unwrap()
}
