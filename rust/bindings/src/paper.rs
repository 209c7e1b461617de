//! BDS, DBS and the facts behind the bounds.

use domset_core::Instance;
use domset_core::heuristics::greedy;
use domset_core::paper::dbs::{BaseRule, Options};
use domset_core::paper::{self, shape};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::graph::{Graph, indices};
use crate::run::{Indices, Run, require_memory, until_interrupted};
use crate::settings::isa;

/// Each vertex's component, and for each component ten numbers: its four lower bounds, its
/// vertices, largest degree, leaves, radius and diameter, and whether those two are exact.
#[pyfunction]
pub fn shapes<'py>(
    py: Python<'py>,
    graph: &Graph,
    work: usize,
    run: &Run,
) -> PyResult<(Indices<'py>, Bound<'py, PyArray1<i64>>)> {
    require_memory(300 * graph.0.vertices(), "measuring the graph")?;
    let (parts, shapes) = py.detach(|| shape::shapes(&graph.0, &shape::roles(&graph.0), work, &run.control));
    let mut labels = vec![0; graph.0.vertices()];
    parts.pairs().for_each(|(part, vertex)| labels[vertex as usize] = part);
    let facts = |s: &shape::Shape| {
        s.lower_bounds().into_iter().chain([
            s.vertices,
            s.max_degree,
            s.leaves,
            s.radius,
            s.diameter,
            s.exact.into(),
        ])
    };
    Ok((
        labels.into_pyarray(py),
        PyArray1::from_iter(py, shapes.iter().flat_map(facts).map(|fact| fact as i64)),
    ))
}

fn require_bitsets(graph: &Graph) -> PyResult<()> {
    require_memory(graph.0.vertices().pow(2) / 2 + 8 * graph.0.reach.items().len(), "the bitset search")
}

/// A greedy dominating set of an undirected graph, in the order of picking.
#[pyfunction]
pub fn greedy_start<'py>(py: Python<'py>, graph: &Graph) -> PyResult<Indices<'py>> {
    require_memory(40 * graph.0.vertices(), "the greedy set")?;
    let instance = Instance::symmetric(&graph.0.reach, vec![1; graph.0.vertices()]);
    let picks = until_interrupted(py, |control| greedy::complete(&instance, &[], control))?;
    Ok(PyArray1::from_iter(py, picks.into_iter().rev()))
}

/// The size tried, whether a set was found, and the seconds.
type Trial = (usize, bool, f64);

#[pyfunction]
pub fn bds<'py>(
    py: Python<'py>,
    graph: &Graph,
    start: PyReadonlyArray1<'_, u32>,
    run: &Run,
) -> PyResult<(Indices<'py>, usize, Vec<Trial>)> {
    let start = indices(&start, graph.0.vertices())?;
    require_bitsets(graph)?;
    let report = py.detach(|| paper::bds::solve(&graph.0, &start, run.threads, isa(), &run.control));
    let trials = report.trials.iter().map(|trial| (trial.size, trial.feasible, trial.seconds)).collect();
    Ok((report.best.into_pyarray(py), report.lower, trials))
}

/// The base size, the bases made, the seconds and the size reached.
type Improvement = (usize, u64, f64, usize);

/// `tuning` is alpha, the rule's number (0 for all), the most bases and the seed. Returns the set,
/// the lower bound, the last base size, the bases made and the improvements.
#[pyfunction]
pub fn dbs<'py>(
    py: Python<'py>,
    graph: &Graph,
    start: PyReadonlyArray1<'_, u32>,
    tuning: (f64, usize, u64, u64),
    run: &Run,
) -> PyResult<(Indices<'py>, usize, usize, u64, Vec<Improvement>)> {
    let (start, (alpha, rule, max_bases, seed)) = (indices(&start, graph.0.vertices())?, tuning);
    let rule = [BaseRule::All, BaseRule::First, BaseRule::Sample, BaseRule::Random][rule];
    let options = Options { alpha, rule, max_bases, seed, threads: run.threads, isa: isa() };
    require_bitsets(graph)?;
    let report = py.detach(|| paper::dbs::solve(&graph.0, &start, &options, &run.control));
    let improvements =
        report.improvements.iter().map(|step| (step.beta, step.bases, step.seconds, step.size)).collect();
    Ok((report.best.into_pyarray(py), report.lower, report.beta, report.bases, improvements))
}
