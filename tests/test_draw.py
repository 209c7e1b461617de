from xml.etree import ElementTree

import domset
import networkx as nx
import numpy as np
import pytest
from scipy.spatial import Delaunay


def texts(ax):
    return [text.get_text() for text in ax.texts]


def test_labels_are_plain_text(tmp_path):
    edges = [(r"$\notmath{$", "a"), ("a", "<b>&")]
    ax = domset.draw(edges, domset.solve(edges), path=tmp_path / "x.svg")
    assert texts(ax) == [r"$\notmath{$", "a", "<b>&"]
    assert "proved optimal" in ax.get_title()


def test_each_vertex_is_tied_to_a_pick(tmp_path):
    graph = nx.path_graph(10)
    ax = domset.draw(graph, domset.solve(graph, distance=2), path=tmp_path / "x.png")
    assert len(ax.collections[1].get_segments()) == 8
    assert len(ax.get_legend().get_texts()) == 2


def test_undominated_vertices_are_marked(tmp_path):
    ax = domset.draw(nx.path_graph(4), [0], path=tmp_path / "x.png")
    assert len(ax.collections[-1].get_offsets()) == 2


@pytest.mark.parametrize(
    "graph",
    [
        nx.empty_graph(0),
        nx.empty_graph(3),
        nx.star_graph(500),
        nx.gn_graph(20, seed=1),
        nx.grid_2d_graph(3, 3),
    ],
)
def test_every_shape_is_drawn(graph, tmp_path):
    result = domset.solve(graph)
    ax = domset.draw(graph, result, path=tmp_path / "x.png")
    assert len(ax.collections[-2].get_offsets()) == result.size


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def scale_of(ax):
    (bar,) = ax.artists
    return bar.txt_label.get_text(), bar.size_bar.get_children()[0].get_width()


def test_a_map_says_what_it_shows(tmp_path):
    homes = {
        "lat": [60, 60, 60, 61],
        "lon": [10, 10.01, 10.02, 10],
        "people": [1_500_000, 9, 9, 500_000],
    }
    places = domset.Points(homes, sites={"near": (60, 10.01), "far": (62, 12)})
    plan = domset.maximum_coverage(places, 1, demand="people", distance=1500)
    ax = domset.draw(places, plan, path=tmp_path / "x.png")
    assert ax.get_title().splitlines() == [
        "1 site reaches 75% of the demand within 1.5 km",
        "1,500,018 of 2,000,018; proved optimal",
    ]
    wanted = {
        "picked site",
        "unused site",
        "not covered",
        "reach of a picked site",
        "demand of 1,000,000",
    }
    assert wanted < set(legend(ax)) and "near" in texts(ax)
    label, metres = scale_of(ax)
    assert label == f"{metres / 1000:g} km"
    ring = ax.collections[2].get_paths()[0].vertices
    assert np.hypot(*(ring - ax.collections[-2].get_offsets().data[0]).T) == pytest.approx(
        1500, 0.001
    )
    assert (
        "optimal"
        not in domset.draw(places, plan, distance=600, path=tmp_path / "x.png").get_title()
    )


@pytest.mark.parametrize("seed", range(3))
def test_neighbouring_picks_differ_in_colour(seed, tmp_path):
    points = domset.Points(np.random.default_rng(seed).uniform(0, 1000, (400, 2)))
    picks = domset.draw(points, range(0, 400, 2), distance=70, path=tmp_path / "x.png").collections[
        -2
    ]
    for triangle in picks.get_facecolors()[Delaunay(picks.get_offsets().data).simplices]:
        assert len(np.unique(triangle, axis=0)) == 3


def test_a_computed_layout_of_lengths_is_no_map(tmp_path):
    graph = nx.Graph([(0, 1, {"metres": 500}), (1, 2, {"metres": 0})])
    result = domset.solve(graph, length="metres", distance=500)
    ax = domset.draw(graph, result, path=tmp_path / "x.png")
    assert "not a map" in ax.get_title() and "500 m" in ax.get_title() and not ax.artists
    nx.set_node_attributes(graph, {v: {"x": 11.5 + v / 100, "y": 48.1} for v in graph})
    ax = domset.draw(graph, result, path=tmp_path / "x.png")
    assert "not a map" not in ax.get_title() and scale_of(ax)[0].endswith(" m")


@pytest.mark.parametrize(
    "points",
    [
        [(0, 179.9), (0, -179.9), (0.1, 180)],
        [(89.9, 0), (89.9, 120), (90, 0)],
        [(85, 0), (-40, 100), (10, -179), (10, 179)],
        [(50, 8)] * 6,
        [(50, 8)],
    ],
)
def test_every_part_of_the_globe_is_drawn(points, tmp_path):
    places = domset.Points(points, metric="haversine")
    ax = domset.draw(places, set(places.nodes), path=tmp_path / "x.png")
    spots = ax.collections[-2].get_offsets()
    assert np.isfinite(spots).all() and (np.ptp(spots) < 50_000 or len(points) == 4)


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("label", ["a\ufffe", "a\uffff", "a\x00", "a\ud800", "<a&--"])
def test_svg_is_well_formed_for_any_label(label, tmp_path):
    domset.draw([(label, "b"), (label, "c")], [label], path=tmp_path / "picture.svg")
    assert ElementTree.parse(tmp_path / "picture.svg").getroot().tag.endswith("svg")
