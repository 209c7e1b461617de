"""Writes certificates, has `veripb` check them, and sets both times beside that of `solve`.

A group is table1, table2, covering, families, or a folder of graphs. Its proofs are all written
first, at up to 2 GB each, and then checked two at a time.
"""

import argparse
import re
import subprocess
import tempfile
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from subprocess import PIPE, STDOUT
from typing import Any, NamedTuple

import domset
import networkx as nx
import numpy as np

from . import families, paper, workloads
from .harness import THREADS, heading, row

Problem = tuple[str, Any, dict[str, Any]]


def variants(graph: domset.Graph, seed: int) -> Iterator[Problem]:
    rng, count = np.random.default_rng(seed), len(graph.nodes)
    yield "weights", graph, {"weights": rng.integers(1, 100, count)}
    for name, value in ("distance", 2), ("times", 2), ("total", True), ("independent", True):
        yield name, graph, {name: value}
    for name, part in ("targets", 0.7), ("candidates", 0.8), ("include", 0.1):
        yield name, graph, {name: rng.random(count) < part}
    arcs = [edge[:: rng.choice([1, -1])] for edge in graph.edges()]
    yield "direction", domset.Graph(arcs, nodes=graph.nodes, directed=True), {}
    streets = nx.empty_graph(graph.nodes)
    streets.add_weighted_edges_from((a, b, rng.uniform(1, 3)) for a, b in arcs)
    yield "length", streets, {"length": "weight", "distance": 3}
    table = dict(nx.all_pairs_dijkstra_path_length(streets, cutoff=4))
    yield "table", domset.Distances(table), {"distance": 3.5}
    # As many points as vertices, with about as many neighbours.
    reach = np.sqrt(2 * graph.num_edges / np.pi) / count
    yield "points", domset.Points(rng.random((count, 2))), {"distance": reach}


def problems(
    group: str, seed: int, with_variants: bool, source: Path | None = None
) -> Iterator[Problem]:
    if group.startswith("table"):
        yield from (
            (paper_row.name, paper_row.edges, {})
            for paper_row in paper.rows_of(int(group[5:]), None)
        )
    elif group == "families":
        yield from ((member.name, member.edges, {}) for member, _ in families.graphs(seed))
    elif group == "covering":
        yield from workloads.from_file(source).covering(seed)
    for path in sorted(Path(group).glob("*.gr*")):
        name, graph = path.name.split(".")[0], domset.read_graph(path)
        yield name, graph, {}
        if with_variants:
            yield from (
                (f"{name} {kind}", data, keywords) for kind, data, keywords in variants(graph, seed)
            )


class Bounds(NamedTuple):
    lower: float
    upper: float
    seconds: float

    @property
    def proved(self) -> bool:
        return self.lower == self.upper

    def __str__(self) -> str:
        return f"{self.seconds:.3f} s" if self.proved else f"{self.lower} to {self.upper}"


class Written(NamedTuple):
    name: str
    path: Path
    solved: Bounds
    certified: Bounds


class Check(NamedTuple):
    seconds: float
    megabytes: float


def attempt(call: Any, *arguments: Any, **keywords: Any) -> Bounds:
    started = time.perf_counter()
    try:
        result = call(*arguments, threads=THREADS, progress=False, **keywords)
        return Bounds(result.lower_bound, result.cost, result.seconds)
    except domset.Infeasible:
        return Bounds(np.inf, np.inf, time.perf_counter() - started)


def write(problem: Problem, path: Path, limit: float) -> Written:
    name, data, keywords = problem
    graph = data if isinstance(data, domset.Graph) else domset.Graph(data)
    solved = attempt(domset.solve, graph, time_limit=limit, **keywords)
    certified = attempt(domset.certify, graph, path, time_limit=limit, **keywords)
    return Written(name, path, solved, certified)


def peak_megabytes(process: int) -> float:
    """From /proc, since `getrusage` would count the memory of the parent too."""
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process}/status").read_text())
    return int(found[1]) / 1024 if found else 0


def check(proof: Written, limit: float) -> Check | None:
    """What the checker takes, if it ends in time."""
    started, peak, output = time.perf_counter(), 0.0, None
    command = ["veripb", f"{proof.path}.opb", f"{proof.path}.pbp"]
    with subprocess.Popen(command, stdout=PIPE, stderr=STDOUT, text=True) as checker:
        while output is None:
            if time.perf_counter() - started > limit:
                checker.kill()
                return None
            peak = max(peak, peak_megabytes(checker.pid))
            with suppress(subprocess.TimeoutExpired):
                output = checker.communicate(timeout=0.05)[0]
    found = re.search(r"^s VERIFIED BOUNDS (\w+) <= obj <= (\w+)", output, re.MULTILINE)
    if not found or tuple(map(float, found.groups())) != proof.certified[:2]:
        raise SystemExit(f"{proof.name}: veripb does not confirm {proof.certified}: {output}")
    return Check(time.perf_counter() - started, peak)


def table(title: str, cases: Iterator[Problem], limit: float, patience: float) -> None:
    heading(title, "problem", "solve", "certify", "MB", "check", "checker's MB")
    figures, open_parts = [], []
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(THREADS) as pool:
        proofs = [write(case, Path(folder) / str(index), limit) for index, case in enumerate(cases)]
        checks = pool.map(partial(check, limit=patience), proofs)
        for (name, path, solved, certified), checked in zip(proofs, checks, strict=True):
            size = path.with_suffix(".pbp").stat().st_size / 1e6
            if not solved.proved:
                open_parts.append(certified.lower / solved.lower if checked else 0)
            if certified.proved and checked:
                ratios = certified.seconds / solved.seconds, checked.seconds / solved.seconds
                figures.append((size, *ratios, checked.seconds))
            taken = ("{:.2f} s", "{:.0f}")
            shown = map(str.format, taken, checked) if checked else ("too long", "")
            row(name, solved, certified, f"{size:.3f}", *shown)
    print(f"\n{len(figures)} optima certified, where solve proves {len(proofs) - len(open_parts)}.")
    names = "MB", "writing / solve", "checking / solve", "checking, s"
    for what, values in zip(names, zip(*figures, strict=True), strict=False):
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
            (case for case in cases if re.search(options.match, case[0])),
            options.limit,
            options.patience,
        )


if __name__ == "__main__":
    main()
