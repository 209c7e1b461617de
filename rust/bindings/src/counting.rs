//! A compiled family of solutions, and the questions that it answers.

use std::sync::Arc;

use domset_core::Control;
use domset_core::problems::counting::{self, Failure, Which};
use domset_core::problems::enumeration::Unanswered;
use num_bigint::BigUint;
use numpy::IntoPyArray;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::outcome::unanswered;
use crate::problem::Problem;
use crate::run::{Indices, Run, out_of_memory};
use crate::settings::settings;

#[pyclass(frozen, module = "domset._core")]
pub struct Counted {
    family: Arc<counting::Counted>,
    is_large: bool,
}

/// With more sets than this, one product of big numbers can take long.
const LARGE: usize = 2_000;

/// A stopped count has no partial answer, so large work is left behind at once.
fn attempt<T: Send + 'static>(
    py: Python<'_>,
    run: &Run,
    is_large: bool,
    work: impl FnOnce(&Control) -> Result<T, Failure> + Send + 'static,
) -> PyResult<T> {
    let done =
        py.detach(|| if is_large { run.control.detached(work, |_| true) } else { Some(work(&run.control)) });
    done.unwrap_or(Err(Failure::Stopped)).map_err(|failure| match failure {
        Failure::Stopped => unanswered(Unanswered::Stopped),
        Failure::OutOfMemory(bytes) => out_of_memory(bytes, "this count"),
        Failure::Unsupported => PyValueError::new_err(
            "counting all sets takes limits and amounts of up to nine digits; round them to fewer",
        ),
    })
}

#[pymethods]
impl Counted {
    #[new]
    fn new(py: Python<'_>, problem: &Problem, which: &str, run: &Run) -> PyResult<Self> {
        let which = match which {
            "minimum" => Which::Minimum,
            "minimal" => Which::Minimal,
            _ => Which::All,
        };
        let (problem, settings) = (problem.0.clone(), settings(run.threads, 0));
        let is_large = problem.instance.sets() > LARGE || problem.instance.is_huge();
        let compile =
            move |control: &Control| counting::Counted::new(&problem, which, None, &settings, control);
        attempt(py, run, is_large, compile).map(|family| Self { family: family.into(), is_large })
    }

    fn count(&self, py: Python<'_>, run: &Run) -> PyResult<BigUint> {
        let family = self.family.clone();
        attempt(py, run, self.is_large, move |control| family.count(control))
    }

    fn by_size(&self, py: Python<'_>, run: &Run) -> PyResult<Vec<BigUint>> {
        let family = self.family.clone();
        attempt(py, run, self.is_large, move |control| family.by_size(control))
    }

    /// Each set that is in some solution, with the numerator and the denominator of its frequency.
    fn frequencies(&self, py: Python<'_>, run: &Run) -> PyResult<Vec<(u32, BigUint, BigUint)>> {
        let family = self.family.clone();
        let found = attempt(py, run, self.is_large, move |control| family.frequencies(control))?;
        found.ok_or_else(|| unanswered(Unanswered::Infeasible))
    }

    fn samples<'py>(
        &self,
        py: Python<'py>,
        count: usize,
        seed: u64,
        run: &Run,
    ) -> PyResult<Vec<Indices<'py>>> {
        let family = self.family.clone();
        let found = attempt(py, run, self.is_large, move |control| family.samples(count, seed, control))?;
        let samples = found.ok_or_else(|| unanswered(Unanswered::Infeasible))?;
        Ok(samples.into_iter().map(|sets| sets.into_pyarray(py)).collect())
    }
}
