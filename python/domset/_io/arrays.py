"""NumPy arrays and SciPy sparse matrices."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import GraphError
from .adjacency import from_adjacency, from_entries
from .advice import COVER_TABLE
from .edges import Attributes, Edges, flat, from_ends
from .infer.ends import misplaced_ends, refuse_cover_table
from .infer.names import find_pair
from .infer.rules import first_match
from .input_warnings import warn
from .read_options import ReadOptions
from .table import Table


def check_lists_of_two(edges: Edges) -> None:
    """Checks whether n pairs are an adjacency list instead of edges: row i may hold the two
    neighbours of vertex i."""
    count = len(edges.labels)
    if count > 3 and len(edges.ends) == 2 * count and list(edges.labels[:2]) == [0, 1]:
        rows, row_numbers = edges.ends.reshape(-1, 2), np.arange(count)[:, None]
        if (rows != row_numbers).all() and (rows[rows] == row_numbers[:, :, None]).any(
            axis=2
        ).all():
            warn(
                "these pairs were read as edges, but row i may list the neighbours of vertex i; "
                "if so, give dict(enumerate(rows))"
            )


def _with_other_columns(array: NDArray[Any], ends: tuple[int, int]) -> Edges:
    others = {at: array[:, at] for at in range(array.shape[1]) if at not in ends}
    return replace(
        from_ends(array[:, list(ends)]), values=Attributes.of_columns(others, len(array))
    )


def from_array(given: NDArray[Any], options: ReadOptions) -> Edges:
    if np.ma.is_masked(given):
        raise GraphError("the array has masked entries; drop or fill them")
    array = np.asarray(given)
    if array.size == 0 and array.shape[0] == 0:
        return Edges((), flat(np.empty(0)))
    if array.ndim == 2 and options.columns is not None:
        columns = find_pair(options.columns, range(array.shape[1]))
        if max(columns) >= array.shape[1]:
            raise GraphError(
                f"there is no column {max(columns)} in an array of shape {array.shape}"
            )
        return _with_other_columns(array, columns)
    if array.ndim == 2 and array.shape[1] == 2:
        edges = from_ends(array)
        # Only floats, or an array of just 0 and 1, could be something other than labels.
        if array.dtype.kind not in "iu" or len(edges.labels) <= 2:
            table = Table("array", range(2), len(array), lambda at: array[:, at])
            first_match([refuse_cover_table, misplaced_ends], table, options)
        check_lists_of_two(edges)
        return edges
    if array.ndim == 2 and array.shape[0] == array.shape[1]:
        return from_adjacency(range(len(array)), array, options)
    if array.ndim == 2 and array.shape[1] == 3 and options.uses_values:
        return _with_other_columns(array, (0, 1))
    if (
        array.ndim == 2
        and array.dtype.kind in "biuf"
        and len(array) > 2
        and np.isin(array, (0, 1)).all()
    ):
        raise GraphError(f"an array of shape {array.shape} looks like {COVER_TABLE}")
    raise GraphError(
        f"an array of shape {array.shape} is neither edges, of shape (m, 2), nor a square "
        "adjacency matrix; if it has an edge in each column, transpose it; if in each row, name "
        "their two columns with columns=; for coordinates use Points, and for clients by sites "
        "Distances"
    )


def from_sparse(matrix: Any, options: ReadOptions) -> Edges:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise GraphError(
            f"a sparse adjacency matrix must be square, not {matrix.shape}; for clients by "
            "sites, use Distances or Graph.from_sets"
        )
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    if not np.isfinite(entries.data).all():
        raise GraphError("the sparse matrix holds NaN or infinity; use 0 for no edge")
    return from_entries(range(matrix.shape[0]), entries.row, entries.col, entries.data, options)
