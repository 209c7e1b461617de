"""Ordinary and extreme numbers give the right answer, and a bound that meets it."""

import itertools
import math
import shutil
from fractions import Fraction
from pathlib import Path

import domset
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from .support import graphs, subsets

# Each draws one weight.
PRICES = {
    "thirds": lambda rng: rng.randint(1, 3) / 3,
    "taxed": lambda rng: 1.1 * rng.randint(1, 3),
    "nearly equal": lambda rng: rng.randint(100, 103),
    "not here": lambda rng: rng.choice([1, 2, 3, 10**6]),
    "short floats": lambda rng: np.float32(rng.randint(1, 9) / 10),
}
prices = st.sampled_from(list(PRICES.values()))


def reached(graph, picks, vertex):
    return len(picks & {vertex, *graph[vertex]})


@settings(max_examples=200)
@given(graphs(9), prices, st.integers(1, 2), st.randoms(use_true_random=True))
def test_any_prices_equal_brute_force(graph, price, times, rng):
    weights = {vertex: price(rng) for vertex in graph}
    targets = [vertex for vertex in graph if graph.degree(vertex) + 1 >= times]
    least = min(
        math.fsum(weights[vertex] for vertex in picks)
        for picks in subsets(graph)
        if all(reached(graph, picks, vertex) >= times for vertex in targets)
    )
    result = domset.solve(graph, weights=weights, times=times, targets=targets)
    assert result.optimal
    assert result.cost == pytest.approx(least, rel=1e-6)


@settings(max_examples=200)
@given(graphs(9).filter(len), prices, st.integers(0, 450), st.randoms(use_true_random=True))
def test_a_budget_with_a_remainder_equals_brute_force(graph, price, budget, rng):
    weights = {vertex: rng.randint(100, 103) for vertex in graph}
    demand = {vertex: float(price(rng)) / len(graph) for vertex in graph}
    most = max(
        math.fsum(demand[vertex] for vertex in graph if reached(graph, picks, vertex))
        for picks in subsets(graph)
        if sum(weights[vertex] for vertex in picks) <= budget
    )
    result = domset.maximum_coverage(graph, budget, weights=weights, demand=demand)
    assert result.optimal
    assert result.covered == pytest.approx(most, rel=1e-8)
    assert result.covered <= result.upper_bound <= result.total


@pytest.mark.parametrize("time_limit", [0, None])
def test_the_bound_on_equal_shares_stays_within_the_total(time_limit):
    graph = nx.gnm_random_graph(301, 900, seed=1)
    result = domset.maximum_coverage(graph, 250, demand=[1 / 301] * 301, time_limit=time_limit)
    assert result.covered <= result.upper_bound <= result.total


def test_a_budget_past_every_float():
    assert domset.maximum_coverage(nx.path_graph(7), 10**400).covered == 7


def test_sums_that_differ_forwards_and_backwards():
    edges = [(0, 1, 1e16), (1, 2, 1.0), (2, 3, 1.0)]
    result = domset.k_center(edges, 1, length=True, candidates=[3])
    assert result.optimal
    assert result.radius == pytest.approx(1e16)


@pytest.mark.parametrize("far", [1e9 + 0.5, 1e15 + 0.5, 1e140])
def test_a_far_point_leaves_the_others_apart(far):
    points = domset.Points([(0, 0), (1, 0), (2, 0), (3, 0), (far, 0)])
    with pytest.warns(domset.GraphWarning, match="joins none"):
        assert domset.solve(points, distance=0.5).size == 5


def test_costs_that_add_up_to_nearly_the_limit():
    graph = nx.cycle_graph(12)
    weights = [2**58 + vertex * vertex for vertex in graph]
    least = min(
        sum(weights[vertex] for vertex in picks)
        for picks in itertools.combinations(graph, 10)
        if nx.is_connected(graph.subgraph(picks))
    )
    assert domset.solve(graph, weights=weights, connected=True).cost == least


def test_a_checkpoint_of_thirds_on_the_released_grid(tmp_path):
    path = shutil.copy(Path(__file__).parent / "data/released/ad87307/thirds.json", tmp_path)
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(7, 7))
    thirds = [Fraction(1 + vertex * vertex % 7 % 3, 3) for vertex in graph]
    result = domset.solve(graph, weights=list(map(float, thirds)), checkpoint=path, time_limit=0)
    assert result.optimal
    assert result.cost == pytest.approx(domset.solve(graph, weights=thirds).cost)
