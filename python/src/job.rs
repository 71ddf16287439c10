//! A job that runs in this process.

use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use hullmark::binding::{self, Form, Problem, WriteError};
use pyo3::prelude::*;

use crate::columns::{self, Exported, Table};
use crate::waiting::wait_for;

#[pyclass(frozen, module = "hullmark._native")]
pub struct Job(Arc<binding::Job>);

#[pyfunction]
pub fn run(py: Python, data: Table, reference: Option<Table>, form: Form, on_progress: Bound<PyAny>) -> PyResult<Job> {
    let request = columns::request(py, data, reference, form)?;
    wait_for(py, Some(&on_progress), |watch| binding::Job::run(request, watch)).map(|job| Job(job.into()))
}

#[pymethods]
impl Job {
    fn document(&self) -> String {
        self.0.document()
    }

    fn units(&self, py: Python) -> PyResult<Vec<Exported>> {
        let job = self.0.clone();
        Ok(columns::export(wait_for(py, None, move |_| job.units())?))
    }

    fn read(&self, py: Python, part: String, query: Form) -> PyResult<Vec<u8>> {
        let job = self.0.clone();
        Ok(wait_for(py, None, move |_| {
            let mut bytes = Vec::new();
            Ok(io_apart(job.write(&part, &query, || Ok(&mut bytes)))?.map(|()| bytes))
        })??)
    }

    fn save(&self, py: Python, part: String, query: Form, path: PathBuf) -> PyResult<()> {
        let (job, file) = (self.0.clone(), File::create(path)?);
        Ok(wait_for(py, None, move |_| io_apart(job.write(&part, &query, || Ok(file))))??)
    }
}

/// A refusal becomes a `hullmark.Error`, and a failure of the disk an `OSError`.
fn io_apart(written: Result<(), WriteError>) -> Result<io::Result<()>, Problem> {
    match written {
        Ok(()) => Ok(Ok(())),
        Err(WriteError::Io(cause)) => Ok(Err(cause)),
        Err(WriteError::Refused(problem)) => Err(problem),
    }
}
