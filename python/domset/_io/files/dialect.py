"""How a table is laid out: its delimiter, its comments and where its rows begin."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ..._core import scan_rows
from ..._errors import GraphError
from ..input_warnings import warn
from ..numbers import is_number, may_mark_thousands
from ..sample import SAMPLE_ROWS
from .document import Document

_MAX_TITLE_ROWS = 8
_EXCEL_HINT = re.compile(rb'\A"?sep=(.)"?[,;]*\n')
_TWO_INTEGERS = re.compile(r"-?\d+ +-?\d+(?:\s|$)")
_HARD_SPACE = re.compile('^[^"#%\n]*\xa0'.encode(), re.MULTILINE)
_QUOTED = r'"[^"]*"'
_ATTRIBUTES = r"\s\{.*"


class Row(NamedTuple):
    line: int
    offset: int
    fields: list[str]
    # The number of fields, including blank ones at the end.
    width: int


@dataclass(frozen=True, eq=False)
class Dialect:
    document: Document
    # None means that fields are separated by runs of blanks.
    delimiter: int | None
    comments: bytes
    start: int

    def place(self, row: Row | None = None) -> tuple[bytes, int, int]:
        if row is None:
            return self.document.text, self.start, self.document.line_at(self.start)
        return self.document.text, row.offset, row.line

    def rows(self, most: int = SAMPLE_ROWS, titled: bool = True) -> list[Row]:
        """The first rows of the file. A title line is skipped where one is allowed."""
        rows = list(map(Row._make, scan_rows(self.place(), self.delimiter, self.comments, most)))
        skipped = 0
        while (
            titled
            and skipped < min(_MAX_TITLE_ROWS, len(rows) - 1)
            and self._is_title(rows[skipped:])
        ):
            skipped += 1
        return rows[skipped:]

    def check_points(self, cells: Iterable[str]) -> None:
        """Checks numbers such as 1.234 in a file separated by semicolons, where the point often
        separates thousands."""
        pointed = [cell for cell in cells if "." in cell and is_number(cell)]
        if self.delimiter == ord(";") and pointed and all(map(may_mark_thousands, pointed)):
            warn(
                f"the point in {pointed[0]!r} may mark decimals or thousands, and was read as "
                "decimals"
            )

    def _is_title(self, rows: list[Row]) -> bool:
        """Whether the first of `rows` is prose that cannot be a row like the others."""
        first, last = rows[0].fields, rows[-1].fields
        filled = [field for field in first if field]
        if all(map(is_number, filled)) or len(last) < 2:
            return False
        if self.delimiter is not None:
            lone_name = " " not in filled[0] and any(filled[0] in row.fields for row in rows[1:])
            return len(filled) == 1 and not lone_name
        numeric = all(map(is_number, last[:2])) and not all(map(is_number, first[:2]))
        # R and pandas print no name above the row labels.
        return (
            len(first) != len(last)
            and numeric
            and not (len(first) == len(last) - 1 > 1 and rows[1].fields[0] in "01")
        )


def _guess_delimiter(document: Document, comments: bytes) -> str | None:
    text = document.text[:200_000].decode(errors="ignore")
    text = re.sub(_QUOTED, "x", text) if '"' in text else text
    lines = [line.strip(" ") for line in text.split("\n", 2000)[:2000] if line.strip(" \t,;")]
    lines = [line for line in lines if line.encode()[0] not in comments][:60] or lines
    # Files such as KONECT's mix spaces and tabs.
    if 2 * sum(map(bool, map(_TWO_INTEGERS.match, lines))) > len(lines):
        return None
    lines = [re.sub(_ATTRIBUTES, "", line) for line in lines] if "{" in text else lines
    named = (document.options.format or document.suffix).lower()
    counts = {mark: mark in text and sum(mark in line for line in lines) for mark in "\t;,|"}
    best = max(counts, key=lambda mark: counts[mark] + (mark == "\t" and named == "tsv"))
    # A title may lack the delimiter, but the last rows have it.
    if counts[best] == 0 or (2 * counts[best] <= len(lines) and best not in lines[-1]):
        return None
    aligned = best == "\t" and any("\t\t" in line.strip() or "\t" not in line for line in lines)
    return (
        None
        if aligned and named != "tsv" and len({len(line.split()) for line in lines}) == 1
        else best
    )


def sniff(document: Document) -> Dialect:
    options = document.options
    comments = b"#%" if options.comments is None else options.comments.encode()
    hint = _EXCEL_HINT.match(document.text)
    delimiter = options.delimiter or (
        hint[1].decode("latin-1") if hint else _guess_delimiter(document, comments)
    )
    delimiter = {"\\t": "\t", "tab": "\t", " ": None}.get(delimiter or " ", delimiter)
    if delimiter is not None and (len(delimiter.encode()) != 1 or delimiter in '"\n'):
        raise GraphError(f"the delimiter must be one ASCII character, not {delimiter!r}")
    if (
        delimiter is None
        and options.delimiter is None
        and _HARD_SPACE.search(document.text, 0, 1 << 20)
    ):
        warn(
            'a no-break space was read as part of a label; if it is, say delimiter=" " '
            "(--delimiter)"
        )
    if not comments.isascii():
        raise GraphError(f"comments must be ASCII characters, not {options.comments!r}")
    return Dialect(
        document, None if delimiter is None else ord(delimiter), comments, hint.end() if hint else 0
    )
