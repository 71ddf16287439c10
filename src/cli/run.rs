//! `hullmark run`: one job with no server.
//!
//! It reads, plans and writes with the service's own code, so the results are the same bytes.
//! Warnings always go to standard error; the progress bar and the summary only if that is a terminal.

mod choice;
mod output;
mod terminal;
pub(super) mod watch;

use std::collections::HashSet;
use std::io::{self, IsTerminal, Read};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Context;
use clap::{Parser, ValueHint};

use crate::analysis::{Plan, Spec};
use crate::parts::evidence::Attribute;
use crate::parts::proof::PROOF;
use crate::problem::{Code, Place, Problem, Warning};
use crate::report::LocalJob;
use crate::table::prepare::{self, Content, Input, Recipe, Steps};
use crate::table::{ReadOptions, Roles, Table};
use crate::wording::examples;

const EXAMPLES: &str = "\
Examples:
  hullmark run branches.csv --inputs staff,rent --outputs loans,deposits
  hullmark run roads.xlsx --sheet 2 --inputs 2 --outputs 3-5 --rts crs -o results.xlsx
  hullmark run panel.csv --model malmquist --period year -o report.html
  hullmark run panel.csv --model malmquist --period year --by period
  hullmark run panel.csv --period year --table variables -o variables.tex
  hullmark run panel.csv --where year=2021 --compute 'pay=staff*wage' --inputs pay,rent --outputs loans
  hullmark run 2020.csv 2021.csv --combine rows --model malmquist --period source
  hullmark run branches.csv --inputs staff,rent --outputs loans,deposits -o proof.zip
  hullmark generate 10by100000at01 | hullmark run - --detail scores

The exit code is 0 for success, 2 for options that cannot be used, and 1 for any other failure.";

const READING: &str = "Reading the file";
const PREPARING: &str = "Preparing the table";

/// Run one job with no server
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The table: CSV, text, a workbook, JSON, Stata, SPSS, R or Parquet. `-` is standard input, as is no file at all.
    /// Several need `--combine`.
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Show no warnings, progress or summary.
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    writing: choice::Flags,
    #[command(flatten)]
    spec: Spec,
    #[command(flatten, next_help_heading = READING)]
    reading: ReadOptions,
    #[command(flatten, next_help_heading = PREPARING)]
    steps: Steps,
    /// An option for reading or preparing the reference file, as in `sheet=2020` or `average_by=firm`. May be repeated.
    #[arg(long, value_name = "OPTION=VALUE", requires = "reference", help_heading = PREPARING)]
    reference_read: Vec<String>,
}

pub fn run(mut args: Args) -> anyhow::Result<()> {
    let started = Instant::now();
    let mut files: Vec<&Path> = args.files.iter().map(PathBuf::as_path).collect();
    files.extend(args.files.is_empty().then_some(Path::new("-")));
    if args.files.is_empty() && io::stdin().is_terminal() {
        return Err(Problem::new(Code::MissingField, "Name a file to read, or pipe one in. See `--help`.").into());
    }
    let reference_file = args.spec.reference.as_deref().map(Path::new);
    let product = args.writing.product(&args.spec, &[&files, reference_file.as_slice()].concat())?;
    if product == choice::Product::Proof {
        // To ask for the bundle is to ask for the proof.
        args.spec.others.set(PROOF, true);
        args.spec.completed()?;
    }
    let warn = |warnings: &[Warning], about: &str| {
        for warning in warnings.iter().filter(|_| !args.quiet) {
            eprintln!("warning: {about}{}", warning.message);
        }
    };

    let roles = Roles { id: args.spec.id.clone(), ..Roles::default() };
    let table = read(&files, &Recipe { reading: args.reading.clone(), steps: args.steps.clone(), roles })?;
    let reference = reference_file.map(|file| read(&[file], &reference_recipe(&args.reference_read)?));
    let reference = reference.transpose().context("in the reference file")?;

    let threads = std::thread::available_parallelism().map_or(1, NonZero::get);
    let plan = Plan::new(&args.spec, &table, reference.as_ref(), threads).map_err(|problem| {
        // How the files were read may explain the refusal.
        warn(&table.description().warnings, "");
        warn(reference.as_ref().map_or(&[], |table| &table.description().warnings), "In the reference file: ");
        with_places(problem)
    })?;
    warn(plan.warnings(), "");
    let with = Attribute::columns(&table, args.writing.with.as_ref())?;
    let is_watched = !args.quiet && io::stderr().is_terminal();
    let outcome = watch::run(&plan, is_watched)?;
    let later: Vec<_> = outcome.warnings.iter().filter(|warning| !plan.warnings().contains(warning)).cloned().collect();
    warn(&later, "");

    let names: Vec<String> = files.iter().filter_map(|file| name_of(file)).collect();
    let name = (!names.is_empty()).then(|| examples(&names, names.len()));
    let (reference, source) = (reference.as_ref(), name.as_deref());
    let job = LocalJob { spec: plan.spec(), outcome: &outcome, table: &table, reference, source };
    output::write(&job, &with, &args.writing, product)?;
    if is_watched {
        eprintln!("{}", watch::summary(&outcome, started.elapsed()));
    }
    Ok(())
}

pub(super) fn read(paths: &[&Path], recipe: &Recipe) -> anyhow::Result<Table> {
    recipe.steps.check(paths.len())?;
    // Files of one name, in a folder for each year, are told apart by their folders.
    let are_names_distinct = paths.iter().map(|path| path.file_name()).collect::<HashSet<_>>().len() == paths.len();
    let mut inputs = Vec::new();
    for &path in paths {
        let mut bytes = Vec::new();
        if path == Path::new("-") {
            io::stdin().read_to_end(&mut bytes).context("cannot read standard input")?;
        } else {
            bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
        }
        let name = if are_names_distinct { name_of(path) } else { Some(path.display().to_string()) };
        inputs.push(Ok(Input { name, content: Content::File(bytes) }));
    }
    Ok(prepare::table(inputs.into_iter(), recipe).map_err(with_places)?)
}

fn name_of(file: &Path) -> Option<String> {
    file.file_name().filter(|name| *name != "-").map(|name| name.to_string_lossy().into())
}

fn reference_recipe(pairs: &[String]) -> Result<Recipe, Problem> {
    #[derive(Parser)]
    #[command(no_binary_name = true, disable_help_flag = true)]
    struct Flags {
        #[command(flatten)]
        reading: ReadOptions,
        #[command(flatten)]
        steps: Steps,
    }
    let flags = pairs.iter().map(|pair| {
        let (option, value) = pair.split_once('=').unwrap_or((pair, ""));
        format!("--{}={value}", option.replace('_', "-"))
    });
    Flags::try_parse_from(flags).map(|Flags { reading, steps }| Recipe { reading, steps, ..Recipe::default() }).map_err(
        |error| {
            let detail = format!(
                "`--reference-read` takes an option for reading or preparing, and its value, as in `sheet=2020`: {}.",
                error.kind()
            );
            Problem::new(Code::InvalidValue, detail)
        },
    )
}

/// Lists the faulty cells under the detail, where there are several.
pub(super) fn with_places(mut problem: Problem) -> Problem {
    let is_new =
        |place: &&Place| problem.errors.len() > 1 && (place.line.is_some() || !problem.detail.contains(&place.message));
    let places: Vec<Place> = problem.errors.iter().filter(is_new).cloned().collect();
    for place in places {
        let file = place.file.as_ref().map(|file| format!("{file}, ")).unwrap_or_default();
        let line = place.line.map(|line| format!("{file}line {line}: ")).unwrap_or_default();
        problem.detail += &format!("\n  {line}{}", place.message);
    }
    problem
}
