"""How late a call returns after its time limit or Ctrl-C, and BDS against the reference values."""

import argparse
import signal
import threading
import time
from pathlib import Path

import domset

from .harness import THREADS, Score, heading, require_agreement, row
from .instances import references
from .peers import score_of


def after_ctrl_c(graph: domset.Graph, seconds: float) -> float:
    timer = threading.Timer(seconds, signal.raise_signal, [signal.SIGINT])
    started = time.perf_counter()
    try:
        timer.start()
        domset.solve(graph, threads=THREADS, progress=False)
        timer.cancel()
    except KeyboardInterrupt:
        return time.perf_counter() - started - seconds
    return 0.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--limits", type=float, nargs="+", default=[0.03, 0.4])
    parser.add_argument("--bds", action="store_true", help="run solve_bds, with no Ctrl-C")
    options = parser.parse_args()
    signal.signal(signal.SIGINT, signal.default_int_handler)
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
