"""Opens a path, standard input or an open file."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any, TypeAlias

from ..._errors import GraphError
from .archives import DAMAGE, Unpacked
from .stream import Stream, Tap

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]


def describe(source: Source) -> str:
    if isinstance(source, (str, os.PathLike)):
        return "standard input" if source == "-" else os.fspath(source)
    return str(getattr(source, "name", "the stream"))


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
        damage: tuple[type[Exception], ...] = OSError, EOFError
        try:
            if (tap := Tap(file)).packing() is None:
                yield Stream(tap, name)
            else:
                damage += DAMAGE
                yield Unpacked(tap, name, cleanup)
        except damage as error:
            raise GraphError(f"it is damaged or cut off: {error}") from None
