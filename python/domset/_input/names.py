"""What the names of a table's columns say about them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from .._errors import GraphError

_SOURCES = {"source", "src", "from", "tail", "head", "start", "origin", "node1", "nodea", "u"}
_TARGETS = {"target", "dst", "dest", "to", "head", "tail", "end", "node2", "nodeb", "v"}
_SOURCES |= {"vertex1", "id1", "v1", "n1", "parent", "sender", "left", "first"}
_TARGETS |= {"vertex2", "id2", "v2", "n2", "child", "receiver", "right", "second", "destination"}
_NOT_VERTICES = {"id", "index", "edge", "edgeid", "weight", "unnamed0"}

_LATITUDES = {"lat", "latitude"}
_LONGITUDES = {"lon", "lng", "long", "longitude"}
_PLANES = ("x", "y"), ("easting", "northing"), ("xcoord", "ycoord")

_SIDE = re.compile(r"(?<![A-Za-z])[aA](?![A-Za-z])|(?<=[a-z])A(?![A-Za-z])|(?<!\d)1(?!\d)")


def word(name: object) -> str:
    return "".join(filter(str.isalnum, str(name).lower()))


def end_columns(names: Sequence[Any]) -> tuple[int, int] | None:
    """The two columns whose names say that they hold the ends of edges, if there are such."""
    words = [word(name) for name in names]
    stems = [text.removesuffix("id").removesuffix("node").removesuffix("vertex") for text in words]
    sources = [at for at, text in enumerate(words) if {text, stems[at]} & _SOURCES]
    targets = [at for at, text in enumerate(words) if {text, stems[at]} & _TARGETS]
    pairs = [(a, b) for a in sources for b in targets if words[a] != words[b]]
    # "source" and "target" win over, say, the "start" and "end" of a time span.
    return min(pairs, key=lambda pair: stems[pair[0]] not in ("source", "from"), default=None)


def twin_columns(names: Sequence[Any]) -> list[tuple[int, int]]:
    """Pairs of columns named alike but for A and B, or 1 and 2."""
    texts = [str(name).lstrip("#% ") for name in names]
    twins = [_SIDE.sub(lambda side: chr(ord(side[0]) + 1), text) for text in texts]
    places = {text: at for at, text in reversed(list(enumerate(texts)))}
    return [
        (at, places[twin])
        for at, twin in enumerate(twins)
        if len(twin) > 1 and twin != texts[at] and twin in places
    ]


def names_no_vertex(name: object) -> bool:
    return word(name) in _NOT_VERTICES


def globe_columns(names: Sequence[Any]) -> tuple[int, int] | None:
    """The columns of latitude and longitude."""
    words = [word(name) for name in names]
    found = [[at for at, w in enumerate(words) if w in kind] for kind in (_LATITUDES, _LONGITUDES)]
    return (found[0][0], found[1][0]) if all(found) else None


def plane_columns(names: Sequence[Any]) -> tuple[int, int] | None:
    words = [word(name) for name in names]
    found = ((words.index(x), words.index(y)) for x, y in _PLANES if x in words and y in words)
    return next(found, None)


def find_column(wanted: Any, names: Sequence[Any]) -> int:
    """The position of a column given by name, or else by its position from 0."""
    found = [at for at, name in enumerate(names) if name == wanted]
    if isinstance(wanted, str):
        found += [at for at, name in enumerate(names) if str(name).lower() == wanted.lower()]
    if str(wanted).isdecimal() and len(str(wanted)) < 10:
        found.append(int(wanted))
    if not found:
        raise GraphError(f"there is no column {wanted!r}; the columns are {list(names)!r:.300}")
    return found[0]


def find_pair(wanted: Any, names: Sequence[Any]) -> tuple[int, int]:
    if not isinstance(wanted, str) and hasattr(wanted, "__len__") and len(wanted) == 2:
        one, other = (find_column(column, names) for column in wanted)
        if one != other:
            return one, other
    raise GraphError(f"columns must be two different names or positions, not {wanted!r}")
