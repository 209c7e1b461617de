"""Delimited text as a table: CSV, TSV, edge lists and the sheets of workbooks."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any

import numpy as np

from ..._core import Cells as Scanned
from ..._core import Pairs, TextError, scan_pairs, scan_rows
from ..._errors import GraphError
from ..builders import build
from ..edges import Attributes, Edges, flat
from ..infer.names import find_pair
from ..infer.rules import PLACE_RULES, first_match, infer
from ..input_warnings import recorded, warn
from ..libraries import edge_payloads
from ..numbers import Cells, Floats, is_number
from ..readings import Reading
from ..sample import Sample
from ..table import Table
from . import edge_rows
from .dialect import Dialect, Row, sniff
from .document import Document
from .header import (
    are_indexed,
    below_notes,
    commented_names,
    heads_edges,
    heads_values,
    stands_apart,
)
from .preamble import apply_preamble

_TOTAL_ROW = re.compile(rb'"?(?:grand )?(?:totals?|sum)"?[,;\t]', re.IGNORECASE)
_DICT = re.compile(rb"[^\n{]*(\{.*\})")


def _sample(rows: list[Row], header: bool, commented: list[str] | None, edges: bool) -> Sample:
    names, body = rows[0].fields, [row.fields for row in rows[header:]]
    counts = edges and all(map(is_number, names)) and len(names) != len(body[0] if body else ())
    if not header or counts:
        return Sample(commented, body)
    # R and pandas print no name above the labels of the rows.
    shifted = {row.width for row in rows[1:]} == {rows[0].width + 1} and (
        are_indexed(body) or (not edges and any(len(row) > rows[0].width for row in body))
    )
    unnamed = min(rows[0].width, max(map(len, body), default=0)) - len(names)
    return Sample([""] * shifted + names + [""] * (0 if edges else unnamed), body)


class Delimited(Table):
    """A delimited text table that is parsed lazily: first a sample of its rows, then only the
    columns that are used."""

    is_text = True

    def __init__(self, dialect: Dialect, rows: list[Row], header: bool, edges: bool) -> None:
        self._dialect, self._rows, self._header = dialect, rows, header
        commented = None if header else commented_names(dialect, rows[0])
        self.head = head = _sample(rows, header, commented, edges)
        self.has_header, self.spaced = head.names is not None, dialect.delimiter is None
        names = head.names or ()
        width = head.width if edges or not names else len(names)
        if head.width > width:
            # Rows that are too long are cut here, and cause an error if they are read in full.
            self.head = Sample(names, [row[:width] for row in head.rows])
        kind = {None: "edgelist" if edges else "text", ord("\t"): "tsv"}.get(
            dialect.delimiter, "csv"
        )
        origin = "xlsx" if dialect.document.suffix == "xlsx" else kind
        super().__init__(origin, [*names, *range(len(names), width)], 0, self._texts)
        self._of_edges, self._scans = edges, dict[tuple[int, int], Pairs]()
        self.dialect_keywords = {"header": header}
        if origin != "xlsx":
            self.dialect_keywords |= {"format": "csv", "delimiter": chr(dialect.delimiter or 32)}

    def left_out(self) -> dict[str, int]:
        above = self._dialect.document.text[: self._rows[0].offset].splitlines()
        count = sum(bool(line.strip(b' \t,;"')) for line in above)
        return {"lines of titles or comments above the table": count} if count else {}

    def _body(self) -> tuple[bytes, int, int]:
        rows = self._rows
        if self._header and not self._of_edges:
            # What looks like a comment right below the header may be a row.
            text, offset, line = self._dialect.place(rows[0])
            lines = 1 + sum(field.count("\n") for field in rows[0].fields)
            for _ in range(lines):
                offset = text.find(b"\n", offset) + 1 or len(text)
            return text, offset, line + lines
        rest = rows[self._header :]
        return self._dialect.place(rest[0]) if rest else (b"", 0, rows[0].line + 1)

    def _hashed_rows(self, cells: Scanned) -> list[int]:
        """The lines that start with a comment sign but have the same fields as the data rows."""
        dialect, found, spaced = self._dialect, list[Row](), list[Row]()
        numeric = [
            at for at, c in enumerate(self.head.columns) if c.is_numeric and "" not in c.cells
        ]
        for line, offset in cells.comments():
            with suppress(TextError):
                text = dialect.document.text
                row = Row(*scan_rows((text, offset, line), dialect.delimiter, b"", 1)[0])
                if row.width == self.width > 1 and all(
                    is_number("".join(row.fields[at : at + 1]).lstrip("#% ")) for at in numeric
                ):
                    named = 0 not in numeric and row.fields[0][1:2].strip()
                    (found if named else spaced).append(row)
        if found:
            warn(
                f"line {found[0].line} was read as a row with the name {found[0].fields[0]!r}; if "
                'it is a comment, say comments="#%" (--comments)'
            )
        elif spaced:
            warn(
                f"line {spaced[0].line} was left out as a comment, but is filled in as the rows "
                'are; say comments="#%" or comments="" (--comments)'
            )
        return [row.line for row in found]

    @cached_property
    def _cells(self) -> Scanned:
        dialect = self._dialect
        cells = Scanned(self._body(), dialect.delimiter, dialect.comments, [])
        if self._of_edges:
            return cells
        if dialect.document.options.comments is None and (lines := self._hashed_rows(cells)):
            cells = Scanned(self._body(), dialect.delimiter, dialect.comments, lines)
        self._check_widths(cells)
        self._check_totals()
        return cells

    def _check_widths(self, cells: Scanned) -> None:
        lines, widths, written = cells.lines(), cells.widths(), cells.written()
        short = written < min(self.width, len(self._rows[0].fields))
        for row in np.flatnonzero((widths > self.width) | (short & self.spaced))[:1]:
            raise TextError(
                int(lines[row]),
                f"this row has {widths[row]} fields, but the first has {self.width}; put quotes "
                "around cells that hold the delimiter",
            )
        for row in np.flatnonzero(short)[:1]:
            warn(
                f"line {lines[row]} has {written[row]} of {self.width} fields; the last ones were "
                "taken to be blank"
            )
        if not len(lines):
            warn("there is a header but no row")

    def _check_totals(self) -> None:
        if _TOTAL_ROW.match(self._dialect.document.text[-100_000:].rstrip().rpartition(b"\n")[2]):
            warn("the last row looks like totals, but was read like the others; if so, drop it")

    @cached_property
    def _lines(self) -> Any:
        return self._cells.lines()

    def __len__(self) -> int:
        return len(self._lines)

    def row(self, at: int) -> str:
        return f"line {self._lines[at]}"

    def _texts(self, at: int) -> Cells:
        self._dialect.document.require_sound([at])
        return self._cells.texts(at)

    def floats(self, at: int) -> Floats:
        self._dialect.document.require_sound([at])
        numbers = self._cells.numbers(at)
        return super().floats(at) if numbers is None else numbers

    def values(self, at: int) -> list[Any]:
        """A column's cells, converted to numbers where possible."""
        self.check_numbers([at])
        floats = self.floats(at)
        whole = bool(((floats % 1 == 0) & (np.abs(floats) < 2**53)).all())
        numbers = (floats.astype(np.int64) if whole else floats).tolist()
        if not np.isnan(floats).any():
            return list(numbers)
        return [c or None if n != n else n for c, n in zip(self.cells(at), numbers, strict=True)]

    def check_numbers(self, columns: Iterable[int]) -> None:
        known = self.head.columns
        self._dialect.check_points(c for at in columns if at < len(known) for c in known[at].cells)

    @contextmanager
    def about_columns(self) -> Iterator[None]:
        try:
            yield
        except GraphError as error:
            sif = "relations" in str(error) and self._dialect.delimiter in (None, ord("\t"))
            hint = ', or format="sif" (--format)' if sif and not self.has_header else ""
            raise TextError(self._rows[0].line, f"{error}{hint}") from None

    def scan(self, ends: tuple[int, int]) -> Pairs:
        if ends not in self._scans:
            dialect = self._dialect
            dialect.document.require_sound(ends)
            self._scans = {
                ends: scan_pairs(self._body(), dialect.delimiter, dialect.comments, ends)
            }
        return self._scans[ends]

    def _pairs(self, ends: tuple[int, int]) -> Edges:
        pairs, self._scans = self.scan(ends), {}
        if self.width > 2:
            self._check_totals()
        return edge_rows.to_edges(
            self._dialect, self._rows[0], self._header, self.head, ends, pairs
        )

    def edge_values(self, ends: Sequence[int]) -> Attributes | None:
        """The edges' attributes: the remaining columns, or the dicts that NetworkX writes."""
        dialect = self._dialect

        def written(row: Row) -> Any:
            found = _DICT.match(dialect.document.text, row.offset)
            try:
                return found and ast.literal_eval(found[1].decode())
            except (ValueError, SyntaxError, TypeError, RecursionError):
                return None

        def payloads() -> Iterator[Any]:
            yield written(self._rows[self._header])
            yield from map(written, dialect.rows(2**62)[self._header + 1 :])

        def get(name: Any) -> Cells:
            self.check_numbers([places[name]])
            dialect.document.require_sound([places[name]])
            numbers = self._cells.numbers(places[name])
            plain = numbers is not None and not np.isnan(numbers).any()
            return numbers if numbers is not None and plain else self.cells(places[name])

        if self.head.rows and isinstance(written(self._rows[self._header]), dict):
            return edge_payloads(payloads)
        places = {name: at for at, name in enumerate(self.names) if at not in ends and name != ""}
        return Attributes(places.keys, get) if places else None


def of_values(dialect: Dialect, rows: list[Row]) -> Delimited:
    """Reads a table that is known not to be an edge list."""
    if not rows:
        raise GraphError("the file has no rows")
    header = dialect.document.options.header
    rows = rows if header is False else below_notes(rows)
    if header is None:
        header = commented_names(dialect, rows[0]) is None and heads_values(rows)
    return Delimited(dialect, rows, header, edges=False)


def _of_edges(dialect: Dialect, rows: list[Row]) -> Delimited:
    options, first = dialect.document.options, rows[0]
    named = any(isinstance(c, str) and not c.isdecimal() for c in options.columns or ())
    header = options.header
    if header is None:
        header = heads_edges(rows)
        header = header or False if commented_names(dialect, first) else True if named else header
    table = Delimited(dialect, rows, bool(header), edges=True)
    if header is not None:
        return table
    ends = (0, 1) if options.columns is None else find_pair(options.columns, ())
    headed = Delimited(dialect, rows, True, edges=True)
    try:
        pairs = table.scan(ends)
        return (
            headed if stands_apart([first.fields[at] for at in ends], first.line, pairs) else table
        )
    except TextError:
        # An error about the columns is reported before a doubt about a single row.
        if options.columns is None:
            with recorded():
                infer(headed, options)
        raise


def _as_places(dialect: Dialect, rows: list[Row]) -> Reading | None:
    """Tries the rules for places first, because their header is found differently."""
    options, is_even = dialect.document.options, len({row.width for row in rows}) == 1
    with recorded() as doubts:
        table = of_values(dialect, rows)
        schema = first_match(PLACE_RULES, table, options) if table.has_header or is_even else None
    for doubt in doubts if schema else ():
        warn(doubt)
    return None if schema is None else build(table, options, schema)


def read_delimited(document: Document) -> Table | Reading:
    """Reads delimited text as a table. Matrices and adjacency lists are returned directly as
    edges."""
    dialect, options = sniff(document), document.options
    rows = dialect.rows()
    if options.kind is not None:
        return of_values(dialect, rows)
    if not rows:
        return apply_preamble(document, len(document.text), Edges((), flat(np.empty(0))))
    if options.reach is not False and (places := _as_places(dialect, rows)) is not None:
        return places
    if options.columns is None and (other := edge_rows.other_layout(dialect, rows)) is not None:
        document.require_sound(None)
        return other
    return _of_edges(dialect, rows)
