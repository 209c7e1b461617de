"""Sets from a table: 0 and 1 for who covers whom, or a row for each set and member."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..._errors import GraphError
from ..edges import Edges, from_labels, hypergraph
from ..input_warnings import warn
from ..labels import check_spellings, typed
from ..numbers import TRUTHS, as_floats, is_typed
from ..read_options import ReadOptions
from ..schema import Schema
from ..table import Table
from .distances import matrix_labels


def _from_bits(table: Table, schema: Schema, options: ReadOptions) -> Edges:
    (rows, names), columns = matrix_labels(table, schema), schema.used
    pairs = [np.empty((2, 0), dtype=np.intp)]
    for place, at in enumerate(columns):
        bits = table.floats(at)
        if np.isnan(bits).any() and not is_typed(table.cells(at)):
            bits = as_floats([TRUTHS.get(str(cell).lower(), cell) for cell in table.cells(at)])
        for row in np.flatnonzero((bits != 0) & (bits != 1))[:1].tolist():
            remedy = "; for a table of distances, use Distances (--format distances)"
            raise GraphError(
                f"the entry for row {rows[row]!r} and column {names[place]!r} is "
                f"{str(table.cells(at)[row]) or 'blank':.40}, not 0 or 1"
                + remedy
                * bool(bits[row] > 0)
            )
        ones = np.flatnonzero(bits)
        pairs.append(np.stack([np.full(len(ones), place), ones]))
    of_columns, of_rows = np.concatenate(pairs, axis=1)
    if options.sites_in_rows:
        edges = hypergraph(rows, names, of_rows, of_columns)
        return replace(edges, origin="0/1 table of sites by clients")
    edges = hypergraph(names, rows, of_columns, of_rows)
    return replace(edges, origin="0/1 table of clients by sites")


def _members(table: Table, sets: int, members: int) -> list[list[object]]:
    """The members in each row. If each set has just one row, a cell may list several members."""
    head, cells = table.head.columns, table.objects(members)
    if any(isinstance(cell, (list, tuple, set, frozenset, np.ndarray)) for cell in cells):
        return [
            sorted(cell, key=repr) if isinstance(cell, (set, frozenset)) else list(cell)
            for cell in cells
        ]
    listed = any(re.search("[,;|]", cell) for cell in head[members].values)
    spaced = any(re.fullmatch(r"\d+(?: +\d+)+", cell) for cell in head[members].values)
    if (listed or spaced) and len(head[sets].values) == len(head[sets].cells):
        warn(f"each cell of column {table.head.title(members)} was read as a list of members")
        mark = r"\s*[,;|]\s*" if listed else r"\s+"
        split = [
            [x.strip("'\"") for x in re.split(mark, str(c).strip("[]{} ")) if x] for c in cells
        ]
        labels = iter(typed([label for row in split for label in row]))
        return [[next(labels) for _ in row] for row in split]
    return [[] if label is None else [label] for label in table.labels(members)]


def _from_pairs(table: Table, columns: tuple[int, ...]) -> Edges:
    sets, lists = from_labels(table.whole_labels(columns[0])), _members(table, *columns)
    members = from_labels([member for row in lists for member in row])
    check_spellings(sets.labels)
    check_spellings(members.labels)
    label_of_row = np.repeat(sets.ends, list(map(len, lists)))
    origin = "{}, sets {}, members {}".format(table.origin, *map(table.head.title, columns))
    return replace(
        hypergraph(sets.labels, members.labels, label_of_row, members.ends), origin=origin
    )


def to_sets(table: Table, schema: Schema, options: ReadOptions) -> Edges:
    is_matrix = schema.layout == "matrix"
    return _from_bits(table, schema, options) if is_matrix else _from_pairs(table, schema.used)
