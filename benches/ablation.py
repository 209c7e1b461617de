"""Leaves out each engine and each rule in turn, on a sample of every kind of problem.

A problem is hurt if it loses its proof, takes half as long again, or ends with a gap that is a
tenth wider; and helped if the opposite holds. All runs on a problem follow each other, and are set
beside their median, so that a busy machine matters little. Each has one thread, two at a time.
"""

import argparse
import multiprocessing
import os
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import domset
import networkx as nx
import numpy as np
from domset import _core

from . import families, mixes, workloads
from .harness import THREADS, heading, row

Problem = tuple[str, Callable[..., Any]]

# Differences in time below this many seconds are noise.
NOISE = 0.02


def posed(name: str, graph: Any, keywords: dict[str, Any]) -> Problem:
    return name, partial(domset.solve, domset.Graph(graph), **keywords)


def problems(seed: int, folders: list[Path]) -> Iterator[Problem]:
    rng = np.random.default_rng(seed)
    yield from (posed(*workload) for workload in islice(workloads.covering(seed), 0, None, 3))
    yield from (posed(*workload) for workload in islice(workloads.constrained(seed), 0, None, 2))
    for graph, _ in islice(families.graphs(seed), 1, None, 5):
        yield posed(graph.name, graph.edges, {})
    for count, density in (150, 0.15), (2000, 0.05):
        yield posed(f"random_{count}", nx.gnp_random_graph(count, density, seed), {})
    for count, edges in (140, 4000), (300, 750):
        pairs = list(nx.gnm_random_graph(count, edges, seed).edges)
        yield f"vertex_cover_{count}", partial(domset.solve, domset.Graph.from_sets(turned(pairs)))
    strip = workloads.grid_edges(5, 200)
    yield posed("independent_strip", strip, {"independent": True})
    yield posed("connected_dense", nx.gnp_random_graph(90, 0.12, seed), {"connected": True})
    points = domset.Points(rng.random((5000, 2)))
    yield "coverage", partial(domset.maximum_coverage, points, 80, distance=0.06)
    for number in range(24):
        case = mixes.mix(seed, number)
        if case.question not in ("coverage", "center"):
            yield f"mix_{number}", partial(domset.solve, case.data, **case.keywords)
    for folder in folders:
        paths = sorted(folder.glob("*.gr*"))
        for path in paths[:: len(paths) // 10 + 1]:
            yield path.name.split(".")[0], partial(domset.solve, domset.read_graph(path))


def turned(pairs: list[tuple[int, int]]) -> dict[int, list[int]]:
    sets: dict[int, list[int]] = {}
    for number, pair in enumerate(pairs):
        for vertex in pair:
            sets.setdefault(vertex, []).append(number)
    return sets


def attempt(limit: float, call: Callable[..., Any], without: str) -> tuple[float, float, set[str]]:
    """The seconds, the gap, and the rules that applied. A process reads the variable once."""
    os.environ["DOMSET_WITHOUT"] = without
    warnings.simplefilter("ignore")
    try:
        results = [call(time_limit=limit, threads=1, progress=False)]
        results += [call(threads=1, progress=False) for _ in range(2) if results[0].seconds < 0.1]
    except (domset.Infeasible, domset.NoSolutionFound):
        return 0, 0, set()
    rules = set(results[0].stats.get("reductions", ()))
    return min(result.seconds for result in results), results[0].gap, rules


def without_each(parts: list[str], limit: float, call: Callable[..., Any]) -> dict[str, Any]:
    with multiprocessing.get_context("fork").Pool(THREADS, maxtasksperchild=1) as pool:
        return dict(zip(parts, pool.map(partial(attempt, limit, call), parts, 1), strict=True))


def harm(whole: Any, less: Any) -> float:
    """Above 1 if it is hurt, below -1 if it is helped."""
    if whole[1] and less[1]:
        return float(np.log(less[1] / whole[1]) / np.log(1.1))
    return float(np.log((less[0] + NOISE) / (whole[0] + NOISE)) / np.log(1.5))


def shown(outcome: Any) -> str:
    return f"{outcome[1]:.2%} open" if outcome[1] else f"{outcome[0]:.2f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="*", help="with more graphs to sample")
    parser.add_argument("--limit", type=float, default=2)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", nargs="+", help="the engines and rules to leave out")
    options = parser.parse_args()
    sample, (engines, rules) = (
        dict(problems(options.seed, options.folders)),
        _core.engines_and_rules(),
    )
    limit, parts, whole = options.limit, options.only or engines + rules, {}
    outcomes: dict[str, dict[str, Any]] = {part: {} for part in parts}
    for name, call in sample.items():
        runs = without_each(["", *(part for part in parts if part in engines)], limit, call)
        whole[name] = sorted(runs.values(), key=lambda run: run[1::-1])[len(runs) // 2]
        applied = runs.pop("")[2]
        for part, less in (
            runs | without_each([p for p in parts if p in applied], limit, call)
        ).items():
            outcomes[part][name] = less
    columns = "hurt", "helped", "time of the proofs", "hurt most"
    heading(f"{len(sample)} problems, {limit:g} s", "without", *columns)
    for part, less in outcomes.items():
        names = list(less)
        harms = {name: harm(whole[name], less[name]) for name in names}
        ratios = [less[n][0] / whole[n][0] for n in names if whole[n][0] and not whole[n][1]]
        worst = max(names, key=harms.__getitem__, default=None)
        row(
            f"`{part}`",
            sum(harm > 1 for harm in harms.values()),
            sum(harm < -1 for harm in harms.values()),
            f"{geometric_mean(ratios or [1]):.2f}x",
            f"{worst}: {shown(whole[worst])} to {shown(less[worst])}" if worst else "",
        )


if __name__ == "__main__":
    main()
