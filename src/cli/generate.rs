//! `hullmark generate`: synthetic data as CSV.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::ValueHint;

use crate::dea::synthetic::{Family, Shape, Synthetic};
use crate::problem::{Code, Problem};

const EXAMPLES: &str = "\
Examples:
  hullmark generate 20by100000at25 -o hard.csv --frame hard.frame
  hullmark generate 10by5000 --family cobb --seed 7 | hullmark run --detail scores

The first half of the columns, rounded down, are inputs x1, x2, …; the rest are outputs y1, y2, …";

/// Write synthetic data with a known frame
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Columns `by` units `at` percent of them on the frame, as in 20by100000at25.
    shape: Shape,
    /// The kind of data. Only `suite` and `shallow` heed the percentage.
    #[arg(long, value_enum, default_value_t)]
    family: Family,
    /// The same seed gives the same data.
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Write to this file and not to standard output.
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Also write the rows of the frame under variable returns, one a line, from 1.
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    frame: Option<PathBuf>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let made = Synthetic::new(args.family, args.shape, args.seed);
    if let Some(path) = &args.frame {
        let unknown = || {
            Problem::new(
                Code::InapplicableField,
                "`--frame` needs the family suite or shallow: no other's frame is known.",
            )
        };
        let rows: String =
            made.frame.as_ref().ok_or_else(unknown)?.iter().map(|unit| format!("{}\n", unit + 1)).collect();
        create(path)?.write_all(rows.as_bytes())?;
    }
    match &args.output {
        Some(path) => write_csv(&made, create(path)?),
        None => write_csv(&made, io::stdout().lock()),
    }
}

fn create(path: &Path) -> anyhow::Result<File> {
    File::create(path).with_context(|| format!("cannot write {}", path.display()))
}

fn write_csv(made: &Synthetic, out: impl Write) -> anyhow::Result<()> {
    let (mut out, mut digits) = (BufWriter::new(out), zmij::Buffer::new());
    writeln!(out, "{}", made.names().join(","))?;
    for unit in 0..made.columns[0].len() {
        for (index, column) in made.columns.iter().enumerate() {
            let number = digits.format(column[unit]);
            out.write_all(number.strip_suffix(".0").unwrap_or(number).as_bytes())?;
            out.write_all(if index + 1 == made.columns.len() { b"\n" } else { b"," })?;
        }
    }
    Ok(out.flush()?)
}
