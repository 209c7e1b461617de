"""Decides when a checkpoint is written."""

from __future__ import annotations

import warnings
from collections.abc import Callable

from ..call import Call
from .checkpoint import Checkpoint, State

_SAVE_SECONDS = 1.0
_SLOW_SECONDS = 0.1


class Saver:
    """Saves the checkpoint periodically, using at most a tenth of the time."""

    def __init__(
        self, call: Call, checkpoint: Checkpoint | None, state: Callable[[], State]
    ) -> None:
        self._call, self._checkpoint, self._state = call, checkpoint, state
        self._due, self._fresh_until, self._warned = 0.0, 0.0, False

    def __call__(self, now: bool = False) -> None:
        before = self._call.elapsed()
        # After Ctrl-C, a slow save that has only just ended is not worth a second wait.
        if now and self._call.error is not None and before < self._fresh_until:
            return
        if self._checkpoint is not None and (now or before >= self._due):
            try:
                self._checkpoint.save(self._state())
            except OSError as error:
                # A failure on the first save means a bad path. No work is lost yet, so it is raised
                # at once.
                if not self._due and not now:
                    raise
                if not self._warned and self._call.error is None:
                    self._warned = True
                    message = f"the checkpoint could not be saved ({error}); the run goes on"
                    warnings.warn(message, RuntimeWarning, stacklevel=1)
            took = self._call.elapsed() - before
            self._due = before + max(_SAVE_SECONDS, 10 * took)
            self._fresh_until = before + 2 * took if took > _SLOW_SECONDS else 0.0
