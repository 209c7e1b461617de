"""Less common ways to write places, numbers and options."""

import json
import pickle
from argparse import ArgumentTypeError

import domset
import networkx as nx
import pandas as pd
import pytest
import rustworkx
from domset import Distances, GraphError, GraphWarning, Points
from domset._cli.flags import byte_count

# Two places on the equator, a hundredth of a degree apart.
LONGITUDES, METRES = (10.0, 10.01), 1112


def radius(places):
    return domset.k_center(places, 1).radius


def stored(tmp_path, name, content):
    (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content))
    return tmp_path / name


def test_esri_json(tmp_path):
    features = [{"attributes": {"n": x}, "geometry": {"x": x, "y": 0.0}} for x in LONGITUDES]
    data = {"spatialReference": {"wkid": 4326}, "features": features}
    assert round(radius(Points(stored(tmp_path, "a.json", data)))) == METRES
    features[0]["geometry"] = {"rings": []}
    with pytest.raises(GraphError, match="f=geojson"):
        Points(stored(tmp_path, "b.json", data))


def test_nested_records_of_a_service(tmp_path):
    records = [{"name": f"at {x}", "location": {"lat": 0.0, "lng": x}} for x in LONGITUDES]
    path = stored(tmp_path, "a.json", {"data": {"stations": records}})
    assert round(radius(Points(path))) == METRES


def test_kml(tmp_path):
    marks = "".join(
        f"<Placemark><name>at {x}</name><Point><coordinates>{x},0</coordinates></Point></Placemark>"
        for x in LONGITUDES
    )
    text = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{marks}</Document></kml>'
    assert round(radius(Points(stored(tmp_path, "a.kml", text)))) == METRES


def test_tsplib_demands(tmp_path):
    text = (
        "NAME : a\nTYPE : CVRP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\n"
        "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 90 90\nDEMAND_SECTION\n1 2\n2 3\n3 7\nEOF\n"
    )
    plan = domset.maximum_coverage(stored(tmp_path, "a.vrp", text), 1, demand="demand", distance=5)
    assert (plan.covered, plan.total) == (7, 12)


def test_a_table_with_both_degrees_and_plane_coordinates():
    def table(x):
        return pd.DataFrame({"lat": [0.0, 0.0], "lon": LONGITUDES, "x": [500, 500 + x], "y": 70})

    assert radius(Points(table(1110))) == 1110
    with pytest.warns(GraphWarning, match="metres on the ground"):
        assert round(radius(Points(table(3648)))) == METRES  # x is in feet.


def test_degrees_without_telling_names_are_not_read_as_edges(tmp_path):
    rows = [f"shop {at},{48.1351 + at / 997:.5f},{11.5821 + at / 773:.5f}\n" for at in range(12)]
    with pytest.raises(GraphError, match="haversine"):
        domset.solve(stored(tmp_path, "a.csv", "".join(["name,p,q\n", *rows])))


def test_edges_with_the_coordinates_of_one_end_get_a_warning(tmp_path):
    rows = [f"v{at},v{at + 1},48.1{at},11.5{at}\n" for at in range(8)]
    with pytest.warns(GraphWarning, match="read as edges"):
        assert domset.solve(stored(tmp_path, "a.csv", "".join(["p,q,lat,lon\n", *rows]))).size == 3


def test_edges_with_the_coordinates_of_both_ends(tmp_path):
    rows = [f"{at},{at + 1},48.1{at},11.5{at},48.1{at + 1},11.5{at + 1}\n" for at in range(8)]
    header = "source,target,from_lat,from_lon,to_lat,to_lon\n"
    assert domset.solve(stored(tmp_path, "a.csv", "".join([header, *rows]))).size == 3


def test_coordinates_are_not_a_table_of_distances():
    with pytest.raises(GraphError, match="use Points"):
        Distances(pd.DataFrame({"name": ["a", "b"], "lat": [1.5, 2.5], "lon": [3.5, 4.5]}))


def test_a_frame_with_a_text_index_labels_its_points():
    points = Points(pd.DataFrame({"x": [0, 3, 6], "y": [0, 4, 8]}, index=["a", "b", "c"]))
    assert domset.solve(points, distance=5).vertices == {"b"}


def test_a_result_with_a_reach_for_each_vertex_is_reported_at_those_reaches():
    result = domset.solve(nx.path_graph(7), distance=[1, 1, 1, 3, 1, 1, 1])
    assert result.vertices == {3} and domset.report(nx.path_graph(7), result).covered == 7


def test_weights_that_are_stored_as_text():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: "1", 1: "2.5", 2: "1"}, "cost")
    assert domset.solve(graph, weights="cost").cost == 2


def test_rustworkx_attributes_survive_pickling():
    graph = rustworkx.PyGraph()
    graph.add_nodes_from([{"rent": 1}, {"rent": 2}])
    assert domset.solve(pickle.loads(pickle.dumps(domset.Graph(graph))), weights="rent").cost == 3


@pytest.mark.parametrize(("text", "size"), [("12", 12), ("1.5k", 1500), ("2GB", 2 * 10**9)])
def test_sizes_on_the_command_line(text, size):
    assert byte_count(text) == size
    with pytest.raises(ArgumentTypeError):
        byte_count("-" + text)


def test_places_and_their_results_print_briefly():
    points = Points([(0, 0), (3, 4)])
    assert repr(points) == "Points(2 clients, 2 sites)"
    assert repr(Distances([[1, 2, 3], [4, 5, 6]])) == "Distances(2 clients, 3 sites)"
    assert repr(domset.k_center(points, 1)).startswith("Centers(size=1, radius=5")
    plan = domset.maximum_coverage(points, 1, distance=5)
    assert repr(plan).startswith("Coverage(size=1, covered=2, upper_bound=2")
