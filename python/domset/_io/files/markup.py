"""GraphML and GEXF. NetworkX's readers drop nested graphs and defaults, and know no GEXF 1.3."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element, XMLPullParser

from ..._errors import GraphError
from ..edges import Edges
from ..records import Records
from .document import Document
from .parsers import MAX_NESTING, parsing, several, too_deep

_BLOCK = 1 << 16

# An attribute's name, its type and its default, by its id.
_Keys = dict[str, tuple[str, str, str | None]]


def _the_graph(document: Document, format: str) -> tuple[Element, Element]:
    """The root element and its only graph, with XML namespaces removed from all tags."""
    if b"<!ENTITY" in document.text:
        raise GraphError("XML entities are not read, as they can expand without end")
    parser: Any = XMLPullParser(["start", "end"])
    text, depth, root = document.text.decode().lstrip(), 0, Element("")
    for start in range(0, len(text), _BLOCK):
        parser.feed(text[start : start + _BLOCK])
        for event, element in parser.read_events():
            depth += 1 if event == "start" else -1
            if depth > MAX_NESTING:
                raise too_deep()
            element.tag = element.tag.rpartition("}")[2]
            root = element if (event, depth) == ("start", 1) else root
    parser.close()
    graphs = root.findall("graph")
    if root.tag != format.lower() or not graphs:
        raise GraphError(f"not valid {format}: there is no <graph> inside a <{format.lower()}>")
    if len(graphs) > 1:
        raise several()
    return root, graphs[0]


def _value(text: str | None, kind: str) -> Any:
    """Converts a value to its declared type. If that fails it stays text, which is an error only if
    it is used."""
    try:
        if text is not None and kind in ("int", "integer", "long"):
            return int(text)
        if text is not None and kind in ("float", "double"):
            return float(text)
    except ValueError:
        return text
    truths = {"true": True, "1": True, "false": False, "0": False}
    return truths.get((text or "").strip().lower(), text) if kind == "boolean" else text


def _attributes(keys: _Keys, given: Iterator[tuple[str, str | None]]) -> dict[str, Any]:
    texts = {key: default for key, (_, _, default) in keys.items()} | dict(given)
    known = ((*keys.get(key, (key, "", None))[:2], text) for key, text in texts.items())
    return {name: _value(text, kind) for name, kind, text in known if text is not None}


def read_graphml(document: Document) -> Edges:
    def attributes(element: Element) -> dict[str, Any]:
        given = ((data.get("key", ""), data.text) for data in element.findall("data"))
        return _attributes(keys[element.tag], given)

    def add(graph: Element, directed: bool) -> None:
        directed = graph.get("edgedefault", "directed" if directed else "").strip() == "directed"
        for part in graph:
            if part.tag == "node":
                records.add_vertex(part.get("id"), attributes(part))
            elif part.tag == "edge":
                stated = _value(part.get("directed"), "boolean")
                arc = directed if stated is None else stated is True
                records.add_edge(part.get("source"), part.get("target"), arc, attributes(part))
            elif part.tag in ("hyperedge", "locator"):
                raise GraphError(f"GraphML's <{part.tag}> is not read; write its edges out")
            for inner in part.findall("graph"):
                add(inner, directed)

    with parsing("GraphML"):
        root, graph = _the_graph(document, "GraphML")
        keys: dict[str, _Keys] = {
            scope: {
                key.attrib["id"]: (
                    key.get("attr.name", key.attrib["id"]),
                    key.get("attr.type", ""),
                    key.findtext("default"),
                )
                for key in root.findall("key")
                if key.get("for", "all") in (scope, "all")
            }
            for scope in ("node", "edge", "graph")
        }
        records = Records()
        add(graph, False)
        edges, crs = (
            records.finish(graph.get("edgedefault") == "directed"),
            attributes(graph).get("crs"),
        )
        return replace(edges, crs=None if crs is None else str(crs))


def read_gexf(document: Document) -> Edges:
    def attributes(element: Element) -> dict[str, Any]:
        values = element.findall("attvalues/attvalue")
        given = ((value.get("for", value.get("id", "")), value.get("value")) for value in values)
        fields = {"label": element.get("label"), "weight": _value(element.get("weight"), "float")}
        if (place := element.find("position")) is not None:
            fields["pos"] = tuple(_value(place.get(axis), "float") for axis in "xy")
        return {k: v for k, v in fields.items() if v is not None} | _attributes(
            keys[element.tag], given
        )

    with parsing("GEXF"):
        _, graph = _the_graph(document, "GEXF")
        keys: dict[str, _Keys] = {
            scope: {
                key.attrib["id"]: (
                    key.get("title", key.attrib["id"]),
                    key.get("type", ""),
                    key.findtext("default"),
                )
                for key in graph.findall(f"attributes[@class='{scope}']/attribute")
            }
            for scope in ("node", "edge")
        }
        records, usual = Records(), graph.get("defaultedgetype", "undirected")
        for node in graph.iter("node"):
            records.add_vertex(node.get("id"), attributes(node))
        # The default weight is 1. If edges have other values and no weights, `length=True` refers
        # to those values.
        edges = list(graph.iter("edge"))
        weighted = not keys["edge"] or any("weight" in edge.attrib for edge in edges)
        for edge in edges:
            arc = edge.get("type", usual).strip().lower() == "directed"
            records.add_edge(
                edge.get("source"),
                edge.get("target"),
                arc,
                ({"weight": 1.0} if weighted else {}) | attributes(edge),
            )
        return records.finish(usual == "directed", label="label")
