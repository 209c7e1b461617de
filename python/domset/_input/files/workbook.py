"""Excel workbooks, which openpyxl reads, as the text of a table."""

from __future__ import annotations

import csv
import io
import warnings
import zipfile
from typing import Any

from ..._errors import GraphError

# As for any archive: a size, or a multiple of the packed size.
_FREE_BYTES = 128 << 20
_MAX_RATIO = 100


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.namelist()


def _check_parts(archive: zipfile.ZipFile, limit: int) -> None:
    if sum(part.file_size for part in archive.infolist()) > limit:
        raise GraphError(f"the workbook expands past {limit >> 20} MiB; save it as CSV")
    for part in archive.infolist():
        with archive.open(part) as file:
            if b"<!DOCTYPE" in file.read(1 << 16).replace(b"\0", b""):
                raise GraphError("XML entities are not read, as they can expand without end")


def _as_text(sheet: Any, limit: int) -> str:
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
    # The size that a sheet states for itself may be wrong.
    sheet.reset_dimensions()
    for row in sheet.iter_rows(values_only=True):
        cells = [
            int(c) if isinstance(c, float) and c % 1 == 0 and abs(c) < 2**53 else c for c in row
        ]
        writer.writerow("" if cell is None else str(cell).strip() for cell in cells)
        if text.tell() > limit:
            raise GraphError(f"the workbook expands past {limit >> 20} MiB; save it as CSV")
    return text.getvalue()


def sheet_text(data: bytes, wanted: str | int | None) -> bytes:
    """The one sheet that holds anything, or the one `wanted`, with a line for each row."""
    try:
        import openpyxl
    except ImportError:
        raise GraphError("reading xlsx needs openpyxl: pip install openpyxl") from None
    limit = max(_FREE_BYTES, _MAX_RATIO * len(data))
    try:
        _check_parts(zipfile.ZipFile(io.BytesIO(data)), limit)
        with warnings.catch_warnings():
            # It warns of styles and extensions that it does not keep.
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if wanted in (None, sheet.title)]
            if not sheets and str(wanted).isdecimal():
                sheets = book.worksheets[int(str(wanted)) :][:1]
            if not sheets:
                raise GraphError(f"there is no sheet {wanted!r}; the sheets are {book.sheetnames}")
            texts = {sheet.title: _as_text(sheet, limit // len(sheets)) for sheet in sheets}
    except (GraphError, MemoryError):
        raise
    except Exception as error:
        raise GraphError(f"not a valid workbook: {error or type(error).__name__}") from None
    filled = [title for title, text in texts.items() if text.strip('",\n')]
    if len(filled) > 1:
        raise GraphError(f"the workbook has the sheets {filled}; name one with sheet= (--sheet)")
    return texts[filled[0]].encode() if filled else b""
