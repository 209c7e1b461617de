import domset
import networkx as nx
import pytest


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
