"""An input is read as the graph that was meant, or questioned with its cause. Never another."""

import csv
import io
import json
import random
import re
import warnings
from pathlib import Path

import domset
import igraph
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

from .support import DEPTH, command
from .test_files import edge_set, read

INPUTS = Path(__file__).parent / "data" / "inputs"
EXPECTED = list(csv.reader((INPUTS / "expected.tsv").read_text().splitlines(), delimiter="\t"))[1:]

# The cause that a file's refusal or warning must name. The others are read with no warning.
REFUSED = {
    "counts_then_sparse_ids.txt": "numbers of vertices and edges",
    "counts_row.txt": "numbers of vertices and edges",
    "measure_first.csv": "measurement",
    "sites_by_clients.csv": "who covers whom",
    "points.csv": "coordinates",
    "chain.dl": "UCINET DL.*Read_DL",
    "chain.lgl": "LGL.*Read_Lgl",
    "orlib_cover.txt": "line",
}
DOUBTED = {"similarity.csv": "similarities", "pair_similarities.csv": "similarities"}
NOTED = {
    "count_doubled.col": "both directions",
    "count_halved.col": "both directions",
    "float_ids.csv": "one vertex",
    "no_banner_two_counts.mtx": "size line",
    "ragged_rows.csv": "neighbours",
}


@pytest.mark.parametrize("row", [row for row in EXPECTED if row[1]], ids=lambda row: row[0])
def test_sample_files(row):
    name, path = row[0], INPUTS / row[0]
    if name in REFUSED:
        with pytest.raises(domset.GraphError, match=REFUSED[name]):
            domset.read_graph(path)
        return
    if name in DOUBTED | NOTED:
        with pytest.warns(domset.GraphWarning, match=(DOUBTED | NOTED)[name]):
            graph = domset.read_graph(path)
    else:
        graph = domset.read_graph(path)
    found = len(graph.nodes), graph.num_edges, "yes" * graph.directed or "no"
    assert name in DOUBTED or [*map(str, found), str(domset.solve(graph).size)] == row[1:]


def outcome(convert):
    """The graph, or None; and what was said about it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return convert(), " ".join(str(warning.message) for warning in caught)
        except domset.GraphError as error:
            return None, str(error)


@pytest.mark.parametrize("format", [None, "edgelist", "csv"])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ann,knows,bob\nbob,knows,cy\ncy,likes,di\n", "relations"),
        ("who,how,whom\nann,knows,bob\nbob,knows,cy\ncy,likes,di\n", "relations|header"),
        ("1 pp 2\n2 pp 3\n3 pp 4\n", "relations"),
        ("1,ann,bob\n2,bob,cy\n3,cy,di\n4,di,ann\n", "row ids"),
        ("0,5,6\n1,6,7\n2,7,9\n", "row ids"),
        ("user,item,rating\n1,101,2\n1,102,1\n2,101,1\n", "share almost no labels"),
        ("0.5,ann,bob\n1.5,bob,cy\n", "measurement"),
        ("7 9\n1 2\n2 3\n3 4\n4 5\n5 6\n6 7\n1 3\n2 4\n3 5\n", "numbers of vertices"),
        ("3 2\nann bob\nbob cy\n", "numbers of vertices"),
        ("0.1,0.2\n0.3,0.4\n5.1,5.2\n", "coordinates"),
        ("name,lat,lon\na,51,0\nb,52,1\n", "coordinates"),
        ("name,x,y\na,5.1,0.4\nb,5.2,1.5\n", "coordinates"),
        ("1,0,0\n0,1,0\n0,1,1\n0,0,1\n", "who covers whom"),
        ("c,n,s\nw,TRUE,FALSE\nx,FALSE,TRUE\n", "who covers whom"),
        ("0,3,4\n3,0,5\n4,5,0\n", "distances|matrix"),
        ("5 5\n2 5\n1 3\n2 4\n3 5\n1 4\n", "METIS|numbers of vertices"),
        ("id,gene1,gene2\n1,5,6\n2,6,7\nTotal,11,13\n", "totals"),
        ("source,target\nann,bob\nsource,target\ncy,di\n", "second graph"),
    ],
)
def test_tables_that_are_not_what_they_seem(text, cause, format):
    assert re.search(cause, outcome(lambda: read(text, format=format))[1])


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("# id source target\n7 1 2\n8 2 3\n", [(1, 2), (2, 3)]),
        ("#weight,from,to\n0.5,a,b\n", [("a", "b")]),
        ("# from one to another\n1 2 5 6\n1 3 5 7\n", [(1, 2), (1, 3)]),
        ("id\tgene_a\tgene_b\n1\tx\ty\n2\ty\tz\n", [("x", "y"), ("y", "z")]),
        ("   here  there\n0  5  6\n1  6  8\n", [(5, 6), (6, 8)]),
        ("1 2 5\n2 3 7\n3 4 9\n", [(1, 2), (2, 3), (3, 4)]),
        ("1.0,2.0\n2.0,3.0\n", [("1.0", "2.0"), ("2.0", "3.0")]),
        ("a->b,c\nc,d\n", [("a->b", "c"), ("c", "d")]),
        ("New York -- Boston;\n", [("New York", "Boston")]),
        ("a -> b\nb <-> c\nd <- a\n", [("a", "b"), ("a", "d"), ("b", "c"), ("c", "b")]),
        (
            "Source,Target,Type\na,b,Directed\nb,c,Undirected\n",
            [("a", "b"), ("b", "c"), ("c", "b")],
        ),
        (
            'graph { a -- {b c} [w=1]; "x y":n -- <h> /* d -- e */ }',
            [("a", "b"), ("a", "c"), ("x y", "h")],
        ),
        ("digraph { rankdir=LR; a -> b -> c [dir=back] }", [("b", "a"), ("c", "b")]),
        (
            '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1}]}',
            [("a", "b")],
        ),
        ("&BP_\n", [(0, 1), (1, 2), (2, 0)]),
        (",b,a,c\na,1,0,0\nb,0,1,0\nc,0,0,0\n", [("b", "a")]),
    ],
)
def test_evidence_is_followed(text, edges):
    assert read(text).edges() == edges


@pytest.mark.parametrize(
    "text",
    [
        '<graphml><graph><node id="a"/></graph><graph><node id="b"/></graph></graphml>',
        "graph { a } graph { b }",
        "*Network a\n*Vertices 1\n*Network b\n*Vertices 2\n*Edges\n1 2\n",
        '{"nodes": [], "links": [], "directed": false}\n{"nodes": [], "links": []}\n',
        "1: 2\n2: 1\n\n1: 2\n2: 1\n",
        "graph [ node [ id 1 ] ]\ngraph [ node [ id 2 ] ]\n",
    ],
)
def test_a_second_graph_is_not_dropped(text):
    with pytest.raises(domset.GraphError, match=r"several|more than one"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "graph " + "{" * 500 + "}" * 500,
        '{"nodes": ' + "[" * 100_000,
        "<gexf>" + "<nodes>" * 500,
        "<graphml>" + "<graph><node>" * 500,
    ],
    ids=lambda text: text[:8],
)
def test_deep_nesting_is_refused(text):
    with pytest.raises(domset.GraphError, match="nested"):
        read(text)


def test_graphml_defaults_count():
    graph = read(
        '<graphml><key id="k" for="node" attr.name="rent" attr.type="int"><default>5</default>'
        '</key><graph><node id="a"/><node id="b"><data key="k"> 7 </data></node>'
        '<edge source="a" target="b"/></graph></graphml>'
    )
    assert domset.solve(graph, weights="rent").cost == 5


def test_a_workbook_of_two_sheets_needs_one_named():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append([1, 2])
    for row in [("from", "to"), ("#a", 2.0)]:
        (book["B"] if "B" in book else book.create_sheet("B")).append(row)
    book.save(file)
    with pytest.raises(domset.GraphError, match="sheet="):
        read(file.getvalue())
    assert read(file.getvalue(), sheet="B").edges() == [("#a", "2")]
    assert read(file.getvalue(), sheet=0).edges() == [(1, 2)]


PETERSEN = nx.to_pandas_adjacency(nx.petersen_graph(), dtype=int)
COVER = pd.DataFrame({"n": [1, 1, 0, 0], "s": [0, 0, 1, 1], "e": [0, 0, 0, 1]}, index=list("wxyz"))


@pytest.mark.parametrize(
    ("data", "counts"),
    [
        (pd.read_csv(io.StringIO(PETERSEN.to_csv()), index_col=0), (10, 15)),
        (pd.read_csv(io.StringIO(PETERSEN.to_csv())), (10, 15)),
        (PETERSEN[PETERSEN.columns[::-1]], (10, 15)),
        (nx.to_pandas_adjacency(nx.path_graph("ab")), (2, 1)),
        (pd.DataFrame([(10, 11, 5), (12, 13, 7), (14, 15, 1)]), (6, 3)),
        (pd.Series({"a": ["b", "c"], "d": ["e", "f"]}), (6, 4)),
        (pd.Series([("b", "c"), ("e", "f")]), (4, 2)),
        (io.StringIO("a b\nb c\n"), (3, 2)),
        ({"directed": False, "nodes": [{"id": 1}, {"id": 2}], "edges": []}, (2, 0)),
    ],
)
def test_objects_that_are_graphs(data, counts):
    graph = domset.Graph(data)
    assert (len(graph.nodes), graph.num_edges, graph.directed) == (*counts, False)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (COVER > 0, "who covers whom"),
        (COVER.to_numpy()[:, :2] > 0, "who covers whom"),
        (COVER.to_numpy(), "who covers whom"),
        (pd.DataFrame(np.eye(3, dtype=int), list("xyz"), list("ABC")), "who covers whom"),
        (np.array([[0.1, 0.2], [0.15, 0.25], [5.1, 5.2]]), "coordinates"),
        ([(0.1, 0.2), (0.15, 0.25), (5.1, 5.2)], "coordinates"),
        ({"a": (0.1, 0.2), "b": (0.3, 0.4)}, "coordinates"),
        (np.array([[1, 0.97, 0.2], [0.97, 1, 0.3], [0.2, 0.3, 1]]), "similarities"),
        (np.array([[0, 1, 5], [0, 2, 7], [1, 2, 1]]), "rows of edges"),
        ([[1, 4], [0, 2], [1, 3], [2, 4], [3, 0]], "neighbours"),
        (pd.DataFrame({"from": ["1", "2"], "to": [2, 3]}), "look alike"),
    ],
)
def test_objects_that_are_not_what_they_seem(data, cause):
    assert cause in outcome(lambda: domset.Graph(data))[1]


def through_file(write):
    def written(graph, path):
        write(graph, str(path))
        return path.read_bytes()

    return written


def by_igraph(format):
    return through_file(lambda g, path: igraph.Graph(len(g), g.edges).write(path, format=format))


def as_text(write):
    return lambda graph, _: write(graph).encode()


def by_frame(method, **options):
    return as_text(lambda graph: getattr(nx.to_pandas_edgelist(graph), method)(**options))


def weighted(graph):
    graph = graph.copy()
    nx.set_edge_attributes(graph, {e: at % 7 + 1 for at, e in enumerate(graph.edges)}, "weight")
    return graph


# Each with its usual suffix, and whether that must be read rather than just not misread.
WRITERS = {
    "edgelist": (through_file(nx.write_edgelist), "edgelist", True),
    "weighted": (through_file(lambda g, p: nx.write_weighted_edgelist(weighted(g), p)), "txt", 0),
    "adjlist": (through_file(nx.write_adjlist), "adjlist", True),
    "bare adjlist": (as_text(lambda g: "\n".join(nx.generate_adjlist(g))), "adjlist", True),
    "multiline": (through_file(nx.write_multiline_adjlist), "adjlist", False),
    "gml": (through_file(nx.write_gml), "gml", True),
    "graphml": (through_file(nx.write_graphml), "graphml", True),
    "gexf": (through_file(nx.write_gexf), "gexf", True),
    "pajek": (through_file(nx.write_pajek), "net", True),
    "graph6": (as_text(lambda g: nx.to_graph6_bytes(g, header=False).decode()), "g6", True),
    "sparse6": (as_text(lambda g: nx.to_sparse6_bytes(g, header=False).decode()), "s6", True),
    "node-link": (as_text(lambda g: json.dumps(nx.node_link_data(g, edges="edges"))), "json", True),
    "adjacency": (as_text(lambda g: json.dumps(nx.adjacency_data(g))), "json", True),
    "cytoscape": (as_text(lambda g: json.dumps(nx.cytoscape_data(g))), "cyjs", True),
    "tree": (as_text(lambda g: "\n".join(nx.generate_network_text(g))), "txt", False),
    **{f"igraph {f}": (by_igraph(f), f, True) for f in ("edgelist", "ncol", "gml", "dot", "net")},
    **{f"igraph {f}": (by_igraph(f), f, False) for f in ("lgl", "leda", "adjacency", "pickle")},
    "igraph graphmlz": (by_igraph("graphmlz"), "graphmlz", True),
    "csv": (by_frame("to_csv"), "csv", True),
    "tsv": (by_frame("to_csv", sep="\t", index=False), "tsv", True),
    "headless csv": (by_frame("to_csv", header=False), "csv", False),
    "printed": (by_frame("to_string"), "txt", False),
    "frame json": (by_frame("to_json"), "json", False),
    "json lines": (by_frame("to_json", orient="records", lines=True), "jsonl", False),
    "json rows": (by_frame("to_json", orient="values"), "json", False),
    "html": (by_frame("to_html"), "html", False),
    "xml": (by_frame("to_xml", parser="etree"), "xml", False),
    "xlsx": (through_file(lambda g, p: nx.to_pandas_edgelist(g).to_excel(p)), "xlsx", True),
    "matrix": (as_text(lambda g: nx.to_pandas_adjacency(g).to_csv()), "csv", True),
    "matrix, no index": (
        as_text(lambda g: nx.to_pandas_adjacency(g).to_csv(index=False)),
        "csv",
        0,
    ),
    "printed matrix": (as_text(lambda g: nx.to_pandas_adjacency(g).to_string()), "txt", False),
}
SUFFIXES = ["csv", "txt", "adjlist", "sif", "mtx", "graph", "mat", "g6", "gr", "net", "dot", "json"]


def seeded_graphs():
    for seed in range(4 * DEPTH):
        rng = random.Random(seed)
        count = rng.randint(3, 12)
        graph = nx.gnp_random_graph(count, rng.choice([0.3, 0.6]), rng)
        graph.add_edges_from((rng.randrange(vertex), vertex) for vertex in range(1, count))
        yield graph
    yield from (nx.random_regular_graph(d, n, 1) for d, n in [(2, 7), (3, 4), (3, 10), (4, 9)])
    yield from (nx.path_graph(3), nx.path_graph(6), nx.star_graph(5), nx.cycle_graph(4))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("writer", WRITERS)
def test_a_written_graph_is_itself_or_questioned(writer, tmp_path):
    write, usual, required = WRITERS[writer]
    for graph in seeded_graphs():
        graph = nx.from_dict_of_lists({vertex: list(graph[vertex]) for vertex in sorted(graph)})
        data = write(graph, tmp_path / f"graph.{usual}")
        for suffix in (usual, "", *SUFFIXES):
            found, said = outcome(lambda: read(data, f"a.{suffix}"))  # noqa: B023
            if not said or (required and suffix == usual):
                assert found is not None and not found.directed and not said, (said, data)
                same = nx.empty_graph(found.nodes)
                same.add_edges_from(found.edges())
                assert nx.is_isomorphic(same, graph), (suffix, data)


@pytest.mark.parametrize("name", ["", "a.g6", "a.txt", "a.csv"])
def test_graph6_of_every_order(name):
    for count in range(71):
        for density in (0.1, 0.5, 0.9) if count < 20 * DEPTH else (0.1,):
            graph = nx.gnp_random_graph(count, density, count)
            line = nx.to_graph6_bytes(graph, header=False)
            found, said = outcome(lambda: read(line, name))  # noqa: B023
            if not (said and name == "a.csv"):
                assert (len(found.nodes), edge_set(found)) == (
                    count,
                    set(map(frozenset, graph.edges)),
                )


def test_a_weights_file_is_questioned_and_its_columns_can_be_named(tmp_path):
    weights = INPUTS / "weights_thousands.csv"
    towns = [line.split(";")[0] for line in weights.read_text().splitlines()[1:]]
    star = "from,to\n" + "".join(f"{towns[0]},{town}\n" for town in towns[1:])
    done = command("solve", "-", "--weights", weights, stdin=star)
    assert done.returncode == 2
    assert "line 2: the point in '1.200'" in done.stderr
    (tmp_path / "w.csv").write_text("id,rent,town\n1,5,a\n2,3,b\n")
    line = ["solve", "-", "--weights", tmp_path / "w.csv"]
    assert "--weight-columns" in command(*line, stdin="a b\n").stderr
    assert command(*line, "--weight-columns", "town,rent", stdin="a b\n").stdout == "1\nb\n"


def test_the_summary_says_what_was_read():
    first = command("solve", INPUTS / "type_directed.csv").stderr.splitlines()[0]
    assert first == (
        "read 5 vertices, 4 edges, directed (csv, columns 'Source' and 'Target'); ignored column "
        "'Weight'"
    )
