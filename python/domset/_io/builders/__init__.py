"""From a table, and the roles of its columns, to edges, points, distances or sets."""

from __future__ import annotations

from ..read_options import ReadOptions
from ..readings import Measured, Reading
from ..infer.kinds import kind_of
from ..table import Table
from .distances import to_distances
from .edges import to_edges
from .points import to_points
from .sets import to_sets


def build(table: Table, options: ReadOptions) -> Reading:
    kind = kind_of(table, options)
    if kind == "points":
        return to_points(table, options)
    table = table.without_stored_index()
    if kind == "distances":
        return Measured(to_distances(table, options))
    if kind == "sets":
        return to_sets(table, options)
    return to_edges(table, options)
