"""Tells formats apart: by the user's word, then by content that is unmistakable, then by name."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache

from ..._errors import GraphError
from ..doubts import warn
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
_TABLES = ("csv", "tsv", "edgelist", "xlsx")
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
_SIGNS = [
    ("mtx", rb"\A\s*%+\s*MatrixMarket"),
    ("gis", rb'\A\s*(?:(?:<[?!][^>]*>\s*)*<(?:kml|gpx)\b|\{\s*"type"\s*:\s*"Topology")'),
    (
        "tsplib",
        rb"\A\s*(?:NAME|TYPE|COMMENT|DIMENSION) *:(?s:.{0,2000}?)^\s*[A-Z_]+_(?:SECTION|TYPE)\b",
    ),
    ("tntp", rb"\A\s*<NUMBER OF "),
    ("gexf", rb"\A\s*(?:<[?!][^>]*>\s*)*<gexf"),
    ("graphml", rb"\A\s*<(?:\?xml|!--|graphml|!DOCTYPE)"),
    ("json", rb'\A\s*(?:\{\s*(?:"[^"\n]*"\s*:|\})|\[\s*(?:[\[{]|\]\s*\Z))'),
    ("dot", rb"\A" + _REMARKS + rb'(?:strict\s+)?(?:di)?graph(?:\s+\w+|\s*"[^"]*")?\s*\{'),
    # These are looked for on every line, so the commonest comes first.
    ("pace", rb"^[ \t]*p[ \t]+(?!hs\b)[a-z]+[ \t]+-?\d\S*[ \t]+-?\d"),
    ("hgr", rb"^[ \t]*p[ \t]+hs[ \t]+\S+[ \t]+\S"),
    ("matpower", rb"^[ \t]*mpc\.(?:bus|branch)[ \t]*=[ \t]*\["),
    ("pajek", rb"^[ \t]*\*vertices[ \t]+\d"),
    ("gml", rb"^[ \t]*graph\s{0,80}\["),
]

_GRAPH6_LINE = re.compile(rb"(>>(?:graph|sparse|digraph)6<<)?([:&]?)([?-~]+)")


@cache
def _finder(sign: bytes) -> Callable[[bytes], object]:
    """`search` would try every byte for the start of the text or of a line."""
    flags = re.MULTILINE | re.IGNORECASE
    first = re.compile(sign, flags)
    if not sign.startswith(b"^"):
        return first.match
    later = re.compile(b"\n" + sign[1:], flags)
    return lambda text: first.match(text) or later.search(text)


def _named(format: str) -> str:
    name = str(format).lower().lstrip(".")
    if name not in _SUFFIXES:
        refuse_by_name(name)
        raise GraphError(f"unknown format {format!r}; the formats are {', '.join(FORMATS)}")
    return _SUFFIXES[name]


def _is_sure_graph6(line: bytes) -> bool:
    """Whether the line has the marks of these formats, or just the length that its order needs."""
    found = _GRAPH6_LINE.fullmatch(line)
    if found is None or found[1] or found[2] == b":" or len(line) > 300:
        return found is not None
    order, length = found[3][0] - 63, len(found[3]) - 1
    return length == -(-(order * order if found[2] else order * (order - 1) // 2) // 6)


def is_graph6(head: bytes, name: str, format: str | None) -> bool:
    """No other format has lines with no digit, space or separator in them, but for bars."""
    if format is not None:
        return str(format).lower() not in KINDS and _named(format) in _SIXES
    known = _SUFFIXES.get(suffix_of(name))
    lines = [line.strip() for line in head[:4096].splitlines()[:50] if line.strip()]
    # The last line may be cut short.
    whole = lines[:-1] if len(head) > 4096 and len(lines) > 1 else lines
    if known in _SIXES:
        return True
    if whole and all(map(_is_sure_graph6, whole)):
        barred = all(len(line) < 20 and b"|" in line.strip(b"|") for line in whole)
        if known in _TABLES and barred:
            warn(
                "this was read as a table, but is valid graph6 too; if it is that, say "
                'format="graph6" (--format)'
            )
        return not (known in _TABLES and barred)
    fitting = [line for line in lines if _GRAPH6_LINE.fullmatch(line)]
    piped = all(b"|" in line.strip(b"|") for line in fitting)
    damaged = 2 * sum(map(_is_sure_graph6, fitting)) >= len(lines) or not piped
    return known is None and bool(fitting) and damaged and 2 * len(fitting) >= len(lines)


def detect(document: Document) -> str:
    options, head = document.options, document.text[:1_000_000]
    unsaid = options.format is None or str(options.format).lower() in KINDS
    stated = None if unsaid else _named(str(options.format))
    if stated is not None and stated not in _TABLES:
        return stated
    by_name = _SUFFIXES.get(document.suffix)
    if options.columns is not None and (stated or by_name in _TABLES) and options.kind != "sets":
        return stated or "csv"
    refuse_by_content(document)
    # A row of a table may look like anything.
    start = head[: 200 if (stated or by_name) in _TABLES else len(head)]
    found = next((format for format, sign in _SIGNS if _finder(sign)(start)), None)
    if options.kind is not None:
        # Nothing that only looks like a graph can be meant.
        own = found if found not in ("pace", "hgr") or by_name not in _TABLES else None
        own = own or (by_name if by_name in ("json", "tsplib", "tntp", "gis") else None)
        return own or ("sets" if options.kind == "sets" else "csv")
    if found is None and options.columns is None and options.delimiter is None:
        if re.search(COLON_ROWS, head):
            found = "adjlist"
        elif by_name is None and is_orlib(document):
            found = "orlib"
        elif has_arrows(document):
            found = "arrows"
        elif is_graph6(head, ".csv" if stated else document.name, None):
            found = "graph6"
    if stated is not None:
        if found is not None:
            warn(f"this looks like {found}, but was read as {stated} because the format was named")
        return stated
    if found is not None:
        return found
    if not document.text.strip():
        raise GraphError('the file is empty; if so is the graph, say format="edgelist" (--format)')
    refuse_by_name(document.suffix)
    if by_name in ("pace", "dimacs") and not has_problem_line(document):
        dialect = sniff(document)
        if (rows := dialect.rows()) and is_matrix(dialect, rows):
            return "matrix"
    # Rows of one length are edges as likely as lists, so the table reader weighs them.
    return "edgelist" if by_name in (None, "adjlist") else by_name
