"""The package's exceptions and its warning."""

from collections.abc import Hashable, Iterable
from typing import Any

from ._result import Answer


class GraphError(ValueError):
    """The input cannot be read, or an argument names a vertex that it does not have.

    Examples:
        >>> try:
        ...     solve([(0, 1)], include=[7])
        ... except GraphError as error:
        ...     print(error)
        include: 7 is not a vertex of the graph
    """


class GraphWarning(UserWarning):
    """The input was read on an assumption that you may want to overrule. The message says how.

    Examples:
        To make every such assumption an error:

        >>> import warnings
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("error", GraphWarning)
        ...     solve([(0, 1)]).size
        1
    """


class CheckpointError(ValueError):
    """A checkpoint is damaged, or belongs to another problem. The file is left as it is.

    Examples:
        >>> result = solve([(0, 1)], checkpoint="run.json")
        >>> try:
        ...     solve([(0, 1), (1, 2)], checkpoint="run.json")
        ... except CheckpointError as error:
        ...     print("another problem")
        another problem
    """


class Infeasible(ValueError):
    """The problem has no solution.

    Args:
        message (str): The cause.
        vertex (vertex, optional): A vertex that the cause is about. It is kept as an attribute.
        vertices (iterable of vertices): All targets that are out of reach, if that is the cause.
            They are kept as a tuple.

    Examples:
        >>> try:
        ...     solve([(0, 1), (1, 2), (2, 3)], candidates=[0])
        ... except Infeasible as error:
        ...     print(error.vertices)
        (2, 3)
    """

    # Old pickles lack this attribute.
    vertices: tuple[Hashable, ...] = ()

    def __init__(
        self, message: str, vertex: Hashable | None = None, vertices: Iterable[Hashable] = ()
    ) -> None:
        super().__init__(message)
        self.vertex, self.vertices = vertex, tuple(vertices)


class NoSolutionFound(TimeoutError):
    """The time ran out before there was any answer to give.

    Examples:
        >>> try:
        ...     roles([(v, (v * v + 1) % 997) for v in range(997)], time_limit=0)
        ... except NoSolutionFound as error:
        ...     print(error)
        the time limit came before any answer; allow more time
    """


class Interrupted(KeyboardInterrupt):
    """Ctrl-C was pressed. It is a `KeyboardInterrupt` that keeps the best answer so far.

    Args:
        result (Result, Coverage, Centers or None): That answer, or None if there was none yet. It
            is kept as an attribute.

    Examples:
        >>> try:
        ...     result = solve([(0, 1), (1, 2)])
        ... except Interrupted as error:
        ...     result = error.result
    """

    def __init__(self, result: Answer | None = None) -> None:
        super().__init__()
        self.result: Any = result


class CertificateError(ValueError):
    """A certificate is for another problem, or its proof is not accepted.

    Examples:
        >>> result = certify([(0, 1)], "edge")
        >>> try:
        ...     check_certificate([(0, 1), (1, 2)], "edge")
        ... except CertificateError as error:
        ...     print("another problem")
        another problem
    """


# Tracebacks and warning filters should show the public name, such as `domset.GraphError`.
for _error in (
    CertificateError,
    CheckpointError,
    GraphError,
    GraphWarning,
    Infeasible,
    Interrupted,
    NoSolutionFound,
):
    _error.__module__ = "domset"
