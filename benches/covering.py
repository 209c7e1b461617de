"""`solve` against HiGHS on priced and wide-reach problems, one thread each."""

import argparse
import statistics
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import domset
import networkx as nx
import numpy as np
import scipy.sparse
from scipy.optimize import LinearConstraint

from . import workloads
from .harness import THREADS, Score, heading, isolated, require_agreement, row, speedup
from .peers import score_of, solve_milp


def cover_model(graph: Any, keywords: dict[str, Any]) -> tuple[Any, Any]:
    """The costs of the candidates, and a matrix of the targets that each reaches."""
    count = len(graph)
    itself = scipy.sparse.eye_array(count, dtype=int, format="csr")
    step = (nx.to_scipy_sparse_array(graph, range(count)) + itself).astype(bool)
    reach = step
    for _ in range(keywords.get("distance", 1) - 1):
        reach = reach @ step
    reach = reach.astype(int) - itself * keywords.get("total", False)
    weights = keywords.get("weights", dict.fromkeys(graph, 1))
    sites = list(keywords.get("candidates", range(count)))
    return np.array([weights[site] for site in sites]), reach.tocsc()[:, sites]


def ours(graph: Any, keywords: dict[str, Any], limit: float, threads: int = 1) -> Score:
    found = domset.solve(graph, time_limit=limit, threads=threads, progress=False, **keywords)
    return score_of(found)


def race(limit: float, workload: workloads.Workload) -> tuple[str, Score, Score]:
    """Our time is the whole call; HiGHS is handed its matrix."""
    name, graph, keywords = workload
    costs, reach = cover_model(graph, keywords)
    highs = partial(solve_milp, costs, [LinearConstraint(reach, lb=1)], limit)
    return (
        name,
        isolated(partial(ours, graph, keywords, limit), limit + 5),
        isolated(highs, limit + 5),
    )


def mean_gap(scores: Iterable[Score]) -> str:
    gaps = (1 - (s.lower or 0) / s.value if s.value else 1 for s in scores)
    return f"{statistics.mean(gaps):.2%}"


def summarise(ours: Sequence[Score], peers: dict[str, Sequence[Score]]) -> None:
    """A solver is alone, cheaper or better where it beats all the others."""
    columns = "proved", "alone", "cheaper set", "better bound", "mean gap", "our speed-up"
    heading("Summary", "solver", *columns)
    everyone = {"domset": ours, **peers}
    for name, scores in everyone.items():
        others = zip(*(theirs for key, theirs in everyone.items() if key != name), strict=True)
        sides = list(zip(scores, others, strict=True))
        row(
            name,
            sum(a.proved for a in scores),
            sum(a.proved and not any(b.proved for b in rest) for a, rest in sides),
            sum(all((a.value or np.inf) < (b.value or np.inf) for b in rest) for a, rest in sides),
            sum(all((a.lower or 0) > (b.lower or 0) for b in rest) for a, rest in sides),
            mean_gap(scores),
            "" if scores is ours else speedup(ours, scores),
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--limit", type=float, default=10)
    parser.add_argument("--workloads", type=Path, help="a file with another `covering(seed)`")
    options = parser.parse_args()
    for seed in options.seeds:
        heading(f"Seed {seed}, {options.limit:g} s", "problem", "domset", "HiGHS")
        problems = workloads.from_file(options.workloads).covering(seed)
        pairs = []
        with ProcessPoolExecutor(THREADS) as pool:
            for name, *scores in pool.map(partial(race, options.limit), problems):
                require_agreement(name, scores)
                row(name, *scores)
                pairs.append(scores)
        ours, theirs = zip(*pairs, strict=True)
        summarise(ours, {"HiGHS": theirs})


if __name__ == "__main__":
    main()
