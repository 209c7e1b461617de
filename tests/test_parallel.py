import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from itertools import count, islice
from pathlib import Path

import domset
import networkx as nx
import pytest
from distributed import Client, LocalCluster
from domset._io.generate import random_edges
from domset._solve.parallel import driver, ledger

from .support import command, hard_edges, pace_text

DENSE = random_edges(130, 1700, seed=1)
LONG = random_edges(185, 2900, seed=1)


@pytest.fixture
def short_tasks(monkeypatch):
    monkeypatch.setattr(driver, "_LOCAL_SECONDS", 0)
    monkeypatch.setattr(ledger, "_SPLITTING_SECONDS", 0.002)
    monkeypatch.setattr(ledger, "_SEARCH_SECONDS", 0.01)


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture(params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        yield request.getfixturevalue("client")
    elif request.param == "threads":
        with ThreadPoolExecutor(2) as pool:
            yield pool
    else:
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool


def test_the_same_optima_as_a_local_run(executor, short_tasks):
    parts = nx.disjoint_union_all(
        [nx.Graph(DENSE.tolist()), nx.grid_2d_graph(5, 50), nx.petersen_graph()]
    )
    cases = [
        (domset.solve_bds, DENSE, {}),
        (domset.solve, parts, {}),
        (domset.solve, random_edges(110, 1300, 1), {"weights": [10 + v % 7 for v in range(110)]}),
        (domset.solve, random_edges(60, 200, seed=1), {"independent": True}),
    ]
    for solver, graph, keywords in cases:
        result = solver(graph, executor=executor, **keywords)
        assert (result.cost, result.optimal) == (solver(graph, **keywords).cost, True)
        assert result.stats["tasks"] > 0


def test_solve_many_keeps_order_and_goes_on_after_errors(executor):
    graphs = [nx.path_graph(n) for n in range(1, 30)]
    for pool in (executor, None):
        results = list(
            domset.solve_many([*graphs, 5, b"!", b"Dhc"], executor=pool, errors="ignore")
        )
        assert [r.size for r in results] == [*(-(-n // 3) for n in range(1, 30)), 0, 0, 2]
        assert [r.status for r in results[-3:]] == ["error", "error", "optimal"]
        endless = (b"Dhc" for _ in count())
        assert [
            r.size for r in islice(domset.solve_many(endless, executor=pool, total=True), 20)
        ] == [3] * 20


class Unreliable(ThreadPoolExecutor):
    """Answers the task with the given number by `spoil`, and counts the graphs sent."""

    def __init__(self, number, spoil):
        super().__init__(2)
        self.number, self.spoil, self.tasks, self.graphs = number, spoil, 0, 0

    def submit(self, function, task, data, version):
        self.tasks += 1
        self.graphs += data is not None
        if self.tasks != self.number:
            return super().submit(function, task, data, version)
        future = Future()
        future.set_running_or_notify_cancel()
        self.spoil(future)
        return future


def test_a_task_that_never_reports_blocks_the_proof(short_tasks):
    with Unreliable(4, lambda future: None) as pool:
        result = domset.solve_bds(DENSE, executor=pool, time_limit=1)
    assert (result.optimal, result.status) == (False, "time_limit")


def test_a_failed_task_is_run_again_and_the_graph_is_sent_once(short_tasks):
    with Unreliable(4, lambda future: future.set_exception(OSError())) as pool:
        result = domset.solve_bds(DENSE, executor=pool)
    assert (result.size, result.optimal) == (domset.solve(DENSE).size, True)
    assert pool.graphs == 1 < pool.tasks


def test_a_worker_killed_in_mid_proof(client):
    victims = list(client.run(os.getpid).values())[:1]
    started = time.monotonic()

    def kill():
        if victims and time.monotonic() > started + 0.3:
            os.kill(victims.pop(), signal.SIGKILL)

    with pytest.MonkeyPatch.context() as patch:
        settle = ledger.Ledger.settle
        patch.setattr(ledger.Ledger, "settle", lambda *a: (settle(*a), kill()))
        patch.setattr(ledger, "_SEARCH_SECONDS", 0.1)
        result = domset.solve_bds(LONG, executor=client)
    assert not victims
    assert (result.size, result.optimal) == (domset.solve(LONG).size, True)


def open_branches(path):
    components = (
        json.loads(path.read_text())["state"]["components"].values() if path.exists() else []
    )
    return [branch for component in components for branch in component["open"] or []]


def test_a_driver_killed_and_resumed(client, tmp_path):
    (tmp_path / "g.gr").write_text(pace_text(LONG))
    path = tmp_path / "state"
    arguments = [
        "solve",
        tmp_path / "g.gr",
        "--method",
        "bds",
        "--checkpoint",
        path,
        "--json",
        "--scheduler",
        client.scheduler.address,
    ]
    eager = (
        "from domset import _cli; from domset._solve.parallel import saver; "
        "saver._SAVE_SECONDS = 0; _cli.main()"
    )
    with subprocess.Popen([sys.executable, "-c", eager, *map(str, arguments)]) as process:
        while len(open_branches(path)) < 2 and process.poll() is None:
            time.sleep(0.02)
        process.kill()
    assert open_branches(path)
    result = json.loads(command(*arguments).stdout)
    assert (result["size"], result["optimal"]) == (domset.solve(LONG).size, True)


@pytest.mark.parametrize("solver", [domset.solve, domset.solve_bds])
def test_short_runs_add_up_to_a_proof(solver, short_tasks, tmp_path):
    graph = domset.Graph(random_edges(160, 1900, seed=1))
    runs = (
        solver(graph, checkpoint=tmp_path / "state", time_limit=0.04, threads=1)
        for _ in range(1000)
    )
    calls, result = next((calls, result) for calls, result in enumerate(runs, 1) if result.optimal)
    assert calls > 1
    assert result.size == domset.solve(graph).size
    again = solver(graph, checkpoint=tmp_path / "state")
    assert (again.size, again.optimal, again.stats["tasks"]) == (result.size, True, 0)


@pytest.mark.parametrize("keywords", [{}, {"connected": True}])
def test_a_checkpoint_keeps_the_best_set(keywords, tmp_path):
    first = domset.solve(hard_edges(), checkpoint=tmp_path / "state", time_limit=0.3, **keywords)
    second = domset.solve(hard_edges(), checkpoint=tmp_path / "state", time_limit=0, **keywords)
    assert second.size <= first.size
    assert second.lower_bound >= first.lower_bound


def test_ctrl_c_saves_and_gives_the_best(tmp_path):
    with pytest.raises(domset.Interrupted) as caught:
        domset.solve(
            hard_edges(),
            checkpoint=tmp_path / "state",
            progress=lambda *_: signal.raise_signal(signal.SIGINT),
        )
    saved = json.loads((tmp_path / "state").read_text())["state"]
    assert set(saved["best"]) == caught.value.result.vertices


@pytest.mark.parametrize(
    ("spoil", "keywords", "message"),
    [
        (lambda text: text[:-40], {}, "damaged"),
        (lambda text: text.replace('"lower":3', '"lower":2'), {}, "damaged"),
        (lambda text: text.replace('"version":1', '"version":2'), {}, "version 2"),
        (lambda text: "my notes", {}, "not a domset checkpoint"),
        (lambda text: text, {"total": True}, "another graph, or other options"),
        (lambda text: text, {"nodes": [10]}, "another graph"),
    ],
)
def test_a_bad_checkpoint_is_refused_and_left(spoil, keywords, message, tmp_path):
    path = tmp_path / "state"
    domset.solve(nx.petersen_graph(), checkpoint=path)
    path.write_text(text := spoil(path.read_text()))
    with pytest.raises(domset.CheckpointError, match=message):
        domset.solve(nx.petersen_graph(), checkpoint=path, **keywords)
    assert path.read_text() == text


def test_a_stored_checkpoint_of_format_1_still_resumes(tmp_path):
    """If this fails, users' checkpoints lose their progress: migrate them, not this file."""
    data = Path(__file__).parent / "data"
    path = Path(shutil.copy(data / "checkpoint-v1.json", tmp_path))
    stored, branches = json.loads(path.read_text())["state"], open_branches(path)
    domset.solve_bds(data / "checkpoint-v1.g6", checkpoint=path, time_limit=0)
    assert json.loads(path.read_text())["state"]["components"].keys() == stored["components"].keys()
    assert open_branches(path) == branches
    assert len(branches) > 1
    result = domset.solve_bds(data / "checkpoint-v1.g6", checkpoint=path)
    assert (result.size, result.optimal) == (domset.solve(data / "checkpoint-v1.g6").size, True)


def test_a_failed_item_of_a_batch_is_not_taken_for_an_answer():
    graphs = [[(0, 1)], [(0, 1), (2, 3)], "missing.gr"]
    with pytest.warns(RuntimeWarning, match="index 1 failed.*size of 0") as heard:
        results = list(domset.solve_many(graphs, connected=True))
    assert len(heard) == 1 and [r.status for r in results] == ["optimal", "error", "error"]
    assert list(map(repr, domset.solve_many(graphs[1:], connected=True, errors="ignore"))) == list(
        map(repr, results[1:])
    )
    raising = domset.solve_many(graphs, connected=True, errors="raise")
    assert next(raising).size == 1
    with pytest.raises(domset.Infeasible, match="index 1 failed"):
        next(raising)
    with pytest.raises(domset.GraphError, match="index 1 failed"):
        list(domset.solve_many([b"Dhc", b"D"], errors="raise"))
    with pytest.raises(domset.GraphError, match="graph6 line, give it as bytes"):
        list(domset.solve_many(["Dhc"], errors="raise"))
    with pytest.raises(ValueError, match="errors must be"):
        domset.solve_many(graphs, errors="skip")
