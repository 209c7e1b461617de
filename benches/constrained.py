"""Connected and independent sets against HiGHS and CP-SAT, one thread each."""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import domset
import numpy as np
import scipy.sparse
from scipy.optimize import LinearConstraint

from . import peers, variants, workloads
from .covering import ours, summarise
from .harness import THREADS, Score, heading, isolated, require_agreement, row
from .instances import Instance


def highs_connected(graph: Instance, limit: float) -> Score:
    """A root near a vertex of least degree sends one unit of flow to every pick, through picks."""
    count, eye = graph.count, scipy.sparse.eye_array(graph.count, format="csc")
    roots = eye[:, sorted(min(graph.neighbourhoods(), key=len))]
    heads, tails = (eye[:, ends.ravel()] for ends in (graph.edges, graph.edges[:, ::-1]))
    options = scipy.sparse.eye_array(roots.shape[1])
    # The columns: picks, the root, what it sends, and the flow on each arc.
    blocks = [
        [graph.closed, None, None, None],
        [None, np.ones((1, roots.shape[1])), None, None],
        [-eye, None, roots, heads - tails],
        [-count * eye, None, roots, heads],
        [None, -count * options, options, None],
    ]
    sizes = [count, 1, count, count, roots.shape[1]]
    low, high = (np.repeat(x, sizes) for x in ([1, 1, 0, -np.inf, -np.inf], [np.inf, 1, 0, 0, 0]))
    rows = LinearConstraint(scipy.sparse.block_array(blocks, format="csr"), low, high)
    columns = np.arange(rows.A.shape[1])
    whole = columns < count + roots.shape[1]
    return peers.solve_milp(
        1.0 * (columns < count), [rows], limit, high=np.where(whole, 1, count), whole=whole
    )


def cp_sat_independent(graph: Instance, limit: float) -> Score:
    model, picks = peers.covering_model(graph)
    for a, b in graph.edges.tolist():
        model.add_at_most_one(picks[a], picks[b])
    return peers.solve_cp(model, limit, provers=True, threads=1)


def race(limit: float, workload: workloads.Workload) -> tuple[str, list[Score]]:
    name, graph, keywords = workload
    given = Instance(name, len(graph), np.array(graph.edges))
    _ = given.closed
    rivals: list[Any] = [
        partial(variants.highs, given, limit, keywords),
        partial(cp_sat_independent, given, limit),
    ]
    if "connected" in keywords:
        rivals = [
            partial(highs_connected, given, limit),
            partial(variants.cp_sat_connected, given, limit, 1),
        ]
    contestants = partial(ours, graph, keywords, limit), *rivals
    return name, [isolated(contestant, limit + 5) for contestant in contestants]


def large(limit: float) -> None:
    """The bounds as they stand at some moments."""
    graph = domset.Graph(workloads.radios(100_000, 12, np.random.default_rng(1)))
    started, reports = time.perf_counter(), []
    domset.solve(
        graph,
        connected=True,
        time_limit=limit,
        threads=THREADS,
        progress=lambda *bounds: reports.append((time.perf_counter() - started, *bounds)),
    )
    heading("100,000 radios, connected", "seconds", "lower bound", "set")
    for moment in reports[0][0], 2, 10, limit + 1:
        seconds, lower, upper = max(report for report in reports if report[0] <= moment)
        row(f"{seconds:.1f}", lower, upper)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="*", default=[1, 2])
    parser.add_argument("--limit", type=float, default=10)
    parser.add_argument("--workloads", type=Path, help="a file with another `constrained(seed)`")
    options = parser.parse_args()
    for seed in options.seeds:
        heading(f"Seed {seed}, {options.limit:g} s", "problem", "domset", "HiGHS", "CP-SAT")
        problems, table = workloads.from_file(options.workloads).constrained(seed), []
        with ProcessPoolExecutor(THREADS) as pool:
            for name, scores in pool.map(partial(race, options.limit), problems):
                require_agreement(name, scores)
                row(name, *scores)
                table.append(scores)
        ours, highs, cp_sat = zip(*table, strict=True)
        summarise(ours, {"HiGHS": highs, "CP-SAT": cp_sat})
    large(3 * options.limit)


if __name__ == "__main__":
    main()
