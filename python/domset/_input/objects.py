"""The one conversion from the objects that people hold their graphs in."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._edges import Edges, flat, from_arcs, from_integers, from_labels, positions
from ._errors import GraphError

_SOURCES = {"source", "src", "from", "tail", "head", "start", "origin", "node1", "nodea", "u"}
_TARGETS = {"target", "dst", "dest", "to", "head", "tail", "end", "node2", "nodeb", "v"}
_SOURCES |= {"vertex1", "id1", "v1", "n1", "parent", "sender", "left", "first"}
_TARGETS |= {"vertex2", "id2", "v2", "n2", "child", "receiver", "right", "second", "destination"}
_NOT_VERTICES = {"id", "index", "edge", "edgeid", "weight", "unnamed0"}


def _word(name: object) -> str:
    return "".join(filter(str.isalnum, str(name).lower()))


def end_columns(names: Sequence[Any]) -> tuple[int, int] | None:
    """The two columns whose names say that they hold the ends of edges, if there are such."""
    words = [_word(name) for name in names]
    stems = [word.removesuffix("id").removesuffix("node").removesuffix("vertex") for word in words]
    sources = [at for at, word in enumerate(words) if {word, stems[at]} & _SOURCES]
    targets = [at for at, word in enumerate(words) if {word, stems[at]} & _TARGETS]
    pairs = [(a, b) for a in sources for b in targets if words[a] != words[b]]
    # "source" and "target" win over, say, the "start" and "end" of a time span.
    return min(pairs, key=lambda pair: stems[pair[0]] not in ("source", "from"), default=None)


def first_two_are_ends(names: Sequence[Any]) -> bool:
    return len(names) == 2 or not {_word(name) for name in names[:2]} & _NOT_VERTICES


def _is(data: object, module: str, *classes: str) -> bool:
    """An `isinstance` that imports nothing: an object's library has been imported already."""
    library = sys.modules.get(module)
    return library is not None and any(isinstance(data, getattr(library, c)) for c in classes)


def to_edges(data: Any) -> Edges:
    if isinstance(data, Edges):
        return data
    if isinstance(data, np.ndarray):
        return _from_array(data)
    if isinstance(data, (str, os.PathLike)):
        from ._io import ReadOptions, read

        return read(data, ReadOptions())
    if _is(data, "networkx", "Graph"):
        return from_networkx(data)
    if _is(data, "igraph", "Graph"):
        return _from_igraph(data)
    if _is(data, "rustworkx", "PyGraph", "PyDiGraph"):
        return _from_rustworkx(data)
    if _is(data, "pandas", "DataFrame"):
        return _from_frame(data)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(data):
        return _from_sparse(data)
    # NetworkX's edge view is a mapping too, from edges to their attributes.
    if isinstance(data, Mapping) and not _is(data, "networkx.classes.reportviews", "OutEdgeView"):
        return _from_neighbours(data)
    if isinstance(data, Iterable) and not isinstance(data, (bytes, bytearray)):
        multi = _is(data, "networkx.classes.reportviews", "OutMultiEdgeView")
        return _from_pairs([edge[:2] for edge in data] if multi else list(data))
    raise GraphError(
        f"cannot read a graph from {type(data).__name__}; give pairs of vertices, an array, "
        "a dict of neighbours, a NetworkX, igraph or rustworkx graph, or a path"
    )


def _from_pairs(pairs: list[Any]) -> Edges:
    if set(map(type, pairs)) <= {tuple, list} and set(map(len, pairs)) <= {2}:
        return from_labels(list(chain.from_iterable(pairs)))
    rows = [
        list(pair) if isinstance(pair, Iterable) and not isinstance(pair, (str, bytes)) else []
        for pair in pairs
    ]
    square = all(len(row) == len(rows) != 2 for row in rows)
    if square and all(np.isscalar(x) and x in (0, 1) for x in chain.from_iterable(rows)):
        return _from_array(np.array(rows))
    for at, row in enumerate(rows):
        if len(row) != 2 and not (len(row) == 3 and isinstance(row[2], Mapping)):
            raise GraphError(
                f"edge {at} is {pairs[at]!r:.60}, not a pair of vertices; give pairs alone"
            )
    return from_labels([end for row in rows for end in row[:2]])


def _from_neighbours(neighbours: Mapping[Any, Any]) -> Edges:
    ends: list[Any] = []
    for vertex, others in neighbours.items():
        if isinstance(others, (str, bytes)) or not isinstance(others, Iterable):
            raise GraphError(
                f"the neighbours of {vertex!r} are {others!r:.60}; give a list or a set of them"
            )
        ends.extend(end for other in others for end in (vertex, other))
    return from_labels(ends, first=neighbours)


def _from_array(given: NDArray[Any]) -> Edges:
    if np.ma.is_masked(given):
        raise GraphError("the array has masked entries; drop or fill them")
    array = np.asarray(given)
    if array.size == 0 and array.shape[0] == 0:
        return Edges((), flat(np.empty(0)))
    if array.ndim == 2 and array.shape[1] == 2:
        if array.dtype.kind in "iu":
            return from_integers(array)
        if array.dtype.kind == "f" and (np.abs(array) <= 2**53).all() and not (array % 1).any():
            return from_integers(array.astype(np.int64))
        return from_labels(array.reshape(-1).tolist())
    if array.ndim == 2 and array.shape[0] == array.shape[1]:
        return from_adjacency(range(len(array)), array)
    raise GraphError(
        f"an array of shape {array.shape} is neither edges, of shape (m, 2), nor a square "
        "adjacency matrix; transpose it, or take its first two columns"
    )


def from_adjacency(labels: Sequence[Any], matrix: NDArray[Any]) -> Edges:
    if matrix.dtype.kind not in "biuf":
        raise GraphError(f"an adjacency matrix holds numbers, not {matrix.dtype}")
    if matrix.dtype.kind == "f" and not np.isfinite(matrix).all():
        row, column = np.argwhere(~np.isfinite(matrix))[0]
        raise GraphError(
            f"the adjacency matrix has {matrix[row, column]} in row {row}, column {column}; "
            "use 0 for no edge"
        )
    return from_arcs(labels, *np.nonzero(matrix))


def _from_sparse(matrix: Any) -> Edges:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise GraphError(f"a sparse adjacency matrix must be square, not {matrix.shape}")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    if not np.isfinite(entries.data).all():
        raise GraphError("the sparse matrix holds NaN or infinity; use 0 for no edge")
    nonzero = entries.data != 0
    return from_arcs(range(matrix.shape[0]), entries.row[nonzero], entries.col[nonzero])


def _from_frame(frame: Any) -> Edges:
    names = list(frame.columns)
    if len(names) > 2 and names == list(frame.index):
        return from_adjacency(tuple(names), frame.to_numpy())
    columns = end_columns(names)
    if columns is None and (len(names) < 2 or not first_two_are_ends(names)):
        raise GraphError(
            f"cannot tell which two of the columns {names} hold the edges; "
            'select them, as in frame[["a", "b"]]'
        )
    ends = frame.iloc[:, list(columns or (0, 1))]
    missing = ends.isna().any(axis=1)
    if missing.any():
        raise GraphError(f"row {missing.idxmax()!r} of the frame lacks a vertex; drop or fill it")
    # Columns of different types would be promoted to floats, which round large integers.
    same = ends.dtypes.iloc[0] == ends.dtypes.iloc[1] and ends.dtypes.iloc[0].kind in "iuf"
    return _from_array(ends.to_numpy() if same else ends.astype(object).to_numpy())


def from_networkx(graph: Any) -> Edges:
    adjacency = dict(graph.adjacency())
    place = positions(graph)
    rows = [adjacency[vertex] for vertex in place]
    tails = np.repeat(np.arange(len(rows), dtype=np.uint32), list(map(len, rows)))
    others = chain.from_iterable(rows)
    if all(type(vertex) is int and 0 <= vertex <= 4 * len(place) for vertex in place):
        # An array is far quicker to look small numbers up in than a dict.
        table = np.zeros(4 * len(place) + 1, dtype=np.uint32)
        table[np.array(list(place), dtype=np.intp)] = np.arange(len(place))
        heads = table[np.fromiter(others, np.intp, len(tails))]
    else:
        heads = np.fromiter(map(place.__getitem__, others), np.uint32, len(tails))
    ends = np.column_stack([tails, heads])
    return Edges(
        tuple(place),
        flat(ends if graph.is_directed() else ends[tails < heads]),
        graph.is_directed(),
        attribute=lambda name: [graph.nodes[vertex].get(name) for vertex in place],
    )


def _from_igraph(graph: Any) -> Edges:
    def attribute(name: str) -> list[Any]:
        return list(graph.vs[name] if name in graph.vs.attributes() else [None] * graph.vcount())

    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.uint32, 2 * graph.ecount())
    edges = Edges(range(graph.vcount()), ends, graph.is_directed(), attribute=attribute)
    names = attribute("name")
    # Names that are missing or repeated cannot tell the vertices apart.
    named = None not in names and len(positions(names)) == len(names)
    return replace(edges, labels=tuple(names)) if named else edges


def _from_rustworkx(graph: Any) -> Edges:
    def attribute(name: str) -> list[Any]:
        payloads = (graph[index] for index in indices.tolist())
        return [p.get(name) if isinstance(p, Mapping) else getattr(p, name, None) for p in payloads]

    indices = np.sort(np.array(graph.node_indices(), dtype=np.int64))
    ends = np.searchsorted(indices, np.array(graph.edge_list(), dtype=np.int64))
    directed = _is(graph, "rustworkx", "PyDiGraph")
    return Edges(tuple(indices.tolist()), flat(ends), directed, attribute=attribute)
