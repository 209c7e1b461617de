"""Edges from a table: a row for each, or an adjacency matrix."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import GraphError
from ..adjacency import are_mutual, from_adjacency
from ..advice import SAY_COLUMNS
from ..directions import check_one_way_flags, type_column, with_types
from ..edges import Edges
from ..read_options import ReadOptions
from ..infer.ends import check_all_pairs, choose_ends
from ..infer.kinds import check_not_places
from ..infer.names import end_columns, find_pair
from ..table import Table


def _entries(table: Table, columns: Sequence[int]) -> NDArray[Any]:
    cells = [np.asarray(table.cells(at)) for at in columns]
    if all(column.ndim == 1 and column.dtype.kind in "biuf" for column in cells):
        return np.column_stack(cells)
    rows = list(zip(*map(table.objects, columns), strict=True))
    plain = all(isinstance(cell, (int, float, np.number)) for row in rows for cell in row)
    return np.array(rows) if plain else np.empty((len(rows), len(rows)), dtype=object)


def _are_rows_of_edges(values: NDArray[Any]) -> bool:
    """Whether a square table with no labels is an edge list. It is if it has two rows, or if it has
    three or four that either hold words, or have no zero and no symmetric pair."""
    worded = values.dtype.kind not in "biuf"
    lopsided = len(values) <= 4 and (worded or (values.all() and (values != values.T).any()))
    return len(values) == 2 or bool(lopsided and (worded or not (values[:, :2] % 1).any()))


def _square(
    table: Table, rows: list[Any], corner: int | None, options: ReadOptions
) -> Edges | None:
    """The adjacency matrix in all columns but `corner`, if their names are the labels of the
    rows."""
    names = [name for at, name in enumerate(table.names) if at != corner]
    place = {str(name): at for at, name in enumerate(table.names) if at != corner}
    counted = rows == list(range(len(rows)))
    if len(place) < len(rows):
        return None
    if place.keys() == set(map(str, rows)):
        values = _entries(table, [place[str(label)] for label in rows])
        if counted and list(names) == rows and _are_rows_of_edges(values):
            return None
        return from_adjacency(tuple(rows), values, options)
    if len(rows) > 2 and counted:
        values = _entries(table, list(place.values()))
        if (
            values.dtype.kind in "biuf"
            and (values == values.T).all()
            and not values.diagonal().any()
        ):
            return from_adjacency(tuple(names), values, options)
    return None


def _as_matrix(table: Table, options: ReadOptions) -> Edges | None:
    if table.width == len(table) + 1 > 2 and not end_columns(table.names):
        corner = table.index_columns[0] if table.index_columns else 0
        return _square(table, table.objects(corner), corner, options)
    if table.width == len(table) > 0:
        return _square(table, list(table.row_labels()), None, options)
    return None


def _check_not_lists(table: Table) -> None:
    if (
        table.width > 2
        and len(table) > 3
        and end_columns(table.names) is None
        and are_mutual(table.head.rows, whole=False)
        and are_mutual(list(zip(*map(table.objects, range(table.width)), strict=True)))
    ):
        raise GraphError(
            f"each row looks like a vertex and its neighbours; give a dict of them, "
            f"or {SAY_COLUMNS}"
        )


def to_edges(table: Table, options: ReadOptions) -> Edges:
    # Text files with these two layouts were already recognised by their reader.
    if options.columns is None and not table.is_text:
        if (matrix := _as_matrix(table, options)) is not None:
            return matrix
        _check_not_lists(table)
    head = table.head
    with table.about_columns():
        if options.columns is not None:
            ends = find_pair(options.columns, table.names if table.has_header else ())
        else:
            check_not_places(table, options)
            ends = choose_ends(head, table.spaced)
    edges = replace(table.pairs(ends), values=table.edge_values(ends))
    if options.columns is None and head.width > 2 and not options.uses_values:
        check_all_pairs(head, ends, len(edges.labels), edges.ends.reshape(-1, 2))
    if (typed := type_column(head)) is not None and options.directed is None:
        edges = with_types(edges, table.objects(typed))
    elif options.directed is None and edges.directed is None:
        check_one_way_flags(head)
    return replace(edges, origin=f"{table.origin}, columns {head.titles(ends)}")
