"""Objects and files, each on its way to `Edges`. What both need to decide sits below both."""

from __future__ import annotations

from typing import Any

from .edges import Edges
from .objects import from_object
from .options import ReadOptions
from .sheet import is_file


def to_edges(data: Any, options: ReadOptions) -> Edges:
    if isinstance(data, Edges):
        return data
    if is_file(data):
        # The readers take long to import, and most calls need none.
        from .files import read

        return read(data, options)
    return from_object(data, options)
