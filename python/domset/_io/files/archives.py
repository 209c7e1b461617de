"""The one file inside compression and archives."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from contextlib import ExitStack
from typing import Any

from ..._errors import GraphError
from .stream import Stream, Tap, expands, most_unpacked

DAMAGE = (zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)

_MAX_LAYERS = 4
_DECOMPRESSORS: dict[str, Any] = {"gzip": gzip.open, "xz": lzma.open, "bzip2": bz2.open}


def _is_clutter(name: str) -> bool:
    """Whether an archive member is there only to accompany the data."""
    base = name.rsplit("/", 1)[-1].lower()
    return "__MACOSX" in name or base.startswith((".", "readme", "licen", "meta.", "ent."))


def _only(names: list[str]) -> str:
    if len(names) != 1:
        found = f"{len(names)} files ({', '.join(names[:5])})" if names else "no file"
        raise GraphError(f"the archive holds {found}; unpack it and name the one to read")
    return names[0]


class Unpacked(Stream):
    is_plain = False

    def __init__(self, packed: Tap, name: str, cleanup: ExitStack) -> None:
        tap, self.name = packed, name
        # The format and the bytes of a zip archive that is one document, as a workbook is.
        self._zipped: tuple[str, bytes] | None = None
        self._archives: list[tuple[tarfile.TarFile, str]] = []
        for _ in range(_MAX_LAYERS):
            if (inner := self._unwrap(tap)) is None:
                break
            tap = Tap(cleanup.enter_context(inner), packed)
        else:
            raise GraphError(f"the file is packed {_MAX_LAYERS} or more times over; unpack it")
        super().__init__(tap, self.name)
        if self._zipped is not None:
            self.binary = self._zipped[0]

    def _unwrap(self, tap: Tap) -> Any:
        packing = tap.packing()
        if packing == "zip":
            return self._open_zip(tap)
        if packing == "tar":
            return self._open_tar(tap)
        return packing and _DECOMPRESSORS[packing](io.BufferedReader(tap))

    def _open_tar(self, tap: Tap) -> Any:
        archive = tarfile.open(fileobj=io.BufferedReader(tap), mode="r|")  # noqa: SIM115
        for member in iter(archive.next, None):
            if member.isfile() and not _is_clutter(member.name):
                self.name = member.name
                self._archives.append((archive, member.name))
                return archive.extractfile(member)
        _only([])

    def _open_zip(self, tap: Tap) -> Any:
        try:
            data = tap.drain()
            archive = zipfile.ZipFile(io.BytesIO(data))
            names = [name for name in archive.namelist() if not name.endswith("/")]
            layered = any(name.lower().endswith((".shp", ".gdbtable")) for name in names)
            if layered or "xl/workbook.xml" in names:
                size = sum(part.file_size for part in archive.infolist())
                if layered and size > most_unpacked(len(data)):
                    raise expands()
                self._zipped = "zip" if layered else "xlsx", data
                return None
            if "[Content_Types].xml" in names or "mimetype" in names:
                raise GraphError("of office files only xlsx is read; save it as that, or as CSV")
            self.name = _only([name for name in names if not _is_clutter(name)])
            return archive.open(self.name)
        except (RuntimeError, UnicodeError, OverflowError, ValueError) as error:
            raise GraphError(f"cannot open the zip archive: {error}") from None

    def read_all(self, start: bytes = b"") -> bytes:
        data = super().read_all(start) if self._zipped is None else self._zipped[1]
        for archive, first in self._archives:
            rest = iter(archive.next, None)
            _only([first, *(m.name for m in rest if m.isfile() and not _is_clutter(m.name))])
        return data
