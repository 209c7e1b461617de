"""One interface for `concurrent.futures` executors and Dask clients."""

from __future__ import annotations

import contextlib
import os
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from .lease import revoke

# Asking a scheduler for its size is a round trip.
_RECOUNT_SECONDS = 2.0


def warn_of_failure(error: BaseException) -> None:
    message = f"the executor failed ({type(error).__name__}: {error}), so the work goes on here"
    warnings.warn(message, RuntimeWarning, stacklevel=2)


def _identity(data: bytes) -> bytes:
    return data


class Pool:
    def __init__(self, executor: Any) -> None:
        if not callable(getattr(executor, "submit", None)):
            raise TypeError(
                "executor must be a concurrent.futures.Executor or a Dask Client, "
                f"not {type(executor).__name__}"
            )
        self._client = executor if hasattr(executor, "get_executor") else None
        # Not pure, or Dask would take two tasks with equal arguments for one.
        self._executor = executor if self._client is None else executor.get_executor(pure=False)
        self._workers = int(getattr(executor, "_max_workers", 0)) or os.cpu_count() or 1
        self._counted = -_RECOUNT_SECONDS

    @property
    def moves_data(self) -> bool:
        """Whether the executor itself sends shared data to each worker."""
        return self._client is not None

    def share(self, data: bytes) -> Any:
        # The result of a task, unlike scattered data, survives the loss of every worker.
        return data if self._client is None else self._client.submit(_identity, data, pure=False)

    def call_off(self, lease: str) -> None:
        """Stops the running tasks that hold `lease`, wherever workers can be reached."""
        revoke(lease)
        if self._client is not None and self._client.status == "running":
            with contextlib.suppress(Exception):
                self._client.run(revoke, lease)

    def workers(self) -> int:
        # The futures of a closed client never end.
        if self._client is not None and self._client.status in ("closing", "closed"):
            raise RuntimeError("the Dask client is closed")
        if self._client is not None and time.monotonic() > self._counted + _RECOUNT_SECONDS:
            self._workers = max(1, sum(self._client.nthreads().values()))
            self._counted = time.monotonic()
        return self._workers

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        future: Future[Any] = self._executor.submit(function, *arguments)
        return future
