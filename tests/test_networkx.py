"""The NetworkX backend, against brute force and NetworkX's own tests."""

import os
import subprocess
import sys
from itertools import chain, combinations

import networkx as nx
import numpy as np
import pytest
from networkx.algorithms import approximation

pytestmark = pytest.mark.filterwarnings("error")

has_connected = hasattr(nx, "connected_dominating_set")


def subsets(items):
    return chain.from_iterable(combinations(items, size) for size in range(len(items) + 1))


def drawn(seed):
    rng = np.random.default_rng(seed)
    graph = nx.gnm_random_graph(9, rng.integers(0, 13), seed)
    graph.add_edges_from([(0, 0)] * (seed % 2))
    return rng, graph, [[v for v in range(10) if rng.random() < 0.6] for _ in range(10)]


def check(found, among, cost=len):
    assert type(found) is set and found in among and cost(found) == min(map(cost, among))


@pytest.mark.parametrize("seed", range(60))
def test_the_sets_are_minimum(seed):
    rng, graph, guesses = drawn(seed)
    weights = {v: int(rng.integers(-1, 9)) for v in list(graph)[1:]}
    nx.set_node_attributes(graph, weights, "w")
    every = [set(subset) for subset in subsets(graph) if nx.is_dominating_set(graph, subset)]
    check(nx.dominating_set(graph, backend="domset"), every)
    check(
        nx.dominating_set(graph, 3, backend="domset"), [subset for subset in every if 3 in subset]
    )
    lightest = approximation.min_weighted_dominating_set(graph, "w", backend="domset")
    check(lightest, every, lambda subset: sum(weights.get(v, 1) for v in subset))
    edges = [(a, b) for a, b in graph.edges if a != b]
    touching = [
        set(subset) for subset in subsets(edges) if all(set(chain(*subset)) & {*e} for e in edges)
    ]
    check(matching := approximation.min_edge_dominating_set(graph, backend="domset"), touching)
    assert nx.is_matching(graph, matching)
    for guess in guesses:
        assert nx.is_dominating_set(graph, guess, backend="domset") is nx.is_dominating_set(
            graph, guess
        )


@pytest.mark.skipif(not has_connected, reason="NetworkX has connected sets from 3.5")
@pytest.mark.parametrize("seed", range(60))
def test_the_connected_sets_are_minimum(seed):
    _, graph, guesses = drawn(seed)
    is_joined = nx.is_connected_dominating_set
    if joined := [set(subset) for subset in subsets(graph) if is_joined(graph, subset)]:
        check(nx.connected_dominating_set(graph, backend="domset"), joined)
    else:
        with pytest.raises(nx.NetworkXError, match="connected"):
            nx.connected_dominating_set(graph, backend="domset")
    for guess in guesses:
        assert is_joined(graph, guess, backend="domset") is is_joined(graph, guess)


def test_arcs_dominate_their_heads():
    assert nx.dominating_set(nx.DiGraph([(1, 0), (2, 0)]), backend="domset") == {1, 2}


def test_a_hub_does_not_make_edge_domination_quadratic():
    assert len(approximation.min_edge_dominating_set(nx.star_graph(50_000), backend="domset")) == 1


def test_the_time_limit_is_set_for_all_calls_or_for_one():
    graph = nx.random_regular_graph(10, 2000, seed=1)
    with pytest.warns(RuntimeWarning, match="not proved"), nx.config.backends.domset(time_limit=0):
        assert nx.is_dominating_set(graph, nx.dominating_set(graph, backend="domset"))
    with pytest.warns(RuntimeWarning, match="not proved"):
        nx.dominating_set(graph, backend="domset", time_limit=0.01)


def test_networkxs_own_tests_pass(tmp_path):
    modules = "tests.test_dominating", "approximation.tests.test_dominating_set"
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-rx", "-p", "no:cacheprovider", "--pyargs"]
        + [f"networkx.algorithms.{module}" for module in modules],
        env=os.environ | {"NETWORKX_TEST_BACKEND": "domset", "NETWORKX_FALLBACK_TO_NX": "1"},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and done.stdout.count("XFAIL") == has_connected, done.stdout


@pytest.mark.parametrize(
    "weights", [[1, float("inf"), 1, 1], [1e-30, 1, 1, 1], [2**70, 2**70 + 1, 2**70 + 3, 2**70]]
)
def test_weights_that_are_refused_are_left_to_networkx(weights):
    path = nx.path_graph(4)
    nx.set_node_attributes(path, dict(enumerate(weights)), "cost")
    expected = nx.approximation.min_weighted_dominating_set(path, "cost")
    with nx.config.backend_priority(algos=["domset"]):
        assert nx.approximation.min_weighted_dominating_set(path, weight="cost") == expected
