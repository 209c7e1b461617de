"""Rows such as `a -> b` and `a -- b`."""

from __future__ import annotations

import re

import numpy as np

from ..._core import TextError
from ..directions import with_ways
from ..edges import Edges, from_labels
from ..labels import check_spellings, with_typed_labels
from .document import Document

_ARROW = re.compile(r"(\s(?:<?--?>|<--?|--|→)\s)")
_GLUED = re.compile(r"(<?--?>|<--?|--|→)")
_ATTRIBUTES = re.compile(r"[\[{]|\s-?[\d.]+$")


def _split(text: str) -> list[str]:
    """The labels of a row, with the arrows between them."""
    text = text.strip().removesuffix(";")
    glued = not re.search(r"[\s,;|]", text)
    return [part.strip() for part in (_GLUED if glued else _ARROW).split(text)]


def _lines(text: bytes) -> list[tuple[int, str]]:
    numbered = enumerate(text.decode(errors="ignore").split("\n"), 1)
    return [(line, row) for line, row in numbered if row.strip()[:1] not in ("", "#", "%")]


def has_arrows(document: Document) -> bool:
    """Whether most of the first rows have an arrow between their labels, and no other delimiter."""
    rows = [row for _, row in _lines(document.text[:4096])[:20]]
    plain = [re.sub(r'"[^"]*"', "x", row).strip().removesuffix(";") for row in rows]
    fitting = [row for row in plain if len(_split(row)) > 1 and not re.search("[,;|]", row)]
    fitting = [row for row in fitting if not any("\t" in part for part in _split(row))]
    return 2 * len(fitting) > len(rows)


def read_arrows(document: Document) -> Edges:
    ends, arcs, alone = [], [], []
    rows = [(line, text, _split(text)) for line, text in _lines(document.text)]
    for line, text, parts in rows:
        labels = [re.sub(r'^"(.*)"$', r"\1", label) for label in parts[::2]]
        if not all(labels) or (len(parts) == 1 and re.search(r"\s", parts[0])):
            raise TextError(line, f"expected a row such as 'a -> b', found {text!r:.60}")
        alone += labels if len(parts) == 1 else []
        for tail, arrow, head in zip(labels, parts[1::2], labels[1:], strict=False):
            ends += [head, tail] if arrow.startswith("<") else [tail, head]
            arcs.append(arrow.startswith("<") != arrow.endswith((">", "→")))
    joined = [(line, parts) for line, _, parts in rows if len(parts) > 1]
    trailed = [
        line for line, parts in joined if _ATTRIBUTES.search(parts[-1]) and parts[-1][0] != '"'
    ]
    if trailed and not any(_ATTRIBUTES.search(parts[0]) for _, parts in joined):
        raise TextError(
            trailed[0], "something follows the edge; drop it, or put the label in quotes"
        )
    edges = with_typed_labels(from_labels(ends, first=alone))
    check_spellings(edges.labels)
    return with_ways(edges, np.array(arcs, dtype=bool))
