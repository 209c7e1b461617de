"""Other tools' own formats are refused by name, with a recipe that works.

The recipes need those tools' libraries. `scripts/check-install recipes` installs them.
"""

import importlib
import io
from pathlib import Path

import domset
import pytest

RECIPES = Path(__file__).parent / "data" / "recipes"
FILES = [
    ("line.raw", "PSS/E", "pypowsybl"),
    ("line_cdf.txt", "IEEE CDF", "pypowsybl"),
    ("line.inp", "EPANET", "wntr"),
]


def follow_recipe(path, library):
    with pytest.raises(domset.GraphError) as refusal:
        domset.read_graph(path)
    recipe = str(refusal.value).partition("is not read; give ")[2]
    names = {library: importlib.import_module(library), "domset": domset, "path": str(path)}
    graph = domset.Graph(eval(recipe, names))
    return len(graph.nodes), graph.num_edges, domset.solve(graph).size


@pytest.mark.parametrize(("name", "format", "library"), FILES)
def test_formats_are_refused_by_name(name, format, library):
    with pytest.raises(domset.GraphError, match=f"{format} is not read.*{library}"):
        domset.read_graph(RECIPES / name)


def test_pandapower_is_refused_by_name():
    start = '{\n "_module": "pandapower.auxiliary",\n "_class": "pandapowerNet",\n "_object": {}}'
    with pytest.raises(domset.GraphError, match="pandapower network is not read"):
        domset.read_graph(io.StringIO(start))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(("name", "_", "library"), FILES)
def test_recipes_give_the_network(name, _, library):
    pytest.importorskip(library)
    assert follow_recipe(RECIPES / name, library) == (3, 2, 1)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_recipe_for_pandapower(tmp_path):
    pandapower = pytest.importorskip("pandapower")
    net = pandapower.create_empty_network()
    buses = pandapower.create_buses(net, 3, vn_kv=0.4)
    pandapower.create_lines(net, buses[:2], buses[1:], 0.1, "NAYY 4x50 SE")
    pandapower.to_json(net, str(tmp_path / "net.json"))
    assert follow_recipe(tmp_path / "net.json", "pandapower") == (3, 2, 1)
