"""Decides when a checkpoint is written."""

from __future__ import annotations

from collections.abc import Callable

from ..call import Call
from .checkpoint import Checkpoint, State

_SAVE_SECONDS = 1.0


class Saver:
    """Saves now and then, in no more than a tenth of the time."""

    def __init__(
        self, call: Call, checkpoint: Checkpoint | None, state: Callable[[], State]
    ) -> None:
        self._call, self._checkpoint, self._state = call, checkpoint, state
        self._due = 0.0

    def __call__(self, now: bool = False) -> None:
        before = self._call.elapsed()
        if self._checkpoint is not None and (now or before >= self._due):
            self._checkpoint.save(self._state())
            self._due = before + max(_SAVE_SECONDS, 10 * (self._call.elapsed() - before))
