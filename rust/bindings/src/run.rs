//! One call's clock, threads and link back to Python.

use std::sync::Arc;
use std::time::Duration;

use domset_core::Control;
use numpy::{IntoPyArray, PyArray1};
use parking_lot::Mutex;
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

pub type Indices<'py> = Bound<'py, PyArray1<u32>>;

/// While the core works, this thread checks for signals and hands new bounds to `listener`.
/// An exception from either stops the search and is kept for `take_error`.
#[pyclass(frozen, module = "domset._core")]
pub struct Run {
    pub control: Arc<Control>,
    #[pyo3(get)]
    pub threads: usize,
    error: Arc<Mutex<Option<PyErr>>>,
}

/// Refuses work whose allocations would otherwise abort the interpreter.
pub fn require_memory(bytes: usize, what: &str) -> PyResult<()> {
    if domset_core::util::memory::fits(bytes) { Ok(()) } else { Err(out_of_memory(bytes, what)) }
}

pub fn out_of_memory(bytes: usize, what: &str) -> PyErr {
    PyMemoryError::new_err(format!(
        "{what} needs about {} MB more memory, which this process cannot get",
        bytes >> 20
    ))
}

pub fn duration(seconds: Option<f64>) -> Option<Duration> {
    seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds.max(0.0)).ok())
}

/// Runs work that has no time limit. Returns `None` only if Ctrl-C stops it.
pub fn until_interrupted<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Control) -> Option<T> + Send,
) -> PyResult<T> {
    let run = Run::new(None, 1, None);
    let done = py.detach(|| work(&run.control));
    let error = run.error.lock().take();
    error.map_or_else(|| Ok(done.expect("only an error stops it")), Err)
}

/// With more entries than this, single passes over an input take a tenth of a second.
const BULKY: usize = 1_000_000;

/// Runs `work` on a separate thread if it is bulky, so that an interrupt need not wait for a pass to end. `None` if the
/// work was left unfinished.
pub fn promptly<T: Send + 'static>(
    control: &Control,
    size: usize,
    work: impl FnOnce(&Control) -> T + Send + 'static,
) -> Option<T> {
    if size < BULKY { Some(work(control)) } else { control.detached(work, |_| false) }
}

#[pymethods]
impl Run {
    #[new]
    fn new(time_limit: Option<f64>, threads: usize, listener: Option<Py<PyAny>>) -> Self {
        let error: Arc<Mutex<Option<PyErr>>> = Arc::default();
        let caught = error.clone();
        let watch = move |control: &Control| {
            let reports = control.take_reports();
            let outcome = Python::attach(|py| {
                py.check_signals()?;
                listener.as_ref().map(|listener| listener.call1(py, (reports,)).map(drop)).transpose()
            });
            outcome.map_err(|error| *caught.lock() = Some(error)).is_err()
        };
        Self {
            control: Arc::new(Control::new(duration(time_limit)).watched_by(Box::new(watch))),
            threads: threads.max(1),
            error,
        }
    }

    fn take_error(&self, py: Python<'_>) -> Option<Py<PyAny>> {
        let error = self.error.lock().take();
        error.map(|error| error.into_value(py).into_any())
    }

    fn raise_error(&self) -> PyResult<()> {
        self.error.lock().take().map_or(Ok(()), Err)
    }

    fn take_reports(&self) -> Vec<(u64, u64)> {
        self.control.take_reports()
    }

    /// The fraction of the search that is done and the seconds that are left, if there is an estimate.
    fn forecast(&self) -> Option<(f64, f64)> {
        self.control.forecast()
    }

    fn snapshot<'py>(&self, py: Python<'py>) -> Option<Indices<'py>> {
        self.control.snapshot().map(|sets| sets.into_pyarray(py))
    }
}
