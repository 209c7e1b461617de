"""Holds signals back until a safe moment."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def signals_deferred(pending: list[Callable[[], object]]) -> Iterator[None]:
    """Queue the handlers of SIGINT and SIGTERM, so that they cannot tear the ledger."""
    before = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM):
            if callable(handler := signal.getsignal(number)):
                before[number] = handler
    for number, own in before.items():
        signal.signal(number, lambda n, _, own=own: pending.append(lambda: own(n, None)))  # type: ignore[misc]
    try:
        yield
    finally:
        for number, own in before.items():
            signal.signal(number, own)
