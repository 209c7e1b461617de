"""Objects and files, each on its way to edges, points or distances.

Whatever has rows and columns becomes a `Table`; `roles/` says what it is; `builders/` make that.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from .._errors import GraphError
from .builders import build, distances
from .edges import Edges
from .frames import as_table, from_rows
from .libraries import is_sparse
from .objects import from_object, may_be_table
from .read_options import ReadOptions
from .readings import Measured, Reading


def is_file(data: Any) -> bool:
    return isinstance(data, (str, os.PathLike)) or callable(getattr(type(data), "read", None))


def to_reading(data: Any, options: ReadOptions) -> Reading:
    if isinstance(data, Edges):
        return data
    if is_file(data):
        # The file readers take a third of the import time, and many programs need none.
        from .files.reader import read

        return read(data, options)
    if options.kind is None and not may_be_table(data):
        return from_object(data, options)
    if (table := as_table(data)) is not None:
        return build(table, options)
    if options.kind == "distances" and is_sparse(data):
        return Measured(distances.from_sparse(data, options))
    nested = isinstance(data, Mapping) and all(isinstance(row, Mapping) for row in data.values())
    if options.kind == "distances" and nested:
        return Measured(distances.from_dicts(data, options))
    return from_object(data, options) if options.kind is None else build(from_rows(data), options)


def to_edges(data: Any, options: ReadOptions) -> Edges:
    reading = to_reading(data, options)
    if not isinstance(reading, Edges):
        kind = "Distances" if isinstance(reading, Measured) else "Points"
        what = "distances" if isinstance(reading, Measured) else "coordinates"
        raise GraphError(f"these are {what}, not edges; use {kind}")
    return reading
