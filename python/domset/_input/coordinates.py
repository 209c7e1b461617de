"""Points from a table: which columns are coordinates, and which one names the rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import GraphError
from .edges import Attributes, Edges, flat
from .names import globe_columns, plane_columns, word
from .sheet import Sheet, distinct
from .values import checked

_SAY_COLUMNS = "name the coordinates with columns= (--columns)"
_LARGEST = 1e150


@dataclass(frozen=True)
class Cloud:
    # The labels and the attributes.
    vertices: Edges
    coordinates: NDArray[np.float64]
    haversine: bool


def _axes(sheet: Sheet, haversine: bool | None) -> tuple[list[int], bool]:
    globe, plane = globe_columns(sheet.names), plane_columns(sheet.names)
    if globe is not None and (haversine or plane is None):
        if haversine is False:
            raise GraphError(
                'the columns are latitudes and longitudes; say metric="haversine" for distances in '
                f"metres, or to measure in degrees, {_SAY_COLUMNS}"
            )
        return list(globe), True
    if plane is not None:
        height = [at for at, name in enumerate(sheet.names) if word(name) == "z"]
        # On a map, x is the longitude.
        return (list(plane[::-1]), True) if haversine else ([*plane, *height], False)
    axes = [at for at in range(len(sheet.names)) if not sheet.names_rows(at)]
    if not axes or (len(axes) > 2 and (sheet.has_header or sheet.lines is not None)):
        raise GraphError(f"the columns are {list(sheet.names)!r:.300}; {_SAY_COLUMNS}")
    return axes, bool(haversine)


def _labels(sheet: Sheet, axes: list[int]) -> Sequence[Any]:
    """A frame's index. In a file, the first column that can name the rows, or numbers from 0."""
    others = [at for at in range(len(sheet.names)) if at not in axes and sheet.names_rows(at)]
    for at in others if sheet.lines is not None else ():
        if sheet.is_numeric(at) or word(sheet.names[at]) in ("id", "name", "label"):
            return sheet.labels(at)
        if len(set(sheet.columns[at])) == len(sheet.index):
            return sheet.labels(at)
    return sheet.index


def to_cloud(sheet: Sheet, haversine: bool | None, columns: Sequence[Any] | None) -> Cloud:
    """Where `haversine` is None, the names of the columns decide."""
    if columns is None:
        axes, haversine = _axes(sheet, haversine)
    elif isinstance(columns, str) or len({sheet.find(name) for name in columns}) < max(
        1, len(columns)
    ):
        raise GraphError(f"columns must be different names or positions, not {columns!r}")
    else:
        axes = [sheet.find(name) for name in columns]
        globe = globe_columns(sheet.names) or ()
        named = set(globe) == set(axes)
        haversine = named if haversine is None else haversine
        axes = list(globe) if named and haversine else axes
    if haversine and len(axes) != 2:
        raise GraphError(f"haversine takes a latitude and a longitude, not {len(axes)} coordinates")

    def subject(at: int, row: int) -> str:
        return f"coordinate {sheet.names[at]!r} of {sheet.row(row)}"

    values = [checked(sheet.columns[at], partial(subject, at)) for at in axes]
    ranges = [(-90, 90), (-180, 360)] if haversine else [(-_LARGEST, _LARGEST)] * len(axes)
    for at, own, (least, most) in zip(axes, values, ranges, strict=True):
        for row in np.flatnonzero((own < least) | (own > most))[:1].tolist():
            order = "; points are (latitude, longitude), in degrees" if haversine else ""
            raise GraphError(f"{subject(at, row)} is {own[row]}, outside {least} to {most}{order}")
    labels = distinct(_labels(sheet, axes), "points")
    places = {name: at for at, name in enumerate(sheet.names) if at not in axes}
    attribute = Attributes(
        places.keys,
        lambda name: sheet.values(places[name]) if name in places else [None] * len(labels),
    )
    vertices = Edges(
        labels, flat(np.empty(0)), directed=False, attribute=attribute if places else None
    )
    return Cloud(vertices, np.column_stack(values), haversine)
