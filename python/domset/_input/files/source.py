"""The bytes of a file or a stream, with compression and archives undone."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any, TypeAlias

from ..._errors import GraphError
from .workbook import is_workbook

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

# An archive may expand to the larger of these: a size, or a multiple of what was read of it.
_FREE_BYTES = 128 << 20
_MAX_RATIO = 100
_MAX_BYTES = 8 << 30
_MAX_LAYERS = 4
_BLOCK = 1 << 20

_COMPRESSORS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
}
_BINARY = {
    b"PAR1\x15": "parquet",
    b"ARROW1\0": "arrow",
    b"SQLite format 3\0": "gpkg",
    b"\0\0\x27\x0a": "shp",
    b"fgb\x03": "fgb",
}
_WRAPPER_SUFFIXES = (".gz", ".bz2", ".xz", ".tgz", ".tar", ".zip")
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)


def describe(source: Source) -> str:
    if isinstance(source, (str, os.PathLike)):
        return "standard input" if source == "-" else os.fspath(source)
    return str(getattr(source, "name", "the stream"))


def _expands() -> GraphError:
    return GraphError(
        f"the archive expands past {_FREE_BYTES >> 20} MiB and {_MAX_RATIO} times its size; if "
        "that is right, unpack it first"
    )


class _Tap(io.RawIOBase):
    """Counts what is read, lets its first bytes be seen first, and can refuse to read on."""

    def __init__(self, file: Any, packed: _Tap | None) -> None:
        self._read = getattr(file, "read1", file.read)
        self.packed, self.count, self.head = packed, 0, b""
        # A tar header is known by its bytes 257 to 262.
        while len(self.head) < 512 and (block := self._read(512)):
            self.head += block

    def readable(self) -> bool:
        return True

    def take(self, size: int) -> bytes:
        block, self.head = self.head[:size] or self._read(size), self.head[size:]
        self.count += len(block)
        if self.packed and self.count > max(_FREE_BYTES, _MAX_RATIO * self.packed.count):
            raise _expands()
        return bytes(block)

    def readinto(self, buffer: Any) -> int:
        block = self.take(len(buffer))
        buffer[: len(block)] = block
        return len(block)


def _is_clutter(name: str) -> bool:
    """Whether an archive member is there only to accompany the data."""
    base = name.rsplit("/", 1)[-1].lower()
    return "__MACOSX" in name or base.startswith((".", "readme", "licen", "meta.", "ent."))


def _only(names: list[str]) -> str:
    if len(names) != 1:
        found = f"{len(names)} files ({', '.join(names[:5])})" if names else "no file"
        raise GraphError(f"the archive holds {found}; unpack it and name the one to read")
    return names[0]


class Stream:
    def __init__(self, file: Any, name: str, cleanup: ExitStack) -> None:
        # The name of the innermost file, without suffixes of compression.
        self.name = name
        # The format of the innermost file if it is no stream of text, and a zip archive's bytes.
        self.binary: str | None = None
        self._zipped: bytes | None = None
        self._archives: list[tuple[tarfile.TarFile, str]] = []
        self._tap = self._packed = _Tap(file, None)
        for _ in range(_MAX_LAYERS):
            inner = self._unwrap()
            if inner is None:
                break
            self._tap = _Tap(cleanup.enter_context(inner), self._packed)
        else:
            raise GraphError(f"the file is packed {_MAX_LAYERS} or more times over; unpack it")
        while self.name.lower().endswith(_WRAPPER_SUFFIXES):
            self.name = self.name.rsplit(".", 1)[0]
        self.is_plain = self._tap is self._packed and self._zipped is None

    def _unwrap(self) -> Any:
        head = self._tap.head
        for magic, decompressor in _COMPRESSORS.items():
            if head.startswith(magic):
                return decompressor(io.BufferedReader(self._tap))
        if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return self._open_zip()
        if head[257:262] == b"ustar":
            archive = tarfile.open(fileobj=io.BufferedReader(self._tap), mode="r|")  # noqa: SIM115
            for member in iter(archive.next, None):
                if member.isfile() and not _is_clutter(member.name):
                    self.name = member.name
                    self._archives.append((archive, member.name))
                    return archive.extractfile(member)
            _only([])
        self.binary = next((kind for sign, kind in _BINARY.items() if head.startswith(sign)), None)
        if head.startswith(b"\xd0\xcf\x11\xe0"):
            raise GraphError("Excel's old xls is not read; save it as xlsx or CSV")
        if head.startswith(b"\x28\xb5\x2f\xfd"):
            raise GraphError("zstd is not read; unpack it first, as with `zstd -dc FILE |`")
        return None

    def _open_zip(self) -> Any:
        try:
            data = self._drain(b"")
            archive = zipfile.ZipFile(io.BytesIO(data))
            names = [name for name in archive.namelist() if not name.endswith("/")]
            layered = any(name.lower().endswith((".shp", ".gdbtable")) for name in names)
            if is_workbook(archive) or layered:
                if layered and sum(part.file_size for part in archive.infolist()) > max(
                    _FREE_BYTES, _MAX_RATIO * len(data)
                ):
                    raise _expands()
                self.binary, self._zipped = "zip" if layered else "xlsx", data
                return None
            if "[Content_Types].xml" in names or "mimetype" in names:
                raise GraphError("of office files only xlsx is read; save it as that, or as CSV")
            self.name = _only([name for name in names if not _is_clutter(name)])
            return archive.open(self.name)
        except (RuntimeError, UnicodeError, OverflowError, ValueError) as error:
            raise GraphError(f"cannot open the zip archive: {error}") from None

    def read_some(self) -> bytes:
        """The next bytes of a stream that is not kept, so that it may be of any length."""
        self._tap.packed = None
        return self._tap.take(_BLOCK)

    def _drain(self, start: bytes) -> bytes:
        self._tap.packed = None if self._tap is self._packed else self._packed
        data = io.BytesIO()
        data.write(start)
        while block := self._tap.take(_BLOCK):
            data.write(block)
            if data.tell() > _MAX_BYTES:
                raise GraphError(f"the file is larger than the limit of {_MAX_BYTES >> 30} GiB")
        return data.getvalue()

    def read_all(self, start: bytes = b"") -> bytes:
        data = self._zipped or self._drain(start)
        for archive, first in self._archives:
            rest = iter(archive.next, None)
            _only([first, *(m.name for m in rest if m.isfile() and not _is_clutter(m.name))])
        return data


@contextmanager
def open_source(source: Source) -> Iterator[Stream]:
    with ExitStack() as cleanup:
        file: Any = sys.stdin if source == "-" else source
        name = "" if source == "-" else str(getattr(source, "name", ""))
        if isinstance(file, (str, os.PathLike)):
            name = os.fspath(file)
            try:
                file = cleanup.enter_context(open(name, "rb"))
            except (OSError, ValueError) as error:
                raise GraphError(f"cannot open it: {getattr(error, 'strerror', error)}") from None
        elif isinstance(file, io.TextIOBase):
            raw = getattr(file, "buffer", None) if source == "-" else None
            file = raw or io.BytesIO(file.read().encode())
        elif not hasattr(file, "read"):
            raise GraphError(f"expected a path or an open file, not {type(file).__name__}")
        try:
            yield Stream(file, name, cleanup)
        except _DAMAGE as error:
            raise GraphError(f"it is damaged or cut off: {error}") from None
