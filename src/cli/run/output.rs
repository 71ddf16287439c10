//! Writes what a finished run was asked for. A file is not touched until there is something to put in it.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use anyhow::Context;

use super::choice::{Flags, Product};
use super::terminal;
use crate::parts::evidence::{Attribute, Breakdown, Entry};
use crate::parts::inference::regression::Regression;
use crate::report::findings::findings;
use crate::report::plot::PlotOptions;
use crate::report::tables::{self, TableOptions};
use crate::report::{self, Format, LocalJob, WriteError, summary};

/// `with` holds the table's columns to add to the results.
pub fn write(job: &LocalJob, with: &[Attribute], flags: &Flags, product: Product) -> anyhow::Result<()> {
    let title = Some(!flags.no_title);
    // These come first, since a reader may close standard output early.
    if let Some(path) = &flags.report {
        save(Some(path), report::report(&job.scored()?)?.as_bytes())?;
    }
    if let Some(folder) = &flags.plots {
        std::fs::create_dir_all(folder).with_context(|| cannot_write(Some(folder)))?;
        for plot in job.plots() {
            let file = job.draw(plot, flags.plot_format, &PlotOptions { title, ..PlotOptions::default() })?;
            save(Some(&folder.join(plot.file_name(flags.plot_format))), &file)?;
        }
    }
    let mut bytes = if flags.bom { Format::Csv.opening(true)?.to_vec() } else { Vec::new() };
    let explained = |error| match error {
        WriteError::Refused(problem) => problem.into(),
        WriteError::Io(cause) => anyhow::Error::from(cause).context(cannot_write(flags.path())),
    };
    match product {
        Product::Results(format) if job.outcome.results.is_some() => {
            return job.write_results(format, with, || open(flags.path(), &bytes)).map_err(explained);
        }
        Product::Proof => return job.write_proof(|| open(flags.path(), b"")).map_err(explained),
        Product::Results(Format::Json) => serde_json::to_writer(&mut bytes, &job.outcome.frontier)?,
        Product::Results(_) => bytes.extend(report::frontier_csv(&job.outcome.frontier)),
        Product::Summary(format) => {
            let write = if format == Format::Json { summary::write_json } else { summary::write_csv };
            write(&Breakdown::new(&job.scored()?, flags.by.as_deref())?, 0, usize::MAX, &mut bytes)?;
        }
        Product::Terms(Format::Json) => {
            serde_json::to_writer(&mut bytes, &Regression::among(&job.outcome.conclusions)?)?
        }
        Product::Terms(_) => bytes.extend(terms_csv(&Regression::among(&job.outcome.conclusions)?)),
        Product::Metrics => serde_json::to_writer(&mut bytes, &job.outcome.metrics)?,
        Product::FindingsAsText => bytes = terminal::findings(&job.scored()?)?.into(),
        Product::FindingsAsJson => serde_json::to_writer(&mut bytes, &findings(&job.scored()?)?)?,
        Product::Table(name, format) => {
            let options = TableOptions { format, by: flags.by.clone(), ..TableOptions::default() };
            bytes.extend(match format {
                Some(_) => job.table(name, &options)?,
                None => terminal::one_table(&tables::make(&job.scored()?, name, &options)?)?.into(),
            });
        }
        Product::ShortTable => bytes = terminal::text(&job.scored()?)?.into(),
        Product::Report => bytes = report::report(&job.scored()?)?.into(),
        Product::Plot(plot, format) => {
            let options = PlotOptions { by: flags.by.clone(), title, ..PlotOptions::default() };
            bytes = job.draw(plot.unwrap_or(job.plots()[0]), format, &options)?;
        }
    }
    save(flags.path(), &bytes)
}

/// A line for each term. Unlike the table `regression`, it has the same columns under any method.
fn terms_csv(regression: &Regression) -> Vec<u8> {
    let mut lines = report::csv_line(["name", "estimate", "std_error", "low", "high", "uncorrected", "dependent", "p"]);
    for term in &regression.terms {
        let numbers = [Some(term.estimate), Some(term.std_error), Some(term.low), Some(term.high), term.uncorrected];
        let cells = [Entry::text(&term.name)].into_iter().chain(numbers.map(Entry::from));
        tables::put_csv_row(
            &cells.chain([Entry::text(&regression.dependent), term.p.into()]).collect::<Vec<_>>(),
            &mut lines,
        );
    }
    lines
}

fn save(path: Option<&Path>, bytes: &[u8]) -> anyhow::Result<()> {
    open(path, bytes).and_then(|mut sink| sink.flush()).with_context(|| cannot_write(path))
}

/// Begins a file with these bytes, or standard output if there is no path.
fn open(path: Option<&Path>, first: &[u8]) -> io::Result<Box<dyn Write>> {
    let mut sink: Box<dyn Write> = match path {
        Some(path) => Box::new(File::create(path)?),
        None => Box::new(io::stdout().lock()),
    };
    sink.write_all(first).map(|()| sink)
}

fn cannot_write(path: Option<&Path>) -> String {
    format!("cannot write {}", path.map_or("the results".into(), |path| path.display().to_string()))
}
