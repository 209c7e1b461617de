"""Further checks on real data that the project may not distribute. They need `DOMSET_DATA`.

Each has a counterpart that always runs, on data in the repository.
"""

import csv
import json
import os
from pathlib import Path

import domset
import pytest
from domset import Distances, Infeasible

from .support import DEPTH
from .test_released import RELEASED, resume
from .test_solve import proved


@pytest.fixture(scope="module")
def reference_data():
    """A folder of PACE 2025 graphs with a reference.tsv, which is not part of the project."""
    folder = Path(os.environ.get("DOMSET_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not (folder / "reference.tsv").exists():
        pytest.skip("no reference graphs; set DOMSET_DATA")
    return folder


def test_reference_graphs(reference_data):
    with (reference_data / "reference.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["kind"] == "optimum"]
    rows = [row for row in rows if row["file"].startswith(("small", "exact"))]
    assert rows
    for row in rows[:: 1 if DEPTH > 1 else 3]:
        graph = domset.read_graph(reference_data / row["file"])
        assert proved(graph) == int(row["value"]), row["file"]
        if row["file"].startswith("small"):
            bds = domset.solve_bds(graph, time_limit=0.02)
            assert bds.lower_bound <= int(row["value"]) <= bds.size, row["file"]


def test_published_optima(reference_data):
    with (reference_data / "grids" / "optima.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            listed = None if row["propagating"] == "all" else row["propagating"]
            result = domset.power_domination(
                reference_data / "grids" / row["file"], propagating=listed
            )
            assert (result.size, result.optimal) == (int(row["optimum"]), True)


def test_known_values(reference_data):
    table = Distances(
        reference_data / "places/san_francisco.csv.xz",
        columns=("DestinationName", "name", "distance"),
    )
    assert domset.solve(table, distance=5000).size == 8
    with pytest.raises(Infeasible) as caught:
        domset.solve(table, distance=3000)
    assert len(caught.value.vertices) == 36
    assert domset.maximum_coverage(table, 4, demand="demand", distance=5000).covered == 875_247
    assert round(domset.k_center(table, 4).radius, 2) == 7403.06
    town = domset.read_graph(reference_data / "places/piedmont.graphml.xz")
    assert [domset.solve(town, length="length", distance=d).size for d in (500, 1000)] == [18, 7]
    assert domset.maximum_coverage(town, 5, length="length", distance=500).covered == 196
    assert round(domset.k_center(town, 5, length="length").radius, 2) == 1127.04
    assert domset.solve(next(reference_data.glob("orlib/scp41*"))).cost == 429


@pytest.mark.parametrize(
    ("name", "subtrees"),
    [("dense.json", 273), ("ad87307/dense.json", 157), ("a9479b4/dense.json", 258)],
)
def test_the_dense_checkpoint_keeps_its_subtrees(reference_data, tmp_path, name, subtrees):
    graph = reference_data / "hard" / "private_exact_044.gr.xz"
    result, before, after = resume(name, graph, tmp_path)
    assert [len(part["open"]) for part in after.values()] == [subtrees]
    assert (result.size, after) == (
        len(json.loads((RELEASED / name).read_text())["state"]["best"]),
        before,
    )


def test_the_priced_checkpoint_keeps_its_bounds(reference_data, tmp_path):
    graph, weights = (
        reference_data / "exact" / "exact_069.gr.xz",
        [20 + i * i % 51 for i in range(4271)],
    )
    result, *_ = resume("priced.json", graph, tmp_path, weights=weights)
    assert (result.lower_bound, result.cost) == (43_087, 43_208)
    result, *_ = resume(
        "ad87307/times.json", graph, tmp_path, 1, weights=weights, times=2, distance=2
    )
    assert 36_035 <= result.lower_bound <= result.cost <= 36_115
    result, *_ = resume(
        "a9479b4/share.json", graph, tmp_path, 1, weights=weights, share=0.9, distance=2
    )
    assert 11_603 <= result.lower_bound <= result.cost <= 11_608
