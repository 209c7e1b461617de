"""Excel workbooks, which openpyxl reads, as the text of a table."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from typing import Any

from ..._errors import GraphError
from .stream import most_unpacked


def _check_parts(archive: zipfile.ZipFile, limit: int) -> None:
    if sum(part.file_size for part in archive.infolist()) > limit:
        raise GraphError(f"the workbook expands past {limit >> 20} MiB; save it as CSV")
    for part in archive.infolist():
        with archive.open(part) as file:
            if b"<!DOCTYPE" in file.read(1 << 16).replace(b"\0", b""):
                raise GraphError("XML entities are not read, as they can expand without end")


def _formulas(book: Any, title: str) -> dict[tuple[int, int], str]:
    sheet = book[title]
    sheet.reset_dimensions()
    cells = (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f")
    return {(cell.row, cell.column): str(getattr(cell.value, "text", cell.value)) for cell in cells}


def _as_text(
    sheet: Any, formulas: dict[tuple[int, int], str], stale: bool, limit: int
) -> tuple[str, dict[int, str]]:
    """The sheet as CSV, and the first error cell in each column. In a `stale` workbook, formulas
    were never computed and all show 0."""
    rows, size = [], 0
    faults: dict[int, str] = {}
    # The size that a sheet states for itself may be wrong.
    sheet.reset_dimensions()
    for row in sheet.iter_rows():
        texts = []
        for at, cell in enumerate(row):
            value = cell.value
            formula = formulas.get((cell.row, cell.column)) if hasattr(cell, "row") else None
            if cell.data_type == "e":
                faults.setdefault(at, f"cell {cell.coordinate} holds the error {value}; mend it")
            elif formula and cell.data_type == "n" and (value is None or (stale and value == 0)):
                value = formula
                faults.setdefault(
                    at,
                    f"cell {cell.coordinate} holds the formula {formula:.60}, which was never "
                    "computed; open the workbook in a spreadsheet program, and save it",
                )
            whole = isinstance(value, float) and value % 1 == 0 and abs(value) < 2**53
            texts.append("" if value is None else str(int(value) if whole else value).strip())
        size += sum(map(len, texts)) + 3 * len(texts) + 1
        if size > limit:
            raise GraphError(f"the workbook expands past {limit >> 20} MiB; save it as CSV")
        while texts and not texts[-1]:
            texts.pop()
        rows.append(texts)
    text, width = io.StringIO(), max(map(len, rows), default=0)
    if width * len(rows) > limit:
        raise GraphError(f"the workbook expands past {limit >> 20} MiB; save it as CSV")
    # A sheet may begin anywhere.
    margin = min((next(at for at, c in enumerate(r) if c) for r in rows if r), default=0)
    padded = ((row + [""] * (width - len(row)))[margin:] for row in rows)
    csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(padded)
    return text.getvalue(), {at - margin: fault for at, fault in faults.items()}


def _has_formulas(archive: zipfile.ZipFile) -> bool:
    sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
    return any(re.search(rb"<(?:\w+:)?f[ >]", archive.read(name)) for name in sheets)


def sheet_text(data: bytes, wanted: str | int | None) -> tuple[bytes, dict[int, str]]:
    """The text of the `wanted` sheet, or else of the only non-empty one, and a description of the
    first error cell in each column."""
    try:
        import openpyxl
    except ImportError:
        raise GraphError("reading xlsx needs openpyxl: pip install openpyxl") from None
    limit = most_unpacked(len(data))
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        _check_parts(archive, limit)
        with warnings.catch_warnings():
            # openpyxl warns about styles and extensions that it drops, which are not needed here.
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if wanted in (None, sheet.title)]
            if not sheets and str(wanted).isdecimal():
                sheets = book.worksheets[int(str(wanted)) :][:1]
            if not sheets:
                raise GraphError(f"there is no sheet {wanted!r}; the sheets are {book.sheetnames}")
            written = _has_formulas(archive) and openpyxl.load_workbook(io.BytesIO(data), True)
            stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
            texts = {
                sheet.title: _as_text(
                    sheet,
                    _formulas(written, sheet.title) if written else {},
                    stale,
                    limit // len(sheets),
                )
                for sheet in sheets
            }
    except (GraphError, MemoryError):
        raise
    except Exception as error:
        raise GraphError(f"not a valid workbook: {error or type(error).__name__}") from None
    filled = [title for title, (text, _) in texts.items() if text.strip('",\n')]
    if len(filled) > 1:
        raise GraphError(f"the workbook has the sheets {filled}; name one with sheet= (--sheet)")
    text, faults = texts[filled[0]] if filled else ("", {})
    return text.encode(), faults
