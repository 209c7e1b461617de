"""What the names of a table's columns say about them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from typing import Any

from ..._errors import GraphError

# The names of the two ends of an edge, the surest first. Each pair lists the names of the source,
# and those of the target.
_SURE_ENDS = [
    ("source src", "target dst dest destination"),
    ("u", "v"),
    ("source src from origin sender", "target dst dest destination to receiver"),
    *(("node1", "node2"), ("nodea", "nodeb"), ("vertex1", "vertex2"), ("parent", "child")),
    ("tail head", "head tail"),
]
# These names are also those of times, positions or unnamed columns.
_LIKELY_ENDS = [
    ("start from origin", "end to destination"),
    *(("id1", "id2"), ("v1", "v2"), ("n1", "n2"), ("left", "right"), ("first", "second")),
]

_HUMP = r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])"
_SIDE = re.compile(r"(?<![A-Za-z])[aA](?![A-Za-z])|(?<=[a-z])A(?![A-Za-z])|(?<!\d)1(?!\d)")


@lru_cache(4096)
def _parts(name: str) -> tuple[str, ...]:
    bare = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W\d_]+|\d+", re.sub(_HUMP, " ", bare).casefold()))


def parts(name: object) -> tuple[str, ...]:
    """The words and numbers in a name, in lower case and without accents."""
    return _parts(str(name))


@lru_cache(4096)
def _word(name: str) -> str:
    return "".join(_parts(name))


def word(name: object) -> str:
    return _word(str(name))


def vocabulary(words: str) -> frozenset[str]:
    return frozenset(words.split())


def has_part(name: object, words: frozenset[str]) -> bool:
    """Whether `words` contains a part of the name, the whole name, or the name without a final
    "id"."""
    return not words.isdisjoint([*parts(name), word(name), word(name).removesuffix("id")])


STARTS = vocabulary(
    "source src from start origin orig init input begin tail von quelle origen origem origine "
    "desde depart van fra da de o f"
)
STOPS = vocabulary(
    "target tgt dst dest destination to end term head near nach bis ziel destino destinazione "
    "hasta hacia para arrivee vers naar til a d t"
)
LENGTHS = vocabulary(
    "length len distance dist metres meters km kilometres kilometers miles mile feet traveltime "
    "drivetime entfernung distanz distancia distanza afstand longueur lange laenge comprimento "
    "lunghezza fahrzeit"
)
TIMES = vocabulary(
    "time duration minutes mins seconds secs hours tt dauer zeit tiempo tempo temps duree duracion "
    "tijd"
)
AMOUNTS = vocabulary(
    "population pop people demand weight count total capacity cost price rent households residents "
    "einwohner poblacion populacao habitants inwoners area elevation height year age"
)
_DATES = vocabulary("date day year month valid at timestamp datetime hour datum fecha")
_VERTICES = vocabulary("node nodeid vertex id bus stop station junction knoten nodo noeud")


def is_amount(name: object) -> bool:
    counted = len(parts(name)) > 1 and parts(name)[0] in ("num", "number")
    return counted or word(name) in LENGTHS | TIMES | AMOUNTS


def is_quantity(name: object) -> bool:
    return has_part(name, LENGTHS | TIMES | AMOUNTS | _DATES)


def end_columns(names: Sequence[Any], sure: bool = False) -> tuple[int, int] | None:
    """The two columns whose names say that they hold the ends of edges, if there are such."""
    stems = [word(n).removesuffix("id").removesuffix("node").removesuffix("vertex") for n in names]
    for sides in _SURE_ENDS if sure else _SURE_ENDS + _LIKELY_ENDS:
        sources, targets = (
            [at for at, stem in enumerate(stems) if stem in side] for side in map(str.split, sides)
        )
        for source, target in product(sources, targets):
            if stems[source] != stems[target]:
                return source, target
    return None


def _stems(name: object, words: frozenset[str]) -> set[tuple[str, ...]]:
    """For each of `words` in the name, what remains of the name without it. A word may be joined to
    "node"."""
    name_parts = parts(name)
    stems = {
        name_parts[:at] + name_parts[at + 1 :]
        for at, part in enumerate(name_parts)
        if part in words
    }
    glued = ((word(name).removesuffix(noun), noun) for noun in _VERTICES)
    return stems | {(noun,) for start, noun in glued if start in words and start != word(name)}


def directed_columns(names: Sequence[Any]) -> list[tuple[int, int]]:
    """Pairs of columns whose names differ only by words such as "from" and "to". Pairs that mention
    nodes come first."""
    usable = [(at, name) for at, name in enumerate(names) if not is_quantity(name)]
    starts, stops = (
        {stem: at for at, name in reversed(usable) for stem in _stems(name, words)}
        for words in (STARTS, STOPS)
    )
    found = sorted(
        (_VERTICES.isdisjoint(stem), at, stops[stem])
        for stem, at in starts.items()
        if stops.get(stem, at) != at and len(word(names[at])) + len(word(names[stops[stem]])) > 3
    )
    return [(start, stop) for _, start, stop in found]


def twin_columns(names: Sequence[Any]) -> list[tuple[int, int]]:
    """Pairs of columns whose names differ only by A and B, or by 1 and 2."""
    texts = [str(name).lstrip("#% ") for name in names]
    twins = [_SIDE.sub(lambda side: chr(ord(side[0]) + 1), text) for text in texts]
    twins = [re.sub(r"(?<=bus)0", "1", twin) for twin in twins]
    places = {text: at for at, text in reversed(list(enumerate(texts)))}
    return [
        (at, places[twin])
        for at, twin in enumerate(twins)
        if len(twin) > 1 and twin != texts[at] and twin in places
    ]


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
    raise GraphError(
        f"columns must be two different names or positions, not {wanted!r}; for a client, a site "
        "and a distance, use Distances (--format distances)"
    )
