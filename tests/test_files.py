import bz2
import contextlib
import csv
import gzip
import io
import lzma
import sys
import tarfile
import warnings
import zipfile

import domset
import networkx as nx
import numpy as np
import pytest
import scipy.io
from domset._io.labels import check_spellings
from hypothesis import given, settings
from hypothesis import strategies as st

from .support import DEPTH, command, graphs


def read(data, name="", **options):
    file = io.BytesIO(data.encode() if isinstance(data, str) else data)
    file.name = name
    return domset.read_graph(file, **options)


def edge_set(graph):
    return {frozenset(edge) for edge in graph.edges()}


def lines(graph, layout, base=1):
    return "".join(layout.format(a + base, b + base) + "\n" for a, b in graph.edges)


def matrix_market(matrix):
    file = io.BytesIO()
    scipy.io.mmwrite(file, matrix)
    return file.getvalue().decode()


def rows(graph, separator):
    return "".join(
        separator.join(map(str, row)) + "\n" for row in nx.to_numpy_array(graph, dtype=int)
    )


# Each writes a graph on 0..n-1 so that its isolated vertices survive; then the first label.
WRITERS = {
    "a.gr": (lambda g: f"c x\np ds {len(g)} {g.size()}\n" + lines(g, "{} {}"), 1),
    "a.col": (lambda g: f"p edge {len(g)} {g.size()}\n" + lines(g, "e {} {}"), 1),
    "a.graph": (
        lambda g: (
            f"{len(g)} {g.size()}\n" + "".join(" ".join(str(u + 1) for u in g[v]) + "\n" for v in g)
        ),
        1,
    ),
    "weights.metis": (
        lambda g: (
            f"% x\n{len(g)} {g.size()} 11\n"
            + "".join("7 " + " ".join(f"{u + 1} 9" for u in g[v]) + "\n" for v in g)
        ),
        1,
    ),
    "snap.txt": (
        lambda g: (
            f"# Undirected graph\n# Nodes: {len(g)} Edges: {g.size()}\n# FromNodeId\tToNodeId\n"
            + lines(g, "{}\t{}", 0)
        ),
        0,
    ),
    "out.konect-graph": (
        lambda g: f"% sym unweighted\n% {g.size()} {len(g)} {len(g)}\n" + lines(g, "{} {}\t1 99"),
        1,
    ),
    "a.mtx": (lambda g: matrix_market(nx.to_scipy_sparse_array(g)), 1),
    "dense.mtx": (lambda g: matrix_market(nx.to_numpy_array(g)), 1),
    "matrix.txt": (lambda g: rows(g, " "), 0),
    "matrix.csv": (lambda g: rows(g, ","), 0),
    "labelled.csv": (lambda g: nx.to_pandas_adjacency(g).to_csv(), 0),
    "a.g6": (lambda g: nx.to_graph6_bytes(g).decode(), 0),
    "a.s6": (lambda g: nx.to_sparse6_bytes(g, header=False).decode(), 0),
}
FOREIGN = {"a.graphml": nx.generate_graphml, "a.gml": nx.generate_gml, "a.net": nx.generate_pajek}
PETERSEN = nx.petersen_graph()


@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=30)
@given(graphs(70).filter(lambda graph: len(graph) > 2))
def test_round_trip(name, graph):
    write, base = WRITERS[name]
    found, expected = read(write(graph), name), nx.relabel_nodes(graph, lambda v: v + base)
    assert (set(found.nodes), edge_set(found), found.directed) == (
        set(expected),
        edge_set(expected),
        False,
    )


@pytest.mark.parametrize("name", sorted(WRITERS.keys() - {"a.graph", "weights.metis"}))
def test_content_is_enough(name):
    assert domset.solve(read(WRITERS[name][0](PETERSEN))).size == 3


@pytest.mark.parametrize("name", FOREIGN)
def test_formats_through_networkx(name):
    graph = nx.relabel_nodes(PETERSEN, lambda v: f"é {v}")
    graph.add_node("alone")
    text = "\n".join(FOREIGN[name](graph))
    for found in (read(text, name), read(text), read(text.encode("utf-16"))):
        assert (set(found.nodes), edge_set(found)) == (set(graph), edge_set(graph))


def test_pajek_with_bare_vertices_and_two_sections():
    found = read("*Vertices 4\n*Arcs\n1 2\n*Edges\n2 3\n")
    assert (len(found.nodes), sorted(found.edges())) == (4, [("1", "2"), ("2", "3"), ("3", "2")])


def test_hitting_sets():
    found = read("p hs 4 3\n1 2\nc x\n2 3 4\n4\n")
    assert (len(found.nodes), found.num_edges, found.edges()) == (4, 3, [(1, 2), (2, 3, 4), (4,)])
    assert domset.solve(found, weights=[1, 5, 1, 1]).vertices == {1, 4}
    assert domset.undominated(found, [2]) == [3]
    assert domset.greedy(found).size == 2


def zipped(data, names=("g.gr",)):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in (*names, "__MACOSX/._g.gr", "README.txt"):
            archive.writestr(name, data)
    return file.getvalue()


def tarred(data, names=("g.gr",)):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w:bz2") as archive:
        for name in ("d/README.g", *names):
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return file.getvalue()


PACKERS = [gzip.compress, bz2.compress, lzma.compress, zipped, tarred]


@pytest.mark.parametrize("pack", PACKERS)
def test_archives(pack):
    packed = pack(WRITERS["a.gr"][0](PETERSEN).encode())
    assert read(packed).num_edges == 15
    with pytest.raises(domset.GraphError):
        read(packed[: len(packed) // 2])


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_an_archive_of_two_graphs_is_refused(pack):
    with pytest.raises(domset.GraphError, match="2 files"):
        read(pack(b"1 2\n", ["a.txt", "b.txt"]))


CLEAN = {frozenset(pair) for pair in [("New York", "007"), ("007", "NA"), ("NA", "Zoë")]}
TABLE = "source,target\nNew York,007\n007,NA\nNA,Zoë\n"


@pytest.mark.parametrize(
    "data",
    [
        *(TABLE.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(TABLE.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",,\n,,,\n", " \n")),
        *(TABLE.replace(",", mark) for mark in (";", "\t", "|", " , ")),
        "sep=;\n" + TABLE.replace(",", ";"),
        "Links of 2020\n\n" + TABLE,
        "Links of 2020,\n" + TABLE,
        "# a remark, with a comma\n" + TABLE + "% another\n",
        TABLE.partition("\n")[2].rstrip(),
        TABLE.replace("source,target", "From ID,To ID"),
        '"New York" 007\n007 NA\nNA "Zoë" # a remark\n',
        ",x,y\n0,New York,007\n1,007,NA\n2,NA,Zoë\n",
        "id,target,source\n0,New York,007\n1,007,NA\n2,NA,Zoë\n",
        "x;y;km\nNew York;007;1,5\n007;NA;2,5\nNA;Zoë;3\n",
    ],
)
def test_a_table_as_people_save_it(data):
    assert edge_set(read(data)) == edge_set(read(data, "links.csv")) == CLEAN


def test_a_code_page_is_read_with_a_warning():
    with pytest.warns(domset.GraphWarning, match="encoding="):
        assert edge_set(read(TABLE.encode("cp1252"))) == CLEAN
    assert set(read("а,б\n".encode("cp1251"), encoding="cp1251").nodes) == {"а", "б"}  # noqa: RUF001


@pytest.mark.parametrize("twin", ["new york", "New\xa0York", "New  York"])
def test_lookalike_labels_stay_apart_with_a_warning(twin):
    with pytest.warns(domset.GraphWarning, match="look alike"):
        assert len(read(f"to,from\nNew York,{twin}\n").nodes) == 2


@settings(max_examples=300)
@given(st.lists(st.text("aA01. ", min_size=1, max_size=4), min_size=2, max_size=30, unique=True))
def test_the_shortcut_for_ascii_labels_hides_no_lookalike(labels):
    def doubts(labels):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            check_spellings(labels)
        return [str(warning.message) for warning in caught]

    assert doubts(labels) == doubts([*labels, "é"])


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("x y\n1 2\n2 3\n", [(1, 2), (2, 3)]),
        ("My first graph\n1 2\n2 3\n", [(1, 2), (2, 3)]),
        ("1 2 {'weight': 3, 'k': 1}\n2 3 {}\n", [(1, 2), (2, 3)]),
        ("1,2,0.5\n2,3,1\n3,1,7\n", [(1, 2), (1, 3), (2, 3)]),
        ("7 007\n", [("7", "007")]),
        ("a b\nc d\n", [("a", "b"), ("c", "d")]),
        ("u v\nv w\n", [("u", "v"), ("v", "w")]),
        ("% bip unweighted\n1 1\n", [("left:1", "right:1")]),
    ],
)
def test_edge_lists(text, edges):
    assert read(text).edges() == edges


def test_files_that_state_a_direction():
    for text in (
        "% asym\n1 2\n",
        "# Directed graph: x\n1 2\n",
        "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n",
    ):
        assert read(text).directed
        assert not read(text, directed=False).directed


@pytest.mark.parametrize(
    ("text", "option", "settled", "count"),
    [
        ("person,friend\nann,bob\n", "header", True, 1),
        ("person,friend\nann,bob\n", "header", False, 2),
        ("3 2\n1 2\n2 3\n", "header", True, 2),
        ("id,x,y\n1,2,3\n", "columns", ("x", "y"), 1),
        ("ann bob friend\nbob cy foe\n", "columns", (0, 1), 2),
        ("a,b\n#tag,a\n", "comments", "", 2),
        ("#tag,a\na,b\n", "comments", "#", 1),
        ("0 2 0\n0 0 3\n1 0 0\n", "format", "matrix", 3),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(text, option, settled, count):
    with pytest.raises(domset.GraphError, match=f"{option}="):
        read(text)
    assert read(text, **{option: settled}).num_edges == count


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.gr", "p ds 3 2\n1 2\n2 x\n", 'line 3: .*"x"'),
        ("a.gr", "p ds 3 2\n1 2\n2 4\n", "line 3: vertex 4 is out of range"),
        ("a.gr", "p ds 3 2\n0 2\n2 3\n", "line 2: vertex 0 is out of range"),
        ("a.gr", "p ds 3 2\n1 2\n2", "line 3: expected an edge"),
        ("a.gr", "p ds 3 2\n1 2\n", "line 2: .*cut off"),
        ("a.gr", "p ds 3 1\n1 2\n2 3\n", "line 3: .*declares 1"),
        ("a.gr", "1 2\n", "line 1: .*format="),
        ("a.gr", "p ds 1000000000000 0", "line 1: .*too many"),
        ("a.graph", "3 1\n2\n3\n\n", "line 2: vertex 1 lists 2"),
        ("a.mtx", "%%MatrixMarket matrix coordinate pattern general\n2 3 0\n", "line 2: .*square"),
        ("a.txt", "1 2\n3\n", "line 2: an edge needs two"),
        ("a.txt", "1 2\n2 3 4 5\n", "line 2: this row has 4"),
        ("a.txt", "# Nodes: 3 Edges: 2\n1 2\n", "line 2: .*cut off"),
        ("a.csv", 'a,b\nb,"c\n', "line 2: a quote"),
        ("a.csv", "source,target\nSmith, J,b\n", "line 2: this row has 3"),
        ("a.g6", "Dh", "line 1: .*characters"),
        ("a.g6", "Dhc\nDhc\n", "line 2: .*batch"),
        ("a.s6", ":~~~~~~~~", "line 1: .*vertices"),
        ("a.net", "*Vertices 1000000000000\n", "too many"),
        ("a.gml", "graph [ node [", "not valid GML"),
        ("a.txt", "", "empty"),
    ],
)
def test_a_fault_is_reported_with_its_place(name, text, message):
    with pytest.raises(domset.GraphError, match=f"^{name}.*{message}"):
        read(text, name)


LABELS = st.text(
    st.characters(codec="utf-8", exclude_characters="\0\r\ufeff"), min_size=1, max_size=14
)


@pytest.mark.filterwarnings("ignore:.*look alike")
@settings(max_examples=200)
@given(st.lists(st.tuples(LABELS, LABELS), min_size=1, max_size=6), st.sampled_from(",;\t"))
def test_any_quoted_label_survives(pairs, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerows(
        [("source", "target"), *pairs]
    )
    found = read(text.getvalue(), "a.csv")
    assert {frozenset(map(str, edge)) for edge in found.edges()} == {
        frozenset(p) for p in pairs if p[0] != p[1]
    }


SAMPLES = {name: write(PETERSEN).encode() for name, (write, _) in WRITERS.items()}
SAMPLES |= {name: "\n".join(write(PETERSEN)).encode() for name, write in FOREIGN.items()}
SAMPLES |= {"a.csv": TABLE.encode(), "a.hgr": b"p hs 3 2\n1 2\n3\n"}
SAMPLES |= {f"packed{at}": pack(SAMPLES["a.gr"]) for at, pack in enumerate(PACKERS)}
SCRAPS = [
    b"",
    b"\n",
    b" ",
    b",",
    b'"',
    b"-",
    b"0",
    b"9" * 12,
    b"9" * 5000,
    b"1e999",
    b".",
    b"#",
    b"%",
    b"\xff",
    b"\0",
    "²".encode(),
]


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=25 * DEPTH)
@given(rng=st.randoms(use_true_random=True))
def test_a_damaged_file_gives_a_graph_or_a_graph_error(name, rng):
    data = bytearray(SAMPLES[name])
    for _ in range(rng.randint(1, 3)):
        at = rng.randint(0, rng.choice([30, len(data)]))
        data[at : at + rng.choice([0, 1, 1, 5, len(data)])] = rng.choice(
            [*SCRAPS, rng.randbytes(1)]
        )
    with warnings.catch_warnings(), contextlib.suppress(domset.GraphError):
        warnings.simplefilter("ignore", domset.GraphWarning)
        graph = read(bytes(data), rng.choice([name, ""]))
        assert len(set(graph.nodes)) == len(graph.nodes)


@pytest.mark.skipif(sys.platform != "linux", reason="needs an address-space limit")
@pytest.mark.parametrize("name", ["claim.gr", "bomb.gz"])
def test_oversized_files_are_refused_under_a_memory_cap(name, tmp_path):
    import resource

    bomb = gzip.compress(np.tile(np.frombuffer(b"1 2\n", np.uint8), 1 << 22).tobytes()) * 200
    (tmp_path / name).write_bytes(bomb if name == "bomb.gz" else b"p ds 1000000000000 0")
    done = command(
        "solve",
        tmp_path / name,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (1 << 30,) * 2),
    )
    assert done.returncode == 2
    assert ("expands" if name == "bomb.gz" else "too many") in done.stderr
