"""Checkpoints for the problems that are not split into tasks: all that have side constraints
other than conflicts."""

from __future__ import annotations

from typing import Any

from ... import _core
from ..._io.edges import Indices
from ..call import Call
from .checkpoint import Checkpoint, State
from .saver import Saver


class _ProvedEarlier(Exception):
    """Raised to stop a search whose incumbent meets the checkpoint's bound."""


def solve_whole(
    call: Call,
    problem: _core.Problem,
    start: Indices | None,
    seed: int,
    checkpoint: Checkpoint | None,
    state: State,
) -> tuple[Indices | None, int, dict[str, Any]]:
    """Solves the problem as one local task. The checkpoint stores only the incumbent and the
    bound."""

    def current() -> State:
        sets = run.snapshot()
        if sets is not None:
            state.best = sorted(call.as_vertices(sets).tolist())
        return state

    def on_bounds(reports: list[tuple[int, int]]) -> None:
        state.lower = max([state.lower, *(lower for lower, _ in reports)])
        call.on_bounds([(state.lower, upper) for _, upper in reports])
        if reports and reports[-1][1] <= state.lower:
            raise _ProvedEarlier
        save()

    save = Saver(call, checkpoint, current)
    run = _core.Run(call.remaining(), call.threads, on_bounds)
    call.snapshot = run.snapshot
    sets, lower, report = problem.solve(run, seed, start, call.variant.slack)
    error = run.take_error()
    call.error = None if isinstance(error, _ProvedEarlier) else error
    state.lower = max(state.lower, lower)
    save(now=True)
    # The run holds `on_bounds`, which holds the run: a cycle that the collector cannot see.
    run = call.run
    return sets, state.lower, report
