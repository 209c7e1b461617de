import math
import random
from decimal import Decimal
from fractions import Fraction
from itertools import islice

import domset
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

from .support import DEPTH, hard_edges, solutions, subsets, variants

PATH = [("a", "b"), ("b", "c")]


def cheapest(found, keywords):
    def cost(chosen):
        return sum(keywords["weights"][v] for v in chosen) if "weights" in keywords else len(chosen)

    least = min(map(cost, found))
    return least, {chosen for chosen in found if cost(chosen) == least}


@settings(max_examples=750 * DEPTH)
@given(variants())
def test_every_question_equals_brute_force(case):
    graph, keywords = case
    found = solutions(graph, **keywords)
    if not found:
        for ask in (domset.solve, domset.roles, domset.minimum_sets, domset.minimal_sets):
            with pytest.raises(domset.Infeasible):
                list(ask(graph, **keywords))
        return
    least, optima = cheapest(found, keywords)
    result = domset.solve(graph, **keywords)
    assert (result.cost, result.lower_bound, result.optimal) == (least, least, True)
    assert result.vertices in optima
    assert sorted(map(sorted, domset.minimum_sets(graph, **keywords))) == sorted(
        map(sorted, optima)
    )
    minimal = [chosen for chosen in found if not any(other < chosen for other in found)]
    assert sorted(map(sorted, domset.minimal_sets(graph, **keywords))) == sorted(
        map(sorted, minimal)
    )
    names = {frozenset([True]): "always", frozenset([False]): "never"}
    roles = {v: names.get(frozenset(v in chosen for chosen in optima), "sometimes") for v in graph}
    assert domset.roles(graph, **keywords) == roles


@settings(max_examples=200)
@given(variants(6))
def test_is_dominating_equals_the_definition(case):
    graph, keywords = case
    found, converted = set(solutions(graph, **keywords)), domset.Graph(graph)
    for chosen in subsets(graph):
        assert domset.is_dominating(converted, chosen, **keywords) == (chosen in found)


@pytest.mark.parametrize("seed", range(8 * DEPTH))
def test_connected_on_larger_graphs(seed):
    graph = nx.connected_watts_strogatz_graph(12, 2 + 2 * (seed % 2), 0.4, seed=seed)
    assert domset.solve(graph, connected=True).size == min(
        map(len, solutions(graph, connected=True))
    )


@pytest.mark.parametrize("seed", range(24))
def test_roles_and_lists_of_large_pieces_match_fresh_solves(seed):
    """Pieces this large are questioned through SAT."""
    rng = random.Random(seed)
    graph = domset.Graph(nx.connected_watts_strogatz_graph(48, 4, 0.2, seed=seed))
    keywords = [{}, {"weights": [rng.randint(1, 3) for _ in range(48)]}, {"independent": True}][
        seed % 3
    ]
    least = domset.solve(graph, **keywords).cost
    optima = list(domset.minimum_sets(graph, **keywords))
    assert len(optima) == len(set(optima))
    for vertex, role in domset.roles(graph, **keywords).items():
        inside = domset.solve(graph, include=[vertex], **keywords).cost == least
        outside = (
            domset.solve(graph, candidates=set(range(48)) - {vertex}, **keywords).cost == least
        )
        assert (inside, outside) == (role != "never", role != "always")
        assert (inside, outside) == (
            any(vertex in s for s in optima),
            any(vertex not in s for s in optima),
        )


@pytest.mark.parametrize(("count", "optima"), [(60, 3), (61, 61 * 22 // 2), (62, 62)])
def test_the_number_of_minimum_sets_of_a_cycle(count, optima):
    assert sum(1 for _ in domset.minimum_sets(nx.cycle_graph(count))) == optima


def test_lists_are_lazy():
    pairs = np.arange(2000).reshape(-1, 2)
    assert len(set(islice(domset.minimum_sets(pairs), 50))) == 50
    for chosen in islice(domset.minimal_sets(hard_edges()), 50):
        assert domset.is_dominating(hard_edges(), chosen)


def test_roles_never_guess():
    with pytest.raises(domset.NoSolutionFound):
        domset.roles(hard_edges(), time_limit=0.05)


@pytest.mark.parametrize(
    "keywords", [{"connected": True}, {"independent": True}, {"total": True, "distance": 2}]
)
def test_variants_have_a_valid_set_at_once(keywords):
    result = domset.solve(hard_edges(), time_limit=0.02, **keywords)
    assert domset.is_dominating(hard_edges(), result, **keywords)


def test_weights_in_every_form():
    graph = nx.Graph(PATH)
    nx.set_node_attributes(graph, {"a": 1, "b": 5, "c": 2}, "cost")
    forms = [
        "cost",
        {"a": 1, "b": 5, "c": 2},
        [1, 5, 2],
        np.array([1, 5, 2], np.uint8),
        pd.Series({"c": 2, "a": 1, "b": 5}),
    ]
    for weights in forms:
        result = domset.solve(graph, weights=weights)
        assert (result.vertices, result.cost, type(result.cost)) == ({"a", "c"}, 3, int)


def test_an_array_of_weights_follows_ascending_integers_or_nodes():
    assert domset.solve([(1, 0)], weights=[1, 9]).vertices == {0}
    assert domset.solve([(1, 0)], nodes=[1, 0], weights=[1, 9]).vertices == {1}


def test_large_integers_are_exact():
    big = 2**59
    assert domset.solve(PATH, weights=[big, 2 * big + 1, big]).cost == 2 * big
    assert domset.solve(PATH, weights=[big, 2 * big - 1, big]).cost == 2 * big - 1


@pytest.mark.parametrize(
    "weights",
    [
        [0.1, 0.3, 0.2],
        [Decimal("0.1"), Decimal("0.3"), Decimal("0.2")],
        [Fraction(1, 3), 1, Fraction(2, 3)],
    ],
)
def test_decimals_and_fractions_tie_as_written(weights):
    assert len(list(domset.minimum_sets(PATH, weights=weights))) == 2
    assert domset.solve(PATH, weights=weights).cost == float(weights[1])


@pytest.mark.parametrize("scale", [1e-300, 1, 1e300])
def test_other_floats_are_right_to_rounding(scale):
    rng = random.Random(0)
    for seed in range(20):
        graph = nx.gnp_random_graph(9, 0.3, seed)
        weights = {v: scale * rng.random() for v in graph}
        result = domset.solve(graph, weights=weights)
        assert result.optimal
        assert math.isclose(
            result.cost, cheapest(solutions(graph), {"weights": weights})[0], rel_tol=1e-12
        )


def test_a_huge_weight_does_not_coarsen_the_grid():
    result = domset.solve(PATH, weights=[math.pi, 1e15 * math.e, math.sqrt(2)])
    assert (result.optimal, result.cost) == (True, math.pi + math.sqrt(2))


def test_a_weight_that_vanishes_beside_a_needed_one_is_named():
    with pytest.raises(domset.GraphError, match="vertex 'b' vanishes"):
        domset.solve(PATH, weights={"a": 1, "b": 1e-40, "c": 1}, include=["a"])


@pytest.mark.parametrize("bad", [-1, -0.5, math.nan, math.inf, None, "3"])
def test_a_bad_weight_names_its_vertex(bad):
    with pytest.raises(domset.GraphError, match="vertex 'b'"):
        domset.solve(PATH, weights={"a": 1, "b": bad, "c": 1})


def test_a_missing_weight_names_its_vertex():
    for weights in ({"a": 1, "b": 1}, [1, 1]):
        with pytest.raises(domset.GraphError, match="vertex 'c' has no weight"):
            domset.solve(PATH, weights=weights)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"total": True}, "vertex 'z' cannot be dominated"),
        ({"candidates": ["a", "z"]}, "vertex 'c' cannot be dominated"),
        ({"connected": True}, "does not reach vertex 'z'"),
        ({"independent": True, "include": ["a", "b"]}, "'a' and 'b' are adjacent"),
        ({"independent": True, "connected": True}, "single vertex"),
    ],
)
def test_infeasible_says_why(keywords, message):
    with pytest.raises(domset.Infeasible, match=message):
        domset.solve(PATH, nodes=["z"], **keywords)
