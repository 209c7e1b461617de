"""Pajek. NetworkX reads its vertices."""

from __future__ import annotations

import re
from typing import Any

from ..._errors import GraphError
from ..edges import Edges
from .document import Document
from .parsers import several, through_networkx

# A section's name and its lines.
_SECTION = re.compile(r"^[ \t]*\*(\w+)(.*(?:\n(?![ \t]*\*).*)*)", re.MULTILINE)


def _network(text: str) -> list[tuple[str, list[str]]]:
    """The sections of the one network, without a project file's partitions and vectors."""
    sections, inside = [], True
    for name, body in _SECTION.findall(text):
        if name.lower() in (
            "network",
            "partition",
            "vector",
            "permutation",
            "cluster",
            "hierarchy",
        ):
            inside = name.lower() == "network"
        elif inside:
            sections.append((name.lower(), body.split("\n")))
    if [name for name, _ in sections].count("vertices") > 1:
        raise several("networks")
    return sections


def read_pajek(document: Document) -> Edges:
    def parse(networkx: Any, text: str) -> Any:
        sections = _network(text)
        (heading, *listed) = next(lines for name, lines in sections if name == "vertices")
        count = int(heading.split()[0])
        # In a two-mode network this many vertices are on the first side.
        side = int(heading.split()[1]) if re.match(r"\s*\d+\s+\d", heading) else 0
        if count > 1_000_000 + len(text):
            raise GraphError(f"{count} vertices are too many for a Pajek file of this size")
        # NetworkX needs a line for every vertex, and reads just one section of edges.
        given = {line.split()[0]: line for line in _data(listed)}
        vertices = [given.get(str(n), "") for n in range(1, count + 1)]
        vertices = [v if len(v.split()) > 1 else f"{n} {n}" for n, v in enumerate(vertices, 1)]
        graph = networkx.parse_pajek([f"*vertices {count}", *vertices])
        if len(graph) != count:
            raise GraphError("two vertices have the same label; give each its own")
        label = dict(enumerate(graph, 1))
        directed = any(
            name.startswith("arcs" if side else ("arcs", "matrix")) and _data(lines[1:])
            for name, lines in sections
        )
        graph = networkx.MultiDiGraph(graph) if directed else networkx.MultiGraph(graph)
        for name, lines in sections:
            for tail, head, value in _pairs(name, _data(lines[1:]), count, side):
                if tail not in label or head not in label:
                    raise GraphError(
                        f"the edge {tail} {head} is out of range: the vertices are 1 to {count}"
                    )
                attributes = {} if value is None else {"weight": value}
                graph.add_edge(label[tail], label[head], **attributes)
                if name.startswith("edges") or (side and name == "matrix"):
                    graph.add_edge(label[head], label[tail], **attributes)
        return graph

    return through_networkx(document, "Pajek", parse)


def _data(lines: list[str]) -> list[str]:
    return [line.strip() for line in lines if line.strip() and not line.lstrip().startswith("%")]


def _pairs(
    section: str, lines: list[str], count: int, side: int
) -> list[tuple[int, int, str | None]]:
    rows = [line.split() for line in lines]
    if section in ("edges", "arcs"):
        return [(int(row[0]), int(row[1]), row[2] if len(row) > 2 else None) for row in rows]
    if section in ("edgeslist", "arcslist"):
        return [(int(row[0]), int(head), None) for row in rows for head in row[1:]]
    if section == "matrix":
        height, width = side or count, count - side
        cells = [cell for row in rows for cell in row]
        if len(cells) != height * width:
            raise GraphError(f"the matrix must have {height} x {width} entries, not {len(cells)}")
        return [
            (at // width + 1, side + at % width + 1, x) for at, x in enumerate(cells) if float(x)
        ]
    if section != "vertices" and rows:
        raise GraphError(f"the section *{section} is not known")
    return []
