"""Tells formats apart: by the user's word, then by content that is unmistakable, then by name."""

from __future__ import annotations

import re

from .._errors import GraphError
from .document import Document, suffix_of

FORMATS = (
    *("pace", "hgr", "dimacs", "edgelist", "csv", "tsv", "matrix", "metis", "mtx"),
    *("graph6", "sparse6", "graphml", "gml", "pajek"),
)

_SUFFIXES = {name: name for name in FORMATS} | {
    **dict.fromkeys(["edges", "el", "snap", "konect"], "edgelist"),
    **dict.fromkeys(["col", "clq"], "dimacs"),
    **dict.fromkeys(["adjacency", "adjmat", "mat"], "matrix"),
    "gr": "pace",
    "graph": "metis",
    "mm": "mtx",
    "g6": "graph6",
    "s6": "sparse6",
    "net": "pajek",
    "paj": "pajek",
}

_SIGNS = [
    ("mtx", rb"\A\s*%+\s*MatrixMarket"),
    ("graphml", rb"\A\s*<(?:\?xml|!--|graphml|!DOCTYPE)"),
    ("hgr", rb"^[ \t]*p[ \t]+hs[ \t]+\S+[ \t]+\S"),
    ("pace", rb"^[ \t]*p[ \t]+[a-z]+[ \t]+-?\d\S*[ \t]+-?\d"),
    ("pajek", rb"^[ \t]*\*vertices[ \t]+\d"),
    ("gml", rb"^[ \t]*graph\s{0,80}\["),
]

_GRAPH6_LINE = re.compile(rb"(?:>>(?:graph|sparse)6<<)?:?[?-~]+")


def _named(format: str) -> str:
    if str(format).lower().lstrip(".") not in _SUFFIXES:
        raise GraphError(f"unknown format {format!r}; the formats are {', '.join(FORMATS)}")
    return _SUFFIXES[format.lower().lstrip(".")]


def is_graph6(head: bytes, name: str, format: str | None) -> bool:
    """No other format has lines with no digit, space or separator in them."""
    known = _SUFFIXES.get(suffix_of(name)) if format is None else _named(format)
    if known is not None:
        return known in ("graph6", "sparse6")
    lines = [line.strip() for line in head[:4096].splitlines()[:50] if line.strip()]
    fitting = [line for line in lines if _GRAPH6_LINE.fullmatch(line)]
    piped = all(line.count(b"|") >= 1 and line[:1].islower() for line in fitting)
    return bool(fitting) and not piped and 2 * len(fitting) >= len(lines)


def detect(document: Document) -> str:
    if document.options.format is not None:
        return _named(document.options.format)
    head = document.text[:1_000_000]
    by_name = _SUFFIXES.get(document.suffix)
    # A row of a table may look like anything.
    start = head[: 200 if by_name in ("csv", "tsv", "edgelist") else len(head)]
    for format, sign in _SIGNS:
        if re.search(sign, start, re.MULTILINE | re.IGNORECASE):
            return format
    if by_name is None and is_graph6(head, "", None):
        return "graph6"
    if not document.text.strip():
        raise GraphError('the file is empty; if so is the graph, say format="edgelist" (--format)')
    return by_name or "edgelist"
