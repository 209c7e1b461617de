"""The package's exceptions and its warning."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

from ._classes import public

if TYPE_CHECKING:
    from ._result import Answer


@public
class GraphError(ValueError):
    """Input that cannot be read, or that names a vertex the graph does not have."""


@public
class GraphWarning(UserWarning):
    """A file was read on an assumption that the user may want to overrule."""


@public
class CheckpointError(ValueError):
    """A checkpoint is damaged, or belongs to another problem. The file is left as it is."""


@public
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


@public
class NoSolutionFound(TimeoutError):
    """The time ran out before there was any answer to give."""


@public
class Interrupted(KeyboardInterrupt):
    """Ctrl-C. `result` is the best answer so far, or None if there was none yet."""

    def __init__(self, result: Answer | None = None) -> None:
        super().__init__()
        self.result: Any = result


@public
class CertificateError(ValueError):
    """A certificate is for another problem, or its proof is not accepted."""
