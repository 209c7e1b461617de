"""JSON: node-link and adjacency data, Cytoscape's elements, GeoJSON and lists of records."""

from __future__ import annotations

import json
from typing import Any

from ..._core import TextError
from ..._errors import GraphError
from ..edges import Edges
from ..frames import as_table, from_records, from_rows, is_features, names_columns
from ..geo.shapes import from_mappings
from ..infer.axes import evident_axes
from ..read_options import ReadOptions
from ..records import from_node_link, is_node_link
from ..sets import from_sets
from ..table import Table
from .document import Document
from .parsers import parsing, several


def _from_cytoscape(data: dict[str, Any]) -> dict[str, Any]:
    elements = data["elements"]
    if isinstance(elements, dict):
        elements = [*elements.get("nodes", ()), *elements.get("edges", ())]
    parts = [element["data"] for element in elements]
    nodes = [part for part in parts if not {"source", "target"} <= part.keys()]
    links = [part for part in parts if {"source", "target"} <= part.keys()]
    # NetworkX writes a node's id as text, and the ends of its edges as they are.
    links = [link | {side: str(link[side]) for side in ("source", "target")} for link in links]
    nodes = [node | {"id": str(node["id"])} for node in nodes]
    return {"directed": data.get("directed"), "nodes": nodes, "links": links}


def _load(document: Document) -> Any:
    """Parses JSON. JSON Lines become a list, if each line is a record."""
    try:
        return json.loads(document.text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise TextError(error.lineno, f"not valid JSON: {error.msg}") from None
    try:
        records = [json.loads(line) for line in document.text.splitlines() if line.strip()]
    except json.JSONDecodeError:
        raise several("JSON values") from None
    if not all(
        isinstance(record, dict) and "nodes" not in record and "features" not in record
        for record in records
    ):
        raise several("JSON values")
    return records


def _from_esri(data: dict[str, Any]) -> Table:
    """Reads the JSON that ArcGIS services return."""
    shapes = [feature.get("geometry") or {} for feature in data["features"]]
    if any(shape and "x" not in shape for shape in shapes):
        raise GraphError("of Esri's JSON only points are read; ask the service for f=geojson")
    points = [
        shape and {"type": "Point", "coordinates": [shape["x"], shape["y"]]} for shape in shapes
    ]
    system = data.get("spatialReference") or {}
    crs = system.get("latestWkid") or system.get("wkid") or system.get("wkt")
    records = [feature["attributes"] for feature in data["features"]]
    return from_records(
        records, "json", geometry=from_mappings(points, crs) if any(points) else None
    )


def _record_lists(data: Any, path: str = "") -> dict[str, list[Any]]:
    """Finds lists of records, which web services often nest one or two dicts deep."""
    if isinstance(data, list):
        return {path: data} if data and isinstance(data[0], dict) else {}
    inner = data.items() if isinstance(data, dict) and path.count(".") < 3 else ()
    return {
        k: v for name, child in inner for k, v in _record_lists(child, f"{path}.{name}").items()
    }


def _from_pandas(data: dict[str, Any]) -> Any:
    """The records of a frame that pandas has written by its columns, or split; otherwise `data`."""
    if data.keys() - {"index"} == {"columns", "data"} and all(
        type(r) is list for r in data["data"]
    ):
        return [dict(zip(data["columns"], row, strict=True)) for row in data["data"]]
    names, columns = list(data), list(data.values())
    is_frame = all(isinstance(c, dict) and c.keys() == columns[0].keys() for c in columns)
    if is_frame and names_columns(names) and not columns[0].keys() & names:
        return [{name: data[name][row] for name in names} for row in columns[0]]
    return data


def _as_table(data: Any, options: ReadOptions) -> Table | None:
    if isinstance(data, dict) and isinstance(data.get("features"), list) and not is_features(data):
        if all("attributes" in feature for feature in data["features"]):
            return _from_esri(data)
        data = {**data, "type": "FeatureCollection"}
    data = _from_pandas(data) if isinstance(data, dict) else data
    table = as_table(data)
    lists = {} if table is not None else {k[1:]: v for k, v in _record_lists(data).items()}
    if options.sheet is not None:
        lists = {k: v for k, v in lists.items() if options.sheet in (k, k.rpartition(".")[2])}
    if len(lists) > 1:
        placed = {k: v for k, v in lists.items() if evident_axes(from_records(v[:50])) is not None}
        if len(placed) != 1:
            raise GraphError(
                f"there are the lists {list(lists)!r:.200}; name one with sheet= (--sheet)"
            )
        lists = placed
    for records in lists.values():
        table = as_table(records)
    keyed = isinstance(data, dict) and all(isinstance(child, dict) for child in data.values())
    if table is None and keyed and data and evident_axes(from_rows(data)) is not None:
        table = from_rows(data)
    if table is not None and table.origin != "geojson":
        table.origin = "json"
    return table


def read_json(document: Document) -> Edges | Table:
    options = document.options
    with parsing("JSON"):
        data = _load(document)
        if isinstance(data, dict) and options.kind is None:
            listed = data.get("elements")
            if isinstance(listed, dict) or (
                listed is not None and all("data" in e for e in listed)
            ):
                data = _from_cytoscape(data)
            if is_node_link(data):
                return from_node_link(data)
        if (table := _as_table(data, options)) is not None:
            return table
    if options.kind == "sets":
        return from_sets(data, None)
    if options.kind is not None:
        return from_rows(data)
    raise GraphError(
        'this JSON is no node-link data, which has a list of "nodes" and one of "links" or '
        '"edges", nor GeoJSON, nor a list of records; if it holds points, distances or sets, say '
        "which with format= (--format); or load it in Python, and give its pairs or its dict"
    )
