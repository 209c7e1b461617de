"""Objects and files, each on its way to `Edges`. What both need to decide sits below both."""

from __future__ import annotations

import os
from typing import Any

from .edges import Edges
from .objects import from_object
from .options import ReadOptions


def to_edges(data: Any, options: ReadOptions) -> Edges:
    if isinstance(data, Edges):
        return data
    if isinstance(data, (str, os.PathLike)) or callable(getattr(type(data), "read", None)):
        # The readers take long to import, and most calls need none.
        from .files import read

        return read(data, options)
    return from_object(data, options)
