"""Solves a group of workloads in turns with other releases, and compares with the fastest of them.

Install each with `pip install --no-deps --target FOLDER`, from a checkout of it.
"""

import argparse
import os
import pickle
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean

from . import workloads
from .harness import THREADS, Score, heading, require_agreement, row

PROGRAM = """
import pickle, sys, domset
graph, keywords = pickle.load(sys.stdin.buffer)
result = domset.solve(domset.Graph(graph), progress=False, **keywords)
pickle.dump((result.cost, result.optimal, result.lower_bound, result.seconds), sys.stdout.buffer)
"""

# A proof that is shorter than this many seconds gets the median of three runs.
SHORT = 5


def attempt(folder: str, problem: bytes, kill_after: float) -> Score:
    command, environment = [sys.executable, "-c", PROGRAM], os.environ | {"PYTHONPATH": folder}
    try:
        said = subprocess.check_output(command, input=problem, env=environment, timeout=kill_after)
    except subprocess.TimeoutExpired:
        return Score()
    return Score(*pickle.loads(said))


def in_turns(folders: list[str], problem: bytes, limit: float) -> list[Score]:
    runs: dict[str, list[Score]] = {folder: [] for folder in folders}
    for _ in range(3):
        for folder, outcomes in runs.items():
            if not outcomes or (outcomes[0].proved and outcomes[0].seconds < SHORT):
                outcomes.append(attempt(folder, problem, limit + 15))
    return [
        sorted(outcomes, key=lambda score: score.seconds or limit)[len(outcomes) // 2]
        for outcomes in runs.values()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("group", choices=["dense", "covering", "constrained"])
    parser.add_argument("peers", metavar="FOLDER", nargs="+")
    parser.add_argument("--limit", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workloads", type=Path, help="a file with other generators")
    options = parser.parse_args()
    limit, ratios = options.limit, []
    heading(f"{options.group}, {limit:g} s", "problem", "now", *options.peers, "speed-up")
    generate = getattr(workloads.from_file(options.workloads), options.group)
    for name, graph, keywords in generate(options.seed):
        problem = pickle.dumps((graph, keywords | {"time_limit": limit, "threads": THREADS}))
        scores = in_turns(["", *options.peers], problem, limit)
        require_agreement(name, scores)
        ours, *theirs = (score.seconds if score.proved else limit for score in scores)
        is_proved = any(score.proved for score in scores)
        ratios += [min(theirs) / ours] if is_proved else []
        row(name, *scores, f"{ratios[-1]:.2f}x" if is_proved else "")
    if ratios:
        print(
            f"\nOn the {len(ratios)} that any proves, with an open one counted at the limit: "
            f"{geometric_mean(ratios):.2f}x, at worst {min(ratios):.2f}x."
        )


if __name__ == "__main__":
    main()
