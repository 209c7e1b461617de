"""A file as UTF-8 text with plain line ends, whatever it was saved as."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

from ..._core import SPARE_VERTICES, TextError
from ..._errors import GraphError
from ..input_warnings import warn
from ..read_options import ReadOptions

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_XML_ENCODING = rb"""<\?xml[^>]*encoding=["']([\w.-]+)"""


@dataclass(frozen=True, eq=False)
class Document:
    text: bytes
    name: str
    options: ReadOptions
    # For each column of a spreadsheet, a description of its first error cell.
    faults: Mapping[int, str] = field(default_factory=dict)

    @property
    def suffix(self) -> str:
        return suffix_of(self.name)

    @property
    def says_edges(self) -> bool:
        """Whether the user said that the file is an edge list."""
        return str(self.options.format).lower() == "edgelist"

    def require_sound(self, columns: Iterable[int] | None) -> None:
        """Raises if one of `columns`, by default all, has an error cell."""
        for at in self.faults if columns is None else columns:
            if at in self.faults:
                raise GraphError(self.faults[at])

    def line_at(self, offset: int) -> int:
        return self.text.count(b"\n", 0, offset) + 1

    def last_line(self) -> int:
        return self.line_at(len(self.text) - 1)

    def check_declared(self, count: int, what: str, line: int) -> None:
        """Rejects a declared size that is implausible for the file, so that a short file cannot
        exhaust memory."""
        if count > SPARE_VERTICES + len(self.text):
            raise TextError(
                line,
                f"{count} {what} are too many: a file may declare {SPARE_VERTICES:,} more "
                "than it has bytes",
            )


@lru_cache(64)
def suffix_of(name: str) -> str:
    return os.path.splitext(name)[1].lower().lstrip(".")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if 0 in (sample := data[:4096]):
        even, odd = sample[0::2].count(0), sample[1::2].count(0)
        if max(even, odd) > max(len(sample) // 16, 4 * min(even, odd)):
            return "utf-16-be" if even > odd else "utf-16-le"
    declared = sample.startswith(b"<") and re.match(_XML_ENCODING, sample)
    return declared[1].decode() if declared else None


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except LookupError:
        raise GraphError(f"{encoding!r} is not a known text encoding") from None
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)].decode(encoding, "replace")
        raise TextError(
            before.count("\n") + 1,
            f"the text is not valid {encoding}; name its encoding with encoding= (--encoding)",
        ) from None


def decode(data: bytes, name: str, options: ReadOptions) -> Document:
    encoding = options.encoding or _marked_encoding(data)
    if encoding is None and b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise TextError(line, "this is binary data, not text; is the file damaged?")
    if encoding is not None:
        data = _recode(data, encoding)
    elif not data.isascii():
        try:
            data.decode()
        except UnicodeError:
            data, options = _recode(data, "cp1252"), replace(options, encoding="cp1252")
            warn(
                "the text is not UTF-8, so it was read as Windows-1252; if labels look wrong, name "
                "the encoding with encoding= (--encoding)"
            )
    # Concatenated files have a byte order mark at the start of each part.
    data = data.replace(codecs.BOM_UTF8, b"").removesuffix(b"\x1a")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return Document(data, name, options)
