//! What `hullmark run` is to write, and where.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::ensure;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{ValueEnum, ValueHint};

use crate::analysis::Spec;
use crate::dea::Detail;
use crate::parts::inference::{conclusion_names, regression};
use crate::plot::ImageFormat;
use crate::problem::{Code, Problem};
use crate::report::Format;
use crate::report::plot::Plot;
use crate::report::tables::{self, TableFormat};
use crate::table::ColumnList;

/// Extensions under which CSV would be a surprise.
const OTHER_FORMATS: [&str; 9] = ["xls", "xlsm", "xlsb", "ods", "tsv", "jsonl", "gz", "jpg", "docx"];

#[derive(clap::Args)]
pub struct Flags {
    /// How to write the results; by default as the output file's extension says, else CSV, or on a terminal a short table.
    #[arg(long)]
    format: Option<FileKind>,
    /// Write to this file and not to standard output. An .html file gets the report, a .zip file the proof, and an .svg, .png
    /// or .pdf file a plot.
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Add these columns of the table to the results.
    #[arg(long, value_name = "COLUMNS", conflicts_with_all = ["product", "by"])]
    pub with: Option<ColumnList>,
    /// Begin CSV with a byte-order mark, which Excel needs to read it as UTF-8.
    #[arg(long)]
    pub bom: bool,
    /// Write what the job found in place of the results, as text or JSON.
    #[arg(long, group = "product", conflicts_with = "by")]
    findings: bool,
    /// Write this table in place of the results, as CSV, JSON, LaTeX or Markdown.
    #[arg(long, value_name = "NAME", group = "product", value_parser = PossibleValuesParser::new(tables::all_names()))]
    table: Option<String>,
    /// Write counts, means and totals in place of the results.
    #[arg(long, group = "product")]
    summary: bool,
    /// Write the summary for each value of this field or column. For a table or a plot, what to group by.
    #[arg(long, value_name = "NAME", conflicts_with = "terms")]
    pub by: Option<String>,
    /// Write the regression's terms in place of the results.
    #[arg(long, group = "product")]
    terms: bool,
    /// Write the number, size and time of the LPs, step by step, as JSON in place of the results.
    #[arg(long, group = "product", conflicts_with = "by")]
    metrics: bool,
    /// Write this plot in place of the results. An image file gets the plot of its name, and an .svg file else the most telling one.
    #[arg(long, value_name = "NAME", group = "product", conflicts_with = "format", value_parser = plot_parser())]
    plot: Option<Plot>,
    /// Also write the report to this file.
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub report: Option<PathBuf>,
    /// Also write every plot that fits the job into this folder.
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    pub plots: Option<PathBuf>,
    /// The format of the plots that no file's extension gives one.
    #[arg(long, value_name = "FORMAT", default_value = "svg", value_parser = image_format_parser())]
    pub plot_format: ImageFormat,
    /// Leave the title and the subtitle out of each plot, for figures that get captions of their own.
    #[arg(long)]
    pub no_title: bool,
}

fn plot_parser() -> impl TypedValueParser<Value = Plot> {
    let names = Plot::all().map(|plot| PossibleValue::new(plot.name()).help(plot.title()));
    PossibleValuesParser::new(names).map(|name| Plot::named(&name).expect("it is a possible value"))
}

fn image_format_parser() -> impl TypedValueParser<Value = ImageFormat> {
    let extensions = PossibleValuesParser::new(ImageFormat::ALL.map(ImageFormat::extension));
    extensions.map(|extension| ImageFormat::of_extension(&extension).expect("it is a possible value"))
}

/// What `--format` or an extension can name.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum FileKind {
    /// One JSON object.
    Json,
    /// A header, then a line per unit.
    Csv,
    /// An Excel workbook.
    Xlsx,
    /// The columns of CSV, typed.
    Parquet,
    /// With `--table`: LaTeX.
    Tex,
    /// With `--table`: Markdown.
    Md,
}

impl FileKind {
    fn of_results(self) -> Result<Format, Problem> {
        match self {
            Self::Json => Ok(Format::Json),
            Self::Csv => Ok(Format::Csv),
            Self::Xlsx => Ok(Format::Xlsx),
            Self::Parquet => Ok(Format::Parquet),
            Self::Tex | Self::Md => {
                Err(misuse("LaTeX and Markdown are for a table. Name one, as in `--table ranking`."))
            }
        }
    }

    fn of_table(self) -> Result<TableFormat, Problem> {
        match self {
            Self::Json => Ok(TableFormat::Json),
            Self::Csv => Ok(TableFormat::Csv),
            Self::Tex => Ok(TableFormat::Tex),
            Self::Md => Ok(TableFormat::Md),
            Self::Xlsx | Self::Parquet => {
                Err(misuse("A table is written as CSV, JSON, LaTeX (.tex) or Markdown (.md)."))
            }
        }
    }
}

/// What goes to the output file, or to standard output.
#[derive(Clone, Copy, PartialEq)]
pub enum Product<'a> {
    Results(Format),
    /// For someone at a terminal.
    ShortTable,
    FindingsAsText,
    FindingsAsJson,
    /// With no format for someone at a terminal.
    Table(&'a str, Option<TableFormat>),
    Summary(Format),
    Terms(Format),
    Metrics,
    Report,
    /// The bundle that `hullmark verify` checks.
    Proof,
    /// `None` for the most telling one.
    Plot(Option<Plot>, ImageFormat),
}

impl Flags {
    /// Standard output, if there is none.
    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// Finds what is wrong with the choice before any work is done. `sources` are the files to be read.
    pub fn product(&self, spec: &Spec, sources: &[&Path]) -> anyhow::Result<Product<'_>> {
        let product = self.named_product(spec)?;
        let format = match product {
            Product::Results(format) | Product::Summary(format) | Product::Terms(format) => Some(format),
            Product::Table(_, Some(TableFormat::Csv)) => Some(Format::Csv),
            _ => None,
        };
        let is_text = format.is_none_or(|format| matches!(format, Format::Csv | Format::Json));
        let is_results = matches!(product, Product::Results(_));
        let is_binary = !is_text || matches!(product, Product::Plot(_, ImageFormat::Png | ImageFormat::Pdf));
        let is_plot = matches!(product, Product::Plot(..));
        let takes_by = match product {
            Product::Plot(plot, _) => plot.is_some_and(Plot::takes_by),
            _ => matches!(product, Product::Summary(_) | Product::Table(..)),
        };
        let faults = [
            (
                spec.detail == Some(Detail::Frontier)
                    && (!(is_plot || self.metrics || is_results && is_text)
                        || self.report.is_some()
                        || self.with.is_some()),
                "The frontier alone is written as CSV or JSON, or as a plot.",
            ),
            (!is_text && !is_results, "A summary or a regression is written as CSV or JSON. The workbook has both."),
            (
                is_binary && self.path().is_none() && io::stdout().is_terminal(),
                "That format is not for a terminal. Name a file with `-o`.",
            ),
            (self.bom && format != Some(Format::Csv), "`--bom` applies to CSV only. Leave it out."),
            (self.with.is_some() && !is_results, "`--with` applies to the results only. Leave it out."),
            (
                self.terms && !conclusion_names(&spec.settings()).contains(&regression::NAME),
                "`--terms` needs a regression. Name its `--covariates`.",
            ),
            (
                self.by.is_some() && !takes_by,
                "`--by` applies to a summary, a table and the plot `groups` only. Leave it out.",
            ),
            (self.no_title && !is_plot && self.plots.is_none(), "`--no-title` applies to plots only. Leave it out."),
        ];
        if let Some((_, detail)) = faults.into_iter().find(|(is_fault, _)| *is_fault) {
            return Err(misuse(detail).into());
        }
        for path in [self.path(), self.report.as_deref(), self.plots.as_deref()].into_iter().flatten() {
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            ensure!(folder.is_dir(), "cannot write {}: there is no folder {}", path.display(), folder.display());
            let existing = path.canonicalize().ok().filter(|path| path.is_file());
            let is_source = existing.is_some() && sources.iter().any(|file| file.canonicalize().ok() == existing);
            ensure!(!is_source, misuse("The results would replace the data. Name another file."));
        }
        Ok(product)
    }

    fn named_product(&self, spec: &Spec) -> Result<Product<'_>, Problem> {
        let extension = if self.format.is_some() { String::new() } else { self.part_of_path(Path::extension) };
        let named = self.format.or_else(|| FileKind::from_str(&extension, true).ok());
        let image = ImageFormat::of_extension(&extension);
        let (is_report, is_proof) = (["html", "htm"].contains(&&*extension), extension == "zip");
        let is_table = self.summary || self.terms || self.findings || self.metrics || self.table.is_some();
        let is_misnamed = OTHER_FORMATS.contains(&&*extension)
            || (is_report || is_proof || image.is_some()) && is_table
            || self.plot.is_some() && (is_report || is_proof || named.is_some());
        if is_misnamed {
            return Err(misuse(&format!(
                "That cannot be written as .{extension}. Name a .csv, .json, .xlsx or .parquet file for the results, an \
                 .html file for the report, an .svg, .png or .pdf file for a plot, or a .zip file for the proof."
            )));
        }
        let is_watched = self.output.is_none() && named.is_none() && !self.bom && io::stdout().is_terminal();
        let kind = named.unwrap_or(FileKind::Csv);
        Ok(if is_report {
            Product::Report
        } else if is_proof {
            Product::Proof
        } else if self.plot.is_some() || image.is_some() {
            self.named_plot(image.unwrap_or(self.plot_format))?
        } else if self.findings {
            match named {
                None => Product::FindingsAsText,
                Some(FileKind::Json) => Product::FindingsAsJson,
                Some(_) => return Err(misuse("The findings are written as text or JSON. The report has them too.")),
            }
        } else if self.metrics {
            match named {
                None | Some(FileKind::Json) => Product::Metrics,
                Some(_) => return Err(misuse("The metrics are written as JSON.")),
            }
        } else if let Some(name) = &self.table {
            Product::Table(name, Some(kind.of_table()?).filter(|_| !is_watched))
        } else if self.terms {
            Product::Terms(kind.of_results()?)
        } else if self.summary || self.by.is_some() {
            Product::Summary(kind.of_results()?)
        } else if is_watched && self.with.is_none() && spec.detail != Some(Detail::Frontier) {
            Product::ShortTable
        } else {
            Product::Results(kind.of_results()?)
        })
    }

    fn named_plot(&self, format: ImageFormat) -> Result<Product<'_>, Problem> {
        let by_name = || Plot::named(&self.part_of_path(Path::file_stem));
        let by_grouping = || Plot::all().find(|plot| self.by.is_some() && plot.takes_by());
        let plot = self.plot.or_else(by_name).or_else(by_grouping);
        // Whoever asks for report.pdf does not mean a plot.
        if plot.is_none() && format == ImageFormat::Pdf {
            return Err(misuse(
                "A .pdf file gets a plot, so name one with `--plot`. For the report, print its .html file.",
            ));
        }
        Ok(Product::Plot(plot, format))
    }

    fn part_of_path(&self, part: fn(&Path) -> Option<&std::ffi::OsStr>) -> String {
        self.path().and_then(part).unwrap_or_default().to_string_lossy().to_lowercase()
    }
}

fn misuse(detail: &str) -> Problem {
    Problem::new(Code::InvalidValue, detail)
}
