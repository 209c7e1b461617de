"""Adjacency matrices and adjacency lists, from objects and from files alike."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import GraphError
from .advice import SAY_VALUES
from .edges import Edges, flat, from_arcs, from_labels, unnamed
from .input_warnings import warn
from .read_options import ReadOptions

# A matrix with this fraction of its entries filled in, with varied values, holds distances or
# similarities.
_FULL = 0.9


def from_entries(
    labels: Sequence[Any],
    tails: NDArray[Any],
    heads: NDArray[Any],
    values: NDArray[Any],
    options: ReadOptions,
    mirrored: bool = False,
) -> Edges:
    """The entries of a square matrix, of which the nonzero ones are edges.

    If it is `mirrored`, they are those of one triangle.
    """
    # With a threshold, zeros are kept, since they may meet it.
    count, nonzero = len(labels), (values != 0) | (options.at_least is not None)
    if mirrored:
        edges = Edges(labels, flat(np.column_stack([tails, heads])[nonzero]), directed=False)
    else:
        edges = from_arcs(labels, tails[nonzero], heads[nonzero])
    edges = replace(
        edges, origin="adjacency matrix", values=unnamed(values[nonzero]), one_way=not mirrored
    )
    if options.uses_values:
        return edges
    between, loops = values[nonzero & (tails != heads)], values[nonzero & (tails == heads)]
    triangle = not (nonzero & (tails < heads)).any() or not (nonzero & (tails > heads)).any()
    pairs = count * (count - 1) // (2 if mirrored or (triangle and count > 3) else 1)
    if count > 2 and len(between) >= _FULL * pairs and between.min() != between.max():
        warn(
            "nearly every pair has a value, so this looks like a matrix of distances or "
            "similarities, yet each nonzero entry was read as an edge; " + SAY_VALUES
        )
    elif count <= 4 and loops.any() and values.max() > 1 and (edges.directed or count == 2):
        warn(
            f"this was read as an adjacency matrix, but may be {count} rows of edges; if so, name "
            "their two columns with columns= (--columns)"
        )
    return edges


def from_adjacency(labels: Sequence[Any], matrix: NDArray[Any], options: ReadOptions) -> Edges:
    if matrix.dtype.kind not in "biuf":
        raise GraphError(f"an adjacency matrix holds numbers, not {matrix.dtype}")
    if matrix.dtype.kind == "f" and not np.isfinite(matrix).all():
        row, column = np.argwhere(~np.isfinite(matrix))[0]
        raise GraphError(
            f"the adjacency matrix has {matrix[row, column]} in row {row}, column {column}; "
            "use 0 for no edge"
        )
    tails, heads = np.nonzero(np.ones_like(matrix) if options.keeps_zeros else matrix)
    return from_entries(labels, tails, heads, matrix[tails, heads], options)


def from_lists(rows: Iterable[tuple[Any, Iterable[Any]]]) -> Edges:
    """Each vertex, with its neighbours."""
    vertices, ends = [], []
    for vertex, others in rows:
        vertices.append(vertex)
        ends += [end for other in others for end in (vertex, other)]
    return from_labels(ends, first=vertices)


def are_mutual(rows: Sequence[Sequence[Any]], whole: bool = True) -> bool:
    """Whether each row is a vertex and all its neighbours, each of which lists it in turn.

    Of the first rows of a table, unless they are the `whole`, it says whether they could be.
    """
    lists = {row[0]: set(row[1:]) for row in rows}
    if len(lists) < len(rows) or any(len(set(row)) < len(row) for row in rows):
        return False
    return all(
        vertex in lists[other] if other in lists else not whole
        for vertex, others in lists.items()
        for other in others
    )
