"""Graphs with many symmetries, whose proofs are out of reach without them, and forecasts."""

import json
import re
from concurrent.futures import ThreadPoolExecutor

import domset
import networkx as nx
import pytest
from domset._io.generate import random_edges
from domset._solve.parallel import driver, ledger
from domset._solve.progress import _duration

# Its proof takes days.
DEEP = random_edges(400, 14_000, seed=1)


def rooks(side):
    board = nx.cartesian_product(nx.complete_graph(side), nx.complete_graph(side))
    return nx.convert_node_labels_to_integers(board)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("solver", [domset.solve, domset.solve_bds])
def test_twelve_rooks_are_needed(solver, threads):
    result = solver(rooks(12), threads=threads, time_limit=60)
    assert (result.size, result.optimal) == (12, True)
    assert "seconds_left" not in result.stats


def test_weights_and_conflicts_break_only_some_symmetries():
    # Every row or every column holds a rook, and only those of the first row are cheap.
    weights = [2 if square < 11 else 3 for square in range(121)]
    assert domset.solve(rooks(11), weights=weights, time_limit=60).lower_bound == 22
    result = domset.solve(rooks(11), weights=weights, independent=True, time_limit=60)
    assert (result.cost, result.optimal) == (32, True)


def test_symmetry_works_in_tasks_and_across_checkpoints(tmp_path, monkeypatch):
    monkeypatch.setattr(driver, "_LOCAL_SECONDS", 0)
    monkeypatch.setattr(ledger, "_SPLITTING_SECONDS", 0.005)
    path = tmp_path / "rooks.json"
    assert not domset.solve(rooks(11), checkpoint=path, time_limit=0.002).optimal
    assert json.loads(path.read_text())["state"]["components"]
    with ThreadPoolExecutor(2) as pool:
        result = domset.solve(rooks(11), checkpoint=path, executor=pool, time_limit=60)
    assert (result.size, result.optimal) == (11, True)


def test_a_wide_gap_does_not_starve_a_search_that_symmetry_makes_short():
    result = domset.solve(rooks(17), threads=1, time_limit=20)
    assert (result.size, result.optimal) == (17, True)


def test_every_image_of_a_set_is_listed():
    # One rook in each row, or one in each column.
    assert len(set(domset.minimum_sets(rooks(5)))) == 2 * 5**5 - 120


@pytest.mark.parametrize("solver", [domset.solve, domset.solve_bds])
@pytest.mark.parametrize("in_tasks", [False, True])
def test_a_long_search_says_how_far_it_has_come(solver, in_tasks, tmp_path, capsys):
    for limit in (1.5, 4, 15):
        keywords = {"checkpoint": tmp_path / f"{limit}.json"} if in_tasks else {}
        stats = solver(DEEP, time_limit=limit, progress=True, **keywords).stats
        if "search_done" in stats:
            break
    assert 0 < stats["search_done"] < 1
    assert stats["seconds_left"] > 0
    assert re.search(r"\d+% searched, about [\d.,]+ \w+ left", capsys.readouterr().err)


def test_durations_are_round():
    spelt = [_duration(seconds) for seconds in (0.2, 47.3, 200, 40_000, 1e6, 1e12)]
    assert spelt == ["1 s", "47 s", "3.3 min", "11 h", "12 days", "32,000 years"]
