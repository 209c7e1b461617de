"""What an input is read as: edges, points or distances."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

from .edges import Edges
from .numbers import Floats


@dataclass(frozen=True)
class Cloud:
    # The labels and the attributes.
    vertices: Edges
    # On the globe, a latitude and a longitude.
    coordinates: Floats
    haversine: bool
    # The CRS that the source had, if it named one.
    crs: Any = None
    unit: str = "the unit of the coordinates"


@dataclass(frozen=True)
class Measured:
    """Pairs of a site and a client, whose one value is their distance."""

    pairs: Edges


Reading: TypeAlias = Edges | Cloud | Measured
