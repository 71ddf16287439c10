//! A job that ran in this process, with no service: what `hullmark run` and the Python package write from.

use std::io::{self, Write};
use std::path::Path;

use super::bundle::{ProofBundle, Upload, require_proof};
use super::plot::{self, FrontierPlot, Plot, PlotOptions};
use super::tables::{self, TableOptions};
use super::{Format, Heading, ResultsWriter};
use crate::analysis::{Outcome, Spec};
use crate::parts::Catalogue;
use crate::parts::evidence::{Attribute, FinishedJob, Provenance, no_scores};
use crate::plot::ImageFormat;
use crate::problem::Problem;
use crate::record::Record;
use crate::table::Table;

const WRITE_BYTES: usize = 1 << 16;

#[derive(Clone, Copy)]
pub struct LocalJob<'a> {
    pub spec: &'a Spec,
    pub outcome: &'a Outcome,
    pub table: &'a Table,
    pub reference: Option<&'a Table>,
    /// The name of the table's file.
    pub source: Option<&'a str>,
}

/// Why results were not written.
#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    #[error(transparent)]
    Refused(#[from] Problem),
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl<'a> LocalJob<'a> {
    /// Refuses a job that found the frontier alone.
    pub fn scored(&self) -> Result<FinishedJob<'a>, Problem> {
        let Outcome { summary, warnings, results, conclusions, .. } = self.outcome;
        let reference_steps = self.reference.map_or(&[][..], |table| &table.description().prepared);
        Ok(FinishedJob {
            warnings,
            conclusions: Some(conclusions),
            table: Some(self.table),
            provenance: Provenance { source: self.source, reference_steps, job: None },
            ..Catalogue::get().finished(self.spec.settings(), summary, results.as_ref().ok_or_else(no_scores)?)
        })
    }

    pub fn plots(&self) -> Vec<Plot> {
        Plot::fitting(&self.spec.settings(), Some(&self.outcome.summary))
    }

    pub fn draw(&self, plot: Plot, format: ImageFormat, options: &PlotOptions) -> Result<Vec<u8>, Problem> {
        let Outcome { metrics, frontier, .. } = self.outcome;
        let (width, by) = (options.checked_width(plot)?, options.by.as_deref());
        let figure = match plot {
            Plot::Steps => plot::steps(metrics, width),
            Plot::Growth => plot::growth(metrics, width),
            Plot::Frontier => {
                let (input, output) = (options.input.as_ref(), options.output.as_ref());
                FrontierPlot::new(self.spec, self.table, self.reference, frontier, input, output)?.figure(width)
            }
            Plot::OfResults(name) => plot::of_results(&self.scored()?, name, by, width)?,
        };
        figure.written(format, options.has_title())
    }

    pub fn table(&self, name: &str, options: &TableOptions) -> Result<Vec<u8>, Problem> {
        let mut bytes = Vec::new();
        tables::write(&tables::make(&self.scored()?, name, options)?, name, options, &mut bytes)?;
        Ok(bytes)
    }

    /// The proof bundle. `open` is called only once nothing is left to refuse.
    pub fn write_proof<W: Write>(&self, open: impl FnOnce() -> io::Result<W>) -> Result<(), WriteError> {
        require_proof(self.spec)?;
        let data = Upload { table: self.table, name: self.source, received_at: None };
        let name = self.spec.reference.as_deref().and_then(|path| Path::new(path).file_name()?.to_str());
        let reference = self.reference.map(|table| Upload { table, name, received_at: None });
        ProofBundle::new(self.scored()?, data, reference)?.write(open()?)
    }

    /// Every unit, beside the table's columns in `with`. `open` is called only once nothing is left to refuse.
    pub fn write_results<W: Write>(
        &self,
        format: Format,
        with: &[Attribute],
        open: impl FnOnce() -> io::Result<W>,
    ) -> Result<(), WriteError> {
        let results = self.outcome.results.as_ref().ok_or_else(no_scores)?;
        let total = results.len();
        let job = &self.scored()?;
        let mut writer = ResultsWriter::new(format, Heading { job, with, total, offset: 0, count: total })?;
        let (mut sink, mut buffer, mut record) = (open()?, Vec::new(), Record::default());
        for position in 0..total {
            results.unpack(position, &mut record)?;
            writer.push(&record, &mut buffer)?;
            if buffer.len() >= WRITE_BYTES {
                sink.write_all(&buffer)?;
                buffer.clear();
            }
        }
        writer.finish(&mut buffer)?;
        sink.write_all(&buffer)?;
        Ok(sink.flush()?)
    }
}
