"""Geometry from GeoJSON, WKT, WKB or Shapely. Anything but plain points needs Shapely."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..._errors import GraphError
from ..input_warnings import warn
from ..numbers import Floats, is_blank
from . import GLOBE, crs

_SHAPE = r"(?:MULTI)?(?:POINT|LINESTRING|POLYGON)\s*Z?M?\s*(?:\(.*\)|EMPTY)"
_WKT = rf"(?is)\s*(?:SRID=(\d+);)?\s*{_SHAPE}\s*"
_POINT = re.compile(r"(?i)POINT\s*Z?M?\s*\(\s*(\S+)\s+([^\s)]+)[^()]*\)")


@contextmanager
def _shapely(what: str) -> Iterator[Any]:
    try:
        import shapely
    except ImportError:
        raise crs.needs_geo(what) from None
    try:
        yield shapely
    except (shapely.errors.ShapelyError, ValueError, TypeError, LookupError, RuntimeError) as error:
        raise GraphError(f"{what} is malformed: {error}") from None


def _crosses_antimeridian(shapely: Any, shape: Any) -> bool:
    """A step from 180 to -180 itself is the border of a shape that spans the whole map."""
    parts = shapely.get_parts(shape)
    paths = [[shape], parts, shapely.get_rings(parts)][shapely.get_dimensions(shape)]
    corners, path_of = shapely.get_coordinates(paths, return_index=True)
    is_inside = np.abs(corners[:, 0]) != 180
    is_long = (np.abs(np.diff(corners[:, 0])) > 180) & (np.diff(path_of) == 0)
    return bool((is_long & (is_inside[:-1] | is_inside[1:])).any())


def _central_points(shapely: Any, shapes: Any) -> Floats:
    """The point inside each polygon that GIS programs choose, and the midpoint of each line."""
    points = shapely.point_on_surface(shapes)
    for at in np.flatnonzero(shapely.get_dimensions(shapes) == 1):
        longest = max(shapely.get_parts(shapes[at]), key=shapely.length)
        points[at] = shapely.line_interpolate_point(longest, 0.5, normalized=True)
    return np.column_stack([shapely.get_x(points), shapely.get_y(points)])


@dataclass(frozen=True, eq=False)
class Geometry:
    """A place for each row of a table."""

    # None where the source does not say.
    crs: Any
    # A row of coordinates for each plain point, and NaN for every other row.
    points: Floats
    # Shapely's shapes, with None for each empty one, unless the source has only plain points.
    shapes: Any = None

    @cached_property
    def kinds(self) -> dict[str, int]:
        """How many shapes are a "polygon", a "line" or a "multipoint"."""
        if self.shapes is None:
            return {}
        with _shapely("the geometry") as shapely:
            dimensions = shapely.get_dimensions(self.shapes)
            several = (dimensions == 0) & (shapely.get_num_geometries(self.shapes) > 1)
        flags = {"polygon": dimensions == 2, "line": dimensions == 1, "multipoint": several}
        return {kind: int(flag.sum()) for kind, flag in flags.items() if flag.any()}

    def some_points(self, most: int) -> Floats:
        """A corner of each of a sample of the shapes."""
        step = len(self.points) // most + 1
        if self.shapes is None:
            return self.points[::step]
        with _shapely("the geometry") as shapely:
            return np.array(shapely.bounds(self.shapes[::step])[:, :2])

    def paths(self) -> tuple[Floats, Any, Any]:
        """The corners of all lines, the path that each is on, and the row of each path."""
        with _shapely("the geometry") as shapely:
            parts, rows = shapely.get_parts(self.shapes, return_index=True)
            is_line = shapely.get_dimensions(parts) == 1
            corners, path_of = shapely.get_coordinates(parts[is_line], return_index=True)
        return corners, path_of, rows[is_line]

    def locate(self, system: Any = None) -> Floats:
        """A point for each shape. Given the CRS `system`, it is a longitude and a latitude."""
        move = crs.unchanged if system is None else crs.transform(system)
        points = move(self.points)
        if self.shapes is None:
            return points
        with _shapely("the geometry") as shapely:
            rows = np.flatnonzero(shapely.get_type_id(self.shapes) > 0)
            points, shapes = points.copy(), self.shapes[rows]
            moved = shapely.transform(shapes, move)
            points[rows] = _central_points(shapely, moved)
            west, _, east, _ = shapely.bounds(moved).T
            for at in np.flatnonzero(east - west > 180) if system is not None else ():
                if not _crosses_antimeridian(shapely, moved[at]):
                    continue
                if not crs.is_in_degrees(system):
                    # The shape is whole in its own projection, even if it lies around a pole.
                    points[rows[at]] = move(_central_points(shapely, shapes[[at]]))
                    continue
                if shapely.get_dimensions(moved[at]):
                    warn(
                        "a shape has an edge of over 180 degrees of longitude, which was taken "
                        "across the antimeridian; if it goes the long way, give it more corners"
                    )
                whole = shapely.transform(moved[[at]], lambda xy: xy + (xy < 0) * [360, 0])
                x, y = _central_points(shapely, whole)[0]
                points[rows[at]] = x - 360 * (x > 180), y
        return points


def from_shapely(shapes: Any, system: Any) -> Geometry:
    with _shapely("the geometry") as shapely:
        shapes = np.where(shapely.is_empty(shapes), None, shapes)
        return Geometry(
            system, np.column_stack([shapely.get_x(shapes), shapely.get_y(shapes)]), shapes
        )


def _from_points(points: list[Any], system: Any) -> Geometry:
    try:
        rows = [point[:2] if point else (np.nan, np.nan) for point in points]
        return Geometry(system, np.array(rows, dtype=float).reshape(len(rows), 2))
    except (TypeError, ValueError) as error:
        raise GraphError(f"the coordinates of a point are malformed: {error}") from None


def from_mappings(shapes: Sequence[Any], system: Any) -> Geometry:
    """Geometries as GeoJSON has them."""
    if all(not s or (isinstance(s, Mapping) and s.get("type") == "Point") for s in shapes):
        return _from_points([shape and shape.get("coordinates") for shape in shapes], system)
    with _shapely("a geometry of lines or polygons") as shapely:
        parsed = (shapely.geometry.shape({**shape}) if shape else None for shape in shapes)
        return from_shapely(np.fromiter(parsed, object, len(shapes)), system)


def from_wkb(cells: Sequence[Any], system: Any) -> Geometry:
    if isinstance(next((cell for cell in cells if cell is not None), None), Mapping):
        return _from_points([cell and (cell["x"], cell["y"]) for cell in cells], system)
    with _shapely("the geometry in WKB") as shapely:
        shapes = shapely.from_wkb(np.fromiter(cells, object, len(cells)))
        return from_shapely(shapes, system or int(shapely.get_srid(shapes).max(initial=0)) or None)


def is_shape(text: str) -> bool:
    """Whether a cell, as text, holds WKT, WKB in hexadecimal, or a GeoJSON geometry."""
    is_mapping = text.startswith("{") and "coordinates" in text and "type" in text
    return is_mapping or bool(re.fullmatch(f"{_WKT}|010[1-7]0000[02]0[0-9A-F]{{32,}}", text))


def from_cells(cells: Sequence[Any]) -> Geometry:
    """The geometry of a column whose cells pass `is_shape`."""
    cells = [None if is_blank(cell) else cell for cell in cells]
    first = str(next(filter(None, cells), ""))
    if first.startswith("01"):
        return from_wkb(cells, None)
    if (found := re.fullmatch(_WKT, first)) is None:
        try:
            return from_mappings([json.loads(c) if isinstance(c, str) else c for c in cells], GLOBE)
        except json.JSONDecodeError as error:
            raise GraphError(f"{error.doc!r:.60} is no geometry, though others are") from None
    texts = [cell and str(cell).rpartition(";")[2].strip() for cell in cells]
    points = [text and _POINT.fullmatch(text) for text in texts]
    if points.count(None) == texts.count(None):
        return _from_points([point and point.groups() for point in points], found[1])
    with _shapely("the geometry in WKT") as shapely:
        return from_shapely(shapely.from_wkt(np.array(texts, dtype=object)), found[1])
