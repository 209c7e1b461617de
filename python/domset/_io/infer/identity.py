"""Which column names a table's rows."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any

from ..input_warnings import warn
from ..sample import SAMPLE_ROWS, Column
from ..table import Table
from .names import has_part, is_quantity, parts, vocabulary, word

_LABELS = ("", "id", "name", "label", "client")
_NAMES = vocabulary(
    "name names label title nom nombre nome naam navn namn nazwa nazev nimi bezeichnung 名称 名前"
)
_IDS = vocabulary("id uid fid gid oid objectid geoid key ref code codigo cod fips index iata icao")
_ID_ENDS = ("id", "key", "code", "num", "number", "nummer", "numero")
_NUMBERS = (("no",), ("nr",))
_NO_IDS = vocabulary("phone tel telephone fax house street zip zipcode postal postcode valid paid")
PLACE_NOUNS = vocabulary(
    "client customer site station facility town city village place zone tract block district ward "
    "county municipality commune neighbourhood neighborhood area location point node stop depot "
    "store school hospital origin destination from taz ort stadt ville ciudad municipio"
)
# URLs, times, coordinates, shapes and generated keys make poor labels.
_UNFIT = (
    r"(?s)https?:.*|\d{4}[-/]\d\d[-/]\d\d.*|"
    r".*\d\.\d{3}.*\d\.\d{3}.*|\{?[-0-9a-fA-F]{32,}\}?|.{150,}"
)


def is_label_word(name: Any) -> bool:
    return word(name) in _LABELS


def is_name(name: Any) -> bool:
    return has_part(name, _NAMES) or word(name).endswith("name")


def is_id(name: Any) -> bool:
    return has_part(name, _IDS) or word(name).endswith(_ID_ENDS) or parts(name)[-1:] in _NUMBERS


def is_corner(name: str) -> bool:
    """Whether this text, in a table's top left cell, names a column of labels."""
    is_compound = len(parts(name)) > 1 and not any(map(str.isdecimal, parts(name)))
    is_noun = is_label_word(name) or word(name) in PLACE_NOUNS
    return is_noun or (is_compound and (is_id(name) or is_name(name)))


def _is_readable(column: Column) -> bool:
    cells = column.filled[:20]
    return bool(cells) and 2 * sum(bool(re.fullmatch(_UNFIT, cell)) for cell in cells) <= len(cells)


def _tells_apart(table: Table, at: int) -> bool:
    column = table.head.columns[at]
    if not column.is_unique:
        return False
    try:
        labels = set(table.labels(at))
    except TypeError:
        return False
    return len(labels) == len(table) and None not in labels


def _candidates(table: Table, taken: Collection[int]) -> list[int]:
    """The columns that could name the rows, the likeliest first."""
    names, columns = table.names, table.head.columns
    free = [at for at in range(len(columns)) if at not in taken and columns[at].filled]
    worded = [at for at in free if not columns[at].has_numbers and _is_readable(columns[at])]
    plain = [at for at in free if table.has_header and is_label_word(names[at])]
    ids = [
        at
        for at in free
        if table.has_header
        and (is_id(names[at]) or is_name(names[at]) or word(names[at]) in PLACE_NOUNS)
        and not (
            has_part(names[at], _NO_IDS) or columns[at].is_measure or word(names[at]) == "area"
        )
    ]
    found = sorted({*worded, *plain})
    if table.geometry is not None:
        # A GIS layer usually starts with internal id columns, so a name column is preferred.
        named = sorted((at for at in worded if is_name(names[at])), key=lambda at: at not in plain)
        found = [*named, *(at for at in ids if at in worded or columns[at].has_numbers), *found]
    return list(dict.fromkeys([*found, *ids]))


def _speaks_of_identity(name: Any) -> bool:
    return is_label_word(name) or is_name(name) or is_id(name) or has_part(name, PLACE_NOUNS)


def label_column(
    table: Table, wanted: Any, taken: Collection[int], keeps_index: bool
) -> int | None:
    """The column that names the rows, or None if they go by their index or number."""
    if wanted is not None:
        return None if wanted is False else table.find(wanted)
    numbers = table.row_labels()
    is_numbered = isinstance(numbers, range) or all(type(label) is int for label in numbers)
    if table.origin == "array" or not is_numbered:
        return None
    names, columns, candidates = table.names, table.head.columns, _candidates(table, taken)
    # With an index, only a warning depends on this, so a sample of rows is enough.
    fit = (
        c for c in candidates if (columns[c].is_distinct and keeps_index) or _tells_apart(table, c)
    )
    at = next(fit, None)
    if at is not None and not keeps_index:
        if table.has_header and not _speaks_of_identity(names[at]):
            for other in [other for other in fit if is_label_word(names[other])][:1]:
                warn(
                    f"the points are named by column {names[at]!r}, which comes first; for "
                    f"{names[other]!r}, {table.head.say_names(other)}"
                )
        return at
    nearly = [c for c in candidates if 2 * len(columns[c].values) > len(columns[c].cells)]
    repeated = [c for c in candidates if is_name(names[c]) or is_label_word(names[c])]
    repeated = [c for c in repeated if c in nearly or word(names[c]) == "name"]
    if at is None and repeated and not keeps_index:
        return repeated[0]
    if at is None and columns and 0 not in taken and not is_quantity(names[0]):
        at = 0 if columns[0].is_whole and _tells_apart(table, 0) and len(table) > 1 else None
    at = next((c for c in nearly if _speaks_of_identity(names[c])), None) if at is None else at
    if at is not None and columns[at].cells != list(map(str, numbers[:SAMPLE_ROWS])):
        warn(
            f"picks are named by row number, though column {table.head.title(at)} looks like an "
            f"id; {table.head.say_names(at)}, or to keep the numbers, {table.head.say_names(None)}"
        )
    return None
