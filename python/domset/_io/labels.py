"""Labels that were written as text, and those that may name one vertex in two ways."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import GraphError
from .edges import Edges, from_integers
from .input_warnings import warn

# Beyond this many labels, spellings are not compared, since no one typed them by hand.
_MAX_TYPED = 100_000

_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!"}
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_WHOLE = re.compile(r"-?(?:0|[1-9][0-9]{0,17})(?:\.0+)?|[1-9](?:\.[0-9]{1,9})?[eE]\+[01]?[0-9]")


def typed(texts: Sequence[str]) -> tuple[Any, ...]:
    """The labels as integers if all are plain integers, and otherwise as text."""
    return tuple(map(int, texts) if all(map(_INTEGER.fullmatch, texts)) else texts)


def with_typed_labels(edges: Edges) -> Edges:
    return replace(edges, labels=typed(edges.labels))


def _differ_plainly(labels: Sequence[Any]) -> bool:
    """Whether the labels are ASCII, and differ by more than case, blanks, points or a trailing
    ".0"."""
    text = "\0".join(map(str, labels))
    bare = "".join(text.lower().replace(".0", "").replace(".", "").split()).split("\0")
    return text.isascii() and len(set(bare)) == len(bare) == len(labels)


def check_spellings(labels: Sequence[Any]) -> None:
    """Checks for labels that are probably two spellings of one name."""
    for fault in _ERRORS.intersection(labels) if labels and isinstance(labels[0], str) else ():
        warn(f"{fault} is an error of a spreadsheet, but was read as a label; mend its cells")
    if len(labels) > _MAX_TYPED or isinstance(labels, range) or _differ_plainly(labels):
        return
    seen: dict[str, Any] = {}
    for label in labels:
        plain = " ".join(unicodedata.normalize("NFKC", str(label)).split())
        plain = plain.removesuffix(".0") if _WHOLE.fullmatch(plain) else plain
        other = seen.setdefault(plain.casefold().rstrip(".") if len(plain) > 2 else plain, label)
        if other != label:
            warn(f"the labels {other!a} and {label!a} look alike, but are two vertices")
            return


def with_whole_numbers(edges: Edges) -> Edges:
    """Reads 2 and 2.0 as one vertex, if both occur and every label is a whole number."""
    if all(map(_WHOLE.fullmatch, edges.labels)):
        from decimal import Decimal

        values = [Decimal(label) for label in edges.labels]
        seen: dict[Decimal, str] = {}
        whole = all(value == int(value) and abs(value) < 2**63 for value in values)
        for label, value in zip(edges.labels, values, strict=True):
            if whole and seen.setdefault(value, label) != label:
                warn(f"{seen[value]} and {label} were read as one vertex, like all equal numbers")
                return from_integers(np.array(list(map(int, values)), dtype=np.int64)[edges.ends])
    check_spellings(edges.labels)
    return edges


def distinct(labels: Sequence[Any], what: str) -> Sequence[Any]:
    if not isinstance(labels, range) and len(set(labels)) < len(labels):
        label = Counter(labels).most_common(1)[0][0]
        raise GraphError(f"two {what} are named {label!r}; give each a name of its own")
    return labels


def made_distinct(labels: Sequence[Any], column: str, row: Callable[[int], str]) -> Sequence[Any]:
    """Numbers the labels that repeat, and names the missing ones after their `row`."""
    if None not in labels and len(set(labels)) == len(labels):
        return labels
    used, counts, changed, names = set(map(str, labels)), Counter[Any](), [], []
    for at, label in enumerate(labels):
        counts[label] += 1
        name = row(at) if label is None else str(label)
        if label is None or counts[label] > 1:
            stem, number = name, counts[label] if label is not None else 2
            while name in used:
                name, number = f"{stem} ({number})", number + 1
            used.add(name)
            changed.append(name)
        names.append(name)
    warn(
        f"{column} repeats or lacks {len(changed):,} of its names; each row stays a point of its "
        f"own, under a name such as {changed[0]!r}"
    )
    return tuple(names)
