"""Lengths, points, tables and sets, with `times` and budgets, against the definitions."""

import io
import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import domset
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx
import scipy.io
import scipy.sparse
from domset import Distances, Graph, GraphError, GraphWarning, Infeasible, Points
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial.distance import cdist

from .support import command, subsets

INF = math.inf


def street_case(rng, measured):
    count = rng.randint(1, 8)
    graph = rng.choice([nx.MultiGraph, nx.MultiDiGraph])()
    graph.add_nodes_from(range(count))
    for _ in range(rng.randint(1, 3 * count)):
        graph.add_edge(rng.randrange(count), rng.randrange(count), m=rng.randint(0, 12) / 4)
    paths = dict(nx.shortest_path_length(graph, weight="m" if measured else None))
    far = [[paths[site].get(client, INF) for client in range(count)] for site in range(count)]
    own = (
        {"length": "m", "distance": rng.randint(0, 16) / 4}
        if measured
        else {"distance": rng.randint(0, 3)}
    )
    return graph, far, own, nx.Graph(graph)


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
    data, far, own, links = rng.choice([street_case, point_case, table_case])(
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
    own |= {name: value for name, value in options.items() if rng.random() < 0.3}
    if not budgeted and "connected" not in own:
        own["times"] = rng.choice([1, 2, 2, 3])
    return data, far, own, links, rng


def choices(far, own):
    include = set(own.get("include", ()))
    return [
        s for s in subsets(set(own.get("candidates", range(len(far)))) | include) if s >= include
    ]


def cost(chosen, own):
    return sum(own["weights"][v] for v in chosen) if "weights" in own else len(chosen)


def targets(far, own):
    return own.get("targets", range(len(far[0])))


def serving(far, own, chosen, client):
    near = (v for v in chosen if far[v][client] <= own.get("distance", 1))
    return [v for v in near if not (own.get("total") and v == client)]


def is_solution(far, own, links, chosen):
    return (
        all(len(serving(far, own, chosen, c)) >= own.get("times", 1) for c in targets(far, own))
        and not (
            own.get("independent") and any(links.has_edge(*p) for p in combinations(chosen, 2))
        )
        and not (own.get("connected") and chosen and not nx.is_connected(links.subgraph(chosen)))
    )


@given(cases())
@settings(max_examples=1500)
def test_every_question_equals_brute_force(case):
    data, far, own, links, rng = case
    valid = [chosen for chosen in choices(far, own) if is_solution(far, own, links, chosen)]
    some = rng.choice(choices(far, own))
    assert domset.is_dominating(data, some, **own) == (some in valid)
    nearest = {
        c: min(((far[v][c], v) for v in serving(far, own, some, c)), default=None)
        for c in targets(far, own)
    }
    assert domset.assign(data, some, **own) == {c: near[1] for c, near in nearest.items() if near}
    if not valid:
        with pytest.raises(Infeasible) as caught:
            domset.solve(data, **own)
        if not own.keys() & {"independent", "connected"}:
            assert list(caught.value.vertices) == domset.undominated(
                data, choices(far, own)[-1], **own
            )
        return
    least = min(cost(chosen, own) for chosen in valid)
    best = {chosen for chosen in valid if cost(chosen, own) == least}
    found = domset.solve(
        pickle.loads(pickle.dumps(data if isinstance(data, Graph) else Graph(data))), **own
    )
    assert found.optimal and found.vertices in best
    assert sorted(map(sorted, domset.minimum_sets(data, **own))) == sorted(map(sorted, best))
    for vertex, role in domset.roles(data, **own).items():
        count = sum(vertex in chosen for chosen in best)
        assert role == ("never" if count == 0 else "always" if count == len(best) else "sometimes")


@given(cases(budgeted=True))
@settings(max_examples=1000)
def test_budgets_equal_brute_force(case):
    data, far, own, _, rng = case
    budget = rng.randint(0, 10 if "weights" in own else 3)
    demand = [rng.choice([0, 1, 2.5, 7]) for _ in far[0]]
    affordable = [chosen for chosen in choices(far, own) if cost(chosen, own) <= budget]
    reachless = {name: value for name, value in own.items() if name != "distance"}
    if not affordable:
        with pytest.raises(Infeasible, match="included"):
            domset.maximum_coverage(data, budget, **own)
        return
    met = {
        s: sum(demand[c] for c in targets(far, own) if serving(far, own, s, c)) for s in affordable
    }
    found = domset.maximum_coverage(data, budget, demand=demand, **own)
    assert found.optimal and found.covered == found.upper_bound == met[found.vertices] == max(
        met.values()
    )
    assert found.cost == cost(found.vertices, own)
    if "distance" in own:
        radii = {
            s: max((min((far[v][c] for v in s), default=INF) for c in targets(far, own)), default=0)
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


@pytest.mark.parametrize("seed", range(6))
def test_middle_sizes_equal_highs(seed):
    rng = np.random.default_rng(seed)
    clients, sites = rng.random((300, 2)), rng.random((150, 2))
    places, far = Points(clients, sites=sites), cdist(clients, sites)
    prices = rng.integers(20, 70, 150) if seed % 2 else np.ones(150, dtype=int)
    own = {"weights": prices, "threads": 1 + seed // 3}
    twice = least_cost(prices, LinearConstraint(far <= 0.25, lb=2))
    assert domset.solve(places, distance=0.25, times=2, **own).cost == twice
    demand, budget = rng.integers(1, 100, 300), int(12 * prices.mean())
    rows = (
        LinearConstraint(np.hstack([far <= 0.13, -np.eye(300)]), lb=0),
        LinearConstraint(np.r_[prices, 0 * demand], ub=budget),
    )
    found = domset.maximum_coverage(places, budget, demand=demand, distance=0.13, **own)
    assert found.optimal and found.covered == -least_cost(np.r_[0 * prices, -demand], *rows)
    found = domset.k_center(places, budget, **own)
    assert found.optimal and found.cost <= budget
    assert found.radius == pytest.approx(far[:, list(found.vertices)].min(axis=1).max())
    nearer = far < found.radius - 1e-9
    assert (
        not nearer.any(axis=1).all() or least_cost(prices, LinearConstraint(nearer, lb=1)) > budget
    )


ROADS = [(0, 1, 100.5), (1, 2, 200.0), (2, 3, 50.0), (0, 3, 900.0), (3, 4, 400.0)]


def written(write):
    file = io.BytesIO()
    write(file)
    return io.BytesIO(file.getvalue())


def road_forms():
    graph = nx.Graph()
    graph.add_weighted_edges_from(ROADS)
    frame = pd.DataFrame(ROADS, columns=["from", "to", "weight"])
    rusty = rustworkx.PyGraph()
    rusty.extend_from_weighted_edge_list(ROADS)
    yield from [
        ROADS,
        np.array(ROADS),
        frame,
        graph,
        graph.edges(data=True),
        nx.to_dict_of_dicts(graph),
        rusty,
    ]
    yield from [
        nx.to_numpy_array(graph),
        nx.to_scipy_sparse_array(graph),
        nx.to_pandas_adjacency(graph),
    ]
    yield igraph.Graph(
        [road[:2] for road in ROADS], edge_attrs={"weight": [road[2] for road in ROADS]}
    )
    writers = (
        nx.write_graphml,
        nx.write_gexf,
        nx.write_gml,
        nx.write_pajek,
        nx.write_edgelist,
        nx.write_weighted_edgelist,
    )
    yield from (written(lambda file, write=write: write(graph, file)) for write in writers)
    yield written(lambda file: scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph)))
    yield io.StringIO(frame.to_csv(index=False))
    yield io.StringIO(frame.to_csv(index=False, sep=";", decimal=","))
    yield io.StringIO(json.dumps(nx.node_link_data(graph, edges="links")))
    yield io.StringIO("graph {" + "".join(f"{a} -- {b} [weight={m}];" for a, b, m in ROADS) + "}")
    yield io.StringIO(
        "p sp 5 10\n"
        + "".join(f"a {a + 1} {b + 1} {m}\na {b + 1} {a + 1} {m}\n" for a, b, m in ROADS)
    )


@pytest.mark.parametrize("form", list(road_forms()))
def test_lengths_are_read_from_every_form(form):
    assert domset.k_center(form, 1, length=True).radius == 400


def test_lengths_follow_direction_and_survive_conversion():
    lopsided = np.array([[0, 1, 0], [9, 0, 1], [0, 9, 0]])
    assert domset.solve(lopsided, length=True, distance=2).vertices == {0}
    with pytest.warns(GraphWarning):
        either = Graph(lopsided + 9 * (np.eye(3)[::-1] - np.diag([0, 1, 0])), directed=False)
    assert domset.k_center(either, 1, length=True).radius == 1
    arcs = Graph(Graph(ROADS, columns=(0, 1)), directed=True, nodes=[9])
    assert domset.solve(arcs, length=2, distance=1000).size == 2
    typed = io.StringIO(
        "source,target,type,m\na,b,Undirected,1\nb,c,Directed,2\nd,c,Undirected,4\n"
    )
    assert domset.k_center(typed, 1, length="m").radius == 6
    metis = domset.read_graph(io.StringIO("3 2 1\n2 5\n1 5 3 7\n2 7\n"), format="metis")
    assert domset.k_center(metis, 1, length=True).radius == 7


def test_a_pair_exactly_at_the_reach_is_within_it():
    assert (
        domset.solve([(0, 1, 0.1), (1, 2, 0.2)], length=True, distance=0.3, candidates=[0]).size
        == 1
    )
    assert domset.solve(Points([(0.7, 0), (0.8, 0), (0.9, 0)]), distance=0.1).size == 1
    assert domset.solve([(0, 1, 2**50 + 1)], length=True, distance=2**50).size == 2
    assert domset.solve([(0, 1), (1, 2)], distance=0).size == 3


def test_the_globe():
    cities = pd.DataFrame(
        {"lon": [2.3522, -0.1278], "lat": [48.8566, 51.5074]}, index=["Paris", "London"]
    )
    assert domset.k_center(Points(cities, metric="haversine"), 1).radius == pytest.approx(
        343_556, abs=10
    )
    across = Points([(0, 179.9), (0, -179.9), (0, 0.1)], metric="haversine")
    assert domset.solve(across, distance=22_300).size == 2
    assert domset.k_center(across, 1, candidates=[1]).radius == pytest.approx(math.pi * 6_371_008.8)


def test_a_comma_before_three_digits_needs_other_decimal_commas():
    assert domset.k_center(Distances(io.StringIO("client;a\nx;1,125\ny;0,5\n")), 1).radius == 1.125
    with pytest.raises(GraphError, match="thousands"):
        Distances(io.StringIO("client;a\nx;1,125\ny;5\n"))


def test_similarities():
    alike = np.array([[1, 0.95, 0], [0.95, 1, -0.5], [0, -0.5, 1]])
    assert (
        Graph(alike, at_least=0.95).edges()
        == Graph(alike.astype("f4"), at_least=0.95).edges()
        == [(0, 1)]
    )
    assert Graph(alike, at_least=0).edges() == [(0, 1), (0, 2)]
    text = "source,target,year,score\na,b,2001,0.99\nb,c,2002,0.5\n"
    graph = domset.read_graph(io.StringIO(text), at_least=0.9, value="score")
    assert (graph.edges(), graph.nodes) == ([("a", "b")], ("a", "b", "c"))
    with pytest.raises(GraphError, match="name one with value="):
        domset.read_graph(io.StringIO(text), at_least=0.9)


def test_tables_and_sets_keep_sites_and_clients_apart():
    wide = pd.DataFrame({3: [1, 9], 4: [9, 9], 5: [9, 1]}, index=[3, 4])
    long = wide.stack().rename_axis(["client", "site"]).reset_index(name="distance")
    forms = (
        wide,
        long,
        io.StringIO(wide.to_csv()),
        io.StringIO(long.to_csv(index=False)),
        wide.T.to_dict(),
    )
    for table in map(Distances, forms):
        assert domset.assign(table, domset.solve(table, distance=1)) == {3: 3, 4: 5}
    texts = "3: 3\n4: \n5: 4\n", "3,3\n4\n5,4\n", (wide == 1).astype(int).to_csv()
    files = [domset.read_graph(io.StringIO(text), format="sets") for text in texts]
    for sets in [*files, Graph.from_sets(wide == 1), Graph.from_sets({3: {3}, 4: [], 5: [4]})]:
        assert domset.assign(sets, domset.solve(sets)) == {3: 3, 4: 5}
    assert domset.solve(Graph.from_hyperedges([{"a", "b"}, {"b", "c"}])).vertices == {"b"}
    stored_zero = scipy.sparse.coo_array(([0, 5], ([0, 1], [1, 1])), shape=(2, 2))
    assert domset.k_center(Distances(stored_zero), 1).radius == 5


@pytest.mark.parametrize("text", ["2 3\n1 1 5\n2 1 3\n2\n2 3\n", "2 3\n1 1 1\n1 1 2\n5 2 1 2\n"])
def test_or_library_problems_bring_their_costs(text):
    problem = domset.read_graph(io.StringIO(text), format="orlib")
    assert (domset.solve(problem).vertices, domset.solve(problem, weights=False).vertices) == (
        {1, 2},
        {3},
    )


LINE = Points([(0, 0), (1, 0), (2, 0)])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: domset.solve([("a", "b", -1)], length=True, distance=1),
            r"edge \('a', 'b'\) is -1",
        ),
        (
            lambda: domset.solve(nx.Graph([(0, 1, {"m": 1}), (1, 2)]), length="m", distance=1),
            r"\(1, 2\) is missing",
        ),
        (lambda: domset.solve(nx.Graph([(0, 1, {"m": 1})]), length="km", distance=1), "only .'m'"),
        (lambda: domset.solve([(0, 1)], length=True, distance=1), "has none"),
        (lambda: domset.solve([(0, 1)], distance=1.5), "length="),
        (lambda: domset.solve(LINE), "give the reach"),
        (lambda: domset.solve(LINE, distance=math.nan), "0 or more"),
        (lambda: domset.solve(LINE, distance=1, times=2, connected=True), "times cannot"),
        (lambda: domset.minimal_sets(LINE, distance=1, times=2), "times cannot"),
        (lambda: domset.solve(Distances([[1]]), distance=1, total=True), "total does not"),
        (lambda: domset.solve_bds(LINE), "not Points"),
        (lambda: domset.greedy(LINE), "not Points"),
        (lambda: domset.k_center(LINE, 1, distance=1), "distance cannot"),
        (
            lambda: domset.maximum_coverage(LINE, 1, distance=1, independent=True),
            "independent cannot",
        ),
        (lambda: domset.maximum_coverage(LINE, -1, distance=1), "budget must"),
        (lambda: Points([(-122.4, 37.8)], metric="haversine"), "outside -90 to 90"),
        (lambda: Points(pd.DataFrame({"lat": [1], "lon": [2]})), "haversine"),
        (lambda: Points(io.StringIO("name,x,y\na,1,2\nb,,3\n")), "'x' of line 3 is missing"),
        (lambda: Points(io.StringIO("name,x,y\na,1,2\na,2,3\n")), "two points are named 'a'"),
        (lambda: Points([(0, 0)], sites=[(0, 0, 0)]), "sites have 3"),
        (lambda: Distances([[1, math.nan]]), "site 1 to client 0 is nan"),
        (lambda: Distances(pd.DataFrame({"a": [1], "b": [2], "distance": [3]})), "columns="),
        (lambda: Distances([(1, 1, 5), (1, 1, 6)], columns=(0, 1, 2)), "more than one row"),
        (
            lambda: domset.read_graph(
                io.StringIO("client,a,b,c\nx,1,0,0\ny,n/a,1,1\n"), format="sets"
            ),
            "n/a",
        ),
        (lambda: Graph.from_sets(np.array([[0, 2]])), "not 0 or 1"),
        (lambda: domset.read_graph(io.StringIO("2 3\n1 1 5\n2 1 3\n"), format="orlib"), "cut off"),
    ],
)
def test_refusals_name_their_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_reach_in_edges_is_questioned_where_edges_have_lengths():
    with pytest.warns(GraphWarning, match="length='length'"):
        domset.solve(nx.Graph([(0, 1, {"length": 800})]), distance=500)


@pytest.mark.parametrize("times", [1, 2])
def test_executors_batches_and_checkpoints(tmp_path, times):
    spots = np.random.default_rng(0).random((150, 2))
    own, path = {"distance": 0.2, "times": times}, tmp_path / "proof.json"
    size = domset.solve(Points(spots), **own).size
    with ThreadPoolExecutor(1) as pool:
        assert domset.solve(Points(spots), executor=pool, checkpoint=path, **own).size == size
        assert [r.size for r in domset.solve_many([Points(spots)], executor=pool, **own)] == [size]
    assert domset.solve(Points(spots), checkpoint=path, **own).size == size
    for other, changed in (spots[::-1], {}), (spots, {"times": 3}), (spots, {"distance": 0.3}):
        with pytest.raises(domset.CheckpointError, match="another graph"):
            domset.solve(Points(other), checkpoint=path, **own | changed)


@pytest.mark.parametrize(
    ("solver", "own"), [(domset.k_center, {}), (domset.maximum_coverage, {"distance": 0.06})]
)
def test_budgets_keep_their_best_when_stopped(solver, own):
    places, heard = Points(np.random.default_rng(0).random((4000, 2))), []

    def interrupt(lower, upper):
        heard.append((lower, upper))
        raise KeyboardInterrupt

    with pytest.raises(domset.Interrupted) as caught:
        solver(places, 90, progress=interrupt, **own)
    found = solver(places, 90, time_limit=0.3, **own)
    assert (caught.value.result.status, found.status) == ("interrupted", "time_limit")
    assert found.size <= 90 and 0 < found.gap <= 1
    assert heard[0][0] <= getattr(found, "radius", getattr(found, "upper_bound", 0))


def test_the_commands(tmp_path):
    homes, sites, served = tmp_path / "homes.csv", tmp_path / "sites.csv", tmp_path / "served.csv"
    homes.write_text("name,x,y,people\n=a,0,0,1\nb,3,4,2\nc,50,0,9\n")
    sites.write_text("name,x,y\nnear,0,0\nfar,50,1\n")
    reading = "--format", "points", "--sites", sites
    done = command("solve", homes, *reading, "--distance", 5)
    assert done.stdout == "2\nfar\nnear\n" and "3 clients, 2 sites" in done.stderr
    assert (
        command(
            "verify", homes, "-", *reading, "--distance", 5, "--times", 2, stdin=done.stdout
        ).returncode
        == 1
    )
    assert json.loads(command("batch", homes, *reading, "--distance", 5).stdout)["size"] == 2
    assert json.loads(command("center", homes, 2, *reading, "--json").stdout)["radius"] == 5
    done = command(
        "coverage",
        homes,
        1,
        *reading,
        "--distance",
        5,
        "--demand",
        "people",
        "--assign",
        served,
        "--plot",
        tmp_path / "map.png",
    )
    assert done.stdout == "1\nfar\n" and "covers 9 of 12" in done.stderr
    assert served.read_text().splitlines() == ["client,pick,distance", "'=a,,", "b,,", "c,far,1"]
    assert "would overwrite" in command("center", homes, 2, *reading, "--assign", sites).stderr


def test_known_values(reference_data):
    table = Distances(
        reference_data / "places/san_francisco.csv.xz",
        columns=("DestinationName", "name", "distance"),
    )
    assert domset.solve(table, distance=5000).size == 8
    with pytest.raises(Infeasible) as caught:
        domset.solve(table, distance=3000)
    assert len(caught.value.vertices) == 36
    assert domset.maximum_coverage(table, 4, demand="demand", distance=5000).covered == 875_247
    assert round(domset.k_center(table, 4).radius, 2) == 7403.06
    town = domset.read_graph(reference_data / "places/piedmont.graphml.xz")
    assert [domset.solve(town, length="length", distance=d).size for d in (500, 1000)] == [18, 7]
    assert domset.maximum_coverage(town, 5, length="length", distance=500).covered == 196
    assert round(domset.k_center(town, 5, length="length").radius, 2) == 1127.04
    assert domset.solve(next(reference_data.glob("orlib/scp41*"))).cost == 429


def test_streets_and_points_are_drawn_where_they_are():
    spots = [(0.0, 0.0), (300.0, 400.0), (900.0, 0.0)]
    town = nx.path_graph(3)
    nx.set_edge_attributes(town, {(0, 1): 500, (1, 2): 800}, "m")
    nx.set_node_attributes(town, {v: {"x": str(x), "y": y} for v, (x, y) in enumerate(spots)})
    for data, own in (town, {"length": "m"}), (Points(spots), {}):
        layers = domset.draw(
            data, domset.maximum_coverage(data, 1, distance=500, **own)
        ).collections
        assert layers[-3].get_offsets().tolist() == [list(spot) for spot in spots]
        assert layers[-1].get_offsets().tolist() == [[900, 0]]


def test_a_converted_graph_never_takes_the_lengths_of_other_edges():
    town = nx.Graph([(0, 1, {"m": 1}), (1, 2, {"m": 2})])
    graph = Graph(town)
    town.remove_edge(0, 1)
    town.add_edge(0, 2, m=3)
    assert domset.solve(pickle.loads(pickle.dumps(graph))).vertices == {1}
    with pytest.raises(GraphError, match=r"edge \(0, 1\) is missing"):
        domset.k_center(graph, 1, length="m")


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("tract,a,b\n11,5,6\n12,7,1\n15,2,2\n16,9,3\n", "counts up"),
        ("client;a;b\nx;1.200;0,5\n", "thousands"),
        ("client,a,b\nx,1,2\nTotal,1,2\n", "totals"),
        ("client,site,distance\nAshby,a,1\nashby,b,2\n", "look alike"),
    ],
)
def test_doubtful_tables_are_questioned(text, doubt):
    with pytest.warns(GraphWarning, match=doubt):
        Distances(io.StringIO(text))


def test_long_floats_that_add_up_to_the_budget_fit_it():
    for one, other in np.random.default_rng(0).uniform(0.1, 1, (50, 2)).tolist():
        own = {"nodes": [0, 1], "weights": [one, other]}
        assert domset.maximum_coverage([], one, candidates=[0], **own).covered == 1
        assert domset.maximum_coverage([], one + other, **own).covered == 2
        assert domset.maximum_coverage([], (one + other) * (1 - 1e-9), **own).covered == 1
