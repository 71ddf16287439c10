//! What `hullmark run` is to write, and where.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::ensure;
use clap::{ValueEnum, ValueHint};

use crate::analysis::Spec;
use crate::dea::Detail;
use crate::problem::{Code, Problem};
use crate::report::Format;
use crate::report::plot::Plot;
use crate::table::ColumnList;

/// Extensions under which CSV would be a surprise.
const OTHER_FORMATS: [&str; 11] = ["xls", "xlsm", "xlsb", "ods", "tsv", "jsonl", "gz", "pdf", "png", "jpg", "docx"];

#[derive(clap::Args)]
pub struct Flags {
    /// How to write the results; by default as the output file's extension says, else CSV, or on a terminal a short table.
    #[arg(long)]
    format: Option<Format>,
    /// Write to this file and not to standard output. An .html file gets the report, an .svg file a plot, and a .zip file the proof.
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Add these columns of the table to the results.
    #[arg(long, value_name = "COLUMNS", conflicts_with_all = ["summary", "by", "terms", "plot"])]
    pub with: Option<ColumnList>,
    /// Begin CSV with a byte-order mark, which Excel needs to read it as UTF-8.
    #[arg(long)]
    pub bom: bool,
    /// Write counts, means and totals in place of the results.
    #[arg(long, conflicts_with_all = ["terms", "plot"])]
    summary: bool,
    /// Write the summary for each value of this field or column. For the plot `groups`, what to group by.
    #[arg(long, value_name = "NAME", conflicts_with = "terms")]
    pub by: Option<String>,
    /// Write the regression's terms in place of the results.
    #[arg(long, conflicts_with = "plot")]
    terms: bool,
    /// Write this plot in place of the results. An .svg file gets the plot of its name, or else the most telling one.
    #[arg(long, value_name = "NAME", conflicts_with = "format")]
    plot: Option<Plot>,
    /// Also write the report to this file.
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub report: Option<PathBuf>,
    /// Also write every plot that fits the job into this folder.
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    pub plots: Option<PathBuf>,
}

/// What goes to the output file, or to standard output.
#[derive(Clone, Copy, PartialEq)]
pub enum Product {
    Results(Format),
    /// For someone at a terminal.
    ShortTable,
    Summary(Format),
    Terms(Format),
    Report,
    /// The bundle that `hullmark verify` checks.
    Proof,
    /// `None` for the most telling one.
    Plot(Option<Plot>),
}

impl Flags {
    /// Standard output, if there is none.
    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// Finds what is wrong with the choice before any work is done. `sources` are the files to be read.
    pub fn product(&self, spec: &Spec, sources: [Option<&Path>; 2]) -> anyhow::Result<Product> {
        let product = self.named_product(spec)?;
        let format = match product {
            Product::Results(format) | Product::Summary(format) | Product::Terms(format) => Some(format),
            _ => None,
        };
        let is_text = format.is_none_or(|format| matches!(format, Format::Csv | Format::Json));
        let is_results = matches!(product, Product::Results(_));
        let needs_no_scores = matches!(product, Product::Results(_) | Product::Plot(_)) && is_text;
        let faults = [
            (
                spec.detail == Some(Detail::Frontier)
                    && (!needs_no_scores || self.report.is_some() || self.with.is_some()),
                "The frontier alone is written as CSV or JSON, or as a plot.",
            ),
            (!is_text && !is_results, "A summary or a regression is written as CSV or JSON. The workbook has both."),
            (
                !is_text && self.path().is_none() && io::stdout().is_terminal(),
                "That format is not for a terminal. Name a file with `-o`.",
            ),
            (self.bom && format != Some(Format::Csv), "`--bom` applies to CSV only. Leave it out."),
            (self.with.is_some() && !is_results, "`--with` applies to the results only. Leave it out."),
            (
                self.terms && !spec.others.asks_for("covariates"),
                "`--terms` needs a regression. Name its `--covariates`.",
            ),
            (
                self.by.is_some() && !matches!(product, Product::Summary(_) | Product::Plot(None | Some(Plot::Groups))),
                "`--by` applies to a summary and to the plot `groups` only. Leave it out.",
            ),
        ];
        if let Some((_, detail)) = faults.into_iter().find(|(is_fault, _)| *is_fault) {
            return Err(misuse(detail).into());
        }
        for path in [self.path(), self.report.as_deref(), self.plots.as_deref()].into_iter().flatten() {
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            ensure!(folder.is_dir(), "cannot write {}: there is no folder {}", path.display(), folder.display());
            let existing = path.canonicalize().ok().filter(|path| path.is_file());
            let is_source =
                existing.is_some() && sources.iter().flatten().any(|file| file.canonicalize().ok() == existing);
            ensure!(!is_source, misuse("The results would replace the data. Name another file."));
        }
        Ok(product)
    }

    fn named_product(&self, spec: &Spec) -> Result<Product, Problem> {
        let part = |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().to_string_lossy().to_lowercase();
        let extension = if self.format.is_some() { String::new() } else { part(self.path().and_then(Path::extension)) };
        let named = self.format.or_else(|| Format::from_str(&extension, true).ok());
        let (is_report, is_table) = (["html", "htm"].contains(&&*extension), self.summary || self.terms);
        let is_proof = extension == "zip";
        let is_misnamed = OTHER_FORMATS.contains(&&*extension)
            || (is_report || is_proof || extension == "svg") && is_table
            || self.plot.is_some() && (is_report || is_proof || named.is_some());
        let is_watched = self.output.is_none() && named.is_none() && io::stdout().is_terminal();
        let wants_all = self.bom || self.with.is_some() || spec.detail == Some(Detail::Frontier);
        let format = named.unwrap_or(Format::Csv);
        if is_misnamed {
            return Err(misuse(&format!(
                "That cannot be written as .{extension}. Name a .csv, .json, .xlsx or .parquet file for a table, an \
                 .html file for the report, an .svg file for a plot, or a .zip file for the proof."
            )));
        }
        Ok(if is_report {
            Product::Report
        } else if is_proof {
            Product::Proof
        } else if self.plot.is_some() || extension == "svg" {
            let by_name = || Plot::from_str(&part(self.path().and_then(Path::file_stem)), true).ok();
            Product::Plot(self.plot.or_else(by_name).or(self.by.as_ref().map(|_| Plot::Groups)))
        } else if self.terms {
            Product::Terms(format)
        } else if self.summary || self.by.is_some() {
            Product::Summary(format)
        } else if is_watched && !wants_all {
            Product::ShortTable
        } else {
            Product::Results(format)
        })
    }
}

fn misuse(detail: &str) -> Problem {
    Problem::new(Code::InvalidValue, detail)
}
