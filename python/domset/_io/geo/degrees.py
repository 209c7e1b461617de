"""Degrees as people write them, and the signs that numbers are degrees or are swapped."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ..numbers import Floats

EARTH = 6_371_008.8

_PART = r"\d+(?:[.,]\d+)?"
_ANGLE = (
    rf"(?i)\s*([NSEW]?)\s*([-+]?)({_PART})\s*(?:[°º˚d:\s-]\s*(?:({_PART})\s*(?:['\u2032\u2019:\s-]\s*"
    rf"(?:({_PART})\s*(?:[\"\u2033\u201d]|''|\u2032\u2032)?)?)?)?)?\s*([NSEW]?)\s*"
)
_DECIMAL = r"[-+]?\d{1,3}(?:\.\d+)?(?:[eE]-\d+)?"
# Open data portals put an address before the pair, and then the pair in brackets.
_PAIR = rf"(?s)(?:.*[(\[])?\s*({_DECIMAL})°?\s*[,;\s]\s*({_DECIMAL})°?\s*[)\]]?\s*"

# Nearly uninhabited seas and ice, as (south, north, west, east). Places in the Americas, Europe and
# India land here if their coordinates are swapped.
_EMPTY = [
    (-90, -60, -180, 180),
    (72, 90, -60, 180),
    (-60, -26, -46, 10),
    (-26, -3, -33, 8),
    (-3, 11.5, 51.5, 71),
    (-9, 1, 43, 54),
    (1, 5, 48.5, 52),
    (11.5, 14.5, 51.5, 70),
]


def angle(cell: Any) -> float:
    """Parses an angle such as 48,1 or 48.1 N or 48°06'00"N. Returns NaN for anything else."""
    found = re.fullmatch(_ANGLE, str(cell).replace("\N{MINUS SIGN}", "-"))
    if found is None:
        return np.nan
    whole, minutes, seconds = (float((x or "0").replace(",", ".")) for x in found.groups()[2:5])
    negative = found[2] == "-" or (found[1] + found[6]).upper() in ("S", "W")
    size = whole + minutes / 60 + seconds / 3600 if max(minutes, seconds) <= 60 else np.nan
    return -size if negative else size


def pair(cell: Any) -> tuple[float, float]:
    """The two numbers of a cell such as "48.1, 11.5", or NaN."""
    text = str(cell.tolist() if isinstance(cell, np.ndarray) else cell)
    found = re.fullmatch(_PAIR, text) if len(text) < 500 else None
    if found is not None and ("." in text or not isinstance(cell, str)):
        return float(found[1]), float(found[2])
    lettered = re.fullmatch(r"(.{3,30}[NS])[,;\s]+(.{3,30}[EW])", text)
    return (angle(lettered[1]), angle(lettered[2])) if lettered else (np.nan, np.nan)


def fit_the_globe(latitudes: Floats, longitudes: Floats) -> bool:
    return bool(
        (np.abs(latitudes) <= 90).all() and ((longitudes >= -180) & (longitudes <= 360)).all()
    )


def look_like_degrees(x: Floats, y: Floats) -> bool:
    """Whether x and y are likely degrees. Synthetic points lie around the origin, and real places
    far from it."""
    if (
        len(x) < 2
        or not fit_the_globe(y, x)
        or 2 * np.count_nonzero(x * 2 % 1 + y * 2 % 1) < len(x)
    ):
        return False
    spans = [np.percentile(axis, [2, 98]) for axis in (x, y)]
    if len(x) >= 10 and spans[0][0] < -60 and spans[0][1] > 95:
        return True
    margin = 0.6 if len(x) >= 10 else 4
    return any(
        low * high > 0 and min(abs(low), abs(high)) > max(3, margin * np.ptp(spans, axis=1).min())
        for low, high in spans
    )


def _part_in_the_void(latitudes: Floats, longitudes: Floats) -> float:
    inside = [
        (south <= latitudes) & (latitudes <= north) & (west <= longitudes) & (longitudes <= east)
        for south, north, west, east in _EMPTY
    ]
    return float(np.any(inside, axis=0).mean())


def look_swapped(latitudes: Floats, longitudes: Floats) -> bool:
    if not len(latitudes) or not fit_the_globe(longitudes, latitudes):
        return False
    now, swapped = (
        _part_in_the_void(latitudes, longitudes),
        _part_in_the_void(longitudes, latitudes),
    )
    return now > 0.5 and swapped < 0.1


def metres_between(one: Floats, other: Floats) -> Floats:
    """Distances between rows of a latitude and a longitude. They serve only for input checks; the
    core measures for solving."""
    (a, b), (c, d) = np.radians(one).T, np.radians(other).T
    half = np.sin((c - a) / 2) ** 2 + np.cos(a) * np.cos(c) * np.sin((d - b) / 2) ** 2
    metres: Floats = 2 * EARTH * np.arcsin(np.sqrt(np.clip(half, 0, 1)))
    return metres
