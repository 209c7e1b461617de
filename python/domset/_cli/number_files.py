"""Files with a number or a group for each vertex."""

from __future__ import annotations

import os
from typing import Any

from .._core import TextError
from .._errors import GraphError
from .._io.files.dialect import Row, sniff
from .._io.files.reader import read_document, reporting
from .._io.infer.names import find_pair
from .._io.input_warnings import concerning, warn
from .._io.numbers import is_blank, is_number, may_mark_thousands
from .._io.read_options import ReadOptions
from .._model.side import Side
from .flags import columns_flag
from .spelling import Reader


def _number(text: str, line: int, label: Any) -> float:
    if not is_number(text) or len(text) > 400:
        raise TextError(line, f"the value of vertex {label!r} is {text!r:.40}, not a number")
    return int(text) if text.lstrip("+-").isdecimal() else float(text.replace(",", "."))


def _check_marks(cells: list[tuple[int, str]], semicolons: bool) -> None:
    """Warns about numbers such as 1,234, where the comma may be a decimal sign or a thousands
    separator."""
    commas = any("," in text for _, text in cells)
    points = any("." in text and not may_mark_thousands(text) for _, text in cells)
    for line, text in cells:
        if may_mark_thousands(text):
            mark = "comma" if "," in text else "point"
            doubt = f"the {mark} in {text!r} may mark decimals or thousands"
            if commas:
                raise TextError(line, f"{doubt}; write it without, or with a fourth decimal")
            if semicolons and not points:
                return warn(f"{doubt}, and was read as decimals")


def _body(rows: list[Row], columns: list[str] | None, reader: Reader, flag: str) -> list[Row]:
    """The rows below any header, each with just its label and its value."""
    if not rows:
        return rows
    first = rows[0].fields
    places = (0, 1) if columns is None else find_pair(columns, first)
    for line, _, fields, _ in rows:
        if len(fields) <= max(places) or (columns is None and len(fields) > 2):
            hint = f"; name their two columns with {flag}" if len(fields) > 2 else ""
            raise TextError(line, f"expected a label and a number, found {fields!r:.80}{hint}")
    named = columns is not None and not all(map(str.isdecimal, columns))
    titled = named or (reader.find(first[places[0]]) is None and not is_number(first[places[1]]))
    return [row._replace(fields=[row.fields[at] for at in places]) for row in rows[titled:]]


def load_values(
    given: str, flag: str, side: Side, columns: list[str] | None, encoding: str | None
) -> dict[Any, float] | str:
    """The rows of a file, each a label and a number; or the name of a vertex attribute."""
    if not os.path.exists(given):
        if side.attributes is None or all(v is None for v in side.attributes.get(given)):
            number = "not a number, and " * (
                flag in ("--distance", "--times", "--need", "--need-share")
            )
            raise GraphError(f"{flag}: {given!r} is {number}neither a file nor a vertex attribute")
        return given
    with reporting(given), concerning(given):
        cells, has_semicolons = _cells(given, flag, side, columns, encoding)
        _check_marks(list(cells.values()), has_semicolons)
        return {label: _number(text, line, label) for label, (line, text) in cells.items()}


def load_groups(
    given: str, side: Side, columns: list[str] | None, encoding: str | None
) -> dict[Any, str]:
    """The group of each vertex that has one, as text, since --share names the groups by text."""
    if os.path.exists(given):
        with reporting(given), concerning(given):
            cells, _ = _cells(given, "--groups", side, columns, encoding)
            return {label: text for label, (_, text) in cells.items()}
    if side.attributes is None or given not in side.attributes.names():
        raise GraphError(f"--groups: {given!r} is neither a file nor a vertex attribute")
    groups = zip(side.labels, side.attributes.get(given), strict=True)
    return {label: str(group) for label, group in groups if not is_blank(group)}


def _cells(
    path: str, flag: str, side: Side, columns: list[str] | None, encoding: str | None
) -> tuple[dict[Any, tuple[int, str]], bool]:
    """The line and the text of each vertex's value, and whether semicolons separate the fields."""
    reader = Reader(side)
    # A label may start with a comment sign.
    signs = "".join(
        sign
        for sign in "#%"
        if not any(isinstance(v, str) and v.startswith(sign) for v in side.labels)
    )
    dialect = sniff(read_document(path, ReadOptions(comments=signs, encoding=encoding)))
    cells: dict[Any, tuple[int, str]] = {}
    for line, _, (name, text), _ in _body(
        dialect.rows(2**62), columns, reader, columns_flag(flag[2:])
    ):
        if (label := reader.vertex(name, line)) in cells:
            raise TextError(line, f"vertex {label!r} has a value already")
        cells[label] = line, text
    return cells, dialect.delimiter == ord(";")
