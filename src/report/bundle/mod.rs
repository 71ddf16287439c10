//! A job's proof bundle: one zip file with all that an auditor needs to check every score. `docs/proofs.md` describes it.

mod data;

use std::io::{self, BufWriter, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{Format, Heading, ResultsWriter, WriteError};
use crate::analysis::{Plan, Spec};
use crate::parts::evidence::FinishedJob;
use crate::problem::{Code, Problem};
use crate::table::Table;
use crate::wording::{counted, quoted};

const CHECKER: &str = include_str!("verify.py");
const README: &str = include_str!("README.txt");

/// The compressor's window and tables, and the buffer before it.
pub const WORKING_BYTES: u64 = 1 << 20;
const BUFFER_BYTES: usize = 64 << 10;

/// A table that a job read, and where it came from.
#[derive(Clone, Copy)]
pub struct Upload<'a> {
    pub table: &'a Table,
    pub name: Option<&'a str>,
    /// When a service took it in.
    pub received_at: Option<&'a str>,
}

pub struct ProofBundle<'a> {
    job: FinishedJob<'a>,
    data: Upload<'a>,
    reference: Option<Upload<'a>>,
    /// It knows which rows and columns the job used.
    plan: Plan<'a>,
}

/// Refuses a job that has kept no proof.
pub fn require_proof(spec: &Spec) -> Result<(), Problem> {
    let detail = "This job has kept no proof. Run it again with `proof: true`.";
    if spec.has_proof() { Ok(()) } else { Err(Problem::new(Code::NoResults, detail)) }
}

impl<'a> ProofBundle<'a> {
    pub fn new(job: FinishedJob<'a>, data: Upload<'a>, reference: Option<Upload<'a>>) -> Result<Self, Problem> {
        let plan = Plan::new(&Spec::of(&job.settings), data.table, reference.map(|upload| upload.table), 1)?;
        Ok(Self { job, data, reference, plan })
    }

    /// Writes it from start to end, so that a download can stream.
    pub fn write(&self, out: impl Write) -> Result<(), WriteError> {
        let mut archive = ZipWriter::new_stream(out);
        // Digits gain little from a slower level. A stream cannot go back to widen a size, so each has 64 bits from the start.
        let options = SimpleFileOptions::default().compression_level(Some(2)).large_file(true);
        let mut add = |name: &str, write: &dyn Fn(&mut dyn Write) -> Result<(), WriteError>| {
            archive.start_file(name, options).map_err(io::Error::from)?;
            let mut file = BufWriter::with_capacity(BUFFER_BYTES, &mut archive);
            write(&mut file)?;
            file.into_inner().map(drop).map_err(|error| WriteError::Io(error.into_error()))
        };
        let observations = self.plan.observations();
        add("README.txt", &|file| Ok(file.write_all(README.replace("{provenance}", &self.provenance()).as_bytes())?))?;
        add("verify.py", &|file| Ok(file.write_all(CHECKER.as_bytes())?))?;
        add("spec.json", &|file| Ok(writeln!(file, "{:#}", serde_json::json!(self.job.calibrated_settings()))?))?;
        add("data.csv", &|file| Ok(data::write_scored(&self.plan, file)?))?;
        if let Some((source, rows)) = &observations.reference {
            add("reference.csv", &|file| Ok(data::write_reference(&self.plan, source, rows, file)?))?;
        }
        add("results.json", &|file| self.write_results(file))?;
        Ok(archive.finish().map_err(io::Error::from)?.flush()?)
    }

    fn write_results(&self, file: &mut dyn Write) -> Result<(), WriteError> {
        let count = self.job.records.count();
        let heading = Heading { job: &self.job, with: &[], total: count, offset: 0, count };
        let mut writer = ResultsWriter::new(Format::Json, heading)?;
        let mut bytes = Vec::new();
        let mut written = Ok::<_, WriteError>(());
        self.job.each_record(|record| {
            if written.is_ok() {
                bytes.clear();
                written =
                    writer.push(record, &mut bytes).map_err(Into::into).and_then(|()| Ok(file.write_all(&bytes)?));
            }
        })?;
        written?;
        bytes.clear();
        writer.finish(&mut bytes)?;
        Ok(file.write_all(&bytes)?)
    }

    fn provenance(&self) -> String {
        let today = jiff::Timestamp::now().strftime("%Y-%m-%d");
        let mut lines = vec![format!("Written by Hullmark {} on {today} (UTC).", env!("CARGO_PKG_VERSION"))];
        let uploads = [("Data", Some(self.data)), ("Reference", self.reference)];
        for (role, Upload { table, name, received_at }) in
            uploads.into_iter().filter_map(|(role, it)| Some((role, it?)))
        {
            let description = table.description();
            let name = name.map_or("a table with no name".into(), quoted);
            let received = received_at.map(|time| format!(", uploaded on {time:.10}")).unwrap_or_default();
            lines.push(format!("\n{role}: {name}, with {}{received}.", counted(description.rows, "row")));
            let no_digest = "It has no SHA-256: it came from no file, or was uploaded before those were kept.";
            let named_files =
                description.files.iter().filter_map(|file| Some((quoted(file.name.as_ref()?), &file.sha256)));
            let mut files: Vec<_> = named_files.collect();
            files.dedup();
            if files.is_empty() {
                files.push(("its file".into(), &description.sha256));
            }
            lines.extend(files.into_iter().map(|(name, digest)| match digest {
                Some(digest) => format!("SHA-256 of {name}: {digest}"),
                None if description.files.is_empty() => no_digest.into(),
                None => format!("{name}: {no_digest}"),
            }));
            if !description.prepared.is_empty() {
                lines.push("It was prepared in these steps, which the proof does not cover:".into());
                lines.extend(description.prepared.iter().map(|step| format!("- {}", step.description)));
            }
        }
        lines.join("\n")
    }
}
