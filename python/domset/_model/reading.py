"""From an input and its options to a `Graph`, `Points` or `Distances`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import IO, Any

from .._docs import with_shared_docs
from .._errors import GraphError
from .._io import is_file, to_reading
from .._io.edges import Edges
from .._io.read_options import ReadOptions
from .._io.readings import Reading
from .graph import Graph
from .keywords import ONE_EDGE, SolvedDistance, is_unstated
from .places import to_places


@with_shared_docs()
def read_graph(
    path: str | os.PathLike[str] | IO[bytes] | IO[str],
    *,
    format: str | None = None,
    directed: bool | None = None,
    header: bool | None = None,
    columns: Sequence[str | int] | None = None,
    delimiter: str | None = None,
    comments: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    at_least: float | Mapping[Any, float] | None = None,
    value: str | int | None = None,
) -> Graph:
    """Read a graph file, which may be compressed. Each option overrules what is detected.

    Args:
        path (path or open file): The file, or "-" for standard input.
        format (str, optional): One of pace, hgr, dimacs, edgelist, csv, tsv, xlsx, matrix, metis,
            mtx, adjlist, sif, arrows, graph6, sparse6, digraph6, graphml, gexf, gml, pajek, dot,
            json, geojson, tsplib, tntp, matpower and orlib. For a table, it may also say what that
            holds: points, distances or sets.
        columns (sequence of str or int, optional): The two columns that hold the edges, by name or
            by position from 0.

    Returns:
        Graph: The graph. A GIS layer gives `Points`, and a TSPLIB file may give `Points` or
        `Distances`.

    Raises:
        GraphError: The file cannot be opened, is malformed or is ambiguous.

    Examples:
        >>> import io
        >>> read_graph(io.StringIO("from,to\\na,b\\nb,c\\n"))
        Graph(3 vertices, 2 edges)
    """
    layout = header, columns, delimiter, comments, encoding, sheet
    return read_file(path, ReadOptions(format, directed, *layout, at_least, value))


def read_file(path: Any, options: ReadOptions) -> Graph:
    if not is_file(path):
        raise GraphError(f"expected a path or an open file, not {type(path).__name__}")
    return with_options(to_reading(path, options), options)


def with_options(
    reading: Reading, options: ReadOptions, nodes: Iterable[Any] | None = None
) -> Graph:
    if isinstance(reading, Edges):
        directed, at_least, value = options.directed, options.at_least, options.value
        return Graph(reading, nodes=nodes, directed=directed, at_least=at_least, value=value)
    if options.directed is not None or options.at_least is not None:
        raise GraphError("places take neither a direction nor at_least; give a distance")
    places = to_places(reading)
    return places if nodes is None else Graph(places, nodes=nodes)


def options_for(variant: Mapping[str, Any] | None) -> ReadOptions:
    """The reading options that follow from a question's keywords."""
    if not variant:
        return ReadOptions()
    measured = variant.get("length") is not None and variant["length"] is not False
    distance = variant.get("distance", ONE_EDGE)
    reach = not (
        is_unstated(distance) or (isinstance(distance, SolvedDistance) and distance.in_edges)
    )
    return ReadOptions(measured=measured, reach=measured or reach)


def as_graph(
    data: Any, nodes: Iterable[Any] | None = None, variant: Mapping[str, Any] | None = None
) -> Graph:
    if isinstance(data, Graph):
        return data if nodes is None else Graph(data, nodes=nodes)
    options = options_for(variant)
    return with_options(to_reading(data, options), options, nodes)
