"""Points from a table."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import GraphError
from ..edges import Attributes, Edges, flat
from ..geo import GLOBE, Geometry, crs, degrees
from ..geo.shapes import from_cells
from ..input_warnings import warn
from ..numbers import Floats, is_blank, refusal
from ..read_options import ReadOptions
from ..readings import Cloud, Source
from ..infer.axes import SAY_AXES, Axes, choose_axes
from ..infer.axis_names import order_in
from ..infer.identity import row_names
from ..infer.names import word
from ..sample import Sample
from ..table import Table

_LARGEST = 1e150
# How many points are examined to tell whether they are degrees.
_JUDGED = 2000
_ON_THE_GROUND = "metres on the ground"
_SAY_SKIP = "to leave such rows out, say skip_missing=True (--skip-missing)"
_SAY_PLANE = 'name their CRS with crs= (--crs), or say metric="euclidean" (--metric)'


@dataclass(frozen=True, eq=False)
class _Coordinates:
    """A row of coordinates for each row of the table, with NaN where it has none."""

    coordinates: Floats
    haversine: bool
    # Which columns they came from, for the summary of the reading.
    source: str
    crs: Any = None
    unit: str = "the unit of the coordinates"
    # Whether the user stated the order of latitude and longitude.
    stated: bool = False
    geometry: Geometry | None = None


def _some(points: Floats) -> Floats:
    return points[:: len(points) // _JUDGED + 1]


def _numbers(table: Table, at: int, angles: bool, options: ReadOptions) -> Floats:
    values = table.floats(at)
    unread = np.flatnonzero(~np.isfinite(values)).tolist()
    values, cells = (values.copy(), table.cells(at)) if unread else (values, ())
    for row in unread:
        values[row] = degrees.angle(cells[row]) if angles else np.nan
        wordy = not any(map(str.isdecimal, str(cells[row])))
        if np.isnan(values[row]) and not (options.skip_missing and wordy):
            subject = f"coordinate {table.names[at]!r} of {table.row(row)}"
            wanted = "a finite number" + f"; {_SAY_SKIP}" * wordy
            raise refusal(subject, None if is_blank(cells[row]) else cells[row], wanted)
    return values


def _check_overruled(geometry: Geometry, given: Any) -> None:
    """Warns if crs= contradicts the data's own CRS, unless the coordinates refute that."""
    if geometry.crs is None or crs.are_same(geometry.crs, given):
        return
    points = geometry.locate(crs.unchanged)
    x, y = points[np.isfinite(points).all(axis=1)].T
    if crs.is_in_degrees(geometry.crs):
        is_mislabelled = not degrees.fit_the_globe(y, x)
    else:
        is_mislabelled = crs.is_in_degrees(given) and degrees.look_like_degrees(x, y)
    if not is_mislabelled:
        warn(
            f"the data names its CRS, {crs.name_of(geometry.crs)}, but was read as "
            f"{crs.name_of(given)}, since crs= (--crs) overrules that and converts nothing; leave "
            "it out, or if it is meant for the sites alone, give sites=Points(sites, crs=...)"
        )


def _in_crs(geometry: Geometry, source: str, options: ReadOptions) -> _Coordinates:
    system = geometry.crs if options.crs is None else options.crs
    if system is None:
        points = geometry.locate(crs.unchanged)
        x, y = points[np.isfinite(points).all(axis=1)].T
        if options.metric is None and degrees.look_like_degrees(x, y):
            warn(
                "the geometry names no CRS, and was read as longitude and latitude, which it looks "
                'like; if it is, say metric="haversine" (--metric), and if not, "euclidean"'
            )
        elif options.metric != "haversine":
            return _Coordinates(points, False, source)
        points = geometry.locate(crs.ToGlobe(crs.unchanged, is_projected=False))
        return _Coordinates(points[:, ::-1], True, source, GLOBE)
    source += f" in {crs.name_of(system)}"
    crs.check_horizontal(system)
    if options.crs is not None:
        _check_overruled(geometry, options.crs)
    if options.metric == "euclidean":
        return _Coordinates(
            geometry.locate(crs.unchanged), False, source, system, "the unit of the CRS"
        )
    if (metres := crs.local_unit(system)) is not None:
        return _Coordinates(metres * geometry.locate(crs.unchanged), False, source, unit="metres")

    move = crs.ToGlobe(crs.transform(system), is_projected=not crs.is_in_degrees(system))
    if not crs.is_in_degrees(system) and not geometry.kinds:
        x, y = geometry.locate(crs.unchanged).T
        if degrees.look_like_degrees(x[np.isfinite(x)], y[np.isfinite(x)]):
            warn(
                f"the coordinates look like degrees, but their CRS is {crs.name_of(system)}; "
                'if they are degrees, say crs="EPSG:4326" (--crs)'
            )
    return _Coordinates(geometry.locate(move)[:, ::-1], True, source, system)


def _from_geometry(table: Table, axes: Axes, options: ReadOptions) -> _Coordinates:
    source = "geometry" if axes.form == "geometry" else f"column {table.head.titles(axes.columns)}"
    geometry = from_cells(table.objects(axes.columns[0])) if axes.columns else table.geometry
    assert geometry is not None
    located = _in_crs(geometry, source, options)
    kinds = geometry.kinds
    if kinds.get("line"):
        warn(
            f"{kinds['line']:,} lines were each taken for their midpoint; for distances along "
            "them, give a graph and length= (--length)"
        )
    if kinds.get("multipoint"):
        warn(
            f"{kinds['multipoint']:,} rows have several points, and the middle one stands for "
            "each; to keep all, give each a row"
        )
    polygons = f", {kinds.get('polygon', 0):,} polygons each as a point inside it"
    geometry = geometry if options.crs is None else replace(geometry, crs=options.crs)
    return replace(
        located, source=located.source + polygons * ("polygon" in kinds), geometry=geometry
    )


def _from_pairs(table: Table, at: int, options: ReadOptions) -> _Coordinates:
    cells, title = table.objects(at), table.head.title(at)
    points = np.array(list(map(degrees.pair, cells)), dtype=float).reshape(-1, 2)
    order, first = order_in(table.names[at]), table.head.columns[at].filled[0]
    if options.metric == "euclidean" or (options.metric is None and word(table.names[at]) == "xy"):
        return _Coordinates(points, False, f"column {title}")
    found = points[np.isfinite(points).all(axis=1)]
    if order is None and first.startswith("["):
        order = "lon" if degrees.fit_the_globe(*found.T[::-1]) else "lat"
        if degrees.fit_the_globe(*found.T) and order == "lon":
            warn(
                f"the lists in {title} were read as longitude and latitude, as in GeoJSON; "
                'call the column "lon_lat" or "lat_lon" to settle it'
            )
    return _Coordinates(points[:, ::-1] if order == "lon" else points, True, f"column {title}")


def _check_not_degrees(table: Table, axes: Axes, points: Floats) -> None:
    some = _some(points)
    x, y = some[np.isfinite(some).all(axis=1)].T[:2]
    if axes.form == "plane":
        doubtful, remedy = degrees.look_like_degrees(x, y), ", which takes x for the longitude"
        if not doubtful and degrees.look_like_degrees(y, x):
            doubtful, remedy = True, f" with {table.head.option(*axes.columns[:2])}"
    else:
        doubtful = points.shape[1] == 2 and (
            degrees.look_like_degrees(x, y) or degrees.look_like_degrees(y, x)
        )
        remedy = ", and name the latitude first in columns= (--columns)"
    if doubtful:
        warn(
            "the coordinates look like degrees, but were read as a plane. For metres on the "
            f'ground, say metric="haversine" (--metric){remedy}; for a plane, metric="euclidean"'
        )


def _from_columns(table: Table, axes: Axes, options: ReadOptions) -> _Coordinates:
    columns, metric = axes.columns, options.metric
    angles = metric == "haversine" or (axes.form == "globe" and metric is None)
    if angles and options.columns is None:
        columns = columns[:2] if axes.form == "plane" else columns
    if axes.form == "globe" and metric == "euclidean":
        if options.columns is None:
            raise GraphError(
                "the columns are latitudes and longitudes; leave the metric out for distances in "
                f'metres, as with "haversine", or to measure them as a plane, {SAY_AXES}'
            )
        columns = tuple(map(table.find, options.columns))
    if not angles:
        table.check_numbers(columns)
    points = np.column_stack([_numbers(table, at, angles, options) for at in columns])
    titles = (Sample(None, []) if table.is_bare_numbers else table.head).titles(columns[:4])
    source = f"column{'s' * (len(columns) > 1)} {titles}"
    source = source if len(columns) <= 4 else f"{len(columns)} columns"
    if options.crs is not None and len(columns) >= 2:
        is_latitude_first = axes.form == "globe" or (
            axes.form == "bare" and metric == "haversine" and crs.is_in_degrees(options.crs)
        )
        flat_points = points[:, 1::-1] if is_latitude_first else points[:, :2]
        return _in_crs(Geometry(None, {}, lambda move: move(flat_points)), source, options)
    if not angles:
        if metric is None and len(columns) in (2, 3):
            _check_not_degrees(table, axes, points)
        return _Coordinates(points, False, source)
    if len(columns) != 2:
        raise GraphError(
            f"haversine takes a latitude and a longitude, not {len(columns)} coordinates"
        )
    if axes.form != "plane":
        return _Coordinates(points, True, source, stated=axes.form == "bare")
    if options.columns is not None and np.nanmax(np.abs(points[:, 0]), initial=0) <= 90:
        if np.nanmax(np.abs(points[:, 1]), initial=0) > 90:
            return _Coordinates(points, True, source)
        warn(
            f"{table.head.title(columns[0])} was read as the longitude, as on a map; if it is the "
            'latitude, call the columns "lat" and "lon"'
        )
    return _Coordinates(points[:, ::-1], True, source)


def _present(table: Table, located: _Coordinates, options: ReadOptions) -> NDArray[np.intp] | None:
    """The positions of the rows that have coordinates, or None if all do."""
    points = located.coordinates
    if np.isfinite(points).all() and (not located.haversine or points.all()):
        return None
    missing = ~np.isfinite(points).all(axis=1)
    if missing.any() and not options.skip_missing:
        raise GraphError(
            f"{table.row(int(missing.argmax()))} has no place in its {located.source}; {_SAY_SKIP}"
        )
    # Programs write 0, 0 for a place that they do not know.
    nowhere = ~points.any(axis=1) if located.haversine else np.zeros(len(points), dtype=bool)
    others = points[~missing & ~nowhere] if nowhere.any() else points[:0]
    if len(others) > 1 and np.abs(others).max(axis=1).min() > 3:
        if options.skip_missing:
            missing |= nowhere
        else:
            warn(
                f"{table.row(int(nowhere.argmax()))} is at latitude 0 and longitude 0, far from "
                f"the others, which often stands for no place; {_SAY_SKIP}"
            )
    if not missing.any():
        return None
    if missing.all():
        raise GraphError(f"no row has a place in its {located.source}; {SAY_AXES}")
    warn(
        f"{missing.sum():,} of {len(table):,} rows have no coordinates and were left out; the "
        f"first is {table.row(int(missing.argmax()))}"
    )
    return np.flatnonzero(~missing)


def _in_range(table: Table, located: _Coordinates, kept: NDArray[np.intp] | None) -> Floats:
    points = located.coordinates if kept is None else located.coordinates[kept]
    least, most = np.array(
        [(-90, -180), (90, 360)] if located.haversine else [[-_LARGEST], [_LARGEST]]
    )
    sides = (
        zip(points.T, least, most, strict=True) if located.haversine else [(points, *least, *most)]
    )
    if not len(points) or all(
        low <= values.min() and values.max() <= high for values, low, high in sides
    ):
        if located.haversine and degrees.look_swapped(*_some(points).T):
            warn(
                f"latitude and longitude look swapped: the first point is at latitude "
                f"{points[0, 0]:g} and longitude {points[0, 1]:g}, and most lie at sea or on ice"
            )
        return points
    outside = (points < least) | (points > most)
    swapped = located.haversine and degrees.fit_the_globe(*points.T[::-1])
    if swapped and not located.stated and 2 * outside[:, 0].sum() > len(points):
        warn(
            f"latitude and longitude look swapped, as no latitude is {points[outside][0]:g}; they "
            "were read the other way round"
        )
        return points[:, ::-1]
    row, axis = np.argwhere(outside)[0].tolist()
    where = table.row(row if kept is None else int(kept[row]))
    if not located.haversine:
        raise GraphError(f"a coordinate of {where} is {points[row, axis]}, past {_LARGEST}")
    cause = ""
    if swapped and located.stated:
        cause = "; points are (latitude, longitude) in degrees, and these look swapped"
    elif 2 * outside.any(axis=1).sum() > len(points):
        cause = f"; if these are no degrees, {_SAY_PLANE}"
    raise GraphError(
        f"the {('latitude', 'longitude')[axis]} of {where} ({located.source}) is "
        f"{points[row, axis]}, outside {least[axis]} to {most[axis]}{cause}"
    )


def _keeps_index(table: Table, axes: Axes) -> bool:
    """Whether the points are labelled by the frame's index. A pandas frame's are. A GeoDataFrame's
    are labelled by a name column instead, unless it also has plain coordinate columns."""
    plain = {"x", "y"} <= set(map(word, table.names))
    return table.index is not None and (axes.form != "geometry" or plain)


def _for_these_columns(table: Table, options: ReadOptions) -> ReadOptions:
    """Drops the column names that were given for the clients, if the table of sites lacks them."""

    def has(name: Any) -> bool:
        return not isinstance(name, str) or name.lower() in (str(n).lower() for n in table.names)

    columns = [options.columns] if isinstance(options.columns, str) else options.columns or ()
    positional = all(str(name).isdecimal() for name in columns) and table.geometry is None
    return replace(
        options,
        columns=options.columns
        if positional or all(isinstance(c, str) and has(c) for c in columns)
        else None,
        names=options.names if has(options.names) else None,
    )


def _like_the_clients(
    table: Table, axes: Axes, options: ReadOptions, on_globe: bool, theirs: Any
) -> ReadOptions:
    """Gives the sites the clients' coordinate system, if they do not state one."""
    bare = axes.form in ("plane", "bare") or (
        axes.form == "geometry" and table.geometry is not None and table.geometry.crs is None
    )
    if not bare or options.metric is not None:
        return options if bare else replace(options, crs=None)
    if on_globe and options.crs is not None:
        return options
    if not on_globe or theirs is None or crs.is_in_degrees(theirs):
        return replace(options, metric="haversine" if on_globe else "euclidean")
    if options.crs is None:
        warn(f"the sites name no CRS, and were taken to be in the clients', {crs.name_of(theirs)}")
    return replace(options, crs=theirs)


def to_points(table: Table, options: ReadOptions) -> Cloud:
    if options.beside is not None:
        options = _for_these_columns(table, options)
    with table.about_columns():
        axes = choose_axes(table, options.columns, options.metric)
    if options.beside is not None:
        options = _like_the_clients(table, axes, options, *options.beside)
    if axes.warning:
        warn(axes.warning)
    if axes.form in ("geometry", "shapes"):
        located = _from_geometry(table, axes, options)
    elif axes.form == "cell":
        located = _from_pairs(table, axes.columns[0], options)
    else:
        located = _from_columns(table, axes, options)
    kept = _present(table, located, options)
    points = np.ascontiguousarray(_in_range(table, located, kept))
    labels, named_by = row_names(table, options.names, axes.columns, _keeps_index(table, axes))

    def of_kept(values: Any) -> Any:
        return values if kept is None else [values[row] for row in kept.tolist()]

    places = {name: at for at, name in enumerate(table.names) if at not in axes.columns}
    attribute = Attributes(
        places.keys,
        lambda name: (
            of_kept(table.values(places[name])) if name in places else [None] * len(points)
        ),
    )
    naming = "their index" if table.origin == "frame" else "row number from 0"
    naming = naming if named_by is None else f"column {table.head.title(named_by)}"
    rows = table.row_labels(), kept, table.index is not None
    vertices = Edges(
        labels if kept is None else tuple(of_kept(labels)),
        flat(np.empty(0)),
        directed=False,
        attribute=attribute if places else None,
        origin=f"{table.origin}, {located.source}, named by {naming}",
        rows=None if named_by is None and kept is None else rows,
    )
    unit = _ON_THE_GROUND if located.haversine else located.unit
    source = Source(table, kept, axes.columns, located.geometry)
    return Cloud(vertices, points, located.haversine, located.crs, unit, source)
