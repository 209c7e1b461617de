"""Holds signals back until a safe moment."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType


@contextmanager
def signals_deferred(pending: list[Callable[[], object]]) -> Iterator[None]:
    """Queue the handlers of SIGINT and SIGTERM, so that they never see a half-made update."""
    before: dict[int, Callable[[int, FrameType | None], object]] = {}
    if threading.current_thread() is threading.main_thread():
        for kind in (signal.SIGINT, signal.SIGTERM):
            if callable(handler := signal.getsignal(kind)):
                before[kind] = handler

    def defer(number: int, _frame: object) -> None:
        pending.append(lambda: before[number](number, None))

    for number in before:
        signal.signal(number, defer)
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)
