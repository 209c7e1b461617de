"""From a table and its schema to edges, points, distances or sets. Builders guess nothing."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..checks import check_outcome
from ..directions import one_way_column, type_column
from ..infer.rules import infer
from ..read_options import ReadOptions
from ..readings import Measured, Reading, with_fields
from ..schema import Schema
from ..table import Table
from .distances import to_distances
from .edges import to_edges
from .points import to_points
from .sets import to_sets

_PAIR_ROLES = {
    "edges": ("source", "target"),
    "distances": ("client", "site", "distance"),
    "amounts": ("client", "site", "amount"),
    "sets": ("site", "client"),
}


def _roles(schema: Schema, options: ReadOptions) -> tuple[str, ...]:
    """The role of each column that the schema uses."""
    if schema.layout == "pairs":
        return _PAIR_ROLES[schema.kind]
    if schema.layout == "matrix":
        side = "vertex" if schema.kind == "edges" else "client" if options.sites_in_rows else "site"
        return (side,) * len(schema.used)
    if len(schema.used) == 2 and schema.metric == "haversine":
        return ("latitude", "longitude") if schema.latitude_first else ("x", "y")
    return ("coordinates",) * len(schema.used)


def _keywords(table: Table, schema: Schema) -> dict[str, Any]:
    columns = tuple(map(table.reference, schema.used))
    names = False if schema.label is None else table.reference(schema.label)
    if schema.kind == "edges":
        return {"columns": columns} if schema.layout == "pairs" else {"format": schema.layout}
    keywords: dict[str, Any] = {"format": schema.kind}
    if schema.layout != "matrix" or len(columns) + (schema.label is not None) < table.width:
        keywords["columns"] = columns
    if schema.layout != "pairs":
        keywords["names"] = names
    # A CRS implies the metric on the ground, and that x comes first.
    if schema.metric == "euclidean" or (schema.metric and schema.crs is None):
        keywords["metric"] = schema.metric
    if isinstance(schema.crs, (str, int)) and (columns or table.geometry.crs is None):  # type: ignore[union-attr]
        keywords["crs"] = schema.crs
    return keywords


def build(table: Table, options: ReadOptions, schema: Schema | None = None) -> Reading:
    table = table.without_stored_index()
    schema = schema or infer(table, options)
    reading: Reading
    if schema.kind == "points":
        reading = to_points(table, schema, options)
    elif schema.kind in ("distances", "amounts"):
        reading = Measured(to_distances(table, schema, options), schema.kind)
    else:
        reading = (to_sets if schema.kind == "sets" else to_edges)(table, schema, options)
    check_outcome(table, schema, reading, options)
    roles = dict(zip(schema.used, _roles(schema, options), strict=True)) | {schema.label: "names"}
    if schema.kind == "edges" and options.directed is None:
        roles[(one_way_column if schema.layout == "lines" else type_column)(table.head)] = (
            "direction"
        )
    schema = replace(
        schema,
        columns={name: roles.get(at, "unused") for at, name in enumerate(table.distinct_names())},
        keywords={**table.dialect_keywords, **_keywords(table, schema)},
        left_out=table.left_out(),
    )
    return with_fields(reading, schema=schema)
