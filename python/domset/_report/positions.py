"""Where the vertices of an input are, if it says."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from .._io.geo import crs
from .._io.infer.axis_names import globe_pairs, plane_pairs
from .._io.numbers import Floats, as_floats
from .._io.readings import Cloud
from .._model.graph import Graph
from .._model.places import Points
from .._model.side import Side


@dataclass(frozen=True, eq=False)
class Positions:
    # Rows of x and y. For places on the globe, these are longitude and latitude, whatever `crs` is.
    points: Floats
    on_globe: bool = False
    # The CRS that the input had.
    crs: Any = None
    # The attributes that hold the coordinates.
    axes: Sequence[Any] = ()


def is_point(value: Any) -> bool:
    sized = isinstance(value, (tuple, list, np.ndarray)) and len(value) == 2
    return sized and all(isinstance(number, Real) for number in value)


def cloud_of(graph: Graph, of_sites: bool) -> Cloud | None:
    if not isinstance(graph, Points):
        return None
    clients, sites = graph._metric.clouds
    return sites if of_sites and sites is not None else clients


def _are_degrees(points: Floats) -> bool:
    """Whether x and y look like the degrees of a street network, which spans only a degree or
    two."""
    fit = (np.abs(points) <= (180, 90)).all() and (np.abs(points) > 2).any()
    return bool(fit and np.ptp(points, axis=0).max() < 2)


def _from_attributes(side: Side, system: Any) -> Positions | None:
    if side.attributes is None:
        return None
    names = list(side.attributes.names())
    for pairs, is_plane in (plane_pairs(names), True), (globe_pairs(names), False):
        for pair in pairs[:1]:
            axes = [names[at] for at in (pair if is_plane else pair[::-1])]
            points = np.column_stack([as_floats(side.attributes.get(name)) for name in axes])
            if not np.isfinite(points).all():
                continue
            if not is_plane or system is None:
                return Positions(points, not is_plane or _are_degrees(points), axes=axes)
            return Positions(points, crs.is_named_degrees(system), system, axes)
    return None


def positions_of(graph: Graph, of_sites: bool = True) -> Positions | None:
    """Coordinates; or else labels that are points, the attribute "pos", or two such as x and y."""
    if (cloud := cloud_of(graph, of_sites)) is not None:
        if cloud.haversine:
            return Positions(cloud.coordinates[:, ::-1], True, cloud.crs)
        # Sites in a plane have been moved into the system of the clients.
        client_crs = (cloud_of(graph, False) or cloud).crs
        return Positions(
            np.pad(cloud.coordinates[:, :2], [(0, 0), (0, 1)])[:, :2], False, client_crs
        )
    side = graph._sites if of_sites else graph._clients
    if graph._source.crs is not None and (positions := _from_attributes(side, graph._source.crs)):
        return positions
    for points in (side.labels, side.attributes.get("pos") if side.attributes else [None]):
        if all(map(is_point, points)):
            return Positions(np.array(points, dtype=float).reshape(-1, 2))
    return _from_attributes(side, None)
