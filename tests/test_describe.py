"""`describe` shows a reading, its keywords state it, and the advice of each doubt settles it."""

import ast
import inspect
import io
import json
import re
import shlex
import warnings
from pathlib import Path

import domset
import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from domset import GraphError, GraphWarning, describe, read_graph
from domset._cli import main
from domset._cli.parser import build_parser

DATA = Path(__file__).parent / "data"
SAMPLES = [p for name in ("tables", "inputs") for p in sorted((DATA / name).iterdir())]
FORMATS = [None, "points", "distances", "sets"]


def content(graph):
    """All that a reading has concluded."""
    found = [type(graph), tuple(graph.nodes), tuple(graph.clients), graph.directed]
    if isinstance(graph, domset.Points):
        cloud = graph._metric.clouds[0]
        return *found, cloud.haversine, cloud.coordinates.tolist()
    if isinstance(graph, domset.Distances):
        return *found, graph._metric.table.ends.tolist(), list(graph._metric.table.values.get(True))
    return *found, graph.edges()


@pytest.mark.parametrize("format", FORMATS)
def test_the_keywords_give_the_same_reading_without_a_warning(format, capsys):
    count = 0
    for path in SAMPLES:
        try:
            schema = describe(path, format=format)
        except GraphError:
            continue
        count += 1
        stated = read_graph(path, **schema.keywords)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            kind = format or (schema.kind if schema.kind in ("points", "distances") else None)
            assert content(stated) == content(read_graph(path, format=kind)), path
        again = describe(path, **schema.keywords)
        assert (again.columns, again.size, again.warnings) == (schema.columns, schema.size, ()), (
            path
        )
        assert main(["describe", str(path), "--json", *["--format", format] * bool(format)]) == 0
        flags = json.loads(capsys.readouterr().out)["flags"]
        assert main(["describe", str(path), "--json", *flags]) == 0, (path, flags)
        shown = json.loads(capsys.readouterr().out)
        assert (shown["size"], shown["warnings"]) == (schema.size, []), path
    assert count > 10


def test_objects_are_described_too():
    wells = geopandas.read_file(DATA / "tables" / "wells.geojson")
    matrix = nx.to_pandas_adjacency(nx.petersen_graph())
    for source, kind in (wells, "points"), (matrix, "edges"), (nx.path_graph(3), "edges"):
        schema = describe(source)
        assert schema.kind == kind
        assert content(read_graph(source, **schema.keywords)) == content(read_graph(source))
    assert len(domset.Points(wells, **describe(wells).keywords).nodes) == 3


def test_what_is_shown(capsys):
    path = DATA / "tables" / "percentile_times_from_r.csv"
    schema = describe(path)
    roles = {0: "unused", "from_id": "client", "to_id": "site", "travel_time_p50": "distance"}
    assert (schema.kind, schema.columns) == ("distances", roles)
    assert describe(path, length=True).kind == "edges"
    assert describe(io.StringIO("Roads\nfrom,to\na,b\nb,a\nc,c\n")).left_out == {
        "lines of titles or comments above the table": 1,
        "loops": 1,
        "edges that repeat another": 1,
    }
    blank = describe(DATA / "tables" / "blank_coordinates.csv", skip_missing=True)
    assert blank.left_out == {"rows without coordinates": 1}
    assert main(["describe", str(path)]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == "read as distances: 6 clients, 4 sites"
    assert "--columns=from_id,to_id,travel_time_p50" in shlex.split(lines[-1])


def rows(header, *lines):
    return "\n".join([header, *lines, ""])


def matrix_with(name, values):
    body = (f"p{i},{i + 1.5},{5.5 - i},9.5,{v}" for i, v in enumerate(values))
    return rows(f"town,a,b,c,{name}", *body)


PATH = [f"{a},{b}" for a, b in zip("abcdef", "bcdefg", strict=True)]
OD = [f"{a},{b},{abs(a - b) * 10},{abs(a - b) * 7}" for a in range(1, 6) for b in range(1, 6)]
TOWNS = ["48.101,9.201", "48.104,9.203", "48.301,9.404", "48.303,9.401", "48.901,9.904"]
NAMED_TOWNS = [f"t{at},{town}" for at, town in enumerate(TOWNS)]
WKT = [f'"POINT ({" ".join(town.split(",")[::-1])})"' for town in TOWNS]

# A table, the question, the doubt, the remedy that is followed, and the right answer.
REMEDIES = [
    (
        rows("from,to,km", *(f"{e},5" for e in PATH)),
        {"distance": 5},
        "counts edges",
        "length='km'",
        3,
    ),
    (
        rows("from,to,km", *(f"{e},5" for e in PATH)),
        {"distance": 3},
        "counts edges",
        "length=False",
        1,
    ),
    (rows("from,to,p50", *(f"{e},12" for e in PATH)), {"distance": 12}, "edges", "length='p50'", 3),
    (rows("from,to,w", *(f"{e},2" for e in PATH[:3])), {"distance": 3}, "edges", "length='w'", 2),
    (rows("from,to", *PATH), {"distance": 2000}, "whole graph", "length=False", 1),
    (
        rows("from,to,min", "a,b,9", "b,a,4", "b,c,9", "c,b,4"),
        {"distance": 5, "length": "min"},
        "two directions",
        "directed=True",
        2,
    ),
    (rows("from,to,oneway", "a,c,yes", "b,c,yes"), {}, "one-way", "directed=True", 2),
    (rows("from,to", *PATH * 3), {}, "repeat a pair", "columns=('from', 'to')", 3),
    (
        rows("user,item,stars", "1,11,2", "1,12,1", "2,11,1"),
        {},
        "share almost no labels",
        "columns=('user', 'item')",
        2,
    ),
    ("\n".join(f"{at},{e}" for at, e in enumerate(PATH)), {}, "row ids", "columns=(1, 2)", 3),
    ("\n".join(e.replace(",", ",likes,") for e in PATH), {}, "relations", "columns=(0, 2)", 3),
    (rows("actors,films", "ann,Up", "bo,Up"), {}, "may be a header", "header=True", 1),
    (
        rows("origin,destination,minutes,km", *OD),
        {"distance": 10},
        "may each be the distance",
        "format=\"distances\" (--format) and columns=('origin', 'destination', 'minutes')",
        2,
    ),
    (
        rows("origin,destination,km", "x,a,1", "x,b,2", "y,b,9", "y,c,1"),
        {"distance": 2},
        "other way round",
        "format=\"distances\" (--format) and columns=('destination', 'origin', 'km')",
        2,
    ),
    (
        rows("from,to,km", *(row.rpartition(",")[0] for row in OD if ",0," not in row)),
        {"distance": 10},
        "paired with itself",
        "diagonal=0",
        2,
    ),
    (
        rows("name,p,q", *NAMED_TOWNS),
        {"distance": 1000},
        "look like coordinates",
        "metric=\"haversine\" (--metric) and columns=('p', 'q')",
        3,
    ),
    (
        rows("name,y,x", *NAMED_TOWNS),
        {"distance": 1000},
        "look like degrees",
        "metric=\"haversine\" (--metric) and columns=('y', 'x')",
        3,
    ),
    (rows("wkt", *WKT), {"distance": 1000}, "names no CRS", 'metric="haversine"', 3),
    (
        rows("name,lat,lon", *NAMED_TOWNS, "u,,"),
        {"distance": 1000},
        "missing",
        "skip_missing=True",
        3,
    ),
    (
        matrix_with("people", [900, 20, 31, 45, 77])
        .replace("people", "size")
        .replace("0\n", "00\n")
        .replace("31\n", "3100\n")
        .replace("45\n", "4500\n"),
        {"distance": 4, "format": "distances"},
        "another size",
        "names='town' (--names) and columns=('a', 'b', 'c')",
        2,
    ),
    (
        matrix_with("Total", [1, 1, 1, 1, 1]),
        {"distance": 4, "format": "distances"},
        "not named like one",
        "names='town' (--names) and columns=('a', 'b', 'c')",
        2,
    ),
    (
        rows("plot,a,b", "11,5,1", "12,7,1", "15,1,2", "16,9,1"),
        {"distance": 1, "format": "distances"},
        "counts up",
        "names='plot'",
        2,
    ),
    (
        rows("site,a,b,c", "North,1,1,9", "South,9,1,1"),
        {"distance": 1, "format": "distances"},
        "they are sites",
        "sites_in_rows=True",
        2,
    ),
    (
        "\n".join(row.rpartition(",")[0] for row in OD),
        {"distance": 10, "format": "distances"},
        "look like pairs",
        "columns=(0, 1, 2)",
        2,
    ),
]
QUESTION = ("distance", "length")


def attempt(text, keywords):
    """The size of the answer, and all that was said."""
    question = {name: value for name, value in keywords.items() if name in QUESTION}
    options = {name: value for name, value in keywords.items() if name not in QUESTION}
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        try:
            graph = read_graph(io.StringIO(text), **options) if options else io.StringIO(text)
            size = domset.solve(graph, **question).size
        except ValueError as error:
            size, heard = None, [*heard, warnings.WarningMessage(error, None, "", 0)]
    return size, " ".join(str(warning.message) for warning in heard)


@pytest.mark.parametrize(("text", "question", "doubt", "remedy", "right"), REMEDIES)
def test_following_a_remedy_gives_the_right_answer(text, question, doubt, remedy, right):
    _, said = attempt(text, question)
    assert doubt in said and remedy in said
    call = ast.parse("f(" + re.sub(r" \(--\w+\) and", ",", remedy) + ")", mode="eval").body
    keywords = {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}
    size, said = attempt(text, question | keywords)
    assert (size, "" if "were left out" in said else said) == (right, "")


def test_every_option_that_a_message_names_exists():
    functions = (getattr(domset, name) for name in domset.__all__)
    known = {p for f in functions if inspect.isfunction(f) for p in inspect.signature(f).parameters}
    commands = build_parser()._subparsers._group_actions[0].choices.values()
    flags = {flag for command in commands for flag in command._option_string_actions}
    package = Path(domset.__file__).parent
    trees = (
        ast.parse(path.read_text(encoding="utf-8")) for path in (package / "_io").rglob("*.py")
    )
    constants = (
        node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)
    )
    text = "\n".join(node.value for node in constants if isinstance(node.value, str))
    advised = set(re.findall(r"\b(\w+)=\S* \(--", text))
    assert len(advised) > 10 and advised <= known
    assert set(re.findall(r"[( ](--[a-z][\w-]+)", text)) <= flags


def test_advice_from_a_solver_says_where_the_option_goes():
    with pytest.raises(GraphError, match=r"header=True.*options go to domset\.read_graph"):
        domset.solve(io.StringIO("actors,films\nann,Up\nbo,Up\n"))


@pytest.mark.parametrize("header", ["from_id,to_id,travel_time_p50", "City1,City2,Distance"])
def test_an_origin_destination_table_is_no_network(header):
    # By way of place 2, the paths from 1 to 3 would be within reach.
    times = {(1, 2): 5, (2, 3): 5, (1, 3): 40, (3, 4): 50, (1, 4): 60, (2, 4): 70}
    pairs = times | {(b, a): t for (a, b), t in times.items()} | {(a, a): 0 for a in range(1, 5)}
    text = rows(header, *(f"{a},{b},{t}" for (a, b), t in pairs.items()))
    assert domset.undominated(io.StringIO(text), [1], distance=30) == [3, 4]


def test_a_square_table_of_distances_needs_no_format():
    places = np.array([0, 3, 11, 14, 27.5])
    frame = pd.DataFrame(abs(places[:, None] - places), list("abcde"), list("abcde"))
    for text in frame.to_csv(), frame.to_csv(index=False), frame.to_csv(index=False, header=False):
        assert domset.solve(io.StringIO(text), distance=5).size == 3
    assert domset.solve(frame.reset_index(), distance=5).size == 3
    with pytest.raises(GraphError, match=r"'0\.0 mins'"):
        domset.solve(io.StringIO(frame.map("{} mins".format).to_csv()), distance=5)


def test_outcomes_that_no_rule_foresees():
    with pytest.warns(GraphWarning, match="more columns than rows"):
        read_graph(io.StringIO("a,b,c,d,e,f,g,h\nb,c,d,e,f,g,h,a\n"), header=False)
    trips = (f"{town},{depot}" for town in TOWNS for depot in range(9))
    with pytest.warns(GraphWarning, match="repeat the place"):
        read_graph(io.StringIO(rows("lat,lon,depot", *trips)), format="points")


def test_lines_are_joined_where_they_share_a_corner():
    lines = [[(0, 0), (30, 0), (100, 0)], [(30, 0), (30, 40)], [(60, -10), (60, 10)]]
    layer = geopandas.GeoDataFrame(
        {"minutes": [10, 1, 1], "oneway": ["no", "-1", None]},
        geometry=list(map(shapely.LineString, lines)),
    )
    streets = read_graph(layer, format="lines", directed=False)

    def reached(graph, **question):
        return set(graph.nodes) - set(domset.undominated(graph, [(0, 0)], **question))

    assert reached(streets, length=True, distance=70) == {(0, 0), (30, 0), (30, 40)}
    assert reached(streets, length="minutes", distance=3.5) == {(0, 0), (30, 0)}
    one_way = read_graph(layer, format="lines")
    assert reached(one_way, length=True, distance=999) == {(0, 0), (30, 0), (100, 0)}
    assert describe(layer, length=True).columns == {"minutes": "unused", "oneway": "direction"}
