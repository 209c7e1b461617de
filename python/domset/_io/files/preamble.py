"""What the first lines of an edge list say about it: SNAP's and KONECT's comments, or counts."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..._core import Pairs, TextError
from ..._errors import GraphError
from ..advice import SAY_COLUMNS
from ..edges import Edges, flat, from_arcs, renumbered
from ..input_warnings import warn
from ..sample import SAMPLE_ROWS
from .dialect import Row
from .document import Document
from .numbered import read_metis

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


def with_isolated(document: Document, edges: Edges, count: int, bases: tuple[int, ...]) -> Edges:
    """Adds the vertices that were declared but that no edge names, if their numbers are clear."""
    document.check_declared(count, "vertices", 1)
    if count <= len(edges.labels):
        return edges
    for labels in (range(base, base + count) for base in bases):
        if all(type(label) is int and label in labels for label in edges.labels):
            ends = np.array(edges.labels, dtype=np.int64)[edges.ends] - labels.start
            return replace(edges, labels=labels, ends=flat(ends))
    warn(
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
        edges = with_isolated(document, edges, counts[1], (1, 0)) if counts else edges
        return replace(edges, directed=True) if konect[1] == b"asym" else edges
    if snap := _SNAP_COUNTS.search(preamble):
        # Some files list each edge in both directions, and count it once.
        _check_edge_count(document, edges, (int(snap[2]), 2 * int(snap[2])))
        edges = with_isolated(document, edges, int(snap[1]), (0, 1))
    directed = _SNAP_DIRECTED.search(preamble)
    if directed is None or document.options.directed is not None:
        return edges
    # Such files also say "each unordered pair is saved once", whether or not that is so.
    one_way = from_arcs(edges.labels, *edges.ends.reshape(-1, 2).T).directed
    return replace(edges, directed=True) if one_way or b"unordered" not in directed[0] else edges


def is_metis(document: Document) -> bool:
    try:
        return len(read_metis(document).ends) > 0
    except (GraphError, TextError):
        return False


def _counts(first: Row) -> list[int]:
    """The numbers of vertices and edges, if the row is a header such as "n m" or "n n m". A third
    number may follow."""
    if not all(field.isascii() and field.isdigit() and len(field) < 19 for field in first.fields):
        return []
    numbers = list(map(int, first.fields))
    return numbers[1:] if len(numbers) == 3 and numbers[0] == numbers[1] else numbers


def check_not_sets(document: Document, rows: list[Row]) -> None:
    """Checks whether two counts above rows of distinct vertices are a set system, such as Steiner
    triples."""
    counts, body = _counts(rows[0]), [row.fields for row in rows[1:]]
    if len(counts) != 2 or len(body) < 3 or len(body) != min(counts[1], SAMPLE_ROWS - 1):
        return
    if not all(len(row) > 2 and all(c.isdecimal() and len(c) < 19 for c in row) for row in body):
        return
    sets = [list(map(int, row)) for row in body]
    fit = all(
        len(set(members)) == len(members) and min(members) > 0 and max(members) <= counts[0]
        for members in sets
    )
    if fit and (len(sets) > 2 * counts[0] or all(members == sorted(members) for members in sets)):
        warning = 'these rows may be sets to hit, or edges with values; for sets, say format="hgr"'
        if not document.options.header:
            raise TextError(
                rows[0].line, f"{warning} (--format); for edges, header=True (--header)"
            )
        warn(f"{warning} (--format). They were read as edges; if they are, {SAY_COLUMNS}")


def with_counts(document: Document, header: Row, pairs: Pairs, edges: Edges) -> Edges:
    """Adds the isolated vertices of a header that holds the numbers of vertices and edges."""
    counts, ends = _counts(header)[:2], pairs.ends
    if len(counts) not in (1, 2) or counts[1:] not in ([], [len(ends) // 2], [len(ends) / 4]):
        return edges
    if pairs.names is not None or not len(ends) or ends.min() < 0 or ends.max() > counts[0]:
        return edges
    return with_isolated(document, edges, counts[0], (0,) if ends.min() == 0 else (1,))


def check_counts(document: Document, first: Row, pairs: Pairs) -> None:
    """Checks whether a first row that was read as an edge is really the numbers of vertices and
    edges."""
    counts, ends = _counts(first), pairs.ends[2:]
    # In OR-Library's location problems, the third is the number of picks.
    if len(counts) == 3 and counts[2] < counts[0] < counts[1] == len(ends) // 2:
        counts = counts[:2]
    if len(counts) != 2 or not len(ends):
        return
    warning = f"{' '.join(first.fields)!r} may be the numbers of vertices and edges, or an edge"
    remedy = "say header=True or header=False (--header, --no-header)"
    for count, declared in counts, counts[::-1]:
        if len(ends) not in (2 * declared, 4 * declared):
            continue
        numbered = pairs.names is None and ends.min() >= 0 and ends.max() <= count
        exact = len(np.unique(ends)) == count
        usual = [count, declared] == counts and len(ends) == 2 * declared
        if numbered and document.options.format is None and is_metis(document):
            raise TextError(first.line, 'this looks like METIS; say format="metis" (--format)')
        named = document.options.format or document.suffix in ("csv", "tsv", "edges", "edgelist")
        strangers = exact and count > 2 and not np.isin(pairs.ends[:2], ends).any()
        if usual and (strangers or (numbered and first.line == 1 and not named)):
            raise TextError(first.line, f"{warning}; {remedy}")
        if (usual and numbered) or (exact and count > 3):
            return warn(f"{warning}. It was read as an edge; {remedy}")
