"""From an input and its options to a `Graph`, `Points` or `Distances`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import IO, Any

from .._errors import GraphError
from .._io import is_file, to_reading
from .._io.edges import Edges
from .._io.read_options import ReadOptions
from .._io.readings import Reading
from .graph import Graph
from .keywords import ONE_EDGE, Settled, is_unstated
from .places import to_places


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

    A GIS layer gives `Points`, and so may TSPLIB.

    Args:
        path: A file name, "-" for standard input, or an open file.
        format: pace, hgr, dimacs, edgelist, csv, tsv, xlsx, matrix, metis, mtx, adjlist, sif,
            arrows, graph6, sparse6, digraph6, graphml, gexf, gml, pajek, dot, json, geojson,
            tsplib, tntp, matpower or orlib; or, for what a table holds, points, distances or sets.
        directed: As for `Graph`.
        header: Whether a table's first row is a header.
        columns: The two columns that hold the edges, by name or by position from 0.
        delimiter: The character between a table's fields; " " for any run of blanks.
        comments: The characters that start a comment line in a table; "" for none.
        encoding: The text encoding.
        sheet: The sheet of a workbook or the layer of a GIS file, by name or by position from 0.
        at_least, value: As for `Graph`.

    Raises:
        GraphError: The file cannot be opened, is malformed or is ambiguous.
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
    """What the keywords of a question say about its input."""
    if not variant:
        return ReadOptions()
    measured = variant.get("length") is not None and variant["length"] is not False
    distance = variant.get("distance", ONE_EDGE)
    reach = not (is_unstated(distance) or (isinstance(distance, Settled) and distance.in_edges))
    return ReadOptions(measured=measured, reach=measured or reach)


def as_graph(
    data: Any, nodes: Iterable[Any] | None = None, variant: Mapping[str, Any] | None = None
) -> Graph:
    if isinstance(data, Graph):
        return data if nodes is None else Graph(data, nodes=nodes)
    options = options_for(variant)
    return with_options(to_reading(data, options), options, nodes)
