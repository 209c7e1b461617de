"""GraphML, GML and Pajek, which NetworkX reads."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from .._convert import from_networkx
from .._edges import Edges
from .._errors import GraphError
from .document import Document

# A section's name and its lines.
_SECTION = re.compile(r"^[ \t]*\*(\w+)(.*(?:\n(?![ \t]*\*).*)*)", re.MULTILINE)


def _read(document: Document, format: str, parse: Callable[[Any, str], Any]) -> Edges:
    try:
        import networkx
    except ImportError:
        raise GraphError(f"reading {format} needs NetworkX: pip install networkx") from None
    try:
        graph = parse(networkx, document.text.decode())
    except (GraphError, MemoryError):
        raise
    except Exception as error:
        # These parsers answer a damaged file with whatever exception it happens to cause.
        raise GraphError(f"not valid {format}: {error or type(error).__name__}") from None
    return from_networkx(graph)


def read_graphml(document: Document) -> Edges:
    if b"<!ENTITY" in document.text:
        raise GraphError("XML entities are not read, as they can expand without end")
    return _read(document, "GraphML", lambda networkx, text: networkx.parse_graphml(text))


def _parse_gml(networkx: Any, text: str) -> Any:
    # NetworkX refuses repeated edges unless the graph is declared a multigraph.
    if not re.search(r"^\s*multigraph\s", text, re.MULTILINE):
        text = re.sub(
            r"^([ \t]*graph\s*\[)", r"\1 multigraph 1 ", text, count=1, flags=re.MULTILINE
        )
    graph = networkx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label="id")
    labels = dict(graph.nodes(data="label"))
    named = None not in labels.values() and len(set(labels.values())) == len(labels)
    return networkx.relabel_nodes(graph, labels) if named else graph


def read_gml(document: Document) -> Edges:
    return _read(document, "GML", _parse_gml)


def read_pajek(document: Document) -> Edges:
    def parse(networkx: Any, text: str) -> Any:
        sections = [(name.lower(), body.split("\n")) for name, body in _SECTION.findall(text)]
        (heading, *listed) = next(lines for name, lines in sections if name == "vertices")
        count = int(heading.split()[0])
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
            name.startswith(("arcs", "matrix")) and _data(lines[1:]) for name, lines in sections
        )
        graph = networkx.DiGraph(graph) if directed else networkx.Graph(graph)
        for name, lines in sections:
            for tail, head in _pajek_pairs(name, _data(lines[1:])):
                if tail not in label or head not in label:
                    raise GraphError(
                        f"the edge {tail} {head} is out of range: the vertices are 1 to {count}"
                    )
                graph.add_edge(label[tail], label[head])
                if name.startswith("edges"):
                    graph.add_edge(label[head], label[tail])
        return graph

    return _read(document, "Pajek", parse)


def _data(lines: list[str]) -> list[str]:
    return [line.strip() for line in lines if line.strip() and not line.lstrip().startswith("%")]


def _pajek_pairs(section: str, lines: list[str]) -> list[tuple[int, int]]:
    rows = [line.split() for line in lines]
    if section in ("edges", "arcs"):
        return [(int(row[0]), int(row[1])) for row in rows]
    if section in ("edgeslist", "arcslist"):
        return [(int(row[0]), int(head)) for row in rows for head in row[1:]]
    if section == "matrix":
        return [(a, b) for a, row in enumerate(rows, 1) for b, x in enumerate(row, 1) if float(x)]
    return []
