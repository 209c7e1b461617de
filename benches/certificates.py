"""Writes certificates, has `veripb` check them, and sets both times beside that of `solve`.

A group is table1, table2, covering, families, or a folder of graphs.
"""

import argparse
import re
import subprocess
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import domset
import numpy as np

from . import families, paper, workloads
from .harness import THREADS, heading, row

Problem = tuple[str, Any, dict[str, Any]]


def variants(graph: domset.Graph, seed: int) -> dict[str, dict[str, Any]]:
    rng, count = np.random.default_rng(seed), len(graph.nodes)
    return {
        "weights": {"weights": rng.integers(1, 100, count)},
        "distance": {"distance": 2},
        "times": {"times": 2},
        "total": {"total": True},
        "independent": {"independent": True},
        **{
            name: {name: rng.random(count) < part}
            for name, part in (("targets", 0.7), ("candidates", 0.8), ("include", 0.1))
        },
    }


def problems(
    group: str, seed: int, with_variants: bool, source: Path | None = None
) -> Iterator[Problem]:
    if group.startswith("table"):
        yield from ((own.name, own.edges, {}) for own in paper.rows_of(int(group[5:]), None))
    elif group == "families":
        yield from ((own.name, own.edges, {}) for own, _ in families.graphs(seed))
    elif group == "covering":
        yield from workloads.from_file(source).covering(seed)
    for path in sorted(Path(group).glob("*.gr*")):
        name, graph = path.name.split(".")[0], domset.read_graph(path)
        yield name, graph, {}
        if with_variants:
            yield from (
                (f"{name} {kind}", graph, own) for kind, own in variants(graph, seed).items()
            )


def attempt(call: Any, *arguments: Any, **keywords: Any) -> tuple[float, float, float]:
    """The bounds, and the seconds."""
    started = time.perf_counter()
    try:
        result = call(*arguments, threads=THREADS, progress=False, **keywords)
        return result.lower_bound, result.cost, result.seconds
    except domset.Infeasible:
        return np.inf, np.inf, time.perf_counter() - started


def check(path: Path, bounds: tuple[float, float], limit: float) -> float | None:
    """The checker's seconds, if it ends in time."""
    started, files = time.perf_counter(), [f"{path}.opb", f"{path}.pbp"]
    try:
        done = subprocess.run(["veripb", *files], capture_output=True, text=True, timeout=limit)
    except subprocess.TimeoutExpired:
        return None
    found = re.search(r"^s VERIFIED BOUNDS (\w+) <= obj <= (\w+)", done.stdout, re.MULTILINE)
    if not found or tuple(map(float, found.groups())) != bounds:
        raise SystemExit(f"veripb does not confirm {bounds}: {done.stdout}{done.stderr}")
    return time.perf_counter() - started


def table(title: str, cases: Iterator[Problem], limit: float, patience: float) -> None:
    heading(title, "problem", "solve", "certify", "MB", "check")
    solved, rows, open_parts = 0, [], []
    for name, data, own in cases:
        graph = data if isinstance(data, domset.Graph) else domset.Graph(data)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "proof"
            low, high, solving = attempt(domset.solve, graph, time_limit=limit, **own)
            lower, upper, writing = attempt(domset.certify, graph, path, time_limit=limit, **own)
            size, checking = (
                path.with_suffix(".pbp").stat().st_size / 1e6,
                check(path, (lower, upper), patience),
            )
        if low < high:
            open_parts.append(lower / low * bool(checking))
        solved += low == high
        if lower == upper and checking:
            rows.append((size, writing / solving, checking / solving, checking))
        shown = (
            f"{s:.3f} s" if a == b else f"{a} to {b}"
            for a, b, s in ((low, high, solving), (lower, upper, writing))
        )
        row(name, *shown, f"{size:.3f}", f"{checking:.2f} s" if checking else "too long")
    print(f"\n{len(rows)} optima certified, where solve proves {solved}.")
    for what, values in zip(
        ("MB", "writing / solve", "checking / solve", "checking, s"),
        zip(*rows, strict=True),
        strict=False,
    ):
        print(f"{what}: geometric mean {geometric_mean(values):.3g}, at most {max(values):.3g}")
    if open_parts:
        print(
            f"On {len(open_parts)} open ones the bound is {min(open_parts):.1%} of solve's or more."
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="+")
    parser.add_argument("--limit", type=float, default=60)
    parser.add_argument("--patience", type=float, default=600, help="seconds for each check")
    parser.add_argument(
        "--variants", action="store_true", help="also try each on a folder's graphs"
    )
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workloads", type=Path, help="a file with another `covering(seed)`")
    parser.add_argument("--match", default="")
    options = parser.parse_args()
    warnings.simplefilter("ignore", domset.GraphWarning)
    for group in options.groups:
        cases = problems(group, options.seed, options.variants, options.workloads)
        table(
            group,
            (own for own in cases if re.search(options.match, own[0])),
            options.limit,
            options.patience,
        )


if __name__ == "__main__":
    main()
