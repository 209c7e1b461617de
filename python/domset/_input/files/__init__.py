"""Graph files: from bytes to text, then to a format, then to edges."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from .._core import TextError
from .._edges import Edges
from .._errors import GraphError
from . import foreign, graph6, matrix, numbered, table
from .detect import FORMATS, detect, is_graph6
from .document import Document, ReadOptions, decode
from .source import Source, describe, open_source

__all__ = ["FORMATS", "ReadOptions", "read", "read_document", "read_each", "reporting"]

_READERS = {
    "pace": numbered.read_pace,
    "dimacs": numbered.read_pace,
    "hgr": numbered.read_hitting_set,
    "metis": numbered.read_metis,
    "mtx": numbered.read_matrix_market,
    "edgelist": table.read_table,
    "csv": table.read_table,
    "tsv": table.read_table,
    "matrix": matrix.read_matrix,
    "graph6": graph6.read_one,
    "sparse6": graph6.read_one,
    "graphml": foreign.read_graphml,
    "gml": foreign.read_gml,
    "pajek": foreign.read_pajek,
}


@contextmanager
def reporting(source: Source) -> Iterator[None]:
    """Turn what can go wrong in reading into a `GraphError` that names the file."""
    try:
        yield
    except TextError as error:
        raise GraphError("{}, line {}: {}".format(describe(source), *error.args)) from None
    except GraphError as error:
        raise GraphError(f"{describe(source)}: {error}") from None
    except MemoryError:
        raise GraphError(f"{describe(source)}: too large for the memory available") from None


def read_document(source: Source, options: ReadOptions) -> Document:
    with open_source(source) as stream:
        return decode(stream.read_all(), stream.name, options)


def _parse(document: Document) -> Edges:
    return _READERS[detect(document)](document)


def read(source: Source, options: ReadOptions) -> Edges:
    with reporting(source):
        return _parse(read_document(source, options))


def read_each(source: Source, options: ReadOptions) -> Iterator[bytes | Edges]:
    """The lines of a graph6 stream of any length, or else the file's one graph."""
    with reporting(source), open_source(source) as stream:
        head = stream.read_some()
        if is_graph6(head, stream.name, options.format):
            yield from graph6.lines(head, stream)
        elif head or stream.name:
            yield _parse(decode(stream.read_all(head), stream.name, options))
