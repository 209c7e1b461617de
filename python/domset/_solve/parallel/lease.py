"""How a driver calls off tasks that are already running, which executors cannot do."""

from __future__ import annotations

import atexit
import contextlib
import os
import shutil
import tempfile
from collections import deque
from functools import cache

# Leases revoked by message, for workers that share no file system with the driver.
_revoked: deque[str] = deque(maxlen=1000)


class Revoked(Exception):
    """Raised in a task that the driver has cancelled."""


@cache
def _folder(process: int) -> str:
    folder = tempfile.mkdtemp(prefix="domset-")

    @atexit.register
    def remove() -> None:
        if os.getpid() == process:
            shutil.rmtree(folder, ignore_errors=True)

    return folder


def grant() -> str:
    """A lease is an empty file, in a folder that lasts as long as the driver's process."""
    name = os.urandom(8).hex()
    with contextlib.suppress(OSError), open(os.path.join(_folder(os.getpid()), name), "x") as file:
        return file.name
    return name


def revoke(lease: str) -> None:
    _revoked.append(lease)
    if os.path.isabs(lease):
        with contextlib.suppress(OSError):
            os.remove(lease)


def check(lease: str | None) -> None:
    if lease is not None:
        gone = os.path.isdir(os.path.dirname(lease)) and not os.path.exists(lease)
        if gone or lease in _revoked:
            raise Revoked
