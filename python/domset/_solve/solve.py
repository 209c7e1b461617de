"""The general solver."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from .. import _core
from .._errors import NoSolutionFound
from .._model.arguments import seed_bits
from .._model.building import to_variant
from .._model.keywords import DEFAULTS, ONE_EDGE, stated
from .._model.reading import as_graph
from .._model.verify import to_chosen
from .._result import Answer, Result
from .call import Call
from .parallel.driver import solve_in_tasks
from .progress import Progress


def solve(
    graph: Any,
    *,
    nodes: Iterable[Any] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    initial: Iterable[Any] | Answer | None = None,
    progress: Progress = None,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    weights: Any = None,
    distance: Any = ONE_EDGE,
    length: str | int | bool | None = None,
    times: Any = 1,
    share: float | None = None,
    demand: Any = None,
    spacing: float | None = None,
    total: bool = False,
    independent: bool = False,
    connected: bool = False,
    targets: Iterable[Any] | None = None,
    candidates: Iterable[Any] | None = None,
    include: Iterable[Any] | None = None,
) -> Result:
    """Find a minimum dominating set: the fewest vertices such that every other is next to one.

    In a directed graph, u → v means that u dominates v.

    Args:
        graph: Pairs of vertices, an edge or adjacency array, a SciPy sparse matrix, a dict of
            neighbours, a pandas frame, a NetworkX, igraph or rustworkx graph, a `Graph`, a path
            or an open file; or `Points` or `Distances`.
        nodes: Further vertices, that no edge names.
        time_limit: Seconds for the whole call. Without it, the call runs until it has a proof.
        threads: By default, all cores. One thread and one `seed` always give the same set.
        initial: A set to start from. It is repaired if need be, and the result is no worse.
        progress: True for a bar, False for none, or a callable that takes each new
            `(lower, upper)` as two arguments or as one. By default long calls show a bar in a
            terminal.
        executor: A `concurrent.futures.Executor` or a Dask `Client` to share the work with.
        checkpoint: A file that keeps the state of the proof, so that a new call goes on from it.
        weights: Costs to minimise: a mapping, an array, or the name of a vertex attribute.
        distance: A vertex dominates those within this many edges; with `length`, `Points` or
            `Distances`, within this distance in their units. Give one for each vertex as
            `weights` are given.
        length: The edge attribute or column that measures paths, or True for a matrix's entries
            or a third column.
        times: Each target must be within reach of this many picks. A pick counts for itself.
            Give a need for each target, which may be 0, as `weights` are given.
        share: Reach only this part of the targets, or of their `demand`: 0.9 is 90%.
        demand: What each target counts towards `share`, given as `weights` are.
        spacing: No two picks are this near or nearer, measured as `distance` is.
        total: A vertex does not dominate itself.
        independent: No two picked vertices may be adjacent.
        connected: The picked vertices must induce a connected subgraph.
        targets: The vertices that must be dominated; by default, all.
        candidates: The vertices that may be picked; by default, all.
        include: Vertices that are already picked. They count in the result.

    Raises:
        GraphError: The input cannot be read.
        Infeasible: The variant has no solution.
        Interrupted: On Ctrl-C; its `result` is the best so far.
        NoSolutionFound: The time ran out first, which only some variants allow.

    >>> path = [(0, 1), (1, 2), (2, 3), (3, 4)]
    >>> solve(path).size, solve(path, connected=True).size, solve(path, distance=2).vertices
    (2, 3, frozenset({2}))
    """
    variant = stated({name: value for name, value in locals().items() if name in DEFAULTS})
    with Call(time_limit, threads, progress) as call:
        graph = as_graph(graph, nodes, variant)
        call.variant = to_variant(graph, **variant)
        start = None if initial is None else to_chosen(graph, initial, "initial")
        if start is None and call.variant.weights is not None:
            start = call.variant.weights.known
        stats = call.facts(graph, demand)
        try:
            if executor is not None or checkpoint is not None:
                return solve_in_tasks(
                    call, graph, start, seed_bits(seed), executor, checkpoint, stats, weights
                )
            problem = call.pose(graph)
        except NoSolutionFound:
            if (chosen := _core.fallback_solution(graph._core, call.variant, call.run)) is None:
                raise
            return call.finish(graph, chosen, 0, stats)
        sets, lower, report = problem.solve(
            call.run, seed_bits(seed), call.as_sets(start), call.variant.slack
        )
        return call.conclude(graph, sets, lower, stats | report)
