"""Counts and samples of the solutions, which do not list them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

from .. import _core
from .._docs import with_shared_docs
from .._errors import Infeasible
from .._model.arguments import seed_bits, whole_number
from .._model.building import to_question
from .._model.graph import Graph
from .._model.keywords import VariantKeywords
from .._model.reading import as_graph
from .._model.variant import Variant
from .call import Call
from .enumeration import check_minimal, require_vertices
from .progress import Progress

if TYPE_CHECKING:
    from typing_extensions import Unpack

Which: TypeAlias = Literal["minimum", "minimal", "all"]


def _check(variant: Variant, which: Which) -> None:
    if which == "minimal":
        check_minimal(variant, "counting minimal sets")
    elif which == "all":
        require_vertices(variant, "counting all sets")
        for name in ["share"] * bool(variant.share) + ["connected"] * variant.connected:
            raise ValueError(f"{name} cannot be combined with counting all sets, only minimum ones")
    elif variant.encoding is not None and variant.encoding.may_repeat:
        name = variant.encoding.labelling.name
        cause = "" if name == "paired" else " and weights of zero"
        raise ValueError(
            f"sets of kind {name!r}{cause} cannot be counted; list them with minimum_sets"
        )
    elif variant.weights is not None:
        variant.weights.warn_of_ties()


@contextmanager
def _counted(
    call: Call, graph: Graph, keywords: Mapping[str, Any], which: Which, of_vertices: bool = False
) -> Iterator[_core.Counted]:
    """Compiles the solutions, and explains what stops that or a question about them."""
    variables, call.variant = to_question(graph, keywords, may_relax=False)
    if of_vertices:
        require_vertices(call.variant, "frequencies")
    _check(call.variant, which)
    call.count_progress()
    problem = call.build_problem(variables)
    with call.explaining(variables):
        yield _core.Counted(problem, which, call.run)
    call.finish_progress()


@with_shared_docs(counts=True)
def count_sets(
    graph: Any,
    which: Which = "minimum",
    *,
    nodes: Iterable[Any] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Progress = None,
    **variant: Unpack[VariantKeywords],
) -> int:
    """Count the minimum, the minimal or all dominating sets, exactly.

    Args:
        which (str): "minimum" for the sets of the least size or weight, "minimal" for those from
            which no vertex can be removed, or "all".

    Returns:
        int: The number of such sets, which is 0 if the problem has no solution.

    Raises:
        GraphError
        ValueError
        NoSolutionFound: The time ran out before the count was complete.
        MemoryError
        Interrupted: Ctrl-C was pressed.

    Examples:
        >>> path = [(0, 1), (1, 2), (2, 3)]
        >>> count_sets(path), count_sets(path, "minimal"), count_sets(path, "all")
        (4, 4, 9)

    References:
        Mertens, "Domination polynomials of the grid, the cylinder, the torus, and the king graph",
        arXiv 2408.08053. Sang, Bacchus, Beame, Kautz and Pitassi, SAT 2004.
    """
    if which not in get_args(Which):
        raise ValueError(f'which must be "minimum", "minimal" or "all", not {which!r:.40}')
    with Call(time_limit, threads, progress) as call:
        try:
            with _counted(call, as_graph(graph, nodes, variant), variant, which) as family:
                return family.count(call.run)
        except Infeasible:
            return 0


@with_shared_docs(without=("connected", "share", "groups", "demand"), counts=True)
def domination_polynomial(
    graph: Any,
    *,
    nodes: Iterable[Any] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Progress = None,
    **variant: Unpack[VariantKeywords],
) -> list[int]:
    """Count the dominating sets of each size, exactly.

    Args:
        weights (mapping, array or str, optional): Accepted as in `solve`, but they make no
            difference here.

    Returns:
        list[int]: The number of sets of each size, from 0 to the number of vertices.

    Raises:
        GraphError
        ValueError
        NoSolutionFound: The time ran out before the count was complete.
        MemoryError
        Interrupted: Ctrl-C was pressed.

    Examples:
        >>> domination_polynomial([(0, 1), (1, 2), (2, 3)])
        [0, 0, 4, 4, 1]

    References:
        Arocha and Llano, Discussiones Mathematicae Graph Theory 20, 2000. Alikhani and Peng, Ars
        Combinatoria 114, 2014.
    """
    with Call(time_limit, threads, progress) as call:
        graph = as_graph(graph, nodes, variant)
        try:
            with _counted(call, graph, variant, "all") as family:
                counts = family.by_size(call.run)
        except Infeasible:
            counts = []
        return counts + [0] * (len(graph.nodes) + 1 - len(counts))


@with_shared_docs(counts=True)
def frequencies(
    graph: Any,
    *,
    nodes: Iterable[Any] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Progress = None,
    **variant: Unpack[VariantKeywords],
) -> dict[Any, Fraction]:
    """Tell in what part of all minimum dominating sets each vertex is, exactly.

    Returns:
        dict: For each vertex, a `Fraction` from 0 to 1. `draw` shades the vertices by it.

    Raises:
        GraphError
        ValueError
        Infeasible
        NoSolutionFound: The time ran out before the count was complete.
        MemoryError
        Interrupted: Ctrl-C was pressed.

    Examples:
        >>> frequencies([(0, 1), (1, 2), (2, 3), (3, 4)])[1]
        Fraction(2, 3)

    References:
        Darwiche, "A differential approach to inference in Bayesian networks", Journal of the ACM
        50, 2003.
    """
    with Call(time_limit, threads, progress) as call:
        graph = as_graph(graph, nodes, variant)
        with _counted(call, graph, variant, "minimum", of_vertices=True) as family:
            found = family.frequencies(call.run)
        assert call.vertices is not None
        labels = graph._sites.named(call.vertices)
        held = {labels[at]: Fraction(count, total) for at, count, total in found}
        return dict.fromkeys(graph.nodes, Fraction()) | held


@with_shared_docs(counts=True)
def sample_sets(
    graph: Any,
    count: int,
    *,
    seed: int = 0,
    nodes: Iterable[Any] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Progress = None,
    **variant: Unpack[VariantKeywords],
) -> list[Any]:
    """Draw minimum dominating sets at random, each equally likely and independent of the others.

    Args:
        count (int): How many sets to draw. The same set may come up more than once.

    Returns:
        list[frozenset]: The sets. For a `kind` that labels the vertices, each is a dict, as
        `Result.values` is.

    Raises:
        GraphError
        ValueError
        Infeasible
        NoSolutionFound: The time ran out before all were drawn.
        MemoryError
        Interrupted: Ctrl-C was pressed.

    Examples:
        >>> sample_sets([(0, 1), (1, 2)], 2)
        [frozenset({1}), frozenset({1})]
    """
    count, seed = min(whole_number(count, "count", least=0), 2**62), seed_bits(seed)
    with Call(time_limit, threads, progress) as call:
        graph = as_graph(graph, nodes, variant)
        with _counted(call, graph, variant, "minimum") as family:
            samples = map(call.as_vertices, family.samples(count, seed, call.run))
        if (encoding := call.variant.encoding) is not None:
            return list(map(encoding.solution, samples))
        return [frozenset(graph._sites.named(picks)) for picks in samples]
