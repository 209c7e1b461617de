"""The tasks of one proof that are out on an executor."""

from __future__ import annotations

from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from dataclasses import replace
from typing import Any

from ... import _core
from .lease import grant
from .ledger import Component, Ledger
from .pool import Pool
from .tasks import Task, run_task

_POLL_SECONDS = 0.05

# How long cancelled tasks get to report what they have found.
_GRACE_SECONDS = 0.3

# Tasks in a row that may fail, as when their worker dies, before the executor is given up.
_MAX_FAILURES = 8


class Remote:
    def __init__(self, pool: Pool, ledger: Ledger) -> None:
        self._pool, self._ledger, self._lease = pool, ledger, grant()
        self._out: dict[Future[Any], tuple[Component, Task]] = {}
        self._shared: dict[str, Any] = {}
        # How many workers have asked for each component. The first task carries it along.
        self._asked: dict[str, int] = {}
        self._failures: list[BaseException] = []

    def _submit(self, part: Component, task: Task) -> None:
        if part.key not in self._shared:
            self._shared[part.key] = self._pool.share(self._ledger.kernel.encode(part.index))
        asked = self._asked.get(part.key, 1)
        data = self._shared[part.key] if self._pool.moves_data or asked else None
        self._asked[part.key] = max(0, asked - 1)
        leased = replace(task, lease=self._lease)
        self._out[self._pool.submit(run_task, leased, data, _core.VERSION)] = part, task

    def _collect(self) -> None:
        for future in [future for future in self._out if future.done()]:
            part, task = self._out.pop(future)
            error = (
                RuntimeError("a task was cancelled") if future.cancelled() else future.exception()
            )
            if error is None and future.result() is not None:
                self._ledger.settle(part, task, future.result())
                self._failures.clear()
                continue
            self._ledger.withdraw(part, task)
            if error is None:
                self._asked[part.key] += 1
            else:
                self._failures.append(error)

    def advance(self, remaining: float) -> BaseException | None:
        """Sends tasks and takes reports for a moment. Returns what broke the executor, if it is."""
        ledger, issued = self._ledger, None
        try:
            slots = 2 * self._pool.workers()
            while len(self._out) < slots and (issued := ledger.issue(slots, remaining)):
                self._submit(*issued)
                issued = None
        except Exception as error:
            if issued:
                ledger.withdraw(*issued)
            return error
        wait(self._out, max(0, min(_POLL_SECONDS, remaining)), FIRST_COMPLETED)
        self._collect()
        # A new incumbent cancels the tasks that still look for a solution of its cost.
        for future, (part, task) in list(self._out.items()):
            if task.upper > ledger.kernel.bounds_of(part.index)[1] and future.cancel():
                ledger.withdraw(*self._out.pop(future))
        broken = any(isinstance(error, BrokenExecutor) for error in self._failures)
        return self._failures[-1] if broken or len(self._failures) > _MAX_FAILURES + slots else None

    def shut_down(self) -> None:
        """Cancels all tasks, collects the reports of the running ones, and requeues the rest."""
        self._pool.call_off(self._lease)
        if self._ledger.open_parts():
            # Dask would cancel a running task too, and drop its report.
            running = [f for f in self._out if self._pool.moves_data or not f.cancel()]
            wait(running, _GRACE_SECONDS)
            self._collect()
        while self._out:
            future, issued = self._out.popitem()
            future.cancel()
            self._ledger.withdraw(*issued)
