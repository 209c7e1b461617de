"""Text with a row for each set: its name, and then its members."""

from __future__ import annotations

import re
from dataclasses import replace

from ..._errors import GraphError
from ..edges import Edges
from ..infer.names import end_columns
from ..infer.sides import names_sets, names_sides
from ..input_warnings import warn
from ..labels import distinct, typed
from ..numbers import TRUTHS, is_number
from ..sets import from_sets
from ..table import Table
from .delimited import Delimited, of_values
from .dialect import sniff
from .document import Document
from .header import SAY_HEADER, shape


def _is_bit(cell: str) -> bool:
    return cell in TRUTHS or (is_number(cell) and float(cell.replace(",", ".")) in (0, 1))


def _are_bits(rows: list[list[str]]) -> bool:
    """Whether the rows are a table of 0 and 1. A few bad cells do not change that, so that they are
    reported as errors."""
    cells = [cell.lower() for row in rows[1:] for cell in row[1:] if cell]
    bits = sum(map(_is_bit, cells))
    repeats = any(len(set(row[1:])) < len(row[1:]) for row in rows[1:])
    alike = len(set(map(len, rows))) == 1 and len(rows[0]) > 2
    return bool(cells) and ((alike and bits == len(cells)) or (repeats and 2 * bits > len(cells)))


def _has_header(document: Document, rows: list[list[str]]) -> bool:
    if document.options.header is not None:
        return document.options.header
    first, members = rows[0], {cell for row in rows[1:] for cell in row[1:]}
    if not members or not members.isdisjoint(first[1:]) or len(first) < 2:
        return False
    if names_sets(first) or names_sides(first) or (len(first[0]) > 2 and end_columns(first)):
        return True
    shapes = {shape(row[0]) for row in rows[1:]}, set(map(shape, members))
    unlike = shape(first[0]) not in shapes[0] and shape(first[1]) not in shapes[1]
    if unlike and (len(shapes[1]) < len(members) or len({row[0] for row in rows}) < len(rows)):
        warn(f"{first!r:.60} was read as a set, but may be a header; {SAY_HEADER}")
    return False


def _from_colons(document: Document) -> list[list[str]]:
    lines = [line for line in document.text.decode().split("\n") if line.strip()[:1] not in "#%"]
    parts = (line.partition(":") for line in lines)
    mark = "," if b"," in document.text else None
    return [[name.strip(), *map(str.strip, rest.split(mark))] for name, _, rest in parts]


def read_sets(document: Document) -> Table | Edges:
    """Reads a list of sets. Rows of pairs, and rows of 0 and 1, go to the table reader."""
    options = document.options
    lines = [text for text in document.text[:100_000].splitlines() if text.strip()[:1] not in b"#%"]
    colons = sum(bool(re.match(rb"[^,;\t]*:(?: |$)", line)) for line in lines)
    if options.delimiter is None and 2 * colons > len(lines):
        rows = _from_colons(document)
    else:
        dialect = sniff(document)
        found = dialect.rows(2**62, titled=False)
        # Notes may come before the header.
        headers = (at for at, row in enumerate(found[:12]) if names_sides(row.fields))
        found = found[0 if options.header is False else next(headers, 0) :]
        rows = [row.fields for row in found]
        if not rows:
            raise GraphError("the file has no rows")
        if options.names is not None or (options.columns is None and _are_bits(rows)):
            return of_values(dialect, dialect.rows())
        are_named = not all(str(column).isdecimal() for column in options.columns or ())
        header = are_named or _has_header(document, rows)
        widths = {row.width for row in found}
        repeats = len({row[0] for row in rows}) < len(rows)
        listed = any(re.search("[,;|]", cell) for row in rows for cell in row[1:])
        sided = header and names_sides(rows[0]) and len(widths) == 1
        if options.columns is not None or sided or (widths <= {1, 2} and (repeats or listed)):
            return Delimited(dialect, found[:300], header, edges=False)
        rows = rows[header:]
    document.require_sound(None)
    members = [[cell for cell in row[1:] if cell] for row in rows]
    clients = iter(typed([cell for row in members for cell in row]))
    sites = distinct(typed([row[0] for row in rows]), "sets")
    sets = {site: [next(clients) for _ in row] for site, row in zip(sites, members, strict=True)}
    return replace(from_sets(sets, None), origin="a row for each set")
