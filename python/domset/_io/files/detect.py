"""Detects a file's format: from the user's option, then from unmistakable content, then from its
name."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache

from ..._errors import GraphError
from ..input_warnings import warn
from ..read_options import KINDS
from .arrows import has_arrows
from .dialect import sniff
from .document import Document, suffix_of
from .lists import COLON_ROWS
from .matrix import is_matrix
from .numbered import has_problem_line
from .orlib import is_orlib
from .unread import refuse_by_content, refuse_by_name

FORMATS = (
    *("pace", "hgr", "dimacs", "edgelist", "csv", "tsv", "xlsx", "matrix", "metis", "mtx"),
    *("adjlist", "sif", "arrows", "graph6", "sparse6", "digraph6"),
    *("graphml", "gexf", "gml", "pajek", "dot", "json", "sets", "orlib"),
    *("geojson", "tsplib", "tntp", "matpower", "parquet", "gis"),
)
TABLES = ("csv", "tsv", "edgelist", "xlsx")
_SIXES = ("graph6", "sparse6", "digraph6")

_SUFFIXES = {name: name for name in FORMATS} | {
    "scp": "orlib",
    **dict.fromkeys(["edges", "el", "snap", "konect", "ncol"], "edgelist"),
    **dict.fromkeys(["col", "clq"], "dimacs"),
    **dict.fromkeys(["adjacency", "adjmat", "mat"], "matrix"),
    **dict.fromkeys(["net", "paj"], "pajek"),
    **dict.fromkeys(["tab2", "tab3", "biogrid"], "tsv"),
    "gr": "pace",
    "graph": "metis",
    "mm": "mtx",
    "g6": "graph6",
    "s6": "sparse6",
    "d6": "digraph6",
    "lst": "adjlist",
    "gv": "dot",
    **dict.fromkeys(["cyjs", "geojson", "jsonl", "ndjson", "geojsonl"], "json"),
    **dict.fromkeys(["tsp", "atsp", "vrp", "hcp"], "tsplib"),
    **dict.fromkeys(["kml", "topojson", "gpx", "shp", "gpkg", "fgb"], "gis"),
}

_REMARKS = rb"(?:\s|//[^\n]*\n|#[^\n]*\n|/\*(?:[^*]|\*(?!/))*\*/)*"
# For each format: a few bytes, one of which must occur, and a regex. The cheap test on the bytes
# avoids most regex searches.
_SIGNS = [
    ("mtx", b"%", rb"\A\s*%+\s*MatrixMarket"),
    ("gis", b"<{", rb'\A\s*(?:(?:<[?!][^>]*>\s*)*<(?:kml|gpx)\b|\{\s*"type"\s*:\s*"Topology")'),
    (
        "tsplib",
        b":",
        rb"\A\s*(?:NAME|TYPE|COMMENT|DIMENSION) *:(?s:.{0,2000}?)^\s*[A-Z_]+_(?:SECTION|TYPE)\b",
    ),
    ("tntp", b"<", rb"\A\s*<NUMBER OF "),
    ("gexf", b"<", rb"\A\s*(?:<[?!][^>]*>\s*)*<gexf"),
    ("graphml", b"<", rb"\A\s*<(?:\?xml|!--|graphml|!DOCTYPE)"),
    ("json", b"{[", rb'\A\s*(?:\{\s*(?:"[^"\n]*"\s*:|\})|\[\s*(?:[\[{]|\]\s*\Z))'),
    ("dot", b"{", rb"\A" + _REMARKS + rb'(?:strict\s+)?(?:di)?graph(?:\s+\w+|\s*"[^"]*")?\s*\{'),
    # These patterns are searched on every line, so the most common format comes first.
    ("pace", b"pP", rb"^[ \t]*p[ \t]+(?!hs\b)[a-z]+[ \t]+-?\d\S*[ \t]+-?\d"),
    ("hgr", b"pP", rb"^[ \t]*p[ \t]+hs[ \t]+\S+[ \t]+\S"),
    ("matpower", b"[", rb"^[ \t]*mpc\.(?:bus|branch)[ \t]*=[ \t]*\["),
    ("pajek", b"*", rb"^[ \t]*\*vertices[ \t]+\d"),
    ("gml", b"[", rb"^[ \t]*graph\s{0,80}\["),
]
_CLUES = {byte for _, clues, _ in _SIGNS for byte in clues}

_GRAPH6_LINE = re.compile(rb"(>>(?:graph|sparse|digraph)6<<)?([:&]?)([?-~]+)")


@cache
def _finder(sign: bytes) -> Callable[[bytes], object]:
    """A function that finds the pattern. Patterns anchored at the start of the text or of a line
    get a faster search."""
    flags = re.MULTILINE | re.IGNORECASE
    first = re.compile(sign, flags)
    if not sign.startswith(b"^"):
        return first.match
    later = re.compile(b"\n" + sign[1:], flags)
    return lambda text: first.match(text) or later.search(text)


def _by_sign(text: bytes) -> str | None:
    present = set(filter(text.__contains__, _CLUES))
    for format, clues, sign in _SIGNS:
        if not present.isdisjoint(clues) and _finder(sign)(text):
            return format
    return None


def _named(format: str) -> str:
    name = str(format).lower().lstrip(".")
    if name not in _SUFFIXES:
        refuse_by_name(name)
        raise GraphError(f"unknown format {format!r}; the formats are {', '.join(FORMATS)}")
    return _SUFFIXES[name]


def _is_sure_graph6(line: bytes) -> bool:
    """Whether the line has a header or prefix of the graph6 family, or exactly the length that its
    number of vertices needs."""
    found = _GRAPH6_LINE.fullmatch(line)
    if found is None or found[1] or found[2] == b":" or len(line) > 300:
        return found is not None
    order, length = found[3][0] - 63, len(found[3]) - 1
    return length == -(-(order * order if found[2] else order * (order - 1) // 2) // 6)


def is_graph6(head: bytes, name: str, format: str | None) -> bool:
    """Whether the file is graph6. Its lines have no digits, spaces or separators other than bars,
    unlike those of any other format."""
    if format is not None:
        return str(format).lower() not in KINDS and _named(format) in _SIXES
    known = _SUFFIXES.get(suffix_of(name))
    lines = list(filter(None, map(bytes.strip, head[:4096].splitlines()[:50])))
    # The last line may be cut short.
    whole = lines[:-1] if len(head) > 4096 and len(lines) > 1 else lines
    if known in _SIXES:
        return True
    if whole and all(map(_is_sure_graph6, whole)):
        barred = all(len(line) < 20 and b"|" in line.strip(b"|") for line in whole)
        if known in TABLES and barred:
            warn(
                "this was read as a table, but is valid graph6 too; if it is that, say "
                'format="graph6" (--format)'
            )
        return not (known in TABLES and barred)
    if known is not None:
        return False
    fitting = [line for line in lines if _GRAPH6_LINE.fullmatch(line)]
    piped = all(b"|" in line.strip(b"|") for line in fitting)
    damaged = 2 * sum(map(_is_sure_graph6, fitting)) >= len(lines) or not piped
    return bool(fitting) and damaged and 2 * len(fitting) >= len(lines)


def _by_rows(document: Document, head: bytes, name: str, unnamed: bool) -> str | None:
    if b":" in head and re.search(COLON_ROWS, head):
        return "adjlist"
    if unnamed and is_orlib(document):
        return "orlib"
    if (b"-" in head[:4096] or "→".encode() in head[:4096]) and has_arrows(document):
        return "arrows"
    return "graph6" if is_graph6(head, name, None) else None


def _is_bare_matrix(document: Document) -> bool:
    if has_problem_line(document):
        return False
    dialect = sniff(document)
    return bool(rows := dialect.rows()) and is_matrix(dialect, rows)


def detect(document: Document) -> str:
    options, head = document.options, document.text[:1_000_000]
    unsaid = options.format is None or str(options.format).lower() in KINDS
    stated = None if unsaid else _named(str(options.format))
    if stated is not None and stated not in TABLES:
        return stated
    by_name = _SUFFIXES.get(document.suffix)
    if options.columns is not None and (stated or by_name in TABLES) and options.kind != "sets":
        return stated or "csv"
    refuse_by_content(document)
    # A data row could match another format's pattern by chance, so a known table is judged by its
    # start alone.
    found = _by_sign(head[:200] if (stated or by_name) in TABLES else head)
    if options.kind is not None:
        # The user asked for points, distances or sets, so a resemblance to a graph format is
        # ignored.
        format = found if found not in ("pace", "hgr") or by_name not in TABLES else None
        format = format or (by_name if by_name in ("json", "tsplib", "tntp", "gis") else None)
        return format or ("sets" if options.kind == "sets" else "csv")
    if found is None and options.columns is None and options.delimiter is None:
        found = _by_rows(document, head, ".csv" if stated else document.name, by_name is None)
    if stated is not None:
        if found is not None:
            warn(f"this looks like {found}, but was read as {stated} because the format was named")
        return stated
    if found is not None:
        return found
    if not document.text.strip():
        raise GraphError('the file is empty; if so is the graph, say format="edgelist" (--format)')
    refuse_by_name(document.suffix)
    if by_name in ("pace", "dimacs") and _is_bare_matrix(document):
        return "matrix"
    # Rows of equal length may be edges or adjacency lists. The table reader decides which.
    return "edgelist" if by_name in (None, "adjlist") else by_name
