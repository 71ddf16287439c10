//! The steps of a job on a cluster.

use hullmark::binding::{self, Batch, Form};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::columns::{self, Exported, Table, bytes_of, request};
use crate::waiting::wait_for;

/// A [`Batch`] as it travels between workers: its width, and the bytes of its numbers.
type Sent<'py> = (usize, Bound<'py, PyBytes>);
type Received = (usize, PyBackedBytes);

#[pyfunction]
pub fn settle(py: Python, data: Table, form: Form) -> PyResult<(String, Vec<Exported>)> {
    let request = request(py, data, None, form)?;
    let (settled, fields) = wait_for(py, None, |_| request.settle())?;
    Ok((settled, columns::export(fields)))
}

#[pyfunction]
pub fn frame(py: Python, data: Table, form: Form, place: String) -> PyResult<(Vec<u32>, String)> {
    let request = request(py, data, None, form)?;
    wait_for(py, None, move |watch| request.frame(&place, watch))
}

#[pyfunction]
pub fn score_within(py: Python, data: Table, form: Form, rows: u32, numbers: PyBuffer<u32>) -> PyResult<Vec<Exported>> {
    let (request, numbers) = (request(py, data, None, form)?, numbers.to_vec(py)?);
    Ok(columns::export(wait_for(py, None, move |watch| request.score_within(rows, &numbers, watch))?))
}

#[pyfunction]
pub fn replicate(
    py: Python<'_>,
    data: Table,
    form: Form,
    rows: (u32, u32),
    numbers: (u64, u64),
) -> PyResult<(Sent<'_>, String)> {
    let request = request(py, data, None, form)?;
    let (batch, warnings) =
        wait_for(py, None, move |watch| request.replicate(rows.0..rows.1, numbers.0..numbers.1, watch))?;
    Ok((send(py, &batch), warnings))
}

#[pyfunction]
pub fn merge_batches(py: Python<'_>, form: Form, batches: Vec<Received>) -> PyResult<Sent<'_>> {
    Ok(send(py, &wait_for(py, None, move |_| binding::merge_batches(&form, &receive(&batches)))?))
}

#[pyfunction]
pub fn bootstrap_columns(
    py: Python<'_>,
    form: Form,
    batches: Vec<Received>,
) -> PyResult<Vec<(&str, Bound<'_, PyBytes>)>> {
    let columns = wait_for(py, None, move |_| binding::bootstrap_columns(&form, &receive(&batches)))?;
    Ok(columns.into_iter().map(|(name, numbers)| (name, bytes_of(py, &numbers))).collect())
}

fn send<'py>(py: Python<'py>, batch: &Batch) -> Sent<'py> {
    (batch.width, bytes_of(py, &batch.numbers))
}

fn receive(batches: &[Received]) -> Vec<Batch> {
    batches.iter().map(|(width, bytes)| Batch { width: *width, numbers: bytemuck::pod_collect_to_vec(bytes) }).collect()
}
