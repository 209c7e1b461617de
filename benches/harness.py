"""Runs each contestant in a process of its own, with a hard kill."""

import math
import multiprocessing
import os
import resource
import signal
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import domset

THREADS = 2


@dataclass(frozen=True)
class Score:
    value: float | None = None
    proved: bool = False
    lower: float | None = None
    # Set by the contestant where only part of its work counts.
    seconds: float | None = None
    megabytes: float = math.nan

    def __str__(self) -> str:
        if self.proved:
            return f"{self.seconds:.4g} s"
        if self.value is None:
            return "-"
        return f"{self.value:g}" + ("" if self.lower is None else f" (>= {self.lower:g})")


def timed(contestant: Callable[[], Score]) -> Score:
    started = time.perf_counter()
    score = contestant()
    return replace(score, seconds=score.seconds or time.perf_counter() - started)


@cache
def load_package() -> None:
    """It loads on first use, which each fork would time. The peers are loaded before too."""
    vars(domset)
    domset.solve(domset.Points([[0, 0], [0, 1]]), distance=1, weights=[1, 2], threads=1)


def isolated(contestant: Callable[[], Score], kill_after: float, quick_runs: int = 1) -> Score:
    """A contestant that takes under a tenth of a second gets the median of `quick_runs` runs."""
    load_package()
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def child() -> None:
        os.setpgid(0, 0)
        scores = [timed(contestant)]
        if (scores[0].seconds or 0) < 0.1:
            scores += [timed(contestant) for _ in range(quick_runs - 1)]
        score = sorted(scores, key=lambda score: score.seconds or 0)[len(scores) // 2]
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        sender.send(replace(score, megabytes=peak))

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    sender.close()
    try:
        score: Score = receiver.recv() if receiver.poll(kill_after) else Score()
    finally:
        if process.pid is not None and process.is_alive():
            os.killpg(process.pid, signal.SIGKILL)
        process.join()
    return score


def side_by_side(
    contestants: Sequence[Callable[[], Score]], kill_after: float, quick_runs: int = 1
) -> list[Score]:
    """Contestants of one thread each, as many at a time as we have threads."""
    load_package()
    with ProcessPoolExecutor(THREADS, multiprocessing.get_context("fork")) as pool:
        run = partial(isolated, kill_after=kill_after, quick_runs=quick_runs)
        return list(pool.map(run, contestants))


def require_agreement(name: str, scores: Iterable[Score], known: float | None = None) -> None:
    """No bound or proof may contradict any set that was found."""
    scores = list(scores)
    values = [score.value for score in scores if score.value is not None]
    bounds = [score.value if score.proved else score.lower for score in scores]
    lowest = min([*values, math.inf if known is None else known])
    if any(bound is not None and bound > lowest + 1e-6 for bound in bounds):
        raise SystemExit(f"{name}: the contestants disagree: {scores}, known {known}")


def speedup(ours: Sequence[Score], theirs: Sequence[Score]) -> str:
    """The geometric mean of their time over ours, where both have a proof."""
    pairs = [(a, b) for a, b in zip(ours, theirs, strict=True) if a.proved and b.proved]
    logs = [math.log(b.seconds / a.seconds) for a, b in pairs if a.seconds and b.seconds]
    return f"{math.exp(sum(logs) / len(logs)):.1f}x on {len(logs)}" if logs else "-"


def row(*cells: Any) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(*columns)
    row(*["---"] * len(columns))
