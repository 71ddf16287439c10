//! `hullmark study`: the paper's comparison, on generated sets or on files.

mod sets;

use std::io::{self, IsTerminal, Write};
use std::num::NonZero;
use std::path::PathBuf;

use anyhow::ensure;
use clap::ValueHint;
use indicatif::HumanCount;

use self::sets::Sets;
use super::run::watch;
use crate::analysis::{Outcome, Plan, Spec};
use crate::dea::{Detail, Metrics, Rts, Solver};
use crate::parts::Model;
use crate::problem::{Code, Problem};
use crate::study::{self, Contender, Log, Settings, Study, Turn, Variant};

const EXAMPLES: &str = "\
Examples:
  hullmark study -o grid
  hullmark study -o grid --procedures auto,ehd+buildhull --threads 1,2
  hullmark study -o small --cardinalities 25000 --densities 1 --solvers highs-dual,highs-primal
  hullmark study -o banks 2023.csv 2024.xlsx --inputs staff,rent --outputs loans --repeats 5

With no sets chosen it runs on the paper's grid of 48. Runs that the folder already holds are
not made again, so the same command resumes, and another adds to the report. It fails if two
frontiers disagree.";

/// Compare procedures, solvers and thread counts, as tables and figures
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The folder for the log of runs, the tables and the figures.
    #[arg(short, long, value_name = "DIR", default_value = "hullmark-study", value_hint = ValueHint::DirPath)]
    output: PathBuf,
    /// Any of auto, buildhull, ehd, hd, rbe, standard, reference_search, lexicographic, and the hybrids
    /// ehd+buildhull and hd+buildhull.
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "buildhull,ehd")]
    procedures: Vec<Variant>,
    /// The LP solvers to run each procedure with.
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "native")]
    solvers: Vec<Solver>,
    /// The numbers of threads to run each procedure on.
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "1")]
    threads: Vec<NonZero<u16>>,
    /// Returns to scale.
    #[arg(long, default_value = "vrs")]
    rts: Rts,
    /// Make each run this many times, and report the fastest.
    #[arg(long, value_name = "N", default_value = "1")]
    repeats: NonZero<u16>,
    /// Run nothing: write the tables and figures of the runs that the folder holds.
    #[arg(long, conflicts_with_all = ["procedures", "solvers", "threads", "rts", "repeats", "Sets"])]
    report_only: bool,
    /// Show no warnings or progress.
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    sets: Sets,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let summary = if args.report_only {
        study::publish(&Log::read(&args.output)?, &args.output)?
    } else {
        let study = prepare(&args)?;
        let mut log = Log::open(&args.output, Settings::here(args.rts)?)?;
        study.run(&mut log, |turn, plan| execute(turn, plan, args.quiet))?;
        study::publish(log.findings(), &args.output)?
    };
    if !args.quiet {
        eprintln!("The report, tables and figures are in {}.", args.output.display());
    }
    Ok(io::stdout().write_all(summary.as_bytes())?)
}

/// Finds what is wrong with the options or the files before any run is made.
fn prepare(args: &Args) -> anyhow::Result<Study> {
    let no_lps = "`--rts fdh` works by dominance and solves no LP, so it has no procedures to compare.";
    ensure!(args.rts != Rts::Fdh, Problem::new(Code::InvalidValue, no_lps));
    let warn = |message: &str| {
        if !args.quiet {
            eprintln!("warning: {message}");
        }
    };
    let threads: Vec<usize> = args.threads.iter().map(|threads| threads.get().into()).collect();
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    if let Some(excess) = threads.iter().find(|&&threads| threads > cores) {
        warn(&format!("{excess} threads will take turns, since this machine runs {cores} at once."));
    }
    // Every model has the same frontier, and this one takes negative values on either side.
    let model = Model::named("additive");
    let spec = Spec { model, rts: Some(args.rts), detail: Some(Detail::Frontier), ..args.sets.columns() };
    Ok(Study {
        sets: args.sets.load(&spec, warn)?,
        contenders: Contender::all(&args.procedures, &args.solvers, &threads),
        spec,
        repeats: args.repeats.get().into(),
    })
}

/// A bar while the run lasts, on a terminal, and a line when it is over.
fn execute(turn: &Turn, plan: &Plan, is_quiet: bool) -> Result<Outcome, Problem> {
    let outcome = watch::run(plan, !is_quiet && io::stderr().is_terminal())?;
    if !is_quiet {
        let (Turn { set, contender, number, total }, Metrics { phase1, frontier_size, .. }) = (turn, &outcome.metrics);
        let (seconds, lps, frontier) = (phase1.seconds, HumanCount(phase1.lps), HumanCount(*frontier_size as u64));
        eprintln!("[{number}/{total}] {set}, {contender}: {seconds:.3} s, {lps} LPs, frontier {frontier}");
    }
    Ok(outcome)
}
