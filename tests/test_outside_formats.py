"""Other libraries' objects and formats mean what their own documentation says."""

import math
from datetime import timedelta
from itertools import combinations

import domset
import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyproj
import pytest
import shapely
from domset import Distances, Graph, GraphError, GraphWarning, Points
from scipy import sparse


def radius(places, k=1, **keywords):
    return domset.k_center(places, k, **keywords).radius


def stored(frame, tmp_path):
    """The frame in each form that keeps its index in pandas' metadata."""
    frame.to_parquet(tmp_path / "table.parquet")
    return tmp_path / "table.parquet", pa.Table.from_pandas(frame)


INDEXES = [
    pd.Index([70, 3, 250, 18]),
    pd.Index([70, 3, 250, 18], name="tract"),
    pd.RangeIndex(1, 5),
    pd.RangeIndex(10, 2, -2, name="tract"),
    pd.Index(list("wxyz")),
]


@pytest.mark.parametrize("index", INDEXES)
def test_a_stored_index_names_the_rows(index, tmp_path):
    bits = np.eye(3, dtype=int)[[0, 1, 2, 0]]
    for table in stored(pd.DataFrame(900.5 - 800 * bits, index, list("ABC")), tmp_path):
        places = Distances(table)
        assert (list(places.nodes), list(places.clients)) == (list("ABC"), list(index))
    for table in stored(pd.DataFrame(bits, index, list("ABC")), tmp_path):
        sets = Graph.from_sets(table)
        assert (list(sets.nodes), list(sets.clients)) == (list("ABC"), list(index))
    vectors = pd.DataFrame(np.eye(4), index, ["e0", "e1", "e2", "e3"])
    for table in stored(vectors, tmp_path):
        assert radius(Points(table, names=False)) == pytest.approx(math.sqrt(2))


@pytest.mark.parametrize("name", [None, "node"])
def test_a_stored_index_names_the_rows_of_an_adjacency_matrix(name, tmp_path):
    path = nx.path_graph([40, 7, 19, 3, 88])
    frame = nx.to_pandas_adjacency(path, dtype=int).rename(columns=str).rename_axis(name)
    for table in stored(frame, tmp_path):
        assert nx.utils.edges_equal(Graph(table).edges(), path.edges)


def test_a_stored_index_is_no_length(tmp_path):
    frame = pd.DataFrame({"source": list("abc"), "target": list("bcd")}, [9, 2, 5])
    for table in stored(frame, tmp_path):
        with pytest.raises(GraphError, match="this input has none"):
            domset.solve(table, length=True, distance=5)


def test_crs_overrules_the_data_with_a_warning():
    layer = gpd.GeoSeries(gpd.points_from_xy([1e6, 1e6 + 1000], [2e5, 2e5]), crs=2263)
    with pytest.warns(GraphWarning, match="names its CRS.*overrules"):
        assert radius(Points(layer, crs=3857)) == pytest.approx(1000, rel=0.01)
    for same in 2263, "EPSG:2263", pyproj.CRS(2263).to_wkt():
        assert radius(Points(layer, crs=same)) == pytest.approx(304.8, rel=0.01)
    mislabelled = layer.set_crs(4326, allow_override=True)
    assert radius(Points(mislabelled, crs=2263)) == pytest.approx(304.8, rel=0.01)


def test_haversine_has_the_latitude_first_beside_a_crs():
    munich = np.array([[48.1, 11.5], [48.1, 11.6]])
    for points, keywords in (munich, {"metric": "haversine"}), (munich[:, ::-1], {}):
        assert radius(Points(points, crs=4326, **keywords)) == pytest.approx(7426, rel=0.001)
        apart = Points(points[:1], sites=points[1:], crs=4326, **keywords)
        assert radius(apart) == pytest.approx(7426, rel=0.001)


FIJI = [(179.5, -17), (-179.5, -17), (-179.5, -16), (179.5, -16)]


@pytest.mark.filterwarnings("ignore:.*(midpoint|several points)")
@pytest.mark.parametrize("shape", [shapely.Polygon, shapely.LineString, shapely.MultiPoint])
def test_a_shape_across_the_antimeridian_stays_there(shape):
    layer = gpd.GeoSeries([shape(FIJI), shapely.Point(179.9, -16.5)], crs=4326)
    assert radius(Points(layer.to_crs(3832))) < 100_000
    if shape is not shapely.MultiPoint:
        with pytest.warns(GraphWarning, match="antimeridian"):
            assert radius(Points(layer)) < 100_000


@pytest.mark.filterwarnings("ignore:.*look swapped")
def test_shapes_around_a_pole_or_the_whole_map():
    cap = gpd.GeoSeries([shapely.box(-1e5, -1e5, 1e5, 1e5), shapely.Point(0, 0)], crs=3031)
    assert radius(Points(cap)) < 1
    band = gpd.GeoSeries([shapely.box(-180, 10, 180, 20), shapely.Point(0, 15)], crs=4326)
    assert radius(Points(band)) < 1


def test_a_geocentric_crs_is_refused_with_advice_that_works():
    xyz = pyproj.Transformer.from_crs(4979, 4978).transform([50, 51], [10, 10], [0, 0])
    layer = gpd.GeoSeries(gpd.points_from_xy(*xyz), crs=4978)
    for data, keywords in (layer, {}), (np.transpose(xyz), {"crs": 4978}):
        with pytest.raises(GraphError, match=r"geocentric.*to_crs\(4979\)"):
            Points(data, **keywords)
    assert radius(Points(layer.to_crs(4979))) == pytest.approx(111_200, rel=0.001)
    with pytest.raises(GraphError, match="heights"):
        Points([[1, 2], [3, 4]], crs=5703)


def write_tntp(path, network, first_through):
    links = "".join(f"{a} {b} 100 {length} 1 ;\n" for a, b, length in network.edges(data="length"))
    path.write_text(
        f"<NUMBER OF NODES> {len(network)}\n<FIRST THRU NODE> {first_through}\n"
        f"<NUMBER OF LINKS> {len(network.edges)}\n<END OF METADATA>\n"
        f"~ init_node term_node capacity length free_flow_time ;\n{links}"
    )
    return path


@pytest.mark.filterwarnings("ignore:distance=")
@pytest.mark.parametrize("seed", range(40))
def test_no_path_crosses_a_tntp_zone(seed, tmp_path):
    rng = np.random.default_rng(seed)
    network = nx.convert_node_labels_to_integers(nx.gnm_random_graph(8, 22, seed, True), 1)
    nx.set_edge_attributes(network, {arc: int(rng.integers(4)) for arc in network.edges}, "length")
    graph = domset.read_graph(write_tntp(tmp_path / "net.tntp", network, first_through=4))
    graph = Graph(graph, nodes=[8, 1]) if seed % 2 else graph

    def reached(pick):
        def length(tail, _, data):
            return data["length"] if tail >= 4 or tail == pick else None

        return nx.single_source_dijkstra_path_length(network, pick, 3, length).keys()

    reach, keywords = {pick: reached(pick) for pick in network}, {"length": "length", "distance": 3}
    for picks in combinations(network, 2):
        missed = set(network).difference(*map(reach.get, picks))
        assert set(domset.undominated(graph, picks, **keywords)) == missed
    covers = (c for size in range(9) for c in combinations(reach.values(), size))
    least = next(len(cover) for cover in covers if len(set().union(*cover)) == 8)
    assert domset.solve(graph, **keywords).size == least
    assert radius(graph, least, length="length") <= 3
    with pytest.warns(GraphWarning, match="FIRST THRU NODE"):
        domset.solve(graph, distance=2, length=False)


@pytest.mark.parametrize("unit", ["ns", "us", "s"])
def test_durations_are_refused_with_advice_that_works(unit):
    times = pd.Series(pd.to_timedelta([5, 20, 20, 5], unit="min").as_unit(unit))
    table = pd.DataFrame({"client": list("aabb"), "site": list("PQPQ"), "time": times})
    columns, path = ("client", "site", "time"), nx.path_graph(4)
    for call in (
        lambda: Distances(table, columns=columns),
        lambda: Distances(pa.Table.from_pandas(table), columns=columns),
        lambda: Distances(pl.from_pandas(table), columns=columns),
        lambda: Distances(times.to_numpy().reshape(2, 2)),
        lambda: domset.solve(Graph(table, columns=columns[:2]), length="time", distance=5),
        lambda: domset.solve(path, weights=times),
        lambda: domset.solve(path, weights=times.to_numpy()),
        lambda: domset.solve(Distances([[1]]), distance=times.to_numpy()[0]),
        lambda: domset.solve(Distances([[1]]), distance=timedelta(minutes=5)),
    ):
        with pytest.raises(GraphError, match=r"a duration.*total_seconds"):
            call()
    minutes = table.assign(time=times.dt.total_seconds() / 60)
    assert radius(Distances(minutes, columns=columns), 2) == 5


def test_a_single_float_at_the_reach_is_within_it():
    table = np.array([[0.1, 0.05, 0.9], [0.1, 0.9, 0.05], [0.05, 0.9, 0.9]], np.float32)
    frame = pd.DataFrame(table, columns=list("ABC"))
    long = frame.reset_index(names="client").melt("client", var_name="site", value_name="distance")
    gappy = pa.Table.from_pandas(frame.where(frame < 0.5))
    for data in table, frame, long, gappy, pl.from_arrow(gappy), sparse.csr_array(table):
        assert domset.solve(Distances(data), distance=0.1).size == 1
        assert domset.solve(Distances(data), distance=0.0999999).size == 3
    assert domset.solve(Distances(table.astype(float)), distance=0.1).size == 3

    streets = pd.DataFrame({"u": [0, 1], "v": [1, 2], "length": np.float32([0.1, 0.2])})
    assert domset.is_dominating(streets, {0}, length="length", distance=0.3)
    doubles = Distances([[0.7, 0.1], [0.7, 0.9], [0.2, 0.9]])
    for reach in np.float32(0.7), np.float32([0.7, 0.1]):
        assert domset.is_dominating(doubles, {0}, distance=reach)
    similar = streets.assign(length=np.float32([0.95, 0.9]))
    assert Graph(similar, at_least=0.95, value="length").num_edges == 1


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_frame_of_one_column_serves_as_that_column(make):
    path, people = nx.path_graph(5), make({"people": [1, 1, 1, 1, 9]})
    assert domset.maximum_coverage(path, 1, demand=people).covered == 11
    assert domset.solve(path, weights=people).cost == 2
    assert domset.solve(path, candidates=make({"site": [0, 2, 4]})).vertices == {0, 2, 4}
    with pytest.raises(GraphError, match="2 columns; give one"):
        domset.solve(path, weights=make({"a": [1] * 5, "b": [2] * 5}))
