"""The names that coordinates go by."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any

from .names import parts, vocabulary, word

_LATITUDES = vocabulary(
    "lat latt latitude lattitude latitud latitudine latitudes breite breitengrad breedte "
    "breedtegraad breddegrad szerokosc sirka enlem lintang leveysaste широта 纬度 緯度 위도"
)
_LONGITUDES = vocabulary(
    "lon lng long longitude longtitude longitute logitude longitud longitudine longitudes lange "
    "laenge langengrad laengengrad lengte lengtegraad lengdegrad dlugosc długosc delka boylam "
    "bujur pituusaste долгота 经度 経度 經度 경도"
)
# These words for latitude and longitude also mean width and length.
SIZES = vocabulary("breite breedte szerokosc sirka")
_EASTINGS = vocabulary("easting eastings east rechtswert ostwert este leste")
_NORTHINGS = vocabulary("northing northings north hochwert nordwert norte")
# Words that may accompany x and y in the name of a coordinate column.
_PLACED = (
    r"(?:[ck]oo?rd[a-z]*|cor|pos|position|point|pt|loc|location|utm|geo|gis|gps|map|world|proj|"
    r"cent[a-z]*|wgs|etrs|nad|lv|rd|lambert|l|stateplane|sp|mercator|epsg|km|m|ft|feet|"
    r"met(?:er|re)s|node|site|stop|station|\d)*"
)


def _paired(
    names: Sequence[Any], one: Callable[[Any], set[str]], other: Callable[[Any], set[str]]
) -> list[tuple[str, int, int]]:
    """Pairs the columns whose names match apart from the axis word. Pairs with bare names come
    first."""
    others = {rest: at for at, name in reversed(list(enumerate(names))) for rest in other(name)}
    if not others:
        return []
    found: dict[tuple[int, int], str] = {}
    for at, name in enumerate(names):
        for rest in sorted(one(name) & others.keys(), key=len):
            found.setdefault((at, others[rest]), rest)
    pairs = [(rest, a, b) for (a, b), rest in found.items() if a != b]
    return sorted(pairs, key=lambda pair: pair[0] != "")


@cache
def _without(words: frozenset[str]) -> Callable[[Any], set[str]]:
    """Strips an axis word from a name, even if it is glued on, as in INTPTLAT. The matching column
    confirms it."""

    @lru_cache(4096, typed=True)
    def rests(name: Any) -> set[str]:
        text = "".join(part for part in parts(name) if part not in ("x", "y"))
        return {text.replace(axis_word, "", 1) for axis_word in folded if axis_word in text}

    folded = list(map(word, words))
    return rests


def _without_letter(letter: str) -> Callable[[Any], set[str]]:
    def rests(name: Any) -> set[str]:
        name_parts, text = parts(name), word(name)
        if letter not in text:
            return set()
        glued = {text.replace(letter, "", 1)} - {text}
        apart = {
            "".join(name_parts[:at] + name_parts[at + 1 :])
            for at, part in enumerate(name_parts)
            if part == letter
        }
        return apart | {rest for rest in glued if re.fullmatch(_PLACED, rest)}

    return rests


@lru_cache(4096, typed=True)
def _as_angle(name: Any) -> tuple[bool, bool]:
    """Whether the name is that of a latitude, and whether it is that of a longitude."""
    words = {*parts(name), word(name)[1:]}
    return bool(words & _LATITUDES), bool(words & _LONGITUDES)


def globe_pairs(names: Sequence[Any]) -> list[tuple[int, int]]:
    """Each pair of a latitude and a longitude."""
    pairs = [pair[1:] for pair in _paired(names, _without(_LATITUDES), _without(_LONGITUDES))]
    angles = list(enumerate(map(_as_angle, names)))
    latitudes, longitudes = ([at for at, flags in angles if flags[side]] for side in (0, 1))
    return pairs or [(a, b) for a in latitudes[:1] for b in longitudes[:1] if a != b]


def plane_pairs(names: Sequence[Any], sure: bool = True) -> list[tuple[int, int]]:
    """Each pair of an x and a y. Those that are not `sure` have names such as size_x."""
    lettered = _paired(names, _without_letter("x"), _without_letter("y"))
    pairs = [(a, b) for rest, a, b in lettered if bool(re.fullmatch(_PLACED, rest)) == sure]
    for _, a, b in _paired(names, _without(_EASTINGS), _without(_NORTHINGS)):
        if (word(names[a]) != "east") == sure:
            pairs.append((a, b))
    return pairs


def order_in(name: Any) -> str | None:
    """Which comes first, "lat" or "lon", in the name of a column that holds both."""
    found = re.search(r"lat.*(?:lon|lng)|(?:lon|lng).*lat|^xy$", word(name))
    return found and ("lat" if found[0].startswith("lat") else "lon")
