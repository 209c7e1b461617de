"""Counts all dominating sets of seeded graphs beside the model counter Ganak, one thread each."""

import argparse
from functools import partial
from typing import Any

import domset
import networkx as nx
import numpy as np
import pyganak

from .harness import Score, heading, row, side_by_side, speedup
from .workloads import radios, town

# Counts are compared by their remainders.
_PRIME = 1_000_000_007


def graphs(seed: int) -> dict[str, Any]:
    rng = np.random.default_rng(seed)
    return {
        "grid 7 x 9": nx.grid_2d_graph(7, 9),
        "grid 9 x 20": nx.grid_2d_graph(9, 20),
        "torus 6 x 7": nx.grid_2d_graph(6, 7, periodic=True),
        "town 100": town(10, rng),
        "town 200": town(14, rng),
        "radios 100": radios(100, 7, rng),
        "radios 250": radios(250, 6, rng),
        "tree 3,000": nx.random_labeled_tree(3000, seed=seed),
        "tree with hubs 1,000": nx.barabasi_albert_graph(1000, 1, seed),
        "hubs 60": nx.barabasi_albert_graph(60, 2, seed),
        "clustered hubs 100": nx.powerlaw_cluster_graph(100, 2, 0.7, seed),
        "small world 100": nx.connected_watts_strogatz_graph(100, 4, 0.1, seed=seed),
        "cubic 60": nx.random_regular_graph(3, 60, seed),
        "cubic 80": nx.random_regular_graph(3, 80, seed),
        "sparse 130": nx.gnm_random_graph(130, 150, seed),
        "random 45, 0.12": nx.gnp_random_graph(45, 0.12, seed),
        "random 50, 0.25": nx.gnp_random_graph(50, 0.25, seed),
        "random 80, 0.6": nx.gnp_random_graph(80, 0.6, seed),
    }


def ours(graph: Any, limit: float) -> Score:
    try:
        count = domset.count_sets(graph, "all", time_limit=limit, threads=1, progress=False)
    except (domset.NoSolutionFound, MemoryError):
        return Score()
    return Score(count % _PRIME, True)


def ganak(graph: Any) -> Score:
    counter = pyganak.Counter()
    for vertex in graph:
        counter.add_clause(sorted({vertex, *graph[vertex]}))
    return Score(counter.count() % _PRIME, True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--limit", type=float, default=10)
    options, rows = parser.parse_args(), []
    heading("All dominating sets", "graph", "domset", "Ganak")
    for name, graph in graphs(options.seed).items():
        numbers = np.random.default_rng(options.seed).permutation(len(graph)) + 1
        shuffled = nx.relabel_nodes(graph, dict(zip(graph, numbers.tolist(), strict=True)))
        scores = side_by_side(
            [partial(ours, shuffled, options.limit), partial(ganak, shuffled)], options.limit
        )
        if all(score.proved for score in scores) and scores[0].value != scores[1].value:
            raise SystemExit(f"{name}: the counts differ")
        row(name, *scores)
        rows.append(scores)
    mine, theirs = zip(*rows, strict=True)
    row("counted", *(sum(score.proved for score in side) for side in (mine, theirs)))
    row("our speed-up", "", speedup(mine, theirs))


if __name__ == "__main__":
    main()
