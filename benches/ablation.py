"""Leaves out each engine and each rule in turn, on a sample of every kind of problem.

A problem is hurt if it loses its proof, takes half as long again, or ends with a gap that is a
tenth wider; and helped if the opposite holds. Each run has one thread, and two run at a time.
"""

import argparse
import multiprocessing
import os
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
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
    yield from (posed(*own) for own in islice(workloads.covering(seed), 0, None, 3))
    yield from (posed(*own) for own in islice(workloads.constrained(seed), 0, None, 2))
    for graph, _ in islice(families.graphs(seed), 2, None, 5):
        yield posed(graph.name, graph.edges, {})
    for count, density in (150, 0.15), (2000, 0.05):
        yield posed(f"random_{count}", nx.gnp_random_graph(count, density, seed), {})
    for count, edges in (140, 4000), (300, 750):
        pairs = list(nx.gnm_random_graph(count, edges, seed).edges)
        yield f"vertex_cover_{count}", partial(domset.solve, domset.Graph.from_sets(turned(pairs)))
    strip = workloads.grid_edges(7, 150)
    yield posed("independent_strip", strip, {"independent": True})
    yield posed("connected_dense", nx.gnp_random_graph(90, 0.12, seed), {"connected": True})
    points = domset.Points(rng.random((2000, 2)))
    yield "coverage", partial(domset.maximum_coverage, points, 50, distance=0.07)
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


def attempt(limit: float, call: Callable[..., Any]) -> tuple[float, float, set[str]]:
    """The seconds, the gap, and the rules that applied."""
    warnings.simplefilter("ignore")
    try:
        result = call(time_limit=limit, threads=1, progress=False)
    except (domset.Infeasible, domset.NoSolutionFound):
        return 0, 0, set()
    return result.seconds, result.gap, set(result.stats.get("reductions", ()))


def without(name: str, calls: list[Callable[..., Any]], limit: float) -> list[Any]:
    # A process reads it once, and this one never solves.
    os.environ["DOMSET_WITHOUT"] = name
    with ProcessPoolExecutor(THREADS, multiprocessing.get_context("fork")) as pool:
        return list(pool.map(partial(attempt, limit), calls))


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
    whole = dict(zip(sample, without("", list(sample.values()), options.limit), strict=True))
    columns = "hurt", "helped", "time of the proofs", "hurt most"
    heading(f"{len(sample)} problems, {options.limit:g} s", "without", *columns)
    for part in options.only or engines + rules:
        names = [name for name in sample if part not in rules or part in whole[name][2]]
        less = dict(
            zip(names, without(part, [sample[n] for n in names], options.limit), strict=True)
        )
        harms = {name: harm(whole[name], less[name]) for name in names}
        ratios = [less[n][0] / whole[n][0] for n in names if whole[n][0] and not whole[n][1]]
        worst = max(names, key=harms.__getitem__, default=None)
        row(
            f"`{part}`",
            sum(own > 1 for own in harms.values()),
            sum(own < -1 for own in harms.values()),
            f"{geometric_mean(ratios or [1]):.2f}x",
            f"{worst}: {shown(whole[worst])} to {shown(less[worst])}" if worst else "",
        )


if __name__ == "__main__":
    main()
