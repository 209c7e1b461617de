"""GML, which NetworkX reads."""

from __future__ import annotations

import re
from typing import Any

from ..edges import Edges
from .document import Document
from .parsers import through_networkx


def _parse(networkx: Any, text: str) -> Any:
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
    return through_networkx(document, "GML", _parse)
