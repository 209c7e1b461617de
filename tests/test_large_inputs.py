"""The paths that only large inputs take."""

import domset
import networkx as nx
import numpy as np


def test_a_long_ladder_is_solved_after_a_sample_shows_it_to_be_narrow():
    length = 25_001
    rails = np.arange(2 * length).reshape(2, -1)
    edges = np.concatenate([rails.T, np.column_stack([rails[:, :-1].flat, rails[:, 1:].flat])])
    result = domset.solve(edges, weights=np.full(2 * length, 3))
    assert (result.size, result.optimal) == ((length + 2) // 2, True)


def test_a_huge_graph_gets_a_connected_set_at_once():
    graph = nx.circulant_graph(60_000, [1, 7, 49, 343, 2401])
    result = domset.solve(graph, connected=True, time_limit=0.3)
    assert nx.is_dominating_set(graph, result.vertices)
    assert nx.is_connected(graph.subgraph(result.vertices))


def test_a_set_is_returned_if_the_time_ends_before_the_model_is_built():
    points = domset.Points(np.random.default_rng(0).random((40_000, 2)))
    result = domset.solve(points, distance=0.05, time_limit=0)
    assert not result.optimal and domset.is_dominating(points, result.vertices, distance=0.05)


def test_presolve_is_sampled_on_over_a_million_vertices():
    count = 1_200_000
    result = domset.solve(np.column_stack([np.arange(1, count), np.arange(count - 1)]))
    assert (result.size, result.optimal) == (count // 3, True)
