//! Writes what a finished run was asked for. A file is not touched until there is something to put in it.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use anyhow::Context;

use super::choice::{Flags, Product};
use super::terminal;
use crate::analysis::{Outcome, Record, Results, Spec};
use crate::problem::{Code, Problem};
use crate::report::plot::{self, DEFAULT_WIDTH, FrontierPlot, Plot};
use crate::report::{self, Attribute, Breakdown, FinishedJob, Format, Heading, ResultsWriter};
use crate::table::Table;

const WRITE_BYTES: usize = 1 << 16;

pub struct Finished<'a> {
    pub spec: &'a Spec,
    pub outcome: &'a Outcome,
    pub table: &'a Table,
    pub reference: Option<&'a Table>,
    /// The name of the table's file.
    pub source: Option<&'a str>,
    /// The table's columns to add to the results.
    pub with: &'a [Attribute<'a>],
}

impl Finished<'_> {
    pub fn write(&self, flags: &Flags, product: Product) -> anyhow::Result<()> {
        // These come first, since a reader may close standard output early.
        if let Some(path) = &flags.report {
            save(Some(path), report::report(&self.job()?)?.as_bytes())?;
        }
        if let Some(folder) = &flags.plots {
            std::fs::create_dir_all(folder).with_context(|| format!("cannot write {}", folder.display()))?;
            for plot in self.plots() {
                save(Some(&folder.join(plot.name() + ".svg")), self.draw(plot, None)?.as_bytes())?;
            }
        }
        let mut bytes = if flags.bom { Format::Csv.opening(true)?.to_vec() } else { Vec::new() };
        match (product, &self.outcome.results) {
            (Product::Results(format), Some(results)) => {
                return self.write_results(flags.path(), format, results, bytes);
            }
            (Product::Results(Format::Json), None) => serde_json::to_writer(&mut bytes, &self.outcome.frontier)?,
            (Product::Results(_), None) => bytes.extend(report::frontier_csv(&self.outcome.frontier)),
            (Product::Summary(format), _) => {
                let write = if format == Format::Json { Breakdown::write_json } else { Breakdown::write_csv };
                write(&Breakdown::new(&self.job()?, flags.by.as_deref())?, 0, usize::MAX, &mut bytes)?;
            }
            (Product::Terms(Format::Json), _) => serde_json::to_writer(&mut bytes, self.job()?.fitted_regression()?)?,
            (Product::Terms(_), _) => bytes.extend(report::terms_csv(self.job()?.fitted_regression()?)),
            (Product::ShortTable, _) => bytes = terminal::text(&self.job()?)?.into(),
            (Product::Report, _) => bytes = report::report(&self.job()?)?.into(),
            (Product::Plot(plot), _) => bytes = self.draw(plot.unwrap_or(self.plots()[0]), flags.by.as_deref())?.into(),
        }
        save(flags.path(), &bytes)
    }

    fn job(&self) -> Result<FinishedJob<'_>, Problem> {
        let Outcome { summary, warnings, results, regression, .. } = self.outcome;
        let records = results.as_ref().ok_or_else(|| Problem::new(Code::NoResults, "The job scored no units."))?;
        let (table, source, regression) = (Some(self.table), self.source, regression.as_ref());
        Ok(FinishedJob { spec: self.spec, summary, warnings, records, table, source, regression })
    }

    fn plots(&self) -> Vec<Plot> {
        Plot::fitting(self.spec, Some(&self.outcome.summary))
    }

    fn draw(&self, plot: Plot, by: Option<&str>) -> Result<String, Problem> {
        let Outcome { summary, metrics, frontier, .. } = self.outcome;
        plot.check(self.spec, summary, by)?;
        Ok(match plot {
            Plot::Steps => plot::steps(metrics, DEFAULT_WIDTH),
            Plot::Growth => plot::growth(metrics, DEFAULT_WIDTH),
            Plot::Frontier => {
                FrontierPlot::new(self.spec, self.table, self.reference, frontier, None, None)?.svg(DEFAULT_WIDTH)
            }
            _ => plot.of_results(&self.job()?, by, DEFAULT_WIDTH)?,
        })
    }

    /// `buffer` holds what goes before them.
    fn write_results(
        &self,
        path: Option<&Path>,
        format: Format,
        results: &Results,
        mut buffer: Vec<u8>,
    ) -> anyhow::Result<()> {
        let total = results.len();
        let heading = Heading { job: self.job()?, with: self.with, total, offset: 0, count: total };
        let mut writer = ResultsWriter::new(format, heading)?;
        open(path, |sink| {
            let mut record = Record::default();
            for position in 0..total {
                record.unpack(&mut results.packed(position), &results.layout).context("a record is damaged")?;
                writer.push(&record, &mut buffer)?;
                if buffer.len() >= WRITE_BYTES {
                    sink.write_all(&buffer)?;
                    buffer.clear();
                }
            }
            writer.finish(&mut buffer)?;
            Ok(sink.write_all(&buffer)?)
        })
    }
}

fn save(path: Option<&Path>, bytes: &[u8]) -> anyhow::Result<()> {
    open(path, |sink| Ok(sink.write_all(bytes)?))
}

/// Standard output, if there is no path.
fn open(path: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> anyhow::Result<()>) -> anyhow::Result<()> {
    let name = path.map_or("the results".into(), |path| path.display().to_string());
    let attempt = || {
        let mut sink: Box<dyn Write> = match path {
            Some(path) => Box::new(File::create(path)?),
            None => Box::new(io::stdout().lock()),
        };
        write(&mut sink)?;
        anyhow::Ok(sink.flush()?)
    };
    attempt().with_context(|| format!("cannot write {name}"))
}
