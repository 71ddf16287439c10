//! `hullmark run`: one job with no server.
//!
//! It reads, plans and writes with the service's own code, so the results are the same bytes.
//! Warnings always go to standard error; the progress bar and the summary only if that is a terminal.

mod choice;
mod output;
mod terminal;
pub(super) mod watch;

use std::io::{self, IsTerminal, Read};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Context;
use clap::{Parser, ValueHint};

use crate::analysis::{Plan, Spec};
use crate::parts::evidence::Attribute;
use crate::parts::proof::PROOF;
use crate::problem::{Code, Problem, Warning};
use crate::report::LocalJob;
use crate::table::{self, ReadOptions, Roles, Table};

const EXAMPLES: &str = "\
Examples:
  hullmark run branches.csv --inputs staff,rent --outputs loans,deposits
  hullmark run roads.xlsx --sheet 2 --inputs 2 --outputs 3-5 --rts crs -o results.xlsx
  hullmark run panel.csv --model malmquist --period year -o report.html
  hullmark run panel.csv --model malmquist --period year --by period
  hullmark run panel.csv --period year --table variables -o variables.tex
  hullmark run branches.csv --inputs staff,rent --outputs loans,deposits -o proof.zip
  hullmark generate 10by100000at01 | hullmark run - --detail scores

The exit code is 0 for success, 2 for options that cannot be used, and 1 for any other failure.";

const READING: &str = "Reading the file";

/// Run one job with no server
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The table: CSV, text, a workbook, JSON, Stata, SPSS, R or Parquet. `-` is standard input, as is no file at all.
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// Show no warnings, progress or summary.
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    writing: choice::Flags,
    #[command(flatten)]
    spec: Spec,
    #[command(flatten, next_help_heading = READING)]
    reading: ReadOptions,
    /// One of the options above for the reference file, as in `sheet=2020`. May be repeated.
    #[arg(long, value_name = "OPTION=VALUE", requires = "reference", help_heading = READING)]
    reference_read: Vec<String>,
}

pub fn run(mut args: Args) -> anyhow::Result<()> {
    let started = Instant::now();
    let file = args.file.as_deref().unwrap_or(Path::new("-"));
    if args.file.is_none() && io::stdin().is_terminal() {
        return Err(Problem::new(Code::MissingField, "Name a file to read, or pipe one in. See `--help`.").into());
    }
    let reference_file = args.spec.reference.as_deref().map(Path::new);
    let product = args.writing.product(&args.spec, [Some(file), reference_file])?;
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

    let table = read(file, &args.reading, &Roles { id: args.spec.id.clone(), ..Roles::default() })?;
    let reference = reference_file.map(|file| read(file, &reference_options(&args.reference_read)?, &Roles::default()));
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

    let name = file.file_name().filter(|name| *name != "-").map(|name| name.to_string_lossy());
    let (reference, source) = (reference.as_ref(), name.as_deref());
    let job = LocalJob { spec: plan.spec(), outcome: &outcome, table: &table, reference, source };
    output::write(&job, &with, &args.writing, product)?;
    if is_watched {
        eprintln!("{}", watch::summary(&outcome, started.elapsed()));
    }
    Ok(())
}

pub(super) fn read(path: &Path, options: &ReadOptions, roles: &Roles) -> anyhow::Result<Table> {
    let mut bytes = Vec::new();
    if path == Path::new("-") {
        io::stdin().read_to_end(&mut bytes).context("cannot read standard input")?;
    } else {
        bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    }
    Ok(table::read(&bytes, options, roles).map_err(with_places)?)
}

fn reference_options(pairs: &[String]) -> Result<ReadOptions, Problem> {
    #[derive(Parser)]
    #[command(no_binary_name = true, disable_help_flag = true)]
    struct Flags {
        #[command(flatten)]
        options: ReadOptions,
    }
    let flags = pairs.iter().map(|pair| {
        let (option, value) = pair.split_once('=').unwrap_or((pair, ""));
        format!("--{}={value}", option.replace('_', "-"))
    });
    Flags::try_parse_from(flags).map(|flags| flags.options).map_err(|error| {
        let detail =
            format!("`--reference-read` takes a reading option and its value, as in `sheet=2020`: {}.", error.kind());
        Problem::new(Code::InvalidValue, detail)
    })
}

/// Lists the faulty cells under the detail, where there are several.
pub(super) fn with_places(mut problem: Problem) -> Problem {
    for place in problem.errors.iter().filter(|_| problem.errors.len() > 1) {
        let line = place.line.map(|line| format!("line {line}: ")).unwrap_or_default();
        problem.detail += &format!("\n  {line}{}", place.message);
    }
    problem
}
