"""Warnings about an input that was read one way and could have been meant another."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .._errors import GraphWarning

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_subject: ContextVar[str] = ContextVar("subject", default="")


@contextmanager
def concerning(name: str) -> Iterator[None]:
    """Prefixes `name` to the warnings that are given inside the block."""
    token = _subject.set(f"{name or 'the input'}: ")
    try:
        yield
    finally:
        _subject.reset(token)


def warn(message: str) -> None:
    """Gives a warning that points at the user's line, so that Python shows it once for each call
    site."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(_subject.get() + message, GraphWarning, stacklevel=level)
