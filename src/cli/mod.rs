//! The command line: a file per command.
//!
//! Each command has an `Args` and a `run` that returns `anyhow::Result<()>`. The exit code is 0 for
//! success, 2 for a command line that cannot be used, and 1 for any other failure.

mod backup;
mod completions;
mod generate;
mod run;
mod serve;
mod study;
mod token;
mod verify;

use std::io::ErrorKind;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::containment;
use crate::problem::{Code, Problem};
pub use crate::quota::allocator::Allocator;

/// Data Envelopment Analysis that finds the frontier first.
#[derive(Parser)]
#[command(name = "hullmark", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Serve(serve::Args),
    Run(Box<run::Args>),
    Verify(verify::Args),
    Generate(generate::Args),
    Study(Box<study::Args>),
    Token(token::Args),
    Backup(backup::Args),
    Completions(completions::Args),
}

#[derive(clap::Args)]
struct DataDir {
    /// The folder that holds the service's database
    #[arg(long = "data-dir", env = "HULLMARK_DATA_DIR", value_name = "DIR", default_value = "hullmark-data")]
    #[arg(global = true)]
    path: PathBuf,
}

/// Runs the `hullmark` program.
pub fn main() -> ExitCode {
    let is_reader = std::env::args_os().nth(1).is_some_and(|command| command == containment::CHILD_COMMAND);
    match if is_reader { containment::child_main() } else { run_command() } {
        Ok(()) => ExitCode::SUCCESS,
        // The reader has all it wants, as in `hullmark run … | head`.
        Err(error) if is_broken_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(if is_misuse(&error) { 2 } else { 1 })
        }
    }
}

fn run_command() -> anyhow::Result<()> {
    match parse().command {
        Command::Serve(args) => serve::run(args),
        Command::Run(args) => run::run(*args),
        Command::Verify(args) => verify::run(args),
        Command::Generate(args) => generate::run(args),
        Command::Study(args) => study::run(*args),
        Command::Token(args) => token::run(args),
        Command::Backup(args) => backup::run(args),
        Command::Completions(args) => completions::run(args),
    }
}

/// As [`Parser::parse`], which would show the whole program's usage under an error in a job's options.
fn parse() -> Cli {
    let mut program = Cli::command();
    let matches = program.get_matches_mut();
    Cli::from_arg_matches(&matches).unwrap_or_else(|error| {
        let command = matches.subcommand_name().and_then(|name| program.find_subcommand_mut(name));
        error.format(command.expect("clap has demanded a command")).exit()
    })
}

fn is_broken_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<std::io::Error>())
        .any(|io| io.kind() == ErrorKind::BrokenPipe)
}

fn is_misuse(error: &anyhow::Error) -> bool {
    use Code::{InapplicableField, InvalidValue, MissingField, UnknownField, UnsoundCombination};
    error.downcast_ref::<Problem>().is_some_and(|problem| {
        matches!(problem.code, UnknownField | InvalidValue | MissingField | InapplicableField | UnsoundCombination)
    })
}
