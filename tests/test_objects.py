import copy
import pickle
import subprocess
import sys

import domset
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx
import scipy.sparse

GRAPH = nx.gnm_random_graph(14, 22, seed=3)
EDGES = np.array(GRAPH.edges)


def edge_set(graph):
    return {frozenset(edge) for edge in graph.edges()}


def as_rustworkx(graph):
    converted = rustworkx.PyDiGraph() if graph.is_directed() else rustworkx.PyGraph()
    converted.add_nodes_from([dict(data) for _, data in graph.nodes(data=True)])
    converted.add_edges_from_no_data(list(graph.edges()))
    return converted


FORMS = {
    "pairs": lambda: list(GRAPH.edges),
    "sets": lambda: {frozenset(edge) for edge in GRAPH.edges},
    "generator": lambda: (edge for edge in GRAPH.edges),
    "edge view": lambda: GRAPH.edges,
    "edges with data": lambda: GRAPH.edges(data=True),
    "multi edge view": lambda: nx.MultiGraph(GRAPH).edges,
    **{
        dtype: lambda dtype=dtype: EDGES.astype(dtype)
        for dtype in ("i1", "u1", ">i4", "u8", "f8", "O")
    },
    "fortran": lambda: np.asfortranarray(EDGES),
    "strided": lambda: np.repeat(EDGES, 2, axis=1)[::-1, ::2],
    "adjacency": lambda: nx.to_numpy_array(GRAPH),
    "nested lists": lambda: nx.to_numpy_array(GRAPH, dtype=int).tolist(),
    "csr": lambda: nx.to_scipy_sparse_array(GRAPH),
    "coo matrix": lambda: scipy.sparse.coo_matrix(nx.to_numpy_array(GRAPH)),
    "neighbours": lambda: nx.to_dict_of_lists(GRAPH),
    "frame": lambda: nx.to_pandas_edgelist(GRAPH).assign(weight=0.5)[
        ["weight", "target", "source"]
    ],
    "adjacency frame": lambda: nx.to_pandas_adjacency(GRAPH),
    "networkx": lambda: GRAPH,
    "multigraph": lambda: nx.MultiGraph([*GRAPH.edges, *GRAPH.edges, (0, 0)]),
    "igraph": lambda: igraph.Graph(list(GRAPH.edges)),
    "rustworkx": lambda: as_rustworkx(GRAPH),
    "pickle": lambda: pickle.loads(pickle.dumps(domset.Graph(GRAPH))),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_is_the_same_graph(form):
    graph = domset.Graph(FORMS[form](), nodes=GRAPH)
    assert (set(graph.nodes), edge_set(graph), graph.directed) == (
        set(GRAPH),
        edge_set(GRAPH),
        False,
    )
    assert domset.solve(FORMS[form](), nodes=GRAPH).size == domset.solve(GRAPH).size


@pytest.mark.parametrize(
    "array",
    [
        np.array([[-(2**63), 0], [0, 2**63 - 1]]),
        np.array([[2**64 - 1, 2**64 - 2], [2**64 - 2, 2**64 - 3]], "u8"),
        np.array([[-128, 5], [5, 127]] * 50, "i1"),
    ],
)
def test_huge_and_negative_ids(array):
    assert domset.solve(array).vertices == {int(array[0, 1])}


def test_labels_of_mixed_types():
    labels = [1, "1", (1, 2), None, frozenset([3]), 2.5]
    assert domset.solve([(label, "hub") for label in labels], nodes=[()]).vertices == {"hub", ()}


@pytest.mark.parametrize(
    "graph",
    [
        np.zeros((3, 3)),
        scipy.sparse.csr_array((3, 3)),
        {0: [], 1: [], 2: []},
        nx.empty_graph(3),
        igraph.Graph(3),
        as_rustworkx(nx.empty_graph(3)),
    ],
)
def test_isolated_vertices_are_kept(graph):
    assert domset.solve(graph).vertices == {0, 1, 2}


def test_library_labels_and_attributes():
    named = igraph.Graph([(0, 1)], vertex_attrs={"name": ["x", "y"], "cost": [2, 1]})
    assert domset.solve(named, weights="cost").vertices == {"y"}
    holed = rustworkx.PyGraph()
    holed.add_nodes_from([None, {"cost": 2}, {"cost": 1}])
    holed.add_edge(1, 2, None)
    holed.remove_node(0)
    assert domset.solve(holed, weights="cost").vertices == {2}


def test_the_input_is_not_changed():
    matrix = scipy.sparse.coo_array(([1, -1, 0, 1], ([0, 0, 1, 2], [1, 1, 2, 1])), shape=(3, 3))
    edges, neighbours = EDGES.copy(), {0: [1]}
    before = matrix.data.copy(), copy.deepcopy(neighbours)
    assert domset.Graph(matrix).edges() == [(2, 1)]
    domset.solve(edges), domset.solve(neighbours, nodes=[5])
    assert (matrix.data == before[0]).all()
    assert (edges == EDGES).all()
    assert neighbours == before[1]


ARCS = nx.DiGraph([(0, 2), (1, 2)])
ARCS = nx.compose(nx.empty_graph(3, nx.DiGraph), ARCS)


@pytest.mark.parametrize(
    "graph",
    [
        ARCS,
        nx.to_numpy_array(ARCS),
        nx.to_scipy_sparse_array(ARCS),
        igraph.Graph([(0, 2), (1, 2)], directed=True),
        as_rustworkx(ARCS),
        domset.Graph([(0, 2), (1, 2)], directed=True),
    ],
)
def test_an_arc_dominates_its_head(graph):
    assert domset.solve(graph).vertices == domset.greedy(graph).vertices == {0, 1}
    assert domset.solve_bds(domset.Graph(graph, directed=False)).vertices == {2}
    for function in (domset.solve_bds, domset.solve_dbs, domset.bounds):
        with pytest.raises(domset.GraphError, match="directed=False"):
            function(graph)


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (None, "NoneType"),
        (["ab", "cd"], "edge 0 is 'ab'"),
        ([(1, 2), (1, 2, 3)], "edge 1"),
        ([([], 2)], "hashable"),
        ([(1.5, float("nan"))], "NaN"),
        (np.zeros((2, 5)), "transpose"),
        (np.full((3, 3), np.nan), "row 0, column 0"),
        (scipy.sparse.csr_array((2, 3)), "square"),
        ({"a": "bc"}, "neighbours of 'a'"),
        (pd.DataFrame({"a": [1, 2], "b": [2, None]}), "row 1"),
        (pd.DataFrame({"id": [1], "x": [2], "y": [3]}), "columns="),
        ("no-such-file.gr", "no-such-file.gr: cannot open"),
    ],
)
def test_bad_input_is_explained(graph, message):
    with pytest.raises(domset.GraphError, match=message):
        domset.solve(graph)


def test_numpy_is_the_only_heavy_import():
    code = "import sys, domset; domset.solve([(0, 1)]); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"networkx", "scipy", "pandas", "matplotlib", "tqdm", "distributed"}
