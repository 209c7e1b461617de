"""No answer is lost, no file is harmed, and no input crashes the interpreter."""

import csv
import io
import os
import pickle
import signal
import subprocess
import sys
import sysconfig
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction

import domset
import networkx as nx
import pytest
from domset._io import atomic
from domset._io.generate import random_edges
from domset._solve.parallel import checkpoint, driver, remote, saver
from hypothesis import given, settings
from hypothesis import strategies as st

from .support import COMMAND, command, hard_edges, pace_text, solutions, variants

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's devices and limits")


def beside_a_star(huge):
    graph = nx.Graph([("a", "b"), ("b", "c"), *(("hub", leaf) for leaf in range(100))])
    return graph, dict.fromkeys(graph, huge) | {"a": 1.4, "b": 2.5, "c": 1.4, "hub": 1.0}


@pytest.mark.parametrize("huge", [1e15, 1e18, 1.5e30, 1e308, 10**400])
def test_a_huge_weight_leaves_the_others_exact(huge):
    graph, weights = beside_a_star(huge)
    assert list(domset.minimum_sets(graph, weights=weights)) == [{"b", "hub"}]
    assert [domset.roles(graph, weights=weights)[v] for v in "abc"] == ["never", "always", "never"]
    result = domset.solve(graph, weights=weights)
    assert (result.cost, result.optimal) == (3.5, True)


@settings(max_examples=300)
@given(variants(7), st.randoms(use_true_random=True))
def test_decimals_beside_huge_weights_equal_brute_force(variant, rng):
    graph, keywords = variant
    huge = rng.choice([1e15, 1e19, 1e300])
    weights = {v: huge if rng.random() < 0.3 else rng.randint(0, 30) / 10 for v in graph}
    keywords["weights"] = weights
    costs = {s: sum(Fraction(repr(weights[v])) for v in s) for s in solutions(graph, **keywords)}
    if costs and (huge == 1e15 or min(costs.values()) < Fraction(repr(huge))):
        least = {chosen for chosen, cost in costs.items() if cost == min(costs.values())}
        assert set(domset.minimum_sets(graph, **keywords)) == least


def test_lists_and_roles_say_when_rounding_may_matter():
    graph, weights = nx.empty_graph(["far"]), {"far": 1e17, 0: 1.41, 1: 2.52, 2: 1.43}
    nx.add_path(graph, range(3))
    for function in (domset.minimum_sets, domset.roles):
        with pytest.warns(domset.GraphWarning, match="rounded"):
            function(graph, weights=weights)


def test_vertices_that_cannot_be_picked_need_no_weight():
    weights = {1: 0.1, 2: float("nan"), 3: 0.2}
    assert domset.solve(nx.path_graph(5), weights=weights, candidates=[1], include=[3]).cost == 0.3


def test_weights_whose_sum_is_past_every_float():
    result = domset.solve(nx.empty_graph(3), weights=[1e308] * 3)
    assert (result.cost, result.optimal, result.gap) == (3 * 10**308, True, 0)


def test_a_pickled_graph_keeps_its_attributes():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: 1, 1: 5, 2: 1}, "rent")
    nx.set_node_attributes(graph, lambda: None, "unpicklable")
    assert domset.solve(pickle.loads(pickle.dumps(domset.Graph(graph))), weights="rent").cost == 2
    with ProcessPoolExecutor(1) as pool:
        assert [r.cost for r in domset.solve_many([graph], executor=pool, weights="rent")] == [2]


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr(driver, "_LOCAL_SECONDS", 0)


def test_the_last_task_is_heard(at_once):
    graph = domset.Graph(nx.random_regular_graph(6, 3000, seed=1))
    with ThreadPoolExecutor(1) as pool:
        result = domset.solve(graph, executor=pool, time_limit=0.5)
    assert result.stats["tasks"] == 1
    assert result.size < domset.solve(graph, time_limit=0).size


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_interrupt_frees_the_pool(kind, at_once, monkeypatch):
    monkeypatch.setattr("domset._solve.parallel.ledger._FIRST_TRY_SECONDS", 3600)
    with kind(1) as pool:
        submit = pool.submit

        def submit_then_interrupt(*arguments):
            future = submit(*arguments)
            while not future.running():
                time.sleep(0.01)
            signal.raise_signal(signal.SIGINT)
            return future

        monkeypatch.setattr(pool, "submit", submit_then_interrupt)
        with pytest.raises(domset.Interrupted) as stopped:
            domset.solve(nx.random_regular_graph(6, 3000, seed=1), executor=pool)
        assert stopped.value.result.stats["tasks"] == 1 or kind is ProcessPoolExecutor
        assert submit(int).result(60) == 0


def die(*_):
    os._exit(1)


def test_a_dead_worker_leaves_the_work_to_the_driver(at_once, monkeypatch):
    graph = nx.gnp_random_graph(70, 0.15, seed=1)
    monkeypatch.setattr("domset._solve.parallel.remote.run_task", die)
    with ProcessPoolExecutor(1) as pool:
        with pytest.warns(RuntimeWarning, match="goes on here"):
            assert domset.solve(graph, executor=pool).size == domset.solve(graph).size
        with pytest.warns(RuntimeWarning, match="goes on here"):
            assert [r.size for r in domset.solve_many([b"Dhc"] * 5, executor=pool)] == [2] * 5


def test_a_closed_client_leaves_the_work_to_the_driver(at_once, monkeypatch):
    from distributed import Client

    place = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": None}
    client = Client(processes=False, n_workers=1, threads_per_worker=1, **place)
    advance = remote.Remote.advance
    monkeypatch.setattr(remote.Remote, "advance", lambda *a: advance(*a) or client.close())
    with pytest.warns(RuntimeWarning, match="goes on here"):
        assert domset.solve(
            nx.gnp_random_graph(155, 0.14, seed=3), executor=client, threads=1
        ).optimal


def test_a_checkpoint_that_fails_in_mid_run_is_a_warning(tmp_path, monkeypatch):
    def fail_later(path, data):
        if os.path.exists(path):
            raise OSError(28, "No space left on device")
        atomic.write_atomically(path, data)

    monkeypatch.setattr(checkpoint, "write_atomically", fail_later)
    monkeypatch.setattr(saver, "_SAVE_SECONDS", 0.01)
    with pytest.warns(RuntimeWarning, match="No space"):
        result = domset.solve(hard_edges(), checkpoint=tmp_path / "c", time_limit=0.3)
    assert result.status == "time_limit"


@pytest.mark.parametrize("saved", [False, True])
def test_a_failing_callback_gets_the_best_set_on_its_exception(saved, tmp_path):
    with pytest.raises(ZeroDivisionError) as failed:
        domset.solve(
            hard_edges(), progress=lambda _: 1 / 0, checkpoint=tmp_path / "c" if saved else None
        )
    assert domset.is_dominating(hard_edges(), failed.value.result)


@linux
def test_a_failed_output_still_prints_the_set():
    done = command("solve", "-", "-o", "/dev/full", stdin="1 2\n2 3\n")
    assert (done.returncode, done.stdout) == (2, "1\n2\n")
    assert "/dev/full" in done.stderr


@pytest.mark.parametrize("flag", ["--candidates", "--targets", "--include", "--weights"])
def test_an_output_never_replaces_an_input(flag, tmp_path):
    (tmp_path / "list").write_text("2\n")
    os.link(tmp_path / "list", tmp_path / "alias")
    done = command("solve", "-", flag, tmp_path / "list", "-o", tmp_path / "alias", stdin="1 2\n")
    assert (done.returncode, (tmp_path / "alias").read_text()) == (2, "2\n")
    assert "overwrite" in done.stderr


@linux
@pytest.mark.parametrize("line", ["solve - -q", "batch -q", "generate 2 1"])
def test_an_output_to_a_log_is_added_to_it(line, tmp_path):
    (log := tmp_path / "log").write_text("before\n")
    with log.open("a") as file:
        subprocess.run(
            [*COMMAND, *line.split(), "-o", "/dev/stdout"], input=b"A_\n", stdout=file, check=True
        )
    assert log.read_text().startswith("before\n") and len(log.read_text()) > 7


@linux
def test_permissions_are_kept_and_obeyed(tmp_path):
    (path := tmp_path / "best").touch(0o600)
    assert command("solve", "-", "-o", path, stdin="1 2\n2 3\n").returncode == 0
    assert (path.stat().st_mode & 0o777, path.read_text()) == (0o600, "1\n2\n")
    path.chmod(0o444)
    for line in (["solve", "-"], ["batch"], ["generate", 2, 1]):
        assert "read-only" in command(*line, "-o", path, stdin="5 6\n").stderr
    assert path.read_text() == "1\n2\n"


def test_a_replace_that_is_held_up_is_tried_again(tmp_path, monkeypatch):
    refusals, replace = [PermissionError(13, "in use")] * 2, os.replace

    def held(*names):
        if refusals:
            raise refusals.pop()
        replace(*names)

    monkeypatch.setattr(atomic, "_PAUSES", (0, 0, 0))
    monkeypatch.setattr(os, "replace", held)
    atomic.write_atomically(tmp_path / "file", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]


def test_text_stays_text(tmp_path):
    assert command("roles", "-", stdin='from,to\n=1+1,"@a\n"\n').stdout.count("'") == 2
    assert command("roles", "-", stdin="-1 -2\n").stdout == "-2\tsometimes\n-1\tsometimes\n"
    out = command("batch", "--csv", "--format", "graph6", stdin="A\x1b[2J\n").stdout
    assert list(csv.reader(io.StringIO(out)))[1][1] == "A\\x1b[2J"


@linux
@pytest.mark.parametrize("module", ["numpy", "_core", "parser"])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_start_up_prints_nothing(module, number, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\n"
        "class Finder:\n"
        "    def find_spec(self, name, *_):\n"
        f"        if name.split('.')[-1] == {module!r}: os.kill(os.getpid(), {int(number)})\n"
        "sys.meta_path.insert(0, Finder())\n"
    )
    # `python -m domset` imports the package before any of its code can run.
    line = [os.path.join(sysconfig.get_path("scripts"), "domset"), "solve", "-"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run(line, input="1 2\n", capture_output=True, text=True, env=environment)
    assert (done.returncode, done.stderr) == (128 + number, "")


@linux
def test_a_signal_that_is_pending_at_the_first_scan():
    code = (
        "import signal; from domset import _core; signal.signal(14, signal.default_int_handler)\n"
        "text = b'1 2\\n' * 5_000_000; signal.setitimer(0, 0.005)\n"
        "try: _core.scan_numbers((text, 0, 1), b'', None, False); signal.pause()\n"
        "except KeyboardInterrupt: pass"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, "")


def capped(megabytes, *arguments, stdin):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2)

    return command("solve", "-", *arguments, stdin=stdin, preexec_fn=cap)


@linux
@pytest.mark.parametrize(
    ("megabytes", "text", "flags"),
    [
        (2000, "".join(f"0 {leaf}\n" for leaf in range(1, 16_001)), ["--distance", 2]),
        (1000, "p ds 9999999 0\n", []),
        (1000, "p ds 9999999 0\n", ["--independent"]),
        (1000, "p ds 9999999 0\n", ["--method", "greedy"]),
    ],
    ids=["star", "isolated", "independent", "greedy"],
)
def test_too_little_memory_is_an_error_not_a_crash(megabytes, text, flags):
    done = capped(megabytes, *flags, stdin=text)
    assert done.returncode == 2
    assert "memory" in done.stderr or "allocate" in done.stderr


@linux
def test_engines_that_do_not_fit_step_aside():
    edges = random_edges(300_000, 900_000, 1)
    done = capped(700, "--time-limit", 3, stdin=pace_text(edges))
    assert done.returncode == 0, done.stderr


def test_a_failed_plot_leaves_the_old_picture(tmp_path, monkeypatch):
    from matplotlib.figure import Figure

    def fail(_, target, **__):
        (target.write if hasattr(target, "write") else open(target, "wb").write)(b"half")  # noqa: SIM115
        raise OSError("no space left")

    path = tmp_path / "map.png"
    path.write_bytes(b"old")
    monkeypatch.setattr(Figure, "savefig", fail)
    with pytest.raises(OSError, match="no space"):
        domset.draw(nx.path_graph(3), {1}, path=path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


def test_assigned_names_keep_their_invisible_characters(tmp_path):
    names = ["St\u00a0Ives", "\u0645\u06cc\u200c\u0631"]
    (tmp_path / "g.csv").write_text("source,target\n" + ",".join(names) + "\n", "utf-8")
    assert command("solve", tmp_path / "g.csv", "--assign", tmp_path / "a.csv").returncode == 0
    with open(tmp_path / "a.csv", encoding="utf-8", newline="") as file:
        assert [line[0] for line in csv.reader(file)][1:] == names
