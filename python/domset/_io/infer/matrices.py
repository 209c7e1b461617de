"""The rules for tables that have a column for each site or vertex."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._errors import GraphError
from ..input_warnings import warn
from ..numbers import TRUTHS, as_floats
from ..read_options import ReadOptions
from ..schema import Kind, Schema
from ..table import Table
from .axis_names import globe_pairs, plane_pairs
from .identity import is_corner, is_id, is_label_word
from .names import end_columns, has_part, parts, word
from .sides import CLIENTS, DEMANDS, DISTANCES, LIKELY_SITES, SAY_PAIRS, SITES


def _matching_column(table: Table) -> int | None:
    """In a square table, the column whose values are the names of the other columns."""
    names = {str(name).lower() for name in table.names}
    for at, column in enumerate(table.head.columns if table.has_header else ()):
        shared = sum(value.lower() in names for value in column.values)
        if 2 * shared > max(len(column.cells), 3):
            return at
    return None


def _label_column(table: Table) -> int | None:
    """The column that names the rows, if there is one."""
    columns, names = table.head.columns, table.names
    if table.is_bare_numbers or not table.width:
        return None
    if table.index_columns:
        return table.index_columns[0]
    if not table.head.rows:
        return 0 if is_corner(str(names[0])) else None
    worded = [
        at for at, c in enumerate(columns) if not c.has_numbers and c.cells[0].lower() not in TRUTHS
    ]
    matching = _matching_column(table)
    if worded:
        distinct = [at for at in worded if columns[at].is_distinct]
        return matching if matching in worded else (distinct or worded)[0]
    named = [at for at, name in enumerate(names) if word(name) in ("client", "id")]
    if named or (table.has_header and is_label_word(names[0])):
        return (named or [0])[0]
    has_index = table.index is not None and not isinstance(table.index, range)
    first = columns[0]
    if has_index or not table.has_header or not first.is_whole or not first.is_unique:
        return None
    is_like_sites = any(parts(site)[:1] == parts(names[0])[:1] for site in names[1:])
    is_named = not is_like_sites and (is_corner(str(names[0])) or is_id(names[0]))
    is_square = first.values == set(map(str, names[1:]))
    return 0 if table.width > 1 and (is_named or is_square) else None


def _value_columns(table: Table, label: int | None) -> tuple[int, ...]:
    """All columns but the labels, further descriptions of the rows before them, and attributes."""
    others = [at for at in range(table.width) if at != label and at not in table.index_columns]
    if table.is_bare_numbers:
        return tuple(others)
    names, columns = table.names, table.head.columns
    if label is not None and label == _matching_column(table) and table.width == len(columns):
        # In a square table, ids and notes are the columns that no row is named after.
        rows = {str(row).lower() for row in table.labels(label)}
        is_note = [is_id(n) or not c.has_numbers for n, c in zip(names, columns, strict=True)]
        others = [at for at in others if str(names[at]).lower() in rows or not is_note[at]]
    while label is not None and len(others) > 3 and columns[label].is_distinct:
        is_code = others[0] < label and is_id(names[others[0]])
        if (columns[others[0]].has_numbers and not is_code) or not columns[others[-1]].has_numbers:
            break
        del others[0]
    placed = {at for pair in globe_pairs(names)[:1] for at in pair}
    spare = [at for at in others if at in placed or word(names[at]) in DEMANDS]
    if spare:
        warn(f"{table.head.titles(spare)} went for attributes of the rows, not for places")
    return tuple(at for at in others if at not in spare)


def _check_rows_are_clients(table: Table, label: int | None) -> None:
    corner = "" if label is None else table.names[label]
    others = [name for at, name in enumerate(table.names) if at != label]
    names_sites = has_part(corner, SITES | LIKELY_SITES) and not has_part(corner, CLIENTS)
    if (names_sites or (others and all(has_part(name, CLIENTS) for name in others))) and (
        label is None or table.head.columns[label].values != set(map(str, others))
    ):
        warn(
            "the rows were read as clients, but the header suggests that they are sites; if so, "
            f"say sites_in_rows=True (--sites-in-rows), and if not, {table.head.say_names(label)}"
        )


def _matrix(kind: Kind, table: Table, options: ReadOptions) -> Schema:
    if options.names is not None:
        label = None if options.names is False else table.find(options.names)
        others = (at for at in range(table.width) if at != label and at not in table.index_columns)
        used = others if options.columns is None else map(table.find, options.columns)
        return Schema(kind, "the column of names was given", "matrix", tuple(used), label)
    label = _label_column(table)
    if not options.sites_in_rows and _matching_column(table) is None:
        _check_rows_are_clients(table, label)
    evidence = "the format was given, and no header names a column of sites"
    return Schema(kind, evidence, "matrix", _value_columns(table, label), label)


def cover_matrix(table: Table, options: ReadOptions) -> Schema:
    return _matrix("sets", table, options)


def _rows_look_like_pairs(table: Table) -> bool:
    """Whether the last three columns are two of repeated labels, and a value."""
    if not 3 <= table.width <= 4 or len(table.head.rows) < 4:
        return False
    one, other = table.head.columns[-3:-1]
    rows, repeats = len(one.cells), len(one.cells) / len(one.values or [0])
    is_unique = len(set(zip(one.cells, other.cells, strict=True))) == rows
    is_full = len(one.values) * len(other.values) <= 1.5 * rows + 1 < 1.5 * rows * rows
    runs = 1 + sum(map(str.__ne__, one.cells, one.cells[1:]))
    is_sorted = repeats >= 2 and runs == len(one.values)
    return not one.is_measure and other.is_whole and is_unique and (is_full or is_sorted)


def distance_matrix(table: Table, options: ReadOptions) -> Schema:
    if options.names is not None or (table.origin == "array" and table.width > 4):
        return _matrix("distances", table, options)
    names, is_square = table.names, _matching_column(table) is not None
    names_distance = any(word(name) in DISTANCES for name in names[1:])
    if globe_pairs(names) and not (is_square or names_distance):
        raise GraphError("these are coordinates, not distances; use Points (--format points)")
    if any(not table.head.columns[x].is_whole for x, _ in plane_pairs(names[:100])):
        warn("x and y were read as sites; if they are coordinates, use Points (--format points)")
    schema = _matrix("distances", table, options)
    columns = table.head.columns
    has_words = not all(columns[at].has_numbers for at in schema.used if at < len(columns))
    if not is_square and (has_words or names_distance):
        raise GraphError(f"{table.listing()}; {SAY_PAIRS}")
    if _rows_look_like_pairs(table):
        option = table.head.option(*range(table.width - 3, table.width))
        warn(f"each column was read as a site, but the rows look like pairs; if so, say {option}")
    return schema


def square_distances(table: Table, options: ReadOptions) -> Schema | None:
    """A square table in which nearly every pair has a value, and a place is nearest to itself."""
    head, is_open = table.head, options.may_be_places and options.columns is None
    if not is_open or options.format == "matrix" or table.width < 3:
        return None
    if (label := _matching_column(table)) is not None:
        position = {str(name).lower(): at for at, name in enumerate(table.names)}
        rows = [row for row in head.rows[:50] if row[label].lower() in position]
        columns = [position[row[label].lower()] for row in rows]
    elif len(head.rows) <= table.width == len(table):
        rows, columns = list(head.rows[:50]), list(range(min(table.width, 50)))
    else:
        return None
    cells = [[row[at] if at < len(row) else "" for at in columns] for row in rows]
    values = np.array(list(map(as_floats, cells)))
    others = values[~np.eye(len(rows), dtype=bool)]
    has_units = np.isnan(values).all() and all(cell[:1].isdecimal() for cell in cells[1])
    known = others[~np.isnan(others)]
    if not has_units and (
        len(set(known.tolist())) < 2
        or np.count_nonzero(known) < max(0.9 * len(known), 0.4 * len(others))
        or (
            values.diagonal() > (np.median(known) if label is not None or len(rows) > 4 else 0)
        ).any()
    ):
        return None
    used = _value_columns(table, label)
    return Schema("distances", "it is square, and every pair has a value", "matrix", used, label)


def _are_rows_of_edges(values: Any) -> bool:
    """Whether a square table with no labels is an edge list. It is if it has two rows, or if it has
    three or four that either hold words, or have no zero and no symmetric pair."""
    has_words = values.dtype.kind not in "biuf"
    is_lopsided = has_words or (values.all() and (values != values.T).any())
    is_whole = has_words or not (values[:, :2] % 1).any()
    return len(values) == 2 or bool(len(values) <= 4 and is_lopsided and is_whole)


def adjacency_matrix(table: Table, options: ReadOptions) -> Schema | None:
    """A square frame. Text has its own reader of matrices, which takes further layouts."""
    if table.is_text or not len(table) or table.width - len(table) not in (0, 1):
        return None
    label = (table.index_columns or (0,))[0] if table.width > len(table) else None
    if label is not None and (table.width == 2 or end_columns(table.names)):
        return None
    rows = list(table.row_labels() if label is None else table.objects(label))
    position = {str(name): at for at, name in enumerate(table.names) if at != label}
    is_numbered = rows == list(range(len(rows)))
    if len(position) == len(rows) and position.keys() == set(map(str, rows)):
        used = tuple(position[str(row)] for row in rows)
        if is_numbered and list(table.names) == rows and _are_rows_of_edges(table.array(used)):
            return None
        return Schema("edges", "its rows and columns have the same labels", "matrix", used, label)
    if len(position) == len(rows) > 2 and is_numbered:
        values = table.array(used := tuple(position.values()))
        if (
            values.dtype.kind in "biuf"
            and (values == values.T).all()
            and not values.diagonal().any()
        ):
            return Schema("edges", "it is square and symmetric", "matrix", used, label)
    return None
