"""Questions about all solutions: lists of them, and each vertex's role."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from .. import _core
from .._docs import with_shared_docs
from .._errors import Interrupted
from .._io.edges import Indices
from .._model.arguments import thread_count, whole_number
from .._model.building import to_question, to_variant
from .._model.graph import Graph
from .._model.keywords import VariantKeywords
from .._model.reading import as_graph
from .._model.variant import Variant, explain, to_problem
from .call import Call

if TYPE_CHECKING:
    from typing_extensions import Unpack

Role = Literal["never", "sometimes", "always"]
_ROLES: tuple[Role, ...] = ("never", "sometimes", "always")


class _Sets(Iterator[Any]):
    """An iterator of sets. It is a class because a generator could not resume after an
    interrupt."""

    def __init__(
        self, graph: Graph, variant: Variant, minimum: bool, threads: int, most: int | None = None
    ) -> None:
        refused = {"share": variant.share, "limits": variant.limits, "need": variant.needs}
        for name in [] if minimum else [name for name, value in refused.items() if value]:
            raise ValueError(f"{name} cannot be combined with minimal_sets; use minimum_sets")
        if minimum and variant.weights is not None:
            variant.weights.warn_of_ties()
        run = _core.Run(None, 1, None)
        problem = to_problem(graph, variant, run)
        run.raise_error()
        self._graph, self._variant, self._vertices = graph, variant, problem.vertices()
        self._solutions = problem.minimum_sets(threads) if minimum else problem.minimal_sets(most)
        self._held: Any = None
        self._seen: set[tuple[Any, ...]] = set()
        self._may_repeat = variant.encoding is not None and variant.encoding.may_repeat

    def __next__(self) -> Any:
        encoding = self._variant.encoding
        if encoding is None:
            return frozenset(self._graph._sites.named(self._next_picks()))
        # A paired set may have several matchings, and a free vertex several variables.
        while (labels := tuple(encoding.decoded(variables := self._next_picks()))) in self._seen:
            pass
        if self._may_repeat:
            self._seen.add(labels)
        return encoding.solution(variables)

    def _next_picks(self) -> Indices:
        run = _core.Run(None, 1, None)
        refusal = None
        try:
            if self._held is None:
                self._held = self._solutions.next(run)
        except _core.Refused as refused:
            refusal = explain(self._graph, self._variant, *refused.args)
        error = run.take_error() or refusal
        if error is not None:
            raise Interrupted() if isinstance(error, KeyboardInterrupt) else error
        if self._held is None:
            raise StopIteration
        picks, self._held = self._variant.picks(self._vertices, self._held), None
        return picks


@with_shared_docs()
def minimum_sets(
    graph: Any,
    *,
    nodes: Iterable[Any] | None = None,
    threads: int | None = None,
    **variant: Unpack[VariantKeywords],
) -> Iterator[Any]:
    """List every dominating set of the least size or weight.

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
    question = to_question(as_graph(graph, nodes, variant), variant, may_relax=False)
    return _Sets(*question, True, thread_count(threads))


@with_shared_docs(
    without=("share", "groups", "demand", "limits", "need", "need_share", "kind", "k")
)
def minimal_sets(
    graph: Any,
    *,
    max_size: int | None = None,
    nodes: Iterable[Any] | None = None,
    **variant: Unpack[VariantKeywords],
) -> Iterator[frozenset[Any]]:
    """List every minimal dominating set: those from which no vertex can be removed.

    Args:
        max_size (int, optional): List only the sets of this many vertices or fewer.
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
    graph = as_graph(graph, nodes, variant)
    most = (
        None if max_size is None else min(whole_number(max_size, "max_size", 0), len(graph.nodes))
    )
    return _Sets(graph, to_variant(graph, **variant), False, 1, most)


@with_shared_docs()
def roles(
    graph: Any,
    *,
    nodes: Iterable[Any] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    **variant: Unpack[VariantKeywords],
) -> dict[Any, Role]:
    """Tell whether each vertex is in all minimum dominating sets, in some, or in none.

    Studies of network control call these the critical, intermittent and redundant vertices.

    Args:
        time_limit (float, optional): Seconds for the whole call.

    Returns:
        dict: For each vertex, "always", "sometimes" or "never".

    Raises:
        GraphError
        ValueError
        Infeasible
        NoSolutionFound: The time ran out before every role was proved.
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
        if (encoding := call.variant.encoding) and not encoding.is_of_vertices:
            raise ValueError(
                f"kind {encoding.labelling.name!r} cannot be combined with roles; use minimum_sets"
            )
        if call.variant.weights is not None:
            call.variant.weights.warn_of_ties()
        problem = call.build_problem(variables)
        codes = np.zeros(len(graph.nodes), dtype=np.uint8)
        with call.explaining(graph):
            codes[problem.vertices()] = problem.roles(call.run)
        call.raise_error()
        return {
            label: _ROLES[code] for label, code in zip(graph.nodes, codes.tolist(), strict=True)
        }
