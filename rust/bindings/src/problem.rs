//! A graph and a variant as a covering problem, and the questions that can be put to it.
//!
//! Sets of vertices go in and out as the problem's set numbers; `Problem.vertices` names them.

use std::sync::Arc;

use domset_core::Control;
use domset_core::problems::enumeration::{self, MinimumSets, Unanswered};
use domset_core::problems::variants::{self, Refusal, Variant};
use domset_core::solve::Settings;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, ToPyArray};
use parking_lot::Mutex;
use pyo3::prelude::*;

use crate::graph::{Graph, Options, indices};
use crate::outcome::{Answer, answer, raised, unanswered};
use crate::run::{Indices, Run, promptly, require_memory};
use crate::settings::settings;

#[pyclass(frozen, module = "domset._core")]
pub struct Problem(pub Arc<variants::Problem>);

impl Problem {
    pub fn sets(&self, sets: Option<PyReadonlyArray1<'_, u32>>) -> PyResult<Option<Vec<u32>>> {
        sets.map(|sets| indices(&sets, self.0.instance.sets())).transpose()
    }
}

#[pymethods]
impl Problem {
    #[new]
    fn new(py: Python<'_>, graph: &Graph, options: Options<'_>, run: &Run) -> PyResult<Self> {
        let variant = Variant { threads: run.threads, ..options.variant(&graph.0)? };
        let (entry_count, graph) = (graph.entry_count(&variant), graph.0.clone());
        let problem = py.detach(|| {
            promptly(&run.control, entry_count, move |control| variant.translate(&graph, control))
        });
        let problem = problem.unwrap_or(Err(Refusal::Stopped)).map_err(raised)?;
        require_memory(problem.instance.bytes_to_solve(), "solving this problem")?;
        Ok(Self(Arc::new(problem)))
    }

    fn vertices<'py>(&self, py: Python<'py>) -> Indices<'py> {
        self.0.vertices.to_pyarray(py)
    }

    /// Whether its only side constraints are conflicts, so that it can be split into tasks.
    fn is_plain(&self) -> bool {
        self.0.instance.is_plain()
    }

    fn solve<'py>(
        &self,
        py: Python<'py>,
        run: &Run,
        seed: u64,
        initial: Option<PyReadonlyArray1<'_, u32>>,
        tolerance: f64,
    ) -> PyResult<Answer<'py>> {
        let settings =
            Settings { initial: self.sets(initial)?, tolerance, public: true, ..settings(run.threads, seed) };
        answer(py, py.detach(|| self.0.solve_promptly(&settings, &run.control)))
    }

    /// The best solution found in about a tenth of a second of work, which is the same on every run.
    fn any_solution<'py>(&self, py: Python<'py>, run: &Run) -> Option<Indices<'py>> {
        let settings = Settings { work_limit: Some(100_000_000), ..settings(1, 0) };
        py.detach(|| self.0.solve(&settings, &run.control)).best.map(|sets| sets.into_pyarray(py))
    }

    /// For each vertex: 0 if it is in no optimum, 1 if in some, 2 if in all, and 3 if the run stopped first.
    fn roles<'py>(&self, py: Python<'py>, run: &Run, partial: bool) -> PyResult<Bound<'py, PyArray1<u8>>> {
        let (problem, settings) = (self.0.clone(), settings(run.threads, 0));
        let ask = move |control: &Control| enumeration::roles(&problem, &settings, control);
        // Unless a partial answer is wanted, there is no need to wait for a stopped call.
        let is_huge = self.0.instance.is_huge();
        let roles = py.detach(|| {
            if is_huge { run.control.detached(ask, |_| !partial) } else { Some(ask(&run.control)) }
        });
        let roles = roles
            .ok_or(Unanswered::Stopped)
            .and_then(|roles| roles.ok_or(Unanswered::Infeasible))
            .map_err(unanswered)?;
        Ok(PyArray1::from_iter(py, roles.into_iter().map(|role| role as u8)))
    }

    fn minimum_sets(&self, threads: usize) -> Solutions {
        Solutions(Mutex::new(Box::new(MinimumSets::new(
            variants::Problem::clone(&self.0),
            settings(threads, 0),
        ))))
    }

    fn minimal_sets(&self, most: Option<usize>) -> Solutions {
        Solutions(Mutex::new(enumeration::minimal_sets(variants::Problem::clone(&self.0), most)))
    }
}

#[pyclass(frozen, module = "domset._core")]
pub struct Solutions(Mutex<Box<dyn enumeration::Solutions>>);

#[pymethods]
impl Solutions {
    fn next<'py>(&self, py: Python<'py>, run: &Run) -> PyResult<Option<Indices<'py>>> {
        let sets = py.detach(|| self.0.lock().next(&run.control)).map_err(unanswered)?;
        Ok(sets.map(|sets| sets.into_pyarray(py)))
    }
}

/// A fallback solution for a run whose time is up, made without listing all pairs within reach. `None` if there is
/// none.
#[pyfunction]
pub fn fallback_solution<'py>(
    py: Python<'py>,
    graph: &Graph,
    options: Options<'_>,
    run: &Run,
) -> PyResult<Option<Indices<'py>>> {
    let variant = options.variant(&graph.0)?;
    require_memory(variant.bytes_to_serve(&graph.0), "a first set")?;
    Ok(py.detach(|| variant.fallback_solution(&graph.0, &run.control)).map(|picks| picks.into_pyarray(py)))
}
