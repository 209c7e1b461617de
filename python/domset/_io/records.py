"""Graphs given as a record for each vertex and each edge, as in GraphML, GEXF, DOT and JSON."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._errors import GraphError
from .edges import Attributes, Edges, flat, positions


class Records:
    def __init__(self) -> None:
        self.vertices: dict[Any, dict[str, Any]] = {}
        # The two ends, whether it is an arc, and its attributes.
        self.edges: list[tuple[Any, Any, bool, Mapping[str, Any]]] = []

    def add_vertex(self, label: Any, attributes: Mapping[str, Any] | None = None) -> None:
        if label is None:
            raise GraphError("a node or an end of an edge has no id")
        self.vertices.setdefault(label, {}).update(attributes or {})

    def add_edge(self, tail: Any, head: Any, directed: bool, attributes: Mapping[str, Any]) -> None:
        self.edges.append((tail, head, directed, attributes))

    def finish(self, directed: bool, label: str | None = None) -> Edges:
        """Builds the edges. `directed` applies if the graph has no edges. The attribute `label`
        names the vertices if its values are unique."""
        for tail, head, _, _ in self.edges:
            if tail not in self.vertices or head not in self.vertices:
                self.add_vertex(tail)
                self.add_vertex(head)
        directed = any(edge[2] for edge in self.edges) if self.edges else directed
        # In a directed graph, an undirected edge becomes two arcs.
        both = [
            (b, a, arc, attributes) for a, b, arc, attributes in self.edges if directed and not arc
        ]
        place, arcs = positions(self.vertices), self.edges + both
        ends = flat(np.array([(place[a], place[b]) for a, b, _, _ in arcs], dtype=np.uint32))
        names = [attributes.get(label or "") for attributes in self.vertices.values()]
        named = label is not None and None not in names and len(set(names)) == len(names)
        attributes = Attributes.of(list(self.vertices.values()))
        values = Attributes.of([attributes for *_, attributes in arcs])
        return Edges(
            tuple(names if named else place), ends, directed, attribute=attributes, values=values
        )


def _hashable(label: Any) -> Any:
    """Converts lists to tuples, since JSON stores tuple labels as lists."""
    return tuple(map(_hashable, label)) if isinstance(label, list) else label


def is_node_link(data: Mapping[Any, Any]) -> bool:
    listed = data.get("nodes")
    parts = [data[key] for key in ("links", "edges", "adjacency") if key in data]
    if not parts or not all(isinstance(part, list) for part in [listed, *parts]):
        return False
    return "directed" in data or any(
        isinstance(item, Mapping) for item in [*data["nodes"][:1], *parts[0][:1]]
    )


def _unwrapped(record: Mapping[Any, Any]) -> Mapping[Any, Any]:
    inner = record.get("attributes")
    if not isinstance(inner, Mapping):
        return record
    return {**inner, **{name: value for name, value in record.items() if name != "attributes"}}


def _resolved(ends: list[Any], labels: list[Any], unknown: Any) -> list[Any]:
    """Resolves the ends of links. A number is a position only if no node has a numeric id;
    otherwise one dangling link would change the meaning of all links."""
    by_text = {str(label): label for label in labels}
    if len(by_text) == len(labels) and all(str(end) in by_text for end in ends):
        return [by_text[str(end)] for end in ends]
    counted = all(type(end) is int and 0 <= end < len(labels) for end in ends)
    if counted and 2 * sum(text.lstrip("-").isdecimal() for text in by_text) <= len(labels):
        return [labels[end] for end in ends]
    remedy = "; if the links hold positions, take the ids off the nodes" * counted
    raise GraphError(f"a link names {unknown!r:.60}, which is not among the nodes{remedy}")


def from_node_link(data: Mapping[str, Any]) -> Edges:
    """NetworkX's node-link and adjacency data, and D3's, whose links may hold positions."""
    # graphology keeps the direction in its options, and in a mixed graph on each edge.
    options = data.get("options")
    kind = options.get("type", "mixed") if isinstance(options, Mapping) else None
    records, directed = Records(), data.get("directed", kind in ("directed", "mixed")) is True
    if sum(bool(data.get(key)) for key in ("links", "edges", "adjacency")) > 1:
        raise GraphError("the data has more than one list of edges; keep one")
    nodes = [node if isinstance(node, Mapping) else {"id": node} for node in data["nodes"]]
    key = next((k for k in ("id", "key", "name") if all(k in node for node in nodes)), None)
    labels = [at if key is None else _hashable(node[key]) for at, node in enumerate(nodes)]
    if len(positions(labels)) < len(labels):
        raise GraphError(f"two nodes have the same {key}")
    for label, node in zip(labels, nodes, strict=True):
        records.add_vertex(label, _unwrapped(node))
    links = list(data.get("links") or data.get("edges") or ())
    for label, others in zip(labels, data.get("adjacency", ()), strict=False):
        links += [{**other, "source": label, "target": other["id"]} for other in others]
    sides = ("from", "to") if links and "source" not in links[0] else ("source", "target")
    if not all(isinstance(link, Mapping) and all(s in link for s in sides) for link in links):
        raise GraphError('each link needs a "source" and a "target"')
    ends = [_hashable(link[side]) for link in links for side in sides]
    unknown = [end for end in positions(ends) if end not in records.vertices]
    if unknown:
        ends = _resolved(ends, labels, unknown[0])
    for tail, head, link in zip(ends[::2], ends[1::2], links, strict=True):
        attributes = {k: v for k, v in _unwrapped(link).items() if k not in (*sides, "id", "key")}
        records.add_edge(
            tail, head, directed and attributes.pop("undirected", False) is not True, attributes
        )
    return records.finish(directed)
