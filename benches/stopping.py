"""How late a call returns after its time limit or Ctrl-C, and BDS against the reference values."""

import argparse
import signal
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

import domset
from domset._io.generate import random_edges

from tests.every_call import CALLS, TIMED, in_a_child, inputs, pairs, prepared

from .harness import THREADS, Score, heading, require_agreement, row
from .instances import power_law, references
from .peers import score_of


def after_ctrl_c(graph: domset.Graph, seconds: float, **keywords: Any) -> float:
    """Ctrl-C comes `seconds` after the first set."""
    timer, due = threading.Timer(seconds, signal.raise_signal, [signal.SIGINT]), []

    def hear(_lower: float, _upper: float) -> None:
        if not due:
            due.append(time.perf_counter() + seconds)
            timer.start()

    try:
        domset.solve(graph, threads=THREADS, progress=hear, **keywords)
        timer.cancel()
    except KeyboardInterrupt:
        return time.perf_counter() - due[0]
    return 0.0


def large() -> None:
    heading("Stopping on large graphs", "problem", "late, at each moment tried")
    graph = domset.Graph(power_law(2_000_000))
    with tempfile.TemporaryDirectory() as folder:
        for name in ("plain", "connected", "independent", "checkpoint"):
            late = []
            for seconds in (0.5, 1.5, 4, 6, 9, 14):
                value = Path(folder, str(seconds)) if name == "checkpoint" else True
                late.append(
                    after_ctrl_c(graph, seconds, **({} if name == "plain" else {name: value}))
                )
            row(f"Ctrl-C, 2 million, {name}", " ".join(f"{value:.2f}" for value in late))
    for solver in (domset.solve_bds, domset.solve_dbs):
        graphs = (random_edges(16_000, edges, 1) for edges in (24_000, 200_000, 8_000_000))
        late = [solver(domset.Graph(g), time_limit=1, threads=THREADS).seconds - 1 for g in graphs]
        row(f"1 s, 16,000, {solver.__name__}", " ".join(f"{value:.2f}" for value in late))


def every_call(sizes: list[int]) -> None:
    heading("The worst delay of each function", "function", "after Ctrl-C", "after a limit of 1 s")
    late: dict[str, list[list[tuple[float, str]]]] = {name: [[], []] for name in CALLS}
    for size in sizes:
        for kind, case in inputs(size).items():
            prepared(case)
            for name, _ in pairs([kind]):
                stops = [{"interrupt": 0.05}, {"interrupt": 0.6}, {"interrupt": 2.0}]
                for stop in stops + [{"time_limit": 1.0}] * (name in TIMED):
                    ending, seconds = in_a_child(name, case, patience=30, **stop)
                    late[name]["time_limit" in stop].append((max(seconds, 0), f"{kind}, {size:,}"))
                    if seconds > 0.5:
                        print(name, kind, size, stop, ending, f"{seconds:.2f}", file=sys.stderr)
                    if ending == "refused" or (ending == "answered" and name not in TIMED):
                        break
    for name, both in late.items():
        row(name, *("{:.2f} s ({})".format(*max(timings)) if timings else "-" for timings in both))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="*", help="without any, large made-up graphs")
    parser.add_argument("--limits", type=float, nargs="+", default=[0.03, 0.4])
    parser.add_argument("--bds", action="store_true", help="run solve_bds, with no Ctrl-C")
    parser.add_argument("--sizes", type=int, nargs="+", help="try every function at these sizes")
    options = parser.parse_args()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if options.sizes:
        return every_call(options.sizes)
    if not options.folders:
        return large()
    solver = domset.solve_bds if options.bds else domset.solve
    heading("Stopping", "folder", "proved", "worst after the limit", "worst after Ctrl-C")
    for folder in options.folders:
        known, proved, late, interrupted = references(folder), 0, [0.0], [0.0]
        for path in sorted(folder.glob("*.gr*")):
            graph, reference = domset.read_graph(path), known.get(path.name.split(".gr")[0], {})
            optimum = (
                [Score(int(reference["value"]), True)] if reference.get("kind") == "optimum" else []
            )
            for limit in options.limits:
                result = solver(graph, time_limit=limit, threads=THREADS, progress=False)
                require_agreement(path.name, [score_of(result), *optimum])
                late.append(result.seconds - limit)
            proved += result.optimal
            if not result.optimal and not options.bds:
                interrupted.append(after_ctrl_c(graph, limit))
        row(folder.name, proved, f"{max(late):.3f} s", f"{max(interrupted):.3f} s")


if __name__ == "__main__":
    main()
