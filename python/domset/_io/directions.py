"""A column that says of each edge whether it is directed, as in Gephi's tables and in
street layers."""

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
_FLAGS = ("directed", "isdirected", "oneway", "dirflag")
# OpenStreetMap's flags, and those of ArcGIS for "from-to" and "to-from".
_WAYS = {"1": 1, "true": 1, "yes": 1, "y": 1, "ft": 1, "-1": -1, "tf": -1}


def type_column(sample: Sample) -> int | None:
    for at, (name, column) in enumerate(zip(sample.names or (), sample.columns, strict=False)):
        if word(name) == "type" and {word(value) for value in column.values} & _KINDS.keys():
            return at
    return None


def one_way_column(sample: Sample) -> int | None:
    names = enumerate(map(word, sample.names or ()))
    return next((at for at, name in names if name in _FLAGS), None)


def way_of(flag: Any) -> int:
    """1 for a road that runs one way as it is drawn, -1 for the other way, and 0 for both."""
    return _WAYS.get(str(flag).strip().lower().removesuffix(".0"), 0)


def with_ways(edges: Edges, ways: NDArray[Any]) -> Edges:
    """Makes a directed graph if any edge is one-way, with two arcs for each other edge."""
    forward, backward = np.flatnonzero(ways >= 0), np.flatnonzero(ways <= 0)
    arcs = selected(edges, np.concatenate([forward, backward]), len(backward))
    return replace(arcs, directed=True) if ways.any() else edges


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
    return replace(with_ways(edges, arcs), typed=bool(arcs.any()) and not edges.directed)
