"""What each release offered keeps working, and what it stored still opens."""

import csv
import inspect
import json
import pickle
import re
import shutil
from operator import attrgetter
from pathlib import Path

import domset
import networkx as nx
import numpy as np
import pytest
from domset._cli import main

from .checkpoint_graphs import PROBLEMS

RELEASED = Path(__file__).parent / "data" / "released"
INTERFACES = [json.loads(path.read_text()) for path in sorted(RELEASED.rglob("interface.json"))]


def each(part):
    return [item for interface in INTERFACES for item in interface[part].items()]


def test_names():
    assert len(INTERFACES) == 3
    assert all(set(interface["names"]) <= set(domset.__all__) for interface in INTERFACES)


@pytest.mark.parametrize(("name", "released"), each("signatures"))
def test_arguments(name, released):
    signature = inspect.signature(attrgetter(name)(domset))
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    now = str(inspect.Signature(bare)).strip("()").split(", ")
    then = released.strip("()").split(", ")
    positional = then[: then.index("*")] if "*" in then else then
    assert now[: len(positional)] == positional
    # Keywords that were once collected by `**variant` or `**file` now have their names.
    assert {parameter for parameter in then if not parameter.startswith("**")} <= set(now)


@pytest.mark.parametrize(("name", "flags"), each("flags"))
def test_flags(name, flags, capsys):
    with pytest.raises(SystemExit):
        main([name, "-h"])
    assert set(flags) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))


def test_pickles():
    graph, result, bounds = pickle.loads((RELEASED / "objects.pickle").read_bytes())
    assert (len(graph.nodes), graph.num_edges, graph.directed) == (4, 3, True)
    assert domset.is_dominating(graph, result)
    assert (domset.solve(graph).cost, result.cost, result.optimal) == (2, 2, True)
    assert (bounds.lower, bounds.upper) == (1, 1)


def test_pickles_of_places():
    stored = pickle.loads((RELEASED / "ad87307" / "objects.pickle").read_bytes())
    plan = domset.maximum_coverage(stored["points"], 1, demand="people", distance=1000)
    assert (
        (plan.covered, plan.total)
        == (stored["coverage"].covered, stored["coverage"].total)
        == (7, 12)
    )
    assert domset.k_center(stored["distances"], 2).radius == stored["centers"].radius == 3
    assert (stored["sets"].nodes, stored["sets"].clients) == (tuple("ABC"), tuple("xyz"))
    assert domset.solve(stored["graph"], weights="rent").cost == 2


def test_a_pickled_report_and_its_file(tmp_path):
    stored = pickle.loads((RELEASED / "a9479b4" / "objects.pickle").read_bytes())
    assert (stored["report"].covered, stored["report"].total) == (11, 12)
    stored["report"].write(tmp_path / "report.csv")
    written, released = (folder / "report.csv" for folder in (tmp_path, RELEASED / "a9479b4"))
    rows = [list(csv.DictReader(path.read_text().splitlines())) for path in (written, released)]
    for row in rows[0]:
        row |= {axis: f"{float(row[axis]):g}" for axis in "xy"}
    assert rows[0] == rows[1]
    assert len(stored["report"].targets.to_pandas()) == len(stored["report"].targets)
    results = [value for value in stored.values() if isinstance(value, domset.Result)]
    assert len(results) == 2 and all(result.optimal for result in results)


def test_certificates():
    folder = RELEASED / "a9479b4"
    assert domset.check_certificate(nx.petersen_graph(), folder / "petersen") == (3, 3)
    keywords = {"weights": [1.5, 2, 1, 3, 1, 2, 1], "times": [2, 1, 1, 1, 1, 0, 1]}
    assert domset.check_certificate(nx.path_graph(7), folder / "path", **keywords) == (5.5, 5.5)


def test_a_checkpoint_from_before_single_floats_were_within_reach_loses_its_bound(tmp_path):
    table = np.array([[0.1, 0.05, 0.9], [0.1, 0.9, 0.05], [0.05, 0.9, 0.9]], np.float32)
    # As doubles, these are the distances that earlier releases went by.
    keywords = {"distance": 0.1, "checkpoint": tmp_path / "run.json"}
    assert domset.solve(domset.Distances(table.astype(float)), **keywords).lower_bound == 3
    result = domset.solve(domset.Distances(table), **keywords)
    assert (result.size, result.lower_bound) == (1, 1)


def resume(name, graph, tmp_path, time_limit=0, **keywords):
    path = Path(shutil.copy(RELEASED / name, tmp_path))
    before = json.loads(path.read_text())["state"]
    result = domset.solve(graph, checkpoint=path, time_limit=time_limit, **keywords)
    after = json.loads(path.read_text())["state"]
    assert after["components"].keys() == before["components"].keys()
    return result, before["components"], after["components"]


@pytest.mark.parametrize(
    ("name", "lower", "cost", "subtrees"),
    [
        ("be775b3-dense", 8, 12, 52),
        ("ad87307-dense", 8, 12, 31),
        ("a9479b4-dense", 8, 12, 46),
        ("be775b3-priced", 22_463, 23_723, 0),
        ("ad87307-priced", 23_318, 23_830, 0),
        ("a9479b4-priced", 23_398, 23_857, 0),
        ("ad87307-times", 17_125, 17_557, 0),
        ("a9479b4-share", 6_186, 6_255, 0),
    ],
)
def test_a_checkpoint_of_each_release_keeps_its_work(tmp_path, name, lower, cost, subtrees):
    """Each file was written by the release in its name, which reported these bounds."""
    edges, keywords = PROBLEMS[name.partition("-")[2]]
    result, _, after = resume(f"../checkpoints/{name}.json", edges(), tmp_path, **keywords)
    assert (result.lower_bound, result.cost) == (lower, cost)
    assert sum(len(part["open"] or []) for part in after.values()) == subtrees


def test_a_checkpoint_whose_costs_were_set_by_vertices_that_cannot_be_picked(tmp_path):
    path = shutil.copy(RELEASED / "candidates.json", tmp_path)
    weights = [1.5] + [2.0 + vertex % 3 for vertex in range(1, 49)]
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(7, 7))
    result = domset.solve(
        graph, weights=weights, candidates=range(1, 49), checkpoint=path, time_limit=0
    )
    assert result.optimal
    assert result.cost == domset.solve(graph, weights=weights, candidates=range(1, 49)).cost


def test_an_independent_checkpoint_keeps_its_subtrees_though_there_are_more_rules(tmp_path):
    graph = RELEASED / "independent.g6"
    assert "twins" in domset.solve(graph, independent=True, time_limit=0.1).stats["reductions"]
    _, before, after = resume("independent.json", graph, tmp_path, independent=True)
    assert after == before
    assert all(part["open"] for part in after.values())


def test_a_checkpoint_keeps_its_subtrees_though_a_clique_is_now_folded(tmp_path):
    graph = RELEASED / "clique.g6"
    assert "clique_fold" in domset.solve(graph, time_limit=0.1).stats["reductions"]
    _, before, after = resume("clique.json", graph, tmp_path)
    assert after == before
    assert all(part["open"] for part in after.values())
