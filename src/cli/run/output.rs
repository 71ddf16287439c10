//! Where the results go, and in which format.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use anyhow::{Context, ensure};
use clap::ValueEnum;

use crate::analysis::{Outcome, Record, Spec};
use crate::dea::Detail;
use crate::problem::{Code, Problem};
use crate::report::{self, Format, Heading, ResultsWriter};

const WRITE_BYTES: usize = 1 << 16;
/// Extensions under which CSV would be a surprise.
const OTHER_FORMATS: [&str; 8] = ["xls", "xlsm", "xlsb", "ods", "tsv", "jsonl", "gz", "zip"];

pub struct Output<'a> {
    /// Standard output, if there is none.
    path: Option<&'a Path>,
    format: Format,
}

impl<'a> Output<'a> {
    /// Finds what is wrong with the choice before any work is done. `sources` are the files to be read.
    pub fn new(
        path: Option<&'a Path>,
        format: Option<Format>,
        spec: &Spec,
        sources: [Option<&Path>; 2],
    ) -> anyhow::Result<Self> {
        let path = path.filter(|path| *path != Path::new("-"));
        let extension = path.and_then(Path::extension).unwrap_or_default().to_string_lossy().to_lowercase();
        let misuse = |detail: &str| Problem::new(Code::InvalidValue, detail);
        ensure!(
            format.is_some() || !OTHER_FORMATS.contains(&&*extension),
            misuse(&format!("Results cannot be written as .{extension}. Name a .csv, .json, .xlsx or .parquet file."))
        );
        let format = format.or_else(|| Format::from_str(&extension, true).ok()).unwrap_or(Format::Csv);
        if matches!(format, Format::Xlsx | Format::Parquet) {
            ensure!(spec.detail != Some(Detail::Frontier), misuse("The frontier alone is written as CSV or JSON."));
            let to_terminal = path.is_none() && io::stdout().is_terminal();
            ensure!(!to_terminal, misuse("That format is not for a terminal. Name a file with `-o`."));
        }
        if let Some(path) = path {
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            ensure!(folder.is_dir(), "cannot write {}: there is no folder {}", path.display(), folder.display());
            let existing = path.canonicalize().ok().filter(|path| path.is_file());
            let is_source =
                existing.is_some() && sources.iter().flatten().any(|file| file.canonicalize().ok() == existing);
            ensure!(!is_source, misuse("The results would replace the data. Name another file with `-o`."));
        }
        Ok(Self { path, format })
    }

    /// A file is not touched until there is something to put in it.
    pub fn write(&self, spec: &Spec, outcome: &Outcome) -> anyhow::Result<()> {
        let Some(results) = &outcome.results else {
            let bytes = match self.format {
                Format::Json => serde_json::to_vec(&outcome.frontier)?,
                _ => report::frontier_csv(&outcome.frontier),
            };
            return self.open(|sink| Ok(sink.write_all(&bytes)?));
        };
        let (layout, peer_ids, total) = (&results.layout, &results.peer_ids, results.len());
        let heading = Heading { spec, summary: &outcome.summary, layout, peer_ids, total, offset: 0, count: total };
        let mut writer = ResultsWriter::new(self.format, heading)?;
        self.open(|sink| {
            let (mut record, mut buffer) = (Record::default(), Vec::new());
            for position in 0..total {
                record.unpack(&mut results.packed(position), layout).context("a record is damaged")?;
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

    fn open(&self, write: impl FnOnce(&mut dyn Write) -> anyhow::Result<()>) -> anyhow::Result<()> {
        let name = self.path.map_or("the results".into(), |path| path.display().to_string());
        let attempt = || {
            let mut sink: Box<dyn Write> = match self.path {
                Some(path) => Box::new(File::create(path)?),
                None => Box::new(io::stdout().lock()),
            };
            write(&mut sink)?;
            anyhow::Ok(sink.flush()?)
        };
        attempt().with_context(|| format!("cannot write {name}"))
    }
}
