"""What a table is: edges, points, distances or sets. Every source asks here."""

from __future__ import annotations

from ..._errors import GraphError
from ..advice import POINTS, SAY_COLUMNS
from ..input_warnings import warn
from ..read_options import ReadOptions
from ..table import Table
from .axes import Axes, degrees_by_values, evident_axes, say_degrees
from .axis_names import globe_pairs
from .names import directed_columns, end_columns, twin_columns, word
from .sides import evident_long


def _has_ends(table: Table, axes: Axes) -> bool:
    """Whether a table with coordinates also holds edges. Names such as start and end are not
    enough; the values must look like vertices too."""
    names, columns = table.names, table.head.columns
    named = end_columns(names)
    if (
        named is not None
        and word(names[named[0]]) in ("source", "from", "u")
        and (word(names[named[1]]) in ("target", "to", "v"))
    ):
        return True
    pairs = [*filter(None, [named]), *directed_columns(names), *twin_columns(names)]
    pairs = [p for p in pairs if max(p) < len(columns) and not columns[p[0]].is_measure]
    pairs = [
        pair
        for pair in pairs
        if min(pair) < 2 or not set(axes.columns) & {0, 1} or axes.has_second_pair
    ]
    return bool(pairs) and (
        _is_of_links(table, axes)
        or any(columns[a].runs_into(columns[b]) for a, b in pairs if min(a, b) < 3)
    )


def _is_of_links(table: Table, axes: Axes) -> bool:
    """Whether the table's coordinates describe lines, or the two ends of links."""
    if axes.form == "shapes":
        return "LINE" in table.head.columns[axes.columns[0]].filled[0][:30].upper()
    lines = table.geometry.kinds.get("line", 0) if table.geometry else 0
    return axes.has_second_pair or 2 * lines > len(table)


def _may_be_ends(table: Table, axes: Axes) -> bool:
    """Whether columns named x and y could be the ends of edges, as in small graphs."""
    bare = [word(table.names[at]) for at in axes.columns[:2]] == ["x", "y"]
    first = int(table.width == 3 and table.names[0] == "")
    return (
        bare and axes.columns[:2] == (first, first + 1) and not table.head.columns[first].is_measure
    )


def _may_be_edges(table: Table) -> bool:
    """Whether the first two columns could be edges. In a table of places, each value occurs just
    once."""
    one, other = table.head.columns[:2]
    repeats = not any(column.is_distinct or column.is_measure for column in (one, other))
    return repeats or one.runs_into(other)


def kind_of(table: Table, options: ReadOptions) -> str:
    """What a table holds. Places need a distance, so without one, only a GIS layer is read as
    places."""
    if options.kind is not None:
        return options.kind
    if options.uses_values or options.directed is not None or options.format == "edgelist":
        return "edges"
    if not options.reach and table.geometry is None:
        return "edges"
    if options.columns is not None:
        return "points" if globe_pairs(list(options.columns)) else "edges"
    axes = evident_axes(table)
    if axes is not None and not (_has_ends(table, axes) or _may_be_ends(table, axes)):
        return "points"
    try:
        long = evident_long(table)
    except GraphError:
        return "edges"
    return "distances" if long is not None and not long.by_direction else "edges"


def _check_not_degrees(table: Table) -> None:
    """Checks for columns whose values look like degrees although their names do not say so."""
    if table.width < 3 or end_columns(table.names) or (pair := degrees_by_values(table)) is None:
        return
    if set(pair) & {0, 1} or not _may_be_edges(table):
        raise GraphError(
            f"these look like {POINTS}: {say_degrees(table, pair)}. If they are edges, "
            + SAY_COLUMNS
        )


def check_not_places(table: Table, options: ReadOptions) -> None:
    """Checks whether a table that is about to be read as edges has coordinates, and so may hold
    places."""
    axes = evident_axes(table)
    if axes is None:
        return _check_not_degrees(table)
    if not table.head.rows:
        return
    what = "its geometry" if axes.form == "geometry" else table.head.titles(axes.columns)
    if _has_ends(table, axes):
        if _is_of_links(table, axes) or options.uses_values:
            return
    elif _may_be_ends(table, axes):
        if not options.reach:
            return
    elif table.width < 2 or set(axes.columns) & {0, 1} or not _may_be_edges(table):
        raise GraphError(
            f"by {what}, these are {POINTS}, with a reach. If they are edges, {SAY_COLUMNS}"
        )
    warn(
        f"the rows were read as edges, but by {what} they may be {POINTS}. If they are edges, "
        + SAY_COLUMNS
    )
