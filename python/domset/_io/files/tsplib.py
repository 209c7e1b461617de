"""TSPLIB's points, tables of distances and graphs (Reinelt, ORSA Journal on Computing 3, 1991)."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ..._core import TextError, scan_numbers
from ..._errors import GraphError
from ..edges import Attributes, Edges, flat, hypergraph, unnamed
from ..numbers import Floats
from ..readings import Cloud, Measured, Reading
from .document import Document
from .numbered import vertex_numbers

_KEYWORD = re.compile(rb"^[ \t]*([A-Z][A-Z_]+)\b[ \t]*:?(.*)$", re.MULTILINE)
_DIMENSIONS = {"EUC_2D": 2, "CEIL_2D": 2, "EXACT_2D": 2, "ATT": 2, "GEO": 2, "GEOM": 2, "EUC_3D": 3}
# For each matrix format: the triangle that it lists row by row, and whether it omits the diagonal.
_TRIANGLES: dict[str, tuple[Any, int]] = {
    **dict.fromkeys(["UPPER_ROW", "LOWER_COL"], (np.triu_indices, 1)),
    **dict.fromkeys(["LOWER_ROW", "UPPER_COL"], (np.tril_indices, -1)),
    **dict.fromkeys(["UPPER_DIAG_ROW", "LOWER_DIAG_COL"], (np.triu_indices, 0)),
    **dict.fromkeys(["LOWER_DIAG_ROW", "UPPER_DIAG_COL"], (np.tril_indices, 0)),
}


class _Problem:
    def __init__(self, document: Document) -> None:
        self._document = document
        found = list(_KEYWORD.finditer(document.text))
        ends = [match.start() for match in found[1:]] + [len(document.text)]
        self.facts = {match[1].decode(): match[2].decode().strip() for match in found}
        self._spans = {
            match[1].decode(): (match.end(), end) for match, end in zip(found, ends, strict=False)
        }
        if not self.facts.get("DIMENSION", "").isdecimal():
            raise GraphError("a TSPLIB file states its DIMENSION, and this does not")
        self.count = int(self.facts["DIMENSION"])
        document.check_declared(self.count, "nodes", 1)

    def section(self, name: str, size: int | None = None) -> Floats:
        if name not in self._spans:
            raise GraphError(f"there is no {name}; is the file cut off?")
        start, end = self._spans[name]
        line = self._document.line_at(start)
        values = scan_numbers((self._document.text[start:end], 0, line), b"", None, False)[0]
        if size is not None and len(values) != size:
            raise TextError(line, f"{name} should hold {size} numbers, but has {len(values)}")
        return values

    def by_node(self, name: str, width: int) -> tuple[tuple[int, ...], Floats]:
        rows = self.section(name, (1 + width) * self.count).reshape(-1, 1 + width)
        labels = tuple(rows[:, 0].astype(np.int64).tolist())
        if len(set(labels)) < len(labels):
            raise GraphError(f"{name} lists a node twice")
        return labels, rows[:, 1:]

    def vertices(self, labels: Any) -> Edges:
        attribute = None
        if "DEMAND_SECTION" in self.facts:
            node_labels, demands = self.by_node("DEMAND_SECTION", 1)
            by_label = dict(zip(node_labels, map(_plain, demands[:, 0].tolist()), strict=True))
            attribute = Attributes.of_columns(
                {"demand": list(map(by_label.get, labels))}, len(labels)
            )
        return Edges(labels, flat(np.empty(0)), directed=False, attribute=attribute)


def _plain(number: float) -> float:
    return int(number) if number.is_integer() else number


def _points(problem: _Problem, kind: str) -> Cloud:
    """Reads coordinates. Unlike in TSPLIB's tours, distances are not rounded to whole numbers."""
    labels, points = problem.by_node("NODE_COORD_SECTION", _DIMENSIONS[kind])
    vertices = replace(problem.vertices(labels), origin=f"tsplib, {kind}, named by node number")
    if kind == "GEO":
        # The decimals are minutes.
        points = np.trunc(points) + (points - np.trunc(points)) * 5 / 3
    if kind in ("GEO", "GEOM"):
        return Cloud(vertices, np.ascontiguousarray(points), True, unit="metres on the ground")
    return Cloud(vertices, np.ascontiguousarray(points / (10**0.5 if kind == "ATT" else 1)), False)


def _table(problem: _Problem) -> Measured:
    count, layout = problem.count, problem.facts.get("EDGE_WEIGHT_FORMAT", "")
    if layout == "FULL_MATRIX":
        matrix = problem.section("EDGE_WEIGHT_SECTION", count * count).reshape(count, count)
    elif layout in _TRIANGLES:
        indices, offset = _TRIANGLES[layout]
        values = problem.section(
            "EDGE_WEIGHT_SECTION", count * (count + (-1 if offset else 1)) // 2
        )
        matrix, (rows, columns) = np.zeros((count, count)), indices(count, offset)
        matrix[rows, columns] = matrix[columns, rows] = values
    else:
        raise GraphError(f"the EDGE_WEIGHT_FORMAT {layout!r} is not one of TSPLIB's")
    # A tour never stays in place, so the diagonal may hold any large number.
    np.fill_diagonal(matrix, 0)
    labels, (clients, sites) = range(1, count + 1), np.indices((count, count)).reshape(2, -1)
    pairs = hypergraph(labels, labels, sites, clients)
    origin = "tsplib, a row for each client"
    return Measured(
        replace(
            pairs, values=unnamed(matrix.ravel()), clients=problem.vertices(labels), origin=origin
        )
    )


def _graph(problem: _Problem) -> Edges:
    values = problem.section("EDGE_DATA_SECTION")
    lists = [part[part != -1] for part in np.split(values, np.flatnonzero(values == -1))]
    if problem.facts.get("EDGE_DATA_FORMAT") == "ADJ_LIST":
        ends = np.array([(part[0], other) for part in lists for other in part[1:]])
    elif len(ends := lists[0]) % 2:
        raise GraphError("the last edge of the EDGE_DATA_SECTION has one end; is the file cut off?")
    numbers = vertex_numbers(ends.ravel(), np.ones(ends.size), problem.count)
    return Edges(range(1, problem.count + 1), flat(numbers), directed=False)


def read_tsplib(document: Document) -> Reading:
    problem = _Problem(document)
    kind = problem.facts.get("EDGE_WEIGHT_TYPE", "EUC_2D")
    if "EDGE_DATA_SECTION" in problem.facts:
        return _graph(problem)
    if kind == "EXPLICIT":
        return _table(problem)
    if kind not in _DIMENSIONS:
        raise GraphError(f"distances of the type {kind} are not read; give them as Distances")
    if document.options.metric not in (
        None,
        "haversine" if kind.startswith("GEO") else "euclidean",
    ):
        raise GraphError(f"the file says that its distances are {kind}; leave the metric out")
    return _points(problem, kind)
