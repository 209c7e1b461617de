"""Certificates of real problems pass the real checker, and spoilt ones do not."""

import itertools
import json
import math
import os
import re
import signal
import subprocess
import sys

import domset
import networkx as nx
import pytest
from domset import CertificateError, Infeasible, certify, check_certificate

from .support import COMMAND, DEPTH, command, hard_edges, pace_text, subsets
from .test_questions import Case

pytestmark = pytest.mark.filterwarnings("ignore::domset.GraphWarning")


def rows_of(path):
    """The objective and the constraints, read with none of the package's code."""
    lines = [line for line in path.with_suffix(".opb").read_text().splitlines() if line[0] != "*"]
    terms = [
        {int(at) - 1: int(own) for own, at in re.findall(r"(\S+) x(\d+)", line)} for line in lines
    ]
    return terms[0], list(
        zip(terms[1:], (int(line.split()[-2]) for line in lines[1:]), strict=True)
    )


@pytest.mark.parametrize("first", range(0, 200 * DEPTH, 200))
def test_the_model_is_the_problem_and_the_proof_is_of_its_optimum(first, tmp_path):
    for seed in range(first, first + 200):
        case, path = Case(seed, without=("share", "connected")), tmp_path / "proof"
        case.own.pop("demand", None)
        solutions = set(filter(case.is_enough, case.choices()))
        least = min(map(case.cost, solutions), default=math.inf)
        if solutions:
            result = certify(case.data, path, **case.own)
            assert result.optimal and result.cost == least and result.vertices in solutions, seed
        else:
            with pytest.raises(Infeasible):
                certify(case.data, path, **case.own)
        assert check_certificate(case.data, path, **case.own) == (least, least), seed
        costs, rows = rows_of(path)
        meet = {
            own
            for own in subsets(costs)
            if all(sum(row.get(v, 0) for v in own) >= need for row, need in rows)
        }
        assert meet == solutions and all(costs[v] == case.cost([v]) for v in costs), seed


@pytest.mark.parametrize(
    "weights",
    [
        [6, 9, 3, 12, 6],
        [0.25, 1.5, 0.1, 2, 0.3],
        [math.pi, math.e, 1, 2**0.5, 1e15],
        [1 / 3] * 5,
        [0] * 5,
    ],
)
def test_any_weights(weights, tmp_path):
    graph = nx.cycle_graph(5)
    result = certify(graph, tmp_path / "a", weights=weights)
    assert result.cost == pytest.approx(domset.solve(graph, weights=weights).cost, rel=0.01)
    assert check_certificate(graph, tmp_path / "a", weights=weights)[0] == pytest.approx(
        result.lower_bound
    )


def test_labels_stay_in_their_comments(tmp_path):
    graph = nx.path_graph(["a\n+1 x1 >= 1 ;", "\r;", ("é", 1), "\u2028"])
    certify(graph, tmp_path / "a")
    assert len(rows_of(tmp_path / "a")[1]) == 4
    assert '* x1 is "a\\n+1 x1 >= 1 ;"\n' in (tmp_path / "a.opb").read_text()


@pytest.fixture
def petersen(tmp_path):
    certify(graph := nx.petersen_graph(), tmp_path / "a", total=True)
    return graph, tmp_path / "a"


@pytest.mark.parametrize(
    ("suffix", "pattern", "spoilt"),
    [
        (".opb", r"\+1 x2 \+1 x5 \+1 x6 >=", "+1 x2 +1 x5 >="),
        (".opb", r"min: \+1", "min: +2"),
        (".opb", r"\Z", "+1 x1 >= 1 ;\n"),
        (".opb", r"\* reach 9", "* reach 9\r+1 x1 >= 1 ;"),
        (".pbp", r"BOUNDS 4 : -1 4", "BOUNDS 3 : -1 3"),
        (".pbp", r"BOUNDS 4 : -1 4 :.*", "BOUNDS 5 : -1 INF;"),
        (".pbp", r"\npol [^;]* \+ [^;]*;", "\npol 1;"),
        (".pbp", r"output NONE;", "a >= 1;\noutput NONE;"),
        (".pbp", r"conclusion.*", "conclusion NONE;"),
        (".pbp", r"end pseudo.*\n", ""),
    ],
)
def test_what_is_spoilt_is_rejected(petersen, suffix, pattern, spoilt):
    graph, path = petersen
    assert check_certificate(graph, path, total=True) == (4, 4)
    text, count = re.subn(pattern, spoilt, path.with_suffix(suffix).read_text(), count=1)
    path.with_suffix(suffix).write_bytes(text.encode())
    with pytest.raises(CertificateError):
        assert count and check_certificate(graph, path, total=True)


def test_it_is_of_one_problem_only(petersen):
    graph, path = petersen
    for other, keywords in (graph, {}), (nx.cycle_graph(10), {"total": True}):
        with pytest.raises(CertificateError, match="not the model of this problem"):
            check_certificate(other, path, **keywords)


def test_a_missing_checker_is_explained(petersen, monkeypatch):
    monkeypatch.setattr("shutil.which", lambda *_, **__: None)
    with pytest.raises(FileNotFoundError, match="cargo install veripb"):
        check_certificate(*petersen, total=True)


@pytest.mark.parametrize(
    "limits", [{"time_limit": 0}, {"time_limit": 1}, {"time_limit": 1, "size_limit": 12_000}]
)
def test_a_limit_leaves_a_proof_of_what_is_claimed(limits, tmp_path):
    result = certify(hard_edges(), tmp_path / "a", **limits)
    assert check_certificate(hard_edges(), tmp_path / "a") == (result.lower_bound, result.size)
    assert not result.optimal and result.lower_bound >= 15 * (limits == {"time_limit": 1})
    assert (
        result.stats["proof_bytes"]
        == (tmp_path / "a.pbp").stat().st_size
        <= limits.get("size_limit", 2e9)
    )
    assert sorted(os.listdir(tmp_path)) == ["a.opb", "a.pbp"]


def test_a_large_problem_is_not_reduced_after_the_limit(tmp_path):
    """The rules alone would prove this one."""
    path = nx.path_graph(40_000)
    result = certify(path, tmp_path / "a", time_limit=0)
    assert check_certificate(path, tmp_path / "a") == (0, result.size)
    assert result.lower_bound == 0


def test_ctrl_c_leaves_one_too(tmp_path):
    calls = itertools.count()

    def interrupt(lower, _):
        if lower or next(calls):
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(domset.Interrupted) as stop:
        certify(hard_edges(), tmp_path / "a", time_limit=2, progress=interrupt)
    result = stop.value.result
    assert check_certificate(hard_edges(), tmp_path / "a") == (result.lower_bound, result.size)


@pytest.mark.skipif(sys.platform != "linux", reason="limits the size of files")
def test_a_full_disk_loses_no_set(tmp_path):
    import resource

    (tmp_path / "g.gr").write_text(pace_text(hard_edges()))
    done = subprocess.run(
        [*COMMAND, "certify", tmp_path / "g.gr", tmp_path / "a", "--time-limit", "0.5", "--json"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        # The limit would cut Python's own cached files short.
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
    )
    answer = json.loads(done.stdout)
    assert done.returncode == 2 and "a.pbp: File too large" in done.stderr
    assert answer["lower_bound"] == 0 and domset.is_dominating(
        tmp_path / "g.gr", answer["vertices"]
    )
    assert os.listdir(tmp_path) == ["g.gr"]


def test_the_commands(tmp_path):
    (graph := tmp_path / "g.txt").write_text("".join(f"{a} {(a + 1) % 9}\n" for a in range(9)))
    path, solution = tmp_path / "a", tmp_path / "best.sol"
    assert command("certify", graph, path, "--times", 2, "-o", solution).stdout.startswith("6\n")
    checked = command("verify", graph, solution, "--certificate", path, "--times", 2)
    assert checked.stdout == "valid: size 6\ncertified: the optimum is 6\n"
    assert command("verify", graph, "--certificate", path).returncode == 1
    assert "connected" in command("certify", graph, path, "--connected").stderr
    assert command("certify", graph, path, "--times", 4).returncode == 3
    checked = command("verify", graph, "--certificate", path, "--times", 4)
    assert checked.stdout == "certified: there is no solution\n"
