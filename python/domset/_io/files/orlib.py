"""Set cover problems in the format of Beasley's OR-Library."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..._core import TextError, scan_numbers
from ..._errors import GraphError
from ..edges import Attributes, Edges, hypergraph
from .document import Document

_ORLIB_START = re.compile(rb"\A\s*\d+[ \t]+\d+[ \t]*\n[ \t]*\d+(?:[ \t]+\d+){3}")


def _lists(numbers: list[int], at: int, count: int, lead: int) -> list[list[int]] | None:
    """Parses `count` lists that reach to the end of the file. Each has `lead` numbers, a length,
    and that many entries."""
    found: list[list[int]] = []
    while len(found) < count and at + lead < len(numbers) and numbers[at + lead] >= 0:
        end = at + lead + 1 + numbers[at + lead]
        found.append(numbers[at:end])
        at = end
    return found if at == len(numbers) and len(found) == count else None


def read_orlib(document: Document) -> Edges:
    """Rows and columns, the costs, and each row's columns.

    The railway problems give each column's cost and rows instead.
    """
    values = scan_numbers((document.text, 0, 1), b"#%", None, False)[0]
    if (
        len(values) < 2
        or (values % 1).any()
        or np.abs(values).max() > 2**53
        or values[:2].min() < 0
    ):
        raise GraphError(
            "an OR-Library problem is whole numbers, first of all its rows and its columns"
        )
    numbers = values.astype(np.int64).tolist()
    rows, columns = numbers[:2]
    by_row = _lists(numbers, 2 + columns, rows, 0)
    lists = _lists(numbers, 2, columns, 1) if by_row is None else by_row
    if lists is None or rows > len(numbers):
        raise GraphError(
            f"the lists do not fit the {rows} rows and {columns} columns of an OR-Library "
            "problem; is it cut off?"
        )
    costs = [entries[0] for entries in lists] if by_row is None else numbers[2 : 2 + columns]
    kinds, most = (("column", "row"), rows) if by_row is None else (("row", "column"), columns)
    lists = [entries[1 + (by_row is None) :] for entries in lists]
    holders = np.repeat(np.arange(len(lists)), list(map(len, lists)))
    entries = np.array([entry for entries in lists for entry in entries], dtype=np.int64) - 1
    for at in np.flatnonzero((entries < 0) | (entries >= most))[:1]:
        raise GraphError(
            f"{kinds[0]} {holders[at] + 1} lists {kinds[1]} {entries[at] + 1}, but they are 1 to "
            f"{most}"
        )
    pairs = (holders, entries) if by_row is None else (entries, holders)
    edges = hypergraph(range(1, columns + 1), range(1, rows + 1), *pairs)
    attribute = Attributes.of_columns({"cost": costs, "weight": costs}, columns)
    return replace(edges, attribute=attribute, own_weights="cost")


def is_orlib(document: Document) -> bool:
    """Whether all counts in the file fit the format, which would not happen by chance."""
    try:
        return (
            bool(_ORLIB_START.match(document.text)) and (read_orlib(document).hyperedges or 0) > 3
        )
    except (GraphError, TextError):
        return False
