//! The questions under a budget.

use domset_core::solve::Settings;
use domset_core::variants::{Refusal, Variant};
use domset_core::{Control, questions};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::graph::{Graph, Options};
use crate::outcome::{Answer, answer, raised};
use crate::run::{Indices, Run, promptly, require_memory};
use crate::settings::settings;

#[pyclass(frozen, module = "domset._core")]
pub struct Coverage(questions::Coverage);

#[pymethods]
impl Coverage {
    #[new]
    fn new(
        py: Python<'_>,
        graph: &Graph,
        options: Options<'_>,
        budget: u64,
        demand: PyReadonlyArray1<'_, u64>,
        run: &Run,
    ) -> PyResult<Self> {
        let (variant, demand) =
            (Variant { threads: run.threads, ..options.variant(&graph.0)? }, demand.as_slice()?);
        if demand.len() != graph.0.targets {
            return Err(PyValueError::new_err("the demand is for another graph"));
        }
        let (bulk, graph, demand) = (graph.bulk(&variant), graph.0.clone(), demand.to_vec());
        let pose =
            move |control: &Control| questions::Coverage::new(&graph, &variant, budget, &demand, control);
        py.detach(|| promptly(&run.control, bulk, pose))
            .unwrap_or(Err(Refusal::Stopped))
            .map(Self)
            .map_err(raised)
    }

    fn lost(&self) -> u64 {
        self.0.lost
    }

    fn solve<'py>(&self, py: Python<'py>, run: &Run, seed: u64) -> PyResult<Answer<'py>> {
        let settings = Settings { public: true, ..settings(run.threads, seed) };
        answer(py, py.detach(|| self.0.solve(&settings, &run.control)))
    }
}

/// The picks, their radius, a lower bound, the rounds, and the size of the sample.
#[pyfunction]
pub fn centers<'py>(
    py: Python<'py>,
    graph: &Graph,
    options: Options<'_>,
    budget: u64,
    run: &Run,
    seed: u64,
) -> PyResult<(Indices<'py>, f64, f64, usize, usize)> {
    let variant = options.variant(&graph.0)?;
    let measures =
        variant.ruler.as_ref().map_or(24 * graph.0.reach.items().len(), |ruler| ruler.bytes_to_reverse());
    require_memory(
        variant.bytes_to_serve(&graph.0) + 100 * (graph.0.vertices() + graph.0.targets) + measures,
        "this problem",
    )?;
    let found = py.detach(|| {
        questions::centers(&graph.0, &variant, budget, &settings(run.threads, seed), &run.control)
    });
    let found = found.map_err(raised)?;
    Ok((found.picks.into_pyarray(py), found.radius, found.lower, found.rounds, found.sample))
}
