"""How time and memory grow with the graph, and how long graphs take to read."""

import argparse
import subprocess
import sys
import tempfile
import time
import timeit
from functools import partial
from itertools import pairwise
from pathlib import Path

import domset
import networkx as nx
import numpy as np

from .harness import THREADS, Score, heading, isolated, row
from .instances import power_law, road_like
from .workloads import grid_edges


def first_answer(path: Path, limit: float) -> Score:
    """The time until the first pair of bounds; `lower` is the final gap."""
    data = np.load(path) if path.suffix == ".npy" else path
    started = time.perf_counter()
    times: list[float] = []
    result = domset.solve(
        data,
        time_limit=limit,
        threads=THREADS,
        progress=lambda *_: times.append(time.perf_counter() - started),
    )
    return Score(time.perf_counter() - started, result.optimal, result.gap, times[0])


def growth(folder: Path, limit: float, files: list[Path]) -> None:
    heading(f"Growth, {limit:g} s", "graph", "first answer", "whole call", "gap", "peak MB")
    for make in (road_like, power_law):
        for count in (500_000, 5_000_000):
            files.append(folder / f"{make.__name__}_{count}.npy")
            # In a process of its own, so that the memory it takes is not counted later.
            isolated(lambda: np.save(files[-1], make(count)) or Score(), 120)  # noqa: B023
    for path in files:
        score = isolated(partial(first_answer, path, limit), limit + 60)
        row(
            path.stem,
            f"{score.seconds:.2f} s",
            f"{score.value:.2f} s",
            f"{score.lower:.4%}",
            f"{score.megabytes:.0f}",
        )


def read(path: Path) -> Score:
    return Score(domset.read_graph(path).num_edges, True)


def reading(folder: Path) -> None:
    heading("Reading 5 million edges", "file", "domset", "NumPy loadtxt, the numbers alone")
    ends = tuple(np.random.default_rng(0).integers(1, 1_000_001, 10_000_000).tolist())
    layouts = {
        "numbers.gr": ("p ds 1000000 5000000", "%d %d\n"),
        "numbers.csv": ("source,target", "%d,%d\n"),
        "names.csv": ("source,target", "v%d,v%d\n"),
    }
    for name, (header, line) in layouts.items():
        path = folder / name
        path.write_text(header + "\n" + line * 5_000_000 % ends)
        plain = partial(
            np.loadtxt, path, dtype=int, skiprows=1, delimiter="," if "," in line else None
        )
        peer = "-" if "v" in line else isolated(lambda: Score(len(plain()), True), 60)  # noqa: B023
        row(name, isolated(partial(read, path), 60), peer)
    path, spots = folder / "points.csv", np.random.default_rng(0).uniform(48, 49, 2_000_000)
    path.write_text("lat,lon\n" + "%.6f,%.6f\n" * 1_000_000 % tuple(spots.tolist()))
    ours = isolated(lambda: Score(len(domset.Points(path).nodes), True), 60)
    plain = partial(np.loadtxt, path, skiprows=1, delimiter=",")
    row("a million points", ours, isolated(lambda: Score(len(plain()), True), 60))


def converting() -> None:
    edges = np.random.default_rng(0).integers(200_000, size=(1_000_000, 2)).tolist()
    started = time.perf_counter()
    graph = nx.Graph(edges)
    built = time.perf_counter()
    domset.Graph(graph)
    print(
        f"\nNetworkX builds a million edges in {built - started:.2f} s; "
        f"they convert in {time.perf_counter() - built:.2f} s"
    )
    code = (
        "import time, numpy; t = time.perf_counter(); import domset; print(time.perf_counter() - t)"
    )
    runs = sorted(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(5))
    print(f"`import domset` adds {1000 * runs[2]:.0f} ms to NumPy")


def grid_of(kind: str, side: int) -> tuple[domset.Graph, dict[str, object]]:
    rng, edges = np.random.default_rng(side), grid_edges(side, side)
    if kind == "points":
        return domset.Points(side * rng.random((side**2, 2))), {"distance": 40}
    if kind == "edges":
        return domset.Graph(edges), {"distance": 40}
    valued = np.c_[edges, rng.uniform(1, 2, len(edges))]
    return domset.Graph(valued, columns=(0, 1)), {"distance": 60, "length": True}


def checking() -> None:
    heading("Checking a set", "input", "function", "10,000", "100,000", "1,000,000", "worst ratio")
    for kind in ("edges", "lengths", "points"):
        seconds: dict[str, list[float]] = {"assign": [], "is_dominating": [], "undominated": []}
        for side in (100, 316, 1000):
            graph, keywords = grid_of(kind, side)
            picks = set(np.random.default_rng(0).choice(side**2, side**2 // 20).tolist())
            for name, times in seconds.items():
                call = partial(getattr(domset, name), graph, picks, **keywords)
                times.append(min(timeit.repeat(call, number=1, repeat=3000 // side)))
        for name, times in seconds.items():
            worst = max(later / earlier for earlier, later in pairwise(times))
            row(kind, name, *(f"{1000 * seconds:.1f} ms" for seconds in times), f"{worst:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*", help="graph files to time as well")
    parser.add_argument("--limit", type=float, default=30)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        growth(Path(folder), options.limit, options.files)
        reading(Path(folder))
    converting()
    checking()


if __name__ == "__main__":
    main()
