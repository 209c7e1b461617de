"""Whole calls beside their peers, for `pytest benches`. Each group is one graph."""

import domset
import networkx as nx
import pytest
from domset._io.generate import random_edges

from . import paper, peers
from .baselines.paper import dbs
from .instances import Instance, road_like

GRAPHS = {
    "30 vertices": Instance("", 30, random_edges(30, 90, seed=1)),
    "dense 50": Instance("", 50, random_edges(50, 490, seed=1)),
}
EXACT = {
    "solve": lambda graph: peers.ours(graph, 60),
    "solve_bds": paper.bds,
    "python_bds": paper.python_bds,
    "python_msc": paper.python_msc,
    "highs": lambda graph: peers.highs(graph, 60),
    "cp_sat": lambda graph: peers.cp_sat(graph, 60),
}


@pytest.mark.parametrize("solver", EXACT)
@pytest.mark.parametrize("name", GRAPHS)
def test_exact(benchmark, name, solver):
    benchmark.group = name
    score = benchmark(EXACT[solver], GRAPHS[name])
    assert score.proved
    assert score.value == domset.solve(GRAPHS[name].edges).size


@pytest.mark.parametrize("solver", ["solve_dbs", "python_dbs"])
def test_a_thousand_bases(benchmark, solver):
    graph = paper.rows_of(2, None)[-1]
    benchmark.group = "DBS"
    if solver == "solve_dbs":
        chosen = benchmark(domset.solve_dbs, graph.edges, max_bases=1000).vertices
    else:
        chosen = benchmark(dbs, graph.neighbourhoods())
    assert domset.is_dominating(graph.edges, chosen)


@pytest.mark.parametrize("solver", [domset.greedy, domset.solve, nx.dominating_set])
def test_roads(benchmark, solver):
    graph = nx.Graph(road_like(10_000).tolist())
    benchmark.group = "roads"
    assert domset.is_dominating(graph, benchmark(solver, graph))
