"""graph6, sparse6 and digraph6: one graph a line."""

from __future__ import annotations

import codecs
from collections.abc import Iterator

from ..._core import TextError, decode_graph6
from ..._errors import GraphError
from ..edges import Edges
from .document import Document
from .stream import Stream

_MAX_LINE = 128 << 20


def from_line(text: bytes, line: int) -> Edges:
    count, ends, directed = decode_graph6(text, line)
    return Edges(range(count), ends, directed)


def read_one(document: Document) -> Edges:
    text = document.text.lstrip()
    first, _, rest = text.partition(b"\n")
    line = document.line_at(len(document.text) - len(text))
    edges = from_line(first, line)
    if rest.strip():
        raise TextError(
            line + 1, "the file holds several graphs; use domset.solve_many (domset batch)"
        )
    return edges


def lines(head: bytes, stream: Stream) -> Iterator[bytes]:
    """Yields the non-blank lines of a stream whose first bytes, `head`, were already read."""
    wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    decoder = codecs.getincrementaldecoder("utf-16")("replace") if wide else None
    block, unfinished = head.removeprefix(codecs.BOM_UTF8), bytearray()
    while block:
        text = block if decoder is None else decoder.decode(block).encode()
        whole, end, rest = text.replace(b"\r", b"\n").rpartition(b"\n")
        if end:
            yield from filter(None, map(bytes.strip, (bytes(unfinished) + whole).split(b"\n")))
            unfinished.clear()
        unfinished += rest
        if len(unfinished) > _MAX_LINE:
            raise GraphError(f"a line is longer than the limit of {_MAX_LINE >> 20} MiB")
        block = stream.read_some()
    if unfinished.strip():
        yield bytes(unfinished.strip())
