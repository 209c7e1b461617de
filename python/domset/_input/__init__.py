"""Objects and files, each on its way to `Edges`. What both need to decide sits below both."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .doubts import concerning
from .edges import Edges
from .objects import from_object
from .options import ReadOptions
from .sheet import Sheet


def _is_file(data: Any) -> bool:
    return isinstance(data, (str, os.PathLike)) or callable(getattr(type(data), "read", None))


def to_edges(data: Any, options: ReadOptions) -> Edges:
    if isinstance(data, Edges):
        return data
    if _is_file(data):
        # The readers take long to import, and most calls need none.
        from .files import read

        return read(data, options)
    return from_object(data, options)


@contextmanager
def opened(data: Any, options: ReadOptions) -> Iterator[Sheet]:
    """Errors that are raised meanwhile name the file, if it is one."""
    if not _is_file(data):
        yield Sheet.of(data)
        return
    from .files import read_document, reporting
    from .files.sheets import read_sheet
    from .files.source import describe

    with reporting(data), concerning(describe(data)):
        yield read_sheet(read_document(data, options))
