"""The point that stands for a shape, from GeoJSON, WKT, WKB or Shapely."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from ..._errors import GraphError
from ..input_warnings import warn
from ..numbers import Floats, is_blank
from . import GLOBE, Geometry, Transform
from .crs import ToGlobe, needs_geo

_WKT = (
    r"(?is)\s*(?:SRID=(\d+);)?\s*((?:MULTI)?(?:POINT|LINESTRING|POLYGON))\s*(?:ZM?|M)?\s*"
    r"(\(.*\)|EMPTY)\s*"
)
_NOWHERE = (np.nan, np.nan)


def _inside(polygons: list[list[Floats]]) -> Any:
    """The middle of the widest stretch that a level line through the middle has inside.

    GIS programs choose the same point. Unlike the centroid, it never falls in a bay or a hole.
    """
    best, widest = polygons[0][0][0], 0.0
    for rings in polygons:
        heights = np.concatenate(rings)[:, 1]
        middle = (heights.min() + heights.max()) / 2
        # The scan line runs between two corners, so that it passes through none.
        level = (
            heights[heights <= middle].max() + heights[heights > middle].min(initial=heights.max())
        ) / 2
        crossings = []
        for ring in rings:
            a, b = ring, np.roll(ring, -1, axis=0)
            crossed = (a[:, 1] > level) != (b[:, 1] > level)
            (ax, ay), (bx, by) = a[crossed].T, b[crossed].T
            crossings.append(ax + (level - ay) * (bx - ax) / (by - ay))
        for left, right in np.sort(np.concatenate(crossings)).reshape(-1, 2):
            if right - left > widest:
                best, widest = ((left + right) / 2, level), right - left
    return best


def _halfway(lines: list[Floats]) -> Any:
    steps = [np.hypot(*np.diff(line, axis=0).T) for line in lines]
    line, segment_lengths = max(zip(lines, steps, strict=True), key=lambda pair: pair[1].sum())
    along = np.concatenate([[0], segment_lengths.cumsum()])
    return [np.interp(along[-1] / 2, along, axis) for axis in line.T]


def _pieces(shape: Mapping[str, Any] | None) -> tuple[str, list[Any]]:
    """The shape's kind, and the coordinates of each piece of it."""
    if not shape:
        return "point", []
    kind = shape["type"].lower()
    if kind == "geometrycollection":
        found = [_pieces(part) for part in shape["geometries"]]
        top = max(
            (piece_kind for piece_kind, _ in found),
            key=["point", "line", "polygon"].index,
            default="point",
        )
        return top, [piece for piece_kind, pieces in found if piece_kind == top for piece in pieces]
    pieces = shape["coordinates"] if kind.startswith("multi") else [shape["coordinates"]]
    kind = {"point": "point", "linestring": "line", "polygon": "polygon"}[
        kind.removeprefix("multi")
    ]
    return kind, [piece for piece in pieces or () if piece is not None and len(piece)]


def _crosses_antimeridian(path: Floats) -> bool:
    """A step from 180 to -180 itself is the border of a shape that spans the whole map."""
    longitudes = path[:, 0]
    is_on_border = np.abs(longitudes) == 180
    is_long = np.abs(np.diff(longitudes)) > 180
    return bool((is_long & ~(is_on_border[:-1] & is_on_border[1:])).any())


def _central_point(kind: str, pieces: list[list[Floats]]) -> Any:
    """A point that represents the shape. Each piece is the rings of a polygon, a line, or all the
    points."""
    if kind == "polygon":
        return _inside(pieces)
    if kind == "line":
        return _halfway([line for (line,) in pieces])
    points = pieces[0][0]
    return points[np.hypot(*(points - points.mean(axis=0)).T).argmin()]


def _stand_in(kind: str, pieces: list[Any], move: Transform) -> Any:
    nested = {"polygon": pieces, "line": [[line] for line in pieces], "point": [[pieces]]}[kind]
    source = [[np.array([xy[:2] for xy in path], dtype=float) for path in p] for p in nested]
    moved = [list(map(move, piece)) for piece in source]
    if not isinstance(move, ToGlobe) or not any(map(_crosses_antimeridian, chain(*moved))):
        return _central_point(kind, moved)
    if move.is_projected:
        # The shape is whole in its own projection, even if it lies around a pole.
        return move(np.array([_central_point(kind, source)]))[0]
    if kind != "point":
        warn(
            f"a {kind} has an edge of over 180 degrees of longitude, which was taken the short "
            "way, across the antimeridian; if it goes the long way, give that edge more corners"
        )
    for path in chain(*moved):
        path[:, 0] %= 360
    longitude, latitude = _central_point(kind, moved)
    return longitude - 360 * (longitude > 180), latitude


def as_geojson(shape: Any, move: Transform) -> dict[str, Any]:
    def moved(nested: Any) -> Any:
        if np.isscalar(nested[0]):
            return moved([nested])[0]
        if not np.isscalar(nested[0][0]):
            return list(map(moved, nested))
        return move(np.array([position[:2] for position in nested], dtype=float)).tolist()

    kind, pieces = _pieces(getattr(shape, "__geo_interface__", shape))
    name = {"point": "Point", "line": "LineString", "polygon": "Polygon"}[kind]
    if len(pieces) == 1:
        return {"type": name, "coordinates": moved(pieces[0])}
    return {"type": f"Multi{name}", "coordinates": list(map(moved, pieces))}


def from_mappings(shapes: Sequence[Mapping[str, Any] | None], crs: Any) -> Geometry:
    """Geometries as GeoJSON has them."""

    def locate(move: Transform) -> Floats:
        try:
            lone = [
                coordinates[0][:2] if coordinates and at not in others else _NOWHERE
                for at, (_, coordinates) in enumerate(found)
            ]
            points = move(np.array(lone, dtype=float).reshape(len(lone), 2))
            for at in others:
                points[at] = _stand_in(*found[at], move)
        except (TypeError, ValueError, IndexError) as error:
            raise GraphError(f"the coordinates of a geometry are malformed: {error}") from None
        return points

    try:
        found = list(map(_pieces, shapes))
    except (TypeError, KeyError, AttributeError) as error:
        raise GraphError(f"a geometry is not as GeoJSON has it: {error!r}") from None
    others = {
        at: "multipoint" if kind == "point" else kind
        for at, (kind, pieces) in enumerate(found)
        if len(pieces) > (kind == "point")
    }
    return Geometry(crs, Counter(others.values()), locate, shapes)


def from_shapely(shapes: Any, crs: Any) -> Geometry:
    import shapely

    plain = (shapely.get_type_id(shapes) <= 0) | shapely.is_empty(shapes)
    others = from_mappings([shape.__geo_interface__ for shape in shapes[~plain]], crs)

    def locate(move: Transform) -> Floats:
        lone = np.where(plain & ~shapely.is_empty(shapes), shapes, None)
        points = move(np.column_stack([shapely.get_x(lone), shapely.get_y(lone)]))
        points[shapely.is_missing(lone)] = np.nan
        points[~plain] = others.locate(move)
        return points

    return Geometry(crs, others.kinds, locate, shapes)


def from_wkb(cells: Sequence[Any], crs: Any) -> Geometry:
    first = next((cell for cell in cells if cell is not None), None)
    if isinstance(first, Mapping):
        points = [
            cell and {"type": "Point", "coordinates": [cell["x"], cell["y"]]} for cell in cells
        ]
        return from_mappings(points, crs)
    try:
        import shapely
    except ImportError:
        raise needs_geo("geometry in WKB") from None
    try:
        shapes = shapely.from_wkb(np.fromiter(cells, object, len(cells)))
    except (shapely.errors.ShapelyError, TypeError, NotImplementedError) as error:
        raise GraphError(f"the geometry is not valid WKB: {error}") from None
    code = int(shapely.get_srid(shapes).max(initial=0))
    return from_shapely(shapes, crs or code or None)


def is_shape(text: str) -> bool:
    """Whether a cell, as text, holds WKT, WKB in hexadecimal, or a GeoJSON geometry."""
    mapping = text.startswith("{") and "coordinates" in text and "type" in text
    return mapping or bool(
        re.fullmatch(_WKT, text) or re.fullmatch(r"010[1-7]0000[02]0[0-9A-Fa-f]{32,}", text)
    )


def _mapping(cell: Any) -> Any:
    if is_blank(cell) or isinstance(cell, Mapping):
        return None if is_blank(cell) else cell
    try:
        if (found := re.fullmatch(_WKT, str(cell))) is None:
            return dict(json.loads(cell))
        text = re.sub(r"[^(),\s][^(),]*", lambda x: str(list(map(float, x[0].split()))), found[3])
        nested = json.loads(text.replace("(", "[").replace(")", "]"))
    except (ValueError, TypeError, RecursionError):
        if str(cell).rstrip().upper().endswith("EMPTY"):
            return None
        raise GraphError(f"{cell!r:.60} is no geometry, though others in its column are") from None
    if found[2].upper().endswith("POINT"):
        nested = [item[0] if item and isinstance(item[0], list) else item for item in nested]
        return {"type": "MultiPoint", "coordinates": nested}
    return {"type": found[2], "coordinates": nested}


def from_cells(cells: Sequence[Any]) -> Geometry:
    """The geometry of a column whose cells pass `is_shape`."""
    first = str(next((cell for cell in cells if not is_blank(cell)), ""))
    if first.startswith("01"):
        return from_wkb([None if is_blank(cell) else cell for cell in cells], None)
    found = re.fullmatch(_WKT, first)
    crs = GLOBE if found is None else found[1]
    return from_mappings(list(map(_mapping, cells)), crs)
