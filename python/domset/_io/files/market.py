"""Matrix Market, and the files of Network Repository that only resemble it."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..._core import TextError
from ..adjacency import from_entries
from ..input_warnings import warn
from ..readings import Reading
from ..table import Table
from .delimited import read_delimited
from .document import Document
from .numbered import NumberRows, first_data_line, header_counts, scan_after, vertex_numbers

_COMMENTED = re.compile(
    rb"^%+[ \t]*(\d{1,18})[ \t]+(\d{1,18})[ \t]+(\d{1,18})[ \t]*$", re.MULTILINE
)


def _square(document: Document, header: re.Match[bytes], shape: str) -> list[int]:
    words = header[0].split()
    numbers = header_counts(
        document, header, words if len(words) == len(shape.split()) else [], shape
    )
    if numbers[0] != numbers[1]:
        raise TextError(
            document.line_at(header.start()),
            f"an adjacency matrix must be square, not {numbers[0]} x {numbers[1]}",
        )
    return numbers


def _sized(document: Document, bannered: bool) -> tuple[int, NumberRows] | None:
    """The size and the entries of a coordinate matrix. None if the file has no size line."""
    shape = "'ROWS COLUMNS ENTRIES'"
    header = first_data_line(document, shape)
    words = header[0].split()
    numeric = all(word.isdigit() and len(word) < 30 for word in words)
    if not bannered and not (numeric and len(words) in (2, 3)):
        return None
    rows, stated = scan_after(document, header, b"%#"), list(map(int, words)) if numeric else []
    found = len(rows.lengths)
    for remark in _COMMENTED.finditer(document.text, 0, header.start()):
        # Rows, columns and entries; or entries first, as KONECT has it.
        a, b, c = map(int, remark.groups())
        for count, entries in [(a, c)] * (a == b) + [(b, a)] * (b == c):
            if len(stated) != 3 or stated[0] != stated[1] or entries == found + 1:
                document.check_declared(count, "vertices", document.line_at(remark.start()))
                rows = scan_after(document, remark, b"%#")
                rows.require_count(entries, "entries", document)
                return count, rows
    if len(stated) == 3 and (
        stated[0] == stated[1] or (bannered and (stated[2] == found or (rows.lengths == 2).any()))
    ):
        count, _, entries = _square(document, header, shape)
        rows.require_count(entries, "entries", document)
        return count, rows
    rows.require_lengths(2, 2**31, "a row and a column")
    most = int(rows.columns(2).max(initial=0))
    if len(stated) == 2 and most <= stated[0] and stated[1] in (found, stated[0]):
        document.check_declared(stated[0], "vertices", document.line_at(header.start()))
        warn(f"the first row, '{stated[0]} {stated[1]}', was read as a short size line")
        return stated[0], rows
    if not bannered:
        return None
    rows = scan_after(document, header, b"%#", inclusive=True)
    rows.require_lengths(2, 4, "a row and a column")
    count = int(rows.columns(2).max())
    document.check_declared(count, "vertices", document.line_at(header.start()))
    warn(f"there is no size line, so the vertices were taken to be 1 to {count}")
    return count, rows


def read_matrix_market(document: Document) -> Reading | Table:
    banner = document.text.lstrip()[:200].split(b"\n")[0].lower()
    bannered = b"matrixmarket" in banner
    banner = banner if bannered else b"symmetric"
    general = b"symmetric" not in banner and b"hermitian" not in banner
    parts = 2 if b"complex" in banner else 1
    if b"array" in banner:
        header = first_data_line(document, "'ROWS COLUMNS'")
        count, skew = _square(document, header, "'ROWS COLUMNS'")[0], int(b"skew" in banner)
        rows = scan_after(document, header, b"%#")
        rows.require_lengths(parts, parts, "one entry")
        rows.require_count(
            count**2 if general else (count - skew) * (count - skew + 1) // 2, "entries", document
        )
        # Entries run down the columns; a symmetric matrix gives its lower triangle.
        heads, tails = (
            np.divmod(np.arange(count**2), count) if general else np.triu_indices(count, skew)
        )
        values, valued = rows.columns(parts), True
    else:
        if (sized := _sized(document, bannered)) is None:
            return read_delimited(document)
        count, rows = sized
        valued = any(field in banner for field in (b"real", b"integer", b"complex", b"double"))
        rows.require_lengths(
            2 + parts * valued,
            2 + parts,
            "a row, a column and a value" if valued else "a row and a column",
        )
        table = rows.columns(2 + parts * valued)
        tails, heads = vertex_numbers(table[:, :2], rows.lines, count).T.astype(np.int64)
        if (
            not valued
            and len(rows.lengths)
            and (rows.lengths == 3).all()
            and document.options.uses_values
        ):
            table, valued = rows.columns(3), True
        values = table[:, 2:] if valued else np.ones((len(table), 1))
    entries = values[:, 0] if values.shape[1] == 1 else np.abs(values).sum(axis=1)
    edges = from_entries(
        range(1, count + 1), tails, heads, entries, document.options, mirrored=not general
    )
    return replace(edges, origin="", values=edges.values if valued else None)
