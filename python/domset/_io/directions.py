"""A column that says of each edge whether it is directed, as in Gephi's tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import GraphError
from .edges import Edges, selected
from .infer.names import word
from .sample import Sample

_KINDS = {"directed": True, "undirected": False, "mutual": False}


def type_column(sample: Sample) -> int | None:
    for at, (name, column) in enumerate(zip(sample.names or (), sample.columns, strict=False)):
        if word(name) == "type" and {word(value) for value in column.values} & _KINDS.keys():
            return at
    return None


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
