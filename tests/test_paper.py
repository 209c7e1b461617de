import os
from itertools import combinations

import domset
import networkx as nx
import numpy as np
import pytest
from domset._io.generate import random_edges
from hypothesis import given, settings
from hypothesis import strategies as st

from benches.baselines import paper
from benches.baselines.msc import msc

from .support import command, domination_number, graphs, hard_edges, is_minimal, pace_text


def test_every_graph_of_up_to_seven_vertices():
    for graph in nx.graph_atlas_g():
        optimum = domination_number(graph)
        for result in (domset.solve_bds(graph), domset.solve(graph)):
            assert (result.size, result.lower_bound, result.optimal) == (optimum, optimum, True)
            assert nx.is_dominating_set(graph, result.vertices)
        bounds = domset.bounds(graph)
        assert bounds.lower <= optimum <= bounds.upper


@settings(max_examples=200)
@given(graphs(12))
def test_bds_equals_brute_force(graph):
    result = domset.solve_bds(list(graph.edges), nodes=graph)
    assert result.optimal
    assert result.size == domination_number(graph)


@pytest.mark.parametrize(
    "solver", [domset.solve_bds, domset.solve_dbs, domset.solve, domset.greedy]
)
@pytest.mark.parametrize(
    ("edges", "nodes", "size"),
    [
        ([], None, 0),
        ([], "abc", 3),
        ([(1, 2)], None, 1),
        ([(1, 1)], None, 1),
        ([(1, 2), (2, 1), (1, 2), (2, 2)], [3], 2),
        ([(1, 2), (3, 4), (5, 6), (6, 7)], None, 3),
    ],
)
def test_corner_cases(solver, edges, nodes, size):
    result = solver(edges, nodes=nodes and list(nodes))
    assert (result.size, result.optimal) == (size, True)


def test_the_lower_bound_itself_is_tried():
    edges = [(0, 4), (0, 5), (1, 3), (1, 4), (2, 3), (2, 4)]
    assert domset.bounds(edges).lower == domset.solve_bds(edges).size == 2


@given(graphs(40))
def test_greedy_is_minimal(graph):
    assert is_minimal(graph, domset.greedy(graph).vertices)


def test_greedy_on_large_sparse_graphs():
    graph = nx.barabasi_albert_graph(600, 2, seed=1)
    assert is_minimal(graph, domset.greedy(graph).vertices)
    path = np.column_stack([np.arange(99_999), np.arange(1, 100_000)])
    assert domset.greedy(path).size < 45_000


@given(graphs(25))
def test_each_bound_is_what_it_says(graph):
    parts = [graph.subgraph(part) for part in nx.connected_components(graph)]
    degrees = [max(degree for _, degree in part.degree) for part in parts]
    bounds = domset.bounds(graph)
    assert bounds.by_degree == sum(
        -(-len(p) // (d + 1)) for p, d in zip(parts, degrees, strict=True)
    )
    assert bounds.by_radius == sum(-(-2 * nx.radius(part) // 3) for part in parts)
    assert bounds.by_diameter == sum(-(-(nx.diameter(part) + 1) // 3) for part in parts)
    assert bounds.n_minus_max_degree == len(graph) - sum(degrees)
    optimum = domset.solve(graph).size
    assert bounds.supports <= bounds.lower <= optimum <= bounds.upper <= bounds.n_minus_leaves


def test_big_graphs_say_that_distances_are_estimated():
    cycle = np.column_stack([np.arange(60_000), np.roll(np.arange(60_000), 1)])
    bounds = domset.bounds(cycle)
    assert not bounds.exact_distances
    assert "cheap" in str(bounds)
    assert bounds.lower == 20_000


@given(
    graphs(30),
    st.sampled_from(["all", "first", "sample", "random", 1, 2, 3]),
    st.floats(0.01, 0.99),
)
def test_dbs_is_minimal_and_honest(graph, rule, alpha):
    result = domset.solve_dbs(graph, rule=rule, alpha=alpha, max_bases=50)
    assert is_minimal(graph, result.vertices)
    assert (
        result.lower_bound <= domset.solve(graph).size <= result.size <= result.stats["greedy_size"]
    )
    assert result.optimal == (result.size == result.lower_bound)
    assert result.stats["bases"] <= 50


def test_dbs_improves_and_repeats_itself():
    edges = random_edges(150, 900, seed=2)
    first, second = (domset.solve_dbs(edges, threads=1, seed=3, max_bases=3000) for _ in range(2))
    assert first.vertices == second.vertices
    assert first.stats["improvements"][-1]["size"] == first.size < first.stats["greedy_size"]
    assert set(first.stats["improvements"][0]) == {"beta", "bases", "seconds", "size"}
    assert first.status == "feasible"


@pytest.mark.parametrize(
    "keywords", [{"alpha": 0}, {"alpha": 1}, {"rule": "x"}, {"max_bases": -1}, {"max_bases": None}]
)
def test_dbs_refuses_bad_tuning(keywords):
    with pytest.raises(ValueError, match=next(iter(keywords))):
        domset.solve_dbs([(0, 1)], **keywords)


def test_bds_stopped_early_is_not_optimal():
    result = domset.solve_bds(hard_edges(), time_limit=0.05)
    assert (result.optimal, result.status) == (False, "time_limit")
    assert 0 < result.lower_bound < result.size
    assert domset.is_dominating(hard_edges(), result)


@pytest.mark.parametrize("solver", [domset.solve_bds, domset.solve_dbs])
def test_a_graph_too_big_for_bitsets_points_to_solve(solver):
    with pytest.raises(domset.GraphError, match=r"use domset\.solve"):
        solver(np.arange(1_000_000).reshape(-1, 2))


def test_the_portable_path_agrees():
    text = pace_text(random_edges(220, 9700, seed=1))
    runs = [
        command(
            "solve", "-", "--method", "bds", "--json", stdin=text, env=os.environ | extra
        ).stdout
        for extra in ({}, {"DOMSET_PORTABLE": "1"})
    ]
    assert '"portable"' in runs[1]
    assert all('"size": 5, "cost": 5, "lower_bound": 5' in run for run in runs)


@settings(max_examples=300)
@given(graphs(11))
def test_the_python_baselines(graph):
    closed = [{vertex, *graph[vertex]} for vertex in graph]
    exact = paper.bds(closed)
    assert nx.is_dominating_set(graph, exact)
    assert len(exact) == msc(closed) == domination_number(graph)
    assert is_minimal(graph, set(paper.dbs(closed, max_bases=20)))


def test_the_random_model_can_draw_every_pair():
    assert random_edges(9, 36, seed=0).tolist() == list(map(list, combinations(range(9), 2)))
    edges = random_edges(10**9, 1000, seed=0)
    assert (edges[:, 0] < edges[:, 1]).all()
    assert edges.min() >= 0
