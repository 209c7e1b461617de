"""Keeps Ctrl-C from tearing the import of the package."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager


def _is_command() -> bool:
    script = os.path.splitext(os.path.basename(sys.argv[0] if sys.argv else ""))[0]
    module = sys.orig_argv[-len(sys.argv) :][:1] if sys.argv[:1] == ["-m"] else []
    return script == "domset" or module in (["domset"], ["-mdomset"])


@contextmanager
def uninterrupted() -> Iterator[None]:
    """The command just exits, until it has its own handlers. A program is told afterwards."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
    elif _is_command():
        signal.signal(signal.SIGINT, exit_at_once)
        signal.signal(signal.SIGTERM, exit_at_once)
        yield
    else:
        caught: list[int] = []
        signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, handler)
        if caught:
            handler(signal.SIGINT, None)


def exit_at_once(number: int, _frame: object) -> None:
    os._exit(128 + number)
