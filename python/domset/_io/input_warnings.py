"""Warnings about an input that was read one way and could have been meant another."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from .._errors import GraphWarning

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
# What becomes of a message before it is given: it may get the file's name, or be held back.
_filters: ContextVar[tuple[Callable[[str], str | None], ...]] = ContextVar("filters", default=())


@contextmanager
def filtered(change: Callable[[str], str | None]) -> Iterator[None]:
    """Passes each warning inside the block through `change`, which returns None to drop it."""
    token = _filters.set((change, *_filters.get()))
    try:
        yield
    finally:
        _filters.reset(token)


def concerning(name: str) -> AbstractContextManager[None]:
    return filtered(lambda message: f"{name or 'the input'}: {message}")


@contextmanager
def recorded() -> Iterator[list[str]]:
    """Collects the warnings inside the block instead of giving them."""
    messages: list[str] = []
    with filtered(messages.append):
        yield messages


def warn(message: str) -> None:
    """Gives a warning that points at the user's line, so that Python shows it once for each call
    site."""
    for change in _filters.get():
        if (changed := change(message)) is None:
            return
        message = changed
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, GraphWarning, stacklevel=level)
