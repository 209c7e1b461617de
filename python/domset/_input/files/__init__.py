"""Graph files: from bytes to text, then to a format, then to edges."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ..._core import TextError
from ..._errors import GraphError
from ..doubts import concerning
from ..edges import Edges
from ..options import ReadOptions
from . import (
    arrows,
    dot,
    gml,
    graph6,
    lists,
    market,
    markup,
    matrix,
    node_link,
    numbered,
    pajek,
    sheets,
    table,
)
from .detect import FORMATS, detect, is_graph6
from .document import Document, decode
from .source import Source, Stream, describe, open_source
from .workbook import sheet_text

__all__ = ["FORMATS", "read", "read_document", "read_each", "reporting"]

_READERS = {
    **dict.fromkeys(["pace", "dimacs"], numbered.read_pace),
    **dict.fromkeys(["edgelist", "csv", "tsv", "xlsx"], table.read_table),
    **dict.fromkeys(["graph6", "sparse6", "digraph6"], graph6.read_one),
    "hgr": numbered.read_hitting_set,
    "sets": sheets.read_sets,
    "orlib": sheets.read_orlib,
    "metis": numbered.read_metis,
    "mtx": market.read_matrix_market,
    "matrix": matrix.read_matrix,
    "adjlist": lists.read_lists,
    "sif": lists.read_sif,
    "arrows": arrows.read_arrows,
    "graphml": markup.read_graphml,
    "gexf": markup.read_gexf,
    "gml": gml.read_gml,
    "pajek": pajek.read_pajek,
    "dot": dot.read_dot,
    "json": node_link.read_json,
}


@contextmanager
def reporting(source: Source) -> Iterator[None]:
    """Make what goes wrong in reading a `GraphError` that names the file."""
    try:
        yield
    except TextError as error:
        raise GraphError("{}, line {}: {}".format(describe(source), *error.args)) from None
    except GraphError as error:
        raise GraphError(f"{describe(source)}: {error}") from None
    except MemoryError:
        raise GraphError(f"{describe(source)}: too large for the memory available") from None


def _document(stream: Stream, options: ReadOptions, head: bytes = b"") -> Document:
    if stream.workbook is not None:
        text = sheet_text(stream.workbook, options.sheet)
        # The quotes around each cell leave no comments, and no doubt about the delimiter.
        return Document(text, "sheet.xlsx", replace(options, delimiter=","))
    if options.sheet is not None:
        raise GraphError("sheet= (--sheet) is for Excel workbooks, and this is none")
    return decode(stream.read_all(head), stream.name, options)


def read_document(source: Source, options: ReadOptions) -> Document:
    with open_source(source) as stream:
        return _document(stream, options)


def _parse(document: Document) -> Edges:
    format = detect(document)
    edges = _READERS[format](document)
    origin = edges.origin or format
    return replace(edges, origin=origin.replace("csv", "xlsx", 1) if format == "xlsx" else origin)


def read(source: Source, options: ReadOptions) -> Edges:
    with reporting(source), concerning(describe(source)):
        return _parse(read_document(source, options))


def read_each(source: Source, options: ReadOptions) -> Iterator[bytes | Edges]:
    """The lines of a graph6 stream of any length, or else the file's one graph."""
    with reporting(source), open_source(source) as stream:
        head = stream.read_some()
        with concerning(describe(source)):
            lined = is_graph6(head, stream.name, options.format)
            filled = head or stream.name or stream.workbook
            edges = _parse(_document(stream, options, head)) if filled and not lined else None
        yield from graph6.lines(head, stream) if lined else [] if edges is None else [edges]
