"""Formats that are known, and refused by name."""

from __future__ import annotations

import itertools
import re

from ..._errors import GraphError
from .document import Document

_IGRAPH = "give the graph from igraph.Graph.{}, or save it as GraphML"
_AS_CSV = "save the table as CSV"

# For each unsupported format: its name, its possible first bytes in lower case, a pattern for its
# start, its suffixes, and a remedy.
_UNREAD = [
    (
        "UCINET DL",
        b"d",
        rb"(?i)\Adl(?:[ \t,]*\n|[ \t,]+)\s*(?:n[rcm]?|format)\s*[= ]\s*\w+(?s:.*?)\bdata\s*:",
        ["dl"],
        _IGRAPH.format("Read_DL"),
    ),
    (
        "LGL",
        b"#",
        rb"\A(?:# \S+\n)+[^#\s]+(?: [-+\d.e]+)?\n(?:[^#\s]+(?: [-+\d.e]+)?\n)*(?:# \S+\n|\Z)",
        ["lgl"],
        _IGRAPH.format("Read_Lgl"),
    ),
    (
        "LEDA",
        b"#l",
        rb"\A(?:#.*\n)*LEDA\.GRAPH",
        ["gw", "leda"],
        "give the graph from networkx.read_leda",
    ),
    (
        "A DIMACS flow problem",
        b"cp",
        rb"\A(?:c.*\n)*p (?:max|min) ",
        [],
        _IGRAPH.format("Read_DIMACS"),
    ),
    ("Tulip's TLP", b"(", rb"\A\(tlp\b", ["tlp"], "export it as GML"),
    (
        "Netdraw's VNA",
        b"*",
        rb"(?i)\A\*(?:node|tie) data",
        ["vna"],
        "open it in Gephi, and export GEXF",
    ),
    ("GDF", b"n", rb"(?i)\Anodedef>", ["gdf"], "open it in Gephi, and export GEXF"),
    (
        "XGMML",
        b"<",
        rb"\A(?:<[?!][^>]*>\s*)*<graph\b",
        ["xgmml"],
        "export it from Cytoscape as GraphML",
    ),
    (
        "A pointer of Git LFS",
        b"v",
        rb"\Aversion https://git-lfs",
        [],
        "fetch the file with `git lfs pull`",
    ),
    (
        "A drawing of a tree",
        b"\xe2+",
        "\\A(?:╙──|╟──|\\+--) ".encode(),
        [],
        "use networkx.write_adjlist",
    ),
    ("A Markdown table", b"|", rb"\A\|.*\n\|[-:| ]+\|\n", [], _AS_CSV),
    ("A LaTeX table", b"\\", rb"\A\\begin\{", [], _AS_CSV),
    (
        "HTML",
        b"<",
        rb"(?i)\A<(?:!doctype html|html|table)",
        [],
        f"if it is a download, fetch the raw file; or {_AS_CSV}",
    ),
]


def _is_lgl(head: bytes) -> bool:
    """Whether the file is LGL. One-word comments above rows of two numbers are not enough, since
    edge lists have those too."""
    rows = [line.split() for line in head.splitlines()]
    later = any(
        row[0] == b"#" != before[0] for before, row in itertools.pairwise(rows) if before and row
    )
    return later or all(len(row) == 1 for row in rows if row and row[0] != b"#")


def refuse_by_content(document: Document) -> None:
    head = document.text[:4096].lstrip()
    head = head[: head.rfind(b"\n") + 1] if len(document.text) > 4096 and b"\n" in head else head
    first = head[:1].lower()
    for name, firsts, sign, _, remedy in _UNREAD:
        if first in firsts and re.match(sign, head) and (name != "LGL" or _is_lgl(head)):
            raise GraphError(f"{name} is not read; {remedy}")


def refuse_by_name(suffix: str) -> None:
    for name, _, _, suffixes, remedy in _UNREAD:
        if suffix in suffixes:
            raise GraphError(f"{name} is not read; {remedy}")
