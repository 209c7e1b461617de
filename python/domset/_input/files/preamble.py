"""What the first lines of an edge list say about it: SNAP's and KONECT's comments, or counts."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from .._core import Pairs, TextError
from .._edges import Edges, flat, renumbered
from .dialect import Row
from .document import Document

_SNAP_COUNTS = re.compile(rb"^#\s*Nodes:\s*(\d{1,30})\s+Edges:\s*(\d{1,30})", re.MULTILINE)
_SNAP_DIRECTED = re.compile(rb"^#\s*Directed.*", re.MULTILINE)
_KONECT = re.compile(
    rb"\A\s*%\s*(sym|asym|bip)\b.*\n(?:%\s*(\d{1,30})\s+(\d{1,30})\s+(\d{1,30})\s)?"
)


def _check_edge_count(document: Document, edges: Edges, allowed: tuple[int, ...]) -> None:
    found = len(edges.ends) // 2
    if found not in allowed:
        cut = "; is it cut off?" if found < allowed[0] else ""
        raise TextError(
            document.last_line(),
            f"the header declares {allowed[0]} edges, but the file has {found}{cut}",
        )


def _with_isolated(document: Document, edges: Edges, count: int, bases: tuple[int, ...]) -> Edges:
    """Adds the vertices that were declared but that no edge names, if their numbers are clear."""
    document.check_declared(count, "vertices", 1)
    if count <= len(edges.labels):
        return edges
    for labels in (range(base, base + count) for base in bases):
        if all(type(label) is int and label in labels for label in edges.labels):
            ends = np.array(edges.labels, dtype=np.int64)[edges.ends] - labels.start
            return replace(edges, labels=labels, ends=flat(ends))
    document.warn(
        f"the header declares {count} vertices, but the edges name {len(edges.labels)} and the "
        "labels of the others are unknown; add them with nodes="
    )
    return edges


def _two_sided(edges: Edges, counts: list[int]) -> Edges:
    """In KONECT's bipartite files, each column numbers its own side from 1."""
    sides = [f"{side}:{label}" for side in ("left", "right") for label in edges.labels]
    ends = edges.ends.reshape(-1, 2) + np.array([0, len(edges.labels)], dtype=np.uint32)
    used, numbers = np.unique(ends, return_inverse=True)
    declared = [
        f"{side}:{n + 1}"
        for side, count in zip(("left", "right"), counts, strict=False)
        for n in range(count)
    ]
    return renumbered(Edges([sides[at] for at in used], flat(numbers)), declared)


def apply_preamble(document: Document, end: int, edges: Edges) -> Edges:
    preamble = document.text[:end]
    if konect := _KONECT.match(preamble):
        counts = [int(number) for number in konect.groups()[1:] if number]
        if counts:
            _check_edge_count(document, edges, (counts[0],))
        if konect[1] == b"bip":
            document.check_declared(10 * sum(counts[1:]), "bytes of labels", 2)
            return _two_sided(edges, counts[1:])
        edges = _with_isolated(document, edges, counts[1], (1, 0)) if counts else edges
        return replace(edges, directed=True) if konect[1] == b"asym" else edges
    if snap := _SNAP_COUNTS.search(preamble):
        # Some files list each edge in both directions, and count it once.
        _check_edge_count(document, edges, (int(snap[2]), 2 * int(snap[2])))
        edges = _with_isolated(document, edges, int(snap[1]), (0, 1))
    directed = _SNAP_DIRECTED.search(preamble)
    if directed is None or document.options.directed is not None:
        return edges
    if b"unordered pair" not in directed[0]:
        return replace(edges, directed=True)
    document.warn(
        "the header says both directed and unordered, so the graph was read as undirected; "
        "settle it with directed= (--directed, --undirected)"
    )
    return edges


def count_line(document: Document, first: Row, header: bool, pairs: Pairs, edges: Edges) -> Edges:
    """Deals with a first row that may be the numbers of vertices and edges."""
    if len(first.fields) != 2 or not all(
        f.isascii() and f.isdigit() and len(f) < 19 for f in first.fields
    ):
        return edges
    count, declared = map(int, first.fields)
    ends = pairs.ends if header else pairs.ends[2:]
    if len(ends) != 2 * declared or not declared or ends.min() < 0 or ends.max() > count:
        return edges
    if header:
        return _with_isolated(document, edges, count, (0,) if ends.min() == 0 else (1,))
    stated = document.options.header is False or document.options.format is not None
    if stated or first.line > 1 or document.suffix in ("csv", "tsv", "edges", "edgelist"):
        return edges
    raise TextError(
        first.line,
        f"'{count} {declared}' may be the numbers of vertices and edges, or an edge; "
        "say header=True or header=False (--header, --no-header)",
    )
