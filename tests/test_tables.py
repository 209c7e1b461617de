"""Every table is read as the problem that was meant, or questioned with its cause."""

import csv
import io
import json
import pickle
import re
import shlex
import sys
import types
import warnings
import zipfile
from pathlib import Path

import domset
import geopandas
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import polars
import pytest
import shapely
from domset import Distances, Graph, GraphError, GraphWarning, Points
from domset._cli import main

from .support import command

TABLES = Path(__file__).parent / "data" / "tables"
CASES = list(
    csv.reader(
        (TABLES / "cases.tsv").read_text().splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE
    )
)[1:]
TOWNS = "name,lat,lon\nAsh,48.0,9.0\nBox,48.005,9.0\nCob,48.01,9.0\nElm,48.1,9.0\n"


def text(content):
    return io.StringIO(content)


@pytest.mark.parametrize(("call", "right", "need"), CASES, ids=[case[0] for case in CASES])
def test_sample_calls(call, right, need, monkeypatch, capsys):
    monkeypatch.chdir(TABLES)
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        if "(" in call:
            libraries = {"numpy": np, "pandas": pd, "polars": polars, "geopandas": geopandas}
            fields, told = vars(eval(call, vars(domset) | libraries)), bool(heard)
        else:
            code = main([*shlex.split(call), "--json"])
            out, err = capsys.readouterr()
            fields, told = json.loads(out or "{}"), code == 2 or "warning" in err
    field, _, value = right.partition("=")
    found = sorted(fields[field]) if field == "vertices" else fields.get(field)
    assert ("read" in need and found == json.loads(value)) or ("question" in need and told)


def test_from_a_layer_to_picks_by_name():
    done = command("solve", TABLES / "wells.geojson", "--distance", 1000, "--include", "Kiln")
    assert done.stdout == "2\nKiln\nLodge\n"
    assert done.stderr.splitlines()[0] == (
        "read 3 clients, 3 sites (geojson, geometry in WGS 84, named by column 'name'; in metres "
        "on the ground); 2 sites are within 1,000 of a typical client; ignored columns "
        "'ward', 'people'"
    )
    wells = geopandas.read_file(TABLES / "wells.geojson")
    assert domset.solve(wells, distance=1000, weights=wells.people).vertices == {"Jetty", "Lodge"}


def test_geojson_needs_no_extra(monkeypatch):
    for module in ("pyproj", "shapely", "pyogrio", "pyogrio.raw", "pyarrow"):
        monkeypatch.setitem(sys.modules, module, None)
    assert domset.solve(TABLES / "wells.geojson", distance=1000).size == 2
    with pytest.raises(GraphError, match="extra `geo`"):
        Points(text("x,y\n1,2\n"), crs="EPSG:2263")


@pytest.mark.parametrize(
    "header",
    [
        "stop_lat,stop_lon",
        "Surface Latitude,Surface Longitude",
        "INTPTLAT,INTPTLON",
        "Breitengrad,Längengrad",
        "latitud,longitud",
        "Ylat,Xlong",
        "широта,долгота",
        "纬度,经度",
    ],
)
def test_coordinates_are_known_by_the_parts_of_their_names(header):
    table = TOWNS.replace("lat,lon", header)
    assert domset.solve(text(table), distance=600).vertices == {"Box", "Elm"}


@pytest.mark.parametrize(
    "cell",
    [
        "48.5,-9.25",
        "48.5 N,9.25 W",
        '"48,5","-9,25"',
        "48°30'N,9°15'W",
        '"48° 30\' 0"" N","9° 15\' 0"" W"',
    ],
)
def test_degrees_as_people_write_them(cell):
    assert Points(text(f"lat,lon\n{cell}\n"))._metric.clouds[0].coordinates.tolist() == [
        [48.5, -9.25]
    ]


def test_a_polygon_stands_for_a_point_inside_it():
    rng = np.random.default_rng(0)
    blobs = [
        shapely.MultiPoint(rng.uniform((9, 48), (10, 49), (12, 2)))
        .buffer(0.2)
        .difference(shapely.Point(9.5, 48.5).buffer(0.2))
        for _ in range(30)
    ]
    points = Points(geopandas.GeoDataFrame(geometry=blobs, crs=4326))
    found = shapely.points(points._metric.clouds[0].coordinates[:, ::-1])
    assert shapely.contains(blobs, found).all()
    assert shapely.distance(found, shapely.point_on_surface(blobs)).max() < 1e-9
    assert "30 polygons each as a point inside it" in points._source.origin


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: domset.solve(Points(text(TOWNS)), distance=1e6), "spans all"),
        (lambda: domset.roles(Points(text(TOWNS)), distance=3), "joins none.*metres"),
        (lambda: domset.maximum_coverage(Distances([[1, 2]] * 3), 1, distance=9), "spans all"),
        (lambda: domset.solve([(0, 1, 70), (1, 2, 80)], length=True, distance=1), "joins none"),
        (lambda: Points([(9.01, 48.11), (9.02, 48.13)]), "look like degrees"),
        (lambda: Points(text("lat,lon\n2.35,48.85\n2.36,48.86\n")), "swapped"),
        (lambda: Points(text("lat,lon\n-122.4,37.7\n-122.3,37.8\n")), "swapped"),
        (lambda: Points(text(TOWNS), sites=text("lat,lon\n9.0,48.0\n")), "swapped"),
        (lambda: Points(text(TOWNS + "Nil,0,0\n")), "stands for no place"),
        (lambda: domset.k_center(nx.Graph([(0, 1, {"length": 9})]), 1), "length='length'"),
        (lambda: domset.k_center(text("1 2 50\n1 3 70\n"), 1), "length=True"),
        (lambda: domset.solve(text("from,to,km\na,b,3\n"), distance=2), "length='km'"),
        (lambda: Distances(text("from,to,km\na,b,3\nb,a,3\n")), "paired with itself"),
        (lambda: Distances(text("from,to,km\na,b,3\na,c,4\nb,c,5\n")), "one way only"),
        (lambda: Distances(text("site,a,b\nNorth,1,2\n")), "sites_in_rows"),
        (lambda: Distances(text("origin,destination,km\nx,a,1\nx,b,2\n")), "other way round"),
        (lambda: Points(pd.read_csv(text(TOWNS))), "row number.*'name'"),
        (lambda: Points(text("plot,x,y\n7,0,0\n3,5,5\n")), "row number.*'plot'"),
        (lambda: Points(text("a,b\n1,2\n3,4\n")), "no column is named as a coordinate"),
        (
            lambda: Points(text("start_lat,start_lon,end_lat,end_lon\n48.1,9.1,48.2,9.2\n")),
            "other pair",
        ),
        (
            lambda: Graph(text("id,num_kids,a,b\n1,2,x,u\n2,2,y,v\n3,1,z,w\n")),
            "like an amount|columns",
        ),
        (lambda: Graph(text("from,to,oneway\na,b,true\n")), "one-way"),
        (lambda: Graph(text("from,to\na,#N/A\n")), "error of a spreadsheet"),
    ],
)
def test_common_sense(call, cause):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        try:
            call()
        except GraphError as error:
            warnings.warn(str(error), stacklevel=1)
    assert any(re.search(cause, str(warning.message)) for warning in heard)


def test_the_advice_of_each_warning_settles_it():
    assert Points([(9.01, 48.11), (9.02, 48.13)], metric="euclidean").nodes == range(2)
    assert domset.k_center(nx.Graph([(0, 1, {"length": 9})]), 1, length=False).radius == 1
    both = Distances(text("from,to,km\na,b,3\nb,a,3\n"), diagonal=0)
    assert domset.solve(both, distance=3).size == 1
    turned = Distances(text("site,a,b\nNorth,1,2\n"), sites_in_rows=True)
    assert (turned.nodes, turned.clients) == (("North",), ("a", "b"))
    frame = pd.read_csv(text(TOWNS))
    assert Points(frame, names="name").nodes == ("Ash", "Box", "Cob", "Elm")
    assert Points(frame, names=False).nodes == range(4)


def test_rows_without_coordinates():
    with pytest.raises(GraphError, match=r"line 3 is missing.*skip_missing"):
        Points(TABLES / "blank_coordinates.csv")
    frame = pd.read_csv(TABLES / "blank_coordinates.csv")
    with pytest.warns(GraphWarning, match="1 of 3 rows"):
        points = Points(frame, names="name", skip_missing=True)
    for copy in points, pickle.loads(pickle.dumps(points)):
        for mask in frame.kind == "mill", (frame.kind == "mill").to_numpy(), [False, True]:
            assert domset.solve(copy, distance=600, candidates=mask).vertices == {"Ivy"}
        assert domset.solve(copy, distance=600, weights=pd.Series([1, 0, 2])).vertices == {"Gorse"}


def test_repeated_names_stay_points_of_their_own():
    with pytest.warns(GraphWarning, match="repeats"):
        assert Points(TABLES / "repeated_names.csv").nodes == ("Newbury", "Oldham", "Newbury (2)")


def test_masks():
    path = nx.path_graph("abcd")
    nx.set_node_attributes(path, {"a": True, "b": False, "c": False, "d": True}, "end")
    flags = [True, False, False, True]
    keyed = dict(zip("abcd", flags, strict=True))
    forms = flags, np.array(flags), polars.Series(flags), pd.Series(keyed)[::-1], keyed, "end"
    for mask in (*forms, [1, 0, 0, 1]):
        assert domset.solve(path, candidates=mask).vertices == {"a", "d"}
        assert domset.is_dominating(path, mask, targets=mask, include=mask)
    with pytest.warns(GraphWarning, match="mask"):
        assert domset.solve(nx.path_graph(4), include=[1, 0, 0, 1]).vertices == {0, 3}
    for mask, cause in [
        (flags[1:], "3 entries"),
        (pd.Series(flags), "index"),
        ([*flags[1:], None], "None"),
    ]:
        with pytest.raises(GraphError, match=cause):
            domset.solve(path, include=mask)


def test_a_mask_follows_the_rows_of_a_frame_whose_ids_are_those_numbers_in_another_order():
    frame = pd.DataFrame({"id": [2, 0, 1], "x": [0, 5, 10], "y": 0, "old": [True, False, False]})
    points = Points(frame, names="id")
    for mask in frame.old, frame.set_index("id").old:
        assert 2 in domset.solve(points, distance=5, include=mask).vertices


@pytest.mark.parametrize(
    "source",
    [
        "test,line\nA,x\nA,y\nB,y\n",
        "client,site\nx,A\ny,A\ny,B\n",
        "site,clients\nA,x,y\nB,y\n",
        "A,x\nA,y\nB,y\n",
        "Source: a run,2024\nCoverage\ntest,line\nA,x\nA,y\nB,y\n",
        "site,client,note\nA,x,old\nA,y,\nB,y,new\n",
        '{"A": ["x", "y"], "B": ["y"]}',
        pd.DataFrame({"set": list("AAB"), "member": list("xyy")}),
        polars.DataFrame({"site": ["A", "B"], "clients": [["x", "y"], ["y"]]}),
    ],
)
def test_sets_as_pairs(source):
    sets = Graph.from_sets(text(source) if isinstance(source, str) else source)
    assert (sets.nodes, sets.clients, sets.edges()) == (
        ("A", "B"),
        ("x", "y"),
        [("A",), ("A", "B")],
    )


def test_several_thresholds():
    both = {"identity": 95, "overlap": 50}
    assert Graph(TABLES / "two_thresholds.csv", at_least=both).edges() == [("ga", "gb")]
    assert (
        "each at_least"
        in command(
            "solve",
            TABLES / "two_thresholds.csv",
            "--at-least",
            1,
            "--at-least",
            2,
            "--value",
            "overlap",
        ).stderr
    )


@pytest.mark.parametrize(
    ("kind", "body", "radius"),
    [
        ("EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW", "EDGE_WEIGHT_SECTION\n3 9\n4", 4),
        ("EXPLICIT\nEDGE_WEIGHT_FORMAT: LOWER_DIAG_ROW", "EDGE_WEIGHT_SECTION\n0 3 0 9 4 0", 4),
        (
            "EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX",
            "EDGE_WEIGHT_SECTION\n99 3 9 3 99 4 9 4 99",
            4,
        ),
        ("GEO", "NODE_COORD_SECTION\n1 48.00 9\n2 48.30 9\n3 49.00 9", 55_597.5),
        ("ATT", "NODE_COORD_SECTION\n1 0 0\n2 30 10\n3 60 20", 10),
        ("EUC_2D\nEDGE_DATA_FORMAT: EDGE_LIST", "EDGE_DATA_SECTION\n1 2\n2 3\n-1", 1),
    ],
)
def test_tsplib(kind, body, radius):
    found = domset.k_center(
        text(f"NAME: t\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: {kind}\n{body}\nEOF\n"), 1
    )
    assert (found.vertices, found.radius) == ({2}, pytest.approx(radius, rel=1e-5))


def test_matpower():
    case = """function mpc = grid
    mpc.bus = [
        1 3 0 0; % the slack bus
        2 1 0 0;
        5 1 9.5 2;
        7 2 0 0;
    ];
    mpc.gen = [1 0 0 0 0 1 100 1; 7 0 0 0 0 1 100 0];
    mpc.branch = [
        1 2 0 0.1 0 0 0 0 0 0 1;
        2 5 0 0.1 0 0 0 0 0 0 1;
        5 7 0 0.1 0 0 0 0 0 0 0;
    ];"""
    grid = Graph(text(case))
    assert (grid.nodes, grid.edges()) == ((1, 2, 5, 7), [(1, 2), (2, 5)])
    assert domset.undominated(grid, [], targets="zero_injection") == [2, 7]


def test_a_cut_off_file_of_links_is_refused():
    lines = (TABLES / "tiny_net.tntp").read_text().splitlines()
    assert Graph(text("\n".join(lines))).directed
    with pytest.raises(GraphError, match="declares 4 links"):
        Graph(text("\n".join(lines[:-1])))


def test_a_sagemath_graph_is_not_taken_for_the_pairs_that_its_vertices_are(monkeypatch):
    class GenericGraph:
        vertex_iterator = __iter__ = lambda self: iter([(0, 0), (0, 1), (1, 1)])
        edge_iterator = lambda self: iter([((0, 0), (0, 1), 2), ((0, 1), (1, 1), 3)])  # noqa: E731
        is_directed = get_pos = lambda self: None

    module = types.SimpleNamespace(GenericGraph=GenericGraph)
    monkeypatch.setitem(sys.modules, "sage.graphs.generic_graph", module)
    found = domset.k_center(GenericGraph(), 1, length=True)
    assert (found.vertices, found.radius) == ({(0, 1)}, 3)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("error_cells.xlsx", r"cell \w\d holds the error #"),
        ("uncomputed_formulas.xlsx", r"cell \w\d holds the formula"),
        ("dangling_link.json", "names 3, which is not among the nodes"),
        ("no_coordinates.csv", "column"),
    ],
)
def test_faults_are_named(name, cause):
    with pytest.raises(GraphError, match=cause):
        (Points if name.endswith("csv") else Graph)(TABLES / name)


def test_an_error_cell_matters_only_in_a_column_that_is_used():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [("name", "x", "y", "rent"), ("a", 0, 0, "#DIV/0!"), ("b", 3, 4, 2)]:
        book.active.append(row)
    book.save(file)
    points = Points(io.BytesIO(file.getvalue()))
    assert domset.solve(points, distance=5).size == 1
    with pytest.raises(GraphError, match="cell D2"):
        domset.solve(points, distance=5, weights="rent")


def test_one_layer_of_several_must_be_named(tmp_path):
    wells = geopandas.read_file(TABLES / "wells.geojson")
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        for name, layer in ("all", wells), ("some", wells[:2]):
            layer.to_file(tmp_path / "both.gpkg", layer=name)
            layer.to_file(tmp_path / f"{name}.shp")
            for part in tmp_path.glob(f"{name}.*"):
                archive.write(part, f"inner/{part.name}")
    for path in tmp_path / "both.gpkg", tmp_path / "both.zip":
        with pytest.raises(GraphError, match="--layer"):
            Points(path)
        assert Points(path, sheet="some").nodes == ("Jetty", "Kiln")


@pytest.mark.parametrize("solver", [domset.solve_bds, domset.solve_dbs, domset.bounds])
def test_the_undirected_functions_take_a_frame_with_a_type(solver):
    frame = pd.DataFrame({"Source": ["a", "b"], "Target": ["c", "c"], "Type": "Directed"})
    assert domset.solve(frame).size == 2
    for data in frame, Graph(frame), text(frame.to_csv(index=False)):
        with pytest.warns(GraphWarning, match="Type"):
            found = solver(data)
        assert getattr(found, "size", None) == 1 or found.upper == 1
    with pytest.raises(GraphError, match="undirected"):
        solver(Graph(frame, directed=True))


@pytest.mark.parametrize("header", ["client,North,Time Square", "North,Time Square,client"])
def test_a_wide_table_whatever_its_sites_are_called(header):
    frame = pd.DataFrame({"client": ["x", "y"], "North": [1, 9], "Time Square": [9, 2]})
    table = Distances(text(frame[header.split(",")].to_csv(index=False)))
    assert domset.assign(table, domset.solve(table, distance=2)) == {
        "x": "North",
        "y": "Time Square",
    }
