//! The core's answers and refusals, as Python gets them.

use domset_core::problems::enumeration::Unanswered;
use domset_core::problems::variants::Refusal;
use domset_core::solve::Outcome;
use numpy::IntoPyArray;
use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

use crate::run::{Indices, out_of_memory};

pyo3::create_exception!(
    domset._core,
    Refused,
    PyException,
    "Its arguments are a reason and the vertices concerned."
);

fn refused(reason: &'static str, vertices: &[u32]) -> PyErr {
    Refused::new_err((reason, vertices.to_vec()))
}

pub fn unanswered(why: Unanswered) -> PyErr {
    refused(if why == Unanswered::Infeasible { "infeasible" } else { "stopped" }, &[])
}

pub fn raised(refusal: Refusal) -> PyErr {
    match refusal {
        Refusal::OutOfMemory(bytes) => out_of_memory(bytes, "listing who is within reach"),
        Refusal::Undominatable(targets) => refused("undominatable", &targets),
        Refusal::AdjacentIncludes(a, b) => refused("adjacent", &[a, b]),
        Refusal::NearIncludes(a, b) => refused("near", &[a, b]),
        Refusal::Unconnectable(vertex) => refused("unconnectable", &[vertex]),
        Refusal::NoSingleVertex => refused("no_single_vertex", &[]),
        Refusal::Stopped => unanswered(Unanswered::Stopped),
        Refusal::TooManyDigits => PyValueError::new_err(
            "a certificate takes limits, amounts and demands of up to nine digits; round them to fewer",
        ),
        Refusal::TooManyPairs => PyValueError::new_err(
            "at this distance over 2^28 pairs of vertices are within reach; use a smaller distance, or fewer candidates or targets",
        ),
    }
}

/// The best sets, the lower bound and the statistics.
pub type Answer<'py> = (Option<Indices<'py>>, u64, Bound<'py, PyDict>);

pub fn answer(py: Python<'_>, outcome: Outcome) -> PyResult<Answer<'_>> {
    let Outcome { best, lower, stats, .. } = outcome;
    let report = PyDict::new(py);
    report.set_item("reductions", stats.rules.into_py_dict(py)?)?;
    report.set_item("removed_candidates", stats.removed.0)?;
    report.set_item("removed_targets", stats.removed.1)?;
    report.set_item("components", stats.components)?;
    report.set_item("closed_by", stats.closed_by.into_py_dict(py)?)?;
    if let Some(cuts) = stats.cuts {
        report.set_item("cuts", cuts)?;
    }
    Ok((best.map(|sets| sets.into_pyarray(py)), lower, report))
}
