"""The one conversion from the objects that people hold their graphs in."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import chain
from typing import Any

import numpy as np

from .. import _core
from .._errors import GraphError
from .adjacency import from_lists
from .advice import POINTS
from .arrays import check_lists_of_two, from_array, from_sparse
from .edges import Edges, from_labels
from .input_warnings import warn
from .libraries import (
    edge_payloads,
    from_igraph,
    from_networkx,
    from_rustworkx,
    from_sage,
    is_a,
    is_sparse,
)
from .read_options import ReadOptions
from .records import from_node_link, is_node_link


def may_be_table(data: Any) -> bool:
    """A quick test that rules out plain graphs before the table readers look at them."""
    if isinstance(data, (list, tuple)):
        return bool(data) and type(data[0]) is not tuple and isinstance(data[0], Mapping)
    if isinstance(data, np.ndarray):
        return data.dtype.names is not None
    if isinstance(data, dict):
        return len(data) < 1000 and isinstance(next(iter(data), None), str)
    return _is_of_table_library(type(data))  # type: ignore[arg-type]


@lru_cache(64)
def _is_of_table_library(kind: type) -> bool:
    libraries = ("pandas", "geopandas", "polars", "pyarrow")
    return any(base.__module__.partition(".")[0] in libraries for base in kind.__mro__)


def from_object(data: Any, options: ReadOptions) -> Edges:
    if isinstance(data, np.ndarray):
        return from_array(data, options)
    if options.columns is not None:
        if not isinstance(data, (list, tuple)):
            raise GraphError(f"columns= is for tables, not for a {type(data).__name__}")
        return from_array(np.array(data, dtype=object), options)
    if type(data) is list:
        return _from_pairs(data, options)
    if is_a(data, "networkx", "Graph"):
        return from_networkx(data)
    if is_a(data, "igraph", "Graph"):
        return from_igraph(data)
    if is_a(data, "rustworkx", "PyGraph", "PyDiGraph"):
        return from_rustworkx(data)
    if is_a(data, "sage.graphs.generic_graph", "GenericGraph"):
        return from_sage(data)
    if is_a(data, "pandas", "Series"):
        return _from_series(data, options)
    if is_sparse(data):
        return from_sparse(data, options)
    # NetworkX's edge view is a mapping too, from edges to their attributes.
    if isinstance(data, Mapping) and not is_a(data, "networkx.classes.reportviews", "OutEdgeView"):
        return from_node_link(data) if is_node_link(data) else _from_neighbours(data.items())
    if isinstance(data, Iterable) and not isinstance(data, (bytes, bytearray)):
        multi = is_a(data, "networkx.classes.reportviews", "OutMultiEdgeView")
        return _from_pairs([edge[:2] for edge in data] if multi else list(data), options)
    raise GraphError(
        f"cannot read a graph from {type(data).__name__}; give pairs of vertices, an array, "
        "a dict of neighbours, a NetworkX, igraph or rustworkx graph, a path or an open file"
    )


def _is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes))


def _are_fractions(values: list[Any]) -> bool:
    floats = [float(value) for value in values if isinstance(value, (float, np.floating))]
    return 2 * sum(not value.is_integer() for value in floats) > len(values)


def _from_pairs(pairs: list[Any], options: ReadOptions) -> Edges:
    if (numbered := _core.number_pairs(pairs)) is not None:
        return Edges(*numbered)
    values = None
    if not (set(map(type, pairs)) <= {tuple, list} and set(map(len, pairs)) <= {2}):
        rows = [list(pair) if _is_collection(pair) else [] for pair in pairs]
        square = all(len(row) == len(rows) != 2 for row in rows)
        if square and all(np.isscalar(x) and x in (0, 1) for x in chain.from_iterable(rows)):
            return from_array(np.array(rows), options)
        if square and len(rows) != 3 and options.uses_values:
            return from_array(np.array(rows), options)
        if square and options.uses_values and all(isinstance(pair, list) for pair in pairs):
            warn("these three lists were read as edges; if they are a matrix, give an array")
        for at, row in enumerate(rows):
            valued = len(row) == 3 and (options.uses_values or isinstance(row[2], Mapping))
            if len(row) != 2 and not valued:
                raise GraphError(
                    f"edge {at} is {pairs[at]!r:.60}, not a pair of vertices; give pairs alone, "
                    "a dict for lists of neighbours, or name two columns with columns="
                )
        pairs = [row[:2] for row in rows]
        values = edge_payloads(lambda: (row[2] if len(row) == 3 else None for row in rows))
    ends = list(chain.from_iterable(pairs))
    edges = from_labels(ends)
    if len(pairs) > 1 and 2 * len(edges.labels) > 1.5 * len(ends) and _are_fractions(ends[:100]):
        warn(f"these pairs were read as edges, but look like {POINTS}")
    elif len(pairs) > 2 and all(isinstance(label, (bool, np.bool_)) for label in edges.labels):
        return from_array(np.array(pairs), options)
    elif pairs and isinstance(pairs[0], list):
        check_lists_of_two(edges)
    return edges if values is None else replace(edges, values=values)


def _from_neighbours(rows: Iterable[tuple[Any, Any]]) -> Edges:
    rows = list(rows)
    for vertex, others in rows:
        if not _is_collection(others):
            raise GraphError(
                f"the neighbours of {vertex!r} are {others!r:.60}; give a list or a set of them"
            )
    edges = from_lists(rows)
    strangers = len(edges.labels) - len(rows)
    if (
        strangers > 0
        and not _are_fractions(list(edges.labels[: len(rows)][:100]))
        and _are_fractions(list(edges.labels[len(rows) :][:100]))
    ):
        raise GraphError(f"the values look like {POINTS}")
    if rows and all(isinstance(others, Mapping) for _, others in rows):
        values = edge_payloads(lambda: (value for _, others in rows for value in others.values()))
        return replace(edges, values=values)
    return edges


def _from_series(series: Any, options: ReadOptions) -> Edges:
    """Reads a series of neighbour lists indexed by vertex, or else a series of pairs."""
    values = series.tolist()
    if not all(map(_is_collection, values)):
        raise GraphError("a series must hold a list of neighbours for each vertex, or pairs")
    if not all(hasattr(value, "__len__") and len(value) == 2 for value in values):
        return _from_neighbours(series.items())
    if series.index.dtype.kind in "iu" or not values:
        return _from_pairs(values, options)
    if not isinstance(values[0], tuple):
        return _from_neighbours(series.items())
    warn("the series was read as pairs; if it holds each vertex's neighbours, give its to_dict()")
    return _from_pairs(values, options)
