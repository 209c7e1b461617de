"""The package's exceptions and its warning."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from ._result import Answer


class GraphError(ValueError):
    """Input that cannot be read, or that names a vertex the graph does not have."""


class GraphWarning(UserWarning):
    """A file was read on an assumption that the user may want to overrule."""


class CheckpointError(ValueError):
    """A checkpoint is damaged, or belongs to another problem. The file is left as it is."""


class Infeasible(ValueError):
    """The variant has no solution. `vertices` are all the targets that are out of reach, if that
    is the cause, and `vertex` is the first of them."""

    # For the pickles of the first release.
    vertices: tuple[Hashable, ...] = ()

    def __init__(
        self, message: str, vertex: Hashable | None = None, vertices: Iterable[Hashable] = ()
    ) -> None:
        super().__init__(message)
        self.vertex, self.vertices = vertex, tuple(vertices)


class NoSolutionFound(TimeoutError):
    """The time ran out before there was any answer to give."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C. `result` is the best answer so far, or None if there was none yet."""

    def __init__(self, result: Answer | None = None) -> None:
        super().__init__()
        self.result: Any = result


class CertificateError(ValueError):
    """A certificate is for another problem, or its proof is not accepted."""
