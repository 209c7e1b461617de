"""Reading lengths, points, tables and sets, and refusing or questioning bad ones."""

import io
import json
import math
import pickle

import domset
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx
import scipy.io
import scipy.sparse
from domset import Distances, Graph, GraphError, GraphWarning, Points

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
        (lambda: domset.solve(LINE, distance=1, share=0.5, connected=True), "share cannot"),
        (lambda: domset.minimal_sets(LINE, distance=1, share=0.5), "share cannot"),
        (lambda: domset.solve(Distances([[1]]), distance=1, total=True), "total does not"),
        (lambda: domset.solve_bds(LINE), "not Points"),
        (lambda: domset.greedy(LINE), "not Points"),
        (lambda: domset.k_center(LINE, 1, distance=1), "distance cannot"),
        (
            lambda: domset.maximum_coverage(LINE, 1, distance=1, connected=True),
            "connected cannot",
        ),
        (lambda: domset.maximum_coverage(LINE, -1, distance=1), "budget must"),
        (lambda: Points([(-122.4, 37.8)], metric="haversine"), "outside -90 to 90"),
        (lambda: Points(pd.DataFrame({"lat": [1], "lon": [2]}), metric="euclidean"), "haversine"),
        (lambda: Points(io.StringIO("name,x,y\na,1,2\nb,,3\n")), "'x' of line 3 is missing"),
        (
            lambda: Points(pd.DataFrame({"x": [1, 2], "y": 0}, ["a", "a"])),
            "two points are named 'a'",
        ),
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
        ("plot,a,b\n11,5,6\n12,7,1\n15,2,2\n16,9,3\n", "counts up"),
        ("client;a;b\nx;1.200;0,5\n", "thousands"),
        ("client,a,b\nx,1,2\nTotal,1,2\n", "totals"),
        ("client,site,distance\nAshby,a,1\nashby,b,2\n", "look alike"),
    ],
)
def test_doubtful_tables_are_questioned(text, doubt):
    with pytest.warns(GraphWarning, match=doubt):
        Distances(io.StringIO(text))
