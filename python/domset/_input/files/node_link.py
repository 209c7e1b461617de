"""JSON: node-link and adjacency data, and Cytoscape's elements."""

from __future__ import annotations

import json
from typing import Any

from ..._core import TextError
from ..._errors import GraphError
from ..edges import Edges
from ..records import from_node_link, is_node_link
from .document import Document
from .parsers import parsing, several


def _from_cytoscape(data: dict[str, Any]) -> dict[str, Any]:
    elements = data["elements"]
    if isinstance(elements, dict):
        elements = [*elements.get("nodes", ()), *elements.get("edges", ())]
    parts = [element["data"] for element in elements]
    nodes = [part for part in parts if not {"source", "target"} <= part.keys()]
    links = [part for part in parts if {"source", "target"} <= part.keys()]
    # NetworkX writes a node's id as text, and the ends of its edges as they are.
    links = [link | {side: str(link[side]) for side in ("source", "target")} for link in links]
    nodes = [node | {"id": str(node["id"])} for node in nodes]
    return {"directed": data.get("directed"), "nodes": nodes, "links": links}


def read_json(document: Document) -> Edges:
    with parsing("JSON"):
        try:
            data = json.loads(document.text)
        except json.JSONDecodeError as error:
            if error.msg == "Extra data":
                raise several("JSON values") from None
            raise TextError(error.lineno, f"not valid JSON: {error.msg}") from None
        if isinstance(data, dict) and "elements" in data:
            data = _from_cytoscape(data)
        if not isinstance(data, dict) or not is_node_link(data):
            raise GraphError(
                'this JSON is no node-link data, which has a list of "nodes" and one of "links" '
                'or "edges"; load it in Python, and give its pairs or its dict of neighbours'
            )
        return from_node_link(data)
