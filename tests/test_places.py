"""Places from end to end: tasks, interrupts, commands, pictures and known values."""

import json
import lzma
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import domset
import networkx as nx
import numpy as np
import pytest
from domset import Distances, Infeasible, Points

from .support import command


@pytest.mark.parametrize("times", [1, 2])
def test_executors_batches_and_checkpoints(tmp_path, times):
    spots = np.random.default_rng(0).random((150, 2))
    keywords, path = {"distance": 0.2, "times": times}, tmp_path / "proof.json"
    size = domset.solve(Points(spots), **keywords).size
    with ThreadPoolExecutor(1) as pool:
        assert domset.solve(Points(spots), executor=pool, checkpoint=path, **keywords).size == size
        assert [r.size for r in domset.solve_many([Points(spots)], executor=pool, **keywords)] == [
            size
        ]
    assert domset.solve(Points(spots), checkpoint=path, **keywords).size == size
    for other, changed in (spots[::-1], {}), (spots, {"times": 3}), (spots, {"distance": 0.3}):
        with pytest.raises(domset.CheckpointError, match="another graph"):
            domset.solve(Points(other), checkpoint=path, **keywords | changed)


@pytest.mark.parametrize(
    ("solver", "keywords"), [(domset.k_center, {}), (domset.maximum_coverage, {"distance": 0.06})]
)
def test_budgets_keep_their_best_when_stopped(solver, keywords):
    places, heard = Points(np.random.default_rng(0).random((4000, 2))), []

    def interrupt(lower, upper):
        heard.append((lower, upper))
        raise KeyboardInterrupt

    with pytest.raises(domset.Interrupted) as caught:
        solver(places, 90, progress=interrupt, **keywords)
    found = solver(places, 90, time_limit=0.3, **keywords)
    assert (caught.value.result.status, found.status) == ("interrupted", "time_limit")
    assert found.size <= 90 and 0 < found.gap <= 1
    assert heard[0][0] <= getattr(found, "radius", getattr(found, "upper_bound", 0))


def test_the_commands(tmp_path):
    homes, sites, served = tmp_path / "homes.csv", tmp_path / "sites.csv", tmp_path / "served.csv"
    homes.write_text("name,x,y,people\n=a,0,0,1\nb,3,4,2\nc,50,0,9\n")
    sites.write_text("name,x,y\nnear,0,0\nfar,50,1\n")
    reading = "--format", "points", "--sites", sites
    done = command("solve", homes, *reading, "--distance", 5)
    assert done.stdout == "2\nfar\nnear\n" and "3 clients, 2 sites" in done.stderr
    assert (
        command(
            "verify", homes, "-", *reading, "--distance", 5, "--times", 2, stdin=done.stdout
        ).returncode
        == 1
    )
    assert json.loads(command("batch", homes, *reading, "--distance", 5).stdout)["size"] == 2
    assert json.loads(command("center", homes, 2, *reading, "--json").stdout)["radius"] == 5
    done = command(
        "coverage",
        homes,
        1,
        *reading,
        "--distance",
        5,
        "--demand",
        "people",
        "--assign",
        served,
        "--plot",
        tmp_path / "map.png",
    )
    assert done.stdout == "1\nfar\n" and "covers 9 of 12" in done.stderr
    assert served.read_text().splitlines() == ["client,pick,distance", "'=a,,", "b,,", "c,far,1"]
    assert "would overwrite" in command("center", homes, 2, *reading, "--assign", sites).stderr


def check_against_brute_force(places, far, demand, **keywords):
    """`far` has a row of distances for each site."""
    nearest = {size: np.array([*combinations(far, size)]).min(axis=1) for size in range(1, 5)}
    radius = nearest[4].max(axis=1).min()
    assert domset.k_center(places, 4, **keywords).radius == radius
    fewest = min(size for size in nearest if (nearest[size] <= radius).all(axis=1).any())
    assert domset.solve(places, distance=radius, **keywords).size == fewest
    plan = domset.maximum_coverage(places, 3, demand="people", distance=radius / 2, **keywords)
    assert plan.covered == ((nearest[3] <= radius / 2) @ demand).max()


def test_a_compressed_table_of_distances(tmp_path):
    rng = np.random.default_rng(1)
    far, people = rng.integers(100, 9000, (14, 60)), rng.integers(1, 5000, 60)
    rows = [f"{d},store {s},tract {c},{people[c]}\n" for (s, c), d in np.ndenumerate(far)]
    path = tmp_path / "trips.csv.xz"
    path.write_bytes(lzma.compress("".join(["metres,store,tract,people\n", *rows]).encode()))
    table = Distances(path, columns=("tract", "store", "metres"))
    check_against_brute_force(table, far, people)
    with pytest.raises(Infeasible) as caught:
        domset.solve(table, distance=1000)
    assert len(caught.value.vertices) == (far.min(axis=0) > 1000).sum()


def test_a_file_of_directed_streets(tmp_path):
    rng = np.random.default_rng(2)
    town = nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5)).to_directed()
    people = rng.integers(1, 100, len(town))
    nx.set_node_attributes(town, dict(enumerate(people.tolist())), "people")
    nx.set_edge_attributes(town, {arc: int(rng.integers(50, 400)) for arc in town.edges}, "length")
    nx.write_graphml(town, tmp_path / "town.graphml")
    far = nx.floyd_warshall_numpy(town, weight="length")
    check_against_brute_force(tmp_path / "town.graphml", far, people, length="length")


def test_streets_and_points_are_drawn_where_they_are():
    spots = [(0.0, 0.0), (300.0, 400.0), (900.0, 0.0)]
    town = nx.path_graph(3)
    nx.set_edge_attributes(town, {(0, 1): 500, (1, 2): 800}, "m")
    nx.set_node_attributes(town, {v: {"x": str(x), "y": y} for v, (x, y) in enumerate(spots)})
    for data, keywords in (town, {"length": "m"}), (Points(spots), {}):
        layers = domset.draw(
            data, domset.maximum_coverage(data, 1, distance=500, **keywords)
        ).collections
        assert layers[-3].get_offsets().tolist() == [list(spot) for spot in spots]
        assert layers[-1].get_offsets().tolist() == [[900, 0]]


def test_long_floats_that_add_up_to_the_budget_fit_it():
    for one, other in np.random.default_rng(0).uniform(0.1, 1, (50, 2)).tolist():
        keywords = {"nodes": [0, 1], "weights": [one, other]}
        assert domset.maximum_coverage([], one, candidates=[0], **keywords).covered == 1
        assert domset.maximum_coverage([], one + other, **keywords).covered == 2
        assert domset.maximum_coverage([], (one + other) * (1 - 1e-9), **keywords).covered == 1


@pytest.mark.parametrize("keywords", [{"share": 0.9}, {"times": 2}, {"spacing": 0.1}])
def test_k_center_with_a_side_constraint_looks_at_few_targets(keywords):
    places = domset.Points(np.random.default_rng(0).random((30_000, 2)))

    def stop_at_first_answer(*_):
        raise KeyboardInterrupt

    with pytest.raises(domset.Interrupted) as stop:
        domset.k_center(places, 10, progress=stop_at_first_answer, **keywords)
    result = stop.value.result
    assert result.stats["sampled_targets"] < 3_000 and result.radius < 0.7
    assert domset.is_dominating(places, result, distance=result.radius, **keywords)
