//! The options that choose a study's data: a grid, named shapes, or files.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::ValueHint;

use crate::analysis::{Plan, Spec};
use crate::cli::run::{read, with_places};
use crate::dea::synthetic::{Family, Shape};
use crate::parts::common::Missing;
use crate::problem::{Code, Problem};
use crate::study::Set;
use crate::table::prepare::Recipe;
use crate::table::{ColumnList, ColumnName, ReadOptions, Roles};

const GENERATED: &str = "Generated sets";
const FILES: &str = "Reading files";
const GRID: [&str; 3] = ["dimensions", "cardinalities", "densities"];

#[derive(clap::Args)]
#[group(args = ["files", "dimensions", "cardinalities", "densities", "sets", "families", "seed"])]
pub struct Sets {
    /// Tables to run on, in place of generated sets.
    #[arg(value_hint = ValueHint::FilePath, conflicts_with_all = GRID, conflicts_with_all = ["sets", "families", "seed"])]
    files: Vec<PathBuf>,

    /// The grid's numbers of columns.
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "5,10,15,20", help_heading = GENERATED)]
    dimensions: Vec<usize>,
    /// The grid's numbers of units.
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = GENERATED)]
    #[arg(default_value = "25000,50000,75000,100000")]
    cardinalities: Vec<usize>,
    /// The grid's percentages of units on the frame. Only `suite` and `shallow` heed them.
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "1,10,25", help_heading = GENERATED)]
    densities: Vec<usize>,
    /// Sets by name, as in 20by100000at25, in place of a grid.
    #[arg(long, value_name = "LIST", value_delimiter = ',', conflicts_with_all = GRID, help_heading = GENERATED)]
    sets: Vec<Shape>,
    /// The kinds of data.
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "suite", help_heading = GENERATED)]
    families: Vec<Family>,
    /// The same seed gives the same data.
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = GENERATED)]
    seed: u64,

    /// Input columns, by header, position or range; by default those that the headers mark.
    #[arg(long, value_name = "COLUMNS", help_heading = FILES)]
    inputs: Option<ColumnList>,
    /// Output columns.
    #[arg(long, value_name = "COLUMNS", help_heading = FILES)]
    outputs: Option<ColumnList>,
    /// The column of unit names.
    #[arg(long, value_name = "COLUMN", help_heading = FILES)]
    id: Option<ColumnName>,
    /// What an empty cell in a used column does; by default `error`.
    #[arg(long, help_heading = FILES)]
    missing: Option<Missing>,
    #[command(flatten, next_help_heading = FILES)]
    reading: ReadOptions,
}

impl Sets {
    /// The part of a spec that says which cells of a file to use.
    pub fn columns(&self) -> Spec {
        let (inputs, outputs) = (self.inputs.clone(), self.outputs.clone());
        Spec { inputs, outputs, id: self.id.clone(), missing: self.missing, ..Spec::default() }
    }

    /// Each set once. Files are read, and checked against `spec`.
    pub fn load(&self, spec: &Spec, warn: impl Fn(&str)) -> anyhow::Result<Vec<Set>> {
        let read = |path: &PathBuf| self.read(path, spec, &warn).with_context(|| format!("in {}", path.display()));
        let mut sets = match self.files.is_empty() {
            true => self.generate()?,
            false => self.files.iter().map(read).collect::<Result<_, _>>()?,
        };
        let mut names = HashSet::new();
        sets.retain(|set| names.insert(set.identity.name.clone()));
        Ok(sets)
    }

    fn generate(&self) -> Result<Vec<Set>, Problem> {
        if self.columns() != Spec::default() || self.reading != ReadOptions::default() {
            let detail = "The options for columns and for reading apply to files. Name some, or leave them out.";
            return Err(Problem::new(Code::InapplicableField, detail));
        }
        let shapes = if self.sets.is_empty() { &self.grid()? } else { &self.sets };
        let of_family = |&family| shapes.iter().map(move |&shape| Set::generated(family, shape, self.seed));
        Ok(self.families.iter().flat_map(of_family).collect())
    }

    fn grid(&self) -> Result<Vec<Shape>, Problem> {
        let mut names = Vec::new();
        for units in &self.cardinalities {
            for dimension in &self.dimensions {
                names.extend(self.densities.iter().map(|density| format!("{dimension}by{units}at{density}")));
            }
        }
        let refusal = |name, reason| Problem::new(Code::InvalidValue, format!("There is no set {name}: {reason}."));
        names.iter().map(|name| name.parse().map_err(|reason: String| refusal(name, reason))).collect()
    }

    fn read(&self, path: &Path, spec: &Spec, warn: impl Fn(&str)) -> anyhow::Result<Set> {
        let has_namesake = self.files.iter().any(|other| other != path && other.file_name() == path.file_name());
        let name = path.file_name().filter(|_| !has_namesake).unwrap_or(path.as_os_str()).to_string_lossy();
        let roles = Roles { id: self.id.clone(), ..Roles::default() };
        let table = read(&[path], &Recipe { reading: self.reading.clone(), roles, ..Recipe::default() })?;
        let plan = Plan::new(spec, &table, None, 1).map_err(with_places)?;
        plan.warnings().iter().for_each(|warning| warn(&format!("in {name}: {}", warning.message)));
        let resolved = plan.spec().clone();
        drop(plan);
        Ok(Set::read(name.into(), table, &resolved)?)
    }
}
