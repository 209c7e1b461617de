"""Lengths, points, tables and sets, with `times` and budgets, against the definitions."""

import math
import pickle
from itertools import combinations

import domset
import networkx as nx
import numpy as np
import pytest
from domset import Distances, Graph, Infeasible, Points
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial.distance import cdist

from .support import DEPTH, subsets

INF = math.inf

# Random problems are often odd ones.
pytestmark = pytest.mark.filterwarnings("ignore::domset.GraphWarning")


def street_case(rng, measured):
    count = rng.randint(1, 8)
    graph = rng.choice([nx.MultiGraph, nx.MultiDiGraph])()
    graph.add_nodes_from(range(count))
    for _ in range(rng.randint(1, 3 * count)):
        graph.add_edge(rng.randrange(count), rng.randrange(count), m=rng.randint(0, 12) / 4)
    paths = dict(nx.shortest_path_length(graph, weight="m" if measured else None))
    far = [[paths[site].get(client, INF) for client in range(count)] for site in range(count)]
    keywords = (
        {"length": "m", "distance": rng.randint(0, 16) / 4}
        if measured
        else {"distance": rng.randint(0, 3)}
    )
    return graph, far, keywords, nx.Graph(graph)


def point_case(rng, apart):
    width = rng.randint(1, 4)
    clients, sites = (
        [[rng.randint(0, 4) for _ in range(width)] for _ in range(rng.randint(1, 8))] for _ in "ab"
    )
    far, reach = cdist(sites if apart else clients, clients), rng.randint(0, 5)
    links = None if apart else nx.from_numpy_array(far <= reach)
    return Points(clients, sites=sites if apart else None), far.tolist(), {"distance": reach}, links


def table_case(rng, as_sets):
    sites, clients = rng.randint(1, 8), rng.randint(1, 8)
    far = np.array(
        [
            [rng.choice([0, 0, INF] if as_sets else [0, 1, 2, 3, 4.5, INF]) for _ in range(clients)]
            for _ in range(sites)
        ]
    )
    if as_sets:
        return Graph.from_sets(far.T == 0), far.tolist(), {}, None
    return Distances(far.T), far.tolist(), {"distance": rng.choice([0, 2, 4.5])}, None


@st.composite
def cases(draw, budgeted=False):
    """An input, the distance from each site to each client, its keywords, and who is adjacent."""
    rng = draw(st.randoms(use_true_random=True))
    data, far, keywords, links = rng.choice([street_case, point_case, table_case])(
        rng, rng.random() < 0.6
    )
    sites, clients = range(len(far)), range(len(far[0]))
    options = {
        "weights": [rng.randint(0, rng.choice([2, 9])) for _ in sites],
        "targets": [v for v in clients if rng.random() < 0.6],
        "candidates": [v for v in sites if rng.random() < 0.8],
        "include": [v for v in sites if rng.random() < 0.2],
    }
    if not budgeted:
        options |= dict.fromkeys(["total", "independent", "connected"] * (links is not None), True)
    keywords |= {name: value for name, value in options.items() if rng.random() < 0.3}
    if not budgeted and "connected" not in keywords:
        keywords["times"] = rng.choice([1, 2, 2, 3])
    return data, far, keywords, links, rng


def choices(far, keywords):
    include = set(keywords.get("include", ()))
    return [
        s
        for s in subsets(set(keywords.get("candidates", range(len(far)))) | include)
        if s >= include
    ]


def cost(chosen, keywords):
    return sum(keywords["weights"][v] for v in chosen) if "weights" in keywords else len(chosen)


def targets(far, keywords):
    return keywords.get("targets", range(len(far[0])))


def serving(far, keywords, chosen, client):
    near = (v for v in chosen if far[v][client] <= keywords.get("distance", 1))
    return [v for v in near if not (keywords.get("total") and v == client)]


def is_solution(far, keywords, links, chosen):
    return (
        all(
            len(serving(far, keywords, chosen, c)) >= keywords.get("times", 1)
            for c in targets(far, keywords)
        )
        and not (
            keywords.get("independent") and any(links.has_edge(*p) for p in combinations(chosen, 2))
        )
        and not (
            keywords.get("connected") and chosen and not nx.is_connected(links.subgraph(chosen))
        )
    )


@given(cases())
@settings(max_examples=750 * DEPTH)
def test_every_question_equals_brute_force(case):
    data, far, keywords, links, rng = case
    valid = [
        chosen for chosen in choices(far, keywords) if is_solution(far, keywords, links, chosen)
    ]
    some = rng.choice(choices(far, keywords))
    assert domset.is_dominating(data, some, **keywords) == (some in valid)
    nearest = {
        c: min(((far[v][c], v) for v in serving(far, keywords, some, c)), default=None)
        for c in targets(far, keywords)
    }
    assert domset.assign(data, some, **keywords) == {
        c: near[1] for c, near in nearest.items() if near
    }
    if not valid:
        with pytest.raises(Infeasible) as caught:
            domset.solve(data, **keywords)
        if not keywords.keys() & {"independent", "connected"}:
            assert list(caught.value.vertices) == domset.undominated(
                data, choices(far, keywords)[-1], **keywords
            )
        return
    least = min(cost(chosen, keywords) for chosen in valid)
    best = {chosen for chosen in valid if cost(chosen, keywords) == least}
    found = domset.solve(
        pickle.loads(pickle.dumps(data if isinstance(data, Graph) else Graph(data))), **keywords
    )
    assert found.optimal and found.vertices in best
    assert sorted(map(sorted, domset.minimum_sets(data, **keywords))) == sorted(map(sorted, best))
    for vertex, role in domset.roles(data, **keywords).items():
        count = sum(vertex in chosen for chosen in best)
        assert role == ("never" if count == 0 else "always" if count == len(best) else "sometimes")


@given(cases(budgeted=True))
@settings(max_examples=500 * DEPTH)
def test_budgets_equal_brute_force(case):
    data, far, keywords, _, rng = case
    budget = rng.randint(0, 10 if "weights" in keywords else 3)
    demand = [rng.choice([0, 1, 2.5, 7]) for _ in far[0]]
    affordable = [chosen for chosen in choices(far, keywords) if cost(chosen, keywords) <= budget]
    reachless = {name: value for name, value in keywords.items() if name != "distance"}
    if not affordable:
        with pytest.raises(Infeasible, match="included"):
            domset.maximum_coverage(data, budget, **keywords)
        return
    met = {
        s: sum(demand[c] for c in targets(far, keywords) if serving(far, keywords, s, c))
        for s in affordable
    }
    found = domset.maximum_coverage(data, budget, demand=demand, **keywords)
    assert found.optimal and found.covered == found.upper_bound == met[found.vertices] == max(
        met.values()
    )
    assert found.cost == cost(found.vertices, keywords)
    if "distance" in keywords:
        radii = {
            s: max(
                (min((far[v][c] for v in s), default=INF) for c in targets(far, keywords)),
                default=0,
            )
            for s in affordable
        }
        if min(radii.values()) == INF:
            with pytest.raises(Infeasible, match="no reach"):
                domset.k_center(data, budget, **reachless)
            return
        found = domset.k_center(data, budget, **reachless)
        assert found.optimal and found.radius == found.lower_bound == radii[found.vertices] == min(
            radii.values()
        )


def least_cost(costs, *constraints):
    found = milp(
        costs,
        constraints=constraints,
        integrality=1,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    return round(found.fun)


@pytest.mark.parametrize("seed", range(4))
def test_middle_sizes_equal_highs(seed):
    rng = np.random.default_rng(seed)
    clients, sites = rng.random((300, 2)), rng.random((150, 2))
    places, far = Points(clients, sites=sites), cdist(clients, sites)
    prices = rng.integers(20, 70, 150) if seed % 2 else np.ones(150, dtype=int)
    keywords = {"weights": prices, "threads": 1 + seed // 2}
    twice = least_cost(prices, LinearConstraint(far <= 0.25, lb=2))
    assert domset.solve(places, distance=0.25, times=2, **keywords).cost == twice
    demand, budget = rng.integers(1, 100, 300), int(12 * prices.mean())
    rows = (
        LinearConstraint(np.hstack([far <= 0.13, -np.eye(300)]), lb=0),
        LinearConstraint(np.r_[prices, 0 * demand], ub=budget),
    )
    found = domset.maximum_coverage(places, budget, demand=demand, distance=0.13, **keywords)
    assert found.optimal and found.covered == -least_cost(np.r_[0 * prices, -demand], *rows)
    found = domset.k_center(places, budget, **keywords)
    assert found.optimal and found.cost <= budget
    assert found.radius == pytest.approx(far[:, list(found.vertices)].min(axis=1).max())
    nearer = far < found.radius - 1e-9
    assert (
        not nearer.any(axis=1).all() or least_cost(prices, LinearConstraint(nearer, lb=1)) > budget
    )
