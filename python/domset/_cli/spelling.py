"""Labels as text: written so that any label survives, and read back."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

from .._core import TextError
from .._errors import GraphError
from .._io.files.reader import read_document, reporting
from .._io.read_options import ReadOptions
from .._model.kinds import KINDS
from .._model.side import Side
from .._report.text import is_formula

_COMMENT = re.compile(r"#|c(\s|$)")


def spell(label: Any, spaces: bool = True) -> str:
    """The label as it is, or as a JSON string if it could otherwise be misread."""
    text = str(label)
    if not text.isprintable():
        return json.dumps(text)
    plain = text and text == text.strip() and text[0] not in '"{' and (spaces or " " not in text)
    return text if plain and not _COMMENT.match(text) else json.dumps(text, ensure_ascii=False)


def spell_cell(label: Any) -> str:
    """Like `spell`, but also escapes text that a spreadsheet would run as a formula."""
    text = spell(label)
    # A spreadsheet takes the quotes off a quoted label.
    return "'" + text if isinstance(label, str) and is_formula(text.removeprefix('"')) else text


def in_order(labels: Iterable[Any]) -> list[Any]:
    return sorted(
        labels, key=lambda label: (0, label) if isinstance(label, int) else (1, str(label))
    )


def plain_values(values: Mapping[Any, Any]) -> dict[str, Any]:
    """A labelling as JSON holds it."""
    return {
        str(v): label if isinstance(label, int) else sorted(label) for v, label in values.items()
    }


def labelled(values: Mapping[Any, Any], joint: str) -> list[str]:
    """Each vertex with a positive label, and that label. Colours have commas between them."""
    texts = {
        vertex: str(label) if isinstance(label, int) else ",".join(map(str, sorted(label)))
        for vertex, label in values.items()
        if label and label != -1
    }
    return [
        spell(vertex, spaces=joint == "\t") + joint + texts[vertex] for vertex in in_order(texts)
    ]


def as_line(solution: Any, as_json: bool) -> str:
    """A set or a labelling on one line."""
    if isinstance(solution, Mapping):
        return json.dumps(plain_values(solution)) if as_json else " ".join(labelled(solution, ":"))
    if as_json:
        return json.dumps(in_order(solution), default=str)
    return " ".join(spell(label, spaces=False) for label in in_order(solution))


def solution_text(labels: Iterable[Any]) -> str:
    """The PACE solution format: the size, then a vertex a line. For a labelling, each line has a
    vertex with a positive label, a tab and that label."""
    if isinstance(labels, Mapping):
        rows = labelled(labels, "\t")
        return "\n".join([str(len(rows)), *rows]) + "\n"
    labels = list(labels)
    plain = set(map(type, labels)) <= {int}
    lines = map(str, sorted(labels)) if plain else map(spell, in_order(labels))
    return "\n".join([str(len(labels)), *lines]) + "\n"


class Reader:
    """Finds the vertices that pieces of text name."""

    def __init__(self, side: Side) -> None:
        self._nodes, self._attribute = side.labels, side.attributes
        self._by_text = {} if isinstance(side.labels, range) else {str(v): v for v in side.labels}

    def find(self, text: str) -> Any:
        """The label that is written `text`, or None."""
        if isinstance(self._nodes, range):
            number = int(text) if re.fullmatch(r"-?[0-9]{1,20}", text) else None
            return number if number is not None and number in self._nodes else None
        return self._by_text.get(text)

    def vertex(self, text: str, line: int) -> Any:
        label = self.find(text)
        if label is None:
            raise TextError(line, f"{text!r:.60} is not a vertex of the graph")
        return label

    def _entries(self, text: str) -> list[tuple[int, str]]:
        entries = []
        for line, entry in enumerate(map(str.strip, text.split("\n")), 1):
            if entry.startswith('"'):
                try:
                    entries.append((line, str(json.loads(entry))))
                except ValueError:
                    raise TextError(line, f"{entry:.60} is not a valid quoted label") from None
            elif entry and (not _COMMENT.match(entry) or self.find(entry) is not None):
                entries.append((line, entry))
        return entries

    def _from_json(self, text: str) -> list[Any]:
        try:
            vertices = list(json.loads(text)["vertices"])
        except (ValueError, KeyError, TypeError, RecursionError):
            raise GraphError(
                'expected the JSON of `domset solve --json`, with "vertices"'
            ) from None
        return [self.vertex(str(vertex), 1) for vertex in vertices]

    def solution(self, path: str, encoding: str | None = None) -> list[Any]:
        """Reads what `domset solve` writes."""
        with reporting(path):
            text = read_document(path, ReadOptions(encoding=encoding)).text.decode()
            if text.lstrip().startswith("{"):
                return self._from_json(text)
            (line, size), *entries = self._entries(text) or [(1, "")]
            if not re.fullmatch("[0-9]{1,20}", size):
                raise TextError(line, f"a solution starts with its size, not {size!r:.60}")
            if int(size) != len(entries):
                raise TextError(
                    line, f"the size is given as {size}, but {len(entries)} vertices follow"
                )
            lines: dict[Any, int] = {}
            for line, entry in entries:
                if lines.setdefault(self.vertex(entry, line), line) != line:
                    raise TextError(line, f"{entry!r:.60} is listed twice")
            return list(lines)

    def labelling(self, path: str, has_colours: bool) -> dict[Any, Any]:
        """Reads what `domset solve` writes for a kind that labels the vertices."""
        with reporting(path):
            text = read_document(path, ReadOptions()).text.decode()
            if text.lstrip().startswith("{"):
                try:
                    values = dict(json.loads(text)["values"])
                except (ValueError, KeyError, TypeError, RecursionError):
                    raise GraphError(
                        'expected the JSON of `domset solve --json`, with "values"'
                    ) from None
                return {self.vertex(vertex, 1): label for vertex, label in values.items()}
            labels: dict[Any, Any] = {}
            size, *rows = text.strip().split("\n")
            for line, row in enumerate(rows, 2):
                if not (found := re.fullmatch(r"(.+?)\s+([0-9]{1,9}(,[0-9]{1,9})*)\s*", row)) or (
                    found[3] and not has_colours
                ):
                    raise TextError(line, f"expected a vertex and its label, found {row!r:.60}")
                numbers = list(map(int, found[2].split(",")))
                for _, entry in self._entries(found[1]):
                    labels[self.vertex(entry, line)] = numbers if has_colours else numbers[0]
            if size.strip() != str(len(labels)) or len(labels) != len(rows):
                raise TextError(
                    1, f"the size is given as {size!r:.20}, but {len(labels)} vertices follow"
                )
            return labels

    def solution_of_kind(self, path: str, kind: str | None) -> Any:
        if kind is None or KINDS[kind].solution == "set":
            return set(self.solution(path))
        return self.labelling(path, KINDS[kind].solution == "colours")

    def vertices(self, value: str, option: str, encoding: str | None = None) -> set[Any] | str:
        """Reads a file with a label on each line, or labels with commas between. The name of a
        column or an attribute stays as it is."""
        if os.path.exists(value) and not os.path.isdir(value):
            with reporting(value):
                text = read_document(value, ReadOptions(encoding=encoding)).text.decode()
                return {self.vertex(entry, line) for line, entry in self._entries(text)}
        if self.find(value) is None and self._attribute and value in self._attribute.names():
            return value
        names = (
            [value]
            if self.find(value) is not None
            else [n.strip() for n in value.split(",") if n.strip()]
        )
        for name in names:
            if self.find(name) is None:
                raise GraphError(f"{option}: {name!r} is neither a file nor a vertex of the graph")
        return {self.find(name) for name in names}
