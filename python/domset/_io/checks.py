"""Checks on the outcome of a reading. They catch misreadings that no rule foresees."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .advice import DISTANCES, SAY_VALUES
from .directions import one_way_column, way_of
from .edges import Edges
from .geo import degrees
from .infer.identity import is_id
from .infer.names import LENGTHS, TIMES, has_part, word
from .input_warnings import warn
from .numbers import Floats, as_floats
from .read_options import ReadOptions
from .readings import Cloud, Measured, Reading
from .schema import Schema
from .table import Table

# Larger tables are judged by this many first rows, or not by their values at all.
_JUDGED = 50_000
_SUMMARIES = ("total", "sum", "mean", "average", "min", "max", "count")
_SAY_DIRECTED = "say directed=True or directed=False (--directed, --undirected)"


def _keys(pairs: NDArray[np.uint32]) -> NDArray[np.int64]:
    return pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1]


def check_directions(edges: Edges, values: Floats, name: object) -> None:
    """Warns if many pairs are listed both ways with different values, and were merged."""
    pairs = edges.ends.reshape(-1, 2)
    # A sample by the sum of the ends keeps the two directions of a pair together.
    rows = np.flatnonzero((pairs[:, 0] + pairs[:, 1]) % (len(pairs) // _JUDGED + 1) == 0)
    rows = rows[np.argsort(values[rows], kind="stable")]
    keys, shortest = np.unique(_keys(pairs[rows]), return_index=True)
    rows = rows[shortest]
    _, there, back = np.intersect1d(keys, _keys(pairs[rows, ::-1]), True, return_indices=True)
    there, back = rows[there], rows[back]
    differ = np.flatnonzero(np.abs(values[there] - values[back]) > 0.02 * np.abs(values[there]))
    if len(differ) > 0.05 * len(there):
        a, b = there[differ[0]], back[differ[0]]
        tail, head = (edges.labels[end] for end in pairs[a].tolist())
        warn(
            f"the two directions of a pair were merged, though {name} differ: {values[a]:g} from "
            f"{tail!r} to {head!r}, and {values[b]:g} back; {_SAY_DIRECTED}"
        )


def _has_all_pairs(edges: Edges) -> bool:
    """A row for every pair is a table of values, and makes a graph in which one pick is enough."""
    pairs, count = edges.ends.reshape(-1, 2), len(edges.labels)
    if len(pairs) < 6 or 16 * len(pairs) < count:
        return False
    tails, heads = (np.count_nonzero(np.bincount(side)) for side in pairs.T)
    half = count * (count - 1) // 2
    is_full = len(pairs) in (half, half + count, 2 * half, tails * heads) and min(tails, heads) > 1
    return bool(is_full) and len(np.unique(_keys(pairs))) == len(pairs)


def _check_merged(table: Table, schema: Schema, edges: Edges) -> None:
    pairs = edges.ends.reshape(-1, 2)[:_JUDGED]
    kept = len(np.unique(_keys(pairs[pairs[:, 0] != pairs[:, 1]])))
    if 2 * kept < len(pairs) - 3:
        warn(
            f"{1 - kept / len(pairs):.0%} of the rows repeat a pair or join a label to itself, and "
            f"were merged or dropped; if these are the edges, say {table.head.option(*schema.used)}"
        )


def _check_edges(table: Table, schema: Schema, edges: Edges, options: ReadOptions) -> None:
    others = {at: c for at, c in enumerate(table.head.columns) if at not in schema.used}
    values = [
        at for at, c in others.items() if c.is_numeric and len(c.values) > 1 and not c.counts_up
    ]
    if options.columns is None:
        if values and not options.uses_values and _has_all_pairs(edges):
            return warn(
                f"every pair has a row, so column {table.head.title(values[0])} looks like "
                f"distances or similarities, yet each row was read as an edge; {SAY_VALUES}"
            )
        _check_merged(table, schema, edges)
    if options.directed is not None or edges.directed is not None:
        return
    at = one_way_column(table.head)
    if at is not None and any(way_of(x) or x in ("t", "T") for x in table.head.columns[at].values):
        return warn(
            f"column {table.head.title(at)} marks one-way edges, but all were read as going both "
            f"ways; {_SAY_DIRECTED}"
        )
    # Lengths that are used are checked when they are used.
    if edges.values and len(edges.ends) <= 2 * _JUDGED and not options.uses_values:
        for at in [at for at in values if has_part(table.names[at], LENGTHS | TIMES)][:1]:
            name = table.names[at]
            if word(name) != "time":
                check_directions(edges, as_floats(edges.values.get(name)), f"their {name!r}")


def _unlike_column(table: Table, schema: Schema) -> tuple[int, str] | None:
    """A column of a distance matrix that is plainly unlike the others, and in what way."""
    head = table.head
    used = [at for at in schema.used if at < len(head.columns) and head.columns[at].filled]
    if len(head.rows) < 3 or len(used) < 2:
        return None
    # Columns that are no sites come first or last.
    suspects, middle = dict.fromkeys(used[:3] + used[-3:]), used[:: len(used) // 20 + 1]
    numbers = {at: as_floats(head.columns[at].filled) for at in (*suspects, *middle)}
    sizes = {
        at: np.median(values[np.isfinite(values)] if np.isfinite(values).any() else 0)
        for at, values in numbers.items()
    }
    for at in suspects:
        column, values, name = head.columns[at], numbers[at], table.names[at]
        others = [other for other in middle if other != at]
        usual = np.median([sizes[other] for other in others])
        if word(name) in _SUMMARIES or (
            is_id(name) and not any(is_id(table.names[c]) for c in others)
        ):
            return at, "is not named like one"
        if len(others) > 1 and usual > 0 and not 0.02 < sizes[at] / usual < 20 and len(values) > 4:
            return at, "its values are of another size"
        may_be_labels = at == used[0] and schema.label is None and table.origin != "array"
        if may_be_labels and column.is_whole and column.is_unique:
            rises = (np.diff(values) > 0).all() and len(values) > (3 if table.has_header else 5)
            if (rises and values[0] != 0) or (column.counts_up and len(values) > 5):
                return at, "counts up"
            if all(head.columns[other].is_measure for other in others):
                return at, "looks like ids"
    return None


def _check_distances(table: Table, schema: Schema, pairs: Edges, options: ReadOptions) -> None:
    if schema.layout != "matrix" or pairs.values is None:
        return
    values, shape = pairs.values.get(True), (len(table), len(schema.used))
    zeros = np.count_nonzero(values == 0)
    if min(shape) > 2 and zeros > max(*shape, 0.3 * shape[0] * shape[1]):
        bits = "; for a 0/1 table of who covers whom, use Graph.from_sets (--format sets)"
        warn(
            f"{zeros:,} of {shape[0] * shape[1]:,} distances are 0, which is within any reach; "
            "leave a pair with no route blank or inf" + bits * bool(values.max() <= 1)
        )
    if options.names is None and (unlike := _unlike_column(table, schema)) is not None:
        (at, how), head = unlike, table.head
        others = [other for other in schema.used if other != at]
        listed = head.option(*others) if len(others) < 9 else "the others as columns= (--columns)"
        names = head.say_names(at if schema.label is None and at == 0 else schema.label)
        warn(
            f"column {head.title(at)} was read as a site, but {how}; to leave it out, {names}"
            + f" and {listed}" * (schema.label is not None or at > 0)
        )


def _check_points(table: Table, schema: Schema, cloud: Cloud, options: ReadOptions) -> None:
    points, kinds = cloud.coordinates, table.places(schema.layout, schema.used).kinds
    if kinds.get("line"):
        warn(
            f"{kinds['line']:,} lines were each taken for their midpoint; for distances along "
            "them, say length=True (--length)"
        )
    if kinds.get("multipoint"):
        warn(
            f"{kinds['multipoint']:,} rows have several points, and the middle one stands for "
            "each; to keep all, give each a row"
        )
    first = points[:2000]
    if (
        options.columns is None
        and table.has_header
        and len(first) > 20 + 3 * len(set(map(bytes, first)))
    ):
        warn(
            "most rows repeat the place of another row. If they are pairs of places with "
            f"{DISTANCES}; if each is a point, say {table.head.option(*schema.used)}"
        )
    if cloud.haversine and degrees.look_swapped(*points[:: len(points) // 2000 + 1].T):
        warn(
            f"latitude and longitude look swapped: the first point is at latitude "
            f"{points[0, 0]:g} and longitude {points[0, 1]:g}, and most lie at sea or on ice"
        )


def check_outcome(table: Table, schema: Schema, reading: Reading, options: ReadOptions) -> None:
    if isinstance(reading, Cloud):
        _check_points(table, schema, reading, options)
    elif isinstance(reading, Measured) and reading.kind == "distances":
        _check_distances(table, schema, reading.pairs, options)
    elif isinstance(reading, Edges) and schema.kind == "edges" and schema.layout == "pairs":
        _check_edges(table, schema, reading, options)
