"""Connected and independent sets at middle size, against models for HiGHS."""

import random

import domset
import networkx as nx
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from .support import DEPTH


def case(seed, sizes):
    rng = random.Random(seed)
    count = rng.randint(*sizes)
    graph = [
        nx.gnm_random_graph(count, count * 13 // 10, seed),
        nx.random_geometric_graph(count, 1.5 / count**0.5, seed=seed),
        nx.connected_watts_strogatz_graph(count, 2, 0.3, seed=seed),
        nx.powerlaw_cluster_graph(count, 2, 0.7, seed),
    ][seed % 4]
    parts = [min(part) for part in nx.connected_components(graph)]
    nx.add_cycle(graph, parts if len(parts) > 1 else [0, count // 2])
    keywords = {"weights": [rng.randint(1, 1 + 8 * (seed % 3)) for _ in graph]}
    keywords["targets"] = [v for v in graph if seed % 5 < 3 or rng.random() < 0.4]
    keywords["candidates"] = [v for v in graph if seed % 7 < 4 or rng.random() < 0.95]
    return graph, keywords


def least_cost(graph, keywords, more_rows, more_columns=0):
    """The first columns are the vertices; the rows are dicts with a least and a most."""
    count = len(graph)
    rows = [(dict.fromkeys([v, *graph[v]], 1), 1, np.inf) for v in keywords["targets"]] + more_rows
    matrix = np.zeros((len(rows), count + more_columns))
    for line, (terms, _, _) in zip(matrix, rows, strict=True):
        line[list(terms)] = list(terms.values())
    found = milp(
        np.r_[keywords["weights"], np.zeros(more_columns)],
        constraints=LinearConstraint(matrix, [r[1] for r in rows], [r[2] for r in rows]),
        integrality=np.arange(count + more_columns) < 2 * count,
        bounds=Bounds(
            0, np.r_[np.isin(range(count), keywords["candidates"]), np.full(more_columns, count)]
        ),
        options={"mip_rel_gap": 0},
    )
    return None if found.status == 2 else round(found.fun)


def by_flow(graph, keywords):
    """One root near the first target sends a unit to every pick, through picks alone."""
    count, first = len(graph), keywords["targets"][0]
    roots = [first, *graph[first]]
    arcs = [*graph.to_directed().edges, *((None, v) for v in roots)]
    column = {arc: 2 * count + at for at, arc in enumerate(arcs)}
    rows = [({count + v: 1 for v in roots}, 1, 1)]
    rows += [({column[None, v]: 1, count + v: -count}, -np.inf, 0) for v in roots]
    for v in graph:
        inward = {column[arc]: 1 for arc in arcs if arc[1] == v}
        rows.append((inward | {column[v, w]: -1 for w in graph[v]} | {v: -1}, 0, 0))
        rows.append((inward | {v: -count}, -np.inf, 0))
    return least_cost(graph, keywords, rows, count + len(arcs))


def check(graph, expected, **keywords):
    if expected is None:
        with pytest.raises(domset.Infeasible):
            domset.solve(graph, **keywords)
    else:
        result = domset.solve(graph, **keywords)
        assert (result.cost, result.lower_bound) == (expected, expected)


@pytest.mark.parametrize("seed", range(12 * DEPTH))
def test_connected_equals_a_flow_model(seed):
    # The flow model is slow on radio networks.
    graph, keywords = case(seed, (30, 36) if seed % 4 == 1 else (30, 75))
    check(graph, by_flow(graph, keywords), connected=True, **keywords)


@pytest.mark.parametrize("seed", range(24))
def test_independent_equals_a_model_of_pairs(seed):
    graph, keywords = case(seed, (100, 250))
    pairs = [({a: 1, b: 1}, 0, 1) for a, b in graph.edges]
    check(graph, least_cost(graph, keywords, pairs), independent=True, **keywords)


@pytest.mark.parametrize(("side", "size"), [(7, 20), (8, 26), (9, 30), (10, 39), (11, 47)])
def test_connected_grids_have_their_published_values(side, size):
    check(nx.grid_2d_graph(side, side), size, connected=True)


def test_a_long_ring_is_reduced_away():
    result = domset.solve(nx.cycle_graph(20_000), connected=True)
    assert (result.size, result.optimal) == (19_998, True)
    assert result.stats["reductions"]["chain"] > 19_000
    assert "cuts" in result.stats
