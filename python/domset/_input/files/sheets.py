"""Files of sites and clients: plain tables, lists of sets, and OR-Library problems."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..._core import TextError, scan_numbers
from ..._errors import GraphError
from ..columns import SAMPLE_ROWS, is_number
from ..doubts import warn
from ..edges import Attributes, Edges
from ..labels import typed
from ..sets import from_bits, from_sets, hypergraph
from ..sheet import Sheet, distinct
from .dialect import Row, sniff
from .document import Document

_BITS = {"0", "1", "0.0", "1.0", "true", "false", "yes", "no"}
_ORLIB_START = re.compile(rb"\A\s*\d+[ \t]+\d+[ \t]*\n[ \t]*\d+(?:[ \t]+\d+){3}")


def _has_header(rows: list[Row]) -> bool:
    """Whether the first row has no number above a column that has one, or is short of a corner."""
    first, last = rows[0].fields, rows[-1].fields
    if len(rows) == 1 or len(first) == len(last) - 1 or not first[0]:
        return len(rows) > 1 or not any(map(is_number, first))
    worded = (not is_number(a) and a.lower() not in (*_BITS, "inf") for a in first)
    below = (is_number(b) or b.lower() in _BITS for b in last)
    return any(map(all, zip(worded, below, strict=False))) or first[0].lower() in (
        "id",
        "name",
        "client",
    )


def read_sheet(document: Document) -> Sheet:
    dialect = sniff(document)
    rows = dialect.rows(2**62)
    if not rows:
        raise GraphError("the file has no rows")
    header = _has_header(rows) if document.options.header is None else document.options.header
    body = rows[header:]
    width = len((body or rows)[0].fields)
    names = [""] * (len(rows[0].fields) == width - 1) + rows[0].fields if header else range(width)
    for line, _, fields in body:
        if len(fields) != len(names):
            raise TextError(
                line, f"this row has {len(fields)} fields, but the first has {len(names)}"
            )
    if not body:
        warn("there is a header but no row")
    elif body[-1].fields[0].lower() in ("total", "totals", "sum", "grand total"):
        warn("the last row looks like totals, but was read like the others; if it is none, drop it")
    dialect.check_points(cell for row in body[:SAMPLE_ROWS] for cell in row.fields)
    columns = list(zip(*(row.fields for row in body), strict=True)) or [()] * len(names)
    return Sheet(names, columns, range(len(body)), [row.line for row in body])


def read_sets(document: Document) -> Edges:
    """A row for each site: its name, and then its clients. Or a 0/1 table of clients by sites."""
    lined = (
        re.search(rb"^[^#%\n]*: ", document.text, re.MULTILINE)
        and document.options.delimiter is None
    )
    if lined:
        lines = [
            line for line in document.text.decode().split("\n") if line.strip()[:1] not in "#%"
        ]
        parts = (line.partition(":") for line in lines)
        mark = "," if b"," in document.text else None
        rows = [[name.strip(), *map(str.strip, rest.split(mark))] for name, _, rest in parts]
    else:
        rows = [row.fields for row in sniff(document).rows(2**62, titled=False)]
        # A table with a few bad cells is still one, and is refused as such.
        cells = [cell.lower() for row in rows[1:] for cell in row[1:] if cell]
        bits = [
            cell
            for cell in cells
            if cell in _BITS or (is_number(cell) and float(cell.replace(",", ".")) in (0, 1))
        ]
        repeats = any(len(set(row[1:])) < len(row[1:]) for row in rows[1:] if row[-1:] != [""])
        alike = len(set(map(len, rows))) == 1 and len(rows[0]) > 2
        if cells and ((alike and bits == cells) or (repeats and 2 * len(bits) > len(cells))):
            return replace(from_bits(read_sheet(document)), origin="0/1 table of clients by sites")
        rows = rows[bool(document.options.header) :]
    if not rows:
        raise GraphError("the file has no rows")
    members = [[cell for cell in row[1:] if cell] for row in rows]
    clients = iter(typed([cell for row in members for cell in row]))
    sites = distinct(typed([row[0] for row in rows]), "sets")
    return from_sets(
        {site: [next(clients) for _ in row] for site, row in zip(sites, members, strict=True)}, None
    )


def _lists(numbers: list[int], at: int, count: int, lead: int) -> list[list[int]] | None:
    """`count` lists that end the file, each `lead` numbers, a length and that many entries."""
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
    costs = [own[0] for own in lists] if by_row is None else numbers[2 : 2 + columns]
    kinds, most = (("column", "row"), rows) if by_row is None else (("row", "column"), columns)
    lists = [own[1 + (by_row is None) :] for own in lists]
    holders = np.repeat(np.arange(len(lists)), list(map(len, lists)))
    entries = np.array([entry for own in lists for entry in own], dtype=np.int64) - 1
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
    """Many counts that all fit do not come about by chance."""
    try:
        return (
            bool(_ORLIB_START.match(document.text)) and (read_orlib(document).hyperedges or 0) > 3
        )
    except (GraphError, TextError):
        return False
