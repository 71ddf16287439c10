//! Tables on their way in and out, as the buffers of Arrow arrays.

use hullmark::binding::{Array, Data, Form, NamedColumn, Problem, Request, Values};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::refusal;

/// A list of columns, a file's name and content, or a list of such tables.
#[derive(FromPyObject)]
pub enum Table {
    Columns(Vec<Column>),
    File(String, PyBackedBytes),
    Several(Vec<Table>),
}

/// A name; for categories, their labels in order or an empty list; and the cells.
#[derive(FromPyObject)]
pub struct Column(String, Option<Vec<String>>, Cells);

#[derive(FromPyObject)]
enum Cells {
    /// NaN is a missing value.
    Numbers((PyBuffer<f64>,)),
    /// Where each text begins and the last ends, and their UTF-8. Empty text is a missing value.
    Texts(PyBuffer<i64>, PyBuffer<u8>),
}

/// Copies the tables, so that Python may change its own while the job runs.
pub fn request(py: Python, data: Table, reference: Option<Table>, form: Form) -> PyResult<Request> {
    Ok(Request { data: data.copy(py)?, reference: reference.map(|table| table.copy(py)).transpose()?, form })
}

impl Table {
    fn copy(self, py: Python) -> PyResult<Data> {
        Ok(match self {
            Self::File(name, content) => Data::File(name, py.detach(|| content.to_vec())),
            Self::Columns(columns) => Data::Columns(columns.iter().map(|it| it.copy(py)).collect::<PyResult<_>>()?),
            Self::Several(tables) => Data::Several(tables.into_iter().map(|it| it.copy(py)).collect::<PyResult<_>>()?),
        })
    }
}

impl Column {
    fn copy(&self, py: Python) -> PyResult<NamedColumn> {
        let Self(name, categories, cells) = self;
        py.check_signals()?;
        let column = match cells {
            Cells::Numbers((numbers,)) => NamedColumn::numbers(name, numbers.to_vec(py)?),
            Cells::Texts(offsets, bytes) => {
                let (offsets, bytes) = (offsets.to_vec(py)?, bytes.to_vec(py)?);
                let column = py.detach(|| text_column(name, &offsets, &bytes));
                let column =
                    column.ok_or_else(|| PyValueError::new_err(format!("Column {name} is not valid UTF-8.")))?;
                column.map_err(|problem| refusal(py, &problem))?
            }
        };
        Ok(match categories {
            Some(order) => column.ordered(order),
            None => column,
        })
    }
}

fn text_column(name: &str, offsets: &[i64], bytes: &[u8]) -> Option<Result<NamedColumn, Problem>> {
    let cell = |ends: &[i64]| str::from_utf8(bytes.get(ends[0] as usize..ends[1] as usize)?).ok().map(Some);
    Some(NamedColumn::text(name, offsets.windows(2).map(cell).collect::<Option<Vec<_>>>()?))
}

/// Memory that Arrow reads where it lies, for as long as it holds this object.
#[pyclass(frozen, module = "hullmark._native")]
pub struct Buffer {
    #[pyo3(get)]
    address: usize,
    #[pyo3(get)]
    size: usize,
    _values: Box<dyn Send + Sync>,
}

impl Buffer {
    fn of<T: bytemuck::Pod + Send + Sync>(values: Vec<T>) -> Self {
        Self { address: values.as_ptr().expose_provenance(), size: size_of_val(&values[..]), _values: Box::new(values) }
    }
}

/// A column's name, the name of its Arrow type, its length, and its buffers in Arrow's order.
pub type Exported = (String, &'static str, usize, Vec<Buffer>);

pub fn export(arrays: Vec<Array>) -> Vec<Exported> {
    let export = |Array { name, values, validity }| {
        let validity = Buffer::of(validity);
        match values {
            Values::Integers(integers) => (name, "int64", integers.len(), vec![validity, Buffer::of(integers)]),
            Values::Numbers(numbers) => (name, "float64", numbers.len(), vec![validity, Buffer::of(numbers)]),
            Values::Texts { offsets, bytes } => {
                (name, "large_string", offsets.len() - 1, vec![validity, Buffer::of(offsets), Buffer::of(bytes)])
            }
        }
    };
    arrays.into_iter().map(export).collect()
}

pub fn bytes_of<'py, T: bytemuck::Pod>(py: Python<'py>, values: &[T]) -> Bound<'py, PyBytes> {
    PyBytes::new(py, bytemuck::cast_slice(values))
}
