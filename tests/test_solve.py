import dataclasses
import pickle
import signal
import threading
from itertools import combinations, pairwise, product

import domset
import networkx as nx
import numpy as np
import pytest
from domset._io.generate import random_edges
from scipy.optimize import LinearConstraint, milp

from benches.instances import power_law, road_like

from .support import hard_edges


def proved(graph, **keywords):
    result = domset.solve(graph, time_limit=100, **keywords)
    assert result.optimal
    assert result.lower_bound == result.cost
    return result.cost


@pytest.mark.parametrize(
    ("side", "size"), list(enumerate([1, 2, 3, 4, 7, 10, 12, 16, 20, 24, 29, 35], 1))
)
def test_grids(side, size):
    assert proved(nx.grid_2d_graph(side, side)) == size


@pytest.mark.parametrize(("side", "size"), list(enumerate([1, 1, 1, 2, 3, 3, 4, 5, 5, 5], 1)))
def test_queens(side, size):
    squares = list(product(range(side), repeat=2))
    lines = [
        (a, b)
        for a, b in combinations(squares, 2)
        if a[0] == b[0] or a[1] == b[1] or abs(a[0] - b[0]) == abs(a[1] - b[1])
    ]
    assert proved(lines, nodes=squares) == size


@pytest.mark.parametrize(("dimension", "size"), list(enumerate([1, 2, 2, 4, 7, 12], 1)))
def test_hypercubes(dimension, size):
    assert proved(nx.hypercube_graph(dimension)) == size


@pytest.mark.parametrize("count", [*range(3, 20), 1000, 100_001])
def test_paths_and_cycles(count):
    cycle = np.column_stack([np.arange(count), np.roll(np.arange(count), 1)])
    assert proved(cycle) == proved(cycle[1:]) == -(-count // 3)


def test_a_random_tree_of_a_million_vertices():
    count = 1_000_000
    parents = (np.random.default_rng(0).random(count) * np.arange(count)).astype(int)
    # From the leaves up, a vertex that is still undominated takes its parent.
    taken, covered, above = set(), [False] * count, parents.tolist()
    for vertex in range(count - 1, -1, -1):
        if not covered[vertex] and above[vertex] not in taken:
            taken.add(above[vertex])
            covered[above[vertex]] = covered[above[above[vertex]]] = True
    assert proved(np.column_stack([parents, np.arange(count)])[1:]) == len(taken)


def test_hubs_do_not_make_reductions_quadratic():
    leaves = np.arange(2, 500_000)
    star = np.column_stack([0 * leaves, leaves])
    assert proved(star) == 1
    assert proved(np.concatenate([star, star + np.array([1, 0])])) == 2
    assert proved(np.concatenate([star, np.column_stack([leaves[1:], leaves[:-1]])])) == 1


@pytest.mark.parametrize("limit", [0, 0.3])
def test_a_huge_graph_has_an_answer_at_any_limit(limit):
    graph = domset.Graph(power_law(150_000))
    result = domset.solve(graph, time_limit=limit)
    assert result.status == "time_limit"
    assert result.lower_bound < result.size
    assert domset.is_dominating(graph, result)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("family", ["road", "power_law", "radio", "dense"])
def test_graphs_beyond_brute_force_agree_with_highs(family, seed):
    edges = {
        "road": lambda: road_like(400, seed),
        "power_law": lambda: power_law(600, seed),
        "radio": lambda: list(nx.random_geometric_graph(250, 0.1, seed=seed).edges),
        "dense": lambda: random_edges(50, 200, seed=seed),
    }[family]()
    graph = nx.Graph(np.asarray(edges).tolist())
    closed = nx.to_numpy_array(graph) + np.eye(len(graph))
    ones = np.ones(len(graph))
    peer = milp(ones, constraints=LinearConstraint(closed, lb=1), integrality=ones)
    assert peer.success
    assert proved(graph) == round(peer.fun)
    bds = domset.solve_bds(graph, time_limit=0.02)
    assert bds.lower_bound <= round(peer.fun) <= bds.size


def test_result_is_frozen_picklable_and_brief():
    result = domset.solve(nx.path_graph(3000))
    assert pickle.loads(pickle.dumps(result)) == result
    assert len(repr(result)) < 100
    assert result.stats["removed_candidates"] == 3000
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.size = 0


def test_stats_name_the_engine():
    assert domset.solve(nx.grid_2d_graph(6, 60), threads=1).stats["closed_by"] == {
        "branch_decomposition": 1
    }


def test_one_thread_and_one_seed_give_one_answer():
    edges = random_edges(150, 330, seed=4)
    assert len({domset.solve(edges, threads=1, seed=9).vertices for _ in range(3)}) == 1


def test_initial_is_repaired_and_never_made_worse():
    edges = hard_edges()
    good = domset.solve(edges, time_limit=0.2)
    assert good.size < domset.solve(edges, time_limit=0).size
    assert domset.solve(edges, initial=good, time_limit=0).size <= good.size
    assert domset.is_dominating(edges, domset.solve(edges, initial=[0, 1], time_limit=0))
    with pytest.raises(domset.GraphError, match="initial: 400 is not a vertex"):
        domset.solve(edges, initial=[400])


@pytest.mark.parametrize("solver", [domset.solve, domset.solve_bds, domset.solve_dbs])
def test_progress_narrows_to_the_result(solver):
    heard = []
    result = solver(hard_edges(), time_limit=0.15, progress=heard.append)
    assert heard[-1] == (result.lower_bound, result.size)
    assert all(a != b and a[0] <= b[0] and a[1] >= b[1] for a, b in pairwise(heard))


def test_the_bar_shows_the_gap_on_standard_error(capsys):
    domset.solve(hard_edges(), time_limit=0.1, progress=True)
    out, err = capsys.readouterr()
    assert not out
    assert all(word in err for word in ("best", "lower bound", "gap"))


def test_an_error_in_progress_ends_the_call():
    with pytest.raises(ZeroDivisionError):
        domset.solve(hard_edges(), progress=lambda lower, upper: 1 / 0)


@pytest.mark.parametrize(
    ("solver", "keywords"),
    [
        (domset.solve, {}),
        (domset.solve, {"connected": True}),
        (domset.solve_bds, {}),
        (domset.solve_dbs, {"max_bases": None}),
    ],
)
def test_ctrl_c_gives_the_best_so_far(solver, keywords):
    edges = hard_edges()
    # The timer's thread can fire only if the search has let go of the GIL.
    timer = threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])
    with pytest.raises(KeyboardInterrupt) as caught:
        solver(edges, time_limit=60, progress=lambda *_: timer.ident or timer.start(), **keywords)
    assert caught.value.result.status == "interrupted"
    assert caught.value.result.seconds < 60
    assert domset.is_dominating(edges, caught.value.result)


@pytest.mark.parametrize(
    "keywords",
    [
        {"threads": 0},
        {"threads": 1.5},
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"seed": "x"},
        {"progress": "yes"},
        {"distance": -1},
        {"times": 0},
    ],
)
def test_bad_options_are_named(keywords):
    with pytest.raises(ValueError, match=next(iter(keywords))):
        domset.solve([(0, 1)], **keywords)
