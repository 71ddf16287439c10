//! A HiGHS model that can be changed in place. The `highs` crate owns it and sets its options; the
//! calls that crate lacks go through `highs-sys`.
//!
//! Every call below is sound for the same reasons: the pointer comes from a live model that only
//! this thread can reach, and each array is as long as the count or range passed with it.

#![allow(unsafe_code)]

use std::ffi::{c_char, c_int, c_void};
use std::ptr::{null, null_mut};

use highs_sys as sys;
use highs_sys::HighsInt;

use crate::lp::Watcher;

pub enum Status {
    Optimal {
        values: Vec<f64>,
        duals: Vec<f64>,
    },
    /// The ray is a Farkas certificate, up to its sign.
    Infeasible {
        ray: Vec<f64>,
    },
    Failed,
}

/// A minimisation with equality rows.
pub struct Model<'a> {
    model: highs::Model,
    rows: usize,
    columns: usize,
    /// HiGHS holds this box's address, and is dropped first.
    #[expect(clippy::redundant_allocation, reason = "C needs a thin pointer")]
    _watcher: Box<&'a dyn Watcher>,
}

const SIMPLEX_INTERRUPT: HighsInt = 1;

/// The callback that lets a cancel interrupt one long solve.
unsafe extern "C" fn interrupt_if_cancelled(
    _: c_int,
    _: *const c_char,
    _: *const sys::HighsCallbackDataOut,
    reply: *mut sys::HighsCallbackDataIn,
    watcher: *mut c_void,
) {
    // SAFETY: `watcher` is the box that `Model` keeps alive, and HiGHS passes a valid `reply` to interrupts.
    unsafe { (*reply).user_interrupt = (*watcher.cast::<&dyn Watcher>()).is_cancelled().into() }
}

impl<'a> Model<'a> {
    pub fn new(rows: usize, is_primal: bool, watcher: &'a dyn Watcher) -> Self {
        let mut problem = highs::ColProblem::new();
        for _ in 0..rows {
            problem.add_row(0.0..=0.0);
        }
        let mut model = problem.optimise(highs::Sense::Minimise);
        model.set_option("threads", 1);
        model.set_option("presolve", "off");
        model.set_option("simplex_strategy", if is_primal { 4 } else { 1 });
        // These are the tightest tolerances that HiGHS accepts.
        model.set_option("primal_feasibility_tolerance", 1e-10);
        model.set_option("dual_feasibility_tolerance", 1e-10);
        model.set_option("small_matrix_value", 1e-12);
        // No healthy solve comes near this limit. It sends a stalled one to the fallback.
        model.set_option("simplex_iteration_limit", 100_000);
        let mut watcher = Box::new(watcher);
        // SAFETY: see the module; the callback has the signature that HiGHS declares.
        unsafe {
            sys::Highs_setCallback(model.as_mut_ptr(), Some(interrupt_if_cancelled), (&raw mut *watcher).cast());
            sys::Highs_startCallback(model.as_mut_ptr(), SIMPLEX_INTERRUPT);
        }
        Self { model, rows, columns: 0, _watcher: watcher }
    }

    /// Appends dense columns, for variables with a lower bound of zero and no cost.
    pub fn add_columns(&mut self, entries: &[f64]) {
        let count = entries.len() / self.rows;
        if count == 0 {
            return;
        }
        let (mut starts, mut indices, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for column in entries.chunks_exact(self.rows) {
            starts.push(values.len() as HighsInt);
            for (row, &entry) in (0..).zip(column).filter(|&(_, &entry)| entry != 0.0) {
                indices.push(row);
                values.push(entry);
            }
        }
        let zeros = vec![0.0; count];
        let upper = vec![f64::INFINITY; count];
        // SAFETY: see the module.
        unsafe {
            sys::Highs_addCols(
                self.model.as_mut_ptr(),
                count as HighsInt,
                zeros.as_ptr(),
                zeros.as_ptr(),
                upper.as_ptr(),
                values.len() as HighsInt,
                starts.as_ptr(),
                if indices.is_empty() { null() } else { indices.as_ptr() },
                values.as_ptr(),
            );
        }
        self.columns = self.model.num_cols();
    }

    pub fn set_rhs(&mut self, rhs: &[f64]) {
        let last = rhs.len() as HighsInt - 1;
        // SAFETY: see the module.
        unsafe { sys::Highs_changeRowsBoundsByRange(self.model.as_mut_ptr(), 0, last, rhs.as_ptr(), rhs.as_ptr()) };
    }

    /// Sets the costs of the first columns.
    pub fn set_costs(&mut self, costs: &[f64]) {
        // SAFETY: see the module.
        unsafe {
            sys::Highs_changeColsCostByRange(self.model.as_mut_ptr(), 0, costs.len() as HighsInt - 1, costs.as_ptr())
        };
    }

    pub fn set_bounds(&mut self, first: usize, lower: &[f64], upper: &[f64]) {
        assert_eq!(lower.len(), upper.len());
        let (from, to) = (first as HighsInt, (first + lower.len()) as HighsInt - 1);
        // SAFETY: see the module.
        unsafe {
            sys::Highs_changeColsBoundsByRange(self.model.as_mut_ptr(), from, to, lower.as_ptr(), upper.as_ptr())
        };
    }

    pub fn set_entry(&mut self, row: usize, column: usize, value: f64) {
        // SAFETY: see the module.
        unsafe { sys::Highs_changeCoeff(self.model.as_mut_ptr(), row as HighsInt, column as HighsInt, value) };
    }

    /// Solves from the last basis, and counts the pivots. A change that HiGHS refused needs no
    /// handling here: the answer will fail the check.
    pub fn run(&mut self) -> (Status, u64) {
        let highs = self.model.as_mut_ptr();
        let mut pivots = 0;
        let mut has_ray = 0;
        let mut values = vec![0.0; self.columns];
        let mut duals = vec![0.0; self.rows];
        // SAFETY: see the module. HiGHS skips the parts of a solution whose pointer is null.
        let status = unsafe {
            sys::Highs_run(highs);
            sys::Highs_getIntInfoValue(highs, c"simplex_iteration_count".as_ptr(), &mut pivots);
            match sys::Highs_getModelStatus(highs) {
                sys::MODEL_STATUS_OPTIMAL => {
                    sys::Highs_getSolution(highs, values.as_mut_ptr(), null_mut(), null_mut(), duals.as_mut_ptr());
                    Status::Optimal { values, duals }
                }
                sys::MODEL_STATUS_INFEASIBLE => {
                    sys::Highs_getDualRay(highs, &mut has_ray, duals.as_mut_ptr());
                    if has_ray == 0 { Status::Failed } else { Status::Infeasible { ray: duals } }
                }
                _ => {
                    sys::Highs_clearSolver(highs);
                    Status::Failed
                }
            }
        };
        (status, pivots.max(0) as u64)
    }
}
