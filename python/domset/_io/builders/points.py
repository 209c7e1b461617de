"""Points from a table."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import GraphError
from ..edges import Attributes, Edges, flat
from ..geo import crs, degrees
from ..geo.shapes import Geometry
from ..input_warnings import warn
from ..labels import distinct, made_distinct
from ..numbers import Floats, is_blank, refusal
from ..read_options import ReadOptions
from ..readings import Cloud, Source
from ..schema import Schema
from ..table import Table

_LARGEST = 1e150
_SAY_SKIP = "to leave such rows out, say skip_missing=True (--skip-missing)"
_SAY_PLANE = 'name their CRS with crs= (--crs), or say metric="euclidean" (--metric)'


def _check_cells(table: Table, schema: Schema, points: Floats, skip_missing: bool) -> None:
    """Refuses cells that are no numbers. Those without any digit count as missing."""
    if schema.layout == "coordinates":
        table.check_numbers(schema.used)
    for row, axis in np.argwhere(~np.isfinite(points)).tolist():
        cell = table.cells(schema.used[axis])[row]
        is_missing = not any(map(str.isdecimal, str(cell)))
        if not (skip_missing and is_missing):
            subject = f"coordinate {table.names[schema.used[axis]]!r} of {table.row(row)}"
            wanted = "a finite number" + f"; {_SAY_SKIP}" * is_missing
            raise refusal(subject, None if is_blank(cell) else cell, wanted)


def located(geometry: Geometry, schema: Schema) -> tuple[Floats, bool, str]:
    """A point for each shape, whether those are latitudes and longitudes, and the unit of their
    distances."""
    if schema.metric == "euclidean":
        return geometry.locate(), False, f"the unit of the {'CRS' if schema.crs else 'coordinates'}"
    if schema.crs is not None and (metres := crs.local_unit(schema.crs)) is not None:
        return metres * geometry.locate(), False, "metres"
    points = geometry.locate(schema.crs)
    return points if schema.latitude_first else points[:, ::-1], True, "metres on the ground"


def _present(
    table: Table, points: Floats, on_globe: bool, source: str, skip_missing: bool
) -> NDArray[np.intp] | None:
    """The positions of the rows that have coordinates, or None if all do."""
    if np.isfinite(points).all() and (not on_globe or points.all()):
        return None
    missing = ~np.isfinite(points).all(axis=1)
    if missing.any() and not skip_missing:
        raise GraphError(
            f"{table.row(int(missing.argmax()))} has no place in its {source}; {_SAY_SKIP}"
        )
    # Programs write 0, 0 for a place that they do not know.
    nowhere = ~points.any(axis=1) & on_globe
    others = points[~missing & ~nowhere]
    if nowhere.any() and len(others) > 1 and np.abs(others).max(axis=1).min() > 3:
        if skip_missing:
            missing |= nowhere
        else:
            warn(
                f"{table.row(int(nowhere.argmax()))} is at latitude 0 and longitude 0, far from "
                f"the others, which often stands for no place; {_SAY_SKIP}"
            )
    if missing.all():
        raise GraphError(
            f"no row has a place in its {source}; name others with columns= (--columns)"
        )
    if missing.any():
        warn(
            f"{missing.sum():,} of {len(table):,} rows have no coordinates and were left out; the "
            f"first is {table.row(int(missing.argmax()))}"
        )
    return np.flatnonzero(~missing) if missing.any() else None


def _check_range(table: Table, points: Floats, on_globe: bool, source: str) -> None:
    least, most = ((-90, -180), (90, 360)) if on_globe else ((-_LARGEST,), (_LARGEST,))
    outside = (points < least) | (points > most)
    if not outside.any():
        return
    row, axis = np.argwhere(outside)[0].tolist()
    if not on_globe:
        raise GraphError(
            f"a coordinate of {table.row(row)} is {points[row, axis]}, past {_LARGEST}"
        )
    cause = ""
    if degrees.fit_the_globe(*points.T[::-1]):
        cause = "; points are (latitude, longitude) in degrees, and these look swapped"
    elif 2 * outside.any(axis=1).sum() > len(points):
        cause = f"; if these are no degrees, {_SAY_PLANE}"
    raise GraphError(
        f"the {('latitude', 'longitude')[axis]} of {table.row(row)} ({source}) is "
        f"{points[row, axis]}, outside {least[axis]} to {most[axis]}{cause}"
    )


def _source_of(table: Table, schema: Schema, geometry: Geometry) -> str:
    """Where the coordinates came from, for messages."""
    used, source = schema.used, "geometry"
    if used:
        titles = table.head.titles(used) if len(used) <= 4 else f"{used[0]} to {used[-1]}"
        source = f"column{'s' * (len(used) > 1)} {titles}"
    source += "" if schema.crs is None else f" in {crs.name_of(schema.crs)}"
    polygons = geometry.kinds.get("polygon")
    return source + (f", {polygons:,} polygons each as a point inside it" if polygons else "")


def to_points(table: Table, schema: Schema, options: ReadOptions) -> Cloud:
    geometry = table.places(schema.layout, schema.used)
    if schema.layout in ("degrees", "coordinates"):
        _check_cells(table, schema, geometry.points, options.skip_missing)
    points, on_globe, unit = located(geometry, schema)
    source = _source_of(table, schema, geometry)
    kept = _present(table, points, on_globe, source, options.skip_missing)
    _check_range(table, points, on_globe, source)

    def of_kept(values: Any) -> Any:
        return values if kept is None else [values[row] for row in kept.tolist()]

    if schema.label is None:
        labels = distinct(table.row_labels(), "points")
        naming = "their index" if table.origin == "frame" else "row number from 0"
    else:
        naming = f"column {table.head.title(schema.label)}"
        labels = made_distinct(table.labels(schema.label), naming, table.row)
    position = {name: at for at, name in enumerate(table.names) if at not in schema.used}
    points = np.ascontiguousarray(points if kept is None else points[kept])
    attributes = Attributes(
        position.keys,
        lambda n: of_kept(table.values(position[n])) if n in position else [None] * len(points),
    )
    rows = table.row_labels(), kept, table.index is not None
    vertices = Edges(
        labels if kept is None else tuple(of_kept(labels)),
        flat(np.empty(0)),
        directed=False,
        attribute=attributes if position else None,
        origin=f"{table.origin}, {source}, named by {naming}",
        rows=None if schema.label is None and kept is None else rows,
    )
    shapes = replace(geometry, crs=schema.crs) if geometry.shapes is not None else None
    system = None if unit == "metres" else schema.crs
    return Cloud(vertices, points, on_globe, system, unit, Source(table, kept, schema.used, shapes))
