import csv
import io
import json
import signal
import subprocess
import time

import domset
import networkx as nx
import pytest
from domset._cli import main

from .support import COMMAND, command, domination_number, hard_edges, pace_text

PATH = "p ds 5 4\n1 2\n2 3\n3 4\n4 5\n"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in a folder that holds path.gr."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "path.gr").write_text(PATH)

    def run(line):
        code = main(line.split())
        return code, *capsys.readouterr()

    return run


@pytest.mark.parametrize("method", ["auto", "bds", "dbs", "greedy"])
def test_solve_then_verify(run, tmp_path, method):
    code, out, err = run(f"solve path.gr --method {method} -o best.sol")
    assert (code, out.split()[0], len(out.split())) == (0, "2", 3)
    assert "proved optimal" in err
    assert (tmp_path / "best.sol").read_text() == out
    assert run("verify path.gr best.sol")[:2] == (0, "valid: size 2\n")


def test_json_has_the_fields_of_result(run, tmp_path):
    out = run("solve path.gr --json")[1]
    assert list(json.loads(out)) == [
        "vertices",
        "size",
        "cost",
        "lower_bound",
        "optimal",
        "status",
        "seconds",
        "stats",
    ]
    (tmp_path / "best.json").write_text(out)
    assert run("verify path.gr best.json")[0] == 0


def test_verify_names_each_fault(run, tmp_path):
    (tmp_path / "s").write_text("2\n1\n2\n")
    code, out, _ = run("verify path.gr s --independent --include 5 --candidates 2")
    assert code == 1
    assert out.splitlines()[1:] == [
        "not dominated: 4, 5",
        "not among the candidates: 1",
        "must be included: 5",
        "adjacent, so not independent: 1, 2",
    ]


@pytest.mark.parametrize("flag", ["", "--json"])
def test_awkward_labels_survive(run, tmp_path, flag):
    labels = [
        "a,b",
        " x ",
        "two\nlines",
        '"q"',
        "007",
        "c d",
        "#1",
        "{",
        "é\u2028",
        "\x1b[2J",
        "=1+1",
    ]
    with (tmp_path / "g.csv").open("w", newline="", encoding="utf-8") as file:
        rows = [(label, f"leaf{at}{side}") for at, label in enumerate(labels) for side in "lr"]
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows([("source", "target"), *rows])
    out = run(f"solve g.csv {flag}")[1]
    assert "\x1b" not in out
    (tmp_path / "s").write_text(out, encoding="utf-8")
    assert run("verify g.csv s")[:2] == (0, f"valid: size {len(labels)}\n")


def test_variant_flags(run, tmp_path):
    (tmp_path / "w.csv").write_text("vertex;cost\n1;1\n2;9\n3;0,5\n4;9\n5;1\n")
    (tmp_path / "t").write_text("1\n5\n")
    assert run("solve path.gr --weights w.csv")[1] == "3\n1\n3\n5\n"
    assert run("solve path.gr --distance 2")[1] == "1\n3\n"
    assert run("solve path.gr --connected")[1] == "3\n2\n3\n4\n"
    assert run("solve path.gr --targets t --candidates 1,4")[1] == "2\n1\n4\n"
    assert run("solve path.gr --candidates 1")[0] == 3


def test_the_other_commands(run):
    assert sorted(run("sets path.gr")[1].splitlines()) == ["1 4", "2 4", "2 5"]
    assert len(run("sets path.gr --minimal --json")[1].splitlines()) == 4
    assert len(run("sets path.gr --limit 1")[1].splitlines()) == 1
    assert "3\tnever\n" in run("roles path.gr")[1]
    assert json.loads(run("roles path.gr --json")[1])["1"] == "sometimes"
    assert json.loads(run("bounds path.gr --json")[1])["lower"] == 2
    assert "upper bound" in run("bounds path.gr")[1]
    assert domset.read_graph(io.StringIO(run("generate 20 50 --seed 1")[1])).num_edges == 50


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve missing.gr", "missing.gr: cannot open"),
        ("solve .", "cannot open"),
        ("solve path.gr --threads 0", "threads"),
        ("solve path.gr --time-limit -1", "time_limit"),
        ("solve path.gr --format xls", "unknown format"),
        ("solve path.gr --method bds --total", "--total needs --method auto"),
        ("solve path.gr --method bds --directed", "--undirected"),
        ("solve path.gr -o path.gr", "no input"),
        ("solve path.gr -o nowhere/s", "cannot write"),
        ("solve path.gr --plot x.doc", "must end in"),
        ("solve path.gr --weights nope", "neither a file"),
        ("solve path.gr --include 9", "'9' is neither"),
        ("verify path.gr path.gr", "line 1"),
        ("generate 3 9", "room for 3"),
    ],
)
def test_mistakes_get_one_line(run, line, message):
    code, out, err = run(line)
    said = [line for line in err.splitlines() if not line.startswith("read ")]
    assert (code, out, len(said)) == (2, "", 1)
    assert message in err


def test_help_version_and_standard_input():
    assert command("--version").stdout == f"domset {domset.__version__}\n"
    assert all(word in command("solve", "--help").stdout for word in ("examples", "exit codes"))
    assert command("solve", "-", stdin="a b\nb c\n").stdout == "1\nb\n"


def test_a_closed_pipe_is_quiet():
    with subprocess.Popen(
        [*COMMAND, "generate", "1000", "200000"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_run_loses_nothing(run, tmp_path, number):
    (tmp_path / "hard.gr").write_text(pace_text(hard_edges()))
    line = [*COMMAND, "solve", "hard.gr", "--output", "best.sol", "--time-limit", "60"]
    with subprocess.Popen(
        line,
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not (tmp_path / "best.sol").exists() and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(number)
        out = process.stdout.read()
    kept = (tmp_path / "best.sol").read_text()
    assert (out, process.returncode) == (
        ("", -9) if number == signal.SIGKILL else (kept, 128 + number)
    )
    assert run("verify hard.gr best.sol")[0] == 0
    assert int(run("solve hard.gr --initial best.sol --time-limit 0")[1].split()[0]) <= int(
        kept.split()[0]
    )


def test_batch_of_graph6_with_a_bad_line(run, tmp_path):
    graphs = [*nx.graph_atlas_g()[::5], nx.cycle_graph(17)]
    lines = [nx.to_graph6_bytes(graph, header=False) for graph in graphs]
    (tmp_path / "all.g6").write_bytes(b"".join([*lines[:9], b"bad line\n", *lines[9:]]))
    code, out, _ = run("batch all.g6")
    rows = [json.loads(line) for line in out.splitlines()]
    assert (code, [row["index"] for row in rows]) == (1, list(range(len(graphs) + 1)))
    assert len({tuple(row) for row in rows}) == 1
    assert rows.pop(9)["status"] == "error"
    for row, graph in zip(rows, graphs, strict=True):
        assert (row["size"], row["edges"], row["optimal"]) == (
            domination_number(graph),
            graph.size(),
            True,
        )
        assert nx.is_dominating_set(graph, row["vertices"])


def test_batch_csv_holds_no_formula(run, tmp_path):
    (tmp_path / "=a.txt").write_text("=x 1\n=x 2\n")
    (tmp_path / "one.g6").write_text("@\n")
    code, out, _ = run("batch =a.txt +missing.gr one.g6 path.gr --csv")
    rows = list(csv.DictReader(io.StringIO(out)))
    assert code == 1
    assert [(row["name"], row["size"]) for row in rows] == [
        ("'=a.txt", "1"),
        ("'+missing.gr", ""),
        ("'@", "1"),
        ("path.gr", "2"),
    ]
    assert not any(value.startswith(("=", "+", "-", "@")) for row in rows for value in row.values())


def test_plot(run, tmp_path):
    assert run("solve path.gr --plot out.png")[0] == 0
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
