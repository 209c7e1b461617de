"""A column that says of each edge whether it is directed, as in Gephi's tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import GraphError
from .edges import Edges, selected
from .input_warnings import warn
from .infer.names import word
from .sample import Sample

_KINDS = {"directed": True, "undirected": False, "mutual": False}


def type_column(sample: Sample) -> int | None:
    for at, (name, column) in enumerate(zip(sample.names or (), sample.columns, strict=False)):
        if word(name) == "type" and {word(value) for value in column.values} & _KINDS.keys():
            return at
    return None


def check_one_way_flags(sample: Sample) -> None:
    """Checks for a column that marks one-way roads. Tables spell such a column in many ways."""
    for name, column in zip(sample.names or (), sample.columns, strict=False):
        named = word(name) in ("directed", "isdirected", "oneway", "dirflag")
        if named and {value.lower() for value in column.values} & {"1", "true", "yes", "y", "t"}:
            return warn(
                f"column {name!r} marks one-way edges, but all were read as going both ways; say "
                "directed=True or directed=False (--directed, --undirected)"
            )


def with_types(edges: Edges, kinds: Sequence[Any]) -> Edges:
    """Applies a column that says whether each edge is directed. `kinds` holds its cells."""
    is_arc = {kind: _KINDS.get(word(kind)) for kind in dict.fromkeys(kinds)}
    for kind in is_arc:
        if is_arc[kind] is None:
            raise GraphError(
                f"the type of an edge is {kind!r:.40}, neither Directed nor Undirected; mend it, "
                "or settle all with directed= (--directed, --undirected)"
            )
    arcs = np.fromiter(map(is_arc.__getitem__, kinds), bool, len(kinds))
    return replace(with_arcs(edges, arcs), typed=bool(arcs.any()) and not edges.directed)


def with_arcs(edges: Edges, is_arc: NDArray[np.bool_]) -> Edges:
    """Makes a directed graph from a mix of arcs and edges. Each edge becomes two arcs."""
    if not is_arc.any():
        return edges
    return replace(both_ways(edges, np.flatnonzero(~is_arc)), directed=True)


def both_ways(edges: Edges, rows: NDArray[Any]) -> Edges:
    """Adds the edges at `rows` again, the other way round."""
    return selected(edges, np.concatenate([np.arange(len(edges.ends) // 2), rows]), len(rows))
