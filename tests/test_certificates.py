"""Certificates of real problems pass the real checker, and spoilt ones do not."""

import itertools
import json
import math
import os
import random
import re
import signal
import subprocess
import sys
from contextlib import suppress
from functools import partial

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
        {int(at) - 1: int(coefficient) for coefficient, at in re.findall(r"(\S+) x(\d+)", line)}
        for line in lines
    ]
    return terms[0], list(
        zip(terms[1:], (int(line.split()[-2]) for line in lines[1:]), strict=True)
    )


@pytest.mark.parametrize("first", range(0, 200 * DEPTH, 200))
def test_the_model_is_the_problem_and_the_proof_is_of_its_optimum(first, tmp_path):
    for seed in range(first, first + 200):
        case, path = Case(seed, without=("share", "connected")), tmp_path / "proof"
        case.keywords.pop("demand", None)
        solutions = set(filter(case.is_enough, case.choices()))
        least = min(map(case.cost, solutions), default=math.inf)
        if solutions:
            result = certify(case.data, path, **case.keywords)
            assert result.optimal and result.cost == least and result.vertices in solutions, seed
        else:
            with pytest.raises(Infeasible):
                certify(case.data, path, **case.keywords)
        assert check_certificate(case.data, path, **case.keywords) == (least, least), seed
        costs, rows = rows_of(path)
        meet = {
            subset
            for subset in subsets(costs)
            if all(sum(row.get(v, 0) for v in subset) >= need for row, need in rows)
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


def disconnected_case(seed):
    """A union of small graphs, which often has no solution, with any of the keywords."""
    rng = random.Random(seed)
    shapes = (
        nx.cycle_graph,
        nx.path_graph,
        nx.wheel_graph,
        lambda n: nx.gnp_random_graph(n, 0.4, rng),
    )
    graph = nx.disjoint_union_all(
        rng.choice(shapes)(rng.randint(3, 10)) for _ in range(rng.randint(2, 4))
    )
    nx.set_edge_attributes(graph, {edge: rng.randint(1, 2) for edge in graph.edges}, "metres")
    options = {
        "weights": [rng.choice([0, 1, 3, 2.5]) for _ in graph],
        "distance": rng.choice([2, [rng.randint(1, 2) for _ in graph]]),
        "length": "metres",
        "times": rng.choice([2, [rng.randint(0, 2) for _ in graph]]),
        "total": True,
        "independent": True,
        "targets": {vertex for vertex in graph if rng.random() < 0.9},
        "candidates": {vertex for vertex in graph if rng.random() < 0.9},
        "include": {vertex for vertex in graph if rng.random() < 0.05},
    }
    keywords = {name: value for name, value in options.items() if rng.random() < 0.2}
    spacing = {"spacing": rng.randint(1, 3)} if rng.random() < 0.8 else {}
    return graph, {"distance": 1, "length": False} | spacing | keywords


def test_disconnected_problems_with_and_without_a_solution(tmp_path):
    infeasible = 0
    for seed in range(150 * DEPTH):
        graph, keywords = disconnected_case(seed)
        costs = []
        for solver in domset.solve, partial(certify, path=tmp_path / "a"):
            try:
                costs.append(solver(graph, **keywords).cost)
            except Infeasible:
                costs.append(math.inf)
        assert check_certificate(graph, tmp_path / "a", **keywords) == tuple(costs), seed
        infeasible += costs[0] == math.inf
    assert 30 * DEPTH < infeasible < 120 * DEPTH


@pytest.mark.parametrize("hide", [b"* \xff\n", b"* comment\r", b"* \x00\n", b"*\x0c"])
def test_rows_that_the_checker_would_not_see_are_refused(hide, tmp_path):
    """The proof is for the first row alone, and the others follow what may end a reader's file."""
    path, forged = nx.path_graph(15), tmp_path / "forged"
    certify(path, tmp_path / "whole")
    certify(path, forged, targets=[0])
    lines = [
        line for line in (tmp_path / "whole.opb").read_bytes().splitlines() if line[:1] != b"*"
    ]
    text = b"\n".join(lines[:2]) + b"\n" + hide + hide[-1:].join(lines[2:]) + b"\n"
    forged.with_suffix(".opb").write_bytes(text)
    with pytest.raises(CertificateError, match="printable ASCII"):
        check_certificate(path, forged)


def test_the_checker_gets_a_fresh_model_whatever_the_stored_one_says(tmp_path, monkeypatch):
    certify(nx.path_graph(15), tmp_path / "a", targets=[0])
    monkeypatch.setattr("domset._certificate.check._compare", lambda *_: None)
    with pytest.raises(CertificateError, match="does not accept"):
        check_certificate(nx.path_graph(15), tmp_path / "a")


def mutated(text, donor, rng):
    """One change of the kinds that damage or forgery make. `donor` is another problem's file."""
    lines, at = text.splitlines(keepends=True), rng.randrange(len(text))
    line, number = rng.randrange(len(lines)), rng.choice(list(re.finditer(rb"\d+", text)))
    odd = rng.choice(
        [b"\r", b"\n", b"\xff", b"\0", b"*", b"\x0b", b"\xc2\x85", b";", b"%", b"~", b"-", b" "]
    )
    shifted = b"%d" % max(0, int(number[0]) + rng.choice([-1, 1]))
    return rng.choice(
        [
            text[:at] + odd + text[at:],
            text[:at] + odd + text[at + 1 :],
            text[:at],
            text[: number.start()] + shifted + text[number.end() :],
            b"".join(lines[:line] + lines[line + 1 :]),
            b"".join([*lines[:line], b"* ", odd, *lines[line:]]),
            b"".join(lines[:line]) + b"".join(lines[line:]).replace(b"\n", odd),
            b"".join([*lines[:line], rng.choice(donor.splitlines(keepends=True)), *lines[line:]]),
            donor,
        ]
    )


def test_no_mutation_certifies_a_false_bound(tmp_path):
    graph, keywords = nx.circulant_graph(11, [1, 4]), {"weights": [2, 3, 4] * 3 + [2, 3]}
    optimum = certify(graph, tmp_path / "true", **keywords).cost
    assert certify(graph, tmp_path / "easier", targets=[0, 5], **keywords).cost < optimum
    assert certify(graph, tmp_path / "harder", times=2, **keywords).cost > optimum
    accepted = 0
    for seed in range(500 * DEPTH):
        rng = random.Random(seed)
        for suffix in ".opb", ".pbp":
            text, donor = (
                (tmp_path / rng.choice(names)).with_suffix(suffix).read_bytes()
                for names in (["true"] * 4 + ["easier", "harder"], ["easier", "harder"])
            )
            for _ in range(rng.choice([0, 0, 1, 2])):
                text = mutated(text, donor, rng) if re.search(rb"\d", text) else text
            (tmp_path / "a").with_suffix(suffix).write_bytes(text)
        with suppress(CertificateError):
            lower, upper = check_certificate(graph, tmp_path / "a", **keywords)
            assert lower <= optimum <= upper, seed
            accepted += 1
    assert 20 * DEPTH < accepted < 250 * DEPTH


def test_a_claim_about_rounded_weights_says_so_everywhere(tmp_path):
    (graph := tmp_path / "path.csv").write_text("source,target\na,b\nb,c\n")
    weights, path = {"a": 5e15, "b": 0.267, "c": 1 / 3}, tmp_path / "a"
    with pytest.warns(domset.GraphWarning, match="rounded"):
        assert certify(graph, path, weights=weights).stats["rounded_weights"]
    with pytest.warns(domset.GraphWarning, match="rounded"):
        lower, upper = check_certificate(graph, path, weights=weights)
    assert lower <= 0.267 <= upper and "rounded down" in path.with_suffix(".opb").read_text()
    rows = "".join(f"{label},{weight}\n" for label, weight in weights.items())
    (table := tmp_path / "weights.csv").write_text(f"label,weight\n{rows}")
    verify = "verify", graph, "--certificate", path, "--weights", table
    assert "rounded down" in command(*verify).stdout
    assert json.loads(command(*verify, "--json").stdout)["rounded_weights"]
    assert "rounded down" in command("certify", graph, path, "--weights", table).stderr


def test_the_model_states_its_question(tmp_path):
    keywords = {"distance": 3, "times": 2, "spacing": 1, "total": True, "targets": range(5)}
    certify(nx.cycle_graph(12), tmp_path / "a", include=[0], **keywords)
    heading = (tmp_path / "a.opb").read_text().partition("* x1 is")[0]
    for words in (
        "fewest vertices so that every target is within reach of 2 picks",
        "(distance) is 3, counted in edges",
        "does not reach itself",
        "within 1 of each other",
        "Targets: 5 of 12",
        "(include): 1",
    ):
        assert words in heading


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
