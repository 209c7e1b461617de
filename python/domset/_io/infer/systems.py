"""Infers the coordinate system of points: the metric, the CRS and the order of the axes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..._errors import GraphError
from ..geo import GLOBE, crs, degrees
from ..input_warnings import warn
from ..numbers import Floats
from ..read_options import ReadOptions
from ..schema import Schema
from ..table import Table
from .axes import SAY_AXES, Axes
from .axis_names import order_in
from .names import word

# How many points are examined to tell whether they are degrees.
_JUDGED = 2000


def _sample(table: Table, schema: Schema) -> Floats:
    """Some of the points as they are written, as a row for each axis."""
    points = table.places(schema.layout, schema.used).some_points(_JUDGED)
    return points[np.isfinite(points).all(axis=1)].T


def _like_the_clients(axes: Axes, has_crs: bool, options: ReadOptions) -> ReadOptions:
    """Gives the sites the clients' coordinate system, if they do not state one."""
    assert options.beside is not None
    on_globe, theirs = options.beside
    if has_crs or axes.form in ("globe", "cell"):
        return replace(options, crs=None)
    if options.metric is not None or (on_globe and options.crs is not None):
        return options
    if not on_globe or theirs is None or crs.is_in_degrees(theirs):
        return replace(options, metric="haversine" if on_globe else "euclidean")
    warn(f"the sites name no CRS, and were taken to be in the clients', {crs.name_of(theirs)}")
    return replace(options, crs=theirs)


def _in_crs(table: Table, schema: Schema, named: Any, options: ReadOptions) -> Schema:
    """`named` is the CRS that the data names, which the user's overrules."""
    system = named if options.crs is None else options.crs
    crs.check_horizontal(system)
    x, y = _sample(table, schema)[:2]
    if named is not None and not crs.are_same(named, system):
        is_mislabelled = (
            not degrees.fit_the_globe(y, x)
            if crs.is_in_degrees(named)
            else crs.is_in_degrees(system) and degrees.look_like_degrees(x, y)
        )
        if not is_mislabelled:
            warn(
                f"the data names its CRS, {crs.name_of(named)}, but was read as "
                f"{crs.name_of(system)}, since crs= (--crs) overrules that and converts nothing; "
                "leave it out, or if it is meant for the sites alone, give "
                "sites=Points(sites, crs=...)"
            )
    is_plane = options.metric == "euclidean" or crs.local_unit(system) is not None
    if not is_plane and not crs.is_in_degrees(system) and degrees.look_like_degrees(x, y):
        warn(
            f"the coordinates look like degrees, but their CRS is {crs.name_of(system)}; "
            'if they are degrees, say crs="EPSG:4326" (--crs)'
        )
    return replace(schema, metric=options.metric or "haversine", crs=system)


def _of_shapes(table: Table, schema: Schema, metric: str | None) -> Schema:
    if metric is None and degrees.look_like_degrees(*_sample(table, schema)):
        metric = "haversine"
        warn(
            "the geometry names no CRS, and was read as longitude and latitude, which it looks "
            'like; if it is, say metric="haversine" (--metric), and if not, "euclidean"'
        )
    return replace(
        schema, metric=metric or "euclidean", crs=GLOBE if metric == "haversine" else None
    )


def _of_cells(table: Table, schema: Schema, metric: str | None) -> Schema:
    at = schema.used[0]
    if metric == "euclidean" or (metric is None and word(table.names[at]) == "xy"):
        return replace(schema, metric="euclidean")
    order = order_in(table.names[at])
    if order is None and table.head.columns[at].filled[0].startswith("["):
        first, second = _sample(table, schema)
        order = "lon" if degrees.fit_the_globe(second, first) else "lat"
        if order == "lon" and degrees.fit_the_globe(first, second):
            warn(
                f"the lists in {table.head.title(at)} were read as longitude and latitude, as in "
                'GeoJSON; if they are, say crs="EPSG:4326" (--crs), and if not, call the column '
                '"lat_lon"'
            )
    return replace(schema, metric="haversine", latitude_first=order != "lon")


def _in_plane(table: Table, schema: Schema, axes: Axes, metric: str | None) -> Schema:
    if metric is None and len(schema.used) in (2, 2 + (axes.form == "plane")):
        (x, y), (first, second) = _sample(table, schema)[:2], schema.used[:2]
        x_is_east, x_is_north = degrees.look_like_degrees(x, y), degrees.look_like_degrees(y, x)
        if x_is_east or x_is_north:
            is_turned = x_is_east and (axes.form == "plane" or not x_is_north)
            option = table.head.option(*((second, first) if is_turned else (first, second)))
            warn(
                "the coordinates look like degrees, but were read as a plane. For metres on the "
                f'ground, with the latitude first, say metric="haversine" (--metric) and {option}; '
                'for a plane, metric="euclidean"'
            )
    return replace(schema, metric="euclidean")


def _of_degrees(table: Table, schema: Schema, axes: Axes, is_stated: bool) -> Schema:
    if len(schema.used) != 2:
        raise GraphError(
            f"haversine takes a latitude and a longitude, not {len(schema.used)} coordinates"
        )
    if axes.form == "plane" and is_stated:
        x, y = np.abs(_sample(table, schema)).max(axis=1, initial=0)
        if x <= 90 < y:
            return replace(schema, metric="haversine", latitude_first=True)
        if x <= 90:
            warn(
                f"{table.head.title(schema.used[0])} was read as the longitude, as on a map; if it "
                'is, say crs="EPSG:4326" (--crs), and if not, call the columns "lat" and "lon"'
            )
    used = schema.used[::-1] if axes.form == "plane" else schema.used
    return replace(schema, used=used, metric="haversine", latitude_first=True)


def _unswapped(table: Table, schema: Schema) -> Schema:
    """Swaps the axes if most latitudes are out of range, and all would be in range that way."""
    latitudes, longitudes = _sample(table, schema)[:: 1 if schema.latitude_first else -1]
    outside = latitudes[np.abs(latitudes) > 90]
    if 2 * len(outside) <= len(latitudes) or not degrees.fit_the_globe(longitudes, latitudes):
        return schema
    warn(
        f"latitude and longitude look swapped, as no latitude is {outside[0]:g}; they were read "
        "the other way round"
    )
    return replace(schema, latitude_first=not schema.latitude_first)


def with_system(table: Table, axes: Axes, options: ReadOptions) -> Schema:
    """The schema of the points in these columns."""
    named = table.places("shapes", axes.columns).crs if axes.form == "shapes" else None
    if options.beside is not None:
        options = _like_the_clients(axes, named is not None, options)
    metric, used, is_stated = options.metric, axes.columns, options.columns is not None
    are_angles = metric == "haversine" or (axes.form == "globe" and metric is None)
    if axes.form == "globe" and metric == "euclidean":
        if options.columns is None:
            raise GraphError(
                "the columns are latitudes and longitudes; leave the metric out for distances in "
                f'metres, as with "haversine", or to measure them as a plane, {SAY_AXES}'
            )
        used = tuple(map(table.find, options.columns))
    elif axes.form == "plane" and (options.crs is not None or (are_angles and not is_stated)):
        used = used[:2]
    layout: Any = "degrees" if are_angles else "coordinates"
    layout = axes.form if axes.form in ("shapes", "cell") else layout
    schema = Schema("points", "the format was given", layout, used)
    if named is not None or (options.crs is not None and (len(used) > 1 or layout == axes.form)):
        is_latitude_first = (axes.form == "globe" and are_angles) or (
            axes.form == "bare" and are_angles and crs.is_in_degrees(options.crs)
        )
        schema = replace(schema, used=used[1::-1] if is_latitude_first else used[:2])
        schema = _in_crs(table, schema, named, options)
    elif layout == "degrees":
        schema = _of_degrees(table, schema, axes, is_stated)
    elif layout == "coordinates":
        schema = _in_plane(table, schema, axes, metric)
    else:
        schema = (_of_cells if layout == "cell" else _of_shapes)(table, schema, metric)
    are_degrees = schema.metric == "haversine" and crs.is_in_degrees(schema.crs or GLOBE)
    return _unswapped(table, schema) if are_degrees and axes.form != "bare" else schema
