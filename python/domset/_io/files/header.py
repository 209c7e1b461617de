"""Whether a table's first row, or the comment above it, names its columns."""

from __future__ import annotations

import re

import numpy as np

from ..._core import Pairs, TextError
from ..geo.degrees import pair
from ..geo.shapes import is_shape
from ..infer.axis_names import globe_pairs, plane_pairs
from ..infer.identity import is_corner
from ..infer.names import directed_columns, end_columns, twin_columns
from ..input_warnings import warn
from ..numbers import TRUTHS, is_blank, is_number
from ..sample import is_fraction
from .dialect import Dialect, Row

SAY_HEADER = "say header=True or header=False (--header, --no-header)"
_TRUTHS = ("true", "false")
# Notes above a header take up to this many rows.
_MAX_NOTES = 30


def shape(label: str) -> str:
    """The pattern of a label: v12 and v7 both give v#, and b and c both give a."""
    return "a" if len(label) == 1 and label.isalpha() else re.sub(r"\d+", "#", label)


def are_indexed(rows: list[list[str]]) -> bool:
    """Whether each row starts with its row number."""
    return any(
        [row[0] for row in rows] == [str(base + at) for at in range(len(rows))] for base in (0, 1)
    )


def heads_edges(sample: list[Row]) -> bool | None:
    """Whether the first row is a header, judged by the first rows. None if they cannot tell."""
    first, body = sample[0].fields, [row.fields for row in sample[1:]]
    named = end_columns(first)
    if not first[0] or (named is not None and any(len(first[at]) > 2 for at in named)):
        return True
    if all(map(is_number, first[:2])):
        return False
    if any(len(first[a]) > 4 for a, _ in directed_columns(first)) or any(
        map(_is_place, sample[-1].fields)
    ) > any(map(_is_place, first)):
        return True
    twins = [pair for pair in twin_columns(first) if len(first[pair[0]]) > 2]
    cells = {cell for row in body for cell in row}
    if twins and len(first) > 2 and not {shape(name) for name in first} & set(map(shape, cells)):
        return True
    if globe_pairs(first) or (
        len(first) == len(body[0] if body else ()) - 1 > 1 and are_indexed(body)
    ):
        return True
    for at, name in enumerate(first):
        below = [row[at] for row in body if at < len(row) and not is_blank(row[at])]
        numeric = 2 * len(below) > len(body) and all(
            is_number(cell) or cell.lower() in _TRUTHS for cell in below
        )
        if at >= 2 and numeric and name and name.lower() not in ("na", "nan", *_TRUTHS):
            return not is_number(name)
    return None


def stands_apart(first: list[str], line: int, pairs: Pairs) -> bool:
    """Whether the two labels of the first row are unlike those of all other rows."""
    if np.isin(pairs.ends[:2], pairs.ends[2:]).any():
        return False
    others = (pairs.names or [])[len(set(first)) :][:1000]
    if {shape(label) for label in first} <= {shape(label) for label in others}:
        return False
    if end_columns(first) is not None:
        return True
    if not others or any(map(is_number, first)):
        return False
    if all(map(is_number, others)):
        return True
    warning = f"{first[0]!r} and {first[1]!r} occur in no other row, so this may be a header"
    raise TextError(line, f"{warning} or an edge; {SAY_HEADER}")


def commented_names(dialect: Dialect, first: Row) -> list[str] | None:
    """The last comment above the rows, if it names their columns: it has known names, or it has the
    delimiter, and a name above each of three or more columns of numbers."""
    above = dialect.document.text[dialect.start : first.offset].decode().strip().rpartition("\n")[2]
    if not above.startswith(("#", "%")):
        return None
    mark = None if dialect.delimiter is None else chr(dialect.delimiter)
    names = [name.strip(' "') for name in above.lstrip("#% ").split(mark)]
    if len(names) != len(first.fields) and mark is not None:
        names, mark = above.lstrip("#% ").split(), None
    wanted = dialect.document.options.columns or ()
    pairs = [end_columns(names), *globe_pairs(names), *plane_pairs(names), *twin_columns(names)]
    # In a sentence, "from" and "to" have words between them.
    telling = any(pair and (mark or abs(pair[0] - pair[1]) == 1) for pair in pairs)
    asked = any(isinstance(name, str) and name in names for name in wanted)
    fits = len(names) == len(first.fields) or (mark is not None and len(names) > len(first.fields))
    is_numeric = len(names) == len(first.fields) > 2 and all(map(is_number, first.fields[1:]))
    telling |= mark is not None and is_numeric and not all(map(is_number, names))
    return names if fits and (telling or asked) else None


def _is_place(cell: str) -> bool:
    return len(cell) > 8 and (is_shape(cell) or not np.isnan(pair(cell)[0]))


def _is_value(cell: str) -> bool:
    return is_number(cell) or cell.lower() in (*TRUTHS, "inf") or _is_place(cell)


def below_notes(rows: list[Row]) -> list[Row]:
    """The rows from the header on, if a header that names coordinates has only notes above it."""
    for at, row in enumerate(rows[:_MAX_NOTES]):
        if globe_pairs(row.fields) and not any(map(is_number, row.fields[:2])):
            return rows[at:]
        if sum(map(_is_value, row.fields)) > 1:
            break
    return rows


def _numbers_name_columns(first: list[str], body: list[list[str]]) -> bool:
    """Whether a first row of numbers is a header. Sites and frame columns are often named by
    numbers."""
    labelled = not is_number(first[0])
    ids = first[labelled:]
    if len(ids) < 2 or not all(map(str.isdecimal, ids)) or len(set(ids)) < len(ids):
        return False
    if len(ids) > 2 and set(first[1:]) == {row[0] for row in body} and len(first) == len(body) + 1:
        return True
    if len(ids) > 2 and len(ids) == len(body) and ids == list(map(str, range(len(ids)))):
        return True
    cells = [cell for row in body for cell in row[1:] if is_number(cell)]
    steps = np.diff(np.array(ids, dtype=float))
    fractions = len(cells) > 3 and 2 * sum(map(is_fraction, cells)) > len(cells)
    square = len(ids) == len(body) + 1
    counted = (steps == 1).all() and not square
    if fractions and (len(ids) > 7 or (counted and len(ids) > 2)):
        return True
    larger = all(float(cell.replace(",", ".")) < float(min(ids, key=float)) / 2 for cell in cells)
    rising = (steps > 0).all() and len(ids) > 5 and not square
    if (
        (fractions and len(body) + len(ids) > 4)
        or rising
        or (counted and len(ids) > 2)
        or (larger and labelled and (steps > 0).all())
    ):
        warn(f"the first row was read as values, but may be the ids of the columns; {SAY_HEADER}")
    return False


def heads_values(rows: list[Row]) -> bool:
    """Whether the first row is a header, in a table of places, distances or 0 and 1."""
    first, body = rows[0].fields, [row.fields for row in rows[1:]]
    if not any(map(_is_value, first)):
        return any(map(_is_value, rows[-1].fields + rows[len(rows) // 2].fields)) or len(first) > 1
    if not body:
        return False
    if not first[0] or all(len(row) == rows[0].width + 1 for row in body):
        return True
    for at, name in enumerate(first):
        below = [row[at] for row in body if at < len(row) and not is_blank(row[at])]
        if not (_is_value(name) or is_blank(name)) and 2 * sum(map(_is_value, below)) > len(below):
            return True
    if is_corner(first[0]) and len(first) == rows[0].width and not any(map(is_fraction, first)):
        return shape(first[0]) not in {shape(row[0]) for row in body} or _numbers_name_columns(
            first, body
        )
    return _numbers_name_columns(first, body)
