"""Runs a proof as tasks, here or on an executor, and keeps its checkpoint."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ... import _core
from ..._errors import NoSolutionFound
from ..._io.edges import Indices
from ..._model.graph import Graph
from ..._model.verify import faults
from ..._result import Result
from ..call import Call
from .checkpoint import Checkpoint, State
from .forecast import Forecaster
from .ledger import Component, Ledger, keys_of
from .pool import Pool, warn_of_failure
from .remote import Remote
from .saver import Saver
from .signals import signals_deferred
from .tasks import perform
from .whole import solve_whole

# Most components are solved here in less time than sending a task would take.
_LOCAL_SECONDS = 0.5


class _Driver:
    def __init__(
        self, call: Call, ledger: Ledger, checkpoint: Checkpoint | None, seed: int
    ) -> None:
        self._call, self._ledger, self._kernel, self._seed = call, ledger, ledger.kernel, seed
        self._signals: list[Callable[[], object]] = []
        self._save = Saver(call, checkpoint, self._state)

    def _state(self) -> State:
        sets = self._kernel.incumbent()
        best = None if sets is None else self._call.as_vertices(sets).tolist()
        return State(best, self._kernel.bounds()[0], self._ledger.components())

    def _tick(self, _reports: object = None) -> None:
        while self._signals:
            self._signals.pop()()
        self._call.on_bounds([self._kernel.bounds()])
        self._save()

    def _goes_on(self) -> bool:
        self._tick()
        return self._call.remaining() > 0 and bool(self._ledger.open_parts())

    @contextmanager
    def _local(self, seconds: float) -> Iterator[_core.Run]:
        run = _core.Run(min(seconds, self._call.remaining()), self._call.threads, self._tick)
        yield run
        run.raise_error()

    def _run_engines(self, parts: list[Component], seconds: float) -> None:
        with self._local(seconds) as run:
            self._kernel.run([part.index for part in parts], run, self._seed)

    def drive(self, pool: Pool | None, search_only: bool) -> None:
        try:
            with signals_deferred(self._signals):
                if self._goes_on() and not search_only:
                    self._run_engines(self._ledger.open_parts(), _LOCAL_SECONDS)
                self._ledger.begin_searches(everywhere=search_only)
                self._call.forecast = Forecaster(self._ledger)
                if pool is not None:
                    self._drive_on(pool)
                if self._goes_on():
                    self._drive_here()
            self._tick()
        except (Exception, KeyboardInterrupt) as error:
            self._call.error = error
        finally:
            self._save(now=True)

    def _drive_here(self) -> None:
        others = [part for part in self._ledger.open_parts() if part.branches is None]
        searches = len(self._ledger.open_parts()) > len(others)
        self._run_engines(others, self._call.remaining() / (2 if searches else 1))
        while self._goes_on() and (issued := self._ledger.issue(1, self._call.remaining())):
            part, task = issued
            with self._local(task.seconds) as run:
                self._ledger.settle(part, task, perform(task, self._ledger.component(part), run))

    def _drive_on(self, pool: Pool) -> None:
        """Runs the search on the executor. Returns early if the executor fails."""
        remote = Remote(pool, self._ledger)
        try:
            while self._goes_on():
                if (failure := remote.advance(self._call.remaining())) is not None:
                    return warn_of_failure(failure)
        finally:
            remote.shut_down()


def solve_in_tasks(
    call: Call,
    graph: Graph,
    start: Indices | None,
    seed: int,
    executor: Any,
    path: str | os.PathLike[str] | None,
    stats: dict[str, Any],
    weights: Any = None,
) -> Result:
    pool = None if executor is None else Pool(executor)
    checkpoint = None if path is None else Checkpoint(path, graph, call.variant)
    state = State()
    if checkpoint is not None:
        state, call.variant = checkpoint.load(weights)
    if checkpoint is not None and state.best is not None:
        saved = np.array(state.best, dtype=np.uint32)
        if saved.max(initial=0) >= max(1, len(graph.nodes)) or faults(graph, call.variant, saved):
            raise checkpoint.refusal("the checkpoint contradicts the graph")
        valid = start is not None and not faults(graph, call.variant, np.sort(start))
        start = (
            start
            if start is not None and valid and _cost(call, start) < _cost(call, saved)
            else saved
        )
    try:
        problem = call.build_problem(graph)
    except NoSolutionFound:
        if state.best is None or start is None:
            raise
        # The time ran out while the model was built, but the checkpoint has an answer.
        return call.finish(graph, start, state.lower, stats)
    if call.variant.times > 1 or call.variant.share is not None or not problem.is_plain():
        sets, lower, report = solve_whole(
            call, problem, call.as_sets(start), seed, checkpoint, state
        )
        return call.conclude(graph, sets, lower, stats | report)

    # A presolve that is cut short by the clock would not match the checkpoint's components.
    reducing = call.run if checkpoint is None else _core.Run(None, call.threads, None)
    kernel = _core.Kernel(problem, reducing, call.as_sets(start), first_rules=False)
    if state.components and state.components.keys() - keys_of(kernel):
        # Old checkpoints were made with fewer presolve rules, and must be continued with those.
        first = _core.Kernel(problem, reducing, call.as_sets(start), first_rules=True)
        kernel = max(kernel, first, key=lambda one: len(state.components.keys() & keys_of(one)))
    call.snapshot, call.error = kernel.incumbent, reducing.take_error()
    seconds: list[float] = []
    # A kernel without components is solved, is infeasible, or was stopped during presolve.
    if call.error is None and (len(kernel) or checkpoint is not None):
        try:
            ledger = Ledger(kernel, call.run, seed)
            if checkpoint is not None:
                ledger.restore(state, checkpoint)
            seconds = ledger.task_seconds
            _Driver(call, ledger, checkpoint, seed).drive(
                pool, search_only=stats["method"] == "bds"
            )
        except KeyboardInterrupt as interrupt:
            call.error = interrupt
    sets, lower, report = kernel.answer(call.run)
    report |= {"tasks": len(seconds), "task_seconds": seconds}
    return call.conclude(graph, sets, max(lower, state.lower), stats | report)


def _cost(call: Call, vertices: Indices) -> int:
    costs = call.variant.costs
    return len(vertices) if costs is None else int(costs[vertices].sum())
