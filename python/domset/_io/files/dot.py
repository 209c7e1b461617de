"""Graphviz's DOT. Read here, so that nesting is limited and subgraphs can be the ends of edges."""

from __future__ import annotations

import re
from itertools import pairwise, product
from typing import Any

from ..._core import TextError
from ..edges import Edges
from ..numbers import is_number
from ..records import Records
from .document import Document
from .parsers import MAX_NESTING, several, too_deep

_TOKEN = re.compile(
    r"""(?P<skip>\s+|//.*|\#.*|/\*(?s:.*?)\*/)
    |"(?P<quoted>[^"\\]*(?:\\(?s:.)[^"\\]*)*)"
    |(?P<mark>--|->|[][{};,=:+<])
    |(?P<plain>-?[\w.\x80-\U0010ffff]+)""",
    re.VERBOSE,
)
_ANGLE = re.compile("[<>]")
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._end = text, 0
        self.kind = self.value = ""
        self.records = Records()
        self.directed = False
        self._groups: dict[str, dict[str, None]] = {}
        self._advance()

    def _fault(self, message: str) -> TextError:
        return TextError(self._text.count("\n", 0, self._end) + 1, f"not valid DOT: {message}")

    def _advance(self) -> None:
        """Reads the next token. Its kind is "id", "end", or the keyword or punctuation itself."""
        while (found := _TOKEN.match(self._text, self._end)) and found["skip"]:
            self._end = found.end()
        if found is None:
            if self._end < len(self._text):
                raise self._fault(f"unexpected {self._text[self._end :][:20]!r}")
            self.kind = self.value = "end"
            return
        self._end, self.kind, self.value = found.end(), found["mark"] or "id", found[0]
        if found["quoted"] is not None:
            self.value = found["quoted"].replace("\\\n", "").replace('\\"', '"')
        elif self.value.lower() in _KEYWORDS:
            self.kind = self.value.lower()
        elif self.kind == "<":
            depth = 1
            while depth and (angle := _ANGLE.search(self._text, self._end)):
                depth, self._end = depth + (1 if angle[0] == "<" else -1), angle.end()
            self.kind, self.value = "id", self._text[found.end() : self._end - 1]

    def take(self, kind: str) -> bool:
        taken = self.kind == kind
        if taken:
            self._advance()
        return taken

    def expect(self, kind: str) -> str:
        value = self.value
        if not self.take(kind):
            raise self._fault(f"expected {'a name' if kind == 'id' else kind}, found {value!r:.40}")
        return value

    def _name(self) -> str:
        name = self.expect("id")
        while self.take("+"):
            name += self.expect("id")
        return name

    def _attributes(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        while self.take("["):
            while not self.take("]"):
                name = self._name()
                value: Any = self._name() if self.take("=") else "true"
                if is_number(value) and "," not in value and len(value) < 100:
                    value = int(value) if value.lstrip("+-").isdecimal() else float(value)
                found[name] = value
                _ = self.take(",") or self.take(";")
        return found

    def _end_of_edge(self, usual: dict[str, Any], depth: int) -> list[str]:
        """The vertices at one end of an edge, which may be a subgraph or a list. Empty if the
        statement sets a graph attribute."""
        if self.take("subgraph") or self.kind == "{":
            group = self._groups.setdefault(self._name(), {}) if self.kind == "id" else {}
            if self.kind == "{":
                group |= self.block(dict(usual), depth + 1)
            return list(group)
        names: list[str] = []
        while not names or self.take(","):
            names.append(self._name())
            if self.take("="):
                self._name()
                return []
            while self.take(":"):
                self._name()
            if names[-1] not in self.records.vertices:
                self.records.add_vertex(names[-1], usual["node"])
        return names

    def _link(self, tail: str, head: str, attributes: dict[str, Any]) -> None:
        way = attributes.get("dir", "forward")
        ends = (head, tail) if way == "back" else (tail, head)
        self.records.add_edge(*ends, self.directed and way in ("forward", "back"), attributes)
        if len(self.records.edges) > 1_000_000 + len(self._text):
            raise self._fault("its subgraphs are joined by too many edges for a file of this size")

    def block(self, usual: dict[str, Any], depth: int) -> dict[str, None]:
        """Reads the statements in braces, and returns the vertices that they name."""
        if depth > MAX_NESTING:
            raise too_deep()
        named: dict[str, None] = {}
        self.expect("{")
        while not self.take("}"):
            if (kind := self.kind) in usual:
                self._advance()
                usual[kind] = usual[kind] | self._attributes()
            elif kind != ";":
                ends = [self._end_of_edge(usual, depth)]
                while self.take("->" if self.directed else "--"):
                    ends.append(self._end_of_edge(usual, depth))
                attributes = self._attributes()
                named |= dict.fromkeys(name for end in ends for name in end)
                for name in ends[0] if len(ends) == 1 else ():
                    self.records.add_vertex(name, attributes)
                for tails, heads in pairwise(ends):
                    for tail, head in product(tails, heads):
                        self._link(tail, head, usual["edge"] | attributes)
            _ = self.take(";") or self.take(",")
        return named


def read_dot(document: Document) -> Edges:
    parser = _Parser(document.text.decode())
    parser.take("strict")
    parser.directed = parser.take("digraph")
    if not parser.directed:
        parser.expect("graph")
    parser.take("id")
    parser.block({"graph": {}, "node": {}, "edge": {}}, 1)
    parser.take(";")
    if parser.kind in ("strict", "graph", "digraph"):
        raise several()
    parser.expect("end")
    return parser.records.finish(parser.directed)
