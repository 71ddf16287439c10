//! `hullmark._native`: moves values between Python and `hullmark::binding`. `_native.pyi` has the Python types.

#![forbid(unsafe_code)]

mod columns;
mod job;
mod partitions;
mod waiting;

use hullmark::binding::{self, Problem};
use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    use super::columns::Buffer;
    #[pymodule_export]
    use super::job::{Job, run};
    #[pymodule_export]
    use super::options;
    #[pymodule_export]
    use super::partitions::{bootstrap_columns, frame, merge_batches, replicate, score_within, settle};
}

#[pyfunction]
fn options() -> String {
    binding::options().to_string()
}

/// The `hullmark.Error` that the service's document of this problem would make.
fn refusal(py: Python, problem: &Problem) -> PyErr {
    let document = serde_json::json!(problem).to_string();
    let error = py.import("hullmark._errors").and_then(|module| module.call_method1("error_from", (document,)));
    error.map_or_else(|failure| failure, PyErr::from_value)
}
