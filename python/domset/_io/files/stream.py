"""The bytes of a file, of which the first tell what it is."""

from __future__ import annotations

import io
from typing import Any

from ..._errors import GraphError

_FREE_BYTES = 128 << 20
_MAX_RATIO = 100
_MAX_BYTES = 8 << 30
_BLOCK = 1 << 20

_BINARY = {
    b"PAR1\x15": "parquet",
    b"ARROW1\0": "arrow",
    b"SQLite format 3\0": "gpkg",
    b"\0\0\x27\x0a": "shp",
    b"fgb\x03": "fgb",
}
_PACKINGS = {
    b"\x1f\x8b": "gzip",
    b"\xfd7zXZ\x00": "xz",
    **{b"BZh%d" % level: "bzip2" for level in range(1, 10)},
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
}
_WRAPPER_SUFFIXES = (".gz", ".bz2", ".xz", ".tgz", ".tar", ".zip")


def most_unpacked(packed_bytes: int) -> int:
    """The limit on an archive's unpacked size: a fixed size or a multiple of the bytes read so far,
    whichever is larger."""
    return max(_FREE_BYTES, _MAX_RATIO * packed_bytes)


def expands() -> GraphError:
    return GraphError(
        f"the archive expands past {_FREE_BYTES >> 20} MiB and {_MAX_RATIO} times its size; if "
        "that is right, unpack it first"
    )


def _by_start(head: bytes, kinds: dict[bytes, str]) -> str | None:
    if not head.startswith(tuple(kinds)):
        return None
    return next(kind for sign, kind in kinds.items() if head.startswith(sign))


class Tap(io.RawIOBase):
    """Wraps a stream. It counts the bytes read, allows a look at the first ones, and enforces a
    size limit."""

    def __init__(self, file: Any, packed: Tap | None = None) -> None:
        """`packed` is the outermost file, if this one is inside it."""
        self._read = getattr(file, "read1", file.read)
        self.packed, self.count, self.head = packed, 0, b""
        # A tar header is known by its bytes 257 to 262.
        while len(self.head) < 512 and (block := self._read(512)):
            self.head += block

    def readable(self) -> bool:
        return True

    def packing(self) -> str | None:
        in_tar = "tar" if self.head[257:262] == b"ustar" else None
        return _by_start(self.head, _PACKINGS) or in_tar

    def take(self, size: int, kept: bool = True) -> bytes:
        """Reads from the stream. Only data that is `kept` counts against the size limit."""
        block, self.head = self.head[:size] or self._read(size), self.head[size:]
        self.count += len(block)
        if kept and self.packed and self.count > most_unpacked(self.packed.count):
            raise expands()
        return bytes(block)

    def readinto(self, buffer: Any) -> int:
        block = self.take(len(buffer))
        buffer[: len(block)] = block
        return len(block)

    def drain(self, start: bytes = b"") -> bytes:
        data = io.BytesIO()
        data.write(start)
        while block := self.take(_BLOCK):
            data.write(block)
            if data.tell() > _MAX_BYTES:
                raise GraphError(f"the file is larger than the limit of {_MAX_BYTES >> 30} GiB")
        return data.getvalue()


class Stream:
    # Whether the data is the file itself, and not unpacked from it.
    is_plain = True

    def __init__(self, tap: Tap, name: str) -> None:
        if tap.head.startswith(b"\xd0\xcf\x11\xe0"):
            raise GraphError("Excel's old xls is not read; save it as xlsx or CSV")
        if tap.head.startswith(b"\x28\xb5\x2f\xfd"):
            raise GraphError("zstd is not read; unpack it first, as with `zstd -dc FILE |`")
        while name.lower().endswith(_WRAPPER_SUFFIXES):
            name = name.rsplit(".", 1)[0]
        self._tap, self.name = tap, name
        # The name of its binary format, or None for text.
        self.binary = _by_start(tap.head, _BINARY)

    def read_some(self) -> bytes:
        """The next bytes of a stream that is processed piece by piece, and so has no size limit."""
        return self._tap.take(_BLOCK, kept=False)

    def read_all(self, start: bytes = b"") -> bytes:
        return self._tap.drain(start)
