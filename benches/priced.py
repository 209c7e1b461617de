"""Large and dense priced problems, and the sizes at which engines could give out."""

import argparse
import lzma
from functools import partial
from pathlib import Path
from typing import Any

import domset
import numpy as np
import scipy.sparse
from scipy.optimize import LinearConstraint

from . import workloads
from .covering import ours
from .harness import THREADS, Score, heading, isolated, require_agreement, row
from .instances import power_law
from .peers import solve_milp


def or_library(path: Path) -> tuple[Any, Any]:
    """The costs of the columns, and a (column, row) pair for each entry."""
    numbers = np.array(lzma.decompress(path.read_bytes()).split(), dtype=int)
    (rows, columns), pairs = numbers[:2], []
    at = 2 + columns
    for number in range(rows):
        pairs += [(column - 1, number) for column in numbers[at + 1 : at + 1 + numbers[at]]]
        at += 1 + numbers[at]
    return numbers[2 : 2 + columns], np.array(pairs)


def set_cover(folder: Path, limit: float) -> None:
    heading(f"OR-Library, {limit:g} s", "problem", "domset", "HiGHS")
    for path in sorted(folder.glob("scp*.xz")):
        costs, pairs = or_library(path)
        sites, count = len(costs), len(costs) + pairs[:, 1].max() + 1
        graph = domset.Graph(pairs + np.array([0, sites]), nodes=range(count))
        weights = dict(enumerate(np.pad(costs, (0, count - sites)).tolist()))
        keywords = {"weights": weights, "candidates": range(sites), "targets": range(sites, count)}
        matrix = scipy.sparse.csr_array((np.ones(len(pairs)), (pairs[:, 1], pairs[:, 0])))
        highs = partial(solve_milp, costs, [LinearConstraint(matrix, lb=1)], limit)
        contestants = partial(ours, graph, keywords, limit, THREADS), highs
        scores = [isolated(contestant, limit + 5) for contestant in contestants]
        require_agreement(path.name, scores)
        row(path.name.split(".")[0], *scores)


def report(name: str, graph: Any, keywords: dict[str, Any], limit: float) -> None:
    score: Score = isolated(partial(ours, graph, keywords, limit, THREADS), limit + 30)
    gap = 1 - (score.lower or 0) / (score.value or 1)
    row(name, limit, score, f"{gap:.2%}", f"{score.seconds:.1f}", f"{score.megabytes:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orlib", type=Path, help="a folder of OR-Library files, xz-compressed")
    options = parser.parse_args()
    heading("Large problems", "problem", "limit", "domset", "gap", "seconds", "peak MB")
    report("3 x 500,000 grid", workloads.grid_edges(3, 500_000), {}, 40)
    for seed in range(3):
        report(f"power law, 5 million, seed {seed}", power_law(5_000_000, seed), {}, 25)
    rng = np.random.default_rng(1)
    town = workloads.town(316, rng)
    report("priced town, reach 6", town, {"distance": 6} | workloads.prices(town, rng), 30)
    if options.orlib:
        set_cover(options.orlib, 30)


if __name__ == "__main__":
    main()
