"""Questions about all solutions: lists of them, and each vertex's role."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np

from .. import _core
from .._docs import with_shared_docs
from .._errors import Interrupted, NoSolutionFound
from .._io.edges import Indices
from .._model.arguments import seconds, thread_count, whole_number
from .._model.building import to_question
from .._model.graph import Graph
from .._model.keywords import VariantKeywords
from .._model.reading import as_graph
from .._model.variant import Variant, explain, to_problem
from .call import Call

if TYPE_CHECKING:
    from typing_extensions import Unpack

Role = Literal["never", "sometimes", "always", "unknown"]
_ROLES: tuple[Role, ...] = get_args(Role)


def check_minimal(variant: Variant, question: str) -> None:
    refused = {
        "share": variant.share,
        "limits": variant.limits,
        "need": variant.needs,
        "kind": variant.encoding,
    }
    for name in [name for name, value in refused.items() if value]:
        raise ValueError(f"{name} cannot be combined with {question}; use minimum_sets")


def require_vertices(variant: Variant, question: str) -> None:
    """Refuses a kind whose variables are not simply the vertices."""
    if (encoding := variant.encoding) and not encoding.is_of_vertices:
        name = encoding.labelling.name
        raise ValueError(f"kind {name!r} cannot be combined with {question}; use minimum_sets")


class _Sets(Iterator[Any]):
    """An iterator of sets. It is a class because a generator could not resume after an
    interrupt."""

    def __init__(self, time_limit: Any) -> None:
        limit = seconds(time_limit)
        self._deadline = None if limit is None else time.perf_counter() + limit
        # Whether every set has been given.
        self.complete = False
        self._is_cut_short = False
        self._solutions: _core.Solutions | None = None
        self._held: Any = None
        self._seen: set[tuple[Any, ...]] = set()

    def _seconds_left(self) -> float | None:
        return None if self._deadline is None else self._deadline - time.perf_counter()

    def start(
        self, graph: Graph, variant: Variant, listing: Callable[[_core.Problem], _core.Solutions]
    ) -> _Sets:
        run = _core.Run(self._seconds_left(), 1, None)
        self._graph, self._variant = graph, variant
        with suppress(NoSolutionFound):
            problem = to_problem(graph, variant, run)
            self._vertices, self._solutions = problem.vertices(), listing(problem)
        run.raise_error()
        return self

    def _cut_short(self) -> StopIteration:
        if not self._is_cut_short:
            message = "the time limit came before the end of the list, so there may be more sets"
            warnings.warn(message, RuntimeWarning, stacklevel=4)
        self._is_cut_short = True
        return StopIteration()

    def __next__(self) -> Any:
        encoding = self._variant.encoding
        if encoding is None:
            return frozenset(self._graph._sites.named(self._next_picks()))
        # A paired set may have several matchings, and a free vertex several variables.
        while (labels := tuple(encoding.decoded(variables := self._next_picks()))) in self._seen:
            pass
        if encoding.may_repeat:
            self._seen.add(labels)
        return encoding.solution(variables)

    def _next_picks(self) -> Indices:
        left = self._seconds_left()
        if self.complete:
            raise StopIteration
        if self._solutions is None or (left is not None and left <= 0):
            raise self._cut_short()
        run, refusal = _core.Run(left, 1, None), None
        try:
            if self._held is None:
                self._held = self._solutions.next(run)
        except _core.Refused as refused:
            refusal = explain(self._graph, self._variant, *refused.args)
        error = run.take_error() or refusal
        if isinstance(error, NoSolutionFound):
            raise self._cut_short()
        if error is not None:
            raise Interrupted() if isinstance(error, KeyboardInterrupt) else error
        if self._held is None:
            self.complete = True
            raise StopIteration
        picks, self._held = self._variant.picks(self._vertices, self._held), None
        return picks


@with_shared_docs()
def minimum_sets(
    graph: Any,
    *,
    nodes: Iterable[Any] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    **variant: Unpack[VariantKeywords],
) -> Iterator[Any]:
    """List every dominating set of the least size or weight.

    Args:
        time_limit (float, optional): Seconds from this call, after which the list ends with a
            `RuntimeWarning`. The iterator's `complete` is true only once it has given every set.

    Returns:
        Iterator[frozenset]: Each such set once. They are found as they are asked for. After Ctrl-C,
        the iterator can go on where it was. For a `kind` that labels the vertices, each item is a
        dict, as `Result.values` is.

    Raises:
        GraphError
        ValueError
        Infeasible
        Interrupted: Ctrl-C was pressed while the next set was being found.

    Examples:
        >>> sorted(map(sorted, minimum_sets([(0, 1), (1, 2), (2, 3)])))
        [[0, 2], [0, 3], [1, 2], [1, 3]]

    References:
        The method is Lawler's partitioning, Management Science 18, 1972, within each independent
        component.
    """
    sets, count = _Sets(time_limit), thread_count(threads)
    variables, checked = to_question(as_graph(graph, nodes, variant), variant, may_relax=False)
    if checked.weights is not None:
        checked.weights.warn_of_ties()
    return sets.start(variables, checked, lambda problem: problem.minimum_sets(count))


@with_shared_docs(
    without=("share", "groups", "demand", "limits", "need", "need_share", "kind", "k")
)
def minimal_sets(
    graph: Any,
    *,
    max_size: int | None = None,
    time_limit: float | None = None,
    nodes: Iterable[Any] | None = None,
    **variant: Unpack[VariantKeywords],
) -> Iterator[frozenset[Any]]:
    """List every minimal dominating set: those from which no vertex can be removed.

    Args:
        max_size (int, optional): List only the sets of this many vertices or fewer.
        time_limit (float, optional): Seconds from this call, after which the list ends with a
            `RuntimeWarning`. The iterator's `complete` is true only once it has given every set.
        weights (mapping, array or str, optional): Accepted as in `solve`, but they make no
            difference here.

    Returns:
        Iterator[frozenset]: Each such set once. They are found as they are asked for. After Ctrl-C,
        the iterator can go on where it was.

    Raises:
        GraphError
        ValueError
        Infeasible
        Interrupted: Ctrl-C was pressed while the next set was being found.

    Examples:
        >>> sorted(map(sorted, minimal_sets([(0, 1), (1, 2)])))
        [[0, 2], [1]]

    References:
        The method is MMCS: Murakami and Uno, Discrete Applied Mathematics 170, 2014.
    """
    sets, graph = _Sets(time_limit), as_graph(graph, nodes, variant)
    most = (
        None if max_size is None else min(whole_number(max_size, "max_size", 0), len(graph.nodes))
    )
    checked = to_question(graph, variant)[1]
    check_minimal(checked, "minimal_sets")
    return sets.start(graph, checked, lambda problem: problem.minimal_sets(most))


@with_shared_docs()
def roles(
    graph: Any,
    *,
    nodes: Iterable[Any] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    partial: bool = False,
    **variant: Unpack[VariantKeywords],
) -> dict[Any, Role]:
    """Tell whether each vertex is in all minimum dominating sets, in some, or in none.

    Studies of network control call these the critical, intermittent and redundant vertices.

    Args:
        time_limit (float, optional): Seconds for the whole call.
        partial (bool): At the time limit, return the roles that are proved, and "unknown" for the
            others.

    Returns:
        dict: For each vertex, "always", "sometimes" or "never"; with `partial`, perhaps "unknown".

    Raises:
        GraphError
        ValueError
        Infeasible
        NoSolutionFound: The time ran out before every role was proved, and `partial` is not set.
        Interrupted: Ctrl-C was pressed.

    Examples:
        >>> roles([(0, 1), (1, 2), (3, 4)])
        {0: 'never', 1: 'always', 2: 'never', 3: 'sometimes', 4: 'sometimes'}

    References:
        Nacher and Akutsu, Journal of Complex Networks 2, 2014.
    """
    with Call(time_limit, threads, False) as call:
        graph = as_graph(graph, nodes, variant)
        variables, call.variant = to_question(graph, variant, may_relax=False)
        require_vertices(call.variant, "roles")
        if call.variant.weights is not None:
            call.variant.weights.warn_of_ties()
        codes, unknown = np.zeros(len(graph.nodes), dtype=np.uint8), _ROLES.index("unknown")
        try:
            problem = call.build_problem(variables)
            with call.explaining(graph):
                codes[problem.vertices()] = problem.roles(call.run, partial)
        except NoSolutionFound:
            codes[:] = unknown
            if not partial:
                raise
        call.raise_error()
        if not partial and unknown in codes:
            raise explain(graph, call.variant, "stopped", [])
        return {
            label: _ROLES[code] for label, code in zip(graph.nodes, codes.tolist(), strict=True)
        }
