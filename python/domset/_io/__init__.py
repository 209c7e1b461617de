"""Objects and files, each on its way to edges, points or distances.

Whatever has rows and columns becomes a `Table`; `infer/` concludes a `Schema` from it, `builders/`
follow that, and `checks` looks at the outcome.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._errors import GraphError
from .builders import build, distances
from .edges import Edges
from .frames import as_table, from_rows
from .input_warnings import recorded
from .libraries import is_sparse
from .objects import from_object, may_be_table
from .read_options import ReadOptions
from .readings import Measured, Reading, kind_of
from .schema import Kind
from .sets import from_sets, is_table


def is_file(data: Any) -> bool:
    return isinstance(data, (str, os.PathLike)) or callable(getattr(type(data), "read", None))


def to_reading(data: Any, options: ReadOptions) -> Reading:
    if isinstance(data, Edges):
        return data
    if options.confirmed:
        with recorded():
            return to_reading(data, replace(options, confirmed=False))
    if is_file(data):
        # The file readers take a third of the import time, and many programs need none.
        from .files.reader import read

        return read(data, options)
    if options.kind is None and not may_be_table(data):
        return from_object(data, options)
    if options.kind == "sets" and not is_table(data):
        return from_sets(data.T if options.sites_in_rows else data, None)
    if (table := as_table(data)) is not None:
        return build(table, options)
    kind: Kind = "amounts" if options.kind == "amounts" else "distances"
    if options.kind == kind and is_sparse(data):
        return Measured(distances.from_sparse(data, options), kind)
    nested = isinstance(data, Mapping) and all(isinstance(row, Mapping) for row in data.values())
    if options.kind == kind and nested:
        return Measured(distances.from_dicts(data, options), kind)
    return from_object(data, options) if options.kind is None else build(from_rows(data), options)


def to_edges(data: Any, options: ReadOptions) -> Edges:
    reading = to_reading(data, options)
    if not isinstance(reading, Edges):
        raise GraphError(f"these are {kind_of(reading)}, not edges; use read_graph")
    return reading
