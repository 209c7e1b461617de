"""What a worker runs: a slice of time on one component."""

from __future__ import annotations

import threading
import time
from collections import OrderedDict
from dataclasses import dataclass
from typing import TypeAlias

from ... import _core
from .lease import Revoked, check

# The sets fixed to one, and the sets fixed to zero as a little-endian bitset.
Branch: TypeAlias = tuple[list[int], bytes]

_MAX_HELD = 64
_held: OrderedDict[str, _core.Component] = OrderedDict()
_lock = threading.Lock()


@dataclass(frozen=True)
class Task:
    """Search `branches` for a cover cheaper than `upper`; without them, run all the engines."""

    key: str
    seconds: float
    branches: list[Branch] | None
    upper: int
    best: list[int] | None
    seed: int
    lease: str | None = None


@dataclass(frozen=True)
class Report:
    best: list[int] | None
    lower: int
    left: list[Branch]
    seconds: float
    # The work that the search did, in the core's units.
    work: int = 0


def _component(key: str, encoded: bytes | None) -> _core.Component | None:
    with _lock:
        if key not in _held:
            if encoded is None:
                return None
            _held[key] = _core.Component(encoded)
        _held.move_to_end(key)
        if len(_held) > _MAX_HELD:
            _held.popitem(last=False)
        return _held[key]


def perform(task: Task, component: _core.Component, run: _core.Run) -> Report:
    started = time.perf_counter()
    lower = work = 0
    left: list[Branch] = []
    if task.branches is None:
        best, lower = component.solve(run, task.seed, task.best)
    else:
        best, left, work = component.search(run, task.branches, task.upper)
    return Report(best, lower, left, time.perf_counter() - started, work)


def run_task(task: Task, encoded: bytes | None, version: str) -> Report | None:
    """Runs a task. Returns None to ask for the component, if this worker does not hold it yet."""
    if version != _core.VERSION:
        raise RuntimeError(f"a worker has domset {_core.VERSION}, but the driver has {version}")
    component = _component(task.key, encoded)
    if component is None:
        return None
    run = _core.Run(task.seconds, 1, lambda _: check(task.lease))
    report = perform(task, component, run)
    # A terminal sends its Ctrl-C to the workers too, and the driver still wants what they found.
    if (error := run.take_error()) and not isinstance(error, (Revoked, KeyboardInterrupt)):
        raise error
    return report
