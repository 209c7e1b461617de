"""Where a table has its coordinates, by names, by geometry or by the user's word."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from ..._errors import GraphError
from ..geo import degrees
from ..geo.shapes import is_shape
from ..numbers import as_floats
from ..sample import SAMPLE_COLUMNS, Column
from ..table import Table
from .axis_names import SIZES, globe_pairs, order_in, plane_pairs
from .identity import is_id, is_label_word
from .names import has_part, is_quantity, vocabulary, word

SAY_AXES = "name the coordinates with columns= (--columns)"

_PLAIN_X = ("x", "easting", "xcoord")
_PLACES = vocabulary(
    "location loc coordinates coordinate coords coord position pos point geo geopoint gps latlon "
    "latlng latlong geolocation centroid koordinaten coordonnees coordenadas ubicacion standort"
)


@dataclass(frozen=True, eq=False)
class Axes:
    """The columns that hold coordinates. The kind "globe" is a latitude and a longitude; "plane" is
    x, y and perhaps z; "bare" is columns with no such names; "cell" is one column of pairs;
    and "shapes" is a column of WKT or similar, or with no column, the table's geometry."""

    form: Literal["globe", "plane", "bare", "cell", "shapes"]
    columns: tuple[int, ...] = ()
    # A warning to give if these columns are used.
    warning: str = ""
    # Whether there is a second pair, as for the two ends of a trip.
    has_second_pair: bool = False


def _holds_angles(column: Column) -> bool:
    angles = sum(not np.isnan(degrees.angle(cell)) for cell in column.filled[:20])
    return bool(column.filled) and (column.has_numbers or 2 * angles > len(column.filled[:20]))


def _first_of(table: Table, form: Any, pairs: list[tuple[int, int]]) -> Axes | None:
    """Chooses among pairs of coordinates: one with bare names such as x and y, or else the first,
    with a warning."""
    head = table.head
    pairs = [pair for pair in pairs if max(pair) < len(head.columns)]
    if form == "plane":
        pairs = [
            pair
            for pair in pairs
            if all(_holds_angles(head.columns[at]) for at in pair) or not head.rows
        ]
    if len(pairs) > 1 or any(has_part(table.names[a], SIZES) for a, _ in pairs):
        pairs = [p for p in pairs if all(_holds_angles(head.columns[at]) for at in p)] or pairs[:1]
        whole = [p for p in pairs if all(head.columns[at].is_whole for at in p)]
        pairs = [p for p in pairs if p not in whole] or whole
    if not pairs:
        return None
    first, warning = pairs[0], ""
    rivalled = len(pairs) > 1 and word(table.names[first[0]]) not in (*_PLAIN_X, "lat", "latitude")
    if rivalled:
        warning = f"for the other pair, say {head.option(*pairs[1])}"
    elif has_part(table.names[first[0]], SIZES) and not head.columns[first[0]].is_measure:
        warning = f"if they are sizes, {SAY_AXES}"
    warning = warning and f"the coordinates were taken from {head.titles(first)}; {warning}"
    return Axes(form, first, warning, rivalled)


def _plane(table: Table, sure: bool = True) -> Axes | None:
    found = _first_of(table, "plane", plane_pairs(table.names, sure))
    if found is None:
        return None
    x, columns = word(table.names[found.columns[0]]), table.head.columns
    named = (at for at, name in enumerate(table.names) if word(name) == x.replace("x", "z", 1) != x)
    # Road tables have a z_coord for a node's height, which should not count in distances.
    more = [at for at in named if at < len(columns) and columns[at].filled and x != "xcoord"]
    return replace(found, columns=(*found.columns, *more[:1]))


def _in_one_column(table: Table, at: int, asked: bool = False) -> Axes | None:
    column = table.head.columns[at]
    if not re.search(r"\d", "".join(column.cells)) or column.is_numeric or column.has_numbers:
        return None
    cells, name = column.filled[:20], table.names[at]
    if 2 * sum(map(is_shape, cells)) > len(cells):
        return Axes("shapes", (at,))
    named = asked or has_part(name, _PLACES) or order_in(name) is not None
    paired = [cell for cell in cells if not np.isnan(degrees.pair(cell)[0])]
    fine = all(len(re.findall(r"\.\d{3}", cell)) > 1 for cell in paired)
    return Axes("cell", (at,)) if 2 * len(paired) > len(cells) and (named or fine) else None


def _between(table: Table, globe: Axes, plane: Axes) -> Axes:
    """Chooses between degree columns and x and y columns. x and y win unless they are known not to
    be in metres."""
    head = table.head
    if word(table.names[plane.columns[0]]) not in _PLAIN_X:
        return globe
    cells = (head.columns[at].cells for at in (*globe.columns, *plane.columns[:2]))
    both = np.column_stack(list(map(as_floats, cells)))
    both = both[np.isfinite(both).all(axis=1) & both.any(axis=1)]
    ground = degrees.metres_between(both[:-1, :2], both[1:, :2])
    if not ground.any():
        return globe
    scale = np.median(np.hypot(*np.diff(both[:, 2:], axis=0).T)[ground > 0] / ground[ground > 0])
    if abs(scale - 1) < 0.01:
        return plane
    if scale < 1e-4:
        return globe
    used, other = (globe, plane) if 1 < scale < 4 else (plane, globe)
    unit = "metres on the ground" if used is globe else "their own unit, not in metres"
    return replace(
        used,
        warning=f"distances are measured by {head.titles(used.columns)}, in {unit}; for "
        f"{head.titles(other.columns)}, say {head.option(*other.columns)}",
    )


def evident_axes(table: Table, metric: str | None = None) -> Axes | None:
    """The coordinates that the table's geometry, names or written shapes show."""
    if not table.has_header:
        return None if table.geometry is None else Axes("shapes")
    globe, plane = _first_of(table, "globe", globe_pairs(table.names)), _plane(table)
    fitting = {None: None, "haversine": globe, "euclidean": plane}[metric]
    if fitting is not None:
        return fitting
    if table.geometry is not None and (table.geometry.crs is not None or not (globe or plane)):
        return Axes("shapes")
    if globe and plane:
        return _between(table, globe, plane)
    if globe and (not len(table.head.rows) or table.head.columns[globe.columns[0]].filled):
        return globe
    single = (_in_one_column(table, at) for at in range(min(table.width, SAMPLE_COLUMNS)))
    found = [candidate for candidate in single if candidate is not None]
    if plane and (not found or word(table.names[plane.columns[0]]) in _PLAIN_X):
        return plane
    if len(found) > 1 and found[0].form == found[1].form:
        warning = f"the places were taken from {table.head.title(found[0].columns[0])}; for the "
        warning += f"other column, say {table.head.option(found[1].columns[0])}"
        return replace(found[0], warning=warning, has_second_pair=True)
    return found[0] if found else globe


def degrees_by_values(table: Table) -> tuple[int, int] | None:
    """Two columns side by side that could be a latitude and a longitude, in some order."""
    if sum(column.is_measure for column in table.head.columns) > max(4, table.width - 2):
        return None
    for at, (one, other) in enumerate(pairwise(table.head.columns)):
        if len(one.cells) > 3 and all(c.is_measure and "" not in c.cells for c in (one, other)):
            a, b = as_floats(one.cells), as_floats(other.cells)
            fine = sum(bool(re.search(r"[.,]\d{3}", cell)) for cell in one.cells + other.cells)
            fit = degrees.fit_the_globe(a, b) or degrees.fit_the_globe(b, a)
            if fit and fine > len(a) and np.median(np.abs([a, b]).max(axis=0)) > 3:
                return at, at + 1
    return None


def say_degrees(table: Table, pair: tuple[int, int]) -> str:
    latitudes, longitudes = (as_floats(table.head.columns[at].cells) for at in pair)
    is_swapped = not degrees.fit_the_globe(latitudes, longitudes) or degrees.look_swapped(
        latitudes, longitudes
    )
    pair = pair[::-1] if is_swapped else pair
    return (
        f"if {table.head.titles(pair)} are the latitude and the longitude, say "
        f'metric="haversine" (--metric) and {table.head.option(*pair)}'
    )


def _named(table: Table, columns: Sequence[Any]) -> Axes:
    places = tuple(
        table.find(name) for name in ([columns] if isinstance(columns, str) else columns)
    )
    if not places and table.geometry is not None:
        return Axes("shapes")
    if len(set(places)) < max(1, len(places)):
        raise GraphError(f"columns must be different names or positions, not {columns!r}")
    if len(places) == 1 and (single := _in_one_column(table, places[0], asked=True)):
        return single
    names = [table.names[at] for at in places]
    for a, b in globe_pairs(names) if len(places) == 2 else ():
        return Axes("globe", (places[a], places[b]))
    return Axes("plane" if plane_pairs(names)[:1] == [(0, 1)] else "bare", places)


def _unnamed(table: Table) -> Axes:
    """The numeric columns, for a table in which no name suggests coordinates."""
    if table.is_bare_numbers and table.width != 3:
        return Axes("bare", tuple(range(table.width)))
    head = table.head
    if (single := _in_one_column(table, 0, table.width == 1) if table.width else None) is not None:
        return single
    known = head.columns + head.columns[-1:] * table.width
    numeric = [at for at in range(table.width) if not known or known[at].has_numbers]
    numeric = [at for at in numeric if at not in table.index_columns]
    axes = tuple(at for at in numeric if not is_label_word(table.names[at]))
    if not table.has_header and axes and (len(axes) <= 2 or not table.is_text):
        counted = len(axes) == 3 and len(table) > 3 and head.columns[0].counts_up
        warning = "column 0 counts up, yet was read as a coordinate; for the rest, say "
        warning += head.option(1, 2)
        return Axes("bare", axes, warning * counted)
    series = {re.sub(r"\d+$", "#", word(table.names[at])) for at in axes}
    numbered = table.has_header and len(axes) > 1 and len(series) == 1 and "#" in min(series)
    if numbered and not is_quantity(table.names[axes[0]]):
        return Axes("bare", axes)
    other = any(is_id(table.names[at]) or is_quantity(table.names[at]) for at in axes)
    if not axes or len(axes) > 2 or (other and len(axes) < table.width - 1):
        hint = f"; {say_degrees(table, pair)}" if (pair := degrees_by_values(table)) else ""
        raise GraphError(f"{table.listing()}, and none is named as a coordinate; {SAY_AXES}{hint}")
    return Axes(
        "bare",
        axes,
        f"no column is named as a coordinate, and {head.titles(axes)} were taken for them; if "
        f"they are, say {head.option(*axes)}",
    )


def choose_axes(table: Table, columns: Sequence[Any] | None, metric: str | None) -> Axes:
    if columns is not None:
        return _named(table, columns)
    if (found := evident_axes(table, metric)) is not None:
        return found
    if table.has_header and (found := _plane(table, sure=False)) is not None:
        taken = f"{table.head.titles(found.columns)} were taken for the coordinates"
        return replace(
            found, warning=f"{taken}; if they are, say {table.head.option(*found.columns)}"
        )
    return _unnamed(table)
