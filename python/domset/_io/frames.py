"""Tables from objects: pandas, GeoPandas, polars, pyarrow, records, dicts and arrays."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import GraphError
from .edges import Edges, from_labels
from .geo import GLOBE
from .geo.shapes import Geometry, from_mappings, from_shapely, from_wkb
from .infer.axis_names import globe_pairs, plane_pairs
from .infer.names import end_columns, word
from .infer.sides import names_sides
from .libraries import is_a
from .numbers import Cells
from .sample import SAMPLE_ROWS
from .table import Table


class _Frame(Table):
    """A table that converts all rows of a column only once that column is used."""

    def __init__(self, frame: Any, geometry: Geometry | None) -> None:
        counted = is_a(frame.index, "pandas", "RangeIndex") and frame.index.step == 1
        # An index that was saved to CSV comes back as a column named "Unnamed: 0".
        names = ["" if word(name) == "unnamed0" else name for name in frame.columns]
        index = range(frame.index.start, frame.index.stop) if counted else _Index(frame.index)

        def column(at: int) -> Cells:
            series = frame.iloc[:, at]
            # NumPy would hand durations and dates on as counts of nanoseconds.
            cells: Cells = series.tolist() if series.dtype.kind in "mM" else series.to_numpy()
            return cells

        super().__init__("frame", names, len(frame), column, index, geometry)
        self.frame = frame

    def find(self, wanted: Any) -> int:
        return super().find("" if word(wanted) == "unnamed0" else wanted)

    def _from_objects(self, ends: NDArray[Any]) -> Edges:
        import pandas

        try:
            codes, labels = pandas.factorize(ends.ravel())
        except TypeError:
            return super()._from_objects(ends)
        if codes.min(initial=0) < 0:
            raise self._lacks_vertex(int(codes.argmin()) // 2)
        distinct = from_labels(labels.tolist())
        return Edges(distinct.labels, distinct.ends[codes])

    def _first_cells(self, at: int) -> Iterable[Any]:
        cells: list[Any] = self.frame.iloc[:SAMPLE_ROWS, at].tolist()
        return cells


class _Index(Sequence[Any]):
    """A frame's index as Python objects, converted only when it is iterated."""

    def __init__(self, index: Any) -> None:
        self._index = index

    def __len__(self) -> int:
        return len(self._index)

    def __getitem__(self, at: Any) -> Any:
        return self._index[at:][:1].tolist()[0]

    def __iter__(self) -> Any:
        return iter(self._index.tolist())


def _from_pandas(frame: Any) -> Table:
    geometry = None
    if is_a(frame, "geopandas", "GeoDataFrame") and frame.active_geometry_name in frame.columns:
        geometry = from_shapely(np.asarray(frame.geometry.array), frame.crs)
        frame = frame.drop(columns=frame.active_geometry_name)
    # OSMnx and `stack` keep the two ends in the index.
    if frame.index.nlevels > 1 and (
        end_columns(frame.index.names) or names_sides(frame.index.names)
    ):
        frame = frame.reset_index(allow_duplicates=True)
    return _Frame(frame.copy(deep=False), geometry)


def _from_polars(frame: Any) -> Table:
    def column(at: int) -> Cells:
        series = frame.to_series(at)
        plain = series.dtype.is_numeric() and not series.null_count()
        plain |= str(series.dtype) == "Float32"
        cells: Cells = series.to_numpy() if plain else series.to_list()
        return cells

    nameless = frame.columns == [f"column_{at}" for at in range(frame.width)]
    return Table("frame", range(frame.width) if nameless else frame.columns, len(frame), column)


def from_arrow(table: Any, origin: str = "table") -> Table:
    """GeoParquet and GeoArrow describe their geometry, and pandas its index, in the metadata."""
    import pyarrow

    def column(at: int) -> Cells:
        column = table.column(at)
        plain = pyarrow.types.is_integer(column.type) or pyarrow.types.is_floating(column.type)
        # Converting to a list would hide that the values have single precision.
        plain = (plain and not column.null_count) or pyarrow.types.is_float32(column.type)
        cells: Cells = np.asarray(column) if plain else column.to_pylist()
        return cells

    geometry = None
    if found := _arrow_geometry(table):
        name, crs = found
        geometry = from_wkb(table.column(name).to_pylist(), crs)
        table = table.select([other for other in table.column_names if other != name])
    names = ["" if name == "__index_level_0__" else name for name in table.column_names]
    result = Table(origin, names, table.num_rows, column, geometry=geometry)
    stored = json.loads((table.schema.metadata or {}).get(b"pandas", "{}")).get("index_columns", [])
    result.index_columns = tuple(at for at, name in enumerate(table.column_names) if name in stored)
    for level in stored:
        # A range is stored as its bounds, which still stand after rows have been dropped.
        if isinstance(level, dict) and level.get("kind") == "range":
            numbers = range(level["start"], level["stop"], level["step"])
            result.row_numbers = numbers if len(numbers) == len(result) else None
    return result


def _arrow_geometry(table: Any) -> tuple[str, Any] | None:
    if described := (table.schema.metadata or {}).get(b"geo"):
        geo = json.loads(described)
        return geo["primary_column"], geo["columns"][geo["primary_column"]].get("crs", GLOBE)
    for field in table.schema:
        metadata = field.metadata or {}
        if metadata.get(b"ARROW:extension:name", b"").startswith(b"geoarrow."):
            return field.name, json.loads(metadata.get(b"ARROW:extension:metadata") or "{}").get(
                "crs"
            )
    return None


def _flat(record: Mapping[Any, Any], prefix: str = "") -> dict[Any, Any]:
    """Nested fields get names such as "location.lat". A GeoJSON geometry stays whole."""
    fields: dict[Any, Any] = {}
    for name, value in record.items():
        if isinstance(value, Mapping) and not {"type", "coordinates"} <= value.keys():
            fields |= _flat(value, f"{prefix}{name}.")
        else:
            fields[f"{prefix}{name}" if prefix else name] = value
    return fields


def from_records(
    records: Sequence[Mapping[Any, Any]],
    origin: str = "records",
    index: Sequence[Any] | None = None,
    geometry: Geometry | None = None,
) -> Table:
    for at, record in enumerate(records):
        if not isinstance(record, Mapping):
            raise GraphError(f"record {at} is {record!r:.60}, not a dict like the first")
    if any(isinstance(v, Mapping) for record in records[:SAMPLE_ROWS] for v in record.values()):
        records = list(map(_flat, records))
    names = list(dict.fromkeys(chain.from_iterable(records)))

    def column(at: int) -> Cells:
        return [record.get(names[at]) for record in records]

    return Table(origin, names, len(records), column, index, geometry)


def from_features(data: Mapping[str, Any]) -> Table:
    """GeoJSON is in longitude and latitude, unless it names a CRS as its first version allowed."""
    features = [data] if data["type"] == "Feature" else list(data.get("features") or ())
    crs = ((data.get("crs") or {}).get("properties") or {}).get("name") or GLOBE
    geometry = from_mappings([feature.get("geometry") for feature in features], crs)
    records = [feature.get("properties") or {} for feature in features]
    if all("id" in f and "id" not in record for f, record in zip(features, records, strict=True)):
        records = [{**record, "id": f["id"]} for f, record in zip(features, records, strict=True)]
    return from_records(records, "geojson", geometry=geometry)


def is_features(data: Any) -> bool:
    kind = data.get("type") if isinstance(data, Mapping) else None
    return isinstance(kind, str) and kind in ("FeatureCollection", "Feature")


def _is_column(value: Any) -> bool:
    return isinstance(value, (list, tuple, np.ndarray)) or is_a(value, "pandas", "Series")


def _holds_columns(data: Mapping[Any, Any]) -> bool:
    """Whether a dict of lists holds columns. It holds rows unless its keys look like column
    names."""
    if not 1 < len(data) < 1000 or not all(isinstance(name, str) for name in data):
        return False
    if not all(map(_is_column, data.values())) or len(set(map(len, data.values()))) > 1:
        return False
    cells = (cell for values in data.values() for cell in values[:50])
    if any(isinstance(cell, str) and cell in data for cell in cells):
        return False
    return names_columns(list(data), len(next(iter(data.values()))))


def names_columns(names: list[str], rows: int = 4) -> bool:
    """Whether these keys are the names of coordinates, of ends, or of clients and sites."""
    # Two or three points may well be called x and y.
    is_plane = any(rows > 3 or len(names[at]) > 1 for at, _ in plane_pairs(names))
    are_ends = (ends := end_columns(names)) and len(names[ends[0]]) > 2
    return bool(globe_pairs(names) or is_plane or names_sides(names) or are_ends)


def from_columns(columns: Mapping[Any, Any], origin: str = "dict") -> Table:
    cells = [
        values if isinstance(values, np.ndarray) else list(values) for values in columns.values()
    ]
    return Table(origin, list(columns), len(cells[0]), cells.__getitem__)


def as_table(data: Any) -> Table | None:
    """The table of an object that has named columns."""
    if isinstance(data, np.ndarray):
        named = data.dtype.names
        return None if named is None else from_columns({n: data[n] for n in named}, "array")
    if isinstance(data, (list, tuple)):
        if data and is_features(data[0]):
            return from_features({"type": "FeatureCollection", "features": data})
        return from_records(data) if data and isinstance(data[0], Mapping) else None
    if isinstance(data, dict):
        if is_features(data):
            return from_features(data)
        return from_columns(data) if _holds_columns(data) else None
    if is_a(data, "geopandas", "GeoSeries"):
        return _from_pandas(data.to_frame("geometry").set_geometry("geometry"))
    if is_a(data, "pandas", "DataFrame"):
        return _from_pandas(data)
    if is_a(data, "polars", "DataFrame", "LazyFrame"):
        return _from_polars(data.lazy().collect())
    return from_arrow(data) if is_a(data, "pyarrow", "Table", "RecordBatch") else None


def from_rows(data: Any) -> Table:
    """A table from an array, or from a list or a dict of rows."""
    if is_a(data, "pandas", "Series"):
        data = data.to_dict()
    index = tuple(data) if isinstance(data, Mapping) else None
    rows = list(data.values()) if isinstance(data, Mapping) else data
    first = rows[0] if isinstance(rows, (list, tuple, np.ndarray)) and len(rows) else None
    if isinstance(first, Mapping):
        return from_records(rows, "dict", index)
    if hasattr(first, "__geo_interface__"):
        geometry = from_mappings([row and row.__geo_interface__ for row in rows], None)
        return Table("shapes", (), len(rows), rows.__getitem__, index, geometry)
    if hasattr(first, "_fields") and (globe_pairs(first._fields) or names_sides(first._fields)):  # type: ignore[union-attr]
        return from_records([row._asdict() for row in rows], "records", index)
    if np.ma.is_masked(rows):
        raise GraphError("the array has masked entries; drop or fill them")
    try:
        array = np.asarray(rows)
        array = np.array(rows, dtype=object) if array.dtype.kind in "US" else array
    except ValueError:
        raise GraphError("the rows differ in length") from None
    array = array.reshape(0, 2) if array.shape == (0,) else array
    if array.ndim != 2:
        raise GraphError(f"expected a table with rows and columns, not one of shape {array.shape}")
    return Table(
        "array",
        range(array.shape[1]),
        len(array),
        lambda at: array[:, at],
        index or range(len(array)),
    )
