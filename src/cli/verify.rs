//! `hullmark verify`.

use std::fs::File;
use std::io::{BufReader, Write};
use std::path::PathBuf;

use anyhow::{Context, anyhow, ensure};
use clap::ValueHint;

use crate::verify::{Bundle, verify};

/// Check every score of a proof bundle, with no solver
#[derive(clap::Args)]
#[command(after_help = "Examples:
  hullmark run branches.csv --inputs staff,rent --outputs loans,deposits -o proof.zip
  hullmark verify proof.zip

The exit code is 0 if every score is proved, and 1 if one is not or the bundle cannot be read.")]
pub struct Args {
    /// The bundle, from `hullmark run -o proof.zip` or from a job's `/proof`
    #[arg(value_hint = ValueHint::FilePath)]
    bundle: PathBuf,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let cannot_check = || format!("cannot check {}", args.bundle.display());
    let file = File::open(&args.bundle).with_context(cannot_check)?;
    let size = file.metadata().with_context(cannot_check)?.len();
    let checked = Bundle::unpack(BufReader::new(file), size).and_then(|bundle| verify(&bundle));
    let verdict = checked.map_err(|reason| anyhow!(reason)).with_context(cannot_check)?;
    ensure!(verdict.holds(), "{verdict}");
    Ok(writeln!(std::io::stdout(), "{verdict}")?)
}
