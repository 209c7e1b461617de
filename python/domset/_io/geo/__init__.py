"""Geometry: shapes, coordinate reference systems (CRS) and degrees."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from ..numbers import Floats

# Longitude and latitude, in that order.
GLOBE = "OGC:CRS84"

# Transforms rows of x and y into another CRS.
Transform: TypeAlias = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Geometry:
    """A shape for each row of a table."""

    # None where the source does not say.
    crs: Any
    # The number of shapes of each kind: "polygon", "line" and "multipoint".
    kinds: Mapping[str, int]
    # A row of x and y for each shape, NaN where there is none.
    locate: Callable[[Transform], Floats]
    # The shapes themselves, as GeoJSON mappings or Shapely objects.
    shapes: Sequence[Any] = ()
