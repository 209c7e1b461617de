"""Adjacency matrices as text, with or without labels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._core import TextError
from ..adjacency import from_adjacency
from ..advice import SAY_COLUMNS
from ..edges import Edges, flat
from ..input_warnings import warn
from ..labels import typed
from ..numbers import is_number
from .dialect import Dialect, Row, sniff
from .document import Document


def _layout(rows: list[Row]) -> tuple[list[str] | None, bool]:
    """The labels above the columns, if any, and whether each row starts with its label."""
    first, body = rows[0].fields, rows[1:]
    names = first[len(first) - len(body[0].fields) + 1 :] if body else []
    fits = (
        bool(body) and len(first) - len(body[0].fields) in (0, -1) and len(set(names)) == len(names)
    )
    if (
        fits
        and len({row.fields[0] for row in body} & set(names)) == len(body)
        and (len(names) > 2 or not first[0])
    ):
        return names, True
    plain = all(is_number(field) for field in first)
    counting = len(first) > 2 and first in (
        [str(at + base) for at in range(len(first))] for base in (0, 1)
    )
    return (None if plain and not counting else first), False


def _is_bit(field: str) -> bool:
    return is_number(field) and float(field.replace(",", ".")) in (0, 1)


def has_size_line(dialect: Dialect, sample: list[Row]) -> bool:
    """Whether the first row is "n" or "n n", above n rows of n entries."""
    size = sample[0].fields[0]
    if set(sample[0].fields) != {size} or len(sample[0].fields) > 2 or len(sample) < 2:
        return False
    cells = sample[1].fields if len(sample[1].fields) > 1 else sample[1].fields[0]
    wide = len(cells) > 2 or len(sample[0].fields) == 1
    return size == str(len(cells)) and wide and len(dialect.rows(len(cells) + 2)) == len(cells) + 1


def is_matrix(dialect: Dialect, sample: list[Row]) -> bool:
    """Whether the table looks like an adjacency matrix, when the user has not said so."""
    if has_size_line(dialect, sample):
        return True
    last = sample[-1].fields
    if len(sample) < 3 or len(last) < 3 or not is_number(last[1]):
        return False
    names, labelled = _layout(sample)
    cells = [row.fields[labelled:] for row in sample[names is not None :]]
    if any(len(row) != len(cells[0]) or not all(map(is_number, row)) for row in cells):
        return False
    bits = all(_is_bit(field) for row in cells for field in row)
    width = len(cells[0])
    # A wide table of bits that is not square is a damaged matrix, unless it has a header.
    if labelled or (bits and width > 4 and names is None):
        return True
    if len(dialect.rows(width + 12)) != width + (names is not None):
        return False
    corner = range(len(cells))
    mirrored = all(cells[a][b] == cells[b][a] for a in corner for b in corner)
    hollow = all(_is_bit(cells[a][a]) and cells[a][a].startswith("0") for a in corner)
    if bits or (mirrored and hollow):
        return True
    if (width > 4 or hollow or mirrored) and not dialect.document.says_edges:
        warning = "this square table could be a matrix or edges"
        remedy = f'say format="matrix" (--format), or {SAY_COLUMNS}'
        if width > 4 or hollow:
            raise TextError(sample[0].line, f"{warning}; {remedy}")
        warn(f"{warning}. It was read as edges; {remedy}")
    return False


def read_matrix(document: Document) -> Edges:
    dialect = sniff(document)
    rows = dialect.rows(2**62)
    if not rows:
        return Edges((), flat(np.empty(0)), directed=False)
    rows = rows[has_size_line(dialect, rows) :]
    if all(len(row.fields) == 1 and len(row.fields[0]) == len(rows) for row in rows):
        rows = [row._replace(fields=list(row.fields[0])) for row in rows]
    names, labelled = _layout(rows)
    if names is None and document.options.header:
        names = rows[0].fields
    elif (
        not labelled
        and (document.options.header is False or len(rows) == len(rows[0].fields))
        and all(map(is_number, rows[0].fields))
    ):
        names = None
    body = rows[names is not None :]
    count = len(rows[0].fields if names is None else names)
    if names is not None and len(set(names)) != count:
        raise TextError(rows[0].line, "two columns of the matrix have the same label")
    if len(body) != count:
        line = body[count].line if len(body) > count else document.last_line()
        raise TextError(
            line, f"the matrix has {count} columns but {len(body)} rows; it must be square"
        )
    if names is not None and labelled:
        place = {name: at for at, name in enumerate(names)}
        body.sort(key=lambda row: place.get(row.fields[0], count))
    matrix = []
    for at, row in enumerate(body):
        cells = row.fields[labelled:]
        if len(cells) != count or (names is not None and labelled and row.fields[0] != names[at]):
            wanted = f"{count} entries" + (
                f" after the label {names[at]!r}" if names and labelled else ""
            )
            raise TextError(
                row.line,
                f"expected {wanted}, found {len(cells)} after {row.fields[0]!r:.40}"
                if labelled
                else f"expected {wanted}, found {len(cells)}",
            )
        values = {}
        for cell in set(cells):
            if not is_number(cell):
                raise TextError(
                    row.line, f"expected a number, found {cell!r:.40}; use 0 for no edge"
                )
            values[cell] = float(cell.replace(",", "."))
        matrix.append(np.fromiter(map(values.__getitem__, cells), dtype=float, count=count))
    labels: Sequence[Any] = range(count) if names is None else typed(names)
    return from_adjacency(labels, np.array(matrix).reshape(count, count), document.options)
