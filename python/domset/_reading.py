"""From a file and its options to a `Graph`, `Points` or `Distances`."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import IO, Any

from ._graph import Graph
from ._input.edges import Edges
from ._input.options import ReadOptions
from ._places import PLACE_FORMATS, read_places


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
    at_least: float | None = None,
    value: str | int | None = None,
) -> Graph:
    """Read a graph file, which may be compressed. Each option overrules what is detected.

    Args:
        path: A file name, "-" for standard input, or an open file.
        format: pace, hgr, dimacs, edgelist, csv, tsv, xlsx, matrix, metis, mtx, adjlist, sif,
            arrows, graph6, sparse6, digraph6, graphml, gexf, gml, pajek, dot, json, sets, orlib,
            points or distances.
        directed: As for `Graph`.
        header: Whether a table's first row is a header.
        columns: The two columns that hold the edges, by name or by position from 0.
        delimiter: The character between a table's fields; " " for any run of blanks.
        comments: The characters that start a comment line in a table; "" for none.
        encoding: The text encoding.
        sheet: The sheet of a workbook, by name or by position from 0.
        at_least, value: As for `Graph`.

    Raises:
        GraphError: The file cannot be opened, is malformed or is ambiguous.
    """
    layout = header, columns, delimiter, comments, encoding, sheet
    return read_file(path, ReadOptions(format, directed, *layout, at_least, value))


def read_file(path: Any, options: ReadOptions) -> Graph:
    from ._input.files import read

    if options.format in PLACE_FORMATS:
        return read_places(path, options)
    return with_options(read(path, options), options)


def with_options(edges: Edges, options: ReadOptions) -> Graph:
    return Graph(edges, directed=options.directed, at_least=options.at_least, value=options.value)
