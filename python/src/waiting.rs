//! Work that runs without the GIL, and that Ctrl-C can stop.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use hullmark::Watch;
use hullmark::binding::{Code, Problem};
use pyo3::prelude::*;

use crate::refusal;

/// Often enough for Ctrl-C to feel immediate, and for a progress bar to look smooth.
const TICK: Duration = Duration::from_millis(50);

/// Runs `work` on a thread of its own, since Python handles signals only on its main thread and only with the GIL.
///
/// Meanwhile `on_progress` is called with the step, and how much of how much is done. If that or a signal raises an
/// exception, the work is cancelled and left to end by itself, as the reading of a file cannot be cut short.
pub fn wait_for<T: Send + 'static>(
    py: Python,
    on_progress: Option<&Bound<PyAny>>,
    work: impl FnOnce(&Watch) -> Result<T, Problem> + Send + 'static,
) -> PyResult<T> {
    let (watch, (sender, mut receiver)) = (Watch::new(), mpsc::channel());
    let watched = watch.clone();
    std::thread::Builder::new().name("hullmark".into()).spawn(move || sender.send(work(&watched)).ok())?;
    let tick = || {
        py.check_signals()?;
        let progress = watch.progress();
        on_progress.map(|show| show.call1((progress.step, progress.done, progress.total))).transpose()
    };
    loop {
        // A receiver can be lent to the closure only as `&mut`, since it is not `Sync`.
        let lent = &mut receiver;
        match py.detach(move || lent.recv_timeout(TICK)) {
            Ok(outcome) => return outcome.map_err(|problem| refusal(py, &problem)),
            Err(RecvTimeoutError::Timeout) => drop(tick().inspect_err(|_| watch.cancel())?),
            Err(RecvTimeoutError::Disconnected) => {
                let detail = "Hullmark failed through a fault of its own. Standard error says where.";
                return Err(refusal(py, &Problem::new(Code::Internal, detail)));
            }
        }
    }
}
