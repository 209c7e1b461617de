"""Times the import and small calls, in turns with another release.

Install that with `pip install --no-deps --target FOLDER`, from a checkout of it.
"""

import argparse
import os
import subprocess
import sys
import timeit
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean, median

EXAMPLES = Path(__file__).parents[1] / "examples"
TOWNS, QUEENS = (repr(str(EXAMPLES / name)) for name in ("towns.csv", "queens.gr"))
# Each follows the import, in a new process.
FIRST_CALLS = {
    "import domset": "pass",
    "and a first call": "domset.solve([(0, 1), (1, 2)])",
    "and weights": "domset.solve([(0, 1), (1, 2)], weights=[1, 2, 3])",
    "and a PACE file": f"domset.solve({QUEENS}, distance=2)",
    "and a CSV file": f"domset.solve({TOWNS})",
    "and the command": f"from domset._cli import main; main(['solve', '-q', {TOWNS}])",
}


def calls() -> dict[str, Callable[[], object]]:
    import domset
    import networkx as nx
    import numpy as np

    ten, thirty = (list(nx.gnm_random_graph(n, m, 1).edges) for n, m in ((10, 20), (30, 90)))
    array, ready, petersen = np.array(thirty), domset.Graph(thirty), nx.petersen_graph()
    names, weights = [(f"v{a}", f"v{b}") for a, b in ten], {at: at + 1 for at in range(10)}
    return {
        "a path of 3": lambda: domset.solve([(0, 1), (1, 2)]),
        "10 vertices": lambda: domset.solve(ten),
        "10 names": lambda: domset.solve(names),
        "30 vertices": lambda: domset.solve(thirty),
        "30, an array": lambda: domset.solve(array),
        "30, a Graph": lambda: domset.solve(ready),
        "NetworkX": lambda: domset.solve(petersen),
        "weights": lambda: domset.solve(ten, weights=weights),
        "distance": lambda: domset.solve(ten, distance=2),
        "targets": lambda: domset.solve(ten, targets=[1, 2, 3]),
        "total": lambda: domset.solve(petersen, total=True),
        "independent": lambda: domset.solve(petersen, independent=True),
        "connected": lambda: domset.solve(petersen, connected=True),
        "solve_bds, 10": lambda: domset.solve_bds(ten),
        "solve_bds, 30": lambda: domset.solve_bds(thirty),
        "solve_dbs": lambda: domset.solve_dbs(ten, max_bases=10),
        "greedy": lambda: domset.greedy(thirty),
        "bounds": lambda: domset.bounds(thirty),
        "is_dominating": lambda: domset.is_dominating(thirty, [1, 2, 3]),
        "minimum_sets": lambda: list(domset.minimum_sets(petersen)),
        "roles": lambda: domset.roles(petersen),
        "a PACE file": lambda: domset.solve(EXAMPLES / "queens.gr", distance=2),
        "a CSV file": lambda: domset.solve(EXAMPLES / "towns.csv"),
    }


def serve() -> None:
    cases = calls()
    for line in sys.stdin:
        print(min(timeit.repeat(cases[line.strip()], number=5, repeat=3)) / 5, flush=True)


def import_time(statement: str, environment: dict[str, str]) -> float:
    timed = f"t = now(); import domset; {statement}; print(now() - t)"
    command = [sys.executable, "-c", f"import numpy; from time import perf_counter as now; {timed}"]
    return float(subprocess.check_output(command, env=environment).split()[-1])


def main() -> None:
    from .harness import heading, row

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", metavar="FOLDER")
    parser.add_argument("--rounds", type=int, default=30, help="the median counts")
    options = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        # Two cores may differ in speed.
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    # An installed package has its bytecode.
    ours = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    environments = ours, ours | {"PYTHONPATH": options.peer}

    def compare(name: str, measure: Callable[[int], float]) -> float:
        rounds = [(measure(0), measure(1)) for _ in range(options.rounds)]
        ratio = median(ours / peer for ours, peer in rounds)
        times = (f"{median(column) * 1e6:,.0f}" for column in zip(*rounds, strict=True))
        row(name, *times, f"{ratio:.2f}")
        return ratio

    heading("Microseconds, with NumPy loaded", "what", "now", "peer", "ratio")
    for name, statement in FIRST_CALLS.items():
        compare(name, lambda side, code=statement: import_time(code, environments[side]))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    command = [sys.executable, "-c", f"import {__spec__.name} as bench; bench.serve()"]
    workers = [subprocess.Popen(command, env=environment, **pipes) for environment in environments]

    def ask(side: int, name: str) -> float:
        print(name, file=workers[side].stdin, flush=True)
        return float(workers[side].stdout.readline())

    ratios = [compare(name, lambda side, call=name: ask(side, call)) for name in calls()]
    for worker in workers:
        worker.communicate()
    print(f"\nCalls: {geometric_mean(ratios):.2f} of the peer's time, at most {max(ratios):.2f}.")


if __name__ == "__main__":
    main()
