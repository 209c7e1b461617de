"""Parsers from libraries, with their failures turned into ours."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..._core import TextError
from ..._errors import GraphError, GraphWarning
from ..edges import Edges
from ..libraries import from_networkx
from .document import Document

MAX_NESTING = 100


def several(what: str = "graphs") -> GraphError:
    return GraphError(f"the file holds several {what}; save each in a file of its own")


def too_deep() -> GraphError:
    return GraphError(f"the file is nested more than {MAX_NESTING} levels deep")


@contextmanager
def parsing(format: str) -> Iterator[None]:
    try:
        yield
    except (GraphError, GraphWarning, TextError, MemoryError):
        raise
    except RecursionError:
        raise too_deep() from None
    except Exception as error:
        # Third-party parsers raise arbitrary exception types for a damaged file.
        raise GraphError(f"not valid {format}: {error or type(error).__name__}") from None


def through_networkx(document: Document, format: str, parse: Callable[[Any, str], Any]) -> Edges:
    try:
        import networkx
    except ImportError:
        raise GraphError(f"reading {format} needs NetworkX: pip install networkx") from None
    with parsing(format):
        return from_networkx(parse(networkx, document.text.decode()))
