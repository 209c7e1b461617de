//! Many graph6 lines in one call, as a Python call for each would cost more than solving it.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use domset_core::Control;
use domset_core::model::graph::{Graph, Kind};
use domset_core::problems::tiny;
use domset_core::problems::variants::Variant;
use domset_core::text::graph6;
use pyo3::prelude::*;

use crate::run::{Run, duration};
use crate::settings::settings;

/// Lines go to threads this many at a time.
const STRIDE: usize = 16;

#[derive(IntoPyObject)]
pub enum Row {
    /// The vertices, edges, best set, lower bound and seconds.
    Solved((usize, usize, Vec<u32>, usize, f64)),
    Unreadable(String),
}

fn solve_line(line: &[u8], time_limit: Option<f64>, seed: u64, batch: &Arc<Control>) -> Row {
    let started = Instant::now();
    let (vertices, mut edges, directed) = match graph6::decode(line) {
        Ok(graph) => graph,
        Err(message) => return Row::Unreadable(message),
    };
    edges.retain(|[a, b]| a != b);
    edges.sort_unstable_by_key(|&[a, b]| (b, a));
    edges.dedup();
    let (best, lower) = if vertices <= tiny::MAX_TINY && !directed {
        let best = tiny::solve(vertices, &edges);
        let size = best.len();
        (best, size)
    } else {
        let control = &batch.nested(duration(time_limit));
        let problem = Variant::default()
            .translate(
                &Graph::new(
                    if directed { Kind::Directed } else { Kind::Undirected },
                    vertices,
                    vertices,
                    &edges,
                ),
                control,
            )
            .expect("always feasible");
        let outcome = problem.solve(&settings(1, seed), control);
        let mut best = outcome.best.expect("greedy cannot fail without conflicts");
        best.sort_unstable();
        (best, outcome.lower as usize)
    };
    Row::Solved((vertices, edges.len(), best, lower, started.elapsed().as_secs_f64()))
}

/// One row for each line. `time_limit` is for each graph.
#[pyfunction]
pub fn solve_graph6(
    py: Python<'_>,
    lines: Vec<pyo3::pybacked::PyBackedBytes>,
    time_limit: Option<f64>,
    seed: u64,
    run: &Run,
) -> Vec<Row> {
    py.detach(|| {
        let strides: Vec<_> =
            lines.chunks(STRIDE.min(lines.len() / 64 + 1)).map(|lines| (lines, OnceLock::new())).collect();
        run.control.for_each(run.threads, strides.len(), |at| {
            let (lines, rows) = &strides[at];
            rows.get_or_init(|| {
                lines
                    .iter()
                    .map(|line| solve_line(line, time_limit, seed, &run.control))
                    .collect::<Vec<Row>>()
            });
        });
        strides
            .into_iter()
            .flat_map(|(_, rows)| rows.into_inner().expect("every stride was solved"))
            .collect()
    })
}
